//! What others may know of a search.

use std::sync::Arc;
use std::time::Duration;

use super::Run;
use crate::budget::Clock;
use crate::problem::Problem;
use crate::solver::islands::Islands;
use crate::solver::prover::ProverThread;
use crate::solver::{Answer, Config, History, Row, Standing};

impl Run {
    pub fn problem(&self) -> &Arc<Problem> {
        &self.problem
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    pub fn clock(&self) -> &Clock {
        self.budget.clock()
    }

    pub fn islands(&self) -> Option<&Islands> {
        self.islands.as_ref()
    }

    pub fn prover(&self) -> Option<&ProverThread> {
        self.prover.as_ref()
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    /// The islands' best words, made exact for as long as `patience` lasts.
    pub fn rows(&mut self, patience: Duration) -> Option<Vec<Row>> {
        Some(self.leaderboard.rows(&self.islands.as_ref()?.shortlist, patience))
    }

    pub fn generation(&self) -> u64 {
        self.islands.as_ref().map_or(self.starting_point.generation, Islands::generation)
    }

    pub fn evaluated(&self) -> u64 {
        self.evaluated_before + self.islands.as_ref().map_or(0, Islands::evaluated)
    }

    /// From the words that are weighed exactly so far.
    pub fn standing(&self) -> Standing {
        let mut standing = Standing {
            ranking: self.leaderboard.ranking.clone(),
            rest: None,
            bound_by: None,
            attempts: Arc::default(),
            beyond: Default::default(),
            tolerance: self.config.tolerance,
        };
        if let Some(findings) = self.prover.as_ref().map(ProverThread::findings) {
            let others = std::mem::replace(&mut standing.ranking, findings.ranking);
            (standing.rest, standing.bound_by, standing.attempts, standing.beyond) =
                (findings.rest, findings.bound_by, findings.attempts, findings.beyond);
            if !self.is_shortening(&standing) {
                standing.ranking.merge(&others);
            }
        }
        if let Some(prover) = &self.lengths_prover {
            standing.beyond.each_length = prover.findings().beyond.each_length;
            let rows = standing.beyond.each_length.iter().filter(|_| self.config.each_length);
            rows.for_each(|best| _ = standing.ranking.offer(best.row.clone()));
        }
        if self.problem.commands().any(|network| network.is_unreliable()) {
            (standing.rest, standing.bound_by) = (None, None);
            standing.ranking.retain(|row| self.problem.is_answered(&row.word));
        }
        standing
    }

    /// Once there is a witness for `--shortest`, heavier but longer words must stay out of the ranking.
    pub(super) fn is_shortening(&self, standing: &Standing) -> bool {
        self.problem.question.wants_shortest && standing.answer(&self.problem) == Some(Answer::Reached)
    }
}
