//! The time budget while files are read and the question is prepared, when there is no result yet that could
//! be lost.

use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender, bounded};

use super::{Status, console};
use crate::budget::Budget;

/// A file that is read this soon after the budget's end still gets its first words and bound.
const GRACE: Duration = Duration::from_millis(500);

/// Ends the program unless it is dropped in time. That also covers a pipe that never delivers.
pub struct Alarm {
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
                crate::network::end_all();
                std::process::exit(Status::Undecided as i32);
            }
        });
        Some(Self { _armed: armed })
    }
}
