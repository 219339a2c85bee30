//! The extra queries that a search sends to an external command, at its start and at its end.

use std::time::{Duration, Instant};

use super::Run;
use crate::eval::{Packed, SparseScratch};
use crate::network::Freshness;
use crate::problem::Finder;
use crate::search::Shortlist;

/// The longest time spent on ranking the words of a cache.
const LONGEST_RANKING: Duration = Duration::from_secs(2);
/// Ranking the words of a cache also takes at most one part in this many of the time that is left.
const RANKING_SHARE: u32 = 4;
/// The words that all shards ask take at most one part in this many of the queries.
const COMMON_WORDS_SHARE: usize = 4;
/// The closing confirmation may take this long although the search has been stopped, or its time is over.
const CONFIRMING_GRACE: Duration = Duration::from_millis(300);

impl Run {
    /// Asks about the words that all shards share. A shard records the answers, for `merge` to compare.
    pub(super) fn ask_common_words(&self) {
        let words = self.problem.common_words.iter().take(self.problem.queries_left() / COMMON_WORDS_SHARE);
        self.problem.ask(words.map(Vec::as_slice), Freshness::FromThisRun, &|| self.budget.is_over());
    }

    /// Asks again about the best words of the cache, since only fresh answers are listed. They stay out of the
    /// populations, so that a search which repeats an earlier one meets the same words, and needs few queries.
    pub(super) fn refresh_best_cached_words(&mut self) {
        let problem = &self.problem;
        let ranking = self.budget.with_share_of_time(RANKING_SHARE, Some(LONGEST_RANKING));
        let (mut best, mut scratch) = (Shortlist::new(self.config.top), SparseScratch::default());
        problem.visit_cached_words(|word| {
            if let Some(answers) = problem.answered_near(word) {
                let weight = Packed::from(answers + problem.sparse().weigh(word, &mut scratch));
                best.offer(word, weight, problem.objective.fitness(weight), Finder::Earlier.into());
            }
            !ranking.is_over()
        });
        self.leaderboard.refresh_cached(&best, &|| self.budget.is_over());
    }

    /// Confirms each command's last batch, since a stray line could otherwise pass for its answer. Returns whether that
    /// revealed a new fault.
    pub fn confirm_last_answers(&self) -> bool {
        let had_fault = self.problem.fault().is_some();
        let started = Instant::now();
        let halt = || self.budget.is_over() && started.elapsed() > CONFIRMING_GRACE;
        self.problem.commands().for_each(|network| network.confirm_last_batch(&halt));
        !had_fault && self.problem.fault().is_some()
    }
}
