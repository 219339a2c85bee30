//! Folds a model's epsilon arcs into its transitions and final weights, as dense matrices require.
//!
//! For each state, the epsilon closure gives the total weight of the epsilon paths to every other state. The folded
//! weights of the state are the weights that leave those other states, multiplied by these totals and summed.

use std::borrow::Cow;

use super::sparse::SparseModel;
use crate::automaton::{EpsilonClosure, State, Symbol};
use crate::number::Wide;

/// The roundings that one factor adds to the weight of a path: four in its conversion to `Wide`, and one in the
/// product.
const ROUNDINGS_PER_FACTOR: usize = 5;

/// The weight with which `symbol` leads from the state at index `source` to the state at index `target`.
#[derive(Clone, Copy)]
pub struct MatrixEntry {
    pub source: usize,
    pub symbol: Symbol,
    pub target: usize,
    pub weight: Wide,
}

/// The transitions and final weights of an automaton that has no epsilon arcs and weighs words as `model` does. The
/// initial weights are the model's own. Each weight is within `4 + roundings` roundings of its exact value.
pub struct EpsilonFree<'a> {
    model: &'a SparseModel,
    /// The folded transitions. It is empty if the model has no epsilon arcs, since its own transitions then serve.
    folded: Vec<MatrixEntry>,
    /// The final weight of each state, including what it reaches along epsilon arcs.
    pub finals: Cow<'a, [Wide]>,
    /// A bound on the roundings that folding adds to the four of the model's weights. It is 0 without epsilon arcs.
    pub roundings: usize,
}

impl<'a> EpsilonFree<'a> {
    pub fn new(model: &'a SparseModel) -> Self {
        let automaton = &*model.automaton;
        let mut epsilon_free =
            Self { model, folded: Vec::new(), finals: Cow::Borrowed(&model.finals), roundings: 0 };
        if !automaton.has_epsilon_arcs() {
            return epsilon_free;
        }
        let (states, mut closure) = (automaton.states(), EpsilonClosure::default());
        // Epsilon arcs are positive and no weight that leaves their ends is negative, so nothing cancels, and a sum is
        // within as many roundings as its worst term. A term has at most `epsilon_depth + 1` factors, and passes
        // through at most one addition for each epsilon arc and one for each state.
        epsilon_free.roundings =
            ROUNDINGS_PER_FACTOR * (automaton.epsilon_depth() + 1) + automaton.epsilon_arcs().len() + states;
        let mut row = vec![Wide::ZERO; states * automaton.alphabet().len()];
        for source in 0..states {
            let mut final_weight = Wide::ZERO;
            closure.visit(automaton, model, [(State::at(source), Wide::ONE)], |state, factor| {
                final_weight = final_weight + factor * model.finals[state.index()];
                for position in automaton.row(state) {
                    let arc = &automaton.transitions()[position];
                    let sum = &mut row[arc.symbol.index() * states + arc.target.index()];
                    *sum = *sum + factor * model.weights[position];
                }
            });
            epsilon_free.finals.to_mut()[source] = final_weight;
            for (index, sum) in row.iter_mut().enumerate().filter(|(_, sum)| !sum.is_zero()) {
                let weight = std::mem::replace(sum, Wide::ZERO);
                epsilon_free.folded.push(MatrixEntry {
                    source,
                    symbol: Symbol::at(index / states),
                    target: index % states,
                    weight,
                });
            }
        }
        epsilon_free
    }

    /// Returns the non-zero entries of the matrices of all symbols.
    pub fn entries(&self) -> impl Iterator<Item = MatrixEntry> + Clone {
        let automaton = &self.model.automaton;
        let unfolded = if automaton.has_epsilon_arcs() { &[] } else { automaton.transitions() };
        let plain = unfolded.iter().zip(&self.model.weights).map(|(arc, &weight)| MatrixEntry {
            source: arc.source.index(),
            symbol: arc.symbol,
            target: arc.target.index(),
            weight,
        });
        plain.chain(self.folded.iter().copied())
    }
}
