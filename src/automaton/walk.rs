//! Reads a word along the arcs that exist, in any kind of number.
//!
//! This is the forward algorithm on sparse vectors: a vector lists only the states that the prefix read so far
//! reaches, each with the sum over the paths that lead there. A `Semiring` supplies the arithmetic, so the same
//! code computes exact weights, approximations and mere reachability.

use std::cmp::Ordering;
use std::collections::binary_heap::PeekMut;
use std::collections::{BTreeMap, BinaryHeap};

use super::{Automaton, ForwardPass, State, Symbol};
use crate::number::{Fraction, Number};

/// Identifies one factor in the weight of a path, which `Automaton::weight_of` looks up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// The transition at this position in `Automaton::transitions`.
    Labelled(usize),
    /// The epsilon arc at this position in `Automaton::epsilon_arcs`.
    Epsilon(usize),
    /// The final weight of the state in which the path ends.
    Final(State),
}

/// The arithmetic by which values are carried along paths, and joined where paths meet. It needs no zero, because a
/// state that no path reaches is left out of a vector.
pub trait Semiring {
    /// The summary of a set of paths that end in one state, such as their total weight.
    type Value;

    /// Returns the value of the paths of `value` after each is extended by `step`.
    fn times(&self, value: &Self::Value, step: Step) -> Self::Value;
    /// Returns the value of two sets of paths taken together.
    fn plus(&self, left: Self::Value, right: Self::Value) -> Self::Value;
}

/// The semiring that ignores weights, so that a walk finds only which states have a path.
pub struct Support;

impl Semiring for Support {
    type Value = ();

    fn times(&self, (): &(), _: Step) {}
    fn plus(&self, (): (), (): ()) {}
}

/// The semiring of exact weights, which it takes from the automaton that it holds.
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

/// A value that has arrived at a state and waits to be passed along its epsilon arcs. Arrivals compare by the
/// state's topological rank, reversed, so that a max-heap yields the lowest rank first.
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

/// A queue for following epsilon arcs in topological order. It is empty between visits but keeps its capacity, so
/// reusing it saves allocations.
pub struct EpsilonClosure<V>(BinaryHeap<Arrival<V>>);

impl<V> Default for EpsilonClosure<V> {
    fn default() -> Self {
        Self(BinaryHeap::new())
    }
}

impl<V> EpsilonClosure<V> {
    /// Calls `visit` once for each state that is in `vector` or that epsilon arcs lead to from there, with the sum
    /// of all the values that arrive at it. No state may occur twice in `vector`.
    #[inline]
    pub fn visit(
        &mut self,
        automaton: &Automaton,
        semiring: &impl Semiring<Value = V>,
        vector: impl IntoIterator<Item = (State, V)>,
        visit: impl FnMut(State, V),
    ) {
        self.visit_where(automaton, semiring, vector, |_, _| true, visit);
    }

    /// Works as `visit` does, but first asks `keeps` about each state and its sum. A state that is not kept is neither
    /// visited nor left by its epsilon arcs.
    #[inline]
    pub fn visit_where(
        &mut self,
        automaton: &Automaton,
        semiring: &impl Semiring<Value = V>,
        vector: impl IntoIterator<Item = (State, V)>,
        mut keeps: impl FnMut(State, &V) -> bool,
        mut visit: impl FnMut(State, V),
    ) {
        if !automaton.has_epsilon_arcs() {
            let kept = vector.into_iter().filter(|(state, value)| keeps(*state, value));
            return kept.for_each(|(state, value)| visit(state, value));
        }
        let arrival = |(state, value)| Arrival { rank: automaton.epsilon.rank(state), state, value };
        self.0.extend(vector.into_iter().map(arrival));
        while let Some(Arrival { state, mut value, .. }) = self.0.pop() {
            while let Some(same) = self.0.peek_mut().filter(|next| next.state == state) {
                value = semiring.plus(value, PeekMut::pop(same).value);
            }
            if !keeps(state, &value) {
                continue;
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
    /// Returns each state whose initial weight is not 0, with that weight.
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

    /// Follows the epsilon arcs from `vector` and then the transitions on `symbol`, and returns the new vector,
    /// sorted by state. The epsilon arcs after the symbol are left to the next `step` or to `finish`.
    pub(crate) fn step<S: Semiring>(
        &self,
        semiring: &S,
        vector: impl IntoIterator<Item = (State, S::Value)>,
        symbol: Symbol,
    ) -> Vec<(State, S::Value)> {
        let mut sums = BTreeMap::new();
        EpsilonClosure::default().visit(self, semiring, vector, |state, value| {
            for position in self.row_on(state, symbol) {
                let target = self.transitions[position].target;
                let term = semiring.times(&value, Step::Labelled(position));
                let sum = add(semiring, sums.remove(&target), term);
                sums.insert(target, sum);
            }
        });
        sums.into_iter().collect()
    }

    /// Follows the epsilon arcs from `vector` and applies the final weights, which gives the value of the word that
    /// led to `vector`. Returns `None` if no final state is reached.
    pub(crate) fn finish<S: Semiring>(
        &self,
        semiring: &S,
        vector: impl IntoIterator<Item = (State, S::Value)>,
    ) -> Option<S::Value> {
        let mut sum = None;
        EpsilonClosure::default().visit(self, semiring, vector, |state, value| {
            if !self.finals[state.index()].is_zero() {
                sum = Some(add(semiring, sum.take(), semiring.times(&value, Step::Final(state))));
            }
        });
        sum
    }

    /// Returns the value of `word`, or `None` if it has no path. Each initial state starts with the value `one` in
    /// place of its initial weight.
    pub(crate) fn read<S: Semiring<Value: Clone + Default>>(
        &self,
        semiring: &S,
        one: S::Value,
        word: &[Symbol],
    ) -> Option<S::Value> {
        let mut vector: Vec<_> = self.starts().map(|(state, _)| (state, one.clone())).collect();
        let mut pass = ForwardPass::default();
        word.iter().for_each(|&symbol| pass.step(self, semiring, &mut vector, symbol));
        self.finish(semiring, vector)
    }

    /// Whether `word` has a path from an initial to a final state, even if the weights of its paths cancel.
    pub(crate) fn has_path(&self, word: &[Symbol]) -> bool {
        self.read(&Support, (), word).is_some()
    }
}

/// Adds `term` to a running sum, in which `None` stands for zero.
fn add<S: Semiring>(semiring: &S, sum: Option<S::Value>, term: S::Value) -> S::Value {
    match sum {
        Some(sum) => semiring.plus(sum, term),
        None => term,
    }
}
