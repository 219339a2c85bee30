//! Everything that presents a result: the JSON document, tables, sentences, exports and chart axes. This module also
//! reads results back, to go on from them or to merge shards.

mod advice;
mod bins;
mod course;
mod course_record;
pub(super) mod document;
pub(super) mod earlier;
pub(super) mod figure;
pub(super) mod learned;
mod merge;
mod notes;
mod numbers;
mod progress;
mod save;
mod scale;
pub(super) mod shard;
mod sheet;
mod stored_search;
mod summary;
mod table;
mod verdict;
mod witness;

pub use bins::Bins;
pub use course::{Stretch, curves};
pub use document::{Document, to_json};
pub use earlier::{EarlierError, earlier_words};
pub use learned::{LearnedError, threshold_with_disagreement};
pub use merge::{Merge, MergeError, Part};
pub use notes::{outcome_notes, pathless_note};
pub use numbers::{approximate, bound_text, decimal};
pub use progress::progress_line;
pub use save::{SaveError, check_writable, is_plain_file, is_same_file, save};
pub use scale::{AxisScale, Tick, round_count};
pub use shard::verdict_on_whole;
pub use sheet::Sheet;
pub use stored_search::{StoredInput, StoredSearch, as_argument};
pub use summary::{attempt_text, claim_text, conclusion, effort, in_ascii, outcome_text};
pub use table::table;
pub use verdict::pump_text;
pub use witness::{Notation, WordRecord, higher};

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::automaton::ModelError;
use crate::format::Input;
use crate::problem::{Lengths, Problem, Question};
use crate::setting::RequestError;
use crate::solver::Outcome;
use crate::source::Source;
use crate::text::quoted;

/// The values of the flags that say how to read files. Only `epsilon` may have several.
pub type ReadFlags = BTreeMap<String, Vec<String>>;

/// The files and commands that a problem is about.
#[derive(Clone, Debug)]
pub struct Inputs {
    pub model: Input<Source>,
    pub against: Option<Input<Source>>,
    /// The options with which the files were read, by flag.
    pub read_options: ReadFlags,
}

impl Inputs {
    /// Returns the model, and then the input that it is compared with, if there is one.
    pub fn all(&self) -> impl Iterator<Item = &Input<Source>> {
        [&self.model].into_iter().chain(&self.against)
    }

    /// Gives each side the symbols of the other, if it knows only those of its own arcs.
    pub fn share_symbols(&mut self) -> Result<(), ModelError> {
        let Some(other) = &mut self.against else { return Ok(()) };
        self.model.learn_symbols(other, false)?;
        other.learn_symbols(&self.model, false)
    }

    /// Returns the lengths to search where the user names none.
    pub fn usual_lengths(&self) -> Lengths {
        Question::usual_lengths(&self.model.source, self.against.as_ref().map(|input| &input.source))
    }

    /// Makes the problem that asks `question` about these inputs. Its matrices and tables keep to `memory` bytes.
    pub fn ask(&self, question: Question, memory: usize) -> Result<Problem, RequestError> {
        let against = self.against.as_ref().map(|input| input.source.clone());
        Problem::new(self.model.source.clone(), against, question, memory)
    }
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// Whether the file at `path` holds a better answer to the question of `outcome`.
pub fn holds_better_result(path: &Path, outcome: &Outcome, inputs: &Inputs) -> bool {
    StoredSearch::read(path).is_ok_and(|stored| stored.is_some_and(|stored| stored.beats(outcome, inputs)))
}

/// Returns the first of `name.json`, `name-2.json`, … that does not exist, given the first.
pub fn free_name(path: &Path) -> PathBuf {
    let numbered = |number: u64| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}"));
        path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
    };
    let mut names = [path.to_owned()].into_iter().chain((2..).map(numbered));
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}

/// Returns why an export must not be called `path`, if its extension promises a format that none has.
pub fn misleading_name(path: &Path) -> Option<String> {
    const OTHER_FORMATS: &str = "bmp doc docx eps gif htm html jpeg jpg md npy npz ods parquet pdf pkl png ps tex tif tiff tsv webp xls xml zip";
    let extension = OTHER_FORMATS.split(' ').find(|extension| has_extension(path, extension))?;
    Some(format!(
        "wfamax writes no .{extension}; choose .json, .csv or .xlsx for the words, or .svg for the charts"
    ))
}

/// Writes CSV or a workbook if the file's extension says so, and else JSON.
pub fn export(document: &impl serde::Serialize, sheet: &Sheet, path: &Path) -> Result<(), SaveError> {
    let content = if has_extension(path, "csv") {
        sheet::to_csv(sheet)
    } else if has_extension(path, "xlsx") {
        sheet::to_workbook(sheet).map_err(std::io::Error::other)
    } else {
        Ok(to_json(document).into_bytes())
    };
    save(path, &content.map_err(|cause| SaveError { path: path.into(), cause })?)
}

/// Whether the extension of `path` asks for the SVG figure, which `export_figure` writes.
pub fn is_figure(path: &Path) -> bool {
    has_extension(path, "svg")
}

/// Writes the SVG figure of a search. Fails if the search has had no population.
pub fn export_figure(outcome: &Outcome, path: &Path) -> Result<(), SaveError> {
    let cause =
        || std::io::Error::other("a figure shows the course of a population, and this search has had none");
    let svg = figure::Figure::of_outcome(outcome).and_then(|figure| figure.svg());
    save(path, svg.ok_or_else(|| SaveError { path: path.into(), cause: cause() })?.as_bytes())
}

/// Returns a note that recommends a workbook, if `path` is a CSV file with a cell that a spreadsheet would misread.
pub fn spreadsheet_note(sheet: &Sheet, path: &Path) -> Option<String> {
    let cell = sheet::misread_cell(sheet).filter(|_| has_extension(path, "csv"))?;
    Some(format!(
        "a spreadsheet would take {} for a number or a date; for one, export to .xlsx",
        quoted(cell)
    ))
}
