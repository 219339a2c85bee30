//! The automaton as dense matrices of doubles, rescaled so that its vectors stay in range.

use nalgebra::{DMatrix, DVector, Dyn};

use super::flat::{Entry, Flat};
use super::sparse::SparseModel;
use super::wide::Wide;
use crate::automaton::{Automaton, Symbol};

/// Entries below 2^this are stored as 0; proofs charge that to their error terms.
const FLUSH_EXPONENT: i64 = -900;
/// Sizes within 2^±this need no rescaling.
const TAME_EXPONENT: i64 = 60;
/// Matrices suit when they have this few entries, or this few for each that is not 0; but never more than the last.
const FEW_ENTRIES: usize = 1 << 18;
const ENTRIES_PER_TRANSITION: usize = 24;
const MOST_ENTRIES: usize = 1 << 25;

/// Vectors are columns. Prefixes grow forward from the initial vector, suffixes backward from the final one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    pub fn opposite(self) -> Self {
        Self::BOTH[1 - self as usize]
    }
}

/// A word of length `n` weighs `scales[n] × initial · M ⋯ M · final`. Each entry is within
/// `roundings` roundings of its true value or flushed to 0, and `scales[n]` is within `n` roundings.
pub struct DenseModel {
    pub states: usize,
    pub symbols: usize,
    pub roundings: usize,
    /// The initial and the final vector, by direction.
    ends: [DVector<f64>; 2],
    /// By direction, what each symbol multiplies a vector by, stacked in alphabet order.
    steps: [DMatrix<f64>; 2],
    pub scales: Vec<Wide>,
    /// The binary logarithm of the largest factor by which one symbol may change a vector's size.
    pub swing: f64,
}

fn flushed(value: Wide) -> f64 {
    if value.exponent() < FLUSH_EXPONENT { 0.0 } else { value.to_f64() }
}

/// The exponent of the largest value, unless that is tame.
fn wild_exponent(values: impl Iterator<Item = Wide>) -> i64 {
    let largest = values.filter(|value| !value.is_zero()).map(Wide::exponent).max();
    largest.filter(|exponent| exponent.abs() > TAME_EXPONENT).unwrap_or(0)
}

/// For each state a power of two near the size of the shortest paths to it. Dividing by these
/// changes no weight, and undoes a basis in which the states have wildly different units.
fn state_units(model: &SparseModel, flat: &Flat) -> Vec<i64> {
    let automaton = &model.automaton;
    let ends = flat.finals.iter().chain(model.initial.iter().map(|(_, weight)| weight)).copied();
    if flat.entries().map(|entry| entry.weight).chain(ends).map(Wide::exponent).max() <= Some(TAME_EXPONENT) {
        return vec![0; automaton.states()];
    }
    let mut units = vec![None; automaton.states()];
    model.initial.iter().for_each(|(state, weight)| units[state.index()] = Some(weight.exponent()));
    loop {
        let known = units.clone();
        for Entry { source, target, weight, .. } in flat.entries() {
            if let (Some(unit), None) = (known[source], known[target]) {
                let target = &mut units[target];
                *target = (*target).max(Some(unit + weight.exponent()));
            }
        }
        if units == known {
            return units.into_iter().map(Option::unwrap_or_default).collect();
        }
    }
}

impl DenseModel {
    /// Whether dense matrices are affordable, and not mostly zeros.
    pub fn suits(automaton: &Automaton) -> bool {
        let entries = automaton.dense_entries();
        if entries > MOST_ENTRIES {
            return false;
        }
        let (transitions, followed) = automaton.size_without_silent(MOST_ENTRIES);
        entries <= FEW_ENTRIES.max(ENTRIES_PER_TRANSITION * transitions)
            && transitions + followed <= MOST_ENTRIES
    }

