//! The dialogs that ask for a file name, a word, a pattern, or a yes or no.

use std::path::Path;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Position, Rect};
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::inspector::facts;
use super::paint::{frame, padded, put, shortened};
use crate::format::{EXAMPLE_PREFIX, EXAMPLES};
use crate::problem::{Aim, Class, Quantity};
use crate::program::tui::field::TextField;
use crate::program::tui::state::{App, PromptKind};
use crate::program::tui::theme::{Look, Tone};
use crate::text::{counted, printable};

/// The candidates for completing a path take at most this many lines.
const MOST_CANDIDATE_ROWS: usize = 10;

fn width(area: Rect) -> u16 {
    if area.width < 100 { area.width } else { 88 }
}

/// Draws a box in the middle of `area` with room for `lines` rows, and returns its inside.
fn window(buffer: &mut Buffer, area: Rect, look: Look, (title, remark): (&str, &str), lines: usize) -> Rect {
    frame(
        buffer,
        area.centered(Constraint::Length(width(area)), Constraint::Length(lines as u16 + 2)),
        look,
        title,
        remark,
    )
}

/// Returns a line that lists the first symbols of the alphabet.
fn symbols(state: &App) -> (Tone, String) {
    let names = state.problem.alphabet().names();
    (Tone::Faint, printable(&format!("symbols  {}", names[..names.len().min(60)].join(" "))))
}

/// Returns the lines below the word being typed: its weight, or why it cannot be read or injected. Their number is
/// fixed, so that the box keeps its size during typing.
fn about_word(state: &App, text: &str) -> Vec<(Tone, String)> {
    let problem = &state.problem;
    let lengths = problem.lengths;
    let mut lines = vec![symbols(state)];
    match problem.alphabet().parse(text) {
        Err(error) => {
            lines.push((Tone::Bad, error.to_string().split(", which has").next().unwrap_or_default().into()))
        }
        Ok(word) => {
            let facts = state
                .inspection
                .iter()
                .filter(|inspection| inspection.weighed.word == word)
                .flat_map(|inspection| facts(inspection, state));
            lines.extend(facts.map(|(name, value)| (Tone::Accent, format!("{name:<9}{value}"))));
            let pattern = &problem.language.pattern;
            let is_index = |(position, symbol)| problem.symbols_at(position).any(|index| index == symbol);
            if problem.elements.is_some()
                && !(lengths.admit(word.len()) && word.iter().copied().enumerate().all(is_index))
            {
                lines.push((Tone::Warning, "this is no element of the tensor train".into()));
            } else if !pattern.accepts(pattern.after(Class(0), &word)) {
                lines.push((Tone::Warning, "the pattern rules this word out".into()));
            } else if !problem.admits(&word) {
                lines.push((
                    Tone::Warning,
                    format!(
                        "length   {}; only {} to {} can be injected",
                        word.len(),
                        lengths.min,
                        lengths.max
                    ),
                ));
            }
        }
    }
    lines.resize(3 + usize::from(problem.quantity() != Quantity::Weight), (Tone::Faint, String::new()));
    lines
}

/// Lays out `names` in columns, in at most `rows` lines of `width` cells. The last line counts any that find no room.
fn candidate_lines(names: &[String], width: usize, rows: usize) -> Vec<(Tone, String)> {
    let column = names.iter().map(|name| name.width() + 2).max().unwrap_or(1).min(width).max(1);
    let per_line = (width / column).max(1);
    let shown = if names.len() > rows * per_line { (rows - 1) * per_line } else { names.len() };
    let line = |names: &[String]| (Tone::Accent, names.iter().map(|name| padded(name, column)).collect());
    let rest = (shown < names.len()).then(|| (Tone::Faint, format!("and {} more", names.len() - shown)));
    names[..shown].chunks(per_line).map(line).chain(rest).collect()
}

