//! When a search ends, and its result.
//!
//! A search ends for one of two reasons: no task is open any more, or a budget is spent while one still is.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Run;
use crate::check::{Answer, Findings, Verdict};
use crate::solver::islands::Islands;
use crate::solver::prover::ProverThread;
use crate::solver::{Mode, Outcome, Sample, StopReason};

/// The result should be written by this long after the time limit.
const WRITING_GRACE: Duration = Duration::from_millis(800);
/// A search whose history is wanted for a figure runs at least this many generations, even after an early proof.
const COURSE_GENERATIONS: u64 = 100;

/// What keeps a search going.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OpenTask {
    /// The question has no answer yet, or a prover is still at work on a part of it.
    Proof,
    /// A word has reached the goal, and a shorter one is wanted.
    ShorterWord,
    /// The list without near-copies is not yet complete.
    DistinctWords,
    /// The best word is proved, and the GA goes on for someone who watches it, or for a figure of its course.
    Convergence,
}

impl Run {
    /// Returns the first task that is still open, given the present `verdict`.
    pub fn open_task(&self, verdict: &Verdict) -> Option<OpenTask> {
        let (state, config) = (&self.state, &self.state.config);
        let is_reached = verdict.answer == Some(Answer::Reached);
        // A witness makes the prover's work needless, unless that is on shorter words or on each length.
        let needs_prover =
            !is_reached || state.problem.question.wants_shortest || self.kind.lengths_prover().is_some();
        let is_watched = config.mode != Mode::Batch && !state.budget.clock().is_stopped();
        let lacks_course = config.wants_course && state.generation() < COURSE_GENERATIONS;
        if !verdict.is_final || (needs_prover && self.is_proving()) {
            Some(OpenTask::Proof)
        } else if is_reached && !verdict.is_shortest && self.kind.seeks_shorter_words(state) {
            Some(OpenTask::ShorterWord)
        } else if state.seeks_distinct_words() {
            Some(OpenTask::DistinctWords)
        } else if state.problem.goal.is_none() && state.generations_left() > 0 && (is_watched || lacks_course)
        {
            Some(OpenTask::Convergence)
        } else {
            None
        }
    }

    /// Returns the budget that is spent, if one is. The user's patience counts as one.
    fn spent_budget(&self) -> Option<StopReason> {
        let state = &self.state;
        if let Some(reason) = self.kind.exhaustion(state) {
            Some(reason)
        } else if state.budget.clock().is_stopped() {
            Some(StopReason::Interrupted)
        } else if state.budget.is_over() {
            Some(StopReason::Time)
        } else if self.is_proving() || state.generations_left() > 0 {
            None
        } else {
            Some(if state.config.islands() == 0 { StopReason::GaveUp } else { StopReason::Generations })
        }
    }

    /// Returns why the search should stop, or `None` if it should go on.
    pub fn stop_reason(&self) -> Option<StopReason> {
        // A prover that ends between the two looks would seem to have given up, so the budgets are looked at first.
        let spent_budget = self.spent_budget();
        let verdict = self.findings().claim.verdict();
        match self.open_task(&verdict) {
            Some(_) => spent_budget,
            None if verdict.answer == Some(Answer::Reached) => Some(StopReason::Reached),
            None => Some(StopReason::Proved),
        }
    }

    /// Returns the findings with every candidate that matters weighed exactly, and whether the time sufficed for that.
    pub fn settle_findings(&mut self) -> (Findings, bool) {
        let mut findings = self.findings();
        let is_complete = self.state.settle(&mut findings.claim);
        if findings.claim.ranking().best().is_none() {
            self.kind.add_any_word(&mut self.state, &mut findings.claim);
        }
        (findings, is_complete)
    }

    /// Weighs the words that the result would have now, with their fractions if it wants those, as far as the time
    /// limit allows. Little of that is then left to do after it.
    pub fn prepare_result(&mut self) {
        let (mut claim, budget) = (self.findings().claim, self.state.budget.clone());
        let halt = || budget.is_over();
        if self.state.settle_unless(&mut claim, &halt) && self.state.config.wants_fractions {
            self.state.shown(claim).ranking().rows().iter().all(|row| row.has_fractions_unless(&halt));
        }
    }

    /// Stops the provers, waits for their last findings, and makes the last checks. Returns the reason for which the
    /// search has ended, which is `reason` unless those checks reveal a fault.
    pub fn close(&mut self, reason: StopReason) -> StopReason {
        self.state.prover.iter_mut().for_each(ProverThread::finish);
        self.kind.close(&mut self.state).unwrap_or(reason)
    }

    /// Builds the result. `stop` is `None` if the search goes on.
    pub fn outcome(&mut self, stop: Option<StopReason>) -> Outcome {
        let (mut findings, is_complete) = self.settle_findings();
        findings.claim = self.state.shown(findings.claim);
        let observed = self.state.islands.as_ref().map(|islands| Sample::of(&islands.observed));
        Outcome {
            is_cut_short: !is_complete,
            ..self.outcome_of(findings, observed.unwrap_or_default().into(), stop)
        }
    }

    /// Builds the result that has these `findings`, and weighs no further word.
    pub fn outcome_of(&self, findings: Findings, observed: Arc<Sample>, stop: Option<StopReason>) -> Outcome {
        let (state, islands) = (&self.state, self.state.islands.as_ref());
        // The last words that were weighed may have refuted the proof or the witness that ended the search.
        let is_withdrawn = matches!(stop, Some(StopReason::Proved | StopReason::Reached))
            && !findings.claim.verdict().is_final;
        Outcome {
            elapsed: state.elapsed_before + state.budget.clock().elapsed(),
            made: Instant::now(),
            due: state.deadline(WRITING_GRACE),
            is_cut_short: false,
            findings,
            shrunk: self.shrunk.clone(),
            confirmations: self.kind.confirmations(state),
            problem: state.problem.clone(),
            config: state.config.clone(),
            initial_parameters: self.initial_parameters,
            changes: self.changes.clone(),
            stop: if is_withdrawn { Some(StopReason::GaveUp) } else { stop },
            generations: state.generation(),
            evaluated: state.evaluated() + state.prover_findings().evaluated,
            evaluator: islands.map(Islands::describe),
            history: state.history.clone(),
            searched_best: islands
                .and_then(|islands| Some(islands.shortlist.rows().first()?.weight.unpack())),
            achievements: state.achievements(),
            observed,
        }
    }
}
