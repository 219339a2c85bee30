//! What a command has answered, in this run and in earlier ones, and whether its answers agree.

use std::sync::Arc;

use ahash::HashMap;

use super::agreement::{Agreement, distance};
use super::cache::CachedAnswers;
use crate::automaton::{Alphabet, Number, Symbol, Word};
use crate::eval::Wide;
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

/// All known answers of one command, and the disagreements seen among them.
#[derive(Default)]
pub struct Answers {
    /// The first answer that each word got in this run, and its batch.
    fresh: HashMap<Word, (Number, BatchNumber)>,
    /// The answers read from the cache. They are all dropped once the command contradicts one of them.
    pub cached: Arc<CachedAnswers>,
    /// The test for equal answers, whose scale is set by the first batch.
    agreement: Option<Agreement>,
    /// A description of the first word that got two different answers in this run.
    pub contradiction: Option<String>,
    /// A description of a word whose answer differs from the cache's.
    pub cache_contradiction: Option<String>,
    /// The largest difference between two answers of this run that counted as the same.
    pub rounding: Option<Wide>,
}

impl Answers {
    pub fn get(&self, word: &[Symbol], freshness: Freshness) -> Option<&Number> {
        let cached = || self.cached.get(word).filter(|_| freshness == Freshness::MayBeCached);
        self.fresh.get(word).map(|(answer, _)| answer).or_else(cached)
    }

    /// Returns each word once, with the answer of this run if it has one.
    pub fn all(&self) -> impl Iterator<Item = (&Word, &Number)> {
        self.fresh.iter().map(|(word, (answer, _))| (word, answer)).chain(self.only_cached())
    }

    pub fn only_cached(&self) -> impl Iterator<Item = (&Word, &Number)> {
        self.cached.iter().filter(|(word, _)| !self.fresh.contains_key(*word))
    }

    /// Stores the answers of a batch, and compares each with what was known for its word. A word keeps the first answer
    /// that it got in this run.
    pub fn record(
        &mut self,
        words: Vec<Word>,
        numbers: Vec<Number>,
        batch: BatchNumber,
        alphabet: &Alphabet,
    ) {
        let agreement = *self.agreement.get_or_insert_with(|| Agreement::among(numbers.iter()));
        for (word, number) in words.into_iter().zip(numbers) {
            let describe =
                |first: &Number| format!("{} got {first} and then {number}", quoted(&alphabet.show(&word)));
            match (self.fresh.get(&word), self.cached.get(&word)) {
                (Some((first, _)), _) if *first == number => {}
                (Some((first, _)), _) if agreement.holds(first, &number) => {
                    self.rounding = self.rounding.max(Some(distance(first, &number)));
                }
                (Some((first, _)), _) => _ = self.contradiction.get_or_insert_with(|| describe(first)),
                (None, cached) => {
                    if let Some(stale) = cached.filter(|cached| !agreement.holds(cached, &number)) {
                        self.cache_contradiction = Some(describe(stale));
                        self.cached = Arc::default();
                    }
                    self.fresh.insert(word, (number, batch));
                }
            }
        }
    }

    /// Forgets the answers that came with `batch` or later.
    pub fn retract_from(&mut self, batch: BatchNumber) {
        self.fresh.retain(|_, (_, own)| *own < batch);
    }
}
