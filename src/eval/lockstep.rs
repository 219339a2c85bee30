//! Weighs a batch of words through block tables whose matrices outgrow the cache.
//!
//! With more than `CACHED_STATES` states, loading a matrix for a single vector is slow. All words therefore advance
//! together, one block at a time, and the vectors that need the same matrix are multiplied by it in one matrix product.

use super::aligned::Aligned;
use super::batch::{Batch, Slot};
use super::kernel::{dot, normalise};
use super::simd::vectorised;
use super::tables::{Tables, block_index};

/// The progress of a word whose weight is not yet known.
#[derive(Clone, Copy)]
struct PendingWord {
    slot: Slot,
    /// The row of `Lockstep::vectors` that holds the vector of the symbols read so far.
    row: usize,
    /// The exponent of the power of two that normalising has taken out of the vector.
    exponent: i64,
    /// The `block_index` of the word's next middle block.
    block: usize,
}

/// The buffers for weighing words in lock step. They are kept between batches only to save allocations.
#[derive(Default)]
pub struct Lockstep {
    pending_words: Vec<PendingWord>,
    /// The current vectors, one in each row. Rows are padded to the length that `Panels::products` writes.
    vectors: Aligned,
    /// Receives the vectors after the next block, and is then swapped with `vectors`.
    next: Aligned,
}

impl Lockstep {
    /// Weighs the words in `slots`, and stores the results in `batch.weights`. The tables must have more than
    /// `CACHED_STATES` states, since `middle_panels` is empty otherwise.
    pub fn weigh(&mut self, tables: &Tables, batch: &mut Batch, slots: &[Slot]) {
        let (states, stride) = (tables.states, tables.middle_panels[0].padded_len());
        self.vectors.grow_to(slots.len() * stride);
        self.next.grow_to(slots.len() * stride);
        self.pending_words.clear();
        for (row, &slot) in slots.iter().enumerate() {
            let (head, ..) = tables.split(batch.word(slot), tables.width);
            self.vectors[row * stride..][..states].copy_from_slice(&head[..states]);
            self.pending_words.push(PendingWord { slot, row, exponent: 0, block: 0 });
        }
        for step in 0.. {
            vectorised(
                #[inline(always)]
                || self.advance(tables, batch, step),
            );
            if self.pending_words.is_empty() {
                return;
            }
            self.pending_words.sort_unstable_by_key(|pending| pending.block);
            let rows: Vec<_> = self
                .pending_words
                .iter()
                .map(|pending| &self.vectors[pending.row * stride..][..states])
                .collect();
            let mut first = 0;
            for group in self.pending_words.chunk_by(|a, b| a.block == b.block) {
                tables.middle_panels[group[0].block - 1]
                    .products(&rows[first..first + group.len()], &mut self.next[first * stride..]);
                first += group.len();
            }
            self.pending_words.iter_mut().enumerate().for_each(|(row, pending)| pending.row = row);
            std::mem::swap(&mut self.vectors, &mut self.next);
        }
    }

    /// Looks up middle block number `step` of each pending word. A word that has no such block gets its weight and is
    /// no longer pending.
    #[inline(always)]
    fn advance(&mut self, tables: &Tables, batch: &mut Batch, step: usize) {
        let (states, stride) = (tables.states, tables.middle_panels[0].padded_len());
        let mut kept = 0;
        for position in 0..self.pending_words.len() {
            let mut pending = self.pending_words[position];
            let word = batch.word(pending.slot);
            let vector = &mut self.vectors[pending.row * stride..][..states];
            if tables.scales.is_some() {
                pending.exponent += normalise(vector);
            }
            let (_, middle, tail) = tables.split(word, tables.width);
            match middle.chunks(tables.blocks.middle).nth(step) {
                Some(block) => {
                    self.pending_words[kept] =
                        PendingWord { block: block_index(block, tables.symbols), ..pending };
                    kept += 1;
                }
                None => {
                    batch.weights[pending.slot.index()] =
                        tables.finish(dot(vector, &tail[..states]), pending.exponent, word.len())
                }
            }
        }
        self.pending_words.truncate(kept);
    }
}
