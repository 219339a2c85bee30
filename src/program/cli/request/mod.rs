//! The options that the screen and `solve` share.

mod delivery;
mod inputs;
#[cfg(feature = "python")]
pub mod keywords;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::alarm::Alarm;
use super::command::CommandArgs;
use super::input::{self, InputArgs};
use super::output::check_destination;
use super::parameters::ParameterArgs;
use super::{Failure, values};
use crate::budget::{Budget, Clock};
use crate::format::Format;
use crate::number::Number;
use crate::problem::{Aim, LengthRange, MaxLength, Problem, Question, Shard};
use crate::program::report::{self, Inputs, StoredSearch};
use crate::program::signals;
use crate::search::ga::Preset;
use crate::search::{Arithmetic, EvaluatorOptions};
use crate::solver::{Choices, Config, EarlierWord, Method, Mode};

// The options that define the question: which words count, how they are scored, and what the goal is.
#[derive(clap::Args)]
#[command(next_help_heading = "Problem")]
struct ProblemArgs {
    /// The longest words, or `any` [default: 20]
    ///
    /// For a tensor train, the default is the length of its elements.
    #[arg(short = 'k', long, value_name = "N", value_parser = values::max_length, allow_negative_numbers = true)]
    max_length: Option<MaxLength>,
    /// The shortest words [default: 1]
    ///
    /// 0 admits the empty word. For a tensor train, the default is the length of its elements.
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    min_length: Option<usize>,
    /// Look for the lowest weight
    #[arg(long)]
    minimize: bool,
    /// Look for the largest absolute weight
    ///
    /// Thresholds and bounds are then about the absolute value too. The signed weight is listed beside it.
    #[arg(long)]
    absolute: bool,
    /// Look for the largest difference from OTHER
    ///
    /// Words are weighed by abs(FILE - OTHER). Symbols are matched by name. In the place of a file,
    /// regex:PATTERN weighs a word 1 if it matches, and else 0.
    #[arg(long, value_name = "OTHER")]
    against: Option<PathBuf>,
    /// As --against, with a command that weighs words
    #[arg(long, value_name = "CMD", conflicts_with = "against")]
    against_command: Option<String>,
    /// The format of OTHER, where detection cannot tell
    #[arg(long, value_name = "NAME", requires = "against")]
    against_format: Option<Format>,
    /// Only words that start with WORD
    ///
    /// The lengths count the symbols after it.
    #[arg(long, value_name = "WORD", allow_hyphen_values = true)]
    prefix: Option<String>,
    /// Only words that match REGEX as a whole
    ///
    /// A word is matched as it is written, prefix included.
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    matching: Option<String>,
    /// Only words that do not match
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    not_matching: Option<String>,
    /// Decide whether some word reaches V
    ///
    /// The search stops once a word does (status 0), or once it is proved that none does (status 1).
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    threshold: Option<Number>,
    /// Move the threshold by the disagreement that `learn` measured
    ///
    /// Status 1 then means that the learned automaton stays below V even with its disagreement added.
    #[arg(long, requires = "threshold")]
    with_disagreement: bool,
    /// Decide whether a word weighs exactly V, with the statuses of --threshold
    #[arg(long, value_name = "V", allow_hyphen_values = true, conflicts_with = "threshold")]
    equals: Option<Number>,
    /// Find the shortest word that reaches V
    ///
    /// It needs --threshold or --equals.
    #[arg(long)]
    shortest: bool,
    /// Also find the best word of every length
    #[arg(long)]
    each_length: bool,
    /// Only the I-th of N even shares of the words; `wfamax merge` joins the results
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
}

