//! Ways to show that no better word exists, and the schedule that picks among them.

mod beams;
mod best_first;
mod bounds;
mod each_length;
mod every_word;
mod findings;
mod finite;
mod guided;
mod layers;
#[cfg(test)]
mod length_tests;
mod meet;
mod pump;
mod ranges;
mod rounding;
mod schedule;
mod shortest;
mod state;
mod technique;
#[cfg(test)]
mod tests;
mod unlimited;
mod zero;

pub use each_length::prove_each_length;
pub use findings::{Attempt, Findings, LengthBest, Observer};
pub use pump::quick_pump;

use crate::budget::Budget;
use crate::problem::{MaxLength, Problem};
use ranges::RangeProver;

/// What the user asks of the prover, besides the question.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The number of words to list and to prove.
    pub top: usize,
    pub tolerance: f64,
    /// The seed of the beams' random starts.
    pub seed: u64,
    /// Whether to account for every word, and prune nothing.
    pub is_exhaustive: bool,
}

/// Finds and proves the best words. It returns when the question is answered, when the budget is spent, or when no
/// technique is left; what it returns is true in each case.
pub fn prove(
    problem: &Problem,
    settings: &Settings,
    budget: &Budget,
    observer: &mut dyn Observer,
) -> Findings {
    let wants_shortest = problem.question.wants_shortest;
    if problem.has_command() {
        return every_word::prove(problem, settings, budget, observer);
    } else if problem.max_length() != MaxLength::Any && !wants_shortest {
        return finite::prove(problem, settings, budget, observer, &meet::EnclosureCache::default());
    }
    let mut prover = RangeProver::new(problem, *settings, budget, observer);
    // Whatever stopped the work, the findings stand.
    let _ = if wants_shortest { shortest::prove(&mut prover) } else { unlimited::prove(&mut prover) };
    prover.findings
}
