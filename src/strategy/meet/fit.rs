//! Guessing the shape of an enclosure. A poor guess only prunes less, since `check::meet` proves the size.
//!
//! The fitter carries a pool of the outermost true vectors from level to level. It fits an ellipsoid to their
//! extensions by a few rounds of reweighting, as algorithms for the smallest enclosing ellipsoid do. The shape is then
//! stretched along the directions in which the opposite vectors hardly vary, where size costs little. A cone is fitted
//! in the same way, after each vector is divided by its scale.

use nalgebra::{DMatrix, DVector};

use super::Geometry;
use crate::automaton::Symbol;
use crate::check::meet::{Chart, Region, grow};
use crate::eval::{Direction, dot};
use crate::number::power_of_two;
use crate::problem::Halves;

/// The most vectors that are sampled to learn which directions matter.
const SAMPLES: usize = 128;
/// The most symbols that a sampled vector has read.
const SAMPLE_LENGTH: usize = 8;
/// No axis is thinner than this, relative to the coordinates' sizes, which keeps frames invertible.
const THINNEST: f64 = 1e-6;
/// How much thicker the last level is than the first.
const THICKENING: f64 = 1000.0;

/// The rounds of reweighting in one fit.
const ROUNDS: usize = 4;
/// The first and the lowest value of `Fitter::image_weight`.
const LEAST_IMAGE_WEIGHT: f64 = 0.03;
/// The highest value of `Fitter::image_weight`.
const MOST_IMAGE_WEIGHT: f64 = 4.0;
/// The largest factor by which an unimportant axis is stretched.
const LONGEST_STRETCH: f64 = 30.0;
/// A fit counts as loose if its proved radius is more than this many times the one aimed at.
const LOOSE_RADIUS_RATIO: f64 = 3.0;
/// Multiplies `Fitter::image_weight` after a loose fit.
const IMAGE_WEIGHT_RISE: f64 = 4.0;
/// Multiplies `Fitter::image_weight` after any other fit.
const IMAGE_WEIGHT_FALL: f64 = 0.7;
/// The pool keeps this many outermost vectors for each state.
const POOL_PER_STATE: usize = 6;
/// The pool is kept so small that it has at most about this many extensions by one symbol.
const MOST_EXTENSIONS: usize = 4000;
/// Is added to a point's squared radius in reweighting, so that a point at the centre keeps some weight.
const LEAST_SQUARE: f64 = 1e-9;
/// The least radius that a fit reports, so that a level of one point has some.
const LEAST_RADIUS: f64 = 0.1;
/// Points whose squared radii differ by at most this share are taken to be the same point.
const EQUALLY_FAR: f64 = 1e-6;
/// How much the last enclosure's images count in a coordinate's size, beside the known vectors.
const IMAGES_SHARE: f64 = 0.01;
/// How much the bound without cancellation counts in a coordinate's size, beside the known vectors.
const TERMS_SHARE: f64 = 1e-3;
/// The least thickness of any axis. Its square is still a normal double.
const LEAST_THICKNESS: f64 = power_of_two(-300);
/// The thickening is spread over at least this many levels, even if the words are shorter.
const THICKENING_LENGTH: usize = 20;
/// The tolerance at which an eigendecomposition counts as converged.
const EIGEN_TOLERANCE: f64 = 1e-9;
/// The most iterations of an eigendecomposition. If they do not suffice, the shape is not stretched.
const EIGEN_ITERATIONS: usize = 1000;
/// Smaller eigenvalues are raised to this, so that they can be divided by.
const LEAST_EIGENVALUE: f64 = 1e-300;
/// The fractional parts of the multiples of this number are spread evenly between 0 and 1.
const INVERSE_GOLDEN_RATIO: f64 = 0.618_033_988_7;

impl Chart {
    /// Returns coordinates in which the covariance is the identity, or `None` if it is not positive definite.
    fn of_covariance(covariance: DMatrix<f64>) -> Option<Self> {
        let frame = covariance.cholesky()?.unpack();
        Some(Self {
            inverse: frame.solve_lower_triangular(&DMatrix::identity(frame.nrows(), frame.nrows()))?,
            frame,
        })
    }
}

/// An ellipsoid that was fitted to some points, in the base coordinates. It need not hold them all.
struct Ellipsoid {
    centre: DVector<f64>,
    shape: Chart,
    /// The square of each point's radius in it.
    squares: Vec<f64>,
}

