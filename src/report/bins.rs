//! The axis of a histogram of weights, and the counts along it.

use super::scale::{AxisScale, Tick};
use crate::eval::Wide;
use crate::solver::Sample;

const QUANTILES: usize = 200;
/// The bulk leaves out this many quantiles at each end.
const TAIL_QUANTILES: usize = 2;
/// How far a tail may reach, in widths of the bulk. The one that holds the best word is the interesting one.
const LONGEST_TAIL: f64 = 0.3;
const LONGEST_BEST_TAIL: f64 = 2.0;
/// What is left of a tail that is cut.
const CUT_TAIL_LENGTH: f64 = 0.1;
/// Other ticks keep this share of a gap away from that of a cut end.
const TICK_CLEARANCE: f64 = 0.6;

pub struct Bins {
    pub scale: AxisScale,
    /// Whether the first bin, and the last, also counts outliers.
    is_cut: [bool; 2],
}

impl Bins {
    pub fn new(samples: &[&Sample], best: Wide) -> Self {
        let quantiles = |sample: &&Sample| {
            let last = sample.weights.len().checked_sub(1);
            (0..=QUANTILES)
                .filter_map(|step| Some(sample.weights[last? * step / QUANTILES].unpack()))
                .collect::<Vec<_>>()
        };
        let mut values: Vec<Wide> = samples.iter().flat_map(quantiles).collect();
        values.sort();
        let whole = AxisScale::spanning(&values).including(best);
        let mut scale = whole;
        let bulk = values.get(TAIL_QUANTILES).zip(values.iter().nth_back(TAIL_QUANTILES));
        if let Some((&low, &high)) = bulk.filter(|(low, high)| low < high && !whole.is_logarithmic()) {
            let leeway =
                |holds_best| (high - low) * if holds_best { LONGEST_BEST_TAIL } else { LONGEST_TAIL };
            if whole.low < low - leeway(best < low) {
                scale.low = low - (high - low) * CUT_TAIL_LENGTH;
            }
            if whole.high > high + leeway(best > high) {
                scale.high = high + (high - low) * CUT_TAIL_LENGTH;
            }
        }
        let is_cut = [whole.low < scale.low, whole.high > scale.high];
        Self { scale: scale.rounded(), is_cut }
    }

    /// The words in each of `bins`.
    pub fn counts(&self, sample: &Sample, bins: usize) -> Vec<f64> {
        let below = |bin: usize| {
            sample.weights.partition_point(|weight| self.scale.cell(weight.unpack(), bins) < bin)
        };
        let edges: Vec<_> = (0..=bins).map(below).collect();
        edges
            .windows(2)
            .map(|edge| (edge[1].saturating_sub(edge[0]) as u64 * sample.multiplier) as f64)
            .collect()
    }

    /// An end that counts outliers always has a tick, which says so.
    pub fn ticks(&self, gaps: usize) -> Vec<Tick> {
        let mut ticks = self.scale.ticks(gaps);
        for (is_cut, position, sign) in [(self.is_cut[0], 0.0, "≤"), (self.is_cut[1], 1.0, "≥")] {
            if is_cut {
                ticks.retain(|tick| (tick.position - position).abs() * gaps as f64 > TICK_CLEARANCE);
                ticks.push(Tick { position, label: format!("{sign}{}", self.scale.label_of_end(position)) });
            }
        }
        ticks.sort_by(|a, b| a.position.total_cmp(&b.position));
        ticks
    }
}
