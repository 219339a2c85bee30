//! Choosing an enclosure for each level: a fitted cone, a fitted ellipsoid, or the one around a box.

use super::fit::Fitter;
use crate::budget::Stop;
use crate::check::ProofState;
use crate::check::meet::{Enclosure, NextLevel, Proposal, RegionChain, Regions};
use crate::eval::Direction;
use crate::problem::{Halves, Lengths};

/// A branch is not split once its radius is within this many times that of the known vectors.
const GOOD_RADIUS_RATIO: f64 = 1.1;
/// The branches that are examined for each level in the first round. Each further round has four times as many.
const FIRST_BRANCHES: usize = 600;
/// The most work for one level, which cannot be interrupted.
const LEVEL_WORK: usize = 200_000_000;
/// The work of a branch, besides its multiplications.
const BRANCH_WORK: usize = 1500;
/// The bytes of a branch, for each entry of a matrix.
const BRANCH_BYTES_PER_ENTRY: usize = 64;
/// An enclosure this many times as large as what it must hold is of no use.
const USELESS_SIZE_RATIO: f64 = 1000.0;
/// Beyond this length, cones are tried before ellipsoids.
const LONG_WORDS: usize = 30;

/// The kind of set that holds the vectors of a level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Geometry {
    /// Suits vectors that keep their direction while their size drifts, as in long words.
    /// A half that no cone holds gets ellipsoids.
    Cone,
    /// Suits vectors that stay within a bounded distance of a centre, whatever their direction.
    Ellipsoid,
}

impl Geometry {
    /// Returns the geometry to try first for words of these lengths.
    pub fn most_promising(lengths: Lengths) -> Self {
        if lengths.max > LONG_WORDS { Self::Cone } else { Self::Ellipsoid }
    }
}

/// Which enclosures are wanted, and how tight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Enclosing {
    pub geometry: Geometry,
    /// The branches examined for each level.
    pub branches: usize,
}

/// Estimates the work of examining one branch of an enclosure.
fn branch_work(states: usize) -> usize {
    BRANCH_WORK + states.pow(2) * (8 + states / 3)
}

impl Enclosing {
    /// Estimates the work of both halves' enclosures in the first round.
    pub fn first_work(states: usize, max_length: usize) -> u64 {
        (2 * (max_length + 1) * FIRST_BRANCHES) as u64 * branch_work(states) as u64
    }

    /// Chooses as many branches as the round, the allowance and the memory afford. Returns `None` if that is less than
    /// one for each symbol.
    pub fn affordable(
        halves: &Halves,
        geometry: Geometry,
        round: u32,
        allowance: u64,
        memory: usize,
    ) -> Option<Self> {
        let (states, symbols) = (halves.model.mean_states, halves.model.symbols);
        let per_level = (allowance as usize / (3 * (halves.lengths.max + 1))).min(LEVEL_WORK);
        let most =
            (per_level / branch_work(states)).min(memory / (BRANCH_BYTES_PER_ENTRY * (states + 2).pow(2)));
        (most >= symbols).then(|| Self { geometry, branches: most.min(FIRST_BRANCHES << (2 * round)) })
    }
}

/// Builds the regions of one direction.
struct ChainBuilder<'a> {
    halves: Halves<'a>,
    direction: Direction,
    chain: RegionChain<'a>,
    /// The enclosures to fit; `None` if only bounds on the entries are wanted.
    enclosing: Option<Enclosing>,
    /// Proposes the shapes. It is `None` if no enclosures are wanted, or no coordinates for the fit were found.
    fitter: Option<Fitter>,
}

impl<'a> ChainBuilder<'a> {
    fn new(halves: Halves<'a>, direction: Direction, enclosing: Option<Enclosing>) -> Result<Self, Stop> {
        let fitter = enclosing.and_then(|enclosing| Fitter::new(&halves, direction, enclosing.geometry));
        Ok(Self { halves, direction, chain: RegionChain::new(halves, direction)?, enclosing, fitter })
    }

    /// Adds a level, or starts over with ellipsoids if no cone holds the level tightly. Returns the work that it took.
    fn step(&mut self, deepest: usize) -> Result<usize, Stop> {
        if self.chain.is_complete() {
            return Ok(0);
        }
        let Self { halves, direction, chain, enclosing, fitter } = self;
        let (mut level, mut work) = (chain.next_level(), 0);
        if let Some((fitter, Enclosing { geometry, branches })) = fitter.as_mut().zip(*enclosing) {
            let states = halves.width(*direction, level.below().len());
            work = Fitter::work(halves, *direction, level.below().len());
            // A level that is wider than most gets fewer branches.
            let branches =
                branches.min(branches * branch_work(halves.model.mean_states) / branch_work(states));
            if let Some((chart, known_radius)) = fitter.fit(halves, *direction, level.below()) {
                let good_radius = known_radius * GOOD_RADIUS_RATIO;
                if let Some(examination) =
                    level.try_shape(&Proposal { chart, good_radius, most_branches: branches, deepest })
                {
                    work += examination.branches * branch_work(states);
                    fitter.learn(examination.radius / good_radius);
                }
            }
            // Where nothing contracts, fitted ellipsoids grow with each level, and the one around the box is better.
            if geometry == Geometry::Ellipsoid
                && level.enclosure().is_none_or(|own| is_worse_than_box(own, &level))
            {
                level.enclose_box();
            }
        }
        // A cone is tight while its scale stays near that of the vectors that are known to be in it.
        let is_tight = |(cone, fitter): (&Enclosure, &Fitter)| {
            cone.frame().column(0).amax() < USELESS_SIZE_RATIO * fitter.largest_entry()
        };
        if let Some(cones @ Enclosing { geometry: Geometry::Cone, .. }) = *enclosing
            && !level.enclosure().zip(fitter.as_ref()).is_some_and(is_tight)
        {
            *self =
                Self::new(*halves, *direction, Some(Enclosing { geometry: Geometry::Ellipsoid, ..cones }))?;
            return Ok(work);
        }
        work += halves.model.steps(*direction, halves.position(*direction, level.below().len())).len();
        level.push()?;
        Ok(work)
    }
}

/// Returns whether an enclosure is larger than the ellipsoid around the level's box: in every entry, or by far in one.
fn is_worse_than_box(enclosure: &Enclosure, level: &NextLevel) -> bool {
    let (own, terms) = (enclosure.sizes(), level.terms());
    let stretch = (terms.len() as f64).sqrt();
    own.component_div(terms).min() > stretch || own.max() > USELESS_SIZE_RATIO * stretch * terms.max()
}

/// Builds the regions of both directions side by side.
pub fn regions(halves: Halves, enclosing: Option<Enclosing>, proof: &ProofState) -> Result<Regions, Stop> {
    if Regions::bytes(&halves, enclosing.is_some()) > proof.budget.memory / 2 {
        return Err(Stop::Unsuited);
    }
    let mut forward = ChainBuilder::new(halves, Direction::Forward, enclosing)?;
    let mut backward = ChainBuilder::new(halves, Direction::Backward, enclosing)?;
    let deepest = proof.effort.deepest_branch;
    while !(forward.chain.is_complete() && backward.chain.is_complete()) {
        let (ahead, behind) = rayon::join(|| forward.step(deepest), || backward.step(deepest));
        proof.spend(ahead? + behind?)?;
    }
    Ok(Regions::new(forward.chain, backward.chain))
}
