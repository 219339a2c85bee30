//! Meeting in the middle: prefixes and suffixes grow towards each other, the dominated ones are dropped, and the others
//! are joined.
//!
//! A word weighs the inner product of its halves' vectors. If the vectors of all suffixes lie in a known ellipsoid or
//! cone, most prefixes are beaten against every one of them by some other prefix, and likewise the other way round.
//! This wins on signed automata that forget their past, as those extracted from networks do. Without enclosures it is
//! the plain join of Horowitz and Sahni (1974), which accounts for every word.
//!
//! A *level* holds the half-words of one direction after some number of steps, and the last level so far is the
//! *frontier*. The level of the other direction that completes its words *faces* it. A *seed* is the vector of the
//! empty half-word. `docs/proof.md` gives the argument.

mod enclosure;
mod extent;
mod join;
mod pruning;
mod region;
mod regions;
mod sorted;
mod top_values;
mod unfold;

pub use enclosure::{Chart, Proposal};
pub use pruning::{Pruning, gap};
pub use region::{Enclosure, Region, grow};
pub use regions::{NextLevel, RegionChain, Regions};
#[cfg(test)]
pub use sorted::Sorted;

use std::sync::Arc;

use nalgebra::DMatrix;

use super::rounding::{LARGEST, TINY};
use super::{Bound, ProofState, WordSet};
use crate::automaton::{Symbol, Word};
use crate::budget::{Stop, cost};
use crate::eval::Direction;
use crate::number::{UNIT_ROUNDOFF, Wide};
use crate::problem::{Groups, Halves, Level, Piece, Place, SLOT_WORK};
use pruning::{Link, Pruned};
use top_values::TopValues;

/// No inner product of two vectors with entries below `LARGEST` reaches this.
const HIGHEST_VALUE: f64 = LARGEST * LARGEST * 1e10;
/// Covers the roundings in adding up the errors themselves.
const ERROR_MARGIN: f64 = 1.0 + 1e-9;

/// The words and the score that a meeting is to bound, and the regions that hold their vectors.
#[derive(Clone, Copy)]
pub struct MeetTask<'a> {
    /// The problem's words, or those of some of its lengths.
    pub halves: Halves<'a>,
    pub regions: &'a Regions,
    /// The position of a piece among those of the objective.
    pub piece: usize,
    /// Whether a peak is replaced by its slope of the halves' sign, which lies nowhere below it and allows pruning.
    pub relaxes_peak: bool,
}

/// A heuristic that decides the open candidates of a pruning, through `Pruning::keep` and `Pruning::replace`.
pub type Prune<'p> = &'p dyn Fn(&mut Pruning, &ProofState) -> Result<(), Stop>;

/// The prefixes and suffixes that have grown towards each other so far. *Values* are inner products of their vectors,
/// in the unit of the halves.
pub struct Meeting<'a> {
    halves: Halves<'a>,
    regions: &'a Regions,
    /// The words that its bounds are about.
    words: WordSet,
    /// For a peak, values are minus the distance of the products from this.
    centre: Option<f64>,
    /// A score is a value times the unit, plus this.
    offset: Wide,
    /// The kept half-words by direction, then by level.
    levels: [Vec<Level>; 2],
    /// The links from kept to dropped half-words by direction, then by level. Those of each level are sorted.
    links: [Vec<Vec<Link>>; 2],
    /// Words up to this value may be dropped without a link, so no bound lies below it.
    floor: f64,
    /// The largest gap that one pruning should accept, if the bound is to stay below the pruning threshold.
    tolerance: f64,
    /// The sum, over the prunings so far, of the largest gap accepted and of its rounding error.
    slack: f64,
    /// No two ways to evaluate one word differ by more than this.
    rounding: f64,
    /// The highest values of whole words that have been met.
    top_values: TopValues<Word>,
    bytes: usize,
}

