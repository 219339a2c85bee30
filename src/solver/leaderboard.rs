//! Turns the search's approximate best words into exactly weighed ones, each weighed once.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ahash::HashMap;

use crate::automaton::{Word, shortlex};
use crate::eval::{Packed, Wide};
use crate::problem::{Origin, Problem, Ranking, Weighed};
use crate::search::{Candidate, Shortlist};

/// Exact weighing that takes more work than this is left for the export.
const QUICK: u64 = 10_000_000;
/// Where exact weights take seconds each, a result has fewer words rather than no end.
const SETTLING_TIME: Duration = Duration::from_secs(10);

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
            sides: None,
            origin: row.origin,
        }
    }
}

pub struct Leaderboard {
    problem: Arc<Problem>,
    weighed: HashMap<Word, Arc<Weighed>>,
    sides: HashMap<Word, Option<[Wide; 2]>>,
    /// The best of all words ever weighed here; it outlives restarts.
    pub ranking: Ranking,
}

impl Leaderboard {
    pub fn new(problem: Arc<Problem>, top: usize) -> Self {
        Self { problem, weighed: HashMap::default(), sides: HashMap::default(), ranking: Ranking::new(top) }
    }

    pub fn weigh(&mut self, word: &Word, origin: Origin) -> Arc<Weighed> {
        let weigh = || Arc::new(self.problem.weigh(word.clone(), origin));
        let row = self.weighed.get(word).cloned().unwrap_or_else(weigh);
        self.weighed.insert(word.clone(), row.clone());
        self.ranking.offer(row.clone());
        row
    }

    fn is_quick(&self) -> bool {
        self.problem.exact.cost(self.problem.lengths.max) < QUICK
    }

    fn forget_the_fallen(&mut self, shortlist: &Shortlist) {
        if self.weighed.len() > 2 * shortlist.rows().len() {
            self.weighed =
                shortlist.rows().iter().filter_map(|row| self.weighed.remove_entry(&row.word)).collect();
        }
    }

    /// Weighs the candidates that may answer the problem's question.
    pub fn check_goal(&mut self, shortlist: &Shortlist) {
        let Some(goal) = self.problem.goal.as_ref().map(|goal| goal.near) else { return };
        // Cancellation can hide that the leader has arrived, so it gets a look anyway.
        let leaders = usize::from(self.is_quick());
        let is_near = |row: &&Candidate| row.fitness.unpack() + row.weight.unpack().abs() * 1e-9 >= goal;
        let near = shortlist.rows().iter().take(8).take_while(is_near).count();
        for row in shortlist.rows().iter().take(near.max(leaders)) {
            self.weigh(&row.word, row.origin);
        }
        self.forget_the_fallen(shortlist);
    }

    /// Offers to `ranking` each candidate whose approximate weight leaves it a chance there.
    pub fn settle(&mut self, shortlist: &Shortlist, ranking: &mut Ranking) {
        let most = if self.is_quick() { usize::MAX } else { ranking.capacity() + 4 };
        let (started, mut error) = (Instant::now(), Wide::ZERO);
        for candidate in shortlist.rows().iter().take(most) {
            if ranking.best().is_some() && started.elapsed() > SETTLING_TIME {
                break;
            }
            let (weight, fitness) = (candidate.weight.unpack(), candidate.fitness.unpack());
            if ranking
                .last()
                .is_some_and(|last| fitness + weight.abs() * 1e-9 + error * 4.0 < last.score.near)
            {
                break;
            }
            let known = ranking.rows().iter().take(64).find(|row| row.word == candidate.word).cloned();
            let row = known.unwrap_or_else(|| self.weigh(&candidate.word, candidate.origin));
            error = error.max((row.score.near - fitness).abs());
            ranking.offer(row);
        }
    }

    /// Fills in both sides of a distance, from the top down for as long as `patience` lasts.
    pub fn add_sides(&mut self, rows: &mut [Row], patience: Duration) {
        let started = Instant::now();
        let mut known = std::mem::take(&mut self.sides);
        for row in rows.iter_mut().filter(|_| self.problem.against.is_some()) {
            row.sides = known.remove(&row.word).flatten().or_else(|| {
                let sides = (self.is_quick() && started.elapsed() < patience)
                    .then(|| self.problem.sides(&self.problem.with_prefix(&row.word)));
                sides.flatten().map(|sides| sides.each_ref().map(Wide::of_rational))
            });
            self.sides.insert(row.word.clone(), row.sides);
        }
    }

    /// The shortlist for display, made exact from the top down for as long as `patience` lasts.
    pub fn rows(&mut self, shortlist: &Shortlist, patience: Duration) -> Vec<Row> {
        let started = Instant::now();
        let mut rows = Vec::new();
        for candidate in shortlist.rows() {
            let is_exact = self.weighed.contains_key(&candidate.word)
                || (self.is_quick() && started.elapsed() < patience);
            let weight = match is_exact {
                true => Wide::of_rational(&self.weigh(&candidate.word, candidate.origin).weight),
                false => candidate.weight.unpack(),
            };
            rows.push(Row {
                word: candidate.word.clone(),
                weight,
                is_exact,
                sides: None,
                origin: candidate.origin,
            });
        }
        self.forget_the_fallen(shortlist);
        let key = |row: &Row| self.problem.objective.fitness(Packed::from(row.weight)).key();
        rows.sort_by(|a, b| key(b).cmp(&key(a)).then_with(|| shortlex(&a.word, &b.word)));
        rows
    }
}
