//! Printing and saving the result of a search, for both the screen and `solve`.

use std::time::{Duration, Instant};

use super::RequestArgs;
use crate::check::Findings;
use crate::problem::Problem;
use crate::program::cli::{Failure, Status, console};
use crate::program::report::{self, Document, Inputs};
use crate::program::signals;
use crate::solver::Outcome;

/// After a signal, the fractions of all but the best word may take this long.
const SIGNAL_GRACE: Duration = Duration::from_secs(2);
const SLOW_FRACTIONS: &str =
    "the search has ended, but the exact fractions of these words take long; --no-fractions leaves them out";

impl RequestArgs {
    fn prints_json(&self) -> bool {
        self.json || (self.output.is_some() && self.output().is_none())
    }

    /// Whether the result is written as JSON, CSV or a workbook.
    pub(super) fn writes_words(&self) -> bool {
        self.prints_json() || self.output().is_some_and(|path| !report::is_figure(path))
    }

    /// With `--verbose`, prints the prover's attempts after the first `shown`. Returns `shown` for the next call.
    pub fn show_attempts(&self, findings: &Findings, problem: &Problem, shown: usize) -> usize {
        for attempt in findings.attempts.iter().skip(shown).filter(|_| self.verbose) {
            console::say("prover", report::attempt_text(attempt, problem));
        }
        findings.attempts.len().max(shown)
    }

    /// Returns a text about `problem` in the characters that the user allows.
    pub fn shown(&self, text: String, problem: &Problem) -> String {
        if self.is_ascii { report::in_ascii(&text, problem) } else { text }
    }

    /// If the file of `-o` holds a better answer to the same question, turns the output to a free name beside it.
    pub fn spare_better_result(&mut self, outcome: &Outcome, inputs: &Inputs) {
        if let Some(path) = self.output().filter(|path| report::holds_better_result(path, outcome, inputs)) {
            let other = report::free_name(path);
            let [kept, new] = [path, &other].map(|path| path.display());
            console::say(
                "note",
                format!("{kept} holds a better result for this question, so this one goes to {new}"),
            );
            self.output = Some(other);
        }
    }

    /// Saves and prints the result, and returns the exit status that its answer calls for. If either saving or printing
    /// fails, the other is still done.
    pub fn deliver(&self, outcome: &Outcome, inputs: &Inputs) -> Result<Status, Failure> {
        let Outcome { findings, problem, .. } = outcome;
        if let Some(network) =
            problem.black_boxes().next().filter(|_| findings.claim.ranking().best().is_none())
        {
            return Err(problem.fault().cloned().unwrap_or_else(|| network.why_unanswered()).into());
        }
        let (prints_json, started) = (self.prints_json(), Instant::now());
        let halt = || outcome.is_overdue() || (signals::is_ending() && started.elapsed() > SIGNAL_GRACE);
        let document = self
            .writes_words()
            .then(|| console::note_if_slow(SLOW_FRACTIONS, || Document::new(outcome, inputs, &halt)));
        let saved = match (self.output(), &document) {
            (Some(path), _) if report::is_figure(path) => report::export_figure(outcome, path),
            (Some(path), Some(document)) => report::export(document, &document.sheet(), path),
            _ => Ok(()),
        };
        let mut notes = report::outcome_notes(outcome, inputs);
        if !outcome.is_cut_short && document.as_ref().is_some_and(|document| document.cut_short) {
            notes.push("the time ran out while the fractions were written, so some words are missing there; raise --time, or add --no-fractions".into());
        }
        notes.extend(
            self.output()
                .zip(document.as_ref())
                .and_then(|(path, document)| report::spreadsheet_note(&document.sheet(), path)),
        );
        let printed = match document.filter(|_| prints_json) {
            Some(document) => console::print(report::to_json(&document)),
            None => console::print(self.shown(
                report::outcome_text(
                    outcome,
                    &report::conclusion(outcome, outcome.pump_beyond_max_length().as_ref()),
                    inputs,
                ),
                problem,
            ))
            .inspect(|()| console::say("search", report::effort(outcome))),
        };
        notes.iter().for_each(|note| console::say("note", self.shown(note.clone(), problem)));
        saved?;
        printed?;
        problem.fault().cloned().map_or(Ok(()), Err)?;
        Ok(report::verdict_on_whole(&findings.claim).answer.into())
    }
}
