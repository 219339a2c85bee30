//! Choosing a writer, and what the writers share.

use std::borrow::Cow;
use std::path::Path;

use num_traits::ToPrimitive;

use super::error::WriteError;
use super::openfst::{self, Layout};
use super::{dot, json, matrix, splearn};
use crate::automaton::{Automaton, Number, NumberError, State, Symbol};
use crate::text::{counted, quoted};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum OutputFormat {
    Json,
    Matrix,
    Splearn,
    Openfst,
    OpenfstAcceptor,
    Dot,
}

impl OutputFormat {
    pub fn is_openfst(self) -> bool {
        matches!(self, Self::Openfst | Self::OpenfstAcceptor)
    }

    pub fn of_extension(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "json" => Some(Self::Json),
            "txt" => Some(Self::Matrix),
            "fst" | "att" => Some(Self::Openfst),
            "dot" | "gv" => Some(Self::Dot),
            _ => None,
        }
    }
}

pub struct Written {
    pub text: String,
    /// For OpenFst, the table that its tools need to read the labels.
    pub symbol_table: Option<String>,
    /// What was rounded or renamed.
    pub notes: Vec<String>,
}

pub fn write(automaton: &Automaton, format: OutputFormat) -> Result<Written, WriteError> {
    let mut notes = Vec::new();
    let mut speller = Speller { format, rounded: 0 };
    let is_openfst = format.is_openfst();
    let automaton = match is_openfst {
        true => Cow::Borrowed(automaton),
        false => automaton.without_silent().map_err(WriteError::Silent)?,
    };
    let automaton = &*automaton;
    let text = match format {
        OutputFormat::Json => json::write(automaton, &mut speller)?,
        OutputFormat::Matrix => matrix::write(automaton, &mut speller)?,
        OutputFormat::Splearn => splearn::write(automaton, &mut speller, &mut notes)?,
        OutputFormat::Openfst => openfst::write(automaton, Layout::Transducer, &mut notes)?,
        OutputFormat::OpenfstAcceptor => openfst::write(automaton, Layout::Acceptor, &mut notes)?,
        OutputFormat::Dot => dot::write(automaton, &mut notes),
    };
    if speller.rounded > 0 {
        notes.push(format!(
            "splearn holds doubles, so {} had to be rounded",
            counted(speller.rounded, "weight")
        ));
    }
    Ok(Written { text, symbol_table: is_openfst.then(|| openfst::symbol_table(automaton)), notes })
}

/// Spells numbers as a format wants them, and counts those that it had to round.
pub struct Speller {
    format: OutputFormat,
    rounded: usize,
}

impl Speller {
    pub fn spell(&mut self, weight: &Number) -> Result<String, WriteError> {
        if self.format == OutputFormat::Splearn {
            let double = weight.to_rational().to_f64().filter(|double| double.is_finite());
            let text = format!(
                "{:?}",
                double.ok_or_else(|| NumberError::NotFinite(format!(
                    "as a double, {}",
                    quoted(&weight.to_string())
                )))?
            );
            self.rounded += usize::from(text.parse().as_ref() != Ok(weight));
            return Ok(text);
        }
        let text = weight.to_string();
        // Algebra can outgrow the limits on reading, and such a file would be lost.
        if text.len() > 40 || text.contains('e') {
            text.parse::<Number>()?;
        }
        Ok(if self.format == OutputFormat::Json && text.contains('/') { format!("\"{text}\"") } else { text })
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
