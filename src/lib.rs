//! Finds the highest-weight words of a weighted finite automaton, and proves that they are the best.
//!
//! Such an automaton has a vector of initial weights, a square matrix for each symbol, and a vector of final weights.
//! The weight of a word is the product of the initial vector, the matrices of its symbols in order, and the final
//! vector.
//!
//! # Build, search, and read the verdict
//!
//! In this automaton a dish is raw, warm or done. Each minute it is fried (`f`) or simmered (`s`), and a word's weight
//! is the chance that the dish is done and not burnt.
//!
//! ```
//! use wfamax::{Answer, Automaton, BigRational, Search};
//!
//! let fry = [[0.4, 0.6, 0.0], [0.0, 0.3, 0.6], [0.0, 0.0, 0.5]];
//! let simmer = [[0.9, 0.1, 0.0], [0.0, 0.7, 0.3], [0.0, 0.0, 0.95]];
//! let pan = Automaton::from_matrices(&[1.0, 0.0, 0.0], &[("f", fry), ("s", simmer)], &[0.0, 0.0, 1.0])?;
//!
//! // Weights are exact fractions.
//! assert_eq!(pan.weight("ff")?.to_string(), "9/25");
//!
//! // Find the three best words of 1 to 20 symbols.
//! let solution = Search::new(pan.clone()).lengths(1..=20).top(3).run()?;
//! let best = &solution.witnesses[0];
//! assert_eq!(best.word, "ffssssss");
//! assert_eq!(best.weight.to_string(), "245720883/400000000");
//!
//! // The verdict: it is proved that no word of those lengths is better.
//! assert!(solution.is_optimal());
//! assert_eq!(solution.proved_ranks, 3);
//!
//! // Ask a yes-or-no question: does a word of any length reach 2/3?
//! let two_thirds = BigRational::new(2.into(), 3.into());
//! let solution = Search::new(pan).any_length().threshold(two_thirds).run()?;
//! assert_eq!(solution.answer, Some(Answer::Unreachable));
//! # Ok::<(), wfamax::Error>(())
//! ```
//!
//! A search that runs out of time is no error. Its [`Solution`] has the best words found, [`Solution::is_optimal`] is
//! false, and [`Solution::bound`] limits the weight of every other word if a bound is known. The answer to a threshold
//! is then [`Answer::Undecided`].
//!
//! # Where to go next
//!
//! - [`Automaton::load`] reads a file in any format that wfamax detects, and [`str::parse`] reads text.
//! - [`Search`] has a method for each question, such as [`Search::against`] for the largest difference between two
//!   automata.
//! - [`Automaton`] also has sums, products, and the reduction to the fewest states.
//!
//! The default feature `cli` is the `wfamax` program. With `default-features = false`, the library lacks only the
//! function `run`, and compiles no terminal, command-line or plotting crates.

// The engine has some items that only the program uses. The default build still finds those that nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod automaton;
mod blackbox;
mod budget;
mod check;
mod error;
mod eval;
mod format;
mod generate;
mod learn;
mod limits;
mod number;
mod problem;
#[cfg(feature = "cli")]
mod program;
mod search;
mod setting;
mod solver;
mod source;
mod strategy;
#[cfg(test)]
mod testing;
mod text;

pub use api::{BestOfLength, Pump, Search, Solution, Witness};
pub use automaton::{Automaton, ModelError};
pub use blackbox::{Weigher, Weight, WordBatch, weigher};
pub use check::Answer;
pub use error::Error;
pub use format::ReadError;
pub use num_rational::BigRational;
#[cfg(all(feature = "cli", fuzzing))]
#[doc(hidden)]
pub use program::fuzz_targets;
#[cfg(feature = "cli")]
pub use program::run;
pub use setting::{RequestError, Setting};
pub use solver::Method;
