//! Computes the vector of a half-word, which is a prefix or a suffix, one symbol at a time. These vectors only guide a
//! search, so they are plain doubles with no bound on their errors.

use super::dense::{DenseModel, Direction};
use super::pushed::{DirectedArcs, PushedArc, PushedModel, SparseVector, Workspace};
use super::simd::vectorised;
use crate::automaton::{State, Symbol};
use crate::number::Wide;

/// The vector of a prefix or a suffix, stored as `scale` times `entries` so that long words stay in range.
pub struct HalfVector {
    /// One entry for each state. The largest has a size of about 1, unless all are 0.
    pub entries: Vec<f64>,
    pub scale: Wide,
}

/// One non-zero entry of the vector that results from extending a half-word by `symbol`.
#[derive(Clone, Copy)]
pub struct Image {
    pub symbol: Symbol,
    pub state: State,
    pub value: f64,
}

/// A model that can extend prefixes (forward) and suffixes (backward) by one symbol. A vector must be extended in the
/// direction in which it was started.
pub trait Stepper: Sync {
    /// Returns the vector of the empty prefix or suffix.
    fn start(&self, direction: Direction) -> HalfVector;

    /// Returns the vector of `half` with `symbol` appended to a prefix, or prepended to a suffix.
    fn step(&self, direction: Direction, half: &HalfVector, symbol: Symbol) -> HalfVector;

    /// Extends `half` by every symbol, and returns the non-zero entries, ascending by symbol, and their common scale.
    /// The inner product of one symbol's entries with a vector of the other direction, times both scales, is the weight
    /// of the joined word.
    fn images(&self, direction: Direction, half: &HalfVector) -> (Vec<Image>, Wide);
}

impl HalfVector {
    /// Moves the size of the largest entry into the scale. If that size is not a normal double, the vector becomes 0.
    fn normalised(mut entries: Vec<f64>, scale: Wide) -> Self {
        let largest = entries.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
        if !largest.is_normal() {
            entries.fill(0.0);
            return Self { entries, scale: Wide::ZERO };
        }
        let shrink = largest.recip();
        entries.iter_mut().for_each(|entry| *entry *= shrink);
        Self { entries, scale: scale * largest }
    }

    /// Takes over a sparse vector, once it has followed the epsilon arcs.
    fn after_epsilon_arcs(arcs: &DirectedArcs, mut vector: SparseVector, workspace: &mut Workspace) -> Self {
        arcs.follow_epsilon(&mut vector, workspace);
        let mut entries = vec![0.0; arcs.ends.len()];
        vector.entries.iter().for_each(|&(state, entry)| entries[state.index()] = entry);
        Self::normalised(entries, vector.scale)
    }

    /// Returns the non-zero entries, each with the index of its state.
    pub fn support(&self) -> impl Iterator<Item = (usize, f64)> {
        self.entries.iter().copied().enumerate().filter(|(_, entry)| *entry != 0.0)
    }
}

/// The model must not be layered, because every step uses the matrices of position 0.
impl Stepper for DenseModel {
    fn start(&self, direction: Direction) -> HalfVector {
        let scale = if direction == Direction::Forward { self.scales[0] } else { Wide::ONE };
        HalfVector::normalised(self.end(direction, 0).as_slice().into(), scale)
    }

    fn step(&self, direction: Direction, half: &HalfVector, symbol: Symbol) -> HalfVector {
        let steps = self.steps(direction, 0).as_slice();
        let mut entries = vec![0.0; self.states];
        vectorised(
            #[inline(always)]
            || {
                for (state, entry) in half.support() {
                    let weights = &steps[(state * self.symbols + symbol.index()) * self.states..];
                    entries.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += entry * weight);
                }
            },
        );
        HalfVector::normalised(entries, half.scale * self.growth)
    }

    fn images(&self, direction: Direction, half: &HalfVector) -> (Vec<Image>, Wide) {
        let stacked = self.extend_one(direction, 0, &half.entries);
        let mut images = Vec::with_capacity(stacked.len());
        for (symbol, vector) in (0..).map(Symbol).zip(stacked.chunks_exact(self.states)) {
            let entries = (0..).map(State).zip(vector).filter(|(_, value)| **value != 0.0);
            images.extend(entries.map(|(state, &value)| Image { symbol, state, value }));
        }
        (images, half.scale * self.growth)
    }
}

/// A half's vector has followed the epsilon arcs and its images have not, so joining an image to a vector counts no
/// path twice.
impl Stepper for PushedModel {
    fn start(&self, direction: Direction) -> HalfVector {
        let arcs = self.arcs(direction);
        HalfVector::after_epsilon_arcs(arcs, arcs.start.clone(), &mut Workspace::default())
    }

    fn step(&self, direction: Direction, half: &HalfVector, symbol: Symbol) -> HalfVector {
        let (arcs, mut workspace) = (self.arcs(direction), Workspace::default());
        let entries = half.support().map(|(state, entry)| (State::at(state), entry)).collect();
        let mut vector = SparseVector { entries, scale: half.scale };
        arcs.step(&mut vector, symbol, &mut workspace);
        HalfVector::after_epsilon_arcs(arcs, vector, &mut workspace)
    }

    fn images(&self, direction: Direction, half: &HalfVector) -> (Vec<Image>, Wide) {
        let arcs = self.arcs(direction);
        let mut images = Vec::new();
        for (state, entry) in half.support() {
            let image =
                |arc: &PushedArc| Image { symbol: arc.symbol, state: arc.to, value: entry * arc.weight };
            images.extend(arcs.labelled(State::at(state)).iter().map(image));
        }
        images.sort_by_key(|image| (image.symbol, image.state));
        images.dedup_by(|later, kept| {
            let is_same = (later.symbol, later.state) == (kept.symbol, kept.state);
            kept.value += if is_same { later.value } else { 0.0 };
            is_same
        });
        (images, half.scale)
    }
}
