//! When a search ends, and its result.

use std::time::{Duration, Instant};

use super::Run;
use crate::check::{Answer, Findings};
use crate::problem::Finder;
use crate::solver::islands::Islands;
use crate::solver::prover::ProverThread;
use crate::solver::{Mode, Outcome, Sample, StopReason};

/// Exact weighing may go on this long after the time limit.
const WEIGHING_GRACE: Duration = Duration::from_millis(400);
/// The result should be written by this long after the time limit.
const WRITING_GRACE: Duration = Duration::from_millis(800);
/// The longest time spent on weighing a result's words. Where each takes seconds, the result then lists fewer words.
const LONGEST_SETTLING: Duration = Duration::from_secs(10);
/// A search of a command that has sent no query for this many generations has run out of words.
const MOST_GENERATIONS_WITHOUT_QUERY: u64 = 5000;
/// A search whose history is wanted for a figure runs at least this many generations, even after an early proof.
const COURSE_GENERATIONS: u64 = 100;

impl Run {
    /// Returns why the search should stop, or `None` if it should go on. If `ends_at_proof` is false, the GA may go on
    /// towards an optimum that is already proved.
    pub fn stop_reason(&self, ends_at_proof: bool) -> Option<StopReason> {
        let is_proving = self.is_proving();
        let ends_at_proof =
            ends_at_proof && (!self.config.wants_course || self.generation() >= COURSE_GENERATIONS);
        let is_idle = !is_proving && self.generations_left() == 0;
        let verdict = self.findings().claim.verdict();
        let may_be_shorter = verdict.answer == Some(Answer::Reached) && !verdict.is_shortest;
        let has_more_to_find = (may_be_shorter && self.seeks_shorter_words()) || self.seeks_distinct_words();
        let is_final = !is_proving && verdict.is_final && !has_more_to_find;
        let has_more_to_prove =
            is_proving && (self.problem.question.wants_shortest || self.lengths_prover.is_some());
        if verdict.answer == Some(Answer::Reached) && !has_more_to_prove && !has_more_to_find {
            Some(StopReason::Reached)
        } else if is_final && (ends_at_proof || is_idle || self.problem.goal.is_some()) {
            Some(StopReason::Proved)
        } else if self.problem.fault().is_some() && !is_proving {
            Some(StopReason::CommandFailed)
        } else if self.problem.queries_left() == 0 && !is_proving && (self.islands.is_some() || is_idle) {
            Some(StopReason::Queries)
        } else if self.has_run_out_of_words() {
            Some(StopReason::GaveUp)
        } else if self.clock().is_stopped() {
            Some(StopReason::Interrupted)
        } else if self.budget.is_over() || self.must_close() {
            Some(StopReason::Time)
        } else {
            is_idle.then_some(if self.config.islands() == 0 {
                StopReason::GaveUp
            } else {
                StopReason::Generations
            })
        }
    }

    /// Whether a search of a command has nothing left to ask: noise has kept the prover from a proof although it asked
    /// every word, or the GA has long met no new word.
    fn has_run_out_of_words(&self) -> bool {
        let has_asked_all = |prover: &ProverThread| {
            !prover.is_running() && prover.findings().attempts.last().is_some_and(|last| last.outcome.is_ok())
        };
        let has_all_noisy_answers = self.problem.is_noisy()
            && self.config.mode == Mode::Batch
            && !self.seeks_distinct_words()
            && self.prover.as_ref().is_some_and(has_asked_all);
        let meets_no_new_word = self.problem.has_command()
            && self.generation() > self.last_query_generation + MOST_GENERATIONS_WITHOUT_QUERY;
        has_all_noisy_answers || meets_no_new_word
    }

    /// Whether the search must stop early, since the remaining time is needed to weigh and write the result. It never
    /// gives up more than half of the time limit.
    fn must_close(&self) -> bool {
        let Some((islands, (limit, remaining))) =
            self.islands.as_ref().zip(self.clock().limit().zip(self.clock().remaining()))
        else {
            return false;
        };
        let is_late =
            self.config.mode == Mode::Batch && self.config.generations.is_none() && remaining < limit / 2;
        is_late && self.leaderboard.closing_time(&islands.shortlist) > remaining + WEIGHING_GRACE / 2
    }

    /// Returns the moment `grace` after the time limit of a batch run. A live run has no deadline, since its limit only
    /// ends the search.
    fn deadline(&self, grace: Duration) -> Option<Instant> {
        let limit = self.clock().limit().filter(|_| self.config.mode == Mode::Batch)?;
        Some(Instant::now() + (limit + grace).saturating_sub(self.clock().elapsed()))
    }

    /// Returns the findings with every candidate that matters weighed exactly, and whether the time sufficed for that.
    pub fn settled(&mut self) -> (Findings, bool) {
        let mut findings = self.findings();
        let latest = Instant::now() + LONGEST_SETTLING;
        let deadline = self.deadline(WEIGHING_GRACE).map_or(latest, |deadline| deadline.min(latest));
        let is_complete = findings.claim.witness_length().is_some()
            || self.islands.as_ref().is_none_or(|islands| {
                self.leaderboard
                    .settle(&islands.shortlist, &mut findings.claim, &|| Instant::now() > deadline)
            });
        let is_complete = self.weigh_distinct_words(&|| Instant::now() > deadline) && is_complete;
        if findings.claim.ranking().best().is_none() && !self.problem.has_command() {
            for first in self.problem.language.first_words(1) {
                findings.claim.add_word(self.leaderboard.weigh(&first, Finder::Proof.into()));
            }
        }
        (findings, is_complete)
    }

    /// Stops the provers, and waits for their last findings.
    pub fn finish_provers(&mut self) {
        self.prover.iter_mut().chain(&mut self.lengths_prover).for_each(|prover| prover.finish());
    }

    /// Builds the result. `stop` is `None` if the search goes on.
    pub fn outcome(&mut self, stop: Option<StopReason>) -> Outcome {
        let (mut findings, is_complete) = self.settled();
        findings.claim = self.shown(findings.claim);
        // The last words that were weighed may have refuted the proof or the witness that ended the search.
        let is_withdrawn = matches!(stop, Some(StopReason::Proved | StopReason::Reached))
            && !findings.claim.verdict().is_final;
        let stop = if is_withdrawn { Some(StopReason::GaveUp) } else { stop };
        Outcome {
            elapsed: self.clock().elapsed(),
            made: Instant::now(),
            due: self.deadline(WRITING_GRACE),
            is_cut_short: !is_complete,
            findings,
            shrunk: self.shrunk.clone(),
            problem: self.problem.clone(),
            config: self.config.clone(),
            initial_parameters: self.initial_parameters,
            changes: self.changes.clone(),
            stop,
            generations: self.generation(),
            evaluated: self.evaluated()
                + self.prover.as_ref().map_or(0, |prover| prover.findings().evaluated),
            evaluator: self.islands.as_ref().map(Islands::describe),
            history: self.history.clone(),
            searched_best: self
                .islands
                .as_ref()
                .and_then(|islands| Some(islands.shortlist.rows().first()?.weight.unpack())),
            observed: self
                .islands
                .as_ref()
                .map_or_else(Sample::default, |islands| Sample::of(&islands.observed)),
        }
    }
}
