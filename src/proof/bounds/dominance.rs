//! Entrywise dominance, for non-negative automata. Each level keeps a few vectors, such that every
//! half-word's vector is no better in any entry than one of them. Beyond a cap, vectors are merged into their
//! entrywise best, so with a cap of 1 this is the interval bound, and once the cap no longer binds it is exact.
//!
//! Zeros stay exact, and all else stays above `SMALLEST`, so nothing underflows and every error is relative.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::frontier::Frontier;
use super::{Completions, Visit};
use crate::automaton::Symbol;
use crate::eval::{DenseModel, Direction, Interval, Packed, Panels, UNIT_ROUNDOFF, Wide, dot, power_of_two};
use crate::problem::{Language, Lengths, Piece, Place, Problem};
use crate::proof::rounding::{is_tame, leading_exponent, normalise};
use crate::proof::state::{ProofState, Stop};

const SMALLEST_EXPONENT: i64 = -350;
const SMALLEST: f64 = power_of_two(SMALLEST_EXPONENT);
/// What the tolerance of the comparisons may give away over a whole word, and the most in one level.
const TOTAL_TOLERANCE: f64 = 7e-11;
const LEVEL_TOLERANCE: f64 = 1e-12;
/// What the cap is multiplied by from one attempt to the next.
const FAST_GROWTH: usize = 8;
const SLOW_GROWTH: usize = 3;
/// Prefixes are seldom dominated, and only serve to rank and to rule out suffixes.
const PREFIX_CAP: usize = 32;
/// The most vectors of a level that others are merged into; the best eighth never are.
const MERGE_TARGETS: usize = 256;
/// The candidates that are first compared, side by side, with what was kept before them.
const BATCH: usize = 2048;
/// Multiplications in a unit of work.
const SPEED: usize = 8;
/// The work of a candidate and of a level, besides their multiplications.
const CANDIDATE_WORK: usize = 80;
const LEVEL_WORK: usize = 3000;
const CANDIDATE_COPIES: usize = 4;

/// In units of `2^exponent`.
struct VectorSet {
    vectors: DMatrix<f64>,
    panels: Panels,
    exponent: i64,
    /// The sum of the vectors: how much each entry of an opposite vector matters.
    importance: Vec<f64>,
}

pub struct Dominance<'a> {
    model: &'a DenseModel,
    language: &'a Language,
    lengths: Lengths,
    /// 1 if the highest weight is wanted, and −1 for the lowest.
    sign: f64,
    /// By direction, then by position and slot.
    levels: [Vec<Vec<VectorSet>>; 2],
    /// Words that score this or less may have been left out of the levels.
    floor: Wide,
    tolerance: f64,
    /// Of the last pass over the suffixes.
    counts: PassCounts,
}

/// What became of the candidates of a pass.
#[derive(Clone, Copy, Default)]
struct PassCounts {
    candidates: usize,
    kept: usize,
    merged: usize,
}

/// A prefix's vector in units of `2^exponent`, rounded to its favour but for a relative error.
pub struct OptimisticVector {
    entries: Box<[f64]>,
    exponent: i64,
}

impl<'a> Dominance<'a> {
    /// One without levels, or `None` if the problem does not suit.
    pub fn new(problem: &'a Problem) -> Option<Self> {
        let [Piece::Slope { sign, .. }] = problem.objective.pieces()[..] else { return None };
        let model = problem.series().is_non_negative().then(|| problem.matrices()).flatten()?;
        let (lengths, floor) = (problem.lengths, Wide::LOWEST);
        let tolerance = LEVEL_TOLERANCE.min(TOTAL_TOLERANCE / lengths.max as f64);
        (model.least_exponent >= SMALLEST_EXPONENT && is_tame(model)).then(|| Self {
            model,
            language: &problem.language,
            lengths,
            sign,
            levels: Default::default(),
            floor,
            tolerance,
            counts: PassCounts::default(),
        })
    }

