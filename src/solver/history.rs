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
#[derive(Clone, Debug, serde::Serialize)]
pub struct Change {
    pub generation: u64,
    /// The flag of a parameter, or one of `max-length`, `matching`, `not-matching`, `inject` and `restart`.
    pub name: &'static str,
    pub value: serde_json::Value,
}

/// The points of a search's chart, thinned evenly so that there are at most `POINTS`.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// The points ascend by generation, and the last is always the newest.
    pub points: Vec<Point>,
    /// The generations of the user's changes.
    pub marks: Vec<u64>,
    /// The fewest generations between two points, the newest aside. It grows whenever the points are thinned.
    spacing: u64,
}

impl History {
    /// Adds the newest point. It replaces the previous newest if that lies too close to the one before it.
    pub fn record(&mut self, point: Point) {
        if let [.., before, last] = self.points[..]
            && last.generation - before.generation < self.spacing
        {
            self.points.pop();
        }
        self.points.push(point);
        if self.points.len() > POINTS {
            self.points = self.points.iter().copied().step_by(2).collect();
            self.spacing = 2 * (point.generation - self.points[0].generation).div_ceil(POINTS as u64);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
