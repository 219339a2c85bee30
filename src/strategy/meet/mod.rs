//! The technique of meeting in the middle: which enclosures to fit, which half to grow, and when pruning pays.
//!
//! With enclosures it wins on signed automata that forget their past. Without them it joins every word, which is what
//! remains where nothing contracts. `check::meet` explains the method, and proves the bounds.

mod fit;
mod mixture;
mod prune;
mod shapes;
#[cfg(test)]
mod tests;

pub use shapes::Geometry;

use std::cell::RefCell;
use std::rc::Rc;

use super::technique::{Estimate, Technique};
use crate::budget::Stop;
use crate::budget::cost::meet::JOIN_SPEED;
use crate::check::meet::{MeetTask, Meeting, Prune, Regions};
use crate::check::{Bound, ProofState};
use crate::eval::Direction;
use crate::problem::{Halves, Language, Lengths, Piece, SeriesProblem};
use shapes::Enclosing;

/// The relative slack that all prunings of a proof together may add, in the order in which the values are tried. Loose
/// pruning is cheaper, but only tight pruning gets past many ties.
const PRECISIONS: [f64; 2] = [1e-6, 1e-10];
/// If rounding errors are above this share of the weights that matter, each length is proved alone.
const LARGEST_ROUNDING_SHARE: f64 = 1e-5;
/// An attempt that is cut off leaves little, so where nothing else is likely to work the first gets this much.
const FIRST_ALLOWANCE: u64 = 4_000_000_000;
/// Where dominance applies, the first attempt gets only this many times the work of its enclosures.
const ALLOWANCE_FACTOR: u64 = 3;
/// Multiplies the estimated cost with the less promising geometry, and where dominance applies.
const SECOND_CHOICE_COST_FACTOR: f64 = 6.0;
/// Divides the estimated work when the cache has enclosures for the problem.
const CACHED_SAVING: u64 = 16;
/// The work of the join for each word besides the multiplications, while the join is small.
const WORD_WORK: f64 = 0.5;
/// A level that is not pruned holds at most this many vectors; the join makes the rest as it goes.
const LARGEST_LEVEL: usize = 1 << 18;
/// A level this small is pruned whatever the saving, which also tightens the bound early.
const ALWAYS_PRUNED: usize = 128;
/// The work of testing one candidate for dominance, besides its scans.
const TEST_WORK: f64 = 3000.0;
/// The work of scanning one entry of a kept vector.
const SCAN_WORK: f64 = 0.6;
/// The share of the join that a pruning is assumed to save, even if the last one saved nothing.
const LEAST_SAVING: f64 = 0.02;

/// Regions that were fitted for words of one length, and are kept for shorter ones.
struct CachedRegions {
    geometry: Geometry,
    sign: f64,
    length: usize,
    regions: Regions,
}

/// The last regions of each geometry and sign. Copies are the same cache.
#[derive(Clone, Default)]
pub struct EnclosureCache(Rc<RefCell<Vec<CachedRegions>>>);

/// The technique of meeting in the middle, for one geometry of enclosures.
pub struct Meet {
    cache: EnclosureCache,
    /// Without a geometry nothing is pruned, and every word is joined.
    geometry: Option<Geometry>,
    /// Later rounds fit their enclosures more tightly.
    round: u32,
}

/// Estimates the work of joining all words of `lengths` in the problem's shard.
fn join_work(problem: &SeriesProblem, lengths: Lengths, states: usize) -> f64 {
    let shards = problem.question.shard.map_or(1, |shard| shard.count);
    10f64.powf(lengths.log10_words(problem.alphabet().len())) / shards as f64 * states as f64 / JOIN_SPEED
}

