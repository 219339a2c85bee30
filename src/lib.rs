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
//!
//! The default feature `cli` is the `wfamax` program. With `default-features = false` the library is the same, but for
//! `run`, and compiles no terminal, command-line or plotting crates.

mod api;
mod automaton;
#[cfg(feature = "cli")]
mod bench;
mod budget;
mod check;
#[cfg(feature = "cli")]
mod cli;
mod error;
mod eval;
#[cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "only the program writes other formats than JSON")
)]
mod format;
#[cfg(all(feature = "cli", any(test, fuzzing)))]
#[doc(hidden)]
#[path = "../tests/fuzz/targets.rs"]
pub mod fuzz_targets;
#[cfg(any(feature = "cli", test))]
mod generate;
#[cfg(feature = "cli")]
mod learn;
mod limits;
#[cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "only the program starts commands")
)]
mod network;
mod problem;
mod proof;
#[cfg(feature = "cli")]
mod report;
mod search;
#[cfg(feature = "cli")]
mod signals;
#[cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "only the screen steers and watches a search")
)]
mod solver;
#[cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "only the program starts commands")
)]
mod source;
#[cfg(test)]
mod testing;
mod text;
#[cfg(feature = "cli")]
mod tui;

pub use api::{BestOfLength, Pump, Search, Solution, Witness};
pub use automaton::{Automaton, ModelError};
pub use check::Answer;
#[cfg(feature = "cli")]
pub use cli::run;
pub use error::{Error, RequestError};
pub use format::ReadError;
pub use num_rational::BigRational;
pub use solver::Method;
