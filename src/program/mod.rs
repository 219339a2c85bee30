//! All that only the `wfamax` program needs: its command line, its screen, its exports and its experiments. The feature
//! `cli` adds this module, and nothing outside it depends on it.

mod cli;
mod experiments;
mod flags;
#[cfg(any(test, fuzzing))]
#[path = "../../tests/fuzz/targets.rs"]
pub mod fuzz_targets;
#[cfg(feature = "python")]
mod python;
mod regex_input;
mod report;
mod signals;
mod tui;

pub use cli::run;

/// The exit status after a panic on any thread, which is Rust's for the main one.
const PANIC_STATUS: u8 = 101;