impl Technique<ProofState<'_>> for Meet {
    fn name(&self) -> &'static str {
        match self.geometry {
            Some(Geometry::Ellipsoid) => "ellipsoids",
            Some(Geometry::Cone) => "cones",
            None => "join",
        }
    }

    fn estimate(&self, problem: &SeriesProblem) -> Option<Estimate> {
        let (model, lengths) = (problem.matrices()?, problem.lengths);
        let Some(geometry) = self.geometry else {
            let joining = join_work(problem, lengths, model.mean_states)
                * (1.0 + WORD_WORK * JOIN_SPEED / model.mean_states as f64);
            let growing = lengths.max * model.symbols * model.mean_states.pow(2);
            let estimate = Estimate::of((joining as u64).saturating_add(growing as u64));
            return Some(Estimate { allowance: estimate.allowance.max(FIRST_ALLOWANCE), ..estimate });
        };
        let first = if model.is_layered() { Geometry::Ellipsoid } else { Geometry::most_promising(lengths) };
        let is_cached = self
            .cache
            .0
            .borrow()
            .iter()
            .any(|cached| cached.geometry == geometry && cached.length >= lengths.max);
        let work =
            Enclosing::first_work(model.mean_states, lengths.max) / if is_cached { CACHED_SAVING } else { 1 };
        let mut estimate = Estimate { work, allowance: FIRST_ALLOWANCE, cost_factor: 1.0 };
        if problem.series().is_non_negative() {
            estimate.allowance = ALLOWANCE_FACTOR * work;
            estimate.cost_factor =
                SECOND_CHOICE_COST_FACTOR.powi(if first == Geometry::Cone { 1 } else { 2 });
        }
        estimate.cost_factor *= if geometry == first { 1.0 } else { SECOND_CHOICE_COST_FACTOR };
        (geometry == first || !model.is_layered()).then_some(estimate)
    }

    /// Bounds each piece of the objective that is still open. Each piece gets the whole allowance.
    fn attempt(&mut self, proof: &mut ProofState, round: u32) -> Result<(), Stop> {
        self.round = round;
        let (problem, allowance) = (proof.problem, proof.budget.allowance());
        let model = problem.matrices().ok_or(Stop::Unsuited)?;
        let mut outcome = Ok(());
        for (position, piece) in problem.objective.pieces().into_iter().enumerate() {
            if proof.is_piece_settled(position) {
                continue;
            }
            // A peak that lies beyond all weights met is treated as a slope. Any other peak cannot be pruned.
            let (lowest, highest) = proof.extremes();
            let sign = match piece {
                Piece::Slope { sign, .. } => Ok(sign),
                Piece::Peak { centre } if self.geometry.is_none() || centre > highest => Ok(1.0),
                Piece::Peak { centre } if centre < lowest => Ok(-1.0),
                Piece::Peak { .. } => Err(Stop::Unsuited),
            };
            proof.budget.set_allowance(allowance);
            match sign.and_then(|sign| {
                self.bound_piece(Halves::new(model, &problem.language, sign), position, proof)
            }) {
                Err(Stop::Halted) => return Err(Stop::Halted),
                result => outcome = outcome.and(result),
            }
        }
        outcome
    }
}

impl Meet {
    pub fn new(geometry: Option<Geometry>, cache: &EnclosureCache) -> Self {
        Self { geometry, cache: cache.clone(), round: 0 }
    }

    /// Gives the proof a bound on the words of one piece of the objective.
    fn bound_piece(&self, halves: Halves, piece: usize, proof: &mut ProofState) -> Result<(), Stop> {
        let regions = self.regions(halves, proof)?;
        let (Lengths { min, max }, threshold) = (halves.lengths, proof.pruning_threshold());
        let is_lost_in_rounding = matches!(proof.problem.objective.pieces()[piece], Piece::Slope { .. })
            && threshold.is_negative()
            && halves.unit * regions.rounding() > threshold.abs() * LARGEST_ROUNDING_SHARE;
        if !is_lost_in_rounding || min == max {
            return self.tighten(halves, &regions, piece, proof).map(drop);
        }
        // The lowest of shrinking weights is smaller than the rounding errors of short words, so each length is proved
        // alone.
        let mut bounds = Vec::new();
        for length in (min..=max).rev() {
            let language = Language::new(halves.language.pattern.clone(), Lengths::exactly(length));
            let halves = Halves::new(halves.model, &language, halves.sign);
            bounds.push(self.tighten(halves, &self.regions(halves, proof)?, piece, proof)?);
        }
        Bound::join(proof.words_of_piece(piece), &bounds)
            .into_iter()
            .for_each(|bound| proof.add_piece_bound(bound));
        Ok(())
    }

