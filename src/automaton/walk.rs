//! Reading a word along the arcs that exist, in any kind of number.

use std::cmp::Ordering;
use std::collections::binary_heap::PeekMut;
use std::collections::{BTreeMap, BinaryHeap};

use super::{Automaton, Fraction, Number, State, Symbol};

/// A factor in the weight of a path.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// A position among the automaton's transitions.
    Labelled(usize),
    /// A position among its epsilon arcs.
    Epsilon(usize),
    Final(State),
}

/// How values are carried along paths, and joined where paths meet.
pub trait Semiring {
    type Value;

    fn times(&self, value: &Self::Value, step: Step) -> Self::Value;
    fn plus(&self, left: Self::Value, right: Self::Value) -> Self::Value;
}

/// Only whether there is a path.
pub struct Support;

impl Semiring for Support {
    type Value = ();

    fn times(&self, (): &(), _: Step) {}
    fn plus(&self, (): (), (): ()) {}
}

/// Exact weights.
pub struct Fractions<'a>(pub &'a Automaton);

impl Semiring for Fractions<'_> {
    type Value = Fraction;

    fn times(&self, value: &Fraction, step: Step) -> Fraction {
        value.times(&self.0.weight_of(step).to_fraction())
    }

    fn plus(&self, left: Fraction, right: Fraction) -> Fraction {
        left.plus(right)
    }
}

/// A value that has arrived at a state. The lowest rank is the greatest, and so next in a heap.
struct Arrival<V> {
    rank: u32,
    state: State,
    value: V,
}

impl<V> Ord for Arrival<V> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank.cmp(&self.rank)
    }
}

impl<V> PartialOrd for Arrival<V> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<V> PartialEq for Arrival<V> {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl<V> Eq for Arrival<V> {}

/// Follows epsilon arcs. Reused between words, it allocates nothing.
pub struct Closure<V>(BinaryHeap<Arrival<V>>);

impl<V> Default for Closure<V> {
    fn default() -> Self {
        Self(BinaryHeap::new())
    }
}

impl<V> Closure<V> {
    /// Visits once each state that `vector` holds or leads to, with all that arrives there.
    #[inline]
    pub fn visit(
        &mut self,
        automaton: &Automaton,
        semiring: &impl Semiring<Value = V>,
        vector: impl IntoIterator<Item = (State, V)>,
        mut visit: impl FnMut(State, V),
    ) {
        if !automaton.has_epsilon_arcs() {
            return vector.into_iter().for_each(|(state, value)| visit(state, value));
        }
        let arrival = |(state, value)| Arrival { rank: automaton.epsilon.rank(state), state, value };
        self.0.extend(vector.into_iter().map(arrival));
        while let Some(Arrival { state, mut value, .. }) = self.0.pop() {
            while let Some(same) = self.0.peek_mut().filter(|next| next.state == state) {
                value = semiring.plus(value, PeekMut::pop(same).value);
            }
            for position in automaton.epsilon_row(state) {
                let target = automaton.epsilon_arcs()[position].target;
                self.0.push(arrival((target, semiring.times(&value, Step::Epsilon(position)))));
            }
            visit(state, value);
        }
    }
}

impl Automaton {
    /// The states with an initial weight.
    pub(crate) fn starts(&self) -> impl Iterator<Item = (State, &Number)> {
        (0..).map(State).zip(&self.initial).filter(|(_, weight)| !weight.is_zero())
    }

    pub(crate) fn weight_of(&self, step: Step) -> &Number {
        match step {
            Step::Labelled(position) => &self.transitions[position].weight,
            Step::Epsilon(position) => &self.epsilon_arcs()[position].weight,
            Step::Final(state) => &self.finals[state.index()],
        }
    }

    /// The vector after one more symbol, ascending by state. The epsilon arcs after it are still to come.
    pub(crate) fn step<S: Semiring>(
        &self,
        semiring: &S,
        vector: impl IntoIterator<Item = (State, S::Value)>,
        symbol: Symbol,
    ) -> Vec<(State, S::Value)> {
        let mut sums = BTreeMap::new();
        Closure::default().visit(self, semiring, vector, |state, value| {
            for position in self.row_on(state, symbol) {
                let target = self.transitions[position].target;
                let term = semiring.times(&value, Step::Labelled(position));
                let sum = add(semiring, sums.remove(&target), term);
                sums.insert(target, sum);
            }
        });
        sums.into_iter().collect()
    }

    /// The value of the word that led to `vector`; `None` if it has no path.
    pub(crate) fn finish<S: Semiring>(
        &self,
        semiring: &S,
        vector: impl IntoIterator<Item = (State, S::Value)>,
    ) -> Option<S::Value> {
        let mut sum = None;
        Closure::default().visit(self, semiring, vector, |state, value| {
            if !self.finals[state.index()].is_zero() {
                sum = Some(add(semiring, sum.take(), semiring.times(&value, Step::Final(state))));
            }
        });
        sum
    }

    /// The value of `word` when each initial state starts with `one`; `None` if it has no path.
    pub(crate) fn read<S: Semiring<Value: Clone>>(
        &self,
        semiring: &S,
        one: S::Value,
        word: &[Symbol],
    ) -> Option<S::Value> {
        let start: Vec<_> = self.starts().map(|(state, _)| (state, one.clone())).collect();
        self.finish(semiring, word.iter().fold(start, |vector, &symbol| self.step(semiring, vector, symbol)))
    }

    pub(crate) fn has_path(&self, word: &[Symbol]) -> bool {
        self.read(&Support, (), word).is_some()
    }
}

fn add<S: Semiring>(semiring: &S, sum: Option<S::Value>, term: S::Value) -> S::Value {
    match sum {
        Some(sum) => semiring.plus(sum, term),
        None => term,
    }
}
