//! The inner loop of the search, which weighs words through the block tables with SIMD instructions.
//!
//! A word's weight is the vector of its first block, times the matrix of each middle block, times the vector of its
//! last block. Each product of a vector and a matrix is computed in strips of columns that are narrow enough for their
//! sums to stay in registers. Automata of more than `CACHED_STATES` states use the `lockstep` module instead.

use pulp::{Simd, WithSimd};

use super::batch::{Batch, Slot};
use super::simd;
use super::tables::{Tables, block_index};
use crate::automaton::Symbol;
use crate::number::{Packed, Wide, power_of_two};

/// The number of columns in the widest strip whose sums stay in registers.
const STRIP: usize = 32;
/// `normalise` leaves a vector alone while its squared length is between 2^-this and 2^this.
const UNSCALED_SQUARE_EXPONENT: i64 = 100;

impl Tables {
    /// Weighs the words in `slots` one after another, and stores the results in `batch.weights`. The tables must have
    /// at most `CACHED_STATES` states, since `middles` is empty otherwise.
    pub fn weigh(&self, batch: &mut Batch, slots: &[Slot], scratch: &mut Vec<f64>) {
        scratch.resize(2 * self.width, 0.0);
        // Every strip must fill a whole number of registers, so only some widths can use registers of eight doubles.
        let arch =
            if self.width.is_multiple_of(8) && self.width > 8 { self.arch } else { simd::narrow(self.arch) };
        arch.dispatch(BatchKernel { tables: self, batch, slots, scratch });
    }

    /// Returns the vector of the word's first block, the symbols between its end blocks, and the vector of its last
    /// block. `width` must equal `self.width`; it is a parameter so that a caller can make it a constant.
    #[inline(always)]
    pub(super) fn split<'a>(
        &'a self,
        word: &'a [Symbol],
        width: usize,
    ) -> (&'a [f64], &'a [Symbol], &'a [f64]) {
        let (head, rest) = word.split_at(word.len().min(self.blocks.ends));
        let (middle, tail) = rest.split_at(rest.len().saturating_sub(self.blocks.ends));
        let head = &self.heads[block_index(head, self.symbols) * width..][..width];
        (head, middle, &self.tails[block_index(tail, self.symbols) * width..][..width])
    }

    /// Returns the weight of a word of `length` symbols whose table entries multiply to `product × 2^exponent`.
    #[inline(always)]
    pub(super) fn finish(&self, product: f64, exponent: i64, length: usize) -> Packed {
        (Wide::new(product, exponent) * self.scales.as_ref().map_or(Wide::ONE, |scales| scales[length]))
            .into()
    }

    /// Returns the matrix of a middle block, as `states` rows of `width` entries.
    #[inline(always)]
    fn matrix(&self, block: &[Symbol], width: usize) -> &[f64] {
        let size = self.states * width;
        &self.middles[block_index(block, self.symbols) * size..][..size]
    }
}

/// The arguments of `Tables::weigh`, bundled so that pulp can compile the loop once for each instruction set.
struct BatchKernel<'a> {
    tables: &'a Tables,
    batch: &'a mut Batch,
    slots: &'a [Slot],
    /// Room for two vectors of `tables.width` entries.
    scratch: &'a mut [f64],
}

impl WithSimd for BatchKernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match self.tables.width {
            _ if self.tables.scales.is_some() => self.any_width(simd),
            4 => self.fixed_width::<S, 4>(simd),
            8 => self.fixed_width::<S, 8>(simd),
            12 => self.fixed_width::<S, 12>(simd),
            16 => self.fixed_width::<S, 16>(simd),
            20 => self.fixed_width::<S, 20>(simd),
            24 => self.fixed_width::<S, 24>(simd),
            28 => self.fixed_width::<S, 28>(simd),
            32 => self.fixed_width::<S, 32>(simd),
            _ => self.any_width(simd),
        }
    }
}