    pub fn new(model: &SparseModel, min_length: usize, max_length: usize) -> Self {
        let automaton = &model.automaton;
        let (states, symbols) = (automaton.states(), automaton.alphabet().len());
        let flat = Flat::new(model);
        let units = state_units(model, &flat);
        let shifted = Wide::shifted;

        let mut initial = vec![Wide::ZERO; states];
        model
            .initial
            .iter()
            .for_each(|&(state, weight)| initial[state.index()] = shifted(weight, -units[state.index()]));
        let finals = flat.finals.iter().zip(&units).map(|(&weight, &unit)| shifted(weight, unit)).collect();
        let mut unit = 0;
        let ends = [initial, finals].map(|end| {
            let exponent = wild_exponent(end.iter().copied());
            unit += exponent;
            DVector::from_iterator(states, end.iter().map(|&weight| flushed(shifted(weight, -exponent))))
        });

        let entries = flat.entries().map(|Entry { source, symbol, target, weight }| {
            (symbol.index() * states, source, target, shifted(weight, units[source] - units[target]))
        });
        let stack = |direction, growth: Wide| {
            let mut steps = DMatrix::zeros(symbols * states, states);
            for (offset, source, target, weight) in entries.clone() {
                let (from, to) =
                    if direction == Direction::Forward { (source, target) } else { (target, source) };
                steps[(offset + to, from)] = flushed(weight / growth);
            }
            steps
        };
        let mut growth = Wide::new(1.0, wild_exponent(entries.clone().map(|entry| entry.3)));
        let rate = greedy_growth(&stack(Direction::Forward, growth), &ends[0], max_length);
        // Vectors may fade away once they have passed the minimum length.
        let length = if rate < 0.0 { min_length } else { max_length };
        if rate.abs() * length as f64 > 2.0 * TAME_EXPONENT as f64 {
            growth = growth * Wide::exp2(rate.max(-2.0 * TAME_EXPONENT as f64));
        }
        let steps = Direction::BOTH.map(|direction| stack(direction, growth));
        let sizes = (0..symbols)
            .map(|symbol| steps[0].rows(symbol * states, states).amax())
            .filter(|size| *size > 0.0);
        let swing = sizes.map(|size| libm::log2(size).abs()).fold(0.0, f64::max) + libm::log2(states as f64);
        let scales = std::iter::successors(Some(Wide::new(1.0, unit)), |&scale| Some(scale * growth));
        let (scales, roundings) = (scales.take(max_length + 1).collect(), 5 + flat.roundings);
        Self { states, symbols, roundings, ends, steps, scales, swing }
    }

    pub fn end(&self, direction: Direction) -> &DVector<f64> {
        &self.ends[direction as usize]
    }

    pub fn steps(&self, direction: Direction) -> &DMatrix<f64> {
        &self.steps[direction as usize]
    }

    /// Each vector extended by each symbol: column `parent × symbols + symbol`.
    pub fn extend(&self, direction: Direction, vectors: &DMatrix<f64>) -> DMatrix<f64> {
        (self.steps(direction) * vectors)
            .reshape_generic(Dyn(self.states), Dyn(vectors.ncols() * self.symbols))
    }

    pub fn step(&self, direction: Direction, symbol: Symbol, vectors: &DMatrix<f64>) -> DMatrix<f64> {
        self.steps(direction).rows(symbol.index() * self.states, self.states) * vectors
    }
}

/// The binary logarithm of the growth per symbol when each is chosen to make the vector largest.
fn greedy_growth(steps: &DMatrix<f64>, initial: &DVector<f64>, max_length: usize) -> f64 {
    let states = initial.len();
    let rounds = max_length.min((100_000_000 / steps.len()).clamp(8, 256));
    let mut vector = initial / initial.amax().max(f64::MIN_POSITIVE);
    let mut total = 0.0;
    for _ in 0..rounds {
        let images = steps * &vector;
        let largest = images.iamax();
        let size = images[largest].abs();
        if size < f64::MIN_POSITIVE {
            return 0.0;
        }
        vector = images.rows(largest - largest % states, states) / size;
        total += libm::log2(size);
    }
    total / rounds as f64
}