/// Proposes a chart for each level of one direction, in ascending order of the levels.
pub struct Fitter {
    /// Takes a vector to a scale, followed by the coordinates in which the ellipsoid is fitted.
    base: Chart,
    /// For a cone, the state whose coordinate the scale replaces.
    pivot: Option<usize>,
    /// The covariance of the opposite vectors: errors along it cost the most.
    importance: DMatrix<f64>,
    /// The outermost true vectors of the last level.
    outermost: DMatrix<f64>,
    /// How much the last enclosure's images count in a fit, beside the known vectors. It rises after a loose fit, since
    /// the proof of the radius goes through those images.
    image_weight: f64,
}

/// Returns the vectors of some half-words of one direction as columns, scaled by a common factor.
fn samples(halves: &Halves, direction: Direction) -> DMatrix<f64> {
    let model = halves.model;
    let sign = if direction == Direction::Backward { halves.sign } else { 1.0 };
    let mut vectors =
        DMatrix::from_column_slice(model.width(0), 1, model.end(direction, 0).as_slice()) * sign;
    // In a layered model, one position's vectors say nothing about another's.
    for _ in 0..if model.is_layered() { 0 } else { SAMPLE_LENGTH.min(halves.lengths.max) } {
        let extensions = vectors.ncols() * model.symbols;
        vectors = if extensions > SAMPLES {
            // Only the picked extensions are computed, since a wide alphabet has millions. The golden ratio spreads the
            // picks over parents and symbols alike.
            let extension = |pick: usize| {
                let index = ((pick as f64 * INVERSE_GOLDEN_RATIO).fract() * extensions as f64) as usize;
                let parent = vectors.columns(index / model.symbols, 1).into_owned();
                model.step(direction, 0, Symbol::at(index % model.symbols), &parent).column(0).into_owned()
            };
            DMatrix::from_columns(&(0..SAMPLES).map(extension).collect::<Vec<_>>())
        } else {
            model.extend(direction, 0, &vectors)
        };
        vectors /= vectors.amax().max(f64::MIN_POSITIVE);
    }
    vectors
}

/// Returns the permutation that moves the constant coordinate of an ellipsoid from behind the states to the front.
fn constant_first(states: usize) -> DMatrix<f64> {
    DMatrix::from_fn(states + 1, states + 1, |row, column| f64::from(row == (column + 1) % (states + 1)))
}

impl Fitter {
    /// Chooses the base coordinates from sampled vectors, or returns `None` if they cannot be inverted.
    pub fn new(halves: &Halves, direction: Direction, geometry: Geometry) -> Option<Self> {
        let states = halves.model.width(0);
        let mut opposite = samples(halves, direction.opposite());
        let mean = opposite.column_mean();
        let (inverse, pivot) = match geometry {
            Geometry::Ellipsoid => (constant_first(states), None),
            Geometry::Cone => {
                let own = samples(halves, direction).column_mean();
                let pivot = own.component_mul(&mean).iamax();
                let mut inverse = DMatrix::identity(states, states).remove_row(pivot).insert_row(0, 0.0);
                inverse.set_row(0, &(&mean / own.dot(&mean)).transpose());
                (inverse, Some(pivot))
            }
        };
        let frame =
            inverse.clone().try_inverse().filter(|frame| frame.iter().all(|entry| entry.is_finite()))?;
        opposite.column_iter_mut().for_each(|mut vector| vector -= &mean);
        let seen = frame.view((0, 1), (states, frame.ncols() - 1)).transpose() * opposite;
        Some(Self {
            importance: &seen * seen.transpose(),
            base: Chart { frame, inverse },
            pivot,
            outermost: DMatrix::zeros(states, 0),
            image_weight: LEAST_IMAGE_WEIGHT,
        })
    }

    /// Returns the number of outermost vectors that are carried to the next level.
    fn pool(halves: &Halves) -> usize {
        (POOL_PER_STATE * halves.model.mean_states).min(1 + MOST_EXTENSIONS / halves.model.symbols)
    }

    /// Estimates the work of one call of `fit`.
    pub fn work(halves: &Halves, direction: Direction, level: usize) -> usize {
        let states = halves.width(direction, level) + 4;
        ROUNDS * (states.pow(3) * 5 + Self::pool(halves) * halves.model.symbols * states * (4 + states / 4))
    }

    /// Returns the largest size of an entry of the last level's outermost vectors.
    pub fn largest_entry(&self) -> f64 {
        self.outermost.amax()
    }

    /// Adjusts `image_weight`, given the ratio of the proved radius to the one that was aimed at.
    pub fn learn(&mut self, radius_ratio: f64) {
        let factor = if radius_ratio > LOOSE_RADIUS_RATIO { IMAGE_WEIGHT_RISE } else { IMAGE_WEIGHT_FALL };
        self.image_weight = (self.image_weight * factor).clamp(LEAST_IMAGE_WEIGHT, MOST_IMAGE_WEIGHT);
    }

