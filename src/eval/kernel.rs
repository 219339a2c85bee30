//! The inner loop of the search: words through the block tables, in the SIMD of this processor.

use pulp::{Simd, WithSimd};

use super::batch::{Batch, Slot};
use super::packed::Packed;
use super::simd;
use super::tables::{Tables, block_index};
use super::wide::{Wide, power_of_two};
use crate::automaton::Symbol;

/// The most columns whose sums stay in registers.
const STRIP: usize = 32;
/// A vector whose squared length is within 2^±this has not strayed.
const UNSCALED_SQUARE_EXPONENT: i64 = 100;

impl Tables {
    pub fn weigh(&self, batch: &mut Batch, slots: &[Slot], scratch: &mut Vec<f64>) {
        scratch.resize(2 * self.width, 0.0);
        // Every strip must be a whole number of registers.
        let arch =
            if self.width.is_multiple_of(8) && self.width > 8 { self.arch } else { simd::narrow(self.arch) };
        arch.dispatch(BatchKernel { tables: self, batch, slots, scratch });
    }

    /// The head vector, the middle part, and the tail vector of a word.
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

    #[inline(always)]
    pub(super) fn finish(&self, product: f64, exponent: i64, length: usize) -> Packed {
        (Wide::new(product, exponent) * self.scales.as_ref().map_or(Wide::ONE, |scales| scales[length]))
            .into()
    }

    #[inline(always)]
    fn matrix(&self, block: &[Symbol], width: usize) -> &[f64] {
        let size = self.states * width;
        &self.middles[block_index(block, self.symbols) * size..][..size]
    }
}

struct BatchKernel<'a> {
    tables: &'a Tables,
    batch: &'a mut Batch,
    slots: &'a [Slot],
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

    /// Any width, with an exponent kept beside the vector.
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

/// Fills `result` from column `done` on, as far as whole strips go, and returns where it stopped.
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

/// `COLUMNS` entries of `vector × matrix`, from column `first` on.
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

/// Sums in four lanes and one fixed order, whatever the width of the registers.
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

/// Brings a vector that has strayed back near size 1, and returns the exponent taken out.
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
