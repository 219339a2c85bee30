//! Rank selection: of `n` words, worst first, take number `⌊n · log_β(1 + u(β − 1))⌋` for a uniform `u`.

use crate::search::{Random, fraction};

/// The number of straight segments by which the quantile function is approximated.
const SEGMENTS: usize = 1024;
/// Above this β, the quantile function bends too sharply near 0 to be interpolated there.
const STEEP_BETA: f64 = 100.0;
/// The number of segments that are computed in full when β is above `STEEP_BETA`.
const BENT_SEGMENTS: usize = 16;

/// Draws ranks so that the best is about `beta` times as likely as the worst.
pub struct Selection {
    beta: f64,
    /// `log_β(1 + u(β − 1))` at evenly spaced `u`; a logarithm per draw would cost a third of the search.
    quantiles: Box<[f64; SEGMENTS + 1]>,
    /// Below this segment the curve bends too much to interpolate.
    first_straight: usize,
}

/// Returns `log_β(1 + u(β − 1))` for `u = uniform`, or its limit `u` for β = 1.
fn quantile(beta: f64, uniform: f64) -> f64 {
    if beta == 1.0 { uniform } else { libm::log1p(uniform * (beta - 1.0)) / libm::log(beta) }
}

impl Selection {
    pub fn new(beta: f64) -> Self {
        let quantiles =
            Box::new(std::array::from_fn(|segment| quantile(beta, segment as f64 / SEGMENTS as f64)));
        Self { beta, quantiles, first_straight: if beta > STEEP_BETA { BENT_SEGMENTS } else { 0 } }
    }

    /// Draws a rank in `0..count`, where 0 is the worst. `count` must not be 0.
    #[inline]
    pub fn draw(&self, count: usize, random: &mut Random) -> usize {
        let position = fraction(random) * SEGMENTS as f64;
        let segment = position as u32 as usize % SEGMENTS;
        let quantile = if segment < self.first_straight {
            quantile(self.beta, position / SEGMENTS as f64)
        } else {
            let (low, high) = (self.quantiles[segment], self.quantiles[segment + 1]);
            low + (high - low) * (position - f64::from(segment as u32))
        };
        ((quantile * f64::from(count as u32)) as u32 as usize).min(count - 1)
    }

    /// Moves `count` words from `ranked` to `chosen`, each drawn by its rank among those left.
    pub fn take<T>(&self, ranked: &mut Vec<T>, count: usize, chosen: &mut Vec<T>, random: &mut Random) {
        for _ in 0..count {
            chosen.push(ranked.remove(self.draw(ranked.len(), random)));
        }
    }
}
