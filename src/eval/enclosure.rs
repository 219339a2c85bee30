//! Intervals that surely hold the weights of words, at any precision.
//!
//! The paths of positive weight and those of negative weight are summed apart, in numbers that are rounded towards 0.
//! Nothing cancels in either sum, so each is too low by a known share at most. "Lazy weights" in `docs/proof.md` gives
//! the argument.

use ahash::HashMap;
use num_bigint::BigInt;

use crate::automaton::{Automaton, ForwardPass, Semiring, State, Step, Symbol};
use crate::budget::Halt;
use crate::number::{Fraction, Knowledge, LongFloat, Number, ShortFloat};

/// The truncations that one factor adds to the weight of a path: two in its conversion, and one in the product.
const TRUNCATIONS_PER_FACTOR: u64 = 3;

/// The arithmetic of one precision, on the sizes of one automaton's weights.
pub trait Precision {
    type Float: Clone + Default;

    fn bits(&self) -> u64;
    fn of(&self, number: &Number) -> Self::Float;
    /// Multiplies by the size of `weight`, which is that of `step`.
    fn times(&self, value: &Self::Float, weight: &Number, step: Step) -> Self::Float;
    fn plus(&self, left: Self::Float, right: Self::Float) -> Self::Float;
    fn to_fraction(value: &Self::Float) -> Fraction;
}

/// The precision of `ShortFloat`. It holds the automaton's weights that are slow to convert.
pub struct ShortPrecision(HashMap<Step, ShortFloat>);

impl ShortPrecision {
    pub fn new(automaton: &Automaton) -> Self {
        let steps = (0..automaton.transitions().len())
            .map(Step::Labelled)
            .chain((0..automaton.epsilon_arcs().len()).map(Step::Epsilon))
            .chain((0..automaton.states()).map(State::at).map(Step::Final));
        let slow = steps.filter(|step| ShortFloat::of_short(automaton.weight_of(*step)).is_none());
        Self(slow.map(|step| (step, ShortFloat::of(automaton.weight_of(step)))).collect())
    }

    #[inline(never)]
    fn slow_weight(&self, step: Step) -> ShortFloat {
        self.0[&step]
    }
}

impl Precision for ShortPrecision {
    type Float = ShortFloat;

    fn bits(&self) -> u64 {
        ShortFloat::BITS
    }

    fn of(&self, number: &Number) -> ShortFloat {
        ShortFloat::of_short(number).unwrap_or_else(|| ShortFloat::of(number))
    }

    #[inline(always)]
    fn times(&self, value: &ShortFloat, weight: &Number, step: Step) -> ShortFloat {
        if value.is_zero() {
            return *value;
        }
        value.times(match ShortFloat::of_short(weight) {
            Some(factor) => factor,
            None => self.slow_weight(step),
        })
    }

    #[inline]
    fn plus(&self, left: ShortFloat, right: ShortFloat) -> ShortFloat {
        left.plus(right)
    }

    fn to_fraction(value: &ShortFloat) -> Fraction {
        value.to_fraction()
    }
}

/// The precision of `LongFloat` with this many bits.
pub struct LongPrecision(pub u64);

impl Precision for LongPrecision {
    type Float = LongFloat;

    fn bits(&self) -> u64 {
        self.0
    }

    fn of(&self, number: &Number) -> LongFloat {
        LongFloat::of(number, self.0)
    }

    fn times(&self, value: &LongFloat, weight: &Number, _: Step) -> LongFloat {
        if value.is_zero() { LongFloat::default() } else { value.times(weight, self.0) }
    }

    fn plus(&self, left: LongFloat, right: LongFloat) -> LongFloat {
        left.plus(right, self.0)
    }

    fn to_fraction(value: &LongFloat) -> Fraction {
        value.to_fraction()
    }
}

/// The sum over some paths of positive weight, and the size of the sum over those of negative weight.
#[derive(Clone, Default)]
pub struct SignedSums<F> {
    positive: F,
    negative: F,
}

/// The vector of a prefix at one precision, before the epsilon arcs that follow it.
#[derive(Clone)]
pub struct PrefixSums<F> {
    entries: Vec<(State, SignedSums<F>)>,
    length: usize,
}

impl<F> PrefixSums<F> {
    /// Estimates the bytes that the vector holds at a precision of `bits`.
    pub fn bytes(&self, bits: u64) -> usize {
        size_of_val(&self.entries[..]) + self.entries.len() * (bits / 8) as usize
    }
}

/// The semiring of `SignedSums` over one automaton.
pub struct Encloser<'a, P> {
    pub automaton: &'a Automaton,
    pub precision: &'a P,
}

