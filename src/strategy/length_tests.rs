//! Questions across lengths: against brute force, and on automata made to draw a false claim.

use super::tests::{SETTINGS, Truth, budget, for_each_case, for_one_case_in, prove_within};
use super::*;
use crate::Automaton;
use crate::budget::UNLIMITED;
use crate::check::{LengthBest, Status, Unobserved};
use crate::number::Wide;
use crate::problem::{Aim, LengthRange, Lengths, MaxLength, Question};
use crate::testing::{Tally, ask};

pub(super) fn of_any_length(question: Question) -> Question {
    Question { lengths: LengthRange { max: MaxLength::Any, ..question.lengths }, ..question }
}

pub(super) fn asked_again(problem: &SeriesProblem, question: Question) -> SeriesProblem {
    ask(problem.model.clone(), problem.against.clone(), question).unwrap()
}

#[test]
fn each_length_and_the_shortest_witness_are_those_of_brute_force() {
    let checks = Tally::default();
    for_each_case(|case| {
        let (problem, truth) = (&case.problem, &case.truth.0);
        if let Some(goal) = &problem.goal {
            let problem = asked_again(problem, Question { wants_shortest: true, ..problem.question.clone() });
            let findings = prove_within(UNLIMITED, &problem, &case.settings);
            let found = findings.claim.ranking().best().filter(|_| findings.claim.verdict().is_shortest);
            let least = truth.iter().filter(|(_, score)| score >= goal).map(|(word, _)| word.len()).min();
            assert_eq!(found.map(|row| row.word.len()), least, "{}", case.name);
            assert!(found.is_none_or(|row| row.score >= *goal), "{}", case.name);
            checks.add_if(found.is_some(), "shortest");
        } else {
            let table = prove_each_length(problem, &case.settings, &budget(UNLIMITED), &mut Unobserved)
                .best_of_each_length();
            let best = |length| truth.iter().find(|(word, _)| word.len() == length);
            let expected: Vec<_> = (0..=problem.lengths.max).filter_map(best).collect();
            assert_eq!(table.len(), expected.len(), "{}", case.name);
            for (LengthBest { row, status }, (word, score)) in table.iter().zip(expected) {
                let is_level = score.near - row.score.near <= score.near.abs() * 1e-9;
                assert!(
                    *status == Status::Optimal && row.word.len() == word.len() && is_level,
                    "{}: {word:?}",
                    case.name
                );
                checks.add("length");
            }
        }
    });
    checks.assert_at_least([("shortest", 400), ("length", 4000)]);
}

#[test]
fn claims_about_any_length_hold_for_longer_words_than_were_searched() {
    let claims = Tally::default();
    for_one_case_in(10, |case| {
        let problem = asked_again(&case.problem, of_any_length(case.problem.question.clone()));
        let findings = prove_within(8_000_000, &problem, &case.settings);
        if let Some(pump) = &findings.claim.verdict().pump {
            let score = |turns: usize| {
                problem.weigh(pump.words().word(turns), crate::problem::Finder::User.into()).score
            };
            assert!(problem.admits(&pump.words().word(37)), "{}", case.name);
            assert!(score(480) > score(240), "{}: {pump:?}", case.name);
            claims.add("pump");
        } else if findings.claim.bound().is_some() {
            let max = [20, 8, 5][problem.alphabet().len() - 1].max(problem.lengths.min);
            let truth = Truth::of(&problem.with_lengths(Lengths { max, ..problem.lengths }));
            truth.confirm_rest(&findings, &case.name);
            claims.add("bound");
        }
    });
    claims.assert_at_least([("pump", 20), ("bound", 20)]);
}

pub(super) fn any_length(text: &str, question: Question) -> (SeriesProblem, Findings) {
    let question = of_any_length(question);
    let problem = ask(text.parse::<Automaton>().unwrap().into(), None, question).unwrap();
    let findings = prove_within(150_000_000, &problem, &Settings { top: 1, ..SETTINGS });
    (problem, findings)
}

fn is_proved(findings: &Findings) -> bool {
    findings.claim.verdict().status == Status::Optimal
}

#[test]
fn a_supremum_that_no_word_attains_and_an_irrational_rotation_draw_no_claim() {
    let rising = "q0: [1 -1]\nfinal: [1 1]\ndelta[a] [[1 0] [0 0.5]]";
    let from_below = "q0: [-1]\nfinal: [1]\ndelta[a] [[0.5]]";
    let rotation = "q0: [1 0]\nfinal: [1 0]\ndelta[a] [[0.6 0.8] [-0.8 0.6]]";
    for text in [rising, from_below, rotation] {
        let (_, findings) = any_length(text, Question::default());
        assert!(!is_proved(&findings) && findings.claim.verdict().pump.is_none(), "{text}");
        assert!(findings.claim.verdict().proved_length >= Some(20), "{text}");
    }
}

#[test]
fn growth_that_the_ends_or_the_pattern_cannot_see_is_no_pump() {
    let hidden = "q0: [1 1 1]\nfinal: [1 -1 1]\ndelta[a] [[2 0 0] [0 2 0] [0 0 0.5]]";
    assert!(any_length(hidden, Question::default()).1.claim.verdict().pump.is_none());
    let two_ways = "q0: [1]\nfinal: [1]\ndelta[a] [[2]]\ndelta[b] [[0.25]]";
    let (problem, findings) = any_length(
        two_ways,
        Question { not_matching: Some(".*aaa.*|.*aab.*aa.*".into()), ..Question::default() },
    );
    assert!(findings.claim.verdict().pump.is_none() && is_proved(&findings));
    assert_eq!(problem.alphabet().spell(&findings.claim.ranking().best().unwrap().word), "aa");
    let downward = any_length(two_ways, Question { aim: Aim::Lowest, ..Question::default() }).1;
    assert!(downward.claim.verdict().pump.is_none() && !is_proved(&downward));
}

#[test]
fn a_counter_is_pumped_to_a_witness_and_finitely_many_vectors_are_proved() {
    let counter = "q0: [1 0]\nfinal: [0 1]\ndelta[a] [[1 1] [0 1]]\ndelta[b] [[1 -1] [0 1]]";
    let (problem, findings) =
        any_length(counter, Question { threshold: Some("500".parse().unwrap()), ..Question::default() });
    let pump = findings.claim.verdict().pump.unwrap();
    assert_eq!((problem.alphabet().spell(&pump.words().cycle).as_str(), pump.growth()), ("a", Wide::ONE));
    assert_eq!(findings.claim.ranking().best().unwrap().word.len(), 500);

    let quarter_turns = "q0: [1 0]\nfinal: [3 -4]\ndelta[a] [[0 1] [-1 0]]";
    let (_, findings) = any_length(quarter_turns, Question::default());
    assert!(is_proved(&findings));
    assert_eq!(findings.claim.ranking().best().unwrap().word.len(), 3);
}
