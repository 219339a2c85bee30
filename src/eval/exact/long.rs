//! Weighs long words exactly, in integers.
//!
//! The integers grow with each symbol, so reading step by step costs time quadratic in the length. Three things reduce
//! that. The word is read from both ends in parallel. Once the vector's entries are long, whole blocks of symbols are
//! multiplied into a matrix by binary splitting, which pairs factors of similar size. Finally, reading resumes from the
//! vector of a recent word with the same beginning or end. None of this changes the result.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::BigInt;

use super::fourier;
use super::integers::{IntegerModel, IntegerVector, apply, dot};
use super::unit::CommonUnit;
use crate::automaton::{Symbol, Word};
use crate::budget::Halt;

/// Reading in blocks pays once the vector's longest entry has more than this many limbs for each state.
const BLOCK_LIMBS_PER_STATE: usize = 40;
/// A block's matrix is built step by step, and not split, if its entries are expected to have at most this many limbs.
const LEAF_LIMBS: f64 = 12.0;
/// Fourier transforms are faster than plain products once both factors have an entry of this many bits.
const FOURIER_BITS: u64 = 2500;
/// Words are cut in two at a multiple of this many symbols from one end, so that similar words share the cut.
const CUT_GRID: usize = 32;
/// The vectors remembered for one end take about this many bytes at most, though there is always room for two.
const REMEMBERED_BYTES: usize = 4 << 20;
/// The most vectors that are remembered for one end.
const REMEMBERED_VECTORS: usize = 16;

/// Returns the number of whole 64-bit limbs in each entry of `vector`.
fn limbs(vector: &IntegerVector) -> impl Iterator<Item = usize> {
    vector.iter().map(|(_, entry)| entry.bits() as usize / 64)
}

/// A cache of the vectors that were recently computed from one end of a word.
#[derive(Default)]
struct RecentVectors {
    /// The word that `shared_length` saw last, spelled from this end.
    last_word: Word,
    /// Prefixes with their exact vectors, the oldest first.
    vectors: VecDeque<(Word, Arc<IntegerVector>)>,
}

/// Computes the vectors of prefixes, resuming from recent ones. It must always be used with the same model, because its
/// cache is keyed by the prefix alone.
#[derive(Default)]
struct HalfReader(Mutex<RecentVectors>);

impl HalfReader {
    fn recent(&self) -> std::sync::MutexGuard<'_, RecentVectors> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns how many symbols of `word` are worth reading from this end, judged by the prefix that it shares with the
    /// previous word, and records `word` for the next call. The result is a multiple of `CUT_GRID`.
    fn shared_length(&self, word: &[Symbol]) -> usize {
        let before = std::mem::replace(&mut self.recent().last_word, word.to_vec());
        let shared = word.iter().zip(before).take_while(|(own, other)| **own == *other).count();
        // The cut stays short of the first difference, because the next word may differ a little earlier.
        shared.saturating_sub(word.len() - shared + CUT_GRID) / CUT_GRID * CUT_GRID
    }

    /// Returns the vector of `word`, resuming from its longest remembered prefix. The result is `None` only if `halt`
    /// returned true.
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

    /// Adds the vector of `word` to the cache, and drops the oldest vectors for which there is no room.
    fn remember(&self, word: &[Symbol], vector: &Arc<IntegerVector>) {
        let vectors = &mut self.recent().vectors;
        vectors.push_back((word.to_vec(), vector.clone()));
        let bytes = size_of_val(word) + 8 * limbs(vector).sum::<usize>();
        let room = (REMEMBERED_BYTES / (1 + bytes)).clamp(2, REMEMBERED_VECTORS);
        vectors.drain(..vectors.len().saturating_sub(room));
    }
}

/// Returns the integer vector of `prefix`, read in blocks where that pays and without a cache of earlier words. The
/// result is `None` only if `halt` returned true.
pub fn vector_after(model: &IntegerModel, prefix: &[Symbol], halt: Halt) -> Option<IntegerVector> {
    HalfReader::default().read(model, prefix, halt).map(Arc::unwrap_or_clone)
}

/// Returns the rows of the integer matrix of `block`, as the product of the matrices of its two halves. The result is
/// `None` only if `halt` returned true.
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

/// Returns `rows × matrix` exactly, through Fourier transforms if the matrix is dense and the entries are long. The
/// result is `None` only if `halt` returned true.
fn product(rows: &[IntegerVector], matrix: &[IntegerVector], halt: Halt) -> Option<Vec<IntegerVector>> {
    let is_dense = 2 * matrix.iter().map(Vec::len).sum::<usize>() > matrix.len().pow(2);
    let is_long = fourier::longest_bits(rows).min(fourier::longest_bits(matrix)) >= FOURIER_BITS;
    let transformed = (is_dense && is_long && !halt()).then(|| fourier::product(rows, matrix)).flatten();
    transformed.or_else(|| rows.iter().map(|row| (!halt()).then(|| apply(row, matrix))).collect())
}

/// The state for weighing the long words of one `IntegerModel` from both ends.
pub struct LongWords {
    /// The reversed automaton, in the same units. Its vector of a reversed suffix is the original's backward vector.
    mirror: IntegerModel,
    /// Reads prefixes in the original model.
    front: HalfReader,
    /// Reads reversed suffixes in `mirror`.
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

    /// Returns the product of the word's integers, from which `IntegerModel::weight` gives its weight. `model` must be
    /// the one passed to `new`. The result is `None` only if `halt` returned true.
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
