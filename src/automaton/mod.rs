//! The exact model: a sparse weighted automaton over the rationals, and its algebra.

mod algebra;
mod alphabet;
mod cycles;
mod epsilon;
mod forward;
mod matrices;
mod prefix_tree;
mod reduce;
mod structure;
mod tensor;
#[cfg(test)]
mod tests;
mod walk;

pub use alphabet::{Alphabet, Symbol, Word, listed, next_in_shortlex, shortlex};
pub use cycles::CycleError;
pub use epsilon::EpsilonArc;
pub use forward::ForwardPass;
pub use prefix_tree::{Node, PrefixTree};
pub use structure::{Component, PathLengths};
pub use tensor::TensorShape;
pub use walk::{EpsilonClosure, Fractions, Semiring, Step};

use std::ops::Range;

use crate::limits;
use crate::number::Number;
use epsilon::EpsilonArcs;

/// A state of an automaton, identified by its index in the vectors of initial and final weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(pub u32);

impl State {
    pub fn at(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A weighted arc that reads one symbol: the entry at row `source` and column `target` of that symbol's matrix.
#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    pub source: State,
    pub symbol: Symbol,
    pub target: State,
    pub weight: Number,
}

impl Transition {
    pub fn new(source: usize, symbol: Symbol, target: usize, weight: Number) -> Self {
        Self { source: State::at(source), symbol, target: State::at(target), weight }
    }

    /// Returns the transitions that row `source` of a symbol's matrix stands for, which are its entries other than 0.
    pub fn of_row(source: usize, symbol: Symbol, row: Vec<Number>) -> impl Iterator<Item = Self> {
        let entries = row.into_iter().enumerate().filter(|(_, weight)| !weight.is_zero());
        entries.map(move |(target, weight)| Self::new(source, symbol, target, weight))
    }

    /// Returns the key by which an automaton sorts its transitions and recognises repeated ones.
    pub fn key(&self) -> (State, Symbol, State) {
        (self.source, self.symbol, self.target)
    }
}

/// Why an automaton or a word cannot be built.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its description")]
pub enum ModelError {
    #[error("the automaton has no states; give it at least one")]
    NoStates,
    #[error("the automaton has no symbols; give it at least one")]
    NoSymbols,
    #[error("a symbol has an empty name; give it one")]
    EmptySymbol,
    #[error("the symbol {0} is repeated; define each symbol once")]
    RepeatedSymbol(String),
    #[error("{symbol} is not a symbol of the automaton, which has {known}")]
    UnknownSymbol { symbol: String, known: String },
    #[error(
        "a transition has the state {state}, but the {states} initial weights are for states counted from 0"
    )]
    UnknownState { state: usize, states: usize },
    #[error("the alphabets differ; only in the first: {only_first}; only in the second: {only_second}")]
    AlphabetsDiffer { only_first: String, only_second: String },
    #[error("{count} {what} are beyond the limit of {limit}")]
    TooLarge { what: &'static str, count: usize, limit: usize },
    #[error("this needs the epsilon arcs removed, which would take the automaton beyond the limits")]
    Entangled,
    #[error("an element of this tensor train has {expected} indices, not {found}")]
    WrongIndexCount { found: usize, expected: usize },
    #[error("{symbol} is no index of this tensor train at position {position}, where its size is {size}")]
    IndexOutOfRange { symbol: String, position: usize, size: usize },
    #[error("the size of {part} is {found}, but there are {states} initial weights, one for each state")]
    WrongSize { part: String, found: usize, states: usize },
    #[error("{0}")]
    BadWeight(String),
}

impl ModelError {
    /// Fails with `TooLarge` if `count` exceeds `limit`. `what` is a plural noun for the message, such as "states".
    pub(crate) fn check_limit(what: &'static str, count: usize, limit: usize) -> Result<(), Self> {
        if count > limit { Err(Self::TooLarge { what, count, limit }) } else { Ok(()) }
    }
}

/// Returns `states + 1` offsets into a list of arcs sorted by source, such that the arcs of state `i` lie between
/// offsets `i` and `i + 1`. `sources` gives the source of each arc, in any order.
pub fn row_starts(states: usize, sources: impl Iterator<Item = State>) -> Vec<usize> {
    let mut starts = vec![0; states + 1];
    sources.for_each(|source| starts[source.index() + 1] += 1);
    (0..states).for_each(|state| starts[state + 1] += starts[state]);
    starts
}

