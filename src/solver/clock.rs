//! The clock of a search, which stops when it is paused, and the gate at which workers then wait.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

pub use crate::network::lock;

struct ClockState {
    /// Since when the clock runs, unless it is paused.
    since: Option<Instant>,
    before: Duration,
    is_stopped: bool,
}

pub struct Clock {
    state: Mutex<ClockState>,
    changed: Condvar,
    limit: Option<Duration>,
}

impl ClockState {
    fn elapsed(&self) -> Duration {
        self.before + self.since.map_or(Duration::ZERO, |since| since.elapsed())
    }
}

impl Clock {
    pub fn new(head_start: Duration, limit: Option<Duration>) -> Self {
        let state = ClockState { since: Some(Instant::now()), before: head_start, is_stopped: false };
        Self { state: Mutex::new(state), changed: Condvar::new(), limit }
    }

    pub fn elapsed(&self) -> Duration {
        lock(&self.state).elapsed()
    }

    pub fn remaining(&self) -> Option<Duration> {
        self.limit.map(|limit| limit.saturating_sub(self.elapsed()))
    }

    pub fn limit(&self) -> Option<Duration> {
        self.limit
    }

    pub fn is_stopped(&self) -> bool {
        lock(&self.state).is_stopped
    }

    pub fn is_over(&self) -> bool {
        self.is_stopped() || self.remaining() == Some(Duration::ZERO)
    }

    pub fn set_running(&self, running: bool) {
        let mut state = lock(&self.state);
        (state.before, state.since) = (state.elapsed(), running.then(Instant::now));
        self.changed.notify_all();
    }

    pub fn rewind(&self) {
        let mut state = lock(&self.state);
        (state.before, state.since) = (Duration::ZERO, state.since.map(|_| Instant::now()));
    }

    pub fn stop(&self) {
        lock(&self.state).is_stopped = true;
        self.changed.notify_all();
    }

    /// Makes waiting workers look at `is_cancelled` again.
    pub fn wake(&self) {
        drop(lock(&self.state));
        self.changed.notify_all();
    }

    /// Blocks while paused, and says whether to go on.
    pub fn pass(&self, is_cancelled: impl Fn() -> bool) -> bool {
        let waits = |state: &mut ClockState| state.since.is_none() && !state.is_stopped && !is_cancelled();
        !self.changed.wait_while(lock(&self.state), waits).unwrap_or_else(PoisonError::into_inner).is_stopped
            && !is_cancelled()
    }
}
