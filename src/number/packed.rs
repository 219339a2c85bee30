//! Stores a weight of any size in eight bytes, for populations and samples.

use super::wide::{Wide, power_of_two};

/// A weight whose size is between 2^-this and 2^this is stored unchanged.
const PLAIN_EXPONENT: i64 = 900;
/// Sizes from this one upward are stored on a logarithmic scale.
const LARGE: f64 = power_of_two(PLAIN_EXPONENT);
/// Sizes below this one, other than 0, are stored on a logarithmic scale.
const SMALL: f64 = power_of_two(-PLAIN_EXPONENT);

/// A weight encoded as one double. Between 2^-900 and 2^900 in size the double is the weight itself; outside that range
/// it encodes the logarithm, and loses some precision. The encoding keeps the sign and never reverses the order, so the
/// search compares packed weights as plain doubles.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Packed(pub f64);

impl Packed {
    /// A value that compares below every packed weight.
    pub const LOWEST: Self = Self(f64::NEG_INFINITY);
    /// Stands for the weight of a word that a black box has ruled out. It must not be unpacked, and its fitness is
    /// `LOWEST` under every objective.
    pub const RULED_OUT: Self = Self(f64::NAN);

    #[inline]
    pub fn is_ruled_out(self) -> bool {
        self.0.is_nan()
    }

    /// Returns whether the double is the weight itself, and not an encoded logarithm.
    pub fn is_plain(self) -> bool {
        self.0 == 0.0 || (SMALL..LARGE).contains(&self.0.abs())
    }

    /// Decodes the weight. The result is exact if `is_plain` holds, and approximate otherwise.
    pub fn unpack(self) -> Wide {
        if self.is_plain() {
            return self.0.into();
        }
        let size = self.0.abs();
        let excess = if size >= LARGE { size / LARGE } else { SMALL / size } - 1.0;
        let power = (excess.min(1e15) + PLAIN_EXPONENT as f64).copysign(size - 1.0);
        Wide::exp2(power) * self.0.signum()
    }

    /// Returns an integer that sorts as the weights do. Both signs of zero have the same key.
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
