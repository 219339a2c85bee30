//! Exact arithmetic that takes no gcd until the end.

use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Pow, Signed, ToPrimitive, Zero};

/// A base that 2 and 5 do not divide, and how often it is a factor.
type Power = (Arc<BigInt>, u64);

/// `digits × 2^twos × 5^fives / divisor`, not always in lowest terms.
///
/// Files hold decimals and doubles, whose denominators are then only two counters. Equal fields mean
/// equal values; `tidy` makes the converse true for those, and for fractions over one base.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fraction {
    digits: BigInt,
    twos: i64,
    fives: i64,
    /// Ascending by base.
    divisor_powers: Vec<Power>,
}

/// One division first, since the binary gcd is slow when the sizes differ.
pub fn gcd(left: &BigInt, right: &BigInt) -> BigInt {
    let (large, small) = if left.bits() >= right.bits() { (left, right) } else { (right, left) };
    if small.is_zero() { large.abs() } else { (large % small).gcd(small) }
}

pub fn power_of_five(exponent: u64) -> BigInt {
    let small = u32::try_from(exponent).ok().and_then(|exponent| 5u64.checked_pow(exponent));
    small.map_or_else(|| Pow::pow(BigInt::from(5), exponent), BigInt::from)
}

/// Divides `value`, which is not 0, by `factor` as often as that goes, up to `most` times.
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

/// Takes the factors 2 and 5 out of `value`, which is not 0, and counts them.
fn remove_twos_and_fives(value: &mut BigInt) -> (i64, i64) {
    let twos = value.trailing_zeros().unwrap_or(0);
    *value >>= twos;
    // 2^64 leaves 1 when divided by 5, so the sum of the limbs tells.
    let has_fives = value.iter_u64_digits().map(u128::from).sum::<u128>() % 5 == 0;
    let fives = if has_fives { remove_powers(value, &BigInt::from(5), u64::MAX) } else { 0 };
    (twos as i64, fives as i64)
}

/// The bases of both lists, each with what `combine` makes of its two counts.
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
    pub fn new(digits: impl Into<BigInt>, twos: i64, fives: i64) -> Self {
        Self { digits: digits.into(), twos, fives, divisor_powers: Vec::new() }
    }

    /// `numerator / denominator`, for a `denominator` that is not 0.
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

    /// The exponents of 2 and of 5.
    pub fn exponents(&self) -> (i64, i64) {
        (self.twos, self.fives)
    }

    /// Whether the denominator is written with powers of 2 and 5 alone.
    pub fn is_decimal(&self) -> bool {
        self.divisor_powers.is_empty()
    }

    /// The part of the denominator that is no power of 2 or 5.
    pub fn divisor(&self) -> BigInt {
        self.divisor_powers.iter().map(|(base, count)| Pow::pow(&**base, *count)).product()
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_zero()
    }

    /// The 64-bit words that the digits take.
    pub fn limbs(&self) -> usize {
        self.digits.bits().div_ceil(64) as usize
    }

    /// The same unit with other digits.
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

    /// One over a value that is not 0.
    pub fn inverse(&self) -> Self {
        Self::quotient(&self.divisor(), &self.digits).times(&Self::new(1, -self.twos, -self.fives))
    }

    /// A fraction with digits 1, of which both values are whole multiples.
    pub fn common_unit(&self, other: &Self) -> Self {
        Self {
            digits: BigInt::one(),
            twos: self.twos.min(other.twos),
            fives: self.fives.min(other.fives),
            divisor_powers: merged(&self.divisor_powers, &other.divisor_powers, u64::max),
        }
    }

    /// How many of a `common_unit` make this value.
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

    /// Cancels what needs no gcd.
    pub fn tidy(mut self) -> Self {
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

    /// The same value in lowest terms, over at most one base. Each gcd is taken with a base, which
    /// is small beside its power.
    pub fn lowest(self) -> Self {
        let mut fraction = self.tidy();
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

    /// The numerator and the denominator as they stand.
    pub fn to_raw(&self) -> BigRational {
        let scaled = |integer: &BigInt, twos: i64, fives: i64| {
            (integer * power_of_five(fives.max(0) as u64)) << twos.max(0)
        };
        BigRational::new_raw(
            scaled(&self.digits, self.twos, self.fives),
            scaled(&self.divisor(), -self.twos, -self.fives),
        )
    }

    /// In lowest terms.
    pub fn into_rational(self) -> BigRational {
        self.lowest().to_raw()
    }

    /// The value as `digits × 10^exponent`, if it is written as a decimal.
    pub fn to_decimal(&self) -> Option<(BigInt, i64)> {
        let exponent = self.twos.min(self.fives);
        self.is_decimal().then(|| (self.clone().in_units_of(&Self::new(1, exponent, exponent)), exponent))
    }

    /// As `to_decimal`, if the digits fit a machine word.
    pub fn to_short_decimal(&self) -> Option<(i64, i32)> {
        let may_fit = self.digits.bits() < 64 && self.twos.abs_diff(self.fives) < 64;
        let (digits, exponent) = may_fit.then(|| self.to_decimal()).flatten()?;
        Some((digits.to_i64().filter(|digits| *digits != i64::MIN)?, exponent.to_i32()?))
    }

    /// The value as `digits × 2^exponent`, if it is one and the digits fit a machine word.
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

    /// Products of small primes, so that much cancels.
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
