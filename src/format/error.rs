//! Why a file cannot be read or written.

use crate::automaton::ModelError;
use crate::number::NumberError;
use crate::setting::{Message, Setting, message};
use crate::text::printable;

/// What is wrong with an input, without the file or the line where it was found.
#[derive(Debug)]
pub enum ReadCause {
    Number(NumberError),
    Model(ModelError),
    Io(std::io::Error),
    /// The text breaks the rules of its format, has two plausible readings, or is of a kind that is not read.
    Described(Message),
}

impl ReadCause {
    pub fn of(message: impl Into<Message>) -> Self {
        Self::Described(message.into())
    }
}

impl From<NumberError> for ReadCause {
    fn from(error: NumberError) -> Self {
        Self::Number(error)
    }
}

impl From<ModelError> for ReadCause {
    fn from(error: ModelError) -> Self {
        Self::Model(error)
    }
}

impl From<std::io::Error> for ReadCause {
    fn from(error: std::io::Error) -> Self {
        Self::Io(error)
    }
}

/// The error of the readers: a cause and its line. They do not know the file's name, which `in_file` adds.
#[derive(Debug)]
pub struct Fault {
    /// The line, counted from 1, if the cause lies on one.
    pub line: Option<usize>,
    pub cause: ReadCause,
}

impl Fault {
    pub fn syntax(line: usize, message: impl Into<Message>) -> Self {
        Self { line: Some(line), cause: ReadCause::of(message) }
    }

    /// Makes the public error by adding the file's name, with its unprintable characters escaped.
    pub fn in_file(self, name: &str) -> ReadError {
        ReadError { name: printable(name), fault: self }
    }
}

impl<C: Into<ReadCause>> From<C> for Fault {
    fn from(cause: C) -> Self {
        Self { line: None, cause: cause.into() }
    }
}

/// Turns the error of a `Result` into a `Fault` on a given line, counted from 1.
pub trait AtLine<T> {
    fn at_line(self, line: usize) -> Result<T, Fault>;
}

impl<T, C: Into<ReadCause>> AtLine<T> for Result<T, C> {
    fn at_line(self, line: usize) -> Result<T, Fault> {
        self.map_err(|cause| Fault { line: Some(line), cause: cause.into() })
    }
}

/// Why an automaton cannot be read: the file, the line where there is one, the cause and the remedy.
#[derive(Debug)]
pub struct ReadError {
    name: String,
    fault: Fault,
}

impl ReadError {
    /// Returns the line of the fault, counted from 1, if it lies on one.
    pub fn line(&self) -> Option<usize> {
        self.fault.line
    }

    /// Returns the option of the reader that would help, if one would.
    pub fn setting(&self) -> Option<Setting> {
        self.message().first_setting()
    }

    pub(crate) fn message(&self) -> Message {
        let line = self.fault.line.map_or(String::new(), |line| format!("line {line}: "));
        let cause = match &self.fault.cause {
            ReadCause::Number(error) => error.to_string().into(),
            ReadCause::Model(error) => error.to_string().into(),
            ReadCause::Io(error) => format!("cannot be read: {error}").into(),
            ReadCause::Described(message) => message.clone(),
        };
        message![format!("{}: {line}", self.name), cause]
    }
}

/// Why an automaton cannot be written in the chosen format.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    /// The format writes matrices in full, and they would pass the limit on entries.
    #[error("{0}; write JSON instead")]
    TooLarge(#[from] ModelError),
    /// The format has no epsilon arcs, and removing them would pass a limit.
    #[error("{0}; write OpenFst text instead, which keeps them")]
    Epsilon(ModelError),
    /// A weight is beyond the limits on reading numbers, or too large for a double.
    #[error("the result could not be read again: {0}")]
    Unreadable(#[from] NumberError),
    #[error("OpenFst stores -ln(weight), so it cannot hold the negative weight {0}; write JSON instead")]
    NegativeWeight(String),
    #[error("{format} cannot hold the symbol {symbol}; write JSON instead")]
    Symbol { format: &'static str, symbol: String },
}
