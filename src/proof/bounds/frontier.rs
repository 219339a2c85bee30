//! A few vectors such that each of many is, entry by entry, no better than one of them.
//! Larger is better here; for the lowest weight, the caller negates.

use crate::eval::{Packed, vectorised};

/// A signature has this many words of 64 bits.
const WORDS: usize = 2;
/// Signatures looked at together, without a branch.
const CHUNK: usize = 32;
/// The candidates whose entries give the thresholds.
const SAMPLES: usize = 128;

type Signature = [u64; WORDS];

pub struct Frontier {
    dimension: usize,
    /// Row by row.
    pub vectors: Vec<f64>,
    /// A bit says that an entry is above a threshold, so a vector has all the bits of one that it dominates.
    signatures: [Vec<u64>; WORDS],
    thresholds: Vec<(usize, f64)>,
    /// An entry counts as matched when it is at most this much better, relatively.
    tolerance: f64,
    /// The multiplications and comparisons so far, in vector operations.
    pub work: usize,
}

impl Frontier {
    /// The thresholds are quantiles of `candidates`.
    pub fn new(candidates: &[f64], dimension: usize, tolerance: f64) -> Self {
        let count = candidates.len() / dimension;
        let per_state = if count > CHUNK { (64 * WORDS / dimension).clamp(1, 16) } else { 0 };
        let mut thresholds = Vec::new();
        for state in (0..dimension.min(64 * WORDS)).filter(|_| per_state > 0) {
            let mut values: Vec<_> =
                candidates[state..].iter().step_by(dimension * count.div_ceil(SAMPLES)).copied().collect();
            values.sort_unstable_by_key(|value| Packed(*value).key());
            // Exact ties are common, and rounding must not put them on different sides.
            let quantile = |rank: usize| values[rank * values.len() / (per_state + 1)];
            thresholds
                .extend((1..=per_state).map(|rank| (state, quantile(rank) + 1e-7 * quantile(rank).abs())));
        }
        Self {
            dimension,
            vectors: Vec::new(),
            signatures: Default::default(),
            thresholds,
            tolerance,
            work: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.signatures[0].len()
    }

    fn signature(&self, vector: &[f64]) -> Signature {
        let mut signature = Signature::default();
        for (bit, &(state, threshold)) in self.thresholds.iter().enumerate() {
            signature[bit / 64] |= u64::from(vector[state] > threshold) << (bit % 64);
        }
        signature
    }

    pub fn dominates(&mut self, candidate: &[f64]) -> bool {
        let ([first, second], mut work) = (self.signature(candidate), self.thresholds.len());
        let is_dominated = vectorised(
            #[inline(always)]
            || {
                let chunks = self.signatures[0].chunks(CHUNK).zip(self.signatures[1].chunks(CHUNK));
                for (chunk, (firsts, seconds)) in chunks.enumerate() {
                    let lacks = |(a, b): (&u64, &u64)| (first & !a) | (second & !b);
                    work += CHUNK / 4;
                    if firsts.iter().zip(seconds).fold(false, |found, pair| found | (lacks(pair) == 0)) {
                        for (index, _) in
                            firsts.iter().zip(seconds).enumerate().filter(|(_, pair)| lacks(*pair) == 0)
                        {
                            let kept =
                                &self.vectors[(chunk * CHUNK + index) * self.dimension..][..self.dimension];
                            work += CHUNK / 2;
                            let is_ahead =
                                |(own, kept): (&f64, &f64)| *own > kept + self.tolerance * kept.abs();
                            if !candidate.iter().zip(kept).fold(false, |found, pair| found | is_ahead(pair)) {
                                return true;
                            }
                        }
                    }
                }
                false
            },
        );
        self.work += work;
        is_dominated
    }

    pub fn keep(&mut self, candidate: &[f64]) {
        let signature = self.signature(candidate);
        self.signatures.iter_mut().zip(signature).for_each(|(all, word)| all.push(word));
        self.vectors.extend_from_slice(candidate);
    }

    /// Raises the kept vector from `first` on that `weights` put nearest, until it dominates `candidate`.
    pub fn merge(&mut self, candidate: &[f64], weights: &[f64], first: usize) {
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
        self.work += (self.len() - first) * (3 + self.dimension / 4);
        let signature = self.signature(candidate);
        self.signatures.iter_mut().zip(signature).for_each(|(all, word)| all[nearest] |= word);
        let kept = &mut self.vectors[nearest * self.dimension..][..self.dimension];
        kept.iter_mut().zip(candidate).for_each(|(kept, own)| *kept = kept.max(*own));
    }
}

#[inline(always)]
fn distance(left: &[f64], right: &[f64], weights: &[f64]) -> f64 {
    let [(left, left_rest), (right, right_rest), (weights, weights_rest)] =
        [left.as_chunks::<4>(), right.as_chunks::<4>(), weights.as_chunks::<4>()];
    let mut sums = [0.0; 4];
    for ((left, right), weights) in left.iter().zip(right).zip(weights) {
        for lane in 0..4 {
            sums[lane] += weights[lane] * (left[lane] - right[lane]).abs();
        }
    }
    let rest = left_rest
        .iter()
        .zip(right_rest)
        .zip(weights_rest)
        .map(|((left, right), weight)| weight * (left - right).abs());
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest.sum::<f64>()
}
