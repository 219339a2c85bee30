//! Turns the search's approximate best words into exactly weighed ones, each weighed once.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ahash::HashMap;

use crate::automaton::{Word, shortlex};
use crate::budget::Halt;
use crate::check::Claim;
use crate::eval::{Packed, Wide};
use crate::network::Freshness;
use crate::problem::{Origin, Problem, Ranking, Weighed};
use crate::search::{Candidate, Shortlist};

/// Exact weighing that takes more work than this is left for the export.
const QUICK_WORK: u64 = 10_000_000;
/// Approximate weights this near, relatively, cannot be told apart.
const RELATIVE_TIE: f64 = 1e-12;
/// The nanoseconds that writing a weight in decimal takes, for each square of its limbs up to the number below.
const WRITING_WORK: f64 = 4.0;
const QUADRATIC_LIMBS: f64 = 1000.0;
/// An approximate weight may be this far off, relatively, and this many times the largest error seen so far.
pub const RELATIVE_ERROR: f64 = 1e-9;
const ERROR_FACTOR: f64 = 4.0;
/// The most candidates weighed in one look at the goal, and beyond those wanted where weighing is slow.
const GOAL_CANDIDATES: usize = 8;
const SPARE_CANDIDATES: usize = 4;

#[derive(Clone, Debug)]
pub struct Row {
    /// Without the prefix.
    pub word: Word,
    /// In the problem's series.
    pub weight: Wide,
    /// Whether `weight` was rounded from the exact one, or is still the search's own.
    pub is_exact: bool,
    /// For a distance, the weights in the model and in the other automaton, once they are known.
    pub sides: Option<[Wide; 2]>,
    pub origin: Origin,
}

impl From<&Weighed> for Row {
    fn from(row: &Weighed) -> Self {
        Self {
            word: row.word.clone(),
            weight: Wide::of_rational(&row.weight),
            is_exact: true,
            sides: row.sides.as_ref().map(|sides| sides.each_ref().map(Wide::of_rational)),
            origin: row.origin,
        }
    }
}

pub struct Leaderboard {
    problem: Arc<Problem>,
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

    pub fn weigh_unless(&mut self, word: &Word, origin: Origin, halt: Halt) -> Option<Arc<Weighed>> {
        let weigh = || self.problem.weigh_unless(word.clone(), origin, halt).map(Arc::new);
        let row = self.weighed.get(word).cloned().or_else(weigh)?;
        self.weighed.insert(word.clone(), row.clone());
        self.ranking.offer(row.clone());
        Some(row)
    }

    fn is_quick(&self) -> bool {
        self.problem.exact.cost(self.problem.lengths.max) < QUICK_WORK
    }

    fn evict_unlisted(&mut self, shortlist: &Shortlist) {
        if self.weighed.len() > 2 * shortlist.rows().len() {
            self.weighed =
                shortlist.rows().iter().filter_map(|row| self.weighed.remove_entry(&row.word)).collect();
        }
    }

    /// Weighs the candidates that may answer the problem's question.
    pub fn check_goal(&mut self, shortlist: &Shortlist, halt: Halt) {
        let Some(goal) = self.problem.goal.as_ref().map(|goal| goal.near) else { return };
        // Cancellation can hide that the leader has arrived, so it gets a look anyway.
        let leaders = usize::from(self.is_quick());
        let is_near =
            |row: &&Candidate| row.fitness.unpack() + row.weight.unpack().abs() * RELATIVE_ERROR >= goal;
        let near = shortlist.rows().iter().take(GOAL_CANDIDATES).take_while(is_near).count();
        for row in shortlist.rows().iter().take(near.max(leaders)) {
            self.weigh_unless(&row.word, row.origin, halt);
        }
        self.evict_unlisted(shortlist);
    }

