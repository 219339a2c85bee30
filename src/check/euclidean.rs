//! The bound by Euclidean norms: no weight exceeds the lengths of the two end vectors, times the largest spectral norm
//! of a symbol's matrix at each position.
//!
//! It is nearly exact where matrices keep the lengths of vectors, as rotations and the cores of a quantum state do, and
//! where every other bound is far off.

use nalgebra::{DMatrix, DVector};

use super::ProofState;
use super::rounding::{TINY, is_in_range};
use crate::automaton::Symbol;
use crate::budget::{Spend, Stop, cost};
use crate::eval::{DenseModel, Direction};
use crate::number::{Interval, UNIT_ROUNDOFF, Wide};

/// Proposes a square matrix `L` such that `gram + L·Lᵀ` is nearly a multiple of the identity, if that is worth it. The
/// number is a squared norm that the caller must allow for in any case. Every proposal gives a true bound.
pub type Complement = fn(gram: &DMatrix<f64>, allowed: f64) -> Option<DMatrix<f64>>;

/// Returns an upper bound on the eigenvalues of the exact `X·Xᵀ`, given that product in doubles and the number of
/// columns of `X`.
///
/// The largest sum of the sizes of a row bounds the eigenvalues of a matrix. Each entry of the product errs by at most
/// a rounding for each column, times that entry of `abs(X)·abs(X)ᵀ`, which is at most the largest on the diagonal.
fn largest_eigenvalue(product: &DMatrix<f64>, columns: usize) -> f64 {
    let row_sum = product.row_iter().map(|row| row.iter().map(|entry| entry.abs()).sum::<f64>());
    // A proposal may hold NaN, which must not pass for a small number.
    let row_sum =
        row_sum.fold(0.0, |largest: f64, sum| if sum.is_nan() { f64::INFINITY } else { largest.max(sum) });
    let error = 1.01 * (columns + product.nrows() + 4) as f64 * UNIT_ROUNDOFF;
    (row_sum * (1.0 + error) + error * product.nrows() as f64 * product.diagonal().max() + TINY).min(f64::MAX)
}

/// Returns an upper bound on the spectral norms of the true matrices at `position`, in the units of `model`.
pub(super) fn largest_norm(
    model: &DenseModel,
    position: usize,
    complement: Complement,
    spend: Spend,
) -> Result<f64, Stop> {
    // A matrix and its transpose have one norm, and the one with fewer rows has the smaller Gram matrix.
    let direction =
        Direction::BOTH.into_iter().min_by_key(|direction| model.width_after(*direction, position));
    let (mut square, mut largest_trace) = (0.0f64, 0.0f64);
    for symbol in (0..model.symbols).map(Symbol::at) {
        let matrix = model.matrix(direction.unwrap_or(Direction::Forward), position, symbol);
        let gram = matrix * matrix.transpose();
        // Further columns beside a matrix can only raise its norm.
        let completed =
            complement(&gram, square).filter(|extra| extra.shape() == gram.shape()).map(|extra| {
                largest_eigenvalue(&(&gram + &extra * extra.transpose()), matrix.ncols() + extra.ncols())
            });
        square = square.max(largest_eigenvalue(&gram, matrix.ncols()).min(completed.unwrap_or(f64::MAX)));
        largest_trace = largest_trace.max(gram.trace());
        spend(matrix_work(matrix.nrows(), matrix.ncols()))?;
    }
    // The true matrix differs from the stored one by a share of each entry, which the Frobenius norm bounds. The root
    // of `TINY` covers the entries that are stored as 0.
    let entry_error = model.step_error() * (largest_trace + TINY).sqrt() + TINY.sqrt();
    Ok((square.sqrt() + entry_error) * (1.0 + 8.0 * UNIT_ROUNDOFF))
}

/// Returns an upper bound on the Euclidean length of the true end vector that `model` stores as `vector`.
pub(super) fn length_of(vector: &DVector<f64>, model: &DenseModel) -> f64 {
    (vector.norm_squared() + TINY).sqrt() * (1.0 + model.step_error() + 4.0 * UNIT_ROUNDOFF)
}

fn matrix_work(rows: usize, columns: usize) -> usize {
    cost::euclidean::MATRIX
        + rows * rows * (cost::euclidean::ENTRY + (columns + 2 * rows) / cost::euclidean::SPEED)
}

/// Estimates the work of `prove` for words of up to `max_length` symbols, unless a single matrix would take too long.
pub fn work(model: &DenseModel, max_length: usize) -> Option<u64> {
    let at = |position: usize| {
        let widths = Direction::BOTH.map(|direction| model.width_after(direction, position));
        let work = matrix_work(widths[0].min(widths[1]), widths[0].max(widths[1]));
        (work <= cost::euclidean::LARGEST_STEP).then_some(model.symbols as u64 * work as u64)
    };
    (0..model.stages().min(max_length)).map(at).sum()
}

/// Bounds all words of the proof's problem.
pub fn prove(proof: &mut ProofState, complement: Complement) -> Result<(), Stop> {
    let (problem, lengths) = (proof.problem, proof.problem.lengths);
    let model = problem.matrices().filter(|model| is_in_range(model)).ok_or(Stop::Unsuited)?;
    let mut prefix = Wide::from(length_of(model.end(Direction::Forward, 0), model));
    let (mut high, mut norm) = (Wide::ZERO, 0.0);
    for length in 0..=lengths.max {
        let finals = model.end(Direction::Backward, length);
        if length >= lengths.min && finals.amax() > 0.0 {
            // The scale is within `length` roundings, and each of the two products takes one.
            high = high.max((prefix * length_of(finals, model) * model.scales[length]).up(length + 2));
        }
        if length < model.stages().min(lengths.max) {
            norm = largest_norm(model, length, complement, &mut |work| proof.spend(work))?;
        }
        prefix = (prefix * norm).up(1);
    }
    let low = if problem.series().is_non_negative() { Wide::ZERO } else { -high };
    proof.bound(problem.objective.ceiling(Interval { low, high }));
    Ok(())
}
