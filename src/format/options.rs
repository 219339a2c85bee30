//! The input formats, and what the user can say about how to read a file. The readers import this module, and it
//! imports none of them.

use std::fmt;
use std::str::FromStr;

use encoding_rs::Encoding;

use super::symbols::SymbolTable;

/// The format that an automaton was read from. `docs/formats.md` describes each file format.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    /// wfamax's own JSON.
    Json,
    /// Arrays as numpy prints them, under the headings `q0`, `final` and `delta[a]`.
    Matrix,
    /// The JSON or YAML of scikit-splearn.
    Splearn,
    /// A model of the PAutomaC competition.
    Pautomac,
    /// AT&T text with an input and an output label on each arc.
    Openfst,
    /// AT&T text with one label on each arc.
    OpenfstAcceptor,
    /// treba's list of arcs, which holds probabilities.
    Treba,
    /// A numpy archive of matrices, or of the cores of a tensor train.
    Npz,
    /// The input is a command that weighs words, and not a file.
    Command,
    /// The input is a regular expression, and not a file.
    Regex,
}

impl Format {
    pub const OF_FILES: [Self; 8] = [
        Self::Json,
        Self::Matrix,
        Self::Splearn,
        Self::Pautomac,
        Self::Openfst,
        Self::OpenfstAcceptor,
        Self::Treba,
        Self::Npz,
    ];

    /// Returns the name by which the user chooses the format.
    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Matrix => "matrix",
            Self::Splearn => "splearn",
            Self::Pautomac => "pautomac",
            Self::Openfst => "openfst",
            Self::OpenfstAcceptor => "openfst-acceptor",
            Self::Treba => "treba",
            Self::Npz => "npz",
            Self::Command => "command",
            Self::Regex => "regex",
        }
    }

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

/// The family of tools that wrote a file of AT&T text. The families differ in the start state, the meaning of the
/// numbers and the names of epsilon; `openfst/dialect.rs` has the rules of each.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Dialect {
    /// The text of OpenFst, pynini and OpenGrm.
    Openfst,
    /// The text of HFST, foma and pyfoma.
    Hfst,
    /// The text of k2, whose numbers are scores: ln(weight).
    K2,
    /// The text of Kaldi's lattices, which have two costs on each arc.
    Kaldi,
}

/// Which of the two labels on a transducer's arcs is read as the symbol.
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

/// The order of the three axes of a tensor train's cores. It is always a permutation of the letters `l` (left rank),
/// `s` (size, or physical index) and `r` (right rank).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AxisOrder(pub(super) [u8; 3]);

impl FromStr for AxisOrder {
    type Err = &'static str;

    /// Parses three letters in either case. It takes `p` for `s`, since physicists call that axis the physical index.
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

/// The user's choices about how to read a file. By default, everything is detected from the content.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The format to read, which overrides detection.
    pub format: Option<Format>,
    /// The format to prefer when a table of arcs has several plausible readings.
    pub if_ambiguous: Option<Format>,
    /// The dialect of AT&T text, which overrides detection.
    pub dialect: Option<Dialect>,
    /// The side of a transducer to read. It is needed if the two labels of any arc differ.
    pub side: Option<Side>,
    /// Whether another file is read with the same options, so that some options may not be meant for this file.
    pub is_shared_with_other_file: bool,
    /// The table in which the labels of AT&T text are looked up.
    pub symbols: Option<SymbolTable>,
    /// Whether the labels are the names or the numbers of `symbols`; `None` leaves that to detection.
    pub labels: Option<LabelKind>,
    /// The labels that mean epsilon. If there are any, they replace the dialect's names for epsilon.
    pub epsilons: Vec<String>,
    /// The order of the axes of a tensor train's cores; `None` infers it from their shapes.
    pub axes: Option<AxisOrder>,
    /// The state that replaces the file's initial weights, with weight 1.
    pub initial_state: Option<usize>,
    /// The state that replaces the file's final weights, with weight 1.
    pub final_state: Option<usize>,
    /// The encoding of a text file. A byte-order mark in the file overrides it.
    pub encoding: Option<&'static Encoding>,
}

impl ReadOptions {
    /// Lists the given flags that apply only to AT&T text, so that a note can say when they had no effect.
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
