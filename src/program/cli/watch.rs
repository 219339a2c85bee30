//! `wfamax [FILE]`: a search on the screen.

use std::io::IsTerminal;
use std::path::PathBuf;

use super::request::{Request, RequestArgs};
use super::{Failure, Status, console, solve};
use crate::format::{EXAMPLE_PREFIX, EXAMPLES, ReadOptions};
use crate::program::report::{self, claim_text};
use crate::program::tui::{self, Colours, Departure, Launch, Look};
use crate::solver::{Config, Mode, Pace};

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
struct ScreenArgs {
    /// Generations a second, or max
    #[arg(long, value_name = "N", default_value = "10", value_parser = pace)]
    pace: Pace,
    /// Start paused at generation 0
    #[arg(long)]
    paused: bool,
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

fn pace(text: &str) -> Result<Pace, &'static str> {
    match text.parse() {
        Ok(rate @ 1..=1000) => Ok(Pace::PerSecond(rate)),
        _ if text == "max" => Ok(Pace::FlatOut),
        _ => Err("must be a whole number from 1 to 1000, or max"),
    }
}

/// Whether the screen can be shown: standard output is a capable terminal, and keys can be read even if standard input
/// is a pipe.
fn has_terminal() -> bool {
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
    let Request { inputs, problem, config, notes } = request.prepare(file.as_deref(), Mode::Live)?;
    crate::program::signals::install_handlers().map_err(Failure::Signals)?;
    let launch = Launch {
        inputs,
        problem,
        config: Config { pace: screen.pace, starts_paused: screen.paused, ..config },
        notes,
        read_options: ReadOptions { symbols: None, labels: None, ..request.input.other_options(None)? },
        output: request.output().filter(|path| report::is_plain_file(path)).map(Into::into),
        look: Look { colours: screen.theme.unwrap_or_else(Colours::of_environment), ascii: screen.ascii },
        mouse: !screen.no_mouse,
    };
    let Departure { earlier, last: (outcome, inputs), was_signalled, faults } = tui::watch(launch)?;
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
