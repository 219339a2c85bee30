//! The axis of a histogram of weights, and the counts along it.
//!
//! A few outliers would squeeze all other words into one bin. A linear axis therefore follows the bulk of the weights,
//! and a tail that reaches too far beyond the bulk is cut off and counted in the bin at that end.

use super::scale::{AxisScale, Tick};
use crate::number::Wide;
use crate::solver::Sample;

/// Each sample is summarised by the weights that divide it into this many equal parts.
const QUANTILES: usize = 200;
/// The bulk of the weights is what remains when this many quantiles are left out at each end.
const TAIL_QUANTILES: usize = 2;
/// A tail is cut off if it reaches further than this beyond the bulk, in widths of the bulk.
const LONGEST_TAIL: f64 = 0.3;
/// The tail that holds the best word is the interesting one, so it may reach this far, in widths of the bulk.
const LONGEST_BEST_TAIL: f64 = 2.0;
/// Where a tail is cut off, the axis still goes this far beyond the bulk, in widths of the bulk.
const CUT_TAIL_LENGTH: f64 = 0.1;
/// A tick is dropped if it lies this near to a cut end, as a share of the nominal gap between ticks.
const TICK_CLEARANCE: f64 = 0.6;

/// The horizontal axis of a histogram. The number of bins is left to whoever draws it.
pub struct Bins {
    pub scale: AxisScale,
    /// Whether the low end and the high end are cut off, so that the bin there also counts outliers.
    is_cut: [bool; 2],
}

impl Bins {
    /// Chooses one axis for all `samples`. It includes the weight `best`, unless that lies in a tail that is cut off.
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

    /// Returns the number of words in each of `bins` equal bins, which is an estimate if `sample` holds only some
    /// words.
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

    /// Returns ascending ticks with about `gaps` gaps between them. A cut end always has a tick, marked `≤` or `≥`.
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
