//! Formats weights for the writers, exactly where the format allows it and else as doubles.

use num_traits::{Float, ToPrimitive};

use super::error::WriteError;
use crate::automaton::{Automaton, State, Symbol};
use crate::number::{Number, NumberError};
use crate::text::quoted;

/// How a text format writes a weight.
#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    /// A weight is written exactly: as a decimal, or as `p/q` if no decimal equals it.
    Plain,
    /// A weight is written exactly, and `p/q` is put in quotes, since JSON has no such numbers.
    QuotedFractions,
    /// A weight is rounded to the nearest double.
    Doubles,
}

/// Spells numbers as a format wants them, and counts those that it had to round.
pub struct Speller {
    spelling: Spelling,
    /// How many of the weights written so far lost their exact value.
    pub rounded: usize,
}

fn nearest_double(weight: &Number) -> Result<f64, NumberError> {
    let double = weight.to_rational().to_f64().filter(|double| double.is_finite());
    double.ok_or_else(|| NumberError::NotFinite(format!("as a double, {}", quoted(&weight.to_string()))))
}

impl Speller {
    pub fn new(spelling: Spelling) -> Self {
        Self { spelling, rounded: 0 }
    }

    /// Returns the nearest double, for a binary format, and counts it as rounded unless it equals `weight` exactly.
    pub fn double(&mut self, weight: &Number) -> Result<f64, WriteError> {
        let double = nearest_double(weight)?;
        let (digits, exponent, sign) = double.integer_decode();
        self.rounded +=
            usize::from(Number::binary(i128::from(sign) * i128::from(digits), exponent.into()) != *weight);
        Ok(double)
    }

    /// Formats one weight, and refuses one that wfamax could not read back.
    pub fn spell(&mut self, weight: &Number) -> Result<String, WriteError> {
        if self.spelling == Spelling::Doubles {
            let text = format!("{:?}", nearest_double(weight)?);
            self.rounded += usize::from(text.parse().as_ref() != Ok(weight));
            return Ok(text);
        }
        let text = weight.to_string();
        // Operations on automata can make numbers beyond the limits on reading, and a file with one could never be
        // opened. Only a long number or one with an exponent needs the check.
        if text.len() > 40 || text.contains('e') {
            text.parse::<Number>()?;
        }
        Ok(if self.spelling == Spelling::QuotedFractions && text.contains('/') {
            format!("\"{text}\"")
        } else {
            text
        })
    }

    /// Formats `weights` as a list in square brackets.
    pub fn list(&mut self, weights: &[Number], separator: &str) -> Result<String, WriteError> {
        let spelled: Result<Vec<_>, _> = weights.iter().map(|weight| self.spell(weight)).collect();
        Ok(format!("[{}]", spelled?.join(separator)))
    }

    /// Formats each row of the matrix of `symbol` as a list, zeros included.
    pub fn rows(
        &mut self,
        automaton: &Automaton,
        symbol: Symbol,
        separator: &str,
    ) -> Result<Vec<String>, WriteError> {
        (0..automaton.states())
            .map(|state| {
                let mut row = vec![Number::ZERO; automaton.states()];
                for transition in &automaton.transitions()[automaton.row_on(State::at(state), symbol)] {
                    row[transition.target.index()] = transition.weight.clone();
                }
                self.list(&row, separator)
            })
            .collect()
    }
}
