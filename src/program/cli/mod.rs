//! The command line, with a file for each subcommand.
//!
//! clap turns the doc comments of its structs, fields and variants into help text, so remarks on those that are meant
//! for programmers are plain comments.

mod adapters;
mod alarm;
mod bench;
mod choices;
mod combine;
mod command;
mod console;
mod convert;
mod eval;
mod generate;
mod help;
mod info;
mod input;
pub(super) mod learn;
mod manual;
mod merge;
mod output;
mod parameters;
pub(super) mod request;
mod resume;
mod serve;
mod solve;
mod values;
pub(super) mod watch;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches, Parser};

use crate::automaton::ModelError;
use crate::blackbox::{self, BlackBoxError};
use crate::check::Answer;
use crate::format::{ReadError, WriteError};
use crate::learn::LearnError;
use crate::program::flags::with_flags;
use crate::program::report::{EarlierError, LearnedError, MergeError, SaveError, StoredSearch};
use crate::setting::RequestError;

/// Find, watch and prove the highest-weight words of a weighted finite automaton
#[derive(Parser)]
#[command(
    name = "wfamax",
    version,
    args_conflicts_with_subcommands = true,
    args_override_self = true,
    max_term_width = 110
)]
struct Cli {
    #[command(subcommand)]
    subcommand: Option<Subcommand>,
    #[command(flatten)]
    watch: watch::WatchArgs,
}

// The subcommands of `wfamax`. Without one, the program shows a search on the screen.
#[derive(clap::Subcommand)]
enum Subcommand {
    /// Search without the screen, and print the best words
    Solve(Box<solve::SolveArgs>),
    /// Join the results of --shard into one for the whole
    #[command(after_help = "Example:\n  wfamax merge shard-*.json -o merged.json")]
    Merge(merge::MergeArgs),
    /// Print the exact weights of words
    #[command(after_help = "Example:\n  wfamax eval example:parens '(())' '(1)(2)'")]
    Eval(Box<eval::EvalArgs>),
    /// Learn an automaton from a command that weighs words
    #[command(
        after_help = "Example:\n  wfamax learn --command 'wfamax serve example:parens' -o learned.json"
    )]
    Learn(learn::LearnArgs),
    /// Serve an automaton as a command that weighs words
    #[command(after_help = "Example:\n  wfamax solve --command 'wfamax serve example:parens' --queries 500")]
    Serve(serve::ServeArgs),
    /// Write scripts that serve ONNX, PyTorch and Hugging Face models
    #[command(after_help = "Example:\n  wfamax adapters scripts")]
    Adapters(adapters::AdaptersArgs),
    /// Describe an automaton: its format, size, alphabet and signs
    #[command(after_help = "Example:\n  wfamax info example:rugged")]
    Info(info::InfoArgs),
    /// Write an automaton in another format
    #[command(after_help = "Example:\n  wfamax convert example:paths --to dot")]
    Convert(convert::ConvertArgs),
    /// Negate, add, subtract, multiply, shift, scale or reduce automata
    #[command(
        after_help = "Example:\n  wfamax combine difference example:parens-model example:parens -o error.json"
    )]
    Combine(combine::CombineArgs),
    /// Make a random automaton, or one that encodes Hamiltonian cycle
    #[command(
        after_help = "Example:\n  wfamax generate random --kind stochastic --states 12 --seed 7 -o random.json"
    )]
    Generate(generate::GenerateArgs),
    /// Run the paper's experiments on a folder of automata
    #[command(after_help = "Example:\n  wfamax bench models --experiments comparison,proof --time 1s")]
    Bench(bench::BenchArgs),
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    Man,
}

/// The exit statuses of the program. Scripts rely on these numbers, which the help explains.
#[derive(Clone, Copy)]
pub enum Status {
    Done = 0,
    Unreachable = 1,
    Failed = 2,
    Undecided = 3,
    Interrupted = 130,
}

impl From<Option<Answer>> for Status {
    fn from(answer: Option<Answer>) -> Self {
        match answer {
            None | Some(Answer::Reached) => Self::Done,
            Some(Answer::Unreachable) => Self::Unreachable,
            Some(Answer::Undecided) => Self::Undecided,
        }
    }
}

