//! A unit of which each of a set of numbers is a whole multiple.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use num_bigint::BigInt;
use num_traits::One;

use crate::automaton::{Fraction, Number, gcd};

pub struct CommonUnit {
    /// The largest power of 2 and of 5 that goes into all the numbers.
    decimal_unit: Fraction,
    /// The least common multiple of the other factors of their denominators.
    divisor: BigInt,
    /// What the digits of a decimal with each exponent are multiplied by.
    multipliers: BTreeMap<i32, OnceLock<BigInt>>,
    /// The same for a float, but for its power of 2.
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

    pub fn is_decimal(&self) -> bool {
        self.divisor.is_one()
    }

    /// At least the size of the unit's denominator.
    pub fn bits(&self) -> u64 {
        let (twos, fives) = self.decimal_unit.exponents();
        twos.unsigned_abs() + (7 * fives.unsigned_abs()).div_ceil(3) + self.divisor.bits()
    }

    /// How many units make `number`, which is one of the set.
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
