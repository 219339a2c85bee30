//! Where the weights of words come from: an automaton, or a command that is asked.

use std::sync::Arc;

use crate::automaton::{Alphabet, Automaton, ModelError, TensorShape, Word, listed};
use crate::blackbox::BlackBox;
use crate::format::{Format, Input};

/// Something that weighs words. An automaton can also be bounded and has paths; a command can only be asked.
#[derive(Clone, Debug)]
pub enum Source {
    Automaton(Arc<Automaton>),
    BlackBox(Arc<BlackBox>),
}

impl From<Arc<Automaton>> for Source {
    fn from(automaton: Arc<Automaton>) -> Self {
        Self::Automaton(automaton)
    }
}

impl From<Automaton> for Source {
    fn from(automaton: Automaton) -> Self {
        Self::Automaton(automaton.into())
    }
}

impl Source {
    pub fn automaton(&self) -> Option<&Arc<Automaton>> {
        if let Self::Automaton(automaton) = self { Some(automaton) } else { None }
    }

    pub fn black_box(&self) -> Option<&Arc<BlackBox>> {
        if let Self::BlackBox(command) = self { Some(command) } else { None }
    }

    pub fn alphabet(&self) -> &Alphabet {
        match self {
            Self::Automaton(automaton) => automaton.alphabet(),
            Self::BlackBox(command) => command.alphabet(),
        }
    }

    /// Returns `None` unless this is a tensor train.
    pub fn tensor_shape(&self) -> Option<&TensorShape> {
        self.automaton()?.tensor_shape()
    }

    /// Reads a word whose weight is wanted.
    pub fn parse_word(&self, text: &str) -> Result<Word, ModelError> {
        match self {
            Self::Automaton(automaton) => automaton.parse_word(text),
            Self::BlackBox(command) => command.alphabet().parse(text),
        }
    }

    /// Whether the two are one object, and not merely equal.
    pub fn is_same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Automaton(own), Self::Automaton(other)) => Arc::ptr_eq(own, other),
            (Self::BlackBox(own), Self::BlackBox(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }
}

impl From<Input> for Input<Source> {
    fn from(file: Input) -> Self {
        let Input {
            source,
            name,
            format,
            dialect,
            paths,
            initial_state,
            final_state,
            disagreement,
            sha256,
            notes,
        } = file;
        Self {
            source: source.into(),
            name,
            format,
            dialect,
            paths,
            initial_state,
            final_state,
            disagreement,
            sha256,
            notes,
        }
    }
}

impl Input<Source> {
    pub fn of_command(command: Arc<BlackBox>) -> Self {
        let name = command.command.clone().unwrap_or_default();
        Self::without_file(Source::BlackBox(command), name, Format::Command)
    }

    /// Adds the symbols of `other` to a file that knows only those of its own arcs, if the two have any in common or
    /// share a symbol table. Words with the new symbols have no path.
    pub fn learn_symbols(&mut self, other: &Self, shares_table: bool) -> Result<(), ModelError> {
        let Source::Automaton(automaton) = &mut self.source else { return Ok(()) };
        let missing = other.source.alphabet().missing_from(automaton.alphabet());
        let is_related = shares_table || missing.len() < other.source.alphabet().len();
        if self.format.has_open_alphabet() && is_related && !missing.is_empty() {
            if !shares_table {
                let names = listed(missing.iter().copied());
                self.notes.push(format!("no arc has {names}, so words with that weigh 0 here"));
            }
            Arc::make_mut(automaton).add_symbols(missing.into_iter().cloned().collect())?;
        }
        Ok(())
    }
}
