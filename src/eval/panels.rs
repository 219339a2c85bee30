//! Computes the inner products of many vectors with many others. This is the matrix kernel of the search and the
//! prover.
//!
//! The stored vectors, called *columns*, are interleaved in *panels*, so that a few SIMD loads fetch one coordinate of
//! all columns in a panel. The other vectors, called *rows*, are taken a few at a time in *bands*, and the sums of a
//! band with a panel stay in registers. The packing follows Goto and van de Geijn, "Anatomy of High-Performance Matrix
//! Multiplication" (2008).
//!
//! Each product is summed in doubles in the order of the coordinates, with fused multiply-add where the instruction set
//! has it. No term is rounded more than `n` times in dimension `n`. Apart from underflow, the product of `x` and `y`
//! therefore errs by at most `n·u / (1 − n·u)` times `Σ abs(x[i]·y[i])`, where `u` is `UNIT_ROUNDOFF`. The caller must
//! keep the products finite, since a NaN can hide other products from a `Sieve`.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::aligned::Aligned;
use super::simd::{lanes, widest};

/// The number of SIMD registers that one coordinate of a panel fills.
pub const REGISTERS: usize = 4;
/// The size of a *tile*: a run of panels that fits a first-level cache, and that all rows pass over before the next run
/// is loaded.
pub const TILE_BYTES: usize = 16 << 10;

/// A list of vectors of one dimension, which is at least 1. They are stored without rounding, in the layout of one
/// instruction set.
#[derive(Clone)]
pub struct Panels {
    arch: Arch,
    dimension: usize,
    /// The number of vectors in a panel, which is `REGISTERS` times the number of doubles in a register.
    per_panel: usize,
    /// The number of vectors stored, without the padding.
    count: usize,
    /// The entries, ordered by panel, then by coordinate, then by vector. The last panel is padded with zeros.
    data: Aligned,
}

/// Receives the products that exceed a threshold, called the *bar*. The bar may rise as products are taken, but it must
/// never fall, because a product that was passed over is not offered again.
pub trait Sieve {
    /// Returns the value, if any, that products should be near. Each product is then replaced by minus its distance
    /// from that value, at the cost of one more rounding, before it is compared and taken.
    fn centre(&self) -> Option<f64> {
        None
    }
    /// Returns the value that a product must strictly exceed to be taken.
    fn bar(&self) -> f64;
    /// Receives the product of `row` with the stored vector `column`, which exceeds the current bar.
    fn take(&mut self, value: f64, row: usize, column: usize);
}

/// A computation that handles rows in bands. A band's height is a constant, so that its sums can stay in registers.
pub trait Bands {
    /// Handles the `HEIGHT` rows from `first_row` on.
    fn band<S: Simd, const HEIGHT: usize>(&mut self, simd: S, first_row: usize);

    /// Calls `band` so that each of `rows` is handled once. Bands are as high as the registers allow: six rows take 24
    /// of 32 registers for their sums, and two rows take 8 of 16. A third would leave too few for the panel's entries.
    #[inline(always)]
    fn cover<S: Simd>(&mut self, simd: S, rows: Range<usize>) {
        let mut row = rows.start;
        while S::REGISTER_COUNT >= 32 && row + 6 <= rows.end {
            self.band::<S, 6>(simd, row);
            row += 6;
        }
        // The last four rows go in two bands of two, which avoids a band of a single row.
        while S::REGISTER_COUNT >= 32 && row + 3 <= rows.end && row + 4 != rows.end {
            self.band::<S, 3>(simd, row);
            row += 3;
        }
        while row + 2 <= rows.end {
            self.band::<S, 2>(simd, row);
            row += 2;
        }
        if row < rows.end {
            self.band::<S, 1>(simd, row);
        }
    }
}

impl Panels {
    pub fn new(dimension: usize) -> Self {
        Self::with_arch(widest(), dimension)
    }

    pub fn with_arch(arch: Arch, dimension: usize) -> Self {
        Self { arch, dimension, per_panel: REGISTERS * lanes(arch), count: 0, data: Aligned::default() }
    }

