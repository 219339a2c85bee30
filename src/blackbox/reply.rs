//! What a black box says about one word.

use std::fmt;
use std::str::FromStr;

use crate::number::{Number, NumberError, Wide};

/// The answer for one word: its weight, or that it has none.
#[derive(Clone, Debug, PartialEq)]
pub enum Reply {
    Weight(Number),
    /// The word is not allowed, whichever way the search goes. It is written as minus infinity.
    RuledOut,
}

impl Reply {
    pub fn weight(&self) -> Option<&Number> {
        if let Self::Weight(weight) = self { Some(weight) } else { None }
    }

    /// Returns the approximate weight, if there is one.
    pub fn near(&self) -> Option<Wide> {
        self.weight().map(Wide::of_number)
    }

    /// Returns the absolute difference from `other`, which is computed exactly and then rounded. A weight is further
    /// than any number from a word that is ruled out.
    pub fn distance(&self, other: &Self) -> Wide {
        match (self, other) {
            (Self::Weight(own), Self::Weight(other)) => Wide::of_number(&own.plus(&other.negated())).abs(),
            (Self::RuledOut, Self::RuledOut) => Wide::ZERO,
            _ => Wide::HIGHEST,
        }
    }
}

impl FromStr for Reply {
    type Err = NumberError;

    /// Reads a number, or minus infinity as JSON writers, Python, R and Rust spell it.
    fn from_str(text: &str) -> Result<Self, NumberError> {
        match ["-infinity", "-inf"].iter().any(|spelling| text.eq_ignore_ascii_case(spelling)) {
            true => Ok(Self::RuledOut),
            false => text.parse().map(Self::Weight),
        }
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Weight(weight) => weight.fmt(formatter),
            Self::RuledOut => formatter.write_str("-Infinity"),
        }
    }
}
