//! Meeting in the middle: grow prefixes and suffixes, drop the dominated ones, join the rest.
//! `docs/proof.md` gives the argument, and the names here follow it.

mod attempt;
mod enclosure;
mod extent;
mod finds;
mod fit;
mod join;
mod mixture;
mod prune;
mod region;
mod regions;
mod sorted;
#[cfg(test)]
mod tests;
mod unfold;

pub use attempt::{EnclosureCache, Meet};
pub use region::Geometry;

use super::rounding::{LARGEST, TINY};
use super::state::{ProofState, Stop, WORD_OVERHEAD};
use crate::automaton::{Symbol, Word};
use crate::eval::{Direction, UNIT_ROUNDOFF, Wide};
use crate::problem::{Halves, Level, Piece, Place, SLOT_WORK};
use finds::TopValues;
use prune::Link;
use regions::Regions;

/// A level that is not pruned holds at most this many vectors; the join makes the rest as it goes.
const LARGEST_LEVEL: usize = 1 << 18;

/// A level this small is pruned whatever the saving, which also tightens the bound early.
const ALWAYS_PRUNED: usize = 128;

/// What pruning costs: the work of hearing one candidate, and of each entry of a kept vector that it scans.
const HEARING_WORK: f64 = 3000.0;
const SCAN_WORK: f64 = 0.6;
/// The share of the join that a pruning is assumed to save, even if the last one saved nothing.
const LEAST_SAVING: f64 = 0.02;
/// The work of weighing what a join had found when it was halted.
const PARTING_WORK: u64 = 100_000_000;
/// The words found take at most one part in this many of the memory.
const FINDS_SHARE: usize = 8;
/// What a level takes besides its vectors.
const LEVEL_OVERHEAD: usize = 200;
/// No inner product of two tame vectors reaches this.
const HIGHEST_VALUE: f64 = LARGEST * LARGEST * 1e10;
/// The floor lies at least this far below the line, relatively.
const LEAST_MARGIN: f64 = 1e-11;
/// Covers the roundings in adding up the errors themselves.
const ERROR_MARGIN: f64 = 1.0 + 1e-9;

/// One attempt at one piece of the objective.
#[derive(Clone, Copy)]
struct MeetTask<'a> {
    halves: Halves<'a>,
    regions: &'a Regions,
    /// The piece, or a slope above it.
    piece: Piece,
    /// Where the ledger keeps the piece's bound, if the halves span all lengths.
    position: Option<usize>,
}

/// Values are inner products, in the halves' unit.
struct Meeting<'a> {
    halves: Halves<'a>,
    regions: &'a Regions,
    position: Option<usize>,
    /// For a peak, values are minus the distance of the products from this.
    centre: Option<f64>,
    /// A score is a value times the unit, plus this.
    offset: Wide,
    levels: [Vec<Level>; 2],
    links: [Vec<Vec<Link>>; 2],
    /// By direction, the share of candidates that the last pruning kept.
    survival: [f64; 2],
    /// Words up to this value are given up.
    floor: f64,
    /// What one pruning may give away.
    tolerance: f64,
    /// What the prunings so far gave away.
    slack: f64,
    rounding: f64,
    finds: TopValues<Word>,
    bytes: usize,
}

/// Returns a bound on the piece's score of the halves' words that were not weighed.
/// `precision` is what all pruning together may give away, relative to the weights that matter.
fn prove(plan: MeetTask, precision: f64, proof: &mut ProofState) -> Result<Wide, Stop> {
    let mut meeting = Meeting::new(plan, precision, proof)?;
    while meeting.gap() > 0 && meeting.frontier(Direction::Forward).len() > 0 {
        let sizes = Direction::BOTH.map(|direction| meeting.frontier(direction).len());
        let smaller = if sizes[0] <= sizes[1] { Direction::Forward } else { Direction::Backward };
        if !meeting.grow(smaller, proof)? {
            break;
        }
    }
    if meeting.join_size() / join::SPEED > proof.budget.allowance() as f64 && !proof.budget.is_unlimited() {
        return Err(Stop::OverAllowance);
    }
    let joined = if meeting.frontier(Direction::Forward).len() > 0 { meeting.join(proof) } else { Ok(()) };
    if joined.is_err() {
        // What the join has found so far is worth keeping, though the budget is spent.
        let affordable = (PARTING_WORK / proof.problem.exact.cost(plan.halves.lengths.max).max(1)) as usize;
        for (_, word) in meeting.finds.rows.iter().take(proof.ranks.min(affordable)) {
            proof.record(proof.problem.weigh(word.clone(), proof.finder.into()));
        }
    }
    joined?;
    meeting.report(meeting.finds.highest() + meeting.error(), proof);
    let rest = meeting.unfold(proof)?;
    meeting.report(rest, proof);
    Ok(meeting.score(rest))
}

