//! Reading and writing automata: one file per format, plus decoding and detection.

mod array;
mod decode;
mod detect;
mod dot;
mod ends;
mod error;
mod examples;
mod foreign;
mod json;
mod lines;
mod matrix;
mod npz;
mod openfst;
mod options;
mod pautomac;
mod read;
mod sections;
mod speller;
mod splearn;
mod table;
#[cfg(test)]
mod tests;
mod treba;
mod tree;
mod write;

pub use error::{ReadError, WriteError};
pub use examples::{EXAMPLE_PREFIX, EXAMPLES};
pub use json::Fidelity;
pub use npz::AxisOrder;
pub use openfst::{Dialect, SymbolTable, cost_of_weight};
pub use options::{Format, LabelKind, ReadOptions, Side};
pub use write::{OutputFormat, write};

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::Encoding;
use sha2::{Digest, Sha256};

use crate::automaton::{Automaton, ModelError, Number, listed};
use crate::network::Network;
use error::{Fault, ReadCause};
use openfst::Paths;
use read::Parsed;

/// An automaton and where it came from.
#[derive(Clone, Debug)]
pub struct Input {
    /// For a command, one that has its alphabet and weighs every word 0.
    pub automaton: Arc<Automaton>,
    pub network: Option<Arc<Network>>,
    pub name: String,
    pub format: Format,
    /// For AT&T text.
    pub dialect: Option<Dialect>,
    pub paths: Option<Arc<Paths>>,
    /// The states that the user put in the place of the file's initial and final weights.
    pub initial_state: Option<usize>,
    pub final_state: Option<usize>,
    /// Of the file's bytes, in hexadecimal.
    pub sha256: String,
    /// What the user should know about how it was read.
    pub notes: Vec<String>,
}

impl Input {
    /// Reads a file, standard input for `-`, or `example:NAME`.
    pub fn load(path: &Path, options: &ReadOptions) -> Result<Self, ReadError> {
        let name = path.to_string_lossy();
        let bytes = match name.strip_prefix(EXAMPLE_PREFIX) {
            Some(wanted) => example(wanted).map(Cow::Borrowed),
            None => decode::read_bytes(path).map(Cow::Owned),
        };
        let name = if name == "-" { "standard input" } else { &name };
        Self::from_bytes(name, bytes.map_err(|fault| fault.in_file(name))?, options)
    }

    pub fn from_bytes(name: &str, bytes: Cow<[u8]>, options: &ReadOptions) -> Result<Self, ReadError> {
        let sha256 = digest(&bytes);
        let mut notes = Vec::new();
        let Parsed { automaton, format, written } =
            read::read(bytes, options, &mut notes).map_err(|fault| fault.in_file(name))?;
        let (dialect, paths) = written.map(|(dialect, paths)| (dialect, Arc::new(paths))).unzip();
        let ReadOptions { initial_state, final_state, .. } = *options;
        Ok(Self {
            automaton,
            network: None,
            name: name.into(),
            format,
            dialect,
            paths,
            initial_state,
            final_state,
            sha256,
            notes,
        })
    }

    pub fn of_network(network: Network) -> Result<Self, ModelError> {
        let zero =
            Automaton::new(network.alphabet().clone(), vec![Number::ZERO], vec![Number::ZERO], Vec::new())?;
        Ok(Self {
            automaton: zero.into(),
            name: network.command.clone(),
            sha256: digest(network.command.as_bytes()),
            network: Some(network.into()),
            format: Format::Command,
            dialect: None,
            paths: None,
            initial_state: None,
            final_state: None,
            notes: Vec::new(),
        })
    }

    /// A file that knows only the symbols of its own arcs learns those of `other`, if they have any in common
    /// or share a table. Words with them have no path there.
    pub fn learn_symbols(&mut self, other: &Self, shares_table: bool) -> Result<(), ModelError> {
        let missing = other.automaton.alphabet().missing_from(self.automaton.alphabet());
        let is_related = shares_table || missing.len() < other.automaton.symbols().len();
        if self.format.has_open_alphabet() && is_related && !missing.is_empty() {
            if !shares_table {
                self.notes.push(format!(
                    "no arc has {}, so words with that weigh 0 here",
                    listed(missing.iter().copied())
                ));
            }
            Arc::make_mut(&mut self.automaton).add_symbols(missing.into_iter().cloned().collect())?;
        }
        Ok(())
    }
}

fn digest(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The decoded text of a file that is no automaton, or of standard input for `-`.
pub fn load_text(path: &Path, encoding: Option<&'static Encoding>) -> Result<String, ReadError> {
    let text = decode::read_bytes(path).and_then(|bytes| decode::decode(&bytes, encoding, &mut Vec::new()));
    text.map_err(|fault| fault.in_file(&path.to_string_lossy()))
}

/// As `load_text`, for a file that wfamax wrote. If its encoding had to be guessed, a note says so.
pub fn load_stored(path: &Path, notes: &mut Vec<String>) -> Result<String, ReadError> {
    let (name, mut guesses) = (path.to_string_lossy(), Vec::new());
    let text = decode::read_bytes(path).and_then(|bytes| decode::decode(&bytes, None, &mut guesses));
    if !guesses.is_empty() {
        notes.push(format!("{name} is no longer UTF-8, so the names of its symbols may be misread"));
    }
    text.map_err(|fault| fault.in_file(&name))
}

pub fn load_symbols(path: &Path, encoding: Option<&'static Encoding>) -> Result<SymbolTable, ReadError> {
    SymbolTable::parse(&load_text(path, encoding)?).map_err(|fault| fault.in_file(&path.to_string_lossy()))
}

fn example(name: &str) -> Result<&'static [u8], Fault> {
    EXAMPLES.iter().find(|example| example.name == name).map(|example| example.text.as_bytes()).ok_or_else(
        || {
            let names: Vec<_> = EXAMPLES.iter().map(|example| example.name).collect();
            ReadCause::Unsupported(format!("there is no such example; choose from {}", names.join(", ")))
                .into()
        },
    )
}
