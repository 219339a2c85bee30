//! The search for the shortest witness of a command, where no bound can rule out a length.
//!
//! Each new witness is shrunk. Deleting symbols soon gets stuck, so the populations then start again among the words
//! that are shorter than the witness. The prover starts again too, and asks all of those words if they are few enough.

use std::sync::Arc;

use super::Run;
use crate::problem::{Problem, Ranked, Weighed};
use crate::search::Fitness;
use crate::solver::prover::ProverThread;
use crate::solver::shrinking::shrunk;

/// The shortest witness so far, and the part of the problem that is left.
pub struct ShorterWords {
    pub witness: Arc<Weighed>,
    /// The problem for the shorter words, which the islands and the prover work on. It is `None` if the witness has the
    /// minimum length.
    problem: Option<Arc<Problem>>,
}

impl ShorterWords {
    /// Returns the problem for the shorter words, if it has a word that a population can hold.
    fn searchable(&self) -> Option<&Arc<Problem>> {
        self.problem.as_ref().filter(|part| part.language.has_nonempty_word())
    }
}

impl Run {
    /// Whether the islands must go on after a witness, to look for a shorter one.
    pub(super) fn seeks_shorter_words(&self) -> bool {
        self.problem.question.wants_shortest
            && self.problem.has_command()
            && self.generations_left() > 0
            && self.shorter_words.as_ref().is_none_or(|shorter| shorter.searchable().is_some())
    }

    /// If a new witness has been found, shrinks it and turns the search to the words that are shorter still. A prover
    /// that is running will find the shortest witness by itself, and is left alone.
    pub(super) fn search_below_witness(&mut self) {
        if !self.problem.question.wants_shortest || !self.problem.has_command() || self.is_proving() {
            return;
        }
        let claim = self.findings().claim;
        let known_length = self.shorter_words.as_ref().map_or(usize::MAX, |shorter| shorter.witness.length());
        let is_new = claim.witness_length().is_some_and(|length| length < known_length);
        let (Some(found), Some(islands)) = (claim.ranking().best(), &self.islands) else { return };
        if !is_new || claim.verdict().is_shortest {
            return;
        }
        let halt = || self.budget.is_over();
        let beat = || self.heartbeat.beat(&islands.shortlist, self.budget.clock());
        let witness = Arc::new(shrunk(&self.problem, found, &halt, beat));
        let shorter =
            ShorterWords { problem: self.problem.shorter_than(witness.length()).map(Arc::new), witness };
        // Longer words would crowd the next witness out of the ranking, since it may weigh less.
        self.leaderboard.ranking.retain(|row| row.length() < shorter.witness.length());
        self.prover =
            shorter.problem.clone().filter(|_| self.config.has_prover()).map(|part| {
                ProverThread::start(self.config.prove, part, &self.config, &self.budget, Vec::new())
            });
        let fitness = shorter.searchable().map(|part| Fitness::new(part.clone(), self.config.weighing));
        let word = &shorter.witness.word;
        self.starting_point.words = vec![word.iter().skip(1).copied().collect(), word.clone()];
        self.shorter_words = Some(shorter);
        if let Some(fitness) = fitness {
            (self.starting_point.generation, self.evaluated_before) = (self.generation(), self.evaluated());
            self.starting_point.restarts += 1;
            self.replace_islands(fitness.into());
        }
    }
}
