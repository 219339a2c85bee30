//! How a search is run.

use std::time::Duration;

use super::prover::Prove;
use crate::automaton::Word;
use crate::budget::USUAL_MEMORY;
use crate::limits;
use crate::number::Number;
use crate::problem::{Aim, MaxLength, Problem, ShardError};
use crate::search::ga::{Parameter, Parameters, Preset};
use crate::search::{EvaluatorOptions, TableTooLarge};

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

/// How many generations a live search runs each second. The pace changes timing, never the words found.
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
    /// The search runs flat out, and ends with the proof or the budget.
    Batch,
    /// The search sends full snapshots, lets the GA go on after the proof, and waits for commands when finished.
    Live { pace: Pace, paused: bool },
}

/// The method, budgets and options of a search. `check` says whether they suit a problem.
#[derive(Clone, Debug)]
pub struct Config {
    pub method: Method,
    pub mode: Mode,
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
    pub time: Option<Duration>,
    pub generations: Option<u64>,
    /// Time already spent on reading the input, which counts against `time`.
    pub time_spent: Duration,
    pub seed: u64,
    pub threads: usize,
    /// The relative gap between a bound and a word's score that a proof may leave.
    pub tolerance: f64,
    /// The bytes that the prover and the donors of splices may take.
    pub memory: usize,
    /// Words from earlier results, prefix included, from which the search goes on.
    pub earlier: Vec<Word>,
    /// The weight that the earlier results gave for each word of `earlier`, in the same order.
    pub earlier_weights: Vec<Option<Number>>,
    /// Whether a budget of queries ends the run, so that it needs no default time limit.
    pub counts_queries: bool,
    /// The function that proves the question. Tests replace it with an unsound one.
    pub prove: Prove,
}

