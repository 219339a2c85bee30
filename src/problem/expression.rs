//! One regular expression, as a deterministic automaton over the characters of one alphabet.
//!
//! regex-automata's own deterministic automata cover all of Unicode, which makes `\w{60}` huge, and they give up on
//! `\b` beside a character outside ASCII. So only its parser and its nondeterministic automaton (NFA) are used, and the
//! subset construction of Rabin and Scott is done here, on demand. It either knows the answer or fails with an error.

use std::collections::BTreeSet;
use std::rc::Rc;

use ahash::{HashMap, HashSet};
use regex_automata::nfa::thompson::{self, NFA, State};
use regex_automata::util::primitives::StateID;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

use crate::limits;
use crate::setting::{RequestError, Setting};
use crate::text::printable;

/// The largest allowed size of the NFA.
const MOST_NFA_BYTES: usize = 16 << 20;
/// The most NFA states that the subset construction may visit in all. That many take about a second.
const MOST_VISITS: usize = 50_000_000;
/// The most memory for the subsets and their table of transitions, in entries of four bytes.
const MOST_ENTRIES: usize = 8_000_000;
/// The memory that a subset takes besides its states and transitions, in entries of four bytes.
const SUBSET_OVERHEAD: usize = 24;

/// Why a regular expression cannot be used as a pattern.
#[derive(Debug)]
pub enum PatternError {
    /// The fields are the setting that gave the expression, and the parser's complaint.
    Malformed(Setting, String),
    TooLarge,
}

impl From<PatternError> for RequestError {
    fn from(error: PatternError) -> Self {
        match error {
            PatternError::Malformed(setting, cause) => {
                setting.refusal(format!(" is no regular expression: {cause}"))
            }
            PatternError::TooLarge => Setting::Matching.blamed(format!(
                "the pattern's automaton is beyond the limit of {} states; simplify it",
                limits::PATTERN_STATES
            )),
        }
    }
}

/// A state of the deterministic automaton, as an index into `Expression::subsets`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct SubsetId(u32);

/// The states in which the NFA may be after some text. Their empty transitions are not yet followed, since assertions
/// such as `\b` also depend on the next character.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Subset {
    /// The states are sorted and distinct, so that equal subsets compare equal.
    states: Vec<StateID>,
    /// The `assertion_context` of the text's last character. It is `None` at the start of the text, and wherever no
    /// assertion can depend on it.
    last: Option<char>,
}

/// A regular expression with the part of its deterministic automaton that has been built so far.
pub struct Expression {
    nfa: NFA,
    /// One character for each group of characters that the expression cannot tell apart.
    representatives: Vec<char>,
    /// For each character of the alphabet, the position of its representative.
    groups: HashMap<char, usize>,
    subsets: Vec<Rc<Subset>>,
    /// The inverse of `subsets`.
    ids: HashMap<Rc<Subset>, SubsetId>,
    /// The next subset, indexed by subset and then by representative. An entry is `None` until it is first needed.
    transitions: Vec<Option<SubsetId>>,
    /// The work done so far, which `MOST_VISITS` limits.
    visits: usize,
    /// The memory taken so far, which `MOST_ENTRIES` limits.
    entries: usize,
}

/// Returns one fixed character for all those that `\b`, `^`, `$` and other assertions cannot tell from `character`.
fn assertion_context(character: char) -> char {
    match character {
        '\n' | '\r' => character,
        _ if !regex_syntax::is_word_character(character) => ' ',
        _ if character.is_ascii() => 'a',
        _ => 'é',
    }
}

/// Returns the characters of a class. A class of bytes holds only ASCII, since the parser admits nothing that could
/// match invalid UTF-8.
fn characters_of(class: &Class) -> ClassUnicode {
    match class {
        Class::Unicode(class) => class.clone(),
        Class::Bytes(class) => class.to_unicode_class().unwrap_or_else(ClassUnicode::empty),
    }
}

/// The sets of characters that an expression tests for.
#[derive(Default)]
struct CharacterTests {
    classes: Vec<ClassUnicode>,
    literals: BTreeSet<char>,
}

