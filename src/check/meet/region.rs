//! The sets that hold the vectors of one level.

use nalgebra::{DMatrix, DVector};

use crate::check::rounding::{FEW_ROUNDINGS, TINY};
use crate::eval::Direction;
use crate::problem::Halves;

/// An ellipsoid or a truncated cone: the vectors `s × frame × (1, u)` with `‖u‖ ≤ 1` and `least_scale ≤ s ≤ 1`. Each
/// entry of `frame` is within two roundings of the one meant.
pub struct Enclosure {
    /// The centre, then the axes.
    pub(super) frame: DMatrix<f64>,
    /// This is 1 for an ellipsoid, and between 0 and 1 for a cone.
    pub(super) least_scale: f64,
    /// By state, the sum of the sizes of the frame's entries.
    pub(super) reach: DVector<f64>,
}

impl Enclosure {
    pub(super) fn new(frame: DMatrix<f64>, least_scale: f64) -> Self {
        Self { reach: frame.abs().column_sum(), frame, least_scale }
    }

    /// Lets a test prune against a set of its own.
    #[cfg(test)]
    pub fn unverified(frame: DMatrix<f64>, least_scale: f64) -> Self {
        Self::new(frame, least_scale)
    }

    pub fn frame(&self) -> &DMatrix<f64> {
        &self.frame
    }

    #[cfg(test)]
    pub fn least_scale(&self) -> f64 {
        self.least_scale
    }

    /// Bounds the size of each entry of the vectors inside.
    pub fn sizes(&self) -> DVector<f64> {
        let axes = self.frame.columns(1, self.frame.ncols() - 1);
        DVector::from_fn(self.frame.nrows(), |state, _| {
            (self.frame[(state, 0)].abs() + axes.row(state).norm()) * (1.0 + FEW_ROUNDINGS) + TINY
        })
    }
}

/// Holds every vector of one level: the true ones, and all that rounding may put in their place.
pub struct Region {
    /// Bounds the size of each entry.
    pub sizes: DVector<f64>,
    /// Bounds the size of each entry from the level below alone, without cancellation. Rounding errors scale with it.
    pub terms: DVector<f64>,
    pub enclosure: Option<Enclosure>,
}

/// Bounds the entries of a vector one symbol on, given bounds on its entries at `level`.
pub fn grow(halves: &Halves, direction: Direction, level: usize, sizes: &DVector<f64>) -> DVector<f64> {
    let steps = halves.model.steps(direction, halves.position(direction, level));
    let states = steps.nrows() / halves.model.symbols;
    let mut images = vec![0.0; steps.nrows()];
    for (column, size) in steps.as_slice().chunks_exact(steps.nrows()).zip(sizes.iter()) {
        images.iter_mut().zip(column).for_each(|(image, weight)| *image += weight.abs() * size);
    }
    let largest = |state: usize| {
        images[state..].iter().step_by(states).fold(0.0, |largest: f64, image| largest.max(*image))
    };
    DVector::from_fn(states, |state, _| largest(state) * (1.0 + 3.0 * halves.model.step_error()) + TINY)
}
