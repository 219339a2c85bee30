//! A block of a command's Hankel matrix, and the automaton that it implies.
//!
//! H holds the answer for `prefix·suffix`, with a row for each prefix and a column for each suffix, and H(a) holds that
//! for `prefix·a·suffix`. If H = U S Vᵀ is the singular value decomposition, the automaton's matrix for the symbol a is
//! S^(-1/2) Uᵀ H(a) V S^(-1/2). Its initial and final weights come from the row and the column of the empty word.
//!
//! An affix is a prefix or a suffix. Wherever a `side` is taken, 0 means the prefixes and 1 the suffixes.

use nalgebra::{DMatrix, DVector};

use super::svd::Svd;
use super::{Interrupted, Observation, go_on};
use crate::automaton::{Alphabet, Automaton, ModelError, Symbol, Transition, Word};
use crate::budget::Halt;
use crate::number::Number;

/// Singular values of at most this share of the largest are taken for rounding errors, and dropped.
const NOISE: f64 = 1e-13;
/// A singular value stands out from the noise of the answers if it is this many times what that noise would give.
const NOISE_MARGIN: f64 = 1.5;
/// An affix counts as unexplained only if its residual is more than this many times the level of rounding errors.
const LEAST_RESIDUAL_FACTOR: f64 = 100.0;

/// The prefixes and the suffixes that index the table. Each list starts with the empty word, and has no repeats.
#[derive(Clone)]
pub struct Basis(pub [Vec<Word>; 2]);

/// The decomposed table of answers for one `Basis`, and the model that follows from it.
pub struct Hankel {
    /// The matrix H(a) for each symbol a, in the order of the alphabet.
    shifted: Vec<DMatrix<f64>>,
    /// The matrices U and V, whose columns are the singular vectors for the prefixes and for the suffixes.
    singular: [DMatrix<f64>; 2],
    /// The matrix S^(-1/2) Uᵀ, which turns a suffix's answers after each prefix into its vector in the model.
    left: DMatrix<f64>,
    /// The absolute level of rounding errors, which is `NOISE` times the largest singular value.
    noise: f64,
    /// The singular values that were kept, the largest first.
    values: DVector<f64>,
    /// The root mean square of the answers in H.
    pub typical_answer: f64,
    /// The model with a state for every singular value that was kept. Its leading states form that of any lower rank.
    pub model: Model,
}

/// A dense automaton in doubles. A word weighs `initial`, times the matrix in `steps` of each symbol, times `finals`.
#[derive(Clone, PartialEq)]
pub struct Model {
    initial: DVector<f64>,
    finals: DVector<f64>,
    steps: Vec<DMatrix<f64>>,
}

/// Returns what stands between prefix and suffix in each matrix: the empty word for H, and then each symbol.
fn middles(alphabet: &Alphabet) -> impl Iterator<Item = Word> + use<> {
    [Word::new()].into_iter().chain(alphabet.symbols().map(|symbol| vec![symbol]))
}

impl Basis {
    /// Returns the number of words on the longer side.
    pub fn size(&self) -> usize {
        self.0[0].len().max(self.0[1].len())
    }

    /// Adds `affix` to one side, unless it is there already or that side has `size` words.
    pub fn offer(&mut self, side: usize, affix: &[Symbol], size: usize) {
        if self.0[side].len() < size && !self.0[side].iter().any(|known| known == affix) {
            self.0[side].push(affix.into());
        }
    }

    /// Returns the words whose answers fill H and then each H(a), matrix by matrix and row by row.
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
    /// Decomposes the table. `answers` must hold one answer for each of `basis.words`, in that order.
    pub fn new(basis: &Basis, answers: &[Observation], halt: Halt) -> Result<Self, Interrupted> {
        let (rows, columns) = (basis.0[0].len(), basis.0[1].len());
        let matrix = |block: &[Observation]| {
            DMatrix::from_row_iterator(rows, columns, block.iter().map(|example| example.answer))
        };
        let mut shifted: Vec<_> = answers.chunks(rows * columns).map(matrix).collect();
        let plain = shifted.remove(0);
        let svd = Svd::new(&plain, NOISE, halt)?;
        let noise = NOISE * svd.values.get(0).unwrap_or(&0.0);
        let singular = [svd.left, svd.right];
        // Each side takes the root of the singular values, which keeps the entries near each other in size.
        let roots = DMatrix::from_diagonal(&svd.values.map(|value| value.sqrt().recip()));
        let (left, right) = (&roots * singular[0].transpose(), &singular[1] * &roots);
        let model = Model {
            initial: (plain.row(0) * &right).transpose(),
            finals: &left * plain.column(0),
            steps: shifted
                .iter()
                .map(|matrix| go_on(halt).map(|()| &left * matrix * &right))
                .collect::<Result<_, _>>()?,
        };
        let typical_answer = plain.norm() / (plain.len() as f64).sqrt();
        Ok(Self { shifted, singular, left, noise, values: svd.values, typical_answer, model })
    }