    /// Packs `vectors`, which lie end to end with `dimension` entries each.
    pub fn of(vectors: &[f64], dimension: usize) -> Self {
        let mut panels = Self::new(dimension);
        vectors.chunks_exact(dimension).for_each(|vector| panels.push(vector));
        panels
    }

    pub fn arch(&self) -> Arch {
        self.arch
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// Returns the number of vectors rounded up to whole panels, which is the length of a row that `products` writes.
    pub fn padded_len(&self) -> usize {
        self.count.next_multiple_of(self.per_panel)
    }

    /// Returns what `padded_len` is at most for `count` vectors, whatever the instruction set.
    pub fn most_padded_len(count: usize) -> usize {
        /// The doubles in the widest register of any instruction set.
        const MOST_LANES: usize = 8;
        count.next_multiple_of(REGISTERS * MOST_LANES)
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.data)
    }

    /// Appends the vector made of the first `dimension` entries of `vector`.
    pub fn push(&mut self, vector: &[f64]) {
        let size = self.dimension * self.per_panel;
        let (panel, lane) = (self.count / self.per_panel, self.count % self.per_panel);
        self.data.grow_to((panel + 1) * size);
        let entries = self.data[panel * size + lane..].iter_mut().step_by(self.per_panel);
        entries.zip(vector).for_each(|(entry, value)| *entry = *value);
        self.count += 1;
    }

    /// Returns the largest computed product with `vector` and the index of the first stored vector that gives it, or
    /// `None` if no vector is stored.
    pub fn best(&self, vector: &[f64]) -> Option<(f64, usize)> {
        /// A sieve that keeps the largest product so far and its column.
        struct Best(Option<(f64, usize)>);
        impl Sieve for Best {
            fn bar(&self) -> f64 {
                self.0.map_or(f64::NEG_INFINITY, |(value, _)| value)
            }
            fn take(&mut self, value: f64, _: usize, column: usize) {
                self.0 = Some((value, column));
            }
        }
        let mut best = Best(None);
        self.sift(vector, 0..1, 0..self.count, &mut best);
        best.0
    }

    /// Multiplies the given `rows` of `vectors`, which lie end to end, with the stored vectors in `columns`, and gives
    /// `sieve` every product that exceeds its bar at that moment. Whole panels are multiplied, so the sieve may also
    /// get stored vectors just outside `columns`, but never the padding.
    pub fn sift(&self, vectors: &[f64], rows: Range<usize>, columns: Range<usize>, sieve: &mut impl Sieve) {
        self.arch.dispatch(Sifting { panels: self, vectors, rows, columns, tile: 0..0, sieve });
    }

    /// Writes the products of each of `rows` with every stored vector into `products`, `padded_len` entries for each
    /// row.
    pub fn products(&self, rows: &[&[f64]], products: &mut [f64]) {
        self.arch.dispatch(Multiplying { panels: self, rows, products, panel: 0 });
    }

    /// Returns the products of each of `rows` with the vectors of one panel, padding included.
    #[inline(always)]
    fn sums<S: Simd, const HEIGHT: usize>(
        &self,
        simd: S,
        rows: [&[f64]; HEIGHT],
        panel: usize,
    ) -> [[S::f64s; REGISTERS]; HEIGHT] {
        let (data, _) = S::as_simd_f64s(&self.data).0.as_chunks::<REGISTERS>();
        let columns = &data[panel * self.dimension..][..self.dimension];
        let mut rows = rows;
        for row in &mut rows {
            *row = &row[..columns.len()];
        }
        let mut sums = [[simd.splat_f64s(0.0); REGISTERS]; HEIGHT];
        for coordinate in 0..columns.len() {
            for row in 0..HEIGHT {
                let entry = simd.splat_f64s(rows[row][coordinate]);
                for register in 0..REGISTERS {
                    sums[row][register] =
                        simd.mul_add_e_f64s(entry, columns[coordinate][register], sums[row][register]);
                }
            }
        }
        sums
    }
}

