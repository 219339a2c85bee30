//! Stores many words in one allocation, together with their weights.

use crate::automaton::Symbol;
use crate::number::Packed;

/// The index of a word in a `Batch`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot(pub u32);

impl Slot {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A fixed number of slots, each of which holds a word and a weight.
pub struct Batch {
    /// The number of symbols reserved for each slot. It is twice the maximum length, so that genetic operators can copy
    /// a fixed number of symbols and truncate the word afterwards.
    stride: usize,
    symbols: Vec<Symbol>,
    lengths: Vec<u32>,
    /// The weight in each slot. Editing a word does not update its weight.
    pub weights: Vec<Packed>,
}

impl Batch {
    pub fn new(slots: usize, max_length: usize) -> Self {
        let stride = 2 * max_length;
        let symbols = vec![Symbol::default(); slots * stride];
        Self { stride, symbols, lengths: vec![0; slots], weights: vec![Packed::default(); slots] }
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        (0..self.lengths.len() as u32).map(Slot)
    }

    #[inline(always)]
    pub fn word(&self, slot: Slot) -> &[Symbol] {
        &self.symbols[slot.index() * self.stride..][..self.len(slot)]
    }

    #[inline(always)]
    pub fn len(&self, slot: Slot) -> usize {
        self.lengths[slot.index()] as usize
    }

    pub fn set_len(&mut self, slot: Slot, length: usize) {
        self.lengths[slot.index()] = length as u32;
    }

    /// Calls `edit` with all the symbols reserved for `slot` and the length of its word. The closure returns the new
    /// length.
    pub fn edit(&mut self, slot: Slot, edit: impl FnOnce(&mut [Symbol], usize) -> usize) {
        let length = self.len(slot);
        let length = edit(&mut self.symbols[slot.index() * self.stride..][..self.stride], length);
        self.set_len(slot, length);
    }

    pub fn set(&mut self, slot: Slot, word: &[Symbol]) {
        self.edit(slot, |room, _| {
            room[..word.len()].copy_from_slice(word);
            word.len()
        });
    }

    /// Sets the weight in each of `slots` to what `weigh` returns for its word.
    pub fn weigh_each(&mut self, slots: &[Slot], mut weigh: impl FnMut(&[Symbol]) -> Packed) {
        for &slot in slots {
            self.weights[slot.index()] = weigh(self.word(slot));
        }
    }

    /// Copies as many symbols as the maximum length from position `start` of slot `from` to `position` of slot `to`.
    /// Neither position may exceed the maximum length, and the caller sets the length of the new word.
    #[inline(always)]
    pub fn copy_run(&mut self, (from, start): (Slot, usize), (to, position): (Slot, usize)) {
        let start = from.index() * self.stride + start;
        self.symbols.copy_within(start..start + self.stride / 2, to.index() * self.stride + position);
    }
}
