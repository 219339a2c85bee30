//! The trusted part of the prover: all that `optimal`, `unreachable` and `unbounded` depend on.
//!
//! Only this module proves a `Bound` or a `Pump`, and a `Claim` derives its `Verdict` from those and from exactly
//! weighed words. The module imports no heuristic and draws no random number. Shapes, mixtures, groups and cycles are
//! proposed by `strategy`, and are checked here, so that a bad proposal should give a weak bound and never a false one.
//! `docs/proof.md` gives the argument.
//!
//! A *score* is what the question maximises, and a *ceiling* is an upper bound on the scores of some words. A
//! *rounding* is a relative error of 2⁻⁵³: `x.up(n)` lies above every number within `n` roundings of `x`, so `x.up(1)`
//! covers the one operation that gave `x`. The *size* of a number is its absolute value.

pub mod best_first;
mod bound;
mod claim;
pub mod completions;
mod effort;
pub mod enumeration;
pub mod euclidean;
pub mod every_word;
mod findings;
pub mod meet;
pub mod pump;
mod rounding;
mod state;
mod tail;
#[cfg(test)]
mod tests;
pub mod zero;

pub use bound::{Bound, WordSet};
pub use claim::{Answer, Claim, Criterion, Status, Ties, Verdict};
pub use effort::Effort;
pub use findings::{Attempt, Findings, LengthBest, Observer, Unobserved};
pub use pump::Pump;
pub use state::ProofState;
pub use tail::Tail;
