//! What a caller can read of a snapshot.

use std::fmt;
use std::time::Duration;

use num_rational::BigRational;

use crate::check::Answer;
use crate::number::{DOUBLE_DIGITS, Wide, rounded_value};
use crate::search::ga::PARAMETERS;
use crate::solver::{Phase, Snapshot};

/// A word on the leaderboard of a [`Snapshot`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Leader {
    /// The word, written as in [`Witness::word`](crate::Witness::word).
    pub word: String,
    /// About its weight; [`RunningSearch::report`](crate::RunningSearch::report) has the exact one. It is 0 or infinite
    /// beyond the range of `f64`.
    pub weight: f64,
    /// What found it, as in [`Witness::found_by`](crate::Witness::found_by).
    pub found_by: &'static str,
}

/// A bar of the histogram of a [`Snapshot`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bin {
    /// The lowest weight that counts here.
    pub low: f64,
    /// The weight at which the next bar starts. The last bar includes it.
    pub high: f64,
    /// The number of distinct words. Beyond about 100,000 in all, it is an estimate from a fair sample.
    pub words: u64,
}

/// What is proved at the moment of a [`Snapshot`]. The fields are those of a [`Solution`](crate::Solution).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// A weight that no word beats, when one is known. It is rounded outward to 17 digits.
    pub bound: Option<BigRational>,
    /// How many leading words are proved to be the true leading words, within the tolerance.
    pub proved_ranks: usize,
    /// The answer to a threshold or an equality, if one was asked.
    pub answer: Option<Answer>,
    /// Whether it is proved that there is no best word.
    pub is_unbounded: bool,
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Snapshot")
            .field("generation", &self.generation)
            .field("phase", &self.phase)
            .finish_non_exhaustive()
    }
}

impl Snapshot {
    /// The number of generations so far.
    pub fn generation(&self) -> u64 {
        self.generation
    }

    /// Whether the search is running, paused or finished.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// The time that the search has run, without its pauses.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// The best words so far, whoever found them, best first. There are at most [`Search::top`](crate::Search::top).
    pub fn leaderboard(&self) -> Vec<Leader> {
        let problem = &self.problem;
        let leaders = self.leaders().iter().take(self.config.top).map(|row| Leader {
            word: problem.alphabet().spell(&problem.with_prefix(&row.word)),
            weight: problem.objective.reported_near(row.weight).to_f64(),
            found_by: row.origin.finder.name(),
        });
        leaders.collect()
    }

    /// Counts the distinct words that the populations have met in `bins` equal ranges of weight, lowest first. It is
    /// empty while there is no population.
    pub fn histogram(&self, bins: usize) -> Vec<Bin> {
        let Some(sample) = self.detail.as_ref().map(|detail| &detail.observed) else { return Vec::new() };
        let weights =
            || sample.weights.iter().map(|weight| self.problem.objective.reported_near(weight.unpack()));
        let Some((low, high)) = weights().min().zip(weights().max()).filter(|_| bins > 0) else {
            return Vec::new();
        };
        let edge = |index: usize| {
            if index == bins { high } else { low + (high - low) * (index as f64 / bins as f64) }
        };
        let mut all: Vec<_> = (0..bins)
            .map(|index| Bin { low: edge(index).to_f64(), high: edge(index + 1).to_f64(), words: 0 })
            .collect();
        let width = if high > low { high - low } else { Wide::ONE };
        for weight in weights() {
            let index = (((weight - low) / width).to_f64() * bins as f64) as usize;
            all[index.min(bins - 1)].words += sample.multiplier;
        }
        all
    }

    /// What is proved so far.
    pub fn verdict(&self) -> Verdict {
        let (claim, verdict) = (&self.findings.claim, self.findings.claim.verdict());
        Verdict {
            bound: claim
                .weight_bound()
                .map(|bound| rounded_value(&bound, DOUBLE_DIGITS, claim.aim().outward())),
            proved_ranks: verdict.proved_ranks,
            answer: verdict.answer,
            is_unbounded: verdict.pump.is_some(),
        }
    }

    /// The name and the value of each parameter of the genetic algorithm that is in force, as
    /// [`Search::parameter`](crate::Search::parameter) takes them.
    pub fn parameters(&self) -> impl Iterator<Item = (&'static str, String)> + use<> {
        let parameters = self.config.parameters;
        PARAMETERS.iter().map(move |description| {
            (description.flag, description.show(parameters.get(description.parameter)))
        })
    }
}
