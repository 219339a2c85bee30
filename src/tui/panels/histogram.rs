//! The distribution of the weights, with the best marked and random search behind it.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::paint::{axes, column, frame, placeholder, put, ticks};
use super::scale::Scale;
use crate::eval::Wide;
use crate::report::approximate;
use crate::solver::{Detail, Sample};
use crate::text::compact;
use crate::tui::state::{Counted, State};
use crate::tui::theme::Tone;

const QUANTILES: usize = 200;

/// An axis for the samples. A far outlier is left off it, and counted in the bin at that end.
fn scale(samples: &[&Sample], best: Wide) -> (Scale, [bool; 2]) {
    let quantiles = |sample: &&Sample| {
        let last = sample.weights.len().checked_sub(1);
        (0..=QUANTILES)
            .filter_map(|step| Some(sample.weights[last? * step / QUANTILES].unpack()))
            .collect::<Vec<_>>()
    };
    let mut values: Vec<Wide> = samples.iter().flat_map(quantiles).collect();
    values.sort();
    let whole = Scale::spanning(&values).including(best);
    let (Some(&low), Some(&high)) = (values.get(2), values.iter().nth_back(2)) else {
        return (whole, [false; 2]);
    };
    if whole.is_logarithmic() || low == high {
        return (whole, [false; 2]);
    }
    // The tail that holds the best word is the interesting one, and gets more room.
    let leeway =
        [best < low, best > high].map(|holds_best| (high - low) * if holds_best { 2.0 } else { 0.3 });
    let cut = [whole.low < low - leeway[0], whole.high > high + leeway[1]];
    let mut scale = whole;
    scale.low = if cut[0] { low - (high - low) * 0.1 } else { whole.low };
    scale.high = if cut[1] { high + (high - low) * 0.1 } else { whole.high };
    (scale, cut)
}

fn counts(sample: &Sample, scale: Scale, bins: usize) -> Vec<f64> {
    let below = |bin: usize| sample.weights.partition_point(|weight| scale.cell(weight.unpack(), bins) < bin);
    let edges: Vec<_> = (0..=bins).map(below).collect();
    edges.windows(2).map(|edge| (edge[1].saturating_sub(edge[0]) as u64 * sample.multiplier) as f64).collect()
}

/// The count at the top of the axis. One bin that dwarfs the rest, as 0 often does, runs past it.
fn top(counts: &[f64], is_logarithmic: bool) -> f64 {
    let mut sorted = counts.to_vec();
    sorted.sort_by(f64::total_cmp);
    match sorted[..] {
        [.., second, tallest] if !is_logarithmic && second > 0.0 && tallest > 8.0 * second => {
            (1.5 * second).ceil()
        }
        _ => sorted.last().map_or(1.0, |tallest| tallest.max(1.0)),
    }
}

/// Each count as a share of the axis.
fn heights(counts: &[f64], is_logarithmic: bool) -> Vec<f64> {
    let size = |count: f64| if is_logarithmic { count.ln_1p() } else { count };
    let top = size(top(counts, is_logarithmic));
    counts.iter().map(|&count| (size(count) / top).min(1.0)).collect()
}

fn title(detail: &Detail, state: &State) -> String {
    let what = if state.problem.against.is_some() { "Differences" } else { "Weights" };
    match (state.histogram.counted, detail.observed.multiplier) {
        (Counted::Population, _) => format!("{what} in the population"),
        (Counted::Observed, 1) => format!("{what} of {} words", compact(detail.observed.words() as f64)),
        (Counted::Observed, _) => format!("{what}, estimated ≈{}", compact(detail.observed.words() as f64)),
    }
}

