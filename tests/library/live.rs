//! Watching and steering a search through its handle.

use std::sync::Arc;
use std::time::Duration;

use wfamax::{Method, Phase, RunningSearch, Search, Snapshot, StopReason, weigher};

use crate::{listed, number, products, search};

/// Only a search that hangs takes this long to send a snapshot.
const PATIENCE: Duration = Duration::from_secs(60);

/// A search that only its caller ends. Its best word is `b` 40 times.
fn endless(method: Method) -> Search {
    Search::new(products("1", "2")).lengths(1..=40).method(method).threads(1).generations(u64::MAX)
}

fn snapshot_where(search: &RunningSearch, condition: impl Fn(&Snapshot) -> bool) -> Snapshot {
    std::iter::from_fn(|| search.next_snapshot(PATIENCE)).find(condition).expect("no such snapshot came")
}

#[test]
fn the_snapshots_end_with_the_verdict_of_the_solution() {
    let running = search().threshold(number("19")).start().unwrap();
    let last = running.snapshots().last().unwrap();
    let solution = running.join().unwrap();
    assert_eq!(last.phase(), Phase::Finished(StopReason::Proved));
    assert_eq!(last.verdict().answer, solution.answer);
    let rounding = last.verdict().bound.unwrap() - solution.bound.unwrap();
    assert!((number("0")..number("1/1000000000000000")).contains(&rounding), "{rounding}");

    let running = search().start().unwrap();
    let last = running.snapshots().last().unwrap();
    let leaders: Vec<_> = last.leaderboard().into_iter().map(|leader| (leader.word, leader.weight)).collect();
    assert_eq!(leaders, ["abb", "bab", "bba"].map(|word| (word.to_string(), 18.0)));
    assert_eq!(last.verdict().proved_ranks, 3);
    assert!(running.report().is_none());
}

#[test]
fn steps_give_the_words_of_a_run_of_as_many_generations() {
    let running = endless(Method::Ga).paused().start().unwrap();
    assert_eq!(snapshot_where(&running, |_| true).phase(), Phase::Paused);
    (0..3).for_each(|_| running.step());
    let report = running.report().unwrap();
    assert_eq!((report.generations, report.stop_reason), (3, None));
    assert_eq!(listed(&report), listed(&endless(Method::Ga).generations(3).run().unwrap()));

    running.resume();
    snapshot_where(&running, |snapshot| snapshot.generation() > 3);
    running.pause();
    let paused = snapshot_where(&running, |snapshot| snapshot.phase() == Phase::Paused);
    let solution = running.stop().unwrap();
    assert_eq!(
        (solution.generations, solution.stop_reason),
        (paused.generation(), Some(StopReason::Interrupted))
    );
}

#[test]
fn joining_a_paused_search_lets_it_finish() {
    let solution = endless(Method::Ga).generations(2).paused().start().unwrap().join().unwrap();
    assert_eq!((solution.generations, solution.stop_reason), (2, Some(StopReason::Generations)));
}

#[test]
fn a_changed_parameter_reaches_the_algorithm_and_the_snapshots() {
    let words_after_steps = |mutation: Option<f64>| {
        let running = endless(Method::Ga).paper_preset().paused().start().unwrap();
        if let Some(probability) = mutation {
            running.set_parameter("mutation-probability", probability).unwrap();
            let is_set = |(name, value): (_, String)| {
                name == "mutation-probability" && value.parse() == Ok(probability)
            };
            snapshot_where(&running, |snapshot| snapshot.parameters().any(is_set));
        }
        assert!(running.set_parameter("mutation-probability", 2).is_err());
        (0..5).for_each(|_| running.step());
        listed(&running.report().unwrap())
    };
    let from_the_start =
        endless(Method::Ga).paper_preset().parameter("mutation-probability", 0.9).generations(5);
    assert_eq!(words_after_steps(Some(0.9)), listed(&from_the_start.run().unwrap()));
    assert_ne!(words_after_steps(Some(0.9)), words_after_steps(None));
}

#[test]
fn injected_words_are_weighed_unless_one_of_them_is_refused() {
    let (running, best) = (endless(Method::Random).paused().start().unwrap(), "b".repeat(40));
    assert!(running.inject([best.as_str(), "c"]).is_err());
    assert!(running.inject([best.clone(), "b".repeat(41)]).is_err());
    assert_ne!(running.report().unwrap().witnesses[0].word, best);
    running.inject([&best]).unwrap();
    let first = running.stop().unwrap().witnesses.remove(0);
    assert_eq!((first.word, first.weight, first.found_by), (best, number("2").pow(40), "user"));
}

#[test]
fn the_histogram_counts_each_distinct_word_by_its_weight() {
    // The eight words weigh 1, 2, 2, 2, 4, 4, 4 and 8.
    let running = endless(Method::Random).lengths(3..=3).paused().start().unwrap();
    running.step();
    let snapshot = snapshot_where(&running, |snapshot| snapshot.generation() == 1);
    let bins: Vec<_> = snapshot.histogram(2).iter().map(|bin| (bin.low, bin.high, bin.words)).collect();
    assert_eq!(bins, [(1.0, 4.5, 7), (4.5, 8.0, 1)]);
}

#[test]
fn dropping_the_handle_ends_the_search_and_frees_its_weigher() {
    let token = Arc::new(());
    let held = token.clone();
    let model = weigher(["a", "b"], move |word| (word.len() * Arc::strong_count(&held).min(1)) as f64);
    let running = Search::of_weigher(model).lengths(1..=60).generations(u64::MAX).start().unwrap();
    snapshot_where(&running, |snapshot| snapshot.generation() > 0);
    drop(running);
    assert_eq!(Arc::strong_count(&token), 1);
}

#[test]
fn a_word_that_is_injected_just_before_a_stop_is_in_the_solution() {
    let rugged = wfamax::Automaton::load("example:rugged").unwrap();
    let running = wfamax::Search::new(rugged).method(Method::Random).start().unwrap();
    running.inject(["bcedfdedfdedfdededab"]).unwrap();
    assert_eq!(running.stop().unwrap().witnesses[0].word, "bcedfdedfdedfdededab");
}
