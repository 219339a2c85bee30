//! `regex:PATTERN`, a specification that takes the place of a file.

use std::path::Path;

use crate::automaton::Alphabet;
use crate::format::{Format, Input};
use crate::problem::Pattern;
use crate::setting::RequestError;

const PREFIX: &str = "regex:";

/// Returns the pattern that `name` stands for. A file of that name comes first.
pub fn pattern_in(name: &Path) -> Option<&str> {
    name.to_str()?.strip_prefix(PREFIX).filter(|_| !name.exists())
}

/// Makes the automaton that weighs a word 1 if `pattern` matches it as a whole, and else 0. The error is a sentence.
pub fn of_pattern(pattern: &str, alphabet: &Alphabet) -> Result<Input, String> {
    let compiled = Pattern::new(Some(pattern), None, alphabet, &[])
        .map_err(|error| RequestError::from(error).message.spelled(|_, _| "the pattern".into()))?;
    let automaton = compiled.indicator(alphabet).map_err(|error| error.to_string())?;
    let mut input = Input::without_file(automaton.into(), format!("{PREFIX}{pattern}"), Format::Regex);
    if compiled.classes() == 1 && !compiled.admits_all() {
        let spaces =
            if alphabet.separator().is_empty() { "" } else { "; words have spaces between their symbols" };
        input.notes.push(format!("it matches no word of this alphabet{spaces}"));
    }
    Ok(input)
}
