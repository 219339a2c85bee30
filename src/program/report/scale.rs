//! Chart axes, which map weights of any size to positions between 0 and 1 and have ticks at round values.
//!
//! The arithmetic is done in `Wide`, so that weights beyond the range of doubles never give a NaN. An axis is linear
//! unless the weights span many orders of magnitude. It then shows the signed logarithm of their size, so that it can
//! hold both signs and 0.

use std::f64::consts::{LOG2_10, LOG10_2};

use super::numbers::approximate;
use crate::number::Wide;
use crate::text::round_compact;

/// An axis is logarithmic only if the bulk of the sizes spans more than this many powers of two.
const WIDE_SPAN: f64 = 20.0;
/// An axis is logarithmic only if three fifths of the sizes lie more than this many powers of two below the largest.
const CROWDING: f64 = 5.0;
/// On a logarithmic axis, the smallest size is set apart from 0 by this share of the range of the logarithms.
const FLOOR_MARGIN: f64 = 0.04;
/// The ends of an axis count as equal if their relative difference is at most this, since rounding explains that much.
const ROUNDING: f64 = 1e-12;
/// `AxisScale::reach` clamps its result to this magnitude, in lengths of the axis.
const FARTHEST: f64 = 9.0;
/// The ends of an axis are rounded to a step that divides it into at most this many parts.
const ROUNDED_STEPS: usize = 8;

/// A labelled mark on an axis, at a `position` from 0 to 1.
pub struct Tick {
    pub position: f64,
    pub label: String,
}

/// A round distance between ticks: `size` is 1, 2 or 5 times ten to the power `decade`.
#[derive(Clone, Copy)]
struct TickStep {
    size: Wide,
    decade: i64,
}

fn power_of_ten(decade: i64) -> Wide {
    Wide::exp2(decade as f64 * LOG2_10)
}

/// Returns the decimal exponent of `value`, allowing for a power of ten that rounding has left a little short.
fn decade_of(value: Wide) -> i64 {
    (value.log2() * LOG10_2 + 1e-9).floor() as i64
}

impl TickStep {
    /// Returns the smallest step that is not below `least`, allowing for rounding.
    fn at_least(least: Wide) -> Self {
        let decade = decade_of(least);
        let step = |(digit, decade): (f64, i64)| Self { size: power_of_ten(decade) * digit, decade };
        let smaller = [1.0, 2.0, 5.0].map(|digit| step((digit, decade)));
        smaller.into_iter().find(|step| step.size >= least * (1.0 - 1e-9)).unwrap_or(step((1.0, decade + 1)))
    }

    /// Returns `value` as a number of steps, rounded down and rounded up. The two are equal if `value` is a multiple of
    /// the step, allowing for rounding.
    fn around(self, value: Wide) -> [i64; 2] {
        let steps = (value / self.size).to_f64();
        let leeway = 1e-9 + 1e-14 * steps.abs();
        [(steps + leeway).floor() as i64, (steps - leeway).ceil() as i64]
    }

    /// Returns the multiples of the step from `low` to `high`, both included.
    fn multiples(self, low: Wide, high: Wide) -> impl Iterator<Item = Wide> {
        (self.around(low)[1]..=self.around(high)[0]).map(move |multiple| self.size * multiple as f64)
    }

    /// Writes `value` with just enough digits to tell it from the neighbouring multiples of the step.
    fn label(self, value: Wide) -> String {
        approximate(
            value,
            if value.is_zero() { 1 } else { (decade_of(value) - self.decade + 1).max(1) as usize },
        )
    }
}

/// Returns the least of 1, 2, 5, 10, 20, … that is not below `count`.
pub fn round_count(count: f64) -> f64 {
    TickStep::at_least(count.max(1.0).into()).size.to_f64().round()
}

/// A linear or logarithmic map from weights to positions, with `low` at 0 and `high` at 1. `low` is at most `high`.
#[derive(Clone, Copy, Debug)]
pub struct AxisScale {
    pub low: Wide,
    pub high: Wide,
    /// For a logarithmic axis, the base-2 logarithm of a size just below the smallest that is not 0. Sizes up to that
    /// one are drawn at 0. A linear axis has `None`.
    floor: Option<f64>,
}

