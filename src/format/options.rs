//! The formats, and what the user can say about how to read one.

use encoding_rs::Encoding;

use super::npz::AxisOrder;
use super::openfst::{Dialect, SymbolTable};

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    Json,
    Matrix,
    Splearn,
    Pautomac,
    Openfst,
    OpenfstAcceptor,
    Treba,
    Npz,
    /// No file, but a command that weighs words.
    Command,
}

impl Format {
    /// Whether files of this format hold −ln(weight).
    pub fn has_costs(self) -> bool {
        matches!(self, Self::Openfst | Self::OpenfstAcceptor)
    }

    /// Whether a file lists arcs, a line each.
    pub fn is_table(self) -> bool {
        self.has_costs() || self == Self::Treba
    }

    /// Whether a file knows only the symbols that its arcs have.
    pub fn has_open_alphabet(self) -> bool {
        self.is_table() || self == Self::Pautomac
    }
}

/// The side of a transducer that is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Input,
    Output,
}

/// Which column of a symbol table a file's labels are from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LabelKind {
    Names,
    Numbers,
}

#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Overrides detection.
    pub format: Option<Format>,
    /// Settles a detection that is ambiguous.
    pub if_ambiguous: Option<Format>,
    pub dialect: Option<Dialect>,
    pub side: Option<Side>,
    /// Whether another file is read with the same options, so that some may not be meant for this one.
    pub is_one_of_two: bool,
    pub symbols: Option<SymbolTable>,
    pub labels: Option<LabelKind>,
    /// The labels that mean epsilon, in the place of the dialect's.
    pub epsilons: Vec<String>,
    /// For the cores of a tensor train.
    pub axes: Option<AxisOrder>,
    pub initial_state: Option<usize>,
    pub final_state: Option<usize>,
    pub encoding: Option<&'static Encoding>,
}

impl ReadOptions {
    /// The flags that were given, and that only AT&T text has a use for.
    pub fn flags_for_labels(&self) -> Vec<&'static str> {
        let flags = [
            ("--dialect", self.dialect.is_some()),
            ("--side", self.side.is_some()),
            ("--symbols", self.symbols.is_some()),
            ("--epsilon", !self.epsilons.is_empty()),
        ];
        flags.into_iter().filter(|(_, is_given)| *is_given).map(|(flag, _)| flag).collect()
    }
}
