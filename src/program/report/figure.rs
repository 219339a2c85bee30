//! The progress of a search and its histogram as one SVG figure, made to fit the width of a page and to print in grey.
//!
//! Lengths are in tenths of a point, since the drawing library takes whole numbers, and are measured from the top left.
//! A function that draws returns `None` if the drawing fails.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::bins::Bins;
use super::course::{Course, curves};
use super::numbers::approximate;
use super::scale::{AxisScale, Tick};
use crate::check::Claim;
use crate::number::Wide;
use crate::problem::Problem;
use crate::solver::{History, Outcome, Sample};

/// The width and height of the figure, which come to 7 by 2.8 inches.
const SIZE: (u32, u32) = (5040, 2016);
/// These attributes replace the size in the SVG's header, which a viewer would take for pixels.
const PRINTED_SIZE: &str = r#"width="504pt" height="201.6pt""#;
/// The family and size of all text.
const FONT: (&str, f64) = ("Helvetica, Arial, sans-serif", 105.0);
/// The width of an average character, from which the room for labels is estimated.
const CHARACTER_WIDTH: i32 = 46;
/// The height at which the plotting area starts. The legend lies above it.
const TOP: i32 = 330;
/// The height of the horizontal axis.
const BOTTOM: i32 = 1720;
/// The room to the right of each chart.
const RIGHT_MARGIN: i32 = 170;
/// The length of a tick mark, which is also the unit of spacing for labels.
const TICK: i32 = 30;
/// The stroke width of the axes.
const THIN: u32 = 6;
/// The stroke width of the line for the best weight.
const THICK: u32 = 14;
/// An axis has about this many gaps between its ticks.
const GAPS: usize = 6;
/// The number of bars in the histogram.
const BINS: usize = 50;
/// A curve is reduced to about this many points.
const COLUMNS: usize = 250;

/// The colour of the best weight. Lines differ in lightness or in dashes too, so that they can be told apart in grey.
const BEST: RGBColor = RGBColor(0x00, 0x4c, 0x78);
/// The colour of the mean weight and of the histogram's bars.
const MEAN: RGBColor = RGBColor(0x56, 0xb4, 0xe9);
/// The colour of the line for the best known weight.
const KNOWN: RGBColor = RGBColor(0xd5, 0x5e, 0x00);
/// The colour of the bound and of the marks for the user's changes.
const FAINT: RGBColor = RGBColor(0x70, 0x70, 0x70);

/// The half of the figure on which one chart is drawn.
type Page<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// The style of a line, shared by the line itself and its sample in the legend.
#[derive(Clone, Copy)]
struct Pen {
    colour: RGBColor,
    width: u32,
    /// The lengths of a dash and of a gap, or `None` for a solid line.
    dashes: Option<(i32, i32)>,
}

const AXIS_PEN: Pen = Pen { colour: BLACK, width: THIN, dashes: None };
const BEST_PEN: Pen = Pen { colour: BEST, width: THICK, dashes: None };
const MEAN_PEN: Pen = Pen { colour: MEAN, width: THICK * 2 / 3, dashes: None };
const KNOWN_PEN: Pen = Pen { colour: KNOWN, width: THICK * 2 / 3, dashes: Some((50, 30)) };
const BOUND_PEN: Pen = Pen { colour: FAINT, width: THICK * 2 / 3, dashes: Some((14, 20)) };
const CHANGE_PEN: Pen = Pen { colour: FAINT, width: THIN / 2, dashes: None };

/// The text and tick marks to draw along one axis of a chart.
struct FigureAxis {
    title: String,
    ticks: Vec<Tick>,
}

/// One of the two charts, whose plotting area lies between `left` and `right` on its page. Positions within that area
/// run from 0 to 1, rightward and upward.
struct Plot<'p, 'a> {
    page: &'p Page<'a>,
    left: i32,
    right: i32,
}

