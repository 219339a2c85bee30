//! The best and the mean weight over the generations, under the best known weight and the bound.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::symbols::Marker;
use ratatui::widgets::Widget;
use ratatui::widgets::canvas::{Canvas, Context, Line};

use super::paint::{axes, cell_at, frame, placeholder, put, row_at, ticks, weight_ticks};
use crate::program::report::{AxisScale, Course, Stretch, approximate};
use crate::program::tui::state::App;
use crate::program::tui::theme::{Look, Tone};

/// The chart spans at least this many generations, so that the first ones draw a line that grows.
const LEAST_SPAN: u64 = 20;
/// A Braille character is this many dots wide, which sets the resolution of the curves.
const DOTS_PER_CELL: usize = 2;
/// The label of a curve, "best" or "mean", takes this many cells.
const NAME_WIDTH: usize = 4;

pub fn draw(buffer: &mut Buffer, area: Rect, state: &App) {
    let look = state.look;
    let shown =
        state.snapshot.as_ref().and_then(|snapshot| Some((snapshot, &snapshot.detail.as_ref()?.history)));
    let Some((snapshot, history)) = shown.filter(|(_, history)| !history.points.is_empty()) else {
        let inside = frame(buffer, area, look, "Progress", "");
        return placeholder(buffer, inside, look, super::why_empty(state));
    };
    let course = Course::new(history, &snapshot.findings.claim, &snapshot.problem);
    let legend = [
        (!history.marks.is_empty()).then_some("┊ change"),
        course.scale.is_logarithmic().then_some("log axis"),
    ];
    let inside = frame(
        buffer,
        area,
        look,
        "Progress by generation",
        &legend.into_iter().flatten().collect::<Vec<_>>().join("  "),
    );
    let (plot, axis) = axes(buffer, inside, look, &weight_ticks(course.scale, inside));
    if plot.is_empty() {
        return;
    }

    let span = snapshot.generation.max(LEAST_SPAN) as f64;
    let (columns, rows) = (usize::from(plot.width), usize::from(plot.height));
    let row_of = |position: f64| row_at(position, rows);
    ticks(buffer, axis, look, |gaps| AxisScale::linear(0.0, span).count_ticks(gaps));
    let levels = [(&course.bound, Tone::Warning), (&course.known, Tone::Other)];
    let levels = levels.into_iter().filter_map(|(level, tone)| Some((level.as_ref()?, tone)));
    let levels: Vec<_> =
        levels.map(|(level, tone)| (row_of(course.scale.position(level.weight)), level, tone)).collect();
    for &(row, _, tone) in &levels {
        put(buffer, plot, (0, row), &"╌".repeat(columns), look.style(tone));
    }
    for generation in history.marks.iter().map(|mark| mark.generation) {
        let column = cell_at(generation as f64 / span, columns);
        (0..rows).for_each(|row| put(buffer, plot, (column, row), "┊", look.style(Tone::Faint)));
        put(buffer, axis, (column, 0), "┴", look.style(Tone::Faint));
    }
    let stretches = course.curves(history, span, DOTS_PER_CELL * columns);
    draw_curves(buffer, plot, look, &stretches, span);

    // Each line is labelled, so that none is told by its colour alone. If the bound and the known weight share a row,
    // only the known weight is labelled.
    for (row, level, tone) in &levels {
        let is_hidden = levels.last().is_some_and(|top| top.0 == *row && top.1.name != level.name);
        if !is_hidden {
            put(
                buffer,
                plot,
                (0, *row),
                &format!("{} {} ", level.name, approximate(level.weight, 4)),
                look.style(*tone),
            );
        }
    }
    let last = &stretches[stretches.len() - 1];
    let best_row = row_of(last.best);
    let beside = if best_row + 1 < rows { best_row + 1 } else { best_row.saturating_sub(1) };
    let mean_row = Some(row_of(last.mean)).filter(|row| *row != best_row).unwrap_or(beside);
    let level_name = levels
        .iter()
        .rfind(|level| level.0 == best_row)
        .map(|(_, level, _)| level.name.len() + approximate(level.weight, 4).len() + 2);
    let end = (cell_at(last.generation / span, columns) + 1).min(columns.saturating_sub(NAME_WIDTH));
    put(buffer, plot, (end, mean_row), "mean", look.style(Tone::Accent));
    put(buffer, plot, (end.max(level_name.unwrap_or(0)), best_row), "best", look.strong(Tone::Good));
}

/// Draws the mean and the best weight in Braille dots, on an axis from generation 0 to `span`.
fn draw_curves(buffer: &mut Buffer, plot: Rect, look: Look, stretches: &[Stretch], span: f64) {
    // `row_at` puts the ends of the axis in the middle of their rows, so the canvas reaches half a row beyond them.
    let half_row = 0.5 / f64::from(plot.height.max(2) - 1);
    let canvas =
        Canvas::default().marker(Marker::Braille).x_bounds([0.0, span]).y_bounds([-half_row, 1.0 + half_row]);
    let paint = |context: &mut Context| {
        let mut curve = |height: fn(&Stretch) -> f64, tone: Tone| {
            let colour = look.colour(tone);
            for [from, to] in stretches.array_windows() {
                context.draw(&Line::new(from.generation, height(from), to.generation, height(to), colour));
            }
        };
        curve(|stretch| stretch.mean, Tone::Accent);
        curve(|stretch| stretch.best, Tone::Good);
    };
    canvas.paint(paint).render(plot, buffer);
}
