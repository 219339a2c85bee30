//! The screen: a live search to watch and steer.

mod background;
mod dialogs;
mod event;
mod field;
#[cfg(unix)]
mod job;
mod keys;
mod panels;
mod runtime;
mod state;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod update;

pub use runtime::watch;
pub use theme::{Colours, Look};

use std::sync::Arc;

use crate::format::ReadOptions;
use crate::problem::Problem;
use crate::report::Inputs;
use crate::solver::{Config, ConfigError, Outcome};

pub struct Launch {
    pub inputs: Inputs,
    pub problem: Arc<Problem>,
    pub config: Config,
    /// Shown until the first key.
    pub notes: Vec<String>,
    /// For files opened later.
    pub read_options: ReadOptions,
    pub look: Look,
    pub mouse: bool,
}

/// What is left to print once the terminal is given back.
pub struct Departure {
    /// Searches that the user replaced with another.
    pub earlier: Vec<(Outcome, Inputs)>,
    pub last: (Outcome, Inputs),
    pub was_signalled: bool,
    /// Exports that failed too late to be shown.
    pub faults: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum ScreenError {
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error("cannot use the terminal: {0}; `wfamax solve` needs none")]
    Terminal(#[from] std::io::Error),
}
