//! What can go wrong with a black box.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use crate::automaton::ModelError;

/// A failure of a black box, with what the user needs to find its reason.
#[derive(Clone, Debug, thiserror::Error)]
#[error(
    "{subject} {cause}{}",
    if .stderr_tail.is_empty() { String::new() } else { format!("; its standard error ends: {}", .stderr_tail) }
)]
pub struct BlackBoxError {
    /// What has failed, such as "the weigher".
    pub subject: String,
    pub cause: FailureCause,
    /// The last lines of a command's standard error, which may be empty.
    pub stderr_tail: String,
}

/// The way in which a black box failed. Each message continues a sentence that begins with its subject. Most can
/// only happen to a command.
#[derive(Clone, Debug, thiserror::Error)]
pub enum FailureCause {
    #[error("failed: {0}")]
    Failed(Arc<dyn Error + Send + Sync>),
    #[error("gave {answers} weights for {words} words")]
    WrongCount { answers: usize, words: usize },
    #[error("cannot be started: {0}")]
    Missing(String),
    #[error("said nothing for {}; it must flush each line and never prompt, and --patience allows it longer", humantime::format_duration(*.0))]
    Silent(Duration),
    #[error("had not answered when the time ran out or a signal came; it must flush each line")]
    Unfinished,
    #[error(
        "asked for input on the terminal, which a command cannot have; make it run without a prompt, as ssh does \
         with a known host and a key"
    )]
    Prompts,
    #[error("stopped answering ({0})")]
    Dead(String),
    #[error(
        "began with {0}, not with {{\"alphabet\": [\"a\", \"b\"]}}; other output belongs on standard error"
    )]
    NoGreeting(String),
    #[error(
        "wrote a line that is not UTF-8; have it write UTF-8, or escape all but ASCII, as Python's json.dumps does"
    )]
    Encoding,
    #[error("named an alphabet that will not do: {0}")]
    Alphabet(String),
    #[error("wrote {0}, which is no answer; other output belongs on standard error")]
    Chatter(String),
    #[error(
        "wrote one line too many: a batch of {words} got a second list of as many numbers, {line}, so its latest \
         answers were dropped; each request needs one list with a number for each word, and other output belongs on \
         standard error"
    )]
    Leftover { line: String, words: usize },
    #[error("gave {answers} answers for {words} words; other output belongs on standard error")]
    Count { answers: usize, words: usize },
    #[error("answered {answer} for the word {word}, which is no finite number; -Infinity rules a word out")]
    NoNumber { answer: String, word: String },
    #[error(
        "ruled out the word {0}, but an automaton gives every word a weight; to learn one, answer with a number"
    )]
    RuledOut(String),
    #[error("ruled out every word that it was asked about; --from takes a file with a word that it allows")]
    AllRuledOut,
    #[error("cannot use the cache {path}: {reason}")]
    Cache { path: String, reason: String },
}

impl From<ModelError> for FailureCause {
    fn from(error: ModelError) -> Self {
        Self::Alphabet(error.to_string())
    }
}

impl From<Box<dyn Error + Send + Sync>> for FailureCause {
    /// Takes the error of a `Weigher`, which a command has made of a cause.
    fn from(error: Box<dyn Error + Send + Sync>) -> Self {
        error.downcast().map_or_else(|other| Self::Failed(other.into()), |own| *own)
    }
}
