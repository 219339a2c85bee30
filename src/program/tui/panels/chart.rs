//! How far the populations' best and mean weight fall short of the best known one, over the generations.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::symbols::Marker;
use ratatui::widgets::Widget;
use ratatui::widgets::canvas::{Canvas, Context, Line};
use unicode_width::UnicodeWidthStr;

use super::paint::{axes, cell_at, frame, placeholder, put, row_at, shortened, ticks};
use super::shortfall::ShortfallScale;
use super::status::{short_name, starts_text};
use crate::program::report::{AxisScale, Stretch, as_argument, curves};
use crate::program::tui::state::App;
use crate::program::tui::theme::{Look, Tone};
use crate::solver::Change;
use crate::text::printable;

/// The chart spans at least this many generations, so that the first ones draw a line that grows.
const LEAST_SPAN: u64 = 20;
/// A Braille character is this many dots wide, which sets the resolution of the curves.
const DOTS_PER_CELL: usize = 2;
/// The labels of the user's changes take at most about one row in this many.
const LABEL_ROWS_DIVISOR: u16 = 5;
/// A label is cut to no fewer cells than this, unless a later one leaves it no more room.
const SHORTEST_LABEL: usize = 4;
/// Two labels in a row are at least this many cells apart.
const LABEL_GAP: usize = 2;
const LEGEND: &str = "• record  lower line: mean";

pub fn draw(buffer: &mut Buffer, area: Rect, state: &App) {
    let look = state.look;
    let shown = state
        .snapshot
        .as_ref()
        .and_then(|snapshot| Some((snapshot, &snapshot.detail.as_ref()?.history, snapshot.best()?)));
    let Some((snapshot, history, best)) = shown.filter(|(_, history, _)| !history.points.is_empty()) else {
        let inside = frame(buffer, area, look, "Progress", "");
        return placeholder(buffer, inside, look, super::why_empty(state));
    };
    let starts = starts_text(snapshot).filter(|_| !state.layout.header_has_starts);
    let remark =
        starts.as_deref().unwrap_or(if usize::from(area.width) >= LEGEND.width() + 4 { LEGEND } else { "" });
    let inside = frame(buffer, area, look, "Shortfall by generation", remark);

    // The labels have rows of their own above the plot, so that none covers a curve.
    let label_cells: usize = history
        .marks
        .chunk_by(|a, b| a.generation == b.generation)
        .map(|changes| label(changes).width() + LABEL_GAP)
        .sum();
    let wanted_rows = label_cells.div_ceil(usize::from(inside.width).max(1));
    let label_rows = wanted_rows.min(inside.height.div_ceil(LABEL_ROWS_DIVISOR).into()) as u16;
    let below = Rect { y: inside.y + label_rows, height: inside.height - label_rows, ..inside };
    let objective = &snapshot.problem.objective;
    let rows = usize::from(below.height.saturating_sub(2));
    let scale = ShortfallScale::new(history, objective.reported_near(best.weight), objective, rows);
    let mut heights = scale.ticks(rows.saturating_sub(1));
    heights.dedup_by_key(|tick| row_at(tick.position, rows));
    let (plot, axis) = axes(buffer, below, look, &heights);
    if plot.is_empty() {
        return;
    }

    let (span, columns) = (snapshot.generation.max(LEAST_SPAN) as f64, usize::from(plot.width));
    let column_of = |generation: u64| cell_at(generation as f64 / span, columns);
    ticks(buffer, axis, look, |gaps| AxisScale::linear(0.0, span).count_ticks(gaps));
    for mark in &history.marks {
        (0..rows).for_each(|row| {
            put(buffer, plot, (column_of(mark.generation), row), "┊", look.style(Tone::Warning))
        });
    }
    let labels = Rect { height: label_rows, ..inside };
    draw_labels(buffer, labels, look, &history.marks, |generation| {
        usize::from(plot.x - labels.x) + column_of(generation)
    });
    let stretches = curves(history, span, DOTS_PER_CELL * columns, |weight| scale.height(weight));
    draw_curves(buffer, plot, look, &stretches, span);
    for record in history.records() {
        let place = (column_of(record.generation), row_at(scale.height(record.best), rows));
        put(buffer, plot, place, "•", look.strong(Tone::Good));
    }
}

/// Names the changes that share a column of the chart, of which there is at least one.
fn label(changes: &[Change]) -> String {
    let last = &changes[changes.len() - 1];
    let mut others: Vec<_> =
        changes.iter().map(|change| &change.name).filter(|name| **name != last.name).collect();
    others.sort();
    others.dedup();
    let name = short_name(&last.name);
    let text = match &last.value {
        serde_json::Value::Bool(true) | serde_json::Value::Array(_) => name.into(),
        serde_json::Value::Bool(false) | serde_json::Value::Null => format!("{name} off"),
        serde_json::Value::Number(number) => format!("{name} {}", number.as_f64().unwrap_or_default()),
        value => format!("{name} {}", as_argument(value)),
    };
    printable(&if others.is_empty() { text } else { format!("{text} +{}", others.len()) })
}

/// Writes a label above each marked column. They are placed from the latest back, each in the row that has most room
/// to the left of the later ones.
fn draw_labels(
    buffer: &mut Buffer,
    area: Rect,
    look: Look,
    marks: &[Change],
    column_of: impl Fn(u64) -> usize,
) {
    let mut free_until = vec![usize::from(area.width); area.height.into()];
    for changes in marks.chunk_by(|a, b| column_of(a.generation) == column_of(b.generation)).rev() {
        let Some((row, end)) = free_until.iter_mut().enumerate().max_by_key(|(_, end)| **end) else { return };
        let (column, text) = (column_of(changes[0].generation), label(changes));
        if *end < SHORTEST_LABEL {
            return;
        }
        let text = shortened(&text, *end);
        let start = column.saturating_sub(text.width() / 2).min(*end - text.width());
        put(buffer, area, (start, row), &text, look.style(Tone::Warning));
        *end = start.saturating_sub(LABEL_GAP);
    }
}

/// Draws the mean, and the best weight as steps, in Braille dots on an axis from generation 0 to `span`.
fn draw_curves(buffer: &mut Buffer, plot: Rect, look: Look, stretches: &[Stretch], span: f64) {
    // `row_at` puts the ends of the axis in the middle of their rows, so the canvas reaches half a row beyond them.
    let half_row = 0.5 / f64::from(plot.height.max(2) - 1);
    let canvas =
        Canvas::default().marker(Marker::Braille).x_bounds([0.0, span]).y_bounds([-half_row, 1.0 + half_row]);
    let paint = |context: &mut Context| {
        let (mean, best) = (look.colour(Tone::Faint), look.colour(Tone::Good));
        for [from, to] in stretches.array_windows() {
            context.draw(&Line::new(from.generation, from.mean, to.generation, to.mean, mean));
        }
        for [from, to] in stretches.array_windows() {
            context.draw(&Line::new(from.generation, from.best, to.generation, from.best, best));
            context.draw(&Line::new(to.generation, from.best, to.generation, to.best, best));
        }
    };
    canvas.paint(paint).render(plot, buffer);
}
