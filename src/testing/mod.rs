//! What the tests share: seeded small automata of awkward kinds, and a plain exact oracle.

mod families;
mod far_apart;
mod oracle;
mod tally;

pub use families::{Family, epsilon_arcs};
pub use oracle::Oracle;
pub use tally::Tally;

use std::sync::{Arc, Mutex};

use num_rational::BigRational;
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed};

use crate::automaton::{Automaton, Symbol, Word};
use crate::blackbox::{BlackBox, BlackBoxOptions, weigher};
use crate::format::{Input, ReadOptions};
use crate::number::{LazyFraction, Number};
use crate::problem::{Lengths, Problem, QueryProblem, Question, SeriesProblem};
use crate::setting::RequestError;
use crate::source::Source;

pub fn rational(text: &str) -> BigRational {
    text.parse::<Number>().unwrap().to_rational()
}

pub fn lazy(text: &str) -> LazyFraction {
    (&text.parse::<Number>().unwrap()).into()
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

/// Asks a question of sources that are all automata, with no limit on the memory.
pub fn ask(
    model: Source,
    against: Option<Source>,
    question: Question,
) -> Result<SeriesProblem, RequestError> {
    Ok(Arc::new(Problem::new(model, against, question, usize::MAX)?).kind().automata().unwrap())
}

pub fn problem(automaton: impl Into<Arc<Automaton>>, min: usize, max: usize) -> SeriesProblem {
    let question = Question { lengths: Lengths { min, max }.into(), ..Question::default() };
    ask(automaton.into().into(), None, question).unwrap()
}

/// Asks for the best words of 1 to `max` symbols over `a` and `b`, which `weigh` weighs.
pub fn query_problem(max: usize, weigh: fn(&[&str]) -> f64) -> QueryProblem {
    let black_box =
        BlackBox::new(Arc::new(Mutex::new(weigher(["a", "b"], weigh))), BlackBoxOptions::default());
    let question = Question { lengths: Lengths { min: 1, max }.into(), ..Question::default() };
    let problem = Problem::new(Source::BlackBox(black_box.unwrap().into()), None, question, usize::MAX);
    Arc::new(problem.unwrap()).kind().queries().unwrap()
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
