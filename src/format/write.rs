//! Writes an automaton in a chosen format, by calling that format's writer.

use std::borrow::Cow;
use std::path::Path;

use super::error::WriteError;
use super::openfst::{self, Layout};
use super::speller::{Speller, Spelling};
use super::{dot, json, matrix, npz, splearn};
use crate::automaton::Automaton;
use crate::text::counted;

/// A format that wfamax can write. Unlike `Format`, it has Graphviz DOT, and lacks PAutomaC and treba.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OutputFormat {
    Json,
    Matrix,
    Splearn,
    Openfst,
    OpenfstAcceptor,
    Dot,
    Npz,
}

impl OutputFormat {
    pub fn is_openfst(self) -> bool {
        matches!(self, Self::Openfst | Self::OpenfstAcceptor)
    }

    /// Returns the format that the extension of `path` stands for, in either case, if it is a known one.
    pub fn of_extension(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "json" => Some(Self::Json),
            "txt" => Some(Self::Matrix),
            "fst" | "att" => Some(Self::Openfst),
            "dot" | "gv" => Some(Self::Dot),
            "npz" => Some(Self::Npz),
            _ => None,
        }
    }
}

/// The content of an output file, held in memory, and what goes with it.
pub struct Written {
    pub bytes: Vec<u8>,
    /// The table that OpenFst's tools need to read the labels; `None` for other formats.
    pub symbol_table: Option<String>,
    /// Messages that tell the user what was rounded, renamed or dropped.
    pub notes: Vec<String>,
}

impl Written {
    /// Returns the bytes as text, which makes sense for every format but `Npz`.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into_owned()
    }
}

/// Renders `automaton` in `format`. Only OpenFst text keeps epsilon arcs; for other formats they are removed first.
pub fn write(automaton: &Automaton, format: OutputFormat) -> Result<Written, WriteError> {
    let mut notes = Vec::new();
    let mut speller = Speller::new(match format {
        OutputFormat::Json => Spelling::QuotedFractions,
        OutputFormat::Splearn => Spelling::Doubles,
        _ => Spelling::Plain,
    });
    let is_openfst = format.is_openfst();
    let automaton = match is_openfst {
        true => Cow::Borrowed(automaton),
        false => automaton.without_epsilon().map_err(WriteError::Epsilon)?,
    };
    let automaton = &*automaton;
    let bytes = match format {
        OutputFormat::Json => json::write(automaton, &mut speller)?.into(),
        OutputFormat::Matrix => matrix::write(automaton, &mut speller)?.into(),
        OutputFormat::Splearn => splearn::write(automaton, &mut speller, &mut notes)?.into(),
        OutputFormat::Openfst => openfst::write(automaton, Layout::Transducer, &mut notes)?.into(),
        OutputFormat::OpenfstAcceptor => openfst::write(automaton, Layout::Acceptor, &mut notes)?.into(),
        OutputFormat::Dot => dot::write(automaton, &mut notes).into(),
        OutputFormat::Npz => npz::write(automaton, &mut speller)?,
    };
    if automaton.tensor_shape().is_some() && format != OutputFormat::Json {
        notes.push(
            "only JSON keeps the shape of a tensor train; here, words that are no elements weigh 0".into(),
        );
    }
    if speller.rounded > 0 {
        notes.push(format!(
            "the format holds doubles, so {} had to be rounded",
            counted(speller.rounded, "weight")
        ));
    }
    Ok(Written { bytes, symbol_table: is_openfst.then(|| openfst::symbol_table(automaton)), notes })
}
