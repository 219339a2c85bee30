//! The course of a search, in bounded memory, and what the user changed along it.

use crate::number::Wide;

/// The most points that a history keeps.
const POINTS: usize = 1024;

/// The state of the search at one generation, in weights as they are reported.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub generation: u64,
    /// The weight of the best word that the populations have met so far.
    pub best: Wide,
    /// The mean weight of the present populations.
    pub mean: Wide,
}

/// A change that the user made in mid-run, as the result document records it.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Change {
    pub generation: u64,
    /// The flag of a parameter, or one of `max-length`, `matching`, `not-matching`, `distinct`, `inject` and `restart`.
    pub name: String,
    pub value: serde_json::Value,
}

impl Change {
    /// The name of the user's restart, after which the generations count from 0 again.
    pub const RESTART: &str = "restart";
}

/// The points of a search's chart, thinned so that there are at most `POINTS`. A point whose best weight differs from
/// that of the one before it is a *record*, and thinning spares those.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// The points ascend by generation, and the last is always the newest.
    pub points: Vec<Point>,
    /// The user's changes along the chart.
    pub marks: Vec<Change>,
    /// The fewest generations between two points, records and the newest aside. It grows when the points are thinned.
    spacing: u64,
}

impl History {
    /// Adds the newest point. It replaces the previous newest if that is no record and lies too close to the one
    /// before.
    pub fn record(&mut self, point: Point) {
        if let [.., before, last] = self.points[..]
            && last.generation - before.generation < self.spacing
            && last.best == before.best
        {
            self.points.pop();
        }
        self.points.push(point);
        if self.points.len() > POINTS {
            self.points = self.thinned(POINTS / 2);
            self.spacing = 2 * (point.generation - self.points[0].generation).div_ceil(POINTS as u64);
        }
    }

    /// Returns the records, oldest first.
    pub fn records(&self) -> impl Iterator<Item = &Point> {
        self.points
            .array_windows()
            .filter(|[before, point]| before.best != point.best)
            .map(|[_, point]| point)
    }

    /// Returns at most about `count` points: the first and the last, the latest records, and others evenly spread.
    pub fn thinned(&self, count: usize) -> Vec<Point> {
        let (Some(first), Some(last)) = (self.points.first(), self.points.last()) else { return Vec::new() };
        let records: Vec<_> = self.records().map(|record| record.generation).collect();
        let spared = &records[records.len().saturating_sub(count / 2)..];
        let gap = (last.generation - first.generation).div_ceil((count - spared.len()) as u64).max(1);
        let mut kept: Vec<Point> = Vec::new();
        for (index, point) in self.points.iter().enumerate() {
            let is_due =
                kept.last().is_none_or(|before| point.generation >= before.generation.saturating_add(gap));
            let is_spared = spared.binary_search(&point.generation).is_ok()
                && kept.last().is_some_and(|before| before.best != point.best);
            if is_due || is_spared || index + 1 == self.points.len() {
                kept.push(*point);
            }
        }
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_each_record_in_its_generation() {
        let (mut history, gains) = (History::default(), [3, 4, 777, 50_001, 99_998]);
        for generation in 0..100_000 {
            let best = Wide::from(gains.iter().filter(|gain| **gain <= generation).count() as f64);
            history.record(Point { generation, best, mean: Wide::ONE });
        }
        history.points = history.thinned(50);
        assert_eq!(history.records().map(|record| record.generation).collect::<Vec<_>>(), gains);
        assert!(history.points.len() <= 52);
    }

    #[test]
    fn a_long_run_keeps_its_first_and_newest_points_in_bounded_memory() {
        let mut history = History::default();
        for generation in 0..100_000 {
            history.record(Point { generation, best: Wide::ONE, mean: Wide::ONE });
            assert_eq!(history.points[history.points.len() - 1].generation, generation);
        }
        assert_eq!(history.points[0].generation, 0);
        assert!((POINTS / 4..=POINTS).contains(&history.points.len()));
    }
}
