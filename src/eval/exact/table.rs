//! The paper's memoization as the authors did it: a table of exact matrices, one per block.

use std::sync::Arc;

use super::ExactModel;
use super::integers::{IntegerVector, apply, dot};
use crate::automaton::Symbol;
use crate::eval::tables::{block_index, words_up_to};
use crate::eval::wide::Wide;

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

    /// A model that is weighed along its paths gets no table.
    pub fn new(model: Arc<ExactModel>, block: usize) -> Self {
        let alphabet = model.automaton().alphabet();
        let mut matrices = Vec::new();
        if let Some(integers) = model.integers().filter(|_| block > 1) {
            matrices.push(integers.identity());
            for shorter in 0..words_up_to(alphabet.len(), block - 1) {
                for symbol in alphabet.symbols() {
                    matrices.push(matrices[shorter].iter().map(|row| integers.step(row, symbol)).collect());
                }
            }
        }
        Self { model, block, matrices }
    }

    /// The exact weight, rounded only at the end.
    pub fn weigh(&self, word: &[Symbol]) -> Wide {
        let Some(integers) = self.model.integers().filter(|_| !self.matrices.is_empty()) else {
            return Wide::of_fraction(&self.model.fraction(word));
        };
        let symbols = self.model.automaton().alphabet().len();
        let vector = word.chunks(self.block).fold(integers.start.clone(), |vector, block| {
            apply(&vector, &self.matrices[block_index(block, symbols)])
        });
        Wide::of_fraction(&integers.weight(dot(&vector, &integers.finals), word.len()))
    }
}
