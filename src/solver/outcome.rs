//! The result of a search.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::history::{Change, History};
use super::kind::Confirmation;
use super::{Config, Row, Sample, Shrinking, StopReason};
use crate::check::{Findings, Pump};
use crate::number::Wide;
use crate::problem::{Problem, Ranked, Weighed};
use crate::search::Achievements;
use crate::search::ga::Parameters;
use crate::strategy::quick_pump;

/// The result of a search, so far or in the end.
#[derive(Clone)]
pub struct Outcome {
    pub problem: Arc<Problem>,
    /// The configuration, with the parameters that were last in force.
    pub config: Arc<Config>,
    pub initial_parameters: Parameters,
    pub changes: Vec<Change>,
    pub findings: Findings,
    /// The words that the user has had shrunk, the latest first.
    pub shrunk: Vec<Shrinking>,
    /// The words of earlier results that a black box has answered in this run.
    pub confirmations: Vec<Confirmation>,
    /// Why the search ended, or `None` while it goes on.
    pub stop: Option<StopReason>,
    pub generations: u64,
    pub evaluated: u64,
    pub elapsed: Duration,
    /// How the search weighed its words, if one ran.
    pub evaluator: Option<String>,
    pub history: History,
    pub achievements: Achievements,
    pub observed: Arc<Sample>,
    /// The weight, in the problem's series, of the best word that the populations have met.
    pub searched_best: Option<Wide>,
    /// Whether the time ran out before every word that may belong in the ranking was weighed exactly.
    pub is_cut_short: bool,
    /// When `elapsed` was taken.
    pub made: Instant,
    /// When the result should be written, if the budget says so.
    pub due: Option<Instant>,
}

impl Outcome {
    /// Weighs `rows` exactly, and adds them to the claim. Returns them best first, without any that a black box no
    /// longer answers.
    pub fn take_in(&mut self, rows: &[Row]) -> Vec<Arc<Weighed>> {
        let weigh = |row: &Row| match &row.exact {
            Some(exact) if exact.origin == row.origin => Some(exact.clone()),
            Some(exact) => Some(Arc::new(Weighed { origin: row.origin, ..Weighed::clone(exact) })),
            None => self.problem.weigh_unless(row.word.clone(), row.origin, &|| false).map(Arc::new),
        };
        let mut weighed: Vec<_> =
            rows.iter().filter_map(weigh).filter(|row| self.problem.is_answered(&row.word)).collect();
        weighed.sort_by(|a, b| a.order(b));
        if !self.findings.claim.is_thinned() {
            weighed.iter().for_each(|row| _ = self.findings.claim.add_word(row.clone()));
        }
        weighed
    }

    /// Returns `elapsed` plus the time that has passed since the outcome was made.
    pub fn elapsed_by_now(&self) -> Duration {
        self.elapsed + self.made.elapsed()
    }

    /// If the best word has the maximum length and longer words exist, looks for some milliseconds for a pump, which
    /// would show that no maximum length is enough.
    pub fn pump_beyond_max_length(&self) -> Option<Pump> {
        let (problem, best) = (&self.problem, self.findings.claim.ranking().best()?);
        let is_worth_looking = problem.goal.is_none() && problem.is_at_length_limit(&best.word);
        quick_pump(&Some(problem).filter(|_| is_worth_looking)?.kind().automata()?, &best.word)
    }

    pub fn is_overdue(&self) -> bool {
        self.due.is_some_and(|due| Instant::now() > due)
    }
}
