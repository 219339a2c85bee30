//! How long it takes to find a good word, and to prove an answer.

use crate::inputs::{Case, Inputs};
use crate::program::{Run, median_run, run};
use crate::{print_heading, print_row, rounded};

/// The seeds with which the genetic algorithm runs alone.
const SEEDS: usize = 5;
/// Alone, it must come within this share of the best weight.
const GA_SHORTFALL: f64 = 0.01;
/// A word counts as the best if it comes within this share of its weight, which covers the rounding to a double.
const ROUNDING: f64 = 1e-9;

/// Returns the seconds of a run that has settled its question, or says that it has not.
fn seconds_to_settle(run: &Run) -> String {
    match run.document["stop_reason"].as_str() {
        Some("proved" | "reached") => rounded(run.seconds),
        _ => format!("not in {:.0}", run.seconds),
    }
}

/// Returns the time of all seeded runs of the genetic algorithm, divided by the number that reach `threshold`.
fn seconds_of_ga(inputs: &Inputs, arguments: &str, threshold: f64) -> String {
    let options = format!("--top 1 --method ga --threads 1 --time 2s --threshold {threshold:e} --json");
    let runs: Vec<_> =
        (1..=SEEDS).map(|seed| run(inputs, &format!("solve {arguments} {options} --seed {seed}"))).collect();
    let seconds: f64 = runs.iter().map(|run| run.seconds).sum();
    match runs.iter().filter(|run| run.document["answer"] == "reached").count() {
        0 => format!("not in {seconds:.0}"),
        reached => rounded(seconds / reached as f64),
    }
}

pub fn print_best_words(inputs: &Inputs) {
    print_heading(
        "Finding and proving the best word",
        &["automaton", "GA within 1%, s", "found, s", "proved, s", "MB"],
    );
    let own = [
        Case::new("example:rugged, k = 20", "example:rugged"),
        Case::new("example:rugged, k = 40", "example:rugged -k 40"),
        Case::new("example:antibiotics, k = 15", "example:antibiotics -k 15"),
        Case::new(
            "example:parens-model against its specification",
            "example:parens-model --against example:parens",
        ),
        inputs.random("stochastic", 100, 6, 20),
        inputs.random("stochastic", 10, 60, 20),
        inputs.random("stochastic", 10, 6, 200),
        inputs.random("rotations", 8, 4, 16),
        inputs.lattice(),
    ];
    for Case { name, arguments } in own.into_iter().chain(inputs.given(20)).chain(inputs.given(100)) {
        let proof = median_run(inputs, &format!("solve {arguments} --top 1 --json"));
        let best = proof.number("/witnesses/0/weight");
        let short_by = |share: f64| best - best.abs() * share;
        let search = median_run(
            inputs,
            &format!("solve {arguments} --top 1 --threshold {:e} --json", short_by(ROUNDING)),
        );
        print_row(&[
            name,
            seconds_of_ga(inputs, &arguments, short_by(GA_SHORTFALL)),
            seconds_to_settle(&search),
            seconds_to_settle(&proof),
            rounded(proof.megabytes),
        ]);
    }
}

pub fn print_other_questions(inputs: &Inputs) {
    print_heading("Other questions", &["`wfamax solve`", "settled, s", "MB"]);
    for arguments in [
        "example:rugged --top 10",
        "example:rugged --top 200",
        "example:rugged --top 1 --each-length",
        "example:rugged --top 1 --not-matching .*ed.*",
        "example:rugged --top 1 -k 12 --method exhaustive",
        "example:rugged --top 1 -k any",
        "example:paths --top 1 -k any",
        "example:parens-model --against example:parens -k any --threshold 0.05 --shortest",
    ] {
        let run = median_run(inputs, &format!("solve {arguments} --json"));
        print_row(&[format!("`{arguments}`"), seconds_to_settle(&run), rounded(run.megabytes)]);
    }
}
