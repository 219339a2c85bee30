//! Matrix text: headings `q0`, `final` and `delta[a]`, each followed by an array.

use std::fmt::Write;

use super::array::{self, Separators};
use super::error::{AtLine, Fault, WriteError};
use super::lines;
use super::write::Speller;
use crate::automaton::{Alphabet, Automaton, ModelError, Number, Symbol, Transition};
use crate::limits;
use crate::text::{is_unprintable, quoted};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Heading<'a> {
    Initial,
    Final,
    Matrix(&'a str),
}

struct Section<'a> {
    heading: Heading<'a>,
    line: usize,
    body: Vec<(usize, &'a str)>,
}

fn strip_keyword<'a>(text: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(keyword.len())?;
    start.eq_ignore_ascii_case(keyword).then(|| rest.trim_start())
}

/// The heading that `line` starts with, and the rest of the line.
fn heading(line: &str) -> Option<(Heading<'_>, &str)> {
    let text = line.trim_start_matches('#').trim_start();
    let (heading, rest) = if let Some(rest) = strip_keyword(text, "q0") {
        (Heading::Initial, rest)
    } else if let Some(rest) = strip_keyword(text, "final") {
        (Heading::Final, rest)
    } else {
        // Brackets are symbols too, so the name ends at the first `]` that nothing of a name follows.
        let inside = strip_keyword(text, "delta")?.strip_prefix('[')?;
        let ends_name = |end: usize| {
            inside[end + 1..].chars().next().is_none_or(|next| next.is_whitespace() || ":=[".contains(next))
        };
        let end = inside.match_indices(']').map(|(end, _)| end).find(|&end| end > 0 && ends_name(end))?;
        (Heading::Matrix(&inside[..end]), inside[end + 1..].trim_start())
    };
    let rest = rest.trim_start_matches([':', '=']).trim_start();
    let first_word = rest.split(char::is_whitespace).next().unwrap_or_default();
    let is_prose = first_word.starts_with(char::is_alphabetic) && !first_word.contains('(');
    match heading {
        Heading::Matrix(_) if is_prose => Some((heading, "")),
        _ => (!is_prose).then_some((heading, rest)),
    }
}

pub fn is_heading(line: &str) -> bool {
    heading(line).is_some()
}

fn sections(text: &str) -> Result<Vec<Section<'_>>, Fault> {
    let mut sections: Vec<Section> = Vec::new();
    let mut seen = ahash::HashSet::default();
    for (line, content) in lines::numbered(text) {
        if let Some((heading, rest)) = heading(content) {
            if !seen.insert(heading) {
                return match heading {
                    Heading::Matrix(name) => Err(ModelError::RepeatedSymbol(quoted(name))).at_line(line),
                    _ => Err(Fault::syntax(line, "this heading is repeated; keep one automaton in a file")),
                };
            }
            sections.push(Section { heading, line, body: vec![(line, rest)] });
        } else if lines::is_comment(content) {
            if strip_keyword(content.trim_start_matches('#').trim_start(), "delta[").is_some() {
                return Err(Fault::syntax(
                    line,
                    "this heading is incomplete or truncated; write `delta[symbol]`",
                ));
            }
        } else if let Some(section) = sections.last_mut() {
            section.body.push((line, content));
        } else if content.starts_with('[') && content.contains(|character: char| character.is_ascii_digit()) {
            return Err(Fault::syntax(
                line,
                "this array has no heading; put `# q0`, `# final` or `# delta[a]` above it",
            ));
        }
    }
    Ok(sections)
}

fn vector(
    sections: &[Section],
    heading: Heading,
    states: Option<usize>,
    separators: &mut Separators,
) -> Result<Vec<Number>, Fault> {
    let name = if heading == Heading::Initial { "q0" } else { "final" };
    let Some(section) = sections.iter().find(|section| section.heading == heading) else {
        let line = sections.last().map_or(1, |section| section.line);
        return Err(Fault::syntax(
            line,
            format!("the heading `# {name}` is missing; add it, with one weight per state"),
        ));
    };
    let rows = array::parse(&section.body, separators)?;
    if rows.is_empty() || (rows.len() > 1 && rows.iter().any(|(_, row)| row.len() > 1)) {
        return Err(
            separators.misshapen(section.line, &format!("`{name}` must be one row or one column of numbers"))
        );
    }
    let weights: Vec<_> = rows.into_iter().flat_map(|(_, row)| row).collect();
    match states {
        Some(states) if states != weights.len() => {
            let message =
                format!("`{name}` has {} entries but `q0` has {states}; give one per state", weights.len());
            Err(separators.misshapen(section.line, &message))
        }
        _ => Ok(weights),
    }
}

pub fn read(text: &str) -> Result<Automaton, Fault> {
    let (sections, separators) = (sections(text)?, &mut Separators::default());
    let initial = vector(&sections, Heading::Initial, None, separators)?;
    let states = initial.len();
    let finals = vector(&sections, Heading::Final, Some(states), separators)?;
    let mut names = Vec::new();
    let mut transitions = Vec::new();
    for section in &sections {
        let Heading::Matrix(name) = section.heading else { continue };
        let rows = array::parse(&section.body, separators)?;
        let wrong_size = |line, count: usize, what| {
            let message = format!(
                "the matrix of {} has {count} {what} but `q0` has {states} states; repair the ragged or \
                 truncated matrix",
                quoted(name)
            );
            Err(separators.misshapen(line, &message))
        };
        if let Some((line, row)) = rows.iter().find(|(_, row)| row.len() != states) {
            return wrong_size(*line, row.len(), "entries in this row");
        }
        if rows.len() != states {
            return wrong_size(section.line, rows.len(), "rows");
        }
        let symbol = Symbol::at(names.len());
        names.push(name.to_string());
        for (source, (_, row)) in rows.into_iter().enumerate() {
            let entries = row.into_iter().enumerate().filter(|(_, weight)| !weight.is_zero());
            transitions
                .extend(entries.map(|(target, weight)| Transition::new(source, symbol, target, weight)));
        }
        ModelError::check("transitions", transitions.len(), limits::TRANSITIONS).at_line(section.line)?;
    }
    if names.is_empty() {
        let message = "no matrix follows, so the file looks truncated; add `# delta[a]` for each symbol";
        return Err(Fault::syntax(text.lines().count(), message));
    }
    Ok(Automaton::new(Alphabet::new(names)?, initial, finals, transitions)?)
}

pub fn write(automaton: &Automaton, speller: &mut Speller) -> Result<String, WriteError> {
    ModelError::check("matrix entries", automaton.dense_entries(), limits::DENSE_ENTRIES)?;
    let mut text = format!("# q0\n{}\n", speller.list(automaton.initial(), " ")?);
    let _ = writeln!(text, "# final\n{}", speller.list(automaton.finals(), " ")?);
    for symbol in automaton.alphabet().symbols() {
        let name = automaton.alphabet().name(symbol);
        let title = format!("# delta[{name}]");
        if name.contains(is_unprintable) || heading(&title) != Some((Heading::Matrix(name), "")) {
            return Err(WriteError::Symbol { format: "matrix text", symbol: quoted(name) });
        }
        let rows = speller.rows(automaton, symbol, " ")?;
        let _ = writeln!(text, "{title}\n[{}]", rows.join("\n "));
    }
    Ok(text)
}
