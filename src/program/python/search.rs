//! A running search in Python's hands.

use std::sync::Mutex;

use crossbeam_channel::{Receiver, bounded};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::error::raised;
use super::numbers::GivenWord;
use super::relay::{Duty, Relay, in_background};
use super::request::{Call, Presentation, admitted};
use super::result::SearchResult;
use super::snapshot::Snapshot;
use crate::budget::lock;
use crate::program::cli::request::Request;
use crate::program::cli::request::keywords::{Attendance, Keywords};
use crate::program::report::Inputs;
use crate::solver::{self, Config, Instruction, Mode, RunningSearch};

/// The search behind a `wfamax.Search`.
#[pyclass(frozen, module = "wfamax._core")]
pub struct Search {
    /// This is `None` once the search has been joined or closed.
    running: Mutex<Option<RunningSearch>>,
    snapshots: Receiver<solver::Snapshot>,
    relay: Relay,
    duty: Duty,
    inputs: Inputs,
    presentation: Presentation,
}

fn over() -> PyErr {
    PyValueError::new_err("the search is over")
}

impl Search {
    fn with_running<T>(&self, act: impl FnOnce(&RunningSearch) -> PyResult<T>) -> PyResult<T> {
        act(lock(&self.running).as_ref().ok_or_else(over)?)
    }

    /// Sends an instruction that makes no difference to a search that is over.
    fn tell(&self, instruction: Instruction) {
        if let Some(running) = &*lock(&self.running) {
            running.tell(instruction);
        }
    }
}

#[pymethods]
impl Search {
    /// Starts a search. If it is `Steered`, another thread must call `serve`.
    #[new]
    fn new(py: Python, call: Call, attendance: Attendance) -> PyResult<Self> {
        let (arguments, pacing) = call.keywords.for_search(attendance)?;
        let (Request { inputs, problem, config, .. }, presentation, relay) =
            call.prepare(py, arguments, Mode::Batch)?;
        let config = Config { wants_course: attendance == Attendance::Watched, ..pacing.applied_to(config) };
        let running = RunningSearch::start(problem, config).map_err(raised)?;
        Ok(Self {
            snapshots: running.snapshots.clone(),
            running: Some(running).into(),
            relay,
            duty: if attendance == Attendance::Steered { Duty::OnlyWait } else { Duty::Answer },
            inputs,
            presentation,
        })
    }

    /// Answers the search's queries until it is joined or closed.
    fn serve(&self, py: Python) {
        self.relay.serve(py);
    }

    /// Waits for the next snapshot. It is `None` once the search has ended.
    fn next_snapshot(&self, py: Python) -> PyResult<Option<Snapshot>> {
        Ok(self.relay.wait(py, self.duty, &self.snapshots, || Ok(()))?.map(Snapshot))
    }

    fn pause(&self) {
        self.tell(Instruction::Pause);
    }

    fn resume(&self) {
        self.tell(Instruction::Resume);
    }

    fn step(&self) {
        self.tell(Instruction::Step);
    }

    fn stop(&self) {
        self.tell(Instruction::Stop);
    }

    fn set(&self, keywords: Keywords) -> PyResult<()> {
        let changes = keywords.for_parameters()?;
        let change = |config: &mut Config| {
            changes
                .into_iter()
                .for_each(|(parameter, value)| config.parameters = config.parameters.with(parameter, value));
        };
        self.with_running(|running| running.send(running.controls.changing(change)).map_err(raised))
    }

    fn inject(&self, words: Vec<GivenWord>) -> PyResult<()> {
        self.with_running(|running| {
            let problem = running.controls.problem();
            let words =
                words.iter().map(|word| admitted(word, &problem, "words")).collect::<PyResult<_>>()?;
            running.send(Instruction::Inject(words)).map_err(raised)
        })
    }

    /// Returns the result so far, or `None` if the search has ended.
    fn report(&self, py: Python) -> PyResult<Option<SearchResult>> {
        let (sender, reports) = bounded(1);
        self.tell(Instruction::Report(Box::new(move |outcome| _ = sender.send(outcome))));
        let outcome = self.relay.wait(py, self.duty, &reports, || Ok(()))?;
        outcome
            .map(|outcome| SearchResult::new(outcome, self.inputs.clone(), self.presentation.clone()))
            .transpose()
    }

    /// Returns the result, or raises the function's exception. The snapshots must have ended.
    fn join(&self, py: Python) -> PyResult<SearchResult> {
        let Some(running) = lock(&self.running).take() else { return self.relay.check(py).and(Err(over())) };
        let outcome = in_background(py, || running.into_outcome());
        self.relay.close();
        self.relay.check(py)?;
        SearchResult::new(outcome?, self.inputs.clone(), self.presentation.clone())
    }

    /// Ends the search without a result, and waits for its threads.
    fn close(&self, py: Python) {
        self.relay.close();
        let running = lock(&self.running).take();
        py.detach(|| drop(running));
    }
}
