//! Matrix text: headings `q0`, `final` and `delta[a]`, each followed by an array.

use std::fmt::Write;

use super::array::{self, Separators};
use super::error::{AtLine, Fault, WriteError};
use super::sections::{Section, SectionHeading, parse_heading, sections};
use super::speller::Speller;
use crate::automaton::{Alphabet, Automaton, ModelError, Symbol, Transition};
use crate::limits;
use crate::number::Number;
use crate::text::{is_unprintable, quoted};

/// Whether `line` is enough to identify a file as matrix text. A bare `delta` is not, and neither is `q0` or `final`
/// followed by prose, as in a title.
pub fn is_heading(line: &str) -> bool {
    parse_heading(line).is_some_and(|found| {
        found.heading != SectionHeading::Dictionary
            && (found.rest.is_some() || matches!(found.heading, SectionHeading::Matrix(_)))
    })
}

/// Reads the initial or the final weights from the section under `heading`. If `states` is given, there must be that
/// many.
fn vector(
    sections: &[Section],
    heading: SectionHeading,
    states: Option<usize>,
    separators: &mut Separators,
    notes: &mut Vec<String>,
) -> Result<Vec<Number>, Fault> {
    let name = if heading == SectionHeading::Initial { "q0" } else { "final" };
    let Some(section) = sections.iter().find(|section| section.heading == heading) else {
        let line = sections.last().map_or(1, |section| section.line);
        return Err(Fault::syntax(
            line,
            format!("the heading `# {name}` is missing; add it, with one weight per state"),
        ));
    };
    let rows = array::parse(&section.body, separators, notes)?;
    if rows.is_empty() || (rows.len() > 1 && rows.iter().any(|(_, row)| row.len() > 1)) {
        return Err(separators
            .shape_fault(section.line, &format!("`{name}` must be one row or one column of numbers")));
    }
    let weights: Vec<_> = rows.into_iter().flat_map(|(_, row)| row).collect();
    match states {
        Some(states) if states != weights.len() => {
            let message =
                format!("`{name}` has {} entries but `q0` has {states}; give one per state", weights.len());
            Err(separators.shape_fault(section.line, &message))
        }
        _ => Ok(weights),
    }
}

/// Reads matrix text. `q0` sets the number of states, and the order of the matrices is that of the alphabet.
pub fn read(text: &str, notes: &mut Vec<String>) -> Result<Automaton, Fault> {
    let sections = sections(text)?;
    let separators = &mut Separators::default();
    let initial = vector(&sections, SectionHeading::Initial, None, separators, notes)?;
    let states = initial.len();
    let finals = vector(&sections, SectionHeading::Final, Some(states), separators, notes)?;
    let mut names = Vec::new();
    let mut transitions = Vec::new();
    for section in &sections {
        let SectionHeading::Matrix(name) = section.heading else { continue };
        let rows = array::parse(&section.body, separators, notes)?;
        let wrong_size = |line, count: usize, what| {
            let message = format!(
                "the matrix of {} has {count} {what} but `q0` has {states} states; repair the ragged or \
                 truncated matrix",
                quoted(name)
            );
            Err(separators.shape_fault(line, &message))
        };
        if let [(line, row)] = &rows[..]
            && states > 1
            && row.len() == states * states
        {
            let message = "this matrix is one flat list; put each row in brackets, or a semicolon after it";
            return Err(separators.shape_fault(*line, message));
        }
        if let Some((line, row)) = rows.iter().find(|(_, row)| row.len() != states) {
            return wrong_size(*line, row.len(), "entries in this row");
        }
        if rows.len() != states {
            return wrong_size(section.line, rows.len(), "rows");
        }
        let symbol = Symbol::at(names.len());
        names.push(name.to_string());
        for (source, (_, row)) in rows.into_iter().enumerate() {
            transitions.extend(Transition::of_row(source, symbol, row));
        }
        ModelError::check_limit("transitions", transitions.len(), limits::TRANSITIONS)
            .at_line(section.line)?;
    }
    if names.is_empty() {
        let message = "no matrix follows, so the file looks truncated; add `# delta[a]` for each symbol";
        return Err(Fault::syntax(text.lines().count(), message));
    }
    Ok(Automaton::new(Alphabet::new(names)?, initial, finals, transitions)?)
}

/// Writes matrix text, and refuses a symbol whose heading would not be read back as that symbol.
pub fn write(automaton: &Automaton, speller: &mut Speller) -> Result<String, WriteError> {
    ModelError::check_limit("matrix entries", automaton.dense_entries(), limits::DENSE_ENTRIES)?;
    let mut text = format!("# q0\n{}\n", speller.list(automaton.initial(), " ")?);
    let _ = writeln!(text, "# final\n{}", speller.list(automaton.finals(), " ")?);
    for symbol in automaton.alphabet().symbols() {
        let name = automaton.alphabet().name(symbol);
        // A name that has quotes of its own needs another pair.
        let titles = [format!("# delta[{name}]"), format!("# delta['{name}']")];
        let is_read_back = |title: &&String| {
            parse_heading(title)
                .is_some_and(|found| (found.heading, found.rest) == (SectionHeading::Matrix(name), Some("")))
        };
        let Some(title) = titles.iter().find(is_read_back).filter(|_| !name.contains(is_unprintable)) else {
            return Err(WriteError::Symbol { format: "matrix text", symbol: quoted(name) });
        };
        let rows = speller.rows(automaton, symbol, " ")?;
        let _ = writeln!(text, "{title}\n[{}]", rows.join("\n "));
    }
    Ok(text)
}
