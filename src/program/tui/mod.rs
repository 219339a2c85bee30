//! The screen: a live search to watch and steer.
//!
//! The loop in `runtime` passes each `Event` to the state, `App`, which changes itself and returns `Effect`s. The loop
//! carries those out, and `panels` draws the state. The state touches neither the terminal nor the solver, so tests can
//! drive it without a terminal.

mod autosave;
mod background;
mod dialogs;
pub mod event;
mod field;
mod host;
#[cfg(unix)]
mod job;
mod keys;
mod panels;
mod runtime;
mod state;
mod switching;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod tuning;
mod update;

pub use host::{Host, Program};
pub use runtime::watch;
pub use theme::{Colours, Look};

use std::path::PathBuf;
use std::sync::Arc;

use crate::format::ReadOptions;
use crate::problem::Problem;
use crate::program::flags::with_flags;
use crate::program::report::Inputs;
use crate::setting::RequestError;
use crate::solver::{Config, Outcome};

/// What the screen needs to start its first search. `problem` must have been built from `inputs`.
pub struct Launch {
    pub inputs: Inputs,
    pub problem: Arc<Problem>,
    pub config: Config,
    /// These warnings are shown until the first key is pressed.
    pub notes: Vec<String>,
    /// Files that the user opens on the screen are read with these options.
    pub read_options: ReadOptions,
    /// This regular file is kept up to date with the result.
    pub output: Option<PathBuf>,
    pub look: Look,
    /// The screen captures the mouse from the start if this is set.
    pub mouse: bool,
}

/// The results of a run of the screen, which the caller prints once the terminal is restored.
pub struct Departure {
    /// These are the searches that the user replaced with another, oldest first.
    pub earlier: Vec<(Outcome, Inputs)>,
    /// This is the search that was on the screen at the end.
    pub last: (Outcome, Inputs),
    /// This is set if a signal or a closed terminal ended the screen, and not a key.
    pub was_signalled: bool,
    /// These are the messages of exports that failed too late to be shown on the screen.
    pub faults: Vec<String>,
}

/// Why the screen gave no result.
#[derive(Debug, thiserror::Error)]
pub enum ScreenError {
    #[error("{}", with_flags(&.0.message))]
    Config(#[from] RequestError),
    #[error("cannot use the terminal: {0}; `wfamax solve` needs none")]
    Terminal(#[from] std::io::Error),
    #[error("a thread of the screen has panicked")]
    Panicked,
}
