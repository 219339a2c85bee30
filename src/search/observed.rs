//! The weights of the distinct words seen, in bounded memory.

use ahash::HashMap;

use crate::number::Packed;

/// The most words kept: what a hash table of 2^17 buckets holds without growing.
const CAPACITY: usize = 114_000;

/// The weights of the distinct words seen, or of a sample of them, for the histogram.
///
/// It keeps every word until it is full, and then only those whose hash ends in ever more zeros. Those are a fair
/// sample of the distinct words, however often each was seen.
#[derive(Clone, Default)]
pub struct Observed {
    /// The weight of each kept word, by the word's hash.
    weights: HashMap<u64, Packed>,
    /// The bits of a hash that must be zero.
    mask: u64,
}

impl Observed {
    pub fn mask(&self) -> u64 {
        self.mask
    }

    pub fn record(&mut self, hash: u64, weight: Packed) {
        if hash & self.mask != 0 {
            return;
        }
        self.weights.insert(hash, weight);
        while self.weights.len() >= CAPACITY {
            self.mask = self.mask << 1 | 1;
            // Draining leaves no tombstones, which would make the table grow.
            let kept: Vec<_> = self.weights.drain().filter(|(hash, _)| hash & self.mask == 0).collect();
            self.weights.extend(kept);
        }
    }

    /// Returns the number of distinct words that each kept one stands for, which is 1 while the count is exact.
    pub fn multiplier(&self) -> u64 {
        self.mask + 1
    }

    /// Returns the number of distinct words seen, which is an estimate once `multiplier` is above 1.
    pub fn distinct(&self) -> u64 {
        self.weights.len() as u64 * self.multiplier()
    }

    /// Returns the kept weights in no particular order.
    pub fn weights(&self) -> impl ExactSizeIterator<Item = Packed> + Clone {
        self.weights.values().copied()
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn words_count_once_and_the_estimate_stays_close_in_bounded_memory() {
        let mut observed = Observed::default();
        let mut see = |count: usize| {
            let mut random = crate::search::Random::seed_from_u64(1);
            (0..count).for_each(|_| observed.record(random.random(), Packed(1.0)));
            (observed.distinct(), observed.multiplier(), observed.weights().len())
        };
        assert_eq!(see(5000), (5000, 1, 5000));
        assert_eq!(see(5000), (5000, 1, 5000));
        let (distinct, multiplier, kept) = see(1_000_000);
        assert!(distinct.abs_diff(1_000_000) < 20_000 && multiplier > 1 && kept < CAPACITY);
    }
}
