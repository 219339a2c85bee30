//! Compares settings of the genetic algorithm by short trials from fresh words.
//!
//! A search gains less as it goes on, so its own course would blame every change. Trials are fair: in each round, all
//! settings start from the same seed, in a random order, so that neither luck nor a busy machine favours one.

mod evidence;
mod ground;
#[cfg(test)]
mod tests;

pub use evidence::Difference;
pub use ground::{TRIAL_QUERIES, Trial, TrialGround};

use std::time::Duration;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use crate::budget::Budget;
use crate::number::Packed;
use crate::search::ga::Parameters;
use crate::search::{Random, is_clearly_above};
use evidence::Evidence;

/// Two trials that both reach the target tie if neither costs more than this many times the other.
const TIE_FACTOR: f64 = 1.1;
/// They also get this much leeway, since nobody waits for less. Between counts of queries it makes no difference.
const TIE_SECONDS: f64 = 0.001;

/// One of the settings that are compared, and how it has done.
#[derive(Clone, Debug)]
pub struct Contender {
    pub parameters: Parameters,
    /// Its trial in each round.
    pub trials: Vec<Trial>,
    /// Its results against the first contender.
    evidence: Evidence,
}

impl Contender {
    pub fn successes(&self) -> usize {
        self.trials.iter().filter(|trial| trial.is_reached).count()
    }

    /// Returns the cost of all trials divided by the number that reached the target, or `None` if none did.
    pub fn cost_to_reach(&self) -> Option<f64> {
        let total: f64 = self.trials.iter().map(|trial| trial.cost).sum();
        (self.successes() > 0).then(|| total / self.successes() as f64)
    }

    /// Returns how it differs from the first contender.
    pub fn difference(&self) -> Difference {
        self.evidence.difference()
    }
}

/// Returns whether `trial` did better than `other`, or `None` for a tie. The first to reach the target wins, and if
/// neither does, the better word.
fn wins(trial: &Trial, other: &Trial) -> Option<bool> {
    let beats = |one: &Trial, another: &Trial| match (one.is_reached, another.is_reached) {
        (true, true) => one.cost * TIE_FACTOR + TIE_SECONDS < another.cost,
        _ => is_clearly_above(one.best, another.best),
    };
    (beats(trial, other) || beats(other, trial)).then(|| beats(trial, other))
}

/// Some settings, each of which is compared with the first.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// There is at least one.
    pub contenders: Vec<Contender>,
    /// The fitness that a trial should reach.
    pub target: Packed,
    /// The time limit of the next trials on automata.
    pub time: Duration,
    random: Random,
}

impl Comparison {
    pub fn new(
        settings: impl IntoIterator<Item = Parameters>,
        target: Packed,
        time: Duration,
        seed: u64,
    ) -> Self {
        let contender =
            |parameters| Contender { parameters, trials: Vec::new(), evidence: Evidence::default() };
        Self {
            contenders: settings.into_iter().map(contender).collect(),
            target,
            time,
            random: Random::seed_from_u64(seed),
        }
    }

    pub fn rounds(&self) -> usize {
        self.contenders[0].trials.len()
    }

    /// Raises the target, if `target` is higher. The trials so far stand only if none ended by reaching the old one.
    pub fn raise_target(&mut self, target: Packed) {
        if !is_clearly_above(target, self.target) {
            return;
        }
        self.target = target;
        if self.contenders.iter().any(|contender| contender.successes() > 0) {
            for contender in &mut self.contenders {
                (contender.trials, contender.evidence) = Default::default();
            }
        }
    }

    /// Gives every setting one trial, and returns whether that was done. A round that is cut off counts for nothing.
    pub fn run_round(&mut self, ground: &TrialGround, budget: &Budget) -> bool {
        let (target, time) = (self.target, self.time);
        self.add_round(|parameters, seed| ground.run(parameters, seed, target, time, budget))
    }

    fn add_round(&mut self, mut run: impl FnMut(Parameters, u64) -> Option<Trial>) -> bool {
        // A round that is run again has the same seed, so a black box has answered its first words already.
        let mut random = self.random.clone();
        let (seed, mut order) = (random.next_u64(), Vec::from_iter(0..self.contenders.len()));
        order.shuffle(&mut random);
        let run_one = |index: usize| Some((index, run(self.contenders[index].parameters, seed)?));
        let Some(mut trials) = order.into_iter().map(run_one).collect::<Option<Vec<_>>>() else {
            return false;
        };
        trials.sort_by_key(|(index, _)| *index);
        for (contender, (_, trial)) in self.contenders.iter_mut().zip(&trials) {
            contender.trials.push(*trial);
            wins(trial, &trials[0].1).into_iter().for_each(|is_win| contender.evidence.add(is_win));
        }
        self.random = random;
        true
    }
}
