//! Whether a word's weight is the sum of several paths, where its owner may expect the best one.

use std::sync::Arc;

use crate::automaton::{Automaton, Semiring, State, Step, Symbol};

/// The paths of a file as it was written.
#[derive(Debug)]
pub struct Paths {
    /// With its epsilon arcs.
    pub automaton: Arc<Automaton>,
    /// The file's own states; the others stand for cycles of epsilon arcs.
    pub states: usize,
    /// Sorted; the transitions that are sums of several arcs.
    pub repeated: Vec<(State, Symbol, State)>,
}

/// A value says whether there is more than one path.
impl Semiring for Paths {
    type Value = bool;

    fn times(&self, are_several: &bool, step: Step) -> bool {
        *are_several
            || match step {
                Step::Labelled(position) => {
                    self.repeated.binary_search(&self.automaton.transitions()[position].key()).is_ok()
                }
                Step::Epsilon(position) => {
                    self.automaton.epsilon_arcs()[position].target.index() >= self.states
                }
                Step::Final(_) => false,
            }
    }

    fn plus(&self, _: bool, _: bool) -> bool {
        true
    }
}

impl Paths {
    pub fn are_several(&self, word: &[Symbol]) -> bool {
        self.automaton.read(self, false, word) == Some(true)
    }
}
