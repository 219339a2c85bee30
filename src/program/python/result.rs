//! The result of a search in Python's hands. It computes fractions only when they are asked for.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use num_rational::BigRational;
use pyo3::prelude::*;

use super::error::{bad_value, raised};
use super::relay::interruptibly;
use super::request::Presentation;
use crate::budget::Halt;
use crate::problem::Weighed;
use crate::program::cli::request::keywords::in_python_terms;
use crate::program::report::{self, Document, Inputs, Notation};
use crate::solver::{Config, Outcome};

/// The result behind a `wfamax.Result`.
#[pyclass(frozen, module = "wfamax._core", name = "Result")]
pub struct SearchResult {
    outcome: Outcome,
    inputs: Inputs,
    presentation: Presentation,
}

impl SearchResult {
    /// Fails if a function has failed, or has ruled out every word.
    pub fn new(outcome: Outcome, inputs: Inputs, presentation: Presentation) -> PyResult<Self> {
        let has_words = outcome.findings.claim.ranking().best().is_some();
        let failed = outcome.problem.black_boxes().find(|black_box| {
            black_box.fault().is_some()
                || (!has_words && outcome.stop.is_some() && black_box.has_ruled_out_words())
        });
        if let Some(black_box) = failed {
            return Err(raised(black_box.why_unanswered()));
        }
        Ok(Self { outcome: Outcome { elapsed: outcome.elapsed_by_now(), ..outcome }, inputs, presentation })
    }

    /// Builds the document. Its `seconds` leave out the time for which the result has lain in Python.
    fn document_in(&self, notation: Notation) -> Document {
        let config = Config {
            wants_fractions: notation == Notation::Fractions,
            ..Config::clone(&self.outcome.config)
        };
        let outcome = Outcome { config: config.into(), made: Instant::now(), ..self.outcome.clone() };
        Document::new(&outcome, &self.inputs, &|| false)
    }

    pub fn rounded_document(&self) -> String {
        report::to_json(&self.document_in(Notation::Decimals))
    }

    /// Returns the ranked words, and then the best of each length if those were asked for.
    fn rows(&self) -> Vec<Arc<Weighed>> {
        let findings = &self.outcome.findings;
        let lengths = self.outcome.config.each_length.then(|| findings.best_of_each_length());
        findings
            .claim
            .ranking()
            .rows()
            .iter()
            .cloned()
            .chain(lengths.into_iter().flatten().map(|best| best.row))
            .collect()
    }

    /// Builds the document as the program would write it, or returns `None` if `halt` said to stop.
    fn full_document(&self, halt: Halt) -> Option<Document> {
        let notation = self.presentation.notation;
        let is_ready =
            notation == Notation::Decimals || self.rows().iter().all(|row| row.has_fractions_unless(halt));
        is_ready.then(|| self.document_in(notation))
    }
}

const UNHALTED: &str = "only an exception halts this work";

#[pymethods]
impl SearchResult {
    /// Returns as JSON the document without fractions, and the columns of its table.
    fn overview(&self, py: Python) -> PyResult<String> {
        interruptibly(py, |_| {
            let document = self.document_in(Notation::Decimals);
            report::to_json(&(&document, document.sheet().columns()))
        })
    }

    fn document(&self, py: Python) -> PyResult<String> {
        Ok(interruptibly(py, |halt| Some(report::to_json(&self.full_document(halt)?)))?.expect(UNHALTED))
    }

    /// Returns the weight of one of the `rows`.
    fn exact(&self, py: Python, row: usize) -> PyResult<BigRational> {
        let weight = self.outcome.problem.objective.reported(&self.rows()[row].weight);
        Ok(interruptibly(py, |halt| Some(weight.fraction_unless(halt)?.into_rational()))?.expect(UNHALTED))
    }

    fn notes(&self, py: Python) -> PyResult<Vec<String>> {
        let mut notes = interruptibly(py, |_| report::outcome_notes(&self.outcome, &self.inputs))?;
        if self.outcome.findings.claim.ranking().best().is_none() {
            notes.push("the function had not answered for any word yet".into());
        }
        Ok(self.presentation.notes.iter().chain(&notes).map(|note| in_python_terms(note)).collect())
    }

    /// Returns the whole text that the program would print, and the part of it that says what is proved.
    fn texts(&self, py: Python) -> PyResult<(String, String)> {
        interruptibly(py, |_| {
            let longer = self.outcome.pump_beyond_max_length();
            let conclusion = in_python_terms(&report::conclusion(&self.outcome, longer.as_ref()));
            (report::outcome_text(&self.outcome, &conclusion, &self.inputs), conclusion)
        })
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        report::misleading_name(&path).map_or(Ok(()), Err).map_err(bad_value("path"))?;
        let save = |halt: Halt| match report::is_figure(&path) {
            true => report::export_figure(&self.outcome, &path),
            false => self
                .full_document(halt)
                .map_or(Ok(()), |document| report::export(&document, &document.sheet(), &path)),
        };
        interruptibly(py, save)?.map_err(raised)
    }
}