pub fn draw(buffer: &mut Buffer, area: Rect, state: &State) {
    let (look, options) = (state.look, state.histogram);
    let shown = state
        .snapshot
        .as_ref()
        .and_then(|snapshot| Some((snapshot.detail.as_ref()?, snapshot.leaderboard.first()?.weight)));
    let Some((detail, best)) = shown else {
        let inside = frame(buffer, area, look, "Weights", "");
        return placeholder(buffer, inside, look, super::why_empty(state));
    };
    let sample =
        if options.counted == Counted::Observed { &*detail.observed } else { &*detail.population.weights };
    let baseline = detail.baseline.as_deref().filter(|_| options.has_baseline);
    let (scale, cut) = scale(&[sample].into_iter().chain(baseline).collect::<Vec<_>>(), best);
    let legend = [
        baseline.map(|_| "░ random".into()),
        options.is_logarithmic.then(|| "log counts".into()),
        scale.is_logarithmic().then(|| "log axis".into()),
        Some(format!("▲ best {}", approximate(best, 5))),
    ];
    let mut legend: Vec<String> = legend.into_iter().flatten().collect();
    if legend.join("  ").chars().count() + 4 > area.width.into() {
        legend.last_mut().into_iter().for_each(|last| *last = "▲ best".into());
    }
    let inside = frame(buffer, area, look, &title(detail, state), &legend.join("  "));

    // The labels have one width, so the bins do not jump as the counts grow.
    let bins = usize::from(inside.width.saturating_sub(6));
    let own = counts(sample, scale, bins);
    let axis_top = top(&own, options.is_logarithmic);
    let (plot, axis) = axes(buffer, inside, look, &[format!("{:>5}", compact(axis_top)), "0".into()]);
    let behind = baseline.map(|baseline| heights(&counts(baseline, scale, bins), options.is_logarithmic));
    let zero = state.problem.against.is_some().then(|| scale.reach(Wide::ZERO) * bins as f64);
    for (bin, height) in heights(&own, options.is_logarithmic).into_iter().enumerate() {
        let rows = usize::from(plot.height);
        let random = behind.as_ref().map_or(0, |behind| (behind[bin] * rows as f64).round() as usize);
        (0..random)
            .for_each(|level| put(buffer, plot, (bin, rows - 1 - level), "░", look.style(Tone::Warning)));
        column(
            buffer,
            plot,
            bin,
            height,
            look.style(if zero.is_some_and(|zero| (bin as f64 + 0.5) < zero) {
                Tone::Other
            } else {
                Tone::Accent
            }),
        );
        // Where the two overlap, the top of the random bar is drawn over the other.
        if random > 0 {
            let shade = if height * rows as f64 > random as f64 - 0.5 { "▒" } else { "░" };
            put(buffer, plot, (bin, rows - random), shade, look.style(Tone::Warning));
        }
    }
    if let Some((bin, count)) = own.iter().enumerate().find(|(_, count)| **count > axis_top) {
        let label = format!("↑{}", compact(*count));
        let start = if 2 * bin < bins { bin + 1 } else { bin.saturating_sub(label.chars().count()) };
        put(buffer, plot, (start, usize::from(zero.is_some())), &label, look.style(Tone::Faint));
    }
    if let Some(zero) = zero {
        let sides = [
            (zero > 0.0, 0, "◀ against higher", Tone::Other),
            (zero < bins as f64, bins.saturating_sub(14), "model higher ▶", Tone::Accent),
        ];
        sides
            .into_iter()
            .filter(|side| side.0)
            .for_each(|(_, start, text, tone)| put(buffer, plot, (start, 0), text, look.style(tone)));
        put(buffer, axis, (if zero < 0.0 { bins } else { zero as usize }, 0), "┴", look.style(Tone::Faint));
    }
    put(buffer, axis, (scale.cell(best, bins), 0), "▲", look.strong(Tone::Good));
    ticks(buffer, axis, look, |position| match (position, cut) {
        (0.0, [true, _]) => format!("≤{}", scale.label(position)),
        (1.0, [_, true]) => format!("≥{}", scale.label(position)),
        _ => scale.label(position),
    });
}
