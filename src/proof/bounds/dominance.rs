//! Entrywise dominance, for non-negative automata. Each level keeps a few vectors, such that every
//! half-word's vector is no better in any entry than one of them. Beyond a cap, vectors are merged into their
//! entrywise best, so with a cap of 1 this is the interval bound, and once the cap no longer binds it is exact.
//!
//! Zeros stay exact, and all else stays above `SMALLEST`, so nothing underflows and every error is relative.

use nalgebra::DMatrix;

use super::frontier::Frontier;
use super::{Completions, Visit};
use crate::automaton::Symbol;
use crate::eval::{DenseModel, Direction, Interval, Packed, Panels, UNIT_ROUNDOFF, Wide, dot, power_of_two};
use crate::problem::{Lengths, Piece, Problem};
use crate::proof::ledger::{Ledger, Stop};
use crate::proof::rounding::{is_tame, leading_exponent, normalise};

const SMALLEST_EXPONENT: i64 = -350;
const SMALLEST: f64 = power_of_two(SMALLEST_EXPONENT);
/// What the tolerance of the comparisons may give away over a whole word, and the most in one level.
const TOTAL_TOLERANCE: f64 = 1e-10;
const LEVEL_TOLERANCE: f64 = 1e-12;
/// Multiplications in a unit of work.
const SPEED: usize = 8;
/// The work of a candidate and of a level, besides their multiplications.
const CANDIDATE_WORK: usize = 80;
const LEVEL_WORK: usize = 1500;

/// In units of `2^exponent`.
struct Level {
    vectors: DMatrix<f64>,
    panels: Panels,
    exponent: i64,
    /// The sum of the vectors: how much each entry of an opposite vector matters.
    importance: Vec<f64>,
}

pub struct Dominance<'a> {
    model: &'a DenseModel,
    lengths: Lengths,
    /// 1 if the highest weight is wanted, and −1 for the lowest.
    sign: f64,
    /// By direction, then by position.
    levels: [Vec<Level>; 2],
    /// Words that score this or less may have been left out of the levels.
    floor: Wide,
    tolerance: f64,
    /// Whether the last pass merged nothing, so that a larger cap would change nothing.
    pub is_exact: bool,
}

