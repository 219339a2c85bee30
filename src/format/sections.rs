//! Cuts matrix text into sections at its headings.
//!
//! A heading such as `# final` looks like a comment, and a comment such as `# final weights follow` starts like a
//! heading. So all lines that could be headings are collected first, and only the most convincing for each is kept.

use super::array;
use super::error::{AtLine, Fault};
use super::lines;
use crate::automaton::ModelError;
use crate::text::quoted;

/// What a section of matrix text holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SectionHeading<'a> {
    /// The initial weights, under `q0`.
    Initial,
    /// The final weights, under `final`.
    Final,
    /// The matrix of the named symbol, under `delta[name]`.
    Matrix(&'a str),
    /// A Python dictionary of all matrices, under `delta`.
    Dictionary,
}

/// A heading and the text that belongs to it.
pub struct Section<'a> {
    pub heading: SectionHeading<'a>,
    /// The number of the heading's line.
    pub line: usize,
    /// The numbered lines up to the next heading, without comment lines. The first is what follows the heading on its
    /// own line.
    pub body: Vec<(usize, &'a str)>,
}

/// Returns what follows `keyword` and any space, if `text` starts with that word in either case.
fn strip_keyword<'a>(text: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(keyword.len())?;
    start.eq_ignore_ascii_case(keyword).then(|| rest.trim_start())
}

fn unquoted(name: &str) -> &str {
    let inside = ['\'', '"'].into_iter().find_map(|quote| name.strip_prefix(quote)?.strip_suffix(quote));
    inside.filter(|inside| !inside.is_empty()).unwrap_or(name)
}

/// A line that starts like a heading. It may still be a comment, which `headings` decides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeadingLine<'a> {
    pub heading: SectionHeading<'a>,
    /// The start of the array on the same line, which may be empty. It is `None` if prose follows the heading.
    pub rest: Option<&'a str>,
    /// Whether the line starts with `#`.
    is_commented: bool,
}

/// Parses a trimmed line that starts with `q0`, `final` or `delta`, perhaps after `#`.
pub fn parse_heading(line: &str) -> Option<HeadingLine<'_>> {
    let text = line.trim_start_matches('#').trim_start();
    let (heading, rest) = if let Some(rest) = strip_keyword(text, "q0") {
        (SectionHeading::Initial, rest)
    } else if let Some(rest) = strip_keyword(text, "final") {
        (SectionHeading::Final, rest)
    } else if let Some(inside) = strip_keyword(text, "delta")?.strip_prefix('[') {
        // A symbol may itself be a bracket, so its name ends only at a `]` that is followed by the end of the line, a
        // space, `:`, `=` or `[`.
        let ends_name = |end: usize| {
            inside[end + 1..].chars().next().is_none_or(|next| next.is_whitespace() || ":=[".contains(next))
        };
        let end = inside.match_indices(']').map(|(end, _)| end).find(|&end| end > 0 && ends_name(end))?;
        (SectionHeading::Matrix(unquoted(&inside[..end])), inside[end + 1..].trim_start())
    } else {
        (SectionHeading::Dictionary, strip_keyword(text, "delta")?)
    };
    let is_commented = line.starts_with('#');
    let after = rest.trim_start_matches([':', '=']).trim_start();
    let is_assigned = after.len() < rest.len() && !is_commented;
    let is_array = array::may_start(after)
        || (is_assigned && after.split(' ').next().is_some_and(|first| first.contains('(')));
    Some(HeadingLine { heading, rest: is_array.then_some(after), is_commented })
}

