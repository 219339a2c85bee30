//! A prefix's vector in plain doubles, with a bound on what its roundings can do to any completion.

use crate::check::rounding::TINY;
use crate::eval::{DenseModel, Direction, dot};
use crate::number::{Interval, Wide};

/// A prefix's vector as computed, in units of `2^exponent`.
#[derive(Clone)]
pub struct RoundedVector {
    pub(super) entries: Box<[f64]>,
    pub(super) exponent: i64,
    /// No completion of the true vector differs from that of this one by more.
    pub(super) drift: Wide,
}

impl RoundedVector {
    /// Returns an interval for the weight of the prefix as a whole word, by the final vector and the scale of `length`.
    /// `error` is the relative error of a step and of that scale together.
    pub(super) fn weight(&self, model: &DenseModel, length: usize, error: f64) -> Interval {
        let stop = model.end(Direction::Backward, length).as_slice();
        let unit = model.scales[length].shifted(self.exponent);
        let size: f64 = self.entries.iter().zip(stop).map(|(entry, stop)| (entry * stop).abs()).sum();
        let value = unit * dot(&self.entries, stop);
        // The error term takes two products and two sums, each of one rounding.
        let error = (unit * (2.0 * error * size + TINY) + self.drift).up(4);
        Interval { low: (value - error).down(1), high: (value + error).up(1) }
    }
}
