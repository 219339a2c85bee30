//! The best words, in exact order.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::automaton::{Word, shortlex};
use crate::budget::Halt;
use crate::number::{LazyFraction, Score, Wide};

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
    pub weight: LazyFraction,
    pub score: Score,
    /// For a distance, the weights in the model and in the other automaton, if they are known.
    pub sides: Option<[LazyFraction; 2]>,
    pub origin: Origin,
}

impl Weighed {
    /// Computes the fractions that a result writes for this word, and returns whether that was done before `halt`.
    pub fn has_fractions_unless(&self, halt: Halt) -> bool {
        self.sides.iter().flatten().chain([&self.weight]).all(|weight| weight.fraction_unless(halt).is_some())
    }
}

/// A word with an exact score, as far as a ranking needs to know it.
pub trait Ranked {
    fn score(&self) -> &Score;

    fn length(&self) -> usize;

    fn is_same_word(&self, other: &Self) -> bool;

    /// Orders the words of two rows whose scores are equal.
    fn order_among_ties(&self, other: &Self) -> Ordering;

    /// Compares the scores. Two weighings of one word are equal, which only their fractions would show otherwise.
    fn cmp_score(&self, other: &Self) -> Ordering {
        if self.is_same_word(other) { Ordering::Equal } else { self.score().cmp(other.score()) }
    }

    /// Orders better words first. Two rows are equal only if they hold the same word.
    fn order(&self, other: &Self) -> Ordering {
        other.cmp_score(self).then_with(|| self.order_among_ties(other))
    }
}

impl Ranked for Weighed {
    fn score(&self) -> &Score {
        &self.score
    }

    fn length(&self) -> usize {
        self.word.len()
    }

    fn is_same_word(&self, other: &Self) -> bool {
        self.word == other.word
    }

    /// Ties go to the shorter word, and then to alphabet order.
    fn order_among_ties(&self, other: &Self) -> Ordering {
        shortlex(&self.word, &other.word)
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

    /// Works out the scores as far as it takes to give `row` its place, so that `offer` is quick. Between close scores
    /// that can take as long as their fractions. Returns whether it was done before `halt`.
    pub fn prepare_for(&self, row: &R, halt: Halt) -> bool {
        let order_against = |known: &R| match known.is_same_word(row) {
            true => Some(Ordering::Equal),
            false => {
                Some(row.score().cmp_unless(known.score(), halt)?.then_with(|| known.order_among_ties(row)))
            }
        };
        let mut is_done = true;
        let position = self.rows.binary_search_by(|known| {
            let order = order_against(known);
            is_done &= order.is_some();
            order.unwrap_or(Ordering::Equal)
        });
        let rival = self.runner_up.as_ref().filter(|_| position == Err(self.capacity));
        is_done && rival.is_none_or(|rival| order_against(rival).is_some())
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
        self.last().zip(self.runner_up.as_ref()).is_some_and(|(last, next)| last.cmp_score(next).is_eq())
    }
}

/// Returns the highest bound that is certainly within `tolerance` of the exact score that `score` approximates.
pub fn sufficient(score: Wide, tolerance: f64) -> Wide {
    // A hundredth of the tolerance is left for printing the bound rounded outward. The score is within four roundings,
    // and the product and the sum add fewer than four more.
    (score + score.abs() * (0.99 * tolerance)).down(8)
}
