//! Changing the problem on the screen. A search that the user leaves waits, paused, so that they can return to it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::event::Prepared;
use super::runtime::Runtime;
use super::state::{SelectedWord, View};
use super::theme::Tone;
use crate::problem::Problem;
use crate::program::flags::with_flags;
use crate::program::report::Inputs;
use crate::solver::{Config, Instruction, RunningSearch, usual_config};

/// At most this many searches wait, since each holds its prover's memory. An older one is stopped.
const MOST_WAITING: usize = 3;
/// A small automaton has its first snapshot almost at once, so a wait of this length avoids a blank frame.
const FIRST_SNAPSHOT_WAIT: Duration = Duration::from_millis(30);

/// A search that the user has left for another.
pub struct LeftSearch {
    pub solver: RunningSearch,
    pub inputs: Inputs,
    /// Whether the user had paused it.
    was_paused: bool,
}

/// Returns the flags of `old` that `new` has lost, as a sentence, or `None` if there are none.
fn dropped_flags(old: &Problem, new: &Problem) -> Option<String> {
    let flags = |Problem { question, against, goal, .. }: &Problem| {
        [
            ("--against", against.is_some()),
            ("--prefix", !question.prefix.is_empty()),
            ("--matching", question.matching.is_some()),
            ("--not-matching", question.not_matching.is_some()),
            ("--threshold", question.threshold.is_some()),
            ("--equals", goal.is_some() && question.threshold.is_none()),
            ("--shard", question.shard.is_some()),
        ]
    };
    let dropped = flags(old).into_iter().zip(flags(new)).filter(|((_, had), (_, has))| *had && !has);
    let names: Vec<_> = dropped.map(|((name, _), _)| name).collect();
    (!names.is_empty()).then(|| format!("This search has no {}.", names.join(" and no ")))
}

impl Runtime {
    /// Makes a prepared problem the current one, in the running search or in another. If the settings do not suit the
    /// problem, the search goes on as it was and the user is told why.
    pub(super) fn switch_problem(&mut self, prepared: Prepared) {
        match prepared {
            Prepared::SameSearch(problem) => {
                // The search that this problem was prepared for may have been left since.
                let is_current = problem.scores_words_as(&self.state.problem);
                match is_current.then(|| self.solver.send(Instruction::SetWords(problem))) {
                    Some(Ok(())) => self.show_current_search(),
                    Some(Err(refusal)) => self.state.refuse_submitted(with_flags(&refusal.message)),
                    None => {}
                }
                self.state.max_length = self.state.problem.lengths.max;
            }
            Prepared::NewSearch(inputs, problem) => self.start_search(*inputs, problem),
        }
    }

    /// Starts a search of `problem`, or returns to one that is waiting with the same question.
    fn start_search(&mut self, inputs: Inputs, problem: Arc<Problem>) {
        let is_same = |solver: &RunningSearch, own: &Inputs| {
            solver.controls.problem().question == problem.question
                && own.all().map(|input| &input.sha256).eq(inputs.all().map(|input| &input.sha256))
        };
        if is_same(&self.solver, &self.state.inputs) {
            return self.state.notify(Tone::Warning, "That is the search on the screen; r restarts it.");
        } else if let Some(position) =
            self.waiting.iter().position(|left| is_same(&left.solver, &left.inputs))
        {
            return self.return_to(position);
        }
        let mut config = Config {
            earlier: Vec::new(),
            resumed: None,
            time_spent: Duration::ZERO,
            starts_paused: self.state.controls.is_paused(),
            ..Config::clone(&self.state.config())
        };
        config.fit_population(problem.lengths.max);
        let mut remarks = inputs.model.notes.iter().map(|note| format!("{note}.")).collect::<Vec<_>>();
        remarks.extend(dropped_flags(&self.state.problem, &problem));
        let tone = if remarks.is_empty() { Tone::Accent } else { Tone::Warning };
        remarks.push("The last search waits, and u returns to it.".into());
        match RunningSearch::start(problem, config) {
            Ok(solver) => {
                self.leave_for(solver, inputs);
                self.state.notify(tone, remarks.join(" "));
            }
            Err(refusal) => self.state.refuse_submitted(with_flags(&refusal.message)),
        }
    }

    /// Goes back to the search that was left last.
    pub(super) fn return_to_last(&mut self) {
        match self.waiting.len().checked_sub(1) {
            Some(last) => self.return_to(last),
            None => self.state.notify(Tone::Warning, "No other search is waiting."),
        }
    }

    fn return_to(&mut self, position: usize) {
        let LeftSearch { solver, inputs, was_paused } = self.waiting.remove(position);
        // Either instruction is answered with a snapshot.
        solver.tell(if was_paused { Instruction::Pause } else { Instruction::Resume });
        self.leave_for(solver, inputs);
        self.state.notify(Tone::Accent, "Back in the earlier search; u returns to the other.");
    }

    /// Pauses the current search, and shows `solver` in its place.
    fn leave_for(&mut self, solver: RunningSearch, inputs: Inputs) {
        let was_paused = self.solver.controls.is_paused();
        self.solver.tell(Instruction::Pause);
        self.waiting.push(LeftSearch {
            solver: std::mem::replace(&mut self.solver, solver),
            inputs: std::mem::replace(&mut self.state.inputs, inputs),
            was_paused,
        });
        if self.waiting.len() > MOST_WAITING {
            let oldest = self.waiting.remove(0);
            oldest.solver.tell(Instruction::Stop);
            self.stopped.push(oldest);
        }
        if self.state.histogram.has_baseline {
            self.solver.tell(Instruction::SampleBaseline);
        }
        if self.state.view == View::Lengths {
            self.solver.tell(Instruction::ProveLengths);
        }
        self.state.selection = SelectedWord::Row(0);
        self.show_current_search();
    }

    /// Drops what the screen knew of another search or problem than the solver's present one.
    fn show_current_search(&mut self) {
        let state = &mut self.state;
        (state.controls, state.problem) = (self.solver.controls.clone(), self.solver.controls.problem());
        state.max_length = state.problem.lengths.max;
        state.usual_parameters = usual_config(&state.problem).parameters;
        (state.inspection, state.inspecting) = (None, None);
        let deadline = Instant::now() + FIRST_SNAPSHOT_WAIT;
        let mut snapshots = std::iter::from_fn(|| self.solver.snapshots.recv_deadline(deadline).ok());
        state.snapshot =
            snapshots.find(|snapshot| Arc::ptr_eq(&snapshot.problem, &state.problem)).map(Box::new);
    }
}
