//! `wfamax solve`: a search without the screen.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crossbeam_channel::RecvTimeoutError;

use super::request::{Request, RequestArgs};
use super::{Failure, Status, console};
use crate::program::report::progress_line;
use crate::program::signals;
use crate::solver::{Instruction, Mode, Phase, RunningSearch};

/// Searches shorter than this show no progress.
const QUIET_START: Duration = Duration::from_millis(150);

const SLOW_WEIGHING: &str = "the search has ended, but its best words are still being weighed exactly";

// The arguments of `wfamax solve`, which needs either a file or `--command`.
#[derive(clap::Args)]
pub struct SolveArgs {
    /// The automaton: a path, - for standard input, or example:NAME
    ///
    /// A result in its place goes on with that search.
    #[arg(required_unless_present = "command")]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub request: RequestArgs,
}

/// Runs a search to its end and delivers the result. A signal stops the search early, and the result is still
/// delivered.
pub fn run(file: Option<&Path>, arguments: &RequestArgs) -> Result<Status, Failure> {
    let Request { inputs, problem, config, notes } = arguments.prepare(file, Mode::Batch)?;
    notes.iter().for_each(|note| console::say("note", note));
    signals::install_handlers().map_err(Failure::Signals)?;
    let solver = RunningSearch::start(problem, config)?;
    let progress = console::progress("{spinner} {wide_msg}", 0);
    let (mut shown, mut has_ended) = (0, false);
    while !has_ended {
        match solver.snapshots.recv_timeout(signals::POLL) {
            Ok(snapshot) => {
                has_ended = matches!(snapshot.phase, Phase::Finished(_));
                shown = progress
                    .suspend(|| arguments.show_attempts(&snapshot.findings, &snapshot.problem, shown));
                if snapshot.elapsed > QUIET_START && !progress.is_hidden() {
                    progress.set_message(progress_line(&snapshot));
                    progress.tick();
                }
            }
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => {}
        }
        if signals::is_ending() {
            solver.tell(Instruction::Stop);
        }
    }
    progress.finish_and_clear();
    let outcome = console::note_if_slow(SLOW_WEIGHING, || solver.into_outcome());
    let status = arguments.deliver(&outcome, &inputs)?;
    Ok(if signals::is_ending() { Status::Interrupted } else { status })
}
