//! The scale on which the local search measures gains.

use crate::number::Wide;

/// The score of a word that is ruled out.
pub const RULED_OUT: Wide = Wide::LOWEST;
/// Scores of one sign are compared by their logarithms once their sizes span more doublings than this.
const WIDEST_LINEAR_SPAN: f64 = 12.0;
/// On the logarithmic scale, a gain of fewer doublings than this is no progress. A network that saturates offers such
/// gains without end.
const LEAST_LOGARITHMIC_PROGRESS: f64 = 0.1;

/// What the scores so far say about their scale. Probabilities change by factors and log-probabilities by amounts, and
/// the surrogate can only add.
#[derive(Default)]
pub struct Scale {
    has_positive: bool,
    has_negative: bool,
    /// The size of the first score that was not 0. Linear gains are in this unit, which keeps them within doubles.
    unit: Option<Wide>,
    /// The binary logarithms of the smallest and the largest size, apart from 0.
    span: Option<(f64, f64)>,
    /// The lowest score of a word that was not ruled out.
    lowest: Option<Wide>,
    has_ruled_out: bool,
}

impl Scale {
    /// Takes in a score, and returns whether that changed the scale. Earlier gains then do not compare with later ones.
    pub fn observe(&mut self, score: Wide) -> bool {
        let was_logarithmic = self.is_logarithmic();
        if score == RULED_OUT {
            self.has_ruled_out = true;
            return false;
        }
        self.lowest = Some(self.lowest.map_or(score, |lowest| lowest.min(score)));
        if !score.is_zero() {
            let size = score.abs().log2();
            self.has_positive |= !score.is_negative();
            self.has_negative |= score.is_negative();
            self.unit.get_or_insert(score.abs());
            self.span = Some(self.span.map_or((size, size), |(low, high)| (low.min(size), high.max(size))));
        }
        self.is_logarithmic() != was_logarithmic
    }

    pub fn is_logarithmic(&self) -> bool {
        self.has_positive != self.has_negative
            && self.span.is_some_and(|(low, high)| high - low > WIDEST_LINEAR_SPAN)
    }

    /// Whether `to` is better than `from` by enough to matter. Both must have been observed.
    pub fn is_progress(&self, from: Wide, to: Wide) -> bool {
        to > from
            && (from == RULED_OUT
                || !self.is_logarithmic()
                || self.gain(from, to) >= LEAST_LOGARITHMIC_PROGRESS)
    }

    /// Whether no word has done worse than one of this score, which must have been observed.
    pub fn is_lowest(&self, score: Wide) -> bool {
        score == RULED_OUT || (!self.has_ruled_out && self.lowest == Some(score))
    }

    /// Returns how much better `to` is than `from`. Both must have been observed. A word that is ruled out counts as
    /// one unit below the lowest.
    pub fn gain(&self, from: Wide, to: Wide) -> f64 {
        let level = |score: Wide| match score == RULED_OUT {
            true => (self.lowest.unwrap_or(Wide::ZERO), 1.0),
            false => (score, 0.0),
        };
        let [(from, below_from), (to, below_to)] = [from, to].map(level);
        self.gain_between_weights(from, to) + below_from - below_to
    }

    fn gain_between_weights(&self, from: Wide, to: Wide) -> f64 {
        let Some((unit, (smallest, _))) = self.unit.zip(self.span) else { return 0.0 };
        if !self.is_logarithmic() {
            return ((to - from) / unit).to_f64().clamp(-1e100, 1e100);
        }
        let size = |score: Wide| if score.is_zero() { smallest - 1.0 } else { score.abs().log2() };
        if self.has_positive { size(to) - size(from) } else { size(from) - size(to) }
    }
}
