//! What a run may spend: time, memory and work. Every stage is handed a `Budget`, or a share of one.
//!
//! Work is counted in units of about a nanosecond, but without a clock, so that a run which is limited by work alone
//! repeats exactly.

mod clock;
pub mod cost;
mod retries;

pub use clock::{Clock, lock};
pub use retries::{GROWTH, Retry, in_turn, retry_with_growing_allowances};

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

/// The bytes that a run may hold unless the user says otherwise.
pub const USUAL_MEMORY: usize = 2_000_000_000;
/// The least memory that a user may allow. A smaller number is more likely a missing unit.
pub const LEAST_MEMORY: usize = 1_000_000;
/// An allowance of work that no run can spend.
pub const UNLIMITED: u64 = u64::MAX;
/// The work between two looks at the clock.
const WORK_BETWEEN_LOOKS: u64 = 100_000;

/// Says whether to give up. Inner loops and waits get this in the place of a budget, as they count nothing.
pub type Halt<'a> = &'a (dyn Fn() -> bool + Sync);

/// Counts work as it is done, and fails if the work must stop. Code that knows no budget gets this in its place.
pub type Spend<'a> = &'a mut dyn FnMut(usize) -> Result<(), Stop>;

/// Why a piece of work ended before it was done.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    /// No more work is wanted: the time is over, an outer allowance is spent, or the question is answered.
    Halted,
    /// Its own allowance is spent. It may succeed with a larger one.
    OverAllowance,
    /// It cannot succeed: the memory does not suffice, or the automaton does not suit it.
    Unsuited,
}

/// What the time limit means for a worker.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AtTimeLimit {
    End,
    /// The owner of the clock pauses it, and may restart it. Screens do that.
    Wait,
}

/// The count of one worker's work, which all its nested allowances share. Only that worker adds to it.
#[derive(Default)]
struct Meter {
    spent: AtomicU64,
    /// The count at which the clock is looked at next.
    next_look: AtomicU64,
    is_cancelled: AtomicBool,
}

/// A clock, an amount of memory and an allowance of work. Copies share the clock and the count of work.
#[derive(Clone)]
pub struct Budget {
    clock: Arc<Clock>,
    at_time_limit: AtTimeLimit,
    /// The end of a stage that has only a share of the time.
    deadline: Option<Instant>,
    /// The bytes that whoever has this budget may hold.
    pub memory: usize,
    meter: Arc<Meter>,
    /// The count of work at which this budget's own allowance is spent.
    own_limit: u64,
    /// The count at which the first of the allowances that it was taken from is spent.
    outer_limit: u64,
}

impl Default for Budget {
    /// No limit on time or work, and the usual memory.
    fn default() -> Self {
        Self::new(Clock::new(None), USUAL_MEMORY)
    }
}

impl Budget {
    pub fn new(clock: Clock, memory: usize) -> Self {
        Self {
            clock: clock.into(),
            at_time_limit: AtTimeLimit::End,
            deadline: None,
            memory,
            meter: Arc::default(),
            own_limit: UNLIMITED,
            outer_limit: UNLIMITED,
        }
    }

    pub fn clock(&self) -> &Clock {
        &self.clock
    }

    /// Returns a budget on the same clock for another thread, which counts its own work and can be cancelled alone.
    pub fn for_worker(&self, work: u64, at_time_limit: AtTimeLimit) -> Self {
        Self { meter: Arc::default(), at_time_limit, own_limit: UNLIMITED, outer_limit: work, ..self.clone() }
    }

    /// Returns a budget for a part of the work. What that spends also counts against this one.
    pub fn with_allowance(&self, work: u64) -> Self {
        let own_limit = self.spent().saturating_add(work);
        Self { own_limit, outer_limit: self.outer_limit.min(self.own_limit), ..self.clone() }
    }

    /// Returns a budget that is over after one part in `parts` of the remaining time, and after `longest` at the
    /// latest.
    pub fn with_share_of_time(&self, parts: u32, longest: Option<Duration>) -> Self {
        let time = self.clock.remaining().map(|left| left / parts).into_iter().chain(longest).min();
        Self { deadline: time.map(|time| Instant::now() + time), ..self.clone() }
    }

    /// Whether the run has been stopped, the worker cancelled, or the time is over. It never waits.
    pub fn is_over(&self) -> bool {
        self.meter.is_cancelled.load(Relaxed)
            || self.clock.is_stopped()
            || (self.at_time_limit == AtTimeLimit::End && self.clock.remaining() == Some(Duration::ZERO))
            || self.deadline.is_some_and(|deadline| Instant::now() > deadline)
    }

    /// Ends the worker that has this budget, even if it is waiting at a paused clock.
    pub fn cancel(&self) {
        self.meter.is_cancelled.store(true, Relaxed);
        self.clock.wake();
    }

    /// The work that this budget's worker has done so far.
    pub fn spent(&self) -> u64 {
        self.meter.spent.load(Relaxed)
    }

    /// Blocks while the clock is paused, unless the worker is cancelled.
    pub fn wait_while_paused(&self) {
        self.clock.wait_while_paused(|| self.meter.is_cancelled.load(Relaxed));
    }

    /// Counts `work`, and says whether to go on. It waits while the clock is paused.
    pub fn spend(&self, work: u64) -> Result<(), Stop> {
        let spent = self.spent().saturating_add(work);
        self.meter.spent.store(spent, Relaxed);
        if spent >= self.meter.next_look.load(Relaxed) {
            self.wait_while_paused();
            if self.is_over() {
                return Err(Stop::Halted);
            }
            self.meter.next_look.store(spent.saturating_add(WORK_BETWEEN_LOOKS), Relaxed);
        }
        match spent {
            _ if spent > self.outer_limit => Err(Stop::Halted),
            _ if spent > self.own_limit => Err(Stop::OverAllowance),
            _ => Ok(()),
        }
    }

    /// The work that is left of this budget's own allowance.
    pub fn allowance(&self) -> u64 {
        self.own_limit.saturating_sub(self.spent())
    }

    /// The work that is left of the allowances that this budget was taken from.
    pub fn outer_allowance(&self) -> u64 {
        self.outer_limit.saturating_sub(self.spent())
    }

    pub fn set_allowance(&mut self, work: u64) {
        self.own_limit = self.spent().saturating_add(work);
    }

    /// Whether the allowance was `UNLIMITED`. No run can spend half of that.
    pub fn is_unlimited(&self) -> bool {
        self.allowance() > UNLIMITED / 2
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inner_allowance_asks_for_more_and_an_outer_one_halts() {
        let outer = Budget::default().with_allowance(100);
        let inner = outer.with_allowance(60);
        assert_eq!([inner.spend(60), inner.spend(1)], [Ok(()), Err(Stop::OverAllowance)]);
        assert_eq!(outer.allowance(), 39);
        assert_eq!(outer.with_allowance(60).spend(40), Err(Stop::Halted));
    }

    #[test]
    fn a_worker_is_cancelled_alone_even_at_a_paused_clock() {
        let run = Budget::new(Clock::new(Some(Duration::ZERO)), 0);
        let [cancelled, other] = [(); 2].map(|()| run.for_worker(UNLIMITED, AtTimeLimit::Wait));
        run.clock().set_paused(true);
        std::thread::scope(|scope| {
            let waiting = scope.spawn(|| cancelled.spend(1));
            cancelled.cancel();
            assert_eq!(waiting.join().unwrap(), Err(Stop::Halted));
        });
        assert!(run.is_over() && !other.is_over());
    }
}
