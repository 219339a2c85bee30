//! The vector of a half-word, a symbol at a time and from either end. These vectors only guide a search, so they
//! are plain doubles with no account of their errors.

use super::dense::{DenseModel, Direction};
use super::simd::vectorised;
use super::sparse::SparseModel;
use super::wide::Wide;
use crate::automaton::{State, Symbol};

/// The vector is `scale` times `entries`, which are by state.
pub struct HalfVector {
    pub entries: Vec<f64>,
    pub scale: Wide,
}

/// An entry of a vector that `symbol` has extended.
#[derive(Clone, Copy)]
pub struct Image {
    pub symbol: Symbol,
    pub state: State,
    pub value: f64,
}

pub trait Stepper: Sync {
    /// The vector of the empty half-word.
    fn start(&self, direction: Direction) -> HalfVector;

    fn step(&self, direction: Direction, half: &HalfVector, symbol: Symbol) -> HalfVector;

    /// The entries of all extensions that are not 0, ascending by symbol, and their scale. The inner product of
    /// one symbol's entries with a vector of the other direction is the weight of the joined word.
    fn images(&self, direction: Direction, half: &HalfVector) -> (Vec<Image>, Wide);
}

impl HalfVector {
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

    /// The entries that are not 0.
    pub fn support(&self) -> impl Iterator<Item = (usize, f64)> {
        self.entries.iter().copied().enumerate().filter(|(_, entry)| *entry != 0.0)
    }
}

/// For a model that is not layered.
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

#[derive(Clone, Copy)]
struct DirectedArc {
    from: State,
    to: State,
    weight: f64,
}

/// The arcs of a sparse model, as one direction follows them.
struct DirectedArcs {
    start: Vec<f64>,
    /// By symbol, and ascending by where they lead.
    labelled: Vec<Vec<DirectedArc>>,
    /// None comes before one that leads to it.
    epsilon: Vec<DirectedArc>,
}

/// Its vectors have followed the epsilon arcs, and its images have not, so no path counts twice.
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

    fn follow_epsilon(&self, mut entries: Vec<f64>, scale: Wide) -> HalfVector {
        for arc in &self.epsilon {
            entries[arc.to.index()] += entries[arc.from.index()] * arc.weight;
        }
        HalfVector::normalised(entries, scale)
    }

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
