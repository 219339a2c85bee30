//! A sparse automaton in plain doubles, with its weights pushed towards the start.
//!
//! Each state is measured in a unit of its own: a power of two near the weight of its heaviest completion. That is the
//! weight pushing of Mohri and Riley (2001). It changes no word's weight, but each entry of a prefix's vector then says
//! how much it matters, so doubles suffice where the raw weights would leave their range. A step costs only the arcs of
//! the states that the vector is in. The results guide a search, and carry no error bound.

mod arcs;
mod vector;

pub use arcs::{DirectedArcs, PushedArc};
pub use vector::{SparseVector, Workspace};

use std::sync::{Arc, OnceLock};

use super::dense::Direction;
use super::heaviest::HeaviestPaths;
use super::sparse::SparseModel;
use crate::automaton::{Component, Symbol};
use crate::number::Wide;

/// A weight is trusted if it is at least 2 to this power times the largest entry that was dropped on the way to it.
const TRUSTED_MARGIN: i64 = 100;

/// An automaton's arcs with pushed weights, for both directions.
pub struct PushedModel {
    sparse: Arc<SparseModel>,
    paths: HeaviestPaths,
    /// The arcs of each direction, which are built on first use.
    directions: [OnceLock<DirectedArcs>; 2],
}

impl PushedModel {
    pub fn new(sparse: Arc<SparseModel>) -> Self {
        Self { paths: HeaviestPaths::new(&sparse), sparse, directions: Default::default() }
    }

    pub fn arcs(&self, direction: Direction) -> &DirectedArcs {
        self.directions[direction as usize]
            .get_or_init(|| DirectedArcs::new(&self.sparse, &self.paths, direction))
    }

    /// Returns the automaton's components, each after those that its arcs lead to.
    pub fn components(&self) -> &[Component] {
        &self.paths.components
    }

    /// Returns for each state the size of its heaviest completion, in the state's own unit.
    pub fn heaviest_completions(&self) -> impl Iterator<Item = f64> {
        self.paths.completions.iter().map(|path| path.weight.shifted(-arcs::unit_of(path.weight)).to_f64())
    }

    /// Returns for each state the binary exponent of its unit. An entry of a prefix's vector is the automaton's own
    /// times that unit.
    pub fn unit_exponents(&self) -> impl Iterator<Item = i64> {
        self.paths.completions.iter().map(|path| arcs::unit_of(path.weight))
    }

    /// Returns the number of symbols on the heaviest path of any length, or `None` if no path is the heaviest.
    pub fn heaviest_length(&self) -> Option<usize> {
        self.paths.length(&self.sparse)
    }

    /// Returns the approximate weight of `word`. Where the range of doubles may have spoiled it, the word is weighed
    /// again in wide doubles.
    pub fn weigh(&self, word: &[Symbol], workspace: &mut Workspace) -> Wide {
        let arcs = self.arcs(Direction::Forward);
        if arcs.is_in_range {
            workspace.largest_dropped = Wide::ZERO;
            let mut vector = arcs.start.clone();
            for &symbol in word {
                arcs.follow_epsilon(&mut vector, workspace);
                arcs.step(&mut vector, symbol, workspace);
            }
            arcs.follow_epsilon(&mut vector, workspace);
            let (weight, dropped) = (vector.times(&arcs.ends), workspace.largest_dropped);
            // Along a growing cycle, an entry that was dropped could have gained any weight.
            if dropped.is_zero()
                || (!self.paths.has_growing_cycle && weight.abs() > dropped.shifted(TRUSTED_MARGIN))
            {
                return weight;
            }
        }
        workspace.work += self.sparse.work_per_symbol() * word.len();
        self.sparse.weigh(word, &mut workspace.wide)
    }
}
