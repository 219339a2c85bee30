//! Panels with a copy in single precision, which is twice as fast and rules out nearly all products.
//!
//! Both sides are scaled to length at most 1. A product in singles is then within `(n + 3)·2⁻²⁴` of the
//! true one, whatever underflows, so one that stays a little further below the bar needs no second look.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::aligned::Aligned;
use super::kernel::dot;
use super::panels::{Bands, Panels, REGISTERS, Sieve, TILE_BYTES};
use super::simd::lanes;

/// Lengths outside this range are not scaled, and get no screening.
const TAME_LENGTHS: Range<f64> = 1e-100..1e100;
/// Entries below this are stored as 0, since subnormal products are slow; the margin covers them.
const NEGLIGIBLE: f64 = 1e-15;

/// The length of the longest of `vectors`.
pub fn longest(vectors: &[f64], dimension: usize) -> f64 {
    vectors.chunks_exact(dimension).map(|vector| dot(vector, vector)).fold(0.0, f64::max).sqrt()
}

fn single(entry: f64) -> f32 {
    if entry.abs() < NEGLIGIBLE { 0.0 } else { entry as f32 }
}

pub struct Screened {
    doubles: Panels,
    dimension: usize,
    /// Laid out as the doubles are, with twice as many vectors in a panel.
    singles: Aligned,
    pub longest: f64,
}

impl Screened {
    /// `empty` says which instructions to use.
    pub fn new(vectors: &[f64], dimension: usize, empty: Panels) -> Self {
        let (mut doubles, mut singles, longest) = (empty, Aligned::default(), longest(vectors, dimension));
        let across = REGISTERS * doubles.arch().dispatch(SingleLanes);
        singles.grow_to(((vectors.len() / dimension).next_multiple_of(across) * dimension).div_ceil(2));
        let entries: &mut [f32] = bytemuck::cast_slice_mut(&mut singles);
        for (index, vector) in vectors.chunks_exact(dimension).enumerate() {
            doubles.push(vector);
            let own =
                entries[index / across * across * dimension + index % across..].iter_mut().step_by(across);
            own.zip(vector).for_each(|(entry, value)| *entry = single(value / longest));
        }
        Self { doubles, dimension, singles, longest }
    }

    /// As `Panels::sift` on all of `vectors`.
    pub fn sift(&self, vectors: &[f64], columns: Range<usize>, sieve: &mut impl Sieve) {
        let (rows, length) = (vectors.len() / self.dimension, longest(vectors, self.dimension));
        let is_tame = [length, self.longest].iter().all(|length| TAME_LENGTHS.contains(length));
        if sieve.centre().is_some() || !is_tame || lanes(self.doubles.arch()) == 1 {
            return self.doubles.sift(vectors, 0..rows, columns, sieve);
        }
        let singles: Vec<_> = vectors.iter().map(|entry| single(entry / length)).collect();
        let unit = length * self.longest;
        self.doubles.arch().dispatch(Screening {
            own: self,
            vectors,
            singles: &singles,
            unit,
            columns,
            tile: 0..0,
            sieve,
        });
    }
}

struct SingleLanes;

impl WithSimd for SingleLanes {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F32_LANES
    }
}

struct Screening<'a, T> {
    own: &'a Screened,
    vectors: &'a [f64],
    singles: &'a [f32],
    /// What a product of singles is multiplied by.
    unit: f64,
    columns: Range<usize>,
    tile: Range<usize>,
    sieve: &'a mut T,
}

impl<T: Sieve> Screening<'_, T> {
    /// No product of doubles passes the bar unless that of singles passes this.
    #[inline(always)]
    fn bar(&self) -> f32 {
        let margin = (self.own.dimension + 8) as f64 * f64::from(f32::EPSILON);
        ((self.sieve.bar() / self.unit).clamp(-2.0, 2.0) - margin) as f32
    }

    #[inline(never)]
    fn look_again(&mut self, rows: Range<usize>, columns: Range<usize>) {
        let columns = columns.start..columns.end.min(self.own.doubles.len());
        self.own.doubles.sift(self.vectors, rows, columns, self.sieve);
    }
}

impl<T: Sieve> WithSimd for Screening<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (across, dimension) = (REGISTERS * S::F32_LANES, self.own.dimension);
        let (end, per_tile) =
            (self.columns.end.div_ceil(across), (TILE_BYTES / (4 * dimension * across)).max(1));
        for first in (self.columns.start / across..end).step_by(per_tile) {
            self.tile = first..end.min(first + per_tile);
            self.cover(simd, 0..self.singles.len() / dimension);
        }
    }
}

impl<T: Sieve> Bands for Screening<'_, T> {
    #[inline(always)]
    fn band<S: Simd, const HEIGHT: usize>(&mut self, simd: S, first_row: usize) {
        let (across, dimension) = (REGISTERS * S::F32_LANES, self.own.dimension);
        let mut rows = [self.singles; HEIGHT];
        for (row, entries) in rows.iter_mut().enumerate() {
            *entries = &self.singles[(first_row + row) * dimension..][..dimension];
        }
        let (data, _) = S::as_simd_f32s(bytemuck::cast_slice(&self.own.singles)).0.as_chunks::<REGISTERS>();
        // One look at the whole tile is enough, as nearly always nothing in it passes.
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
            self.look_again(first_row..first_row + HEIGHT, self.tile.start * across..self.tile.end * across);
        }
    }
}
