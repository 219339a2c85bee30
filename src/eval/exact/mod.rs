//! Computes the exact weights of words. No result here has a rounding error, and a weight is brought to lowest terms
//! only once, at the end.
//!
//! Where it pays, all transition weights are written as integers times one common unit, so that a step needs integer
//! arithmetic alone (`integers`); long words then have a faster method of their own (`long`). Otherwise a word is
//! followed along its paths, and each entry of its vector is a fraction (`paths`). The cost estimates only steer these
//! choices and the prover's schedule, and never affect a weight.

mod cost;
mod fourier;
mod integers;
mod long;
mod paths;
mod table;
mod unit;

pub use table::ExactTable;
pub use unit::CommonUnit;

use std::sync::{Arc, OnceLock};

use num_rational::BigRational;

use crate::automaton::{Automaton, Fractions, State, Symbol};
use crate::budget::Halt;
use crate::number::Fraction;
use cost::WeighingCost;
use integers::{IntegerModel, IntegerVector, dot};
use long::LongWords;

/// Decimal weights get no common unit if its denominator would have more bits than this, because the integers would be
/// about that long too.
const WIDEST_UNIT_BITS: u64 = 4096;
/// A word is weighed by `LongWords` if its integers are expected to reach this many 64-bit limbs.
const LONG_WORD_LIMBS: f64 = 48.0;
/// A word is read along paths from both ends if it takes more nanoseconds than this, and than the automaton's reversal.
const COSTLY_WORD: u64 = 10_000_000;
/// The estimated nanoseconds that reversing an automaton takes for each arc.
const REVERSAL_WORK: u64 = 200;
/// The estimated nanoseconds that `step` spends on each limb of a vector, besides the part that grows with the number
/// of entries.
const LIMB_WORK: usize = 60;
/// The fixed cost of an entry in `step`, expressed as a number of extra limbs.
const ENTRY_LIMBS: usize = 10;

/// The exact vector of a prefix, ascending by state, before the epsilon arcs that follow the prefix. States that are
/// left out have the entry 0.
pub type ExactVector = Vec<(State, Fraction)>;

/// `ExactModel::weigh_once` follows the paths of a word of up to this many symbols, and prepares nothing.
const LONGEST_UNPREPARED_WORD: usize = 64;

/// Weighs the words of one automaton exactly. Its auxiliary data is built on first use, and threads may share it.
pub struct ExactModel {
    automaton: Arc<Automaton>,
    /// The integer form of the automaton, or `None` if each entry of a vector is kept as a fraction instead.
    integers: OnceLock<Option<IntegerModel>>,
    long_words: OnceLock<LongWords>,
    /// The reversed automaton, for costly words that are read along paths.
    mirror: OnceLock<Automaton>,
    weighing_cost: OnceLock<WeighingCost>,
}

impl ExactModel {
    pub fn new(automaton: Arc<Automaton>) -> Self {
        Self {
            automaton,
            integers: OnceLock::new(),
            long_words: OnceLock::new(),
            mirror: OnceLock::new(),
            weighing_cost: OnceLock::new(),
        }
    }

    pub fn automaton(&self) -> &Arc<Automaton> {
        &self.automaton
    }

    /// Returns the integer form of the automaton, if it has one. That requires that there are no epsilon arcs, and
    /// either that some transition weight is not a decimal, or that the automaton is dense and its unit is short.
    fn integers(&self) -> Option<&IntegerModel> {
        let build = || {
            let automaton = &self.automaton;
            let transitions = automaton.transitions();
            let scale = CommonUnit::new(transitions.iter().map(|transition| &transition.weight));
            let is_dense = transitions.len() > automaton.states() * automaton.alphabet().len();
            let suits = !scale.is_decimal() || (is_dense && scale.bits() <= WIDEST_UNIT_BITS);
            suits.then(|| IntegerModel::new(automaton.clone(), scale))
        };
        self.integers.get_or_init(|| if self.automaton.has_epsilon_arcs() { None } else { build() }).as_ref()
    }

    /// Returns the exact weight of one word of `automaton`. The automaton is copied into a model only if it is dense
    /// and the word is long, so that the copy costs little beside the weighing.
    pub fn weigh_once(automaton: &Automaton, word: &[Symbol]) -> BigRational {
        let is_dense = automaton.transitions().len() > automaton.states() * automaton.alphabet().len();
        if is_dense && word.len() > LONGEST_UNPREPARED_WORD {
            return Self::new(Arc::new(automaton.clone())).weigh(word);
        }
        let vector = paths::vector_after(automaton, word.iter().copied(), &|| false)
            .expect("nothing halts this reading");
        paths::finish(automaton, &vector).into_rational()
    }

    /// Returns the exact weight of `word`, in lowest terms.
    pub fn weigh(&self, word: &[Symbol]) -> BigRational {
        self.fraction(word).into_rational()
    }

