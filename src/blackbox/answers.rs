//! What a command has answered, in this run and in earlier ones, and whether its answers agree.

use std::sync::Arc;

use ahash::HashMap;

use super::Reply;
use super::agreement::Agreement;
use super::cache::CachedAnswers;
use crate::automaton::{Alphabet, Symbol, Word};
use crate::number::Wide;
use crate::setting::{Message, Setting, message};
use crate::text::quoted;

/// Which answers will do. The model behind a command may have changed since its cache was written.
#[derive(Clone, Copy, PartialEq)]
pub enum Freshness {
    /// An answer from the cache will do. That is good enough to steer a search.
    MayBeCached,
    /// The answer must have been given in this run, as a claim and a listed weight require.
    FromThisRun,
}

/// The number of a batch, counted from 0 in the order in which batches are answered.
pub type BatchNumber = u64;

/// The test for equal answers takes its scale from the first answers of a run, until there are this many.
const SCALING_ANSWERS: usize = 32;

/// Why a command gives one word two answers.
#[derive(Clone, Copy, PartialEq)]
enum Cause {
    /// The word gets the same answer whenever it is asked alone.
    Batch,
    Chance,
}

/// The first word that got two different answers in a run.
pub struct Contradiction {
    word: Word,
    /// The word and its two answers, in a phrase.
    difference: String,
    /// The cause is `None` until the word has been asked alone twice.
    cause: Option<Cause>,
}

impl Contradiction {
    /// Writes the note for the user. `noun` names the black box.
    pub fn note(&self, noun: &str) -> Message {
        let advice = match self.cause {
            Some(Cause::Batch) => message![
                "Its answers seem to depend on the other words of the batch, so the listed weights may be wrong. Is \
                 padding left unmasked? ",
                Setting::Batch.at(1),
                " sends each word alone"
            ],
            Some(Cause::Chance) => {
                message!["Is dropout or sampling on? ", Setting::Noise, " says how much answers may vary"]
            }
            None => "Is dropout or sampling on, or is the padding of a batch left unmasked?".into(),
        };
        let finding = format!("{noun} gives one word two answers: {}; ", self.difference);
        message![finding, "the first counts, and nothing is claimed. ", advice]
    }
}

/// All known answers of one command, and the disagreements seen among them.
#[derive(Default)]
pub struct Answers {
    /// The first answer that each word got in this run, and its batch.
    fresh: HashMap<Word, (Reply, BatchNumber)>,
    /// The answers read from the cache. They are all dropped once the command contradicts one of them.
    pub cached: Arc<CachedAnswers>,
    agreement: Agreement,
    pub contradiction: Option<Contradiction>,
    /// For each word that got different answers in this run, the largest distance from its first.
    spreads: HashMap<Word, Wide>,
    /// A description of a word whose answer differs from the cache's.
    pub cache_contradiction: Option<String>,
    /// The largest difference between two answers of this run that counted as the same.
    pub rounding: Option<Wide>,
    /// The number of answers that repeated a word of this run, and the sum of their squared distances from its first.
    repeats: (usize, f64),
}

impl Answers {
    pub fn new(agreement: Agreement) -> Self {
        Self { agreement, ..Self::default() }
    }

    pub fn get(&self, word: &[Symbol], freshness: Freshness) -> Option<&Reply> {
        let cached = || self.cached.get(word).filter(|_| freshness == Freshness::MayBeCached);
        self.fresh.get(word).map(|(answer, _)| answer).or_else(cached)
    }

    /// Returns each word once, with the answer of this run if it has one.
    pub fn all(&self) -> impl Iterator<Item = (&Word, &Reply)> {
        self.fresh.iter().map(|(word, (answer, _))| (word, answer)).chain(self.only_cached())
    }

    pub fn only_cached(&self) -> impl Iterator<Item = (&Word, &Reply)> {
        self.cached.iter().filter(|(word, _)| !self.fresh.contains_key(*word))
    }

