//! The landscape of a black box, whose words are weighed by asking.

use std::sync::Arc;

use super::{EvaluatorOptions, Fitness, Landscape, SeriesLandscape, WORD_OVERHEAD};
use crate::blackbox::Freshness;
use crate::budget::Budget;
use crate::eval::{Batch, Scratch, Slot};
use crate::number::{Packed, Wide};
use crate::problem::QueryProblem;
use crate::search::Sampler;

/// This share of the new words is drawn uniformly. Words along the paths of a specification show only where a network
/// rejects too much, and not where it accepts too much.
const UNIFORM_SHARE: f64 = 0.25;

/// Weighs words by the answers of the black boxes, which may come from a cache.
pub struct QueryLandscape {
    problem: QueryProblem,
    /// Weighs what an automaton on the other side adds to the answers. New words also follow its paths.
    automaton_part: Option<SeriesLandscape>,
}

impl QueryLandscape {
    pub fn fitness(problem: QueryProblem, weighing: EvaluatorOptions) -> Arc<Fitness> {
        let automaton_part = problem.automaton_part().map(|part| SeriesLandscape::new(part, weighing));
        let (sampler, word_work) = match &automaton_part {
            Some(part) => (Sampler::new(part.problem.series().clone(), problem.lengths), part.word_work),
            None => (Sampler::without_paths(problem.alphabet().len(), problem.lengths), WORD_OVERHEAD),
        };
        Fitness::new(problem.shared().clone(), sampler, word_work, Arc::new(Self { problem, automaton_part }))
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
        self.problem
            .ask(slots.iter().map(|&slot| batch.word(slot)), Freshness::MayBeCached, &|| budget.is_over());
        let add_answer = |&slot: &Slot| {
            let weight = self
                .problem
                .answered_near(batch.word(slot))
                .map(|answer| answer + batch.weights[slot.index()].unpack());
            batch.weights[slot.index()] = weight.map_or_else(Packed::default, Packed::from);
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
