//! When and how the two techniques in exact arithmetic are tried.
//!
//! They are slow, but decide what rounding cannot: exact ties, a best weight of 0, and the equivalence of two automata.
//! `check::enumeration` and `check::zero` explain the methods.

use super::guided::{LazyBound, SharedBound};
use super::technique::{Estimate, Technique};
use crate::budget::Stop;
use crate::check::completions::StateIntervals;
use crate::check::{ProofState, enumeration, zero};
use crate::eval::DenseModel;
use crate::number::Wide;
use crate::problem::{DENSE_ENTRIES_PER_TRANSITION, SeriesProblem};

/// The cost factor of enumeration for sparse matrices.
const SPARSE_COST_FACTOR: f64 = 2.0;
/// For other matrices the cost factor is their number of entries, up to this.
const DENSE_COST_FACTOR: f64 = 1024.0;
/// Up to this many states, an exact reduction is tried.
const REDUCED_STATES: usize = 24;
/// The work of the test for zero, for each pair of a state and a transition.
const ELIMINATION_WORK: u64 = 50;
/// The cost factor of the test for zero. It lets the beams go first, since one word that weighs something settles it.
const ZERO_COST_FACTOR: f64 = 2.0;

/// Whether the matrices are mostly zeros, so that their words have few distinct vectors.
fn is_sparse(problem: &SeriesProblem) -> bool {
    let layered = problem.matrices().filter(|model| model.is_layered()).map(DenseModel::entries);
    layered.unwrap_or(problem.series().dense_entries())
        >= DENSE_ENTRIES_PER_TRANSITION * problem.series().transitions().len()
}

/// Returns whether to reduce the series in this round. A reduction makes sparse matrices dense, and the intervals
/// cannot prune the reduced series, so only every other round does it.
pub fn may_reduce(proof: &ProofState, round: u32) -> bool {
    let series = proof.problem.series();
    (round % 2 == 1) == is_sparse(proof.problem)
        && series.states() <= REDUCED_STATES
        && !series.is_deterministic()
        && enumeration::reduction_work(proof.problem) as u64 <= proof.budget.allowance() / 2
}

/// Exact enumeration, pruned by the intervals where those fit the memory.
pub struct Enumeration<'a>(pub LazyBound<StateIntervals<'a>>);

impl<'a> Technique<ProofState<'a>> for Enumeration<'a> {
    fn name(&self) -> &'static str {
        "exact enumeration"
    }

    fn estimate(&self, problem: &SeriesProblem) -> Option<Estimate> {
        let dense_factor = DENSE_COST_FACTOR.min(problem.series().dense_entries() as f64);
        let cost_factor = if is_sparse(problem) { SPARSE_COST_FACTOR } else { dense_factor };
        Some(StateIntervals::estimate(problem)?.with_cost_factor(cost_factor))
    }

    fn attempt(&mut self, proof: &mut ProofState<'a>, round: u32) -> Result<(), Stop> {
        enumeration::prove(proof, may_reduce(proof, round), |proof| match self.0.get(proof) {
            Err(Stop::Unsuited) => Ok(None),
            intervals => intervals.map(Some),
        })
    }
}

/// The test for zero, which is tried as long as all words that were weighed have weighed 0.
pub struct ZeroTest;

impl Technique<ProofState<'_>> for ZeroTest {
    fn name(&self) -> &'static str {
        "test for zero"
    }

    fn estimate(&self, problem: &SeriesProblem) -> Option<Estimate> {
        let series = problem.series();
        // Without cancellation, intervals show a weight of 0 exactly.
        let may_cancel = !(series.is_non_negative() || series.is_deterministic());
        let pairs = (series.states() as u64).saturating_mul(series.transitions().len() as u64);
        may_cancel
            .then(|| Estimate::of(pairs.saturating_mul(ELIMINATION_WORK)).with_cost_factor(ZERO_COST_FACTOR))
    }

    fn attempt(&mut self, proof: &mut ProofState, _: u32) -> Result<(), Stop> {
        if proof.extremes() == (Wide::ZERO, Wide::ZERO) { zero::prove(proof) } else { Err(Stop::Unsuited) }
    }
}
