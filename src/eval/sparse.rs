//! Weighs words in wide doubles, following only the transitions that exist. This works for an automaton of any size and
//! for weights of any range. The dense models are built from the same rounded weights.

use std::sync::Arc;

use crate::automaton::{Automaton, EpsilonClosure, Semiring, State, Step, Symbol};
use crate::number::{Interval, Wide};

/// The work of following one transition.
const ARC_WORK: usize = 5;
/// The work of following one epsilon arc, which is high because the arc passes through a heap.
const EPSILON_ARC_WORK: usize = 50;

/// An automaton together with its weights as wide doubles. Each is within four roundings of the exact weight, and is 0
/// only if that is.
pub struct SparseModel {
    pub automaton: Arc<Automaton>,
    /// The non-zero initial weights.
    pub initial: Vec<(State, Wide)>,
    /// The final weight of every state.
    pub finals: Vec<Wide>,
    /// The weights of the automaton's transitions, in their order.
    pub weights: Vec<Wide>,
    /// The weights of the automaton's epsilon arcs, in their order.
    pub epsilon: Vec<Wide>,
}

/// The buffers of `SparseModel::weigh`. They are reused between words, so that weighing allocates nothing.
#[derive(Default)]
pub struct SparseScratch {
    /// The states that the symbols read so far lead to, each with its entry of the vector.
    active: Vec<(State, Wide)>,
    /// The vector after the next symbol, while it is being summed.
    next: Vec<(State, Wide)>,
    /// For each state, its index in `next` if it is there. Stale indices are harmless, as each is checked before use.
    slots: Vec<u32>,
    closure: EpsilonClosure<Wide>,
}

impl Semiring for SparseModel {
    type Value = Wide;

    #[inline]
    fn times(&self, value: &Wide, step: Step) -> Wide {
        *value * self.weight_of(step)
    }

    fn plus(&self, left: Wide, right: Wide) -> Wide {
        left + right
    }
}

/// The semiring that carries intervals along a model's arcs. Its results contain the exact values, because each weight
/// is widened by its conversion error and each operation rounds outward.
pub struct Intervals<'a>(pub &'a SparseModel);

impl Semiring for Intervals<'_> {
    type Value = Interval;

    #[inline]
    fn times(&self, value: &Interval, step: Step) -> Interval {
        Interval::around(self.0.weight_of(step)) * *value
    }

    fn plus(&self, left: Interval, right: Interval) -> Interval {
        left + right
    }
}

impl SparseModel {
    pub fn new(automaton: Arc<Automaton>) -> Self {
        Self {
            initial: automaton.starts().map(|(state, weight)| (state, Wide::of_number(weight))).collect(),
            finals: automaton.finals().iter().map(Wide::of_number).collect(),
            weights: automaton.transitions().iter().map(|arc| Wide::of_number(&arc.weight)).collect(),
            epsilon: automaton.epsilon_arcs().iter().map(|arc| Wide::of_number(&arc.weight)).collect(),
            automaton,
        }
    }

    #[inline]
    pub fn weight_of(&self, step: Step) -> Wide {
        match step {
            Step::Labelled(position) => self.weights[position],
            Step::Epsilon(position) => self.epsilon[position],
            Step::Final(state) => self.finals[state.index()],
        }
    }

    /// Estimates the work of `weigh` for each symbol of a word that is in all states at once.
    pub fn work_per_symbol(&self) -> usize {
        ARC_WORK * self.weights.len() / self.automaton.alphabet().len()
            + EPSILON_ARC_WORK * self.epsilon.len()
    }

    /// Returns each state that has an initial weight, with an interval that contains the exact weight.
    pub fn start(&self) -> impl Iterator<Item = (State, Interval)> {
        self.initial.iter().map(|&(state, weight)| (state, Interval::around(weight)))
    }

    /// Returns the approximate weight of `word`. Cancellation can make its relative error arbitrarily large.
    pub fn weigh(&self, word: &[Symbol], scratch: &mut SparseScratch) -> Wide {
        self.begin(scratch);
        for &symbol in word {
            self.read(symbol, scratch);
            if scratch.active.is_empty() {
                break;
            }
        }
        self.weight_so_far(scratch)
    }

    /// Returns the approximate weight of each prefix of `word` that has at least one symbol, shortest first.
    pub fn weigh_prefixes(&self, word: &[Symbol]) -> Vec<Wide> {
        let scratch = &mut SparseScratch::default();
        self.begin(scratch);
        let weigh = |&symbol: &Symbol| {
            self.read(symbol, scratch);
            self.weight_so_far(scratch)
        };
        word.iter().map(weigh).collect()
    }

    /// Puts the vector of the empty word in `scratch`.
    fn begin(&self, scratch: &mut SparseScratch) {
        scratch.slots.resize(self.automaton.states(), 0);
        scratch.active.clone_from(&self.initial);
    }

    /// Moves the vector in `scratch` along the epsilon arcs, and then along the arcs of `symbol`.
    #[inline]
    fn read(&self, symbol: Symbol, SparseScratch { active, next, slots, closure }: &mut SparseScratch) {
        let automaton = &*self.automaton;
        next.clear();
        closure.visit(automaton, self, active.iter().copied(), |state, entry| {
            for position in automaton.row_on(state, symbol) {
                let target = automaton.transitions()[position].target;
                let term = entry * self.weights[position];
                match next.get_mut(slots[target.index()] as usize) {
                    Some((found, sum)) if *found == target => *sum = *sum + term,
                    _ => {
                        slots[target.index()] = next.len() as u32;
                        next.push((target, term));
                    }
                }
            }
        });
        std::mem::swap(active, next);
    }

    /// Returns the weight of the word whose vector is in `scratch`.
    fn weight_so_far(&self, SparseScratch { active, closure, .. }: &mut SparseScratch) -> Wide {
        let mut weight = Wide::ZERO;
        closure.visit(&self.automaton, self, active.iter().copied(), |state, entry| {
            weight = weight + entry * self.finals[state.index()];
        });
        weight
    }
}