    /// About the work of `refine`.
    pub fn work(&self, cap: usize) -> u64 {
        let DenseModel { states, symbols, .. } = *self.model;
        let per_level = LEVEL_WORK + cap * symbols * (CANDIDATE_WORK + states * (states + 2 * cap) / SPEED);
        2 * (self.lengths.max as u64 + 1) * (per_level * self.language.width()) as u64
    }

    /// Whether nothing was merged, so that a larger cap would change nothing.
    pub fn is_exact(&self) -> bool {
        self.counts.candidates > 0 && self.counts.merged == 0
    }

    /// Whether the levels are exact for the words that matter now.
    pub fn covers(&self, proof: &ProofState) -> bool {
        self.is_exact() && self.floor <= proof.pruning_threshold()
    }

    /// Where most candidates are dominated, work grows more slowly with the cap, and exact levels are in reach.
    pub fn next_cap(&self, cap: usize) -> usize {
        let PassCounts { candidates, kept, merged } = self.counts;
        cap * if SLOW_GROWTH * (kept + merged) < candidates { FAST_GROWTH } else { SLOW_GROWTH }
    }

    /// Rebuilds the prefixes' levels and then the suffixes', each without what cannot reach the line against the other.
    pub fn refine(&mut self, cap: usize, proof: &mut ProofState) -> Result<(), Stop> {
        // The line only rises, so what earlier passes left out stays below it, unless more ranks are wanted now.
        if proof.pruning_threshold() < self.floor {
            self.levels = Default::default();
        }
        (self.floor, self.counts) = (proof.pruning_threshold(), PassCounts::default());
        self.pass(Direction::Forward, cap.min(PREFIX_CAP), proof)?;
        self.counts = self.pass(Direction::Backward, cap, proof)?;
        Ok(())
    }

    fn pass(&mut self, direction: Direction, cap: usize, proof: &mut ProofState) -> Result<PassCounts, Stop> {
        let (mut levels, mut bytes, mut counts) =
            (Vec::<Vec<VectorSet>>::new(), self.bytes(), PassCounts::default());
        let DenseModel { states, symbols, .. } = *self.model;
        for step in 0..=self.lengths.max {
            let position = if direction == Direction::Forward { step } else { self.lengths.max - step };
            let (below, mut row) = (levels.last().map_or(&[][..], |below| below), Vec::new());
            let count = 1 + symbols * below.iter().map(|below| below.vectors.ncols()).sum::<usize>();
            if bytes + CANDIDATE_COPIES * 8 * states * count > proof.budget.memory / 2 {
                return Err(Stop::Unsuited);
            }
            for (place, sources) in self.language.places(position).zip(self.sources(direction, position)) {
                let (candidates, exponent) = self.candidates(direction, place, &sources, below);
                let facing = self.levels[direction.opposite() as usize]
                    .get(position)
                    .map(|facing| &facing[place.slot]);
                counts.candidates += 1 + candidates.len() / states;
                let (kept, merged) = self.select(candidates, exponent, facing, cap, proof)?;
                let level = VectorSet::new(
                    DMatrix::from_vec(states, kept.len() / states, kept).map(f64::abs),
                    exponent,
                );
                (counts.kept, counts.merged) = (counts.kept + level.vectors.ncols(), counts.merged + merged);
                bytes += level.bytes();
                row.push(level);
            }
            levels.push(row);
        }
        if direction == Direction::Backward {
            levels.reverse();
        }
        self.levels[direction as usize] = levels;
        Ok(counts)
    }

    /// An entry times `factor`, moved to its favour where it would leave the range.
    fn optimistic(&self, entry: f64, factor: f64) -> f64 {
        match entry * factor {
            _ if entry == 0.0 => 0.0,
            scaled if self.sign > 0.0 => scaled.max(SMALLEST),
            scaled if scaled < SMALLEST => 0.0,
            scaled => scaled.min(1.0 / SMALLEST),
        }
    }

