//! One attempt to settle every piece of the objective by meeting in the middle.

use std::cell::RefCell;
use std::rc::Rc;

use super::enclosure::Enclosing;
use super::region::Geometry;
use super::regions::Regions;
use super::{MeetTask, join, prove};
use crate::eval::Wide;
use crate::problem::{Halves, Language, Lengths, Piece, Problem};
use crate::proof::state::{ProofState, Stop};
use crate::proof::technique::{Estimate, Technique};

/// Relative slack: loose pruning is cheaper, but only tight pruning gets past many ties.
const PRECISIONS: [f64; 2] = [1e-6, 1e-10];
/// Rounding errors above this share of the weights that matter swamp them.
const SWAMPING: f64 = 1e-5;
/// An attempt that is cut off leaves little, so where nothing else is likely to work the first gets this much.
const FIRST_ALLOWANCE: u64 = 4_000_000_000;
/// Elsewhere it gets this many times the work of its enclosures.
const ALLOWANCE_FACTOR: u64 = 3;
/// How much less likely to work it is with the other geometry, or where dominance applies.
const SECOND_CHOICE: f64 = 6.0;
const CHARTED_SAVING: u64 = 16;
/// What the join costs for each word besides the multiplications, while it is small.
const WORD_WORK: f64 = 0.5;

/// Regions that were fitted for words of one length, by geometry and sign, and are kept for shorter ones.
/// All problems that share an atlas must share their matrices.
#[derive(Clone, Default)]
pub struct EnclosureCache(Rc<RefCell<Vec<(Geometry, f64, Regions)>>>);

pub struct Meet {
    enclosure_cache: EnclosureCache,
    /// Without one nothing is pruned, and every word is joined.
    geometry: Option<Geometry>,
    /// Later rounds fit their enclosures more tightly.
    round: u32,
}

fn join_work(problem: &Problem, lengths: Lengths, states: usize) -> f64 {
    let shards = problem.question.shard.map_or(1, |shard| shard.count);
    10f64.powf(lengths.log10_words(problem.alphabet().len())) / shards as f64 * states as f64 / join::SPEED
}

impl Technique<'_> for Meet {
    fn name(&self) -> &'static str {
        match self.geometry {
            Some(Geometry::Ellipsoid) => "ellipsoids",
            Some(Geometry::Cone) => "cones",
            None => "join",
        }
    }

    fn estimate(&self, problem: &Problem) -> Option<Estimate> {
        let (model, lengths) = (problem.matrices()?, problem.lengths);
        let Some(geometry) = self.geometry else {
            let joined = join_work(problem, lengths, model.states)
                * (1.0 + WORD_WORK * join::SPEED / model.states as f64);
            let estimate = Estimate::of(
                (joined as u64).saturating_add((lengths.max * model.symbols * model.states.pow(2)) as u64),
            );
            return Some(Estimate { allowance: estimate.allowance.max(FIRST_ALLOWANCE), ..estimate });
        };
        let first = if model.is_layered() { Geometry::Ellipsoid } else { Geometry::most_promising(lengths) };
        let is_charted = self
            .enclosure_cache
            .0
            .borrow()
            .iter()
            .any(|(own, _, regions)| *own == geometry && regions.levels[0].len() > lengths.max);
        let work =
            Enclosing::first_work(model.states, lengths.max) / if is_charted { CHARTED_SAVING } else { 1 };
        let mut estimate = Estimate { work, allowance: FIRST_ALLOWANCE, cost_factor: 1.0 };
        if problem.series().is_non_negative() {
            estimate = Estimate {
                work,
                allowance: ALLOWANCE_FACTOR * work,
                cost_factor: if first == Geometry::Cone { SECOND_CHOICE } else { SECOND_CHOICE.powi(2) },
            };
        }
        estimate.cost_factor *= if geometry == first { 1.0 } else { SECOND_CHOICE };
        (geometry == first || !model.is_layered()).then_some(estimate)
    }

    /// Each piece gets the ledger's whole allowance.
    fn attempt(&mut self, proof: &mut ProofState, round: u32) -> Result<(), Stop> {
        self.round = round;
        self.run(proof)
    }
}

impl Meet {
    pub fn new(geometry: Option<Geometry>, enclosure_cache: &EnclosureCache) -> Self {
        Self { geometry, enclosure_cache: enclosure_cache.clone(), round: 0 }
    }

