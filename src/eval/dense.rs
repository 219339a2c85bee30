//! The automaton as dense matrices of doubles, rescaled so that its vectors stay in range.
//!
//! The search's block tables and the dense proof techniques work on this form. Epsilon arcs are folded in first. Each
//! state and both end vectors are then rescaled by powers of two, which is exact, and every matrix is divided by a
//! common growth factor. What has been taken out is kept in wide doubles, as one scale for each length of word.
//! `DenseModel` states the errors that the proofs rely on; see "Rounding as perturbation" in `docs/proof.md`.

use nalgebra::{DMatrix, DMatrixView, DVector, Dyn};

use super::flat::{EpsilonFree, MatrixEntry};
use super::simd::vectorised;
use super::sparse::SparseModel;
use crate::automaton::{Automaton, Symbol};
use crate::number::{Rounding, UNIT_ROUNDOFF, Wide, power_of_two};

/// Entries below 2^this in size are stored as 0. The proofs include that loss in their absolute error terms.
const FLUSH_EXPONENT: i64 = -900;
/// Weights are not rescaled if the binary exponent of the largest is within plus or minus this.
const UNSCALED_EXPONENT: i64 = 60;
/// Matrices with at most this many entries in all count as small, however many of the entries are 0.
const FEW_ENTRIES: usize = 1 << 18;
/// Larger matrices suit an automaton only if they have at most this many entries for each transition.
const ENTRIES_PER_TRANSITION: usize = 24;
/// Matrices with more entries than this in all never suit, whatever memory is allowed.
const MOST_ENTRIES: usize = 1 << 25;
/// Folding in the epsilon arcs can square the size of an automaton, so matrices that are full only through that may
/// have no more entries than this. Beyond it they take seconds to build, and are slower than following the arcs.
const MOST_FOLDED_ENTRIES: usize = 1 << 21;
/// The bytes that one entry takes in the matrices of both directions and in a search's tables together.
const ENTRY_BYTES: usize = 32;
/// The further bytes that one entry takes while epsilon arcs are folded in.
const FOLDING_BYTES: usize = 80;
/// `greedy_growth` reads at least this many symbols whatever they cost, unless words are shorter.
const LEAST_GREEDY_ROUNDS: usize = 8;
/// `greedy_growth` reads at most this many symbols.
const MOST_GREEDY_ROUNDS: usize = 256;
/// Between those two limits, `greedy_growth` reads as many symbols as this many multiplications allow.
const GREEDY_MULTIPLICATIONS: usize = 100_000_000;

/// The end from which a word is read. Vectors are columns in both directions, and arrays with an element for each
/// direction are indexed by `direction as usize`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    /// A prefix grows to the right, starting from the initial vector.
    Forward,
    /// A suffix grows to the left, starting from the final vector.
    Backward,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    pub fn opposite(self) -> Self {
        Self::BOTH[1 - self as usize]
    }
}

/// The rescaled weights that apply at one position of a word.
#[derive(Clone)]
pub(super) struct Stage {
    /// For each direction, the matrices of all symbols, stacked vertically in alphabet order. They multiply
    /// column vectors, so a symbol's forward matrix is the exact transpose of its backward one.
    pub steps: [DMatrix<f64>; 2],
    /// The final vector for a word that ends at this position.
    pub finals: DVector<f64>,
}

/// An automaton without epsilon arcs, as rescaled matrices of doubles.
///
/// The stored numbers approximate an exact rescaled model, in which a word of length `n` weighs
/// `scales[n] × initial · M ⋯ M · final`. Each stored entry of a matrix or an end vector is within `roundings`
/// roundings of its exact value, except that it is stored as 0 if it came out below 2⁻⁹⁰⁰ in size. An exact 0 is stored
/// as 0. The stored `scales[n]` is within `n` roundings of its exact value.
///
/// Each end vector has a unit of its own, in which its largest entry is at least 2⁻⁶⁰. So a stored end vector is all 0
/// only if the exact one is, and a proof may conclude from it that no word ends there.
#[derive(Clone)]
pub struct DenseModel {
    /// The dimension of the vectors. In a layered model that depends on the position, and this is the largest.
    pub states: usize,
    /// The dimension by which to estimate work: the cubic mean over the positions.
    pub mean_states: usize,
    pub symbols: usize,
    /// The most roundings that separate a stored entry from its exact value.
    pub roundings: usize,
    pub(super) initial: DVector<f64>,
    /// The weights at each position; the last stage serves all later positions. Only a layered model has several.
    pub(super) stages: Vec<Stage>,
    /// The factor taken out of the weight of a word, for each length from 0 to the maximum.
    pub scales: Vec<Wide>,
    /// The factor by which each symbol multiplies the scale. It is exact, since it defines the rescaling. A layered
    /// model has a different factor at each position, and holds 1 here.
    pub growth: Wide,
    /// An estimate of the binary logarithm of the largest factor by which one symbol enlarges or shrinks a vector. It
    /// ignores cancellation, and only guides the block tables. A layered model holds 0 here.
    pub log_gain: f64,
    /// A lower bound, at most 0, on the binary exponent of every non-zero entry before small ones are stored as 0.
    pub least_exponent: i64,
}

