//! The options of `Search`, on automata whose answers can be worked out by hand.

use std::time::Duration;

use wfamax::{Answer, Automaton, Error, Method, Search, Setting, StopReason};

use crate::{listed, number, products, search};

#[test]
fn the_options_that_choose_words_and_scores_give_the_true_ranking() {
    for (search, expected) in [
        (search(), "abb 18, bab 18, bba 18"),
        (search().lengths(0..=1), "a 2,  1, b -3"),
        (search().minimize(), "bbb -27, aab -12, aba -12"),
        (search().prefix("b").lengths(1..=1), "bb 9, ba -6"),
        (search().matching("a+"), "aaa 8, aa 4, a 2"),
        (search().not_matching("..."), "bb 9, aa 4, a 2"),
        (search().against(products("2", "3")), "bbb 54, aab 24, aba 24"),
        (search().method(Method::Exhaustive), "abb 18, bab 18, bba 18"),
    ] {
        let solution = search.run().unwrap();
        assert_eq!((listed(&solution).as_str(), solution.proved_ranks), (expected, solution.witnesses.len()));
        assert_eq!((solution.bound.as_ref(), solution.answer), (Some(&solution.witnesses[0].weight), None));
    }
}

#[test]
fn thresholds_and_equalities_are_answered() {
    for (search, answer) in [
        (search().threshold(number("18")), Answer::Reached),
        (search().threshold(number("18000001/1000000")), Answer::Unreachable),
        (search().equals(number("-6")), Answer::Reached),
        (search().equals(number("5")), Answer::Unreachable),
        (search().threshold(number("19")).method(Method::Ga).generations(1), Answer::Undecided),
    ] {
        assert_eq!(search.run().unwrap().answer, Some(answer));
    }
    let shortest = search().threshold(number("9")).shortest().run().unwrap();
    assert_eq!((shortest.witnesses[0].word.as_str(), shortest.is_shortest), ("bb", true));
}

#[test]
fn each_length_and_any_length_are_proved() {
    let lengths = search().each_length().run().unwrap().lengths;
    let table: Vec<_> = lengths.iter().map(|best| (best.witness.word.as_str(), best.is_optimal)).collect();
    assert_eq!(table, [("a", true), ("bb", true), ("abb", true)]);

    let fading = Search::new(products("1/2", "-3/4")).any_length().top(1).run().unwrap();
    assert_eq!((listed(&fading).as_str(), fading.is_optimal(), fading.pump), ("bb 9/16", true, None));
    let pump = search().any_length().run().unwrap().pump.unwrap();
    assert_eq!((pump.cycle, pump.growth), (vec!["a".to_string()], 2.0));
}

#[test]
fn the_seed_and_the_budgets_decide_a_random_search() {
    let random = || search().lengths(40..=40).method(Method::Random).threads(1);
    let words = |search: Search| listed(&search.run().unwrap());
    let first = words(random().generations(1));
    assert_eq!(first, words(random().generations(1).seed(1)));
    for other in
        [random().generations(1).seed(2), random().generations(100), random().generations(1).threads(16)]
    {
        assert_ne!(first, words(other));
    }
    // Without the time limit, this many generations would never end.
    let hurried = random().generations(u64::MAX).time(Duration::from_millis(1)).run().unwrap();
    assert!(!hurried.is_optimal() && hurried.bound.is_none());
}

#[test]
fn refusals_name_the_methods_of_the_library() {
    let train: Automaton =
        r#"{"alphabet": ["0"], "tensor_shape": [1], "initial": [1, 0], "final": [0, 1], "transitions": [[0, 0, 1, 2]]}"#
            .parse()
            .unwrap();
    for (search, method) in [
        (search().lengths(std::ops::RangeInclusive::new(3, 2)), "`lengths`"),
        (search().threads(0), "`threads`"),
        (Search::new(train).lengths(2..=3), "`lengths`"),
        (search().prefix("c"), "`prefix`"),
        (search().against(Automaton::load("example:parens").unwrap()), "`against`"),
        (search().against(products("1", "1")).equals(number("-1")), "`equals`"),
        (search().shortest(), "`shortest` needs `threshold`"),
        (search().matching("("), "`matching`"),
        (search().not_matching("("), "`not_matching`"),
        (search().top(0), "`top`"),
        (search().any_length().method(Method::Ga), "`any_length`"),
        (search().any_length().each_length(), "`each_length`"),
    ] {
        let message = search.run().unwrap_err().to_string();
        assert!(message.contains(method) && !message.contains("--") && !message.contains("-k"), "{message}");
    }
    let ambiguous = "0 1 1 2\n1".parse::<Automaton>().unwrap_err().to_string();
    assert!(ambiguous.contains(r#"`Reader::side("input")`"#) && !ambiguous.contains("--"), "{ambiguous}");
}

#[test]
fn a_refusal_says_in_its_type_which_setting_is_at_fault() {
    for (search, setting) in [
        (search().top(0), Setting::Top),
        (search().prefix("c"), Setting::Prefix),
        (search().tolerance(f64::NAN), Setting::Tolerance),
        (search().pace(0), Setting::Pace),
        (search().queries(10), Setting::Queries),
        (search().starting_from(["abab"]), Setting::Words),
        (search().parameter("population", 0), Setting::Parameter("population")),
        (Search::new(Automaton::load("example:rugged").unwrap()).memory(100), Setting::Memory),
    ] {
        let Err(Error::Request(refusal)) = search.run() else { panic!("{setting:?} was not refused") };
        assert_eq!(refusal.setting(), Some(setting), "{refusal}");
    }
    let unknown = search().parameter("mutation", 1).run().unwrap_err().to_string();
    assert!(unknown.contains("`mutation`") && unknown.contains("mutation-probability"), "{unknown}");
}

#[test]
fn the_solution_says_why_the_search_ended() {
    let ga = || search().lengths(1..=40).method(Method::Ga);
    for (search, reason) in [
        (search(), StopReason::Proved),
        (ga().threshold(number("9")), StopReason::Reached),
        (ga().generations(3), StopReason::Generations),
        (ga().time(Duration::from_millis(1)), StopReason::Time),
    ] {
        assert_eq!(search.run().unwrap().stop_reason, Some(reason));
    }
}

#[test]
fn a_starting_word_is_listed_with_its_origin() {
    let best = "b".repeat(40);
    let random = search().lengths(1..=40).method(Method::Random).generations(1);
    assert_ne!(random.clone().run().unwrap().witnesses[0].word, best);
    let first = random.starting_from([&best]).run().unwrap().witnesses.remove(0);
    assert_eq!((first.word, first.found_by), (best, "earlier"));
}

#[test]
fn a_distinct_list_leaves_out_near_copies() {
    let long = || Search::new(products("1", "2")).lengths(12..=12).top(2).generations(20);
    let changed = |search: Search| search.run().unwrap().witnesses[1].word.matches('a').count();
    assert_eq!(changed(long()), 1);
    assert!(changed(long().distinct()) > 1);
}

#[test]
fn without_fractions_weights_are_rounded_and_the_bound_goes_outward() {
    let thirds: wfamax::Automaton = r#"{"format": "wfamax-automaton", "version": 1, "alphabet": ["a"],
        "initial": [1], "final": [1], "transitions": {"a": [["1/3"]]}}"#
        .parse()
        .unwrap();
    let solution = Search::new(thirds).top(1).without_fractions().run().unwrap();
    assert_eq!(solution.witnesses[0].weight, number("33333333333333333/100000000000000000"));
    assert_eq!(solution.bound, Some(number("33333333333333334/100000000000000000")));
}
