//! Converts between costs and weights: weight = exp(−cost), rounded to 15 significant digits.
//!
//! A weight may lie far outside the range of a double. So −cost is first split into a multiple of ln 10, which gives
//! the decimal exponent, and a small remainder, whose exponential gives the digits.

use std::f64::consts::{LN_2, LN_10};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::dialect::WeightEncoding;
use super::survey::is_kaldi_weight;
use crate::limits;
use crate::number::{Number, NumberError};

/// The true ln 10 minus the double `LN_10`. Without it, a large exponent would multiply that rounding error.
const LN_10_REMAINDER: f64 = -2.170_756_223_382_249_4e-16;

/// A cost above this has a weight below the limit on exponents, and counts as infinite. Tools write the largest float,
/// 1e10 and the like when they mean infinity.
pub const MAX_FINITE_COST: f64 = (limits::EXPONENT - 1) as f64 * LN_10;

/// Parses a double, which may be infinite but not NaN. Other spellings that `Number` takes, such as `1/3`, are rounded.
fn number(field: &str) -> Result<f64, NumberError> {
    match field.parse::<f64>() {
        Ok(number) if !number.is_nan() => Ok(number),
        _ => Ok(field.parse::<Number>()?.to_rational().to_f64().unwrap_or(f64::INFINITY)),
    }
}

/// Parses a weight field into a cost, whichever way the dialect encodes it.
pub fn cost_of_field(field: &str, weight_encoding: WeightEncoding) -> Result<f64, NumberError> {
    match weight_encoding {
        WeightEncoding::Cost => number(field),
        WeightEncoding::Score => number(field).map(|score| -score),
        WeightEncoding::CostPair if is_kaldi_weight(field) => field.split(',').take(2).map(number).sum(),
        WeightEncoding::CostPair => number(field),
    }
}

/// Returns exp(−cost) as a decimal of 15 digits, or 0 for a cost above `MAX_FINITE_COST`. It returns `None` for NaN,
/// and for a weight too large for the limit on exponents.
pub fn weight_of_cost(cost: f64) -> Option<Number> {
    if cost.abs() > MAX_FINITE_COST || cost.is_nan() {
        return (cost > 0.0).then_some(Number::ZERO);
    }
    let decade = (-cost / LN_10).floor();
    // libm gives the same digits on every machine.
    let mantissa = libm::exp(libm::fma(-decade, LN_10, -cost) - decade * LN_10_REMAINDER);
    Some(Number::decimal((mantissa * 1e14).round() as i64, decade as i32 - 14))
}

/// Returns −ln(weight), even for a weight beyond the range of a double, or `None` if the weight is not positive.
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
