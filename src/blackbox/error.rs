//! What can go wrong with a command.

use std::time::Duration;

use crate::automaton::ModelError;

/// A failure of an external command, with what the user needs to find its reason.
#[derive(Clone, Debug, thiserror::Error)]
#[error(
    "the command {command} {cause}{}",
    if .stderr_tail.is_empty() { String::new() } else { format!("; its standard error ends: {}", .stderr_tail) }
)]
pub struct BlackBoxError {
    pub command: String,
    pub cause: CommandCause,
    /// The last lines of the command's standard error, which may be empty.
    pub stderr_tail: String,
}

/// The way in which a command failed. Each message continues a sentence that begins with the command.
#[derive(Clone, Debug, thiserror::Error)]
pub enum CommandCause {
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
    #[error("answered {answer} for the word {word}, which is no finite number")]
    NoNumber { answer: String, word: String },
    #[error("cannot use the cache {path}: {reason}")]
    Cache { path: String, reason: String },
}

impl From<ModelError> for CommandCause {
    fn from(error: ModelError) -> Self {
        Self::Alphabet(error.to_string())
    }
}
