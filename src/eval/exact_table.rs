//! The paper's memoization as the authors did it: a table of exact matrices, one per block.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::Zero;

use super::exact::{ExactModel, IntegerVector};
use super::tables::{block_index, words_up_to};
use super::wide::Wide;
use crate::automaton::{State, Symbol};

pub struct ExactTable {
    model: Arc<ExactModel>,
    block: usize,
    /// By block and then by source state; empty when the table is off.
    matrices: Vec<Vec<IntegerVector>>,
}

impl ExactTable {
    /// The bytes that a table of blocks up to `block` symbols takes.
    pub fn bytes(model: &ExactModel, block: usize) -> usize {
        let automaton = model.automaton();
        let entry = 64 + 8 * block;
        words_up_to(automaton.alphabet().len(), block)
            .saturating_mul(automaton.states().pow(2).saturating_mul(entry))
    }

    pub fn new(model: Arc<ExactModel>, block: usize) -> Self {
        let automaton = model.automaton();
        let mut matrices: Vec<Vec<IntegerVector>> = Vec::new();
        if block > 1 {
            matrices.push(
                (0..automaton.states()).map(|state| vec![(State::at(state), BigInt::from(1))]).collect(),
            );
            for shorter in 0..words_up_to(automaton.alphabet().len(), block - 1) {
                for symbol in automaton.alphabet().symbols() {
                    matrices.push(matrices[shorter].iter().map(|row| model.step(row, symbol)).collect());
                }
            }
        }
        Self { model, block, matrices }
    }

    /// The exact weight, rounded only at the end.
    pub fn weigh(&self, word: &[Symbol]) -> Wide {
        let vector = match self.matrices.is_empty() {
            true => self.model.forward(word),
            false => {
                word.chunks(self.block).fold(self.model.start(), |vector, block| self.apply(&vector, block))
            }
        };
        Wide::quotient(&self.model.finish(&vector), &self.model.weight_denominator(word.len()))
    }

    fn apply(&self, vector: &IntegerVector, block: &[Symbol]) -> IntegerVector {
        let matrix = &self.matrices[block_index(block, self.model.automaton().alphabet().len())];
        let mut sums = vec![BigInt::zero(); matrix.len()];
        for (source, entry) in vector {
            matrix[source.index()].iter().for_each(|(target, weight)| sums[target.index()] += entry * weight);
        }
        (0..).map(State).zip(sums).filter(|(_, sum)| !sum.is_zero()).collect()
    }
}
