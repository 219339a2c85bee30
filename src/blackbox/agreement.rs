//! When two answers for one word count as the same. Single precision rounds differently in each batch, so they need
//! not be equal.

use super::Reply;
use crate::number::Wide;

/// Two answers may differ by this share of the first, unless the user states more noise.
const RELATIVE_DIFFERENCE: f64 = 1e-4;
/// Two noisy answers may differ by this many times the noise. For normal noise, that is over four deviations of their
/// difference.
const NOISE_FACTOR: f64 = 6.0;
/// An answer near 0 is often a difference of larger terms, and keeps their errors. So an answer is never taken to be
/// smaller than this share of a typical one.
const LEAST_SIZE_SHARE: f64 = 0.1;

/// The test of whether two answers count as the same, scaled to the size of one command's answers.
#[derive(Clone, Copy)]
pub struct Agreement {
    /// The share of its size by which an answer may move.
    relative: f64,
    /// The median size of some answers of the command.
    typical: Wide,
}

impl Default for Agreement {
    fn default() -> Self {
        Self::for_noise(0.0)
    }
}

impl Agreement {
    /// Creates the test for answers whose standard deviation is `noise` times their size.
    pub fn for_noise(noise: f64) -> Self {
        Self { relative: RELATIVE_DIFFERENCE.max(NOISE_FACTOR * noise), typical: Wide::ZERO }
    }

    /// Returns the test whose typical size is the median absolute value of `answers`.
    pub fn scaled_to<'a>(self, answers: impl Iterator<Item = &'a Reply>) -> Self {
        let mut sizes: Vec<_> = answers.filter_map(Reply::near).map(Wide::abs).collect();
        sizes.sort_unstable();
        Self { typical: sizes.get(sizes.len().saturating_sub(1) / 2).copied().unwrap_or(Wide::ZERO), ..self }
    }

    pub fn holds(self, first: &Reply, second: &Reply) -> bool {
        let size = first.near().unwrap_or(Wide::ZERO).abs().max(self.typical * LEAST_SIZE_SHARE);
        first.distance(second) <= size * self.relative
    }
}
