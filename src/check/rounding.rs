//! The range within which the techniques that compute in plain doubles can account for underflow.

use crate::eval::{DenseModel, Wide, power_of_two};

/// Entries of vectors stay below this, and those of matrices below `LARGEST_STEP`, or no proof is tried.
pub const LARGEST: f64 = power_of_two(300);
const LARGEST_STEP: f64 = power_of_two(200);
/// Covers what underflow and flushed entries lose in one step, given those sizes.
pub const TINY: f64 = power_of_two(-500);
/// Far more, relatively, than a short sum or a root can lose.
pub const FEW_ROUNDINGS: f64 = 1e-12;

pub fn is_in_range(model: &DenseModel) -> bool {
    model.largest_weight() < LARGEST_STEP
}

/// The exponent of the largest entry; `None` if all are 0.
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
