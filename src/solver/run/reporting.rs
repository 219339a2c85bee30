//! The methods through which the driver and the publisher read a search.

use std::sync::Arc;
use std::time::Duration;

use super::Run;
use crate::budget::Clock;
use crate::check::{Claim, Findings};
use crate::problem::Problem;
use crate::solver::islands::Islands;
use crate::solver::prover::ProverThread;
use crate::solver::{Config, History, Row};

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

    /// Returns the islands' best words, weighed exactly until `patience` is spent, or `None` if there are no islands.
    pub fn rows(&mut self, patience: Duration) -> Option<Vec<Row>> {
        let islands = self.islands.as_ref()?;
        let candidates =
            if self.config.distinct { islands.distinct_rows() } else { islands.shortlist.rows() };
        Some(self.leaderboard.rows(candidates, patience))
    }

    pub fn shrunk_rows(&self) -> Vec<Row> {
        self.shrunk.iter().map(|shrinking| Row::from(&*shrinking.result)).collect()
    }

    pub fn generation(&self) -> u64 {
        self.islands.as_ref().map_or(self.starting_point.generation, Islands::generation)
    }

    pub fn evaluated(&self) -> u64 {
        self.evaluated_before + self.islands.as_ref().map_or(0, Islands::evaluated)
    }

    /// Joins what the provers have found with the search's words that are weighed exactly so far. Each of those is a
    /// test of the provers' bounds.
    pub fn findings(&self) -> Findings {
        let blank = || Findings::new(Claim::about(&self.problem, self.config.top, self.config.tolerance));
        let mut findings = self.prover.as_ref().map_or_else(blank, ProverThread::findings);
        if let Some(shorter) = &self.shorter_words {
            let part = std::mem::replace(&mut findings.claim, blank().claim);
            findings.claim.absorb(&part);
            findings.claim.add_word(shorter.witness.clone());
        }
        self.leaderboard.ranking.known_rows().for_each(|row| _ = findings.claim.add_word(row.clone()));
        if let Some(prover) = &self.lengths_prover {
            let claims = prover.findings().each_length;
            // The screen's table of lengths is only a view, and leaves the result as it is.
            let rows =
                claims.iter().filter(|_| self.config.each_length).flat_map(|claim| claim.ranking().rows());
            rows.for_each(|row| _ = findings.claim.add_word(row.clone()));
            findings.add_each_length(claims);
        }
        if self.problem.black_boxes().any(|command| command.is_unreliable()) {
            findings.claim = self.reliable_part(&findings.claim);
        }
        findings
    }
}
