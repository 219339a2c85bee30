//! Keeps the file of `-o` up to date while the search runs.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::background::Worker;
use super::event::Event;
use crate::automaton::Word;
use crate::program::report::{self, Document, Inputs, SaveError};
use crate::solver::{Outcome, Phase, Row, Snapshot};

/// While the search runs, news is saved this long after the last saving at the earliest.
const SHORTEST_INTERVAL: Duration = Duration::from_secs(5);
/// Without news, the counts and the chart are still saved this often.
const LONGEST_INTERVAL: Duration = Duration::from_secs(60);

/// A saving leaves out the words whose fractions are not done after this long. Those that are done are kept for the
/// next.
const LONGEST_WRITING: Duration = Duration::from_secs(4);

/// What counts as news: other words, or more of them proved.
type Content = (Vec<Word>, usize);

/// Decides when the result is written. A worker does the weighing and the writing, so the search never waits.
pub struct Autosave {
    path: PathBuf,
    saved: Option<Content>,
    saved_at: Instant,
    /// Whether a saving has yet to answer with `Event::Saved`.
    pub is_busy: bool,
}

/// Writes the result, unless it has no word or the file holds a better one.
fn save(mut outcome: Outcome, rows: &[Row], inputs: &Inputs, path: &Path) -> Result<(), SaveError> {
    outcome.take_in(rows);
    if outcome.findings.claim.ranking().best().is_none()
        || report::holds_better_result(path, &outcome, inputs)
    {
        Ok(())
    } else if report::is_figure(path) {
        outcome.searched_best.map_or(Ok(()), |_| report::export_figure(&outcome, path))
    } else {
        let started = Instant::now();
        let document = Document::new(&outcome, inputs, &|| started.elapsed() > LONGEST_WRITING);
        report::export(&document, &document.sheet(), path)
    }
}

impl Autosave {
    /// `path` must be a regular file, or not exist yet.
    pub fn new(path: PathBuf) -> Self {
        Self { path, saved: None, saved_at: Instant::now(), is_busy: false }
    }

    /// Has `worker` save the result of `snapshot` if that is due. A search that stands still sends no further snapshot,
    /// so its news is saved at once.
    pub fn consider(&mut self, snapshot: &Snapshot, inputs: &Inputs, worker: &Worker) {
        let (waited, is_running) = (self.saved_at.elapsed(), snapshot.phase == Phase::Running);
        if self.is_busy || (is_running && waited < SHORTEST_INTERVAL) {
            return;
        }
        let rows = &snapshot.leaders()[..snapshot.config.top.min(snapshot.leaders().len())];
        let words = rows.iter().chain(&snapshot.shrunk).map(|row| row.word.clone()).collect();
        let content = Some((words, snapshot.findings.claim.verdict().proved_ranks));
        let is_due = content != self.saved || (is_running && waited >= LONGEST_INTERVAL);
        let Some(outcome) = snapshot.result_so_far().filter(|_| is_due) else { return };
        (self.saved, self.saved_at, self.is_busy) = (content, Instant::now(), true);
        let (rows, inputs, path) = (rows.to_vec(), inputs.clone(), self.path.clone());
        worker.run(move || {
            Event::Saved(save(outcome, &rows, &inputs, &path).map_err(|error| error.to_string()))
        });
    }
}