/// A weighted finite automaton over the rationals.
///
/// The word `a₁…aₙ` weighs `initial · M[a₁] ⋯ M[aₙ] · final`. An automaton that was read from a tensor train keeps
/// the train's shape, and its only words are the indices of the train's elements.
#[derive(Clone, Debug, PartialEq)]
pub struct Automaton {
    alphabet: Alphabet,
    /// The initial weight of each state. There is at least one state.
    initial: Vec<Number>,
    /// The final weight of each state.
    finals: Vec<Number>,
    /// The transitions, sorted by source, symbol and target. No two share all three, and none weighs 0.
    transitions: Vec<Transition>,
    /// The transitions that leave state `i` lie at `row_starts[i]..row_starts[i + 1]`.
    row_starts: Vec<usize>,
    /// The epsilon arcs, which a path may follow before and after each symbol.
    epsilon: EpsilonArcs,
    /// The shape of the tensor train that the automaton stands for, if it stands for one.
    tensor_shape: Option<TensorShape>,
}

impl Automaton {
    /// Builds an automaton without epsilon arcs, and checks its size against the limits. The weights of repeated
    /// transitions add up. The caller must have checked that the transitions' states and symbols exist.
    pub(crate) fn new(
        alphabet: Alphabet,
        initial: Vec<Number>,
        finals: Vec<Number>,
        transitions: Vec<Transition>,
    ) -> Result<Self, ModelError> {
        if initial.is_empty() {
            return Err(ModelError::NoStates);
        }
        assert_eq!(initial.len(), finals.len());
        ModelError::check_limit("states", initial.len(), limits::STATES)?;
        ModelError::check_limit("transitions", transitions.len(), limits::TRANSITIONS)?;
        Ok(Self::assemble(alphabet, initial, finals, transitions))
    }

    /// Builds an automaton as `new` does, from parts that are known to be within the limits.
    fn assemble(
        alphabet: Alphabet,
        initial: Vec<Number>,
        finals: Vec<Number>,
        mut transitions: Vec<Transition>,
    ) -> Self {
        transitions.sort_unstable_by_key(Transition::key);
        transitions.dedup_by(|later, kept| {
            let repeated = later.key() == kept.key();
            if repeated {
                kept.weight = kept.weight.plus(&later.weight);
            }
            repeated
        });
        transitions.retain(|transition| !transition.weight.is_zero());
        transitions.shrink_to_fit();
        let row_starts = row_starts(initial.len(), transitions.iter().map(|transition| transition.source));
        Self {
            alphabet,
            initial,
            finals,
            transitions,
            row_starts,
            epsilon: EpsilonArcs::default(),
            tensor_shape: None,
        }
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.initial.len()
    }

    /// The names of the symbols, in alphabet order.
    pub fn symbols(&self) -> &[String] {
        self.alphabet.names()
    }

    pub(crate) fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    pub(crate) fn initial(&self) -> &[Number] {
        &self.initial
    }

    pub(crate) fn finals(&self) -> &[Number] {
        &self.finals
    }

    pub(crate) fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    /// Returns the positions in `transitions` of the transitions that leave `state`.
    pub(crate) fn row(&self, state: State) -> Range<usize> {
        self.row_starts[state.index()]..self.row_starts[state.index() + 1]
    }

    /// Returns the positions in `transitions` of the transitions that leave `state` on `symbol`.
    pub(crate) fn row_on(&self, state: State, symbol: Symbol) -> Range<usize> {
        let row = self.row(state);
        let leaving = &self.transitions[row.clone()];
        let start = leaving.partition_point(|transition| transition.symbol < symbol);
        let count = leaving[start..].partition_point(|transition| transition.symbol == symbol);
        row.start + start..row.start + start + count
    }

    /// The number of entries of all matrices, zeros included.
    pub(crate) fn dense_entries(&self) -> usize {
        self.states().saturating_mul(self.states()).saturating_mul(self.alphabet.len())
    }

    /// Makes `state` the only initial state, with weight 1.
    pub(crate) fn start_at(&mut self, state: State) {
        self.initial.fill(Number::ZERO);
        self.initial[state.index()] = Number::ONE;
    }

    /// Makes `state` the only final state, with weight 1.
    pub(crate) fn end_at(&mut self, state: State) {
        self.finals.fill(Number::ZERO);
        self.finals[state.index()] = Number::ONE;
    }

    /// Appends symbols that have no transitions.
    pub(crate) fn add_symbols(&mut self, names: Vec<String>) -> Result<(), ModelError> {
        self.alphabet = Alphabet::new([self.symbols(), &names].concat())?;
        Ok(())
    }

    /// Returns a copy with other initial weights, of which there must be one per state.
    pub(crate) fn with_initial(&self, initial: Vec<Number>) -> Self {
        assert_eq!(initial.len(), self.states());
        Self { initial, ..self.clone() }
    }
}
