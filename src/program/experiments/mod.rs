//! The experiments of the paper by Gutiérrez et al., and some on the prover and on our additions, for any automaton.

mod plot;
mod results;
mod tables;
mod variants;

pub use plot::histograms;
pub use results::Results;
pub use tables::tables;

use std::sync::Arc;
use std::time::Duration;

use crate::automaton::Automaton;
use crate::budget::{Budget, USUAL_MEMORY};
use crate::eval::ExactTable;
use crate::number::Packed;
use crate::problem::{Lengths, Question, SeriesProblem, Weighed};
use crate::search::ga::{Parameters, Preset};
use crate::search::{Arithmetic, EvaluatorOptions};
use crate::setting::RequestError;
use crate::solver::{self, Config, Contender, Method, Outcome, RunningSearch, StopReason};
use results::{Comparison, Distribution, Proof, Rank, TableSpeeds, Variant};

/// The GA's best word is ranked among this many words that the prover shows to be the best.
const TRUE_BEST: usize = 100;
/// The `rank` experiment uses the greatest length at which there are at most ten to this power words. That gives the
/// paper's lengths for its alphabets: 14, 11 and 9.
const LOG10_RANKED_WORDS: f64 = 9.1;
/// The `tables` experiment uses the longest block, of up to 8 symbols, whose exact table fits in this many bytes.
const EXACT_TABLE_BYTES: usize = 16 << 20;

/// A measurement that `wfamax bench` can make. Each fills the field of `Results` that has its name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Experiment {
    /// Compares the weights that the GA sees with those of random search.
    Comparison,
    /// Ranks the GA's best word among the true best.
    Rank,
    /// Measures the speed of weighing with and without block tables.
    Tables,
    /// Times finding the optimum and proving it.
    Proof,
    /// Times the GA under several settings of its parameters.
    Variants,
}

/// The settings that all experiments share.
pub struct BenchOptions {
    pub max_length: usize,
    /// The time limit of each run of the GA or of random search.
    pub time: Duration,
    /// The time limit of each run that includes the prover.
    pub proof_time: Duration,
    /// How often a search is repeated. The runs have successive seeds, from `seed` on.
    pub runs: u64,
    pub seed: u64,
}

/// Runs experiments on one automaton.
pub struct Bench<'a> {
    pub automaton: Arc<Automaton>,
    pub settings: &'a BenchOptions,
}

fn best(outcome: &Outcome) -> Option<&Weighed> {
    outcome.findings.claim.ranking().best()
}

/// Returns the best weight as a double, or NaN if no word was found.
fn best_weight(outcome: &Outcome) -> f64 {
    best(outcome).map_or(f64::NAN, |best| best.weight.near.to_f64())
}

