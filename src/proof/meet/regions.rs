//! Where the vectors of each level lie, and how far rounding can move a weight.

use nalgebra::DVector;

use super::enclosure::{Encloser, Enclosing, Enclosure, Geometry};
use crate::eval::{Direction, UNIT_ROUNDOFF, power_of_two};
use crate::problem::Halves;
use crate::proof::ledger::{Ledger, Stop};

/// Entries of vectors stay below this, and those of matrices below `LARGEST_STEP`, or no proof is tried.
pub const LARGEST: f64 = power_of_two(300);
const LARGEST_STEP: f64 = power_of_two(200);
/// Covers what underflow and flushed entries lose in one step, given those sizes.
pub const TINY: f64 = power_of_two(-500);

/// What a region takes besides its numbers.
const REGION_OVERHEAD: usize = 250;

/// The relative error of one step: the entries' own roundings, and those of a sum over the states.
pub fn step_error(halves: &Halves) -> f64 {
    (halves.model.states + halves.model.roundings + 11) as f64 * 1.01 * UNIT_ROUNDOFF
}

/// Bounds the entries of a vector one symbol on, given bounds on its entries now.
pub fn grow(halves: &Halves, direction: Direction, sizes: &DVector<f64>) -> DVector<f64> {
    let (steps, states) = (halves.model.steps(direction), halves.model.states);
    let mut images = vec![0.0; steps.nrows()];
    for (column, size) in steps.as_slice().chunks_exact(steps.nrows()).zip(sizes.iter()) {
        images.iter_mut().zip(column).for_each(|(image, weight)| *image += weight.abs() * size);
    }
    let largest = |state: usize| {
        images[state..].iter().step_by(states).fold(0.0, |largest: f64, image| largest.max(*image))
    };
    DVector::from_fn(states, |state, _| largest(state) * (1.0 + 3.0 * step_error(halves)) + TINY)
}

/// Holds every vector of one level: the true ones, and all that rounding may put in their place.
pub struct Region {
    /// Bounds the size of each entry.
    pub sizes: DVector<f64>,
    /// The same from the level below alone, without cancellation; rounding errors scale with it.
    terms: DVector<f64>,
    pub enclosure: Option<Enclosure>,
}

pub struct Regions {
    /// By direction, then by level.
    pub levels: [Vec<Region>; 2],
    /// No two ways to evaluate one word, the true one included, differ by more.
    pub rounding: f64,
    pub has_cones: bool,
    pub bytes: usize,
}

struct Chain<'a> {
    halves: Halves<'a>,
    direction: Direction,
    enclosing: Option<Enclosing>,
    encloser: Option<Encloser<'a>>,
    regions: Vec<Region>,
}

impl<'a> Chain<'a> {
    fn new(halves: Halves<'a>, direction: Direction, enclosing: Option<Enclosing>) -> Self {
        let encloser = enclosing.map(|enclosing| Encloser::new(halves, direction, enclosing));
        Self { halves, direction, enclosing, encloser, regions: Vec::new() }
    }

    fn is_complete(&self) -> bool {
        self.regions.len() > self.halves.lengths.max
    }

    /// Adds a level, and returns the work that it took.
    fn push(&mut self) -> Result<usize, Stop> {
        if self.is_complete() {
            return Ok(0);
        }
        let seed = self.halves.seed(self.direction, self.regions.len());
        let seed = seed.map(|seed| (seed.abs() * (1.0 + 2.0 * step_error(&self.halves))).add_scalar(TINY));
        let grown = self.regions.last().map(|below| grow(&self.halves, self.direction, &below.sizes));
        let terms =
            seed.into_iter().chain(grown).reduce(|seed, grown| seed.sup(&grown)).ok_or(Stop::Unsuited)?;
        let (enclosure, work) =
            self.encloser.as_mut().map_or((None, 0), |encloser| encloser.enclose(&self.regions, &terms));
        if let Some(cones @ Enclosing { geometry: Geometry::Cone, .. }) = self.enclosing
            && !enclosure
                .as_ref()
                .zip(self.encloser.as_ref())
                .is_some_and(|(cone, encloser)| encloser.is_snug(cone))
        {
            *self = Self::new(
                self.halves,
                self.direction,
                Some(Enclosing { geometry: Geometry::Ellipsoid, ..cones }),
            );
            return Ok(work);
        }
        let sizes =
            enclosure.as_ref().map_or_else(|| terms.clone(), |enclosure| terms.inf(&enclosure.sizes()));
        if !sizes.iter().all(|size| *size < LARGEST) {
            return Err(Stop::Unsuited);
        }
        self.regions.push(Region { sizes, terms, enclosure });
        Ok(work + self.halves.model.steps(self.direction).len())
    }
}

impl Regions {
    /// Without enclosures nothing can be pruned.
    pub fn new(halves: Halves, enclosing: Option<Enclosing>, ledger: &mut Ledger) -> Result<Self, Stop> {
        let model = halves.model;
        let enclosure_bytes = if enclosing.is_some() { 16 * model.states * model.states } else { 0 };
        let is_tame = model.steps(Direction::Forward).iter().all(|weight| weight.abs() < LARGEST_STEP);
        let bytes = (halves.lengths.max + 1) * (2 * REGION_OVERHEAD + enclosure_bytes + 32 * model.states);
        if !is_tame || bytes > ledger.memory / 2 {
            return Err(Stop::Unsuited);
        }
        let [mut forward, mut backward] =
            Direction::BOTH.map(|direction| Chain::new(halves, direction, enclosing));
        while !(forward.is_complete() && backward.is_complete()) {
            let (ahead, behind) = rayon::join(|| forward.push(), || backward.push());
            ledger.spend(ahead? + behind?)?;
        }
        let pairs = forward.regions.iter().zip(backward.regions.iter().rev());
        let errors = pairs.map(|(ahead, behind)| {
            3.0 * step_error(&halves) * ahead.terms.dot(&behind.sizes)
                + TINY * (1.0 + ahead.sizes.sum() + behind.sizes.sum())
        });
        let has_cones = [&forward, &backward]
            .iter()
            .any(|chain| chain.enclosing.is_some_and(|enclosing| enclosing.geometry == Geometry::Cone));
        Ok(Self {
            has_cones,
            bytes,
            rounding: 2.01 * errors.sum::<f64>(),
            levels: [forward.regions, backward.regions],
        })
    }

    pub fn at(&self, direction: Direction, level: usize) -> &Region {
        &self.levels[direction as usize][level]
    }

    /// The region of the vectors that those of `level` are multiplied with.
    pub fn facing(&self, direction: Direction, level: usize) -> &Region {
        self.at(direction.opposite(), self.levels[0].len() - 1 - level)
    }
}