/// Returns the lines that really are headings, with their numbers, in the order of the file.
fn headings(text: &str) -> Vec<(usize, HeadingLine<'_>)> {
    let mut content = lines::numbered(text).filter(|(_, line)| !line.is_empty()).peekable();
    let mut all = Vec::new();
    while let Some((line, text)) = content.next() {
        let opens_array =
            content.peek().is_some_and(|(_, next)| !lines::is_comment(next) && parse_heading(next).is_none());
        all.extend(parse_heading(text).map(|found| (line, found, opens_array)));
    }
    // If `q0` has no `#`, the file is code, and a heading with an array behind a `#` has been commented out.
    let is_code = all.iter().any(|(_, found, _)| {
        found.heading == SectionHeading::Initial && !found.is_commented && found.rest.is_some()
    });
    all.retain(|(_, found, _)| {
        !(is_code && found.is_commented && found.rest.is_some_and(|rest| !rest.is_empty()))
    });
    // Of the candidates for one heading, those of the lowest rank win. An array on the same line, or below a bare
    // heading, ranks 0; prose with an array below, 1; a bare heading without an array, 2. Prose without an array ranks
    // 3 and never wins.
    let rank = |found: &HeadingLine, opens_array: bool| match (found.rest, opens_array) {
        (Some(""), false) => 2,
        (Some(_), _) => 0,
        (None, true) => 1,
        (None, false) => 3,
    };
    let mut best_rank = ahash::HashMap::default();
    for (_, found, opens_array) in &all {
        let best_rank = best_rank.entry(found.heading).or_insert(2);
        *best_rank = rank(found, *opens_array).min(*best_rank);
    }
    let winners = all
        .into_iter()
        .filter(|(_, found, opens_array)| rank(found, *opens_array) == best_rank[&found.heading]);
    winners.map(|(line, found, _)| (line, found)).collect()
}

/// Splits text such as `'a': array(…)` into the key, which is quoted or a number, and what follows the colon.
fn dictionary_key(text: &str) -> Option<(&str, &str)> {
    let end = match text.chars().next()? {
        quote @ ('\'' | '"') => text[1..].find(quote)? + 2,
        _ => text.find(|next: char| !next.is_ascii_digit()).filter(|end| *end > 0)?,
    };
    Some((unquoted(&text[..end]), text[end..].trim_start().strip_prefix(':')?))
}

/// Splits a Python dictionary of matrices into a `Matrix` section for each key.
fn dictionary_sections<'a>(dictionary: &Section<'a>) -> Vec<Section<'a>> {
    let mut sections: Vec<Section> = Vec::new();
    let mut depth = 0;
    for &(line, text) in &dictionary.body {
        let (mut start, mut position) = (0, 0);
        while let Some(next) = text[position..].chars().next() {
            let key = (depth == 0).then(|| dictionary_key(&text[position..])).flatten();
            if key.is_some() || (depth == 0 && "{}".contains(next)) {
                sections
                    .last_mut()
                    .into_iter()
                    .for_each(|last| last.body.push((line, &text[start..position])));
                sections.extend(key.map(|(name, _)| Section {
                    heading: SectionHeading::Matrix(name),
                    line,
                    body: Vec::new(),
                }));
                position = key.map_or(position + 1, |(_, rest)| text.len() - rest.len());
                start = position;
            } else {
                depth += i64::from("[(".contains(next)) - i64::from("])".contains(next));
                position += next.len_utf8();
            }
        }
        sections.last_mut().into_iter().for_each(|last| last.body.push((line, &text[start..])));
    }
    sections
}

/// Cuts `text` into sections. In the result no heading is repeated, and none is a `Dictionary`.
pub fn sections(text: &str) -> Result<Vec<Section<'_>>, Fault> {
    let mut sections: Vec<Section> = Vec::new();
    let mut headings = headings(text).into_iter().peekable();
    for (line, content) in lines::numbered(text) {
        if let Some((_, HeadingLine { heading, rest, .. })) = headings.next_if(|(own, _)| *own == line) {
            sections.push(Section { heading, line, body: vec![(line, rest.unwrap_or_default())] });
        } else if lines::is_comment(content) {
            let is_matrix = strip_keyword(content.trim_start_matches('#').trim_start(), "delta[").is_some();
            if is_matrix && parse_heading(content).is_none() {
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
    let split = sections.into_iter().flat_map(|section| match section.heading {
        SectionHeading::Dictionary => dictionary_sections(&section),
        _ => vec![section],
    });
    let sections: Vec<_> = split.collect();
    let mut seen = ahash::HashSet::default();
    match sections.iter().find(|section| !seen.insert(section.heading)) {
        None => Ok(sections),
        Some(Section { heading: SectionHeading::Matrix(name), line, .. }) => {
            Err(ModelError::RepeatedSymbol(quoted(name))).at_line(*line)
        }
        Some(section) => Err(Fault::syntax(
            section.line,
            "this heading is repeated; keep one of the file's several automata",
        )),
    }
}
