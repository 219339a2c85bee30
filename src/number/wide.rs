//! Floating-point numbers with the precision of a double and a 64-bit exponent, so that the weights of long words
//! neither overflow nor underflow.
//!
//! The proofs count errors in *roundings*. One rounding multiplies or divides a value by some `1 + δ` with
//! `|δ| ≤ UNIT_ROUNDOFF`, and a value is *within `n` roundings* of another if `n` such factors lead from one to the
//! other. Such an error is purely relative, so it keeps the sign, and 0 is always exact. `Wide::up` and `Wide::down`
//! turn a count of roundings into a bound.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::LazyLock;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::{Fraction, Number};

/// The largest relative error of one rounding to the nearest double, which is 2⁻⁵³.
pub const UNIT_ROUNDOFF: f64 = f64::EPSILON / 2.0;

/// The mask of the exponent field of a double.
const EXPONENT_BITS: u64 = 0x7ff << 52;
/// The amount by which the exponent field of a double exceeds its exponent.
const BIAS: i64 = 1023;

/// Returns `2^exponent` exactly. The exponent must lie in `-1022..=1023`, which is not checked.
pub const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + BIAS) as u64) << 52)
}

/// Returns an integer and a shift such that `integer × 2^shift` approximates `5^exponent` from below. The relative
/// error is less than `exponent × 2⁻¹⁵⁹`, which is far below one rounding.
fn leading_power_of_five(exponent: u64) -> (BigInt, i64) {
    /// Each squaring is truncated to this many leading bits.
    const KEPT_BITS: u64 = 160;
    // A factor of 5 adds less than 7/3 bits, so such a power fits without truncation.
    if exponent * 7 <= KEPT_BITS * 3 {
        return (crate::number::power_of_five(exponent), 0);
    }
    let (root, shift) = leading_power_of_five(exponent / 2);
    let power = &root * &root * if exponent % 2 == 1 { 5u32 } else { 1 };
    let excess = power.bits().saturating_sub(KEPT_BITS);
    (power >> excess, 2 * shift + excess as i64)
}

/// The number `mantissa × 2^exponent`. Each value has one representation, so `==` compares values.
///
/// A sum, difference, product or quotient is the exact result rounded once to the nearest 53-bit mantissa. Negation,
/// `abs`, `shifted` and comparisons are exact. The exponent is not checked for overflow, since the weights of words
/// within the limits stay far inside its range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wide {
    /// The mantissa is 0, or its size is at least 1 and below 2.
    mantissa: f64,
    exponent: i64,
}

