//! Numbers as the writers spell them.

use num_traits::{Float, ToPrimitive};

use super::error::WriteError;
use crate::automaton::{Automaton, Number, NumberError, State, Symbol};
use crate::text::quoted;

#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    /// Decimals, and `p/q` where there is none.
    Plain,
    /// The same with fractions in quotes, for JSON.
    QuotedFractions,
    /// The nearest double.
    Doubles,
}

/// Spells numbers as a format wants them, and counts those that it had to round.
pub struct Speller {
    spelling: Spelling,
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

    /// For a binary format.
    pub fn double(&mut self, weight: &Number) -> Result<f64, WriteError> {
        let double = nearest_double(weight)?;
        let (digits, exponent, sign) = double.integer_decode();
        self.rounded +=
            usize::from(Number::binary(i128::from(sign) * i128::from(digits), exponent.into()) != *weight);
        Ok(double)
    }

    pub fn spell(&mut self, weight: &Number) -> Result<String, WriteError> {
        if self.spelling == Spelling::Doubles {
            let text = format!("{:?}", nearest_double(weight)?);
            self.rounded += usize::from(text.parse().as_ref() != Ok(weight));
            return Ok(text);
        }
        let text = weight.to_string();
        // Algebra can outgrow the limits on reading, and such a file would be lost.
        if text.len() > 40 || text.contains('e') {
            text.parse::<Number>()?;
        }
        Ok(if self.spelling == Spelling::QuotedFractions && text.contains('/') {
            format!("\"{text}\"")
        } else {
            text
        })
    }

    pub fn list(&mut self, weights: &[Number], separator: &str) -> Result<String, WriteError> {
        let spelled: Result<Vec<_>, _> = weights.iter().map(|weight| self.spell(weight)).collect();
        Ok(format!("[{}]", spelled?.join(separator)))
    }

    /// The rows of the matrix of `symbol`, zeros included, each as a list.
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
