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
//! # Watch and steer
//!
//! [`Search::start`] returns at once. The search then sends snapshots, and takes instructions.
//!
//! ```
//! use wfamax::{Automaton, Method, Search};
//!
//! let rugged = Automaton::load("example:rugged")?;
//! let search = Search::new(rugged).lengths(1..=100).method(Method::Ga).pace(100).start()?;
//! for snapshot in search.snapshots() {
//!     let best = &snapshot.leaderboard()[0];
//!     println!("generation {}: {} weighs {:.4}", snapshot.generation(), best.word, best.weight);
//!     if snapshot.generation() >= 20 {
//!         break;
//!     }
//! }
//! search.set_parameter("mutation-probability", 0.5)?;
//! search.inject(["abba"])?;
//! let solution = search.stop()?;
//! assert!(solution.generations >= 20);
//! # Ok::<(), wfamax::Error>(())
//! ```
//!
//! # Search a closure
//!
//! A [`Weigher`] is a model that can only be asked. This one should weigh a word 1 unless it has `bb`, but forgets all
//! but the last twelve symbols. The search finds a word on which it strays from that specification.
//!
//! ```
//! use wfamax::{Answer, Automaton, BigRational, Search, weigher};
//!
//! let forgetful = weigher(["a", "b"], |word| {
//!     let recent = word[word.len().saturating_sub(12)..].concat();
//!     if recent.contains("bb") { 0.0 } else { 1.0 }
//! });
//! let arcs = [(0, "a", 0, 1), (0, "b", 1, 1), (1, "a", 0, 1)];
//! let specification = Automaton::from_transitions(["a", "b"], &[1, 0], arcs, &[1, 1])?;
//! let one = BigRational::from_integer(1.into());
//! let solution = Search::of_weigher(forgetful).against(specification).threshold(one).shortest().run()?;
//! assert_eq!(solution.answer, Some(Answer::Reached));
//! assert_eq!(solution.witnesses[0].symbols.len(), 13);
//! # Ok::<(), wfamax::Error>(())
//! ```
//!
//! # Where to go next
//!
//! - [`Automaton::load`] reads a file in any format that wfamax detects, and [`str::parse`] reads text. A
//!   [`Reader`] has options for both.
//! - [`Search`] has a method for each question, such as [`Search::against`] for the largest difference between two
//!   automata.
//! - [`Learning`] makes an automaton of a weigher, about which proofs are possible.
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
mod threads;

pub use api::{
    BestOfLength, Bin, Error, Leader, Learned, Learning, Pump, Reader, Search, Solution, Verdict,
    WeigherError, WeightedArc, Witness,
};
pub use automaton::{Automaton, ModelError};
pub use blackbox::{Weigher, Weight, WordBatch, weigher};
pub use check::Answer;
pub use format::ReadError;
pub use num_rational::BigRational;
#[cfg(all(feature = "cli", fuzzing))]
#[doc(hidden)]
pub use program::fuzz_targets;
#[cfg(feature = "cli")]
pub use program::run;
pub use setting::{RequestError, Setting};
pub use solver::{Method, Phase, RunningSearch, Snapshot, StopReason};
