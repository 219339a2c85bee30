use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use rand::SeedableRng;

use super::*;
use crate::automaton::{Alphabet, Automaton, Symbol, Transition};
use crate::number::Number;
use crate::problem::{LengthRange, Lengths, MaxLength, Question};
use crate::search::{Random, below};
use crate::testing::{Family, Oracle, Tally, ask, problem, rational, with_epsilon_arcs};

/// Problems of three symbols and up to five of them, with a prefix, a pattern or the lowest weight in turn.
fn small_problems(families: &[Family]) -> impl Iterator<Item = SeriesProblem> {
    families.iter().flat_map(|family| {
        (0..24).map(move |seed| {
            let question = Question {
                lengths: Lengths { min: 1 + seed % 4, max: 5 }.into(),
                aim: if seed % 5 == 0 { Aim::Lowest } else { Aim::Highest },
                prefix: if seed % 2 == 0 { "1".into() } else { String::new() },
                not_matching: (seed % 3 == 0).then(|| ".*(00|21).*".into()),
                ..Question::default()
            };
            ask(family.automaton(3, seed as u64).into(), None, question).unwrap()
        })
    })
}

/// Returns the exact score of every word of a problem.
fn scores(problem: &SeriesProblem) -> BTreeMap<Word, BigRational> {
    let all = Oracle::new(problem.model.automaton().unwrap()).all(&problem.prefix, problem.lengths);
    let admitted = all.into_iter().filter(|(word, _)| problem.admits(word));
    admitted.map(|(word, weight)| (word, problem.objective.score(&weight.into()).to_rational())).collect()
}

fn is_within_rounding(score: &BigRational, best: &BigRational) -> bool {
    best - score <= best.abs() * rational("1e-9")
}

#[test]
fn sweeps_end_at_a_word_that_no_single_edit_improves() {
    for (problem, seed) in small_problems(&[Family::Signed, Family::Epsilon, Family::BadlyScaled]).zip(0..) {
        // Without memory, the vectors of the suffixes are computed anew at each position.
        let (model, memory) = (problem.model.automaton().unwrap().clone(), [0, usize::MAX][seed % 2]);
        let problem = SeriesProblem::new(model, None, problem.question.clone(), memory).unwrap();
        let scores = scores(&problem);
        let mut word = scores.keys().nth(seed * 7 % scores.len()).unwrap().clone();
        while Editor::default().sweep(&problem, &mut word, &mut |_| Ok(())).unwrap() {}
        for (position, symbol) in
            (0..=word.len()).flat_map(|position| (0..3).map(move |symbol| (position, Symbol(symbol))))
        {
            let (before, after) = word.split_at(position);
            let rest = after.get(1..).unwrap_or_default();
            for edited in [
                [before, &[symbol], after].concat(),
                [before, &[symbol], rest].concat(),
                [before, rest].concat(),
            ] {
                assert!(
                    scores.get(&edited).is_none_or(|score| is_within_rounding(&scores[&word], score)),
                    "{seed}: {word:?}"
                );
            }
        }
    }
}

#[test]
fn a_beam_that_leaves_nothing_out_finds_the_best_word() {
    let families = [
        Family::Signed,
        Family::NonNegative,
        Family::Epsilon,
        Family::Lattice,
        Family::BadlyScaled,
        Family::Fractions,
    ];
    for (problem, seed) in small_problems(&families).zip(0..) {
        let mut search = CheapSearch::new(&problem, 3).unwrap();
        while !search.is_exhausted() {
            search.run(OPENING_WORK, &mut |_| Ok(())).unwrap();
        }
        let scores = scores(&problem);
        assert!(search.words().all(|word| scores.contains_key(word)), "{seed}");
        let best = scores.values().max().unwrap();
        // A prefix whose words all weigh 0 is not followed.
        let found = search.words().next().map_or(BigRational::ZERO, |word| scores[word].clone());
        assert!(*best == BigRational::ZERO || is_within_rounding(&found, best), "{seed}");
    }
}

#[test]
fn a_beam_without_work_finishes_greedily() {
    let problem = problem(Family::NonNegative.automaton(3, 1), 30, 30);
    let search = CheapSearch::new(&problem, 1).unwrap();
    let lookahead = Lookahead::new(&problem, Measure::HeaviestWord, usize::MAX, &mut |_| Ok(())).unwrap();
    let FinishedBeam { words, work, .. } =
        search.run_beam(&lookahead, 1000, &mut Meter { left: 20_000, spend: &mut |_| Ok(()) }).unwrap();
    assert_eq!(words[0].1.len(), 30);
    assert!(work < 100_000);
}

