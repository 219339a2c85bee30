//! Entrywise dominance, for non-negative automata.
//!
//! Each level keeps a few vectors, such that every half-word's vector is no better in any entry than one of them. They
//! are made by replacing each group of candidates by its entrywise best, which is sound for any groups. With one group
//! this is the interval bound; with groups of dominated vectors only, it is exact. The idea is that of the α-vectors of
//! partially observable Markov decision processes (Smallwood and Sondik, 1973). It wins on probabilistic models, where
//! most vectors are dominated.
//!
//! Zeros stay exact, and all else stays above `SMALLEST`, so nothing underflows and every error is relative.

use std::borrow::Cow;

use nalgebra::DMatrix;

use super::{Completions, Visit};
use crate::automaton::Symbol;
use crate::budget::Stop;
use crate::budget::cost::dominance as cost;
use crate::check::ProofState;
use crate::check::rounding::{is_in_range, leading_exponent, normalise};
use crate::eval::{DenseModel, Direction, Panels, dot};
use crate::number::{Interval, Rounding, UNIT_ROUNDOFF, Wide, power_of_two};
use crate::problem::{Language, Lengths, Piece, Place, SeriesProblem};

/// The binary exponent of `SMALLEST`.
const SMALLEST_EXPONENT: i64 = -350;
/// No entry of a vector or matrix lies between 0 and this, so a product of two entries cannot underflow.
const SMALLEST: f64 = power_of_two(SMALLEST_EXPONENT);

/// The vectors that are kept for one place and direction. They are non-negative, and in units of `2^exponent`.
struct VectorSet {
    vectors: DMatrix<f64>,
    /// The same vectors, laid out for quick products.
    panels: Panels,
    exponent: i64,
    /// The sum of the vectors: how much each entry of an opposite vector matters.
    importance: Vec<f64>,
}

/// The bound by dominance. Its levels are built by `pass`, and it serves as `Completions` once the suffixes have had
/// one.
pub struct Dominance<'a> {
    /// The series, with any entries below `SMALLEST` rounded optimistically. Models that EM has fitted have many such.
    model: Cow<'a, DenseModel>,
    language: &'a Language,
    lengths: Lengths,
    /// 1 if the highest weight is wanted, and −1 for the lowest.
    sign: f64,
    /// The kept vectors by direction, then by position and slot. A direction that has had no pass is empty.
    levels: [Vec<Vec<VectorSet>>; 2],
    /// Words that score this or less may have been left out of the levels.
    floor: Wide,
}

/// The vectors that one level must cover. Larger entries are better, since they carry the sign of the aim.
pub struct Candidates<'c> {
    dominance: &'c Dominance<'c>,
    /// The dimension of the vectors.
    states: usize,
    /// One vector after the other, in units of `2^exponent`.
    entries: Vec<f64>,
    exponent: i64,
    /// The level of the other direction at this place, if an earlier pass has built it.
    facing: Option<&'c VectorSet>,
}

/// What a `Grouping` proposes to do with one candidate.
#[derive(Clone, Copy)]
pub enum Assignment {
    /// It joins the group of this number, which is replaced by its entrywise best.
    Group(usize),
    /// It seems unable to beat the floor. If that is not so, it gets a group of its own.
    Dropped,
}

/// Proposes an assignment for each candidate of a level. Groups are numbered from 0, without gaps.
pub type Grouping<'g> = &'g mut dyn FnMut(&Candidates, &ProofState) -> Result<Vec<Assignment>, Stop>;

