//! An external command as a `Weigher`.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use super::process::Process;
use super::protocol::{self, Greeting};
use super::{FailureCause, Reply, Weigher, Weight, WordBatch};
use crate::budget::Halt;
use crate::text::quoted;

/// A running command that has named its alphabet.
pub struct Command {
    process: Arc<Process>,
    greeting: Greeting,
    /// How long the command may take over one line.
    patience: Duration,
    /// Whether a request has been sent whose answer has not come yet.
    is_awaited: bool,
    /// The number of words in the last batch that was answered.
    last_size: Option<usize>,
}

/// Returns the cause to report for an unexpected line. That is `usual`, unless the line could be the true answer to the
/// last batch, of `last_size` words, whose place a stray line has taken.
pub fn cause_of_line(line: &str, last_size: Option<usize>, usual: FailureCause) -> FailureCause {
    match last_size.filter(|size| protocol::count_of_numbers(line) == Some(*size)) {
        Some(words) => FailureCause::Leftover { line: quoted(line), words },
        None => usual,
    }
}

impl Command {
    /// Waits for the greeting of a process that has just started.
    pub fn greeted_by(process: Arc<Process>, patience: Duration, halt: Halt) -> Result<Self, FailureCause> {
        let greeting = Greeting::read(&process.receive(patience, halt)?.ok_or(FailureCause::Unfinished)?)?;
        Ok(Self { process, greeting, patience, is_awaited: false, last_size: None })
    }

    /// Fails with `FailureCause::Unfinished` if the batch's `halt` ends the wait. The next call must then have the same
    /// words, and goes on waiting for them.
    fn answers(&mut self, batch: &WordBatch) -> Result<Vec<Reply>, FailureCause> {
        if !self.is_awaited {
            if let Some(line) = self.process.unread_line()? {
                return Err(cause_of_line(&line, self.last_size, FailureCause::Chatter(quoted(&line))));
            }
            self.process.send(self.greeting.write_words(batch.words));
            self.is_awaited = true;
        }
        // The first batch could not be sized by the command's speed, so it gets the patience once for every two words.
        let factor = if self.last_size.is_none() { batch.words.len().div_ceil(2) as u32 } else { 1 };
        let reply = self.process.receive(self.patience.saturating_mul(factor), batch.halt)?;
        let reply = reply.ok_or(FailureCause::Unfinished)?;
        self.is_awaited = false;
        let replies = protocol::read_answers(&reply, batch.words, batch.alphabet)
            .map_err(|cause| cause_of_line(&reply, self.last_size, cause))?;
        self.last_size = Some(replies.len());
        Ok(replies)
    }
}

impl Weigher for Command {
    fn alphabet(&self) -> Vec<String> {
        self.greeting.alphabet.names().into()
    }

    fn weigh(&mut self, batch: &WordBatch) -> Result<Vec<Weight>, Box<dyn Error + Send + Sync>> {
        Ok(self.answers(batch)?.into_iter().map(|number| Weight(Ok(number))).collect())
    }
}
