//! What the tests share: seeded small automata of awkward kinds, and a plain exact oracle.

mod families;
mod far_apart;
mod oracle;
mod tally;

pub use families::{Family, epsilon_arcs};
pub use oracle::Oracle;
pub use tally::Tally;

use std::sync::Arc;

use num_rational::BigRational;
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed};

use crate::automaton::{Automaton, Symbol, Word};
use crate::format::{Input, ReadOptions};
use crate::number::Number;
use crate::problem::{Lengths, Problem, Question};

pub fn rational(text: &str) -> BigRational {
    text.parse::<Number>().unwrap().to_rational()
}

pub fn example(name: &str) -> Input {
    Input::load(format!("example:{name}").as_ref(), &ReadOptions::default()).unwrap()
}

/// Reads OpenFst text and keeps its epsilon arcs, which the program removes from a file as small as a test's.
pub fn with_epsilon_arcs(text: &str) -> Arc<Automaton> {
    let input = Input::from_bytes("a test", text.as_bytes().into(), &ReadOptions::default()).unwrap();
    let automaton = input.paths.unwrap().automaton.clone();
    assert!(automaton.has_epsilon_arcs());
    automaton
}

pub fn problem(automaton: impl Into<Arc<Automaton>>, min: usize, max: usize) -> Arc<Problem> {
    Arc::new(
        Problem::new(
            automaton.into().into(),
            None,
            Question { lengths: Lengths { min, max }.into(), ..Question::default() },
        )
        .unwrap(),
    )
}

/// Any automaton of any family, for property tests.
pub fn any_automaton(symbols: usize) -> impl Strategy<Value = Automaton> {
    (0..Family::all().len(), 0..u64::MAX)
        .prop_map(move |(family, seed)| Family::all()[family].automaton(symbols, seed))
}

pub fn any_word(symbols: usize, max: usize) -> impl Strategy<Value = Word> {
    proptest::collection::vec((0..symbols).prop_map(Symbol::at), 0..=max)
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    let rng_seed = RngSeed::Fixed(2020);
    Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

/// Returns how many seeds a sampled test takes: `usual`, unless `WFAMAX_SEEDS` asks for another number.
pub fn seeds(usual: u64) -> u64 {
    std::env::var("WFAMAX_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}
