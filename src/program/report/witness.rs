//! A word and its weight, as the result document has them.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use serde::{Deserialize, Serialize};

use super::Inputs;
use crate::automaton::Symbol;
use crate::format::{Input, cost_of_weight};
use crate::number::{DOUBLE_DIGITS, LazyFraction, Number, Rounding, Wide, rounded};
use crate::problem::{Problem, Quantity, Weighed};
use crate::source::Source;

/// Once a denominator has this many bits, it and the numerator are converted to decimal in parallel.
const LONG_FRACTION_BITS: u64 = 20_000;

/// A weight in the two forms that the result document gives.
#[derive(Serialize, Deserialize)]
pub struct Amount {
    /// The nearest double, or `None` if the weight is too large or too small for one.
    pub weight: Option<f64>,
    /// The exact weight, as `p/q` or an integer, unless the fractions are left out.
    pub exact: Option<String>,
    /// In the place of a fraction, the nearest decimal of 17 digits. Unlike a double, it can have any size.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decimal: Option<String>,
}

/// A word and its weight, as `eval --json` prints it and as every witness begins.
#[derive(Serialize, Deserialize)]
pub struct WordRecord {
    pub word: String,
    pub symbols: Vec<String>,
    #[serde(flatten)]
    pub value: Amount,
    /// The cost, −ln(weight), if the automaton was read from costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<f64>,
    /// The weight with its sign, if `value` is its absolute value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub signed: Option<Amount>,
    #[serde(flatten)]
    pub sides: Option<Sides>,
}

/// The two weights of which a distance is the absolute difference.
#[derive(Serialize, Deserialize)]
pub struct Sides {
    pub model: Amount,
    pub against: Amount,
    /// Which weight is higher: `model`, `against` or `neither`.
    pub higher: String,
}

/// A word of a result, with its weight and how it was found. The word and its length include the prefix.
#[derive(Serialize, Deserialize)]
pub struct WitnessRecord {
    #[serde(flatten)]
    pub weighing: WordRecord,
    pub length: usize,
    /// This is false if the weight is 0 because no path spells the word. A stored result may lack the field.
    #[serde(default)]
    pub has_path: bool,
    pub found_by: String,
    pub generation: Option<u64>,
}

/// How the exact weights of a result are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    Fractions,
    Decimals,
}

fn fraction_text(value: &BigRational) -> String {
    if value.is_integer() || value.denom().bits() < LONG_FRACTION_BITS {
        return value.to_string();
    }
    let (numerator, denominator) = rayon::join(|| value.numer().to_string(), || value.denom().to_string());
    format!("{numerator}/{denominator}")
}

/// Parses `p/q` with a positive `q`, or an integer, of any size. The result is not reduced, which would take long.
pub fn fraction(text: &str) -> Option<BigRational> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Some(BigRational::new_raw(numerator.parse().ok()?, denominator.parse().ok().filter(BigInt::is_positive)?))
}

impl Amount {
    pub fn new(value: &LazyFraction, notation: Notation) -> Self {
        let nearest = value.rounded_by(|value| value.to_f64().filter(|weight| weight.is_finite()));
        Self {
            weight: nearest.filter(|weight| *weight != 0.0 || value.near.is_zero()),
            exact: (notation == Notation::Fractions).then(|| fraction_text(&value.to_rational())),
            decimal: (notation == Notation::Decimals)
                .then(|| rounded(value, DOUBLE_DIGITS, Rounding::Nearest)),
        }
    }

    /// Returns the exact weight, or `None` if the document holds no fraction here.
    pub fn value(&self) -> Option<LazyFraction> {
        Some(fraction(self.exact.as_ref()?)?.into())
    }

    /// Returns the exact weight, or else its decimal.
    pub fn value_as_written(&self) -> Option<LazyFraction> {
        self.value().or_else(|| Some((&self.decimal.as_ref()?.parse::<Number>().ok()?).into()))
    }
}

impl WordRecord {
    pub fn new(input: &Input<Source>, word: &[Symbol], weight: &LazyFraction, notation: Notation) -> Self {
        let alphabet = input.source.alphabet();
        Self {
            word: alphabet.spell(word),
            symbols: alphabet.names_of(word),
            value: Amount::new(weight, notation),
            cost: input.format.has_costs().then(|| weight.rounded_by(cost_of_weight)).flatten(),
            signed: None,
            sides: None,
        }
    }
}

/// Names the input with the higher weight, given the model's weight minus that of the other input.
pub fn higher(difference: Wide) -> &'static str {
    match difference.cmp(&Wide::ZERO) {
        Ordering::Greater => "model",
        Ordering::Less => "against",
        Ordering::Equal => "neither",
    }
}

impl WitnessRecord {
    pub fn new(row: &Weighed, problem: &Problem, inputs: &Inputs, notation: Notation) -> Self {
        let word = problem.with_prefix(&row.word);
        let mut weighing =
            WordRecord::new(&inputs.model, &word, &problem.objective.reported(&row.weight), notation);
        weighing.signed =
            (problem.quantity() == Quantity::AbsoluteWeight).then(|| Amount::new(&row.weight, notation));
        if let Some([model, against]) = &problem.sides(row) {
            weighing.cost = None;
            weighing.sides = Some(Sides {
                model: Amount::new(model, notation),
                against: Amount::new(against, notation),
                higher: higher(row.weight.near).into(),
            });
        }
        Self {
            weighing,
            length: word.len(),
            has_path: problem.has_path(row),
            found_by: row.origin.finder.name().into(),
            generation: row.origin.generation,
        }
    }
}
