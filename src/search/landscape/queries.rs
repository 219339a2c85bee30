//! The landscape of a black box, whose words are weighed by asking.

use std::sync::{Arc, Mutex};

use ahash::HashSet;

use super::{EvaluatorOptions, Fitness, Landscape, SeriesLandscape, WORD_OVERHEAD};
use crate::automaton::{Symbol, Word};
use crate::blackbox::Freshness;
use crate::budget::{Budget, lock};
use crate::eval::{Batch, Scratch, Slot};
use crate::number::Wide;
use crate::problem::QueryProblem;
use crate::search::Sampler;

/// This share of the new words is drawn uniformly. Words along the paths of a specification show only where a network
/// rejects too much, and not where it accepts too much.
const UNIFORM_SHARE: f64 = 0.25;

/// A limit on the distinct words of a trial. It also counts those that are answered already, since a search that began
/// afresh would have to ask them.
pub struct Quota {
    limit: usize,
    words: Mutex<HashSet<Word>>,
}

impl Quota {
    pub fn new(limit: usize) -> Self {
        Self { limit, words: Mutex::default() }
    }

    pub fn used(&self) -> usize {
        lock(&self.words).len()
    }

    pub fn is_spent(&self) -> bool {
        self.used() >= self.limit
    }

    pub fn renew(&self) {
        lock(&self.words).clear();
    }

    /// Counts `word`, and returns whether it is within the limit.
    fn admits(&self, word: &[Symbol]) -> bool {
        let mut words = lock(&self.words);
        words.contains(word) || (words.len() < self.limit && words.insert(word.into()))
    }
}

/// Weighs words by the answers of the black boxes, which may come from a cache.
pub struct QueryLandscape {
    problem: QueryProblem,
    /// Weighs what an automaton on the other side adds to the answers. New words also follow its paths.
    automaton_part: Option<SeriesLandscape>,
    quota: Option<Arc<Quota>>,
}

impl QueryLandscape {
    pub fn fitness(
        problem: QueryProblem,
        weighing: EvaluatorOptions,
        quota: Option<Arc<Quota>>,
    ) -> Arc<Fitness> {
        let automaton_part = problem.automaton_part().map(|part| SeriesLandscape::new(part, weighing));
        let (sampler, word_work) = match &automaton_part {
            Some(part) => (Sampler::new(part.problem.series().clone(), problem.lengths), part.word_work),
            None => (Sampler::without_paths(problem.alphabet().len(), problem.lengths), WORD_OVERHEAD),
        };
        Fitness::new(
            problem.shared().clone(),
            sampler,
            word_work,
            Arc::new(Self { problem, automaton_part, quota }),
        )
    }
}

impl Landscape for QueryLandscape {
    fn weigh(
        &self,
        batch: &mut Batch,
        slots: &[Slot],
        scratch: &mut Scratch,
        budget: &Budget,
    ) -> Option<Vec<Slot>> {
        match &self.automaton_part {
            Some(part) => part.evaluator.weigh(batch, slots, scratch),
            None => slots.iter().for_each(|slot| batch.weights[slot.index()] = Wide::ZERO.into()),
        }
        let is_admitted =
            |slot: &Slot| self.quota.as_ref().is_none_or(|quota| quota.admits(batch.word(*slot)));
        let slots: Vec<_> = slots.iter().copied().filter(is_admitted).collect();
        self.problem
            .ask(slots.iter().map(|&slot| batch.word(slot)), Freshness::MayBeCached, &|| budget.is_over());
        let add_answer = |&slot: &Slot| {
            let weight =
                self.problem.answered_near(batch.word(slot), || batch.weights[slot.index()].unpack());
            batch.weights[slot.index()] = weight.unwrap_or_default();
            weight.map(|_| slot)
        };
        Some(slots.iter().filter_map(add_answer).collect())
    }

    fn describe(&self) -> String {
        self.automaton_part
            .as_ref()
            .map_or("queries".into(), |part| format!("queries and {}", part.describe()))
    }

    fn batch_limit(&self) -> usize {
        self.problem.batch_limit()
    }

    fn uniform_share(&self) -> f64 {
        UNIFORM_SHARE
    }
}