/// The roundings between an exact weight and its rescaled double, without epsilon arcs: four in the conversion to
/// `Wide`, and one in the division by the growth factor.
pub(super) const ENTRY_ROUNDINGS: usize = 5;

/// Converts `value` to a double exactly, except that a size below `2^FLUSH_EXPONENT` becomes 0 and one beyond the range
/// of doubles becomes infinite.
pub(super) fn flushed(value: Wide) -> f64 {
    if value.exponent() < FLUSH_EXPONENT { 0.0 } else { value.to_f64() }
}

/// Returns the exponent of the power of two by which to divide `values`. That is the exponent of the largest in size,
/// or 0 if that one needs no rescaling or all values are 0.
pub(super) fn scaling_exponent(values: impl Iterator<Item = Wide>) -> i64 {
    let largest = values.filter(|value| !value.is_zero()).map(Wide::exponent).max();
    largest.filter(|exponent| exponent.abs() > UNSCALED_EXPONENT).unwrap_or(0)
}

/// Returns for each state the exponent of a power of two near the largest weight of a shortest path to it. Measuring
/// each state in that unit changes no word's weight, and undoes a basis whose states have very different units. All
/// exponents are 0 unless some weight's exponent exceeds `UNSCALED_EXPONENT`.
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

/// The initial or the final weights, divided by `2^unit` and converted to doubles.
struct EndVector {
    vector: DVector<f64>,
    unit: i64,
    /// The least exponent of a non-zero entry before small ones are stored as 0, or 0 if that is less.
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

/// Computes `DenseModel::log_gain` from the stacked matrices of all symbols.
fn log_gain(steps: &DMatrix<f64>, states: usize) -> f64 {
    let sizes = (0..steps.nrows()).step_by(states).map(|first| steps.rows(first, states).amax());
    sizes.filter(|size| *size > 0.0).map(|size| libm::log2(size).abs()).fold(0.0, f64::max)
        + libm::log2(states as f64)
}

impl DenseModel {
    /// Returns whether dense matrices are worth building. They must be small, or else be not too sparse and either take
    /// at most half of `memory` bytes or have no more entries than the automaton has transitions.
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

    /// Builds the model for words of at most `max_length` symbols. The lengths decide whether a growth factor is taken
    /// out: vectors should not grow out of range before `max_length`, nor shrink out of it before `min_length`.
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
        // Shrinking matters only up to the minimum length, whereas growth matters up to the maximum.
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
            mean_states: states,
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

    /// Returns whether the matrices depend on the position in the word; see `DenseModel::layered`.
    pub fn is_layered(&self) -> bool {
        self.stages.len() > 1
    }

    /// Returns the number of positions that have matrices of their own. The last serves all later positions.
    pub fn stages(&self) -> usize {
        self.stages.len()
    }

    /// Returns the number of entries in the matrices of all positions and symbols.
    pub fn entries(&self) -> usize {
        self.stages.iter().map(|stage| stage.steps[0].len()).sum()
    }

    fn stage(&self, position: usize) -> &Stage {
        &self.stages[position.min(self.stages.len() - 1)]
    }

    /// Returns the dimension of the vectors of prefixes of `length` symbols, and of the suffixes that follow them.
    pub fn width(&self, length: usize) -> usize {
        self.stage(length).finals.len()
    }

