//! The options that say where and how to write an automaton.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::{Failure, console};
use crate::automaton::Automaton;
use crate::format::{self, OutputFormat};
use crate::program::report;

// The options for writing an automaton, shared by `convert`, `combine` and `generate`.
#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT", global = true)]
    output: Option<PathBuf>,
    /// The format to write [default: by OUT's extension (.json, .txt, .fst, .dot, .npz), else json]
    #[arg(long, value_name = "NAME", global = true)]
    to: Option<OutputFormat>,
    /// Where to write OpenFst's symbol table [default: OUT.syms]
    #[arg(long, value_name = "TABLE", global = true)]
    write_symbols: Option<PathBuf>,
}

/// A file that a subcommand reads, and what a message calls it, such as "the symbol table".
pub type NamedInput<'a> = (&'a Path, &'static str);

/// Fails now if `output` cannot be written, or if that would destroy one of `sources`.
pub fn check_destination(flag: &str, output: &Path, sources: &[NamedInput]) -> Result<(), Failure> {
    if let Some((_, what)) = sources.iter().find(|(source, _)| report::is_same_file(source, output)) {
        return Err(Failure::Usage(format!(
            "{flag} {} would overwrite {what}; choose another name",
            output.display()
        )));
    }
    Ok(report::check_writable(output)?)
}

impl OutputArgs {
    /// Returns the file to write, or `None` for standard output.
    fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| path.as_os_str() != "-")
    }

    fn format(&self) -> OutputFormat {
        self.to.or_else(|| OutputFormat::of_extension(self.file()?)).unwrap_or(OutputFormat::Json)
    }

    /// Returns where the symbol table goes, if the format has one. Without `--write-symbols` it goes beside the output,
    /// but only if that is a regular file.
    fn table_file(&self) -> Option<PathBuf> {
        let beside = self
            .file()
            .filter(|path| report::is_plain_file(path))
            .map(|path| path.with_added_extension("syms"));
        self.write_symbols.clone().or(beside).filter(|_| self.format().is_openfst())
    }

    /// Fails before any work is done if the automaton or its symbol table cannot be written, or would overwrite one of
    /// `sources` or each other.
    pub fn check(&self, sources: &[NamedInput]) -> Result<(), Failure> {
        if self.format() == OutputFormat::Npz && self.file().is_none() && std::io::stdout().is_terminal() {
            return Err(Failure::Usage("npz is binary; name a file with -o".into()));
        }
        self.file().map_or(Ok(()), |file| check_destination("-o", file, sources))?;
        let sources: Vec<_> =
            sources.iter().copied().chain(self.file().map(|file| (file, "the output"))).collect();
        self.table_file().map_or(Ok(()), |table| check_destination("--write-symbols", &table, &sources))
    }

    /// Writes the automaton, and its symbol table if the format has one and there is a place for it.
    pub fn write(&self, automaton: &Automaton) -> Result<(), Failure> {
        let written = format::write(automaton, self.format())?;
        written.notes.iter().for_each(|note| console::say("note", note));
        match self.file() {
            Some(path) => report::save(path, &written.bytes)?,
            None => console::print(written.bytes)?,
        }
        match (written.symbol_table, self.table_file()) {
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
