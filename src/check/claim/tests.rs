//! Claims about a few words with made-up weights, where the right verdict is plain.

use super::*;
use crate::automaton::Symbol;
use crate::problem::{Finder, LengthRange, Lengths, MaxLength, Shard};
use crate::testing::{lazy, rational};

fn words(min: usize, max: usize) -> WordSet {
    WordSet { lengths: Lengths { min, max }.into(), shard: None, piece: None }
}

fn from_length(min: usize) -> WordSet {
    words(min, min).with_lengths(LengthRange { min, max: MaxLength::Any })
}

fn blank(words: WordSet, goal: Option<&str>, top: usize) -> Claim {
    let goal = goal.map(lazy);
    Claim::new(
        Criterion { aim: Aim::Highest, goal, wants_shortest: false, tolerance: 1e-9 }.into(),
        words,
        top,
    )
}

fn word(symbol: u32, length: usize, weight: &str) -> Weighed {
    let weight = lazy(weight);
    Weighed {
        word: vec![Symbol(symbol); length],
        score: weight.clone(),
        weight,
        sides: None,
        origin: Finder::User.into(),
    }
}

/// A claim with one word of its least length, and a bound on the others.
fn bounded(mut claim: Claim, weight: &str, bound: f64) -> Claim {
    let symbol = claim.words.shard.map_or(0, |shard| shard.index as u32);
    claim.add_word(word(symbol, claim.words.lengths.min, weight));
    claim.add_bound(Bound::unverified(claim.words, bound.into()));
    claim
}

fn joined(mut whole: Claim, parts: &[Claim]) -> Claim {
    whole.absorb_parts(&parts.iter().collect::<Vec<_>>());
    whole
}

#[test]
fn a_rank_is_proved_within_the_tolerance_and_a_goal_without_any() {
    for (bound, status) in
        [(0.5, Status::Optimal), (1.0 + 9e-10, Status::Optimal), (1.0 + 1e-9, Status::BestFound)]
    {
        assert_eq!(bounded(blank(words(1, 3), None, 1), "1", bound).verdict().status, status, "{bound}");
    }
    for (weight, bound, answer) in [
        ("1", 2f64.next_down(), Answer::Unreachable),
        ("1", 2.0, Answer::Undecided),
        ("1.999999999999999999999999999999", 0.0, Answer::Unreachable),
        ("2", 0.0, Answer::Reached),
    ] {
        let verdict = bounded(blank(words(1, 3), Some("2"), 1), weight, bound).verdict();
        assert_eq!(
            (verdict.answer, verdict.is_final),
            (Some(answer), answer != Answer::Undecided),
            "{weight} {bound}"
        );
    }
}

#[test]
fn the_bound_on_all_weights_is_the_higher_of_the_best_word_and_the_bound_on_others() {
    for (bound, expected) in [(0.25, "1/3"), (0.5, "1/2")] {
        assert_eq!(bounded(blank(words(1, 3), None, 1), "1/3", bound).weight_bound(), Some(lazy(expected)));
    }
}

#[test]
fn parts_give_a_bound_only_if_they_cover_the_whole() {
    let part = |words: WordSet, bound| bounded(blank(words, None, 1), "1", bound);
    let bound = |whole, parts: &[Claim]| {
        joined(blank(whole, None, 1), parts).bound().map(|bound| bound.score().to_f64())
    };
    assert_eq!(bound(from_length(1), &[part(from_length(4), 3.0), part(words(1, 3), 2.0)]), Some(3.0));
    assert_eq!(bound(from_length(1), &[part(from_length(5), 3.0), part(words(1, 3), 2.0)]), None);
    assert_eq!(bound(from_length(0), &[part(from_length(4), 3.0), part(words(1, 3), 2.0)]), None);
    assert_eq!(bound(from_length(1), &[part(words(4, 9), 3.0), part(words(1, 3), 2.0)]), None);

    let shard = |index, count| WordSet { shard: Some(Shard { index, count }), ..words(1, 3) };
    assert_eq!(bound(words(1, 3), &[part(shard(1, 2), 5.0), part(shard(2, 2), 2.0)]), Some(5.0));
    for second in [shard(1, 2), shard(2, 3), shard(2, 2).with_lengths(Lengths::exactly(2))] {
        assert_eq!(bound(words(1, 3), &[part(shard(1, 2), 5.0), part(second, 2.0)]), None, "{second:?}");
    }
    assert_eq!(bound(words(1, 3), &[part(shard(2, 2), 2.0)]), None);
    let piece = |index| {
        Bound::unverified(WordSet { piece: Some(Shard { index, count: 2 }), ..words(1, 3) }, Wide::ONE)
    };
    assert!(
        Bound::join(words(1, 3), &[piece(2), piece(1)]).is_some()
            && Bound::join(words(1, 3), &[piece(1)]).is_none()
    );
}

