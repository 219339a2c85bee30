//! Ellipsoids and cones that hold all vectors of a level. `fit` guesses a shape; this file proves
//! its size, by branch and bound over the last symbols read.

use std::collections::BinaryHeap;

use nalgebra::{DMatrix, DVector};

use super::extent::Extent;
use super::fit::{Chart, Fitter};
use super::region::{Enclosure, Geometry, Region};
use crate::eval::{Direction, Packed, dot, power_of_two};
use crate::problem::Halves;
use crate::proof::rounding::{FEW_ROUNDINGS, LARGEST, TINY};

/// A radius this near to that of known vectors is good enough.
const GOOD_ENOUGH: f64 = 1.1;
const FIRST_BRANCHES: usize = 600;
/// The most work for one level, which cannot be interrupted.
const LEVEL_WORK: usize = 200_000_000;
/// Rounding errors grow with each symbol of a branch, so going deeper gains nothing.
const DEEPEST: usize = 24;
/// The work of a branch besides its multiplications, and its bytes for each entry of a matrix.
const BRANCH_WORK: usize = 1500;
const BRANCH_BYTES_PER_ENTRY: usize = 64;
/// An enclosure this many times as large as what it must hold is of no use.
const SWOLLEN: f64 = 1000.0;
/// A chart is refused if its inverse is further off. Within that, errors compound by less than the factor.
const LARGEST_RESIDUAL: f64 = 0.01;
const COMPOUNDING: f64 = 1.1;
const LEAST_SCALE: f64 = power_of_two(-100);
/// Above every radius that is known.
const UNKNOWN_RADIUS: f64 = 1e100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Enclosing {
    pub geometry: Geometry,
    /// The branches examined for each level.
    pub branches: usize,
}

fn branch_work(states: usize) -> usize {
    BRANCH_WORK + states.pow(2) * (8 + states / 3)
}

impl Enclosing {
    /// The work of both halves' enclosures in the first round.
    pub fn first_work(states: usize, max_length: usize) -> u64 {
        (2 * (max_length + 1) * FIRST_BRANCHES) as u64 * branch_work(states) as u64
    }

    /// As many branches as the round and the allowance afford, if that is at least one per symbol.
    pub fn affordable(
        halves: &Halves,
        geometry: Geometry,
        round: u32,
        allowance: u64,
        memory: usize,
    ) -> Option<Self> {
        let (states, symbols) = (halves.model.states, halves.model.symbols);
        let per_level = (allowance as usize / (3 * (halves.lengths.max + 1))).min(LEVEL_WORK);
        let most =
            (per_level / branch_work(states)).min(memory / (BRANCH_BYTES_PER_ENTRY * (states + 2).pow(2)));
        (most >= symbols).then(|| Self { geometry, branches: most.min(FIRST_BRANCHES << (2 * round)) })
    }
}

pub struct Encloser<'a> {
    halves: Halves<'a>,
    direction: Direction,
    geometry: Geometry,
    branches: usize,
    fitter: Option<Fitter>,
}

impl<'a> Encloser<'a> {
    pub fn new(
        halves: Halves<'a>,
        direction: Direction,
        Enclosing { geometry, branches }: Enclosing,
    ) -> Self {
        Self { halves, direction, geometry, branches, fitter: Fitter::new(&halves, direction, geometry) }
    }

    /// Whether a cone's scale has stayed near that of the vectors known to be in it.
    pub fn is_snug(&self, cone: &Enclosure) -> bool {
        self.fitter
            .as_ref()
            .is_some_and(|fitter| cone.frame.column(0).amax() < SWOLLEN * fitter.largest_entry())
    }

    /// The enclosure of the level above `below`, whose entries are at most `sizes`, and the work that it took.
    pub fn enclose(&mut self, below: &[Region], sizes: &DVector<f64>) -> (Option<Enclosure>, usize) {
        let Some(fitter) = &mut self.fitter else { return (None, 0) };
        let (guess, mut work) = (fitter.fit(&self.halves, self.direction, below), fitter.work(&self.halves));
        let mut enclosure = None;
        if let Some(mut search) =
            guess.as_ref().and_then(|(chart, radius)| BranchAndBound::new(self, below, chart, *radius))
        {
            enclosure = search.run();
            work += search.examined * branch_work(sizes.len());
            let swelling = search.closed.radius / search.target;
            self.fitter.iter_mut().for_each(|fitter| fitter.learn(swelling));
        }
        // Where nothing contracts, ellipsoids swell with each level, and one around the sizes is better.
        let stretch = (sizes.len() as f64).sqrt() * (1.0 + FEW_ROUNDINGS);
        let is_swollen = |enclosure: &Enclosure| {
            let own = enclosure.sizes();
            let excess = own.component_div(sizes) / stretch;
            excess.min() > 1.0 || own.max() > SWOLLEN * stretch * sizes.max()
        };
        if self.geometry == Geometry::Ellipsoid && enclosure.as_ref().is_none_or(is_swollen) {
            let frame = DMatrix::from_diagonal(&(sizes * stretch)).insert_column(0, 0.0);
            enclosure = Some(Enclosure::new(frame, 1.0));
        }
        (enclosure, work)
    }
}

/// The vectors that were at `level` before the last symbols were read.
struct Branch {
    level: usize,
    /// Column `c` gives coordinate `c` of such a vector after those symbols.
    readers: DMatrix<f64>,
    /// The sum of the readers' sizes, with no cancellation on the way.
    sizes: DVector<f64>,
    /// What underflow on the way can add to the coordinates.
    underflow: f64,
    extent: Extent,
}

