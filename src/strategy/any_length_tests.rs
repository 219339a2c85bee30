//! The bounds that hold for every length, each alone and cut off, and the cycles that are hard to find.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rand::SeedableRng;

use super::ceilings::CeilingSearch;
use super::length_tests::{any_length, asked_again, of_any_length};
use super::pump::{Growing, PumpSearch};
use super::tests::{SETTINGS, Truth, budget, for_one_case_in, prove_within};
use super::{EFFORT, Settings, polytope};
use crate::automaton::{Automaton, State};
use crate::budget::Stop;
use crate::check::completions::{Completions, OpenPolytope, StateCeilings};
use crate::check::{Answer, Claim, ProofState, Status, Unobserved, best_first};
use crate::number::Wide;
use crate::problem::{Lengths, Question, SeriesProblem};
use crate::search::{Random, below};
use crate::testing::{ask, example, problem, rational, with_epsilon_arcs};

/// The maximum length of the problems that stand for all lengths here. It is low, so that the search also meets it.
const LONGEST: usize = 40;

/// Runs `technique` on the cases with no limit on the length, both with ample work and cut off, and compares each claim
/// with brute force on longer words than the case had. Returns the number of cases that were proved.
fn check_alone(technique: fn(&SeriesProblem, &mut ProofState) -> Result<(), Stop>) -> usize {
    let proved = AtomicUsize::new(0);
    for_one_case_in(5, |case| {
        let problem = asked_again(&case.problem, of_any_length(case.problem.question.clone()));
        let whole = problem.with_lengths(Lengths { max: LONGEST, ..problem.lengths });
        let max = [2 * LONGEST, 7, 5][problem.alphabet().len() - 1].max(problem.lengths.min);
        let truth =
            std::cell::LazyCell::new(|| Truth::of(&problem.with_lengths(Lengths { max, ..problem.lengths })));
        let random = &mut Random::seed_from_u64(case.truth.0.len() as u64);
        for work in [5_000_000, 1 << (10 + below(random, 12))] {
            let (claim, mut observer) = (Claim::about(&problem, case.settings.top, 1e-9), Unobserved);
            let mut proof = ProofState::new(&whole, claim, &EFFORT, &budget(work), &mut observer);
            proof.attempt("alone", work, |proof| technique(&whole, proof));
            let findings = proof.into_findings();
            if findings.claim.bound().is_some() {
                truth.confirm_rest(&findings, &case.name);
                proved
                    .fetch_add(usize::from(work == 5_000_000 && findings.claim.verdict().is_final), Relaxed);
            }
        }
    });
    proved.into_inner()
}

#[test]
fn the_ceilings_of_the_states_bound_words_of_any_length() {
    let proved = check_alone(|problem, proof| {
        let mut search = CeilingSearch::default();
        search.prepare(problem, 0, proof)?;
        let completions = search.prepare(problem, 1, proof)?.completions(problem, proof.pruning_threshold());
        best_first::prove_any_length(proof, &completions)
    });
    assert!(proved >= 10, "{proved}");
}

#[test]
fn a_polytope_bounds_words_of_any_length() {
    let proved = check_alone(|problem, proof| {
        let mut open = polytope::start(problem).ok_or(Stop::Unsuited)?;
        polytope::close(&mut open, proof)?;
        best_first::prove_any_length(proof, &open.closed(&problem.language).unwrap())
    });
    assert!(proved >= 30, "{proved}");
}

/// Returns the ceiling of all words once the states have been settled, each alone, in the given order.
fn ceiling_after(problem: &SeriesProblem, order: &[usize], searching: usize) -> Wide {
    let mut ceilings = StateCeilings::new(problem, &EFFORT, usize::MAX).unwrap();
    for state in order.iter().copied().map(State::at) {
        if ceilings.settle(&[state], &mut |_| Ok(())).is_ok() && searching > 0 {
            ceilings.search_from(state, searching);
        }
    }
    ceilings.completions(problem, Wide::ZERO).root().0.high
}

#[test]
fn ceilings_choose_a_symbol_after_the_epsilon_paths_and_a_search_ties_the_states_to_one_future() {
    let is_near = |ceiling: Wide, weight: f64| (weight..weight + 1e-9).contains(&ceiling.to_f64());
    // Each of the words `a` and `b` weighs 1, though the epsilon path could add them up.
    let across_epsilon = problem(with_epsilon_arcs("0 2 a\n0 1 <eps>\n1 2 b\n2\n"), 1, 5);
    let states = across_epsilon.series().states();
    let order: Vec<_> = (0..states).rev().cycle().take(states * states).collect();
    assert!(is_near(ceiling_after(&across_epsilon, &order, 0), 1.0));
    // Each of the words `ab` and `ac` weighs 1, though the two states after `a` could each take their own.
    let forked = problem("0 1 a\n0 2 a\n1 3 b\n2 3 c\n3\n".parse::<Automaton>().unwrap(), 1, 5);
    assert!(is_near(ceiling_after(&forked, &[3, 2, 1, 0], 0), 2.0));
    assert!(is_near(ceiling_after(&forked, &[3, 2, 1, 0], 100_000), 1.0));
    assert!(ceiling_after(&forked, &[0, 1, 2, 3], 100_000).is_unbounded());
}

