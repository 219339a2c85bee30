//! Vectors packed for inner products with many others: the SIMD kernels of the beam and the prover.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::aligned::Aligned;

/// Registers across a panel, and rows multiplied with it at once: eight sums, which AVX2 holds
/// without spilling.
const REGISTERS: usize = 4;
const ROWS: usize = 2;
/// The panels that all rows pass over before the next ones are loaded; they fit a first-level cache.
const TILE_BYTES: usize = 16 << 10;

struct Lanes;

impl WithSimd for Lanes {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F64_LANES
    }
}

pub struct Panels {
    dimension: usize,
    /// Vectors in a panel.
    across: usize,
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

impl Panels {
    pub fn new(dimension: usize) -> Self {
        Self {
            dimension,
            across: REGISTERS * Arch::new().dispatch(Lanes),
            count: 0,
            data: Aligned::default(),
        }
    }

    pub fn of(vectors: &[f64], dimension: usize) -> Self {
        let mut panels = Self::new(dimension);
        vectors.chunks_exact(dimension).for_each(|vector| panels.push(vector));
        panels
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn push(&mut self, vector: &[f64]) {
        let size = self.dimension * self.across;
        let (panel, lane) = (self.count / self.across, self.count % self.across);
        self.data.grow_to((panel + 1) * size);
        let entries = self.data[panel * size + lane..].iter_mut().step_by(self.across);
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
        self.sift(vector, 0..self.count, &mut best);
        best.0
    }

    /// Multiplies each of the vectors in `rows` with each vector here in `columns`, and perhaps
    /// with a few beside them.
    pub fn sift(&self, rows: &[f64], columns: Range<usize>, sieve: &mut impl Sieve) {
        Arch::new().dispatch(Sifting { panels: self, rows, columns, sieve });
    }
}

struct Sifting<'a, T> {
    panels: &'a Panels,
    rows: &'a [f64],
    columns: Range<usize>,
    sieve: &'a mut T,
}

impl<T: Sieve> WithSimd for Sifting<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let dimension = self.panels.dimension;
        let size = dimension * self.panels.across;
        let (rows, panels) = (self.rows.len() / dimension, self.columns.end.div_ceil(self.panels.across));
        let tile = (TILE_BYTES / (8 * size)).max(1);
        for first in (self.columns.start / self.panels.across..panels).step_by(tile) {
            let tile = first..panels.min(first + tile);
            let whole = rows - rows % ROWS;
            for row in (0..whole).step_by(ROWS) {
                self.tile::<S, ROWS>(simd, row, tile.clone());
            }
            for row in whole..rows {
                self.tile::<S, 1>(simd, row, tile.clone());
            }
        }
    }
}

impl<T: Sieve> Sifting<'_, T> {
    #[inline(always)]
    fn tile<S: Simd, const HEIGHT: usize>(&mut self, simd: S, first_row: usize, panels: Range<usize>) {
        let dimension = self.panels.dimension;
        let mut rows = [&self.rows[..dimension]; HEIGHT];
        for (row, entries) in rows.iter_mut().enumerate() {
            *entries = &self.rows[(first_row + row) * dimension..][..dimension];
        }
        let (data, _) = S::as_simd_f64s(&self.panels.data).0.as_chunks::<REGISTERS>();
        let centre = self.sieve.centre();
        let mut bar = self.sieve.bar();
        for panel in panels {
            let columns = &data[panel * dimension..][..dimension];
            let mut sums = [[simd.splat_f64s(0.0); REGISTERS]; HEIGHT];
            for coordinate in 0..dimension {
                for row in 0..HEIGHT {
                    let entry = simd.splat_f64s(rows[row][coordinate]);
                    for register in 0..REGISTERS {
                        sums[row][register] =
                            simd.mul_add_e_f64s(entry, columns[coordinate][register], sums[row][register]);
                    }
                }
            }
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

    /// Hands the products of one panel to the sieve, and returns its new bar.
    #[inline(always)]
    fn collect(&mut self, products: &[f64], first_row: usize, panel: usize) -> f64 {
        let across = self.panels.across;
        for (row, products) in products.chunks_exact(across).enumerate() {
            for (column, &value) in (panel * across..self.panels.count).zip(products) {
                if value > self.sieve.bar() {
                    self.sieve.take(value, first_row + row, column);
                }
            }
        }
        self.sieve.bar()
    }
}
