//! Requests and their answers, one batch at a time, and the check that the two stay in step.
//!
//! The protocol has no sequence numbers, so a list that the model's code prints by mistake looks like an answer. The
//! true answer is then left over, and is read as the next one. That shows as soon as the next batch has another size.
//! So a batch of another size that gets a fitting answer *verifies* all batches before it.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::CommandCause;
use super::answers::{Answers, BatchNumber, Freshness};
use super::cache::Cache;
use super::process::Process;
use super::protocol::{self, Greeting};
use super::repeats::SpotChecks;
use crate::automaton::{Number, Word};
use crate::budget::{Halt, lock};
use crate::eval::Wide;
use crate::text::quoted;

/// The word of a batch that is likeliest to show a fault if it is asked again.
#[derive(Clone)]
pub struct WordToRepeat {
    pub word: Word,
    /// Whether the batch had a longer word, to whose length a model may have padded this one.
    pub may_be_padded: bool,
}

impl WordToRepeat {
    /// Chooses the word whose answer is largest in size, among the shorter ones if the lengths differ.
    fn among(words: &[Word], numbers: &[Number]) -> Option<Self> {
        let longest = words.iter().map(Vec::len).max()?;
        let key = |(word, number): &(&Word, &Number)| (word.len() < longest, Wide::of_number(number).abs());
        let (word, _) = words.iter().zip(numbers).max_by_key(key)?;
        Some(Self { word: word.clone(), may_be_padded: word.len() < longest })
    }
}

/// A batch that has been sent, and whose answers are not yet collected.
struct PendingBatch {
    words: Vec<Word>,
    request: String,
    patience: Duration,
}

/// The latest run of batches that all had one size, which no batch of another size has verified yet.
struct UnverifiedBatches {
    size: usize,
    first_batch: BatchNumber,
    /// The offset at which the cache ended before these batches, if there was a cache.
    cache_end: Option<u64>,
}

/// The state of the conversation with a command. Only the holder of this may talk to the process, and at most one batch
/// is pending at a time.
pub struct Exchange {
    process: Arc<Process>,
    greeting: Arc<Greeting>,
    answers: Arc<Mutex<Answers>>,
    /// The cache that answers are appended to. It is `None` if there is none, or it is no longer added to.
    pub cache: Option<Cache>,
    /// Why the cache could not be written.
    pub cache_fault: Option<std::io::Error>,
    /// A batch stays here if its sender stops waiting.
    pending: Option<PendingBatch>,
    batches: BatchNumber,
    unverified: Option<UnverifiedBatches>,
    /// The word of the last batch to ask again. It is `None` if that batch only repeated earlier words.
    pub word_to_repeat: Option<WordToRepeat>,
    /// The word of the last batch and its answer, if that batch had only one.
    answered_alone: Option<(Word, Number)>,
    pub spot_checks: SpotChecks,
}

impl Exchange {
    pub fn new(process: Arc<Process>, greeting: Arc<Greeting>, answers: Arc<Mutex<Answers>>) -> Self {
        Self {
            process,
            greeting,
            answers,
            cache: None,
            cache_fault: None,
            pending: None,
            batches: 0,
            unverified: None,
            word_to_repeat: None,
            answered_alone: None,
            spot_checks: SpotChecks::default(),
        }
    }

    /// Returns the answer to the last batch, if that held `word` and no other.
    pub fn answer_given_alone(&self, word: &Word) -> Option<Number> {
        self.answered_alone.clone().filter(|(asked, _)| asked == word).map(|(_, answer)| answer)
    }

    /// Returns the number of words in the last batch that was answered.
    pub fn last_size(&self) -> Option<usize> {
        self.unverified.as_ref().map(|latest| latest.size)
    }

    /// Sends a batch without waiting for its answers. No batch may be pending, and `words` must not be empty.
    pub fn send(&mut self, words: Vec<Word>, patience: Duration) -> Result<(), CommandCause> {
        self.check_nothing_is_left(Duration::ZERO)?;
        let request = self.greeting.write_words(&words);
        self.process.send(request.clone());
        self.pending = Some(PendingBatch { words, request, patience });
        Ok(())
    }

    /// Gives up the pending confirmation, which a command that has ended will never answer.
    pub fn abandon(&mut self) {
        (self.pending, self.word_to_repeat) = (None, None);
    }

    /// Fails if a line comes within `wait`, although nothing is pending.
    pub fn check_nothing_is_left(&mut self, wait: Duration) -> Result<(), CommandCause> {
        match self.process.stray_line(wait)? {
            Some(line) => Err(self.explain(&line, CommandCause::Chatter(quoted(&line)))),
            None => Ok(()),
        }
    }

    /// Waits for the answers to the pending batch, if any, and records them. Returns `false` if `halt` ended the wait.
    pub fn collect(&mut self, halt: Halt) -> Result<bool, CommandCause> {
        let Some(PendingBatch { patience, .. }) = self.pending else { return Ok(true) };
        let Some(reply) = self.process.receive(patience, halt)? else { return Ok(false) };
        let PendingBatch { words, request, .. } = self.pending.take().expect("a batch is pending");
        let numbers = protocol::read_answers(&reply, &words, &self.greeting.alphabet);
        let numbers = numbers.map_err(|cause| self.explain(&reply, cause))?;
        if self.last_size() != Some(words.len()) {
            let cache_end = self.cache.as_ref().map(Cache::end);
            self.unverified =
                Some(UnverifiedBatches { size: words.len(), first_batch: self.batches, cache_end });
        }
        let mut answers = lock(&self.answers);
        let has_new_word = |freshness| words.iter().any(|word| answers.get(word, freshness).is_none());
        let extends_cache = has_new_word(Freshness::MayBeCached);
        self.word_to_repeat =
            WordToRepeat::among(&words, &numbers).filter(|_| has_new_word(Freshness::FromThisRun));
        self.answered_alone = (words.len() == 1).then(|| (words[0].clone(), numbers[0].clone()));
        answers.record(words, numbers, self.batches, &self.greeting.alphabet);
        self.batches += 1;
        // The answers of two models must not be mixed in one file.
        self.cache.take_if(|_| answers.cache_contradiction.is_some());
        drop(answers);
        if let Some(Err(error)) =
            self.cache.as_mut().filter(|_| extends_cache).map(|cache| cache.append(&request, &reply))
        {
            (self.cache, self.cache_fault) = (None, Some(error));
        }
        Ok(true)
    }

    /// Returns the cause to report for an unexpected line, which is `usual` unless the line could be the true answer to
    /// the previous batch. In that case the unverified answers are dropped, also from the cache.
    fn explain(&mut self, line: &str, usual: CommandCause) -> CommandCause {
        let Some(latest) =
            self.unverified.as_ref().filter(|latest| protocol::count_of_numbers(line) == Some(latest.size))
        else {
            return usual;
        };
        lock(&self.answers).retract_from(latest.first_batch);
        if let Some((cache, end)) = self.cache.as_mut().zip(latest.cache_end) {
            self.cache_fault = cache.truncate(end).err();
        }
        CommandCause::Leftover { line: quoted(line), words: latest.size }
    }
}