    /// Returns the exact weight of `word`, without the cost of bringing it to lowest terms.
    pub fn fraction(&self, word: &[Symbol]) -> Fraction {
        self.fraction_unless(word, &|| false).unwrap_or_default()
    }

    /// Returns the exact weight of `word` as `fraction` does, but polls `halt` on the way. The result is `None` only if
    /// `halt` returned true.
    pub fn fraction_unless(&self, word: &[Symbol], halt: Halt) -> Option<Fraction> {
        let Some(integers) = self.integers() else {
            let arcs = self.automaton.transitions().len() + self.automaton.states();
            if self.cost(word.len()) < (REVERSAL_WORK * arcs as u64).max(COSTLY_WORD) {
                return Some(self.finish(&paths::vector_after(&self.automaton, word.iter().copied(), halt)?));
            }
            let mirror = self.mirror.get_or_init(|| self.automaton.reversed());
            return paths::from_both_ends(&self.automaton, mirror, word, halt);
        };
        let product = if word.len() as f64 * integers.limbs_per_symbol() < LONG_WORD_LIMBS {
            let step = |vector: IntegerVector, &symbol| (!halt()).then(|| integers.step(&vector, symbol));
            dot(&word.iter().try_fold(integers.start.clone(), step)?, &integers.finals)
        } else {
            self.long_words.get_or_init(|| LongWords::new(integers)).product(integers, word, halt)?
        };
        Some(integers.weight(product, word.len()))
    }

    /// Returns the vector of the empty prefix.
    pub fn start(&self) -> ExactVector {
        paths::start(&self.automaton)
    }

    /// Returns the vector of `prefix`, or `None` if `halt` said to stop. It has the same values as repeated calls of
    /// `step` give, and is faster for a long prefix. Its entries are not tidied, and some may be 0.
    pub fn vector_after(&self, prefix: &[Symbol], halt: Halt) -> Option<ExactVector> {
        let Some(integers) = self.integers() else {
            return paths::vector_after(&self.automaton, prefix.iter().copied(), halt);
        };
        let unit = integers.start_unit.times(&integers.unit.power(prefix.len()));
        let entries = long::vector_after(integers, prefix, halt)?.into_iter();
        Some(entries.map(|(state, entry)| (state, unit.with_digits(entry))).collect())
    }

    /// Returns the vector after one more symbol. Zero entries are dropped and the others are tidied
    /// (`Fraction::cancel_known_factors`), so that equal vectors look alike.
    pub fn step(&self, vector: &[(State, Fraction)], symbol: Symbol) -> ExactVector {
        let next = match self.integers() {
            None => self.automaton.step(&Fractions(&self.automaton), vector.iter().cloned(), symbol),
            Some(integers) => {
                let unit =
                    vector.iter().fold(Fraction::new(1, 0, 0), |unit, entry| unit.common_unit(&entry.1));
                let before: IntegerVector =
                    vector.iter().map(|(state, entry)| (*state, entry.clone().in_units_of(&unit))).collect();
                let after = integers.step(&before, symbol);
                let unit = unit.times(&integers.unit);
                after.into_iter().map(|(state, entry)| (state, unit.with_digits(entry))).collect()
            }
        };
        next.into_iter()
            .filter(|(_, entry)| !entry.is_zero())
            .map(|(state, entry)| (state, entry.cancel_known_factors()))
            .collect()
    }

    /// Returns the exact weight of the word whose vector is `vector`.
    pub fn finish(&self, vector: &[(State, Fraction)]) -> Fraction {
        paths::finish(&self.automaton, vector)
    }

    fn weighing_cost(&self) -> &WeighingCost {
        self.weighing_cost.get_or_init(|| {
            self.integers().map_or_else(|| WeighingCost::of_paths(&self.automaton), WeighingCost::of_integers)
        })
    }

    /// Estimates the nanoseconds that weighing a word of `length` symbols takes.
    pub fn cost(&self, length: usize) -> u64 {
        self.weighing_cost().cost(length)
    }

    /// Estimates the products and sums that weighing a word of `length` symbols takes, in any kind of number.
    pub fn terms(&self, length: usize) -> u64 {
        self.weighing_cost().terms(length)
    }

    /// Estimates the number of 64-bit limbs in the weight of a word of `length` symbols.
    pub fn limbs(&self, length: usize) -> usize {
        self.weighing_cost().limbs(length)
    }

    /// Estimates the nanoseconds that one `step` from `vector` takes.
    pub fn step_cost(&self, vector: &[(State, Fraction)]) -> usize {
        let limbs: usize = vector.iter().map(|(_, entry)| entry.limbs() + ENTRY_LIMBS).sum();
        self.cost(1) as usize + limbs * (LIMB_WORK + 2 * vector.len())
    }
}
