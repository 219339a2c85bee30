//! The matrices of cycles in doubles, and whether their powers seem to grow.

use ahash::HashMap;
use nalgebra::DMatrix;

use crate::automaton::{Symbol, Word};
use crate::eval::{DenseModel, Direction};
use crate::problem::joined;

/// A cycle's matrix is squared this often to see whether it grows.
pub const SQUARINGS: usize = 16;
/// A cycle is proposed only if the second half of its squarings makes it grow by 2 to this power.
pub const LEAST_GAIN: f64 = 4.0;
/// The most prefixes, and the most suffixes, that are tried around a cycle.
const CONTEXTS: usize = 200;
/// At most this many of those prefixes or suffixes may have the same set of non-zero states.
const CONTEXTS_PER_SUPPORT: usize = 8;
/// The work of a product of matrices, besides its multiplications.
const PRODUCT_WORK: usize = 200;
/// Entries this far below the largest would have subnormal squares, which are slow.
const NEGLIGIBLE: f64 = 1e-140;

/// Half-words, and their vectors as columns.
pub type Contexts = (Vec<Word>, DMatrix<f64>);

/// The matrix `matrix × 2^log_unit`, which may lie far outside the range of doubles.
#[derive(Clone)]
pub struct ScaledMatrix {
    /// The largest entry has the size 1.
    pub matrix: DMatrix<f64>,
    pub log_unit: f64,
}

/// The powers `2^(SQUARINGS/2)` and `2^SQUARINGS` of a matrix that seems to grow.
pub struct Powers {
    pub halfway: ScaledMatrix,
    pub last: ScaledMatrix,
}

impl Powers {
    /// Returns about the binary logarithm of the growth in each turn.
    pub fn log_growth(&self) -> f64 {
        (self.last.log_unit - self.halfway.log_unit) / f64::from((1 << SQUARINGS) - (1 << (SQUARINGS / 2)))
    }
}

/// Returns the work of one product of two of the model's matrices.
pub fn product_work(model: &DenseModel) -> usize {
    PRODUCT_WORK + model.states.pow(3) / 8
}

impl ScaledMatrix {
    /// Returns `None` if the matrix is 0, or out of range.
    fn new(mut matrix: DMatrix<f64>, log_unit: f64) -> Option<Self> {
        let largest = Some(matrix.amax()).filter(|largest| largest.is_normal())?;
        matrix
            .apply(|entry| *entry = if entry.abs() < largest * NEGLIGIBLE { 0.0 } else { *entry / largest });
        Some(Self { matrix, log_unit: log_unit + libm::log2(largest) })
    }

    pub fn identity(model: &DenseModel) -> Self {
        Self { matrix: DMatrix::identity(model.states, model.states), log_unit: 0.0 }
    }

    /// Returns the matrix of a word, or `None` if it is 0.
    pub fn of_word(model: &DenseModel, word: &[Symbol]) -> Option<Self> {
        word.iter().rev().try_fold(Self::identity(model), |matrix, &symbol| matrix.preceded_by(model, symbol))
    }

    /// Returns the matrix of `symbol` followed by this one's word, or `None` if it is 0.
    pub fn preceded_by(&self, model: &DenseModel, symbol: Symbol) -> Option<Self> {
        Self::new(
            model.step(Direction::Backward, 0, symbol, &self.matrix),
            self.log_unit + model.growth.log2(),
        )
    }

    /// Returns the binary logarithm of the Frobenius norm, which no eigenvalue exceeds.
    pub fn log_norm(&self) -> f64 {
        self.log_unit + libm::log2(self.matrix.norm())
    }

    /// Returns the powers if they seem to grow, and the number of squarings that it took to see.
    pub fn growing_powers(&self) -> (Option<Powers>, usize) {
        let (mut power, mut halfway) = (self.clone(), None);
        for done in 0..SQUARINGS {
            let square = (power.log_norm() >= 0.0)
                .then(|| Self::new(&power.matrix * &power.matrix, 2.0 * power.log_unit));
            let Some(square) = square.flatten() else { return (None, done) };
            power = square;
            if done + 1 == SQUARINGS / 2 {
                halfway = Some(power.clone());
            }
        }
        let halfway = halfway.filter(|halfway| power.log_unit > halfway.log_unit + LEAST_GAIN);
        (halfway.map(|halfway| Powers { halfway, last: power }), SQUARINGS)
    }
}

/// Collects short half-words breadth first: one for each set of non-zero states, and then a few more for each.
pub fn contexts(model: &DenseModel, direction: Direction) -> Contexts {
    let mut found = vec![(Word::new(), model.end(direction, 0).as_slice().to_vec())];
    let mut counts = HashMap::<Vec<bool>, usize>::default();
    for (per_support, most) in [(1, CONTEXTS / 2), (CONTEXTS_PER_SUPPORT, CONTEXTS)] {
        for parent in 0..most {
            let Some((word, vector)) = found.get(parent).cloned() else { break };
            let images = model.extend_one(direction, 0, &vector);
            for (image, symbol) in images.chunks_exact(model.states).zip((0..).map(Symbol)) {
                let largest = image.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
                let count = counts.entry(image.iter().map(|entry| *entry != 0.0).collect()).or_default();
                let longer = joined(direction, &word, &[symbol]);
                if largest > 0.0
                    && *count < per_support
                    && found.len() < most
                    && found.iter().all(|(known, _)| *known != longer)
                {
                    *count += 1;
                    found.push((longer, image.iter().map(|entry| entry / largest).collect()));
                }
            }
        }
    }
    let vectors = DMatrix::from_iterator(
        model.states,
        found.len(),
        found.iter().flat_map(|(_, vector)| vector).copied(),
    );
    (found.into_iter().map(|(word, _)| word).collect(), vectors)
}
