//! Tests each operation of the algebra against its defining equation.

use num_rational::BigRational;
use num_traits::Zero;
use proptest::prelude::*;

use super::Automaton;
use crate::eval::ExactModel;
use crate::problem::Lengths;
use crate::testing::{Family, Oracle, any_automaton, any_word, epsilon_arcs, rational, seeded};

/// Returns the rank of the Hankel matrix over prefixes and suffixes of up to `length` symbols. Once `length` is
/// large enough, that is the fewest states with which an automaton can give these weights.
fn hankel_rank(automaton: &Automaton, length: usize) -> usize {
    let oracle = Oracle::new(automaton);
    let words = oracle.all(&[], Lengths { min: 0, max: length });
    let row = |prefix| {
        oracle.all(prefix, Lengths { min: 0, max: length }).into_iter().map(|(_, weight)| weight).collect()
    };
    let mut rows: Vec<Vec<BigRational>> = words.iter().map(|(prefix, _)| row(prefix)).collect();
    let mut rank = 0;
    while let Some(pivot) = rows.pop() {
        let Some(column) = pivot.iter().position(|entry| !entry.is_zero()) else { continue };
        rank += 1;
        for row in &mut rows {
            let factor = &row[column] / &pivot[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, along)| *entry -= along * &factor);
        }
    }
    rank
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn operations_keep_their_equations(left in any_automaton(2), right in any_automaton(2), word in any_word(2, 4)) {
        let weigh = |automaton: &Automaton| Oracle::new(automaton).weigh(&word);
        let (a, b, constant) = (weigh(&left), weigh(&right), rational("-7/3"));
        prop_assert_eq!(weigh(&left.negation()), -&a);
        prop_assert_eq!(weigh(&left.scaled(&constant)), &a * &constant);
        prop_assert_eq!(weigh(&left.plus_constant(&constant)?), &a + &constant);
        prop_assert_eq!(weigh(&left.sum(&right)?), &a + &b);
        prop_assert_eq!(weigh(&left.difference(&right)?), &a - &b);
        prop_assert_eq!(weigh(&left.product(&right)?), &a * &b);
        prop_assert_eq!(weigh(&left.sum(&right)?.reduced()?), &a + &b);
        prop_assert_eq!(weigh(left.trimmed().as_ref().unwrap_or(&left)), a);
    }

    #[test]
    fn epsilon_cycles_are_summed_exactly_whether_kept_or_removed(seed: u64, word in any_word(2, 4)) {
        let labelled = Family::NonNegative.automaton(2, seed);
        let (states, arcs) = (labelled.states(), epsilon_arcs(labelled.states(), seed));
        let expected = Oracle::with_epsilon(&labelled, &arcs).weigh(&word);
        let kept = labelled.with_epsilon(arcs)?;
        for automaton in [kept.without_epsilon()?.into_owned(), kept.cheaply_without_epsilon(states).unwrap(), kept] {
            prop_assert_eq!(ExactModel::new(automaton.into()).weigh(&word).into_raw(), expected.clone().into_raw());
        }
    }
}

#[test]
fn reduction_reaches_the_rank_of_the_hankel_matrix() {
    use crate::testing::Family::{AllZero, Cancelling, Signed, Singular, Sparse, Ties};
    for (seed, family) in
        (0..60).zip([AllZero, Cancelling, Signed, Singular, Sparse, Ties].into_iter().cycle())
    {
        let automaton = family.automaton(2, seed);
        let doubled = automaton.sum(&automaton).unwrap();
        assert_eq!(
            doubled.reduced().unwrap().states(),
            hankel_rank(&automaton, 3).max(1),
            "{family:?} {seed}"
        );
    }
}

#[test]
fn symbols_are_matched_by_name_not_by_position() {
    let one_state = |matrices: &str| {
        format!(r#"{{"initial": [1], "final": [1], "transitions": {{{matrices}}}}}"#)
            .parse::<Automaton>()
            .unwrap()
    };
    let (left, right) = (one_state(r#""a": [[2]], "b": [[3]]"#), one_state(r#""b": [[5]], "a": [[7]]"#));
    assert_eq!(left.sum(&right).unwrap().weight("aab").unwrap(), rational("257"));
    assert_eq!(left.product(&right).unwrap().weight("aab").unwrap(), rational("2940"));
}