/// Draws a prompt, scrolled so that the cursor is visible, and returns the cursor's position.
pub fn draw(buffer: &mut Buffer, area: Rect, state: &App, kind: PromptKind, field: &TextField) -> Position {
    let (title, remark, mut lines) = match kind {
        PromptKind::Export => (
            format!("Export the first {} of the list", counted(state.exported_rows().len(), "word")),
            "Enter save  ↑↓ more or fewer  Tab complete  Esc cancel",
            vec![(Tone::Faint, "JSON, or a table in .csv or .xlsx; .svg saves the charts.".into())],
        ),
        PromptKind::Word => (
            if state.problem.prefix.is_empty() { "Weigh a word" } else { "Weigh what follows the prefix" }
                .into(),
            "Enter inject  Tab selected word  Esc close",
            about_word(state, &field.text),
        ),
        PromptKind::Matching | PromptKind::NotMatching => (
            if kind == PromptKind::Matching {
                "Only words that match"
            } else {
                "Only words that do not match"
            }
            .into(),
            "Enter set  Ctrl-U clear  Esc cancel",
            vec![
                (Tone::Faint, "A regular expression for the whole word; empty for none.".into()),
                symbols(state),
            ],
        ),
        PromptKind::Open => {
            let lines = EXAMPLES.iter().map(|example| {
                let name = format!("{EXAMPLE_PREFIX}{}", example.name);
                (
                    if name == field.text { Tone::Accent } else { Tone::Faint },
                    format!("{name:<22}{}", example.about),
                )
            });
            (
                "Open a file or an example".into(),
                "Enter open  Tab complete  ↑↓ examples  Esc cancel",
                lines.collect(),
            )
        }
    };
    if !state.candidates.is_empty() {
        let rows = usize::from(area.height).saturating_sub(4).clamp(1, MOST_CANDIDATE_ROWS);
        lines = candidate_lines(&state.candidates, usize::from(width(area)).saturating_sub(4), rows);
    }
    let inside = window(buffer, area, state.look, (&title, remark), lines.len() + 2);
    let room = usize::from(inside.width).saturating_sub(4);
    let before = &field.text[..field.cursor];
    let starts = before.char_indices().rev().map(|(start, _)| start);
    let start = starts.take_while(|&start| before[start..].width() <= room).last().unwrap_or(field.cursor);
    put(buffer, inside, (1, 0), ">", state.look.strong(Tone::Accent));
    put(buffer, inside, (3, 0), &field.text[start..], Style::new().bold());
    for (row, (tone, line)) in lines.iter().enumerate() {
        put(buffer, inside, (1, row + 2), &shortened(line, room + 2), state.look.style(*tone));
    }
    Position::new(inside.x + 3 + before[start..].width() as u16, inside.y)
}

/// Draws the dialog that asks whether an export may replace `path`.
pub fn overwrite(buffer: &mut Buffer, area: Rect, look: Look, path: &Path) {
    let inside = window(buffer, area, look, ("Export", "y overwrite  n another name  Esc cancel"), 1);
    let name = shortened(&printable(&path.to_string_lossy()), usize::from(inside.width).saturating_sub(31));
    put(buffer, inside, (1, 0), &format!("{name} exists. Overwrite it? (y/n)"), look.strong(Tone::Warning));
}

/// Draws the dialog that asks whether to start a search in the other direction.
pub fn other_aim(buffer: &mut Buffer, area: Rect, state: &App) {
    let inside = window(buffer, area, state.look, ("New search", "y start it  n or Esc stay"), 2);
    let direction = if state.problem.question.aim == Aim::Highest { "lowest" } else { "highest" };
    let question = format!("Search for the {direction} {} instead? (y/n)", state.problem.quantity().name());
    put(buffer, inside, (1, 0), &question, state.look.strong(Tone::Warning));
    put(
        buffer,
        inside,
        (1, 1),
        "This search then waits, and u returns to it.",
        state.look.style(Tone::Faint),
    );
}