/// The results of all tests on one character. Two characters have equal results only if no part of the expression tells
/// them apart.
#[derive(PartialEq, Eq, Hash)]
struct TestOutcomes {
    /// The character itself, if it occurs in a literal.
    literal: Option<char>,
    context: char,
    in_classes: Vec<bool>,
}

impl CharacterTests {
    fn collect(&mut self, expression: &Hir) {
        match expression.kind() {
            HirKind::Literal(literal) => self.literals.extend(String::from_utf8_lossy(&literal.0).chars()),
            HirKind::Class(class) => {
                let class = characters_of(class);
                if !self.classes.contains(&class) {
                    self.classes.push(class);
                }
            }
            other => other.subs().iter().for_each(|part| self.collect(part)),
        }
    }

    /// Applies every test to `character`.
    fn outcomes(&self, character: char) -> TestOutcomes {
        let holds = |class: &ClassUnicode| {
            let ranges = class.ranges();
            let range = ranges.get(ranges.partition_point(|range| range.end() < character));
            range.is_some_and(|range| range.start() <= character)
        };
        let literal = self.literals.get(&character).copied();
        let in_classes = self.classes.iter().map(holds).collect();
        TestOutcomes { literal, context: assertion_context(character), in_classes }
    }
}

/// Returns the expression with each of its character classes narrowed to `kept`, which keeps the NFA small.
fn narrowed(expression: &Hir, kept: &ClassUnicode) -> Hir {
    let all = |parts: &[Hir]| parts.iter().map(|part| narrowed(part, kept)).collect();
    match expression.kind() {
        HirKind::Empty | HirKind::Literal(_) | HirKind::Look(_) => expression.clone(),
        HirKind::Class(class) => {
            let mut class = characters_of(class);
            class.intersect(kept);
            Hir::class(Class::Unicode(class))
        }
        HirKind::Repetition(repetition) => {
            Hir::repetition(Repetition { sub: narrowed(&repetition.sub, kept).into(), ..*repetition })
        }
        HirKind::Capture(capture) => narrowed(&capture.sub, kept),
        HirKind::Concat(parts) => Hir::concat(all(parts)),
        HirKind::Alternation(parts) => Hir::alternation(all(parts)),
    }
}

impl Expression {
    /// The subset of the empty text.
    pub const START: SubsetId = SubsetId(0);

    /// Compiles `text`. Only members of `characters` may be read afterwards. `option` names the expression in an error.
    pub fn new(option: Setting, text: &str, characters: &BTreeSet<char>) -> Result<Self, PatternError> {
        let parsed =
            ParserBuilder::new().dot_matches_new_line(true).build().parse(text).map_err(|error| {
                // The last line of the parser's message is the cause; the others point at it.
                let message = error.to_string();
                let cause = message.lines().last().unwrap_or_default().trim_start_matches("error: ");
                PatternError::Malformed(option, printable(cause))
            })?;
        let mut tests = CharacterTests::default();
        tests.collect(&parsed);
        let (mut representatives, mut by_outcomes) = (Vec::new(), HashMap::default());
        let mut group_of = |character: char| {
            *by_outcomes.entry(tests.outcomes(character)).or_insert_with(|| {
                representatives.push(character);
                representatives.len() - 1
            })
        };
        let groups = characters.iter().map(|&character| (character, group_of(character))).collect();
        let kept = ClassUnicode::new(representatives.iter().map(|&only| ClassUnicodeRange::new(only, only)));
        let config =
            NFA::config().which_captures(thompson::WhichCaptures::None).nfa_size_limit(Some(MOST_NFA_BYTES));
        // Without captures, and with Unicode's tables compiled in, only its size can make the compiler fail.
        let nfa = NFA::compiler().configure(config).build_from_hir(&narrowed(&parsed, &kept));
        let nfa = nfa.map_err(|_| PatternError::TooLarge)?;
        let start = Subset { states: vec![nfa.start_anchored()], last: None };
        let mut expression = Self {
            nfa,
            representatives,
            groups,
            subsets: Vec::new(),
            ids: HashMap::default(),
            transitions: Vec::new(),
            visits: 0,
            entries: 0,
        };
        expression.id_of(start)?;
        Ok(expression)
    }

