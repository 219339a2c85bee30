//! The prover's heuristics: which technique works when, and the shapes, mixtures, groups and cycles that they propose.
//!
//! Nothing here proves a bound; `check` does that, and explains the terms that both modules use. `finite` proves one
//! range of lengths. `unlimited`, `shortest` and `each_length` answer their questions by several such proofs.
//! `queries` is the one proof about a black box.

#[cfg(test)]
mod any_length_tests;
mod beams;
mod ceilings;
mod cheap;
mod dominance;
mod each_length;
mod euclidean;
mod exact;
mod finite;
mod guided;
#[cfg(test)]
mod length_tests;
mod meet;
mod polytope;
mod pump;
mod queries;
mod ranges;
mod schedule;
#[cfg(test)]
mod shape_tests;
mod shortest;
mod technique;
#[cfg(test)]
pub mod tests;
mod unlimited;

pub use each_length::prove_each_length;
#[cfg(test)]
pub use euclidean::complement;
pub use pump::quick_pump;
pub use queries::prove_by_queries;

use crate::budget::Budget;
use crate::check::{Effort, Findings, Observer};
use crate::problem::{MaxLength, SeriesProblem};
use ranges::RangeProver;

/// The margins and limits that the program gives the checks; `Effort` explains each value.
pub const EFFORT: Effort = Effort {
    tie_roundings: 1000,
    goal_margin: 1e-6,
    dive_margin: 3e-10,
    extra_dives: 4,
    most_tie_work: 30_000_000,
    separate_symbols_factor: 8,
    most_interval_terms: 30_000_000,
    listed_symbols: 128,
    first_ceiling_margin: 1e-13,
    ceiling_margin_growth: 1.15,
    most_ceiling_sweeps: 200,
    negligible_share: 1e-7,
    deepest_branch: 24,
    floor_margin: 1e-11,
    spare_words: 2048,
    extra_weighings: 40,
    most_weighings: 5000,
    hopeless_growth: 40,
    first_fading_steps: 48,
    most_fading_steps: 20_000,
    squarings: 24,
    cone_widths: &[1e-3, 1e-6, 1e-9],
    most_cycle_states: 150,
    most_reached_states: 2000,
    most_recurrence_limbs: 600,
};

/// What the user asks of the prover, besides the question.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The number of words to list and to prove.
    pub top: usize,
    /// How far, relatively, a bound may lie above a word and still prove its rank.
    pub tolerance: f64,
    /// The seed of the beams' random starts.
    pub seed: u64,
    /// Whether to account for every word, and prune nothing.
    pub is_exhaustive: bool,
    /// Whether the cheap methods have had their opening already, for other lengths of the same question.
    pub has_opened: bool,
    pub effort: &'static Effort,
}

/// Finds and proves the best words. It returns when the question is answered, when the budget is spent, or when no
/// technique is left; what it returns is true in each case.
pub fn prove(
    problem: &SeriesProblem,
    settings: &Settings,
    budget: &Budget,
    observer: &mut dyn Observer,
) -> Findings {
    let wants_shortest = problem.question.wants_shortest;
    if problem.max_length() != MaxLength::Any && !wants_shortest {
        return finite::prove(problem, settings, budget, observer, &meet::EnclosureCache::default());
    }
    let mut prover = RangeProver::new(problem, *settings, budget, observer);
    // Whatever stopped the work, the findings stand.
    let _ = if wants_shortest { shortest::prove(&mut prover) } else { unlimited::prove(&mut prover) };
    prover.findings
}
