//! Screens inner products in single precision, which is twice as fast, and computes in doubles only those that may
//! exceed the sieve's bar. The prover's join uses this, as nearly all of its products are too low.
//!
//! Both sides are scaled to length at most 1, so the absolute values of a product's terms sum to at most 1. In
//! dimension `n`, a term is rounded to single precision twice by conversion and at most `n` times in the sum. One more
//! rounding covers the scaling, underflow and the entries stored as 0. To first order, a product in singles is thus
//! within `(n + 3)·2⁻²⁴` of the true scaled product.
//!
//! A product is ruled out only if it is about `(n + 8)·2⁻²³` or more below the scaled bar. That margin is more than
//! twice the error, and so also covers the terms of higher order, the rounding of the bar, and the error of the product
//! in doubles.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::aligned::Aligned;
use super::kernel::dot;
use super::panels::{Bands, Panels, REGISTERS, Sieve, TILE_BYTES};
use super::simd::lanes;

/// Screening is skipped unless the longest vector of each side has a length in this range, where scaling can neither
/// overflow nor lose accuracy to underflow.
const SCALABLE_LENGTHS: Range<f64> = 1e-100..1e100;
/// Scaled entries below this size are stored as 0, since subnormal products are slow. The margin covers the loss.
const NEGLIGIBLE: f64 = 1e-15;

/// Returns the greatest Euclidean length among `vectors`, which lie end to end with `dimension` entries each. The
/// result is computed in plain doubles, and is not rounded upward.
pub fn longest(vectors: &[f64], dimension: usize) -> f64 {
    vectors.chunks_exact(dimension).map(|vector| dot(vector, vector)).fold(0.0, f64::max).sqrt()
}

/// Rounds a scaled entry to single precision, or to 0 if it is negligible.
fn single(entry: f64) -> f32 {
    if entry.abs() < NEGLIGIBLE { 0.0 } else { entry as f32 }
}

/// Packed vectors together with a scaled copy in single precision. Screening only saves time: every value that reaches
/// a sieve is computed in doubles, with the error that the `panels` module states.
pub struct Screened {
    doubles: Panels,
    dimension: usize,
    /// The vectors divided by `longest`, as `f32` values stored two to a double. They are laid out as in `doubles`,
    /// with as many vectors in a panel as `REGISTERS` registers hold singles.
    singles: Aligned,
    /// The computed length of the longest stored vector.
    pub longest: f64,
}

impl Screened {
    /// Packs `vectors`, which lie end to end with `dimension` entries each. `empty` must have that dimension and hold
    /// no vectors; it determines the instruction set.
    pub fn new(vectors: &[f64], dimension: usize, empty: Panels) -> Self {
        let mut doubles = empty;
        let mut singles = Aligned::default();
        let longest = longest(vectors, dimension);
        let per_panel = REGISTERS * doubles.arch().dispatch(SingleLanes);
        singles.grow_to(((vectors.len() / dimension).next_multiple_of(per_panel) * dimension).div_ceil(2));
        let entries: &mut [f32] = bytemuck::cast_slice_mut(&mut singles);
        for (index, vector) in vectors.chunks_exact(dimension).enumerate() {
            doubles.push(vector);
            let places = entries[index / per_panel * per_panel * dimension + index % per_panel..]
                .iter_mut()
                .step_by(per_panel);
            places.zip(vector).for_each(|(entry, value)| *entry = single(value / longest));
        }
        Self { doubles, dimension, singles, longest }
    }

    /// Does what `Panels::sift` does for all rows of `vectors`, and misses no product in `columns` whose value in
    /// doubles exceeds the bar. Nothing is screened if the sieve has a centre, if either side cannot be scaled, or if
    /// there is no SIMD.
    pub fn sift(&self, vectors: &[f64], columns: Range<usize>, sieve: &mut impl Sieve) {
        let (rows, length) = (vectors.len() / self.dimension, longest(vectors, self.dimension));
        let is_scalable = [length, self.longest].iter().all(|length| SCALABLE_LENGTHS.contains(length));
        if sieve.centre().is_some() || !is_scalable || lanes(self.doubles.arch()) == 1 {
            return self.doubles.sift(vectors, 0..rows, columns, sieve);
        }
        let singles: Vec<_> = vectors.iter().map(|entry| single(entry / length)).collect();
        let unit = length * self.longest;
        self.doubles.arch().dispatch(Screening {
            screened: self,
            vectors,
            singles: &singles,
            unit,
            columns,
            tile: 0..0,
            sieve,
        });
    }
}