#[test]
fn a_part_with_a_shorter_ranking_says_nothing_of_the_further_ranks() {
    assert!(
        joined(blank(words(1, 3), None, 2), &[bounded(blank(words(1, 3), None, 1), "1", 0.0)])
            .bound()
            .is_none()
    );
}

#[test]
fn only_a_range_that_starts_at_the_least_length_and_is_settled_counts_as_proved() {
    for (part, goal, bound, length) in [
        (words(1, 5), None, 1.0, Some(5)),
        (words(2, 5), None, 1.0, None),
        (words(1, 5), None, 1.5, None),
        (words(1, 5), Some("2"), 1.5, Some(5)),
        (words(1, 5), Some("2"), 2.0, None),
        (words(1, 5), Some("1"), 0.5, None),
    ] {
        let whole = joined(blank(from_length(1), goal, 1), &[bounded(blank(part, goal, 1), "1", bound)]);
        assert_eq!(whole.verdict().proved_length, length, "{part:?} {goal:?} {bound}");
    }
}

#[test]
fn a_witness_is_the_shortest_once_all_lengths_below_it_are_settled() {
    let plain = |max| blank(words(1, max), Some("2"), 3);
    let mut whole = Claim::new(
        Criterion { wants_shortest: true, ..Criterion::clone(&plain(9).criterion) }.into(),
        words(1, 9),
        3,
    );
    for row in [word(0, 8, "7"), word(0, 5, "2"), word(0, 6, "9")] {
        whole.add_word(row);
    }
    assert_eq!((whole.witness_length(), whole.ranking().rows().len()), (Some(5), 1));
    for (max, is_shortest) in [(3, false), (4, true)] {
        whole.absorb(&bounded(plain(max), "1", 1.0));
        assert_eq!(whole.verdict().is_shortest, is_shortest);
    }
    whole.add_word(word(1, 4, "2"));
    assert!(whole.is_refuted() && !whole.verdict().is_shortest);
}

#[test]
fn a_word_above_the_bound_and_the_last_row_withdraws_every_claim() {
    let proved = bounded(blank(words(1, 3), Some("9"), 1), "1", 0.5);
    for (weight, is_refuted) in [("0.7", false), ("1", false), ("1.000000000000000000000000000001", true)] {
        let (mut direct, mut outer) = (proved.clone(), proved.blank_for(words(1, 3)));
        direct.add_word(word(1, 2, weight));
        outer.add_word(word(1, 2, weight));
        outer.absorb(&proved);
        for claim in [joined(proved.blank_for(words(1, 3)), std::slice::from_ref(&direct)), direct, outer] {
            let verdict = claim.verdict();
            assert_eq!(
                (verdict.is_refuted, claim.weight_bound().is_none()),
                (is_refuted, is_refuted),
                "{weight}"
            );
            assert_eq!(verdict.answer == Some(Answer::Unreachable), !is_refuted);
            assert_eq!(verdict.status == Status::Optimal, !is_refuted);
        }
    }
}

#[test]
fn a_shortest_witness_ends_the_bound_that_relied_on_the_longer_words() {
    let criterion =
        Criterion { wants_shortest: true, ..Criterion::clone(&blank(words(1, 9), Some("2"), 1).criterion) };
    let mut claim = bounded(Claim::new(criterion.into(), words(1, 9), 1), "1", 8.0);
    claim.add_word(word(1, 8, "7"));
    claim.add_word(word(1, 3, "2"));
    assert_eq!((claim.witness_length(), claim.weight_bound()), (Some(3), None));
}

#[test]
fn a_refuted_claim_does_not_call_an_equal_word_optimal() {
    let criterion = Criterion {
        aim: Aim::Nearest(rational("3").into()),
        ..Criterion::clone(&blank(words(1, 3), Some("0"), 1).criterion)
    };
    for (bound, status) in [(0.0, Status::Optimal), (-0.5, Status::BestFound)] {
        let mut claim = bounded(Claim::new(criterion.clone().into(), words(1, 3), 1), "-1", bound);
        claim.add_word(word(1, 2, "0"));
        assert_eq!(claim.verdict().status, status);
    }
}

#[test]
fn a_recorded_bound_is_never_rounded_down() {
    for text in ["1/3", "2/3", "-1/3", "0.1", "0.3", "1e-400"] {
        let exact = rational(text);
        assert!(Bound::recorded(words(1, 3), Some(&exact)).score().to_rational() >= exact, "{text}");
    }
}
