//! The donors: recent words whose prefixes and suffixes the splices reuse, stored with the vector of each such half.

use crate::automaton::{Symbol, Word};
use crate::eval::{Direction, HalfVector, Image, Stepper};
use crate::number::Wide;
use crate::problem::SeriesProblem;

/// The number of donors. It is small enough for the sums for one symbol to stay in registers.
pub const DONORS: usize = 32;

/// One number for each donor.
pub type ByDonor = [f64; DONORS];

/// The vectors of the donors' halves of one length and one direction, laid out so that all are multiplied at once.
pub struct DonorHalves {
    /// The entries of the vectors, indexed by state and then by donor.
    entries: Vec<ByDonor>,
    /// The scale of each donor's vector, or `None` if the donor is absent or too short to have this half.
    scales: [Option<Wide>; DONORS],
    /// The scales as multiples of `unit`. A missing scale is NaN, which passes no comparison.
    factors: ByDonor,
    /// The largest of the scales, or 1 if none is above 0.
    pub unit: Wide,
}

/// The latest words that an island admitted as donors, at most `DONORS` and all distinct, with their halves' vectors.
#[derive(Default)]
pub struct Donors {
    words: Vec<Word>,
    /// The donor that the next word replaces: the oldest.
    next: usize,
    /// The halves, indexed by the direction in which they grew, and then by length.
    by_length: [Vec<DonorHalves>; 2],
}

/// Returns the symbols of `word` in the order in which `direction` meets them. Applied twice, it gives `word`.
pub fn as_read(word: &[Symbol], direction: Direction) -> Word {
    if direction == Direction::Forward { word.into() } else { word.iter().rev().copied().collect() }
}

impl DonorHalves {
    fn new(states: usize) -> Self {
        Self {
            entries: vec![[0.0; DONORS]; states],
            scales: [None; DONORS],
            factors: [f64::NAN; DONORS],
            unit: Wide::ONE,
        }
    }

    /// Stores one donor's half, or its lack of one, and rescales the factors.
    fn put(&mut self, donor: usize, half: Option<&HalfVector>) {
        if let Some(half) = half {
            self.entries.iter_mut().zip(&half.entries).for_each(|(row, entry)| row[donor] = *entry);
        }
        self.scales[donor] = half.map(|half| half.scale);
        let unit =
            self.scales.iter().flatten().copied().max().filter(|unit| !unit.is_zero()).unwrap_or(Wide::ONE);
        let changed =
            if std::mem::replace(&mut self.unit, unit) == unit { donor..donor + 1 } else { 0..DONORS };
        for donor in changed {
            self.factors[donor] = self.scales[donor].map_or(f64::NAN, |scale| (scale / unit).to_f64());
        }
    }

    /// Returns the inner product of one symbol's images with each donor's half, as a multiple of `unit`.
    #[inline(always)]
    pub fn products(&self, images: &[Image]) -> ByDonor {
        let mut sums = [0.0; DONORS];
        for image in images {
            sums.iter_mut()
                .zip(&self.entries[image.state.index()])
                .for_each(|(sum, entry)| *sum += image.value * entry);
        }
        sums.iter_mut().zip(&self.factors).for_each(|(sum, factor)| *sum *= factor);
        sums
    }
}

impl Donors {
    /// Returns the most memory that the donors' vectors can take for `problem`.
    pub fn bytes(problem: &SeriesProblem) -> usize {
        2 * (problem.lengths.max + 1)
            * (size_of::<DonorHalves>() + problem.series().states() * size_of::<ByDonor>())
    }

    pub fn words(&self) -> &[Word] {
        &self.words
    }

    pub fn by_length(&self, direction: Direction) -> &[DonorHalves] {
        &self.by_length[direction as usize]
    }

    /// Adds `word` unless it is already a donor. Once there are `DONORS`, it replaces the oldest.
    pub fn admit(&mut self, word: &[Symbol], stepper: &dyn Stepper) {
        if self.words.iter().any(|known| known == word) {
            return;
        }
        let donor = self.next;
        self.next = (donor + 1) % DONORS;
        self.words.resize(self.words.len().max(donor + 1), Word::new());
        let replaced = std::mem::replace(&mut self.words[donor], word.into());
        for (direction, by_length) in Direction::BOTH.into_iter().zip(&mut self.by_length) {
            let mut half = stepper.start(direction);
            by_length
                .resize_with(by_length.len().max(word.len() + 1), || DonorHalves::new(half.entries.len()));
            by_length[0].put(donor, Some(&half));
            for (halves, symbol) in by_length[1..].iter_mut().zip(as_read(word, direction)) {
                half = stepper.step(direction, &half, symbol);
                halves.put(donor, Some(&half));
            }
            by_length
                .iter_mut()
                .take(replaced.len() + 1)
                .skip(word.len() + 1)
                .for_each(|halves| halves.put(donor, None));
        }
    }
}