impl Wide {
    /// Zero has an exponent below all others, so that addition needs no special case for it.
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: -(1 << 60) };
    pub const ONE: Self = Self { mantissa: 1.0, exponent: 0 };
    /// A stand-in for infinity, above the weight of any word within the limits. Arithmetic treats it as an ordinary
    /// number, so its product with 0 is 0.
    pub const HIGHEST: Self = Self { mantissa: 1.0, exponent: 1 << 50 };
    /// A stand-in for minus infinity, below the weight of any word within the limits.
    pub const LOWEST: Self = Self { mantissa: -1.0, exponent: 1 << 50 };

    /// Returns `value × 2^exponent`, exactly for any finite `value`. An infinity becomes `HIGHEST` or `LOWEST`. NaN
    /// becomes `HIGHEST`, which is safe as an upper bound but not as a lower one.
    #[inline]
    pub fn new(value: f64, exponent: i64) -> Self {
        let bits = value.to_bits();
        match (bits & EXPONENT_BITS) >> 52 {
            0 if value == 0.0 => Self::ZERO,
            0 => Self::new(value * power_of_two(64), exponent - 64),
            0x7ff if value < 0.0 => Self::LOWEST,
            0x7ff => Self::HIGHEST,
            biased => Self {
                mantissa: f64::from_bits(bits & !EXPONENT_BITS | (BIAS as u64) << 52),
                exponent: exponent + biased as i64 - BIAS,
            },
        }
    }

    /// Returns `above / below` to within four roundings: one for each conversion to a double, one for the division, and
    /// one that covers truncating the integers to 100 bits. `below` must not be 0.
    pub fn quotient(above: &BigInt, below: &BigInt) -> Self {
        let leading = |integer: &BigInt| {
            let excess = integer.bits().saturating_sub(100);
            let size = (integer.magnitude() >> excess).to_u128().unwrap_or(0) as f64;
            Self::new(if integer.is_negative() { -size } else { size }, excess as i64)
        };
        leading(above) / leading(below)
    }

    /// Converts `value` to within four roundings.
    pub fn of_rational(value: &BigRational) -> Self {
        Self::quotient(value.numer(), value.denom())
    }

    /// Converts `number` to within four roundings. A short decimal takes three: for its digits, for its power of ten,
    /// and for their product.
    pub fn of_number(number: &Number) -> Self {
        /// Powers of ten up to this exponent are tabled. Their products with 64-bit digits are normal doubles.
        const TABLED_EXPONENT: i32 = 280;
        static POWERS: LazyLock<Vec<f64>> = LazyLock::new(|| {
            (-TABLED_EXPONENT..=TABLED_EXPONENT)
                .filter_map(|power| format!("1e{power}").parse().ok())
                .collect()
        });
        match number {
            Number::Decimal { digits, exponent } if exponent.abs() <= TABLED_EXPONENT => {
                (*digits as f64 * POWERS[(exponent + TABLED_EXPONENT) as usize]).into()
            }
            Number::Binary { digits, exponent } => Self::new(*digits as f64, (*exponent).into()),
            _ => Self::of_fraction(&number.to_fraction()),
        }
    }

    /// Converts `value` to within four roundings. The fourth rounding of `quotient` has room for the error of the
    /// truncated power of five.
    pub fn of_fraction(value: &Fraction) -> Self {
        let (twos, fives) = value.exponents();
        let (power, excess) = leading_power_of_five(fives.unsigned_abs());
        match fives < 0 {
            true => Self::quotient(value.digits(), &(value.divisor() * power)).shifted(twos - excess),
            false => Self::quotient(&(value.digits() * power), &value.divisor()).shifted(twos + excess),
        }
    }

    /// Multiplies by `2^exponent`, exactly.
    pub fn shifted(self, exponent: i64) -> Self {
        self * Self::new(1.0, exponent)
    }

    /// Returns the exact value as a fraction that need not be in lowest terms.
    pub fn to_rational(self) -> BigRational {
        let digits = BigInt::from((self.mantissa * power_of_two(52)) as i64);
        match if self.is_zero() { 0 } else { self.exponent - 52 } {
            shift @ 0.. => BigRational::from_integer(digits << shift),
            shift => BigRational::new_raw(digits, BigInt::from(1) << -shift),
        }
    }

    /// Converts to a double, exactly within the range of normal doubles. A smaller size becomes 0 and a larger one an
    /// infinity, so the result is not a bound in either direction.
    pub fn to_f64(self) -> f64 {
        match self.exponent {
            ..-1022 => 0.0,
            1024.. => self.mantissa * f64::INFINITY,
            exponent => self.mantissa * power_of_two(exponent),
        }
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    /// Returns whether the value is positive and so large that it must derive from `HIGHEST`, and not from weights.
    pub fn is_unbounded(self) -> bool {
        self.mantissa > 0.0 && self.exponent > Self::HIGHEST.exponent / 2
    }

    pub fn is_negative(self) -> bool {
        self.mantissa < 0.0
    }

    /// Returns the floor of the binary logarithm of the size, or -2⁶⁰ for 0.
    pub fn exponent(self) -> i64 {
        self.exponent
    }

    /// Approximates the binary logarithm of the size, with no error bound. The result for 0 is minus infinity.
    pub fn log2(self) -> f64 {
        self.exponent as f64 + libm::log2(self.mantissa.abs())
    }

    /// Approximates `2^power`, with no error bound.
    pub fn exp2(power: f64) -> Self {
        Self::new(libm::exp2(power - power.floor()), power.floor() as i64)
    }

    pub fn abs(self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..self }
    }

    /// Returns an upper bound on every number that is within `roundings` roundings of this one. Zero stays 0.
    ///
    /// Two extra roundings cover this function's own arithmetic, and the factor 1.01 covers the terms of higher order
    /// for any count below 10¹³.
    #[inline]
    pub fn up(self, roundings: usize) -> Self {
        let step = (roundings + 2) as f64 * 1.01 * UNIT_ROUNDOFF;
        Self::new(self.mantissa + self.mantissa.abs() * step, self.exponent)
    }

    /// Returns a lower bound on every number that is within `roundings` roundings of this one. Zero stays 0.
    #[inline]
    pub fn down(self, roundings: usize) -> Self {
        -(-self).up(roundings)
    }
}

impl Default for Wide {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<f64> for Wide {
    fn from(value: f64) -> Self {
        Self::new(value, 0)
    }
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: 0.0 - self.mantissa, ..self }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        // A term more than 100 binary places below the other cannot change the rounded sum, so the shift is capped.
        let shift = (small.exponent - large.exponent).max(-100);
        Self::new(large.mantissa + small.mantissa * power_of_two(shift), large.exponent)
    }
}

impl Sub for Wide {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Mul<f64> for Wide {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        self * Self::from(factor)
    }
}

impl Div for Wide {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        debug_assert!(!other.is_zero());
        Self::new(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl Eq for Wide {}

impl Ord for Wide {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        // Rounding never changes the sign of a difference.
        (*self - *other).mantissa.partial_cmp(&0.0).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Wide {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
