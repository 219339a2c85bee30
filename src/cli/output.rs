//! The options that say where and how to write an automaton.

use std::path::PathBuf;

use super::{Failure, console};
use crate::automaton::Automaton;
use crate::format::{self, OutputFormat};
use crate::report;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT", global = true)]
    output: Option<PathBuf>,
    /// The format to write [default: by OUT's extension (.json, .txt, .fst, .dot), else json]
    #[arg(long, value_name = "NAME", global = true)]
    to: Option<OutputFormat>,
    /// Where to write OpenFst's symbol table [default: OUT.syms]
    #[arg(long, value_name = "TABLE", global = true)]
    write_symbols: Option<PathBuf>,
}

impl OutputArgs {
    fn file(&self) -> Option<&PathBuf> {
        self.output.as_ref().filter(|path| path.as_os_str() != "-")
    }

    pub fn check(&self) -> Result<(), Failure> {
        Ok(self
            .file()
            .into_iter()
            .chain(&self.write_symbols)
            .try_for_each(|path| report::check_writable(path))?)
    }

    pub fn write(&self, automaton: &Automaton) -> Result<(), Failure> {
        let format =
            self.to.or_else(|| OutputFormat::of_extension(self.file()?)).unwrap_or(OutputFormat::Json);
        let written = format::write(automaton, format)?;
        written.notes.iter().for_each(|note| console::say("note", note));
        match self.file() {
            Some(path) => report::save(path, written.text.as_bytes())?,
            None => console::print(&written.text)?,
        }
        let beside = self.file().filter(|path| path.is_file()).map(|path| path.with_added_extension("syms"));
        match (written.symbol_table, self.write_symbols.clone().or(beside)) {
            (Some(table), Some(path)) => {
                report::save(&path, table.as_bytes())?;
                console::say("note", format!("the symbol table is in {}", path.display()));
            }
            (Some(_), None) => console::say("note", "--write-symbols TABLE saves the symbol table"),
            (None, _) => {}
        }
        Ok(())
    }
}
