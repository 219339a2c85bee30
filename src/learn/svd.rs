//! The singular value decomposition, by one-sided Jacobi rotations (Hestenes' method).
//!
//! Pairs of columns are rotated until all columns are orthogonal. Their lengths are then the singular values, their
//! directions the left singular vectors, and the product of the rotations holds the right ones. The learner uses this
//! because the decomposition in nalgebra 0.34 is wrong on many Hankel matrices of low rank.

use nalgebra::{DMatrix, DVector};

use super::{Interrupted, go_on};
use crate::budget::Halt;
use crate::eval::dot;

/// Two columns count as orthogonal if the cosine of their angle is at most this in size.
const ORTHOGONAL: f64 = 4.0 * f64::EPSILON;
/// A column shorter than this is only rounding error, and is not rotated. The matrix is scaled to a largest entry of 1.
const NEGLIGIBLE: f64 = 1e-17;
/// The limit on sweeps over all pairs of columns. About ten usually suffice.
const MOST_SWEEPS: usize = 60;

/// A decomposition of a matrix as `left × diagonal(values) × rightᵀ`, but for the small values that were dropped.
/// `left` and `right` have orthonormal columns, one for each value.
pub struct Svd {
    pub left: DMatrix<f64>,
    /// The singular values, which are positive and in descending order.
    pub values: DVector<f64>,
    pub right: DMatrix<f64>,
}

impl Svd {
    /// Decomposes `matrix`, and drops the singular values that are at most `noise` times the largest.
    pub fn new(matrix: &DMatrix<f64>, noise: f64, halt: Halt) -> Result<Self, Interrupted> {
        let (unit, count) = (matrix.amax().max(f64::MIN_POSITIVE), matrix.ncols());
        let (mut columns, mut right) = (matrix / unit, DMatrix::identity(count, count));
        for _ in 0..MOST_SWEEPS {
            let mut is_done = true;
            for pair in (0..count).flat_map(|second| (0..second).map(move |first| [first, second])) {
                if pair[0] == 0 {
                    go_on(halt)?;
                }
                if let Some(tangent) = jacobi_tangent(&columns, pair) {
                    rotate(&mut columns, pair, tangent);
                    rotate(&mut right, pair, tangent);
                    is_done = false;
                }
            }
            if is_done {
                break;
            }
        }
        let lengths: Vec<f64> = columns.column_iter().map(|column| column.norm()).collect();
        let least = noise * lengths.iter().copied().fold(0.0, f64::max);
        let mut kept: Vec<_> = (0..count).filter(|&column| lengths[column] > least).collect();
        kept.sort_by(|&a, &b| lengths[b].total_cmp(&lengths[a]));
        Ok(Self {
            left: DMatrix::from_fn(matrix.nrows(), kept.len(), |row, rank| {
                columns[(row, kept[rank])] / lengths[kept[rank]]
            }),
            values: DVector::from_iterator(kept.len(), kept.iter().map(|&column| lengths[column] * unit)),
            right: right.select_columns(&kept),
        })
    }
}

/// Returns the tangent of the smallest rotation that makes two columns orthogonal, or `None` if they need none.
fn jacobi_tangent(matrix: &DMatrix<f64>, pair: [usize; 2]) -> Option<f64> {
    let [first, second] = pair.map(|column| &matrix.as_slice()[column * matrix.nrows()..][..matrix.nrows()]);
    let (squares, product) = ([dot(first, first), dot(second, second)], dot(first, second));
    if squares[0].min(squares[1]).sqrt() < NEGLIGIBLE
        || product.abs() <= ORTHOGONAL * (squares[0] * squares[1]).sqrt()
    {
        return None;
    }
    let cotangent_of_double = (squares[1] - squares[0]) / (2.0 * product);
    Some(cotangent_of_double.signum() / (cotangent_of_double.abs() + cotangent_of_double.hypot(1.0)))
}

/// Rotates two columns by the angle that has this `tangent`. `first` must be less than `second`.
fn rotate(matrix: &mut DMatrix<f64>, [first, second]: [usize; 2], tangent: f64) {
    let (rows, cosine) = (matrix.nrows(), tangent.hypot(1.0).recip());
    let (earlier, later) = matrix.as_mut_slice().split_at_mut(second * rows);
    for (a, b) in earlier[first * rows..][..rows].iter_mut().zip(later) {
        (*a, *b) = (cosine * (*a - tangent * *b), cosine * (*b + tangent * *a));
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::search::{Random, below};

    #[test]
    fn matrices_of_low_rank_and_few_distinct_entries_are_rebuilt() {
        let random = &mut Random::seed_from_u64(1);
        for _ in 0..300 {
            let [rows, columns, inner] = [30, 30, 6].map(|most| 1 + below(random, most));
            let mut factor = |rows, columns| DMatrix::from_fn(rows, columns, |_, _| below(random, 2) as f64);
            let matrix = factor(rows, inner) * factor(inner, columns) * 1e200;
            let Svd { left, values, right } = Svd::new(&matrix, 1e-13, &|| false).unwrap();
            let identity = DMatrix::identity(values.len(), values.len());
            assert!(values.len() <= inner && values.as_slice().is_sorted_by(|a, b| a >= b));
            assert!((&left * DMatrix::from_diagonal(&values) * right.transpose() - matrix).amax() < 1e187);
            assert!([left, right].iter().all(|vectors| {
                (vectors.tr_mul(vectors) - &identity).iter().all(|entry| entry.abs() < 1e-13)
            }));
        }
    }
}
