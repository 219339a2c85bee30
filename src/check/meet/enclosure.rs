//! Ellipsoids and cones that hold all vectors of a level. The shape is proposed; this file proves its size, by branch
//! and bound over the last symbols read. The vectors that end in a block of symbols lie in the image, under that block,
//! of the enclosure as many levels down.

use std::collections::BinaryHeap;

use nalgebra::{DMatrix, DVector};

use super::extent::Extent;
use super::region::{Enclosure, Region};
use crate::check::rounding::{FEW_ROUNDINGS, LARGEST, TINY};
use crate::eval::{Direction, dot};
use crate::number::{Packed, power_of_two};
use crate::problem::Halves;

/// A chart is refused if its inverse is further off than this.
const LARGEST_RESIDUAL: f64 = 0.01;
/// Within `LARGEST_RESIDUAL`, the errors of the inverse compound by less than this factor.
const COMPOUNDING: f64 = 1.1;
/// A cone whose scale may fall below this is refused, so that dividing by the scale cannot overflow.
const LEAST_SCALE: f64 = power_of_two(-100);
/// Above every radius that is known. It only orders the branches.
const UNKNOWN_RADIUS: f64 = 1e100;

/// Homogeneous coordinates in which a good enclosure is near the unit ball.
pub struct Chart {
    /// A square matrix whose columns are the centre and then the axes. For an ellipsoid it has one more row than there
    /// are states, for the constant coordinate. The chart is refused unless that row is exactly `(1, 0, …, 0)`.
    pub frame: DMatrix<f64>,
    /// An approximate inverse of `frame`. Its error is measured, and added to the radius.
    pub inverse: DMatrix<f64>,
}

/// A proposed shape for the enclosure of a level, and how hard to try for it.
pub struct Proposal {
    pub chart: Chart,
    /// A branch within this radius is not split further.
    pub good_radius: f64,
    /// No branch is split once this many have been examined.
    pub most_branches: usize,
    /// No branch goes back more symbols than this.
    pub deepest: usize,
}

/// What became of a proposal.
pub struct Examination {
    /// The radius in the proposed chart that is proved to hold all vectors; infinite if none is.
    pub radius: f64,
    /// The number of branches that were examined.
    pub branches: usize,
    /// The enclosure of that radius, until its level takes it. It is `None` if its size is out of range.
    pub(super) enclosure: Option<Enclosure>,
}

/// Proves a size for the proposed shape at the level above `below`. The result is `None` if the chart is refused.
pub fn examine(
    halves: &Halves,
    direction: Direction,
    below: &[Region],
    proposal: &Proposal,
) -> Option<Examination> {
    let mut search = BranchAndBound::new(halves, direction, below, proposal)?;
    let enclosure = search.run();
    Some(Examination { radius: search.closed.radius, branches: search.examined, enclosure })
}

/// The half-words that end in one block of symbols. Their vectors were at `level` before that block was read.
struct Branch {
    level: usize,
    /// The product of column `c` with a vector at `level` is its coordinate `c` in the chart after the block.
    functionals: DMatrix<f64>,
    /// By state, the sum of the sizes of the functionals, computed with no cancellation on the way. Rounding errors
    /// scale with it.
    sizes: DVector<f64>,
    /// What underflow on the way can add to the coordinates.
    underflow: f64,
    extent: Extent,
}

/// The search for the radius of one level. Each vector of the level lies in an open branch or within `closed`.
struct BranchAndBound<'a> {
    halves: &'a Halves<'a>,
    direction: Direction,
    below: &'a [Region],
    proposal: &'a Proposal,
    chart: &'a Chart,
    /// The dimension of the level's vectors.
    states: usize,
    /// Bounds how far `chart.inverse` is from the true inverse, relative to a result's 1-norm.
    inverse_error: f64,
    /// The branches that may yet be split, each as the sort key of its radius and its position in `branches`.
    open: BinaryHeap<(u64, usize)>,
    branches: Vec<Option<Branch>>,
    /// Holds all vectors outside the open branches.
    closed: Extent,
    examined: usize,
}

impl<'a> BranchAndBound<'a> {
    /// Measures the error of the chart's inverse, and returns `None` if it is too large or the chart is malformed.
    fn new(
        halves: &'a Halves<'a>,
        direction: Direction,
        below: &'a [Region],
        proposal: &'a Proposal,
    ) -> Option<Self> {
        let chart = &proposal.chart;
        let (states, dimension) = (halves.width(direction, below.len()), chart.frame.nrows());
        let rounding = chart.inverse.abs() * chart.frame.abs() * (2.0 * halves.model.step_error());
        let residual = ((&chart.inverse * &chart.frame - DMatrix::identity(dimension, dimension)).abs()
            + rounding)
            .row_sum();
        let is_constant_row = |(column, entry): (usize, &f64)| *entry == f64::from(column == 0);
        let is_well_formed = match dimension.checked_sub(states) {
            Some(0) => true,
            Some(1) => chart.frame.row(dimension - 1).iter().enumerate().all(is_constant_row),
            _ => false,
        };
        (is_well_formed && residual.iter().all(|sum| *sum < LARGEST_RESIDUAL)).then(|| Self {
            halves,
            direction,
            proposal,
            below,
            chart,
            states,
            inverse_error: COMPOUNDING * residual.max(),
            open: BinaryHeap::new(),
            branches: Vec::new(),
            closed: Extent::NOTHING,
            examined: 0,
        })
    }

