//! How far a set of points reaches in homogeneous coordinates `(z, y)`.
//!
//! This bounds one branch of an enclosure. The image of the unit ball under `u ↦ d + A·u` has squared norms of at most
//! `‖d‖² + 2·‖Aᵀd‖ + ‖A‖₂²`, and the spectral norm is bounded through Frobenius norms.

use nalgebra::DMatrix;

use crate::budget::cost;
use crate::eval::{dot, vectorised};

/// Covers the roundings of the few sums and roots in this file.
const MARGIN: f64 = 1.0 + 1e-10;
/// Is added to every radius, to cover squares that underflow.
const SMALLEST_RADIUS: f64 = 1e-9;
/// Is added to the deviation of `z` from its middle, to cover squares that underflow.
const SMALLEST_Z_DEVIATION: f64 = 1e-150;
/// The least and the greatest `z` that are handled. Others could overflow or underflow on the way.
const SCALES: [f64; 2] = [1e-100, 1e100];
/// A sum of squares below this is not refined, since scaling it to 1 could overflow.
const SMALLEST_SQUARES: f64 = 1e-280;
/// Covers the roundings of `gram_square_norm`.
const GRAM_MARGIN: f64 = 1.0 + 1e-6;

/// Bounds on a set of points `(z, y)`: each has `least ≤ z ≤ most` and `‖y‖ ≤ radius × z`.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub radius: f64,
    pub least: f64,
    pub most: f64,
}

/// Returns the Frobenius norm of the square of the Gram matrix of `vectors`, each taken times `unit`.
#[inline(always)]
fn gram_square_norm<'a>(vectors: impl ExactSizeIterator<Item = &'a [f64]> + Clone, unit: f64) -> f64 {
    let count = vectors.len();
    let mut gram = vec![0.0; count * count];
    for (row, left) in vectors.clone().enumerate() {
        for (column, right) in vectors.clone().take(row + 1).enumerate() {
            gram[row * count + column] = dot(left, right) * unit * unit;
            gram[column * count + row] = gram[row * count + column];
        }
    }
    let mut sum = 0.0;
    for (row, left) in gram.chunks_exact(count).enumerate() {
        for (column, right) in gram.chunks_exact(count).take(row + 1).enumerate() {
            sum += dot(left, right).powi(2) * if row == column { 1.0 } else { 2.0 };
        }
    }
    sum.sqrt()
}

impl Extent {
    /// The extent of no points, which changes no hull.
    pub const NOTHING: Self = Self { radius: 0.0, least: f64::INFINITY, most: 0.0 };
    /// The extent that says nothing, not even that `z` is positive.
    pub const EVERYTHING: Self =
        Self { radius: f64::INFINITY, least: f64::NEG_INFINITY, most: f64::INFINITY };

    /// Returns an extent that holds the points of both.
    pub fn hull(self, other: Self) -> Self {
        Self {
            radius: self.radius.max(other.radius),
            least: self.least.min(other.least),
            most: self.most.max(other.most),
        }
    }

    /// Returns an extent for the points that lie within both.
    pub fn within(self, other: Self) -> Self {
        Self {
            radius: self.radius.min(other.radius),
            least: self.least.max(other.least),
            most: self.most.min(other.most),
        }
    }

    /// Returns an extent for the points `s × (piece × (1, u) + e)` with `‖u‖ ≤ 1`, `‖e‖₁ ≤ slack` and
    /// `least_scale ≤ s ≤ 1`. A radius below `good_radius` is not refined.
    pub fn of(mut piece: DMatrix<f64>, slack: f64, least_scale: f64, good_radius: f64) -> Self {
        let (dimension, axes, middle) = (piece.nrows(), piece.ncols() - 1, piece[0]);
        let z_deviation = (piece.view((0, 1), (1, axes)).norm() + slack) * MARGIN + SMALLEST_Z_DEVIATION;
        if !(middle - z_deviation > SCALES[0] && middle + z_deviation < SCALES[1]) {
            return Self::EVERYTHING;
        }
        let (least, most) = ((middle - z_deviation) / MARGIN, (middle + z_deviation) * MARGIN);

        // Divided by its own z, a point is `centre + spread × u / z`.
        let (centre, spread) = piece.as_mut_slice().split_at_mut(dimension);
        let centre = &mut centre[1..];
        centre.iter_mut().for_each(|entry| *entry /= middle);
        let (mut along, mut frobenius) = (0.0, 0.0);
        for axis in spread.chunks_exact_mut(dimension) {
            let (z_part, axis) = (axis[0], &mut axis[1..]);
            axis.iter_mut().zip(&*centre).for_each(|(entry, centre)| *entry -= z_part * centre);
            along += dot(axis, centre).powi(2);
            frobenius += dot(axis, axis);
        }
        let distance = dot(centre, centre).sqrt();
        let radius_for = |squared_norm: f64| {
            let squared = distance * distance + 2.0 * along.sqrt() / least + squared_norm / (least * least);
            (squared.sqrt() + 2.0 * slack * (1.0 + distance) / least) * MARGIN + SMALLEST_RADIUS
        };
        let mut radius = radius_for(frobenius);
        if !radius.is_finite() {
            return Self::EVERYTHING;
        }
        if radius > good_radius
            && frobenius > SMALLEST_SQUARES
            && radius_for(0.0) < cost::meet::WORTHWHILE_SHRINKING * radius
        {
            // The Frobenius norm of a power of the Gram matrix comes much nearer to the spectral norm.
            let unit = 1.0 / frobenius.sqrt();
            let axes = piece.as_slice()[dimension..].chunks_exact(dimension).map(|axis| &axis[1..]);
            let fourth_power = vectorised(
                #[inline(always)]
                || gram_square_norm(axes, unit),
            );
            radius = radius.min(radius_for(frobenius * fourth_power.sqrt() * GRAM_MARGIN));
        }
        Self { radius, least: least * least_scale, most }
    }
}
