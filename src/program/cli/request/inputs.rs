//! Reading the files and starting the commands of a request.

use std::path::{Path, PathBuf};

use super::{ProblemArgs, RequestArgs};
use crate::blackbox::{BlackBoxOptions, FirstBatch, USUAL_QUERIES};
use crate::budget::{Budget, Clock};
use crate::format::Input;
use crate::program::cli::alarm::Alarm;
use crate::program::cli::{Failure, command};
use crate::program::report::Inputs;
use crate::program::{regex_input, signals};
use crate::setting::Setting;
use crate::solver::{Method, Mode};

impl RequestArgs {
    /// Whether `--time` also limits the steps before the search. On the screen, a command may take longer to start than
    /// the search may run.
    pub(super) fn times_preparation(&self, mode: Mode) -> bool {
        mode == Mode::Batch || !self.commands().contains(&true)
    }

    /// Says for the model, and for what it is compared with, whether it is a command.
    pub(super) fn commands(&self) -> [bool; 2] {
        [&self.network.command, &self.problem.against_command].map(Option::is_some)
    }

    /// Returns the cache of each side that `is_asked`. If there are two, the second has a name of its own.
    pub(super) fn caches(&self, is_asked: [bool; 2]) -> [Option<PathBuf>; 2] {
        let first = self.network.cache.clone().filter(|_| is_asked[0]);
        let second = match &first {
            Some(first) => Some(first.with_added_extension("against")),
            None => self.network.cache.clone(),
        };
        [first, second.filter(|_| is_asked[1])]
    }

    /// Returns the options for each side that `is_asked`, and so is a black box.
    pub fn black_box_options(&self, is_asked: [bool; 2], mode: Mode) -> [BlackBoxOptions; 2] {
        let is_endless =
            mode == Mode::Batch && self.search.time.is_none() && self.search.generations.is_none();
        let mut options = self.network.command_options(is_endless.then_some(USUAL_QUERIES));
        if mode == Mode::Batch && self.search.method == Some(Method::Exhaustive) {
            options.first_batch = FirstBatch::AllWords;
        }
        self.caches(is_asked).map(|cache| BlackBoxOptions { cache, ..options.clone() })
    }

    /// Reads the files and starts the commands. Files come first, because an error in one shows sooner than a command
    /// starts. `file` is `None` if the model is a command.
    pub(super) fn inputs(&self, file: Option<&Path>, mode: Mode, budget: &Budget) -> Result<Inputs, Failure> {
        let ProblemArgs { against, against_format, against_command, .. } = &self.problem;
        let alarm = Alarm::new(budget, "the input was being read");
        let pattern = against.as_deref().and_then(regex_input::pattern_in);
        if pattern.is_some() && against_format.is_some() {
            return Err(Failure::Usage("--against-format is for a file, not for a pattern".into()));
        }
        let (model, other) = match (file, against.as_ref().filter(|_| pattern.is_none())) {
            (Some(file), Some(other)) => self.input.load_pair(file, other, *against_format)?.map(Some).into(),
            (Some(file), None) => (Some(Input::load(file, &self.input.options()?)?.into()), None),
            (None, other) => {
                self.input.refuse_file_options()?;
                let options = self.input.other_options(*against_format)?;
                (None, other.map(|other| Input::load(other, &options)).transpose()?.map(Into::into))
            }
        };
        drop(alarm);
        let [options, other_options] = self.black_box_options(self.commands(), mode);
        let starting = match self.times_preparation(mode) {
            true => budget.clone(),
            false => Budget::new(Clock::new(None).also_stopped_when(signals::is_ending), budget.memory),
        };
        let start =
            |command: &str, options| command::start(command, options, &starting).map(Input::of_command);
        let model = match model {
            Some(model) => model,
            None => start(self.network.command.as_deref().unwrap_or_default(), options)?,
        };
        let against = match (pattern, against_command) {
            (Some(pattern), _) => Some(
                regex_input::of_pattern(pattern, model.source.alphabet())
                    .map_err(Setting::Against.rejecting())?
                    .into(),
            ),
            (_, Some(command)) => Some(start(command, other_options)?),
            _ => other,
        };
        let mut inputs = Inputs { model, against, read_options: self.input.flags(*against_format) };
        if self.commands().contains(&true) {
            inputs.share_symbols()?;
        }
        Ok(inputs)
    }
}
