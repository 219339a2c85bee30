//! The course of a search, in bounded memory, and what the user changed along it.

use crate::eval::Wide;

const POINTS: usize = 1024;

/// Reported weights at one generation.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub generation: u64,
    /// The best so far.
    pub best: Wide,
    /// Of the present population.
    pub mean: Wide,
}

#[derive(Clone, Debug, serde::Serialize)]
pub struct Change {
    pub generation: u64,
    /// The flag of a parameter, `max-length`, `inject` or `restart`.
    pub name: &'static str,
    pub value: serde_json::Value,
}

#[derive(Clone, Debug, Default)]
pub struct History {
    /// The last is always the newest.
    pub points: Vec<Point>,
    /// The generations of the user's changes.
    pub marks: Vec<u64>,
    /// The fewest generations between points; it doubles whenever they run out.
    spacing: u64,
}

impl History {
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
