//! The trusted part of the prover: all that `optimal` and `unreachable` depend on. `docs/proof.md` gives the argument.
//!
//! A `Claim` holds what is known about a set of words, and alone derives the `Verdict`.

mod bound;
mod claim;

pub use bound::{Bound, WordSet};
pub use claim::{Answer, Claim, Criterion, Pump, Status, Ties, Verdict};
