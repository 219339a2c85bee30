//! Where the vectors of each level lie, and how far rounding can move a weight.

use std::rc::Rc;

use nalgebra::{DMatrix, DVector};

use super::enclosure::{self, Examination, Proposal};
use super::region::{Enclosure, Region, grow};
use crate::budget::{Stop, cost};
use crate::check::rounding::{FEW_ROUNDINGS, LARGEST, TINY, is_in_range};
use crate::eval::Direction;
use crate::problem::{Halves, Lengths};

/// The regions of one direction, as they are built level by level.
pub struct RegionChain<'a> {
    halves: Halves<'a>,
    direction: Direction,
    regions: Vec<Region>,
}

/// The next level of a chain. It has bounds on its entries, and may be given an enclosure before it is pushed.
pub struct NextLevel<'c, 'a> {
    chain: &'c mut RegionChain<'a>,
    /// Bounds the size of each entry, from the level below and without cancellation.
    terms: DVector<f64>,
    enclosure: Option<Enclosure>,
}

impl<'a> RegionChain<'a> {
    /// Fails if the matrices are so large that rounding cannot be accounted for.
    pub fn new(halves: Halves<'a>, direction: Direction) -> Result<Self, Stop> {
        is_in_range(halves.model)
            .then_some(Self { halves, direction, regions: Vec::new() })
            .ok_or(Stop::Unsuited)
    }

    pub fn is_complete(&self) -> bool {
        self.regions.len() > self.halves.lengths.max
    }

    pub fn next_level(&mut self) -> NextLevel<'_, 'a> {
        let (halves, level) = (&self.halves, self.regions.len());
        let seed = halves.seed(self.direction, level);
        let seed = seed.map(|seed| (seed.abs() * (1.0 + 2.0 * halves.model.step_error())).add_scalar(TINY));
        let grown = self.regions.last().map(|below| grow(halves, self.direction, level - 1, &below.sizes));
        let terms =
            seed.into_iter().chain(grown).reduce(|seed, grown| seed.sup(&grown)).expect("level 0 has a seed");
        NextLevel { chain: self, terms, enclosure: None }
    }
}

impl NextLevel<'_, '_> {
    /// The regions of the levels before this one.
    pub fn below(&self) -> &[Region] {
        &self.chain.regions
    }

    pub fn terms(&self) -> &DVector<f64> {
        &self.terms
    }

    pub fn enclosure(&self) -> Option<&Enclosure> {
        self.enclosure.as_ref()
    }

    /// Replaces the level's enclosure by one of the proposed shape, or by none if its size is out of range. If the
    /// chart is refused, this changes nothing and returns `None`.
    pub fn try_shape(&mut self, proposal: &Proposal) -> Option<Examination> {
        let RegionChain { halves, direction, regions } = &*self.chain;
        let mut examination = enclosure::examine(halves, *direction, regions, proposal)?;
        self.enclosure = examination.enclosure.take();
        Some(examination)
    }

    /// Takes the ellipsoid through the corners of the box that `terms` spans.
    pub fn enclose_box(&mut self) {
        let stretch = (self.terms.len() as f64).sqrt() * (1.0 + FEW_ROUNDINGS);
        let frame = DMatrix::from_diagonal(&(&self.terms * stretch)).insert_column(0, 0.0);
        self.enclosure = Some(Enclosure::new(frame, 1.0));
    }

    /// Adds the level to its chain. That fails if its entries are so large that rounding cannot be accounted for.
    pub fn push(self) -> Result<(), Stop> {
        let Self { chain, terms, enclosure } = self;
        let sizes =
            enclosure.as_ref().map_or_else(|| terms.clone(), |enclosure| terms.inf(&enclosure.sizes()));
        if !sizes.iter().all(|size| *size < LARGEST) {
            return Err(Stop::Unsuited);
        }
        chain.regions.push(Region { sizes, terms, enclosure });
        Ok(())
    }
}

/// The matrices, sign and lengths that a set of regions was built for. The regions hold for no others, except through
/// `Regions::reused_for`.
#[derive(Clone, Copy, PartialEq)]
struct Subject {
    /// The address of the matrices. It identifies them only while they live, so they must outlive the regions.
    model: usize,
    sign: f64,
    lengths: Lengths,
}

impl Subject {
    fn of(halves: &Halves) -> Self {
        Self { model: std::ptr::from_ref(halves.model).addr(), sign: halves.sign, lengths: halves.lengths }
    }
}

/// The regions of all levels of both directions. Copies share them.
#[derive(Clone)]
pub struct Regions {
    /// The regions by direction, then by level. Reused ones may go further than the longest words.
    levels: Rc<[Vec<Region>; 2]>,
    subject: Subject,
    rounding: f64,
}

impl Regions {
    /// Estimates the bytes that the regions of `halves` take.
    pub fn bytes(halves: &Halves, has_enclosures: bool) -> usize {
        let states = halves.model.mean_states;
        let enclosure_bytes = if has_enclosures { 16 * states * states } else { 0 };
        (halves.lengths.max + 1) * (2 * cost::meet::REGION_BYTES + enclosure_bytes + 32 * states)
    }

    /// Joins the two complete chains of one problem. Where they have no enclosures, nothing can be pruned.
    pub fn new(forward: RegionChain, backward: RegionChain) -> Self {
        let halves = forward.halves;
        assert!(
            [forward.direction, backward.direction] == Direction::BOTH
                && Subject::of(&halves) == Subject::of(&backward.halves)
        );
        Self::of_levels(Rc::new([forward.regions, backward.regions]), &halves)
    }

    /// Wraps the regions, and sums the rounding errors of all positions into `D` of `docs/proof.md`.
    fn of_levels(levels: Rc<[Vec<Region>; 2]>, halves: &Halves) -> Self {
        let max = halves.lengths.max;
        let pairs = levels[0][..=max].iter().zip(levels[1][..=max].iter().rev());
        let errors = pairs.map(|(ahead, behind)| {
            3.0 * halves.model.step_error() * ahead.terms.dot(&behind.sizes)
                + TINY * (1.0 + ahead.sizes.sum() + behind.sizes.sum())
        });
        Self { rounding: 2.01 * errors.sum::<f64>(), subject: Subject::of(halves), levels }
    }

    /// Returns the same regions for other halves, if they hold those too. Regions for words of one length serve any one
    /// shorter length, as long as the matrices do not depend on the position.
    pub fn reused_for(&self, halves: &Halves) -> Option<Self> {
        let (own, other) = (self.subject, Subject::of(halves));
        let are_single = [own, other].iter().all(|subject| subject.lengths.min == subject.lengths.max);
        let holds =
            are_single && (own.model, own.sign) == (other.model, other.sign) && !halves.model.is_layered();
        (holds && other.lengths.max <= own.lengths.max).then(|| Self::of_levels(self.levels.clone(), halves))
    }

    pub(super) fn are_for(&self, halves: &Halves) -> bool {
        self.subject == Subject::of(halves)
    }

    /// Returns the most by which two ways to evaluate one word, the true one included, can differ. It is in the unit of
    /// the halves.
    pub fn rounding(&self) -> f64 {
        self.rounding
    }

    pub fn at(&self, direction: Direction, level: usize) -> &Region {
        &self.levels[direction as usize][level]
    }

    /// Returns the region of the vectors that those of `level` are multiplied with.
    pub(super) fn facing(&self, direction: Direction, level: usize) -> &Region {
        self.at(direction.opposite(), self.subject.lengths.max - level)
    }
}