/// Returns the words evaluated per second.
fn speed(outcome: &Outcome) -> f64 {
    outcome.evaluated as f64 / outcome.elapsed.as_secs_f64()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

impl Bench<'_> {
    /// Runs `experiment`, and stores its measurements in `results`.
    pub fn run(&self, experiment: Experiment, results: &mut Results) -> Result<(), RequestError> {
        match experiment {
            Experiment::Comparison => {
                results.comparison = Some(Comparison {
                    random: self.distribution(Method::Random)?,
                    ga: self.distribution(Method::Ga)?,
                });
            }
            Experiment::Rank => results.rank = Some(self.rank()?),
            Experiment::Tables => results.tables = Some(self.table_speeds()?),
            Experiment::Proof => results.proof = Some(self.proof()?),
            Experiment::Variants => results.variants = Some(self.variants()?),
        }
        Ok(())
    }

    /// Makes the problem of the best word of 1 to `max` symbols. With a `target`, a search stops at that word's weight.
    fn problem(&self, max: usize, target: Option<&Weighed>) -> Result<SeriesProblem, RequestError> {
        let threshold = target.map(|best| best.weight.to_rational().into());
        let question = Question { lengths: Lengths { min: 1, max }.into(), threshold, ..Question::default() };
        SeriesProblem::new(self.automaton.clone(), None, question, USUAL_MEMORY)
    }

    fn solve(&self, max: usize, target: Option<&Weighed>, config: Config) -> Result<Outcome, RequestError> {
        Ok(RunningSearch::start(self.problem(max, target)?.shared().clone(), config)?.into_outcome())
    }

    /// Returns the settings for run number `run` of `method`, with the paper's parameters and one thread.
    fn paper(&self, method: Method, run: u64) -> Config {
        Config {
            method,
            parameters: Parameters::of(Preset::Paper),
            seed: self.settings.seed.wrapping_add(run),
            top: 1,
            threads: 1,
            time: Some(self.settings.time),
            ..Config::default()
        }
    }

    /// Returns the settings with which the default method finds and proves the `top` best words.
    fn prover(&self, top: usize) -> Config {
        Config { top, seed: self.settings.seed, time: Some(self.settings.proof_time), ..Config::default() }
    }

    /// Runs `method` with the paper's parameters once for each seed, on words of up to `max` symbols.
    fn runs(&self, max: usize, method: Method) -> Result<Vec<Outcome>, RequestError> {
        (0..self.settings.runs).map(|run| self.solve(max, None, self.paper(method, run))).collect()
    }

    fn distribution(&self, method: Method) -> Result<Distribution, RequestError> {
        let runs = self.runs(self.settings.max_length, method)?;
        let weights: Vec<f64> = runs
            .iter()
            .flat_map(|run| &run.observed.weights)
            .map(|weight| weight.unpack().to_f64())
            .collect();
        let average = mean(weights.iter().copied());
        Ok(Distribution {
            mean: average,
            spread: 1.96 * mean(weights.iter().map(|weight| (weight - average).powi(2))).sqrt(),
            maximum: runs.iter().map(best_weight).fold(f64::NEG_INFINITY, f64::max),
            words_per_second: mean(runs.iter().map(speed)),
            weights,
        })
    }

    fn rank(&self) -> Result<Rank, RequestError> {
        let fits = |max: &usize| {
            Lengths { min: 1, max: *max }.log10_words(self.automaton.symbols().len()) <= LOG10_RANKED_WORDS
        };
        let max_length = (1..=self.settings.max_length).take_while(fits).last().unwrap_or(1);
        let reference = self.solve(max_length, None, self.prover(TRUE_BEST))?;
        let proved =
            &reference.findings.claim.ranking().rows()[..reference.findings.claim.verdict().proved_ranks];
        let runs = self.runs(max_length, Method::Ga)?;
        let rank = |run: &Outcome| {
            proved.iter().position(|row| best(run).is_some_and(|best| best.score >= row.score))
        };
        Ok(Rank {
            max_length,
            optimum: (!proved.is_empty()).then(|| best_weight(&reference)),
            mean_best: mean(runs.iter().map(best_weight)),
            ranks: runs.iter().map(|run| rank(run).map(|position| position + 1)).collect(),
        })
    }

    fn table_speeds(&self) -> Result<TableSpeeds, RequestError> {
        let problem = self.problem(self.settings.max_length, None)?;
        let exact_block = (2..=8)
            .take_while(|&block| ExactTable::bytes(problem.series(), block) <= EXACT_TABLE_BYTES)
            .last();
        let measure = |arithmetic, block| {
            let config =
                Config { weighing: EvaluatorOptions { arithmetic, block }, ..self.paper(Method::Ga, 0) };
            self.solve(self.settings.max_length, None, config).map(|outcome| speed(&outcome))
        };
        Ok(TableSpeeds {
            double: [measure(Arithmetic::Double, Some(0))?, measure(Arithmetic::Double, None)?],
            exact: [measure(Arithmetic::Exact, Some(0))?, measure(Arithmetic::Exact, exact_block)?],
        })
    }

    /// Returns the seconds that a search takes to reach the best weight of `reference`, or `None` if it stops before
    /// that.
    fn seconds_to(&self, reference: &Outcome, config: Config) -> Result<Option<f64>, RequestError> {
        let outcome = self.solve(self.settings.max_length, best(reference), config)?;
        Ok((outcome.stop == Some(StopReason::Reached)).then_some(outcome.elapsed.as_secs_f64()))
    }

    fn proof(&self) -> Result<Proof, RequestError> {
        let reference = self.solve(self.settings.max_length, None, self.prover(1))?;
        Ok(Proof {
            best: best_weight(&reference),
            seconds_to_optimum: self.seconds_to(&reference, self.prover(1))?,
            seconds_to_proof: (reference.findings.claim.verdict().proved_ranks > 0)
                .then_some(reference.elapsed.as_secs_f64()),
        })
    }

    fn variants(&self) -> Result<Vec<Variant>, RequestError> {
        let reference = self.solve(self.settings.max_length, None, self.prover(1))?;
        let problem = &reference.problem;
        let target = best(&reference).map_or(Packed::LOWEST, |best| best.score.near.into());
        let (names, settings): (Vec<_>, Vec<_>) = variants::all().into_iter().unzip();
        let mut comparison =
            solver::Comparison::new(settings, target, self.settings.time, self.settings.seed);
        let ground = solver::trial_ground(problem, EvaluatorOptions::default());
        for _ in 0..self.settings.runs {
            comparison.run_round(&ground, &Budget::default());
        }
        let variant = |(name, contender): (_, &Contender)| Variant {
            name,
            seconds_to_optimum: contender
                .trials
                .iter()
                .map(|trial| trial.is_reached.then_some(trial.cost))
                .collect(),
        };
        Ok(names.into_iter().zip(&comparison.contenders).map(variant).collect())
    }
}
