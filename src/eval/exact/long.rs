//! Long words. Step by step their cost is quadratic in the length, so they are read from both ends at
//! once, in blocks whose matrices are balanced products, and from where a recent word left off.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::BigInt;

use super::fourier;
use super::integers::{IntegerModel, IntegerVector, apply, dot};
use super::unit::CommonUnit;
use crate::automaton::{Symbol, Word};
use crate::budget::Halt;

/// A block's matrix pays once the entries of the vector have this many limbs for each state.
const BLOCK_LIMBS_PER_STATE: usize = 40;
/// Up to entries of this many limbs, a block's matrix is built step by step.
const LEAF_LIMBS: f64 = 12.0;
/// From entries of this many bits on, transforms are faster than plain products.
const FOURIER_BITS: u64 = 2500;
/// Words are cut at multiples of this from the end that they share, so that similar words share the cut.
const CUT_GRID: usize = 32;
const REMEMBERED_BYTES: usize = 4 << 20;
const REMEMBERED_VECTORS: usize = 16;

fn limbs(vector: &IntegerVector) -> impl Iterator<Item = usize> {
    vector.iter().map(|(_, entry)| entry.bits() as usize / 64)
}

/// What was read from one end of recent words.
#[derive(Default)]
struct RecentVectors {
    last_word: Word,
    /// Oldest first.
    vectors: VecDeque<(Word, Arc<IntegerVector>)>,
}

#[derive(Default)]
struct HalfReader(Mutex<RecentVectors>);

impl HalfReader {
    fn recent(&self) -> std::sync::MutexGuard<'_, RecentVectors> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How far it is worth reading `word` from this end, given what it shares with the word before.
    fn shared_length(&self, word: &[Symbol]) -> usize {
        let before = std::mem::replace(&mut self.recent().last_word, word.to_vec());
        let shared = word.iter().zip(before).take_while(|(own, other)| **own == *other).count();
        // The next word may differ a little earlier.
        shared.saturating_sub(word.len() - shared + CUT_GRID) / CUT_GRID * CUT_GRID
    }

    fn read(&self, model: &IntegerModel, word: &[Symbol], halt: Halt) -> Option<Arc<IntegerVector>> {
        let known = {
            let recent = self.recent();
            let starts = recent.vectors.iter().filter(|(start, _)| word.starts_with(start));
            starts.map(|(start, vector)| (start.len(), vector.clone())).max_by_key(|(length, _)| *length)
        };
        let (mut done, mut vector) = known.unwrap_or_else(|| (0, Arc::new(model.start.clone())));
        if done == word.len() {
            return Some(vector);
        }
        let states = model.automaton.states();
        while done < word.len() && !vector.is_empty() {
            if halt() {
                return None;
            }
            // A block of this length takes about as long to build as to apply.
            let is_long = limbs(&vector).max() > Some(BLOCK_LIMBS_PER_STATE * states);
            let length = if is_long { (2 * done / states).clamp(1, word.len() - done) } else { 1 };
            vector = Arc::new(match word[done..done + length] {
                [symbol] => model.step(&vector, symbol),
                ref block => {
                    product(std::slice::from_ref(&vector), &matrix(model, block, halt)?, halt)?.swap_remove(0)
                }
            });
            done += length;
        }
        self.remember(word, &vector);
        Some(vector)
    }

    fn remember(&self, word: &[Symbol], vector: &Arc<IntegerVector>) {
        let vectors = &mut self.recent().vectors;
        vectors.push_back((word.to_vec(), vector.clone()));
        let bytes = size_of_val(word) + 8 * limbs(vector).sum::<usize>();
        let room = (REMEMBERED_BYTES / (1 + bytes)).clamp(2, REMEMBERED_VECTORS);
        vectors.drain(..vectors.len().saturating_sub(room));
    }
}

pub fn vector_after(model: &IntegerModel, prefix: &[Symbol]) -> IntegerVector {
    Arc::unwrap_or_clone(
        HalfReader::default().read(model, prefix, &|| false).expect("nothing halts this reading"),
    )
}

fn matrix(model: &IntegerModel, block: &[Symbol], halt: Halt) -> Option<Vec<IntegerVector>> {
    if block.len() == 1 || block.len() as f64 * model.limbs_per_symbol() <= LEAF_LIMBS {
        let read = |row| block.iter().fold(row, |row: IntegerVector, &symbol| model.step(&row, symbol));
        return Some(model.identity().into_iter().map(read).collect());
    }
    let (first, second) = block.split_at(block.len() / 2);
    let left = matrix(model, first, halt)?;
    let right = if first == second { left.clone() } else { matrix(model, second, halt)? };
    product(&left, &right, halt)
}

fn product(rows: &[IntegerVector], matrix: &[IntegerVector], halt: Halt) -> Option<Vec<IntegerVector>> {
    let is_dense = 2 * matrix.iter().map(Vec::len).sum::<usize>() > matrix.len().pow(2);
    let is_long = fourier::longest_bits(rows).min(fourier::longest_bits(matrix)) >= FOURIER_BITS;
    let transformed = (is_dense && is_long && !halt()).then(|| fourier::product(rows, matrix)).flatten();
    transformed.or_else(|| rows.iter().map(|row| (!halt()).then(|| apply(row, matrix))).collect())
}

pub struct LongWords {
    /// It weighs the mirror image of each word.
    mirror: IntegerModel,
    front: HalfReader,
    back: HalfReader,
}

impl LongWords {
    pub fn new(model: &IntegerModel) -> Self {
        let mirror = Arc::new(model.automaton.reversed());
        let scale = CommonUnit::new(mirror.transitions().iter().map(|transition| &transition.weight));
        Self {
            mirror: IntegerModel::new(mirror, scale),
            front: HalfReader::default(),
            back: HalfReader::default(),
        }
    }

    /// The product of the word's integers in `model`, which this was made for.
    pub fn product(&self, model: &IntegerModel, word: &[Symbol], halt: Halt) -> Option<BigInt> {
        let mirrored: Word = word.iter().rev().copied().collect();
        let (ahead, behind) = (self.front.shared_length(word), self.back.shared_length(&mirrored));
        let middle = word.len() / 2 / CUT_GRID * CUT_GRID;
        let cut = if behind > ahead.max(middle) { word.len() - behind } else { ahead.max(middle) };
        let (prefix, suffix) = rayon::join(
            || self.front.read(model, &word[..cut], halt),
            || self.back.read(&self.mirror, &mirrored[..word.len() - cut], halt),
        );
        Some(dot(&prefix?, &suffix?))
    }
}
