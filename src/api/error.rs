//! The errors of the library interface. Their messages name the library's own methods, and not the program's flags.

use std::fmt;
use std::sync::Arc;

use super::Solution;
use crate::automaton::ModelError;
use crate::blackbox::{BlackBoxError, FailureCause};
use crate::format::{ReadError, WriteError};
use crate::setting::{RequestError, Setting};

/// Why the library could not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or text is no automaton.
    #[error("{0}")]
    Read(ReadError),
    /// A word or an operation does not fit the automaton.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// An option is out of range, or the options do not go together.
    #[error(transparent)]
    Request(#[from] RequestError),
    /// A [`Weigher`](crate::Weigher) has returned an error, or something that is no weight.
    #[error(transparent)]
    Weigher(#[from] WeigherError),
}

/// The failure of a [`Weigher`](crate::Weigher). If that returned an error, it is the source of this one.
#[derive(Debug)]
pub struct WeigherError {
    message: String,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
    solution: Option<Box<Solution>>,
}

impl WeigherError {
    pub(super) fn new(fault: &BlackBoxError, solution: Option<Solution>) -> Self {
        let source =
            if let FailureCause::Failed(source) = &fault.cause { Some(source.clone()) } else { None };
        Self { message: fault.to_string(), source, solution: solution.map(Box::new) }
    }

    /// What a search had found before the failure. It is `None` for a failure while learning.
    pub fn solution(&self) -> Option<&Solution> {
        self.solution.as_deref()
    }
}

impl fmt::Display for WeigherError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for WeigherError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.source.as_deref()?)
    }
}

/// Spells a setting as the method that sets it.
pub fn as_method(setting: Setting, value: Option<&str>) -> String {
    let method = match setting {
        Setting::MinLength => return "the start of `lengths`".into(),
        Setting::MaxLength => return "the end of `lengths`".into(),
        Setting::Parameter(name) => return format!("the parameter `{name}`"),
        Setting::Words => return "a given word".into(),
        Setting::Method if value == Some("auto") => return "`Method::Auto`".into(),
        Setting::Method if value == Some("exhaustive") => return "`Method::Exhaustive`".into(),
        Setting::AnyLength => "any_length",
        Setting::Prefix => "prefix",
        Setting::Against => "against",
        Setting::Matching => "matching",
        Setting::NotMatching => "not_matching",
        Setting::Threshold => "threshold",
        Setting::Equals => "equals",
        Setting::Shortest => "shortest",
        Setting::EachLength => "each_length",
        Setting::Method => "method",
        Setting::Top => "top",
        Setting::Distinct => "distinct",
        Setting::Threads => "threads",
        Setting::Tolerance => "tolerance",
        Setting::Memory => "memory",
        Setting::Pace => "pace",
        Setting::Queries => "queries",
        Setting::Batch => "batch",
        Setting::Noise => "noise",
        Setting::States => "states",
        Setting::Format => "Reader::format",
        Setting::Dialect => "Reader::dialect",
        Setting::Side => "Reader::side",
        Setting::Symbols => "Reader::symbols",
        Setting::Labels => "Reader::labels",
        Setting::Epsilon => "Reader::epsilon",
        Setting::Axes => "Reader::axes",
        Setting::InitialState => "Reader::initial_state",
        Setting::FinalState => "Reader::final_state",
        Setting::Encoding => "Reader::encoding",
        Setting::Shard => "shard",
        Setting::BlockSize => "block size",
    };
    match value {
        None => format!("`{method}`"),
        Some(number) if number.parse::<f64>().is_ok() => format!("`{method}({number})`"),
        Some(name) => format!("`{method}({name:?})`"),
    }
}

impl fmt::Display for RequestError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message.spelled(as_method))
    }
}

impl std::error::Error for RequestError {}

impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message().spelled(as_method))
    }
}

impl std::error::Error for ReadError {}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        Self::Read(error)
    }
}

impl From<WriteError> for Error {
    fn from(error: WriteError) -> Self {
        RequestError { setting: None, message: error.to_string().into() }.into()
    }
}