    /// Weighs the candidates that would enter the ranking. Those that only a cache knows are asked again, in one batch.
    pub fn refresh_cached(&mut self, shortlist: &Shortlist, halt: Halt) {
        let would_enter = |row: &&Candidate| {
            let least = row.fitness.unpack() - row.weight.unpack().abs() * RELATIVE_ERROR;
            self.ranking.last().is_none_or(|last| least > last.score.near)
        };
        let leading: Vec<_> =
            shortlist.rows().iter().take(self.ranking.capacity()).take_while(would_enter).collect();
        self.problem.ask(leading.iter().map(|row| &row.word[..]), Freshness::FromThisRun, halt);
        leading.into_iter().for_each(|row| drop(self.weigh_unless(&row.word, row.origin, halt)));
    }

    /// About how long it takes to weigh and write the words of a result.
    pub fn closing_time(&self, shortlist: &Shortlist) -> Duration {
        let (exact, numbers) = (&self.problem.exact, if self.problem.against.is_some() { 3.0 } else { 1.0 });
        let work = |row: &Candidate| {
            let limbs = exact.limbs(row.word.len()) as f64;
            exact.cost(row.word.len()) as f64 + numbers * WRITING_WORK * limbs * limbs.min(QUADRATIC_LIMBS)
        };
        Duration::from_nanos(
            shortlist.rows().iter().take(self.ranking.capacity()).map(work).sum::<f64>() as u64
        )
    }

    /// Gives `claim` each candidate whose approximate weight leaves it a chance there, and says whether
    /// that was done before `halt`. A word that is clearly better than any there is weighed whatever it takes.
    pub fn settle(&mut self, shortlist: &Shortlist, claim: &mut Claim, halt: Halt) -> bool {
        let mut known: HashMap<_, _> =
            claim.ranking().rows().iter().map(|row| (row.word.clone(), row.clone())).collect();
        // A word that only a cache knows was passed over when the best cached words were asked again.
        let candidates: Vec<_> =
            shortlist.rows().iter().filter(|row| self.problem.is_answered(&row.word)).collect();
        if let Some(&leader) = candidates.first() {
            let level = leader.fitness.unpack() - leader.weight.unpack().abs() * RELATIVE_TIE;
            let equals = candidates.iter().copied().take_while(|row| row.fitness.unpack() >= level);
            let shortest = equals.min_by_key(|row| row.word.len()).unwrap_or(leader);
            if claim.ranking().best().is_none_or(|best| best.score.near < level) {
                claim.add_word(self.weigh(&shortest.word, shortest.origin));
            }
        }
        let most = if self.is_quick() { usize::MAX } else { claim.ranking().capacity() + SPARE_CANDIDATES };
        let mut error = Wide::ZERO;
        for candidate in candidates.into_iter().take(most) {
            let (weight, fitness) = (candidate.weight.unpack(), candidate.fitness.unpack());
            if claim.ranking().last().is_some_and(|last| {
                fitness + weight.abs() * RELATIVE_ERROR + error * ERROR_FACTOR < last.score.near
            }) {
                break;
            }
            let row = known
                .remove(&candidate.word)
                .or_else(|| self.weigh_unless(&candidate.word, candidate.origin, halt));
            let Some(row) = row else { return false };
            error = error.max((row.score.near - fitness).abs());
            claim.add_word(row);
        }
        true
    }

    /// The shortlist for display, made exact from the top down for as long as `patience` lasts.
    pub fn rows(&mut self, shortlist: &Shortlist, patience: Duration) -> Vec<Row> {
        let started = Instant::now();
        let mut rows = Vec::new();
        for candidate in shortlist.rows() {
            let is_exact = self.weighed.contains_key(&candidate.word)
                || (self.is_quick()
                    && started.elapsed() < patience
                    && self.problem.is_answered(&candidate.word));
            rows.push(match is_exact {
                true => Row {
                    origin: candidate.origin,
                    ..Row::from(&*self.weigh(&candidate.word, candidate.origin))
                },
                false => Row {
                    word: candidate.word.clone(),
                    weight: candidate.weight.unpack(),
                    is_exact,
                    sides: None,
                    origin: candidate.origin,
                },
            });
        }
        self.evict_unlisted(shortlist);
        let key = |row: &Row| self.problem.objective.fitness(Packed::from(row.weight)).key();
        rows.sort_by(|a, b| key(b).cmp(&key(a)).then_with(|| shortlex(&a.word, &b.word)));
        rows
    }
}
