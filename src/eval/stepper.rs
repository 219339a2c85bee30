//! Computes the vector of a half-word, which is a prefix or a suffix, one symbol at a time. These vectors only guide a
//! search, so they are plain doubles with no bound on their errors.

use super::dense::{DenseModel, Direction};
use super::simd::vectorised;
use super::sparse::SparseModel;
use super::wide::Wide;
use crate::automaton::{State, Symbol};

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

/// An arc as one direction follows it: going backward, `from` is the arc's target and `to` is its source.
#[derive(Clone, Copy)]
struct DirectedArc {
    from: State,
    to: State,
    weight: f64,
}

/// The arcs of a sparse model, as one direction follows them.
struct DirectedArcs {
    /// The initial weights when going forward and the final weights when going backward, by state.
    start: Vec<f64>,
    /// The arcs of each symbol, sorted by `to` so that those into one state are adjacent.
    labelled: Vec<Vec<DirectedArc>>,
    /// The epsilon arcs in topological order, so that one pass follows every path of them.
    epsilon: Vec<DirectedArc>,
}

/// A `Stepper` that follows only the arcs that exist, which it holds once for each `Direction`. Its vectors have
/// followed the epsilon arcs and its images have not, so joining an image to a vector counts no path twice.
pub struct SparseStepper([DirectedArcs; 2]);

impl SparseStepper {
    pub fn new(model: &SparseModel) -> Self {
        Self(Direction::BOTH.map(|direction| DirectedArcs::new(model, direction)))
    }
}

impl DirectedArcs {
    fn new(model: &SparseModel, direction: Direction) -> Self {
        let (automaton, is_forward) = (&*model.automaton, direction == Direction::Forward);
        let directed = |source, target, weight: &Wide| {
            let (from, to) = if is_forward { (source, target) } else { (target, source) };
            DirectedArc { from, to, weight: weight.to_f64() }
        };
        let mut labelled = vec![Vec::new(); automaton.alphabet().len()];
        for (arc, weight) in automaton.transitions().iter().zip(&model.weights) {
            labelled[arc.symbol.index()].push(directed(arc.source, arc.target, weight));
        }
        labelled.iter_mut().for_each(|arcs| arcs.sort_by_key(|arc| arc.to));
        let epsilon = automaton.epsilon_arcs().iter().zip(&model.epsilon);
        let mut epsilon: Vec<_> =
            epsilon.map(|(arc, weight)| directed(arc.source, arc.target, weight)).collect();
        if !is_forward {
            epsilon.reverse();
        }
        let ends = if is_forward { automaton.initial() } else { automaton.finals() };
        Self {
            start: ends.iter().map(|weight| Wide::of_number(weight).to_f64()).collect(),
            labelled,
            epsilon,
        }
    }

    /// Adds to `entries` all that reaches each state along epsilon arcs, and normalises the result.
    fn follow_epsilon(&self, mut entries: Vec<f64>, scale: Wide) -> HalfVector {
        for arc in &self.epsilon {
            entries[arc.to.index()] += entries[arc.from.index()] * arc.weight;
        }
        HalfVector::normalised(entries, scale)
    }

    /// Returns the non-zero entries of `half` extended by `symbol`, before any epsilon arc is followed.
    fn images(&self, half: &HalfVector, symbol: Symbol) -> impl Iterator<Item = Image> {
        let image = move |arcs: &[DirectedArc]| {
            let value = arcs.iter().map(|arc| half.entries[arc.from.index()] * arc.weight).sum();
            (value != 0.0).then_some(Image { symbol, state: arcs[0].to, value })
        };
        self.labelled[symbol.index()].chunk_by(|a, b| a.to == b.to).filter_map(image)
    }
}

impl Stepper for SparseStepper {
    fn start(&self, direction: Direction) -> HalfVector {
        let arcs = &self.0[direction as usize];
        arcs.follow_epsilon(arcs.start.clone(), Wide::ONE)
    }

    fn step(&self, direction: Direction, half: &HalfVector, symbol: Symbol) -> HalfVector {
        let arcs = &self.0[direction as usize];
        let mut entries = vec![0.0; half.entries.len()];
        arcs.images(half, symbol).for_each(|image| entries[image.state.index()] = image.value);
        arcs.follow_epsilon(entries, half.scale)
    }

    fn images(&self, direction: Direction, half: &HalfVector) -> (Vec<Image>, Wide) {
        let arcs = &self.0[direction as usize];
        let symbols = (0..arcs.labelled.len()).map(Symbol::at);
        (symbols.flat_map(|symbol| arcs.images(half, symbol)).collect(), half.scale)
    }
}
