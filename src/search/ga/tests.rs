use std::sync::Arc;

use proptest::prelude::*;
use rand::SeedableRng;

use super::*;
use crate::automaton::{Alphabet, Automaton, Transition};
use crate::budget::{Budget, Clock};
use crate::eval::Direction;
use crate::number::{Number, Wide};
use crate::problem::{Aim, Finder, Lengths, Question, SeriesProblem};
use crate::search::{EvaluatorOptions, Sampler};
use crate::testing::{Family, Oracle, any_word, ask, example, problem, seeded};

fn island(
    automaton: impl Into<Arc<Automaton>>,
    (min, max): (usize, usize),
    parameters: Parameters,
    seed: u64,
) -> Island {
    island_within(usize::MAX, problem(automaton, min, max), parameters, seed)
}

/// Returns a populated island whose donors may take `memory` bytes.
fn island_within(memory: usize, problem: SeriesProblem, parameters: Parameters, seed: u64) -> Island {
    let landscape = Arc::new(SeriesLandscape::new(problem, EvaluatorOptions::default()));
    let recorder = Recorder::new(landscape.fitness(), Finder::Ga, 10, Budget::default());
    let mut island =
        Island::new(recorder, parameters, Random::seed_from_u64(seed)).splicing_by(landscape, memory);
    island.populate(&[]);
    island
}

