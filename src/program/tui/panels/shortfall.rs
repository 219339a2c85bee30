//! The axis of the progress chart: how far a weight falls short of the best known one, on a logarithmic scale.
//!
//! Each tenfold step towards the best weight takes the same height, so late gains show as well as early ones.

use std::f64::consts::{LN_2, LN_10, LOG2_10, LOG10_2};

use crate::number::{Packed, Wide};
use crate::problem::{Aim, Objective};
use crate::program::report::{Tick, approximate};
use crate::search::is_clearly_above;
use crate::solver::History;

/// How a shortfall is measured.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    /// It is the natural logarithm of the ratio of two weights. That is their relative difference where it is small,
    /// and still tells weights apart that differ by many orders of magnitude.
    Ratio,
    /// It is the difference of two scores. This serves where the best score is 0, or a distance from a value.
    Difference,
}

/// Maps weights to heights from 0 to 1. The best weight is at 1.
pub struct ShortfallScale<'a> {
    objective: &'a Objective,
    best: Packed,
    measure: Measure,
    /// The decimal logarithms of the least and the greatest shortfall that the axis holds.
    decades: [f64; 2],
    /// The height of the least shortfall. Only the best weight itself lies above it.
    top: f64,
}

impl<'a> ShortfallScale<'a> {
    /// Chooses an axis of `rows` rows for the points of `history`, below the weight `best`.
    pub fn new(history: &History, best: Wide, objective: &'a Objective, rows: usize) -> Self {
        let is_ratio = !best.is_zero() && !matches!(objective.aim, Aim::Nearest(_));
        let mut scale = Self {
            objective,
            best: objective.fitness(best.into()),
            measure: if is_ratio { Measure::Ratio } else { Measure::Difference },
            decades: [0.0; 2],
            top: 1.0 - 1.0 / (rows.max(3) - 1) as f64,
        };
        let weights = history.points.iter().flat_map(|point| [point.best, point.mean]);
        let decades: Vec<_> =
            weights.map(|weight| scale.decade(weight)).filter(|decade| decade.is_finite()).collect();
        let least = decades.iter().copied().reduce(f64::min).unwrap_or(-2.0);
        // The axis starts at a tick, and those of ratios above 1 are at no whole decade.
        let low = if is_ratio && (0.0..1.0).contains(&least) { LN_2.log10() } else { least.floor() };
        scale.decades = [low, decades.into_iter().fold(low + 1.0, f64::max)];
        scale
    }

    /// Returns the decimal logarithm of the shortfall of `weight`. It is minus infinity for the best weight, and
    /// infinite if there is no ratio.
    fn decade(&self, weight: Wide) -> f64 {
        let fitness = self.objective.fitness(weight.into());
        let (best, own) = (self.best.unpack(), fitness.unpack());
        match self.measure {
            _ if !is_clearly_above(self.best, fitness) => f64::NEG_INFINITY,
            Measure::Difference => (best - own).log2() * LOG10_2,
            Measure::Ratio if own.is_zero() || own.is_negative() != best.is_negative() => f64::INFINITY,
            Measure::Ratio => ((own / best).log2() * LN_2).abs().log10(),
        }
    }

    fn height_of_decade(&self, decade: f64) -> f64 {
        let [low, high] = self.decades;
        if decade == f64::NEG_INFINITY {
            1.0
        } else {
            self.top * ((high - decade) / (high - low)).clamp(0.0, 1.0)
        }
    }

    pub fn height(&self, weight: Wide) -> f64 {
        self.height_of_decade(self.decade(weight))
    }

    /// Returns the ticks from the top down: one for the best weight, and about `count` for round shortfalls.
    pub fn ticks(&self, count: usize) -> Vec<Tick> {
        let [low, high] = self.decades;
        let step = ((high - low) / count.max(1) as f64).ceil().max(1.0) as usize;
        let round = |decade: i64| match self.measure {
            Measure::Difference => (decade as f64, approximate(Wide::exp2(decade as f64 * LOG2_10), 1)),
            Measure::Ratio if decade < -4 => (decade as f64, format!("1e{decade}")),
            Measure::Ratio if decade < 0 => {
                (decade as f64, format!("{}%", approximate(10f64.powi(decade as i32 + 2).into(), 1)))
            }
            Measure::Ratio if decade == 0 => (LN_10.log10(), "10×".into()),
            Measure::Ratio => (decade as f64 + LN_10.log10(), format!("1e{}×", 10f64.powi(decade as i32))),
        };
        let mut shortfalls: Vec<_> = (low.ceil() as i64..=high as i64).step_by(step).map(round).collect();
        shortfalls.extend((self.measure == Measure::Ratio && step == 1).then(|| (LN_2.log10(), "2×".into())));
        shortfalls.retain(|(decade, _)| (low..=high).contains(decade));
        shortfalls.sort_by(|a, b| a.0.total_cmp(&b.0));
        let all = [(f64::NEG_INFINITY, "best".into())].into_iter().chain(shortfalls);
        all.map(|(decade, label)| Tick { position: self.height_of_decade(decade), label }).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::Point;

    #[test]
    fn each_gain_rises_visibly_whatever_the_mean_and_the_size() {
        for (aim, weights) in [
            (Aim::Highest, ["2", "2.7", "2.71", "2.7101", "2.71011"]),
            (Aim::Highest, ["1e-9000", "1e-4100", "1e-4002", "9e-4001", "1e-4000"]),
            (Aim::Lowest, ["30", "1", "0.01", "0.0001", "0"]),
        ] {
            let weights = weights.map(|text| Wide::of_number(&text.parse().unwrap()));
            let (mut history, objective) = (History::default(), Objective::new(aim, false));
            (0..)
                .zip(weights)
                .for_each(|(generation, best)| history.record(Point { generation, best, mean: weights[0] }));
            let scale = ShortfallScale::new(&history, weights[4], &objective, 10);
            let heights = weights.map(|weight| scale.height(weight));
            assert!(
                heights[4] == 1.0 && heights.array_windows().all(|[low, high]| high - low > 0.1),
                "{heights:?}"
            );
            assert!(scale.ticks(4).array_windows().all(|[above, below]| above.position > below.position));
        }
    }
}
