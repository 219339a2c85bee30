//! How much of an island's time its splices may take.
//!
//! A splice tries every symbol at every step, so on a wide alphabet one costs as much as thousands of other children.
//! Splices therefore get a multiple of the work of the other operators, which follows their share of the recent gains.
//! Work is estimated and not timed, so that a run repeats.

/// Splices that make no gains still get as much work as the other operators.
const LEAST_RATIO: f64 = 1.0;
/// Splices that make all gains get this many times that work.
const MOST_RATIO: f64 = 16.0;
/// Each gain moves the share this part of the way towards 0 or 1.
const LEARNING_RATE: f64 = 0.125;

/// The account of the work that splices have earned.
pub struct SpliceRation {
    /// The share of the recent gains that splices have made.
    share: f64,
    /// The work that has been earned and not yet spent.
    balance: f64,
}

impl Default for SpliceRation {
    fn default() -> Self {
        Self { share: 1.0, balance: 0.0 }
    }
}

impl SpliceRation {
    /// Returns how many of `wanted` splices of `splice_work` each a generation may make, whose other operators take
    /// `breeding_work`. The first is made on credit, so that they begin at once.
    pub fn grant(&mut self, wanted: usize, splice_work: usize, breeding_work: usize) -> usize {
        let earned = breeding_work as f64 * (MOST_RATIO * self.share).max(LEAST_RATIO);
        let available = self.balance + earned;
        let count = ((available / splice_work as f64).ceil() as usize).min(wanted);
        self.balance = (available - (count * splice_work) as f64).min(0.0);
        count
    }

    /// Takes note of a child that is better than all earlier words of its start.
    pub fn note_gain(&mut self, is_splice: bool) {
        self.share += LEARNING_RATE * (f64::from(u8::from(is_splice)) - self.share);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn granted(ration: &mut SpliceRation, splice_work: usize) -> usize {
        (0..1000).map(|_| ration.grant(8, splice_work, 100)).sum()
    }

    #[test]
    fn cheap_splices_are_all_made_and_costly_ones_as_they_gain() {
        let mut ration = SpliceRation::default();
        assert_eq!([granted(&mut ration, 10), granted(&mut ration, 10_000)], [8000, 160]);
        (0..100).for_each(|_| ration.note_gain(false));
        assert_eq!([granted(&mut ration, 10), granted(&mut ration, 10_000)], [8000, 10]);
    }
}
