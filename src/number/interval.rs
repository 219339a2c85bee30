//! Interval arithmetic on wide doubles, with which the proofs bound the weights of whole sets of words.

use std::ops::{Add, Mul, Neg};

use super::wide::Wide;

/// The real numbers from `low` to `high`, both included; `low` must not exceed `high`.
///
/// A sum or product contains the exact result for every choice of values from its operands, because each end is rounded
/// once and then moved outward by `Wide::down` or `Wide::up`. An end of 0 is exact and is not moved. Negation and
/// `hull` are exact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: Wide,
    pub high: Wide,
}

impl Interval {
    pub const ZERO: Self = Self { low: Wide::ZERO, high: Wide::ZERO };

    /// Returns an interval that contains every number within four roundings of `value`. It therefore contains the exact
    /// number if `value` came from a conversion such as `Wide::of_number`.
    #[inline]
    pub fn around(value: Wide) -> Self {
        Self { low: value.down(4), high: value.up(4) }
    }

    /// Returns the interval that contains `value` alone, which suits only a value without error.
    pub fn exactly(value: Wide) -> Self {
        Self { low: value, high: value }
    }

    /// Returns the largest absolute value in the interval, exactly.
    pub fn size(self) -> Wide {
        self.high.max(-self.low)
    }

    /// Returns the midpoint, to within one rounding.
    pub fn middle(self) -> Wide {
        (self.low + self.high).shifted(-1)
    }

    /// Returns the smallest interval that contains both.
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { low: (self.low + other.low).down(1), high: (self.high + other.high).up(1) }
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        if self.high.is_negative() {
            return -(-self * other);
        }
        // From here on `self` either straddles 0, which leaves two candidates for each end, or is not negative, in
        // which case the sign of each end of `other` decides which end of `self` it is multiplied by.
        let (low, high) = if self.low.is_negative() {
            (
                (self.low * other.high).min(self.high * other.low),
                (self.low * other.low).max(self.high * other.high),
            )
        } else {
            let by = |large: bool| if large { self.high } else { self.low };
            (other.low * by(other.low.is_negative()), other.high * by(!other.high.is_negative()))
        };
        Self { low: low.down(1), high: high.up(1) }
    }
}