    /// Returns the weight of a word when the model reads its `prefix`, and the command accounts for its suffix.
    /// `answers` are the command's for that suffix after each prefix of the basis.
    pub fn hybrid_weight(&self, prefix: &[Symbol], answers: &[Observation]) -> f64 {
        let column = DVector::from_iterator(answers.len(), answers.iter().map(|example| example.answer));
        self.model.weigh(prefix, &self.left * column)
    }

    /// Whether the rank of H is below both of its dimensions. Some rows then follow exactly from the others, which
    /// suggests an automaton behind the command; the answers of a neural network are too noisy for that.
    pub fn is_rank_deficient(&self) -> bool {
        self.model.rank() < self.singular[0].nrows().min(self.singular[1].nrows())
    }

    /// Returns the number of singular values that stand out, if each answer has noise of the given standard deviation.
    /// Such noise alone gives a matrix a largest singular value of about the deviation times √rows + √columns.
    pub fn rank_above_noise(&self, deviation: f64) -> usize {
        let roots: f64 = self.singular.iter().map(|vectors| (vectors.nrows() as f64).sqrt()).sum();
        self.values.iter().take_while(|value| **value > NOISE_MARGIN * deviation * roots).count()
    }

    /// Returns up to `count` new affixes, each one symbol longer than one on `side`, whose answers lie furthest outside
    /// the span of the first `rank` singular vectors. Those answers are in the matrices H(a), so this costs no query.
    /// Each choice is projected out of the other candidates, so that the next one adds a new direction.
    pub fn unexplained_extensions(
        &self,
        basis: &Basis,
        side: usize,
        rank: usize,
        count: usize,
        halt: Halt,
    ) -> Result<Vec<Word>, Interrupted> {
        let span = self.singular[1 - side].columns(0, rank.min(self.model.rank()));
        let mut candidates = Vec::new();
        for (symbol, matrix) in (0..).map(Symbol).zip(&self.shifted) {
            for (index, affix) in basis.0[side].iter().enumerate() {
                go_on(halt)?;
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
            go_on(halt)?;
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
        Ok(chosen)
    }
}

impl Model {
    /// Returns the number of states.
    pub fn rank(&self) -> usize {
        self.initial.len()
    }

    /// Returns the model of the first `rank` states, which belong to the largest singular values.
    pub fn truncated(&self, rank: usize) -> Self {
        Self {
            initial: self.initial.rows(0, rank).into(),
            finals: self.finals.rows(0, rank).into(),
            steps: self.steps.iter().map(|step| step.view((0, 0), (rank, rank)).into()).collect(),
        }
    }

    /// Returns the weight of `word` with `vector` in the place of the final weights.
    fn weigh(&self, word: &[Symbol], mut vector: DVector<f64>) -> f64 {
        let mut next = vector.clone();
        for symbol in word.iter().rev().filter(|_| self.rank() > 0) {
            self.steps[symbol.index()].mul_to(&vector, &mut next);
            std::mem::swap(&mut vector, &mut next);
        }
        self.initial.dot(&vector)
    }

    /// Returns the absolute difference between the model's weight and the command's answer. It is always finite.
    pub fn error(&self, example: &Observation) -> f64 {
        (self.weigh(&example.word, self.finals.clone()) - example.answer).abs().min(f64::MAX)
    }

    /// Returns the `error` of each example. All words take their next symbol together, as products of matrices, which
    /// is ten times as fast as weighing them one by one.
    pub fn errors(&self, examples: &[Observation]) -> Vec<f64> {
        let mut vectors = DMatrix::from_fn(self.rank(), examples.len(), |state, _| self.finals[state]);
        for from_end in 1..=examples.iter().map(|example| example.word.len()).max().unwrap_or(0) {
            let symbol_of =
                |example: &Observation| Some(example.word[example.word.len().checked_sub(from_end)?]);
            let mut readers: Vec<_> = examples
                .iter()
                .enumerate()
                .filter_map(|(column, example)| Some((symbol_of(example)?, column)))
                .collect();
            readers.sort_unstable();
            for group in readers.chunk_by(|a, b| a.0 == b.0) {
                let images = &self.steps[group[0].0.index()]
                    * vectors.select_columns(group.iter().map(|(_, column)| column));
                group
                    .iter()
                    .zip(images.column_iter())
                    .for_each(|((_, column), image)| vectors.set_column(*column, &image));
            }
        }
        let weights = vectors.column_iter().map(|vector| self.initial.dot(&vector));
        weights.zip(examples).map(|(weight, example)| (weight - example.answer).abs().min(f64::MAX)).collect()
    }

    /// Converts the model to an exact automaton, with each double as its shortest decimal, or as 0 if it is not finite.
    /// A model of rank 0 becomes one state without weights.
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
