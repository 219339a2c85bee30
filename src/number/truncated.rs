//! Non-negative floating-point numbers that are more precise than doubles, and are always rounded towards 0.
//!
//! An operation at a precision of `p` bits is a *truncation*: its result is at most the true one, and at least
//! `1 − 2⁻ᵖ` times it. So 0 is exact, and nothing else becomes 0. There is no subtraction, so a computed value is a
//! lower bound, and counting the truncations gives an upper one.

use std::sync::LazyLock;

use num_bigint::{BigInt, BigUint};
use num_traits::{One, ToPrimitive, Zero};

use super::{Fraction, Number, power_of_five};

/// The number `mantissa × 2^exponent`, in machine integers. Its precision is `ShortFloat::BITS`.
#[derive(Clone, Copy, Debug, Default)]
pub struct ShortFloat {
    /// The mantissa is 0, or lies in `2¹²⁶..2¹²⁷`, so that a sum cannot overflow.
    mantissa: u128,
    exponent: i64,
}

impl ShortFloat {
    pub const BITS: u64 = 120;
    /// `of_short` has a table of the powers of ten up to this exponent, in both directions.
    const TABLED_EXPONENT: i32 = 400;

    /// Returns `integer × 2^exponent`. That is exact unless the highest bit of `integer` is set; its lowest is then
    /// dropped.
    #[inline(always)]
    fn new(integer: u128, exponent: i64) -> Self {
        let zeros = integer.leading_zeros() % u128::BITS;
        Self { mantissa: integer << zeros >> 1, exponent: exponent + 1 - i64::from(zeros) }
    }

    /// Returns the size of `number` with one truncation.
    pub fn of(number: &Number) -> Self {
        let LongFloat { mantissa, exponent } = LongFloat::of(number, 126);
        Self::new(mantissa.to_u128().expect("the mantissa has at most 128 bits"), exponent)
    }

    /// Returns the size of `number` with at most two truncations, if that needs no long integers.
    #[inline(always)]
    pub fn of_short(number: &Number) -> Option<Self> {
        static POWERS: LazyLock<Vec<ShortFloat>> = LazyLock::new(|| {
            let exponents = -ShortFloat::TABLED_EXPONENT..=ShortFloat::TABLED_EXPONENT;
            exponents.map(|exponent| ShortFloat::of(&Number::decimal(1, exponent))).collect()
        });
        match *number {
            Number::Binary { digits, exponent } => {
                Some(Self::new(digits.unsigned_abs().into(), exponent.into()))
            }
            Number::Decimal { digits, exponent } if exponent.abs() <= Self::TABLED_EXPONENT => {
                let power = POWERS[(exponent + Self::TABLED_EXPONENT) as usize];
                Some(Self::new(digits.unsigned_abs().into(), 0).times(power))
            }
            _ => None,
        }
    }

    /// Multiplies with one truncation. The upper half of the product is at least 2¹²⁴, and is taken too low by less
    /// than 3, since the product of the lower halves and the lower halves of the mixed products are left out.
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let halves = |value: u128| (value >> 64, value & u128::from(u64::MAX));
        let ((high, low), (other_high, other_low)) = (halves(self.mantissa), halves(other.mantissa));
        let upper_half = high * other_high + ((high * other_low) >> 64) + ((low * other_high) >> 64);
        if upper_half == 0 {
            Self::default()
        } else {
            Self::new(upper_half, self.exponent + other.exponent + 128)
        }
    }

    /// Adds with one truncation. Less than 2 is lost from a mantissa of at least 2¹²⁶.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        if self.mantissa == 0 || other.mantissa == 0 {
            return if self.mantissa == 0 { other } else { self };
        }
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        let sum = large.mantissa + (small.mantissa >> (large.exponent - small.exponent).min(127));
        let carry = (sum >> 127) as i64;
        Self { mantissa: sum >> carry, exponent: large.exponent + carry }
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    pub fn to_fraction(self) -> Fraction {
        Fraction::new(self.mantissa, self.exponent, 0)
    }
}

/// The number `mantissa × 2^exponent`. Each operation is told its precision.
#[derive(Clone, Debug, Default)]
pub struct LongFloat {
    mantissa: BigUint,
    exponent: i64,
}

impl LongFloat {
    /// Returns `integer × 2^exponent`, cut to `bits + 2` bits. That loses less than half of one truncation.
    fn new(integer: BigUint, exponent: i64, bits: u64) -> Self {
        let excess = integer.bits().saturating_sub(bits + 2);
        Self { mantissa: integer >> excess, exponent: exponent + excess as i64 }
    }

