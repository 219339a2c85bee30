//! Keeping several kinds of word alive, for a list without near-copies.
//!
//! This is sequential niching. Each restart picks a rank of the distinct list and works on that: the near-copies of the
//! better ranks are the worst members of the population until the next restart. Half of the restarts begin from the
//! word that holds the rank, and refine it. The others begin from new words, and may find a kind that is not yet
//! listed.

use super::{Island, Parameter};
use crate::search::{Maker, Region, below, fraction};

/// The stagnant generations after which an island turns to another rank, if the parameters ask for no restarts.
const USUAL_PATIENCE: u64 = 20;
/// This share of the restarts works on the first rank, so that the best word loses little to the others.
const FIRST_RANK_SHARE: f64 = 0.25;
/// This share of the restarts begins from the word that holds the rank.
const REFINING_SHARE: f64 = 0.5;

impl Island {
    /// Sets whether the island works on all ranks of its recorder's distinct list.
    pub fn set_niching(&mut self, is_niching: bool) {
        self.is_niching = is_niching;
        self.avoided = Region::default();
        self.local_search.iter_mut().for_each(|local| local.start_over(Region::default()));
    }

    /// Returns whether the island is niching and has stagnated on its present rank.
    pub(super) fn needs_another_niche(&self) -> bool {
        let patience = self.parameters.count(Parameter::RestartAfter) as u64;
        self.is_niching && self.stagnation >= if patience > 0 { patience } else { USUAL_PATIENCE }
    }

    /// Restarts the population, to work on a random rank of the distinct list.
    pub(super) fn enter_another_niche(&mut self) {
        let Some(list) = &self.recorder.distinct else { return self.restart(&[]) };
        let rank = match fraction(&mut self.random) < FIRST_RANK_SHARE {
            true => 0,
            false => 1 + below(&mut self.random, list.top().len()),
        };
        self.avoided = list.region_of_first(rank);
        let holder = list.rows().get(rank).filter(|_| fraction(&mut self.random) < REFINING_SHARE);
        let first_words =
            Vec::from_iter(holder.map(|row| (row.word.clone(), Maker::Given(row.origin.finder))));
        self.local_search.iter_mut().for_each(|local| local.start_over(self.avoided.clone()));
        self.restart(&first_words);
    }
}
