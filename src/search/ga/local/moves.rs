//! The small changes that the local search makes to a word, and how they are drawn.

use super::favourites::Favourites;
use crate::automaton::{Symbol, Word};
use crate::search::{Random, Sampler, below, fraction};

/// The most symbols that one edit copies or deletes.
const LONGEST_FACTOR: usize = 4;
/// The share of new symbols that are drawn among those that have done best at their position.
const FAVOURITE_HERE_SHARE: f64 = 0.25;
/// The share of new symbols that are drawn among those that have done best anywhere. The rest are drawn uniformly.
const FAVOURITE_ANYWHERE_SHARE: f64 = 0.25;

/// A replacement of the `removed` symbols from `start` on by others. Either part may be empty.
#[derive(Clone, PartialEq)]
pub struct Edit {
    pub start: usize,
    pub removed: usize,
    pub inserted: Word,
}

impl Edit {
    pub fn end(&self) -> usize {
        self.start + self.removed
    }
}

/// A family of moves. The surrogate learns for each how well it pays, and how far its predictions err.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum MoveKind {
    Replace,
    Insert,
    /// Deletes one symbol, or a few adjacent ones.
    Delete,
    /// Deletes one symbol and inserts another elsewhere, which a word of the maximum length needs.
    Shift,
    /// Takes one symbol out and puts it back elsewhere.
    Relocate,
    /// Replaces two adjacent symbols.
    ReplacePair,
    /// Copies a factor from elsewhere in the word.
    Copy,
}

impl MoveKind {
    pub const ALL: [Self; 7] = [
        Self::Replace,
        Self::Insert,
        Self::Delete,
        Self::Shift,
        Self::Relocate,
        Self::ReplacePair,
        Self::Copy,
    ];
}

/// One step from a word to a neighbour. Its edits are in ascending order, and do not touch each other.
#[derive(Clone)]
pub struct Move {
    pub kind: MoveKind,
    pub edits: Vec<Edit>,
}

/// Sorts `edits`, and returns whether at least one symbol lies between any two.
pub fn sort_and_separate(edits: &mut [Edit]) -> bool {
    edits.sort_by_key(|edit| edit.start);
    edits.windows(2).all(|pair| pair[0].end() < pair[1].start)
}

/// Returns `word` after `edits`, which must be in ascending order and must not overlap.
pub fn edited(word: &[Symbol], edits: &[Edit]) -> Word {
    let (mut result, mut copied) = (Word::with_capacity(word.len() + LONGEST_FACTOR), 0);
    for edit in edits {
        result.extend(&word[copied..edit.start]);
        result.extend(&edit.inserted);
        copied = edit.end();
    }
    result.extend(&word[copied..]);
    result
}

/// The source of random moves from one word, which must not be empty.
pub struct Neighbourhood<'a> {
    pub word: &'a [Symbol],
    pub favourites: &'a Favourites,
    pub sampler: &'a Sampler,
}

impl Neighbourhood<'_> {
    fn symbol_for(&self, position: usize, random: &mut Random) -> Symbol {
        let choice = fraction(random);
        let informed = if choice < FAVOURITE_HERE_SHARE {
            self.favourites.draw_at(position, random)
        } else if choice < FAVOURITE_HERE_SHARE + FAVOURITE_ANYWHERE_SHARE {
            self.favourites.draw_anywhere(random)
        } else {
            None
        };
        informed.unwrap_or_else(|| self.sampler.symbol(random))
    }

    /// Draws a place for `removed` symbols to go, and `inserted` new symbols for it.
    fn edit(&self, removed: usize, inserted: usize, random: &mut Random) -> Edit {
        let start = below(random, (self.word.len() + 1).saturating_sub(removed));
        let inserted = (start..start + inserted).map(|position| self.symbol_for(position, random)).collect();
        Edit { start, removed, inserted }
    }

    /// Returns the move of `edits`, unless they do not fit the word or lead outside the lengths.
    fn checked(&self, kind: MoveKind, mut edits: Vec<Edit>) -> Option<Move> {
        let fits = sort_and_separate(&mut edits) && edits.iter().all(|edit| edit.end() <= self.word.len());
        let length = |edits: &[Edit]| {
            edits.iter().fold(self.word.len(), |length, edit| length + edit.inserted.len() - edit.removed)
        };
        (fits && self.sampler.lengths.admit(length(&edits))).then_some(Move { kind, edits })
    }

    /// Draws a move of one kind. The result is `None` if the one drawn is impossible.
    pub fn draw(&self, kind: MoveKind, random: &mut Random) -> Option<Move> {
        let edits = match kind {
            MoveKind::Replace => vec![self.edit(1, 1, random)],
            MoveKind::Insert => vec![self.edit(0, 1, random)],
            MoveKind::Delete => {
                let removed = 1 + below(random, LONGEST_FACTOR).min(below(random, LONGEST_FACTOR));
                vec![self.edit(removed, 0, random)]
            }
            MoveKind::Shift => vec![self.edit(1, 0, random), self.edit(0, 1, random)],
            MoveKind::Relocate => {
                let deletion = self.edit(1, 0, random);
                let insertion = Edit { inserted: vec![self.word[deletion.start]], ..self.edit(0, 0, random) };
                vec![deletion, insertion]
            }
            MoveKind::ReplacePair => vec![self.edit(2, 2, random)],
            MoveKind::Copy => {
                let length = (2 + below(random, LONGEST_FACTOR - 1)).min(self.word.len());
                let factor = &self.word[below(random, self.word.len() + 1 - length)..][..length];
                let removed = [length, below(random, length + 2)][below(random, 2)];
                vec![Edit { inserted: factor.into(), ..self.edit(removed, 0, random) }]
            }
        };
        self.checked(kind, edits)
    }
}
