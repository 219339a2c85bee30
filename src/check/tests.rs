//! The trusted checks on their own: fed with random proposals, odd efforts and inputs made to draw a false claim.
//!
//! Of 68 deliberate breaks of `check/` outside the state ceilings, the polytope and the Euclidean norms, such as a
//! dropped rounding term or a turned comparison, the prover's tests catch 64. The other four each remove a rounding
//! term that is needed only in the worst case, because a larger one stands beside it. `docs/proof.md` has the notation.
//!
//! - The error of `α·G·αᵀ` is covered by the addition to the diagonal of `G`, which is `n` times as large.
//! - The `2k + 8` roundings of the units are covered by `3D`, which has more than 300 roundings of the weight for each
//!   symbol.
//! - The rounding of a pruning's gap is covered by `3D` too, which is made of the same terms.
//! - The `3γ` per symbol in an enclosure is covered by the residual of the inverse of `G`, and the relative 10⁻¹⁰.

use std::cell::RefCell;

use nalgebra::DMatrix;
use num_rational::BigRational;
use rand::SeedableRng;

use super::{Effort, Findings};
use crate::automaton::{Automaton, Word};
use crate::budget::{Budget, UNLIMITED};
use crate::check::completions::{
    Assignment, Completions, Dominance, Squares, StateIntervals, bound_by_norms,
};
use crate::check::meet::{Chart, MeetTask, Meeting, Proposal, Prune, RegionChain, Regions};
use crate::check::pump::PumpedWords;
use crate::check::{Bound, Claim, ProofState, Pump, Status, Tail, Unobserved, enumeration, euclidean, zero};
use crate::eval::Direction;
use crate::number::{Interval, Score, Wide};
use crate::problem::{
    Finder, Halves, LengthRange, Lengths, MaxLength, Piece, Place, Question, SeriesProblem,
};
use crate::search::{Random, below, fraction};
use crate::strategy::tests::{ALONE, Case, SETTINGS, Truth, budget, for_one_case_in};
use crate::strategy::{EFFORT, complement};
use crate::testing::{Oracle, Tally, ask, problem};

/// Runs `work` on a fresh proof, and returns its findings.
fn with_proof(problem: &SeriesProblem, top: usize, work: impl FnOnce(&mut ProofState)) -> Findings {
    let mut observer = Unobserved;
    let mut proof = ProofState::new(
        problem,
        Claim::about(problem, top, 1e-9),
        &EFFORT,
        &budget(UNLIMITED),
        &mut observer,
    );
    work(&mut proof);
    proof.into_findings()
}

fn holds(interval: Interval, weight: &BigRational) -> bool {
    let exact = Score::from(weight.clone());
    exact.compare(interval.low).is_ge() && exact.compare(interval.high).is_le()
}

fn assert_holds_every_word(completions: &impl Completions, case: &Case) {
    assert!(count_held_words(completions, case) > 0, "{}: no word is above the floor", case.name);
}

/// Follows the best words above the floor, and asserts that the exact weight of each is in the interval of each prefix
/// and of the whole. Returns their number.
fn count_held_words(completions: &impl Completions, case: &Case) -> usize {
    let (problem, oracle) =
        (&case.problem, Oracle::new(case.problem.exact(&Budget::default()).unwrap().automaton()));
    let above_floor = case.truth.0.iter().filter(|(_, score)| score.compare(completions.floor()).is_gt());
    let words: Vec<_> = above_floor.map(|(word, _)| word).take(40).collect();
    for &word in &words {
        let (weight, (weights, mut vector), mut place) =
            (oracle.weigh(word), completions.root(), Place::START);
        assert!(holds(weights, &weight), "{}: the root of {word:?}", case.name);
        for &symbol in word {
            let mut child = None;
            completions.extend(place, &vector, true, &mut |own, place, weights, vector| {
                child = child.take().or_else(|| (own == symbol).then(|| (place, weights, vector())));
            });
            let (next, weights, longer) = child.expect("every word is visited");
            assert!(holds(weights, &weight), "{}: a prefix of {word:?}", case.name);
            (place, vector) = (next, longer);
        }
        assert!(
            problem.language.may_stop(place) && holds(completions.whole(place, &vector), &weight),
            "{}: {word:?}",
            case.name
        );
    }
    words.len()
}

