//! The errors of the library interface.

use crate::automaton::ModelError;
use crate::format::{ReadError, WriteError};
use crate::problem::ProblemError;
use crate::solver::ConfigError;

/// Why the library could not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or text is no automaton.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// A word or an operation does not fit the automaton.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// An option is out of range, or the options do not go together.
    #[error(transparent)]
    Request(#[from] RequestError),
}

/// A request that cannot be met; its message names the cause.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct RequestError(Refusal);

#[derive(Debug, thiserror::Error)]
#[error(transparent)]
enum Refusal {
    Problem(ProblemError),
    Config(ConfigError),
    Write(WriteError),
}

impl From<ProblemError> for Error {
    fn from(error: ProblemError) -> Self {
        RequestError(Refusal::Problem(error)).into()
    }
}

impl From<ConfigError> for Error {
    fn from(error: ConfigError) -> Self {
        RequestError(Refusal::Config(error)).into()
    }
}

impl From<WriteError> for Error {
    fn from(error: WriteError) -> Self {
        RequestError(Refusal::Write(error)).into()
    }
}
