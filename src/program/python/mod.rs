//! The compiled part of the Python package, `wfamax._core`. The feature `python` adds it.
//!
//! The package's Python, in `assets/python/`, only turns arrays and keywords into plain values and shows results. The
//! keywords are then read as the program's flags, so both have the same options, defaults and checks.
//!
//! No thread of ours ever enters the interpreter. Work runs on threads of its own, while a `Relay` lets the calling
//! thread answer queries and notice Ctrl-C.

mod automaton;
mod error;
mod function;
mod hmm;
mod learning;
mod numbers;
mod relay;
mod request;
mod result;
mod screen;
mod search;
mod snapshot;

use std::ffi::OsString;

use pyo3::prelude::*;

use super::cli;

/// Runs the program with these arguments, of which the first is its name, and returns its exit status.
#[pyfunction]
fn run_program(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| std::panic::catch_unwind(|| cli::run_with(arguments)).unwrap_or(super::PANIC_STATUS))
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        automaton::Automaton,
        cli::request::keywords::Attendance,
        function::Function,
        learning::learn,
        result::SearchResult,
        run_program,
        screen::{has_terminal, watch},
        search::Search,
        snapshot::Snapshot,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