#[test]
fn each_bound_on_completions_holds_the_exact_weights_whatever_is_proposed() {
    let bounds = Tally::default();
    for_one_case_in(4, |case| {
        let random = &mut Random::seed_from_u64(case.truth.0.len() as u64);
        with_proof(&case.problem, 1, |proof| {
            assert_holds_every_word(&StateIntervals::new(proof).unwrap(), &case);
            if let Ok(squares) = Squares::new(proof) {
                bounds.add_if(count_held_words(&squares, &case) > 0, "sum of squares");
            }
        });
        let Some(mut dominance) = Dominance::new(&case.problem) else { return };
        // The floor rises and then falls, as when more ranks are wanted. Each has passes with few groups and with many.
        for (rank, groups) in [(case.truth.0.len() / 2, 1), (0, 1000), (case.truth.0.len() - 1, 1000), (0, 3)]
        {
            with_proof(&case.problem, 1, |proof| {
                let _ = proof.weigh(&case.truth.0[rank].0, Finder::User);
                for direction in Direction::BOTH {
                    let mut assign = |_| {
                        if below(random, 4) == 0 {
                            Assignment::Dropped
                        } else {
                            Assignment::Group(below(random, groups))
                        }
                    };
                    let pass = dominance.pass(direction, proof, &mut |candidates, _| {
                        Ok(candidates
                            .entries()
                            .chunks(candidates.states())
                            .map(|own| assign(own.len()))
                            .collect())
                    });
                    pass.unwrap();
                }
            });
            bounds.add_if(count_held_words(&dominance, &case) > 0, "dominance");
        }
    });
    bounds.assert_at_least([("sum of squares", 500), ("dominance", 250)]);
}

#[test]
fn the_bound_by_norms_is_above_every_exact_score() {
    for_one_case_in(4, |case| {
        let findings = with_proof(&case.problem, 1, bound_by_norms);
        assert!(case.truth.0[0].1.compare(findings.claim.bound().unwrap().score()).is_le(), "{}", case.name);
    });
}

#[test]
fn the_euclidean_bound_is_above_every_exact_score_whatever_is_proposed() {
    let proposals: [euclidean::Complement; 5] = [
        complement,
        |_, _| None,
        |gram, _| complement(gram, 0.0).map(|extra| extra * 0.5),
        |gram, _| Some(-gram.transpose()),
        |gram, _| Some(gram.map(|_| f64::NAN)),
    ];
    let bounds = Tally::default();
    for_one_case_in(4, |case| {
        for proposal in proposals {
            let findings = with_proof(&case.problem, 1, |proof| _ = euclidean::prove(proof, proposal));
            let Some(bound) = findings.claim.bound() else { continue };
            assert!(case.truth.0[0].1.compare(bound.score()).is_le(), "{}", case.name);
            bounds.add("checked");
        }
    });
    bounds.assert_at_least([("checked", 1000)]);
}

/// Proposes for each level an ellipsoid with random axes, whose inverse is only roughly right.
fn random_regions(halves: Halves, random: &mut Random) -> Option<Regions> {
    let mut chain = |direction| {
        let mut chain = RegionChain::new(halves, direction).ok()?;
        while !chain.is_complete() {
            let mut level = chain.next_level();
            let (size, dimension) = (level.terms().max(), level.terms().len() + 1);
            let frame = DMatrix::from_fn(dimension, dimension, |row, column| match row + 1 == dimension {
                true => f64::from(column == 0),
                false => size * (fraction(random) - 0.5),
            });
            let inverse = frame.clone().try_inverse()? * 0.999;
            let most_branches = below(random, 20);
            level.try_shape(&Proposal {
                chart: Chart { frame, inverse },
                good_radius: 0.0,
                most_branches,
                deepest: 5,
            });
            if level.enclosure().is_none() || below(random, 4) == 0 {
                level.enclose_box();
            }
            level.push().ok()?;
        }
        Some(chain)
    };
    Some(Regions::new(chain(Direction::Forward)?, chain(Direction::Backward)?))
}

