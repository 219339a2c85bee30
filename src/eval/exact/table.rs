//! The memoisation of Gutiérrez et al. as they did it: a table with the exact matrix of every block of symbols up to
//! some length. A search that weighs its words exactly then needs one product for each block.

use std::sync::Arc;

use super::ExactModel;
use super::integers::{IntegerVector, apply, dot};
use crate::automaton::{Automaton, Symbol};
use crate::eval::tables::{block_index, words_up_to};
use crate::number::Wide;

/// Weighs the words of a search exactly, through a table of integer matrices where the model has an integer form.
pub struct ExactTable {
    model: Arc<ExactModel>,
    /// The number of symbols in the longest block.
    block: usize,
    /// The rows of each block's matrix, indexed by `block_index` and then by source state. It is empty if there is no
    /// table.
    matrices: Vec<Vec<IntegerVector>>,
}

impl ExactTable {
    /// Estimates the bytes that a table of all blocks of at most `block` symbols takes.
    pub fn bytes(automaton: &Automaton, block: usize) -> usize {
        let entry = 64 + 8 * block;
        words_up_to(automaton.alphabet().len(), block)
            .saturating_mul(automaton.states().pow(2).saturating_mul(entry))
    }

    /// Builds the table for blocks of at most `block` symbols. If `block` is below 2 or the model has no integer form,
    /// there is no table and the model weighs each word itself.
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

    /// Computes the weight of `word` exactly, and returns it to within four roundings.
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
