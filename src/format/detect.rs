//! Tells the text formats apart by their first lines. The file's extension plays no part.

use super::error::{AtLine, Fault, ReadCause};
use super::options::Format;
use super::table::{Table, TableRow};
use super::{foreign, lines, matrix, pautomac};
use crate::setting::{Setting, message};

/// A format must show itself within this many lines, and one more for a title. Comments do not count.
const OPENING_LINES: usize = 20;

/// Whether `line` starts scikit-splearn's YAML, in block or flow style.
pub fn starts_yaml(line: &str) -> bool {
    let key =
        line.trim_start_matches("---").trim_start().trim_start_matches('{').trim_start().to_ascii_lowercase();
    key.starts_with("automaton:") || key.starts_with("hankel:")
}

/// Returns the numbered, non-empty lines that detection looks at. Comments are included, since a heading of matrix text
/// looks like one.
fn opening_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut content = 0;
    lines::numbered(text).filter(|(_, line)| !line.is_empty()).take_while(move |(_, line)| {
        content += usize::from(!lines::is_comment(line));
        content <= OPENING_LINES + 1
    })
}

/// Refuses, by name, the formats that are known and not read.
pub fn check_readable(text: &str) -> Result<(), Fault> {
    for (number, line) in opening_lines(text) {
        if let Some(refusal) = foreign::text_refusal(line) {
            return Err(ReadCause::of(refusal)).at_line(number);
        }
    }
    Ok(())
}

/// Returns the format that the opening lines show, or `None` if they show none, as with a table of arcs. `Format::Json`
/// stands for any JSON, since only its fields tell whether it is scikit-splearn's.
pub fn detect(text: &str) -> Option<Format> {
    opening_lines(text).find_map(|(_, line)| {
        let opens_object = line.trim_start_matches(['[', ' ']).starts_with('{');
        if opens_object && !starts_yaml(line) {
            Some(Format::Json)
        } else if starts_yaml(line) && (line.ends_with(':') || line.contains('{') || line.contains('#')) {
            Some(Format::Splearn)
        } else if matrix::is_heading(line) {
            Some(Format::Matrix)
        } else {
            pautomac::section(line).map(|_| Format::Pautomac)
        }
    })
}

/// Refuses text whose first arc does not start with two states.
pub fn check_has_arcs(table: Table) -> Result<(), Fault> {
    if table
        .rows()
        .find(TableRow::is_arc)
        .is_some_and(|arc| arc[..2].iter().all(|state| lines::is_index(state)))
    {
        return Ok(());
    }
    Err(Fault::syntax(
        lines::numbered(table.text)
            .find(|(_, line)| !lines::is_comment(line))
            .map_or(1, |(number, _)| number),
        message![
            "the format is not recognised; wfamax reads its own JSON, matrix text, scikit-splearn, PAutomaC, OpenFst \
             text, treba and .npz (see docs/formats.md), and ",
            Setting::Format,
            " names one"
        ],
    ))
}
