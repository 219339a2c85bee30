//! The options that put a command in the place of a file.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;

use super::{Failure, values};
use crate::blackbox::{BlackBox, BlackBoxOptions};
use crate::budget::{Budget, Clock, USUAL_MEMORY};
use crate::program::signals;

// The options for an external command that weighs words, shared by the screen, `solve`, `eval` and `learn`.
#[derive(clap::Args)]
#[command(next_help_heading = "External model")]
pub struct CommandArgs {
    /// A program that weighs words, in the place of FILE
    ///
    /// It is split into words as a shell would split it, but no shell runs.
    #[arg(long, value_name = "CMD")]
    pub command: Option<String>,
    /// The most words to send to a command
    ///
    /// The default is 10000 for solve with no other budget, and 20000 for learn.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub queries: Option<u64>,
    /// Keep a command's answers in this file, across runs
    #[arg(long, value_name = "FILE")]
    pub cache: Option<PathBuf>,
    /// How long a command may take to start, or over one batch [default: 1min]
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    patience: Option<Duration>,
    /// The most words in one request [default: to suit the command's speed, and at most 4096]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    batch: Option<usize>,
    /// The standard deviation of an answer, as a share of its size; nothing is then proved
    #[arg(long, value_name = "R", value_parser = values::share, allow_hyphen_values = true)]
    noise: Option<f64>,
}

impl CommandArgs {
    /// Returns the options for starting a command. `usual_queries` is the budget if `--queries` is not given.
    pub fn command_options(&self, usual_queries: Option<u64>) -> BlackBoxOptions {
        let usual = BlackBoxOptions::default();
        BlackBoxOptions {
            queries: self.queries.or(usual_queries),
            cache: self.cache.clone(),
            patience: self.patience.unwrap_or(usual.patience),
            batch: self.batch,
            noise: self.noise.unwrap_or(usual.noise),
            ..usual
        }
    }

    /// Fails if an option that needs a command was given. A run that has no command calls this.
    pub fn refuse_command_options(&self) -> Result<(), Failure> {
        let options = [
            ("--queries", self.queries.is_some()),
            ("--cache", self.cache.is_some()),
            ("--patience", self.patience.is_some()),
            ("--batch", self.batch.is_some()),
            ("--noise", self.noise.is_some()),
        ];
        match options.into_iter().find(|(_, is_given)| *is_given) {
            Some((flag, _)) => Err(Failure::Usage(format!("{flag} is for a command; add --command"))),
            None => Ok(()),
        }
    }
}

/// Returns a budget that only a signal ends, for a subcommand that has no option for time or memory.
pub fn budget_until_signal() -> Budget {
    Budget::new(Clock::new(None).also_stopped_when(signals::is_ending), USUAL_MEMORY)
}

/// Starts `command`. Signal handlers are installed first, so that a signal does not leave the command running.
pub fn start(command: &str, options: BlackBoxOptions, budget: &Budget) -> Result<Arc<BlackBox>, Failure> {
    signals::install_handlers().map_err(Failure::Signals)?;
    Ok(Arc::new(BlackBox::of_command(command, options, budget)?))
}
