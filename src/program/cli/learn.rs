//! `wfamax learn`: an automaton from a command.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, unbounded};

use super::command::{self, CommandArgs};
use super::output::check_destination;
use super::{Failure, Status, console};
use crate::blackbox::{BlackBox, BlackBoxError, BlackBoxOptions};
use crate::format::{self, Fidelity, OutputFormat};
use crate::learn::{Learner, LearningOptions, Progress, USUAL_LEARNING_QUERIES};
use crate::problem::Lengths;
use crate::program::flags::with_flags;
use crate::program::{report, signals};
use crate::text::{counted, quoted};

/// How often the progress bar is brought up to date.
const BAR_INTERVAL: Duration = Duration::from_millis(200);
/// How often a line of progress is written where there is no terminal for a bar.
const LINE_INTERVAL: Duration = Duration::from_secs(5);
/// The `stage` before the first round has ended.
pub const FIRST_STAGE: &str = "no automaton yet";

// The arguments of `wfamax learn`, for which `--command` is required.
#[derive(clap::Args)]
#[command(mut_arg("command", |command| command.required(true).help("A program that weighs words")))]
pub struct LearnArgs {
    /// Write the automaton's JSON to this file instead of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    learning: LearningArgs,
}

// The options that say what to learn, and how to ask.
#[derive(clap::Args)]
pub struct LearningArgs {
    /// The most states
    #[arg(long, value_name = "N", default_value_t = LearningOptions::USUAL.states)]
    states: usize,
    /// The longest words on which automaton and command are compared
    #[arg(short = 'k', long, value_name = "N", default_value_t = LearningOptions::USUAL.lengths.max)]
    max_length: usize,
    /// The shortest words that the command can take; the automaton weighs shorter ones 0
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    min_length: usize,
    /// The seed of the random choices
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    network: CommandArgs,
}

impl LearningArgs {
    pub fn options(&self) -> (LearningOptions, BlackBoxOptions) {
        let lengths = Lengths { min: self.min_length, max: self.max_length };
        (
            LearningOptions { states: self.states, lengths, seed: self.seed },
            BlackBoxOptions {
                needs_weights: true,
                ..self.network.command_options(Some(USUAL_LEARNING_QUERIES))
            },
        )
    }
}

/// Describes the best automaton after a round.
pub fn stage(Progress { states, worst }: &Progress) -> String {
    format!("{}, worst disagreement {worst:.2e}", counted(*states, "state"))
}

pub fn progress_line(network: &BlackBox, stage: &str) -> String {
    format!("{} of {} queries, {stage}", network.queries(), network.options.queries.unwrap_or(0))
}

/// Shows the number of queries and the latest of `rounds`, until that channel closes. On a terminal that is a bar, and
/// elsewhere a line now and then.
fn show_progress(network: &BlackBox, rounds: &Receiver<Progress>) {
    let budget = network.options.queries.unwrap_or(0);
    let bar = console::progress("{bar:24} {pos} of {len} queries  {wide_msg}", budget);
    let mut last_line = Instant::now();
    bar.set_message(FIRST_STAGE);
    loop {
        match rounds.recv_timeout(BAR_INTERVAL) {
            Ok(round) => bar.set_message(stage(&round)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return bar.finish_and_clear(),
        }
        bar.set_position(network.queries());
        if bar.is_hidden() && last_line.elapsed() >= LINE_INTERVAL {
            console::say("progress", progress_line(network, &bar.message()));
            last_line = Instant::now();
        }
    }
}

/// Returns advice on a fault that came at the first word that was so short.
pub fn advice_on_fault(network: &BlackBox) -> Option<String> {
    let word = match network.untried_length()? {
        0 => "the empty word".into(),
        length => format!("its first word of {}", counted(length, "symbol")),
    };
    Some(format!("It had just been sent {word}; --min-length leaves out words that are too short for it"))
}

fn explained(fault: &BlackBoxError, network: &BlackBox) -> Failure {
    advice_on_fault(network)
        .map_or_else(|| fault.clone().into(), |advice| Failure::Usage(format!("{fault}. {advice}")))
}

/// Returns the warnings about an automaton that was learned from `network`.
pub fn notes(network: &BlackBox, fidelity: &Fidelity) -> Vec<String> {
    let mut notes: Vec<_> = network.notes().iter().map(with_flags).collect();
    if fidelity.cached_answers > 0 {
        let cached = counted(fidelity.cached_answers, "answer");
        notes.push(format!(
            "the automaton and its disagreement rely on {cached} from the cache that were not asked again; if the \
             model may have changed, learn without it"
        ));
    }
    if fidelity.worst_disagreement == 0.0 && network.weights().iter().all(|(_, answer)| answer.is_zero()) {
        let note = "every answer was 0, so the automaton weighs all words 0; if other weights are rare, it has missed them";
        notes.push(note.into());
    }
    notes
}

/// Learns an automaton and writes it. If the command fails midway, the best automaton so far is written before the
/// failure is reported.
pub fn run(LearnArgs { output, learning: arguments }: LearnArgs) -> Result<Status, Failure> {
    let ((learning, asking), options) = (arguments.options(), arguments.network);
    learning.check()?;
    let output = output.filter(|path| path.as_os_str() != "-");
    if let Some(path) = &output {
        if OutputFormat::of_extension(path).is_some_and(|format| format != OutputFormat::Json) {
            return Err(Failure::Usage(
                "only JSON keeps the disagreement; `wfamax convert` makes other formats of it".into(),
            ));
        }
        check_destination("-o", path, options.cache.as_deref().map(|cache| (cache, "the cache")).as_slice())?;
    }
    let budget = command::budget_until_signal();
    let network = &command::start(options.command.as_deref().unwrap_or_default(), asking, &budget)?;
    let learner = Learner::new(network, learning, budget);
    let learned = std::thread::scope(|scope| {
        let (sender, rounds) = unbounded();
        scope.spawn(move || show_progress(network, &rounds));
        learner.run(move |round| _ = sender.send(round))
    });
    let outcome = network.fault().map_or(Ok(()), |fault| Err(explained(fault, network)));
    let (automaton, fidelity) = match learned {
        Ok(learned) => learned,
        Err(error) => return outcome.and(Err(error.into())),
    };
    let text = fidelity.insert_into_json(&format::write(&automaton, OutputFormat::Json)?.text());
    match &output {
        Some(path) => report::save(path, text.as_bytes())?,
        None => console::print(text)?,
    }
    notes(network, &fidelity).iter().for_each(|note| console::say("note", note));
    if signals::is_ending() {
        console::say("note", "the signal cut the measurement short, so the disagreement may be far larger");
    }
    console::say(
        "learned",
        format!("{} from {} queries", counted(automaton.states(), "state"), fidelity.queries),
    );
    console::say(
        "disagreement",
        format!(
            "mean {:.3e} on random words, worst {:.3e} at {}",
            fidelity.mean_disagreement,
            fidelity.worst_disagreement,
            quoted(&fidelity.worst_word)
        ),
    );
    outcome?;
    Ok(if signals::is_ending() { Status::Interrupted } else { Status::Done })
}
