//! The one loop that tries jobs again with growing allowances.
//!
//! Nobody knows in advance which way to a proof will work, or what it will cost. So each gets a small allowance first,
//! and `GROWTH` times more whenever it runs out. All attempts of a job together then cost at most a third more than
//! its last.

use super::{Stop, UNLIMITED};

/// What a job's allowance is multiplied by after an attempt that has spent it.
pub const GROWTH: u64 = 4;
/// A job is given up after this round, in which even the smallest allowance has grown to years.
const LAST_ROUND: u32 = 24;

/// A job, and how far its attempts have come.
pub struct Retry<J> {
    pub job: J,
    /// The number of its attempts that ran out of work.
    pub round: u32,
    /// The work that its next attempt may do.
    pub allowance: u64,
    /// Whether it is done, or more work would not help it.
    pub is_finished: bool,
}

impl<J> Retry<J> {
    pub fn new(job: J, allowance: u64) -> Self {
        Self { job, round: 0, allowance, is_finished: false }
    }
}

/// Attempts the unfinished job of the lowest `price`, the earliest among equals, until `is_done` or until all jobs are
/// finished. A job that returns `Stop::OverAllowance` comes up again. `Stop::Halted` ends the loop, and is passed on.
pub fn retry_with_growing_allowances<C, J>(
    context: &mut C,
    jobs: &mut [Retry<J>],
    is_done: impl Fn(&mut C) -> bool,
    price: impl Fn(&C, &Retry<J>) -> f64,
    attempt: impl Fn(&mut C, &mut Retry<J>) -> Result<(), Stop>,
) -> Result<(), Stop> {
    while !is_done(context) {
        let unfinished = jobs.iter_mut().filter(|retry| !retry.is_finished);
        let Some(retry) = unfinished.min_by(|a, b| price(context, a).total_cmp(&price(context, b))) else {
            break;
        };
        match attempt(context, retry) {
            Err(Stop::Halted) => return Err(Stop::Halted),
            Err(Stop::OverAllowance) if retry.round < LAST_ROUND => {
                retry.round += 1;
                retry.allowance = retry.allowance.saturating_mul(GROWTH).min(UNLIMITED / 4);
            }
            _ => retry.is_finished = true,
        }
    }
    Ok(())
}

/// The price that gives every job its next round before any gets a further one.
pub fn in_turn<C, J>(_: &C, retry: &Retry<J>) -> f64 {
    retry.round.into()
}
