//! Turns the search's approximate best words into exactly weighed ones, each weighed once.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ahash::HashMap;

use super::islands::Islands;
use crate::automaton::{Word, shortlex};
use crate::blackbox::Freshness;
use crate::budget::Halt;
use crate::check::Claim;
use crate::number::{Packed, Wide};
use crate::problem::{Origin, Problem, QueryProblem, Ranking, Weighed};
use crate::search::{Candidate, Shortlist};

/// A word counts as quick to weigh exactly if that takes less work than this. Slower words are weighed only when the
/// goal or the result needs them.
const QUICK_WORK: u64 = 10_000_000;
/// Approximate weights whose relative difference is below this cannot be told apart.
const RELATIVE_TIE: f64 = 1e-12;
/// The relative error that an approximate weight is assumed to have at most.
pub const RELATIVE_ERROR: f64 = 1e-9;
/// `settle` also allows for an error of this many times the largest that it has seen.
const ERROR_FACTOR: f64 = 4.0;
/// The most candidates that one call of `check_goal` weighs.
const GOAL_CANDIDATES: usize = 8;
/// Where exact weighing is slow, `settle` weighs at most this many candidates beyond those wanted.
const SPARE_CANDIDATES: usize = 4;

/// A word as the leaderboard displays it.
#[derive(Clone, Debug)]
pub struct Row {
    /// The word, without the problem's prefix.
    pub word: Word,
    /// The word's weight in the problem's series.
    pub weight: Wide,
    /// The exact weighing from which `weight` was rounded. Without one, that is the search's approximation.
    pub exact: Option<Arc<Weighed>>,
    /// For a distance, the weights in the model and in the other automaton, once they are known.
    pub sides: Option<[Wide; 2]>,
    pub origin: Origin,
    /// Whether the populations have found the word by themselves, before or after its finder.
    pub is_reached: bool,
}

impl From<&Arc<Weighed>> for Row {
    fn from(row: &Arc<Weighed>) -> Self {
        Self {
            word: row.word.clone(),
            weight: row.weight.near,
            exact: Some(row.clone()),
            is_reached: false,
            sides: row.sides.as_ref().map(|sides| sides.each_ref().map(|side| side.near)),
            origin: row.origin,
        }
    }
}

impl From<&Candidate> for Row {
    fn from(Candidate { word, weight, origin, .. }: &Candidate) -> Self {
        Self {
            word: word.clone(),
            weight: weight.unpack(),
            exact: None,
            is_reached: origin.finder.is_population(),
            sides: None,
            origin: *origin,
        }
    }
}

impl Row {
    /// Merges `others` into the exactly ordered `ranked`. Both are best first. A word that is not weighed exactly goes
    /// before one that is only if it leads by more than its possible error.
    pub fn merged(ranked: Vec<Self>, others: impl Iterator<Item = Self>, problem: &Problem) -> Vec<Self> {
        let fitness = |row: &Self| problem.objective.fitness(row.weight.into()).unpack();
        let leads =
            |other: &Self, row: &Self| fitness(other) - other.weight.abs() * RELATIVE_ERROR > fitness(row);
        let (mut others, mut rows) = (others.peekable(), Vec::new());
        for row in ranked {
            rows.extend(std::iter::from_fn(|| others.next_if(|other| leads(other, &row))));
            rows.push(row);
        }
        rows.extend(others);
        rows
    }

    /// Puts the best rows first.
    pub fn sort(rows: &mut [Self], problem: &Problem) {
        let key = |row: &Self| problem.objective.fitness(Packed::from(row.weight)).key();
        rows.sort_by(|a, b| key(b).cmp(&key(a)).then_with(|| shortlex(&a.word, &b.word)));
    }
}

/// The exact weights of a search's best words.
pub struct Leaderboard {
    problem: Arc<Problem>,
    /// A cache of exact weights, which `evict_unlisted` keeps small.
    weighed: HashMap<Word, Arc<Weighed>>,
    /// The best of all words ever weighed here; it outlives restarts.
    pub ranking: Ranking,
}

