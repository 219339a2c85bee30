//! Runs a search on its own threads and within its budgets. The caller sends it `Instruction`s, reads its `Snapshot`s, and
//! gets an `Outcome` in the end.

mod config;
mod driver;
mod heartbeat;
mod history;
mod inspect;
mod islands;
mod kind;
mod leaderboard;
mod prover;
mod publisher;
mod run;
mod shrinking;
mod snapshot;
#[cfg(test)]
mod tests;

pub use config::{Config, Method, Mode, Pace};
pub use history::{Change, History, Point};
pub use inspect::Inspection;
pub use kind::{inspect, usual_config};
pub use leaderboard::Row;
pub use run::OpenTask;
pub use shrinking::{Shrinking, shrink_on_request};
pub use snapshot::{Detail, Instruction, Outcome, Phase, Sample, Snapshot, StopReason};

use std::sync::atomic::Ordering;
use std::sync::{Arc, Weak};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

use crate::budget::{Budget, Clock};
use crate::problem::Problem;
use crate::setting::RequestError;
use heartbeat::Heartbeat;

/// A handle to a search that runs on its own thread.
pub struct Solver {
    /// The channel holds only the newest snapshot, so a slow reader never slows the search. It disconnects after the
    /// last one.
    pub snapshots: Receiver<Snapshot>,
    commands: Sender<Instruction>,
    budget: Budget,
    /// The reference is weak, so that the channel of snapshots disconnects when the solver ends.
    heartbeat: Weak<Heartbeat>,
    thread: JoinHandle<Outcome>,
}

impl Solver {
    /// Checks the configuration, and starts the search.
    pub fn start(problem: Arc<Problem>, mut config: Config) -> Result<Self, RequestError> {
        config.check(&problem)?;
        // A pattern or the whole element of a tensor train may leave only the empty word, which no population can hold.
        if !problem.language.has_nonempty_word() {
            config.method = Method::Exhaustive;
        }
        let budget = Budget::new(Clock::new(config.time_limit()), problem.memory);
        budget.clock().set_elapsed(config.time_spent);
        budget.clock().set_running(!matches!(config.mode, Mode::Live { paused: true, .. }));
        let (commands, orders) = unbounded();
        let (sender, snapshots) = bounded(1);
        let heartbeat = Arc::new(Heartbeat::new(sender, snapshots.clone()));
        let publisher = publisher::Publisher::new(heartbeat.clone());
        let (shared, weak_heartbeat) = (budget.clone(), Arc::downgrade(&heartbeat));
        let thread = std::thread::spawn(move || {
            driver::Driver::new(
                run::Run::new(run::SearchState::new(problem, config.into(), shared, heartbeat)),
                orders,
                publisher,
            )
            .drive()
        });
        Ok(Self { snapshots, commands, budget, heartbeat: weak_heartbeat, thread })
    }

    /// Sends a command, which is ignored if the solver has ended. `Instruction::Stop` also interrupts the work in progress.
    pub fn send(&self, command: Instruction) {
        if matches!(command, Instruction::Stop) {
            self.budget.clock().stop();
        }
        if let Some(heartbeat) = self.heartbeat.upgrade() {
            heartbeat.wants_pause.store(matches!(command, Instruction::Pause), Ordering::Relaxed);
        }
        let _ = self.commands.send(command);
    }

    /// Waits for the end, which a live search only reaches on `Instruction::Stop`.
    /// The solver's panic becomes the caller's.
    pub fn join(self) -> Outcome {
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
