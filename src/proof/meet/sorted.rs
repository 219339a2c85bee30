//! Vectors sorted by one coordinate, so that the join can pass over those that lie too far apart.
//!
//! With `‖x‖ ≤ R` and `‖y‖ ≤ S`, `⟨x, y⟩ ≤ R·S·(1 − (x₀/R − y₀/S)²/2)`. That rules out most pairs
//! just where nothing else prunes: when all vectors are about equally long.

use std::ops::Range;

use nalgebra::DMatrix;

use crate::eval::{Panels, dot};

/// Covers the roundings here and in the products, relative to `R·S`.
const MARGIN: f64 = 1e-9;

/// The columns of `vectors` in the order of their first entries.
pub fn order(vectors: &DMatrix<f64>) -> Vec<usize> {
    let mut order: Vec<_> = (0..vectors.ncols()).collect();
    order.sort_by(|&a, &b| vectors[(0, a)].total_cmp(&vectors[(0, b)]));
    order
}

fn longest(vectors: &DMatrix<f64>) -> f64 {
    vectors
        .as_slice()
        .chunks_exact(vectors.nrows())
        .map(|vector| dot(vector, vector))
        .fold(0.0, f64::max)
        .sqrt()
}

pub struct Sorted {
    pub panels: Panels,
    /// The original column of each vector in `panels`.
    pub columns: Vec<usize>,
    firsts: Vec<f64>,
    longest: f64,
}

impl Sorted {
    pub fn new(vectors: &DMatrix<f64>) -> Self {
        let (columns, mut panels) = (order(vectors), Panels::new(vectors.nrows()));
        columns.iter().for_each(|&column| panels.push(vectors.column(column).as_slice()));
        Self {
            panels,
            firsts: columns.iter().map(|&column| vectors[(0, column)]).collect(),
            columns,
            longest: longest(vectors),
        }
    }

    /// Outside this range, no product with a vector of `block` is above `bar`.
    pub fn near(&self, block: &DMatrix<f64>, bar: f64) -> Range<usize> {
        let length = longest(block);
        if ![length, self.longest].iter().all(|length| (1e-100..1e100).contains(length)) {
            return 0..self.columns.len();
        }
        let reach = (2.0 * ((1.0 - bar / (length * self.longest)).max(0.0) + MARGIN)).sqrt() + MARGIN;
        let (low, high) = (block.row(0).min() / length - reach, block.row(0).max() / length + reach);
        self.firsts.partition_point(|first| first / self.longest < low)
            ..self.firsts.partition_point(|first| first / self.longest <= high)
    }
}