impl BatchKernel<'_> {
    /// Weighs the words with the whole vector held in one strip. `WIDTH` must be the width of the tables, and their
    /// `scales` must be `None`, because nothing is rescaled here.
    #[inline(always)]
    fn fixed_width<S: Simd, const WIDTH: usize>(self, simd: S) {
        let tables = self.tables;
        for &slot in self.slots {
            let (head, middle, tail) = tables.split(self.batch.word(slot), WIDTH);
            let mut vector = [0.0; WIDTH];
            vector.copy_from_slice(head);
            for block in middle.chunks(tables.blocks.middle) {
                vector = strip::<S, WIDTH>(simd, &vector, tables.matrix(block, WIDTH), WIDTH, 0);
            }
            self.batch.weights[slot.index()] = Packed(dot(&vector, tail));
        }
    }

    /// Weighs the words for tables of any width. The vector is normalised after each block, and the exponent taken out
    /// of it is kept separately.
    #[inline(always)]
    fn any_width<S: Simd>(self, simd: S) {
        let (tables, width) = (self.tables, self.tables.width);
        let (mut vector, mut next) = self.scratch.split_at_mut(width);
        for &slot in self.slots {
            let word = self.batch.word(slot);
            let (head, middle, tail) = tables.split(word, width);
            vector.copy_from_slice(head);
            let mut exponent = normalise(vector);
            for block in middle.chunks(tables.blocks.middle) {
                multiply(simd, tables.matrix(block, width), vector, next);
                std::mem::swap(&mut vector, &mut next);
                exponent += normalise(vector);
            }
            self.batch.weights[slot.index()] = tables.finish(dot(vector, tail), exponent, word.len());
        }
    }
}

/// Sets `result` to `vector × matrix`.
#[inline(always)]
fn multiply<S: Simd>(simd: S, matrix: &[f64], vector: &[f64], result: &mut [f64]) {
    let done = strips::<S, STRIP>(simd, matrix, vector, result, 0);
    let done = strips::<S, 16>(simd, matrix, vector, result, done);
    let done = strips::<S, 12>(simd, matrix, vector, result, done);
    let done = strips::<S, 8>(simd, matrix, vector, result, done);
    strips::<S, 4>(simd, matrix, vector, result, done);
}

/// Fills `result` from column `done` on with as many whole strips as fit, and returns the first column not filled.
#[inline(always)]
fn strips<S: Simd, const COLUMNS: usize>(
    simd: S,
    matrix: &[f64],
    vector: &[f64],
    result: &mut [f64],
    mut done: usize,
) -> usize {
    while done + COLUMNS <= vector.len() {
        result[done..done + COLUMNS].copy_from_slice(&strip::<S, COLUMNS>(
            simd,
            vector,
            matrix,
            vector.len(),
            done,
        ));
        done += COLUMNS;
    }
    done
}

/// Returns `COLUMNS` entries of `vector × matrix`, from column `first` on. The matrix has rows of `width` entries, and
/// `COLUMNS` must be a multiple of the number of doubles in a register.
#[inline(always)]
fn strip<S: Simd, const COLUMNS: usize>(
    simd: S,
    vector: &[f64],
    matrix: &[f64],
    width: usize,
    first: usize,
) -> [f64; COLUMNS] {
    let mut sums = [0.0; COLUMNS];
    let (lanes, _) = S::as_mut_simd_f64s(&mut sums);
    for (&entry, row) in vector.iter().zip(matrix.chunks_exact(width)) {
        let entry = simd.splat_f64s(entry);
        let (row, _) = S::as_simd_f64s(&row[first..first + COLUMNS]);
        for (sum, &weight) in lanes.iter_mut().zip(row) {
            *sum = simd.mul_add_e_f64s(entry, weight, *sum);
        }
    }
    sums
}

/// Returns the inner product of two slices of equal length. The terms are summed in four lanes and in one fixed order,
/// so the result does not depend on the processor's registers.
#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<4>(), right.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (left, right) in left.iter().zip(right) {
        sums = std::array::from_fn(|lane| sums[lane] + left[lane] * right[lane]);
    }
    left_rest
        .iter()
        .zip(right_rest)
        .fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}

/// Divides a very large or very small vector by a power of two that brings it near size 1, and returns the exponent of
/// that power. Returns 0 for a vector that needs no rescaling.
#[inline(always)]
pub fn normalise(vector: &mut [f64]) -> i64 {
    let size = dot(vector, vector);
    if (power_of_two(-UNSCALED_SQUARE_EXPONENT)..power_of_two(UNSCALED_SQUARE_EXPONENT)).contains(&size) {
        return 0;
    }
    let largest = vector.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
    let exponent = Wide::from(largest).exponent().clamp(-1000, 1000);
    vector.iter_mut().for_each(|entry| *entry *= power_of_two(-exponent));
    exponent
}
