//! The errors of the library interface. Their messages name the library's own methods, and not the program's flags.

use std::fmt;

use crate::automaton::ModelError;
use crate::format::{ReadError, WriteError};
use crate::problem::ProblemError;
use crate::solver::ConfigError;

/// Each flag that the refusal of a `Search` can name, and what stands for it in the library. No flag comes before a
/// longer one that starts with it.
const METHODS: [(&str, &str); 14] = [
    ("--min-length", "the start of `lengths`"),
    ("-k any", "`any_length`"),
    ("-k", "the end of `lengths`"),
    ("--method auto", "`Method::Auto`"),
    ("--prefix", "`prefix`"),
    ("--against", "`against`"),
    ("--equals", "`equals`"),
    ("--threshold", "`threshold`"),
    ("--shortest", "`shortest`"),
    ("--each-length", "`each_length`"),
    ("--matching", "`matching`"),
    ("--not-matching", "`not_matching`"),
    ("--top", "`top`"),
    ("--threads", "`threads`"),
];

/// Why the library could not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or text is no automaton.
    #[error("{0}{remedy}", remedy = conversion_remedy(.0))]
    Read(ReadError),
    /// A word or an operation does not fit the automaton.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// An option is out of range, or the options do not go together.
    #[error(transparent)]
    Request(#[from] RequestError),
}

/// The library has no options for reading, so a file that needs one must go through the program once.
fn conversion_remedy(error: &ReadError) -> &'static str {
    let names_option = error.to_string().split([' ', '(']).any(|word| word.starts_with("--"));
    if names_option {
        "; the program has those options, and `wfamax convert` writes JSON that needs none"
    } else {
        ""
    }
}

/// A request that cannot be met; its message names the cause.
#[derive(Debug)]
pub struct RequestError(Refusal);

impl std::error::Error for RequestError {}

impl fmt::Display for RequestError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        // What stands between backticks is quoted from the caller, and stays as it is.
        let in_methods = |text: &str| {
            METHODS.iter().fold(text.to_string(), |text, (flag, method)| text.replace(flag, method))
        };
        let message = self.0.to_string();
        let pieces = message.split('`').zip([true, false].into_iter().cycle());
        let pieces: Vec<_> =
            pieces.map(|(text, is_own)| if is_own { in_methods(text) } else { text.into() }).collect();
        formatter.write_str(&pieces.join("`"))
    }
}

/// Why a search cannot be prepared or a result written, in the words of the program.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub enum Refusal {
    Read(#[from] ReadError),
    Problem(#[from] ProblemError),
    Config(#[from] ConfigError),
    Write(#[from] WriteError),
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        Self::Read(error)
    }
}

impl From<ProblemError> for Error {
    fn from(error: ProblemError) -> Self {
        RequestError(error.into()).into()
    }
}

impl From<ConfigError> for Error {
    fn from(error: ConfigError) -> Self {
        RequestError(error.into()).into()
    }
}

impl From<WriteError> for Error {
    fn from(error: WriteError) -> Self {
        RequestError(error.into()).into()
    }
}
