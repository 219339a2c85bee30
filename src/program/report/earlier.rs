//! Reading the words that a search starts from: those of a result document, or of a plain list.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use super::Inputs;
use super::document::{NAME, VERSION};
use super::learned::{LearnedError, starting_words};
use crate::automaton::{ModelError, Word};
use crate::budget::Budget;
use crate::format::{AUTOMATON_FORMAT, Input, ReadError, ReadOptions, load_text};
use crate::problem::{Finder, Origin, Problem};
use crate::program::flags::with_flags;
use crate::solver::EarlierWord;
use crate::source::Source;
use crate::text::{counted, printable};

/// Why a stored result cannot be read back. A variant's first string is the name of the file.
#[derive(Debug, thiserror::Error)]
pub enum EarlierError {
    #[error("{}", with_flags(&.0.message()))]
    Read(#[from] ReadError),
    #[error(transparent)]
    Learned(#[from] LearnedError),
    #[error("{0}: not a wfamax result ({1}); that is the JSON that -o or --json writes")]
    NotAResult(String, String),
    #[error("{0}: line {1}: {2}; --from takes a result, or a text with one word on each line")]
    NoWord(String, usize, ModelError),
    #[error("{0} is empty; --from takes a result, or a text with one word on each line")]
    Empty(String),
    #[error("{0}: result version {1} is unknown, as this wfamax reads version {VERSION}; upgrade wfamax")]
    Version(String, u64),
}

/// The fields that identify a result document. They are checked first, so that a wrong file gets a clear message.
#[derive(Deserialize)]
struct ResultHeader {
    format: String,
    version: u64,
}

/// The part of a result document that `--from` needs.
#[derive(Deserialize)]
struct StoredResult {
    witnesses: Vec<StoredWitness>,
    #[serde(default)]
    inputs: Vec<StoredInput>,
}

/// A stored word, as the names of its symbols with the prefix included.
#[derive(Deserialize)]
struct StoredWitness {
    symbols: Vec<String>,
    /// The stored weight. Any JSON is accepted here, since the word is weighed again anyway.
    #[serde(default)]
    exact: serde_json::Value,
    #[serde(default)]
    decimal: serde_json::Value,
    #[serde(default)]
    found_by: serde_json::Value,
    #[serde(default)]
    generation: serde_json::Value,
}

/// The hash of one input of a stored result, which shows whether the result came from the same files.
#[derive(Deserialize)]
struct StoredInput {
    sha256: String,
}

/// Checks the format and version of a result document, and reads as much of it as `T` has fields for.
pub fn read_result<T: DeserializeOwned>(text: &str, name: &str) -> Result<T, EarlierError> {
    let invalid =
        |error: serde_json::Error| EarlierError::NotAResult(name.into(), printable(&error.to_string()));
    let header: ResultHeader = serde_json::from_str(text).map_err(invalid)?;
    if header.format != NAME {
        return Err(EarlierError::NotAResult(name.into(), format!("its format is not `{NAME}`")));
    }
    if header.version != VERSION {
        return Err(EarlierError::Version(name.into(), header.version));
    }
    serde_json::from_str(text).map_err(invalid)
}

/// Reads the words of the result at `path` that belong to `problem`, with their stored origins. Adds a warning if some
/// words do not belong, or if the result came from other files. The file may also be a list of words, or an automaton
/// that stands for the problem's command, of which `top` words are taken.
pub fn earlier_words(
    path: &Path,
    problem: &Problem,
    inputs: &Inputs,
    top: usize,
    budget: &Budget,
    warnings: &mut Vec<String>,
) -> Result<Vec<EarlierWord>, EarlierError> {
    let text = load_text(path, None, warnings)?;
    let name = printable(&path.to_string_lossy());
    if serde_json::from_str::<ResultHeader>(&text).is_ok_and(|header| header.format == AUTOMATON_FORMAT) {
        let learned = Input::from_bytes(&name, text.as_bytes().into(), &ReadOptions::default())?;
        return Ok(starting_words(&learned, problem, top, budget)?);
    }
    words_in(&text, &name, problem, inputs, warnings)
}

/// Reads the words of a result or of a list, as `earlier_words` does.
pub fn words_in(
    text: &str,
    name: &str,
    problem: &Problem,
    inputs: &Inputs,
    warnings: &mut Vec<String>,
) -> Result<Vec<EarlierWord>, EarlierError> {
    // A word may start with a brace, but no list of words is a JSON object or has the name of the result's format.
    let is_result = text.contains(NAME) || serde_json::from_str::<BTreeMap<String, IgnoredAny>>(text).is_ok();
    let mut words = match is_result {
        true => result_words(read_result(text, name)?, name, problem, inputs, warnings),
        false => listed_words(text, name, problem)?.into_iter().map(Some).collect(),
    };
    let is_foreign = |earlier: &mut Option<EarlierWord>| {
        earlier.as_ref().is_none_or(|earlier| problem.admitted(&earlier.word).is_none())
    };
    if let skipped @ 1.. = words.extract_if(.., is_foreign).count() {
        let skipped = counted(skipped, "word");
        warnings.push(format!(
            "{name}: skipped {skipped} outside this problem's alphabet, prefix, pattern, shard or lengths"
        ));
    }
    Ok(words.into_iter().flatten().collect())
}

/// Reads a word from each line that is not empty.
fn listed_words(text: &str, name: &str, problem: &Problem) -> Result<Vec<EarlierWord>, EarlierError> {
    let read = |(index, line): (usize, &str)| {
        let word = problem.alphabet().parse(line);
        Ok(EarlierWord::new(word.map_err(|error| EarlierError::NoWord(name.into(), index + 1, error))?, None))
    };
    let is_blank =
        |line: &str| line.is_empty() || (line.trim().is_empty() && problem.alphabet().find(" ").is_err());
    let words = text.lines().enumerate().filter(|(_, line)| !is_blank(line)).map(read);
    let words = words.collect::<Result<Vec<_>, EarlierError>>()?;
    if words.is_empty() { Err(EarlierError::Empty(name.into())) } else { Ok(words) }
}

/// Returns the words of a result, and `None` for each that has a symbol outside the problem's alphabet.
fn result_words(
    stored: StoredResult,
    name: &str,
    problem: &Problem,
    inputs: &Inputs,
    warnings: &mut Vec<String>,
) -> Vec<Option<EarlierWord>> {
    // A command is expected to get the words of the automaton that stood for it, so only files are compared.
    let is_other_file = |(input, stored): (&Input<Source>, &StoredInput)| {
        input.source.automaton().is_some() && input.sha256 != stored.sha256
    };
    let has_other_inputs = !stored.inputs.is_empty() && stored.inputs.len() != inputs.all().count();
    if has_other_inputs || inputs.all().zip(&stored.inputs).any(is_other_file) {
        warnings.push(format!(
            "{name} came from another automaton, or a different file of it; its words are weighed again"
        ));
    }
    let read = |witness: &StoredWitness| {
        let word = witness
            .symbols
            .iter()
            .map(|name| problem.alphabet().find(name).ok())
            .collect::<Option<Word>>()?;
        let finder = Finder::ALL.into_iter().find(|finder| witness.found_by == finder.name());
        let origin =
            Origin { finder: finder.unwrap_or(Finder::Earlier), generation: witness.generation.as_u64() };
        Some(EarlierWord {
            word,
            weight: witness.exact.as_str().or(witness.decimal.as_str()).and_then(|exact| exact.parse().ok()),
            origin,
        })
    };
    stored.witnesses.iter().map(read).collect()
}
