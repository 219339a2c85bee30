//! Splits text that lists arcs and final states, one on each line, into rows of fields. AT&T text and treba's have this
//! form. What the fields mean is left to their readers.

use std::ops::Deref;

use super::error::{Fault, ReadCause};
use super::lines::{is_comment, is_index};
use crate::number::Number;

/// The number of fields that a row keeps. It is one more than any format has, so that a row with too many shows.
const MAX_FIELDS: usize = 6;
/// HFST puts this line between two automata.
const DIVIDER: &str = "--";

/// The fields of one line, without a trailing comment. It dereferences to a slice of them.
pub struct TableRow<'a> {
    /// The number of the line, counted from 1.
    pub line: usize,
    /// The first `count` entries are the fields, and an array avoids an allocation for each line.
    fields: [&'a str; MAX_FIELDS],
    count: usize,
}

impl<'a> Deref for TableRow<'a> {
    type Target = [&'a str];

    fn deref(&self) -> &[&'a str] {
        &self.fields[..self.count]
    }
}

impl<'a> TableRow<'a> {
    fn new(line: usize, given: impl Iterator<Item = &'a str>) -> Self {
        let mut row = Self { line, fields: [""; MAX_FIELDS], count: 0 };
        for field in given.take(MAX_FIELDS) {
            // `#` is also a label, so it starts a comment only where no label can stand.
            let may_be_label = (2..4).contains(&row.count) && is_index(row.fields[1]);
            if field.starts_with('#') && !may_be_label {
                break;
            }
            row.fields[row.count] = field;
            row.count += 1;
        }
        row
    }

    /// Splits `text` at single tabs. A field that is all space is kept as it is, since it may be a label, and padding
    /// at the end of the line is dropped.
    fn of_tabbed(line: usize, text: &'a str) -> Self {
        let trimmed = |field: &'a str| {
            let field = field.split_once(" #").map_or(field, |(before, _)| before);
            if field.trim().is_empty() { field } else { field.trim() }
        };
        let mut row = Self::new(line, text.split('\t').map(trimmed));
        let is_padding = |position: usize, field: &str| {
            field.is_empty() || (field.trim().is_empty() && !(2..4).contains(&position))
        };
        while row.count > 1 && is_padding(row.count - 1, row.fields[row.count - 1]) {
            row.count -= 1;
        }
        row
    }

    /// Whether the row is an arc. A final state has at most two fields: the state and its weight.
    pub fn is_arc(&self) -> bool {
        self.count > 2
    }
}

/// Whether `field` is a number, perhaps infinite or with a decimal comma.
pub fn is_numeric(field: &str) -> bool {
    let may_be = field.contains(|character: char| character.is_ascii_digit());
    field.parse::<f64>().is_ok() || (may_be && field.replace(',', ".").parse::<Number>().is_ok())
}

/// What separates the fields of a table's rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    /// Any run of white space separates two fields.
    Spaces,
    /// Only single tabs separate fields, so that a label may be empty or hold a space.
    Tabs {
        /// Whether the arcs have a second label.
        has_outputs: bool,
        /// Whether tabs at the end of a line only fill it up, as a spreadsheet's do.
        is_padded: bool,
    },
}

/// What stands before the first arc without being part of the automaton.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Heading {
    /// A first line that does not start with a number.
    Title,
    /// The name of an entry in a Kaldi archive.
    Key,
}

/// A view of text as rows of fields. It stores no rows, so it is cheap to copy, and each pass splits the lines anew.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    pub text: &'a str,
    pub separator: Separator,
    /// The line number and the kind of a first line that `rows` skips.
    pub heading: Option<(usize, Heading)>,
}

/// Whether the line `text` is spelt as the key of a Kaldi archive. Kaldi writes a space after a key, and tabs between
/// the fields of the `next` line.
fn is_written_as_key(text: &str, next: &str) -> bool {
    text.ends_with(' ') && text.split_whitespace().count() == 1 && next.contains('\t') && !next.ends_with(' ')
}

impl<'a> Table<'a> {
    /// Detects the heading and the separator of `text`.
    pub fn new(text: &'a str) -> Self {
        let mut table = Self { text, separator: Separator::Spaces, heading: None };
        table.heading = table.find_heading();
        let has_odd_label =
            || !text.is_ascii() || [" ", "\t\t", "\t\n"].iter().any(|part| text.contains(part));
        if text.contains('\t') && (has_odd_label() || text.ends_with('\t')) {
            table.separator = table.find_tabs().unwrap_or(Separator::Spaces);
        }
        table
    }

    /// Returns the numbered lines, untrimmed, without comments and the heading.
    fn lines(self) -> impl Iterator<Item = (usize, &'a str)> + Clone {
        let heading = self.heading.map(|(line, _)| line);
        (1..)
            .zip(self.text.lines())
            .filter(move |(line, text)| !is_comment(text.trim_start()) && Some(*line) != heading)
    }