impl<P: Precision> Semiring for Encloser<'_, P> {
    type Value = SignedSums<P::Float>;

    #[inline(always)]
    fn times(&self, sums: &Self::Value, step: Step) -> Self::Value {
        let weight = self.automaton.weight_of(step);
        let of_positive = self.precision.times(&sums.positive, weight, step);
        let of_negative = self.precision.times(&sums.negative, weight, step);
        match weight.is_negative() {
            false => SignedSums { positive: of_positive, negative: of_negative },
            true => SignedSums { positive: of_negative, negative: of_positive },
        }
    }

    #[inline(always)]
    fn plus(&self, left: Self::Value, right: Self::Value) -> Self::Value {
        SignedSums {
            positive: self.precision.plus(left.positive, right.positive),
            negative: self.precision.plus(left.negative, right.negative),
        }
    }
}

impl<P: Precision> Encloser<'_, P> {
    /// Returns the vector of the empty prefix.
    pub fn start(&self) -> PrefixSums<P::Float> {
        let sums = |weight: &Number| match weight.is_negative() {
            false => SignedSums { positive: self.precision.of(weight), ..SignedSums::default() },
            true => SignedSums { negative: self.precision.of(weight), ..SignedSums::default() },
        };
        let entries = self.automaton.starts().map(|(state, weight)| (state, sums(weight))).collect();
        PrefixSums { entries, length: 0 }
    }

    /// Returns the vector after further `symbols`, or `None` if `halt` said to stop.
    pub fn after(
        &self,
        prefix: &PrefixSums<P::Float>,
        symbols: &[Symbol],
        halt: Halt,
    ) -> Option<PrefixSums<P::Float>> {
        let (mut entries, mut pass) = (prefix.entries.clone(), ForwardPass::default());
        for &symbol in symbols {
            if halt() {
                return None;
            }
            pass.step(self.automaton, self, &mut entries, symbol);
        }
        entries.shrink_to_fit();
        Some(PrefixSums { entries, length: prefix.length + symbols.len() })
    }

    /// Returns what is known of each entry of a vector. The states that are left out have the entry 0.
    pub fn entries(&self, prefix: &PrefixSums<P::Float>) -> impl Iterator<Item = (State, Knowledge)> {
        prefix.entries.iter().map(|(state, sums)| (*state, self.enclosure(sums, prefix.length)))
    }

    /// Returns what is known of the weight of the word that has this vector.
    pub fn weight(&self, word: PrefixSums<P::Float>) -> Knowledge {
        match self.automaton.finish(self, word.entries) {
            Some(sums) => self.enclosure(&sums, word.length),
            None => Knowledge::Exactly(Fraction::default()),
        }
    }

    /// Returns an interval for the difference of `sums`, which come from a word of `length` symbols.
    fn enclosure(&self, sums: &SignedSums<P::Float>, length: usize) -> Knowledge {
        // For each symbol and for the end, a path has a factor for each epsilon arc on it and one more. It passes
        // through at most one addition for each epsilon arc and one for each state. The initial weight counts as one
        // more symbol.
        let automaton = self.automaton;
        let per_symbol = TRUNCATIONS_PER_FACTOR * (automaton.epsilon_depth() as u64 + 1)
            + (automaton.epsilon_arcs().len() + automaton.states()) as u64;
        let truncations = per_symbol * (length as u64 + 2);
        // As long as n·ε is at most 1/2, a sum that has lost n truncations of ε is restored by the factor 1 + 2·n·ε.
        let bits = self.precision.bits();
        debug_assert!(u64::from(truncations.ilog2()) + 2 <= bits);
        let factor = Fraction::new((BigInt::from(1) << bits) + 2 * truncations, -(bits as i64), 0);
        let [positive, negative] = [&sums.positive, &sums.negative].map(P::to_fraction);
        let (most_positive, most_negative) = (positive.times(&factor), negative.times(&factor));
        Knowledge::Between([positive.plus(most_negative.negated()), most_positive.plus(negative.negated())])
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{Oracle, any_automaton, any_word, seeded};

    fn enclosed(automaton: &Automaton, precision: &impl Precision, word: &[Symbol]) -> Knowledge {
        let encloser = Encloser { automaton, precision };
        let (prefix, rest) = word.split_at(word.len() / 2);
        let vector = encloser.after(&encloser.start(), prefix, &|| false).unwrap();
        encloser.weight(encloser.after(&vector, rest, &|| false).unwrap())
    }

    proptest! {
        #![proptest_config(seeded(400))]

        /// At 14 bits, the truncations are large enough for a wrong count of them to show.
        #[test]
        fn intervals_hold_the_exact_weight_at_every_precision(automaton in any_automaton(2), word in any_word(2, 9)) {
            let exact = Oracle::new(&automaton).weigh(&word);
            let short = enclosed(&automaton, &ShortPrecision::new(&automaton), &word);
            prop_assert!(short.narrow_value().is_some() || !automaton.is_non_negative());
            let long = [14, 500].map(|bits| enclosed(&automaton, &LongPrecision(bits), &word));
            for knowledge in long.into_iter().chain([short]) {
                match knowledge {
                    Knowledge::Exactly(value) => prop_assert_eq!(&value.to_raw(), &exact),
                    Knowledge::Between([low, high]) => prop_assert!(low.to_raw() <= exact && exact <= high.to_raw()),
                }
            }
        }
    }
}
