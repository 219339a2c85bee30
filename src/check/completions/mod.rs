//! Bounds on all the ways to finish a prefix. Best-first search and the guided beam take any of them.

mod dominance;
mod gram;
mod intervals;
mod squares;

pub use dominance::{Assignment, Candidates, Dominance};
pub(super) use gram::Gram;
pub use intervals::{StateIntervals, bound_by_norms};
pub(super) use intervals::{step_back, stops};
pub use squares::Squares;

use crate::automaton::Symbol;
use crate::eval::{Interval, Wide};
use crate::problem::Place;

/// Keeps other modules from implementing `Completions`, whose intervals best-first search trusts.
mod sealed {
    /// Marks the bounds of this module.
    pub trait Sealed {}
}

impl sealed::Sealed for Dominance<'_> {}
impl sealed::Sealed for StateIntervals<'_> {}
impl sealed::Sealed for Squares<'_> {}

/// Takes a prefix one symbol longer: that symbol, its place, the weights of all its words, and a way to get its vector.
pub type Visit<'v, V> = &'v mut dyn FnMut(Symbol, Place, Interval, &dyn Fn() -> V);

/// Every interval holds the true weights, rounding included.
pub trait Completions: sealed::Sealed {
    /// What is kept of a prefix.
    type Vector;

    /// The empty prefix, and the weights of all words.
    fn root(&self) -> (Interval, Self::Vector);

    /// The weight of a prefix as a whole word.
    fn whole(&self, place: Place, vector: &Self::Vector) -> Interval;

    /// Visits the prefixes one symbol longer that some word has, and returns the work. Unless `wants_zeros`, it may pass over
    /// those whose words all weigh 0.
    fn extend(
        &self,
        place: Place,
        vector: &Self::Vector,
        wants_zeros: bool,
        visit: Visit<Self::Vector>,
    ) -> usize;

    /// What a vector holds on the heap.
    fn bytes_of(vector: &Self::Vector) -> usize;

    fn bytes(&self) -> usize;

    /// The intervals say nothing about words that score this or less.
    fn floor(&self) -> Wide {
        Wide::LOWEST
    }
}