impl AxisScale {
    /// Returns an axis that spans `values`. It is logarithmic if the bulk of them differs by many orders of magnitude.
    pub fn spanning(values: &[Wide]) -> Self {
        let mut logs: Vec<f64> =
            values.iter().filter(|value| !value.is_zero()).map(|value| value.log2()).collect();
        logs.sort_by(f64::total_cmp);
        let spread =
            logs.get(logs.len() / 5).map_or(0.0, |small| logs[logs.len() - 1 - logs.len() / 20] - small);
        // Noise around 0 spans many orders too, but leaves a plain axis readable.
        let is_crowded = || logs[logs.len() * 3 / 5] < logs[logs.len() - 1] - CROWDING;
        let floor = (spread > WIDE_SPAN && is_crowded())
            .then(|| logs[0] - FLOOR_MARGIN * (logs[logs.len() - 1] - logs[0]));
        let (low, high) = (values.iter().copied().min(), values.iter().copied().max());
        Self { low: low.unwrap_or(Wide::ZERO), high: high.unwrap_or(Wide::ZERO), floor }
    }

    pub fn linear(low: f64, high: f64) -> Self {
        Self { low: low.into(), high: high.into(), floor: None }
    }

    pub fn is_logarithmic(self) -> bool {
        self.floor.is_some()
    }

    /// Returns the axis widened, if need be, to hold `value`.
    pub fn including(self, value: Wide) -> Self {
        Self { low: self.low.min(value), high: self.high.max(value), ..self }
    }

    /// Maps `value` to the coordinate in which the axis is linear: the value itself, or on a logarithmic axis the
    /// signed distance of its logarithm above `floor`.
    fn transform(self, value: Wide) -> Wide {
        match self.floor {
            Some(floor) if !value.is_zero() => {
                Wide::from((value.log2() - floor).max(0.0) * if value.is_negative() { -1.0 } else { 1.0 })
            }
            _ => value,
        }
    }

    /// Whether the two ends are equal but for rounding, so that the axis has no length to divide by.
    fn is_flat(self) -> bool {
        self.transform(self.high) - self.transform(self.low) <= self.transform(self.high).abs() * ROUNDING
    }

    /// Returns the axis with its ends moved outward to round numbers. A logarithmic or flat axis stays as it is.
    pub fn rounded(self) -> Self {
        if self.is_logarithmic() || self.is_flat() {
            return self;
        }
        let step = TickStep::at_least((self.high - self.low) * (ROUNDED_STEPS as f64).recip());
        Self {
            low: step.size * step.around(self.low)[0] as f64,
            high: step.size * step.around(self.high)[1] as f64,
            ..self
        }
    }

    /// Returns the position of `value`, which is below 0 or above 1 if it lies outside the axis. A flat axis puts its
    /// one value in the middle, and all others far outside.
    pub fn reach(self, value: Wide) -> f64 {
        let (low, high) = (self.transform(self.low), self.transform(self.high));
        let offset = self.transform(value) - low;
        match self.is_flat() {
            true if offset.abs() <= high.abs() * (2.0 * ROUNDING) => 0.5,
            true if offset.is_negative() => -FARTHEST,
            true => FARTHEST,
            false => (offset / (high - low)).to_f64().clamp(-FARTHEST, FARTHEST),
        }
    }

    /// Returns the position of `value` from 0 to 1. A value outside the axis is put at the nearer end.
    pub fn position(self, value: Wide) -> f64 {
        self.reach(value).clamp(0.0, 1.0)
    }

    /// Returns the index of the cell that holds `value`, when the axis is divided into `cells` equal cells.
    pub fn cell(self, value: Wide, cells: usize) -> usize {
        // A round value on the edge of a cell falls in the cell of its tick, whichever way it was rounded.
        ((self.position(value) * cells as f64 + 1e-6) as usize).min(cells.saturating_sub(1))
    }

