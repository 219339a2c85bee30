//! The mixture of a few vectors that comes nearest to dominating another one.
//!
//! Vectors are `(s, y)`, worth `s + u·y` against the opposite vector `u` of the unit ball. A mixture `(s̄, ȳ)` is
//! behind by at most the gap `s − s̄ + ‖y − ȳ‖`. An active-set method lowers that gap, after Wolfe's algorithm for the
//! nearest point of a polytope (1976). This only proposes shares; `check::meet::Pruning` computes the gap that counts.

use crate::check::meet;
use crate::eval::dot;

/// A projection that leaves less than this share of a squared length has lost digits.
const CANCELLING: f64 = 1e-4;
/// A member at this relative distance from the span of the others counts as lying in it.
const FLAT_MEMBER: f64 = 1e-13;
/// The target at this relative distance from the span of the members counts as lying in it.
const FLAT_TARGET: f64 = 1e-14;

/// A convex combination of some vectors, with a factorisation of their differences that is kept from one target to the
/// next.
pub struct Mixture {
    /// The dimension of `y`.
    axes: usize,
    /// The positions of the mixed vectors among all vectors.
    pub members: Vec<usize>,
    /// The share of each member. None is negative, and they sum to about 1.
    pub shares: Vec<f64>,
    /// Orthonormal rows that span the differences from the first member, as far as they are up to date.
    basis: Vec<f64>,
    /// Row `j` holds the coordinates of difference `j` in the basis.
    triangle: Vec<f64>,
    /// The gradient of `s` in the basis.
    slope: Vec<f64>,
    /// The part of the last decomposed vector that lies outside the span of the basis.
    residual: Vec<f64>,
    /// Scratch space, which holds coordinates in the basis or a change of the shares.
    step: Vec<f64>,
    /// The opposite vector `(1, u)` against which the mixture is farthest behind.
    pub witness: Vec<f64>,
}

/// Adds `factor × vector` to `sum`.
fn add_scaled(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += factor * entry);
}

impl Mixture {
    /// Starts as the first vector alone.
    pub fn new(dimension: usize) -> Self {
        Self {
            axes: dimension - 1,
            members: vec![0],
            shares: vec![1.0],
            basis: Vec::new(),
            triangle: vec![0.0; dimension * dimension],
            slope: Vec::new(),
            residual: vec![0.0; dimension - 1],
            step: Vec::new(),
            witness: vec![1.0; dimension],
        }
    }

    /// Returns how far the mixture can be behind `target`.
    pub fn gap(&mut self, target: &[f64], vectors: &[f64]) -> f64 {
        meet::gap(target, vectors, &self.members, &self.shares, &mut self.step)
    }

    /// Adds a member with a share of 0.
    pub fn admit(&mut self, member: usize) {
        self.members.push(member);
        self.shares.push(0.0);
    }

    /// Moves to the best shares for `target`, dropping the members whose share runs out.
    pub fn optimise_shares(&mut self, target: &[f64], vectors: &[f64]) {
        loop {
            let farthest = self.direction(target, vectors);
            let limits = self.shares.iter().zip(&self.step).enumerate().filter(|(_, (_, step))| **step < 0.0);
            let blocking = limits
                .map(|(position, (share, step))| (share / -step, position))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let blocking = blocking.filter(|(distance, _)| *distance < farthest);
            let distance = blocking.map_or(farthest.min(1.0), |(distance, _)| distance);
            self.shares
                .iter_mut()
                .zip(&self.step)
                .for_each(|(share, step)| *share = (*share + distance * step).max(0.0));
            let Some((_, position)) = blocking else { return };
            self.members.remove(position);
            self.shares.remove(position);
            self.truncate_basis(position.saturating_sub(1));
        }
    }

    fn truncate_basis(&mut self, rows: usize) {
        self.basis.truncate(rows * self.axes);
        self.slope.truncate(rows);
    }

    /// Splits the `y` of `vector − origin` into its coordinates in the basis, left in `step`, and what remains, left in
    /// `residual`. Returns the norm of the residual.
    fn decompose(&mut self, vector: &[f64], origin: &[f64]) -> f64 {
        self.residual.copy_from_slice(&vector[1..]);
        add_scaled(&mut self.residual, -1.0, &origin[1..]);
        self.step.clear();
        self.step.resize(self.slope.len(), 0.0);
        let mut before = dot(&self.residual, &self.residual);
        for _ in 0..2 {
            for (coordinate, row) in self.step.iter_mut().zip(self.basis.chunks_exact(self.axes)) {
                let along = dot(row, &self.residual);
                add_scaled(&mut self.residual, -along, row);
                *coordinate += along;
            }
            // A second pass restores the orthogonality that cancellation lost.
            let after = dot(&self.residual, &self.residual);
            if after > CANCELLING * std::mem::replace(&mut before, after) {
                break;
            }
        }
        before.sqrt()
    }

    /// Turns coordinates in the basis, in `step`, into a change of the members' shares that sums to 0.
    fn coordinates_to_shares(&mut self) {
        for row in (0..self.slope.len()).rev() {
            let coordinates = &self.triangle[row * self.axes..][..=row];
            self.step[row] /= coordinates[row];
            let share = self.step[row];
            add_scaled(&mut self.step[..row], -share, coordinates);
        }
        self.step.insert(0, -self.step.iter().sum::<f64>());
    }

    /// Leaves in `step` a change of shares that lowers the gap, and returns how far to follow it.
    fn direction(&mut self, target: &[f64], vectors: &[f64]) -> f64 {
        let vector = |member: usize| &vectors[member * target.len()..][..target.len()];
        let origin = vector(self.members[0]);
        for row in self.slope.len()..self.members.len() - 1 {
            let member = vector(self.members[row + 1]);
            let height = self.decompose(member, origin);
            let rise = member[0] - origin[0] - dot(&self.step, &self.slope);
            if row == self.axes || height <= FLAT_MEMBER * dot(&self.step, &self.step).sqrt() {
                // The member lies among the others, so shares can move without moving `ȳ`.
                self.coordinates_to_shares();
                self.step[0] += 1.0;
                self.step.push(-1.0);
                self.step.iter_mut().for_each(|step| *step *= -rise.signum());
                self.step.resize(self.members.len(), 0.0);
                return f64::INFINITY;
            }
            self.step.push(height);
            self.triangle[row * self.axes..][..=row].copy_from_slice(&self.step);
            self.basis.extend(self.residual.iter().map(|entry| entry / height));
            self.slope.push(rise / height);
        }
        let level = 1.0 - dot(&self.slope, &self.slope);
        if level <= 0.0 {
            // `s̄` rises faster than any distance can.
            self.step.clone_from(&self.slope);
            self.coordinates_to_shares();
            return f64::INFINITY;
        }
        let height = self.decompose(target, origin);
        let is_inside =
            self.slope.len() == self.axes || height <= FLAT_TARGET * dot(&self.step, &self.step).sqrt();
        self.witness[1..].fill(0.0);
        add_scaled(
            &mut self.witness[1..],
            if is_inside { 0.0 } else { level.sqrt() / height },
            &self.residual,
        );
        for (slope, row) in self.slope.iter().zip(self.basis.chunks_exact(self.axes)) {
            add_scaled(&mut self.witness[1..], -slope, row);
        }
        add_scaled(&mut self.step, height / level.sqrt(), &self.slope);
        self.coordinates_to_shares();
        self.step[0] += 1.0;
        add_scaled(&mut self.step, -1.0, &self.shares);
        1.0
    }
}
