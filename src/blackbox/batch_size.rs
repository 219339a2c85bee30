//! How many words go in one request. Large batches spread a model's cost per request, and small ones keep a slow model
//! within its patience and the screen alive. So the size follows the time that the batches take.

use std::time::Duration;

use super::BlackBoxOptions;

/// The most words in one request, unless the user allows fewer.
const LARGEST_BATCH: usize = 4096;
/// A batch should take about this long, if the command is quick enough for that.
const USUAL_TIME: Duration = Duration::from_millis(250);
/// A batch may also take this many times as long as the quickest one, whose time is mostly the cost per request.
const OVERHEAD_FACTOR: u32 = 4;
/// A batch should take at most one part in this many of the patience, since some words take longer than others.
const PATIENCE_DIVISOR: u32 = 3;
/// The limit grows to at most this many times a size that has been timed.
const GROWTH: usize = 4;
/// An answer that may be left over is given this many times as long as the slowest batch took.
const LEFTOVER_FACTOR: u32 = 10;
/// It is given at least this long, since a stray line that came at once says nothing about the command's speed.
const LEAST_LEFTOVER_PATIENCE: Duration = Duration::from_secs(3);

/// What to send before anything is known of a command's speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FirstBatch {
    OneWord,
    /// All the words that are wanted go at once, which even a command that serves only one request can answer.
    AllWords,
}

/// The size of the next batch for one command.
pub struct BatchSize {
    /// The most words in the next batch, which is at least 1.
    pub limit: usize,
    largest: usize,
    patience: Duration,
    /// The time of the quickest batch so far.
    quickest: Option<Duration>,
    slowest: Duration,
}

impl BatchSize {
    pub fn new(options: &BlackBoxOptions) -> Self {
        let largest = options.batch.map_or(LARGEST_BATCH, |batch| batch.min(LARGEST_BATCH));
        let limit = if options.first_batch == FirstBatch::OneWord { 1 } else { largest };
        Self { limit, largest, patience: options.patience, quickest: None, slowest: Duration::ZERO }
    }

    /// Returns how long to wait for an answer that the command may still owe, and most likely does not.
    pub fn leftover_patience(&self) -> Duration {
        (self.slowest * LEFTOVER_FACTOR).max(LEAST_LEFTOVER_PATIENCE).min(self.patience)
    }

    /// Adapts the limit to a batch of `words` words that has taken `time`.
    pub fn record(&mut self, words: usize, time: Duration) {
        self.slowest = self.slowest.max(time);
        let proved_limit = if self.quickest.is_some() { self.limit } else { 1 };
        let quickest = *self.quickest.insert(self.quickest.map_or(time, |quickest| quickest.min(time)));
        let target = (quickest * OVERHEAD_FACTOR).max(USUAL_TIME).min(self.patience / PATIENCE_DIVISOR);
        let fitting = (words as f64 * target.div_duration_f64(time)) as usize;
        let limit = if time > target { fitting } else { fitting.min(GROWTH * words).max(proved_limit) };
        self.limit = limit.clamp(1, self.largest);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the sizes of twelve full batches to a command that takes `seconds(words)` over each.
    fn sizes(batch: Option<usize>, patience: u64, seconds: impl Fn(f64) -> f64) -> Vec<usize> {
        let patience = Duration::from_secs(patience);
        let options = BlackBoxOptions { batch, patience, ..BlackBoxOptions::default() };
        let mut size = BatchSize::new(&options);
        let send = |_| {
            let (words, time) = (size.limit, Duration::from_secs_f64(seconds(size.limit as f64)));
            assert!(time <= patience, "{words} words take {time:?}");
            size.record(words, time);
            words
        };
        (0..12).map(send).collect()
    }

    #[test]
    fn batches_follow_the_speed_of_the_command() {
        assert_eq!(sizes(None, 60, |words| words * 1e-6)[..8], [1, 4, 16, 64, 256, 1024, 4096, 4096]);
        assert_eq!(sizes(Some(5), 60, |words| words * 1e-6)[..4], [1, 4, 5, 5]);
        assert_eq!(sizes(None, 60, |words| words * 0.024)[11], 10);
        assert_eq!(sizes(None, 60, |words| words * 2.0)[11], 4);
        assert_eq!(sizes(None, 1, |words| words * 0.9), [1; 12]);
        // A cost per request is no reason for small batches.
        assert!(sizes(None, 60, |words| 2.0 + words * 1e-3)[11] > 1000);
    }
}
