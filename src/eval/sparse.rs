//! Weighs words in wide doubles, following only the transitions that exist. This works for an automaton of any size and
//! for weights of any range. The dense models are built from the same rounded weights.

use std::sync::Arc;

use crate::automaton::{Automaton, ForwardPass, Semiring, State, Step, Symbol};
use crate::number::{Interval, Wide};

/// The work of following one transition.
const ARC_WORK: usize = 5;
/// The work of following one epsilon arc.
const EPSILON_ARC_WORK: usize = 15;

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
    pass: ForwardPass<Wide>,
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
    pub fn weigh(&self, word: &[Symbol], SparseScratch { active, pass }: &mut SparseScratch) -> Wide {
        active.clone_from(&self.initial);
        for &symbol in word {
            pass.step(&self.automaton, self, active, symbol);
            if active.is_empty() {
                break;
            }
        }
        self.finish(active)
    }

    /// Returns the approximate weight of each prefix of `word` that has at least one symbol, shortest first.
    pub fn weigh_prefixes(&self, word: &[Symbol]) -> Vec<Wide> {
        let (mut active, mut pass) = (self.initial.clone(), ForwardPass::default());
        let weigh = |&symbol: &Symbol| {
            pass.step(&self.automaton, self, &mut active, symbol);
            self.finish(&active)
        };
        word.iter().map(weigh).collect()
    }

    /// Returns the weight of the word whose vector is `vector`.
    fn finish(&self, vector: &[(State, Wide)]) -> Wide {
        self.automaton.finish(self, vector.iter().copied()).unwrap_or(Wide::ZERO)
    }
}
