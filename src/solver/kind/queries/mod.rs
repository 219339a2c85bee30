//! A search by queries: each word costs an answer of a black box, and the only proof is to ask them all.

mod shorter;

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Confirmation, Populations, SearchKind};
use crate::automaton::Word;
use crate::blackbox::Freshness;
use crate::check::{Claim, Findings};
use crate::eval::SparseScratch;
use crate::number::Wide;
use crate::problem::{Finder, Origin, QueryProblem};
use crate::search::ga::Island;
use crate::search::{Fitness, QueryLandscape, Shortlist};
use crate::solver::prover::ProverThread;
use crate::solver::run::SearchState;
use crate::solver::{EarlierWord, Mode, StopReason};
use crate::strategy::prove_by_queries;
use shorter::ShorterWords;

/// The longest time spent on ranking the words of a cache.
const LONGEST_RANKING: Duration = Duration::from_secs(2);
/// Ranking the words of a cache also takes at most one part in this many of the time that is left.
const RANKING_DIVISOR: u32 = 4;
/// The words that all shards ask take at most one part in this many of the queries.
const COMMON_WORDS_DIVISOR: usize = 4;
/// The closing confirmation may take this long although the search has been stopped, or its time is over.
const CONFIRMING_GRACE: Duration = Duration::from_millis(300);
/// A search that has sent no query for this many generations has run out of words.
const MOST_GENERATIONS_WITHOUT_QUERY: u64 = 5000;

/// The state that only a search by queries has.
pub struct QuerySearch {
    problem: QueryProblem,
    /// What is left to search, once the shortest word is wanted and a witness has been found.
    shorter_words: Option<ShorterWords>,
    /// The number of queries at the last call of `after_progress`.
    queries_seen: u64,
    /// The generation at which `queries_seen` last changed.
    last_query_generation: u64,
}

/// Starts asking every word of `problem`, if the method has a prover. That gives up at once if they are too many.
fn start_prover(problem: &QueryProblem, state: &SearchState) -> Option<ProverThread> {
    let start =
        || ProverThread::start(prove_by_queries, problem.clone(), &state.config, &state.budget, Vec::new());
    state.config.has_prover().then(start)
}

impl QuerySearch {
    pub fn new(problem: QueryProblem) -> Self {
        Self { problem, shorter_words: None, queries_seen: 0, last_query_generation: 0 }
    }

    /// Asks about the words that all shards share. A shard records the answers, for `merge` to compare.
    fn ask_common_words(&self, state: &SearchState) {
        let words = self.problem.common_words.iter().take(self.problem.queries_left() / COMMON_WORDS_DIVISOR);
        self.problem.ask(words.map(Vec::as_slice), Freshness::FromThisRun, &|| state.budget.is_over());
    }

    /// Asks again about the best words of the cache, since only fresh answers are listed. They stay out of the
    /// populations, so that a search which repeats an earlier one meets the same words, and needs few queries.
    fn refresh_best_cached_words(&self, state: &mut SearchState) {
        let problem = &self.problem;
        let ranking = state.budget.with_share_of_time(RANKING_DIVISOR, Some(LONGEST_RANKING));
        let (mut best, mut scratch) = (Shortlist::new(state.config.top), SparseScratch::default());
        let automaton_part = std::cell::LazyCell::new(|| problem.automaton_part());
        problem.visit_cached_words(|word| {
            let rest =
                || automaton_part.as_ref().map_or(Wide::ZERO, |part| part.sparse().weigh(word, &mut scratch));
            let weight = problem.answered_near(word, rest);
            if let Some(weight) = weight.filter(|weight| !word.is_empty() && !weight.is_ruled_out()) {
                best.offer(word, weight, problem.objective.fitness(weight), Finder::Earlier.into());
            }
            !ranking.is_over()
        });
        state.leaderboard.refresh_cached(problem, &best, &|| state.budget.is_over());
    }

    /// Asks again about those of the islands' listed words that only a cache knows.
    fn refresh_listed_words(&self, state: &mut SearchState) {
        let Some(islands) = &state.islands else { return };
        let halt = || state.budget.is_over();
        state.leaderboard.refresh_cached(&self.problem, &islands.shortlist, &halt);
        let listed = state.distinct_candidates().iter().take(state.config.top);
        self.problem.ask(listed.map(|row| &row.word[..]), Freshness::FromThisRun, &halt);
    }

    /// Whether there is nothing left to ask: noise has kept the prover from a proof although it asked every word, or
    /// the GA has long met no new word.
    fn has_run_out_of_words(&self, state: &SearchState) -> bool {
        let has_asked_all = |prover: &ProverThread| {
            !prover.is_running() && prover.findings().attempts.last().is_some_and(|last| last.outcome.is_ok())
        };
        let has_all_noisy_answers = self.problem.is_noisy()
            && state.config.mode == Mode::Batch
            && !state.seeks_distinct_words()
            && state.prover.as_ref().is_some_and(has_asked_all);
        has_all_noisy_answers
            || state.generation() > self.last_query_generation + MOST_GENERATIONS_WITHOUT_QUERY
    }

