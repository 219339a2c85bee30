//! The best distinct words that the watched search has found.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::paint::{frame, padded, put, row};
use crate::eval::Wide;
use crate::problem::Problem;
use crate::report::approximate;
use crate::solver::Row;
use crate::text::compact;
use crate::tui::state::{Selection, State, Target};
use crate::tui::theme::Tone;

/// Cells for the border, the markers, the rank, the weight, the length and the generation.
const FIXED_WIDTH: usize = 28;
const SIDES_WIDTH: usize = 30;

/// The width at which words are shown whole, as far as that is sensible.
pub fn wanted_width(problem: &Problem) -> usize {
    let alphabet = problem.alphabet();
    let per_symbol = if alphabet.separator().is_empty() {
        1
    } else {
        1 + alphabet.names().iter().take(20).map(String::len).max().unwrap_or(1)
    };
    let word = ((problem.prefix.len() + problem.lengths.max) * per_symbol).clamp(20, 100);
    FIXED_WIDTH + word + if problem.against.is_some() { SIDES_WIDTH } else { 0 }
}

/// The cells right of the word.
fn cells(row: &Row, problem: &Problem, digits: usize) -> Vec<String> {
    let weight = approximate(problem.objective.reported_near(row.weight), digits);
    let mut cells = vec![if row.is_exact { weight } else { format!("≈{weight}") }];
    if problem.against.is_some() {
        cells.extend(
            row.sides
                .map_or(["…", "…"].map(String::from), |sides| sides.map(|side| approximate(side, 5))),
        );
        cells.push(
            match row.weight.cmp(&Wide::ZERO) {
                std::cmp::Ordering::Greater => "▲ model",
                std::cmp::Ordering::Less => "▼ against",
                std::cmp::Ordering::Equal => "neither",
            }
            .into(),
        );
    }
    let generation = |generation: u64| {
        if generation < 100_000 { generation.to_string() } else { compact(generation as f64) }
    };
    cells.extend([
        (problem.prefix.len() + row.word.len()).to_string(),
        row.origin.generation.map_or("-".into(), generation),
    ]);
    cells
}

pub fn draw(buffer: &mut Buffer, area: Rect, state: &mut State) {
    let (look, problem, count) = (state.look, state.problem.clone(), state.rows().len());
    let page = usize::from(area.height.saturating_sub(3));
    let selected = if let Selection::Row(row) = state.selection { row } else { 0 };
    let first = state
        .geometry
        .first_row
        .min(selected)
        .max((selected + 1).saturating_sub(page.max(1)))
        .min(count.saturating_sub(page));
    (state.geometry.first_row, state.geometry.page) = (first, page);
    let remark = format!("• new   {}-{} of {count}", (first + 1).min(count), count.min(first + page));
    let inside = frame(buffer, area, look, "Leaderboard", &remark);
    let Some(snapshot) = &state.snapshot else { return };

    let digits = (7 + usize::from(area.width).saturating_sub(wanted_width(&problem))).min(10);
    let rows = &snapshot.leaderboard[first..count.min(first + page)];
    let headings: &[&str] = if problem.against.is_some() {
        &["distance", "model", "against", "higher", "len", " gen"]
    } else {
        &["weight", "len", " gen"]
    };
    let mut table = vec![headings.iter().map(ToString::to_string).collect::<Vec<_>>()];
    table.extend(rows.iter().map(|row| cells(row, &problem, digits)));
    let widths: Vec<_> = (0..headings.len())
        .map(|column| table.iter().map(|cells| cells[column].chars().count()).max().unwrap_or(0))
        .collect();
    let rank_width = count.to_string().len().max(3);
    let word_width = usize::from(inside.width)
        .saturating_sub(rank_width + 3 + widths.iter().sum::<usize>() + widths.len());
    let line = |marker: &str, rank: &str, fresh: &str, word: &str, cells: &[String]| {
        let cells: String =
            cells.iter().zip(&widths).map(|(cell, width)| format!(" {cell:>width$}")).collect();
        format!("{marker}{rank:>rank_width$}{fresh}{}{cells} ", padded(word, word_width))
    };

    put(buffer, inside, (0, 0), &line(" ", "#", " ", "word", &table[0]), look.style(Tone::Faint));
    for (offset, (entry, cells)) in rows.iter().zip(&table[1..]).enumerate() {
        let selection = Selection::Row(first + offset);
        let is_fresh = entry.origin.generation.is_some_and(|generation| generation >= snapshot.fresh_from);
        let (marker, style) = match (selection == state.selection, is_fresh) {
            (true, _) => ("▶", look.selected()),
            (_, true) => (" ", look.style(Tone::Good)),
            _ => (" ", Style::new()),
        };
        let word = problem.alphabet().show(&problem.with_prefix(&entry.word));
        let text =
            line(marker, &(first + offset + 1).to_string(), if is_fresh { "•" } else { " " }, &word, cells);
        put(buffer, inside, (0, offset + 1), &text, style);
        state.geometry.targets.push((row(inside, offset + 1), Target::Word(selection)));
    }
}