    /// Returns the size of `number` with one truncation.
    pub fn of(number: &Number, bits: u64) -> Self {
        Self { mantissa: BigUint::one(), exponent: 0 }.times(number, bits)
    }

    /// Multiplies by the size of `factor` with one truncation. A quotient has at least `bits + 2` bits, so rounding it
    /// down loses less than half of that.
    pub fn times(&self, factor: &Number, bits: u64) -> Self {
        let factor = factor.to_fraction();
        let (twos, fives) = factor.exponents();
        let (mut product, exponent) = (&self.mantissa * factor.digits().magnitude(), self.exponent + twos);
        if fives > 0 {
            product *= power_of_five(fives as u64).magnitude();
        }
        if fives >= 0 && factor.is_decimal() {
            return Self::new(product, exponent, bits);
        }
        let divisor = factor.divisor() * power_of_five(fives.min(0).unsigned_abs());
        let shift = (bits + 2 + divisor.bits()).saturating_sub(product.bits());
        Self::new((product << shift) / divisor.magnitude(), exponent - shift as i64, bits)
    }

    /// Adds with one truncation. The terms are first cut `bits + 3` places below the leading bit of the larger, which
    /// loses less than half of that.
    pub fn plus(self, other: Self, bits: u64) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        let top = |term: &Self| term.exponent + term.mantissa.bits() as i64;
        let exponent = (top(&self).max(top(&other)) - bits as i64 - 3).max(self.exponent.min(other.exponent));
        let aligned = |term: Self| match term.exponent - exponent {
            shift @ 0.. => term.mantissa << shift,
            shift => term.mantissa >> -shift,
        };
        Self::new(aligned(self) + aligned(other), exponent, bits)
    }

    pub fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    pub fn to_fraction(&self) -> Fraction {
        Fraction::new(BigInt::from(self.mantissa.clone()), self.exponent, 0)
    }
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;
    use num_traits::Signed;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    /// Decimals, doubles and other fractions, of ordinary and extreme sizes, among them ones of all ones in binary.
    fn any_number() -> impl Strategy<Value = Number> {
        let digits = prop_oneof![-3..4i64, -i64::MAX..i64::MAX, Just(i64::MAX)];
        let exponents = prop_oneof![-3..3i32, -130..130i32, -1100..1100i32];
        (digits, exponents, 0..4).prop_map(|(digits, exponent, kind)| match kind {
            0 => Number::decimal(digits, exponent),
            1 => Number::binary(digits.into(), exponent),
            2 => Fraction::new(digits, exponent.into(), 0).times(&Fraction::new(21, 0, 0).inverse()).into(),
            _ => Fraction::new((BigInt::one() << 300) - 1, exponent.into(), 0).into(),
        })
    }

    fn is_within(truncations: u32, bits: u64, computed: &Fraction, exact: &BigRational) -> bool {
        let (computed, loss) =
            (computed.to_raw(), BigRational::new(truncations.into(), BigInt::one() << bits));
        computed <= *exact && computed >= exact - exact * loss
    }

    proptest! {
        #![proptest_config(seeded(600))]

        #[test]
        fn short_floats_lose_at_most_one_truncation_an_operation(left in any_number(), right in any_number()) {
            let (size, bits) = (left.to_rational().abs(), ShortFloat::BITS);
            let [x, y] = [&left, &right].map(ShortFloat::of);
            let [a, b] = [x, y].map(|value| value.to_fraction().to_raw());
            prop_assert!(is_within(1, bits, &x.to_fraction(), &size));
            prop_assert!(is_within(2, bits, &ShortFloat::of_short(&left).unwrap_or(x).to_fraction(), &size));
            prop_assert!(is_within(1, bits, &x.times(y).to_fraction(), &(&a * &b)));
            prop_assert!(is_within(1, bits, &x.plus(y).to_fraction(), &(a + b)));
        }

        #[test]
        fn long_floats_lose_at_most_one_truncation_an_operation(
            left in any_number(), right in any_number(), bits in 1..400u64,
        ) {
            let [x, y] = [&left, &right].map(|number| LongFloat::of(number, bits));
            let [a, b] = [&x, &y].map(|value| value.to_fraction().to_raw());
            prop_assert!(is_within(1, bits, &x.to_fraction(), &left.to_rational().abs()));
            prop_assert!(is_within(1, bits, &x.times(&right, bits).to_fraction(), &(&a * right.to_rational().abs())));
            prop_assert!(is_within(1, bits, &x.plus(y, bits).to_fraction(), &(a + b)));
        }
    }
}