impl Candidates<'_> {
    pub fn states(&self) -> usize {
        self.states
    }

    pub fn entries(&self) -> &[f64] {
        &self.entries
    }

    /// Returns for each state how much an entry matters against the other direction's vectors, or `None` if those are
    /// not known yet.
    pub fn importance(&self) -> Option<&[f64]> {
        self.facing.map(|facing| &facing.importance[..])
    }

    /// Returns whether a word with this half may score above the floor.
    pub fn may_matter(&self, candidate: &[f64]) -> bool {
        self.facing.is_none_or(|facing| {
            self.dominance.ceiling(facing, candidate, self.exponent) > self.dominance.floor
        })
    }

    /// Returns the work of one call of `may_matter`.
    pub fn work_of_test(&self) -> usize {
        self.facing.map_or(0, |facing| facing.panels.padded_len() * self.states() / cost::SPEED)
    }

    /// Returns the entrywise best of each group. Every candidate that may matter is no better in any entry than one of
    /// them, whatever `assignments` says.
    fn cover(&self, assignments: &[Assignment]) -> VectorSet {
        let states = self.states();
        assert_eq!(assignments.len() * states, self.entries.len(), "each candidate has an assignment");
        let mut groups: Vec<Vec<f64>> = Vec::new();
        let mut alone = Vec::new();
        for (candidate, assignment) in self.entries.chunks_exact(states).zip(assignments) {
            match *assignment {
                Assignment::Group(number) => {
                    groups.resize(groups.len().max(number + 1), Vec::new());
                    let best = &mut groups[number];
                    best.iter_mut().zip(candidate).for_each(|(best, own)| *best = best.max(*own));
                    best.extend(&candidate[best.len()..]);
                }
                Assignment::Dropped if self.may_matter(candidate) => alone.extend_from_slice(candidate),
                Assignment::Dropped => {}
            }
        }
        let sizes: Vec<_> = groups.into_iter().flatten().chain(alone).map(f64::abs).collect();
        VectorSet::new(DMatrix::from_vec(states, sizes.len() / states, sizes), self.exponent)
    }
}

/// A prefix's vector times the sign of the aim, in units of `2^exponent`. It is rounded optimistically: up to a
/// relative error, no entry is worse than the true one.
pub struct OptimisticVector {
    entries: Box<[f64]>,
    exponent: i64,
}

impl<'a> Dominance<'a> {
    /// Returns the sign of the aim and the matrices, if the series is non-negative, has matrices in range, and its
    /// highest or lowest weight is wanted.
    pub fn suited(problem: &SeriesProblem) -> Option<(f64, &DenseModel)> {
        let [Piece::Slope { sign, .. }] = problem.objective.pieces()[..] else { return None };
        let model = problem.series().is_non_negative().then(|| problem.matrices()).flatten()?;
        is_in_range(model).then_some((sign, model))
    }

    /// Returns a bound with no levels yet, if the problem is `suited`.
    pub fn new(problem: &'a SeriesProblem) -> Option<Self> {
        let (sign, model) = Self::suited(problem)?;
        let optimism = if sign > 0.0 { Rounding::Up } else { Rounding::Down };
        let model = match model.least_exponent >= SMALLEST_EXPONENT {
            true => Cow::Borrowed(model),
            false => Cow::Owned(model.without_entries_below(SMALLEST_EXPONENT, optimism)),
        };
        let (lengths, floor) = (problem.lengths, Wide::LOWEST);
        Some(Self { model, language: &problem.language, lengths, sign, levels: Default::default(), floor })
    }

    /// Rebuilds the levels of one direction, without what cannot reach the proof's pruning threshold against the other
    /// direction's. The bound can be used once the suffixes have had a pass.
    pub fn pass(&mut self, direction: Direction, proof: &ProofState, grouping: Grouping) -> Result<(), Stop> {
        // What earlier passes left out is below the old floor, but need not be below a lower one.
        if proof.pruning_threshold() < self.floor {
            self.levels = Default::default();
        }
        self.floor = proof.pruning_threshold();
        let (mut levels, mut bytes) = (Vec::<Vec<VectorSet>>::new(), self.bytes());
        for step in 0..=self.lengths.max {
            let position = if direction == Direction::Forward { step } else { self.lengths.max - step };
            let below = levels.last().map_or(&[][..], |below| below);
            let count =
                1 + self.model.symbols * below.iter().map(|below| below.vectors.ncols()).sum::<usize>();
            if bytes + cost::CANDIDATE_COPIES * 8 * self.model.width(position) * count
                > proof.budget.memory / 2
            {
                return Err(Stop::Unsuited);
            }
            let mut row = Vec::new();
            for (place, sources) in self.language.places(position).zip(self.sources(direction, position)) {
                let candidates = self.candidates(direction, place, &sources, below);
                let level = candidates.cover(&grouping(&candidates, proof)?);
                bytes += level.bytes();
                row.push(level);
            }
            levels.push(row);
        }
        if direction == Direction::Backward {
            levels.reverse();
        }
        self.levels[direction as usize] = levels;
        Ok(())
    }

