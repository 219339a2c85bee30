//! A weight of any size in eight bytes, for populations and samples.

use super::wide::{Wide, power_of_two};

const PLAIN_EXPONENT: i64 = 900;
const LARGE: f64 = power_of_two(PLAIN_EXPONENT);
const SMALL: f64 = power_of_two(-PLAIN_EXPONENT);

/// A double that is the weight itself between 2^-900 and 2^900 in size, and beyond that grows
/// with its logarithm. Order and sign are kept, so the search compares these as plain doubles.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Packed(pub f64);

impl Packed {
    pub const LOWEST: Self = Self(f64::NEG_INFINITY);

    pub fn is_plain(self) -> bool {
        self.0 == 0.0 || (SMALL..LARGE).contains(&self.0.abs())
    }

    pub fn unpack(self) -> Wide {
        if self.is_plain() {
            return self.0.into();
        }
        let size = self.0.abs();
        let excess = if size >= LARGE { size / LARGE } else { SMALL / size } - 1.0;
        let power = (excess.min(1e15) + PLAIN_EXPONENT as f64).copysign(size - 1.0);
        Wide::exp2(power) * self.0.signum()
    }

    /// An integer in the same order.
    #[inline]
    pub fn key(self) -> u64 {
        let bits = (self.0 + 0.0).to_bits();
        bits ^ (((bits as i64 >> 63) as u64) | 1 << 63)
    }
}

impl From<Wide> for Packed {
    #[inline]
    fn from(value: Wide) -> Self {
        if value.is_zero() || (-PLAIN_EXPONENT..PLAIN_EXPONENT).contains(&value.exponent()) {
            return Self(value.to_f64());
        }
        let stretch = 1.0 + (value.log2().abs() - PLAIN_EXPONENT as f64);
        let size = if value.exponent() > 0 { LARGE * stretch } else { SMALL / stretch };
        Self(if value.is_negative() { -size } else { size })
    }
}
