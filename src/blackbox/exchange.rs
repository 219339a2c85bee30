//! Requests and their answers, one batch at a time, and the check that the two stay in step.
//!
//! A command's protocol has no sequence replies, so a list that the model's code prints by mistake looks like an
//! answer. The true answer is then left over, and is read as the next one. That shows as soon as the next batch has
//! another size. So a batch of another size that gets a fitting answer *verifies* all batches before it. Where every
//! batch has one word, `repeats` verifies them by their answers instead.

use std::sync::{Arc, Mutex};

use super::answers::{Answers, BatchNumber, Freshness};
use super::cache::{self, Cache};
use super::repeats::SpotChecks;
use super::{FailureCause, Reply, SharedWeigher, Weight, WordBatch};
use crate::automaton::{Alphabet, Word};
use crate::budget::{Halt, lock};
use crate::number::Wide;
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
    fn among(words: &[Word], replies: &[Reply]) -> Option<Self> {
        let longest = words.iter().map(Vec::len).max()?;
        let key = |(word, number): &(&Word, &Reply)| (word.len() < longest, number.near().map(Wide::abs));
        let (word, _) = words.iter().zip(replies).max_by_key(key)?;
        Some(Self { word: word.clone(), may_be_padded: word.len() < longest })
    }
}

/// The latest run of batches that all had one size, which nothing has verified yet.
struct UnverifiedBatches {
    size: usize,
    first_batch: BatchNumber,
    /// The offset at which the cache ended before these batches, if there was a cache.
    cache_end: Option<u64>,
    /// How many of these batches had a new word.
    with_new_words: usize,
}

/// The state of the conversation with a weigher. Only the holder of this may ask it, and at most one batch
/// is pending at a time.
pub struct Exchange {
    weigher: SharedWeigher,
    alphabet: Arc<Alphabet>,
    answers: Arc<Mutex<Answers>>,
    /// Whether it is a fault to rule a word out.
    needs_weights: bool,
    /// The cache that answers are appended to. It is `None` if there is none, or it could not be written.
    cache: Option<Cache>,
    /// Why the cache could not be written.
    pub cache_fault: Option<std::io::Error>,
    /// A batch stays here if its sender stops waiting.
    pending: Option<Vec<Word>>,
    /// The length of the shortest word of the last batch that was sent.
    pub shortest_sent: Option<usize>,
    batches: BatchNumber,
    unverified: Option<UnverifiedBatches>,
    /// The word of the last batch to ask again. It is `None` if that batch only repeated earlier words.
    pub word_to_repeat: Option<WordToRepeat>,
    /// The word of the last batch and its answer, if that batch had only one.
    pub answered_alone: Option<(Word, Reply)>,
    pub spot_checks: SpotChecks,
}

impl Exchange {
    pub fn new(
        weigher: SharedWeigher,
        alphabet: Arc<Alphabet>,
        answers: Arc<Mutex<Answers>>,
        needs_weights: bool,
    ) -> Self {
        Self {
            weigher,
            alphabet,
            answers,
            needs_weights,
            cache: None,
            cache_fault: None,
            pending: None,
            shortest_sent: None,
            batches: 0,
            unverified: None,
            word_to_repeat: None,
            answered_alone: None,
            spot_checks: SpotChecks::default(),
        }
    }

    /// Appends all later answers to `cache`.
    pub fn keep_answers_in(&mut self, cache: Cache) {
        self.unverified.iter_mut().for_each(|latest| latest.cache_end = Some(cache.end()));
        self.cache = Some(cache);
    }

    /// Returns the answer to the last batch, if that held `word` and no other.
    pub fn answer_given_alone(&self, word: &Word) -> Option<Reply> {
        self.answered_alone.clone().filter(|(asked, _)| asked == word).map(|(_, answer)| answer)
    }

    /// Returns the number of words in the last batch that was answered.
    pub fn last_size(&self) -> Option<usize> {
        self.unverified.as_ref().map(|latest| latest.size)
    }

    /// Returns the number of batches with new words that nothing has verified yet.
    pub fn unverified_batches(&self) -> usize {
        self.unverified.as_ref().map_or(0, |latest| latest.with_new_words)
    }

