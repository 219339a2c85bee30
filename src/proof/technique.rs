//! What the schedule needs to know of a way to find or to prove words.

use super::ledger::{Ledger, Stop};
use crate::problem::Problem;

/// The least work worth a turn: about half a millisecond.
const SHORTEST_TURN: u64 = 500_000;

/// What a technique expects of its first attempt. Each later one gets four times as much.
#[derive(Clone, Copy, Debug)]
pub struct Prospect {
    /// What it will take.
    pub work: u64,
    /// What it may take.
    pub allowance: u64,
    /// How many times cheaper than a promising technique it must be, to go first.
    pub doubt: f64,
}

impl Prospect {
    /// For a promising technique that needs `setup` before it can show anything.
    pub fn of(setup: u64) -> Self {
        let work = setup.saturating_add(SHORTEST_TURN);
        Self { work, allowance: work.saturating_mul(2), doubt: 1.0 }
    }

    pub fn doubted(self, doubt: f64) -> Self {
        Self { doubt, ..self }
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
    fn prospect(&self, problem: &Problem) -> Option<Prospect>;

    /// Works within the ledger's allowance. `Ok` means that more work would not help it with these ranks.
    fn attempt(&mut self, ledger: &mut Ledger<'a>, round: u32) -> Result<(), Stop>;
}