    /// Returns the arcs and final states in the order of the file.
    pub fn rows(self) -> impl Iterator<Item = TableRow<'a>> {
        let rows = self.lines().map(move |(line, text)| match self.separator {
            Separator::Tabs { has_outputs, is_padded } if text.contains('\t') => {
                let mut row = TableRow::of_tabbed(line, text);
                let may_be_arc = text.matches('\t').count() >= 3 && is_index(row.fields[1]);
                if has_outputs && may_be_arc && (row.is_arc() || !is_padded) {
                    // The empty labels at the end of this arc were dropped as padding, and are restored.
                    row.count = row.count.max(4);
                } else if !has_outputs && row.count == 5 {
                    // No arc has an output label, so the empty fourth field only aligns the cost.
                    (row.fields[3], row.count) = (row.fields[4], 4);
                }
                row
            }
            _ if text.is_ascii() => TableRow::new(line, text.split_ascii_whitespace()),
            _ => TableRow::new(line, text.split_whitespace()),
        });
        rows.filter(|row| row.count > 1 || row.fields[0] != DIVIDER)
    }

    /// Decides whether the first line that is no comment is a title or a key, and so not part of the automaton.
    fn find_heading(self) -> Option<(usize, Heading)> {
        let mut lines = self.lines();
        let (line, text) = lines.next()?;
        if lines.next().is_some_and(|(_, next)| is_written_as_key(text, next)) {
            return Some((line, Heading::Key));
        }
        if !is_numeric(text.split_whitespace().next()?) {
            return Some((line, Heading::Title));
        }
        // A lone number could be a start state that is final. If no arc touches that state and it is not 0, it is taken
        // for a numeric key.
        let key = text.trim();
        let mut arcs = self.rows().filter(TableRow::is_arc).peekable();
        let is_key = !key.contains(char::is_whitespace) && key != "0" && arcs.peek().is_some();
        (is_key && arcs.all(|arc| !arc[..2].contains(&key))).then_some((line, Heading::Key))
    }

    /// Returns `Separator::Tabs` if every line makes sense when split at tabs alone, and some label needs that because
    /// it is empty or holds a space.
    fn find_tabs(self) -> Option<Separator> {
        let mut is_needed = false;
        let mut has_outputs = false;
        let mut has_both_empty = false;
        let mut is_padded = true;
        for (line, text) in self.lines().filter(|(_, text)| text.trim() != DIVIDER) {
            let row = TableRow::of_tabbed(line, text);
            let is_short = text.matches('\t').count() < 3;
            if !row.is_arc() {
                is_padded &= !is_short;
                has_both_empty |= !is_short && row.get(1).is_some_and(|target| is_index(target));
                if row.iter().any(|field| field.contains(' ')) && text.split_whitespace().count() > 2 {
                    return None;
                }
                continue;
            }
            // A field such as `a 0.5` or `a a` shows that spaces separate fields in this file too.
            let ends_in_cost = row[row.len() - 1].rsplit_once(' ').is_some_and(|(_, last)| is_numeric(last));
            let is_doubled =
                row[2].split_once(' ').is_some_and(|(left, right)| !left.is_empty() && left == right);
            let is_arc = row[..2].iter().all(|state| is_index(state)) && row.len() < MAX_FIELDS;
            if !is_arc || ends_in_cost || is_doubled || row.get(4).is_some_and(|cost| !is_numeric(cost)) {
                return None;
            }
            let output = row.get(3).filter(|output| !output.is_empty());
            has_outputs |=
                output.is_some_and(|output| row.len() == 5 || *output == row[2] || !is_numeric(output));
            let is_odd = |label: &&str| label.is_empty() || label.contains(char::is_whitespace);
            is_needed |= row[2..].iter().any(is_odd) || (row.len() == 3 && !is_short);
        }
        let is_needed = is_needed || (has_both_empty && has_outputs && !is_padded);
        is_needed.then_some(Separator::Tabs { has_outputs, is_padded })
    }

    /// Refuses a file of several automata: one with HFST's dividers, or a Kaldi archive of more than one entry.
    pub fn check_single(self) -> Result<(), Fault> {
        let several = |line: usize, remedy: &str| Fault {
            line: Some(line),
            cause: ReadCause::of(format!(
                "the file holds several automata, and the second starts here; {remedy}"
            )),
        };
        if self.heading.is_none() && !self.text.contains(DIVIDER) {
            return Ok(());
        }
        let is_archive = matches!(self.heading, Some((_, Heading::Key)));
        let mut lines = self.lines().peekable();
        let mut line_before = None;
        while let Some((line, text)) = lines.next() {
            let Some(&(next_line, next)) = lines.peek() else { break };
            let word = text.trim();
            if word == DIVIDER {
                return Err(several(next_line, "keep one, as with HFST's `hfst-head -n 1` or `hfst-split`"));
            }
            let follows_gap =
                line_before.replace(line).is_some_and(|before| line > before + 1) && next_line == line + 1;
            if self.heading.is_some() && follows_gap && !word.contains(char::is_whitespace) {
                let is_key = !is_numeric(word) || (is_archive && next.split_whitespace().count() > 2);
                if is_key {
                    return Err(several(
                        line,
                        "keep one entry of the Kaldi archive, as with `lattice-copy --include`",
                    ));
                }
            }
        }
        Ok(())
    }
}
