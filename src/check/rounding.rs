//! The range within which the techniques that compute in plain doubles can account for underflow.

use crate::eval::DenseModel;
use crate::number::{Wide, power_of_two};

/// The entries of vectors must stay below this in size, or the technique declines the problem.
pub const LARGEST: f64 = power_of_two(300);
/// The entries of matrices must stay below this in size, or the technique declines the problem.
const LARGEST_STEP: f64 = power_of_two(200);
/// An absolute error that covers what underflow, and entries that are stored as 0, can lose in one step. It relies on
/// `LARGEST` and `LARGEST_STEP`, and is `η` in `docs/proof.md`.
pub const TINY: f64 = power_of_two(-500);
/// A relative error that is far larger than what a short sum or a square root can lose.
pub const FEW_ROUNDINGS: f64 = 1e-12;

/// Returns whether the matrices are small enough for `TINY` to cover their underflow.
pub fn is_in_range(model: &DenseModel) -> bool {
    model.largest_weight() < LARGEST_STEP
}

/// Returns the binary exponent of the entry that is largest in size, or `None` if all are 0.
pub fn leading_exponent(entries: &[f64]) -> Option<i64> {
    let largest = entries.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
    (largest > 0.0).then(|| Wide::from(largest).exponent())
}

/// Brings the largest entry near 1 by a power of two, and returns the exponent taken out.
pub fn normalise(entries: &mut [f64]) -> i64 {
    let exponent = leading_exponent(entries).unwrap_or(0).clamp(-1000, 1000);
    entries.iter_mut().for_each(|entry| *entry *= power_of_two(-exponent));
    exponent
}
