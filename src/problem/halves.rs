//! A problem as prefixes and suffixes, whose vectors' inner products are the weights.

use nalgebra::{DMatrix, DVector};

use super::Lengths;
use crate::automaton::{Symbol, Word};
use crate::eval::{DenseModel, Direction, Wide};

/// At level `n`, the forward half holds the prefixes of `n` symbols, and the backward half every
/// suffix that may follow a prefix of `max − n` symbols. Levels that add up to `max` fit together.
#[derive(Clone, Copy)]
pub struct Halves<'a> {
    pub model: &'a DenseModel,
    pub lengths: Lengths,
    /// An inner product times this is `sign` times the word's weight, within `2 × max + 8` roundings.
    pub unit: Wide,
    pub sign: f64,
}

/// One level's vectors, and how each came from the level below.
#[derive(Clone)]
pub struct Level {
    pub vectors: DMatrix<f64>,
    /// Ascending columns of `Halves::candidates`.
    pub origins: Vec<u32>,
}

impl Level {
    pub fn all(vectors: DMatrix<f64>) -> Self {
        Self { origins: (0..vectors.ncols() as u32).collect(), vectors }
    }

    pub fn selected(candidates: &DMatrix<f64>, mut columns: Vec<usize>) -> Self {
        columns.sort_unstable();
        Self {
            vectors: candidates.select_columns(&columns),
            origins: columns.iter().map(|&column| column as u32).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.origins.len()
    }
}

impl<'a> Halves<'a> {
    pub fn new(model: &'a DenseModel, lengths: Lengths, sign: f64) -> Self {
        let may_end = |length: &usize| model.end(Direction::Backward, *length).amax() > 0.0;
        let unit = (lengths.min..=lengths.max).filter(may_end).map(|length| model.scales[length]).max();
        let unit = unit.unwrap_or(model.scales[lengths.max]);
        Self { model, lengths, unit, sign }
    }

    /// Where in the word the symbol stands that extends a half-word of `level`.
    pub fn position(&self, direction: Direction, level: usize) -> usize {
        if direction == Direction::Forward { level } else { self.lengths.max.saturating_sub(level + 1) }
    }

    /// Each of the vectors of `level` extended by each symbol.
    pub fn extend(&self, direction: Direction, level: usize, vectors: &DMatrix<f64>) -> DMatrix<f64> {
        self.model.extend(direction, self.position(direction, level), vectors)
    }

    /// The vector of the empty half-word, at the levels that hold it.
    pub fn seed(&self, direction: Direction, level: usize) -> Option<DVector<f64>> {
        let length = self.lengths.max - level;
        match direction {
            Direction::Forward => (level == 0).then(|| self.model.end(direction, 0).clone()),
            Direction::Backward => (length >= self.lengths.min).then(|| {
                self.model.end(direction, length)
                    * (self.sign * (self.model.scales[length] / self.unit).min(Wide::ONE).to_f64())
            }),
        }
    }

    /// The vectors of the level above `levels`: each extension of the top level, and then the seed.
    pub fn candidates(&self, direction: Direction, levels: &[Level]) -> DMatrix<f64> {
        let none = || DMatrix::zeros(self.model.states, 0);
        let mut vectors =
            levels.last().map_or_else(none, |below| self.extend(direction, levels.len() - 1, &below.vectors));
        if let Some(seed) = self.seed(direction, levels.len()) {
            let last = vectors.ncols();
            vectors = vectors.insert_column(last, 0.0);
            vectors.set_column(last, &seed);
        }
        vectors
    }

    /// The column in the top level that a candidate extends, and by which symbol; `None` for the seed.
    pub fn parent(&self, below: &[Level], candidate: usize) -> Option<(usize, Symbol)> {
        let (parent, symbol) = (candidate / self.model.symbols, candidate % self.model.symbols);
        (parent < below.last()?.len()).then(|| (parent, Symbol::at(symbol)))
    }

    /// The half-word of a candidate for the level above `below`, in reading order.
    pub fn spell_candidate(&self, direction: Direction, mut below: &[Level], mut candidate: usize) -> Word {
        let mut word = Word::new();
        while let Some((parent, symbol)) = self.parent(below, candidate) {
            word.push(symbol);
            candidate = below[below.len() - 1].origins[parent] as usize;
            below = &below[..below.len() - 1];
        }
        if direction == Direction::Forward {
            word.reverse();
        }
        word
    }

    /// The half-word of a column of the top level.
    pub fn spell(&self, direction: Direction, levels: &[Level], column: usize) -> Word {
        let top = levels.len() - 1;
        self.spell_candidate(direction, &levels[..top], levels[top].origins[column] as usize)
    }
}

/// The word of a half-word that grew in `direction` and its counterpart.
pub fn joined(direction: Direction, own: &[Symbol], other: &[Symbol]) -> Word {
    if direction == Direction::Forward { [own, other].concat() } else { [other, own].concat() }
}