/// Why a subcommand failed. `run` prints the message and exits with `Status::Failed`, or with `Status::Interrupted` if
/// a signal caused the failure.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{}", with_flags(&.0.message))]
    Request(#[from] RequestError),
    #[error("{}", with_flags(&.0.message()))]
    Read(#[from] ReadError),
    #[error(transparent)]
    Write(#[from] WriteError),
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error(transparent)]
    Earlier(#[from] EarlierError),
    #[error(transparent)]
    Learned(#[from] LearnedError),
    #[error(transparent)]
    Merge(#[from] MergeError),
    #[error(transparent)]
    Save(#[from] SaveError),
    #[error(transparent)]
    Screen(#[from] crate::program::tui::ScreenError),
    #[error(transparent)]
    Network(#[from] BlackBoxError),
    #[error(transparent)]
    Learn(LearnError),
    #[error("cannot write to standard output: {0}")]
    Output(std::io::Error),
    #[error("a signal came while standard input was being read")]
    InputInterrupted,
    #[error("cannot watch for signals: {0}")]
    Signals(std::io::Error),
    #[error("{0}")]
    Usage(String),
}

impl From<LearnError> for Failure {
    fn from(error: LearnError) -> Self {
        if let LearnError::Request(error) = error { error.into() } else { Self::Learn(error) }
    }
}

impl Failure {
    /// Whether a signal ended a read or write that was blocked.
    fn is_interruption(&self) -> bool {
        match self {
            Self::InputInterrupted | Self::Learn(LearnError::Interrupted(_)) => true,
            Self::Output(cause) | Self::Save(SaveError { cause, .. }) => {
                cause.kind() == std::io::ErrorKind::Interrupted
            }
            _ => false,
        }
    }
}

fn definition() -> clap::Command {
    help::arranged(Cli::command())
}

impl Cli {
    /// Returns the file and the options of the screen or of `solve`, or `None` for another subcommand.
    fn search(&mut self) -> Option<(&mut Option<PathBuf>, &mut request::RequestArgs)> {
        match &mut self.subcommand {
            None => Some((&mut self.watch.file, &mut self.watch.request)),
            Some(Subcommand::Solve(solve)) => Some((&mut solve.file, &mut solve.request)),
            Some(_) => None,
        }
    }

    /// Parses the program's arguments. If they name a result in the place of a file, its settings are added to them.
    fn of_arguments(mut arguments: Vec<OsString>) -> Result<Self, Failure> {
        let matches = definition().get_matches_from(&arguments);
        let mut cli = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let file = cli.search().and_then(|(file, _)| file.as_deref());
        let Some(stored) = file.map(StoredSearch::read).transpose()?.flatten() else { return Ok(cli) };

        // The screen has all options of `solve`, under the same ids.
        let (command, given) = (definition(), matches.subcommand().map_or(&matches, |(_, own)| own));
        let is_given = |flag: &str| {
            let argument = command.get_arguments().find(|argument| argument.get_long() == Some(flag));
            argument.is_some_and(|argument| {
                given.value_source(argument.get_id().as_str()) == Some(ValueSource::CommandLine)
            })
        };
        let resume::StoredFlags { arguments: flags, file: model, .. } =
            resume::StoredFlags::new(&stored, &is_given)?;
        let first_option = 1 + usize::from(cli.subcommand.is_some());
        arguments.splice(first_option..first_option, flags.into_iter().map(OsString::from));
        let reparsed =
            definition().try_get_matches_from(arguments).and_then(|matches| Self::from_arg_matches(&matches));
        cli = reparsed.map_err(|error| {
            let text = error.to_string();
            let cause = text.lines().next().unwrap_or_default().trim_start_matches("error: ");
            Failure::Usage(format!("{}: its settings cannot be used: {cause}", stored.path.display()))
        })?;
        if let Some((file, request)) = cli.search() {
            (*file, request.stored) = (model, Some(stored));
        }
        Ok(cli)
    }
}

/// The `wfamax` program: it reads the process's arguments, and may take over its terminal and signals.
pub fn run() -> ExitCode {
    run_with(std::env::args_os().collect()).into()
}

/// Runs the program on `arguments`, of which the first is its name, and returns its exit status.
pub fn run_with(arguments: Vec<OsString>) -> u8 {
    // Beyond a limit on file size, a write should fail and be reported, not kill the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    let done = |result: Result<(), Failure>| result.map(|()| Status::Done);
    let status = Cli::of_arguments(arguments).and_then(|Cli { subcommand, watch }| match subcommand {
        None => watch::run(watch),
        Some(Subcommand::Solve(arguments)) => solve::run(arguments.file.as_deref(), &arguments.request),
        Some(Subcommand::Merge(arguments)) => merge::run(arguments),
        Some(Subcommand::Eval(arguments)) => done(eval::run(*arguments)),
        Some(Subcommand::Serve(arguments)) => done(serve::run(arguments)),
        Some(Subcommand::Adapters(arguments)) => done(adapters::run(arguments)),
        Some(Subcommand::Learn(arguments)) => learn::run(arguments),
        Some(Subcommand::Info(arguments)) => done(info::run(arguments)),
        Some(Subcommand::Convert(arguments)) => done(convert::run(arguments)),
        Some(Subcommand::Combine(arguments)) => done(combine::run(arguments)),
        Some(Subcommand::Generate(arguments)) => done(generate::run(arguments)),
        Some(Subcommand::Bench(arguments)) => done(bench::run(arguments)),
        Some(Subcommand::Completions { shell }) => done(manual::completions(shell, definition())),
        Some(Subcommand::Man) => done(manual::man(definition())),
    });
    blackbox::end_all();
    let status = status.unwrap_or_else(|failure| {
        console::say("error", &failure);
        if failure.is_interruption()
            || (matches!(failure, Failure::Network(_)) && crate::program::signals::is_ending())
        {
            Status::Interrupted
        } else {
            Status::Failed
        }
    });
    status as u8
}
