//! Exact rational arithmetic that takes no gcd until the end.
//!
//! Reducing after every operation, as `BigRational` does, would cost more than the operations themselves. A
//! `Fraction` instead keeps its denominator as a product of powers, so that a common denominator is found by
//! comparing exponents. Lowest terms are computed only on request.

use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Pow, Signed, ToPrimitive, Zero};

/// A base and its exponent. The base is above 1 and divisible by neither 2 nor 5, but need not be prime.
type Power = (Arc<BigInt>, u64);

/// The rational number `digits × 2^twos × 5^fives / divisor`, not always in lowest terms.
///
/// Files mostly hold decimals and doubles, whose denominators need only the two exponents. The derived comparisons
/// look at the fields, so their order is not the numerical one, and equal values may compare as different. After
/// `cancel_known_factors`, equal values do have equal fields if they are decimals or have the same single base.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fraction {
    digits: BigInt,
    twos: i64,
    fives: i64,
    /// The powers whose product is the divisor, with distinct bases in ascending order.
    divisor_powers: Vec<Power>,
}

/// Returns the greatest common divisor. It starts with one Euclidean division, because the library's binary
/// algorithm is slow on numbers of very different sizes.
pub fn gcd(left: &BigInt, right: &BigInt) -> BigInt {
    let (large, small) = if left.bits() >= right.bits() { (left, right) } else { (right, left) };
    if small.is_zero() { large.abs() } else { (large % small).gcd(small) }
}

pub fn power_of_five(exponent: u64) -> BigInt {
    let small = u32::try_from(exponent).ok().and_then(|exponent| 5u64.checked_pow(exponent));
    small.map_or_else(|| Pow::pow(BigInt::from(5), exponent), BigInt::from)
}

/// Divides `value`, which must not be 0, by `factor` as often as it divides exactly, but at most `most` times.
/// Returns the number of factors removed.
fn remove_powers(value: &mut BigInt, factor: &BigInt, most: u64) -> u64 {
    let mut try_to_divide = |divisor: &BigInt| {
        let (quotient, remainder) = value.div_rem(divisor);
        if remainder.is_zero() {
            *value = quotient;
        }
        remainder.is_zero()
    };
    // Squaring the divisor keeps the number of divisions logarithmic.
    let mut squares = vec![factor.clone()];
    let mut removed = 0;
    while let Some(square) = squares.last().filter(|_| removed + (1 << (squares.len() - 1)) <= most) {
        if !try_to_divide(square) {
            break;
        }
        removed += 1 << (squares.len() - 1);
        squares.push(square * square);
    }
    squares.pop();
    for (doublings, square) in squares.iter().enumerate().rev() {
        if removed + (1 << doublings) <= most && try_to_divide(square) {
            removed += 1 << doublings;
        }
    }
    removed
}

/// Divides all factors 2 and 5 out of `value`, which must not be 0, and returns how many there were of each.
fn remove_twos_and_fives(value: &mut BigInt) -> (i64, i64) {
    let twos = value.trailing_zeros().unwrap_or(0);
    *value >>= twos;
    // Since 2^64 is 1 modulo 5, a number is divisible by 5 exactly if the sum of its 64-bit limbs is.
    let has_fives = value.iter_u64_digits().map(u128::from).sum::<u128>() % 5 == 0;
    let fives = if has_fives { remove_powers(value, &BigInt::from(5), u64::MAX) } else { 0 };
    (twos as i64, fives as i64)
}

/// Merges two lists of powers that are sorted by base. For a base in both, `combine` gives the new exponent.
fn merged(left: &[Power], right: &[Power], combine: fn(u64, u64) -> u64) -> Vec<Power> {
    let mut all = left.to_vec();
    for (base, count) in right {
        match all.binary_search_by(|(known, _)| known.cmp(base)) {
            Ok(position) => all[position].1 = combine(all[position].1, *count),
            Err(position) => all.insert(position, (base.clone(), *count)),
        }
    }
    all
}

impl Fraction {
    /// Returns `digits × 2^twos × 5^fives`.
    pub fn new(digits: impl Into<BigInt>, twos: i64, fives: i64) -> Self {
        Self { digits: digits.into(), twos, fives, divisor_powers: Vec::new() }
    }

