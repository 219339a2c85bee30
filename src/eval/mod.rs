//! Weights of words: float kernels, block tables, and exact arithmetic.

mod aligned;
mod batch;
mod dense;
mod exact;
mod flat;
mod interval;
mod kernel;
mod layered;
mod lockstep;
mod packed;
mod panels;
mod screened;
mod simd;
mod sparse;
mod stepper;
mod tables;
#[cfg(test)]
mod tests;
mod wide;

pub use batch::{Batch, Slot};
pub use dense::{DenseModel, Direction};
pub use exact::{CommonUnit, ExactModel, ExactTable, ExactVector};
pub use interval::Interval;
pub use kernel::dot;
pub use packed::Packed;
pub use panels::{Panels, Sieve};
pub use screened::{Screened, longest};
pub use simd::vectorised;
pub use sparse::{Intervals, SparseModel, SparseScratch};
pub use stepper::{HalfVector, Image, SparseStepper, Stepper};
pub use tables::{Blocks, CACHED_STATES, Tables, words_up_to};
pub use wide::{UNIT_ROUNDOFF, Wide, power_of_two};

use std::sync::Arc;

/// One way to weigh the words of a search.
pub enum Evaluator {
    Dense(Tables),
    Sparse(Arc<SparseModel>),
    Exact(ExactTable),
}

/// Working memory, one per thread.
#[derive(Default)]
pub struct Scratch {
    dense: Vec<f64>,
    lockstep: lockstep::Lockstep,
    sparse: SparseScratch,
}

impl Evaluator {
    /// Sets the weights of `slots`.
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