#[test]
fn a_meeting_is_sound_with_random_shapes_and_random_mixtures() {
    let meetings = Tally::default();
    for_one_case_in(3, |case| {
        let (problem, random) =
            (&case.problem, RefCell::new(Random::seed_from_u64(case.truth.0.len() as u64)));
        let draw = |count: usize| below(&mut random.borrow_mut(), count);
        let prune: Prune = &|pruning, _| {
            for index in (0..pruning.candidates().ncols()).filter(|_| draw(8) > 0) {
                let count = pruning.members().len() / pruning.candidates().nrows();
                let shares = [draw(5) as f64 - 1.0, 1.0];
                match pruning.is_open(index) {
                    true if draw(2) == 0 => pruning.keep(index),
                    true => pruning.replace(index, &[draw(count), draw(count)], &shares),
                    false => {}
                }
            }
            Ok(())
        };
        let findings = with_proof(problem, case.settings.top, |proof| {
            let _ = proof.weigh(&case.truth.0[draw(case.truth.0.len())].0, Finder::User);
            for (position, piece) in problem.objective.pieces().into_iter().enumerate() {
                let sign = if let Piece::Slope { sign, .. } = piece { sign } else { [1.0, -1.0][draw(2)] };
                let halves = Halves::new(problem.matrices().unwrap(), &problem.language, sign);
                let Some(regions) = random_regions(halves, &mut random.borrow_mut()) else { return };
                let task = MeetTask { halves, regions: &regions, piece: position, relaxes_peak: true };
                let Ok(mut meeting) = Meeting::new(task, 1e-6, proof) else { return };
                while meeting.gap() > draw(2) && meeting.frontier(Direction::Forward).len() > 0 {
                    let direction = Direction::BOTH[draw(2)];
                    if meeting.grow(direction, meeting.can_prune(direction).then_some(prune), proof).is_err()
                    {
                        return;
                    }
                    case.truth.confirm(&Findings::new(proof.claim().clone()), &case.name);
                }
                meetings.add_if(meeting.finish(proof).is_ok(), "finished");
            }
        });
        case.truth.confirm(&findings, &case.name);
    });
    meetings.assert_at_least([("finished", 300)]);
}

#[test]
fn no_bound_depends_on_the_effort() {
    const CARELESS: Effort = Effort {
        tie_roundings: 0,
        goal_margin: -0.5,
        dive_margin: 10.0,
        extra_dives: 0,
        separate_symbols_factor: 0,
        most_interval_terms: 0,
        listed_symbols: 1,
        first_ceiling_margin: -0.5,
        most_ceiling_sweeps: 30,
        negligible_share: 0.3,
        deepest_branch: 1,
        floor_margin: -0.5,
        spare_words: 0,
        extra_weighings: 0,
        most_weighings: 0,
        ..EFFORT
    };
    let bounds = Tally::default();
    for_one_case_in(4, |mut case| {
        case.settings.effort = &CARELESS;
        for technique in ALONE {
            bounds.add_if(
                case.truth.tests_bound_by(&case.run_alone(technique, UNLIMITED), technique),
                technique,
            );
        }
    });
    bounds.assert_at_least(ALONE.into_iter().zip([180, 170, 170, 220, 220, 35, 220, 10, 12]));
}

fn of_any_length(text: &str, question: Question) -> SeriesProblem {
    let lengths = LengthRange { min: 1, max: MaxLength::Any };
    ask(text.parse::<Automaton>().unwrap().into(), None, Question { lengths, ..question }).unwrap()
}

#[test]
fn a_fading_tail_bounds_every_longer_word_also_where_the_weights_first_rise() {
    let rising_first = "q0: [1 0]\nfinal: [0 1]\ndelta[a] [[0.8 1] [0 0.8]]";
    let every_other = "q0: [1 0]\nfinal: [1 0]\ndelta[a] [[0 3] [0.3 0]]";
    let turning = "q0: [1 0]\nfinal: [1 0]\ndelta[a] [[0.57 0.76] [-0.76 0.57]]";
    for text in [rising_first, every_other, turning] {
        let problem = of_any_length(text, Question::default());
        let mut tail = Tail::new(&problem, &EFFORT, complement);
        assert!(tail.certify(1 << 30, &budget(UNLIMITED)), "{text}");
        for length in 0..25 {
            let bound = tail.highest_score_beyond(length, Wide::LOWEST, &budget(UNLIMITED));
            let longer = Truth::of(&problem.with_lengths(Lengths { min: length + 1, max: length + 20 }));
            assert!(longer.0[0].1.compare(bound).is_le(), "{text} {length}");
        }
    }
    let barely_growing =
        of_any_length("q0: [1]\nfinal: [1]\ndelta[a] [[1.00000000000000000001]]", Question::default());
    assert!(!Tail::new(&barely_growing, &EFFORT, complement).certify(1 << 20, &budget(UNLIMITED)));
}

