//! Runs a search on its own threads and within its budgets.
//!
//! A front end holds a `RunningSearch` (in `handle`), sends it `Instruction`s, and reads its `Snapshot`s. On the other
//! end, `driver` loops: it asks `run` whether the search has ended, publishes a snapshot, and then carries out an
//! instruction or advances the islands. `kind` has what differs between a search of automata and one by queries.

mod config;
mod driver;
mod earlier;
mod handle;
mod heartbeat;
mod history;
mod idle;
mod inspect;
mod islands;
mod kind;
mod leaderboard;
mod outcome;
mod prover;
mod publisher;
mod run;
mod shrinking;
mod snapshot;
#[cfg(test)]
mod tests;
mod trials;

pub use config::{Choices, Config, Method, Mode, Pace};
pub use earlier::{EarlierWord, Resumed};
pub use handle::{Controls, Instruction, RunningSearch};
pub use history::{Change, History, Point};
pub use inspect::{Inspection, Position};
pub use kind::{inspect, trial_ground, usual_config};
pub use leaderboard::Row;
pub use outcome::Outcome;
pub use run::OpenTask;
pub use shrinking::{Shrinking, shrink_on_request};
pub use snapshot::{Detail, Phase, Sample, Snapshot, StopReason};
pub use trials::{Comparison, Contender, Difference, TRIAL_QUERIES, TrialGround};
