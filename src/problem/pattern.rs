//! Regular expressions over written words, as the smallest deterministic automaton over symbols.

use std::hash::Hash;

use ahash::HashMap;
use regex_automata::dfa::{Automaton as _, StartKind, dense};
use regex_automata::util::primitives::StateID;
use regex_automata::util::{start, syntax};
use regex_automata::{Anchored, MatchKind};

use super::shard::WordRange;
use crate::automaton::{Alphabet, Automaton, ModelError, Number, Symbol, Transition};
use crate::limits;
use crate::text::printable;

/// The size of an expression's automaton over bytes, and of the work of making it.
const MOST_BYTES: usize = 8 << 20;
/// Classes times symbols.
const MOST_ENTRIES: usize = 20_000_000;

/// A state of the pattern's automaton: prefixes of one class may be followed by the same suffixes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Class(pub u32);

impl Class {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, thiserror::Error)]
pub enum PatternError {
    #[error("{0} is no regular expression: {1}")]
    Malformed(&'static str, String),
    #[error("the pattern's automaton is beyond the limit of {} states; simplify it", limits::PATTERN_STATES)]
    TooLarge,
    #[error("`\\b` needs symbols in ASCII; write `(?-u:\\b)` instead")]
    WordBoundary,
}

/// Class 0 is that of the problem's prefix.
#[derive(Debug)]
pub struct Pattern {
    symbols: usize,
    /// By class, then by symbol.
    next: Vec<Class>,
    accepting: Vec<bool>,
}

struct Expression {
    automaton: dense::DFA<Vec<u32>>,
    start: StateID,
    must_match: bool,
}

impl Expression {
    fn new(flag: &'static str, text: &str, must_match: bool) -> Result<Self, PatternError> {
        let syntax = syntax::Config::new().dot_matches_new_line(true);
        // The last line of the parser's message is the cause; the others point at it.
        let cause = |error: &dyn ToString| {
            printable(error.to_string().lines().last().unwrap_or_default().trim_start_matches("error: "))
        };
        syntax::parse_with(text, &syntax).map_err(|error| PatternError::Malformed(flag, cause(&error)))?;
        let config = dense::Config::new()
            .start_kind(StartKind::Anchored)
            .match_kind(MatchKind::All)
            .unicode_word_boundary(true)
            .accelerate(false)
            .dfa_size_limit(Some(MOST_BYTES))
            .determinize_size_limit(Some(MOST_BYTES));
        let compiling = regex_automata::nfa::thompson::Config::new().nfa_size_limit(Some(MOST_BYTES));
        let built = dense::Builder::new().configure(config).syntax(syntax).thompson(compiling).build(text);
        let automaton = built.map_err(|_| PatternError::TooLarge)?;
        let start = automaton.start_state(&start::Config::new().anchored(Anchored::Yes));
        Ok(Self {
            start: start.map_err(|error| PatternError::Malformed(flag, cause(&error)))?,
            automaton,
            must_match,
        })
    }

    fn after(&self, state: StateID, text: [&str; 2]) -> Result<StateID, PatternError> {
        let state = text
            .iter()
            .flat_map(|part| part.bytes())
            .fold(state, |state, byte| self.automaton.next_state(state, byte));
        if self.automaton.is_quit_state(state) { Err(PatternError::WordBoundary) } else { Ok(state) }
    }

    fn accepts(&self, state: StateID) -> bool {
        self.automaton.is_match_state(self.automaton.next_eoi_state(state)) == self.must_match
    }
}

/// Where each expression stands, and whether a separator comes before the next symbol.
type Reading = (Vec<StateID>, bool);

impl Pattern {
    /// The pattern that admits every word.
    pub fn any(symbols: usize) -> Self {
        Self { symbols, next: vec![Class(0); symbols], accepting: vec![true] }
    }

    pub fn new(
        matching: Option<&str>,
        not_matching: Option<&str>,
        alphabet: &Alphabet,
        prefix: &[Symbol],
    ) -> Result<Self, PatternError> {
        let wanted = [("--matching", matching, true), ("--not-matching", not_matching, false)];
        let expressions = wanted
            .into_iter()
            .filter_map(|(flag, text, must_match)| Some(Expression::new(flag, text?, must_match)));
        let expressions = expressions.collect::<Result<Vec<_>, _>>()?;
        let after = |(states, has_begun): &Reading, symbol: Symbol| {
            let text = [if *has_begun { alphabet.separator() } else { "" }, alphabet.name(symbol)];
            let states =
                expressions.iter().zip(states).map(|(expression, state)| expression.after(*state, text));
            Ok((states.collect::<Result<_, _>>()?, true))
        };
        let start = (expressions.iter().map(|expression| expression.start).collect(), false);
        let start = prefix.iter().try_fold(start, |reading, &symbol| after(&reading, symbol))?;
        let accepts = |(states, _): &Reading| {
            expressions.iter().zip(states).all(|(expression, state)| expression.accepts(*state))
        };
        Self::explored(alphabet.len(), start, after, accepts)
    }

    /// The pattern of those of its words that lie in `range`.
    pub fn within(&self, range: &WordRange) -> Result<Self, PatternError> {
        Self::explored(
            self.symbols,
            Some((Class(0), range.start())),
            |state, symbol| {
                Ok(state.and_then(|(class, within)| {
                    Some((self.row(class)[symbol.index()], within.after(symbol)?))
                }))
            },
            |state| state.is_some_and(|(class, within)| self.accepts(class) && within.holds()),
        )
    }

    /// The pattern of a deterministic automaton, whose states are met from `start` on.
    fn explored<S: Clone + Eq + Hash>(
        symbols: usize,
        start: S,
        after: impl Fn(&S, Symbol) -> Result<S, PatternError>,
        accepts: impl Fn(&S) -> bool,
    ) -> Result<Self, PatternError> {
        let mut known = HashMap::from_iter([(start.clone(), Class(0))]);
        let mut states = vec![start];
        let mut pattern = Self { symbols, next: Vec::new(), accepting: Vec::new() };
        while let Some(state) = states.get(pattern.classes()).cloned() {
            if states.len() > limits::PATTERN_STATES || states.len() * symbols > MOST_ENTRIES {
                return Err(PatternError::TooLarge);
            }
            pattern.accepting.push(accepts(&state));
            for symbol in (0..symbols).map(Symbol::at) {
                pattern.next.push(*known.entry(after(&state, symbol)?).or_insert_with_key(|next| {
                    states.push(next.clone());
                    Class(states.len() as u32 - 1)
                }));
            }
        }
        Ok(pattern.minimal())
    }

    /// Moore's refinement. Proofs keep a bound for each class, so spare ones cost.
    fn minimal(self) -> Self {
        let (mut groups, mut count): (Vec<_>, _) =
            (self.accepting.iter().map(|accepts| Class((*accepts).into())).collect(), 0);
        loop {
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
            } else if count * self.next.len() > MOST_ENTRIES {
                return self;
            }
        }
        let mut minimal = Self { symbols: self.symbols, next: Vec::new(), accepting: Vec::new() };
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

    /// By symbol.
    pub fn row(&self, class: Class) -> &[Class] {
        &self.next[class.index() * self.symbols..][..self.symbols]
    }

    pub fn accepts(&self, class: Class) -> bool {
        self.accepting[class.index()]
    }

    pub fn after(&self, class: Class, word: &[Symbol]) -> Class {
        word.iter().fold(class, |class, symbol| self.row(class)[symbol.index()])
    }

    /// The automaton that weighs the admitted words 1, and the others 0.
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
