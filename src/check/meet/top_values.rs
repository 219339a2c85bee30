//! The highest values that a join has met, and a bound on those that it has discarded.

use std::cmp::Ordering;

/// The items of the highest values. Each item that was offered is in `rows`, or is worth at most `bar`.
#[derive(Clone)]
pub struct TopValues<T> {
    /// The kept items with their values. They are in order, best first, only after `compact`.
    pub rows: Vec<(f64, T)>,
    /// Everything that is not in `rows` was worth at most this. It never falls.
    pub bar: f64,
    /// The number of leading items that the caller needs; at least 1.
    wanted: usize,
    /// The most rows that `compact` leaves; up to twice as many wait for it.
    capacity: usize,
    /// Values this far below the last wanted one cannot overtake it.
    margin: f64,
}

impl<T> TopValues<T> {
    /// Starts an empty list, which keeps `spare` rows beyond the wanted ones. It holds at most `most` rows, unless more
    /// are wanted.
    pub fn new(bar: f64, wanted: usize, spare: usize, most: usize, margin: f64) -> Self {
        Self {
            rows: Vec::new(),
            bar,
            wanted,
            capacity: (most / 2).min(wanted + spare).max(wanted + 1),
            margin,
        }
    }

    /// Returns an empty list with the same bar and limits, for one part of the work. The caller must take back its bar
    /// along with its rows.
    pub fn branch<U>(&self) -> TopValues<U> {
        TopValues {
            rows: Vec::new(),
            bar: self.bar,
            wanted: self.wanted,
            capacity: self.capacity,
            margin: self.margin,
        }
    }

    /// Keeps an item if its value is above the bar. `item` is called only then.
    pub fn offer(&mut self, value: f64, item: impl FnOnce() -> T) {
        if value > self.bar {
            self.rows.push((value, item()));
            if self.rows.len() >= 2 * self.capacity {
                self.compact();
            }
        }
    }

    /// Sorts best first, and raises the bar as far as the rules allow.
    pub fn compact(&mut self) {
        self.rows.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(Ordering::Equal));
        let value = |rank: usize| self.rows.get(rank).map_or(f64::NEG_INFINITY, |row| row.0);
        self.bar = self.bar.max(value(self.wanted - 1) - self.margin).max(value(self.capacity));
        // A tie across the last place keeps its first rows, so that the list is never emptied.
        let above = self.rows.partition_point(|row| row.0 >= self.bar);
        self.rows.truncate(above.min(self.capacity));
    }

    /// Returns a value that nothing offered so far exceeds.
    pub fn highest(&self) -> f64 {
        self.rows.iter().fold(self.bar, |highest, row| highest.max(row.0))
    }
}
