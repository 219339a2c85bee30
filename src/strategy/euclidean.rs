//! The bound by Euclidean norms as a technique. This file proposes the complements with which `check::euclidean`
//! verifies a spectral norm.

use nalgebra::DMatrix;

use super::technique::{Estimate, Technique};
use crate::budget::Stop;
use crate::check::{ProofState, euclidean};
use crate::problem::SeriesProblem;

/// A complement is proposed only if it may lower a squared norm by more than this share.
const LEAST_GAIN: f64 = 1e-11;
/// The shares by which an eigenvalue is raised, in turn, until the Cholesky factorisation succeeds.
const MARGINS: [f64; 3] = [1e-12, 1e-9, 1e-4];
/// This is below 1, since the bound is paid for only once, and is the first that is of any use to some questions.
const COST_FACTOR: f64 = 0.25;
/// The most work for which the first words wait.
const MOST_URGENT_WORK: u64 = 200_000_000;

/// Returns the Cholesky factor of `σ²·I − gram`, for the larger of `allowed` and the largest eigenvalue as `σ²`.
pub fn complement(gram: &DMatrix<f64>, allowed: f64) -> Option<DMatrix<f64>> {
    let (rows, least) = (gram.nrows(), allowed.max(gram.diagonal().max()));
    let row_sum = gram.column_iter().map(|column| column.lp_norm(1)).fold(0.0, f64::max);
    if row_sum <= least * (1.0 + LEAST_GAIN) || !least.is_normal() {
        return None;
    }
    let factor =
        |square: f64| Some((DMatrix::from_diagonal_element(rows, rows, square) - gram).cholesky()?.unpack());
    (allowed == least).then(|| factor(allowed)).flatten().or_else(|| {
        let largest = (gram / least).symmetric_eigenvalues().max() * least;
        MARGINS.into_iter().find_map(|margin| factor(largest * (1.0 + margin)))
    })
}

/// The bound by Euclidean norms, which one attempt gives in full.
#[derive(Default)]
pub struct EuclideanNorms {
    is_given: bool,
}

impl EuclideanNorms {
    /// Whether the bound should come before the first words. It is the only good one where paths cancel.
    pub fn is_urgent(&self, problem: &SeriesProblem) -> bool {
        !problem.series().is_non_negative()
            && !problem.series().has_epsilon_arcs()
            && self.estimate(problem).is_some_and(|estimate| estimate.work <= MOST_URGENT_WORK)
    }
}

impl Technique<ProofState<'_>> for EuclideanNorms {
    fn name(&self) -> &'static str {
        "Euclidean norms"
    }

    fn estimate(&self, problem: &SeriesProblem) -> Option<Estimate> {
        Some(
            Estimate::of(euclidean::work(problem.matrices()?, problem.lengths.max)?)
                .with_cost_factor(COST_FACTOR),
        )
    }

    fn attempt(&mut self, proof: &mut ProofState, _: u32) -> Result<(), Stop> {
        if self.is_given {
            return Err(Stop::Unsuited);
        }
        euclidean::prove(proof, complement).inspect(|()| self.is_given = true)
    }
}