    /// Splits the widest branch until all are closed. Returns the enclosure that holds them, unless its size is out of
    /// range.
    fn run(&mut self) -> Option<Enclosure> {
        let (states, dimension) = (self.states, self.chart.frame.nrows());
        let functionals = self.chart.inverse.columns(0, states).transpose();
        let sizes = functionals.abs().column_sum();
        self.split(Branch {
            level: self.below.len(),
            functionals,
            sizes,
            underflow: 0.0,
            extent: Extent::EVERYTHING,
        });
        while let Some((_, position)) = self.open.pop() {
            let branch = self.branches[position].take()?;
            let is_final = self.examined >= self.proposal.most_branches
                || branch.level + self.proposal.deepest <= self.below.len();
            if is_final || branch.extent.radius <= self.closed.radius {
                self.closed = self.closed.hull(branch.extent);
            } else {
                self.split(branch);
            }
        }
        // An ellipsoid is a cone in one more coordinate, which is always 1.
        let Extent { radius, least, most } =
            if dimension > states { Extent { least: 1.0, most: 1.0, ..self.closed } } else { self.closed };
        let mut frame = self.chart.frame.rows(0, states) * most;
        frame.columns_mut(1, dimension - 1).scale_mut(radius);
        let least_scale = if dimension > states { 1.0 } else { least / most * (1.0 - FEW_ROUNDINGS) };
        (least_scale > LEAST_SCALE && frame.iter().all(|entry| entry.abs() < LARGEST))
            .then(|| Enclosure::new(frame, least_scale))
    }

    /// Replaces a branch by its level's seed, and by one branch for each symbol read before.
    fn split(&mut self, branch: Branch) {
        let (halves, direction) = (self.halves, &self.direction);
        let (symbols, dimension) = (halves.model.symbols, self.chart.frame.nrows());
        let underflow = branch.underflow + TINY * (1.0 + branch.sizes.sum());
        if let Some(seed) = halves.seed(*direction, branch.level) {
            let point = DMatrix::from_column_slice(dimension, 1, branch.functionals.tr_mul(&seed).as_slice());
            let slack = self.slack(branch.level, branch.sizes.dot(&seed.abs())) + underflow;
            self.closed = self.closed.hull(self.extent(point, slack, 1.0).within(branch.extent));
        }
        let Some(level) = branch.level.checked_sub(1) else { return };
        let steps = halves.model.steps(direction.opposite(), halves.position(*direction, level));
        let functionals = steps * &branch.functionals;
        let mut sizes = DVector::zeros(steps.nrows());
        for (column, size) in steps.as_slice().chunks_exact(steps.nrows()).zip(branch.sizes.iter()) {
            sizes
                .as_mut_slice()
                .iter_mut()
                .zip(column)
                .for_each(|(sum, weight): (&mut f64, _)| *sum += weight.abs() * size);
        }
        let source = self.below[level].enclosure.as_ref();
        self.examined += symbols;
        let states = halves.width(*direction, level);
        for first in (0..symbols).map(|symbol| symbol * states) {
            let functionals = functionals.rows(first, states).into_owned();
            let sizes = sizes.rows(first, states).add_scalar(TINY);
            let is_in_range = sizes.iter().all(|size| *size < LARGEST * LARGEST);
            let extent = source.filter(|_| is_in_range).map_or(Extent::EVERYTHING, |source| {
                let slack = self.slack(level, sizes.dot(&source.reach))
                    + underflow * (dimension + 2) as f64 / source.least_scale;
                self.extent(functionals.transpose() * &source.frame, slack, source.least_scale)
            });
            let extent = extent.within(branch.extent);
            if extent.radius <= self.proposal.good_radius.max(self.closed.radius) || !is_in_range {
                self.closed = self.closed.hull(extent);
            } else {
                // Among branches of unknown size the shallowest goes first.
                self.open.push((
                    Packed(extent.radius.min(UNKNOWN_RADIUS * (level + 1) as f64)).key(),
                    self.branches.len(),
                ));
                self.branches.push(Some(Branch { level, functionals, sizes, underflow, extent }));
            }
        }
    }

    /// Bounds the 1-norm of the error in coordinates that came from `level`, whose terms sum to `size`.
    fn slack(&self, level: usize, size: f64) -> f64 {
        3.0 * self.halves.model.step_error() * (self.below.len() - level + 2) as f64 * size
    }

    /// Returns the extent of the points `piece × (1, u)`. They are in the chart's coordinates, except that an
    /// ellipsoid's constant coordinate is still to be added. `slack` bounds the 1-norm of their error.
    fn extent(&self, mut piece: DMatrix<f64>, mut slack: f64, least_scale: f64) -> Extent {
        let (states, error) = (self.states, self.halves.model.step_error());
        if piece.nrows() > states {
            let constant = self.chart.inverse.column(states);
            piece.column_mut(0).axpy(1.0, &constant, 1.0);
            slack += error * constant.lp_norm(1);
        }
        slack = COMPOUNDING * slack
            + (self.inverse_error + 4.0 * error)
                * dot(piece.as_slice(), piece.as_slice()).sqrt()
                * (piece.len() as f64).sqrt();
        Extent::of(piece, slack, least_scale, self.proposal.good_radius.max(self.closed.radius))
    }
}
