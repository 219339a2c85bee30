//! From weights of any size to positions between 0 and 1, so that no widget meets a NaN.

use crate::eval::Wide;
use crate::report::approximate;

/// Sizes that span more than 2^this call for a logarithmic axis.
const WIDE_SPAN: f64 = 20.0;

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub low: Wide,
    pub high: Wide,
    /// For a logarithmic axis, the logarithm of a size just below the smallest that is not 0.
    floor: Option<f64>,
}

impl Scale {
    /// Spans `values`, logarithmically if the bulk of them differs by many orders of magnitude.
    pub fn spanning(values: &[Wide]) -> Self {
        let mut logs: Vec<f64> =
            values.iter().filter(|value| !value.is_zero()).map(|value| value.log2()).collect();
        logs.sort_by(f64::total_cmp);
        let spread =
            logs.get(logs.len() / 5).map_or(0.0, |small| logs[logs.len() - 1 - logs.len() / 20] - small);
        // Noise around 0 spans many orders too, but leaves a plain axis readable.
        let is_crowded = || logs[logs.len() * 3 / 5] < logs[logs.len() - 1] - 5.0;
        let floor =
            (spread > WIDE_SPAN && is_crowded()).then(|| logs[0] - 0.04 * (logs[logs.len() - 1] - logs[0]));
        let (low, high) = (values.iter().copied().min(), values.iter().copied().max());
        Self { low: low.unwrap_or(Wide::ZERO), high: high.unwrap_or(Wide::ZERO), floor }
    }

    pub fn is_logarithmic(self) -> bool {
        self.floor.is_some()
    }

    pub fn including(self, value: Wide) -> Self {
        Self { low: self.low.min(value), high: self.high.max(value), ..self }
    }

    fn warp(self, value: Wide) -> Wide {
        match self.floor {
            Some(floor) if !value.is_zero() => {
                Wide::from((value.log2() - floor).max(0.0) * if value.is_negative() { -1.0 } else { 1.0 })
            }
            _ => value,
        }
    }

    /// Below 0 or above 1 for a value outside; the middle when the ends differ by rounding at most.
    pub fn reach(self, value: Wide) -> f64 {
        let (low, high) = (self.warp(self.low), self.warp(self.high));
        if high - low <= high.abs() * 1e-12 {
            return if (self.warp(value) - low).abs() <= high.abs() * 2e-12 {
                0.5
            } else if value > self.low {
                9.0
            } else {
                -9.0
            };
        }
        ((self.warp(value) - low) / (high - low)).to_f64().clamp(-9.0, 9.0)
    }

    pub fn position(self, value: Wide) -> f64 {
        self.reach(value).clamp(0.0, 1.0)
    }

    /// The cell, of `cells` in a row, that holds `value`.
    pub fn cell(self, value: Wide, cells: usize) -> usize {
        ((self.position(value) * cells as f64) as usize).min(cells.saturating_sub(1))
    }

    /// The value at `position`, with enough digits to tell the ends apart.
    pub fn label(self, position: f64) -> String {
        let (low, high) = (self.warp(self.low), self.warp(self.high));
        let warped = low * (1.0 - position) + high * position;
        let value = match self.floor {
            Some(floor) if !warped.is_zero() => {
                Wide::exp2(warped.abs().to_f64() + floor) * warped.to_f64().signum()
            }
            _ if warped.abs() < (high - low) * 1e-9 => Wide::ZERO,
            _ => warped,
        };
        let shared = if self.low == self.high || self.is_logarithmic() {
            0.0
        } else {
            (low.abs().max(high.abs()) / (high - low)).log2() / 3.3
        };
        approximate(value, (2.5 + shared).clamp(if self.is_logarithmic() { 2.0 } else { 3.0 }, 9.0) as usize)
    }
}