fn any_parameters() -> impl Strategy<Value = Parameters> {
    proptest::collection::vec(-20..20i32, PARAMETERS.len()).prop_map(|steps| {
        let paper = Parameters::of(Preset::Paper).with(Parameter::Population, 7.0);
        PARAMETERS.iter().zip(steps).fold(paper, |parameters, (row, steps)| {
            let steps = if row.parameter == Parameter::Population { steps / 8 } else { steps };
            parameters.with(row.parameter, row.stepped(paper.get(row.parameter), steps))
        })
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_parameters_keep_size_lengths_and_true_weights(
        first in any_parameters(), second in any_parameters(),
        symbols in 1..4usize, min in 0..6usize, extra in 0..6usize, seed: u64,
    ) {
        let (automaton, max) = (Family::NonNegative.automaton(symbols, seed), (min + extra).max(1));
        let (oracle, mut island) = (Oracle::new(&automaton), island(automaton, (min, max), first, seed));
        for parameters in [first, second] {
            island = island.reconfigured(parameters);
            for _ in 0..6 {
                island.evolve();
                prop_assert_eq!(island.population().len(), parameters.count(Parameter::Population));
                prop_assert!(island.population().all(|(word, _)| (min.max(1)..=max).contains(&word.len())));
            }
            for (word, weight) in island.population().take(4) {
                let exact = Wide::of_rational(&oracle.weigh(word)).to_f64();
                prop_assert!((weight.0 - exact).abs() <= 1e-12 * exact);
            }
        }
    }
}

#[test]
fn selection_follows_the_papers_distribution() {
    const DRAWS: usize = 400_000;
    for beta in [1.0f64, 30.0, 1e5] {
        let (selection, random) = (Selection::new(beta), &mut Random::seed_from_u64(1));
        let mut counts = [0.0; 20];
        (0..DRAWS).for_each(|_| counts[selection.draw(20, random)] += 1.0);
        let below = |rank: usize| {
            if beta == 1.0 {
                rank as f64 / 20.0
            } else {
                (beta.powf(rank as f64 / 20.0) - 1.0) / (beta - 1.0)
            }
        };
        for (rank, count) in counts.into_iter().enumerate() {
            let expected = DRAWS as f64 * (below(rank + 1) - below(rank));
            assert!(
                (count - expected).abs() < 5.0 * expected.sqrt(),
                "beta {beta}, rank {rank}: {count} for {expected}"
            );
        }
    }
}

#[test]
fn replacement_takes_no_index_twice_and_favours_the_best() {
    let (mut ranked, mut chosen): (Vec<_>, _) = ((0..200).collect(), Vec::new());
    Selection::new(30.0).take(&mut ranked, 100, &mut chosen, &mut Random::seed_from_u64(1));
    assert!(chosen.iter().filter(|rank| **rank >= 100).count() > 65);
    chosen.extend(ranked);
    chosen.sort_unstable();
    assert!(chosen.into_iter().eq(0..200));
}

#[test]
fn crossover_joins_the_parts_and_then_truncates() {
    let children = |cuts: [&[usize]; 2]| {
        let mut batch = Batch::new(4, 6);
        batch.set(Slot(0), &[1, 2, 3, 4, 5].map(Symbol));
        batch.set(Slot(1), &[6, 7, 8, 9].map(Symbol));
        crossover::assemble(
            &mut batch,
            [Slot(0), Slot(1)],
            [Slot(2), Slot(3)],
            cuts,
            Lengths { min: 1, max: 6 },
        );
        [Slot(2), Slot(3)]
            .map(|child| batch.word(child).iter().map(|symbol| symbol.0.to_string()).collect::<String>())
    };
    assert_eq!(children([&[4], &[1]]), ["123478", "65"]);
    assert_eq!(children([&[1, 4], &[2, 3]]), ["185", "672349"]);
}

#[test]
fn the_papers_mutation_edits_at_exponential_gaps_in_three_equal_ways() {
    let sampler = Sampler::new(Family::Signed.automaton(3, 1).into(), Lengths { min: 1, max: 40 });
    let (mutation, random) =
        (Mutation { sampler: &sampler, rate: 0.01, repeat: 0.0, shift: 0.0 }, &mut Random::seed_from_u64(1));
    let mut outcomes = [0.0f64; 4];
    for _ in 0..100_000 {
        let mut room = [Symbol(0); 80];
        match mutation.apply(&mut room, 10, random).map(|(_, length)| length) {
            None => outcomes[3] += 1.0,
            Some(length @ 9..=11) => outcomes[length - 9] += 1.0,
            Some(_) => {}
        }
    }
    assert!((outcomes[3] / 1e5 - (-0.1f64).exp()).abs() < 0.004, "{outcomes:?}");
    assert!(
        outcomes[..3].iter().all(|count| (count / (1e5 - outcomes[3]) - 1.0 / 3.0).abs() < 0.02),
        "{outcomes:?}"
    );
}

#[test]
fn the_mutation_probability_triples_after_ten_stagnant_generations() {
    let paper = Parameters::of(Preset::Paper);
    assert_eq!(
        [0, 10, 11].map(|stagnation| (paper.mutation_probability(stagnation) * 100.0).round()),
        [10.0, 10.0, 30.0]
    );
    let mut flat = island(Family::AllZero.automaton(2, 1), (1, 20), paper, 1);
    let mut mutants = || {
        let before = flat.recorder.evaluated;
        (0..11).for_each(|_| flat.evolve());
        flat.recorder.evaluated - before - 11 * 200
    };
    let (calm, boosted) = (mutants(), mutants());
    assert!((2 * calm..4 * calm).contains(&boosted), "{calm} then {boosted}");
}

#[test]
fn first_words_follow_paths_where_most_words_weigh_nothing() {
    let weighty = |start: f64| {
        let parameters = Parameters::of(Preset::Paper).with(Parameter::Start, start);
        island(example("paths").source, (1, 20), parameters, 1)
            .population()
            .filter(|(_, weight)| weight.0 > 0.0)
            .count()
    };
    assert!(weighty(0.0) < 20);
    assert_eq!(weighty(1.0), 200);
}

#[test]
fn a_short_start_holds_the_best_short_word() {
    let automaton = example("rugged").source;
    let island =
        island(automaton.clone(), (1, 20), Parameters::of(Preset::Paper).with(Parameter::Start, 2.0), 1);
    let short = Oracle::new(&automaton)
        .all(&[], Lengths { min: 1, max: island.recorder.fitness.landscape.block_length() });
    assert_eq!(
        island.population().next().unwrap().0,
        short.iter().max_by_key(|(_, weight)| weight).unwrap().0
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_splice_is_admitted_and_no_worse_than_any_first_symbol_with_any_half(
        seed: u64, words in proptest::collection::vec(any_word(3, 7), 1..40), is_lowest: bool, is_forward: bool,
        stem in any_word(3, 4),
    ) {
        let automaton = Arc::new(Family::Signed.automaton(3, seed));
        let question = Question {
            lengths: Lengths { min: 3, max: 7 }.into(),
            aim: if is_lowest { Aim::Lowest } else { Aim::Highest },
            not_matching: Some(".*00.*".into()),
            ..Question::default()
        };
        let problem = ask(automaton.clone().into(), None, question).unwrap();
        let (landscape, oracle) = (SeriesLandscape::new(problem.clone(), EvaluatorOptions::default()), Oracle::new(&automaton));
        let score = |word: &[Symbol]| problem.objective.score(&oracle.weigh(word).into()).near.to_f64();
        let (mut donors, budget): (_, Budget) = (Donors::default(), Budget::default());
        words.iter().for_each(|word| donors.admit(word, landscape.stepper()));

        let direction = if is_forward { Direction::Forward } else { Direction::Backward };
        let mut rivals = Vec::new();
        for (donor, symbol) in donors.words().iter().flat_map(|donor| [0, 1, 2].map(|symbol| (donor, Symbol(symbol)))) {
            rivals.extend((0..=donor.len()).map(|cut| match is_forward {
                true => [&stem[..], &[symbol], &donor[cut..]].concat(),
                false => [&donor[..cut], &[symbol], &stem[..]].concat(),
            }));
        }
        let best = rivals.iter().filter(|rival| problem.admits(rival)).map(|rival| score(rival)).reduce(f64::max);
        let sampler = &Sampler::new(problem.series().clone(), problem.lengths);
        let splice = splice::Splice { landscape: &landscape, sampler, donors: &donors, budget: &budget };
        match splice.complete(&stem, direction, stem.len()) {
            Some(word) => {
                let keeps_stem = if is_forward { word.starts_with(&stem) } else { word.ends_with(&stem) };
                prop_assert!(problem.admits(&word) && keeps_stem);
                prop_assert!(score(&word) >= best.unwrap() - 1e-9);
            }
            None => prop_assert!(best.is_none_or(|best| best <= 0.0)),
        }
    }
}

#[test]
fn splices_climb_where_the_other_operators_stall() {
    // The optimum, 0.52025, is proved by `solve example:antibiotics -k 15`.
    let best = |parameters| {
        let mut island = island(example("antibiotics").source, (1, 15), parameters, 1);
        (0..80).for_each(|_| island.evolve());
        island.recorder.shortlist.rows()[0].weight.0
    };
    // From uniform words, the cheap methods stay out of it.
    let default = Parameters::of(Preset::Default).with(Parameter::Start, 0.0);
    assert!(best(default) > 0.515);
    assert!(best(default.with(Parameter::Splices, 0.0)) < 0.48);
}

#[test]
fn an_interrupted_generation_of_long_words_weighs_only_its_first_few() {
    let question = Question {
        lengths: Lengths { min: 1, max: 5000 }.into(),
        matching: Some(".*0".into()),
        ..Question::default()
    };
    let problem = ask(Family::Ties.automaton(2, 1).into(), None, question).unwrap();
    let fitness = Arc::new(SeriesLandscape::new(problem, EvaluatorOptions::default())).fitness();
    let recorder =
        Recorder::new(fitness, Finder::Ga, 10, Budget::new(Clock::new(Some(std::time::Duration::ZERO)), 0));
    let mut island = Island::new(recorder, Parameters::of(Preset::Default), Random::seed_from_u64(1));
    island.populate(&[]);
    island.evolve();
    assert!((1..100).contains(&island.recorder.evaluated), "{}", island.recorder.evaluated);
}

/// Builds an automaton that counts the positions at which a word agrees with `hidden`.
fn agreement_with(hidden: &[Symbol], symbols: usize) -> Automaton {
    let alphabet = Alphabet::new((0..symbols).map(|index| format!("s{index}")).collect()).unwrap();
    // The states up to `counted` read the word, and each agreement sends one path to `counted`, which keeps it.
    let counted = hidden.len();
    let mut arcs = Vec::new();
    for symbol in alphabet.symbols() {
        arcs.extend((1..counted).map(|state| (state - 1, symbol, state)));
        arcs.push((counted, symbol, counted));
    }
    arcs.extend(hidden.iter().enumerate().map(|(state, &symbol)| (state, symbol, counted)));
    let unit = |one: usize| {
        (0..=counted).map(|state| if state == one { Number::ONE } else { Number::ZERO }).collect()
    };
    let transitions =
        arcs.into_iter().map(|(from, symbol, to)| Transition::new(from, symbol, to, Number::ONE));
    Automaton::new(alphabet, unit(0), unit(counted), transitions.collect()).unwrap()
}

#[test]
fn local_search_finds_a_hidden_word_that_breeding_misses() {
    const SYMBOLS: usize = 100;
    const LENGTH: usize = 10;
    let small = Parameters::of(Preset::Default)
        .with(Parameter::Population, 24.0)
        .with(Parameter::Splices, 0.0)
        .with(Parameter::Start, 0.0);
    let is_found = |seed: u64, local_search: f64| {
        let random = &mut Random::seed_from_u64(100 + seed);
        let hidden: Word = (0..LENGTH).map(|_| Symbol::at(crate::search::below(random, SYMBOLS))).collect();
        let parameters = small.with(Parameter::LocalSearch, local_search);
        let mut island = island(agreement_with(&hidden, SYMBOLS), (1, LENGTH), parameters, seed);
        // That is enough to try each symbol in each place twice.
        while island.recorder.evaluated < 2 * (SYMBOLS * LENGTH) as u64 {
            island.evolve();
        }
        island.recorder.shortlist.rows()[0].word == hidden
    };
    let [bred, climbed] =
        [0.0, 1.0].map(|local_search| (1..=8).filter(|seed| is_found(*seed, local_search)).count());
    assert!(bred == 0 && climbed >= 6, "of 8 words, breeding found {bred} and local search {climbed}");
}

#[test]
fn edits_climb_where_splices_do_not_fit_the_memory() {
    let best = |splices: f64| {
        let parameters =
            Parameters::of(Preset::Default).with(Parameter::Start, 0.0).with(Parameter::Splices, splices);
        let mut island =
            island_within(0, problem(Family::NonNegative.automaton(12, 3), 200, 200), parameters, 1);
        assert_eq!(island.edits_for_splices(), splices > 0.0);
        (0..3).for_each(|_| island.evolve());
        island.recorder.shortlist.rows()[0].weight.unpack()
    };
    assert!(best(8.0) > best(0.0) * 1e6);
}

#[test]
fn a_small_automaton_gets_the_words_of_the_cheap_methods_only_after_some_generations() {
    let parameters =
        Parameters::of(Preset::Default).with(Parameter::Splices, 0.0).with(Parameter::Population, 10.0);
    let mut island = island(Family::NonNegative.automaton(12, 3), (200, 200), parameters, 1);
    let fitness = island.recorder.fitness.clone();
    let cheap = &fitness.landscape.cheap_words(&Budget::default())[0];
    let has_cheap_word =
        |island: &Island| island.recorder.shortlist.rows().iter().any(|row| row.word == *cheap);
    assert_eq!(fitness.landscape.generations_before_cheap_words(10), 40);
    (1..40).for_each(|_| island.evolve());
    assert!(!has_cheap_word(&island));
    island.evolve();
    assert!(has_cheap_word(&island));
}
