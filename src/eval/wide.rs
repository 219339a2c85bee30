//! Doubles with an exponent that cannot overflow.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::LazyLock;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use crate::automaton::{Fraction, Number};

/// The relative error of one rounding.
pub const UNIT_ROUNDOFF: f64 = f64::EPSILON / 2.0;

const EXPONENT_BITS: u64 = 0x7ff << 52;
const BIAS: i64 = 1023;

/// `2^exponent`, for an exponent of a normal double.
pub const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + BIAS) as u64) << 52)
}

/// `5^exponent` as an integer and a shift, to a relative error far below one rounding.
fn leading_power_of_five(exponent: u64) -> (BigInt, i64) {
    const KEPT_BITS: u64 = 160;
    if exponent * 7 <= KEPT_BITS * 3 {
        return (crate::automaton::power_of_five(exponent), 0);
    }
    let (root, shift) = leading_power_of_five(exponent / 2);
    let power = &root * &root * if exponent % 2 == 1 { 5u32 } else { 1 };
    let excess = power.bits().saturating_sub(KEPT_BITS);
    (power >> excess, 2 * shift + excess as i64)
}

/// `mantissa × 2^exponent`. Each operation rounds once, as a double does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wide {
    /// 0, or between 1 and 2 in size.
    mantissa: f64,
    exponent: i64,
}

impl Wide {
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: -(1 << 60) };
    pub const ONE: Self = Self { mantissa: 1.0, exponent: 0 };
    /// Beyond the weight of any word within the limits.
    pub const HIGHEST: Self = Self { mantissa: 1.0, exponent: 1 << 50 };
    pub const LOWEST: Self = Self { mantissa: -1.0, exponent: 1 << 50 };

    /// `value × 2^exponent`. An infinity is `HIGHEST` or `LOWEST`. NaN is `HIGHEST`, which as a bound says nothing.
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

    /// Within four roundings of `above / below`.
    pub fn quotient(above: &BigInt, below: &BigInt) -> Self {
        let leading = |integer: &BigInt| {
            let excess = integer.bits().saturating_sub(100);
            let size = (integer.magnitude() >> excess).to_u128().unwrap_or(0) as f64;
            Self::new(if integer.is_negative() { -size } else { size }, excess as i64)
        };
        leading(above) / leading(below)
    }

    /// Within four roundings of `value`.
    pub fn of_rational(value: &BigRational) -> Self {
        Self::quotient(value.numer(), value.denom())
    }

    /// Within four roundings of `number`.
    pub fn of_number(number: &Number) -> Self {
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

    /// Within four roundings of `value`.
    pub fn of_fraction(value: &Fraction) -> Self {
        let (twos, fives) = value.exponents();
        let (power, excess) = leading_power_of_five(fives.unsigned_abs());
        match fives < 0 {
            true => Self::quotient(value.digits(), &(value.divisor() * power)).shifted(twos - excess),
            false => Self::quotient(&(value.digits() * power), &value.divisor()).shifted(twos + excess),
        }
    }

    /// Times `2^exponent`, exactly.
    pub fn shifted(self, exponent: i64) -> Self {
        self * Self::new(1.0, exponent)
    }

    /// The exact value, not reduced.
    pub fn to_rational(self) -> BigRational {
        let digits = BigInt::from((self.mantissa * power_of_two(52)) as i64);
        match if self.is_zero() { 0 } else { self.exponent - 52 } {
            shift @ 0.. => BigRational::from_integer(digits << shift),
            shift => BigRational::new_raw(digits, BigInt::from(1) << -shift),
        }
    }

    /// Exact among normal doubles; 0 below them and infinite above.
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

    /// Whether this came from `HIGHEST`, and not from a weight.
    pub fn is_boundless(self) -> bool {
        self.mantissa > 0.0 && self.exponent > Self::HIGHEST.exponent / 2
    }

    pub fn is_negative(self) -> bool {
        self.mantissa < 0.0
    }

    /// The floor of the binary logarithm of the size; hugely negative for 0.
    pub fn exponent(self) -> i64 {
        self.exponent
    }

    pub fn log2(self) -> f64 {
        self.exponent as f64 + libm::log2(self.mantissa.abs())
    }

    pub fn exp2(power: f64) -> Self {
        Self::new(libm::exp2(power - power.floor()), power.floor() as i64)
    }

    pub fn abs(self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..self }
    }

    /// At least any number that is within `roundings` roundings of this one. 0 is always exact.
    #[inline]
    pub fn up(self, roundings: usize) -> Self {
        let step = (roundings + 2) as f64 * 1.01 * UNIT_ROUNDOFF;
        Self::new(self.mantissa + self.mantissa.abs() * step, self.exponent)
    }

    #[inline]
    pub fn down(self, roundings: usize) -> Self {
        -(-self).up(roundings)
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
