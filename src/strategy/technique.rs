//! What the schedule needs to know of a way to find or to prove words.

use crate::budget::Stop;
use crate::problem::SeriesProblem;

/// The least work that an attempt is worth making for: about half a millisecond.
const SHORTEST_ATTEMPT: u64 = 500_000;

/// What a technique expects of its first attempt.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// The work that the attempt will probably take.
    pub work: u64,
    /// The work that it may take.
    pub allowance: u64,
    /// Multiplies `work` when techniques are compared. It is 1 for a technique that is likely to succeed.
    pub cost_factor: f64,
}

impl Estimate {
    /// Describes a promising technique that needs the work `setup` before it can show anything.
    pub fn of(setup: u64) -> Self {
        let work = setup.saturating_add(SHORTEST_ATTEMPT);
        Self { work, allowance: work.saturating_mul(2), cost_factor: 1.0 }
    }

    /// Describes a technique whose work is unknown, and whose first attempt gets `allowance`.
    pub fn allowing(allowance: u64) -> Self {
        Self { work: allowance, allowance, cost_factor: 1.0 }
    }

    pub fn with_cost_factor(self, cost_factor: f64) -> Self {
        Self { cost_factor, ..self }
    }
}

/// A way to find words or to prove bounds, which can be tried again with more work.
///
/// `Proof` is what it works on: a `ProofState` for one range of lengths, or an `UnlimitedProof` for words of any
/// length.
pub trait Technique<Proof> {
    /// The name that the result and `--verbose` show.
    fn name(&self) -> &'static str;

    /// Returns whether the technique gives bounds. If it does not, the schedule judges it by the words that it finds.
    fn proves(&self) -> bool {
        true
    }

    /// Estimates the first attempt, or returns `None` if the technique cannot help with this problem.
    fn estimate(&self, problem: &SeriesProblem) -> Option<Estimate>;

    /// Works within the proof's present allowance; `round` counts its earlier attempts that ran out of work. `Ok`
    /// means that more work would not help it with the present ranks.
    fn attempt(&mut self, proof: &mut Proof, round: u32) -> Result<(), Stop>;
}

/// The techniques that a schedule chooses from.
pub type Techniques<'a, Proof> = Vec<Box<dyn Technique<Proof> + 'a>>;