struct BranchAndBound<'a> {
    encloser: &'a Encloser<'a>,
    below: &'a [Region],
    chart: &'a Chart,
    /// Bounds how far `chart.inverse` is from the true inverse, relative to a result's 1-norm.
    inverse_error: f64,
    target: f64,
    open: BinaryHeap<(u64, usize)>,
    branches: Vec<Option<Branch>>,
    /// Holds all vectors outside the open branches.
    closed: Extent,
    examined: usize,
}

impl<'a> BranchAndBound<'a> {
    fn new(
        encloser: &'a Encloser<'a>,
        below: &'a [Region],
        chart: &'a Chart,
        known_radius: f64,
    ) -> Option<Self> {
        let dimension = chart.frame.nrows();
        let rounding = chart.inverse.abs() * chart.frame.abs() * (2.0 * encloser.halves.model.step_error());
        let residual = ((&chart.inverse * &chart.frame - DMatrix::identity(dimension, dimension)).abs()
            + rounding)
            .row_sum();
        residual.iter().all(|sum| *sum < LARGEST_RESIDUAL).then(|| Self {
            encloser,
            below,
            chart,
            inverse_error: COMPOUNDING * residual.max(),
            target: known_radius * GOOD_ENOUGH,
            open: BinaryHeap::new(),
            branches: Vec::new(),
            closed: Extent::NOTHING,
            examined: 0,
        })
    }

    fn run(&mut self) -> Option<Enclosure> {
        let (states, dimension) = (self.encloser.halves.model.states, self.chart.frame.nrows());
        let readers = self.chart.inverse.columns(0, states).transpose();
        let sizes = readers.abs().column_sum();
        self.split(Branch {
            level: self.below.len(),
            readers,
            sizes,
            underflow: 0.0,
            extent: Extent::EVERYTHING,
        });
        while let Some((_, position)) = self.open.pop() {
            let branch = self.branches[position].take()?;
            let is_final =
                self.examined >= self.encloser.branches || branch.level + DEEPEST <= self.below.len();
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
        let Encloser { halves, direction, .. } = self.encloser;
        let (states, symbols, dimension) =
            (halves.model.states, halves.model.symbols, self.chart.frame.nrows());
        let underflow = branch.underflow + TINY * (1.0 + branch.sizes.sum());
        if let Some(seed) = halves.seed(*direction, branch.level) {
            let point = DMatrix::from_column_slice(dimension, 1, branch.readers.tr_mul(&seed).as_slice());
            let slack = self.slack(branch.level, branch.sizes.dot(&seed.abs())) + underflow;
            self.closed = self.closed.hull(self.extent(point, slack, 1.0).within(branch.extent));
        }
        let Some(level) = branch.level.checked_sub(1) else { return };
        let steps = halves.model.steps(direction.opposite(), halves.position(*direction, level));
        let (readers, mut sizes) = (steps * &branch.readers, DVector::zeros(steps.nrows()));
        for (column, size) in steps.as_slice().chunks_exact(steps.nrows()).zip(branch.sizes.iter()) {
            sizes
                .as_mut_slice()
                .iter_mut()
                .zip(column)
                .for_each(|(sum, weight): (&mut f64, _)| *sum += weight.abs() * size);
        }
        let source = self.below[level].enclosure.as_ref();
        self.examined += symbols;
        for first in (0..symbols).map(|symbol| symbol * states) {
            let (readers, sizes) =
                (readers.rows(first, states).into_owned(), sizes.rows(first, states).add_scalar(TINY));
            let is_tame = sizes.iter().all(|size| *size < LARGEST * LARGEST);
            let extent = source.filter(|_| is_tame).map_or(Extent::EVERYTHING, |source| {
                let slack = self.slack(level, sizes.dot(&source.reach))
                    + underflow * (dimension + 2) as f64 / source.least_scale;
                self.extent(readers.transpose() * &source.frame, slack, source.least_scale)
            });
            let extent = extent.within(branch.extent);
            if extent.radius <= self.target.max(self.closed.radius) || !is_tame {
                self.closed = self.closed.hull(extent);
            } else {
                // Among branches of unknown size the shallowest goes first.
                self.open.push((
                    Packed(extent.radius.min(UNKNOWN_RADIUS * (level + 1) as f64)).key(),
                    self.branches.len(),
                ));
                self.branches.push(Some(Branch { level, readers, sizes, underflow, extent }));
            }
        }
    }

    /// Bounds the 1-norm of the error in coordinates that came from `level`, whose terms sum to `size`.
    fn slack(&self, level: usize, size: f64) -> f64 {
        3.0 * self.encloser.halves.model.step_error() * (self.below.len() - level + 2) as f64 * size
    }

    /// The extent of the points `piece × (1, u)`, given in the chart's coordinates but for the constant.
    fn extent(&self, mut piece: DMatrix<f64>, mut slack: f64, least_scale: f64) -> Extent {
        let (states, error) = (self.encloser.halves.model.states, self.encloser.halves.model.step_error());
        if piece.nrows() > states {
            let constant = self.chart.inverse.column(states);
            piece.column_mut(0).axpy(1.0, &constant, 1.0);
            slack += error * constant.lp_norm(1);
        }
        slack = COMPOUNDING * slack
            + (self.inverse_error + 4.0 * error)
                * dot(piece.as_slice(), piece.as_slice()).sqrt()
                * (piece.len() as f64).sqrt();
        Extent::of(piece, slack, least_scale, self.target.max(self.closed.radius))
    }
}