impl<'p, 'a> Plot<'p, 'a> {
    /// Draws the axes, with room for their labels, and the `letter` by which a caption can refer to the chart.
    fn new(page: &'p Page<'a>, letter: &str, across: FigureAxis, up: FigureAxis) -> Option<Self> {
        let width = page.dim_in_pixel().0 as i32;
        let labels = up.ticks.iter().map(|tick| tick.label.chars().count()).max().unwrap_or(0) as i32;
        let plot =
            Self { page, left: (labels + 4) * CHARACTER_WIDTH + 2 * TICK, right: width - RIGHT_MARGIN };
        plot.stroke(vec![plot.at(0.0, 1.0), plot.at(0.0, 0.0), plot.at(1.0, 0.0)], AXIS_PEN)?;
        for Tick { position, label } in &across.ticks {
            let (x, y) = plot.at(*position, 0.0);
            plot.stroke(vec![(x, y), (x, y + TICK)], AXIS_PEN)?;
            plot.write(label, (x, y + 3 * TICK), HPos::Center)?;
        }
        for Tick { position, label } in &up.ticks {
            let (x, y) = plot.at(0.0, *position);
            plot.stroke(vec![(x, y), (x - TICK, y)], AXIS_PEN)?;
            plot.write(label, (x - 2 * TICK, y), HPos::Right)?;
        }
        plot.write(&across.title, (plot.at(0.5, 0.0).0, BOTTOM + 7 * TICK), HPos::Center)?;
        let upright = TextStyle::from(FONT.into_font().transform(FontTransform::Rotate270))
            .pos(Pos::new(HPos::Center, VPos::Center));
        page.draw_text(&up.title, &upright, (3 * CHARACTER_WIDTH / 2, plot.at(0.0, 0.5).1)).ok()?;
        plot.write(letter, (CHARACTER_WIDTH / 2, 3 * TICK), HPos::Left)?;
        Some(plot)
    }

    /// Converts a position in the plotting area to coordinates on the page.
    fn at(&self, across: f64, up: f64) -> (i32, i32) {
        let along = |from: i32, to: i32, share: f64| from + (f64::from(to - from) * share).round() as i32;
        (along(self.left, self.right, across), along(BOTTOM, TOP, up))
    }

    fn stroke(&self, points: Vec<(i32, i32)>, pen: Pen) -> Option<()> {
        let style = pen.colour.stroke_width(pen.width);
        match pen.dashes {
            Some((dash, gap)) => self.page.draw(&DashedPathElement::new(points, dash, gap, style)).ok(),
            None => self.page.draw(&PathElement::new(points, style)).ok(),
        }
    }

    fn write(&self, text: &str, place: (i32, i32), anchor: HPos) -> Option<()> {
        self.page
            .draw_text(text, &TextStyle::from(FONT.into_font()).pos(Pos::new(anchor, VPos::Center)), place)
            .ok()
    }

    /// Draws the legend in columns of two entries, above the chart, where it hides nothing.
    fn legend(&self, entries: &[(String, Pen)]) -> Option<()> {
        let mut left = self.left;
        for column in entries.chunks(2) {
            for ((name, pen), y) in column.iter().zip([3 * TICK, 7 * TICK]) {
                self.stroke(vec![(left, y), (left + 3 * CHARACTER_WIDTH, y)], *pen)?;
                self.write(name, (left + 4 * CHARACTER_WIDTH, y), HPos::Left)?;
            }
            left += (column.iter().map(|(name, _)| name.len()).max()? as i32 + 7) * CHARACTER_WIDTH;
        }
        Some(())
    }
}

fn weight_title(name: &str, scale: AxisScale) -> String {
    if scale.is_logarithmic() { format!("{name} (log scale)") } else { name.into() }
}