    /// Returns `numerator / denominator`. The denominator must not be 0.
    pub fn quotient(numerator: &BigInt, denominator: &BigInt) -> Self {
        let mut base = denominator.abs();
        let (twos, fives) = remove_twos_and_fives(&mut base);
        let mut fraction = Self::new(numerator * denominator.signum(), -twos, -fives);
        if !base.is_one() {
            fraction.divisor_powers.push((Arc::new(base), 1));
        }
        fraction
    }

    pub fn digits(&self) -> &BigInt {
        &self.digits
    }

    /// Returns the exponents of 2 and of 5, in that order.
    pub fn exponents(&self) -> (i64, i64) {
        (self.twos, self.fives)
    }

    /// Whether the denominator is written with powers of 2 and 5 alone.
    pub fn is_decimal(&self) -> bool {
        self.divisor_powers.is_empty()
    }

    /// Returns the part of the denominator that is coprime to 10, multiplied out.
    pub fn divisor(&self) -> BigInt {
        self.divisor_powers.iter().map(|(base, count)| Pow::pow(&**base, *count)).product()
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_zero()
    }

    /// Returns the size of the digits in 64-bit limbs, which is the measure for the cost of arithmetic.
    pub fn limbs(&self) -> usize {
        self.digits.bits().div_ceil(64) as usize
    }

    /// Returns a fraction with the given digits, and the exponents and divisor of this one.
    pub fn with_digits(&self, digits: BigInt) -> Self {
        Self { digits, twos: self.twos, fives: self.fives, divisor_powers: self.divisor_powers.clone() }
    }

    pub fn negated(&self) -> Self {
        self.with_digits(-&self.digits)
    }

    pub fn times(&self, other: &Self) -> Self {
        Self {
            digits: &self.digits * &other.digits,
            twos: self.twos + other.twos,
            fives: self.fives + other.fives,
            divisor_powers: merged(&self.divisor_powers, &other.divisor_powers, |left, right| left + right),
        }
    }

    pub fn power(&self, exponent: usize) -> Self {
        let divisor_powers =
            self.divisor_powers.iter().map(|(base, count)| (base.clone(), count * exponent as u64));
        Self {
            digits: Pow::pow(&self.digits, exponent),
            twos: self.twos * exponent as i64,
            fives: self.fives * exponent as i64,
            divisor_powers: divisor_powers.filter(|(_, count)| *count > 0).collect(),
        }
    }

    /// Returns the reciprocal. The value must not be 0.
    pub fn inverse(&self) -> Self {
        Self::quotient(&self.divisor(), &self.digits).times(&Self::new(1, -self.twos, -self.fives))
    }

    /// Returns a fraction with digits 1 of which both values are whole multiples. It plays the part of a common
    /// denominator.
    pub fn common_unit(&self, other: &Self) -> Self {
        Self {
            digits: BigInt::one(),
            twos: self.twos.min(other.twos),
            fives: self.fives.min(other.fives),
            divisor_powers: merged(&self.divisor_powers, &other.divisor_powers, u64::max),
        }
    }

    /// Returns the integer `self / unit`. The unit must come from `common_unit`, or likewise have digits 1, no
    /// higher exponents of 2 and 5 than this fraction, and every power of its divisor.
    pub fn in_units_of(self, unit: &Self) -> BigInt {
        let mut digits = self.digits;
        if self.fives > unit.fives {
            digits *= power_of_five((self.fives - unit.fives) as u64);
        }
        for (base, count) in &unit.divisor_powers {
            let own = self.divisor_powers.iter().find(|(own, _)| own == base).map_or(0, |(_, own)| *own);
            if own < *count {
                digits *= Pow::pow(&**base, count - own);
            }
        }
        digits << (self.twos - unit.twos)
    }

    pub fn plus(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        let unit = self.common_unit(&other);
        Self { digits: self.in_units_of(&unit) + other.in_units_of(&unit), ..unit }
    }

    /// Cancels what can be found without a gcd: factors 2 and 5 of the digits, and whole bases of the divisor.
    pub fn cancel_known_factors(mut self) -> Self {
        if self.is_zero() {
            return Self::default();
        }
        let (twos, fives) = remove_twos_and_fives(&mut self.digits);
        (self.twos, self.fives) = (self.twos + twos, self.fives + fives);
        self.divisor_powers.retain_mut(|(base, count)| {
            *count -= remove_powers(&mut self.digits, base, *count);
            *count > 0
        });
        self
    }