#[test]
fn rotations_that_shrink_a_little_have_a_fading_tail() {
    // Each matrix is 0.99 times a rotation. The sizes of a row's entries add up to nearly 1.4.
    let text = "q0: [1 0]\nfinal: [0 1]\ndelta[a] [[0.594 0.792] [-0.792 0.594]]\n\
                delta[b] [[0.792 -0.594] [0.594 0.792]]\ndelta[c] [[0.9504 0.2772] [-0.2772 0.9504]]";
    let problem = of_any_length(text, Question::default());
    let mut tail = Tail::new(&problem, &EFFORT, complement);
    assert!(tail.certify(1 << 24, &budget(UNLIMITED)));
    for length in 0..5 {
        let bound = tail.highest_score_beyond(length, Wide::LOWEST, &budget(UNLIMITED));
        let longer = Truth::of(&problem.with_lengths(Lengths { min: length + 1, max: length + 2 }));
        assert!(longer.0[0].1.compare(bound).is_le(), "{length}");
        assert!(bound.to_f64() <= 0.99f64.powi(length as i32 + 1) * 1.000_001, "{length}");
    }
}

#[test]
fn only_words_whose_score_passes_every_number_are_a_pump() {
    let one_state = |start: &str, factor: &str| format!("q0: [{start}]\nfinal: [1]\ndelta[a] [[{factor}]]");
    let two_states = |start: &str, matrix: &str| format!("q0: [{start}]\nfinal: [1 1]\ndelta[a] [{matrix}]");
    for (text, not_matching, is_pump) in [
        (one_state("1", "2"), None, true),
        (one_state("1", "2"), Some("a{7}"), false),
        (one_state("-1", "2"), None, false),
        (one_state("1", "1"), None, false),
        (one_state("1", "0.99999999999999999999"), None, false),
        // The weights are n + 2, then 1 - 2^-n, then n - 2^n.
        (two_states("1 1", "[1 1] [0 1]"), None, true),
        (two_states("1 -1", "[1 0] [0 0.5]"), None, false),
        ("q0: [1 0 -1]\nfinal: [0 1 1]\ndelta[a] [[1 1 0] [0 1 0] [0 0 2]]".into(), None, false),
        // The weights are -n - 2^n.
        ("q0: [-1 0 -1]\nfinal: [0 1 1]\ndelta[a] [[1 1 0] [0 1 0] [0 0 2]]".into(), None, false),
        // The first turn gives a positive weight, and all later ones a negative one.
        ("q0: [1 0]\nfinal: [1.000000000001 -1]\ndelta[a] [[1e9 1e9] [0 1]]".into(), None, false),
        // The faster growth is negative, and shows only after a million turns.
        (two_states("1 -1e-9", "[2 0] [0 2.0001]"), None, false),
    ] {
        let problem = of_any_length(
            &text,
            Question { not_matching: not_matching.map(String::from), ..Question::default() },
        );
        let words = PumpedWords {
            prefix: Word::new(),
            cycle: problem.alphabet().parse("a").unwrap(),
            suffix: Word::new(),
        };
        assert_eq!(Pump::verify(&problem, words, &EFFORT, &budget(UNLIMITED)).is_some(), is_pump, "{text}");
    }
}

#[test]
fn a_weight_that_is_a_multiple_of_the_first_primes_is_not_zero() {
    let primes = (1u64 << 61..).filter(|candidate| primal_check::miller_rabin(*candidate)).take(2);
    let product: u128 = primes.map(u128::from).product();
    let automaton: Automaton = format!("q0: [1]\nfinal: [1]\ndelta[a] [[{product}]]").parse().unwrap();
    let findings = with_proof(&problem(automaton, 1, 1), 1, |proof| assert!(zero::prove(proof).is_err()));
    assert!(findings.claim.bound().is_none() && findings.claim.ranking().best().is_some());
}

#[test]
fn an_enumeration_that_the_maximum_length_has_cut_short_says_nothing_of_longer_words() {
    let doubling = of_any_length("q0: [1]\nfinal: [1]\ndelta[a] [[2]]", Question::default());
    let (short, mut observer) = (doubling.with_lengths(Lengths { min: 1, max: 9 }), Unobserved);
    let claim = Claim::about(&doubling, SETTINGS.top, SETTINGS.tolerance);
    let mut proof = ProofState::new(&short, claim, &EFFORT, &budget(UNLIMITED), &mut observer);
    assert!(enumeration::prove_any_length(&mut proof, false).is_err() && proof.claim().bound().is_none());
}

fn case(text: &str, min: usize, max: usize) -> Case {
    let problem = ask(
        text.parse::<Automaton>().unwrap().into(),
        None,
        Question { lengths: Lengths { min, max }.into(), ..Question::default() },
    );
    Case::new(problem.unwrap(), 1, text.into())
}

