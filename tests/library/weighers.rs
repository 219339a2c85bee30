//! Searching and learning models that can only be asked.

use std::error::Error as _;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use wfamax::{Error, Learning, Search, Setting, StopReason, Weigher, Weight, WordBatch, weigher};

use crate::{listed, number, products, search};

/// The function that `products("2", "-3")` computes.
fn product(word: &[&str]) -> f64 {
    word.iter().map(|symbol| if *symbol == "a" { 2.0 } else { -3.0 }).product()
}

/// Answers with the lengths of the words, and fails from the given batch on.
struct Failing {
    batches_left: usize,
}

impl Weigher for Failing {
    fn alphabet(&self) -> Vec<String> {
        vec!["a".into(), "b".into()]
    }

    fn weigh(&mut self, batch: &WordBatch) -> Result<Vec<Weight>, Box<dyn std::error::Error + Send + Sync>> {
        self.batches_left =
            self.batches_left.checked_sub(1).ok_or(io::Error::from(io::ErrorKind::OutOfMemory))?;
        Ok(batch.words().map(|word| (word.len() as f64).into()).collect())
    }
}

#[test]
fn a_closure_on_either_side_gives_the_ranking_of_its_automaton() {
    let model = || weigher(["a", "b"], product);
    let short = |search: Search| search.lengths(1..=3).top(3);
    for (asked, known) in [
        (Search::of_weigher(model()), search()),
        (Search::of_weigher(model()).minimize(), search().minimize()),
        (Search::of_weigher(model()).against(products("2", "3")), search().against(products("2", "3"))),
        (Search::new(products("2", "3")).against_weigher(model()), search().against(products("2", "3"))),
    ] {
        let solution = short(asked).run().unwrap();
        assert_eq!((listed(&solution), solution.proved_ranks), (listed(&known.run().unwrap()), 3));
    }
}

#[test]
fn a_weigher_is_asked_no_more_words_than_the_budget() {
    let asked = Arc::new(AtomicU64::new(0));
    let counter = asked.clone();
    let model = weigher(["a", "b"], move |word| {
        counter.fetch_add(1, Ordering::Relaxed);
        product(word)
    });
    let solution = Search::of_weigher(model).lengths(1..=30).queries(500).run().unwrap();
    assert_eq!((solution.stop_reason, solution.is_optimal()), (Some(StopReason::Queries), false));
    assert!((400..=500).contains(&asked.load(Ordering::Relaxed)), "{asked:?}");
}

#[test]
fn a_float_counts_as_the_number_that_it_prints_as_and_a_fraction_as_itself() {
    let best = |search: Search| search.lengths(1..=1).run().unwrap().witnesses.remove(0).weight;
    assert_eq!(best(Search::of_weigher(weigher(["a"], |_| 0.1))), number("1/10"));
    assert_eq!(best(Search::of_weigher(weigher(["a"], |_| number("1/3")))), number("1/3"));
}

#[test]
fn a_failure_comes_back_with_its_source_and_the_words_so_far() {
    let result = Search::of_weigher(Failing { batches_left: 4 }).lengths(1..=30).run();
    let Err(Error::Weigher(failure)) = result else { panic!("{result:?}") };
    let source = failure.source().and_then(|source| source.downcast_ref::<io::Error>());
    assert_eq!(source.map(io::Error::kind), Some(io::ErrorKind::OutOfMemory));
    let solution = failure.solution().unwrap();
    assert_eq!(solution.stop_reason, Some(StopReason::WeigherFailed));
    assert_eq!(solution.witnesses[0].weight, number(&solution.witnesses[0].word.len().to_string()));

    let not_a_number = weigher(["a", "b"], |word| if word == ["b", "a"] { f64::NAN } else { 0.0 });
    let message = Search::of_weigher(not_a_number).lengths(1..=2).run().unwrap_err().to_string();
    assert!(message.contains("NaN") && message.contains("`ba`"), "{message}");
    assert!(matches!(Learning::new(Failing { batches_left: 2 }).run(), Err(Error::Weigher(_))));
}