#[test]
fn a_cycle_of_weight_one_gets_no_ceiling_even_if_it_rounds_to_less() {
    let text = r#"{"initial": [1, 0], "final": [0, 1], "alphabet": ["a"],
        "transitions": [[0, "a", 1, "1/49"], [1, "a", 0, 49]]}"#;
    let problem = problem(text.parse::<Automaton>().unwrap(), 1, 5);
    let mut ceilings = StateCeilings::new(&problem, &EFFORT, usize::MAX).unwrap();
    assert_eq!(ceilings.settle(&[State(0), State(1)], &mut |_| Ok(())), Err(Stop::Unsuited));
    assert!(ceilings.completions(&problem, Wide::ZERO).root().0.high.is_unbounded());
}

#[test]
fn an_image_is_covered_only_by_shares_that_put_it_strictly_inside() {
    // The vertices are 2 and −2, and the first image is the final weight, 1.
    let halving = problem("q0: [1]\nfinal: [1]\ndelta[a] [[0.5]]".parse::<Automaton>().unwrap(), 1, 5);
    let covers = |axis: f64, shares: &[(usize, f64)]| {
        OpenPolytope::new(&halving, |_| vec![axis]).unwrap().cover(shares)
    };
    assert!(covers(2.0, &[(0, 0.5)]) && covers(2.0, &[]) && covers(2.0, &[(0, 0.7), (1, 0.2)]));
    assert!(!covers(2.0, &[(0, 0.75), (1, 0.25)]) && !covers(2.0, &[(0, f64::NAN)]));
    assert!(!covers(1.0, &[(0, 1.0)]) && !covers(0.5, &[]) && !covers(0.5, &[(1, -2.0)]));
    assert!(OpenPolytope::new(&halving, |_| vec![2.0]).unwrap().closed(&halving.language).is_none());
}

#[test]
fn a_pair_of_matrices_that_fades_by_one_percent_is_proved() {
    // This is the pair of Gripenberg (1996), whose joint spectral radius is 0.6597, times 1.5.
    let text = "q0: [1 -0.7]\nfinal: [0.4 1]\ndelta[a] [[0.9 0] [0.3 0.9]]\ndelta[b] [[0.9 -0.9] [0 -0.3]]";
    let (problem, findings) = any_length(text, Question::default());
    assert_eq!(findings.claim.verdict().status, Status::Optimal);
    assert_eq!(findings.claim.bound().unwrap().technique(), "polytope");
    Truth::of(&problem.with_lengths(Lengths { min: 1, max: 13 })).confirm_rest(&findings, "Gripenberg");
}

#[test]
fn a_long_cycle_is_pumped() {
    // The cycle must pass 29 states that fade, and has one choice of a symbol at each.
    let arc = |state: usize| {
        let (symbol, weight) = (["a", "b"][state * state % 7 % 2], if state == 0 { 3.0 } else { 0.97 });
        format!("[{state}, \"{symbol}\", {}, {weight}], [{state}, \"c\", {state}, -0.5]", (state + 1) % 30)
    };
    let ends = format!("[1{}]", ", 0".repeat(29));
    let arcs: Vec<_> = (0..30).map(arc).collect();
    let text = format!(
        r#"{{"initial": {ends}, "final": {ends}, "alphabet": ["a", "b", "c"], "transitions": [{}]}}"#,
        arcs.join(", ")
    );
    let problem = problem(text.parse::<Automaton>().unwrap(), 1, 5);
    let found = PumpSearch::new(&problem, &EFFORT).among_cycles(&budget(40_000_000));
    assert!(matches!(found, Some(Growing::Pump(pump)) if pump.words().cycle.len() == 30));
}

#[test]
fn a_cycle_that_turns_as_it_grows_reaches_a_threshold() {
    // Each symbol stretches by 1.01 and turns by an irrational angle, so the weight is at most 1.01ⁿ.
    let spiral = "q0: [1 0]\nfinal: [1 0]\ndelta[a] [[0.606 0.808] [-0.808 0.606]]";
    let (_, findings) =
        any_length(spiral, Question { threshold: Some("1e6".parse().unwrap()), ..Question::default() });
    let best = findings.claim.ranking().best().unwrap();
    assert_eq!(findings.claim.verdict().answer, Some(Answer::Reached));
    assert!(best.weight.to_rational() >= rational("1e6") && (1389..1420).contains(&best.word.len()));
}

#[test]
fn the_best_short_word_is_listed_with_a_pump() {
    let rugged = problem(example("rugged").source, 1, 20);
    let settings = Settings { top: 1, ..SETTINGS };
    let [short, any] = [rugged.question.clone(), of_any_length(rugged.question.clone())]
        .map(|question| prove_within(u64::MAX, &asked_again(&rugged, question), &settings).claim);
    assert_eq!([short.verdict().status, any.verdict().status], [Status::Optimal, Status::Unbounded]);
    assert!(any.ranking().best().unwrap().score >= short.ranking().best().unwrap().score);
}

#[test]
fn ties_and_a_pattern_with_few_words_come_out_as_for_a_finite_length() {
    let halving = "q0: [1]\nfinal: [1]\ndelta[a] [[0.5]]\ndelta[b] [[0.5]]\ndelta[c] [[0.5]]";
    for matching in [None, Some("a|cb".to_string())] {
        let question = Question { matching, ..Question::default() };
        let finite = ask(halving.parse::<Automaton>().unwrap().into(), None, question.clone()).unwrap();
        let settings = Settings { top: 8, ..SETTINGS };
        let [short, any] = [question.clone(), of_any_length(question)].map(|question| {
            let claim = prove_within(u64::MAX, &asked_again(&finite, question), &settings).claim;
            assert!(claim.verdict().is_final);
            claim.ranking().rows().iter().map(|row| row.word.clone()).collect::<Vec<_>>()
        });
        assert_eq!(short, any);
    }
}