/// Draws chart (a): the best and mean weight by generation, the reference lines, and the user's changes.
fn draw_course(page: &Page, Figure { history, claim, problem, .. }: &Figure) -> Option<()> {
    let course = Course::new(history, claim, problem);
    let span = history.points.last()?.generation.max(1) as f64;
    let measure = problem.quantity().name();
    let across =
        FigureAxis { title: "generation".into(), ticks: AxisScale::linear(0.0, span).count_ticks(GAPS) };
    let plot = Plot::new(
        page,
        "(a)",
        across,
        FigureAxis { title: weight_title(measure, course.scale), ticks: course.scale.ticks(GAPS) },
    )?;

    let mut legend = vec![("GA's best".to_string(), BEST_PEN), ("mean".into(), MEAN_PEN)];
    for (level, pen) in [(&course.known, KNOWN_PEN), (&course.bound, BOUND_PEN)] {
        let Some(level) = level else { continue };
        let up = course.scale.position(level.weight);
        plot.stroke(vec![plot.at(0.0, up), plot.at(1.0, up)], pen)?;
        legend.push((format!("{} {}", level.name, approximate(level.weight, 4)), pen));
    }
    for across in history.marks.iter().map(|mark| (mark.generation as f64 / span).min(1.0)) {
        plot.stroke(vec![plot.at(across, 0.0), plot.at(across, 1.0)], CHANGE_PEN)?;
    }
    legend.extend((!history.marks.is_empty()).then(|| ("change".into(), CHANGE_PEN)));
    let stretches = curves(history, span, COLUMNS, |weight| course.scale.position(weight));
    let (means, bests): (Vec<_>, Vec<_>) = stretches
        .iter()
        .map(|stretch| {
            (
                plot.at(stretch.generation / span, stretch.mean),
                plot.at(stretch.generation / span, stretch.best),
            )
        })
        .unzip();
    for (points, pen) in [(means, MEAN_PEN), (bests, BEST_PEN)] {
        // A search that ends in its first generation has no line to draw.
        page.draw(&Circle::new(*points.last()?, THICK, pen.colour.filled())).ok()?;
        plot.stroke(points, pen)?;
    }
    plot.legend(&legend)
}

/// Draws chart (b): the histogram of the distinct words that were seen, with a line at the weight `best`.
fn draw_histogram(page: &Page, &Figure { observed, problem, best, .. }: &Figure) -> Option<()> {
    let bins = Bins::new(&[observed], best);
    let counts = bins.counts(observed, BINS);
    let heights = AxisScale::linear(0.0, counts.iter().copied().fold(1.0, f64::max)).rounded();
    let measure = if problem.against.is_some() { "model − specification" } else { "weight" };
    let counted = if observed.multiplier > 1 { "distinct words (estimated)" } else { "distinct words" };
    let across = FigureAxis { title: weight_title(measure, bins.scale), ticks: bins.ticks(GAPS - 1) };
    let plot = Plot::new(
        page,
        "(b)",
        across,
        FigureAxis { title: counted.into(), ticks: heights.count_ticks(GAPS) },
    )?;
    for (bin, count) in counts.into_iter().enumerate().filter(|(_, count)| *count > 0.0) {
        let (left, bottom) = plot.at(bin as f64 / BINS as f64, 0.0);
        let (right, top) = plot.at((bin + 1) as f64 / BINS as f64, heights.position(count.into()));
        let (gap, bottom) = (THIN as i32 / 2, bottom - THIN as i32 / 2);
        page.draw(&Rectangle::new([(left + gap, top.min(bottom - gap)), (right, bottom)], MEAN.filled()))
            .ok()?;
    }
    let across = bins.scale.position(best);
    plot.stroke(vec![plot.at(across, 0.0), plot.at(across, 1.0)], BEST_PEN)?;
    plot.legend(&[(format!("GA's best {}", approximate(best, 4)), BEST_PEN)])
}

/// What the figure shows of a search.
pub struct Figure<'a> {
    pub problem: &'a Problem,
    pub claim: &'a Claim,
    pub history: &'a History,
    pub observed: &'a Sample,
    /// The weight of the best word that the populations have met.
    pub best: Wide,
}

impl<'a> Figure<'a> {
    /// Returns `None` if no population has been weighed.
    pub fn of_outcome(outcome: &'a Outcome) -> Option<Self> {
        let Outcome { problem, findings, history, observed, searched_best, .. } = outcome;
        Some(Self { problem, claim: &findings.claim, history, observed, best: (*searched_best)? })
    }

    pub fn svg(&self) -> Option<String> {
        let mut svg = String::new();
        {
            let page = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
            page.fill(&WHITE).ok()?;
            let (left, right) = page.split_horizontally(SIZE.0 / 2);
            draw_course(&left, self)?;
            draw_histogram(&right, self)?;
            page.present().ok()?;
        }
        Some(svg.replacen(&format!(r#"width="{}" height="{}""#, SIZE.0, SIZE.1), PRINTED_SIZE, 1))
    }
}
