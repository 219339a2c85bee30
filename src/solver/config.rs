//! How a search is run.

use std::sync::Arc;
use std::time::Duration;

use super::earlier::{EarlierWord, Resumed};
use super::kind::{check_kind, check_tables, usual_config};
use super::prover::Prove;
use crate::limits;
use crate::problem::{Aim, MaxLength, Problem, Shard};
use crate::search::EvaluatorOptions;
use crate::search::ga::{Parameter, Parameters, Preset};
use crate::setting::{Message, RequestError, Setting, message};

/// The time limit of a batch run that has no other budget.
const USUAL_TIME: Duration = Duration::from_secs(10);
/// The time limit of an exhaustive batch run for which the user sets none.
const EXHAUSTIVE_TIME: Duration = Duration::from_secs(3600);

/// The way to search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// The genetic algorithm, the beam search and the prover together
    #[default]
    Auto,
    /// The genetic algorithm alone
    Ga,
    /// Uniformly random words
    Random,
    /// Every word
    Exhaustive,
}

/// How many generations a search runs each second. The pace changes timing, never the words found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pace {
    /// The rate must be at least 1.
    PerSecond(u32),
    /// The search runs as fast as it can.
    FlatOut,
}

impl Pace {
    /// The rates that `faster` and `slower` step through.
    const STEPS: [u32; 8] = [1, 2, 5, 10, 20, 50, 200, 1000];

    pub fn faster(self) -> Self {
        let Self::PerSecond(rate) = self else { return self };
        Self::STEPS.into_iter().find(|step| *step > rate).map_or(Self::FlatOut, Self::PerSecond)
    }

    pub fn slower(self) -> Self {
        let is_slower = |step: &u32| !matches!(self, Self::PerSecond(rate) if rate <= *step);
        Self::PerSecond(Self::STEPS.into_iter().rfind(is_slower).unwrap_or(1))
    }
}

/// Whether a search runs unattended, or is watched and steered on the screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    /// The search ends with the proof or the budget.
    Batch,
    /// The search lets the GA go on after the proof, and waits for instructions when it has finished.
    Live,
}

/// The method, budgets and options of a search. `check` says whether they suit a problem.
#[derive(Clone, Debug)]
pub struct Config {
    pub method: Method,
    pub mode: Mode,
    pub pace: Pace,
    /// Whether the search waits at generation 0. From then on, its clock knows whether it is paused.
    pub starts_paused: bool,
    pub parameters: Parameters,
    pub weighing: EvaluatorOptions,
    /// The number of best words wanted.
    pub top: usize,
    /// Whether near-copies of a better word are left out.
    pub distinct: bool,
    /// Whether the best word of every length is wanted too.
    pub each_length: bool,
    /// Whether the history of the populations is wanted, for a figure.
    pub wants_course: bool,
    /// Whether the result will give the weights as fractions, and not only rounded.
    pub wants_fractions: bool,
    pub time: Option<Duration>,
    pub generations: Option<u64>,
    /// Time already spent on reading the input, which counts against `time`.
    pub time_spent: Duration,
    pub seed: u64,
    pub threads: usize,
    /// The relative gap between a bound and a word's score that a proof may leave.
    pub tolerance: f64,
    /// The words from which the search goes on.
    pub earlier: Vec<EarlierWord>,
    /// The stored search whose chart and counts this one continues.
    pub resumed: Option<Arc<Resumed>>,
    /// Whether a budget of queries ends the run, so that it needs no default time limit.
    pub counts_queries: bool,
    /// The function that proves the question. Tests replace it with an unsound one.
    pub prove: Prove,
}

/// What the user has chosen of the settings whose defaults depend on each other and on the problem.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub preset: Preset,
    pub method: Option<Method>,
    /// The parameters that differ from the preset. A later value overrides an earlier one.
    pub parameters: Vec<(Parameter, f64)>,
    pub threads: Option<usize>,
}

