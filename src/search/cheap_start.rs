//! What the cheap methods give the genetic algorithm: good words, and a way to draw heavy ones. The first island to ask
//! computes each, and the others share it.

use std::sync::OnceLock;

use super::cheap::{CheapSearch, OPENING_WORK, PathSampler};
use crate::automaton::Word;
use crate::budget::{Budget, Stop};
use crate::problem::SeriesProblem;

/// The number of good words that a population is given.
const WORDS: usize = 10;
/// The cheap methods get this much work for each transition and each symbol of a word, which pays for two beams.
const WORK_PER_STEP: usize = 200;
/// They get at least this much work, and at most `OPENING_WORK`.
const LEAST_WORK: usize = 20_000_000;

/// The results of the cheap methods for one problem, each computed on first use.
#[derive(Default)]
pub struct CheapStart {
    words: OnceLock<Vec<Word>>,
    sampler: OnceLock<Option<PathSampler>>,
}

/// Returns a function that stops work once the budget is over. Unlike `Budget::spend`, it does not wait at a paused
/// clock, since a paused search still needs its first population.
pub fn until_over(budget: &Budget) -> impl FnMut(usize) -> Result<(), Stop> {
    |_| if budget.is_over() { Err(Stop::Halted) } else { Ok(()) }
}

impl CheapStart {
    /// Returns a start whose words are known already, so that the cheap methods need not run for them.
    pub fn from_words(words: impl Iterator<Item = Word>) -> Self {
        Self { words: words.take(WORDS).collect::<Vec<_>>().into(), ..Self::default() }
    }

    /// Returns the best words of the cheap methods, or none if those do not suit the problem.
    pub fn words(&self, problem: &SeriesProblem, budget: &Budget) -> &[Word] {
        self.words.get_or_init(|| {
            let Some(mut search) = CheapSearch::new(problem, WORDS) else { return Vec::new() };
            let work =
                WORK_PER_STEP.saturating_mul(problem.series().transitions().len() * problem.lengths.max);
            // Whatever stopped the search, its words stand.
            let _ = search.run(work.clamp(LEAST_WORK, OPENING_WORK), &mut until_over(budget));
            search.words().cloned().collect()
        })
    }

    /// Returns the sampler of paths by weight, or `None` if the budget ended before it was ready.
    pub fn sampler(&self, problem: &SeriesProblem, budget: &Budget) -> Option<&PathSampler> {
        self.sampler.get_or_init(|| PathSampler::new(problem, &mut until_over(budget))).as_ref()
    }
}
