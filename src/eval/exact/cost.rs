//! What an exact weight costs, estimated without a clock.

use std::cell::Cell;

use super::integers::IntegerModel;
use crate::automaton::{Automaton, Closure, Semiring, Step};

/// About the nanoseconds of one product and sum of short integers, and of short fractions.
const INTEGER_TERM: f64 = 8.0;
const FRACTION_TERM: f64 = 200.0;
/// What a step costs besides its products, counted in products of integers.
const INTEGER_STEP_TERMS: usize = 50;
/// About the nanoseconds of reducing a fraction, for each limb and the square root of their number.
const REDUCING_WORK: f64 = 20.0;
/// The symbols read to see how many paths a word takes.
const PROBE_LENGTH: usize = 6;

/// The figures are for each symbol read.
pub struct WeighingCost {
    terms: f64,
    term_work: f64,
    /// What the entries of a vector gain.
    limbs: f64,
    /// What they have before the first symbol. After a long prefix that is most of their size.
    first_limbs: usize,
}

fn first_limbs(automaton: &Automaton) -> usize {
    automaton
        .starts()
        .map(|(_, weight)| weight.to_fraction().digits().bits() as usize / 64)
        .max()
        .unwrap_or(0)
}

/// Carries the limbs of the longest product, and counts the products.
struct CostProbe<'a> {
    automaton: &'a Automaton,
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
    pub fn of_integers(model: &IntegerModel) -> Self {
        let terms =
            model.automaton.transitions().len() / model.automaton.alphabet().len() + INTEGER_STEP_TERMS;
        Self {
            terms: terms as f64,
            term_work: INTEGER_TERM,
            limbs: model.limbs_per_symbol(),
            first_limbs: first_limbs(&model.automaton),
        }
    }

    /// Reads the first symbols that have a transition, and scales what that took.
    pub fn of_paths(automaton: &Automaton) -> Self {
        let probe = CostProbe { automaton, products: Cell::new(0) };
        let mut vector: Vec<_> = automaton.starts().map(|(state, _)| (state, 0.0)).collect();
        let (mut length, mut limbs) = (0, 0.0f64);
        while length < PROBE_LENGTH && !vector.is_empty() {
            let mut symbol = None;
            Closure::default().visit(automaton, &probe, vector.iter().copied(), |state, size| {
                limbs = limbs.max(size);
                symbol =
                    symbol.or(automaton.transitions()[automaton.row(state)].first().map(|arc| arc.symbol));
            });
            vector = automaton.step(&probe, vector, symbol.unwrap_or_default());
            length += 1;
        }
        let per_symbol = |total: f64| total / length.max(1) as f64;
        Self {
            terms: 2.0 + per_symbol(probe.products.get() as f64),
            term_work: FRACTION_TERM,
            limbs: per_symbol(limbs).max(0.5),
            first_limbs: first_limbs(automaton),
        }
    }

    pub fn cost(&self, length: usize) -> u64 {
        // Of a long factor, only the few limbs that are not 0 count.
        let factor_limbs = self.limbs.ceil().min(8.0);
        let limb_work = self.limbs(length) as f64 * factor_limbs / 4.0;
        // Bringing the weight to lowest terms takes products as long as the prefix has made it.
        let reducing_work = REDUCING_WORK * (self.first_limbs as f64).powf(1.5);
        (self.terms * length as f64 * (self.term_work + limb_work) + reducing_work) as u64
    }

    pub fn limbs(&self, length: usize) -> usize {
        1 + self.first_limbs + (self.limbs * length as f64) as usize
    }
}