impl<'a> Meeting<'a> {
    /// Starts with the empty half-words. `precision` is the slack that all prunings together are expected to add,
    /// relative to the weights that matter.
    pub fn new(task: MeetTask<'a>, precision: f64, proof: &ProofState) -> Result<Self, Stop> {
        let (MeetTask { halves, regions, .. }, problem) = (task, proof.problem);
        assert!(
            problem.matrices().is_some_and(|model| std::ptr::eq(model, halves.model))
                && regions.are_for(&halves)
        );
        assert!(Arc::ptr_eq(&halves.language.pattern, &problem.language.pattern));
        let rebuilt = Halves::new(halves.model, halves.language, halves.sign);
        assert!((halves.lengths, halves.unit) == (rebuilt.lengths, rebuilt.unit));
        // Origins and centres are within four roundings of their true values.
        let (centre, offset) = match problem.objective.pieces()[task.piece] {
            Piece::Slope { sign, origin } if sign == halves.sign => (None, (-origin * sign).up(4)),
            Piece::Peak { centre } if task.relaxes_peak => (None, (-centre * halves.sign).up(4)),
            Piece::Peak { centre } if halves.sign == 1.0 => {
                (Some((centre / halves.unit).to_f64()), Wide::ZERO)
            }
            _ => panic!("the halves have the sign of their piece"),
        };
        let (max, size) = (halves.lengths.max, centre.unwrap_or(0.0).abs());
        if size > HIGHEST_VALUE {
            return Err(Stop::Unsuited);
        }
        let rounding = regions.rounding() + size * (2 * max + 16) as f64 * 1.01 * UNIT_ROUNDOFF;

        // Any floor gives a true bound. This one lies so far below the threshold that the bound can stay below it too.
        let threshold = ((proof.pruning_threshold() - offset) / halves.unit)
            .to_f64()
            .clamp(-HIGHEST_VALUE, HIGHEST_VALUE);
        let (lowest, highest) = proof.extremes();
        let typical = (lowest.abs().max(highest.abs()) / halves.unit).to_f64().min(HIGHEST_VALUE);
        let expected_slack = precision * if threshold == 0.0 { typical } else { threshold.abs() };
        let pruning_errors = (0..=max).map(|level| {
            let [forward, backward] =
                Direction::BOTH.map(|direction| pruning_error(&halves, regions, direction, level));
            forward.max(backward)
        });
        let margin = expected_slack
            + 2.0 * pruning_errors.sum::<f64>()
            + 4.0 * rounding
            + proof.effort.floor_margin * threshold.abs();
        let floor = threshold - margin;

        let top_values_bytes = proof.budget.memory / cost::meet::FOUND_WORDS_DIVISOR;
        let most_top_values = top_values_bytes / (cost::WORD_BYTES + max * size_of::<Symbol>());
        let mut meeting = Self {
            halves,
            regions,
            words: proof.words_of_piece(task.piece).with_lengths(halves.lengths),
            centre,
            offset,
            levels: Default::default(),
            links: Default::default(),
            floor,
            tolerance: expected_slack / (max + 2) as f64,
            slack: 0.0,
            rounding,
            top_values: TopValues::new(
                floor,
                proof.ranks,
                proof.effort.spare_words,
                most_top_values,
                margin + rounding,
            ),
            bytes: Regions::bytes(&halves, regions.at(Direction::Forward, 0).enclosure.is_some())
                + top_values_bytes,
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

    /// Joins the two frontiers, weighs the words that may matter, and returns a bound on the others.
    pub fn finish(mut self, proof: &mut ProofState) -> Result<Bound, Stop> {
        let joined = if self.frontier(Direction::Forward).len() > 0 { self.join(proof) } else { Ok(()) };
        if joined.is_err() {
            // What the join has found so far is worth keeping, though the budget is spent.
            _ = proof
                .weigh_all(self.top_values.rows.iter().take(proof.ranks).map(|(_, word)| word), proof.finder);
        }
        joined?;
        self.report(self.top_values.highest() + self.error(), proof);
        let highest_other = self.unfold(proof)?;
        self.report(highest_other, proof);
        Ok(proof.verified(self.words, self.score(highest_other)))
    }

    /// Returns the bytes that the meeting holds.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Returns the largest gap that one pruning should accept. A larger one only weakens the bound.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// Returns the number of slots that grouping the next level visits, which also bounds the bytes of its groups.
    pub fn grouping_size(&self, direction: Direction) -> usize {
        self.halves.grouping_size(direction, &self.levels[direction as usize])
    }

    /// Returns the dimension of the next level's vectors. There must be a gap.
    pub fn next_width(&self, direction: Direction) -> usize {
        self.halves.width(direction, self.levels[direction as usize].len())
    }

    /// Returns whether the next level has an enclosure to be pruned against. The levels of a peak are never pruned.
    pub fn can_prune(&self, direction: Direction) -> bool {
        self.centre.is_none()
            && self.regions.facing(direction, self.levels[direction as usize].len()).enclosure.is_some()
    }

    /// Returns the last level of one direction.
    pub fn frontier(&self, direction: Direction) -> &Level {
        let levels = &self.levels[direction as usize];
        &levels[levels.len() - 1]
    }

    /// Returns the number of symbols that remain between the two frontiers.
    pub fn gap(&self) -> usize {
        self.halves.lengths.max + 2 - self.levels[0].len() - self.levels[1].len()
    }

    /// Returns how far a word's true value can exceed the computed value of any word on its chain of links. This is `E`
    /// in `docs/proof.md`.
    fn error(&self) -> f64 {
        (self.slack + 3.0 * self.rounding) * ERROR_MARGIN
    }

    /// Returns a ceiling for the words whose true value is at most `value`.
    fn score(&self, value: f64) -> Wide {
        // The unit is within `2 × max + 8` roundings, and four more amply cover the product. The sum takes one.
        ((self.halves.unit * value).up(2 * self.halves.lengths.max + 12) + self.offset).up(1)
    }

    /// Gives the proof the bound that follows if no unweighed word has a value above `highest_other`. It does nothing
    /// if the halves have only some of the problem's lengths.
    fn report(&self, highest_other: f64, proof: &mut ProofState) {
        if self.halves.lengths == proof.problem.lengths {
            proof.add_piece_bound(proof.verified(self.words, self.score(highest_other)));
        }
    }

    /// Adds a level of half-words one symbol longer. With `prune`, which needs `can_prune`, only some of them are kept.
    pub fn grow(
        &mut self,
        direction: Direction,
        prune: Option<Prune>,
        proof: &mut ProofState,
    ) -> Result<(), Stop> {
        assert!(self.gap() > 0 && (prune.is_none() || self.can_prune(direction)));
        let (model, level) = (self.halves.model, self.levels[direction as usize].len());
        let count = self.frontier(direction).len() * model.symbols + 1;
        assert!(count < u32::MAX as usize, "links and origins name candidates in 32 bits");
        proof.spend(
            count * self.halves.width(direction, level - 1) * self.halves.width(direction, level) / 4
                + self.grouping_size(direction) * SLOT_WORK,
        )?;
        let candidates = self.halves.candidates(direction, &self.levels[direction as usize]);
        let groups = self.halves.groups(direction, &self.levels[direction as usize]);
        let against = self.regions.facing(direction, level).enclosure.as_ref();
        let pruned = prune
            .zip(against)
            .map(|(prune, against)| self.prune_groups(&candidates, &groups, against, prune, proof));
        let pruned = pruned.transpose()?;
        if direction == Direction::Forward {
            self.end_prefixes();
        }
        let Some(pruned) = pruned else {
            self.push(direction, Level::all(candidates, groups), Vec::new());
            return Ok(());
        };
        self.slack += pruned.slack + pruning_error(&self.halves, self.regions, direction, level);
        self.push(direction, Level::selected(&candidates, groups, pruned.kept), pruned.links);
        if direction == Direction::Forward {
            self.report(pruned.ceiling.max(self.top_values.highest()) + self.error(), proof);
        }
        Ok(())
    }

    /// Prunes each group alone: only a half-word that fits the same other halves can stand for another.
    fn prune_groups(
        &self,
        candidates: &DMatrix<f64>,
        groups: &Groups,
        against: &Enclosure,
        prune: Prune,
        proof: &ProofState,
    ) -> Result<Pruned, Stop> {
        let mut all = Pruned { kept: Vec::new(), links: Vec::new(), slack: 0.0, ceiling: f64::NEG_INFINITY };
        for (_, columns) in groups.members() {
            let mut pruning = Pruning::new(&candidates.select_columns(&columns), against, self.floor);
            prune(&mut pruning, proof)?;
            let own = pruning.finish();
            let column = |index: u32| columns[index as usize] as u32;
            all.kept.extend(own.kept.iter().map(|&index| columns[index]));
            all.links.extend(
                own.links.iter().map(|link| Link { kept: column(link.kept), dropped: column(link.dropped) }),
            );
            all.slack = all.slack.max(own.slack);
            all.ceiling = all.ceiling.max(own.ceiling);
        }
        all.links.sort_unstable();
        Ok(all)
    }

    fn push(&mut self, direction: Direction, level: Level, links: Vec<Link>) {
        self.bytes +=
            cost::meet::LEVEL_BYTES + level.vectors.len() * 8 + level.len() * 12 + size_of_val(&links[..]);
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
                self.top_values
                    .offer(value, || self.halves.spell(Direction::Forward, &self.levels[0], column));
            }
        }
    }
}

/// Returns how far rounding can move a gap that is computed in the coordinates of the facing enclosure.
fn pruning_error(halves: &Halves, regions: &Regions, direction: Direction, level: usize) -> f64 {
    let Some(enclosure) = &regions.facing(direction, level).enclosure else { return 0.0 };
    10.0 * halves.model.step_error() * enclosure.reach.dot(&regions.at(direction, level).sizes) + TINY
}