impl<'a> Meeting<'a> {
    fn new(
        MeetTask { halves, regions, piece, position }: MeetTask<'a>,
        precision: f64,
        proof: &mut ProofState,
    ) -> Result<Self, Stop> {
        let max = halves.lengths.max;
        let (centre, offset) = match piece {
            Piece::Slope { sign, origin } => (None, (-origin * sign).up(4)),
            Piece::Peak { centre } => (Some((centre / halves.unit).to_f64()), Wide::ZERO),
        };
        let size = centre.unwrap_or(0.0).abs();
        if size > HIGHEST_VALUE {
            return Err(Stop::Unsuited);
        }
        let rounding = regions.rounding + size * (2 * max + 16) as f64 * 1.01 * UNIT_ROUNDOFF;
        let threshold = ((proof.pruning_threshold() - offset) / halves.unit)
            .to_f64()
            .clamp(-HIGHEST_VALUE, HIGHEST_VALUE);
        let typical = (proof.extremes().0.abs().max(proof.extremes().1.abs()) / halves.unit)
            .to_f64()
            .min(HIGHEST_VALUE);
        let budget = precision * if threshold == 0.0 { typical } else { threshold.abs() };
        let unavoidable = (0..=max).map(|level| {
            Direction::BOTH
                .map(|direction| pruning_error(&halves, regions, direction, level))
                .into_iter()
                .fold(0.0, f64::max)
        });
        let margin =
            budget + 2.0 * unavoidable.sum::<f64>() + 4.0 * rounding + LEAST_MARGIN * threshold.abs();
        let words_in_memory = proof.budget.memory / FINDS_SHARE / (WORD_OVERHEAD + max * size_of::<Symbol>());
        let mut meeting = Self {
            halves,
            regions,
            position,
            centre,
            offset,
            levels: Default::default(),
            links: Default::default(),
            survival: [0.5; 2],
            floor: threshold - margin,
            tolerance: budget / (max + 2) as f64,
            slack: 0.0,
            rounding,
            finds: TopValues::new(threshold - margin, proof.ranks, words_in_memory, margin + rounding),
            bytes: regions.bytes + proof.budget.memory / FINDS_SHARE,
        };
        for direction in Direction::BOTH {
            meeting.push(
                direction,
                Level::all(halves.candidates(direction, &[]), halves.groups(direction, &[])),
                Vec::new(),
            );
        }
        Ok(meeting)
    }

    fn frontier(&self, direction: Direction) -> &Level {
        let levels = &self.levels[direction as usize];
        &levels[levels.len() - 1]
    }

    /// The symbols between the two frontiers.
    fn gap(&self) -> usize {
        self.halves.lengths.max + 2 - self.levels[0].len() - self.levels[1].len()
    }

    /// A word weighs at most this more than any word that its chain of links leads to seems to.
    fn error(&self) -> f64 {
        (self.slack + 3.0 * self.rounding) * ERROR_MARGIN
    }

    /// At least the score of every word whose true value is at most `value`.
    fn score(&self, value: f64) -> Wide {
        ((self.halves.unit * value).up(2 * self.halves.lengths.max + 12) + self.offset).up(1)
    }

    fn report(&self, rest: f64, proof: &mut ProofState) {
        if let Some(position) = self.position {
            proof.add_piece_bound(proof.verified(proof.words_of_piece(position), self.score(rest)));
        }
    }