/// One call of `Panels::products`, bundled so that pulp can compile it once for each instruction set.
struct Multiplying<'a> {
    panels: &'a Panels,
    rows: &'a [&'a [f64]],
    products: &'a mut [f64],
    /// The index of the panel that the rows are being multiplied with.
    panel: usize,
}

impl WithSimd for Multiplying<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        for panel in 0..self.panels.count.div_ceil(self.panels.per_panel) {
            self.panel = panel;
            self.cover(simd, 0..self.rows.len());
        }
    }
}

impl Bands for Multiplying<'_> {
    #[inline(always)]
    fn band<S: Simd, const HEIGHT: usize>(&mut self, simd: S, first_row: usize) {
        let mut rows = [self.rows[first_row]; HEIGHT];
        rows.copy_from_slice(&self.rows[first_row..first_row + HEIGHT]);
        let sums = self.panels.sums(simd, rows, self.panel);
        for (row, sums) in sums.into_iter().enumerate() {
            let start = (first_row + row) * self.panels.padded_len() + self.panel * self.panels.per_panel;
            S::as_mut_simd_f64s(&mut self.products[start..]).0[..REGISTERS].copy_from_slice(&sums);
        }
    }
}

/// One call of `Panels::sift`, bundled so that pulp can compile it once for each instruction set.
struct Sifting<'a, T> {
    panels: &'a Panels,
    vectors: &'a [f64],
    rows: Range<usize>,
    columns: Range<usize>,
    /// The indices of the panels that the rows are being multiplied with.
    tile: Range<usize>,
    sieve: &'a mut T,
}

impl<T: Sieve> WithSimd for Sifting<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let per_panel = self.panels.per_panel;
        let end = self.columns.end.div_ceil(per_panel);
        let per_tile = (TILE_BYTES / (8 * self.panels.dimension * per_panel)).max(1);
        for first in (self.columns.start / per_panel..end).step_by(per_tile) {
            self.tile = first..end.min(first + per_tile);
            self.cover(simd, self.rows.clone());
        }
    }
}

impl<T: Sieve> Bands for Sifting<'_, T> {
    #[inline(always)]
    fn band<S: Simd, const HEIGHT: usize>(&mut self, simd: S, first_row: usize) {
        let mut rows = [self.vectors; HEIGHT];
        for (row, entries) in rows.iter_mut().enumerate() {
            *entries = &self.vectors[(first_row + row) * self.panels.dimension..];
        }
        let centre = self.sieve.centre();
        let mut bar = self.sieve.bar();
        for panel in self.tile.clone() {
            let mut sums = self.panels.sums(simd, rows, panel);
            if let Some(centre) = centre {
                for sum in sums.as_flattened_mut() {
                    *sum = simd.neg_f64s(simd.abs_f64s(simd.sub_f64s(*sum, simd.splat_f64s(centre))));
                }
            }
            let mut largest = simd.splat_f64s(bar);
            for [a, b, c, d] in sums {
                largest = simd.max_f64s(largest, simd.max_f64s(simd.max_f64s(a, b), simd.max_f64s(c, d)));
            }
            if simd.reduce_max_f64s(largest) > bar {
                let spilled = sums;
                bar = self.collect(bytemuck::cast_slice(spilled.as_flattened()), first_row, panel);
            }
        }
    }
}

impl<T: Sieve> Sifting<'_, T> {
    /// Gives the sieve those products of one band and one panel that exceed its bar, and returns its new bar.
    #[inline(always)]
    fn collect(&mut self, products: &[f64], first_row: usize, panel: usize) -> f64 {
        let per_panel = self.panels.per_panel;
        for (row, products) in products.chunks_exact(per_panel).enumerate() {
            for (column, &value) in (panel * per_panel..self.panels.count).zip(products) {
                if value > self.sieve.bar() {
                    self.sieve.take(value, first_row + row, column);
                }
            }
        }
        self.sieve.bar()
    }
}
