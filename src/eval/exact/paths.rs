//! Weighs words exactly along the paths of a sparse automaton, with a fraction for each entry of a vector.
//!
//! The fractions grow with each symbol. A costly word is therefore read from both ends in parallel, which keeps them
//! half as long.

use super::ExactVector;
use crate::automaton::{Automaton, EpsilonClosure, Fractions, State, Symbol};
use crate::budget::Halt;
use crate::number::Fraction;

/// Returns the vector of the empty prefix.
pub fn start(automaton: &Automaton) -> ExactVector {
    automaton
        .starts()
        .map(|(state, weight)| (state, weight.to_fraction().into_owned().cancel_known_factors()))
        .collect()
}

/// Returns the vector after `symbols`, or `None` if `halt` said to stop.
pub fn vector_after(
    automaton: &Automaton,
    mut symbols: impl Iterator<Item = Symbol>,
    halt: Halt,
) -> Option<ExactVector> {
    symbols.try_fold(start(automaton), |vector, symbol| {
        (!halt()).then(|| automaton.step(&Fractions(automaton), vector, symbol))
    })
}

/// Returns the weight of the word whose vector is `vector`.
pub fn finish(automaton: &Automaton, vector: &[(State, Fraction)]) -> Fraction {
    automaton.finish(&Fractions(automaton), vector.iter().cloned()).unwrap_or_default()
}

/// Returns the weight of `word` from the vectors of its two halves, or `None` if `halt` said to stop. `mirror` must be
/// the reversed automaton.
pub fn from_both_ends(
    automaton: &Automaton,
    mirror: &Automaton,
    word: &[Symbol],
    halt: Halt,
) -> Option<Fraction> {
    let (first, second) = word.split_at(word.len() / 2);
    let (prefix, suffix) = rayon::join(
        || vector_after(automaton, first.iter().copied(), halt),
        || vector_after(mirror, second.iter().rev().copied(), halt),
    );
    // Neither half has followed the epsilon arcs between them, so the suffix does that now.
    let (prefix, mut weight) = (prefix?, Fraction::default());
    EpsilonClosure::default().visit(mirror, &Fractions(mirror), suffix?, |state, entry| {
        if let Ok(position) = prefix.binary_search_by_key(&state, |(own, _)| *own) {
            weight = std::mem::take(&mut weight).plus(prefix[position].1.times(&entry));
        }
    });
    Some(weight)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{Oracle, any_automaton, any_word, seeded};

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn both_ends_give_the_weight_of_plain_fractions(automaton in any_automaton(2), word in any_word(2, 7)) {
            let weight = from_both_ends(&automaton, &automaton.reversed(), &word, &|| false).unwrap();
            prop_assert_eq!(weight.into_rational(), Oracle::new(&automaton).weigh(&word));
        }
    }
}
