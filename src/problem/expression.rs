//! One regular expression, as a deterministic automaton over the characters of one alphabet.
//!
//! regex-automata's own deterministic automata cover all of Unicode, which makes `\w{60}` huge, and they give up
//! on `\b` beside a character outside ASCII. So only its parser and its nondeterministic automaton are used, and the
//! subset construction is done here, on demand. It either knows the answer or fails with an error.

use std::collections::BTreeSet;
use std::rc::Rc;

use ahash::{HashMap, HashSet};
use regex_automata::nfa::thompson::{self, NFA, State};
use regex_automata::util::primitives::StateID;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

use crate::limits;
use crate::text::printable;

/// The size of the nondeterministic automaton.
const MOST_NFA_BYTES: usize = 16 << 20;
/// The states of that automaton which the subset construction may visit in all, which takes about a second.
const MOST_VISITS: usize = 50_000_000;
/// The size of the subsets and of their table of transitions, in entries of four bytes.
const MOST_ENTRIES: usize = 8_000_000;
/// What a subset takes besides its states and transitions, in such entries.
const SUBSET_OVERHEAD: usize = 24;

#[derive(Debug, thiserror::Error)]
pub enum PatternError {
    #[error("{0} is no regular expression: {1}")]
    Malformed(&'static str, String),
    #[error("the pattern's automaton is beyond the limit of {} states; simplify it", limits::PATTERN_STATES)]
    TooLarge,
}

/// A state of the deterministic automaton.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct SubsetId(u32);

/// Where the nondeterministic automaton may be after some text. Its empty transitions are not yet followed, since
/// assertions such as `\b` also depend on the next character.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Subset {
    states: Vec<StateID>,
    /// Stands for the last character of the text, as `assertion_context` gives it.
    last: Option<char>,
}

pub struct Expression {
    nfa: NFA,
    /// One character for each group of characters that the expression cannot tell apart.
    representatives: Vec<char>,
    /// For each character of the alphabet, the position of its representative.
    groups: HashMap<char, usize>,
    subsets: Vec<Rc<Subset>>,
    ids: HashMap<Rc<Subset>, SubsetId>,
    /// By subset and then by representative; `None` until it is first needed.
    transitions: Vec<Option<SubsetId>>,
    visits: usize,
    entries: usize,
}

/// A character that `\b`, `^`, `$` and their like cannot tell from `character`.
fn assertion_context(character: char) -> char {
    match character {
        '\n' | '\r' => character,
        _ if !regex_syntax::is_word_character(character) => ' ',
        _ if character.is_ascii() => 'a',
        _ => 'é',
    }
}

/// A class of bytes holds only ASCII, since the parser admits nothing that could match invalid UTF-8.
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

    /// Equal for two characters only if no part of the expression tells them apart.
    fn outcomes(&self, character: char) -> (Option<char>, char, Vec<bool>) {
        let holds = |class: &ClassUnicode| {
            let ranges = class.ranges();
            let range = ranges.get(ranges.partition_point(|range| range.end() < character));
            range.is_some_and(|range| range.start() <= character)
        };
        let literal = self.literals.get(&character).copied();
        (literal, assertion_context(character), self.classes.iter().map(holds).collect())
    }
}

/// The expression with each of its classes narrowed to `kept`.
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

    /// `characters` are all that will be read. `option` names the expression in an error.
    pub fn new(option: &'static str, text: &str, characters: &BTreeSet<char>) -> Result<Self, PatternError> {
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

    /// The states that empty transitions reach between two characters, where `None` is an end of the text.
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