    /// Returns `entry × factor`. A product that would leave the range is rounded optimistically: up for the highest
    /// weight, and down for the lowest.
    fn optimistic(&self, entry: f64, factor: f64) -> f64 {
        match entry * factor {
            _ if entry == 0.0 => 0.0,
            scaled if self.sign > 0.0 => scaled.max(SMALLEST),
            scaled if scaled < SMALLEST => 0.0,
            scaled => scaled.min(1.0 / SMALLEST),
        }
    }

    /// Returns for each slot at `position` the symbols, and the slots of the level before, that lead to it.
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

    /// Collects the extensions of the vectors `below` that lead to `place`, and the empty half-word if it belongs
    /// there. All are brought to one unit.
    fn candidates(
        &self,
        direction: Direction,
        place: Place,
        sources: &[(Symbol, usize)],
        below: &[VectorSet],
    ) -> Candidates<'_> {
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
        let facing = self.levels[direction.opposite() as usize].get(position).map(|row| &row[place.slot]);
        // No vector of the other direction has the states of importance 0, so for the highest weight their entries do
        // not matter.
        if let Some(VectorSet { importance, .. }) = facing.filter(|_| self.sign > 0.0) {
            let unimportant =
                all.iter_mut().zip(importance.iter().cycle()).filter(|(_, weight)| **weight == 0.0);
            unimportant.for_each(|(entry, _)| *entry = 0.0);
        }
        Candidates { dominance: self, states: self.model.width(position), entries: all, exponent, facing }
    }

    /// Returns a ceiling for the words above the floor that consist of the half `signed` and a half that `facing`
    /// covers. `signed` carries the sign of the aim, and is in units of `2^exponent`.
    fn ceiling(&self, facing: &VectorSet, signed: &[f64], exponent: i64) -> Wide {
        let Some((best, _)) = facing.panels.best(signed) else { return self.floor };
        self.widened(Wide::new(best, exponent + facing.exponent))
    }

    /// Raises a computed score by the relative error of all steps of a whole word.
    fn widened(&self, score: Wide) -> Wide {
        let per_symbol = 2.0 * self.model.step_error() + 4.0 * UNIT_ROUNDOFF;
        // The product and the sum take one rounding each.
        (score + score.abs() * (1.01 * per_symbol * (self.lengths.max + 4) as f64)).up(2)
    }

    /// Returns an interval that holds every weight whose score is at most `ceiling`.
    fn weights(&self, ceiling: Wide) -> Interval {
        match self.sign > 0.0 {
            true => Interval { low: ceiling.min(Wide::ZERO), high: ceiling },
            false => Interval { low: -ceiling, high: Wide::HIGHEST },
        }
    }

    /// Normalises a vector and gives it the sign of the aim. Returns an interval for its completions at `place`, and
    /// its new exponent.
    fn normalise_and_bound(&self, place: Place, entries: &mut [f64], exponent: i64) -> (Interval, i64) {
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
        let (weights, exponent) = self.normalise_and_bound(Place::START, &mut entries, 0);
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
        let (states, mut work) = (self.model.width(place.length + 1), 0);
        let mut images = self.model.extend_one(Direction::Forward, place.length, &vector.entries);
        images.iter_mut().for_each(|entry| *entry = entry.abs());
        for (entries, symbol) in images.chunks_exact_mut(states).zip((0..).map(Symbol)) {
            let Some(next) = self.language.next(place, symbol) else { continue };
            let (weights, exponent) = self.normalise_and_bound(next, entries, vector.exponent);
            visit(symbol, next, weights, &|| OptimisticVector { entries: entries[..].into(), exponent });
            work += cost::CANDIDATE
                + states * (16 + states + self.levels[1][next.length][next.slot].panels.padded_len())
                    / cost::SPEED;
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
