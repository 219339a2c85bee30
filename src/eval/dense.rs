//! The automaton as dense matrices of doubles, rescaled so that its vectors stay in range.

use nalgebra::{DMatrix, DVector, Dyn};

use super::flat::{EpsilonFree, MatrixEntry};
use super::simd::vectorised;
use super::sparse::SparseModel;
use super::wide::{UNIT_ROUNDOFF, Wide};
use crate::automaton::{Automaton, Symbol};

/// Entries below 2^this are stored as 0; proofs charge that to their error terms.
const FLUSH_EXPONENT: i64 = -900;
/// Sizes within 2^±this need no rescaling.
const UNSCALED_EXPONENT: i64 = 60;
/// Matrices suit when they have this few entries, or this few for each that is not 0; but never more than the last.
const FEW_ENTRIES: usize = 1 << 18;
const ENTRIES_PER_TRANSITION: usize = 24;
const MOST_ENTRIES: usize = 1 << 25;
/// Folding in the epsilon arcs can square the size of an automaton, so matrices that are full only through that may
/// have no more entries than this. Beyond it they take seconds to build, and are slower than following the arcs.
const MOST_FOLDED_ENTRIES: usize = 1 << 21;
/// What an entry takes in the matrices of both directions and in a search's tables, and while epsilon arcs are folded.
const ENTRY_BYTES: usize = 32;
const FOLDING_BYTES: usize = 80;
/// The growth is judged on this many symbols, as far as the multiplications allow.
const LEAST_GREEDY_ROUNDS: usize = 8;
const MOST_GREEDY_ROUNDS: usize = 256;
const GREEDY_MULTIPLICATIONS: usize = 100_000_000;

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

/// The weights at one position of a word.
pub(super) struct Stage {
    /// By direction, what each symbol multiplies a vector by, stacked in alphabet order.
    pub steps: [DMatrix<f64>; 2],
    pub finals: DVector<f64>,
}

/// A word of length `n` weighs `scales[n] × initial · M ⋯ M · final`. Each entry is within
/// `roundings` roundings of its true value or flushed to 0, and `scales[n]` is within `n` roundings.
pub struct DenseModel {
    pub states: usize,
    pub symbols: usize,
    pub roundings: usize,
    pub(super) initial: DVector<f64>,
    /// By position; the last serves all later ones. Only a layered model has more than one.
    pub(super) stages: Vec<Stage>,
    pub scales: Vec<Wide>,
    /// What each symbol multiplies the scale by, unless the model is layered.
    pub growth: Wide,
    /// The binary logarithm of the largest factor by which one symbol may change a vector's size.
    pub log_gain: f64,
    /// The exponent of the smallest entry that is not truly 0.
    pub least_exponent: i64,
}

/// What an entry loses on its way from a file's number to a rescaled double.
pub(super) const ENTRY_ROUNDINGS: usize = 5;

pub(super) fn flushed(value: Wide) -> f64 {
    if value.exponent() < FLUSH_EXPONENT { 0.0 } else { value.to_f64() }
}

/// The exponent of the largest value, unless that is tame.
pub(super) fn scaling_exponent(values: impl Iterator<Item = Wide>) -> i64 {
    let largest = values.filter(|value| !value.is_zero()).map(Wide::exponent).max();
    largest.filter(|exponent| exponent.abs() > UNSCALED_EXPONENT).unwrap_or(0)
}

