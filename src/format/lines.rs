//! What the line-based formats share: fields, comments, a title, numbered states.

use super::error::Fault;
use crate::automaton::Number;
use crate::limits;
use crate::text::quoted;

pub fn numbered(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    text.lines().enumerate().map(|(index, line)| (index + 1, line.trim()))
}

pub fn is_comment(line: &str) -> bool {
    line.is_empty() || line.starts_with(['#', '%']) || line.starts_with("//") || line.starts_with("```")
}

pub fn is_index(field: &str) -> bool {
    !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit())
}

/// The line of a table's title: its first, unless that starts as an arc or a final state might.
pub fn title(text: &str) -> Option<usize> {
    let (number, line) = numbered(text).find(|(_, line)| !is_comment(line))?;
    let first = line.split_whitespace().next()?;
    first.replace(',', ".").parse::<f64>().is_err().then_some(number)
}

/// The lines of a table of arcs, split into fields, without comments and without a title.
pub fn table(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> + Clone {
    let title = title(text);
    numbered(text).filter(move |(number, line)| !is_comment(line) && Some(*number) != title).map(
        |(number, line)| {
            let mut fields: Vec<_> = line.split_whitespace().collect();
            // `#` is also a label, so it starts a comment only where no label can stand.
            let is_arc = fields.get(1).is_some_and(|target| is_index(target));
            let first_free = if is_arc { 4 } else { 1 };
            if let Some(comment) =
                (first_free..fields.len()).find(|&position| fields[position].starts_with('#'))
            {
                fields.truncate(comment);
            }
            (number, fields)
        },
    )
}

/// A state or symbol number below `limit`.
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

/// One weight per state; of repeated entries the last wins.
pub fn per_state(states: usize, entries: impl IntoIterator<Item = (usize, Number)>) -> Vec<Number> {
    let mut weights = vec![Number::ZERO; states];
    entries.into_iter().for_each(|(state, weight)| weights[state] = weight);
    weights
}
