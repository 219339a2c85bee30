//! Lazy weights against plain fractions, on words that are long enough for intervals to be used.

use std::cmp::Ordering;
use std::sync::Arc;

use num_rational::BigRational;
use num_traits::Signed;
use rand::SeedableRng;

use super::LazyModel;
use crate::automaton::{Alphabet, Automaton, Symbol, Transition, Word};
use crate::number::{Number, PrecisionLevel, Rounding, Wide, rounded};
use crate::search::{Random, below};
use crate::testing::{Family, Oracle, Tally, lazy};

/// Makes a model of two states, in which each symbol's matrix is given by its four entries.
fn two_states(initial: [&str; 2], matrices: &[[&str; 4]]) -> Arc<Automaton> {
    let number = |text: &&str| text.parse::<Number>().unwrap();
    let entries = matrices.iter().enumerate().flat_map(|(symbol, matrix)| {
        (0..4).map(move |at| Transition::new(at / 2, Symbol::at(symbol), at % 2, number(&matrix[at])))
    });
    let (alphabet, initial) =
        (Alphabet::numbered(matrices.len()).unwrap(), initial.iter().map(number).collect());
    Automaton::new(alphabet, initial, vec![Number::ONE; 2], entries.collect()).unwrap().into()
}

/// Returns `length` symbols that are all 0, but for `symbol` at `position`.
fn zeros_with(length: usize, symbol: u32, position: usize) -> Word {
    (0..length).map(|at| Symbol(if at == position { symbol } else { 0 })).collect()
}

fn is_near(near: Wide, exact: &BigRational) -> bool {
    let (low, high) = (near.down(4).to_rational(), near.up(4).to_rational());
    low <= *exact && *exact <= high
}

#[test]
fn values_digits_and_comparisons_are_those_of_the_fractions() {
    let tally = Tally::default();
    for (family, seed) in Family::all().iter().flat_map(|family| (0..6).map(move |seed| (family, seed))) {
        let (automaton, random) = (family.automaton(2, seed), &mut Random::seed_from_u64(seed));
        let mut word = |length| (0..length).map(|_| Symbol::at(below(random, 2))).collect::<Word>();
        let (oracle, prefix) = (Oracle::new(&automaton), word([0, 2][seed as usize % 2]));
        let model = Arc::new(LazyModel::new(automaton.into(), prefix.clone()));
        let weigh = |word: Word| (oracle.weigh(&[&prefix[..], &word].concat()), model.weigh(word));
        let [(exact, own), (other_exact, other)] = [word(4), word(4)].map(weigh);
        if own.level() < PrecisionLevel::EXACT {
            tally.add(if exact.is_negative() { "negative interval" } else { "interval" });
        }
        assert!(is_near(own.near, &exact), "{family:?} {seed}");
        for way in [Rounding::Down, Rounding::Nearest, Rounding::Up] {
            assert_eq!(rounded(&own, 12, way), rounded(&(&exact).into(), 12, way), "{family:?} {seed}");
        }
        assert_eq!(own.cmp(&other), exact.cmp(&other_exact), "{family:?} {seed}");
        let distance = own.minus_unless(&other, &|| false).unwrap().abs();
        assert!(is_near(distance.near, &(&exact - &other_exact).abs()), "{family:?} {seed}");
        assert_eq!((distance.to_rational(), own.to_rational()), ((&exact - other_exact).abs(), exact));
    }
    tally.assert_at_least([("interval", 10), ("negative interval", 2)]);
}

#[test]
fn close_weights_take_more_bits_and_only_ties_take_fractions() {
    // The symbols 1 and 2 are alike, and 3 differs from them in a weight that matters in the 500th digit.
    let (usual, rare) = (["0.9", "1e-250", "1e-300", "0.7"], ["0.3", "0.1", "1e-250", "0.2"]);
    let automaton = two_states(["1", "0"], &[usual, rare, rare, ["0.3", "0.1", "2e-250", "0.2"]]);
    let model = Arc::new(LazyModel::new(automaton, Word::new()));
    let [first, equal, higher] = [1, 2, 3].map(|symbol| model.weigh(zeros_with(200, symbol, 100)));
    assert_eq!(first.level(), PrecisionLevel::FIRST);
    assert_eq!(first.cmp_unless(&higher, &|| true), None);
    assert_eq!(first.cmp(&higher), Ordering::Less);
    assert!((PrecisionLevel(2)..PrecisionLevel::EXACT).contains(&first.level()));
    assert_eq!(first.cmp_unless(&higher, &|| true), Some(Ordering::Less));
    assert_eq!((first.cmp(&equal), first.level()), (Ordering::Equal, PrecisionLevel::EXACT));
}

#[test]
fn cancellation_takes_more_bits_and_a_zero_stays_exact() {
    let shrinking = |second: &'static str| ["0.5", "1e-300", "1e-300", second];
    let nearly_half = "0.50000000000000000000000000000000000000000000000000000000000000000000001";
    let automaton = two_states(["1", "-1"], &[shrinking("0.5"), shrinking(nearly_half)]);
    let (oracle, model) = (Oracle::new(&automaton), Arc::new(LazyModel::new(automaton, Word::new())));
    let [cancelled, left] = [0, 1].map(|symbol| model.weigh(zeros_with(120, symbol, 7)));
    assert_eq!((cancelled.near, cancelled.level()), (Wide::ZERO, PrecisionLevel::EXACT));
    assert_eq!(left.level(), PrecisionLevel(1));
    assert!(left.near.is_negative() && is_near(left.near, &oracle.weigh(&zeros_with(120, 1, 7))));
}

#[test]
fn a_weight_on_the_edge_between_two_roundings_gets_the_digits_of_its_fraction() {
    let automaton =
        two_states(["0.1234567890125", "0"], &[["0.1", "0", "0", "1e-300"], ["10", "0", "0", "0"]]);
    let model = Arc::new(LazyModel::new(automaton, Word::new()));
    let weight = || model.weigh([Symbol(0), Symbol(1)].repeat(20));
    assert_eq!(weight().level(), PrecisionLevel::FIRST);
    assert_eq!(rounded(&weight(), 12, Rounding::Nearest), "0.123456789013");
    assert_eq!(rounded(&weight(), 13, Rounding::Down), "0.1234567890125");
    assert_eq!(weight(), lazy("0.1234567890125"));
    assert!(weight() < lazy("0.12345678901250000000000000000000000000000000000000000000001"));
}

#[test]
fn the_rounded_start_after_a_prefix_has_the_states_and_signs_of_the_exact_one() {
    let tally = Tally::default();
    for (family, seed) in Family::all().iter().flat_map(|family| (0..6).map(move |seed| (family, seed))) {
        let model = LazyModel::new(family.automaton(2, seed).into(), vec![Symbol(0), Symbol(1), Symbol(1)]);
        let (rounded, exact) =
            (model.after_prefix(), model.exactly_after_prefix(&|| false).unwrap().automaton());
        assert_eq!(rounded.with_initial(exact.initial().into()), **exact, "{family:?} {seed}");
        for (own, true_weight) in rounded.initial().iter().zip(exact.initial()) {
            assert!(is_near(Wide::of_number(own), &true_weight.to_rational()), "{family:?} {seed}");
            tally.add(if own == true_weight { "exact" } else { "rounded" });
        }
    }
    tally.assert_at_least([("rounded", 20)]);
}