    /// Returns regions for the halves: from the cache in the first round if it has any, and else newly fitted.
    fn regions(&self, halves: Halves, proof: &mut ProofState) -> Result<Regions, Stop> {
        let is_like =
            |cached: &CachedRegions| Some(cached.geometry) == self.geometry && cached.sign == halves.sign;
        let cached = self
            .cache
            .0
            .borrow()
            .iter()
            .find(|cached| is_like(cached))
            .and_then(|cached| cached.regions.reused_for(&halves));
        if let Some(regions) = cached.filter(|_| self.round == 0) {
            return Ok(regions);
        }
        let (allowance, memory) = (proof.budget.allowance(), proof.budget.memory);
        let is_join_affordable = proof.budget.is_unlimited()
            || join_work(proof.problem, halves.lengths, halves.model.mean_states) <= allowance as f64;
        let enclosing = match self.geometry {
            Some(geometry) => Some(
                Enclosing::affordable(&halves, geometry, self.round, allowance, memory)
                    .ok_or(Stop::OverAllowance)?,
            ),
            None if is_join_affordable => None,
            None => return Err(Stop::OverAllowance),
        };
        proof.show("fitting enclosures", None);
        let regions = shapes::regions(halves, enclosing, proof)?;
        if let Some((geometry, regions)) = self.geometry.zip(regions.reused_for(&halves)) {
            let mut cache = self.cache.0.borrow_mut();
            cache.retain(|cached| !is_like(cached));
            cache.push(CachedRegions { geometry, sign: halves.sign, length: halves.lengths.max, regions });
        }
        Ok(regions)
    }

    /// Meets with each of `PRECISIONS` until the bound is low enough, and returns the lowest bound.
    fn tighten(
        &self,
        halves: Halves,
        regions: &Regions,
        piece: usize,
        proof: &mut ProofState,
    ) -> Result<Bound, Stop> {
        let prunes = self.geometry.is_some();
        let task = MeetTask { halves, regions, piece, relaxes_peak: prunes };
        let loose = meet(task, if prunes { PRECISIONS[0] } else { 0.0 }, proof)?;
        if !prunes || loose.score() <= proof.sufficient_bound() {
            return Ok(loose);
        }
        Ok(std::cmp::min_by_key(loose, meet(task, PRECISIONS[1], proof)?, Bound::score))
    }
}

/// Grows the smaller frontier for as long as that pays and fits, and then joins the two.
fn meet(task: MeetTask, precision: f64, proof: &mut ProofState) -> Result<Bound, Stop> {
    proof.show("pruning half-words", None);
    let (mut meeting, model) = (Meeting::new(task, precision, proof)?, task.halves.model);
    let tolerance = meeting.tolerance();
    let prune: Prune = &|pruning, proof| prune::prune(pruning, tolerance, proof);
    // By direction, the share of candidates that the last pruning kept.
    let mut survival = [0.5; 2];
    while meeting.gap() > 0 && meeting.frontier(Direction::Forward).len() > 0 {
        let direction =
            std::cmp::min_by_key(Direction::Forward, Direction::Backward, |own| meeting.frontier(*own).len());
        let count = meeting.frontier(direction).len() * model.symbols + 1;
        let states = meeting.next_width(direction);
        let bytes_with =
            |copies: usize| meeting.bytes() + meeting.grouping_size(direction) + count * states * 8 * copies;
        let has_room = |copies| bytes_with(copies) <= proof.budget.memory && count < u32::MAX as usize;
        let kept_share = survival[direction as usize];
        let cost = count as f64 * (TEST_WORK + count as f64 * kept_share * states as f64 * SCAN_WORK);
        let saving = meeting.join_size() / JOIN_SPEED * (1.0 - kept_share).max(LEAST_SAVING);
        // Pruning holds the candidates three times over, and their links.
        let prunes = meeting.can_prune(direction) && (cost < saving || count <= ALWAYS_PRUNED) && has_room(5);
        if !prunes && (count > LARGEST_LEVEL || !has_room(2)) {
            break;
        }
        // The levels still to come will cost about as much, but for the last few.
        if prunes && cost * (meeting.gap() as f64 / 3.0 - 2.0).max(1.0) > proof.budget.allowance() as f64 {
            return Err(Stop::OverAllowance);
        }
        meeting.grow(direction, prunes.then_some(prune), proof)?;
        if prunes {
            survival[direction as usize] = meeting.frontier(direction).len() as f64 / count as f64;
        }
    }
    if meeting.join_size() / JOIN_SPEED > proof.budget.allowance() as f64 && !proof.budget.is_unlimited() {
        return Err(Stop::OverAllowance);
    }
    meeting.finish(proof)
}
