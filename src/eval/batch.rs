//! Many words in one allocation, with their weights.

use super::packed::Packed;
use crate::automaton::Symbol;

/// A place in a batch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot(pub u32);

impl Slot {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct Batch {
    /// Each slot has twice the room of the longest word, so that operators can copy a fixed
    /// number of symbols, and overshoot before they truncate.
    stride: usize,
    symbols: Vec<Symbol>,
    lengths: Vec<u32>,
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

    /// Lets `edit` change the slot's room, given the word's length; it returns the new length.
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

    pub fn weigh_each(&mut self, slots: &[Slot], mut weigh: impl FnMut(&[Symbol]) -> Packed) {
        for &slot in slots {
            self.weights[slot.index()] = weigh(self.word(slot));
        }
    }

    /// Copies as many symbols as the longest word has, from one slot and position to another.
    #[inline(always)]
    pub fn copy_run(&mut self, (from, start): (Slot, usize), (to, position): (Slot, usize)) {
        let start = from.index() * self.stride + start;
        self.symbols.copy_within(start..start + self.stride / 2, to.index() * self.stride + position);
    }
}
