//! Weights in wide doubles over the transitions that exist: any size of automaton, any range.

use std::sync::Arc;

use super::wide::Wide;
use crate::automaton::{Automaton, Number, State, Symbol};

pub struct SparseModel {
    pub automaton: Arc<Automaton>,
    /// The non-zero initial weights.
    pub initial: Vec<(State, Wide)>,
    pub finals: Vec<Wide>,
    /// In the order of the automaton's transitions.
    pub weights: Vec<Wide>,
}

/// Reused between words, so that weighing allocates nothing.
#[derive(Default)]
pub struct SparseScratch {
    active: Vec<(State, Wide)>,
    next: Vec<(State, Wide)>,
    /// Where each state may stand in `next`; stale values are harmless.
    slots: Vec<u32>,
}

impl SparseModel {
    pub fn new(automaton: Arc<Automaton>) -> Self {
        let wide = |weights: &[Number]| weights.iter().map(Wide::of_number).collect::<Vec<_>>();
        Self {
            initial: (0..)
                .map(State)
                .zip(wide(automaton.initial()))
                .filter(|(_, weight)| !weight.is_zero())
                .collect(),
            finals: wide(automaton.finals()),
            weights: automaton
                .transitions()
                .iter()
                .map(|transition| Wide::of_number(&transition.weight))
                .collect(),
            automaton,
        }
    }

    pub fn weigh(&self, word: &[Symbol], scratch: &mut SparseScratch) -> Wide {
        let SparseScratch { active, next, slots } = scratch;
        slots.resize(self.automaton.states(), 0);
        active.clone_from(&self.initial);
        for &symbol in word {
            next.clear();
            for &(state, entry) in active.iter() {
                for position in self.automaton.row_on(state, symbol) {
                    let (target, term) =
                        (self.automaton.transitions()[position].target, entry * self.weights[position]);
                    match next.get_mut(slots[target.index()] as usize) {
                        Some((found, sum)) if *found == target => *sum = *sum + term,
                        _ => {
                            slots[target.index()] = next.len() as u32;
                            next.push((target, term));
                        }
                    }
                }
            }
            std::mem::swap(active, next);
            if active.is_empty() {
                break;
            }
        }
        active.iter().fold(Wide::ZERO, |sum, &(state, entry)| sum + entry * self.finals[state.index()])
    }
}