    /// Returns the subset that reading `text` from `subset` leads to, and builds any transitions that are missing.
    pub fn after(&mut self, mut subset: SubsetId, text: &str) -> Result<SubsetId, PatternError> {
        for character in text.chars() {
            let group = self.groups[&character];
            let entry = subset.0 as usize * self.representatives.len() + group;
            subset = match self.transitions[entry] {
                Some(known) => known,
                None => self.step(subset, self.representatives[group])?,
            };
            self.transitions[entry] = Some(subset);
        }
        Ok(subset)
    }

    /// Whether the text that led to `subset` matches as a whole.
    pub fn matches(&mut self, subset: SubsetId) -> Result<bool, PatternError> {
        let Subset { states, last } = Subset::clone(&self.subsets[subset.0 as usize]);
        let reached = self.closure(states, last, None)?;
        Ok(reached.into_iter().any(|state| matches!(self.nfa.state(state), State::Match { .. })))
    }

    /// Computes one transition of the deterministic automaton.
    fn step(&mut self, subset: SubsetId, character: char) -> Result<SubsetId, PatternError> {
        let Subset { mut states, last } = Subset::clone(&self.subsets[subset.0 as usize]);
        // Assertions stand only between whole characters, so the closures between bytes meet none.
        for byte in character.encode_utf8(&mut [0; 4]).bytes() {
            let reached = self.closure(states, last, Some(character))?;
            let read = |state: StateID| match self.nfa.state(state) {
                State::ByteRange { trans } => trans.matches_byte(byte).then_some(trans.next),
                State::Sparse(transitions) => transitions.matches_byte(byte),
                State::Dense(transitions) => transitions.matches_byte(byte),
                _ => None,
            };
            states = reached.into_iter().filter_map(read).collect();
        }
        states.sort_unstable();
        states.dedup();
        let may_assert = !states.is_empty() && !self.nfa.look_set_any().is_empty();
        self.id_of(Subset { states, last: may_assert.then(|| assertion_context(character)) })
    }

    /// Returns the states that empty transitions reach from `pending` between the characters `last` and `next`, where
    /// `None` stands for an end of the text.
    fn closure(
        &mut self,
        mut pending: Vec<StateID>,
        last: Option<char>,
        next: Option<char>,
    ) -> Result<HashSet<StateID>, PatternError> {
        let around: String = last.into_iter().chain(next).collect();
        let holds =
            |look| self.nfa.look_matcher().matches(look, around.as_bytes(), last.map_or(0, char::len_utf8));
        let mut reached = HashSet::default();
        while let Some(state) = pending.pop() {
            if !reached.insert(state) {
                continue;
            }
            match self.nfa.state(state) {
                State::Union { alternates } => pending.extend(alternates),
                State::BinaryUnion { alt1, alt2 } => pending.extend([alt1, alt2]),
                State::Capture { next, .. } => pending.push(*next),
                State::Look { look, next } => pending.extend(holds(*look).then_some(*next)),
                State::ByteRange { .. }
                | State::Sparse(_)
                | State::Dense(_)
                | State::Fail
                | State::Match { .. } => {}
            }
        }
        self.visits += reached.len();
        if self.visits > MOST_VISITS { Err(PatternError::TooLarge) } else { Ok(reached) }
    }

    /// Returns the number of a subset, and adds the subset if it is new.
    fn id_of(&mut self, subset: Subset) -> Result<SubsetId, PatternError> {
        if let Some(&id) = self.ids.get(&subset) {
            return Ok(id);
        }
        self.entries += subset.states.capacity() + 2 * self.representatives.len() + SUBSET_OVERHEAD;
        if self.entries > MOST_ENTRIES {
            return Err(PatternError::TooLarge);
        }
        let (id, subset) = (SubsetId(self.subsets.len() as u32), Rc::new(subset));
        self.ids.insert(subset.clone(), id);
        self.subsets.push(subset);
        self.transitions.resize(self.subsets.len() * self.representatives.len(), None);
        Ok(id)
    }
}
