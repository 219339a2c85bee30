//! The library as its callers see it.

mod automata;
mod live;
mod questions;
mod weighers;

use wfamax::{Automaton, BigRational, Search, Solution};

/// A word weighs the product of its symbols' factors.
fn products(a: &str, b: &str) -> Automaton {
    format!("q0: [1]\nfinal: [1]\ndelta[a] [[{a}]]\ndelta[b] [[{b}]]").parse().unwrap()
}

/// The three best words of up to three symbols, where `a` doubles the weight and `b` multiplies it by −3.
fn search() -> Search {
    Search::new(products("2", "-3")).lengths(1..=3).top(3)
}

fn number(text: &str) -> BigRational {
    text.parse().unwrap()
}

fn listed(solution: &Solution) -> String {
    let rows: Vec<_> =
        solution.witnesses.iter().map(|witness| format!("{} {}", witness.word, witness.weight)).collect();
    rows.join(", ")
}