/// A query that, when dispatched on an instruction set, returns the number of singles in a register.
struct SingleLanes;

impl WithSimd for SingleLanes {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F32_LANES
    }
}

/// One call of `Screened::sift`, bundled so that pulp can compile it once for each instruction set.
struct Screening<'a, T> {
    screened: &'a Screened,
    vectors: &'a [f64],
    /// The rows in `vectors`, divided by the length of the longest and rounded to single precision.
    singles: &'a [f32],
    /// The product of both sides' scales, which turns a product of singles back into one of the original vectors.
    unit: f64,
    columns: Range<usize>,
    /// The indices of the panels of singles that the rows are being multiplied with.
    tile: Range<usize>,
    sieve: &'a mut T,
}

impl<T: Sieve> Screening<'_, T> {
    /// Returns the threshold for products in singles: unless one exceeds it, its product in doubles does not exceed the
    /// sieve's bar. Scaled products lie between about -1 and 1, so clamping the bar to ±2 changes no decision.
    #[inline(always)]
    fn bar(&self) -> f32 {
        let margin = (self.screened.dimension + 8) as f64 * f64::from(f32::EPSILON);
        ((self.sieve.bar() / self.unit).clamp(-2.0, 2.0) - margin) as f32
    }

    /// Computes in doubles the products that screening could not rule out, and gives the sieve those above its bar.
    #[inline(never)]
    fn sift_in_doubles(&mut self, rows: Range<usize>, columns: Range<usize>) {
        let columns = columns.start..columns.end.min(self.screened.doubles.len());
        self.screened.doubles.sift(self.vectors, rows, columns, self.sieve);
    }
}

impl<T: Sieve> WithSimd for Screening<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (per_panel, dimension) = (REGISTERS * S::F32_LANES, self.screened.dimension);
        let end = self.columns.end.div_ceil(per_panel);
        let per_tile = (TILE_BYTES / (4 * dimension * per_panel)).max(1);
        for first in (self.columns.start / per_panel..end).step_by(per_tile) {
            self.tile = first..end.min(first + per_tile);
            self.cover(simd, 0..self.singles.len() / dimension);
        }
    }
}

impl<T: Sieve> Bands for Screening<'_, T> {
    #[inline(always)]
    fn band<S: Simd, const HEIGHT: usize>(&mut self, simd: S, first_row: usize) {
        let (per_panel, dimension) = (REGISTERS * S::F32_LANES, self.screened.dimension);
        let mut rows = [self.singles; HEIGHT];
        for (row, entries) in rows.iter_mut().enumerate() {
            *entries = &self.singles[(first_row + row) * dimension..][..dimension];
        }
        let (data, _) =
            S::as_simd_f32s(bytemuck::cast_slice(&self.screened.singles)).0.as_chunks::<REGISTERS>();
        // Only the largest product of the band and the whole tile is compared, since nearly always none passes.
        let mut largest = [simd.splat_f32s(f32::NEG_INFINITY); 2];
        for panel in self.tile.clone() {
            let columns = &data[panel * dimension..][..dimension];
            let mut sums = [[simd.splat_f32s(0.0); REGISTERS]; HEIGHT];
            for coordinate in 0..dimension {
                for row in 0..HEIGHT {
                    let entry = simd.splat_f32s(rows[row][coordinate]);
                    for register in 0..REGISTERS {
                        sums[row][register] =
                            simd.mul_add_e_f32s(entry, columns[coordinate][register], sums[row][register]);
                    }
                }
            }
            for (row, [a, b, c, d]) in sums.into_iter().enumerate() {
                largest[row % 2] =
                    simd.max_f32s(largest[row % 2], simd.max_f32s(simd.max_f32s(a, b), simd.max_f32s(c, d)));
            }
        }
        if simd.reduce_max_f32s(simd.max_f32s(largest[0], largest[1])) > self.bar() {
            self.sift_in_doubles(
                first_row..first_row + HEIGHT,
                self.tile.start * per_panel..self.tile.end * per_panel,
            );
        }
    }
}
