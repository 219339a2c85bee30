//! The options that say how to read a file.

use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::{Failure, console};
use crate::format::{self, Format, Input, ReadOptions, Side};

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct InputArgs {
    /// The format of FILE, where detection cannot tell
    #[arg(long, value_name = "NAME")]
    format: Option<Format>,
    /// The side of an OpenFst transducer to read
    #[arg(long)]
    side: Option<Side>,
    /// An OpenFst symbol table that names the labels
    #[arg(long, value_name = "TABLE")]
    symbols: Option<PathBuf>,
    /// The code page of a file that is neither UTF-8 nor UTF-16, such as latin2 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("not a known encoding; try utf-8, windows-1252 or latin2")
}

pub fn notes(input: &Input) -> impl Iterator<Item = String> {
    input.notes.iter().map(|note| format!("{}: {note}", input.name))
}

impl InputArgs {
    pub fn options(&self) -> Result<ReadOptions, Failure> {
        let symbols =
            self.symbols.as_ref().map(|path| format::load_symbols(path, self.encoding)).transpose()?;
        Ok(ReadOptions {
            format: self.format,
            if_ambiguous: None,
            side: self.side,
            symbols,
            encoding: self.encoding,
        })
    }

    /// For a second file, which has a format of its own.
    pub fn other_options(&self, format: Option<Format>) -> Result<ReadOptions, Failure> {
        Ok(ReadOptions { format, if_ambiguous: self.format, ..self.options()? })
    }

    pub fn load(&self, path: &Path) -> Result<Input, Failure> {
        load_noting(path, &self.options()?)
    }
}

pub fn load_noting(path: &Path, options: &ReadOptions) -> Result<Input, Failure> {
    let input = Input::load(path, options)?;
    notes(&input).for_each(|note| console::say("note", note));
    Ok(input)
}
