//! Enforces the time budget while files are read and the question is prepared. There is no result yet that could be
//! lost, so the program simply exits when the time runs out.

use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender, bounded};

use super::{Status, console};
use crate::budget::Budget;

/// The alarm waits this long after the budget's end, so that a file that is read only just too late still gets its
/// first words and bound.
const GRACE: Duration = Duration::from_millis(500);

/// A guard that ends the program unless it is dropped in time. It waits on a thread of its own, so it also ends a read
/// from a pipe that never delivers.
pub struct Alarm {
    /// Nothing is ever sent. Dropping this sender wakes the waiting thread, which then ends quietly.
    _armed: Sender<()>,
}

impl Alarm {
    /// Returns `None` if the budget has no time limit. `activity` completes "the time ran out while".
    pub fn new(budget: &Budget, activity: &'static str) -> Option<Self> {
        let remaining = budget.clock().remaining()?;
        let (armed, disarmed) = bounded(0);
        std::thread::spawn(move || {
            if disarmed.recv_timeout(remaining + GRACE) == Err(RecvTimeoutError::Timeout) {
                console::say("error", format!("the time ran out while {activity}; raise --time"));
                crate::blackbox::end_all();
                std::process::exit(Status::Undecided as i32);
            }
        });
        Some(Self { _armed: armed })
    }
}
