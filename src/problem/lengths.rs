//! Ranges of lengths. No length here counts the prefix.

use crate::setting::{RequestError, Setting, message};

/// The length of the longest words that a question is about. `Any` is above every number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MaxLength {
    UpTo(usize),
    Any,
}

impl MaxLength {
    /// Returns the maximum, or `None` if there is none.
    pub fn finite(self) -> Option<usize> {
        if let Self::UpTo(max) = self { Some(max) } else { None }
    }
}

/// The lengths that a question or a claim is about, which may have no end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LengthRange {
    pub min: usize,
    pub max: MaxLength,
}

impl LengthRange {
    pub fn admit(self, length: usize) -> bool {
        length >= self.min && MaxLength::UpTo(length) <= self.max
    }
}

/// The lengths that one search or one proof goes through, both ends included. `min` must not exceed `max`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lengths {
    pub min: usize,
    pub max: usize,
}

impl From<Lengths> for LengthRange {
    fn from(Lengths { min, max }: Lengths) -> Self {
        Self { min, max: MaxLength::UpTo(max) }
    }
}

impl Lengths {
    /// Fails if the minimum is above the maximum.
    pub fn check_order(self) -> Result<(), RequestError> {
        let Self { min, max } = self;
        let reason = message![
            Setting::MinLength,
            format!(" {min} is above the maximum length {max}; raise "),
            Setting::MaxLength
        ];
        if min > max { Err(Setting::MinLength.blamed(reason)) } else { Ok(()) }
    }

    /// The lengths of a question that names none.
    pub const USUAL: Self = Self { min: 1, max: 20 };

    pub fn exactly(length: usize) -> Self {
        Self { min: length, max: length }
    }

    pub fn admit(self, length: usize) -> bool {
        (self.min..=self.max).contains(&length)
    }

    /// Returns the decimal logarithm of the number of words of these lengths over `symbols` symbols.
    pub fn log10_words(self, symbols: usize) -> f64 {
        let (base, lengths) = (symbols as f64, (self.max - self.min + 1) as f64);
        let sum = if symbols == 1 { lengths } else { (1.0 - base.powf(-lengths)) / (1.0 - 1.0 / base) };
        self.max as f64 * base.log10() + sum.log10()
    }
}
