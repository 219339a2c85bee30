//! What the schedule needs to know of a way to find or to prove words.

use super::state::{ProofState, Stop};
use crate::problem::Problem;

/// The least work worth a turn: about half a millisecond.
const SHORTEST_TURN: u64 = 500_000;

/// What a technique expects of its first attempt. Each later one gets four times as much.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// What it will take.
    pub work: u64,
    /// What it may take.
    pub allowance: u64,
    /// How many times cheaper than a promising technique it must be, to go first.
    pub cost_factor: f64,
}

impl Estimate {
    /// For a promising technique that needs `setup` before it can show anything.
    pub fn of(setup: u64) -> Self {
        let work = setup.saturating_add(SHORTEST_TURN);
        Self { work, allowance: work.saturating_mul(2), cost_factor: 1.0 }
    }

    pub fn with_cost_factor(self, cost_factor: f64) -> Self {
        Self { cost_factor, ..self }
    }
}

pub trait Technique<'a> {
    /// As the result and `--verbose` call it.
    fn name(&self) -> &'static str;

    /// Whether it gives bounds. One that only finds words is judged by those.
    fn proves(&self) -> bool {
        true
    }

    /// `None` if it cannot help with this problem.
    fn estimate(&self, problem: &Problem) -> Option<Estimate>;

    /// Works within the ledger's allowance. `Ok` means that more work would not help it with these ranks.
    fn attempt(&mut self, proof: &mut ProofState<'a>, round: u32) -> Result<(), Stop>;
}