impl Leaderboard {
    pub fn new(problem: Arc<Problem>, top: usize) -> Self {
        Self { problem, weighed: HashMap::default(), ranking: Ranking::new(top) }
    }

    pub fn weigh(&mut self, word: &Word, origin: Origin) -> Arc<Weighed> {
        self.weigh_unless(word, origin, &|| false).expect("nothing halts this weighing")
    }

    /// Weighs a word exactly, or takes it from the cache, and offers it to the ranking. It returns `None` if `halt`
    /// said to stop, or a command gives no answer.
    pub fn weigh_unless(&mut self, word: &Word, origin: Origin, halt: Halt) -> Option<Arc<Weighed>> {
        let weigh = || self.problem.weigh_unless(word.clone(), origin, halt).map(Arc::new);
        let row = self.weighed.get(word).cloned().or_else(weigh)?;
        self.weighed.insert(word.clone(), row.clone());
        let is_decided =
            self.problem.goal.as_ref().is_none_or(|goal| row.score.cmp_unless(goal, halt).is_some());
        (is_decided && self.ranking.prepare_for(&row, halt)).then(|| self.ranking.offer(row.clone()))?;
        Some(row)
    }

    /// Returns the word's exact weight, if that is in the cache.
    pub fn known(&self, word: &Word) -> Option<Arc<Weighed>> {
        self.weighed.get(word).cloned()
    }

    fn is_quick(&self) -> bool {
        self.problem.weighing_work(self.problem.lengths.max) < QUICK_WORK
    }

    /// Gives `claim` the ranked words. Where fractions are slow, it leaves out those that are too close to a word of
    /// the claim to be ordered by what is known of both; `settle` orders those.
    pub fn add_ranked_words(&self, claim: &mut Claim) {
        let is_slow = self.problem.fraction_work(self.problem.lengths.max) >= QUICK_WORK;
        for row in self.ranking.known_rows() {
            if !is_slow || claim.prepare_for(row, &|| true) {
                claim.add_word(row.clone());
            }
        }
    }

    /// Drops the cached weights of words that have left the islands' lists, once the cache is over twice as large as
    /// those.
    pub fn evict_unlisted(&mut self, islands: &Islands) {
        let listed = islands.shortlist.rows().iter().chain(islands.distinct_rows());
        if self.weighed.len() > 2 * listed.clone().count() {
            self.weighed = listed.filter_map(|row| self.weighed.remove_entry(&row.word)).collect();
        }
    }

    /// Weighs exactly the candidates whose approximate fitness may reach the problem's goal, if it has one.
    pub fn check_goal(&mut self, shortlist: &Shortlist, halt: Halt) {
        let Some(goal) = self.problem.goal.as_ref().map(|goal| goal.near) else { return };
        // Cancellation can hide that the best candidate has reached the goal, so it is weighed anyway if that is quick.
        let leaders = usize::from(self.is_quick());
        let is_near =
            |row: &&Candidate| row.fitness.unpack() + row.weight.unpack().abs() * RELATIVE_ERROR >= goal;
        let near = shortlist.rows().iter().take(GOAL_CANDIDATES).take_while(is_near).count();
        for row in shortlist.rows().iter().take(near.max(leaders)) {
            self.weigh_unless(&row.word, row.origin, halt);
        }
    }

    /// Weighs the candidates that would enter the ranking. Those that only a cache knows are asked again, in one batch.
    pub fn refresh_cached(&mut self, problem: &QueryProblem, shortlist: &Shortlist, halt: Halt) {
        let would_enter = |row: &&Candidate| {
            let least = row.fitness.unpack() - row.weight.unpack().abs() * RELATIVE_ERROR;
            self.ranking.last().is_none_or(|last| least > last.score.near)
        };
        let leading: Vec<_> =
            shortlist.rows().iter().take(self.ranking.capacity()).take_while(would_enter).collect();
        problem.ask(leading.iter().map(|row| &row.word[..]), Freshness::FromThisRun, halt);
        leading.into_iter().for_each(|row| drop(self.weigh_unless(&row.word, row.origin, halt)));
    }

