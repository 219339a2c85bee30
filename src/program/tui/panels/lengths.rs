//! The best weight found for each length, which shows whether a larger maximum length would matter.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::paint::{axes, column, frame, placeholder, put, weight_ticks};
use crate::check::{LengthBest, Status};
use crate::number::Wide;
use crate::program::report::{AxisScale, approximate, round_count};
use crate::program::tui::state::App;
use crate::program::tui::theme::Tone;

/// A bar and the gap beside it take at most this many cells.
const WIDEST_BAR: usize = 8;

pub fn draw(buffer: &mut Buffer, area: Rect, state: &App) {
    let (look, problem) = (state.look, &state.problem);
    let inside = frame(
        buffer,
        area,
        look,
        &format!("Best {} found for each length", problem.quantity().name()),
        "▲ best   ✓ proved   · no word of that length seen",
    );
    let Some(snapshot) = &state.snapshot else {
        return placeholder(buffer, inside, look, super::why_empty(state));
    };
    let fitness = |weight: &Wide| problem.objective.fitness((*weight).into()).key();
    let mut best = snapshot
        .detail
        .as_ref()
        .map_or_else(|| vec![None; problem.lengths.max + 1], |detail| detail.by_length.clone());
    let mut is_unproved = vec![true; best.len()];
    for LengthBest { row, status } in snapshot.findings.best_of_each_length() {
        // With no limit on the length, the prover goes further than the chart.
        let Some(known) = best.get_mut(row.word.len()) else { break };
        is_unproved[row.word.len()] = status != Status::Optimal;
        *known = known.iter().copied().chain([row.weight.near]).max_by_key(fitness);
    }
    let least = problem.lengths.min;
    let best = &best[problem.lengths.min..];
    let reported = |weight: Wide| problem.objective.reported_near(weight);
    let Some((peak, weight)) = best
        .iter()
        .enumerate()
        .rev()
        .filter_map(|(index, weight)| Some((index, (*weight)?)))
        .max_by_key(|(_, weight)| fitness(weight))
    else {
        return;
    };
    let advice =
        if peak + 1 == best.len() { "the limit: a larger k may do better" } else { "short of the limit" };
    put(
        buffer,
        inside,
        (1, 0),
        &format!("Best {} at length {}, {advice}.", approximate(reported(weight), 6), least + peak),
        Style::new(),
    );

    let scale = AxisScale::spanning(&best.iter().flatten().copied().map(reported).collect::<Vec<_>>())
        .including(Wide::ZERO)
        .rounded();
    let baseline = scale.position(Wide::ZERO);
    if scale.is_logarithmic() {
        put(buffer, inside, (0, 1), "log", look.style(Tone::Faint));
    }
    let below = Rect { y: inside.y + 2, height: inside.height.saturating_sub(2), ..inside };
    let (plot, axis) = axes(buffer, below, look, &weight_ticks(scale, below));
    let width = usize::from(plot.width).max(1);
    // If there are more lengths than columns, each bar shows the best of several consecutive lengths.
    let per_bar = best.len().div_ceil(width);
    let stride = (width / best.len().div_ceil(per_bar)).min(WIDEST_BAR);
    let thickness = stride.saturating_sub(1).max(1);
    let label_every =
        round_count(((problem.lengths.max.to_string().len() + 1).div_ceil(stride) * per_bar) as f64) as usize;
    for (bar, group) in best.chunks(per_bar).enumerate() {
        let left = bar * stride;
        let is_peak = peak / per_bar == bar;
        match group.iter().flatten().copied().max_by_key(fitness) {
            Some(weight) => (left..left + thickness).for_each(|cell| {
                column(
                    buffer,
                    plot,
                    cell,
                    [baseline, scale.position(reported(weight))],
                    look.style(if is_peak { Tone::Good } else { Tone::Accent }),
                );
            }),
            None => put(
                buffer,
                plot,
                (left, usize::from(plot.height).saturating_sub(1)),
                "·",
                look.style(Tone::Faint),
            ),
        }
        if !is_unproved[least + bar * per_bar..][..group.len()].contains(&true) {
            put(buffer, Rect { y: plot.y - 1, height: 1, ..plot }, (left, 0), "✓", look.style(Tone::Good));
        }
        if is_peak {
            put(buffer, axis, (left, 0), "▲", look.strong(Tone::Good));
        }
        let round =
            (least + bar * per_bar..).take(group.len()).find(|length| length.is_multiple_of(label_every));
        if let Some(label) =
            round.map(|length| length.to_string()).filter(|label| left + label.len() <= width)
        {
            put(buffer, axis, (left, 1), &label, look.style(Tone::Faint));
        }
    }
}