    fn run(&mut self, proof: &mut ProofState) -> Result<(), Stop> {
        let problem = proof.problem;
        let model = problem.matrices().ok_or(Stop::Unsuited)?;
        let allowance = proof.budget.allowance();
        let mut outcome = Ok(());
        for (position, piece) in problem.objective.pieces().into_iter().enumerate() {
            if proof.is_piece_settled(position) {
                continue;
            }
            // A peak beyond all weights met is, as far as they go, a slope.
            let (lowest, highest) = proof.extremes();
            let piece = match piece {
                Piece::Peak { centre }
                    if self.geometry.is_some() && (centre > highest || centre < lowest) =>
                {
                    Piece::Slope { sign: if centre > highest { 1.0 } else { -1.0 }, origin: centre }
                }
                piece => piece,
            };
            let sign = if let Piece::Slope { sign, .. } = piece { sign } else { 1.0 };
            proof.budget.set_allowance(allowance);
            match self.settle(Halves::new(model, &problem.language, sign), piece, position, proof) {
                Err(Stop::Halted) => return Err(Stop::Halted),
                result => outcome = outcome.and(result),
            }
        }
        outcome
    }

    fn settle(
        &mut self,
        halves: Halves,
        piece: Piece,
        position: usize,
        proof: &mut ProofState,
    ) -> Result<(), Stop> {
        let regions = self.regions(halves, piece, proof)?;
        let (Lengths { min, max }, threshold) = (halves.lengths, proof.pruning_threshold());
        let is_plain_slope = matches!(piece, Piece::Slope { origin, .. } if origin.is_zero());
        let is_swamped = is_plain_slope
            && threshold.is_negative()
            && halves.unit * regions.rounding > threshold.abs() * SWAMPING;
        if !is_swamped || min == max {
            return self
                .tighten(MeetTask { halves, regions: &regions, piece, position: Some(position) }, proof)
                .map(drop);
        }
        // The least of shrinking weights is lost in the errors of short words, so each length goes alone.
        let mut rest = Wide::LOWEST;
        for length in (min..=max).rev() {
            let language =
                Language::new(halves.language.pattern.clone(), Lengths { min: length, max: length });
            let halves = Halves::new(halves.model, &language, halves.sign);
            let regions = self.regions(halves, piece, proof)?;
            rest =
                rest.max(self.tighten(MeetTask { halves, regions: &regions, piece, position: None }, proof)?);
        }
        proof.add_piece_bound(proof.verified(proof.words_of_piece(position), rest));
        Ok(())
    }

    fn regions(&self, halves: Halves, piece: Piece, proof: &mut ProofState) -> Result<Regions, Stop> {
        let is_charted = halves.lengths.min == halves.lengths.max && !halves.model.is_layered();
        let charted = self.geometry.filter(|_| is_charted && matches!(piece, Piece::Slope { .. }));
        let serves = |(geometry, sign, regions): &&(Geometry, f64, Regions)| {
            (Some(*geometry), *sign) == (charted, halves.sign) && regions.levels[0].len() > halves.lengths.max
        };
        if let Some((.., regions)) =
            self.enclosure_cache.0.borrow().iter().rfind(serves).filter(|_| self.round == 0)
        {
            return Ok(regions.serving(&halves));
        }
        let is_unaffordable =
            join_work(proof.problem, halves.lengths, halves.model.states) > proof.budget.allowance() as f64;
        let enclosing = match (self.geometry, piece) {
            (Some(_), Piece::Peak { .. }) => return Err(Stop::Unsuited),
            (Some(geometry), _) => Some(
                Enclosing::affordable(
                    &halves,
                    geometry,
                    self.round,
                    proof.budget.allowance(),
                    proof.budget.memory,
                )
                .ok_or(Stop::OverAllowance)?,
            ),
            (None, _) if is_unaffordable && !proof.budget.is_unlimited() => return Err(Stop::OverAllowance),
            (None, _) => None,
        };
        proof.show("fitting enclosures", None);
        let regions = Regions::new(halves, enclosing, proof)?;
        let mut cache = self.enclosure_cache.0.borrow_mut();
        cache.retain(|(geometry, sign, _)| (Some(*geometry), *sign) != (charted, halves.sign));
        cache.extend(charted.map(|geometry| (geometry, halves.sign, regions.serving(&halves))));
        Ok(regions)
    }

    /// Proves with ever less slack, until the bound is low enough.
    fn tighten(&self, plan: MeetTask, proof: &mut ProofState) -> Result<Wide, Stop> {
        let mut rest = Wide::HIGHEST;
        for &precision in if self.geometry.is_some() { &PRECISIONS[..] } else { &[0.0] } {
            if rest > proof.sufficient_bound() {
                proof.show("pruning half-words", None);
                rest = rest.min(prove(plan, precision, proof)?);
            }
        }
        Ok(rest)
    }
}
