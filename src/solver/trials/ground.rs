//! One trial: a population that starts from fresh words, and runs until it reaches a target or its limit.
//!
//! A trial gets no word from the prover, the cheap methods or another search, and shares no random stream with them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rand::SeedableRng;

use crate::budget::Budget;
use crate::number::Packed;
use crate::problem::{Finder, QueryProblem, SeriesProblem};
use crate::search::ga::{Island, Parameters};
use crate::search::{
    CheapStart, EvaluatorOptions, Fitness, Observed, QueryLandscape, Quota, Random, Recorder,
    SeriesLandscape, is_clearly_above,
};
use crate::solver::kind::DONORS_DIVISOR;

/// The most distinct words that a trial on a black box may ask about.
pub const TRIAL_QUERIES: usize = 200;
/// A trial on a black box also ends after this many generations, since it may meet no new word.
const MOST_QUERY_GENERATIONS: u64 = 500;

/// How a trial went.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    /// The seconds that it took, or on a black box the distinct words that it needed.
    pub cost: f64,
    pub is_reached: bool,
    /// The fitness of its best word.
    pub best: Packed,
}

/// What the cost of a trial is counted in.
enum Currency {
    /// The landscape is that of the fitness, and gives the islands their splices.
    Seconds(Arc<SeriesLandscape>),
    /// Time would favour whichever setting meets words that are answered already.
    Queries(Arc<Quota>),
}

/// The means to run trials on one problem, one at a time.
pub struct TrialGround {
    fitness: Arc<Fitness>,
    currency: Currency,
}

impl TrialGround {
    pub fn of_automata(problem: SeriesProblem, weighing: EvaluatorOptions) -> Self {
        let cheap_start = CheapStart::from_words(std::iter::empty());
        // Otherwise the first trial would pay for the sampler, or run out of time and leave all others without one.
        if !problem.is_small() {
            cheap_start.sampler(&problem, &Budget::default());
        }
        let landscape = Arc::new(SeriesLandscape { cheap_start, ..SeriesLandscape::new(problem, weighing) });
        Self { fitness: landscape.fitness(), currency: Currency::Seconds(landscape) }
    }

    pub fn of_queries(problem: QueryProblem, weighing: EvaluatorOptions) -> Self {
        let quota = Arc::new(Quota::new(TRIAL_QUERIES));
        Self {
            fitness: QueryLandscape::fitness(problem, weighing, Some(quota.clone())),
            currency: Currency::Queries(quota),
        }
    }

    /// Runs a trial until its fitness reaches `target`. On automata it takes at most about `time`. The result is `None`
    /// if `budget` ended first, or a black box no longer answers.
    pub fn run(
        &self,
        parameters: Parameters,
        seed: u64,
        target: Packed,
        time: Duration,
        budget: &Budget,
    ) -> Option<Trial> {
        let (started, problem) = (Instant::now(), &self.fitness.problem);
        let new_island = |budget: Budget| {
            Island::new(
                Recorder::new(self.fitness.clone(), Finder::Ga, 1, budget),
                parameters,
                Random::seed_from_u64(seed),
            )
        };
        let mut island = match &self.currency {
            Currency::Seconds(landscape) => new_island(budget.with_share_of_time(1, Some(time)))
                .splicing_by(landscape.clone(), problem.memory / DONORS_DIVISOR),
            Currency::Queries(quota) => {
                quota.renew();
                new_island(budget.clone())
            }
        };
        let mut observed = Observed::default();
        island.populate(&[]);
        loop {
            // A search pays for its histogram too, and the recorder would otherwise hold every word's hash.
            island.recorder.flush(&mut observed);
            if budget.is_over() || problem.fault().is_some() || problem.queries_left() == 0 {
                return None;
            }
            let best = island.recorder.shortlist.rows().first().map_or(Packed::LOWEST, |best| best.fitness);
            let (cost, is_spent) = match &self.currency {
                Currency::Seconds(_) => (started.elapsed().as_secs_f64(), island.recorder.budget.is_over()),
                Currency::Queries(quota) => (
                    quota.used() as f64,
                    quota.is_spent() || island.recorder.generation >= MOST_QUERY_GENERATIONS,
                ),
            };
            let is_reached = !is_clearly_above(target, best);
            if is_reached || is_spent {
                return Some(Trial { cost, is_reached, best });
            }
            island.evolve();
        }
    }
}
