//! What the line-based formats share: comments, and numbered states.

use super::error::Fault;
use crate::limits;
use crate::number::Number;
use crate::text::quoted;

/// Returns each line, trimmed, with its number counted from 1.
pub fn numbered(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    text.lines().enumerate().map(|(index, line)| (index + 1, line.trim()))
}

/// Whether a line without leading space is empty, a comment (`#`, `%` or `//`) or a Markdown code fence.
pub fn is_comment(line: &str) -> bool {
    matches!(line.as_bytes(), [] | [b'#' | b'%', ..] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..])
}

/// Whether `field` is one or more ASCII digits and nothing else.
pub fn is_index(field: &str) -> bool {
    !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit())
}

/// Parses a number that must be below `limit`. In a message, `what` names its kind, such as "state".
pub fn index(field: &str, what: &str, limit: usize, line: usize) -> Result<usize, Fault> {
    if !is_index(field) {
        return Err(Fault::syntax(
            line,
            format!("{} is not a {what} number; write 0, 1, 2, ...", quoted(field)),
        ));
    }
    field.parse().ok().filter(|index| *index < limit).ok_or_else(|| {
        Fault::syntax(
            line,
            format!("{what} number {} is beyond the limit of {limit}; renumber from 0", quoted(field)),
        )
    })
}

pub fn state(field: &str, line: usize) -> Result<usize, Fault> {
    index(field, "state", limits::STATES, line)
}

/// Builds a vector of one weight for each state, which is 0 where `entries` has none. Of repeated entries the last
/// wins.
pub fn per_state(states: usize, entries: impl IntoIterator<Item = (usize, Number)>) -> Vec<Number> {
    let mut weights = vec![Number::ZERO; states];
    entries.into_iter().for_each(|(state, weight)| weights[state] = weight);
    weights
}
