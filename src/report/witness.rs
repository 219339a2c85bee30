//! A word and its weight, as the result document has them.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use serde::{Deserialize, Serialize};

use super::Inputs;
use crate::automaton::Symbol;
use crate::format::{Input, cost_of_weight};
use crate::problem::{Problem, Weighed};
use crate::source::Source;

/// From this size on, the two halves of a fraction are written side by side.
const LONG_FRACTION_BITS: u64 = 20_000;

#[derive(Serialize, Deserialize)]
pub struct Amount {
    pub weight: Option<f64>,
    pub exact: String,
}

#[derive(Serialize, Deserialize)]
pub struct WordRecord {
    pub word: String,
    pub symbols: Vec<String>,
    #[serde(flatten)]
    pub value: Amount,
    /// −ln(weight), for automata read from costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<f64>,
    #[serde(flatten)]
    pub sides: Option<Sides>,
}

#[derive(Serialize, Deserialize)]
pub struct Sides {
    pub model: Amount,
    pub against: Amount,
    pub higher: String,
}

#[derive(Serialize, Deserialize)]
pub struct WitnessRecord {
    #[serde(flatten)]
    pub weighing: WordRecord,
    pub length: usize,
    /// Older documents lack it.
    #[serde(default)]
    pub has_path: bool,
    pub found_by: String,
    pub generation: Option<u64>,
}

impl From<&BigRational> for Amount {
    fn from(value: &BigRational) -> Self {
        let weight =
            value.to_f64().filter(|weight| weight.is_finite() && (*weight != 0.0 || value.is_zero()));
        if value.is_integer() || value.denom().bits() < LONG_FRACTION_BITS {
            return Self { weight, exact: value.to_string() };
        }
        let (numerator, denominator) =
            rayon::join(|| value.numer().to_string(), || value.denom().to_string());
        Self { weight, exact: format!("{numerator}/{denominator}") }
    }
}

/// `p/q` or an integer, of any size. It is not reduced, which would take long.
pub fn fraction(text: &str) -> Option<BigRational> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Some(BigRational::new_raw(numerator.parse().ok()?, denominator.parse().ok().filter(BigInt::is_positive)?))
}

impl Amount {
    /// `None` in a damaged document.
    pub fn value(&self) -> Option<BigRational> {
        fraction(&self.exact)
    }
}

impl WordRecord {
    pub fn new(input: &Input<Source>, word: &[Symbol], weight: &BigRational) -> Self {
        let alphabet = input.source.alphabet();
        Self {
            word: alphabet.spell(word),
            symbols: alphabet.names_of(word),
            value: weight.into(),
            cost: cost_of_weight(weight).filter(|_| input.format.has_costs()),
            sides: None,
        }
    }
}

/// Which side a difference of the model less the other automaton favours.
pub fn higher(difference: &BigRational) -> &'static str {
    match difference.numer().sign() {
        num_bigint::Sign::Plus => "model",
        num_bigint::Sign::Minus => "against",
        num_bigint::Sign::NoSign => "neither",
    }
}

impl WitnessRecord {
    pub fn new(row: &Weighed, problem: &Problem, inputs: &Inputs) -> Self {
        let word = problem.with_prefix(&row.word);
        let mut weighing = WordRecord::new(&inputs.model, &word, &problem.objective.reported(&row.weight));
        if let Some([model, against]) = &problem.sides(row) {
            weighing.cost = None;
            weighing.sides = Some(Sides {
                model: model.into(),
                against: against.into(),
                higher: higher(&row.weight).into(),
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
