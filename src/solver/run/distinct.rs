//! The list without near-copies: when it is complete, and how it gets into a result.

use std::sync::Arc;

use super::SearchState;
use crate::budget::Halt;
use crate::check::Claim;
use crate::problem::Weighed;
use crate::search::{Candidate, NearCopies};

/// The list counts as complete once it has stood for this many generations, and for as many as it took to make.
const STABLE_GENERATIONS: u64 = 1000;

impl SearchState {
    /// Returns the islands' distinct words, or none if near-copies are listed too.
    pub fn distinct_candidates(&self) -> &[Candidate] {
        self.islands.as_ref().filter(|_| self.config.distinct).map_or(&[], |islands| islands.distinct_rows())
    }

    /// Whether the islands must go on after a proof or a witness, to fill the distinct list. They stop once all its
    /// words reach the goal, or it no longer changes. A generation budget is used up, so that the run repeats.
    pub fn seeks_distinct_words(&self) -> bool {
        if !self.config.distinct || self.generations_left() == 0 {
            return false;
        }
        let rows = self.distinct_candidates();
        let last = rows.get(self.config.top - 1).zip(self.problem.goal.as_ref());
        let is_full = last.is_some_and(|(last, goal)| last.fitness.unpack() >= goal.near);
        let changed = rows.iter().take(self.config.top).filter_map(|row| row.origin.generation).max();
        let is_stable =
            changed.is_some_and(|changed| self.generation() >= changed + changed.max(STABLE_GENERATIONS));
        self.config.generations.is_some() || !(is_full || is_stable)
    }

    /// Weighs the islands' distinct words exactly, and returns whether that was done before `halt`.
    pub(super) fn weigh_distinct_words(&mut self, halt: Halt) -> bool {
        let mut candidates = self.distinct_candidates().to_vec();
        candidates.retain(|row| self.problem.is_answered(&row.word));
        // The spare rows are seldom listed, so their loss does not count.
        let weighed =
            candidates.iter().map_while(|row| self.leaderboard.weigh_unless(&row.word, row.origin, halt));
        weighed.count() >= candidates.len().min(self.config.top)
    }

    /// Returns the claim as it is shown. If the list is distinct, it has the islands' distinct words that are weighed
    /// exactly so far, and no near-copies.
    pub fn shown(&self, claim: Claim) -> Claim {
        if !self.config.distinct {
            return claim;
        }
        let weighed = self.distinct_candidates().iter().filter_map(|row| self.leaderboard.known(&row.word));
        let others: Vec<Arc<Weighed>> = weighed.filter(|row| self.problem.is_answered(&row.word)).collect();
        let near_copies = NearCopies::over(self.problem.alphabet().len());
        claim.thinned(others, |better, row| near_copies.are(&better.word, &row.word))
    }
}
