//! The options that say how to read a file.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use encoding_rs::Encoding;

use super::output::NamedInput;
use super::{Failure, console};
use crate::format::{self, AxisOrder, Dialect, Format, Input, LabelKind, ReadOptions, Side};
use crate::program::report::ReadFlags;
use crate::source::Source;

// The options for reading automata, shared by every subcommand that reads one.
#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct InputArgs {
    /// The format of FILE, where detection cannot tell
    #[arg(long, value_name = "NAME")]
    format: Option<Format>,
    /// The tool whose rules OpenFst-like text follows, where the file does not show it
    #[arg(long, value_name = "TOOL")]
    dialect: Option<Dialect>,
    /// The side of an OpenFst transducer to read
    #[arg(long)]
    side: Option<Side>,
    /// An OpenFst symbol table that names the labels
    #[arg(long, value_name = "TABLE")]
    symbols: Option<PathBuf>,
    /// Whether the labels are the table's names or its numbers, where both fit
    #[arg(long, value_name = "KIND", requires = "symbols")]
    labels: Option<LabelKind>,
    /// The label that means epsilon, in the place of the dialect's; may be repeated
    #[arg(long, value_name = "NAME", allow_negative_numbers = true)]
    epsilon: Vec<String>,
    /// The order of the axes of a tensor train's cores: l left rank, s size, r right rank; quimb's is lrs
    #[arg(long, value_name = "ORDER")]
    axes: Option<AxisOrder>,
    /// Start FILE's words in this state alone, with weight 1
    #[arg(long, value_name = "N")]
    initial_state: Option<usize>,
    /// End FILE's words in this state alone, with weight 1
    #[arg(long, value_name = "N")]
    final_state: Option<usize>,
    /// The code page of a file that is neither UTF-8 nor UTF-16, such as latin2 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("not a known encoding; try utf-8, windows-1252 or latin2")
}

/// Returns the notes that were made while `input` was read, each preceded by its name.
pub fn notes<S>(input: &Input<S>) -> impl Iterator<Item = String> {
    input.notes.iter().map(|note| format!("{}: {note}", input.name))
}

impl InputArgs {
    /// Returns the options for reading FILE. This loads the symbol table, if one is named.
    pub fn options(&self) -> Result<ReadOptions, Failure> {
        let symbols =
            self.symbols.as_ref().map(|path| format::load_symbols(path, self.encoding)).transpose()?;
        Ok(ReadOptions {
            format: self.format,
            if_ambiguous: None,
            dialect: self.dialect,
            side: self.side,
            is_shared_with_other_file: false,
            symbols,
            labels: self.labels,
            epsilons: self.epsilon.clone(),
            axes: self.axes,
            initial_state: self.initial_state,
            final_state: self.final_state,
            encoding: self.encoding,
        })
    }

    /// Returns the options for reading another file than FILE. That file has its own `format`, with `--format` used
    /// only to settle an ambiguity, and it keeps its own initial and final states.
    pub fn other_options(&self, format: Option<Format>) -> Result<ReadOptions, Failure> {
        Ok(ReadOptions {
            format,
            if_ambiguous: self.format,
            is_shared_with_other_file: true,
            initial_state: None,
            final_state: None,
            ..self.options()?
        })
    }

    /// Returns the options that were given, for a result to record. `other_format` is that of the second file.
    pub fn flags(&self, other_format: Option<Format>) -> ReadFlags {
        fn name(value: Option<impl ValueEnum>) -> Option<String> {
            Some(value?.to_possible_value()?.get_name().into())
        }
        let single = [
            ("format", name(self.format)),
            ("against-format", name(other_format)),
            ("dialect", name(self.dialect)),
            ("side", name(self.side)),
            ("symbols", self.symbols.as_ref().map(|path| path.to_string_lossy().into())),
            ("labels", name(self.labels)),
            ("axes", self.axes.map(|axes| axes.to_string())),
            ("initial-state", self.initial_state.map(|state| state.to_string())),
            ("final-state", self.final_state.map(|state| state.to_string())),
            ("encoding", self.encoding.map(|encoding| encoding.name().into())),
        ];
        let all = single
            .into_iter()
            .map(|(flag, value)| (flag, Vec::from_iter(value)))
            .chain([("epsilon", self.epsilon.clone())]);
        all.filter(|(_, values)| !values.is_empty()).map(|(flag, values)| (flag.into(), values)).collect()
    }

    /// Fails if an option that only applies to FILE was given. A run with a command in the place of FILE calls this.
    pub fn refuse_file_options(&self) -> Result<(), Failure> {
        match self.format.is_some() || self.initial_state.or(self.final_state).is_some() {
            true => Err(Failure::Usage(
                "--format, --initial-state and --final-state are for FILE, not for a command".into(),
            )),
            false => Ok(()),
        }
    }

    /// Returns all files that are read: those of the `automata`, and the symbol table.
    pub fn sources<'a>(&'a self, automata: impl IntoIterator<Item = &'a Path>) -> Vec<NamedInput<'a>> {
        let automata = automata.into_iter().map(|path| (path, "the automaton"));
        automata.chain(self.symbols.as_deref().map(|path| (path, "the symbol table"))).collect()
    }

    /// Reads one automaton, and prints the notes on it.
    pub fn load(&self, path: &Path) -> Result<Input, Failure> {
        Ok(Input::load(path, &self.options()?).inspect(say_notes)?)
    }

    /// Reads two automata and gives them one alphabet, as far as their formats allow. The caller prints their notes.
    pub fn load_pair(
        &self,
        path: &Path,
        other: &Path,
        other_format: Option<Format>,
    ) -> Result<[Input<Source>; 2], Failure> {
        let is_shared_with_other_file = self.format != Some(Format::Openfst);
        let mut first: Input<Source> =
            Input::load(path, &ReadOptions { is_shared_with_other_file, ..self.options()? })?.into();
        let mut second: Input<Source> = Input::load(other, &self.other_options(other_format)?)?.into();
        let shares_table = self.symbols.is_some() && first.format.has_costs() && second.format.has_costs();
        first.learn_symbols(&second, shares_table)?;
        second.learn_symbols(&first, shares_table)?;
        if self.initial_state.or(self.final_state).is_some() {
            second.notes.push(
                "it keeps its own initial and final states; `wfamax convert` can change them first".into(),
            );
        }
        Ok([first, second])
    }
}

pub fn say_notes<S>(input: &Input<S>) {
    notes(input).for_each(|note| console::say("note", note));
}
