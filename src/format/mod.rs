//! Reading and writing automata: one file per format, plus decoding and detection.

mod array;
mod decode;
mod detect;
mod dot;
mod error;
mod examples;
mod json;
mod lines;
mod matrix;
mod openfst;
mod pautomac;
mod splearn;
#[cfg(test)]
mod tests;
mod treba;
mod tree;
mod write;

pub use error::{ReadError, WriteError};
pub use examples::{EXAMPLE_PREFIX, EXAMPLES};
pub use openfst::{SymbolTable, cost_of_weight};
pub use write::{OutputFormat, write};

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::Encoding;
use sha2::{Digest, Sha256};

use crate::automaton::Automaton;
use error::{Cause, Fault};
use openfst::Layout;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    Json,
    Matrix,
    Splearn,
    Pautomac,
    Openfst,
    OpenfstAcceptor,
    Treba,
}

impl Format {
    /// Whether files of this format hold −ln(weight).
    pub fn has_costs(self) -> bool {
        matches!(self, Self::Openfst | Self::OpenfstAcceptor)
    }
}

/// The side of a transducer that is read.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Side {
    Input,
    Output,
}

#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Overrides detection.
    pub format: Option<Format>,
    /// Settles a detection that is ambiguous.
    pub if_ambiguous: Option<Format>,
    pub side: Option<Side>,
    pub symbols: Option<SymbolTable>,
    pub encoding: Option<&'static Encoding>,
}

/// An automaton and where it came from.
#[derive(Clone, Debug)]
pub struct Input {
    pub automaton: Arc<Automaton>,
    pub name: String,
    pub format: Format,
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
        let sha256 = Sha256::digest(&bytes).iter().map(|byte| format!("{byte:02x}")).collect();
        let mut notes = Vec::new();
        let text = decode::decode(&bytes, options.encoding, &mut notes);
        drop(bytes);
        let (automaton, format) =
            text.and_then(|text| parse(&text, options, &mut notes)).map_err(|fault| fault.in_file(name))?;
        Ok(Self { automaton: Arc::new(automaton), name: name.into(), format, sha256, notes })
    }
}

/// The decoded text of a file that is no automaton, or of standard input for `-`.
pub fn load_text(path: &Path, encoding: Option<&'static Encoding>) -> Result<String, ReadError> {
    let text = decode::read_bytes(path).and_then(|bytes| decode::decode(&bytes, encoding, &mut Vec::new()));
    text.map_err(|fault| fault.in_file(&path.to_string_lossy()))
}

pub fn load_symbols(path: &Path, encoding: Option<&'static Encoding>) -> Result<SymbolTable, ReadError> {
    SymbolTable::parse(&load_text(path, encoding)?).map_err(|fault| fault.in_file(&path.to_string_lossy()))
}

fn example(name: &str) -> Result<&'static [u8], Fault> {
    EXAMPLES.iter().find(|example| example.name == name).map(|example| example.text.as_bytes()).ok_or_else(
        || {
            let names: Vec<_> = EXAMPLES.iter().map(|example| example.name).collect();
            Cause::Unsupported(format!("there is no such example; choose from {}", names.join(", "))).into()
        },
    )
}

fn parse(text: &str, options: &ReadOptions, notes: &mut Vec<String>) -> Result<(Automaton, Format), Fault> {
    if text.trim().is_empty() {
        return Err(Cause::Syntax("the file is empty; check the step that wrote it".into()).into());
    }
    let format = match options.format {
        // People say `openfst` for acceptors too, and most of those can be nothing else.
        Some(Format::Openfst) if matches!(detect::arc_table(text), Ok(Format::OpenfstAcceptor)) => {
            Format::OpenfstAcceptor
        }
        Some(format) => format,
        None => match (detect::detect(text), options.if_ambiguous) {
            (
                Err(Fault { cause: Cause::Ambiguous(_), .. }),
                Some(format @ (Format::Openfst | Format::OpenfstAcceptor | Format::Treba)),
            ) => format,
            (detected, _) => detected?,
        },
    };
    if let (Format::Openfst | Format::OpenfstAcceptor | Format::Treba, Some(line)) =
        (format, lines::title(text))
    {
        notes.push(format!("line {line} was taken for a title, and skipped"));
    }
    let yaml_start =
        || lines::numbered(text).find(|(_, line)| detect::starts_yaml(line)).map(|(number, _)| number);
    let automaton = match format {
        Format::Splearn if let Some(start) = yaml_start() => {
            let untitled = text.lines().enumerate().flat_map(|(index, line)| {
                [if index + 1 < start || lines::is_comment(line) { "" } else { line }, "\n"]
            });
            splearn::read(&tree::from_yaml(&untitled.collect::<String>().replace('\u{a0}', " "))?, notes)?
        }
        Format::Json | Format::Splearn => {
            let text = tree::without_remarks(text);
            let root = tree::from_json(&text)?;
            if format == Format::Splearn || splearn::is_splearn(&root) {
                return Ok((splearn::read(&root, notes)?, Format::Splearn));
            }
            json::read(&root)?
        }
        Format::Matrix => matrix::read(text)?,
        Format::Pautomac => pautomac::read(text)?,
        Format::Openfst => openfst::read(text, Layout::Transducer, options)?,
        Format::OpenfstAcceptor => openfst::read(text, Layout::Acceptor, options)?,
        Format::Treba => treba::read(text)?,
    };
    Ok((automaton, format))
}