    /// Returns the same value in lowest terms, with at most one base in its divisor. Each gcd is taken with a base
    /// and not with its power, since the base is much smaller.
    pub fn lowest(self) -> Self {
        let mut fraction = self.cancel_known_factors();
        let mut divisor = BigInt::one();
        for (base, mut count) in std::mem::take(&mut fraction.divisor_powers) {
            while count > 0 {
                let common = gcd(&fraction.digits, &base);
                let cancelled =
                    if common.is_one() { count } else { remove_powers(&mut fraction.digits, &common, count) };
                divisor *= Pow::pow(&*base / common, cancelled);
                count -= cancelled;
            }
        }
        if !divisor.is_one() {
            fraction.divisor_powers.push((Arc::new(divisor), 1));
        }
        fraction
    }

    /// Multiplies out the numerator and the denominator, without reducing them to lowest terms.
    pub fn to_raw(&self) -> BigRational {
        let scaled = |integer: &BigInt, twos: i64, fives: i64| {
            (integer * power_of_five(fives.max(0) as u64)) << twos.max(0)
        };
        BigRational::new_raw(
            scaled(&self.digits, self.twos, self.fives),
            scaled(&self.divisor(), -self.twos, -self.fives),
        )
    }

    /// Converts the value to a `BigRational` in lowest terms.
    pub fn into_rational(self) -> BigRational {
        self.lowest().to_raw()
    }

    /// Returns `(digits, exponent)` such that the value is `digits × 10^exponent`, or `None` unless `is_decimal`
    /// holds.
    pub fn to_decimal(&self) -> Option<(BigInt, i64)> {
        let exponent = self.twos.min(self.fives);
        self.is_decimal().then(|| (self.clone().in_units_of(&Self::new(1, exponent, exponent)), exponent))
    }

    /// Returns the result of `to_decimal` if it fits machine integers. Digits of `i64::MIN` are refused, because
    /// they cannot be negated.
    pub fn to_short_decimal(&self) -> Option<(i64, i32)> {
        let may_fit = self.digits.bits() < 64 && self.twos.abs_diff(self.fives) < 64;
        let (digits, exponent) = may_fit.then(|| self.to_decimal()).flatten()?;
        Some((digits.to_i64().filter(|digits| *digits != i64::MIN)?, exponent.to_i32()?))
    }

    /// Returns `(digits, exponent)` such that the value is `digits × 2^exponent`, if it is written with no divisor
    /// and no negative power of 5, and both fit machine integers.
    pub fn to_short_binary(&self) -> Option<(i64, i32)> {
        let may_fit = self.is_decimal() && self.digits.bits() < 64 && (0..64).contains(&self.fives);
        let digits = may_fit.then(|| &self.digits * power_of_five(self.fives as u64))?;
        Some((digits.to_i64()?, self.twos.to_i32()?))
    }
}

impl From<&BigRational> for Fraction {
    fn from(value: &BigRational) -> Self {
        Self::quotient(value.numer(), value.denom())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    /// Generates products of powers of small primes, so that many factors cancel.
    fn any_rational() -> impl Strategy<Value = BigRational> {
        (-3..4i32, prop::array::uniform4(-40..40i32)).prop_map(|(factor, exponents)| {
            let powers = [2, 3, 5, 7].into_iter().zip(exponents);
            powers.fold(BigRational::from_integer(factor.into()), |product, (prime, exponent)| {
                product * Pow::pow(BigRational::from_integer(prime.into()), exponent)
            })
        })
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn arithmetic_ends_in_the_lowest_terms_of_plain_fractions(
            a in any_rational(), b in any_rational(), c in any_rational(), exponent in 0..5usize,
        ) {
            let [x, y, z] = [&a, &b, &c].map(Fraction::from);
            let expected = Pow::pow(&a, exponent) * &b - &c;
            let result = x.power(exponent).times(&y).plus(z.negated());
            if !expected.is_zero() {
                prop_assert_eq!(result.inverse().into_rational().into_raw(), expected.recip().into_raw());
            }
            prop_assert_eq!(result.into_rational().into_raw(), expected.into_raw());
        }
    }
}
