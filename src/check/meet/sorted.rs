//! Vectors sorted by one coordinate, so that the join can pass over those that lie too far apart.
//!
//! With `‖x‖ ≤ R` and `‖y‖ ≤ S`, `⟨x, y⟩ ≤ R·S·(1 − (x₀/R − y₀/S)²/2)`. That rules out most pairs
//! just where nothing else prunes: when all vectors are about equally long.

use std::ops::Range;

use nalgebra::DMatrix;

use crate::eval::{Panels, Screened, longest};
use crate::number::Packed;

/// Covers the roundings here and in the products, relative to `R·S`.
const MARGIN: f64 = 1e-9;
/// No pair is ruled out unless both norms lie in this range, since their product could leave the range of doubles.
const NORMS_IN_RANGE: Range<f64> = 1e-100..1e100;

/// Returns the columns of `vectors` in the order of their first entries.
pub fn order(vectors: &DMatrix<f64>) -> Vec<usize> {
    let mut keyed: Vec<_> = vectors.row(0).iter().map(|first| Packed(*first).key()).zip(0..).collect();
    keyed.sort_unstable();
    keyed.into_iter().map(|(_, column)| column).collect()
}

/// Vectors in ascending order of their first entries, laid out for quick products.
pub struct Sorted {
    pub panels: Screened,
    /// The original column of each vector in `panels`.
    pub columns: Vec<usize>,
    /// The first entry of each vector in `panels`.
    firsts: Vec<f64>,
}

impl Sorted {
    /// Sorts the given `columns` of `vectors`.
    pub fn new(vectors: &DMatrix<f64>, columns: &[usize]) -> Self {
        let states = vectors.nrows();
        let columns: Vec<_> =
            order(&vectors.select_columns(columns)).into_iter().map(|index| columns[index]).collect();
        let sorted = vectors.select_columns(&columns);
        let panels = Screened::new(sorted.as_slice(), states, Panels::new(states));
        Self { panels, firsts: sorted.row(0).iter().copied().collect(), columns }
    }

    /// Returns a range of positions outside which no product with a column of `block` is above `bar`.
    pub fn near(&self, block: &DMatrix<f64>, bar: f64) -> Range<usize> {
        let length = longest(block.as_slice(), block.nrows());
        if ![length, self.panels.longest].iter().all(|length| NORMS_IN_RANGE.contains(length)) {
            return 0..self.columns.len();
        }
        let reach = (2.0 * ((1.0 - bar / (length * self.panels.longest)).max(0.0) + MARGIN)).sqrt() + MARGIN;
        let (low, high) = (block.row(0).min() / length - reach, block.row(0).max() / length + reach);
        self.firsts.partition_point(|first| first / self.panels.longest < low)
            ..self.firsts.partition_point(|first| first / self.panels.longest <= high)
    }
}