// The options that say how to search, and with what budget.
#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
struct SearchArgs {
    /// The way to search [default: auto]
    ///
    /// With --preset paper, the default is ga.
    #[arg(long)]
    method: Option<Method>,
    /// The values of the parameters that no flag sets
    #[arg(long, default_value = "default")]
    preset: Preset,
    /// How many words to report
    #[arg(long, value_name = "N", default_value_t = 10, allow_negative_numbers = true)]
    top: usize,
    /// Leave out near-copies of a better word
    ///
    /// The search then looks for other kinds of word.
    #[arg(long)]
    distinct: bool,
    /// The time budget, such as 2s or 5min
    ///
    /// It includes reading the input. Without it or --generations, solve takes at most 10s, or 1h for the exhaustive
    /// method. The screen has no limit.
    #[arg(long, value_parser = values::duration, allow_hyphen_values = true)]
    time: Option<Duration>,
    /// The generation budget; with it, the same seed and threads give the same words
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    generations: Option<u64>,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Threads for islands and the prover [default: one per core; paper: 1]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    threads: Option<usize>,
    /// Go on from the words of earlier results, or of a text with one on each line
    ///
    /// For a command, this may also be the automaton that `learn` made of it.
    #[arg(long, value_name = "FILE", num_args = 1..)]
    from: Vec<PathBuf>,
    /// The most memory for the prover, and for matrices, tables and a cache
    #[arg(long, value_name = "SIZE", default_value = "2GB", value_parser = values::bytes)]
    memory: usize,
    /// How near the bound must come to a word, relatively, to prove it
    #[arg(
        long,
        value_name = "T",
        default_value = "1e-9",
        value_parser = values::share,
        allow_hyphen_values = true
    )]
    tolerance: f64,
    /// The length of the blocks in the tables; 0 turns them off [default: to fit the cache]
    #[arg(long, value_name = "B")]
    block_size: Option<usize>,
    /// How the search weighs words; what is reported is always exact
    #[arg(long, default_value = "auto")]
    arithmetic: Arithmetic,
}

// All options that the screen and `solve` share. `prepare` turns them into a `Request`.
#[derive(clap::Args)]
pub struct RequestArgs {
    /// Print the result as JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Print each attempt of the prover to standard error
    #[arg(short, long)]
    verbose: bool,
    /// Also save the result: .json, .csv, .xlsx or .svg
    ///
    /// A name that ends in .csv or .xlsx gives a table, one in .svg a figure, and any other the JSON document.
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write weights as decimals of 17 digits, and not as exact fractions
    ///
    /// The fraction of a long word can take many seconds. The words, their order and the verdict stay the same.
    #[arg(long)]
    no_fractions: bool,
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    parameters: ParameterArgs,
    #[command(flatten)]
    pub network: CommandArgs,
    #[command(flatten)]
    pub input: InputArgs,
    // The result that was named in the place of a file. Its settings are among the options already.
    #[arg(skip)]
    pub stored: Option<StoredSearch>,
    // The screen's `--ascii`, which holds for the summary too.
    #[arg(skip)]
    pub is_ascii: bool,
}

/// A search whose inputs are read and whose options are checked, so that it can start.
pub struct Request {
    pub inputs: Inputs,
    pub problem: Arc<Problem>,
    pub config: Config,
    /// Remarks on the inputs and options, which the caller shows to the user.
    pub notes: Vec<String>,
}