    /// For each slot at `position`, the symbols and the slots of the level before that lead to it.
    fn sources(&self, direction: Direction, position: usize) -> Vec<Vec<(Symbol, usize)>> {
        let mut sources = vec![Vec::new(); self.language.classes(position).len()];
        let earlier = if direction == Direction::Forward { position.checked_sub(1) } else { Some(position) };
        for place in earlier.into_iter().flat_map(|earlier| self.language.places(earlier)) {
            for symbol in (0..self.model.symbols).map(Symbol::at) {
                match self.language.next(place, symbol) {
                    Some(next) if direction == Direction::Forward => {
                        sources[next.slot].push((symbol, place.slot))
                    }
                    Some(next) => sources[place.slot].push((symbol, next.slot)),
                    None => {}
                }
            }
        }
        sources
    }

    /// Each extension of the levels `below`, and the empty half-word where it belongs, in one unit.
    fn candidates(
        &self,
        direction: Direction,
        place: Place,
        sources: &[(Symbol, usize)],
        below: &[VectorSet],
    ) -> (Vec<f64>, i64) {
        let (is_forward, position) = (direction == Direction::Forward, place.length);
        let mut groups = Vec::new();
        for &(symbol, slot) in sources {
            let images =
                self.model.step(direction, position - usize::from(is_forward), symbol, &below[slot].vectors);
            groups.push((images.data.into(), Wide::new(1.0, below[slot].exponent)));
        }
        if if is_forward { position == 0 } else { self.language.may_stop(place) } {
            let unit = if is_forward { Wide::ONE } else { self.model.scales[position] };
            groups.push((self.model.end(direction, position).as_slice().to_vec(), unit));
        }
        let exponents = groups.iter().filter_map(|(entries, unit): &(Vec<f64>, Wide)| {
            Some(leading_exponent(entries)? + unit.exponent())
        });
        let exponent = if self.sign > 0.0 { exponents.max() } else { exponents.min() }.unwrap_or(0);
        let mut all = Vec::new();
        for (entries, unit) in groups {
            let factor = unit.shifted(-exponent).to_f64();
            all.extend(entries.into_iter().map(|entry| self.sign * self.optimistic(entry, factor)));
        }
        (all, exponent)
    }

    /// At most `cap` vectors that cover `candidates`, all with the sign, and how many had to be merged.
    fn select(
        &self,
        mut candidates: Vec<f64>,
        exponent: i64,
        facing: Option<&VectorSet>,
        cap: usize,
        proof: &mut ProofState,
    ) -> Result<(Vec<f64>, usize), Stop> {
        let states = self.model.states;
        let even = vec![1.0; states];
        let weights = facing.map_or(&even, |facing| &facing.importance);
        // No kept opposite vector has the states of weight 0, so for the highest weight their entries do not matter.
        for candidate in candidates.chunks_exact_mut(states).filter(|_| self.sign > 0.0) {
            candidate
                .iter_mut()
                .zip(weights)
                .filter(|(_, weight)| **weight == 0.0)
                .for_each(|(entry, _)| *entry = 0.0);
        }
        let mut order: Vec<_> = candidates
            .chunks_exact(states)
            .map(|candidate| (!Packed(dot(candidate, weights)).key(), candidate))
            .collect();
        order.sort_unstable_by_key(|(key, _)| *key);
        proof.spend(LEVEL_WORK + order.len() * (CANDIDATE_WORK + states * states / SPEED))?;

        let (mut frontier, mut merged) = (Frontier::new(&candidates, states, self.tolerance), 0);
        let first = cap - (cap - cap / 8).min(MERGE_TARGETS);
        for batch in order.chunks(BATCH) {
            let known = frontier.len();
            let verdicts: Vec<_> = match known {
                0 => vec![(false, 0); batch.len()],
                _ => batch
                    .par_iter()
                    .with_min_len(BATCH / 8)
                    .map(|(_, candidate)| frontier.dominates(candidate, 0))
                    .collect(),
            };
            let mut work = verdicts.iter().map(|(_, work)| work).sum::<usize>() / 2;
            for ((_, candidate), _) in
                batch.iter().zip(verdicts).filter(|(_, (is_dominated, _))| !is_dominated)
            {
                let (is_dominated, comparing) = frontier.dominates(candidate, known);
                work += comparing;
                if is_dominated {
                    continue;
                }
                work += facing.map_or(0, |facing| facing.panels.padded_len() * states / SPEED);
                let may_matter =
                    facing.is_none_or(|facing| self.ceiling(facing, candidate, exponent) > self.floor);
                if may_matter && frontier.len() < cap {
                    frontier.keep(candidate);
                } else if may_matter {
                    work += frontier.merge(candidate, weights, first);
                    merged += 1;
                }
            }
            proof.spend(work)?;
        }
        Ok((frontier.vectors, merged))
    }

