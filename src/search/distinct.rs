//! Lists of words in which none is a near-copy of another, so that each shows another way to score well.

use rapidfuzz::distance::levenshtein;

use super::Candidate;
use crate::automaton::{Symbol, Word};
use crate::number::Packed;

/// Words that are more than this many edits apart are never near-copies, which keeps the test quick for long words.
const MOST_EDITS: usize = 30;

/// The test of whether two words are near-copies: whether one edit in every three symbols turns one into the other.
#[derive(Clone, Copy, Debug)]
pub struct NearCopies {
    symbols_per_edit: usize,
}

impl NearCopies {
    /// Creates the test for an alphabet of `symbols` symbols. Two random binary words are less than one edit in three
    /// apart, so on such an alphabet only one in four is allowed.
    pub fn over(symbols: usize) -> Self {
        Self { symbols_per_edit: if symbols > 2 { 3 } else { 4 } }
    }

    pub fn are(self, first: &[Symbol], second: &[Symbol]) -> bool {
        let edits = ((first.len().max(second.len()) + 1) / self.symbols_per_edit).min(MOST_EDITS);
        let [first, second] = [first, second].map(|word| word.iter().map(|symbol| symbol.0));
        levenshtein::distance_with_args(first, second, &levenshtein::Args::default().score_cutoff(edits))
            .is_some()
    }
}

/// The best words offered, without the near-copies of better ones. They are best first, and at most `capacity`.
#[derive(Clone, Debug)]
pub struct DistinctList {
    near_copies: NearCopies,
    capacity: usize,
    rows: Vec<Candidate>,
}

impl DistinctList {
    /// Creates a list for `top` words, which must not be 0. It keeps as many again, since a new word may displace
    /// several.
    pub fn new(top: usize, symbols: usize) -> Self {
        Self { near_copies: NearCopies::over(symbols), capacity: 2 * top, rows: Vec::new() }
    }

    pub fn rows(&self) -> &[Candidate] {
        &self.rows
    }

    /// Returns the rows that are wanted, without the spare ones.
    pub fn top(&self) -> &[Candidate] {
        &self.rows[..self.rows.len().min(self.capacity / 2)]
    }

    /// Returns the fitness below which no word can enter.
    pub fn floor(&self) -> Packed {
        self.rows.get(self.capacity - 1).map_or(Packed::LOWEST, |last| last.fitness)
    }

    /// Inserts a word in the place of its near-copies, unless one of those is better.
    pub fn offer(&mut self, new: &Candidate) {
        let position = self.rows.partition_point(|row| row.order_against(&new.word, new.fitness).is_le());
        let is_near = |row: &Candidate| self.near_copies.are(&row.word, &new.word);
        if position < self.capacity && !self.rows[..position].iter().any(is_near) {
            self.rows.extract_if(position.., |row| is_near(row)).for_each(drop);
            self.rows.insert(position, new.clone());
            self.rows.truncate(self.capacity);
        }
    }

    /// Returns the region around the first `count` rows.
    pub fn region_of_first(&self, count: usize) -> Region {
        let centres = self.rows.iter().take(count).map(|row| row.word.clone()).collect();
        Region { near_copies: self.near_copies, centres }
    }
}

/// Some words together with all their near-copies.
#[derive(Clone)]
pub struct Region {
    near_copies: NearCopies,
    centres: Vec<Word>,
}

impl Default for Region {
    /// The empty region.
    fn default() -> Self {
        Self { near_copies: NearCopies::over(0), centres: Vec::new() }
    }
}

impl Region {
    #[inline]
    pub fn contains(&self, word: &[Symbol]) -> bool {
        self.centres.iter().any(|centre| self.near_copies.are(centre, word))
    }
}
