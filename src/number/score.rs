//! An exact value together with its approximation.

use std::cmp::Ordering;

use num_rational::BigRational;

use super::Wide;

/// An exact value of the objective; higher is better. It carries its approximation, so most comparisons are quick.
#[derive(Clone, Debug)]
pub struct Score {
    /// The fraction is not always in lowest terms, but its denominator is positive.
    pub exact: BigRational,
    /// The value of `exact`, within four roundings.
    pub near: Wide,
}

impl From<BigRational> for Score {
    fn from(exact: BigRational) -> Self {
        Self { near: Wide::of_rational(&exact), exact }
    }
}

impl Score {
    /// A number that is certainly below the exact score, or equal to it if that is 0.
    ///
    /// `near` is within four roundings of the score. The other four cover a value that is compared with this one and is
    /// itself the approximation of an exact number.
    pub fn lower(&self) -> Wide {
        self.near.down(8)
    }

    /// A number that is certainly above the exact score, with the margin of `lower`.
    pub fn upper(&self) -> Wide {
        self.near.up(8)
    }

    /// Compares the exact score with the exact value of `bound`.
    pub fn compare(&self, bound: Wide) -> Ordering {
        match bound {
            _ if bound < self.lower() => Ordering::Greater,
            _ if bound > self.upper() => Ordering::Less,
            _ => self.cmp(&bound.to_rational().into()),
        }
    }
}

impl Ord for Score {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.near.up(4) < other.near.down(4) || self.near.down(4) > other.near.up(4) {
            return self.near.cmp(&other.near);
        }
        (self.exact.numer() * other.exact.denom()).cmp(&(other.exact.numer() * self.exact.denom()))
    }
}

impl PartialOrd for Score {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Score {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Score {}
