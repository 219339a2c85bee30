//! The content of a chart of a search's progress: the best and mean weight by generation, and the levels that they
//! approach. The SVG figure draws all of it, and the screen the curves.

use super::scale::AxisScale;
use crate::check::{Claim, Status};
use crate::number::Wide;
use crate::problem::Problem;
use crate::solver::{History, Point};

/// A bound more than this many heights of the chart outside it would flatten the curves, and is left off.
const FARTHEST_BOUND: f64 = 1.0;
/// The best known weight counts as ahead of the search's own best only if it is better by more than this share.
const RELATIVE_TOLERANCE: f64 = 1e-9;

/// A weight that a line across the chart marks.
pub struct ReferenceLine {
    pub name: &'static str,
    pub weight: Wide,
}

/// One point of each curve, standing for the run of generations that ends at `generation`.
pub struct Stretch {
    pub generation: f64,
    /// The best weight at the end of the run, as a position from 0 to 1 on the scale.
    pub best: f64,
    /// The position of the population's mean weight, averaged over the run.
    pub mean: f64,
}

/// The vertical axis of the chart and its reference lines. The axis spans the curves and both lines.
pub struct Course {
    pub scale: AxisScale,
    /// The best known weight, if it is proved optimal or is ahead of the search's own best.
    pub known: Option<ReferenceLine>,
    /// The proved bound, if the best word is not yet optimal and the bound is near enough to be drawn.
    pub bound: Option<ReferenceLine>,
}

impl Course {
    pub fn new(history: &History, claim: &Claim, problem: &Problem) -> Self {
        let is_optimal = claim.verdict().status == Status::Optimal;
        let own_best = history.points.last().map_or(Wide::ZERO, |last| last.best);
        let is_ahead = |weight: &Wide| {
            let fitness = |weight: Wide| problem.objective.fitness(weight.into()).unpack();
            fitness(*weight) > fitness(own_best) + weight.abs() * RELATIVE_TOLERANCE
        };
        let known = claim.ranking().best().map(|best| problem.objective.reported_near(best.weight.near));
        let known = known.filter(|weight| is_optimal || is_ahead(weight));
        let mut values: Vec<_> = history.points.iter().flat_map(|point| [point.best, point.mean]).collect();
        // The known weight counts as a curve, so that one far ahead makes the axis logarithmic.
        values.extend(
            known.into_iter().flat_map(|known| std::iter::repeat_n(known, history.points.len() / 2 + 1)),
        );
        let scale = AxisScale::spanning(&values);
        let bound = claim.weight_bound().filter(|_| !is_optimal).map(|bound| bound.near);
        let bound =
            bound.filter(|&bound| (-FARTHEST_BOUND..=1.0 + FARTHEST_BOUND).contains(&scale.reach(bound)));
        let name = if is_optimal && problem.question.shard.is_none() { "optimum" } else { "best known" };
        Self {
            scale: bound.map_or(scale, |bound| scale.including(bound)).rounded(),
            known: known.map(|weight| ReferenceLine { name, weight }),
            bound: bound.map(|weight| ReferenceLine { name: "bound", weight }),
        }
    }
}

/// Returns the first point of `history`, and then one stretch for each column that has points, where `columns`
/// columns cover `span` generations. The means are averaged because they fall at every restart, and drawing each
/// fall would fill the chart.
pub fn curves(history: &History, span: f64, columns: usize, position: impl Fn(Wide) -> f64) -> Vec<Stretch> {
    let column_of = |generation: u64| (generation as f64 / span * columns as f64) as usize;
    let (first, later) = history.points.split_at(history.points.len().min(1));
    let groups =
        first.chunks(1).chain(later.chunk_by(|a, b| column_of(a.generation) == column_of(b.generation)));
    let stretch = |group: &[Point]| {
        let last = &group[group.len() - 1];
        let means = group.iter().map(|point| position(point.mean));
        Stretch {
            generation: last.generation as f64,
            best: position(last.best),
            mean: means.sum::<f64>() / group.len() as f64,
        }
    };
    groups.map(stretch).collect()
}
