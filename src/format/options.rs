//! The formats, and what the user can say about how to read one.

use std::fmt;
use std::str::FromStr;

use encoding_rs::Encoding;

use super::symbols::SymbolTable;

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

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Dialect {
    /// OpenFst, pynini and OpenGrm
    Openfst,
    /// HFST, foma and pyfoma
    Hfst,
    /// k2, whose numbers are scores
    K2,
    /// Kaldi's lattices
    Kaldi,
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

/// The letters for the left rank, the size (the physical index) and the right rank, in the order of a core's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AxisOrder(pub(super) [u8; 3]);

impl FromStr for AxisOrder {
    type Err = &'static str;

    /// Physicists write `p` for the size.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let letters = <[u8; 3]>::try_from(text.to_ascii_lowercase().replace('p', "s").as_bytes()).ok();
        let order = letters.filter(|letters| b"lsr".iter().all(|letter| letters.contains(letter))).map(Self);
        order.ok_or(
            "must be the letters l (left rank), s (size) and r (right rank) in some order, such as lrs",
        )
    }
}

impl fmt::Display for AxisOrder {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        String::from_utf8_lossy(&self.0).fmt(formatter)
    }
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