    /// Returns the dimension of the vectors that a step in `direction` over the symbol at `position` gives.
    pub fn width_after(&self, direction: Direction, position: usize) -> usize {
        self.steps(direction, position).nrows() / self.symbols
    }

    /// Returns the initial vector going forward. Going backward, returns the final vector for words of `length`
    /// symbols.
    pub fn end(&self, direction: Direction, length: usize) -> &DVector<f64> {
        if direction == Direction::Forward { &self.initial } else { &self.stage(length).finals }
    }

    /// Returns the stacked matrices of all symbols for the symbol at `position`, counted from 0 at the start of the
    /// word in both directions.
    pub fn steps(&self, direction: Direction, position: usize) -> &DMatrix<f64> {
        &self.stage(position).steps[direction as usize]
    }

    /// Returns the largest absolute value among the stored entries of all matrices.
    pub fn largest_weight(&self) -> f64 {
        self.stages.iter().map(|stage| stage.steps[0].amax()).fold(0.0, f64::max)
    }

    /// Returns a copy of a non-negative model in which no entry lies between 0 and `2^exponent`. Smaller ones are moved
    /// up or down to those ends, so that no word weighs less in the copy, or none more. The exponent must be above that
    /// of the entries that are stored as 0.
    pub fn without_entries_below(&self, exponent: i64, rounding: Rounding) -> Self {
        debug_assert!(exponent > FLUSH_EXPONENT && rounding != Rounding::Nearest);
        let (smallest, are_zeros_exact) = (power_of_two(exponent), self.least_exponent >= FLUSH_EXPONENT);
        let replacement = if rounding == Rounding::Up { smallest } else { 0.0 };
        let mut copy = Self { least_exponent: exponent, ..self.clone() };
        let stages = copy.stages.iter_mut();
        let entries =
            stages.flat_map(|stage| stage.steps.iter_mut().flatten().chain(stage.finals.iter_mut()));
        for entry in entries.chain(copy.initial.iter_mut()) {
            if *entry < smallest && !(*entry == 0.0 && are_zeros_exact) {
                *entry = replacement;
            }
        }
        copy
    }

    /// Extends each column of `vectors` by each symbol. Column `parent × symbols + symbol` of the result is the
    /// extension of column `parent`.
    pub fn extend(&self, direction: Direction, position: usize, vectors: &DMatrix<f64>) -> DMatrix<f64> {
        (self.steps(direction, position) * vectors)
            .reshape_generic(Dyn(self.width_after(direction, position)), Dyn(vectors.ncols() * self.symbols))
    }

    /// Extends one vector by each symbol, and returns the results end to end. Zero entries of `vector` are skipped.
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

    /// Extends each column of `vectors` by `symbol`.
    pub fn step(
        &self,
        direction: Direction,
        position: usize,
        symbol: Symbol,
        vectors: &DMatrix<f64>,
    ) -> DMatrix<f64> {
        self.matrix(direction, position, symbol) * vectors
    }

    /// Returns the matrix by which a step over `symbol` multiplies a vector.
    pub fn matrix(&self, direction: Direction, position: usize, symbol: Symbol) -> DMatrixView<'_, f64> {
        let width = self.width_after(direction, position);
        self.steps(direction, position).rows(symbol.index() * width, width)
    }

    /// Returns the weights of the transitions that leave `source` on `symbol`, indexed by target.
    pub fn row(&self, position: usize, symbol: Symbol, source: usize) -> &[f64] {
        let width = self.width_after(Direction::Forward, position);
        &self.steps(Direction::Forward, position).as_slice()
            [(source * self.symbols + symbol.index()) * width..][..width]
    }

    /// Returns the `γ` of `docs/proof.md`, which bounds the error of one step. Apart from underflow and entries stored
    /// as 0, a computed `M·x` differs from the exact product by at most `γ·abs(M)·abs(x)`, entry by entry, in any order
    /// of summation and with or without fused multiply-add.
    ///
    /// It counts the entries' own roundings, one for each state in the sum, and 11 to spare. The factor 1.01 covers the
    /// terms of higher order.
    pub fn step_error(&self) -> f64 {
        (self.states + self.roundings + 11) as f64 * 1.01 * UNIT_ROUNDOFF
    }
}

/// Estimates the binary logarithm of the growth per symbol, by always reading the symbol that gives the largest entry.
/// Returns 0 if the vector vanishes on the way.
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
