//! The time budget while files are read, when there is no result yet that could be lost.

use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender, bounded};

use super::{Status, console};

/// A file that is read this soon after the budget's end still gets its first words and bound.
const GRACE: Duration = Duration::from_millis(500);

/// Ends the program unless it is dropped in time. That also covers a pipe that never delivers.
pub struct Alarm {
    _armed: Sender<()>,
}

impl Alarm {
    pub fn for_reading(budget: Duration) -> Self {
        let (armed, disarmed) = bounded(0);
        std::thread::spawn(move || {
            if disarmed.recv_timeout(budget + GRACE) == Err(RecvTimeoutError::Timeout) {
                console::say("error", "the time ran out while the input was being read; raise --time");
                std::process::exit(Status::Undecided as i32);
            }
        });
        Self { _armed: armed }
    }
}
