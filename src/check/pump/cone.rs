//! Exponential growth, proved in intervals: a power of the cycle's matrix maps a cone into itself and stretches it.
//!
//! The matrix is squared again and again, so that a dominant real eigenvector stands out, and a narrow cone is laid
//! around that. If the end vector's image lies in the cone, and the start vector has one sign on all of it, the weights
//! grow without end. Where nothing cancels, a diagonal entry above 1 is proof enough.

use super::Growth;
use super::cycle::CycleMatrices;
use crate::budget::{Budget, cost};
use crate::check::Effort;
use crate::number::{Interval, Wide};

/// A square matrix of intervals, as its rows.
type Matrix = [Vec<Interval>];

fn dot(left: &[Interval], right: impl IntoIterator<Item = Interval>) -> Interval {
    left.iter().zip(right).fold(Interval::ZERO, |sum, (left, right)| sum + *left * right)
}

fn apply(matrix: &Matrix, vector: &[Interval]) -> Vec<Interval> {
    matrix.iter().map(|row| dot(row, vector.iter().copied())).collect()
}

/// Returns 1 or −1 if all numbers in the interval have that sign, and `None` if it holds 0.
fn sign_of(interval: Interval) -> Option<f64> {
    if interval.low > Wide::ZERO { Some(1.0) } else { interval.high.is_negative().then_some(-1.0) }
}

/// Tries to prove that the weights grow exponentially. Every state of `matrices` must lie on a path from the start to
/// the end.
pub fn growth(matrices: &CycleMatrices, effort: &Effort, budget: &Budget) -> Option<Growth> {
    let all = || matrices.matrix.iter().flatten().chain(&matrices.start).chain(&matrices.stop);
    // A distance has one side's start negated; with a start of one sign, nothing cancels.
    let start_sign = [1.0, -1.0]
        .into_iter()
        .find(|sign| matrices.start.iter().all(|entry| !(entry.middle() * *sign).is_negative()));
    let is_monotone = all().all(|entry| *entry == Interval::ZERO || sign_of(*entry).is_some())
        && matrices.matrix.iter().flatten().chain(&matrices.stop).all(|entry| !entry.low.is_negative());
    let mut power = matrices.matrix.clone();
    for squarings in 0..=effort.squarings {
        if let Some((sign, axis)) = stretched_cone(matrices, &power, effort.cone_widths) {
            // A cycle that flips the sign is refused. The cycle taken twice can be a pump, with one sign for all its
            // words.
            let factor = apply(&matrices.matrix, &axis.vector)[axis.pivot].middle();
            return (factor > Wide::ONE).then_some(Growth { sign, factor });
        }
        // Every state is on a path, so without cancellation one that returns to itself heavier is enough.
        let heaviest = (0..power.len()).map(|state| power[state][state].low).fold(Wide::ZERO, Wide::max);
        if let Some(sign) =
            start_sign.filter(|_| is_monotone && squarings == effort.squarings && heaviest > Wide::ONE)
        {
            return Some(Growth { sign, factor: Wide::exp2(heaviest.log2() / (1u64 << squarings) as f64) });
        }
        let are_signs_unknown = power.iter().flatten().all(|entry| sign_of(*entry).is_none());
        if are_signs_unknown
            || budget.spend((cost::INTERVAL_TERM * power.len().pow(2) * (power.len() + 8)) as u64).is_err()
        {
            return None;
        }
        power = power
            .iter()
            .map(|row| {
                (0..row.len()).map(|column| dot(row, power.iter().map(|other| other[column]))).collect()
            })
            .collect();
    }
    None
}

/// The direction around which a cone is laid: a vector whose entry at `pivot` is exactly 1.
struct ConeAxis {
    vector: Vec<Interval>,
    pivot: usize,
}

impl ConeAxis {
    /// Returns how far a vector's entry `own` at `state` is from the multiple of the axis that has the same entry
    /// `at_pivot`.
    fn offset(&self, state: usize, own: Interval, at_pivot: Interval) -> Interval {
        own + -(self.vector[state] * at_pivot)
    }
}

/// Looks for a cone that `power` maps into itself and stretches, and returns the sign of the weights and the cone's
/// axis. The cone holds the multiples `t·x` with `t > 0`, where `x` is 1 at the pivot and near the axis elsewhere.
fn stretched_cone(matrices: &CycleMatrices, power: &Matrix, widths: &[f64]) -> Option<(f64, ConeAxis)> {
    let first = apply(power, &matrices.stop);
    let guess = apply(power, &first);
    let pivot = (0..guess.len()).max_by_key(|&state| guess[state].middle().abs())?;
    let scale_sign = sign_of(first[pivot]).filter(|_| sign_of(guess[pivot]).is_some())?;
    let axis = ConeAxis {
        vector: guess.iter().map(|entry| Interval::exactly(entry.middle() / guess[pivot].middle())).collect(),
        pivot,
    };
    let others = || (0..guess.len()).filter(|&state| state != pivot);
    let sign = widths.iter().copied().find_map(|width| {
        let radius = |state: usize| (axis.vector[state].size() + Wide::from(width)) * width;
        let mut cone = axis.vector.clone();
        others().for_each(|state| {
            cone[state] = cone[state] + Interval { low: -radius(state), high: radius(state) }
        });
        let is_inside =
            |state: usize, offset: Interval, scale: Wide| offset.size() <= (radius(state) * scale).down(1);

        let stretch = dot(&power[pivot], cone.iter().copied()).low;
        let stays_inside = |state: usize| {
            let row: Vec<_> = power[state]
                .iter()
                .zip(&power[pivot])
                .map(|(own, at_pivot)| axis.offset(state, *own, *at_pivot))
                .collect();
            is_inside(state, dot(&row, cone.iter().copied()), stretch)
        };
        let least_scale = first[pivot].low.abs().min(first[pivot].high.abs());
        let starts_inside =
            |state: usize| is_inside(state, axis.offset(state, first[state], first[pivot]), least_scale);
        let holds = stretch > Wide::ONE && others().all(starts_inside) && others().all(stays_inside);
        sign_of(dot(&matrices.start, cone.iter().copied())).filter(|_| holds)
    })?;
    Some((sign * scale_sign, axis))
}
