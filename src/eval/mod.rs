//! Computes the weights of words, in floating point or exactly.
//!
//! A search weighs its words through an `Evaluator`, whose results only guide it. The proofs rely on the rounding
//! guarantees that `dense`, `flat`, `layered`, `panels` and `screened` state, and on `lazy`, `enclosure` and
//! `exact` for every weight that is reported.

mod aligned;
mod batch;
mod dense;
mod enclosure;
mod exact;
mod flat;
mod heaviest;
mod kernel;
mod layered;
mod lazy;
#[cfg(test)]
mod lazy_tests;
mod lockstep;
mod panels;
mod pushed;
mod screened;
mod simd;
mod sparse;
mod stepper;
mod tables;
#[cfg(test)]
mod tests;

pub use batch::{Batch, Slot};
pub use dense::{DenseModel, Direction};
pub use exact::{CommonUnit, ExactModel, ExactTable, ExactVector};
pub use kernel::dot;
pub use lazy::LazyModel;
pub use panels::{Panels, Sieve};
pub use pushed::{DirectedArcs, PushedArc, PushedModel, SparseVector, Workspace};
pub use screened::{Screened, longest};
pub use simd::vectorised;
pub use sparse::{Intervals, SparseModel, SparseScratch};
pub use stepper::{HalfVector, Image, Stepper};
pub use tables::{Blocks, CACHED_STATES, Tables, words_up_to};

use std::sync::Arc;

/// The way in which a search weighs its words. The results are approximate and carry no error bound.
pub enum Evaluator {
    /// Multiplies precomputed dense matrices of doubles, a block of symbols at a time.
    Dense(Tables),
    /// Follows only the transitions that exist.
    Sparse(Arc<PushedModel>),
    /// Computes each weight exactly and rounds it at the end, so that cancellation cannot spoil it.
    Exact(ExactTable),
}

/// The buffers that `Evaluator::weigh` reuses between calls. Each thread needs its own.
#[derive(Default)]
pub struct Scratch {
    dense: Vec<f64>,
    lockstep: lockstep::Lockstep,
    sparse: Workspace,
}

impl Evaluator {
    /// Weighs the words in `slots`, and stores the results in `batch.weights`.
    pub fn weigh(&self, batch: &mut Batch, slots: &[Slot], scratch: &mut Scratch) {
        match self {
            Self::Dense(tables) if tables.states > CACHED_STATES => {
                scratch.lockstep.weigh(tables, batch, slots)
            }
            Self::Dense(tables) => tables.weigh(batch, slots, &mut scratch.dense),
            Self::Sparse(model) => {
                batch.weigh_each(slots, |word| model.weigh(word, &mut scratch.sparse).into())
            }
            Self::Exact(table) => batch.weigh_each(slots, |word| table.weigh(word).into()),
        }
    }
}
