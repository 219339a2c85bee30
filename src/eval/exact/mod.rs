//! Exact weights, brought to lowest terms once, at the end.

mod cost;
mod fourier;
mod integers;
mod long;
mod table;
mod unit;

pub use table::ExactTable;
pub use unit::CommonUnit;

use std::sync::{Arc, OnceLock};

use num_rational::BigRational;

use crate::automaton::{Automaton, Fraction, Fractions, State, Symbol};
use crate::budget::Halt;
use cost::WeighingCost;
use integers::{IntegerModel, IntegerVector, dot};
use long::LongWords;

/// Decimals whose sizes lie further apart are not put over one unit: every entry would be that long.
const WIDEST_UNIT_BITS: u64 = 4096;
/// A word is long when its integers reach this many limbs.
const LONG_WORD_LIMBS: f64 = 48.0;
/// The work of a limb in a step, and the limbs that an entry counts for besides its own.
const LIMB_WORK: usize = 60;
const ENTRY_LIMBS: usize = 10;

/// The non-zero entries of a prefix's vector, by state.
pub type ExactVector = Vec<(State, Fraction)>;

pub struct ExactModel {
    automaton: Arc<Automaton>,
    /// Without them, each entry of a vector is a fraction with a unit of its own.
    integers: OnceLock<Option<IntegerModel>>,
    long_words: OnceLock<LongWords>,
    weighing_cost: OnceLock<WeighingCost>,
}

impl ExactModel {
    pub fn new(automaton: Arc<Automaton>) -> Self {
        Self {
            automaton,
            integers: OnceLock::new(),
            long_words: OnceLock::new(),
            weighing_cost: OnceLock::new(),
        }
    }

    pub fn automaton(&self) -> &Arc<Automaton> {
        &self.automaton
    }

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

    pub fn weigh(&self, word: &[Symbol]) -> BigRational {
        self.fraction(word).into_rational()
    }

    pub fn fraction(&self, word: &[Symbol]) -> Fraction {
        self.fraction_unless(word, &|| false).unwrap_or_default()
    }

    /// `None` only if `halt` said so.
    pub fn fraction_unless(&self, word: &[Symbol], halt: Halt) -> Option<Fraction> {
        let Some(integers) = self.integers() else {
            let step = |vector: ExactVector, &symbol| {
                (!halt()).then(|| self.automaton.step(&Fractions(&self.automaton), vector, symbol))
            };
            return Some(self.finish(&word.iter().try_fold(self.start(), step)?));
        };
        let product = if word.len() as f64 * integers.limbs_per_symbol() < LONG_WORD_LIMBS {
            let step = |vector: IntegerVector, &symbol| (!halt()).then(|| integers.step(&vector, symbol));
            dot(&word.iter().try_fold(integers.start.clone(), step)?, &integers.finals)
        } else {
            self.long_words.get_or_init(|| LongWords::new(integers)).product(integers, word, halt)?
        };
        Some(integers.weight(product, word.len()))
    }

    pub fn start(&self) -> ExactVector {
        self.automaton
            .starts()
            .map(|(state, weight)| (state, weight.to_fraction().into_owned().tidy()))
            .collect()
    }

    /// The vector of a prefix. Unlike a fold of `step`, it cancels nothing on the way, and reads a long prefix in blocks.
    pub fn vector_after(&self, prefix: &[Symbol]) -> ExactVector {
        let Some(integers) = self.integers() else {
            let step = |vector, &symbol| self.automaton.step(&Fractions(&self.automaton), vector, symbol);
            return prefix.iter().fold(self.start(), step);
        };
        let unit = integers.start_unit.times(&integers.unit.power(prefix.len()));
        long::vector_after(integers, prefix)
            .into_iter()
            .map(|(state, entry)| (state, unit.with_digits(entry)))
            .collect()
    }

    /// The entries are tidy, so that equal vectors look alike.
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
            .map(|(state, entry)| (state, entry.tidy()))
            .collect()
    }

    /// The weight of the word that led to `vector`.
    pub fn finish(&self, vector: &[(State, Fraction)]) -> Fraction {
        self.automaton.finish(&Fractions(&self.automaton), vector.iter().cloned()).unwrap_or_default()
    }

    fn weighing_cost(&self) -> &WeighingCost {
        self.weighing_cost.get_or_init(|| {
            self.integers().map_or_else(|| WeighingCost::of_paths(&self.automaton), WeighingCost::of_integers)
        })
    }

    /// About the nanoseconds that a word of `length` takes.
    pub fn cost(&self, length: usize) -> u64 {
        self.weighing_cost().cost(length)
    }

    /// About the limbs of the weight of a word of `length`.
    pub fn limbs(&self, length: usize) -> usize {
        self.weighing_cost().limbs(length)
    }

    /// About the nanoseconds of one `step` from `vector`.
    pub fn step_cost(&self, vector: &[(State, Fraction)]) -> usize {
        let limbs: usize = vector.iter().map(|(_, entry)| entry.limbs() + ENTRY_LIMBS).sum();
        self.cost(1) as usize + limbs * (LIMB_WORK + 2 * vector.len())
    }
}
