//! The best distinct words by their approximate fitness.

use std::cmp::Ordering;

use crate::automaton::{Symbol, Word, shortlex};
use crate::number::Packed;
use crate::problem::Origin;

/// A word that a search has weighed, perhaps only approximately.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub word: Word,
    /// The word's weight in the problem's series.
    pub weight: Packed,
    pub fitness: Packed,
    pub origin: Origin,
}

impl Candidate {
    /// Orders this candidate against a word of the given fitness. The better comes first, and ties go by `shortlex`.
    #[inline]
    pub fn order_against(&self, word: &[Symbol], fitness: Packed) -> Ordering {
        fitness.key().cmp(&self.fitness.key()).then_with(|| shortlex(&self.word, word))
    }
}

/// The best distinct words offered, best first and at most `capacity`, which must not be 0. The content depends on
/// which words were offered, never on their order.
#[derive(Clone, Debug)]
pub struct Shortlist {
    capacity: usize,
    rows: Vec<Candidate>,
}

impl Shortlist {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, rows: Vec::new() }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn rows(&self) -> &[Candidate] {
        &self.rows
    }

    /// Returns the fitness below which no word can enter.
    #[inline]
    pub fn floor(&self) -> Packed {
        self.rows.get(self.capacity - 1).map_or(Packed::LOWEST, |last| last.fitness)
    }

    /// Inserts a word if it is good enough. A word that is already listed keeps the earlier of its two origins.
    pub fn offer(&mut self, word: &[Symbol], weight: Packed, fitness: Packed, origin: Origin) {
        let order = |row: &Candidate| row.order_against(word, fitness);
        if self.rows.get(self.capacity - 1).is_some_and(|last| order(last).is_lt()) {
            return;
        }
        match self.rows.binary_search_by(order) {
            Ok(position) => self.rows[position].origin = self.rows[position].origin.min(origin),
            Err(position) => {
                let evicted = if self.rows.len() == self.capacity { self.rows.pop() } else { None };
                let mut room = evicted.map_or_else(Word::new, |row| row.word);
                word.clone_into(&mut room);
                self.rows.insert(position, Candidate { word: room, weight, fitness, origin });
            }
        }
    }

    pub fn merge(&mut self, other: &Self) {
        other.rows.iter().for_each(|row| self.offer(&row.word, row.weight, row.fitness, row.origin));
    }
}