    /// Stores the answers of a batch, and compares each with what was known for its word. A word keeps the first answer
    /// that it got in this run.
    pub fn record(&mut self, words: Vec<Word>, replies: Vec<Reply>, batch: BatchNumber, alphabet: &Alphabet) {
        if self.fresh.len() < SCALING_ANSWERS {
            self.agreement =
                self.agreement.scaled_to(self.fresh.values().map(|(answer, _)| answer).chain(&replies));
        }
        let agreement = self.agreement;
        for (word, reply) in words.into_iter().zip(replies) {
            let describe =
                |first: &Reply| format!("{} got {first} and then {reply}", quoted(&alphabet.show(&word)));
            if let Some((first, _)) =
                self.fresh.get(&word).filter(|(first, _)| !first.distance(&reply).is_unbounded())
            {
                self.repeats = (self.repeats.0 + 1, self.repeats.1 + first.distance(&reply).to_f64().powi(2));
            }
            match (self.fresh.get(&word), self.cached.get(&word)) {
                (Some((first, _)), _) if *first == reply => {}
                (Some((first, _)), _) if agreement.holds(first, &reply) => {
                    self.rounding = self.rounding.max(Some(first.distance(&reply)));
                }
                (Some((first, _)), _) => {
                    let difference = describe(first);
                    let spread = self.spreads.entry(word.clone()).or_insert(Wide::ZERO);
                    *spread = first.distance(&reply).max(*spread);
                    self.contradiction.get_or_insert(Contradiction { word, difference, cause: None });
                }
                (None, cached) => {
                    if let Some(stale) = cached.filter(|cached| !agreement.holds(cached, &reply)) {
                        self.cache_contradiction = Some(describe(stale));
                        self.cached = Arc::default();
                    }
                    self.fresh.insert(word, (reply, batch));
                }
            }
        }
    }

    /// Estimates the standard deviation of an answer from the words that were asked again.
    pub fn measured_noise(&self) -> f64 {
        let (count, squares) = self.repeats;
        // The difference of two answers has twice the variance of one.
        (squares / (2 * count.max(1)) as f64).sqrt()
    }

    /// Returns the word of the contradiction, if there is one whose cause is not yet known.
    pub fn unexplained_word(&self) -> Option<Word> {
        self.contradiction.as_ref().filter(|known| known.cause.is_none()).map(|known| known.word.clone())
    }

    /// Names the cause of the contradiction from two answers that its word got when it was asked alone.
    pub fn explain_contradiction(&mut self, first: &Reply, second: &Reply) {
        let cause = if self.agreement.holds(first, second) { Cause::Batch } else { Cause::Chance };
        self.contradiction.iter_mut().for_each(|contradiction| contradiction.cause = Some(cause));
    }

    /// Returns how far the answers for `word` lie from its first, unless they agree or the command is known to be
    /// random.
    pub fn batch_effect(&self, word: &[Symbol]) -> Option<Wide> {
        self.spreads.get(word).copied().filter(|_| {
            self.contradiction
                .as_ref()
                .is_some_and(|contradiction| contradiction.cause != Some(Cause::Chance))
        })
    }

    /// Returns a word whose answer in this run does not count as the same as `answer`. It is the first such word of
    /// `preferred`, or else the one that was answered last.
    pub fn word_unlike(&self, answer: &Reply, preferred: &[Word]) -> Option<Word> {
        let differs = |own: &Reply| !self.agreement.holds(own, answer);
        let latest = || {
            let unlike = self.fresh.iter().filter(|(_, (own, _))| differs(own));
            unlike.max_by_key(|(word, (_, batch))| (*batch, *word)).map(|(word, _)| word)
        };
        let is_unlike = |word: &&Word| self.fresh.get(*word).is_some_and(|(own, _)| differs(own));
        preferred.iter().find(is_unlike).or_else(latest).cloned()
    }

    /// Forgets the answers that came with `batch` or later, since a stray line has shifted them. That also explains
    /// any answers that differed.
    pub fn retract_from(&mut self, batch: BatchNumber) {
        self.fresh.retain(|_, (_, own)| *own < batch);
        (self.contradiction, self.cache_contradiction) = (None, None);
    }
}
