//! The answers for `prefix·suffix` and `prefix·symbol·suffix` as matrices, and the automaton that they imply.

use nalgebra::{DMatrix, DVector};

use super::Observation;
use super::svd::Svd;
use crate::automaton::{Alphabet, Automaton, ModelError, Number, Symbol, Transition, Word};

/// Singular values this far below the largest are rounding.
const NOISE: f64 = 1e-13;
/// What is left unexplained of a half must be this many times that.
const LEAST_RESIDUAL_FACTOR: f64 = 100.0;

/// The prefixes and the suffixes. Each list starts with the empty word.
#[derive(Clone)]
pub struct Basis(pub [Vec<Word>; 2]);

pub struct Hankel {
    /// By symbol.
    shifted: Vec<DMatrix<f64>>,
    /// The singular vectors that belong to the prefixes and to the suffixes, as columns.
    singular: [DMatrix<f64>; 2],
    /// Turns a suffix's answers after each prefix into its vector in the model.
    left: DMatrix<f64>,
    noise: f64,
    /// Of the full rank. Its leading states are the automaton of any lower rank.
    pub model: Model,
}

#[derive(Clone)]
pub struct Model {
    initial: DVector<f64>,
    finals: DVector<f64>,
    steps: Vec<DMatrix<f64>>,
}

/// The symbol in the middle of the words of each matrix.
fn middles(alphabet: &Alphabet) -> impl Iterator<Item = Word> + use<> {
    [Word::new()].into_iter().chain(alphabet.symbols().map(|symbol| vec![symbol]))
}

impl Basis {
    pub fn size(&self) -> usize {
        self.0[0].len().max(self.0[1].len())
    }

    /// Adds `half` to one side, unless it is there or that side has `size` words.
    pub fn offer(&mut self, side: usize, affix: &[Symbol], size: usize) {
        if self.0[side].len() < size && !self.0[side].iter().any(|known| known == affix) {
            self.0[side].push(affix.into());
        }
    }

    /// Matrix by matrix, and row by row.
    pub fn words(&self, alphabet: &Alphabet) -> Vec<Word> {
        let mut words = Vec::new();
        for middle in middles(alphabet) {
            for prefix in &self.0[0] {
                words.extend(self.0[1].iter().map(|suffix| [&prefix[..], &middle, suffix].concat()));
            }
        }
        words
    }
}

impl Hankel {
    /// `answers` are those of `basis.words`.
    pub fn new(basis: &Basis, answers: &[Observation]) -> Self {
        let (rows, columns) = (basis.0[0].len(), basis.0[1].len());
        let matrix = |block: &[Observation]| {
            DMatrix::from_row_iterator(rows, columns, block.iter().map(|example| example.answer))
        };
        let mut shifted: Vec<_> = answers.chunks(rows * columns).map(matrix).collect();
        let plain = shifted.remove(0);
        let svd = Svd::new(&plain, NOISE);
        let noise = NOISE * svd.values.get(0).unwrap_or(&0.0);
        let singular = [svd.left, svd.right];
        // Each side takes the root of the singular values, which keeps the entries near each other in size.
        let roots = DMatrix::from_diagonal(&svd.values.map(|value| value.sqrt().recip()));
        let (left, right) = (&roots * singular[0].transpose(), &singular[1] * &roots);
        let model = Model {
            initial: (plain.row(0) * &right).transpose(),
            finals: &left * plain.column(0),
            steps: shifted.iter().map(|matrix| &left * matrix * &right).collect(),
        };
        Self { shifted, singular, left, noise, model }
    }

    /// The weight of a word if the model reads `prefix`, and the command's `answers` stand for the rest.
    pub fn hybrid_weight(&self, prefix: &[Symbol], answers: &[Observation]) -> f64 {
        let column = DVector::from_iterator(answers.len(), answers.iter().map(|example| example.answer));
        self.model.weigh(prefix, &self.left * column)
    }

    /// Whether some rows follow exactly from the others, which a real network's never do.
    pub fn is_rank_deficient(&self) -> bool {
        self.model.rank() < self.singular[0].nrows().min(self.singular[1].nrows())
    }

    /// The halves one symbol longer whose answers `rank` states explain least. Those are already known.
    pub fn unexplained_extensions(&self, basis: &Basis, side: usize, rank: usize, count: usize) -> Vec<Word> {
        let span = self.singular[1 - side].columns(0, rank.min(self.model.rank()));
        let mut candidates = Vec::new();
        for (symbol, matrix) in (0..).map(Symbol).zip(&self.shifted) {
            for (index, affix) in basis.0[side].iter().enumerate() {
                let (longer, answers) = match side {
                    0 => ([&affix[..], &[symbol]].concat(), matrix.row(index).transpose()),
                    _ => ([&[symbol], &affix[..]].concat(), matrix.column(index).into_owned()),
                };
                if !basis.0[side].contains(&longer) {
                    candidates.push((longer, &answers - span * span.tr_mul(&answers)));
                }
            }
        }
        let mut chosen = Vec::new();
        while chosen.len() < count {
            let largest = candidates.iter().max_by(|a, b| a.1.norm_squared().total_cmp(&b.1.norm_squared()));
            let Some((word, residual)) =
                largest.filter(|(_, residual)| residual.norm() > LEAST_RESIDUAL_FACTOR * self.noise)
            else {
                break;
            };
            let direction = residual.normalize();
            chosen.push(word.clone());
            candidates
                .iter_mut()
                .for_each(|(_, residual)| residual.axpy(-direction.dot(residual), &direction, 1.0));
        }
        chosen
    }
}

impl Model {
    pub fn rank(&self) -> usize {
        self.initial.len()
    }

    pub fn truncated(&self, rank: usize) -> Self {
        Self {
            initial: self.initial.rows(0, rank).into(),
            finals: self.finals.rows(0, rank).into(),
            steps: self.steps.iter().map(|step| step.view((0, 0), (rank, rank)).into()).collect(),
        }
    }

    fn weigh(&self, word: &[Symbol], mut vector: DVector<f64>) -> f64 {
        let mut next = vector.clone();
        for symbol in word.iter().rev().filter(|_| self.rank() > 0) {
            self.steps[symbol.index()].mul_to(&vector, &mut next);
            std::mem::swap(&mut vector, &mut next);
        }
        self.initial.dot(&vector)
    }

    /// How far its weight is from the command's answer.
    pub fn error(&self, example: &Observation) -> f64 {
        (self.weigh(&example.word, self.finals.clone()) - example.answer).abs().min(f64::MAX)
    }

    pub fn to_automaton(&self, alphabet: &Alphabet) -> Result<Automaton, ModelError> {
        let number = |value: &f64| format!("{value:e}").parse().unwrap_or(Number::ZERO);
        let vector = |values: &DVector<f64>| {
            (0..self.rank().max(1)).map(|state| number(values.get(state).unwrap_or(&0.0))).collect()
        };
        let mut transitions = Vec::new();
        for (symbol, step) in alphabet.symbols().zip(&self.steps) {
            let arcs = step.iter().enumerate();
            transitions.extend(arcs.map(|(index, weight)| {
                Transition::new(index % self.rank(), symbol, index / self.rank(), number(weight))
            }));
        }
        Automaton::new(alphabet.clone(), vector(&self.initial), vector(&self.finals), transitions)
    }
}