    /// Converts vectors to the base coordinates. `constant` is the value of the coordinate that ellipsoids add.
    fn in_base(&self, vectors: DMatrix<f64>, constant: f64) -> DMatrix<f64> {
        &self.base.inverse * vectors.resize_vertically(self.base.inverse.ncols(), constant)
    }

    /// Returns a chart for the level above `below`, and the radius that the level's known vectors have in it.
    pub fn fit(&mut self, halves: &Halves, direction: Direction, below: &[Region]) -> Option<(Chart, f64)> {
        let vectors = self.known_vectors(halves, direction, below.len());
        let states = vectors.nrows();
        if halves.model.is_layered() {
            // Each level has a dimension of its own, and gets an ellipsoid.
            self.base = Chart { frame: constant_first(states).transpose(), inverse: constant_first(states) };
            (self.pivot, self.importance) = (None, DMatrix::zeros(states, states));
        }
        let Some(points) = self.points_of(&vectors) else {
            self.outermost = DMatrix::zeros(states, 0);
            return None;
        };
        let Some(ellipsoid) =
            self.small_ellipsoid(&points, self.regularisers(halves, direction, below, &points))
        else {
            self.outermost = vectors.columns(0, vectors.ncols().min(Self::pool(halves))).into_owned();
            return None;
        };
        let outermost = farthest_first(&ellipsoid.squares, Self::pool(halves));
        self.outermost = vectors.select_columns(&outermost);
        let radius = ellipsoid.squares[outermost[0]].sqrt().max(LEAST_RADIUS);
        Some((self.chart(&ellipsoid.centre, &ellipsoid.shape), radius))
    }

    /// Returns some true vectors of `level`: its seed, and the extensions of the last level's outermost.
    fn known_vectors(&self, halves: &Halves, direction: Direction, level: usize) -> DMatrix<f64> {
        let mut vectors = match level.checked_sub(1) {
            Some(below) => halves.extend(direction, below, &self.outermost),
            None => DMatrix::zeros(halves.width(direction, 0), 0),
        };
        if let Some(seed) = halves.seed(direction, level) {
            vectors = vectors.insert_column(0, 0.0);
            vectors.set_column(0, &seed);
        }
        vectors
    }

    /// Returns the vectors in the base coordinates, each divided by its scale. It is `None` if there is nothing to fit,
    /// or some scale is not positive.
    fn points_of(&self, vectors: &DMatrix<f64>) -> Option<DMatrix<f64>> {
        let (lifted, dimension) = (self.in_base(vectors.clone(), 1.0), self.importance.nrows());
        let point = |row: usize, column: usize| lifted[(row + 1, column)] / lifted[(0, column)];
        (dimension > 0 && lifted.ncols() > 0 && lifted.row(0).iter().all(|scale| *scale > 0.0))
            .then(|| DMatrix::from_fn(dimension, lifted.ncols(), point))
    }

    /// Fits an ellipsoid to the columns of `points`, with the two covariances of `regularisers` added. Each round
    /// shifts weight to the points that stick out.
    fn small_ellipsoid(
        &self,
        points: &DMatrix<f64>,
        (thickness, images): (DMatrix<f64>, DMatrix<f64>),
    ) -> Option<Ellipsoid> {
        let (mut weights, mut fitted) = (vec![1.0; points.ncols()], None::<Ellipsoid>);
        for _ in 0..ROUNDS {
            let squares = fitted.iter().flat_map(|last| &last.squares);
            weights.iter_mut().zip(squares).for_each(|(weight, square)| *weight *= square + LEAST_SQUARE);
            let total: f64 = weights.iter().sum();
            weights.iter_mut().for_each(|weight| *weight /= total);
            let centre = points * DVector::from_column_slice(&weights);
            let centred = centred(points, &centre);
            // Stretching the images too would compound from level to level.
            let shape =
                Chart::of_covariance(self.stretched(covariance(&centred, &weights) + &thickness)? + &images)?;
            let in_shape = &shape.inverse * centred;
            let squares =
                in_shape.as_slice().chunks_exact(centre.len()).map(|point| dot(point, point)).collect();
            fitted = Some(Ellipsoid { centre, shape, squares });
        }
        fitted
    }