/// For each state a power of two near the size of the shortest paths to it. Dividing by these
/// changes no weight, and undoes a basis in which the states have wildly different units.
fn state_units(model: &SparseModel, epsilon_free: &EpsilonFree) -> Vec<i64> {
    let automaton = &model.automaton;
    let ends = epsilon_free.finals.iter().chain(model.initial.iter().map(|(_, weight)| weight)).copied();
    if epsilon_free.entries().map(|entry| entry.weight).chain(ends).map(Wide::exponent).max()
        <= Some(UNSCALED_EXPONENT)
    {
        return vec![0; automaton.states()];
    }
    let mut units = vec![None; automaton.states()];
    model.initial.iter().for_each(|(state, weight)| units[state.index()] = Some(weight.exponent()));
    loop {
        let known = units.clone();
        for MatrixEntry { source, target, weight, .. } in epsilon_free.entries() {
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

/// The initial or the final weights, in units of `2^unit`.
struct EndVector {
    vector: DVector<f64>,
    unit: i64,
    least_exponent: i64,
}

impl EndVector {
    fn new(weights: &[Wide]) -> Self {
        let unit = scaling_exponent(weights.iter().copied());
        let exponents =
            weights.iter().filter(|weight| !weight.is_zero()).map(|weight| weight.exponent() - unit);
        let vector = DVector::from_iterator(
            weights.len(),
            weights.iter().map(|weight| flushed(weight.shifted(-unit))),
        );
        Self { vector, unit, least_exponent: exponents.fold(0, i64::min) }
    }
}

/// For the stacked matrices of all symbols; see `DenseModel::log_gain`.
fn log_gain(steps: &DMatrix<f64>, states: usize) -> f64 {
    let sizes = (0..steps.nrows()).step_by(states).map(|first| steps.rows(first, states).amax());
    sizes.filter(|size| *size > 0.0).map(|size| libm::log2(size).abs()).fold(0.0, f64::max)
        + libm::log2(states as f64)
}

impl DenseModel {
    /// Whether dense matrices are not mostly zeros, and take no more than half of `memory`, or else no more than
    /// the automaton itself.
    pub fn suits(automaton: &Automaton, memory: usize) -> bool {
        let (entries, labelled) = (automaton.dense_entries(), automaton.transitions().len());
        let entry_bytes = ENTRY_BYTES + if automaton.has_epsilon_arcs() { FOLDING_BYTES } else { 0 };
        let fits = entries <= FEW_ENTRIES.max(labelled).max(memory / 2 / entry_bytes);
        let is_full = |transitions: usize| entries <= FEW_ENTRIES.max(ENTRIES_PER_TRANSITION * transitions);
        if !fits || entries > MOST_ENTRIES || (entries > MOST_FOLDED_ENTRIES && !is_full(labelled)) {
            return false;
        }
        let (transitions, followed) = automaton.size_without_epsilon(MOST_ENTRIES);
        is_full(transitions) && transitions + followed <= MOST_ENTRIES
    }

    pub fn new(model: &SparseModel, min_length: usize, max_length: usize) -> Self {
        let automaton = &model.automaton;
        let (states, symbols) = (automaton.states(), automaton.alphabet().len());
        let epsilon_free = EpsilonFree::new(model);
        let units = state_units(model, &epsilon_free);

        let mut initial = vec![Wide::ZERO; states];
        model
            .initial
            .iter()
            .for_each(|&(state, weight)| initial[state.index()] = weight.shifted(-units[state.index()]));
        let finals =
            epsilon_free.finals.iter().zip(&units).map(|(&weight, &unit)| weight.shifted(unit)).collect();
        let ends = [initial, finals].map(|weights| EndVector::new(&weights));
        let unit = ends[0].unit + ends[1].unit;
        let least_exponent = ends[0].least_exponent.min(ends[1].least_exponent);

        let entries = epsilon_free.entries().map(|entry| MatrixEntry {
            weight: entry.weight.shifted(units[entry.source] - units[entry.target]),
            ..entry
        });
        let stack = |direction, growth: Wide| {
            let mut steps = DMatrix::zeros(symbols * states, states);
            for MatrixEntry { source, symbol, target, weight } in entries.clone() {
                let (from, to) =
                    if direction == Direction::Forward { (source, target) } else { (target, source) };
                steps[(symbol.index() * states + to, from)] = flushed(weight / growth);
            }
            steps
        };
        let mut growth = Wide::new(1.0, scaling_exponent(entries.clone().map(|entry| entry.weight)));
        let rate = greedy_growth(&stack(Direction::Forward, growth), &ends[0].vector, max_length);
        // Vectors may fade away once they have passed the minimum length.
        let length = if rate < 0.0 { min_length } else { max_length };
        if rate.abs() * length as f64 > 2.0 * UNSCALED_EXPONENT as f64 {
            growth = growth * Wide::exp2(rate.max(-2.0 * UNSCALED_EXPONENT as f64));
        }
        let steps = Direction::BOTH.map(|direction| stack(direction, growth));
        let log_gain = log_gain(&steps[0], states);
        let scales = std::iter::successors(Some(Wide::new(1.0, unit)), |&scale| Some(scale * growth));
        let [initial, finals] = ends.map(|end| end.vector);
        Self {
            states,
            symbols,
            roundings: ENTRY_ROUNDINGS + epsilon_free.roundings,
            initial,
            stages: vec![Stage { steps, finals }],
            scales: scales.take(max_length + 1).collect(),
            growth,
            log_gain,
            least_exponent: entries
                .map(|entry| entry.weight.exponent() - growth.exponent() - 1)
                .fold(least_exponent, i64::min),
        }
    }

    pub fn is_layered(&self) -> bool {
        self.stages.len() > 1
    }

    fn stage(&self, position: usize) -> &Stage {
        &self.stages[position.min(self.stages.len() - 1)]
    }

    /// The initial vector, or the final one of a word that ends after `length` symbols.
    pub fn end(&self, direction: Direction, length: usize) -> &DVector<f64> {
        if direction == Direction::Forward { &self.initial } else { &self.stage(length).finals }
    }

    /// For the symbol at `position`, counted from 0.
    pub fn steps(&self, direction: Direction, position: usize) -> &DMatrix<f64> {
        &self.stage(position).steps[direction as usize]
    }

    pub fn largest_weight(&self) -> f64 {
        self.stages.iter().map(|stage| stage.steps[0].amax()).fold(0.0, f64::max)
    }

    /// Each vector extended by each symbol: column `parent × symbols + symbol`.
    pub fn extend(&self, direction: Direction, position: usize, vectors: &DMatrix<f64>) -> DMatrix<f64> {
        (self.steps(direction, position) * vectors)
            .reshape_generic(Dyn(self.states), Dyn(vectors.ncols() * self.symbols))
    }

    /// As `extend` for one vector, whose zeros cost nothing.
    pub fn extend_one(&self, direction: Direction, position: usize, vector: &[f64]) -> Vec<f64> {
        let steps = self.steps(direction, position);
        let mut images = vec![0.0; steps.nrows()];
        vectorised(
            #[inline(always)]
            || {
                for (column, entry) in steps.as_slice().chunks_exact(steps.nrows()).zip(vector) {
                    if *entry != 0.0 {
                        images.iter_mut().zip(column).for_each(|(image, weight)| *image += entry * weight);
                    }
                }
            },
        );
        images
    }

    pub fn step(
        &self,
        direction: Direction,
        position: usize,
        symbol: Symbol,
        vectors: &DMatrix<f64>,
    ) -> DMatrix<f64> {
        self.steps(direction, position).rows(symbol.index() * self.states, self.states) * vectors
    }

    /// The weights that leave `source` on `symbol`, by target.
    pub fn row(&self, position: usize, symbol: Symbol, source: usize) -> &[f64] {
        &self.steps(Direction::Forward, position).as_slice()
            [(source * self.symbols + symbol.index()) * self.states..][..self.states]
    }

    /// The relative error of one step: the entries' own roundings, and those of a sum over the states.
    pub fn step_error(&self) -> f64 {
        (self.states + self.roundings + 11) as f64 * 1.01 * UNIT_ROUNDOFF
    }
}

/// The binary logarithm of the growth per symbol when each is chosen to make the vector largest.
fn greedy_growth(steps: &DMatrix<f64>, initial: &DVector<f64>, max_length: usize) -> f64 {
    let states = initial.len();
    let rounds =
        max_length.min((GREEDY_MULTIPLICATIONS / steps.len()).clamp(LEAST_GREEDY_ROUNDS, MOST_GREEDY_ROUNDS));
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