impl RequestArgs {
    /// Returns the file that `-o` names, or `None` if there is none or it is `-`.
    pub fn output(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| path.as_os_str() != "-")
    }

    fn question(&self, inputs: &Inputs) -> Question {
        let ProblemArgs { max_length, min_length, minimize, prefix, threshold, equals, .. } = &self.problem;
        let usual = inputs.usual_lengths();
        let max = max_length.unwrap_or(MaxLength::UpTo(usual.max));
        let min = min_length.unwrap_or(usual.min);
        Question {
            lengths: LengthRange { min, max },
            lifted_max_length: None,
            aim: equals.clone().map_or(if *minimize { Aim::Lowest } else { Aim::Highest }, Aim::Nearest),
            is_absolute: self.problem.absolute,
            prefix: prefix.clone().unwrap_or_default(),
            threshold: threshold.clone(),
            matching: self.problem.matching.clone(),
            not_matching: self.problem.not_matching.clone(),
            wants_shortest: self.problem.shortest,
            shard: self.problem.shard,
        }
    }

    /// Returns the solver's settings. Where no flag gives a value, it follows from the preset and the problem.
    fn config(&self, mode: Mode, problem: &Arc<Problem>) -> Config {
        let search = &self.search;
        let choices = Choices {
            preset: search.preset,
            method: search.method,
            parameters: self.parameters.0.clone(),
            threads: search.threads,
        };
        let rest = Config {
            mode,
            weighing: EvaluatorOptions { arithmetic: search.arithmetic, block: search.block_size },
            top: search.top,
            distinct: search.distinct,
            each_length: self.problem.each_length,
            wants_course: self.output().is_some_and(report::is_figure),
            // The screen can export at any time.
            wants_fractions: !self.no_fractions && (self.writes_words() || mode == Mode::Live),
            time: search.time,
            generations: search.generations,
            seed: search.seed,
            tolerance: search.tolerance,
            ..Config::default()
        };
        choices.applied_to(rest, problem)
    }

    /// Refuses options that do not go together, whatever the inputs are.
    pub fn check(&self, mode: Mode) -> Result<(), Failure> {
        if self.problem.with_disagreement && mode != Mode::Batch {
            let reason = "--with-disagreement is for `wfamax solve`, since the screen can change the file and the lengths";
            return Err(Failure::Usage(reason.into()));
        }
        if self.no_fractions && self.problem.shard.is_some() {
            let reason =
                "--no-fractions does not go with --shard, since a merge orders the words by their fractions";
            return Err(Failure::Usage(reason.into()));
        }
        Ok(())
    }

    /// Starts the clock of `--time`, which preparing counts against.
    pub fn budget(&self) -> Budget {
        Budget::new(Clock::new(self.search.time).also_stopped_when(signals::is_ending), self.search.memory)
    }

    /// Checks the output path, reads the inputs and builds the problem. The time that this takes counts against
    /// `--time`. `file` is `None` if the model is a command.
    pub fn prepare(&self, file: Option<&Path>, mode: Mode) -> Result<Request, Failure> {
        if file.is_some() && self.network.command.is_some() {
            return Err(Failure::Usage(
                "--command takes the place of FILE, so the two cannot be used together".into(),
            ));
        }
        self.check(mode)?;
        let budget = self.budget();
        if let Some(output) = self.output() {
            let mut sources = self.input.sources(file.into_iter().chain(self.problem.against.as_deref()));
            let caches = self.caches(self.commands());
            sources.extend(caches.iter().flatten().map(|path| (path.as_path(), "the cache")));
            check_destination("-o", output, &sources)?;
        }
        let inputs = self.inputs(file, mode, &budget)?;
        let is_timed = self.times_preparation(mode);
        let activity = "the input was being read, and its prefix and patterns prepared";
        let _alarm = is_timed.then(|| Alarm::new(&budget, activity));
        self.request(inputs, mode, &budget)
    }

    /// Builds the problem about `inputs`, and the settings of its search.
    pub fn request(&self, inputs: Inputs, mode: Mode, budget: &Budget) -> Result<Request, Failure> {
        if inputs.all().all(|input| input.source.automaton().is_some()) {
            self.network.refuse_command_options()?;
        }
        let mut question = self.question(&inputs);
        let mut notes: Vec<_> = inputs.all().flat_map(input::notes).collect();
        if let Some(asked) = self.problem.threshold.as_ref().filter(|_| self.problem.with_disagreement) {
            let moved = report::threshold_with_disagreement(asked, &question, &inputs)?;
            notes.push(format!("with the measured disagreement, the threshold {asked} becomes {moved}"));
            question.threshold = Some(moved);
        }
        let problem = Arc::new(inputs.ask(question, budget.memory)?);
        notes.extend(report::pathless_note(&problem));
        if self.problem.minimize && self.problem.equals.is_some() {
            notes.push("--minimize makes no difference to --equals".into());
        }
        if self.problem.absolute && problem.against.is_some() {
            notes.push(
                "--absolute makes no difference to a distance, which is an absolute value already".into(),
            );
        }
        let mut config = self.config(mode, &problem);
        config.check(&problem)?;
        let mut words_of =
            |path: &Path| report::earlier_words(path, &problem, &inputs, config.top, budget, &mut notes);
        let as_earlier = |earlier: EarlierWord| EarlierWord::new(earlier.word, earlier.weight);
        let mut earlier = Vec::new();
        if let Some(stored) = &self.stored {
            earlier = words_of(&stored.path)?;
            config.resumed = stored.course(&problem, &inputs, config.parameters).map(Arc::new);
            if config.resumed.is_none() {
                earlier = earlier.into_iter().map(as_earlier).collect();
            }
        }
        for path in &self.search.from {
            earlier.extend(words_of(path)?.into_iter().map(as_earlier));
        }
        config.earlier = earlier;
        config.generations = config.generations.map(|more| more.saturating_add(config.first_generation()));
        config.time_spent = budget.clock().elapsed();
        Ok(Request { inputs, problem, config, notes })
    }
}
