//! A model's weights with the epsilon arcs folded in, as dense matrices need them.

use std::borrow::Cow;

use super::sparse::SparseModel;
use super::wide::Wide;
use crate::automaton::{Closure, State, Symbol};

/// What a conversion to `Wide` and one product with the result can lose.
const ROUNDINGS_PER_FACTOR: usize = 5;

#[derive(Clone, Copy)]
pub struct MatrixEntry {
    pub source: usize,
    pub symbol: Symbol,
    pub target: usize,
    pub weight: Wide,
}

pub struct EpsilonFree<'a> {
    model: &'a SparseModel,
    /// Empty without epsilon arcs, where the transitions serve as they are.
    folded: Vec<MatrixEntry>,
    pub finals: Cow<'a, [Wide]>,
    /// How many more roundings each weight has had than those of the model.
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
        let (states, mut closure) = (automaton.states(), Closure::default());
        // Nothing cancels here, so each term's roundings bound those of the sum.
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

    /// The entries of all matrices that are not 0.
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
