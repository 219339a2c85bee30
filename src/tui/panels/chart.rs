//! The best and the mean weight over the generations, under the bound as a ceiling.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::symbols::Marker;
use ratatui::widgets::Widget;
use ratatui::widgets::canvas::{Canvas, Line};

use super::paint::{axes, frame, placeholder, put, ticks, weight_labels};
use super::scale::Scale;
use crate::eval::Wide;
use crate::problem::Aim;
use crate::report::approximate;
use crate::text::compact;
use crate::tui::state::State;
use crate::tui::theme::Tone;

/// The chart spans at least this many generations, so that the first ones draw a line that grows.
const LEAST_SPAN: u64 = 20;

pub fn draw(buffer: &mut Buffer, area: Rect, state: &State) {
    let look = state.look;
    let shown =
        state.snapshot.as_ref().and_then(|snapshot| Some((snapshot, &snapshot.detail.as_ref()?.history)));
    let Some((snapshot, history)) = shown.filter(|(_, history)| !history.points.is_empty()) else {
        let inside = frame(buffer, area, look, "Progress", "");
        return placeholder(buffer, inside, look, super::why_empty(state));
    };
    let points = &history.points;
    let mut scale =
        Scale::spanning(&points.iter().flat_map(|point| [point.best, point.mean]).collect::<Vec<_>>());
    let bound = snapshot.standing.bound(&snapshot.problem).map(|bound| Wide::of_rational(&bound));
    // A distant bound would flatten the curves, so it is only named.
    let near = bound.filter(|&bound| (-2.0..=3.0).contains(&scale.reach(bound)));
    scale = near.map_or(scale, |bound| scale.including(bound));
    let legend =
        [(!history.marks.is_empty()).then_some("┊ change"), scale.is_logarithmic().then_some("log axis")];
    let inside = frame(
        buffer,
        area,
        look,
        "Progress by generation",
        &legend.into_iter().flatten().collect::<Vec<_>>().join("  "),
    );
    let (plot, axis) = axes(buffer, inside, look, &weight_labels(scale, inside));
    if plot.is_empty() {
        return;
    }

    let span = snapshot.generation.max(LEAST_SPAN) as f64;
    // The ceiling has a row to itself, so that the best curve never hides it.
    let mut plot = plot;
    if let Some(bound) = bound.filter(|_| plot.height > 2) {
        let is_above = snapshot.problem.objective.aim != Aim::Lowest;
        let arrow = if near.is_some() {
            ""
        } else if is_above {
            "↑ "
        } else {
            "↓ "
        };
        let line = format!("bound {arrow}{} {}", approximate(bound, 4), "╌".repeat(plot.width.into()));
        plot.height -= 1;
        put(
            buffer,
            Rect { height: plot.height + 1, ..plot },
            (0, if is_above { 0 } else { plot.height.into() }),
            &line,
            look.style(Tone::Warning),
        );
        plot.y += u16::from(is_above);
    }
    let (columns, rows) = (usize::from(plot.width), usize::from(plot.height));
    let row_of = |weight: Wide| rows - 1 - scale.cell(weight, rows);
    for &generation in &history.marks {
        let column = ((generation as f64 / span * columns as f64) as usize).min(columns - 1);
        (0..rows).for_each(|row| put(buffer, plot, (column, row), "┊", look.style(Tone::Other)));
        put(buffer, axis, (column, 0), "┴", look.style(Tone::Other));
    }
    // Each column of dots gets one average: a mean that falls at every restart would fill the chart.
    let column_of = |generation: u64| (generation as f64 / span * (2 * columns) as f64) as usize;
    let thinned = points.chunk_by(|a, b| column_of(a.generation) == column_of(b.generation)).map(|group| {
        let (last, mean) =
            (group[group.len() - 1], group.iter().map(|point| scale.position(point.mean)).sum::<f64>());
        (last.generation as f64, [mean / group.len() as f64, scale.position(last.best)])
    });
    let first =
        (points[0].generation as f64, [points[0].mean, points[0].best].map(|weight| scale.position(weight)));
    let thinned: Vec<_> = [first].into_iter().chain(thinned).collect();
    let canvas = Canvas::default().marker(Marker::Braille).x_bounds([0.0, span]).y_bounds([0.0, 1.0]).paint(
        |context| {
            for (curve, tone) in [Tone::Accent, Tone::Good].into_iter().enumerate() {
                for pair in thinned.windows(2) {
                    context.draw(&Line::new(
                        pair[0].0,
                        pair[0].1[curve],
                        pair[1].0,
                        pair[1].1[curve],
                        look.colour(tone),
                    ));
                }
            }
        },
    );
    canvas.render(plot, buffer);

    // Each curve is named where it ends, so that none is told by its colour alone.
    let last = points[points.len() - 1];
    let best_row = row_of(last.best);
    let mean_row = Some(row_of(last.mean)).filter(|row| *row != best_row).unwrap_or(if best_row + 1 < rows {
        best_row + 1
    } else {
        best_row.saturating_sub(1)
    });
    let end = (column_of(last.generation) / 2 + 1).min(columns.saturating_sub(4));
    put(buffer, plot, (end, mean_row), "mean", look.style(Tone::Accent));
    put(buffer, plot, (end, best_row), "best", look.strong(Tone::Good));
    ticks(buffer, axis, look, |position| compact(position * span));
}
