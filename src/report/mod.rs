//! The result document and its exports.

mod csv;
mod document;
mod earlier;
mod save;
mod summary;

pub use document::{Document, Weighing, bound_text, higher, to_json};
pub use earlier::{EarlierError, earlier_words};
pub use save::{SaveError, check_writable, save};
pub use summary::{approximate, decimal, effort, empty_word_note, standing_text, table};

use std::path::Path;

use crate::format::Input;
use crate::problem::{Problem, ProblemError, Question};

/// The files that a problem is about.
#[derive(Clone, Debug)]
pub struct Inputs {
    pub model: Input,
    pub against: Option<Input>,
}

impl Inputs {
    pub fn all(&self) -> impl Iterator<Item = &Input> {
        [&self.model].into_iter().chain(&self.against)
    }

    pub fn ask(&self, question: Question) -> Result<Problem, ProblemError> {
        Problem::new(
            self.model.automaton.clone(),
            self.against.as_ref().map(|input| input.automaton.clone()),
            question,
        )
    }
}

/// Writes CSV if the file's extension says so, and else JSON.
pub fn export(document: &Document, path: &Path) -> Result<(), SaveError> {
    let content = match path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")) {
        true => csv::to_csv(document).map_err(|cause| SaveError { path: path.into(), cause })?,
        false => to_json(document).into_bytes(),
    };
    save(path, &content)
}
