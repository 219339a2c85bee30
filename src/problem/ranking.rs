//! The best words, in exact order.

use std::cmp::Ordering;
use std::sync::Arc;

use num_rational::BigRational;

use crate::automaton::{Word, shortlex};
use crate::number::{Score, Wide};

/// The source of a word: a method of search, the user, or an earlier result. They are in the order in which a
/// population can get a word from them within one generation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Finder {
    /// The word was read from an earlier result.
    Earlier,
    Beam,
    Proof,
    Exhaustive,
    Ga,
    Random,
    User,
}

impl Finder {
    pub const ALL: [Self; 7] =
        [Self::Earlier, Self::Beam, Self::Proof, Self::Exhaustive, Self::Ga, Self::Random, Self::User];

    /// Whether this is the search that a population runs, and so no help from outside.
    pub fn is_population(self) -> bool {
        matches!(self, Self::Ga | Self::Random)
    }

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

/// The source of a word and, if that source counts generations, the generation in which it was found. Of two
/// origins, the lesser is the earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub generation: Option<u64>,
    pub finder: Finder,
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

/// A word with an exact score, as far as a ranking needs to know it.
pub trait Ranked {
    fn score(&self) -> &Score;

    fn length(&self) -> usize;

    /// Orders better words first. Two rows are equal only if they hold the same word.
    fn order(&self, other: &Self) -> Ordering;
}

impl Ranked for Weighed {
    fn score(&self) -> &Score {
        &self.score
    }

    fn length(&self) -> usize {
        self.word.len()
    }

    /// Ties go to the shorter word, and then to alphabet order.
    fn order(&self, other: &Self) -> Ordering {
        // Merged rankings often meet the same word twice, and equal scores are the slowest to compare.
        if self.word == other.word {
            return Ordering::Equal;
        }
        other.score.cmp(&self.score).then_with(|| shortlex(&self.word, &other.word))
    }
}

/// The best distinct words offered so far, best first.
#[derive(Debug)]
pub struct Ranking<R = Weighed> {
    /// The largest number of rows, which is at least 1.
    capacity: usize,
    rows: Vec<Arc<R>>,
    /// The best word that found no room, which shows whether the last place is a tie.
    runner_up: Option<Arc<R>>,
}

impl<R> Clone for Ranking<R> {
    fn clone(&self) -> Self {
        Self { capacity: self.capacity, rows: self.rows.clone(), runner_up: self.runner_up.clone() }
    }
}

impl<R: Ranked> Ranking<R> {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, rows: Vec::new(), runner_up: None }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn rows(&self) -> &[Arc<R>] {
        &self.rows
    }

    /// Returns the rows, and then the runner-up.
    pub fn known_rows(&self) -> impl Iterator<Item = &Arc<R>> {
        self.rows.iter().chain(&self.runner_up)
    }

    pub fn best(&self) -> Option<&R> {
        self.rows.first().map(AsRef::as_ref)
    }

    /// Returns the row that a word must beat to enter, or `None` while there is room.
    pub fn last(&self) -> Option<&R> {
        self.rows.get(self.capacity - 1).map(AsRef::as_ref)
    }

    pub fn contains(&self, row: &R) -> bool {
        self.rows.binary_search_by(|known| known.order(row)).is_ok()
    }

    /// Inserts a row, and returns whether it entered the ranking. A word that is already ranked keeps its first origin.
    pub fn offer(&mut self, row: impl Into<Arc<R>>) -> bool {
        let row = row.into();
        let Err(position) = self.rows.binary_search_by(|known| known.order(&row)) else { return false };
        self.rows.insert(position, row);
        if self.rows.len() > self.capacity {
            self.runner_up =
                self.rows.pop().into_iter().chain(self.runner_up.take()).min_by(|a, b| a.order(b));
        }
        position < self.capacity
    }

    pub fn retain(&mut self, keeps: impl Fn(&R) -> bool) {
        self.rows.retain(|row| keeps(row));
        self.runner_up.take_if(|row| !keeps(row));
    }

    /// Whether a word that found no room is known to tie with the last row.
    pub fn cuts_a_tie(&self) -> bool {
        self.last().zip(self.runner_up.as_ref()).is_some_and(|(last, next)| last.score() == next.score())
    }
}

/// Returns the highest bound that is certainly within `tolerance` of the exact score that `score` approximates.
pub fn sufficient(score: Wide, tolerance: f64) -> Wide {
    // A hundredth of the tolerance is left for printing the bound rounded outward. The score is within four roundings,
    // and the product and the sum add fewer than four more.
    (score + score.abs() * (0.99 * tolerance)).down(8)
}
