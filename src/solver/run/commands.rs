//! The extra queries that a search sends to an external command, at its start and at its end.

use std::time::{Duration, Instant};

use super::Run;
use crate::blackbox::Freshness;
use crate::check::Claim;
use crate::eval::SparseScratch;
use crate::number::Packed;
use crate::problem::Finder;
use crate::search::Shortlist;

/// The longest time spent on ranking the words of a cache.
const LONGEST_RANKING: Duration = Duration::from_secs(2);
/// Ranking the words of a cache also takes at most one part in this many of the time that is left.
const RANKING_DIVISOR: u32 = 4;
/// The words that all shards ask take at most one part in this many of the queries.
const COMMON_WORDS_DIVISOR: usize = 4;
/// The closing confirmation may take this long although the search has been stopped, or its time is over.
const CONFIRMING_GRACE: Duration = Duration::from_millis(300);

impl Run {
    /// Asks about the words that all shards share. A shard records the answers, for `merge` to compare.
    pub(super) fn ask_common_words(&self) {
        let words = self.problem.common_words.iter().take(self.problem.queries_left() / COMMON_WORDS_DIVISOR);
        self.problem.ask(words.map(Vec::as_slice), Freshness::FromThisRun, &|| self.budget.is_over());
    }

    /// Asks again about the best words of the cache, since only fresh answers are listed. They stay out of the
    /// populations, so that a search which repeats an earlier one meets the same words, and needs few queries.
    pub(super) fn refresh_best_cached_words(&mut self) {
        let problem = &self.problem;
        let ranking = self.budget.with_share_of_time(RANKING_DIVISOR, Some(LONGEST_RANKING));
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

    /// Asks each command about the best word once more, alone. That shows whether a stray line has passed for the last
    /// answer, and whether the word owes its weight to its batch. Returns whether it revealed a new fault.
    pub fn confirm_last_answers(&mut self) -> bool {
        if !self.problem.has_command() || self.problem.fault().is_some() {
            return false;
        }
        let (findings, _) = self.settled();
        let started = Instant::now();
        let halt = || self.budget.is_over() && started.elapsed() > CONFIRMING_GRACE;
        self.problem.confirm_last_batches(findings.claim.ranking().best().map(|best| &best.word[..]), &halt);
        self.problem.fault().is_some()
    }

    /// Reduces `claim` to what a command that is unreliable still supports: the words whose answers stand, and no proof.
    pub(super) fn reliable_part(&self, claim: &Claim) -> Claim {
        let mut reduced = claim.blank_for(claim.words());
        let kept = claim.ranking().known_rows().filter(|row| self.problem.is_answered(&row.word));
        kept.for_each(|row| _ = reduced.add_word(row.clone()));
        if let Some((best, goal)) = reduced.ranking().best().zip(self.problem.goal.as_ref())
            && self
                .problem
                .batch_effect(&best.word)
                .is_some_and(|effect| best.score.near - effect < goal.near)
        {
            reduced.distrust_witness();
        }
        reduced
    }
}
