//! Bounds on all the ways to finish a prefix. Best-first search and the guided beam take any of them.
//!
//! To add a bound, follow the sum of squares. `check/completions/squares.rs` has its inequalities, and a dozen lines in
//! `strategy/guided.rs` schedule it.
//!
//! 1. In a new module of `check/completions/`, implement `Completions`, and list the type as `Sealed` in `mod.rs`
//!    there. For each prefix it gives an interval that holds the weights of all words that start so, rounding included.
//!    Put no heuristic or random number there, and put its estimates of work in `budget/cost.rs`.
//! 2. In `strategy/guided.rs`, implement `SharedBound`, and list `BestFirstSearch` with it in `techniques` in
//!    `strategy/finite.rs`. A proof that is no best-first search implements `Technique` instead. The schedule needs no
//!    change.
//! 3. Add its `SEARCH_NAME` to `ALONE` in `strategy/tests.rs`, and list it beside `Squares` in `check/tests.rs`. Both
//!    compare it with brute force. Give its argument in `docs/proof.md`.
//! 4. A bound may serve `-k any` only if it holds for every length and also shows that long words fade towards 0. Then
//!    implement `AnyLength`, and list a `Technique` for it in `strategy/unlimited.rs`.

mod ceilings;
mod dominance;
mod gram;
mod intervals;
mod polytope;
mod rounded;
mod squares;

pub use ceilings::StateCeilings;
pub use dominance::{Assignment, Candidates, Dominance};
pub(super) use gram::Gram;
pub use intervals::{StateIntervals, bound_by_norms};
pub(super) use intervals::{step_back, stops};
pub use polytope::OpenPolytope;
pub use squares::Squares;

use crate::automaton::Symbol;
use crate::number::{Interval, Wide};
use crate::problem::Place;

/// Keeps other modules from implementing `Completions`, whose intervals best-first search trusts.
mod sealed {
    /// Marks the bounds of this module.
    pub trait Sealed {}
}

impl sealed::Sealed for ceilings::CeilingCompletions<'_> {}
impl sealed::Sealed for polytope::Polytope<'_> {}
impl sealed::Sealed for Dominance<'_> {}
impl sealed::Sealed for StateIntervals<'_> {}
impl sealed::Sealed for Squares<'_> {}

/// A callback for a prefix that is one symbol longer. It gets that symbol, the prefix's place, an interval for the
/// weights of all words that start with it, and a function that makes its vector.
pub type Visit<'v, V> = &'v mut dyn FnMut(Symbol, Place, Interval, &dyn Fn() -> V);

/// A way to bound the weights of all words that start with a given prefix. Every interval that it returns holds the
/// true weights, rounding included, of the words that score above `floor`.
pub trait Completions: sealed::Sealed {
    /// The form in which a prefix's vector is kept.
    type Vector;

    /// Returns an interval for the weights of all words, and the vector of the empty prefix.
    fn root(&self) -> (Interval, Self::Vector);

    /// Returns an interval for the weight of a prefix as a whole word.
    fn whole(&self, place: Place, vector: &Self::Vector) -> Interval;

    /// Visits each extension by one symbol that starts some word of the problem, and returns the work. Unless
    /// `wants_zeros`, it may pass over those whose words all weigh 0.
    fn extend(
        &self,
        place: Place,
        vector: &Self::Vector,
        wants_zeros: bool,
        visit: Visit<Self::Vector>,
    ) -> usize;

    /// Returns the bytes that a vector holds on the heap.
    fn bytes_of(vector: &Self::Vector) -> usize;

    /// Returns the bytes that the bound's own tables hold.
    fn bytes(&self) -> usize;

    /// Returns the score at or below which the intervals may miss a word.
    fn floor(&self) -> Wide {
        Wide::LOWEST
    }
}

/// A bound whose intervals hold the completions of every length, and which has shown that long words fade towards 0. A
/// supremum other than 0 is then the weight of some word.
pub trait AnyLength: Completions {}

impl AnyLength for ceilings::CeilingCompletions<'_> {}
impl AnyLength for polytope::Polytope<'_> {}
