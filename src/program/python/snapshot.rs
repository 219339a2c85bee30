//! What Python can read of a snapshot.

use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::number::DOUBLE_DIGITS;
use crate::program::report::figure::Figure;
use crate::program::report::{self, bound_text};
use crate::solver::{self, Phase};

/// The snapshot behind a `wfamax.Snapshot`.
#[pyclass(frozen, module = "wfamax._core")]
pub struct Snapshot(pub solver::Snapshot);

#[pymethods]
impl Snapshot {
    /// Returns the generation, the phase, the time, the verdict and the parameters, as JSON.
    fn state(&self) -> String {
        let (snapshot, verdict) = (&self.0, self.0.findings.claim.verdict());
        let phase = match snapshot.phase {
            Phase::Running => "running",
            Phase::Paused => "paused",
            Phase::Finished(_) => "finished",
        };
        let parameters = report::document::parameters(&snapshot.config.parameters).into_iter();
        let state = json!({
            "generation": snapshot.generation,
            "phase": phase,
            "seconds": snapshot.elapsed.as_secs_f64(),
            "bound": bound_text(&snapshot.findings.claim, DOUBLE_DIGITS),
            "proved_ranks": verdict.proved_ranks,
            "answer": verdict.answer,
            "parameters": Value::from_iter(parameters.map(|(flag, value)| (flag.replace('-', "_"), value))),
        });
        state.to_string()
    }

    /// Returns each leading word with its weight as a double, the same as text of any size, and its finder.
    fn leaderboard(&self) -> Vec<(String, f64, String, &'static str)> {
        let rows = self.0.leaderboard().into_iter().zip(self.0.leaders());
        let written =
            |row: &solver::Row| report::approximate(self.0.problem.objective.reported_near(row.weight), 7);
        rows.map(|(leader, row)| (leader.word, leader.weight, written(row), leader.found_by)).collect()
    }

    fn histogram(&self, bins: usize) -> Vec<(f64, f64, u64)> {
        self.0.histogram(bins).into_iter().map(|bin| (bin.low, bin.high, bin.words)).collect()
    }

    fn progress(&self) -> String {
        report::progress_line(&self.0)
    }

    /// Returns the SVG of the course and the histogram, once there is a population.
    fn figure(&self) -> Option<String> {
        let solver::Snapshot { problem, findings, detail, leaderboard, .. } = &self.0;
        let (detail, best) = (detail.as_ref()?, leaderboard.first()?.weight);
        Figure { problem, claim: &findings.claim, history: &detail.history, observed: &detail.observed, best }
            .svg()
    }
}