#[test]
fn the_bound_by_norms_covers_terms_that_a_sum_of_doubles_loses() {
    let row = |first: &str, other: &str| format!("[{first}{}]", format!(" {other}").repeat(60));
    let zeros = row("0", "0").repeat(60);
    let case = case(
        &format!("q0: {}\nfinal: {}\ndelta[a] [{}{zeros}]", row("1", "0"), row("1", "1"), row("1", "1e-16")),
        1,
        1,
    );
    let findings = with_proof(&case.problem, 1, bound_by_norms);
    assert!(case.truth.0[0].1.compare(findings.claim.bound().unwrap().score()).is_le());
}

#[test]
fn the_sum_of_squares_holds_weights_whose_squares_are_lost_in_cancellation() {
    for digits in 100..160 {
        let (entry, nearly) = (format!("0.{digits}"), format!("-0.{digits}000001"));
        // The first cancels in the prefix's product with the Gram matrix, and the second inside that matrix.
        for text in [
            format!("q0: [{entry} {nearly}]\nfinal: [0.7 0.7]\ndelta[a] [[1 0] [0 1]]"),
            format!("q0: [1 0]\nfinal: [0.7 0.7]\ndelta[a] [[{entry} {nearly}] [0 0]]"),
        ] {
            let case = case(&text, 1, 1);
            with_proof(&case.problem, 1, |proof| {
                assert_holds_every_word(&Squares::new(proof).unwrap(), &case)
            });
        }
    }
}

#[test]
fn dominance_keeps_an_entry_that_is_far_smaller_than_its_neighbour() {
    let text = "q0: [1 1 0]\nfinal: [0 0 1]\ndelta[a] [[1e-40 0 0] [0 1 0] [0 0 0]]\n\
                delta[b] [[0 0 1] [0 0 0] [0 0 0]]\ndelta[c] [[0 0 0] [0 0 1] [0 0 0]]";
    let case = case(text, 1, 5);
    let mut dominance = Dominance::new(&case.problem).unwrap();
    with_proof(&case.problem, 1, |proof| {
        let pass = dominance.pass(Direction::Backward, proof, &mut |candidates, _| {
            Ok((0..candidates.entries().len() / candidates.states()).map(Assignment::Group).collect())
        });
        pass.unwrap();
    });
    assert_holds_every_word(&dominance, &case);
}

#[test]
fn a_prefix_below_the_minimum_length_does_not_stand_for_a_longer_one() {
    let case = case("q0: [1]\nfinal: [1]\ndelta[a] [[1]]", 8, 8);
    let findings =
        with_proof(&case.problem, 1, |proof| enumeration::prove(proof, false, |_| Ok(None)).unwrap());
    case.truth.confirm(&findings, &case.name);
    assert_eq!(findings.claim.ranking().best().unwrap().word.len(), 8);
}

#[test]
fn words_too_long_to_have_a_path_count_with_weight_zero() {
    let negative = of_any_length("q0: [1 0]\nfinal: [0 -1]\ndelta[a] [[0 1] [0 0]]", Question::default());
    let mut tail = Tail::new(&negative, &EFFORT, complement);
    assert!(tail.certify(1 << 20, &budget(UNLIMITED)));
    assert!(tail.highest_score_beyond(2, Wide::LOWEST, &budget(UNLIMITED)) >= Wide::ZERO);
}

#[test]
fn a_pump_and_a_bound_refute_each_other_in_either_order() {
    let problem = of_any_length("q0: [1]\nfinal: [1]\ndelta[a] [[2]]", Question::default());
    let cycle = problem.alphabet().parse("a").unwrap();
    let words = PumpedWords { prefix: Word::new(), cycle, suffix: Word::new() };
    let pump = std::sync::Arc::new(Pump::verify(&problem, words, &EFFORT, &budget(UNLIMITED)).unwrap());
    let [mut pump_first, mut bound_first] = [(); 2].map(|()| Claim::about(&problem, 1, 1e-9));
    let bound = Bound::unverified(pump_first.words(), Wide::ONE);
    pump_first.add_pump(pump.clone());
    pump_first.add_bound(bound);
    bound_first.add_bound(bound);
    bound_first.add_pump(pump);
    for verdict in [pump_first.verdict(), bound_first.verdict()] {
        assert!(verdict.is_refuted && verdict.status == Status::BestFound && verdict.pump.is_none());
    }
}
