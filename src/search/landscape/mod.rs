//! How the genetic algorithm draws and weighs words. It is the same for both kinds of problem, and reaches each through
//! the trait `Landscape`.

mod queries;
mod series;

pub use queries::{QueryLandscape, Quota};
pub use series::{Arithmetic, EvaluatorOptions, SeriesLandscape, sparse_word_work};

use std::sync::Arc;

use super::{Random, Sampler};
use crate::automaton::Word;
use crate::budget::Budget;
use crate::eval::{Batch, Scratch, Slot};
use crate::problem::Problem;

/// The work between two looks at the clock. A unit of work is about a nanosecond.
const WORK_AT_ONCE: usize = 5_000_000;
/// The work for each word, besides computing its weight.
const WORD_OVERHEAD: usize = 100;
/// The work for each symbol of a word that is drawn, mutated or repaired.
pub const SYMBOL_WORK: usize = 20;

/// The approximate weights of a problem's words, and what else is known about where the good ones lie.
pub trait Landscape: Send + Sync {
    /// Writes the weights of the words in `slots`. If only some got one, it returns those, and the search is over.
    fn weigh(
        &self,
        batch: &mut Batch,
        slots: &[Slot],
        scratch: &mut Scratch,
        budget: &Budget,
    ) -> Option<Vec<Slot>>;

    /// Says how words are weighed, for the result.
    fn describe(&self) -> String;

    /// Returns the most words that the next call of `weigh` should get.
    fn batch_limit(&self) -> usize {
        usize::MAX
    }

    /// Returns the share of new words that is drawn uniformly even where there are paths to follow.
    fn uniform_share(&self) -> f64 {
        0.0
    }

    /// Draws a path in proportion to its weight, for some of the words of a population of `size`.
    fn draw_by_weight(&self, _size: usize, _random: &mut Random, _budget: &Budget) -> Option<Word> {
        None
    }

    /// Returns the best words of the cheap methods.
    fn cheap_words(&self, _budget: &Budget) -> &[Word] {
        &[]
    }

    /// Returns the generation in which those words join a population of `size`.
    fn generations_before_cheap_words(&self, _size: usize) -> u64 {
        0
    }

    /// Returns the length of the first and last blocks in the dense tables, or 0 if there are no such tables.
    fn block_length(&self) -> usize {
        0
    }
}

/// The means to draw and weigh a problem's words, which all islands of a search share.
pub struct Fitness {
    pub problem: Arc<Problem>,
    pub sampler: Sampler,
    /// How many words to make and weigh between looks at the clock.
    pub words_at_once: usize,
    pub landscape: Arc<dyn Landscape>,
}

impl Fitness {
    /// `word_work` is the estimated work of weighing one word of the maximum length.
    fn new(
        problem: Arc<Problem>,
        sampler: Sampler,
        word_work: usize,
        landscape: Arc<dyn Landscape>,
    ) -> Arc<Self> {
        let words_at_once = 1 + WORK_AT_ONCE / (word_work + SYMBOL_WORK * problem.lengths.max);
        Arc::new(Self { problem, sampler, words_at_once, landscape })
    }
}
