//! The distribution of the weights, with the best marked and random search behind it.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::paint::{axes, column, frame, placeholder, put, ticks};
use crate::number::Wide;
use crate::program::report::{AxisScale, Bins, Tick, approximate};
use crate::program::tui::state::{App, HistogramSource};
use crate::program::tui::theme::{Look, Tone};
use crate::solver::Detail;
use crate::text::{compact, round_compact};

/// A bin more than this many times as tall as the second tallest is cut off at the top of a linear axis.
const OUTLIER_RATIO: f64 = 8.0;
/// When the tallest bin is cut off, the axis reaches at least this multiple of the second tallest.
const HEADROOM: f64 = 1.3;
/// A count beside the axis takes this many cells. The width is fixed, so the bins do not move as the counts grow.
const COUNT_WIDTH: usize = 5;

/// Returns the count at the top of the axis. A single outlying bin, often that of weight 0, is left to run past it so
/// that the others stay readable.
fn top_of_axis(counts: &[f64], is_logarithmic: bool) -> f64 {
    let mut sorted = counts.to_vec();
    sorted.sort_by(f64::total_cmp);
    let tallest = match sorted[..] {
        [.., second, tallest] if !is_logarithmic && second > 0.0 && tallest > OUTLIER_RATIO * second => {
            HEADROOM * second
        }
        _ => sorted.last().map_or(1.0, |tallest| tallest.max(1.0)),
    };
    AxisScale::linear(0.0, tallest).rounded().high.to_f64().round()
}

/// Returns each count as a share of the axis, from 0 to 1.
fn heights(counts: &[f64], is_logarithmic: bool) -> Vec<f64> {
    let size = |count: f64| if is_logarithmic { count.ln_1p() } else { count };
    let top = size(top_of_axis(counts, is_logarithmic));
    counts.iter().map(|&count| (size(count) / top).min(1.0)).collect()
}

fn title(detail: &Detail, state: &App) -> String {
    let what = if state.problem.against.is_some() { "Differences" } else { "Weights" };
    match (state.histogram.source, detail.observed.multiplier) {
        (HistogramSource::Population, _) => format!("{what} in the population"),
        (HistogramSource::Observed, 1) => {
            format!("{what} of {} words", compact(detail.observed.words() as f64))
        }
        (HistogramSource::Observed, _) => {
            format!("{what}, estimated ≈{}", compact(detail.observed.words() as f64))
        }
    }
}

/// Where the difference 0 lies on the axis of a distance.
#[derive(Clone, Copy, PartialEq)]
enum ZeroPlace {
    Left,
    Bin(usize),
    Right,
}

impl ZeroPlace {
    fn of(scale: AxisScale, bins: usize) -> Self {
        match scale.reach(Wide::ZERO) {
            ..0.0 => Self::Left,
            ..=1.0 => Self::Bin(scale.cell(Wide::ZERO, bins)),
            _ => Self::Right,
        }
    }

    /// Returns the colour of a bin, which says which side is higher there. The bin of 0 is neutral.
    fn tone_of(self, bin: usize) -> Tone {
        match self {
            Self::Bin(zero) if bin == zero => Tone::Faint,
            Self::Bin(zero) if bin > zero => Tone::Accent,
            Self::Left => Tone::Accent,
            _ => Tone::Other,
        }
    }
}

/// Says in the top corners which side is higher towards each end.
fn label_sides(buffer: &mut Buffer, plot: Rect, look: Look, zero: ZeroPlace) {
    let bins = usize::from(plot.width);
    let forms = [["◀ against higher", "model higher ▶"], ["◀ against", "model ▶"]];
    let Some([left, right]) = forms.into_iter().find(|labels| labels.concat().width() < bins) else { return };
    for (bin, start, text, tone) in
        [(0, 0, left, Tone::Other), (bins - 1, bins - right.width(), right, Tone::Accent)]
    {
        if zero.tone_of(bin) == tone {
            put(buffer, plot, (start, 0), text, look.style(tone));
        }
    }
}

pub fn draw(buffer: &mut Buffer, area: Rect, state: &App) {
    let (look, options) = (state.look, state.histogram);
    let shown = state
        .snapshot
        .as_ref()
        .and_then(|snapshot| Some((snapshot.detail.as_ref()?, snapshot.best()?.weight)));
    let Some((detail, best)) = shown else {
        let inside = frame(buffer, area, look, "Weights", "");
        return placeholder(buffer, inside, look, super::why_empty(state));
    };
    let sample = if options.source == HistogramSource::Observed {
        &*detail.observed
    } else {
        &*detail.population.weights
    };
    let baseline = detail.baseline.as_deref().filter(|_| options.has_baseline);
    let binning = Bins::new(&[sample].into_iter().chain(baseline).collect::<Vec<_>>(), best);
    let scale = binning.scale;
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

    let bins = usize::from(inside.width).saturating_sub(COUNT_WIDTH + 1);
    let own = binning.counts(sample, bins);
    let axis_top = top_of_axis(&own, options.is_logarithmic);
    let ends = [(0.0, "0".into()), (1.0, format!("{:>COUNT_WIDTH$}", round_compact(axis_top)))];
    let (plot, axis) = axes(buffer, inside, look, &ends.map(|(position, label)| Tick { position, label }));
    let behind = baseline.map(|baseline| heights(&binning.counts(baseline, bins), options.is_logarithmic));
    let zero = state.problem.against.is_some().then(|| ZeroPlace::of(scale, bins));
    for (bin, height) in heights(&own, options.is_logarithmic).into_iter().enumerate() {
        let rows = usize::from(plot.height);
        let random = behind.as_ref().map_or(0, |behind| (behind[bin] * rows as f64).round() as usize);
        (0..random)
            .for_each(|level| put(buffer, plot, (bin, rows - 1 - level), "░", look.style(Tone::Warning)));
        column(
            buffer,
            plot,
            bin,
            [0.0, height],
            look.style(zero.map_or(Tone::Accent, |zero| zero.tone_of(bin))),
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
    ticks(buffer, axis, look, |gaps| binning.ticks(gaps));
    zero.into_iter().for_each(|zero| label_sides(buffer, plot, look, zero));
    if let Some(ZeroPlace::Bin(bin)) = zero {
        put(buffer, axis, (bin, 0), "┼", look.style(Tone::Faint));
        let is_blank = |x: u16| buffer.cell((x, axis.y + 1)).is_some_and(|cell| cell.symbol() == " ");
        let x = axis.x + bin as u16;
        if (x.saturating_sub(1)..=x + 1).all(is_blank) {
            put(buffer, axis, (bin, 1), "0", look.style(Tone::Faint));
        }
    }
    put(buffer, axis, (scale.cell(best, bins), 0), "▲", look.strong(Tone::Good));
}
