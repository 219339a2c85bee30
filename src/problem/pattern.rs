//! Regular expressions over written words, compiled to a deterministic automaton over symbols.
//!
//! The reachable states of the expressions' product are explored breadth first, and then merged by Moore's partition
//! refinement. Shards and tensor trains restrict a pattern by a further product, with a `Condition`.
//!
//! The expressions read the names of the symbols, so the size does not depend on the rest of Unicode, and assertions
//! such as `\b` are decided from the characters on both sides.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::sync::OnceLock;

use ahash::HashMap;

use super::expression::{Expression, PatternError, SubsetId};
use crate::automaton::{Alphabet, Automaton, ModelError, Symbol, Transition};
use crate::limits;
use crate::number::Number;
use crate::setting::Setting;

/// The largest allowed table of transitions, counted as classes times symbols.
const MOST_ENTRIES: usize = 20_000_000;
/// An automaton may have this many times the limit of states before it is minimised.
const UNMINIMISED_FACTOR: usize = 4;
/// The most classes that a pattern restricted by a `Condition` may have before it is minimised.
const MOST_RESTRICTED_CLASSES: usize = 400_000;
/// Minimisation gives up after this much work, where a look at one transition counts as 1.
const MOST_MINIMISING_WORK: usize = 40_000_000;
/// The work that a round of minimisation spends on each class, besides looking at its transitions.
const CLASS_WORK: usize = 16;

/// A state of the pattern's automaton: prefixes of one class may be followed by the same suffixes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Class(pub u32);

impl Class {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A complete deterministic automaton over symbols, which says which words are admitted. It starts in class 0, which is
/// where the problem's prefix has led. It is minimal unless minimising took too much work.
#[derive(Debug, Default)]
pub struct Pattern {
    symbols: usize,
    /// The table of transitions, indexed by class and then by symbol.
    next: Vec<Class>,
    accepting: Vec<bool>,
    /// For each class, its row without repeats, which is far shorter over a large alphabet.
    successors: OnceLock<Vec<Box<[Class]>>>,
}

/// The state of all the expressions after some symbols.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ExpressionStates {
    /// One subset for each expression. An entry without an expression stays at `Expression::START`.
    subsets: [SubsetId; 2],
    /// Whether a symbol has been read, so that a separator comes before the next one.
    has_begun: bool,
}

/// A deterministic automaton over symbols whose states are made as they are met.
trait Recogniser {
    /// Equal states become one class, so they must accept the same suffixes.
    type State: Clone + Eq + Hash;

    fn after(&mut self, state: &Self::State, symbol: Symbol) -> Result<Self::State, PatternError>;

    fn accepts(&mut self, state: &Self::State) -> Result<bool, PatternError>;
}

/// Up to two expressions, each with whether a word must match it or must not.
struct Expressions<'a> {
    all: Vec<(Expression, bool)>,
    alphabet: &'a Alphabet,
}

