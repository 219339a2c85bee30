//! The course of a search as the result document has it: the points of its chart, and what its operators achieved.

use serde::{Deserialize, Serialize};

use super::numbers::approximate;
use crate::number::Wide;
use crate::search::{Operator, Tally};
use crate::solver::{Outcome, Point};

/// The document has about this many points of the chart.
const POINTS: usize = 200;
/// The significant digits of a weight that is written as text.
const TEXT_DIGITS: usize = 12;

/// An approximate weight.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum ChartWeight {
    Double(f64),
    /// A decimal that is too large or too small for a double.
    Text(String),
}

impl From<Wide> for ChartWeight {
    fn from(weight: Wide) -> Self {
        let fits = weight.is_zero() || weight.to_f64().is_normal();
        if fits { Self::Double(weight.to_f64()) } else { Self::Text(approximate(weight, TEXT_DIGITS)) }
    }
}

impl ChartWeight {
    fn value(&self) -> Option<Wide> {
        match self {
            Self::Double(weight) => Some((*weight).into()),
            Self::Text(text) => {
                let (mantissa, decade) = text.split_once('e')?;
                let mantissa = mantissa.parse::<f64>().ok().filter(|mantissa| mantissa.is_finite())?;
                Some(
                    Wide::exp2(f64::from(decade.parse::<i32>().ok()?) * std::f64::consts::LOG2_10) * mantissa,
                )
            }
        }
    }
}

#[derive(Serialize, Deserialize)]
struct PointRecord {
    generation: u64,
    best: ChartWeight,
    mean: ChartWeight,
}

#[derive(Serialize, Deserialize)]
struct OperatorRecord {
    name: String,
    tries: u64,
    gains: u64,
    last_gain: Option<u64>,
}

/// How often a population has started from new words, and how many of those starts reached the best weight.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct StartsRecord {
    pub count: u64,
    pub reached: u64,
}

/// The fields `operators`, `starts` and `history`. A stored result may lack them.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct CourseRecord {
    operators: Vec<OperatorRecord>,
    pub starts: StartsRecord,
    history: Vec<PointRecord>,
}

impl CourseRecord {
    /// The names of the fields, which a merge of shards leaves out.
    pub const FIELDS: [&str; 3] = ["operators", "starts", "history"];

    pub fn of(Outcome { achievements, history, findings, .. }: &Outcome) -> Self {
        let operator = |(operator, tally): (Operator, Tally)| OperatorRecord {
            name: operator.name().into(),
            tries: tally.tries,
            gains: tally.gains,
            last_gain: tally.last_gain,
        };
        let point = |point: Point| PointRecord {
            generation: point.generation,
            best: point.best.into(),
            mean: point.mean.into(),
        };
        let (starts, best) = (achievements.starts, findings.claim.ranking().best());
        Self {
            operators: Operator::ALL.into_iter().zip(achievements.operators).map(operator).collect(),
            starts: StartsRecord {
                count: starts.count,
                reached: best.map_or(0, |best| starts.reaching(best.score.near.into())),
            },
            history: history.thinned(POINTS).into_iter().map(point).collect(),
        }
    }

    /// Returns the tally of `operator`, which is empty if none is stored.
    pub fn tally(&self, operator: Operator) -> Tally {
        let stored = self.operators.iter().find(|stored| stored.name == operator.name());
        stored.map_or_else(Tally::default, |stored| Tally {
            tries: stored.tries,
            gains: stored.gains,
            last_gain: stored.last_gain,
        })
    }

    /// Returns the points that can be read, up to the generation `last` and in ascending order.
    pub fn points(&self, last: u64) -> Vec<Point> {
        let read = |point: &PointRecord| {
            Some(Point { generation: point.generation, best: point.best.value()?, mean: point.mean.value()? })
        };
        let mut points: Vec<_> =
            self.history.iter().filter(|point| point.generation <= last).filter_map(read).collect();
        points.sort_by_key(|point| point.generation);
        points
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weight_of_any_size_is_read_back() {
        for text in ["0", "-0.25", "3e-4000", "-7.5e4000"] {
            let weight = Wide::of_number(&text.parse().unwrap());
            let json = serde_json::to_string(&ChartWeight::from(weight)).unwrap();
            let read = serde_json::from_str::<ChartWeight>(&json).unwrap().value().unwrap();
            assert!((read - weight).abs() <= weight.abs() * 1e-9, "{text}: {json}");
        }
    }
}
