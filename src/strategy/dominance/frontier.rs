//! A Pareto frontier: a few vectors such that each of many is, entry by entry, no better than one of them.
//!
//! Larger is better here; for the lowest weight, the caller negates. Each vector has a *signature*, whose bits say
//! which entries lie above which thresholds. A vector has all the bits of one that it dominates, so a comparison of two
//! machine words rules out most pairs.

use crate::eval::vectorised;
use crate::number::Packed;

/// A signature has this many words of 64 bits.
const WORDS: usize = 2;
/// This many signatures are compared together, without a branch.
const CHUNK: usize = 64;
/// The thresholds are quantiles of at most this many candidates.
const SAMPLES: usize = 128;

/// A threshold lies this far, relatively, above its quantile.
const TIE_MARGIN: f64 = 1e-7;
/// The bits in one word of a signature. Only this many of the first states have thresholds.
const BITS: usize = u64::BITS as usize;
/// The most thresholds for one state in a word.
const MOST_RANKS: usize = 8;

/// One bit for each threshold, which is set if the vector's entry lies above it.
type Signature = [u64; WORDS];

/// The vectors that are kept so far, with their signatures.
pub struct Frontier {
    dimension: usize,
    /// The kept vectors, one after the other.
    vectors: Vec<f64>,
    /// The signatures of the kept vectors, by word and then by vector.
    signatures: [Vec<u64>; WORDS],
    /// Rows of one threshold for each of the first states.
    thresholds: Vec<f64>,
    /// An entry counts as matched when it is at most this much better, relatively.
    tolerance: f64,
}

impl Frontier {
    /// Starts with no kept vector. The thresholds are quantiles of `candidates`, which lie one after the other.
    pub fn new(candidates: &[f64], dimension: usize, tolerance: f64) -> Self {
        let count = candidates.len() / dimension;
        let states = dimension.min(BITS);
        let ranks = if count > CHUNK { WORDS * (BITS / states).min(MOST_RANKS) } else { 0 };
        let mut thresholds = vec![0.0; ranks * states];
        for state in (0..states).filter(|_| ranks > 0) {
            let mut values: Vec<_> =
                candidates[state..].iter().step_by(dimension * count.div_ceil(SAMPLES)).copied().collect();
            values.sort_unstable_by_key(|value| Packed(*value).key());
            for rank in 0..ranks {
                // Exact ties are common, and rounding must not put them on different sides.
                let quantile = values[(rank + 1) * values.len() / (ranks + 1)];
                thresholds[rank * states + state] = quantile + TIE_MARGIN * quantile.abs();
            }
        }
        Self { dimension, vectors: Vec::new(), signatures: Default::default(), thresholds, tolerance }
    }

    pub fn len(&self) -> usize {
        self.signatures[0].len()
    }

    #[inline(always)]
    fn signature(&self, vector: &[f64]) -> Signature {
        let (mut signature, states) = (Signature::default(), self.dimension.min(BITS));
        for (rank, thresholds) in self.thresholds.chunks_exact(states).enumerate() {
            let bits = vector
                .iter()
                .zip(thresholds)
                .enumerate()
                .map(|(bit, (entry, threshold))| u64::from(entry > threshold) << bit);
            signature[rank % WORDS] |= bits.fold(0, |all, bit| all | bit) << (rank / WORDS * states);
        }
        signature
    }

    /// Returns a kept vector from position `first` on that dominates `candidate`, and the work that it took to see.
    pub fn dominator(&self, candidate: &[f64], first: usize) -> (Option<usize>, usize) {
        vectorised(
            #[inline(always)]
            || {
                let ([low, high], mut work) = (self.signature(candidate), self.thresholds.len() / 2);
                let chunks =
                    self.signatures[0][first..].chunks(CHUNK).zip(self.signatures[1][first..].chunks(CHUNK));
                for (start, (lows, highs)) in (first..).step_by(CHUNK).zip(chunks) {
                    let covers = lows
                        .iter()
                        .zip(highs)
                        .enumerate()
                        .map(|(bit, (a, b))| u64::from((low & !a) | (high & !b) == 0) << bit);
                    let mut suspects = covers.fold(0, |all, bit| all | bit);
                    work += CHUNK / 4;
                    while suspects != 0 {
                        let position = start + suspects.trailing_zeros() as usize;
                        let kept = &self.vectors[position * self.dimension..][..self.dimension];
                        let is_ahead = |(own, kept): (&f64, &f64)| *own > kept + self.tolerance * kept.abs();
                        if !candidate.iter().zip(kept).fold(false, |found, pair| found | is_ahead(pair)) {
                            return (Some(position), work);
                        }
                        (suspects, work) = (suspects & (suspects - 1), work + 4 + self.dimension / 4);
                    }
                }
                (None, work)
            },
        )
    }

    pub fn keep(&mut self, candidate: &[f64]) {
        let signature = self.signature(candidate);
        self.signatures.iter_mut().zip(signature).for_each(|(all, word)| all.push(word));
        self.vectors.extend_from_slice(candidate);
    }

    /// Raises the kept vector that is nearest to `candidate`, among those from position `first` on, until it dominates
    /// the candidate. Returns its position, and the work.
    pub fn merge(&mut self, candidate: &[f64], weights: &[f64], first: usize) -> (usize, usize) {
        let nearest = vectorised(
            #[inline(always)]
            || {
                let mut nearest = (f64::INFINITY, first);
                for (index, kept) in self.vectors.chunks_exact(self.dimension).enumerate().skip(first) {
                    let distance = distance(candidate, kept, weights);
                    if distance < nearest.0 {
                        nearest = (distance, index);
                    }
                }
                nearest.1
            },
        );
        let signature = self.signature(candidate);
        self.signatures.iter_mut().zip(signature).for_each(|(all, word)| all[nearest] |= word);
        let kept = &mut self.vectors[nearest * self.dimension..][..self.dimension];
        kept.iter_mut().zip(candidate).for_each(|(kept, own)| *kept = kept.max(*own));
        (nearest, (self.len() - first) * (3 + self.dimension / 4))
    }
}

/// Returns the weighted sum of the absolute differences. It keeps four partial sums, so that the loop vectorises.
#[inline(always)]
fn distance(left: &[f64], right: &[f64], weights: &[f64]) -> f64 {
    let [(left, left_tail), (right, right_tail), (weights, weights_tail)] =
        [left.as_chunks::<4>(), right.as_chunks::<4>(), weights.as_chunks::<4>()];
    let mut sums = [0.0; 4];
    for ((left, right), weights) in left.iter().zip(right).zip(weights) {
        for lane in 0..4 {
            sums[lane] += weights[lane] * (left[lane] - right[lane]).abs();
        }
    }
    let remainder = left_tail
        .iter()
        .zip(right_tail)
        .zip(weights_tail)
        .map(|((left, right), weight)| weight * (left - right).abs());
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + remainder.sum::<f64>()
}