#[test]
fn words_are_drawn_in_proportion_to_their_weights() {
    const DRAWS: usize = 4000;
    let tally = Tally::default();
    let problems = small_problems(&[Family::Epsilon, Family::Lattice]);
    for problem in problems.filter(|problem| problem.objective.aim == Aim::Highest) {
        let (sampler, random) =
            (PathSampler::new(&problem, &mut |_| Ok(())).unwrap(), &mut Random::seed_from_u64(1));
        let drawn: Vec<_> = (0..DRAWS).filter_map(|_| sampler.draw(&problem, random)).collect();
        let scores = scores(&problem);
        let total: BigRational = scores.values().sum();
        assert_eq!(drawn.len(), if total.is_positive() { DRAWS } else { 0 });
        let traits: [fn(&Word) -> bool; 3] =
            [|word| word.len() == 5, |word| word[0] == Symbol(1), |word| word.ends_with(&[Symbol(2)])];
        for has_trait in traits.into_iter().filter(|_| total.is_positive()) {
            let weight: BigRational =
                scores.iter().filter(|(word, _)| has_trait(word)).map(|(_, weight)| weight).sum();
            let share = drawn.iter().filter(|word| has_trait(word)).count() as f64 / DRAWS as f64;
            assert!((share - (weight / &total).to_f64().unwrap()).abs() < 0.03);
            tally.add("share");
        }
    }
    tally.assert_at_least([("share", 60)]);
}

#[test]
fn any_length_is_searched_where_the_heaviest_path_lies() {
    // Each of 60 steps doubles the weight, and may be skipped.
    let step = |state: usize| format!("{state} {next} a -0.693\n{state} {next} <eps>\n", next = state + 1);
    let chain = with_epsilon_arcs(&((0..60).map(step).collect::<String>() + "60\n"));
    let question = Question { lengths: LengthRange { min: 1, max: MaxLength::Any }, ..Question::default() };
    assert!(ask(chain.into(), None, question).unwrap().lengths.max >= 60);
}

#[test]
fn a_pattern_steers_the_path_even_without_a_row_for_each_position() {
    // Each step reads a heavy `a` or a light `b`, and the one `b` that is required costs least in the first.
    let step = |state: usize| format!("{state} {next} a\n{state} {next} b {}\n", 1 + state, next = state + 1);
    let chain: Automaton = ((0..40).map(step).collect::<String>() + "40\n").parse().unwrap();
    let lengths = Lengths { min: 1, max: 40 }.into();
    let question = Question { lengths, matching: Some(".*b.*".into()), ..Question::default() };
    let problem = ask(chain.into(), None, question).unwrap();
    let lookahead = Lookahead::new(&problem, Measure::HeaviestPath, 2000, &mut |_| Ok(())).unwrap();
    let word = path::heaviest(&problem, &lookahead).unwrap();
    assert_eq!(problem.alphabet().spell(&word), "b".to_string() + &"a".repeat(39));
}

#[test]
fn the_signed_lookahead_is_the_best_score_where_there_is_nothing_to_observe() {
    // In a deterministic automaton the symbols read tell the state, so the greedy beam must find the best word.
    for (seed, aim) in (0..40).zip([Aim::Highest, Aim::Lowest].into_iter().cycle()) {
        let random = &mut Random::seed_from_u64(seed);
        let mut weight = || Number::decimal([-1, 1][below(random, 2)] * (1 + below(random, 199) as i64), -2);
        let arcs = (0..12)
            .map(|at| Transition::new(at / 3, Symbol::at(at % 3), (at * 7 + seed as usize) % 4, weight()));
        let (arcs, finals) = (arcs.collect(), (0..4).map(|_| weight()).collect());
        let initial = [1, 0, 0, 0].map(|digits| Number::decimal(digits, 0)).into();
        let automaton = Automaton::new(Alphabet::numbered(3).unwrap(), initial, finals, arcs).unwrap();
        let question = Question { lengths: Lengths { min: 3, max: 5 }.into(), aim, ..Question::default() };
        let problem = ask(automaton.into(), None, question).unwrap();
        let lookahead = Lookahead::new(&problem, Measure::SignedWord, usize::MAX, &mut |_| Ok(())).unwrap();
        let meter = &mut Meter { left: usize::MAX, spend: &mut |_| Ok(()) };
        let beam = CheapSearch::new(&problem, 1).unwrap().run_beam(&lookahead, 1, meter).unwrap();
        let scores = scores(&problem);
        assert!(is_within_rounding(&scores[&beam.words[0].1], scores.values().max().unwrap()), "{seed}");
    }
}
