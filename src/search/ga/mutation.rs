//! The mutation operators: the paper's edits at exponentially spaced positions, and two that the paper lacks, which
//! shift a part of the word and repeat a factor.

use crate::automaton::Symbol;
use crate::search::{Operator, Random, Sampler, below, fraction};

/// The greatest length of a factor that a mutation repeats.
const LONGEST_FACTOR: usize = 6;
/// The most symbols that a shift deletes and inserts.
const LONGEST_SHIFT: usize = 4;

/// A change of one symbol, as the paper's mutation makes it.
#[derive(Clone, Copy)]
enum Edit {
    Delete,
    Insert,
    Replace,
}

/// The settings with which a word is mutated. Every mutation keeps the word's length within the sampler's range.
pub struct Mutation<'a> {
    pub sampler: &'a Sampler,
    /// The rate of the exponential gaps between edits.
    pub rate: f64,
    /// The share of mutations that repeat a factor instead.
    pub repeat: f64,
    /// The share of the other mutations that shift a part of the word instead.
    pub shift: f64,
}

impl Mutation<'_> {
    /// Mutates the word of `length` symbols at the start of `room`, and returns the operator and the new length if
    /// anything was edited.
    /// `room` must hold twice the maximum length.
    pub fn apply(
        &self,
        room: &mut [Symbol],
        length: usize,
        random: &mut Random,
    ) -> Option<(Operator, usize)> {
        if self.repeat > 0.0 && fraction(random) < self.repeat {
            Some((Operator::RepeatMutation, self.repeat_factor(room, length, random)))
        } else if self.shift > 0.0 && fraction(random) < self.shift {
            self.shift(&mut room[..length], random);
            Some((Operator::ShiftMutation, length))
        } else {
            Some((Operator::EditMutation, self.edit(room, length, random)?))
        }
    }

    /// Applies the paper's mutation: it skips an exponentially distributed number of symbols, makes one of the possible
    /// edits, and repeats that to the end of the word.
    fn edit(&self, room: &mut [Symbol], mut length: usize, random: &mut Random) -> Option<usize> {
        let Sampler { lengths, symbols, .. } = *self.sampler;
        let mut edited = false;
        let mut position = 0;
        loop {
            let gap = -(1.0 - fraction(random)).ln() / self.rate;
            if gap.is_nan() || gap >= (length - position) as f64 {
                return edited.then_some(length);
            }
            position += gap as usize;
            let possible = [
                (Edit::Delete, length > lengths.min),
                (Edit::Insert, length < lengths.max),
                (Edit::Replace, symbols > 1),
            ];
            let mut edits = possible.iter().filter(|(_, is_possible)| *is_possible).map(|(edit, _)| *edit);
            match edits.nth(below(random, edits.clone().count()))? {
                Edit::Delete => {
                    room.copy_within(position + 1..length, position);
                    length -= 1;
                }
                Edit::Insert => {
                    room.copy_within(position..length, position + 1);
                    room[position] = self.sampler.symbol(random);
                    (length, position) = (length + 1, position + 2);
                }
                Edit::Replace => {
                    room[position] =
                        Symbol::at((room[position].index() + 1 + below(random, symbols - 1)) % symbols);
                    position += 1;
                }
            }
            edited = true;
        }
    }

    /// Deletes a few symbols and inserts as many new ones, at the same place or another. The best words
    /// often have the maximum length, where an insertion is impossible and a deletion costs too much.
    fn shift(&self, word: &mut [Symbol], random: &mut Random) {
        let count = 1 + below(random, word.len().min(LONGEST_SHIFT)).min(below(random, LONGEST_SHIFT));
        let places = word.len() - count + 1;
        let inserted = below(random, places);
        let deleted = [inserted, 0, below(random, places)][below(random, 3)];
        if deleted < inserted {
            word.copy_within(deleted + count..inserted + count, deleted);
        } else {
            word.copy_within(inserted..deleted, inserted + count);
        }
        word[inserted..inserted + count].fill_with(|| self.sampler.symbol(random));
    }

    /// Continues a short factor periodically, as a cycle of the automaton would. What no longer fits
    /// is cut before or after the repetition, so both ends of the word can survive.
    fn repeat_factor(&self, room: &mut [Symbol], length: usize, random: &mut Random) -> usize {
        let max = self.sampler.lengths.max;
        let period = 1 + below(random, length.min(LONGEST_FACTOR));
        let end = period + below(random, length - period + 1);
        if below(random, 2) == 0 {
            room[end - 1 - below(random, period)] = self.sampler.symbol(random);
        }
        let added = period * (1 + below(random, max / period));
        room.copy_within(end..length, end + added);
        for position in end..end + added {
            room[position] = room[position - period];
        }
        let excess = (length + added).saturating_sub(max);
        let start = match below(random, 3) {
            0 => (end - period).saturating_sub(excess),
            1 => (end + added).min(max),
            _ => below(random, max + 1),
        };
        if excess > 0 {
            room.copy_within(start + excess..length + added, start);
        }
        length + added - excess
    }
}
