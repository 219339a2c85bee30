//! Intervals of wide doubles.

use std::ops::{Add, Mul, Neg};

use super::wide::Wide;

/// Holds a true value for certain: every operation rounds outward.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: Wide,
    pub high: Wide,
}

impl Interval {
    pub const ZERO: Self = Self { low: Wide::ZERO, high: Wide::ZERO };

    /// Around a value that one of `Wide`'s conversions gave.
    #[inline]
    pub fn around(value: Wide) -> Self {
        Self { low: value.down(4), high: value.up(4) }
    }

    pub fn exactly(value: Wide) -> Self {
        Self { low: value, high: value }
    }

    /// The largest size of a value inside.
    pub fn size(self) -> Wide {
        self.high.max(-self.low)
    }

    pub fn middle(self) -> Wide {
        (self.low + self.high).shifted(-1)
    }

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
