//! Words that lend their halves to the splices, and the vectors of all those halves.

use crate::automaton::{Symbol, Word};
use crate::eval::{Direction, HalfVector, Image, Stepper, Wide};
use crate::problem::Problem;

/// As many as the sums for one symbol can stay in registers.
pub const DONORS: usize = 32;

pub type ByDonor = [f64; DONORS];

/// The donors' halves of one length, read from one end.
pub struct DonorHalves {
    /// By state.
    entries: Vec<ByDonor>,
    /// `None` for a donor that is too short.
    scales: [Option<Wide>; DONORS],
    /// The scales in `unit`; NaN, which passes no comparison, in the place of `None`.
    factors: ByDonor,
    pub unit: Wide,
}

#[derive(Default)]
pub struct Donors {
    words: Vec<Word>,
    /// The donor that the next word replaces: the oldest.
    next: usize,
    /// By the direction in which the halves grew, and then by length.
    by_length: [Vec<DonorHalves>; 2],
}

/// The symbols of `word` in the order in which `direction` meets them. Applied twice, it gives `word`.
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

    fn put(&mut self, donor: usize, half: Option<&HalfVector>) {
        if let Some(half) = half {
            self.entries.iter_mut().zip(&half.entries).for_each(|(row, entry)| row[donor] = *entry);
        }
        self.scales[donor] = half.map(|half| half.scale);
        self.unit =
            self.scales.into_iter().flatten().max().filter(|unit| !unit.is_zero()).unwrap_or(Wide::ONE);
        self.factors = self.scales.map(|scale| scale.map_or(f64::NAN, |scale| (scale / self.unit).to_f64()));
    }

    /// The inner products of one symbol's images with each half, in `unit`.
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
    /// What they may come to hold.
    pub fn bytes(problem: &Problem) -> usize {
        2 * (problem.lengths.max + 1)
            * (size_of::<DonorHalves>() + problem.series().states() * size_of::<ByDonor>())
    }

    pub fn words(&self) -> &[Word] {
        &self.words
    }

    pub fn by_length(&self, direction: Direction) -> &[DonorHalves] {
        &self.by_length[direction as usize]
    }

    /// Takes in `word`, unless it is there.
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
