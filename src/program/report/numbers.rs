//! Weights and bounds as decimals for people.

use crate::check::Claim;
use crate::number::{LazyFraction, Rounding, Wide, rounded};
use crate::problem::Ranked;

/// The significant digits of a weight or a bound in a table.
pub const DIGITS: i64 = 12;

/// Writes `value` rounded to the nearest decimal of `DIGITS` significant digits.
pub fn decimal(value: &LazyFraction) -> String {
    rounded(value, DIGITS, Rounding::Nearest)
}

/// Writes `value` in `digits` significant digits, with an exponent only if it is very large or very small. `digits`
/// must be at least 1.
pub fn approximate(value: Wide, digits: usize) -> String {
    if value.is_zero() {
        return "0".into();
    }
    let (plain, decades) = match value.exponent().abs() < 1000 {
        true => (value.to_f64(), 0),
        false => {
            let log = value.log2() * std::f64::consts::LOG10_2;
            (10f64.powf(log - log.floor()) * if value.is_negative() { -1.0 } else { 1.0 }, log.floor() as i64)
        }
    };
    let scientific = format!("{plain:.*e}", digits - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or_default();
    match exponent.parse::<i64>().unwrap_or(0) + decades {
        exponent if (-3..digits.max(5) as i64).contains(&exponent) => {
            format!("{plain:.*}", (digits as i64 - 1 - exponent).max(0) as usize)
        }
        exponent => format!("{mantissa}e{exponent}"),
    }
}

/// Writes the claim's bound on all weights in `digits` significant digits, rounded so that it stays true.
pub fn bound_text<R: Ranked>(claim: &Claim<R>, digits: i64) -> Option<String> {
    claim.weight_bound().map(|bound| rounded(&bound, digits, claim.aim().outward()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn approximations_keep_their_digits_at_any_size() {
        let huge = Wide::of_number(&"-2.5e4000".parse().unwrap());
        let values = [0.99996.into(), 1234.5678.into(), 0.00123456.into(), 1.5e-7.into(), huge];
        assert_eq!(
            values.map(|value| approximate(value, 4)),
            ["1.000", "1235", "0.001235", "1.500e-7", "-2.500e4000"]
        );
    }
}
