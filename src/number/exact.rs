//! The exact numbers that an automaton stores as its weights, and how they are read from text.

use std::borrow::Cow;
use std::str::FromStr;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Signed;

use super::Fraction;
use crate::limits;
use crate::text::quoted;

/// An exact weight. Short decimals, which are nearly all that files hold, need no allocation. A value takes the
/// first variant that can hold it, so equal values have equal fields.
#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    /// The value `digits × 10^exponent`. `digits` is no multiple of 10, except that 0 is stored with exponent 0.
    Decimal { digits: i64, exponent: i32 },
    /// The value `digits × 2^exponent` with odd `digits`. This holds a float whose decimal digits do not fit a
    /// `Decimal`.
    Binary { digits: i64, exponent: i32 },
    /// Any other value, in lowest terms.
    Long(Box<Fraction>),
}

/// Why a text cannot be read as a `Number`. Each variant holds the text, already quoted for the message.
#[derive(Debug, thiserror::Error, PartialEq)]
pub enum NumberError {
    #[error("{0} is not a number; write a decimal such as -1.5e-3 or a fraction such as 1/3")]
    Malformed(String),
    #[error("{0} looks like a number with a decimal comma; write a decimal point instead")]
    DecimalComma(String),
    #[error("{0} is not a finite number; NaN and infinity are no weights, so repair the model")]
    NotFinite(String),
    #[error("{0} is complex; {COMPLEX_REMEDY}")]
    Complex(String),
    #[error("{0} has a zero denominator; correct the fraction")]
    ZeroDenominator(String),
    #[error("{0} has more digits than the limit of {limit}; round it", limit = limits::DIGITS)]
    TooManyDigits(String),
    #[error("the exponent of {0} is beyond the limit of ±{limit}; rescale it", limit = limits::EXPONENT)]
    ExponentTooLarge(String),
}

/// The advice that ends every message about complex weights. Taking each entry's real part or modulus is the obvious
/// remedy, and a wrong one, so the advice warns of it.
pub const COMPLEX_REMEDY: &str = "weights are real, and taking the modulus or the real part of each entry would give \
                                  other words. \"Complex weights\" in docs/formats.md shows how to search the modulus \
                                  of each word's weight, from the Kronecker product of each matrix and its conjugate";

/// What ends a complex number in Python, MATLAB and Julia.
const IMAGINARY_UNITS: [&str; 3] = ["j", "i", "im"];

/// The most binary places that a `Decimal` can hold: each place multiplies its digits by 5, and 5^28 overflows an
/// `i64`.
const SHORT_DECIMAL_PLACES: i32 = 27;

/// A variant of `NumberError` that still lacks its text. The parsers see only parts of a number, so they return
/// this and `from_str` supplies the whole text.
type ErrorConstructor = fn(String) -> NumberError;

pub fn power_of_ten(exponent: u64) -> BigInt {
    num_traits::Pow::pow(BigInt::from(10), exponent)
}

impl Number {
    pub const ZERO: Self = Self::Decimal { digits: 0, exponent: 0 };
    pub const ONE: Self = Self::Decimal { digits: 1, exponent: 0 };

    /// Returns `digits × 10^exponent`, with any trailing zeros of the digits moved into the exponent.
    pub fn decimal(mut digits: i64, mut exponent: i32) -> Self {
        if digits == 0 {
            return Self::ZERO;
        }
        while digits % 10 == 0 {
            digits /= 10;
            exponent += 1;
        }
        Self::Decimal { digits, exponent }
    }

