//! The best words in exact order, and what a bound proves about them.

use std::cmp::Ordering;
use std::sync::Arc;

use num_rational::BigRational;

use super::objective::Score;
use crate::automaton::{Word, shortlex};
use crate::eval::Wide;

/// Who found a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Finder {
    /// An earlier result.
    Earlier,
    User,
    Ga,
    Random,
    Beam,
    Proof,
    Exhaustive,
}

impl Finder {
    pub fn name(self) -> &'static str {
        match self {
            Self::Earlier => "earlier",
            Self::User => "user",
            Self::Ga => "ga",
            Self::Random => "random",
            Self::Beam => "beam",
            Self::Proof => "proof",
            Self::Exhaustive => "exhaustive",
        }
    }
}

/// Who found a word and, for those who count generations, when.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub finder: Finder,
    pub generation: Option<u64>,
}

impl From<Finder> for Origin {
    fn from(finder: Finder) -> Self {
        Self { finder, generation: None }
    }
}

/// A word, without the problem's prefix, and its exact weight in the problem's series.
#[derive(Clone, Debug)]
pub struct Weighed {
    pub word: Word,
    pub weight: BigRational,
    pub score: Score,
    /// For a distance, the weights in the model and in the other automaton, if they are known.
    pub sides: Option<Box<[BigRational; 2]>>,
    pub origin: Origin,
}

impl Weighed {
    /// Better words come first.
    pub fn order(&self, other: &Self) -> Ordering {
        // Merging meets the same word often, and equal scores are the dearest to compare.
        if self.word == other.word {
            return Ordering::Equal;
        }
        other.score.cmp(&self.score).then_with(|| shortlex(&self.word, &other.word))
    }
}

/// The best distinct words offered so far, best first.
#[derive(Clone, Debug)]
pub struct Ranking {
    capacity: usize,
    rows: Vec<Arc<Weighed>>,
    /// The best word that found no room.
    runner_up: Option<Arc<Weighed>>,
}

impl Ranking {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, rows: Vec::new(), runner_up: None }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn rows(&self) -> &[Arc<Weighed>] {
        &self.rows
    }

    pub fn best(&self) -> Option<&Weighed> {
        self.rows.first().map(AsRef::as_ref)
    }

    /// The row that a word must beat to enter; `None` while there is room.
    pub fn last(&self) -> Option<&Weighed> {
        self.rows.get(self.capacity - 1).map(AsRef::as_ref)
    }

    /// Says whether the word entered. One that is already here keeps its first finder.
    pub fn offer(&mut self, row: impl Into<Arc<Weighed>>) -> bool {
        let row = row.into();
        let Err(position) = self.rows.binary_search_by(|known| known.order(&row)) else { return false };
        self.rows.insert(position, row);
        if self.rows.len() > self.capacity {
            self.runner_up =
                self.rows.pop().into_iter().chain(self.runner_up.take()).min_by(|a, b| a.order(b));
        }
        position < self.capacity
    }

    pub fn retain(&mut self, keeps: impl Fn(&Weighed) -> bool) {
        self.rows.retain(|row| keeps(row));
        self.runner_up.take_if(|row| !keeps(row));
    }

    /// Offers all that `other` knows.
    pub fn merge(&mut self, other: &Self) {
        for row in other.rows.iter().chain(&other.runner_up) {
            self.offer(row.clone());
        }
    }

    /// Whether a word that found no room is known to tie with the last row.
    pub fn cuts_a_tie(&self) -> bool {
        self.last().zip(self.runner_up.as_ref()).is_some_and(|(last, next)| last.score == next.score)
    }

    /// How many leading rows are the true leading rows within `tolerance`, given that no word
    /// outside the ranking beats both its last row and `rest`.
    pub fn proved_ranks(&self, rest: Wide, tolerance: f64) -> usize {
        self.rows.iter().take_while(|row| rest <= sufficient(row.score.near, tolerance)).count()
    }
}

/// A bound up to this is within `tolerance` of the exact score that `score` approximates.
pub fn sufficient(score: Wide, tolerance: f64) -> Wide {
    // The margin leaves room for printing the bound rounded outward.
    (score + score.abs() * (0.99 * tolerance)).down(8)
}