impl Recogniser for Expressions<'_> {
    type State = ExpressionStates;

    fn after(
        &mut self,
        reading: &ExpressionStates,
        symbol: Symbol,
    ) -> Result<ExpressionStates, PatternError> {
        let mut subsets = reading.subsets;
        let separator = if reading.has_begun { self.alphabet.separator() } else { "" };
        for ((expression, _), subset) in self.all.iter_mut().zip(&mut subsets) {
            *subset = expression.after(*subset, separator)?;
            *subset = expression.after(*subset, self.alphabet.name(symbol))?;
        }
        Ok(ExpressionStates { subsets, has_begun: true })
    }

    fn accepts(&mut self, reading: &ExpressionStates) -> Result<bool, PatternError> {
        for ((expression, must_match), subset) in self.all.iter_mut().zip(reading.subsets) {
            if expression.matches(subset)? != *must_match {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// A further condition on the words of a pattern, which is checked a symbol at a time.
pub trait Condition {
    /// All that the condition remembers of the symbols read. Each distinct value may add classes to the pattern.
    type State: Copy + Eq + Hash;

    fn start(&self) -> Self::State;

    /// Returns the state after `symbol`, or `None` if no word that starts with the symbols read can meet the condition.
    fn after(&self, state: Self::State, symbol: Symbol) -> Option<Self::State>;

    /// Whether the word that led to `state` meets the condition.
    fn holds(&self, state: Self::State) -> bool;
}

/// Recognises the words of a pattern that meet a condition. Its state is `None` once the condition cannot be met.
struct Intersection<'a, C>(&'a Pattern, &'a C);

impl<C: Condition> Recogniser for Intersection<'_, C> {
    type State = Option<(Class, C::State)>;

    fn after(&mut self, state: &Self::State, symbol: Symbol) -> Result<Self::State, PatternError> {
        let Self(pattern, condition) = self;
        Ok(state.and_then(|(class, own)| {
            Some((pattern.row(class)[symbol.index()], condition.after(own, symbol)?))
        }))
    }

    fn accepts(&mut self, state: &Self::State) -> Result<bool, PatternError> {
        let Self(pattern, condition) = self;
        Ok(state.is_some_and(|(class, own)| pattern.accepts(class) && condition.holds(own)))
    }
}

impl Pattern {
    /// Returns the pattern that admits every word.
    pub fn any(symbols: usize) -> Self {
        Self { symbols, next: vec![Class(0); symbols], accepting: vec![true], ..Self::default() }
    }

    /// Builds the pattern of the words that, written out after `prefix`, match `matching` as a whole and do not match
    /// `not_matching`.
    pub fn new(
        matching: Option<&str>,
        not_matching: Option<&str>,
        alphabet: &Alphabet,
        prefix: &[Symbol],
    ) -> Result<Self, PatternError> {
        let names = alphabet.names().iter().map(String::as_str);
        let characters: BTreeSet<char> = names.chain([alphabet.separator()]).flat_map(str::chars).collect();
        let mut expressions = Expressions { all: Vec::new(), alphabet };
        for (option, text, must_match) in
            [(Setting::Matching, matching, true), (Setting::NotMatching, not_matching, false)]
        {
            if let Some(text) = text {
                expressions.all.push((Expression::new(option, text, &characters)?, must_match));
            }
        }
        let start = ExpressionStates { subsets: [Expression::START; 2], has_begun: false };
        let start = prefix.iter().try_fold(start, |reading, &symbol| expressions.after(&reading, symbol))?;
        let pattern =
            Self::explored(expressions, start, alphabet.len(), UNMINIMISED_FACTOR * limits::PATTERN_STATES)?;
        if pattern.classes() > limits::PATTERN_STATES { Err(PatternError::TooLarge) } else { Ok(pattern) }
    }

    /// Returns the pattern of the admitted words that also meet `condition`. A condition may need a state for each
    /// position of a long word, so the result may have more classes than an expression is allowed.
    pub fn restricted(&self, condition: &impl Condition) -> Result<Self, PatternError> {
        let start = Some((Class(0), condition.start()));
        Self::explored(Intersection(self, condition), start, self.symbols, MOST_RESTRICTED_CLASSES)
    }

    /// Builds the pattern of the states that `recogniser` reaches from `start`. It fails if they exceed `most_states`.
    fn explored<R: Recogniser>(
        mut recogniser: R,
        start: R::State,
        symbols: usize,
        most_states: usize,
    ) -> Result<Self, PatternError> {
        let mut known = HashMap::from_iter([(start.clone(), Class(0))]);
        let mut states = vec![start];
        let mut pattern = Self { symbols, ..Self::default() };
        while let Some(state) = states.get(pattern.classes()).cloned() {
            if states.len() > most_states || states.len() * symbols > MOST_ENTRIES {
                return Err(PatternError::TooLarge);
            }
            pattern.accepting.push(recogniser.accepts(&state)?);
            for symbol in (0..symbols).map(Symbol::at) {
                pattern.next.push(*known.entry(recogniser.after(&state, symbol)?).or_insert_with_key(
                    |next| {
                        states.push(next.clone());
                        Class(states.len() as u32 - 1)
                    },
                ));
            }
        }
        Ok(pattern.minimal())
    }

    /// Merges equivalent classes by Moore's algorithm, since proofs keep a bound for each class. If that takes too much
    /// work, the pattern is returned unchanged.
    fn minimal(self) -> Self {
        let mut groups: Vec<_> = self.accepting.iter().map(|accepts| Class((*accepts).into())).collect();
        let mut count = 0;
        for round in 1.. {
            let mut numbers = HashMap::default();
            let mut number = |class: usize| {
                let row = self.row(Class(class as u32)).iter().map(|next| groups[next.index()]);
                let fresh = Class(numbers.len() as u32);
                *numbers.entry((groups[class], row.collect::<Vec<_>>())).or_insert(fresh)
            };
            groups = (0..self.classes()).map(&mut number).collect();
            // A long chain splits one class a round, and gains little from the rounds that are left.
            if std::mem::replace(&mut count, numbers.len()) == numbers.len() {
                break;
            } else if round * self.classes() * (self.symbols + CLASS_WORK) > MOST_MINIMISING_WORK {
                return self;
            }
        }
        let mut minimal = Self { symbols: self.symbols, ..Self::default() };
        for (class, group) in (0..).map(Class).zip(&groups) {
            if group.index() == minimal.classes() {
                minimal.accepting.push(self.accepts(class));
                minimal.next.extend(self.row(class).iter().map(|next| groups[next.index()]));
            }
        }
        minimal
    }

    pub fn classes(&self) -> usize {
        self.accepting.len()
    }

    pub fn admits_all(&self) -> bool {
        self.accepting == [true]
    }

    /// Returns the class that each symbol leads to from `class`, indexed by symbol.
    pub fn row(&self, class: Class) -> &[Class] {
        &self.next[class.index() * self.symbols..][..self.symbols]
    }

    /// Returns the distinct classes that some symbol leads to from `class`.
    pub fn successors(&self, class: Class) -> impl Iterator<Item = Class> {
        let distinct = |row: &[Class]| BTreeSet::from_iter(row.iter().copied()).into_iter().collect();
        let all = self.successors.get_or_init(|| self.next.chunks(self.symbols).map(distinct).collect());
        all[class.index()].iter().copied()
    }

    pub fn accepts(&self, class: Class) -> bool {
        self.accepting[class.index()]
    }

    pub fn after(&self, class: Class, word: &[Symbol]) -> Class {
        word.iter().fold(class, |class, symbol| self.row(class)[symbol.index()])
    }

    /// Builds the automaton that weighs the admitted words 1, and the others 0.
    pub fn indicator(&self, alphabet: &Alphabet) -> Result<Automaton, ModelError> {
        let ends = |is_end: &dyn Fn(usize) -> bool| {
            (0..self.classes()).map(|class| if is_end(class) { Number::ONE } else { Number::ZERO }).collect()
        };
        let arc = |(entry, next): (usize, &Class)| {
            Transition::new(entry / self.symbols, Symbol::at(entry % self.symbols), next.index(), Number::ONE)
        };
        let arcs = self.next.iter().enumerate().map(arc).collect();
        let whole = Automaton::new(
            alphabet.clone(),
            ends(&|class| class == 0),
            ends(&|class| self.accepting[class]),
            arcs,
        )?;
        Ok(whole.trimmed().unwrap_or(whole))
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::automaton::{Word, next_in_shortlex};
    use crate::search::{Random, below};

    #[rustfmt::skip]
    const ALPHABETS: [&[&str]; 7] = [
        &["the", "café", "cat"], &["a", "é", "-", " "], &["да", "Нет", "x_1"], &["語", "。", "a", "٣"],
        &["α", "Σ", "ς", "😀"], &["a", "\n", "\r", "K"], &["e\u{301}", "क्", "a b"],
    ];
    #[rustfmt::skip]
    const ATOMS: [&str; 31] = [
        ".", ".*", ".*", r"\w", r"\W", r"\w+", r"\d", r"\s", r"\b", r"\B", r"(?-u:\b)", r"(?-u:\B)", r"(?-u:\w)", r"\<",
        r"\>", r"\b{start-half}", r"\b{end-half}", "^", "$", "(?m:^)", "(?m:$)", "(?Rm:$)", "(?Rm:^)", "(?-s:.)", r"\pL",
        r"\p{Greek}", "[^a]", "[a-eа-я]", "(?i:σ|нет|k)", " ", "",
    ];

    fn alphabet(names: &[&str]) -> Alphabet {
        Alphabet::new(names.iter().map(ToString::to_string).collect()).unwrap()
    }

    fn any_expression(names: &[&str], depth: usize, random: &mut Random) -> String {
        let mut part = || any_expression(names, depth - 1, random);
        let [first, second] = if depth == 0 { Default::default() } else { [part(), part()] };
        match below(random, if depth == 0 { 3 } else { 6 }) {
            0 if depth == 0 => regex::escape(names[below(random, names.len())]),
            _ if depth == 0 => ATOMS[below(random, ATOMS.len())].into(),
            0 => format!("({first}|{second})"),
            1 => format!("(?:{first}){}", ["*", "+?", "?", "{2}", "{1,3}"][below(random, 5)]),
            _ => first + &second,
        }
    }

    #[test]
    fn a_pattern_admits_what_the_ordinary_matcher_matches_in_any_script() {
        let (random, mut selective) = (&mut Random::seed_from_u64(1), 0);
        for names in ALPHABETS.into_iter().cycle().take(1400) {
            let (alphabet, core) = (alphabet(names), any_expression(names, 1 + below(random, 3), random));
            let text = if below(random, 2) == 0 { format!(".*{core}.*") } else { core };
            let matcher = regex::Regex::new(&format!(r"\A(?s:{text})\z")).unwrap();
            let prefix: Word =
                (0..below(random, 3) / 2).map(|_| Symbol::at(below(random, names.len()))).collect();
            let [matching, others] = [(Some(&*text), None), (None, Some(&*text))]
                .map(|(wanted, unwanted)| Pattern::new(wanted, unwanted, &alphabet, &prefix).unwrap());
            let (mut word, mut outcomes) = (Word::new(), BTreeSet::new());
            while word.len() <= 4 {
                let written = alphabet.spell(&[&prefix[..], &word].concat());
                let admitted =
                    [&matching, &others].map(|pattern| pattern.accepts(pattern.after(Class(0), &word)));
                let is_match = matcher.is_match(&written);
                assert_eq!(admitted, [is_match, !is_match], "{text} on {written:?}");
                outcomes.insert(is_match);
                next_in_shortlex(&mut word, names.len());
            }
            selective += usize::from(outcomes.len() == 2);
        }
        assert!(selective > 400, "only {selective} expressions told any words apart");
    }

    #[test]
    fn the_size_of_a_pattern_follows_the_alphabet_and_not_unicode() {
        let classes = |text: &str, names: &[&str]| {
            Pattern::new(Some(text), None, &alphabet(names), &[]).map(|pattern| pattern.classes())
        };
        // A class for each count of letters, and one for words that can no longer match.
        assert_eq!(classes(r"\w{60}", &["a", "é", "-"]).unwrap(), 62);
        assert_eq!(classes(r"(\pL{3} ){499}AMP", &["AMP", "CEC", "AM"]).unwrap(), 502);
        assert!(matches!(classes(".*a.{20}", &["a", "b"]), Err(PatternError::TooLarge)));
        assert!(matches!(classes("((a{1000}){1000}){1000}", &["a"]), Err(PatternError::TooLarge)));
    }
}