    /// Returns `digits × 2^exponent`, in the first variant that can hold it.
    pub fn binary(digits: i128, exponent: i32) -> Self {
        let zeros = digits.trailing_zeros() % i128::BITS;
        match (i64::try_from(digits >> zeros), exponent + zeros as i32) {
            // With this many places the value cannot be a `Decimal`, so the general conversion is skipped.
            (Ok(digits), exponent) if digits != 0 && exponent < -SHORT_DECIMAL_PLACES => {
                Self::Binary { digits, exponent }
            }
            _ => Fraction::new(digits, exponent.into(), 0).into(),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Decimal { digits: 0, .. })
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Self::Decimal { digits, .. } | Self::Binary { digits, .. } => *digits < 0,
            Self::Long(fraction) => fraction.digits().is_negative(),
        }
    }

    pub fn to_fraction(&self) -> Cow<'_, Fraction> {
        match self {
            Self::Decimal { digits, exponent } => {
                Cow::Owned(Fraction::new(*digits, (*exponent).into(), (*exponent).into()))
            }
            Self::Binary { digits, exponent } => Cow::Owned(Fraction::new(*digits, (*exponent).into(), 0)),
            Self::Long(fraction) => Cow::Borrowed(fraction),
        }
    }

    pub fn to_rational(&self) -> BigRational {
        match self {
            Self::Decimal { .. } | Self::Binary { .. } => self.to_fraction().into_owned().into_rational(),
            Self::Long(fraction) => fraction.to_raw(),
        }
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Decimal { digits, exponent } => Self::Decimal { digits: -digits, exponent: *exponent },
            Self::Binary { digits, exponent } => Self::Binary { digits: -digits, exponent: *exponent },
            Self::Long(fraction) => Self::Long(Box::new(fraction.negated())),
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.to_fraction().into_owned().plus(other.to_fraction().into_owned()).into()
    }

    pub fn times(&self, other: &Self) -> Self {
        if let (Self::Decimal { digits: a, exponent: x }, Self::Decimal { digits: b, exponent: y }) =
            (self, other)
            && let Some(digits) = a.checked_mul(*b).filter(|digits| *digits != i64::MIN)
        {
            return Self::decimal(digits, x + y);
        }
        self.to_fraction().times(&other.to_fraction()).into()
    }
}

impl From<Fraction> for Number {
    fn from(value: Fraction) -> Self {
        let lowest = value.lowest();
        if let Some((digits, exponent)) = lowest.to_short_decimal() {
            return Self::decimal(digits, exponent);
        }
        match lowest.to_short_binary() {
            Some((digits, exponent)) => Self::Binary { digits, exponent },
            None => Self::Long(Box::new(lowest)),
        }
    }
}

impl From<BigRational> for Number {
    fn from(value: BigRational) -> Self {
        Fraction::from(&value).into()
    }
}

impl FromStr for Number {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        let parsed = match text.split_once('/') {
            None => parse_decimal(text.trim()).or_else(|error| real_value(text.trim()).ok_or(error)),
            Some((numerator, denominator)) => parse_fraction(numerator.trim(), denominator.trim()),
        };
        parsed.map_err(|make_error| make_error(quoted(text)))
    }
}

/// Reads the two sides of `p/q`, each of which may be any decimal.
fn parse_fraction(numerator: &str, denominator: &str) -> Result<Number, ErrorConstructor> {
    let (numerator, denominator) = (parse_decimal(numerator)?, parse_decimal(denominator)?);
    if denominator.is_zero() {
        return Err(NumberError::ZeroDenominator);
    }
    Ok(numerator.to_fraction().times(&denominator.to_fraction().inverse()).into())
}

