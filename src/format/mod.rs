//! Reading and writing automata: one file per format, plus decoding and detection.
//!
//! To add a format, follow `format/pautomac.rs`, a reader of under 100 lines.
//!
//! 1. In a new module of `format/`, write a function from the text to an `Automaton`. Its errors name the line and the
//!    cause.
//! 2. Add a variant to `Format` in `format/options.rs`, and to `has_open_alphabet` there if the file names only the
//!    symbols that it uses. Give it a name there, and list it in `OF_FILES`.
//! 3. Recognise it in `format/detect.rs`, whose last message also lists the formats. Call it in `read_text` in
//!    `format/read.rs`. The compiler will not remind you of that, since every other format goes to the reader of
//!    OpenFst text.
//! 4. Add a test in `format/tests.rs`, a sample in `tests/fuzz/seeds/detected/`, and a section in `docs/formats.md`.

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
mod symbols;
mod table;
#[cfg(test)]
mod tests;
mod treba;
mod tree;
mod write;

pub use error::{ReadError, WriteError};
pub use examples::{EXAMPLE_PREFIX, EXAMPLES};
pub use json::{Disagreement, Fidelity, NAME as AUTOMATON_FORMAT};
pub use openfst::cost_of_weight;
pub use options::{AxisOrder, Dialect, Format, LabelKind, ReadOptions, Side};
pub use symbols::SymbolTable;
pub use write::{OutputFormat, write};

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::Encoding;
use sha2::{Digest, Sha256};

use crate::automaton::Automaton;
use error::{Fault, ReadCause};
use openfst::Paths;
use read::Parsed;

/// An automaton that was read, and what a result says of its file. As `Input<Source>` it may also be a command.
#[derive(Clone, Debug)]
pub struct Input<S = Arc<Automaton>> {
    pub source: S,
    pub name: String,
    pub format: Format,
    /// The dialect, if the file is AT&T text.
    pub dialect: Option<Dialect>,
    /// The arcs as they were written, if the file is AT&T text.
    pub paths: Option<Arc<Paths>>,
    /// The states that the user put in the place of the file's initial and final weights.
    pub initial_state: Option<usize>,
    pub final_state: Option<usize>,
    /// How far the automaton is from a command, if it was learned from one.
    pub disagreement: Option<Disagreement>,
    /// The hash of the file's bytes, in hexadecimal.
    pub sha256: String,
    /// What the user should know about how it was read.
    pub notes: Vec<String>,
}

impl<S> Input<S> {
    /// Describes a source that no file holds. Its name stands in for the bytes that are hashed.
    pub fn without_file(source: S, name: String, format: Format) -> Self {
        Self {
            source,
            sha256: hexadecimal(&Sha256::digest(&name)),
            name,
            format,
            dialect: None,
            paths: None,
            initial_state: None,
            final_state: None,
            disagreement: None,
            notes: Vec::new(),
        }
    }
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
        let sha256 = hexadecimal(&Sha256::digest(&bytes));
        let mut notes = Vec::new();
        let Parsed { automaton, format, written, disagreement } =
            read::read(bytes, options, &mut notes).map_err(|fault| fault.in_file(name))?;
        let (dialect, paths) = written.map(|(dialect, paths)| (dialect, Arc::new(paths))).unzip();
        let ReadOptions { initial_state, final_state, .. } = *options;
        Ok(Self {
            source: automaton,
            name: name.into(),
            format,
            dialect,
            paths,
            initial_state,
            final_state,
            disagreement,
            sha256,
            notes,
        })
    }
}

/// Writes a hash as the result document has it.
pub fn hexadecimal(hash: &[u8]) -> String {
    hash.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Returns the decoded text of a file that is no automaton, or of standard input for `-`. If the encoding had to be
/// guessed, a note says so.
pub fn load_text(
    path: &Path,
    encoding: Option<&'static Encoding>,
    notes: &mut Vec<String>,
) -> Result<String, ReadError> {
    let (name, mut guesses) = (path.to_string_lossy(), Vec::new());
    let text = decode::read_bytes(path).and_then(|bytes| decode::decode(&bytes, encoding, &mut guesses));
    if !guesses.is_empty() {
        notes.push(format!("{name} is no longer UTF-8, so the names of its symbols may be misread"));
    }
    text.map_err(|fault| fault.in_file(&name))
}

pub fn load_symbols(path: &Path, encoding: Option<&'static Encoding>) -> Result<SymbolTable, ReadError> {
    SymbolTable::parse(&load_text(path, encoding, &mut Vec::new())?)
        .map_err(|fault| fault.in_file(&path.to_string_lossy()))
}

fn example(name: &str) -> Result<&'static [u8], Fault> {
    EXAMPLES.iter().find(|example| example.name == name).map(|example| example.text.as_bytes()).ok_or_else(
        || {
            let names: Vec<_> = EXAMPLES.iter().map(|example| example.name).collect();
            ReadCause::of(format!("there is no such example; choose from {}", names.join(", "))).into()
        },
    )
}
