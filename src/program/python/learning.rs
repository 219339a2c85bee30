//! Learning an automaton from a Python function.

use std::sync::{Mutex, OnceLock};

use pyo3::prelude::*;

use super::automaton::Automaton;
use super::function::Function;
use super::relay::Relay;
use super::request::Relayed;
use crate::budget::{Budget, lock};
use crate::format::{self, Fidelity, OutputFormat};
use crate::learn::Learner;
use crate::program::cli::request::keywords::{Keywords, in_python_terms};
use crate::program::cli::{Failure, learn as command};

/// Learns an automaton. `show_progress` is called often, with a line on how far that has come.
#[pyfunction]
pub fn learn(
    py: Python,
    function: Py<Function>,
    keywords: Keywords,
    show_progress: &Bound<PyAny>,
) -> PyResult<Automaton> {
    let (options, asking) = keywords.for_learning()?;
    let (name, mut relay, budget) = (function.get().name.clone(), Relay::default(), Budget::default());
    let function = Relayed::new(function, &mut relay);
    let (started, stage) = (OnceLock::new(), Mutex::new(command::FIRST_STAGE.to_string()));
    let learn = || -> Result<_, Failure> {
        options.check()?;
        let black_box = function.start(asking, &budget)?;
        let black_box = started.get_or_init(|| black_box);
        let learned = Learner::new(black_box, options, budget.clone())
            .run(|round| *lock(&stage) = command::stage(&round));
        black_box.fault().cloned().map_or(Ok(()), Err)?;
        let (automaton, fidelity) = learned?;
        let (notes, fidelity) =
            (command::notes(black_box, &fidelity), Fidelity { command: name.clone(), ..fidelity });
        let json = fidelity.insert_into_json(&format::write(&automaton, OutputFormat::Json)?.text());
        Automaton::learned(json, &format!("learned from {name}"), notes)
    };
    let tick = || {
        let line = started.get().map(|black_box| command::progress_line(black_box, &lock(&stage)));
        line.map_or(Ok(()), |line| show_progress.call1((line,)).map(drop))
    };
    let learned = relay.run_within(py, &budget, tick, learn)?;
    relay.check(py).inspect_err(|exception| {
        // Only Python 3.11 and later can add a note.
        let advice = started.get().and_then(|black_box| command::advice_on_fault(black_box));
        let _ =
            advice.map(|advice| exception.value(py).call_method1("add_note", (in_python_terms(&advice),)));
    })?;
    Ok(learned?)
}
