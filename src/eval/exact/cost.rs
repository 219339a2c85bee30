//! Estimates the time that an exact weight takes. The estimates read no clock, so a run that is scheduled by them
//! repeats. They are not bounds, and no weight depends on them.

use std::cell::Cell;

use super::integers::IntegerModel;
use crate::automaton::{Automaton, EpsilonClosure, Semiring, Step};

/// The estimated nanoseconds of one product and sum of short integers.
const INTEGER_TERM: f64 = 8.0;
/// The estimated nanoseconds of one product and sum of short fractions.
const FRACTION_TERM: f64 = 200.0;
/// The fixed cost of a step in integers, expressed as a number of extra products.
const INTEGER_STEP_TERMS: usize = 50;
/// Bringing a fraction of `n` limbs to lowest terms takes about this many nanoseconds times `n^1.5`.
const REDUCING_WORK: f64 = 20.0;
/// The number of symbols that `of_paths` reads to see how many arcs a word follows.
const PROBE_LENGTH: usize = 6;

/// The figures from which the time and the size of an exact weight are estimated for any length of word.
pub struct WeighingCost {
    /// The number of products for each symbol read.
    terms: f64,
    /// The nanoseconds of one product and sum while the numbers are short.
    term_work: f64,
    /// The number of 64-bit limbs that the entries of a vector gain with each symbol.
    limbs: f64,
    /// The limbs that the entries have before the first symbol. If a long prefix has been folded into the initial
    /// weights, these are most of their size.
    first_limbs: usize,
}

/// Returns the number of whole limbs in the digits of the longest initial weight.
fn first_limbs(automaton: &Automaton) -> usize {
    automaton
        .starts()
        .map(|(_, weight)| weight.to_fraction().digits().bits() as usize / 64)
        .max()
        .unwrap_or(0)
}

/// A semiring that measures a weighing instead of doing it. Its value at a state is the number of limbs in the longest
/// product along a path to that state.
struct CostProbe<'a> {
    automaton: &'a Automaton,
    /// The number of multiplications that the weighing would have done so far.
    products: Cell<usize>,
}

impl Semiring for CostProbe<'_> {
    type Value = f64;

    fn times(&self, limbs: &f64, step: Step) -> f64 {
        self.products.set(self.products.get() + 1);
        let weight = self.automaton.weight_of(step).to_fraction();
        limbs + weight.digits().bits() as f64 / 64.0
    }

    fn plus(&self, left: f64, right: f64) -> f64 {
        left.max(right)
    }
}

impl WeighingCost {
    /// Estimates the cost of weighing in integers, assuming that each step uses all transitions of an average symbol.
    /// Where all words have one length, each transition belongs to a single step.
    pub fn of_integers(model: &IntegerModel) -> Self {
        let automaton = &model.automaton;
        let layers = automaton
            .path_lengths()
            .filter(|paths| paths.longest == Some(paths.shortest))
            .map_or(1, |paths| paths.shortest.max(1));
        let terms = automaton.transitions().len() / automaton.alphabet().len() / layers + INTEGER_STEP_TERMS;
        Self {
            terms: terms as f64,
            term_work: INTEGER_TERM,
            limbs: model.limbs_per_symbol(),
            first_limbs: first_limbs(&model.automaton),
        }
    }

    /// Estimates the cost of weighing in fractions along paths. It reads a short word, choosing each time the first
    /// symbol found to have a transition, and averages the work over its symbols.
    pub fn of_paths(automaton: &Automaton) -> Self {
        let probe = CostProbe { automaton, products: Cell::new(0) };
        let mut vector: Vec<_> = automaton.starts().map(|(state, _)| (state, 0.0)).collect();
        // A long path of epsilon arcs makes entries long before the first symbol, and then adds no more.
        let (mut length, mut limbs, mut epsilon_limbs) = (0, 0.0f64, None);
        while length < PROBE_LENGTH && !vector.is_empty() {
            let mut symbol = None;
            EpsilonClosure::default().visit(automaton, &probe, vector.iter().copied(), |state, size| {
                limbs = limbs.max(size);
                symbol =
                    symbol.or(automaton.transitions()[automaton.row(state)].first().map(|arc| arc.symbol));
            });
            epsilon_limbs = epsilon_limbs.or(Some(limbs));
            vector = automaton.step(&probe, vector, symbol.unwrap_or_default());
            length += 1;
        }
        let per_symbol = |total: f64| total / length.max(1) as f64;
        Self {
            terms: 2.0 + per_symbol(probe.products.get() as f64),
            term_work: FRACTION_TERM,
            limbs: per_symbol(limbs - epsilon_limbs.unwrap_or(0.0)).max(0.5),
            first_limbs: first_limbs(automaton) + epsilon_limbs.unwrap_or(0.0) as usize,
        }
    }

    /// Estimates the nanoseconds that weighing a word of `length` symbols takes.
    pub fn cost(&self, length: usize) -> u64 {
        // Zero limbs of a factor are skipped, and a long factor has few others, so its count is capped.
        let factor_limbs = self.limbs.ceil().min(8.0);
        let limb_work = self.limbs(length) as f64 * factor_limbs / 4.0;
        // Bringing the weight to lowest terms takes products of integers as long as the initial weights.
        let reducing_work = REDUCING_WORK * (self.first_limbs as f64).powf(1.5);
        (self.terms * length as f64 * (self.term_work + limb_work) + reducing_work) as u64
    }

    /// Estimates the products and sums that weighing a word of `length` symbols takes.
    pub fn terms(&self, length: usize) -> u64 {
        (self.terms * length as f64) as u64
    }

    /// Estimates the number of limbs in the weight of a word of `length` symbols.
    pub fn limbs(&self, length: usize) -> usize {
        1 + self.first_limbs + (self.limbs * length as f64) as usize
    }
}
