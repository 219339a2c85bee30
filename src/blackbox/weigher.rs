//! The public trait for a model that can only be asked.

use std::error::Error;

use num_rational::BigRational;

use super::Reply;
use crate::automaton::{Alphabet, Word};
use crate::budget::Halt;

/// A model that can only be asked for the weights of words, such as a neural network. [`weigher`] makes one of a
/// closure.
///
/// A search keeps every answer, so it asks about a word only once. The exception is a few words that it repeats, to
/// check that the model gives a word the same weight in every batch.
pub trait Weigher: Send {
    /// The names of the symbols. Their order breaks ties between words.
    fn alphabet(&self) -> Vec<String>;

    /// Returns one weight for each word, in their order. It is called on the search's threads, one call at a time. The
    /// batches grow until one takes about a quarter of a second, and a search can pause or stop only between them.
    ///
    /// # Errors
    /// Any error ends the search, and comes back as the source of an [`Error::Weigher`](crate::Error::Weigher).
    fn weigh(&mut self, batch: &WordBatch) -> Result<Vec<Weight>, Box<dyn Error + Send + Sync>>;
}

/// Some words whose weights are wanted. There is at least one.
pub struct WordBatch<'a> {
    pub(crate) words: &'a [Word],
    pub(super) alphabet: &'a Alphabet,
    /// Says when a command should stop waiting for its answers.
    pub(crate) halt: Halt<'a>,
}

impl<'a> WordBatch<'a> {
    /// Each word as the names of its symbols.
    pub fn words(&self) -> impl ExactSizeIterator<Item = Vec<&'a str>> + use<'a> {
        let alphabet = self.alphabet;
        self.words.iter().map(move |word| word.iter().map(|symbol| alphabet.name(*symbol)).collect())
    }
}

/// The answer of a [`Weigher`] for one word. A float is exactly the number that it prints as, so 0.1 is 1/10. Minus
/// infinity rules the word out, whichever way the search goes. NaN or plus infinity ends the search with an error.
#[derive(Clone, Debug)]
pub struct Weight(
    /// The error is the text of a value that is no finite number.
    pub(super) Result<Reply, String>,
);

impl From<f64> for Weight {
    fn from(value: f64) -> Self {
        Self(format!("{value:e}").parse().map_err(|_| value.to_string()))
    }
}

impl From<BigRational> for Weight {
    fn from(value: BigRational) -> Self {
        Self(Ok(Reply::Weight(value.into())))
    }
}

/// Makes a [`Weigher`] of a closure that weighs one word, which it is given as the names of its symbols.
pub fn weigher<W: Into<Weight>>(
    alphabet: impl IntoIterator<Item = impl ToString>,
    weigh: impl FnMut(&[&str]) -> W + Send,
) -> impl Weigher {
    Closure { alphabet: alphabet.into_iter().map(|name| name.to_string()).collect(), weigh }
}

/// What `weigher` returns.
struct Closure<F> {
    alphabet: Vec<String>,
    weigh: F,
}

impl<W: Into<Weight>, F: FnMut(&[&str]) -> W + Send> Weigher for Closure<F> {
    fn alphabet(&self) -> Vec<String> {
        self.alphabet.clone()
    }

    fn weigh(&mut self, batch: &WordBatch) -> Result<Vec<Weight>, Box<dyn Error + Send + Sync>> {
        Ok(batch.words().map(|word| (self.weigh)(&word).into()).collect())
    }
}