impl Choices {
    /// Returns `rest` with these choices, and with what suits `problem` wherever there is none.
    pub fn applied_to(&self, rest: Config, problem: &Arc<Problem>) -> Config {
        let mut usual = usual_config(problem);
        if self.preset == Preset::Paper {
            (usual.method, usual.parameters, usual.threads) = (Method::Ga, Parameters::of(Preset::Paper), 1);
        }
        let set = |parameters: Parameters, &(parameter, value): &_| parameters.with(parameter, value);
        let mut config = Config {
            method: self.method.unwrap_or(usual.method),
            parameters: self.parameters.iter().fold(usual.parameters, set),
            threads: self.threads.unwrap_or(usual.threads),
            counts_queries: usual.counts_queries,
            ..rest
        };
        let has_population = self.parameters.iter().any(|(parameter, _)| *parameter == Parameter::Population);
        if self.preset == Preset::Default && !has_population {
            config.fit_population(problem.lengths.max);
        } else if self.threads.is_none() {
            config.fit_threads(problem.lengths.max);
        }
        config
    }
}

/// Returns the error for a `setting` that does not go with `other`.
fn clash(setting: Setting, other: impl Into<Message>, reason: &str) -> RequestError {
    setting.refusal(message![" does not go with ", other, ", ", reason])
}

impl Default for Config {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            mode: Mode::Batch,
            pace: Pace::FlatOut,
            starts_paused: false,
            parameters: Parameters::of(Preset::Default),
            weighing: EvaluatorOptions::default(),
            top: 10,
            distinct: false,
            each_length: false,
            wants_course: false,
            wants_fractions: true,
            time: None,
            generations: None,
            time_spent: Duration::ZERO,
            seed: 1,
            threads: std::thread::available_parallelism().map_or(1, usize::from).min(limits::THREADS),
            tolerance: 1e-9,
            earlier: Vec::new(),
            resumed: None,
            counts_queries: false,
            prove: crate::strategy::prove,
        }
    }
}

impl Config {
    pub fn check(&self, problem: &Arc<Problem>) -> Result<(), RequestError> {
        Setting::Top.check_between_one_and(limits::TOP, self.top)?;
        Setting::Threads.check_between_one_and(limits::THREADS, self.threads)?;
        if self.pace == Pace::PerSecond(0) {
            return Err(Setting::Pace.refusal(" must be at least 1"));
        }
        if !(0.0..=1.0).contains(&self.tolerance) {
            return Err(
                Setting::Tolerance.refusal(format!(" must be between 0 and 1, not {}", self.tolerance))
            );
        }
        if self.wants_course && self.islands() == 0 {
            let method = Setting::Method.at("exhaustive");
            return Err(Setting::Method.blamed(message![
                "a figure shows the course of a population, and ",
                method,
                " has none"
            ]));
        }
        if problem.is_noisy() && problem.question.shard.is_some() {
            return Err(clash(
                Setting::Noise,
                Setting::Shard,
                "whose results are merged for a proof; use several seeds",
            ));
        } else if problem.is_noisy() && matches!(problem.question.aim, Aim::Nearest(_)) {
            return Err(clash(
                Setting::Noise,
                Setting::Equals,
                "since noisy answers equal a value only by chance",
            ));
        }
        self.check_question(problem)?;
        self.check_distinct(problem)?;
        check_tables(self, problem)
    }

    /// Runs the part of `check` that a change of the lengths, the patterns or the parameters in mid-run can break.
    pub fn check_question(&self, problem: &Arc<Problem>) -> Result<(), RequestError> {
        let question = &problem.question;
        check_kind(self, problem)?;
        let across_lengths = [
            (problem.max_length() == MaxLength::Any, Setting::AnyLength),
            (self.each_length, Setting::EachLength),
        ];
        if let Some((_, setting)) = across_lengths.into_iter().find(|(is_set, _)| *is_set) {
            self.check_has_prover(setting)?;
            if question.shard.is_some() {
                return Err(Shard::refusal_beside(setting));
            }
        }
        let clashes = [
            (problem.max_length() == MaxLength::Any, Setting::AnyLength, "as its table would have no end"),
            (question.wants_shortest, Setting::Shortest, "which leaves the longer words out"),
            (matches!(question.aim, Aim::Nearest(_)), Setting::Equals, "which asks for no best word"),
        ];
        match clashes.into_iter().find(|(is_set, ..)| *is_set && self.each_length) {
            Some((_, other, reason)) => Err(clash(Setting::EachLength, other, reason)),
            None => self.check_size(problem.lengths.max),
        }
    }