/// Why a configuration is invalid, or does not suit the problem.
#[derive(Debug, thiserror::Error)]
pub enum ConfigError {
    #[error("{name} must be between 1 and the limit of {limit}, not {value}")]
    OutOfRange { name: &'static str, value: usize, limit: usize },
    #[error(
        "population × length × islands is {0}, beyond the limit of {limit}; lower --population, -k or --threads",
        limit = limits::POPULATION_SYMBOLS
    )]
    PopulationTooLarge(usize),
    #[error("{0} needs the prover, which this method leaves out; use --method auto")]
    NeedsProver(&'static str),
    #[error("{0} needs proofs, and so an automaton; `wfamax learn` makes one of a command")]
    NeedsAutomaton(&'static str),
    #[error("--distinct does not go with {0}")]
    Distinct(String),
    #[error("--noise does not go with {0}")]
    Noise(&'static str),
    #[error("--splices needs the vectors of an automaton, and a command has none")]
    Splices,
    #[error("a figure shows the course of a population, and --method exhaustive has none")]
    NoCourse,
    #[error("--each-length does not go with {0}")]
    EachLength(&'static str),
    #[error(transparent)]
    Table(#[from] TableTooLarge),
    #[error(transparent)]
    Shard(#[from] ShardError),
}

impl Default for Config {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            mode: Mode::Batch,
            parameters: Parameters::of(Preset::Default),
            weighing: EvaluatorOptions::default(),
            top: 10,
            distinct: false,
            each_length: false,
            wants_course: false,
            time: None,
            generations: None,
            time_spent: Duration::ZERO,
            seed: 1,
            threads: std::thread::available_parallelism().map_or(1, usize::from).min(limits::THREADS),
            tolerance: 1e-9,
            memory: USUAL_MEMORY,
            earlier: Vec::new(),
            earlier_weights: Vec::new(),
            counts_queries: false,
            prove: crate::strategy::prove,
        }
    }
}

impl Config {
    pub fn check(&self, problem: &Problem) -> Result<(), ConfigError> {
        for (name, value, limit) in
            [("--top", self.top, limits::TOP), ("--threads", self.threads, limits::THREADS)]
        {
            if !(1..=limit).contains(&value) {
                return Err(ConfigError::OutOfRange { name, value, limit });
            }
        }
        if self.wants_course && self.islands() == 0 {
            return Err(ConfigError::NoCourse);
        }
        if problem.is_noisy() && problem.question.shard.is_some() {
            return Err(ConfigError::Noise(
                "--shard, whose results are merged for a proof; use several seeds",
            ));
        } else if problem.is_noisy() && matches!(problem.question.aim, Aim::Nearest(_)) {
            return Err(ConfigError::Noise("--equals, since noisy answers equal a value only by chance"));
        }
        self.check_question(problem)?;
        self.check_distinct(problem)?;
        self.check_operators(problem)?;
        Ok(self.weighing.check(problem)?)
    }

    /// Runs the part of `check` that a change of the lengths or patterns in mid-run can break.
    pub fn check_question(&self, problem: &Problem) -> Result<(), ConfigError> {
        let first = |cases: [(bool, &'static str); 3]| {
            cases.into_iter().find_map(|(applies, text)| applies.then_some(text))
        };
        let question = &problem.question;
        let proved = first([
            (problem.max_length() == MaxLength::Any, "-k any"),
            // The shortest word of a command is searched for, which needs no prover.
            (question.wants_shortest && !problem.has_command(), "--shortest"),
            (self.each_length, "--each-length"),
        ]);
        let clash = first([
            (problem.max_length() == MaxLength::Any, "-k any, as its table would have no end"),
            (question.wants_shortest, "--shortest, which leaves the longer words out"),
            (matches!(question.aim, Aim::Nearest(_)), "--equals, which asks for no best word"),
        ]);
        match (proved, clash) {
            (Some(option), _) if problem.has_command() => Err(ConfigError::NeedsAutomaton(option)),
            (Some(option), _) if !self.has_prover() => Err(ConfigError::NeedsProver(option)),
            (Some(option), _) if question.shard.is_some() => Err(ShardError::AcrossLengths(option).into()),
            (_, Some(reason)) if self.each_length => Err(ConfigError::EachLength(reason)),
            _ => self.check_size(problem.lengths.max),
        }
    }

    /// Checks that a distinct list can be made, if one is wanted.
    pub fn check_distinct(&self, problem: &Problem) -> Result<(), ConfigError> {
        let clash = if !self.distinct {
            return Ok(());
        } else if problem.question.wants_shortest {
            "--shortest, which asks for one word".into()
        } else if problem.question.shard.is_some() {
            "--shard, since a merge needs each shard's best words".into()
        } else if self.method == Method::Exhaustive {
            "--method exhaustive, since the populations fill the list".into()
        } else if self.top > limits::DISTINCT_TOP {
            format!("a --top above {}", limits::DISTINCT_TOP)
        } else {
            return Ok(());
        };
        Err(ConfigError::Distinct(clash))
    }

    /// Checks that the genetic operators in use can work on the problem's sources.
    pub fn check_operators(&self, problem: &Problem) -> Result<(), ConfigError> {
        let splices = self.parameters.count(Parameter::Splices) > 0;
        if splices && problem.has_command() { Err(ConfigError::Splices) } else { Ok(()) }
    }

    /// Whether the history will be drawn, on the screen or in a figure.
    pub fn is_charted(&self) -> bool {
        self.mode != Mode::Batch || self.wants_course
    }

    pub fn has_prover(&self) -> bool {
        matches!(self.method, Method::Auto | Method::Exhaustive)
    }

    /// Checks that all populations together stay within the limit on symbols.
    pub fn check_size(&self, max_length: usize) -> Result<(), ConfigError> {
        let size = self.parameters.count(Parameter::Population) * max_length * self.islands();
        if size > limits::POPULATION_SYMBOLS { Err(ConfigError::PopulationTooLarge(size)) } else { Ok(()) }
    }

    /// Lowers the population until `check_size` passes. It is for a population that the user has not chosen.
    pub fn fit_population(&mut self, max_length: usize) {
        let room = limits::POPULATION_SYMBOLS / (max_length * self.islands().min(limits::THREADS)).max(1);
        let population = self.parameters.count(Parameter::Population).min(room);
        self.parameters = self.parameters.with(Parameter::Population, population as f64);
    }

    /// Lowers the number of threads until `check_size` passes, if it can. It is for a number that the user has not chosen.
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
            (Mode::Live { .. }, ..) => None,
            _ if self.counts_queries => None,
            (_, Method::Exhaustive, _) => Some(EXHAUSTIVE_TIME),
            (_, _, None) => Some(USUAL_TIME),
            _ => None,
        })
    }
}
