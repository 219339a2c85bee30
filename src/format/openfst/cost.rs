//! Between costs and weights: weight = exp(−cost), rounded to 15 significant digits.

use std::f64::consts::{LN_2, LN_10};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use crate::automaton::{Number, NumberError};
use crate::limits;
use crate::text::quoted;

/// What `LN_10` lacks of ln 10.
const LN_10_REST: f64 = -2.170_756_223_382_249_4e-16;

pub fn weight_of_cost(field: &str) -> Result<Number, NumberError> {
    if ["infinity", "inf"].contains(&field.trim_start_matches('+').to_ascii_lowercase().as_str()) {
        return Ok(Number::ZERO);
    }
    let checked: Number = field.parse()?;
    let cost = field.parse().ok().or_else(|| checked.to_rational().to_f64()).unwrap_or(f64::INFINITY);
    let decade = (-cost / LN_10).floor();
    if decade.abs() > limits::EXPONENT as f64 {
        return Err(NumberError::ExponentTooLarge(format!("the weight of cost {}", quoted(field))));
    }
    // libm gives the same digits on every machine.
    let mantissa = libm::exp(libm::fma(-decade, LN_10, -cost) - decade * LN_10_REST);
    Ok(Number::decimal((mantissa * 1e14).round() as i64, decade as i32 - 14))
}

/// −ln(weight), for a positive weight of any size.
pub fn cost_of_weight(weight: &BigRational) -> Option<f64> {
    if !weight.is_positive() {
        return None;
    }
    let log = |integer: &BigInt| {
        let excess = integer.bits().saturating_sub(64);
        Some(libm::log((integer >> excess).to_f64()?) + excess as f64 * LN_2)
    };
    match weight.to_f64().filter(|weight| weight.is_normal()) {
        Some(weight) => Some(0.0 - libm::log(weight)),
        None => Some(log(weight.denom())? - log(weight.numer())?),
    }
}