    /// Reduces `claim` to what a black box that is unreliable still supports: the words whose answers stand, and no
    /// proof.
    fn reliable_part(&self, claim: &Claim) -> Claim {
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

impl SearchKind for QuerySearch {
    fn begin(&mut self, state: &mut SearchState, known: Vec<(Word, Origin)>) {
        self.last_query_generation = state.generation();
        self.problem
            .ask(known.iter().map(|(word, _)| &word[..]), Freshness::FromThisRun, &|| state.budget.is_over());
        state.start_from(known);
        self.ask_common_words(state);
        self.refresh_best_cached_words(state);
        state.prover = start_prover(&self.problem, state);
        state.weigh_empty_word();
    }

    fn fitness(&mut self, state: &SearchState) -> Arc<Fitness> {
        let searched =
            self.shorter_words.as_ref().and_then(ShorterWords::searchable).unwrap_or(&self.problem);
        QueryLandscape::fitness(searched.clone(), state.config.weighing, None)
    }

    /// A generation may take minutes, so the first island shows its words and heeds a pause between its batches.
    fn equip(&self, mut island: Island, index: usize, state: &SearchState) -> Island {
        island.recorder.always_keeps_distinct = true;
        if index == 0 {
            let (heartbeat, budget) = (state.heartbeat.clone(), state.budget.clone());
            island.recorder.before_batch = Some(Box::new(move |found| heartbeat.beat(found, budget.clock())));
        }
        island
    }

    /// A prover that runs is asking every word, so the islands' queries would only delay it.
    fn yields_to_prover(&self) -> bool {
        true
    }

    /// The goal is checked after every generation, so that no query is spent once it is reached.
    fn longest_epoch(&self) -> u64 {
        1
    }

    fn after_progress(&mut self, state: &mut SearchState) -> Populations {
        if let Some(queries) = self.problem.queries().filter(|queries| *queries != self.queries_seen) {
            (self.queries_seen, self.last_query_generation) = (queries, state.generation());
        }
        if self.problem.black_boxes().any(|black_box| !black_box.cached_answers().is_empty()) {
            self.refresh_listed_words(state);
        }
        self.search_below_witness(state)
    }

    fn findings(&self, state: &SearchState) -> Findings {
        let mut findings = state.prover_findings();
        if let Some(shorter) = &self.shorter_words {
            let part = std::mem::replace(&mut findings.claim, state.blank_claim());
            findings.claim.absorb(&part);
            findings.claim.add_word(shorter.witness.clone());
        }
        state.add_searched_words(&mut findings.claim);
        if self.problem.black_boxes().any(|black_box| black_box.is_unreliable()) {
            findings.claim = self.reliable_part(&findings.claim);
        }
        findings
    }

    fn seeks_shorter_words(&self, state: &SearchState) -> bool {
        self.problem.question.wants_shortest
            && state.generations_left() > 0
            && self.shorter_words.as_ref().is_none_or(|shorter| shorter.searchable().is_some())
    }

    /// A prover that is running notices a fault or the end of the queries by itself, and may still finish its proof.
    fn exhaustion(&self, state: &SearchState) -> Option<StopReason> {
        let is_proving = state.prover.as_ref().is_some_and(ProverThread::is_running);
        let has_searched = state.islands.is_some() || state.generations_left() == 0;
        if self.problem.fault().is_some() && !is_proving {
            Some(StopReason::WeigherFailed)
        } else if self.problem.queries_left() == 0 && !is_proving && has_searched {
            Some(StopReason::Queries)
        } else {
            self.has_run_out_of_words(state).then_some(StopReason::GaveUp)
        }
    }

    /// Asks each black box about the best word once more, alone. That shows whether a stray line has passed for the
    /// last answer, and whether the word owes its weight to its batch.
    fn close(&mut self, state: &mut SearchState) -> Option<StopReason> {
        if self.problem.fault().is_some() {
            return None;
        }
        let mut claim = self.findings(state).claim;
        state.settle(&mut claim);
        let started = Instant::now();
        let halt = || state.budget.is_over() && started.elapsed() > CONFIRMING_GRACE;
        self.problem.confirm_last_batches(claim.ranking().best().map(|best| &best.word[..]), &halt);
        self.problem.fault().map(|_| StopReason::WeigherFailed)
    }

    /// A word counts if it came with a weight, and the black boxes have answered it in this run.
    fn confirmations(&self, state: &SearchState) -> Vec<Confirmation> {
        let confirm = |EarlierWord { word, weight, .. }: &EarlierWord| {
            let word = self.problem.admitted(word).filter(|word| self.problem.is_answered(word))?;
            Some((self.problem.weigh(word.to_vec(), Finder::Earlier.into()), weight.clone()))
        };
        state.config.earlier.iter().filter(|earlier| earlier.weight.is_some()).filter_map(confirm).collect()
    }
}