    /// At least the score of each word above the floor that has this half, given with the sign, and one of `facing`.
    fn ceiling(&self, facing: &VectorSet, signed: &[f64], exponent: i64) -> Wide {
        let Some((best, _)) = facing.panels.best(signed) else { return self.floor };
        self.widened(Wide::new(best, exponent + facing.exponent))
    }

    /// Adds the errors of a whole word to a score.
    fn widened(&self, score: Wide) -> Wide {
        let per_symbol = 2.0 * self.model.step_error() + 3.0 * self.tolerance + 4.0 * UNIT_ROUNDOFF;
        (score + score.abs() * (1.01 * per_symbol * (self.lengths.max + 4) as f64)).up(2)
    }

    fn weights(&self, ceiling: Wide) -> Interval {
        match self.sign > 0.0 {
            true => Interval { low: ceiling.min(Wide::ZERO), high: ceiling },
            false => Interval { low: -ceiling, high: Wide::HIGHEST },
        }
    }

    /// Normalises a vector, gives it the sign, and bounds its completions at `place`.
    fn settle(&self, place: Place, entries: &mut [f64], exponent: i64) -> (Interval, i64) {
        let exponent = exponent + normalise(entries);
        entries.iter_mut().for_each(|entry| *entry = self.sign * self.optimistic(*entry, 1.0));
        (self.weights(self.ceiling(&self.levels[1][place.length][place.slot], entries, exponent)), exponent)
    }
}

impl VectorSet {
    fn new(vectors: DMatrix<f64>, exponent: i64) -> Self {
        let importance = vectors.column_sum().data.into();
        Self { panels: Panels::of(vectors.as_slice(), vectors.nrows()), vectors, exponent, importance }
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + self.panels.bytes() + 8 * (self.vectors.len() + self.importance.len())
    }
}

impl Completions for Dominance<'_> {
    type Vector = OptimisticVector;

    fn root(&self) -> (Interval, OptimisticVector) {
        let mut entries = Box::<[f64]>::from(self.model.end(Direction::Forward, 0).as_slice());
        let (weights, exponent) = self.settle(Place::START, &mut entries, 0);
        (weights, OptimisticVector { entries, exponent })
    }

    fn whole(&self, Place { length, .. }: Place, vector: &OptimisticVector) -> Interval {
        let product = dot(&vector.entries, self.model.end(Direction::Backward, length).as_slice());
        self.weights(self.widened(self.model.scales[length].shifted(vector.exponent) * product))
    }

    fn extend(
        &self,
        place: Place,
        vector: &OptimisticVector,
        _: bool,
        visit: Visit<OptimisticVector>,
    ) -> usize {
        let (states, mut work) = (self.model.states, 0);
        let mut images = self.model.extend_one(Direction::Forward, place.length, &vector.entries);
        images.iter_mut().for_each(|entry| *entry = entry.abs());
        for (entries, symbol) in images.chunks_exact_mut(states).zip((0..).map(Symbol)) {
            let Some(next) = self.language.next(place, symbol) else { continue };
            let (weights, exponent) = self.settle(next, entries, vector.exponent);
            visit(symbol, next, weights, &|| OptimisticVector { entries: entries[..].into(), exponent });
            work += CANDIDATE_WORK
                + states * (16 + states + self.levels[1][next.length][next.slot].panels.padded_len()) / SPEED;
        }
        work
    }

    fn bytes_of(vector: &OptimisticVector) -> usize {
        size_of_val(&*vector.entries)
    }

    fn bytes(&self) -> usize {
        self.levels.iter().flatten().flatten().map(VectorSet::bytes).sum()
    }

    fn floor(&self) -> Wide {
        self.floor
    }
}
