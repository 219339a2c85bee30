//! The clock of a run. It alone knows whether the run is paused. It stands still then, and workers wait at it.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Locks a mutex even if it is poisoned, since a panic elsewhere must not keep the results from being saved.
pub fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What changes as a clock is paused, resumed and stopped.
struct ClockState {
    /// When the clock was last started; `None` while it is paused or the run has finished.
    running_since: Option<Instant>,
    /// The time that it had counted by then.
    counted: Duration,
    /// Whether the clock stands because the run has finished. A run that is watched may go on after that.
    is_finished: bool,
    is_stopped: bool,
}

/// Counts the time of a run against its limit, and carries the request to stop. All threads of the run share it.
pub struct Clock {
    state: Mutex<ClockState>,
    changed: Condvar,
    limit: Option<Duration>,
    /// Tells of a request to stop that comes from outside, such as a signal.
    is_stopped_outside: fn() -> bool,
}

impl ClockState {
    fn set_running(&mut self, is_running: bool) {
        self.counted = self.elapsed();
        self.running_since = is_running.then(Instant::now);
    }

    fn elapsed(&self) -> Duration {
        self.counted + self.running_since.map_or(Duration::ZERO, |since| since.elapsed())
    }
}

impl Clock {
    /// Starts a clock at 0.
    pub fn new(limit: Option<Duration>) -> Self {
        let state = ClockState {
            running_since: Some(Instant::now()),
            counted: Duration::ZERO,
            is_finished: false,
            is_stopped: false,
        };
        Self { state: Mutex::new(state), changed: Condvar::new(), limit, is_stopped_outside: || false }
    }

    pub fn also_stopped_when(self, is_stopped_outside: fn() -> bool) -> Self {
        Self { is_stopped_outside, ..self }
    }

    pub fn elapsed(&self) -> Duration {
        lock(&self.state).elapsed()
    }

    pub fn set_elapsed(&self, elapsed: Duration) {
        let mut state = lock(&self.state);
        state.counted = elapsed;
        state.running_since = state.running_since.map(|_| Instant::now());
    }

    pub fn limit(&self) -> Option<Duration> {
        self.limit
    }

    pub fn remaining(&self) -> Option<Duration> {
        self.limit.map(|limit| limit.saturating_sub(self.elapsed()))
    }

    pub fn is_stopped(&self) -> bool {
        lock(&self.state).is_stopped || (self.is_stopped_outside)()
    }

    pub fn is_paused(&self) -> bool {
        let state = lock(&self.state);
        state.running_since.is_none() && !state.is_finished
    }

    /// Pauses or resumes the run. That does nothing once it has finished.
    pub fn set_paused(&self, is_paused: bool) {
        let mut state = lock(&self.state);
        if !state.is_finished {
            state.set_running(!is_paused);
            self.changed.notify_all();
        }
    }

    /// Holds the clock while the run has finished. It runs again if the run goes on, even if it was paused before.
    pub fn set_finished(&self, is_finished: bool) {
        let mut state = lock(&self.state);
        if std::mem::replace(&mut state.is_finished, is_finished) != is_finished {
            state.set_running(!is_finished);
            self.changed.notify_all();
        }
    }

    pub fn stop(&self) {
        lock(&self.state).is_stopped = true;
        self.changed.notify_all();
    }

    /// Makes the workers in `wait_while_paused` look at their `is_cancelled` again.
    pub(super) fn wake(&self) {
        // Taking the lock ensures that no worker is between its look and its wait.
        drop(lock(&self.state));
        self.changed.notify_all();
    }

    pub(super) fn wait_while_paused(&self, is_cancelled: impl Fn() -> bool) {
        let waits =
            |state: &mut ClockState| state.running_since.is_none() && !state.is_stopped && !is_cancelled();
        drop(self.changed.wait_while(lock(&self.state), waits));
    }
}
