//! When two answers for one word count as the same. Single precision rounds differently in each batch, so they need
//! not be equal.

use crate::automaton::Number;
use crate::eval::Wide;

/// Two answers may differ by this share of the first.
const RELATIVE_DIFFERENCE: f64 = 1e-4;
/// An answer near 0 is often a difference of larger terms, and keeps their rounding errors. So two answers may also
/// differ by this share of a typical one.
const TYPICAL_DIFFERENCE: f64 = 1e-5;

/// The test of whether two answers count as the same, scaled to the size of one command's answers.
#[derive(Clone, Copy)]
pub struct Agreement {
    /// The median size of some answers of the command.
    typical: Wide,
}

impl Default for Agreement {
    fn default() -> Self {
        Self { typical: Wide::ZERO }
    }
}

impl Agreement {
    /// Creates the test whose typical size is the median absolute value of `answers`.
    pub fn among<'a>(answers: impl Iterator<Item = &'a Number>) -> Self {
        let mut sizes: Vec<_> = answers.map(|answer| Wide::of_number(answer).abs()).collect();
        sizes.sort_unstable();
        Self { typical: sizes.get(sizes.len().saturating_sub(1) / 2).copied().unwrap_or(Wide::ZERO) }
    }

    pub fn holds(self, first: &Number, second: &Number) -> bool {
        let allowed =
            (Wide::of_number(first).abs() * RELATIVE_DIFFERENCE).max(self.typical * TYPICAL_DIFFERENCE);
        distance(first, second) <= allowed
    }
}

/// Returns the absolute difference of two answers, which is computed exactly and then rounded.
pub fn distance(first: &Number, second: &Number) -> Wide {
    Wide::of_number(&first.plus(&second.negated())).abs()
}
