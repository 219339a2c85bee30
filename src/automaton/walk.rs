//! Reading a word along the transitions that exist, in any kind of number.

use super::{Automaton, Number, State, Symbol};

/// A factor in the weight of a path.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// A position among the automaton's transitions.
    Lettered(usize),
    Final(State),
}

/// How values are carried along paths, and joined where paths meet.
pub trait Semiring {
    type Value;

    fn times(&self, value: &Self::Value, step: Step) -> Self::Value;
    fn plus(&self, left: Self::Value, right: Self::Value) -> Self::Value;
}

/// Working memory. Reused between words, it spares all allocation.
pub struct Walk<V> {
    terms: Vec<(State, V)>,
}

impl<V> Default for Walk<V> {
    fn default() -> Self {
        Self { terms: Vec::new() }
    }
}

impl<V> Walk<V> {
    /// Replaces `vector` by that after one more symbol, with its entries ascending by state.
    pub fn step(
        &mut self,
        automaton: &Automaton,
        semiring: &impl Semiring<Value = V>,
        vector: &mut Vec<(State, V)>,
        symbol: Symbol,
    ) {
        for (state, value) in vector.drain(..) {
            self.terms.extend(automaton.row_on(state, symbol).map(|position| {
                (automaton.transitions[position].target, semiring.times(&value, Step::Lettered(position)))
            }));
        }
        self.terms.sort_by_key(|(target, _)| *target);
        for (target, term) in self.terms.drain(..) {
            let sum = match vector.pop_if(|(last, _)| *last == target) {
                Some((_, sum)) => semiring.plus(sum, term),
                None => term,
            };
            vector.push((target, sum));
        }
    }

    /// The value of the word that led to `vector`; `None` if it has no path.
    pub fn finish(
        &mut self,
        automaton: &Automaton,
        semiring: &impl Semiring<Value = V>,
        vector: impl Iterator<Item = (State, V)>,
    ) -> Option<V> {
        let ending = vector.filter(|(state, _)| !automaton.finals[state.index()].is_zero());
        let terms = ending.map(|(state, value)| semiring.times(&value, Step::Final(state)));
        terms.reduce(|sum, term| semiring.plus(sum, term))
    }
}

impl Automaton {
    /// The states with an initial weight.
    pub(crate) fn starts(&self) -> impl Iterator<Item = (State, &Number)> {
        (0..).map(State).zip(&self.initial).filter(|(_, weight)| !weight.is_zero())
    }

    pub(crate) fn weight_of(&self, step: Step) -> &Number {
        match step {
            Step::Lettered(position) => &self.transitions[position].weight,
            Step::Final(state) => &self.finals[state.index()],
        }
    }

    /// For each symbol of a typical word, the products that it takes and the limbs that a weight gains.
    pub(crate) fn pace(&self) -> (f64, f64) {
        ((self.transitions.len() / self.alphabet.len()).min(self.states()) as f64 + 2.0, 1.0)
    }
}
