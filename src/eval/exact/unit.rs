//! Finds a common denominator for a set of numbers, so that they can be multiplied and added as integers.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use num_bigint::BigInt;
use num_traits::One;

use crate::number::{Fraction, Number, gcd};

/// A fraction `decimal_unit / divisor` of which every number in a given set is an exact whole multiple.
pub struct CommonUnit {
    /// The product of the lowest power of 2 and the lowest power of 5 in the numbers. Neither exponent is above 0.
    decimal_unit: Fraction,
    /// The least common multiple of what remains of the denominators without their powers of 2 and 5.
    divisor: BigInt,
    /// For each exponent that a decimal in the set has, the number of units in that power of ten, computed on first
    /// use.
    multipliers: BTreeMap<i32, OnceLock<BigInt>>,
    /// The number of units in the power of 2 of `decimal_unit`, computed on first use. The digits of a binary number
    /// are multiplied by it and then shifted.
    binary_multiplier: OnceLock<BigInt>,
}

impl CommonUnit {
    pub fn new<'a>(numbers: impl Iterator<Item = &'a Number>) -> Self {
        let (mut twos, mut fives, mut divisor) = (0, 0, BigInt::one());
        let mut multipliers = BTreeMap::new();
        for number in numbers {
            let exponents = match number {
                Number::Decimal { exponent, .. } => {
                    multipliers.entry(*exponent).or_default();
                    (i64::from(*exponent), i64::from(*exponent))
                }
                Number::Binary { exponent, .. } => (i64::from(*exponent), 0),
                Number::Long(fraction) => {
                    if !fraction.is_decimal() {
                        let own = fraction.divisor();
                        divisor *= &own / gcd(&divisor, &own);
                    }
                    fraction.exponents()
                }
            };
            (twos, fives) = (twos.min(exponents.0), fives.min(exponents.1));
        }
        Self {
            decimal_unit: Fraction::new(1, twos, fives),
            divisor,
            multipliers,
            binary_multiplier: OnceLock::new(),
        }
    }

    pub fn unit(&self) -> Fraction {
        self.decimal_unit.times(&Fraction::quotient(&BigInt::one(), &self.divisor))
    }

    /// Returns whether the unit's denominator is written with powers of 2 and 5 alone.
    pub fn is_decimal(&self) -> bool {
        self.divisor.is_one()
    }

    /// Returns an upper bound on the number of bits in the unit's denominator. A factor of 5 counts as 7/3 bits.
    pub fn bits(&self) -> u64 {
        let (twos, fives) = self.decimal_unit.exponents();
        twos.unsigned_abs() + (7 * fives.unsigned_abs()).div_ceil(3) + self.divisor.bits()
    }

    /// Returns `number` divided by the unit, exactly. The number must belong to the set that the unit was made for.
    pub fn integer(&self, number: &Number) -> BigInt {
        let in_units = |twos, fives| Fraction::new(1, twos, fives).in_units_of(&self.decimal_unit);
        match number {
            Number::Decimal { digits, exponent } => {
                let multiplier = || in_units((*exponent).into(), (*exponent).into()) * &self.divisor;
                self.multipliers[exponent].get_or_init(multiplier) * digits
            }
            Number::Binary { digits, exponent } => {
                let (twos, _) = self.decimal_unit.exponents();
                (self.binary_multiplier.get_or_init(|| in_units(twos, 0) * &self.divisor) * digits)
                    << (i64::from(*exponent) - twos)
            }
            Number::Long(fraction) => {
                let (twos, fives) = fraction.exponents();
                fraction.digits() * in_units(twos, fives) * (&self.divisor / fraction.divisor())
            }
        }
    }
}
