//! Draws the paper's figure as SVG: the histograms of the weights that random search and the GA observed, overlaid.

use plotters::prelude::*;

use super::results::{Distribution, Results};
use crate::text::printable;

/// The number of bars in each histogram.
const BINS: usize = 80;
/// The colours of random search and of the GA: a blue and a vermilion that colour-blind readers can tell apart.
const COLOURS: [RGBColor; 2] = [RGBColor(0x00, 0x72, 0xb2), RGBColor(0xd5, 0x5e, 0x00)];

/// Returns the percentage of the weights that falls in each bin. The bins start at `low` and are `width` wide, and
/// the last one also takes any weight beyond it.
fn bin_percentages(distribution: &Distribution, low: f64, width: f64) -> [f64; BINS] {
    let mut percentages = [0.0; BINS];
    for weight in &distribution.weights {
        percentages[(((weight - low) / width) as usize).min(BINS - 1)] +=
            100.0 / distribution.weights.len() as f64;
    }
    percentages
}

/// Returns the figure as an SVG document. It is `None` if the comparison was not run, if its weights span more than
/// an axis can show, or if drawing fails.
pub fn histograms(results: &Results) -> Option<String> {
    let comparison = results.comparison.as_ref()?;
    let sides = [("random search", &comparison.random), ("genetic algorithm", &comparison.ga)];
    let weights = sides.iter().flat_map(|(_, side)| side.weights.iter().copied().chain([side.maximum]));
    let (low, high) = weights
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), weight| (low.min(weight), high.max(weight)));
    let span = (high - low).max(1e-6 * high.abs()).max(1e-100);
    if span >= 1e100 {
        return None;
    }
    let width = span / BINS as f64;
    let heights = sides.map(|(_, side)| bin_percentages(side, low, width));
    let tallest = 1.25 * heights.as_flattened().iter().fold(1.0, |tallest: f64, height| tallest.max(*height));

    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (720, 420)).into_drawing_area();
        area.fill(&WHITE).ok()?;
        // XML forbids these two characters, and `printable` lets them through.
        let title = printable(&results.name).replace(['\u{fffe}', '\u{ffff}'], "?");
        let mut chart = ChartBuilder::on(&area);
        chart.caption(format!("{title}: observed weights, and each search's maximum"), ("sans-serif", 20));
        chart.margin(14).x_label_area_size(44).y_label_area_size(56);
        let mut chart = chart.build_cartesian_2d(low - width..low + span + 2.0 * width, 0.0..tallest).ok()?;
        chart
            .configure_mesh()
            .disable_mesh()
            .label_style(("sans-serif", 15))
            .x_desc("weight")
            .y_desc("% of distinct words")
            .draw()
            .ok()?;
        for (((name, side), heights), colour) in sides.into_iter().zip(heights).zip(COLOURS) {
            let fill = colour.mix(0.55).filled();
            let bar = |(bin, height): (usize, f64)| {
                Rectangle::new(
                    [(low + bin as f64 * width, 0.0), (low + (bin + 1) as f64 * width, height)],
                    fill,
                )
            };
            let bars = chart.draw_series(heights.into_iter().enumerate().map(bar)).ok()?;
            bars.label(name).legend(move |(x, y)| Rectangle::new([(x, y - 5), (x + 12, y + 5)], fill));
            chart
                .draw_series(LineSeries::new(
                    [(side.maximum, 0.0), (side.maximum, tallest)],
                    colour.stroke_width(2),
                ))
                .ok()?;
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font(("sans-serif", 15))
            .draw()
            .ok()?;
        area.present().ok()?;
    }
    Some(svg)
}
