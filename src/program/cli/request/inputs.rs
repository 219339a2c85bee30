//! Reading the files and starting the commands of a request.

use std::path::{Path, PathBuf};

use super::{ProblemArgs, RequestArgs};
use crate::blackbox::{BlackBoxOptions, FirstBatch, USUAL_QUERIES};
use crate::budget::{Budget, Clock};
use crate::format::Input;
use crate::program::cli::alarm::Alarm;
use crate::program::cli::{Failure, command};
use crate::program::report::Inputs;
use crate::program::signals;
use crate::solver::{Method, Mode};

impl RequestArgs {
    /// Whether `--time` also limits the steps before the search. On the screen, a command may take longer to start than
    /// the search may run.
    pub(super) fn times_preparation(&self, mode: Mode) -> bool {
        mode == Mode::Batch || (self.network.command.is_none() && self.problem.against_command.is_none())
    }

    /// Returns the caches of `--command` and of `--against-command`. If there are two, the second has a name of its
    /// own.
    pub(super) fn caches(&self) -> [Option<PathBuf>; 2] {
        let first = self.network.cache.clone().filter(|_| self.network.command.is_some());
        let second = match &first {
            Some(first) => Some(first.with_added_extension("against")),
            None => self.network.cache.clone(),
        };
        [first, second.filter(|_| self.problem.against_command.is_some())]
    }

    /// Reads the files and starts the commands. Files come first, because an error in one shows sooner than a command
    /// starts. `file` is `None` if the model is a command.
    pub(super) fn inputs(&self, file: Option<&Path>, mode: Mode, budget: &Budget) -> Result<Inputs, Failure> {
        let ProblemArgs { against, against_format, against_command, .. } = &self.problem;
        let alarm = Alarm::new(budget, "the input was being read");
        let (model, other) = match (file, against) {
            (Some(file), Some(other)) => self.input.load_pair(file, other, *against_format)?.map(Some).into(),
            (Some(file), None) => (Some(Input::load(file, &self.input.options()?)?.into()), None),
            (None, other) => {
                self.input.refuse_file_options()?;
                let options = self.input.other_options(*against_format)?;
                (
                    None,
                    other.as_deref().map(|other| Input::load(other, &options)).transpose()?.map(Into::into),
                )
            }
        };
        drop(alarm);
        let is_endless =
            mode == Mode::Batch && self.search.time.is_none() && self.search.generations.is_none();
        let mut options = self.network.command_options(is_endless.then_some(USUAL_QUERIES));
        if mode == Mode::Batch && self.search.method == Some(Method::Exhaustive) {
            options.first_batch = FirstBatch::AllWords;
        }
        let starting = match self.times_preparation(mode) {
            true => budget.clone(),
            false => Budget::new(Clock::new(None).also_stopped_when(signals::is_ending), budget.memory),
        };
        let start =
            |command: &str, options| command::start(command, options, &starting).map(Input::of_command);
        let mut model = match model {
            Some(model) => model,
            None => start(self.network.command.as_deref().unwrap_or_default(), options.clone())?,
        };
        let [_, cache] = self.caches();
        let start = |command: &str| start(command, BlackBoxOptions { cache, ..options });
        let mut against = against_command.as_deref().map(start).transpose()?.or(other);
        match &mut against {
            Some(other) if model.source.black_box().or(other.source.black_box()).is_some() => {
                model.learn_symbols(other, false)?;
                other.learn_symbols(&model, false)?;
            }
            _ if model.source.black_box().is_none() => self.network.refuse_command_options()?,
            _ => {}
        }
        Ok(Inputs { model, against, read_options: self.input.flags(*against_format) })
    }
}