    /// Returns two covariances that keep the shape from being flat where the known vectors happen to be: a thickness
    /// well above the rounding errors, and a little of the last enclosure's images.
    fn regularisers(
        &self,
        halves: &Halves,
        direction: Direction,
        below: &[Region],
        points: &DMatrix<f64>,
    ) -> (DMatrix<f64>, DMatrix<f64>) {
        let (symbols, dimension) = (halves.model.symbols, points.nrows());
        let mut image_covariance = DMatrix::zeros(dimension, dimension);
        let mut sizes = DVector::zeros(dimension);
        if let Some(source) = below.last().and_then(|region| region.enclosure.as_ref()) {
            let images = self.in_base(halves.extend(direction, below.len() - 1, source.frame()), 0.0);
            let scale = |symbol: usize| if self.pivot.is_some() { images[(0, symbol)] } else { 1.0 };
            let axes = DMatrix::from_fn(dimension, images.ncols() - symbols, |row, axis| {
                let (image, scale) = (images.column(axis + symbols), scale(axis % symbols));
                (image[row + 1] - image[0] * images[(row + 1, axis % symbols)] / scale) / scale
            });
            image_covariance = &axes * axes.transpose() * (self.image_weight / (symbols * dimension) as f64);
            let terms = grow(halves, direction, below.len() - 1, &source.sizes()) / scale(0);
            sizes = self.pivot.map_or_else(|| terms.clone(), |pivot| terms.clone().remove_row(pivot));
        }
        // A flat direction may never contract, as with a constant state. Each level is thicker
        // there than the last, so that the last one's thickness does not add to the radius.
        let thinnest =
            THINNEST * THICKENING.powf(below.len() as f64 / halves.lengths.max.max(THICKENING_LENGTH) as f64);
        let thickness = DVector::from_fn(dimension, |coordinate, _| {
            let size = points.row(coordinate).amax()
                + image_covariance[(coordinate, coordinate)].sqrt() * IMAGES_SHARE
                + TERMS_SHARE * sizes[coordinate];
            (thinnest * size + LEAST_THICKNESS).powi(2)
        });
        (DMatrix::from_diagonal(&thickness), image_covariance)
    }

    /// Returns the covariance stretched along the axes where that costs little, so that the enclosure can be thin along
    /// those that matter.
    fn stretched(&self, covariance: DMatrix<f64>) -> Option<DMatrix<f64>> {
        let factor = covariance.clone().cholesky()?.unpack();
        let mut importance = factor.transpose() * &self.importance * &factor;
        importance /= importance.amax();
        let eigen = importance
            .iter()
            .all(|entry| entry.is_finite())
            .then(|| importance.try_symmetric_eigen(EIGEN_TOLERANCE, EIGEN_ITERATIONS));
        let Some(eigen) = eigen.flatten() else { return Some(covariance) };
        let most = eigen.eigenvalues.max();
        let stretch = eigen
            .eigenvalues
            .map(|value| (most / value.max(LEAST_EIGENVALUE)).powf(0.25).min(LONGEST_STRETCH));
        let axes = factor * eigen.eigenvectors * DMatrix::from_diagonal(&stretch);
        Some(&axes * axes.transpose())
    }

    /// Composes the base coordinates with those of a fitted ellipsoid.
    fn chart(&self, centre: &DVector<f64>, shape: &Chart) -> Chart {
        let homogeneous = |offset: &DVector<f64>, linear: &DMatrix<f64>| {
            let mut matrix = linear.clone().insert_row(0, 0.0).insert_column(0, 0.0);
            matrix.set_column(0, &offset.clone().insert_row(0, 1.0));
            matrix
        };
        Chart {
            frame: &self.base.frame * homogeneous(centre, &shape.frame),
            inverse: homogeneous(&-(&shape.inverse * centre), &shape.inverse) * &self.base.inverse,
        }
    }
}

fn centred(points: &DMatrix<f64>, centre: &DVector<f64>) -> DMatrix<f64> {
    let mut moved = points.clone();
    for point in moved.as_mut_slice().chunks_exact_mut(centre.len()) {
        point.iter_mut().zip(centre.as_slice()).for_each(|(entry, centre)| *entry -= centre);
    }
    moved
}

/// Returns the weighted sum of `x·xᵀ` over the columns `x` of `centred`.
fn covariance(centred: &DMatrix<f64>, weights: &[f64]) -> DMatrix<f64> {
    let mut weighted = centred.clone();
    for (point, weight) in weighted.as_mut_slice().chunks_exact_mut(centred.nrows()).zip(weights) {
        point.iter_mut().for_each(|entry| *entry *= weight);
    }
    weighted * centred.transpose()
}

/// Returns the positions of at most `count` points, by descending squared radius. Of those that are equally far, and so
/// likely the same, only one is taken.
fn farthest_first(squares: &[f64], count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..squares.len()).collect();
    order.sort_by(|&a, &b| squares[b].total_cmp(&squares[a]));
    order.dedup_by(|a, b| (squares[*a] - squares[*b]).abs() <= EQUALLY_FAR * squares[*b]);
    order.truncate(count);
    order
}