    /// Adds a level, and says whether it could.
    fn grow(&mut self, direction: Direction, proof: &mut ProofState) -> Result<bool, Stop> {
        let (model, level) = (self.halves.model, self.levels[direction as usize].len());
        let count = self.frontier(direction).len() * model.symbols + 1;
        let slots = self.halves.grouping_size(direction, &self.levels[direction as usize]);
        // Pruning holds the candidates three times over, and their links.
        let has_room = |copies: usize| {
            self.bytes + slots + count * model.states * 8 * copies <= proof.budget.memory
                && count < u32::MAX as usize
        };
        let survival = self.survival[direction as usize];
        let cost = count as f64 * (HEARING_WORK + count as f64 * survival * model.states as f64 * SCAN_WORK);
        let saving = self.join_size() / join::SPEED * (1.0 - survival).max(LEAST_SAVING);
        let against = self.regions.facing(direction, level).enclosure.as_ref();
        let against = against
            .filter(|_| self.centre.is_none() && (cost < saving || count <= ALWAYS_PRUNED) && has_room(5));
        if against.is_none() && (count > LARGEST_LEVEL || !has_room(2)) {
            return Ok(false);
        }
        // The levels still to come will cost about as much, but for the last few.
        if against.is_some()
            && cost * (self.gap() as f64 / 3.0 - 2.0).max(1.0) > proof.budget.allowance() as f64
        {
            return Err(Stop::OverAllowance);
        }
        proof.spend(count * model.states * model.states / 4 + slots * SLOT_WORK)?;
        if direction == Direction::Forward {
            self.end_prefixes();
        }
        let candidates = self.halves.candidates(direction, &self.levels[direction as usize]);
        let groups = self.halves.groups(direction, &self.levels[direction as usize]);
        let Some(against) = against else {
            self.push(direction, Level::all(candidates, groups), Vec::new());
            return Ok(true);
        };
        let pruned = prune::prune_groups(&candidates, &groups, against, self.floor, self.tolerance, proof)?;
        self.slack += pruned.slack + pruning_error(&self.halves, self.regions, direction, level);
        self.survival[direction as usize] = pruned.kept.len() as f64 / count as f64;
        self.push(direction, Level::selected(&candidates, groups, pruned.kept), pruned.links);
        if direction == Direction::Forward {
            self.report(pruned.ceiling.max(self.finds.highest()) + self.error(), proof);
        }
        Ok(true)
    }

    fn push(&mut self, direction: Direction, level: Level, links: Vec<Link>) {
        self.bytes += LEVEL_OVERHEAD + level.vectors.len() * 8 + level.len() * 12 + size_of_val(&links[..]);
        self.bytes += level.groups.bytes();
        self.levels[direction as usize].push(level);
        self.links[direction as usize].push(links);
    }

    /// Offers the prefixes of the frontier as whole words, before the frontier moves past them.
    /// No word may be found twice, or it would count twice among the wanted ones.
    fn end_prefixes(&mut self) {
        let depth = self.levels[0].len() - 1;
        if let Some(stop) = self.halves.seed(Direction::Backward, self.halves.lengths.max - depth) {
            let level = &self.levels[0][depth];
            let may_stop =
                |group: u32| self.halves.language.may_stop(Place { length: depth, slot: group as usize });
            let products = level.vectors.tr_mul(&stop);
            for (column, &product) in products
                .iter()
                .enumerate()
                .filter(|(column, _)| level.groups.of[*column].is_some_and(may_stop))
            {
                let value = self.centre.map_or(product, |centre| -(product - centre).abs());
                self.finds.offer(value, || self.halves.spell(Direction::Forward, &self.levels[0], column));
            }
        }
    }
}

/// How far rounding can move a gap that is computed in the coordinates of the facing enclosure.
fn pruning_error(halves: &Halves, regions: &Regions, direction: Direction, level: usize) -> f64 {
    let Some(enclosure) = &regions.facing(direction, level).enclosure else { return 0.0 };
    10.0 * halves.model.step_error() * enclosure.reach.dot(&regions.at(direction, level).sizes) + TINY
}
