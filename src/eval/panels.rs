//! Vectors packed for inner products with many others: the matrix kernel of the search and the prover.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::aligned::Aligned;
use super::simd::lanes;

/// Registers across a panel.
pub const REGISTERS: usize = 4;
/// The panels that all rows pass over before the next ones are loaded; they fit a first-level cache.
pub const TILE_BYTES: usize = 16 << 10;

#[derive(Clone)]
pub struct Panels {
    arch: Arch,
    dimension: usize,
    /// Vectors in a panel.
    per_panel: usize,
    count: usize,
    /// By panel, then by coordinate, then by vector; the last panel is padded with zeros.
    data: Aligned,
}

/// Takes the products that pass a rising bar.
pub trait Sieve {
    /// Products are first turned into minus their distance from this value.
    fn centre(&self) -> Option<f64> {
        None
    }
    fn bar(&self) -> f64;
    fn take(&mut self, value: f64, row: usize, column: usize);
}

/// Work on a few rows at a time.
pub trait Bands {
    fn band<S: Simd, const HEIGHT: usize>(&mut self, simd: S, first_row: usize);

    /// Covers `rows` with bands as high as the registers allow: 24 sums of 32 registers, or 12 of 16.
    #[inline(always)]
    fn cover<S: Simd>(&mut self, simd: S, rows: Range<usize>) {
        let mut row = rows.start;
        while S::REGISTER_COUNT >= 32 && row + 6 <= rows.end {
            self.band::<S, 6>(simd, row);
            row += 6;
        }
        while row + 3 <= rows.end && row + 4 != rows.end {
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
        Self::with_arch(Arch::new(), dimension)
    }

    pub fn with_arch(arch: Arch, dimension: usize) -> Self {
        Self { arch, dimension, per_panel: REGISTERS * lanes(arch), count: 0, data: Aligned::default() }
    }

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

    /// The length of a row of `products`.
    pub fn padded_len(&self) -> usize {
        self.count.next_multiple_of(self.per_panel)
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.data)
    }

    pub fn push(&mut self, vector: &[f64]) {
        let size = self.dimension * self.per_panel;
        let (panel, lane) = (self.count / self.per_panel, self.count % self.per_panel);
        self.data.grow_to((panel + 1) * size);
        let entries = self.data[panel * size + lane..].iter_mut().step_by(self.per_panel);
        entries.zip(vector).for_each(|(entry, value)| *entry = *value);
        self.count += 1;
    }

    /// The largest product with `vector`, and the first vector that gives it.
    pub fn best(&self, vector: &[f64]) -> Option<(f64, usize)> {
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

    /// Multiplies the given `rows` of `vectors` with each vector here in `columns`, and perhaps with a
    /// few beside them.
    pub fn sift(&self, vectors: &[f64], rows: Range<usize>, columns: Range<usize>, sieve: &mut impl Sieve) {
        self.arch.dispatch(Sifting { panels: self, vectors, rows, columns, tile: 0..0, sieve });
    }

    /// Writes the products of each of `rows` with every vector here, `padded_len` of them a row.
    pub fn products(&self, rows: &[&[f64]], products: &mut [f64]) {
        self.arch.dispatch(Multiplying { panels: self, rows, products, panel: 0 });
    }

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

struct Multiplying<'a> {
    panels: &'a Panels,
    rows: &'a [&'a [f64]],
    products: &'a mut [f64],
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

struct Sifting<'a, T> {
    panels: &'a Panels,
    vectors: &'a [f64],
    rows: Range<usize>,
    columns: Range<usize>,
    /// The panels being passed over.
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
    /// Hands the products of one panel to the sieve, and returns its new bar.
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