    /// Returns the candidates that can be weighed. A word that only a cache knows was passed over when the best cached
    /// words were asked again.
    fn answered<'s>(&self, shortlist: &'s Shortlist) -> Vec<&'s Candidate> {
        shortlist.rows().iter().filter(|row| self.problem.is_answered(&row.word)).collect()
    }

    /// Weighs the best candidate and adds it to `claim`, however long that takes, if it is clearly better than all
    /// there.
    pub fn settle_leader(&mut self, shortlist: &Shortlist, claim: &mut Claim) {
        let candidates = self.answered(shortlist);
        let Some(&leader) = candidates.first() else { return };
        let level = leader.fitness.unpack() - leader.weight.unpack().abs() * RELATIVE_TIE;
        let equals = candidates.iter().copied().take_while(|row| row.fitness.unpack() >= level);
        let shortest = equals.min_by_key(|row| row.word.len()).unwrap_or(leader);
        if claim.ranking().best().is_none_or(|best| best.score.near < level) {
            claim.add_word(self.weigh(&shortest.word, shortest.origin));
        }
    }

    /// Weighs exactly, and adds to `claim`, each candidate whose approximate weight gives it a chance in the claim's
    /// ranking. Returns whether that was done before `halt`.
    pub fn settle(&mut self, shortlist: &Shortlist, claim: &mut Claim, halt: Halt) -> bool {
        // A stray line of a command may have voided the answer for a ranked word.
        for row in self.ranking.known_rows().filter(|row| self.problem.is_answered(&row.word)) {
            if !claim.prepare_for(row, halt) {
                return false;
            }
            claim.add_word(row.clone());
        }
        let mut known: HashMap<_, _> =
            claim.ranking().rows().iter().map(|row| (row.word.clone(), row.clone())).collect();
        let most = if self.is_quick() { usize::MAX } else { claim.ranking().capacity() + SPARE_CANDIDATES };
        let mut error = Wide::ZERO;
        for candidate in self.answered(shortlist).into_iter().take(most) {
            let (weight, fitness) = (candidate.weight.unpack(), candidate.fitness.unpack());
            if claim.ranking().last().is_some_and(|last| {
                fitness + weight.abs() * RELATIVE_ERROR + error * ERROR_FACTOR < last.score.near
            }) {
                break;
            }
            let row = known
                .remove(&candidate.word)
                .or_else(|| self.weigh_unless(&candidate.word, candidate.origin, halt));
            let Some(row) = row.filter(|row| claim.prepare_for(row, halt)) else { return false };
            error = error.max((row.score.near - fitness).abs());
            claim.add_word(row);
        }
        true
    }

    /// Returns candidates for display, best first. Rows are weighed exactly from the top until `patience` is spent.
    pub fn rows(&mut self, candidates: &[Candidate], patience: Duration) -> Vec<Row> {
        let (started, mut rows) = (Instant::now(), Vec::new());
        for candidate in candidates {
            let Candidate { word, origin, .. } = candidate;
            let is_due = self.is_quick() && started.elapsed() < patience && self.problem.is_answered(word);
            let halt = || started.elapsed() > patience + Duration::from_nanos(QUICK_WORK);
            let weighed = is_due.then(|| self.weigh_unless(word, *origin, &halt)).flatten();
            rows.push(match weighed.or_else(|| self.known(word)) {
                Some(row) => {
                    Row { origin: *origin, is_reached: origin.finder.is_population(), ..Row::from(&row) }
                }
                None => Row::from(candidate),
            });
        }
        Row::sort(&mut rows, &self.problem);
        rows
    }
}