/// A prefix's vector in units of `2^exponent`, rounded to its favour but for a relative error.
pub struct Favoured {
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
            lengths,
            sign,
            levels: Default::default(),
            floor,
            tolerance,
            is_exact: false,
        })
    }

    /// About the work of `refine`.
    pub fn work(&self, cap: usize) -> u64 {
        let DenseModel { states, symbols, .. } = *self.model;
        let per_level = LEVEL_WORK + cap * symbols * (CANDIDATE_WORK + states * (states + 2 * cap) / SPEED);
        2 * (self.lengths.max as u64 + 1) * per_level as u64
    }

    /// Whether the levels are exact for the words that matter now.
    pub fn covers(&self, ledger: &Ledger) -> bool {
        self.is_exact && self.floor <= ledger.line()
    }

    /// Rebuilds the prefixes' levels and then the suffixes', each without what cannot reach the line against the other.
    pub fn refine(&mut self, cap: usize, ledger: &mut Ledger) -> Result<(), Stop> {
        // The line only rises, so what earlier passes left out stays below it, unless more ranks are wanted now.
        if ledger.line() < self.floor {
            self.levels = Default::default();
        }
        (self.floor, self.is_exact) = (ledger.line(), false);
        let mut is_exact = false;
        for direction in Direction::BOTH {
            let (mut levels, mut bytes) = (Vec::<Level>::new(), self.bytes());
            is_exact = true;
            for step in 0..=self.lengths.max {
                let position = if direction == Direction::Forward { step } else { self.lengths.max - step };
                let candidate_bytes = 24
                    * self.model.states
                    * self.model.symbols
                    * levels.last().map_or(1, |below| below.vectors.ncols());
                if bytes + candidate_bytes > ledger.memory / 2 {
                    return Err(Stop::Unsuited);
                }
                let (candidates, exponent) = self.candidates(direction, position, levels.last());
                let facing = self.levels[direction.opposite() as usize].get(position);
                let (level, is_whole) = self.select(candidates, exponent, facing, cap, ledger)?;
                is_exact &= is_whole;
                bytes += level.bytes();
                levels.push(level);
            }
            if direction == Direction::Backward {
                levels.reverse();
            }
            self.levels[direction as usize] = levels;
        }
        self.is_exact = is_exact;
        Ok(())
    }

    /// An entry times `factor`, moved to its favour where it would leave the range.
    fn favoured(&self, entry: f64, factor: f64) -> f64 {
        match entry * factor {
            _ if entry == 0.0 => 0.0,
            scaled if self.sign > 0.0 => scaled.max(SMALLEST),
            scaled if scaled < SMALLEST => 0.0,
            scaled => scaled.min(1.0 / SMALLEST),
        }
    }

    /// Each extension of the level `below`, and the empty half-word where it belongs, in one unit.
    fn candidates(&self, direction: Direction, position: usize, below: Option<&Level>) -> (Vec<f64>, i64) {
        let is_forward = direction == Direction::Forward;
        let mut groups = Vec::new();
        if let Some(below) = below {
            let images = self.model.extend(direction, position - usize::from(is_forward), &below.vectors);
            groups.push((images.data.into(), Wide::new(1.0, below.exponent)));
        }
        if if is_forward { position == 0 } else { position >= self.lengths.min } {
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
            all.extend(entries.into_iter().map(|entry| self.sign * self.favoured(entry, factor)));
        }
        (all, exponent)
    }

    /// The level that covers `candidates`, which have the sign, and whether it needed no merging.
    fn select(
        &self,
        mut candidates: Vec<f64>,
        exponent: i64,
        facing: Option<&Level>,
        cap: usize,
        ledger: &mut Ledger,
    ) -> Result<(Level, bool), Stop> {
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
        order.sort_by_key(|(key, _)| *key);
        ledger.spend(LEVEL_WORK + order.len() * (CANDIDATE_WORK + states * states / SPEED))?;

        let (mut frontier, mut is_exact) = (Frontier::new(&candidates, states, self.tolerance), true);
        for (_, candidate) in order {
            if !frontier.dominates(candidate) {
                frontier.work += facing.map_or(0, |facing| facing.panels.padded_len() * states / SPEED);
                let may_matter =
                    facing.is_none_or(|facing| self.ceiling(facing, candidate, exponent) > self.floor);
                if may_matter && frontier.len() < cap {
                    frontier.keep(candidate);
                } else if may_matter {
                    frontier.merge(candidate, weights, cap / 2);
                    is_exact = false;
                }
            }
            ledger.spend(std::mem::take(&mut frontier.work))?;
        }
        let vectors = DMatrix::from_vec(states, frontier.len(), frontier.vectors).map(f64::abs);
        let importance = vectors.column_sum().data.into();
        Ok((
            Level { panels: Panels::of(vectors.as_slice(), states), vectors, exponent, importance },
            is_exact,
        ))
    }

    /// At least the score of each word above the floor that has this half, given with the sign, and one of `facing`.
    fn ceiling(&self, facing: &Level, signed: &[f64], exponent: i64) -> Wide {
        let Some((best, _)) = facing.panels.best(signed) else { return self.floor };
        self.widened(Wide::new(best, exponent + facing.exponent))
    }

    /// Adds the errors of a whole word to a score.
    fn widened(&self, score: Wide) -> Wide {
        let per_symbol = self.model.step_error() + self.tolerance + 4.0 * UNIT_ROUNDOFF;
        (score + score.abs() * (1.01 * per_symbol * (self.lengths.max + 4) as f64)).up(2)
    }

    fn weights(&self, ceiling: Wide) -> Interval {
        match self.sign > 0.0 {
            true => Interval { low: ceiling.min(Wide::ZERO), high: ceiling },
            false => Interval { low: -ceiling, high: Wide::HIGHEST },
        }
    }

    /// Normalises a vector, gives it the sign, and bounds its completions at `length`.
    fn settle(&self, length: usize, entries: &mut [f64], exponent: i64) -> (Interval, i64) {
        let exponent = exponent + normalise(entries);
        entries.iter_mut().for_each(|entry| *entry = self.sign * self.favoured(*entry, 1.0));
        (self.weights(self.ceiling(&self.levels[1][length], entries, exponent)), exponent)
    }
}

impl Level {
    fn bytes(&self) -> usize {
        size_of::<Self>() + self.panels.bytes() + 8 * (self.vectors.len() + self.importance.len())
    }
}

impl Completions for Dominance<'_> {
    type Vector = Favoured;

    fn root(&self) -> (Interval, Favoured) {
        let mut entries = Box::<[f64]>::from(self.model.end(Direction::Forward, 0).as_slice());
        let (weights, exponent) = self.settle(0, &mut entries, 0);
        (weights, Favoured { entries, exponent })
    }

    fn whole(&self, length: usize, vector: &Favoured) -> Interval {
        let product = dot(&vector.entries, self.model.end(Direction::Backward, length).as_slice());
        self.weights(self.widened(self.model.scales[length].shifted(vector.exponent) * product))
    }

    fn extend(&self, length: usize, vector: &Favoured, _: bool, visit: Visit<Favoured>) -> usize {
        let DenseModel { states, symbols, .. } = *self.model;
        let mut images = self.model.extend_one(Direction::Forward, length, &vector.entries);
        images.iter_mut().for_each(|entry| *entry = entry.abs());
        for (symbol, entries) in images.chunks_exact_mut(states).enumerate() {
            let (weights, exponent) = self.settle(length + 1, entries, vector.exponent);
            visit(Symbol::at(symbol), weights, &|| Favoured { entries: entries[..].into(), exponent });
        }
        symbols
            * (CANDIDATE_WORK
                + states * (16 + states + self.levels[1][length + 1].panels.padded_len()) / SPEED)
    }

    fn bytes_of(vector: &Favoured) -> usize {
        size_of_val(&*vector.entries)
    }

    fn bytes(&self) -> usize {
        self.levels.iter().flatten().map(Level::bytes).sum()
    }

    fn floor(&self) -> Wide {
        self.floor
    }
}
