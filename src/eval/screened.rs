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
const SCALABLE_LENGTHS: Range<f64> = 1e-100..1e100;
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

    /// As `Panels::sift` on all of `vectors`.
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

struct SingleLanes;

impl WithSimd for SingleLanes {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F32_LANES
    }
}

struct Screening<'a, T> {
    screened: &'a Screened,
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
        let margin = (self.screened.dimension + 8) as f64 * f64::from(f32::EPSILON);
        ((self.sieve.bar() / self.unit).clamp(-2.0, 2.0) - margin) as f32
    }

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
            self.sift_in_doubles(
                first_row..first_row + HEIGHT,
                self.tile.start * per_panel..self.tile.end * per_panel,
            );
        }
    }
}
