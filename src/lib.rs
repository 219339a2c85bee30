//! Finds, and proves, the highest-weight words of a weighted finite automaton.
//!
//! ```
//! use wfamax::{Automaton, Search};
//!
//! let automaton = Automaton::load("example:parens")?;
//! let solution = Search::new(automaton).lengths(1..=8).top(3).run()?;
//!
//! let best = &solution.witnesses[0];
//! assert_eq!((best.word.as_str(), best.weight.to_string().as_str()), ("(())", "3/4"));
//! assert!(solution.is_optimal());
//! # Ok::<(), wfamax::Error>(())
//! ```
//!
//! [`Automaton`] also carries the algebra: sums, products, and reduction to the fewest states.

mod api;
mod automaton;
mod bench;
mod cli;
mod error;
mod eval;
mod format;
mod generate;
mod learn;
mod limits;
mod network;
mod problem;
mod proof;
mod report;
mod search;
mod signals;
mod solver;
#[cfg(test)]
mod testing;
mod text;
mod tui;

pub use api::{BestOfLength, Search, Solution, Witness};
pub use automaton::{Automaton, ModelError};
pub use cli::run;
pub use error::{Error, RequestError};
pub use format::ReadError;
pub use num_rational::BigRational;
pub use report::Pump;
pub use solver::{Answer, Method};