#[test]
#[should_panic(expected = "the model's own panic")]
fn a_panic_of_a_weigher_becomes_the_callers() {
    let model = weigher(["a", "b"], |_| -> f64 { panic!("the model's own panic") });
    let _ = Search::of_weigher(model).run();
}

#[test]
fn a_weigher_whose_answers_change_gets_a_note_and_no_proof() {
    let mut calls = 0.0;
    let drifting = weigher(["a", "b"], move |_| {
        calls += 1.0;
        calls
    });
    let solution = Search::of_weigher(drifting).lengths(1..=3).run().unwrap();
    assert!(!solution.is_optimal() && !solution.notes.is_empty(), "{solution:?}");
    assert!(solution.notes.iter().all(|note| !note.contains("--")), "{:?}", solution.notes);
}

#[test]
fn a_learned_automaton_weighs_longer_words_as_its_weigher_does() {
    let count = |word: &[&str]| word.windows(2).filter(|pair| *pair == ["a", "b"]).count() as f64;
    let learned = Learning::new(weigher(["a", "b"], count)).lengths(0..=10).queries(5000).run().unwrap();
    assert!(learned.automaton.states() == 3 && learned.queries <= 5000, "{learned:?}");
    let error = learned.automaton.weight(&"ab".repeat(15)).unwrap() - number("15");
    assert!(error.pow(2) < number("1/1000000000000"));

    let Err(Error::Request(refusal)) = Learning::new(weigher(["a"], count)).states(0).run() else { panic!() };
    assert_eq!(refusal.setting(), Some(Setting::States));
}

/// Two motifs of four symbols at fixed distances, anywhere in the word. Each counts with the share that is present, so
/// most edits change nothing. A fifth of all pairs of neighbours rule a word out.
fn motifs(word: &[&str]) -> f64 {
    let codes: Vec<usize> = word.iter().map(|name| name.parse().unwrap()).collect();
    if codes.array_windows().any(|[first, second]| first != second && (3 * first + second) % 5 == 0) {
        return f64::NEG_INFINITY;
    }
    let share = |motif: [(usize, usize); 4]| {
        let matches =
            |window: &[usize]| motif.iter().filter(|(offset, code)| window[*offset] == *code).count();
        codes.windows(12).map(matches).max().unwrap() as f64 / 4.0
    };
    share([(0, 3), (3, 17), (7, 8), (11, 21)]) * share([(0, 30), (2, 5), (8, 12), (11, 26)])
}

/// Replaces one symbol at a time, and keeps each change that is no worse. Returns the weight that it ends with.
fn climb_with_ties(start: &[&str], queries: u64, seed: u64) -> f64 {
    let (names, mut random) =
        (Vec::from_iter((0..32).map(|code| code.to_string())), Xoshiro256PlusPlus::seed_from_u64(seed));
    let mut word = start.to_vec();
    let mut weight = motifs(&word);
    for _ in 0..queries {
        let mut next = word.clone();
        next[random.random_range(0..word.len())] = &names[random.random_range(0..names.len())];
        if motifs(&next) >= weight {
            (weight, word) = (motifs(&next), next);
        }
    }
    weight
}

#[test]
fn a_plateau_is_crossed_sooner_than_by_one_edit_at_a_time() {
    let (start, queries) = ([["3"; 16], ["30"; 16]].concat(), 2000);
    let reaches_optimum = |seed: &u64| {
        let search =
            Search::of_weigher(weigher(0..32, motifs)).lengths(32..=32).starting_from([start.join(" ")]);
        let solution = search.threshold(number("1")).queries(queries).seed(*seed).run().unwrap();
        solution.answer == Some(wfamax::Answer::Reached)
    };
    let ours = (1..=16).filter(reaches_optimum).count();
    let climber = (1..=16).filter(|seed| climb_with_ties(&start, queries, *seed) == 1.0).count();
    assert!(ours >= climber + 3, "{ours} against {climber}");
}
