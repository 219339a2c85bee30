//! The public methods of the handle to a running search.

use std::fmt::{self, Display};
use std::time::Duration;

use crossbeam_channel::bounded;

use super::{Error, Solution, WeigherError};
use crate::automaton::Word;
use crate::problem::Problem;
use crate::search::ga::{PARAMETERS, Parameter};
use crate::setting::{RequestError, Setting};
use crate::solver::{Instruction, RunningSearch, Snapshot};
use crate::text::quoted;

/// Reads the name and the value of a parameter as the program reads its flag.
pub fn parsed_parameter(name: &str, value: &str) -> Result<(Parameter, f64), RequestError> {
    let Some(description) = PARAMETERS.iter().find(|description| description.flag == name) else {
        let names = PARAMETERS.each_ref().map(|description| description.flag).join(", ");
        let message = format!("there is no parameter {}; choose from {names}", quoted(name)).into();
        return Err(RequestError { setting: None, message });
    };
    let setting = description.parameter.setting();
    Ok((
        description.parameter,
        description.parse(value).map_err(|reason| setting.refusal(format!(" {reason}")))?,
    ))
}

/// Reads a whole word that must be one of the problem's, and returns what follows its prefix.
pub fn parsed_word(problem: &Problem, text: &str) -> Result<Word, RequestError> {
    let refusal = |reason: String| Setting::Words.blamed(format!("the word {}: {reason}", quoted(text)));
    let word = problem.alphabet().parse(text).map_err(|error| refusal(error.to_string()))?;
    let rest = problem
        .admitted(&word)
        .ok_or_else(|| refusal("it does not fit the prefix, the pattern or the lengths".into()));
    rest.map(Word::from)
}

impl fmt::Debug for RunningSearch {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("RunningSearch")
            .field("is_paused", &self.controls.is_paused())
            .finish_non_exhaustive()
    }
}

impl RunningSearch {
    /// The snapshots of the search as they come, about five a second and one after each instruction. It ends after the
    /// last, whose phase is [`Phase::Finished`](crate::Phase::Finished). A snapshot that is not taken in time gives way
    /// to the next, so a slow reader never slows the search. A paused search sends none, so the iterator then blocks.
    pub fn snapshots(&self) -> impl Iterator<Item = Snapshot> + Send + use<> {
        self.snapshots.clone().into_iter()
    }

    /// The next snapshot, or `None` if none comes within `patience` or the last has been taken.
    pub fn next_snapshot(&self, patience: Duration) -> Option<Snapshot> {
        self.snapshots.recv_timeout(patience).ok()
    }

    /// Pauses the search and its clock.
    pub fn pause(&self) {
        self.tell(Instruction::Pause);
    }

    /// Lets a paused search go on.
    pub fn resume(&self) {
        self.tell(Instruction::Resume);
    }

    /// Pauses the search, and has it run one generation.
    pub fn step(&self) {
        self.tell(Instruction::Step);
    }

    /// Changes a parameter of the genetic algorithm from the next generation on, as
    /// [`Search::parameter`](crate::Search::parameter) sets it.
    ///
    /// # Errors
    /// When the name is unknown, or the value is out of range or does not fit the search. The search goes on unchanged.
    pub fn set_parameter(&self, name: &str, value: impl Display) -> Result<(), Error> {
        let (parameter, value) = parsed_parameter(name, &value.to_string())?;
        Ok(self.send(
            self.controls.changing(|config| config.parameters = config.parameters.with(parameter, value)),
        )?)
    }

    /// Weighs these words, and puts them in every population.
    ///
    /// # Errors
    /// When a word is not one that the search is about. None is injected then.
    pub fn inject(&self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<(), Error> {
        let problem = self.controls.problem();
        let words: Result<_, _> =
            words.into_iter().map(|text| parsed_word(&problem, text.as_ref())).collect();
        Ok(self.send(Instruction::Inject(words?))?)
    }

    /// The solution so far, with exact weights, once all earlier instructions are carried out. It is `None` if the
    /// search has ended, and [`RunningSearch::join`] then has the solution.
    pub fn report(&self) -> Option<Solution> {
        let (sender, outcome) = bounded(1);
        self.tell(Instruction::Report(Box::new(move |outcome| _ = sender.send(outcome))));
        outcome.recv().ok().as_ref().map(Solution::of)
    }

    /// Ends the search now, and returns what it has found.
    ///
    /// # Errors
    /// When a weigher has failed.
    pub fn stop(self) -> Result<Solution, Error> {
        self.tell(Instruction::Stop);
        self.join()
    }

    /// Waits for the search to end by itself. One that is paused is resumed. A panic of a weigher becomes the caller's.
    ///
    /// # Errors
    /// When a weigher has failed.
    pub fn join(self) -> Result<Solution, Error> {
        if self.controls.is_paused() {
            self.resume();
        }
        let outcome = self.into_outcome();
        let solution = Solution::of(&outcome);
        match outcome.problem.fault() {
            Some(fault) => Err(WeigherError::new(fault, Some(solution)).into()),
            None => Ok(solution),
        }
    }
}