    /// Checks that a distinct list can be made, if one is wanted.
    pub fn check_distinct(&self, problem: &Problem) -> Result<(), RequestError> {
        Err(if !self.distinct {
            return Ok(());
        } else if problem.question.wants_shortest {
            clash(Setting::Distinct, Setting::Shortest, "which asks for one word")
        } else if problem.question.shard.is_some() {
            clash(Setting::Distinct, Setting::Shard, "since a merge needs each shard's best words")
        } else if self.method == Method::Exhaustive {
            clash(Setting::Distinct, Setting::Method.at("exhaustive"), "since the populations fill the list")
        } else if self.top > limits::DISTINCT_TOP {
            Setting::Distinct.refusal(message![
                " does not go with a ",
                Setting::Top,
                format!(" above {}", limits::DISTINCT_TOP)
            ])
        } else {
            return Ok(());
        })
    }

    /// Checks that the method has the prover that `setting` needs.
    pub(super) fn check_has_prover(&self, setting: Setting) -> Result<(), RequestError> {
        let reason =
            message![" needs the prover, which this method leaves out; use ", Setting::Method.at("auto")];
        if self.has_prover() { Ok(()) } else { Err(setting.refusal(reason)) }
    }

    /// Returns the generation at which the search starts.
    pub fn first_generation(&self) -> u64 {
        self.resumed.as_ref().map_or(0, |resumed| resumed.generation)
    }

    /// Whether the history will be drawn, on the screen or in a figure.
    pub fn is_charted(&self) -> bool {
        self.mode != Mode::Batch || self.wants_course
    }

    pub fn has_prover(&self) -> bool {
        matches!(self.method, Method::Auto | Method::Exhaustive)
    }

    /// Checks that all populations together stay within the limit on symbols.
    pub fn check_size(&self, max_length: usize) -> Result<(), RequestError> {
        let size = self.parameters.count(Parameter::Population) * max_length * self.islands();
        let (population, limit) = (Parameter::Population.setting(), limits::POPULATION_SYMBOLS);
        if size <= limit {
            return Ok(());
        }
        let excess = format!("population × length × islands is {size}, beyond the limit of {limit}; lower ");
        Err(population.blamed(message![
            excess,
            population,
            ", ",
            Setting::MaxLength,
            " or ",
            Setting::Threads
        ]))
    }

    /// Lowers the population until `check_size` passes. It is for a population that the user has not chosen.
    pub fn fit_population(&mut self, max_length: usize) {
        let room = limits::POPULATION_SYMBOLS / (max_length * self.islands().min(limits::THREADS)).max(1);
        let population = self.parameters.count(Parameter::Population).min(room);
        self.parameters = self.parameters.with(Parameter::Population, population as f64);
    }

    /// Lowers the number of threads until `check_size` passes, if it can. It is for a number that the user has not
    /// chosen.
    pub fn fit_threads(&mut self, max_length: usize) {
        while self.threads > 1 && self.check_size(max_length).is_err() {
            self.threads -= 1;
        }
    }

    /// Returns the number of populations. `Method::Auto` uses half of the threads, since the prover runs beside them.
    pub fn islands(&self) -> usize {
        match self.method {
            Method::Auto => (self.threads / 2).max(1),
            Method::Ga | Method::Random => self.threads,
            Method::Exhaustive => 0,
        }
    }

    /// Returns the user's time limit, or a default for a batch run that might otherwise never end.
    pub fn time_limit(&self) -> Option<Duration> {
        self.time.or(match (self.mode, self.method, self.generations) {
            (Mode::Live, ..) => None,
            _ if self.counts_queries => None,
            (_, Method::Exhaustive, _) => Some(EXHAUSTIVE_TIME),
            (_, _, None) => Some(USUAL_TIME),
            _ => None,
        })
    }
}
