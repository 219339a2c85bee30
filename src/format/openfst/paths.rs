//! Tells whether a word's weight is the sum of several paths. The report says so, since users of OpenFst may expect the
//! weight of the best path alone.

use std::sync::Arc;

use crate::automaton::{Automaton, Semiring, State, Step, Symbol};

/// The automaton of a file of AT&T text, with what is needed to count a word's paths as the file has them.
#[derive(Debug)]
pub struct Paths {
    /// The automaton with its epsilon arcs still in place.
    pub automaton: Arc<Automaton>,
    /// The number of the file's own states. Any further states stand for cycles of epsilon arcs.
    pub states: usize,
    /// The source, symbol and target of each transition that is the sum of several arcs of the file, sorted for binary
    /// search.
    pub repeated: Vec<(State, Symbol, State)>,
}

/// The value at a state says whether more than one path leads there. That becomes true where two paths meet, and on a
/// repeated arc or an epsilon cycle.
impl Semiring for Paths {
    type Value = bool;

    fn times(&self, has_several_paths: &bool, step: Step) -> bool {
        *has_several_paths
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
    /// Whether more than one path of the file spells `word` and ends in a final state.
    pub fn has_several_paths(&self, word: &[Symbol]) -> bool {
        self.automaton.read(self, false, word) == Some(true)
    }
}