    /// Returns ticks at round values in ascending order, with at most about `gaps` gaps between them.
    pub fn ticks(self, gaps: usize) -> Vec<Tick> {
        let tick = |value: Wide, label: String| Tick { position: self.position(value), label };
        if self.is_flat() {
            return vec![tick(self.low, approximate(self.low, 3))];
        }
        let ticks_for = |gaps: usize| -> Vec<_> {
            let Some(floor) = self.floor else {
                let step = TickStep::at_least((self.high - self.low) * (gaps as f64).recip());
                return step
                    .multiples(self.low, self.high)
                    .map(|value| tick(value, step.label(value)))
                    .collect();
            };
            let label = |value: Wide| {
                if value.is_zero() || decade_of(value) == 0 {
                    approximate(value, 1)
                } else {
                    format!("{}1e{}", if value.is_negative() { "-" } else { "" }, decade_of(value))
                }
            };
            self.powers_of_ten(floor, gaps).into_iter().map(|value| tick(value, label(value))).collect()
        };
        // A single tick does not show the scale, so finer steps are tried until there are two.
        (gaps.max(1)..gaps + ROUNDED_STEPS).map(ticks_for).find(|ticks| ticks.len() > 1).unwrap_or_default()
    }

    /// Returns ticks for a linear axis of counts. They fall on whole numbers and have compact labels.
    pub fn count_ticks(self, gaps: usize) -> Vec<Tick> {
        let step = TickStep::at_least(((self.high - self.low) * (gaps.max(1) as f64).recip()).max(Wide::ONE));
        let tick =
            |count: Wide| Tick { position: self.position(count), label: round_compact(count.to_f64()) };
        step.multiples(self.low, self.high).map(tick).collect()
    }

    /// Returns the label for the end at `position`, which is 0 or 1, of an axis that has been `rounded`.
    pub fn label_of_end(self, position: f64) -> String {
        let step = TickStep::at_least((self.high - self.low) * (2.0 * ROUNDED_STEPS as f64).recip());
        step.label(if position == 0.0 { self.low } else { self.high })
    }

    /// Returns the ascending tick values of a logarithmic axis: evenly spaced powers of ten of either sign, and 0, as
    /// far as they lie on the axis.
    fn powers_of_ten(self, floor: f64, gaps: usize) -> Vec<Wide> {
        let decades = (self.transform(self.high) - self.transform(self.low)).to_f64() * LOG10_2;
        let step = round_count(decades / gaps as f64);
        let has_zero = self.low <= Wide::ZERO && self.high >= Wide::ZERO;
        // A tick just beside 0 would have no room.
        let lowest = floor * LOG10_2 / step + if has_zero { 0.5 } else { 0.0 };
        let highest = self.low.abs().max(self.high.abs()).log2() * LOG10_2 / step;
        let sizes =
            (lowest.ceil() as i64..=highest.floor() as i64).map(|steps| power_of_ten(steps * step as i64));
        let mut values: Vec<_> = sizes.flat_map(|size| [size, -size]).chain([Wide::ZERO]).collect();
        values.retain(|value| (self.low..=self.high).contains(value));
        values.sort();
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[&str], gaps: usize) -> String {
        let values: Vec<_> = values.iter().map(|value| Wide::of_number(&value.parse().unwrap())).collect();
        let ticks = AxisScale::spanning(&values).rounded().ticks(gaps);
        ticks.iter().map(|tick| tick.label.as_str()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_at_any_size() {
        assert_eq!(labels(&["0.442", "0.821"], 5), "0.4 0.5 0.6 0.7 0.8");
        assert_eq!(labels(&["-0.13", "0.3"], 3), "-0.2 0 0.2");
        assert_eq!(labels(&["0.99993", "1.00002"], 3), "0.99995 1.00000");
        assert_eq!(labels(&["0", "3.1e-4000"], 4), "0 1e-4000 2e-4000 3e-4000");
        assert_eq!(labels(&["3e-52", "1e-30", "1e-20", "7e8"], 4), "1e-40 1e-20 1");
        assert_eq!(labels(&["2.5", "2.5"], 4), "2.50");
    }
}
