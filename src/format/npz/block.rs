//! An array with three axes, read as the transitions from one block of states to another.

use super::npy::{Array, ArrayError, Axis};
use crate::automaton::{Symbol, Transition};

/// The axes of an array that run over source states, symbols and target states.
#[derive(Clone, Copy, PartialEq)]
pub struct BlockAxes {
    pub source: Axis,
    pub symbol: Axis,
    pub target: Axis,
}

impl BlockAxes {
    /// Adds a transition for each non-zero entry of `array`. Its source states are numbered from `first_source`, and
    /// its target states from `first_target`.
    pub fn add_transitions(
        self,
        array: &Array,
        (first_source, first_target): (usize, usize),
        transitions: &mut Vec<Transition>,
    ) -> Result<(), ArrayError> {
        for source in 0..self.source.size {
            for symbol in 0..self.symbol.size {
                let row = source * self.source.stride + symbol * self.symbol.stride;
                for target in 0..self.target.size {
                    let weight = array.number(row + target * self.target.stride)?;
                    if !weight.is_zero() {
                        let (source, target) = (first_source + source, first_target + target);
                        transitions.push(Transition::new(source, Symbol::at(symbol), target, weight));
                    }
                }
            }
        }
        Ok(())
    }
}