    /// Takes all batches so far as verified. The next ones are expected to have `size` words.
    pub fn mark_verified(&mut self, size: usize) {
        let cache_end = self.cache.as_ref().map(Cache::end);
        self.unverified =
            Some(UnverifiedBatches { size, first_batch: self.batches, cache_end, with_new_words: 0 });
    }

    /// Makes `words` the pending batch, which `collect` asks. No batch may be pending, and `words` must not be empty.
    pub fn send(&mut self, words: Vec<Word>) {
        self.shortest_sent = words.iter().map(Vec::len).min();
        self.pending = Some(words);
    }

    /// Gives up the pending confirmation, which a command that has ended will never answer.
    pub fn abandon(&mut self) {
        (self.pending, self.word_to_repeat) = (None, None);
    }

    /// Asks the weigher about `words`. Returns `None` if `halt` ended the wait for a command.
    fn weigh(&self, words: &[Word], halt: Halt) -> Result<Option<Vec<Reply>>, FailureCause> {
        let weights = lock(&self.weigher).weigh(&WordBatch { words, alphabet: &self.alphabet, halt });
        let weights = match weights.map_err(FailureCause::from) {
            Err(FailureCause::Unfinished) => return Ok(None),
            weights => weights?,
        };
        if weights.len() != words.len() {
            return Err(FailureCause::WrongCount { answers: weights.len(), words: words.len() });
        }
        let number = |(Weight(number), word): (Weight, &Word)| {
            let word = || quoted(&self.alphabet.show(word));
            match number {
                Ok(Reply::RuledOut) if self.needs_weights => Err(FailureCause::RuledOut(word())),
                reply => reply.map_err(|text| FailureCause::NoNumber { answer: quoted(&text), word: word() }),
            }
        };
        weights.into_iter().zip(words).map(number).collect::<Result<_, _>>().map(Some)
    }

    /// Gets the answers to the pending batch, if any, and records them. Returns `false` if `halt` ended the wait.
    pub fn collect(&mut self, halt: Halt) -> Result<bool, FailureCause> {
        let Some(words) = self.pending.take() else { return Ok(true) };
        let Some(replies) = self.weigh(&words, halt).map_err(|cause| self.allowing_for(cause))? else {
            self.pending = Some(words);
            return Ok(false);
        };
        if self.last_size() != Some(words.len()) {
            self.mark_verified(words.len());
        }
        let mut answers = lock(&self.answers);
        let has_new_word = |freshness| words.iter().any(|word| answers.get(word, freshness).is_none());
        let extends_cache = has_new_word(Freshness::MayBeCached);
        self.word_to_repeat =
            WordToRepeat::among(&words, &replies).filter(|_| has_new_word(Freshness::FromThisRun));
        if let Some(latest) = self.unverified.as_mut().filter(|_| self.word_to_repeat.is_some()) {
            latest.with_new_words += 1;
        }
        self.answered_alone = (words.len() == 1).then(|| (words[0].clone(), replies[0].clone()));
        let lines = (extends_cache && self.cache.is_some())
            .then(|| cache::lines_of(&words, &replies, &self.alphabet));
        answers.record(words, replies, self.batches, &self.alphabet);
        self.batches += 1;
        // The answers of two models must not be mixed in one file.
        let lines = lines.filter(|_| answers.cache_contradiction.is_none());
        drop(answers);
        if let Some(Err(error)) = self.cache.as_mut().zip(lines).map(|(cache, lines)| cache.append(&lines)) {
            (self.cache, self.cache_fault) = (None, Some(error));
        }
        Ok(true)
    }

    /// Drops the unverified answers, also from the cache, if `cause` shows that a stray line may have shifted them.
    pub fn allowing_for(&mut self, cause: FailureCause) -> FailureCause {
        if let (FailureCause::Leftover { .. }, Some(latest)) = (&cause, &self.unverified) {
            lock(&self.answers).retract_from(latest.first_batch);
            self.drop_unverified_from_cache();
        }
        cause
    }

    pub fn drop_unverified_from_cache(&mut self) {
        let end = self.unverified.as_ref().and_then(|latest| latest.cache_end);
        if let Some((cache, end)) = self.cache.as_mut().zip(end) {
            self.cache_fault = cache.truncate(end).err();
        }
    }
}
