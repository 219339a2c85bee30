//! The score that is maximised, as a function of a word's weight in the problem's series.

use crate::budget::Halt;
use crate::number::{Interval, LazyFraction, Number, Packed, Rounding, Score, Wide};

/// Which weight the question looks for.
#[derive(Clone, Debug, PartialEq)]
pub enum Aim {
    Highest,
    Lowest,
    /// The weight nearest to this value is the best.
    Nearest(Number),
}

impl Aim {
    /// Returns the way to round a bound on the weights so that it stays one.
    pub fn outward(&self) -> Rounding {
        if *self == Self::Lowest { Rounding::Down } else { Rounding::Up }
    }
}

/// What a result lists as the weight of a word.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Weight,
    /// The signed weight is listed beside it.
    AbsoluteWeight,
    /// The absolute difference between two sources. The weight in each is listed beside it.
    Distance,
}

impl Quantity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Weight => "weight",
            Self::AbsoluteWeight => "absolute weight",
            Self::Distance => "distance",
        }
    }

    /// Returns the name for a narrow column.
    pub fn heading(self) -> &'static str {
        if self == Self::AbsoluteWeight { "|weight|" } else { self.name() }
    }
}

/// One linear piece of the score, which is the largest of its pieces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Piece {
    /// The piece is `sign × (weight − origin)`.
    Slope { sign: f64, origin: Wide },
    /// The piece is `−|weight − centre|`.
    Peak { centre: Wide },
}

/// The function from a word's weight to its score. The score is the weight, its negation, or its negated distance from
/// a target, so that a higher score is always better.
#[derive(Clone, Debug)]
pub struct Objective {
    pub aim: Aim,
    /// Whether the absolute value of the weight is scored, as it is when the series is a difference.
    pub absolute: bool,
    /// The approximate value of `Aim::Nearest`, and 0 for the other aims.
    target: Wide,
}

impl Objective {
    pub fn new(aim: Aim, absolute: bool) -> Self {
        let target = if let Aim::Nearest(target) = &aim { Wide::of_number(target) } else { Wide::ZERO };
        Self { aim, absolute, target }
    }

    /// Returns the score that a word must reach to answer an equality or a threshold, or `None` if the question asks
    /// for the best word.
    pub fn goal(&self, threshold: Option<&Number>) -> Option<Score> {
        match self.aim {
            Aim::Nearest(_) => Some(Wide::ZERO.into()),
            _ => threshold.map(|threshold| self.score_of_reported(&threshold.into())),
        }
    }

    /// Returns what is reported as a word's weight: its weight in the series, or the absolute value of that.
    pub fn reported(&self, weight: &LazyFraction) -> LazyFraction {
        if self.absolute { weight.abs() } else { weight.clone() }
    }

    /// Applies `reported` to an approximate weight.
    pub fn reported_near(&self, weight: Wide) -> Wide {
        if self.absolute { weight.abs() } else { weight }
    }

    pub fn score(&self, weight: &LazyFraction) -> Score {
        self.score_of_reported(&self.reported(weight))
    }

    /// Returns the score of a value that `reported` gave, or that the user stated in those terms.
    pub fn score_of_reported(&self, value: &LazyFraction) -> Score {
        self.score_of_reported_unless(value, &|| false).expect("nothing halts this computation")
    }

    /// Returns the score of `weight`. One that is very near the target takes work, so `halt` may end that.
    pub fn score_unless(&self, weight: &LazyFraction, halt: Halt) -> Option<Score> {
        self.score_of_reported_unless(&self.reported(weight), halt)
    }

    fn score_of_reported_unless(&self, value: &LazyFraction, halt: Halt) -> Option<Score> {
        Some(match &self.aim {
            Aim::Highest => value.clone(),
            Aim::Lowest => value.negated(),
            Aim::Nearest(target) => value.minus_unless(&target.into(), halt)?.abs().negated(),
        })
    }

    /// Returns the approximate score of an approximate weight, by which searches rank words.
    #[inline]
    pub fn fitness(&self, weight: Packed) -> Packed {
        let value = if self.absolute { weight.0.abs() } else { weight.0 };
        match self.aim {
            _ if weight.is_ruled_out() => Packed::LOWEST,
            Aim::Highest => Packed(value),
            Aim::Lowest => Packed(-value),
            Aim::Nearest(_) => (-(Packed(value).unpack() - self.target).abs()).into(),
        }
    }

    /// Whether the fitness of some of `weights` may be above `bar`. The loop does not branch, so that it vectorises.
    #[inline(always)]
    pub fn may_pass(&self, weights: &[f64], bar: f64) -> bool {
        let sign = match self.aim {
            Aim::Highest => 1.0,
            Aim::Lowest => -1.0,
            Aim::Nearest(_) => return true,
        };
        let passes = |weight: f64| sign * if self.absolute { weight.abs() } else { weight } > bar;
        weights.iter().fold(false, |any, &weight| any | passes(weight))
    }

    /// Returns an upper bound on the score of every weight in `weights`.
    pub fn ceiling(&self, weights: Interval) -> Wide {
        let Interval { low, high } = weights;
        let values = match self.absolute {
            true => Interval { low: low.max(-high).max(Wide::ZERO), high: high.max(-low) },
            false => weights,
        };
        match self.aim {
            Aim::Highest => values.high,
            Aim::Lowest => -values.low,
            Aim::Nearest(_) => {
                let offsets = values + -Interval::around(self.target);
                offsets.high.min(-offsets.low).min(Wide::ZERO)
            }
        }
    }

    /// Returns the pieces whose maximum is the score. Origins and centres are within four roundings of their true
    /// values.
    pub fn pieces(&self) -> Vec<Piece> {
        let slope = |sign| Piece::Slope { sign, origin: Wide::ZERO };
        match (&self.aim, self.absolute) {
            (Aim::Highest, false) => vec![slope(1.0)],
            (Aim::Highest, true) => vec![slope(1.0), slope(-1.0)],
            (Aim::Lowest, false) => vec![slope(-1.0)],
            (_, true) if !self.target.is_zero() => {
                [self.target, -self.target].map(|centre| Piece::Peak { centre }).into()
            }
            _ => vec![Piece::Peak { centre: self.target }],
        }
    }
}
