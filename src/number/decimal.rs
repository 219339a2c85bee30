//! Exact numbers written as decimals, whole or rounded.

use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::exact::{Number, power_of_ten};
use super::{Fraction, LazyFraction};

/// Writes `digits × 10^exponent`, where `digits` may start with a minus sign. Scientific notation is used when
/// padding with zeros would put more than `plain_digits` digits before the point, or more than four zeros straight
/// after it.
fn write_decimal(digits: &str, exponent: i64, plain_digits: i64) -> String {
    let (sign, digits) = digits.strip_prefix('-').map_or(("", digits), |rest| ("-", rest));
    let point = digits.len() as i64 + exponent;
    let digits = digits.trim_end_matches('0');
    let length = digits.len() as i64;
    if digits.is_empty() {
        "0".into()
    } else if (length..=plain_digits.max(length)).contains(&point) {
        format!("{sign}{digits}{}", "0".repeat((point - length) as usize))
    } else if (1..length).contains(&point) {
        format!("{sign}{}.{}", &digits[..point as usize], &digits[point as usize..])
    } else if (-4..=0).contains(&point) {
        format!("{sign}0.{}{digits}", "0".repeat(-point as usize))
    } else {
        let dot = if length > 1 { "." } else { "" };
        format!("{sign}{}{dot}{}e{}", &digits[..1], &digits[1..], point - 1)
    }
}

/// Writes the number exactly: as a decimal if it has a finite one, and otherwise as `p/q`.
impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&match self {
            Self::Decimal { digits, exponent } => {
                write_decimal(&digits.to_string(), i64::from(*exponent), 20)
            }
            _ => match self.to_fraction().to_decimal() {
                Some((digits, exponent)) => write_decimal(&digits.to_string(), exponent, 20),
                None => self.to_rational().to_string(),
            },
        })
    }
}

/// This many significant digits tell any two doubles apart.
pub const DOUBLE_DIGITS: i64 = 17;

/// The direction in which `rounded` moves a value that has too many digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rounding {
    /// Rounds towards negative infinity, so that a lower bound stays one.
    Down,
    /// Rounds to the nearest decimal, and ties towards positive infinity.
    Nearest,
    /// Rounds towards positive infinity, so that an upper bound stays one.
    Up,
}

/// Writes `value` as a decimal of at most `significant` significant digits.
pub fn rounded(value: &LazyFraction, significant: i64, rounding: Rounding) -> String {
    value.rounded_by(|value| {
        let (digits, exponent) = decimal_digits(value, significant, rounding);
        write_decimal(&digits.to_string(), exponent, significant)
    })
}

/// Returns the number that `rounded` writes.
pub fn rounded_value(value: &LazyFraction, significant: i64, rounding: Rounding) -> BigRational {
    let fraction = value.rounded_by(|value| {
        let (digits, exponent) = decimal_digits(value, significant, rounding);
        Fraction::new(digits, exponent, exponent).cancel_known_factors()
    });
    fraction.into_rational()
}

/// Returns `(digits, exponent)` such that the rounded value is `digits × 10^exponent`.
fn decimal_digits(value: &BigRational, significant: i64, rounding: Rounding) -> (BigInt, i64) {
    if value.is_zero() {
        return (BigInt::ZERO, 0);
    }
    // The sizes in bits give an exponent that may be too low, and the loop raises it until the digits fit.
    let bits = value.numer().bits() as f64 - value.denom().bits() as f64;
    let mut exponent = ((bits - 1.0) * std::f64::consts::LOG10_2).floor() as i64 + 1 - significant;
    loop {
        let power = power_of_ten(exponent.unsigned_abs());
        let (numerator, denominator) =
            if exponent < 0 { (power, BigInt::one()) } else { (BigInt::one(), power) };
        let (numerator, denominator) = (value.numer() * numerator, value.denom() * denominator);
        let digits = match rounding {
            Rounding::Down => numerator.div_floor(&denominator),
            Rounding::Up => numerator.div_ceil(&denominator),
            Rounding::Nearest => Integer::div_floor(&(numerator * 2 + &denominator), &(denominator * 2)),
        };
        if digits.abs() <= power_of_ten(significant as u64) {
            return (digits, exponent);
        }
        exponent += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::lazy;

    #[test]
    fn writing_gives_back_the_text() {
        for text in
            ["0", "-12.5", "1200", "0.00012", "1.5e-400", "1e400", "-2/3", "0.1234567890123456789012345"]
        {
            assert_eq!(text.parse::<Number>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn rounding_goes_the_way_asked() {
        let ways = [Rounding::Down, Rounding::Nearest, Rounding::Up];
        assert_eq!(ways.map(|way| rounded(&lazy("-2/3"), 3, way)), ["-0.667", "-0.667", "-0.666"]);
        assert_eq!(ways.map(|way| rounded(&lazy("9.991e400"), 3, way)), ["9.99e400", "9.99e400", "1e401"]);
        assert_eq!(rounded(&lazy("123456"), 3, Rounding::Nearest), "1.23e5");
        assert_eq!(rounded(&lazy("0.75"), 16, Rounding::Up), "0.75");
    }
}
