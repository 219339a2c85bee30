//! The search for the shortest witness of a black box, where no bound can rule out a length.
//!
//! Each new witness is shrunk. Deleting symbols soon gets stuck, so the populations then start again among the words
//! that are shorter than the witness. The prover starts again too, and asks all of those words if they are few enough.

use std::sync::Arc;

use super::{Populations, QuerySearch, SearchKind, start_prover};
use crate::problem::{QueryProblem, Ranked, Weighed};
use crate::search::Maker;
use crate::solver::prover::ProverThread;
use crate::solver::run::SearchState;
use crate::solver::shrinking::shrunk;

/// The shortest witness so far, and the part of the problem that is left.
pub struct ShorterWords {
    pub witness: Arc<Weighed>,
    /// The problem for the shorter words, which the islands and the prover work on. It is `None` if the witness has the
    /// minimum length.
    problem: Option<QueryProblem>,
}

impl ShorterWords {
    /// Returns the problem for the shorter words, if it has a word that a population can hold.
    pub fn searchable(&self) -> Option<&QueryProblem> {
        self.problem.as_ref().filter(|part| part.language.has_nonempty_word())
    }
}

impl QuerySearch {
    /// If a new witness has been found, shrinks it and turns the search to the words that are shorter still. A prover
    /// that is running will find the shortest witness by itself, and is left alone.
    pub(super) fn search_below_witness(&mut self, state: &mut SearchState) -> Populations {
        if !self.problem.question.wants_shortest
            || state.prover.as_ref().is_some_and(ProverThread::is_running)
        {
            return Populations::Keep;
        }
        let claim = self.findings(state).claim;
        let known_length = self.shorter_words.as_ref().map_or(usize::MAX, |shorter| shorter.witness.length());
        let is_new = claim.witness_length().is_some_and(|length| length < known_length)
            && !claim.verdict().is_shortest;
        let Some((found, islands)) = claim.ranking().best().zip(state.islands.as_ref()).filter(|_| is_new)
        else {
            return Populations::Keep;
        };
        let beat = || state.heartbeat.beat(&islands.shortlist, state.budget.clock());
        let witness = Arc::new(shrunk(&self.problem, found, &|| state.budget.is_over(), beat));
        let shorter = ShorterWords { problem: self.problem.shorter_than(witness.length()), witness };
        // Longer words would crowd the next witness out of the ranking, since it may weigh less.
        state.leaderboard.ranking.retain(|row| row.length() < shorter.witness.length());
        state.prover = shorter.problem.as_ref().and_then(|part| start_prover(part, state));
        let word = &shorter.witness.word;
        state.starting_point.words =
            [word.iter().skip(1).copied().collect(), word.clone()].map(|word| (word, Maker::Kept)).into();
        if self.shorter_words.insert(shorter).searchable().is_none() {
            return Populations::Keep;
        }
        state.starting_point.generation = state.generation();
        state.starting_point.restarts += 1;
        Populations::Replace
    }
}