/// Returns the sign, as 1 or −1, and the text after it. A Unicode minus sign or an en dash counts as a minus,
/// because word processors turn hyphens into them.
fn split_sign(text: &str) -> (i64, &str) {
    match text.strip_prefix(['-', '\u{2212}', '\u{2013}']) {
        Some(rest) => (-1, rest),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// Returns the digits with which `text` begins, and the text after them.
fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// Reads a decimal with an optional sign, point and exponent, such as `-1.5e-3`, without rounding.
fn parse_decimal(text: &str) -> Result<Number, ErrorConstructor> {
    let (sign, unsigned) = split_sign(text);
    let (whole, rest) = split_digits(unsigned);
    let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), split_digits);
    let exponent = if rest.is_empty() { Some("0") } else { rest.strip_prefix(['e', 'E']) };
    let (exponent_sign, exponent) = split_sign(exponent.unwrap_or_default());
    let count = whole.len() + fraction.len();
    if count == 0 || exponent.is_empty() || !exponent.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(why_malformed(unsigned));
    }
    if count > limits::DIGITS {
        return Err(NumberError::TooManyDigits);
    }
    let Some(exponent) = exponent.parse::<i64>().ok().filter(|size| *size <= limits::EXPONENT) else {
        return Err(NumberError::ExponentTooLarge);
    };
    let exponent = exponent_sign * exponent - fraction.len() as i64;
    let mut digits = whole.bytes().chain(fraction.bytes()).map(|byte| byte - b'0');
    match digits.clone().try_fold(0i64, |sum, digit| sum.checked_mul(10)?.checked_add(digit.into())) {
        Some(small) => Ok(Number::decimal(sign * small, exponent as i32)),
        None => {
            let digits: Vec<u8> = digits.by_ref().collect();
            let large = BigInt::from_radix_be(num_bigint::Sign::Plus, &digits, 10).unwrap_or_default();
            Ok(Fraction::new(large * sign, exponent, exponent).into())
        }
    }
}

/// Reads a complex number whose imaginary part is 0, such as `0.5+0.j` or `0j`.
fn real_value(text: &str) -> Option<Number> {
    let parts = IMAGINARY_UNITS.into_iter().find_map(|unit| text.strip_suffix(unit))?;
    let is_between = |at: &usize| *at > 0 && !parts[..*at].ends_with(['e', 'E']);
    let between = parts.rmatch_indices(['+', '-']).map(|(at, _)| at).find(is_between);
    let (real, imaginary) = between.map_or(("0", parts), |at| parts.split_at(at));
    parse_decimal(imaginary).ok().filter(Number::is_zero).and(parse_decimal(real).ok())
}

/// Whether `text` is a complex number as Python, MATLAB or Julia writes it: `1+2j`, `2i`, `0.5-1im`.
fn is_complex(text: &str) -> bool {
    let parts = IMAGINARY_UNITS.into_iter().find_map(|unit| text.strip_suffix(unit));
    parts.is_some_and(|parts| {
        parts.starts_with(|first: char| first.is_ascii_digit())
            && parts.chars().all(|character| character.is_ascii_digit() || ".e+-".contains(character))
    })
}

/// Chooses the most helpful error for a text that is no decimal. The text's sign has been removed.
fn why_malformed(unsigned: &str) -> ErrorConstructor {
    let lower = unsigned.trim_start_matches('.').to_ascii_lowercase();
    if ["nan", "inf", "infinity"].contains(&lower.as_str()) {
        NumberError::NotFinite
    } else if lower.contains(',') && lower.replace(',', "").parse::<f64>().is_ok() {
        NumberError::DecimalComma
    } else if is_complex(&lower) {
        NumberError::Complex
    } else {
        NumberError::Malformed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::rational;

    #[test]
    fn every_spelling_is_read_exactly() {
        for (text, value) in [
            ("0.1", "1/10"),
            ("1.", "1"),
            ("-0.e+00", "0"),
            ("1.e-09", "1/1000000000"),
            ("+.5E1", "5"),
            ("\u{2212}2.5e\u{2212}1", "-1/4"),
            ("1.5/-4.5", "-1/3"),
            ("12345678901234567890.5", "24691357802469135781/2"),
        ] {
            assert_eq!(rational(text).to_string(), value, "{text}");
        }
    }

    #[test]
    fn refusals_name_their_cause() {
        let long = "1".repeat(limits::DIGITS + 1);
        for (text, cause) in [
            ("nan", "finite"),
            ("-Infinity", "finite"),
            ("1/0", "zero denominator"),
            ("0,5", "decimal comma"),
            ("1e999999999999999999999", "exponent"),
            (&long, "digits"),
            ("1e", "not a number"),
            ("", "not a number"),
        ] {
            assert!(text.parse::<Number>().unwrap_err().to_string().contains(cause), "{text}");
        }
    }
}
