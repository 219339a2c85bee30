//! `wfamax [FILE]`: a search on the screen.

use std::io::IsTerminal;
use std::path::PathBuf;

use super::request::{Request, RequestArgs};
use super::{Failure, Status, console, solve};
use crate::format::{EXAMPLE_PREFIX, EXAMPLES, ReadOptions};
use crate::program::report::{self, claim_text};
use crate::program::tui::{self, Colours, Departure, Launch, Look};
use crate::solver::{Config, Mode, Pace};

/// The help of `--pace` repeats this value.
const USUAL_PACE: Pace = Pace::PerSecond(10);

// The arguments of `wfamax` without a subcommand: those of `solve`, and the options of the screen.
#[derive(clap::Args)]
pub struct WatchArgs {
    /// The automaton to watch: a path, - for standard input, or example:NAME
    ///
    /// The default is example:rugged. A result in its place goes on with that search.
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub request: RequestArgs,
    #[command(flatten)]
    screen: ScreenArgs,
}

// The options that only affect the screen. All but `--ascii` are ignored if there is no terminal.
#[derive(clap::Args)]
#[command(next_help_heading = "Screen")]
pub struct ScreenArgs {
    #[command(flatten)]
    pub pacing: PacingArgs,
    /// Colours for the terminal's background [default: by NO_COLOR and COLORFGBG, else dark]
    #[arg(long)]
    theme: Option<Colours>,
    /// Draw the screen and its summary with ASCII characters only
    #[arg(long)]
    ascii: bool,
    /// Leave the mouse to the terminal
    #[arg(long)]
    no_mouse: bool,
}

// The options that slow a search down, so that it can be watched.
#[derive(clap::Args, Default)]
pub struct PacingArgs {
    /// Generations a second, or max [default: 10]
    #[arg(long, value_name = "N", value_parser = pace)]
    pace: Option<Pace>,
    /// Start paused at generation 0
    #[arg(long)]
    pub paused: bool,
}

impl PacingArgs {
    /// Without `--pace`, the pace of `config` stays.
    pub fn applied_to(&self, config: Config) -> Config {
        Config { pace: self.pace.unwrap_or(config.pace), starts_paused: self.paused, ..config }
    }
}

impl ScreenArgs {
    /// Returns the launch of a screen that writes no file by itself, and opens files without options.
    pub fn launch(&self, Request { inputs, problem, config, notes }: Request) -> Launch {
        Launch {
            inputs,
            problem,
            config: self.pacing.applied_to(Config { pace: USUAL_PACE, ..config }),
            notes,
            read_options: ReadOptions::default(),
            output: None,
            look: Look { colours: self.theme.unwrap_or_else(Colours::of_environment), ascii: self.ascii },
            mouse: !self.no_mouse,
        }
    }
}

fn pace(text: &str) -> Result<Pace, &'static str> {
    match text.parse() {
        Ok(rate @ 1..=1000) => Ok(Pace::PerSecond(rate)),
        _ if text == "max" => Ok(Pace::FlatOut),
        _ => Err("must be a whole number from 1 to 1000, or max"),
    }
}

/// Whether the screen can be shown: standard output is a capable terminal, and keys can be read even if standard input
/// is a pipe.
pub fn has_terminal() -> bool {
    let keyboard = if cfg!(windows) { "CONIN$" } else { "/dev/tty" };
    let has_keys = std::io::stdin().is_terminal() || std::fs::File::open(keyboard).is_ok();
    std::io::stdout().is_terminal() && has_keys && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Shows a search on the screen, and delivers its result when the user leaves. Without a terminal it runs `solve`.
pub fn run(WatchArgs { file, mut request, screen }: WatchArgs) -> Result<Status, Failure> {
    let example = || format!("{EXAMPLE_PREFIX}{}", EXAMPLES[0].name).into();
    let file = file.or_else(|| request.network.command.is_none().then(example));
    request.is_ascii = screen.ascii;
    if !has_terminal() {
        return solve::run(file.as_deref(), &request);
    }
    let prepared = request.prepare(file.as_deref(), Mode::Live)?;
    crate::program::signals::install_handlers().map_err(Failure::Signals)?;
    let launch = Launch {
        read_options: ReadOptions { symbols: None, labels: None, ..request.input.other_options(None)? },
        output: request.output().filter(|path| report::is_plain_file(path)).map(Into::into),
        ..screen.launch(prepared)
    };
    let Departure { earlier, last: (outcome, inputs), was_signalled, faults } =
        tui::watch(launch, &mut tui::Program)?;
    for (outcome, inputs) in earlier {
        let text = claim_text(
            &outcome.findings.claim,
            outcome.pump_beyond_max_length().as_ref(),
            &outcome.problem,
            &inputs,
        );
        console::say("earlier", &inputs.model.name);
        request.shown(text, &outcome.problem).lines().for_each(|line| console::say("earlier", line));
    }
    faults.iter().for_each(|fault| console::say("error", fault));
    request.show_attempts(&outcome.findings, &outcome.problem, 0);
    request.spare_better_result(&outcome, &inputs);
    let status = match request.deliver(&outcome, &inputs) {
        // The table cannot be printed on a terminal that has closed, but the file of `-o` is already written.
        Err(Failure::Output(_)) if was_signalled => Status::Interrupted,
        delivered => delivered?,
    };
    Ok(if was_signalled {
        Status::Interrupted
    } else if faults.is_empty() {
        status
    } else {
        Status::Failed
    })
}
