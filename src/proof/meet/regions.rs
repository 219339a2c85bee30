//! Where the vectors of each level lie, and how far rounding can move a weight.

use std::rc::Rc;

use super::enclosure::{Encloser, Enclosing};
use super::region::{Geometry, Region, grow};
use crate::eval::Direction;
use crate::problem::Halves;
use crate::proof::rounding::{LARGEST, TINY, is_tame};
use crate::proof::state::{ProofState, Stop};

/// What a region takes besides its numbers.
const REGION_OVERHEAD: usize = 250;

pub struct Regions {
    /// By direction, then by level.
    pub levels: Rc<[Vec<Region>; 2]>,
    /// The length of the longest words; the levels may go further.
    max: usize,
    /// No two ways to evaluate one word, the true one included, differ by more.
    pub rounding: f64,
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
        let seed =
            seed.map(|seed| (seed.abs() * (1.0 + 2.0 * self.halves.model.step_error())).add_scalar(TINY));
        let grown = self
            .regions
            .last()
            .map(|below| grow(&self.halves, self.direction, self.regions.len() - 1, &below.sizes));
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
        Ok(work + self.halves.model.steps(self.direction, 0).len())
    }
}

impl Regions {
    /// Without enclosures nothing can be pruned.
    pub fn new(halves: Halves, enclosing: Option<Enclosing>, proof: &mut ProofState) -> Result<Self, Stop> {
        let model = halves.model;
        let enclosure_bytes = if enclosing.is_some() { 16 * model.states * model.states } else { 0 };
        let bytes = (halves.lengths.max + 1) * (2 * REGION_OVERHEAD + enclosure_bytes + 32 * model.states);
        if !is_tame(model) || bytes > proof.budget.memory / 2 {
            return Err(Stop::Unsuited);
        }
        let [mut forward, mut backward] =
            Direction::BOTH.map(|direction| Chain::new(halves, direction, enclosing));
        while !(forward.is_complete() && backward.is_complete()) {
            let (ahead, behind) = rayon::join(|| forward.push(), || backward.push());
            proof.spend(ahead? + behind?)?;
        }
        let levels = Rc::new([forward.regions, backward.regions]);
        Ok(Self { levels, max: 0, rounding: 0.0, bytes }.serving(&halves))
    }

    /// The same regions for `halves`. Those made for words of one length serve any one shorter length too.
    pub fn serving(&self, halves: &Halves) -> Self {
        let max = halves.lengths.max;
        let pairs = self.levels[0][..=max].iter().zip(self.levels[1][..=max].iter().rev());
        let errors = pairs.map(|(ahead, behind)| {
            3.0 * halves.model.step_error() * ahead.terms.dot(&behind.sizes)
                + TINY * (1.0 + ahead.sizes.sum() + behind.sizes.sum())
        });
        Self { levels: self.levels.clone(), max, rounding: 2.01 * errors.sum::<f64>(), ..*self }
    }

    pub fn at(&self, direction: Direction, level: usize) -> &Region {
        &self.levels[direction as usize][level]
    }

    /// The region of the vectors that those of `level` are multiplied with.
    pub fn facing(&self, direction: Direction, level: usize) -> &Region {
        self.at(direction.opposite(), self.max - level)
    }
}
