//! Turns every question (minimise, prefix, distance, threshold, equality) into one maximisation.

mod halves;
mod objective;
mod ranking;

pub use halves::{Halves, Level, joined};
pub use objective::{Aim, Objective, Piece, Score};
pub use ranking::{Finder, Origin, Ranking, Weighed, sufficient};

use std::sync::{Arc, OnceLock};

use num_rational::BigRational;
use num_traits::Zero;

use crate::automaton::{Alphabet, Automaton, Fraction, ModelError, Number, PathLengths, Symbol, Word};
use crate::eval::{DenseModel, ExactModel, Halt, SparseModel};
use crate::limits;

/// The lengths of the words searched, not counting the prefix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lengths {
    pub min: usize,
    pub max: usize,
}

impl Lengths {
    pub fn admit(self, length: usize) -> bool {
        (self.min..=self.max).contains(&length)
    }

    /// The decimal logarithm of the number of words.
    pub fn log10_words(self, symbols: usize) -> f64 {
        let (base, lengths) = (symbols as f64, (self.max - self.min + 1) as f64);
        let sum = if symbols == 1 { lengths } else { (1.0 - base.powf(-lengths)) / (1.0 - 1.0 / base) };
        self.max as f64 * base.log10() + sum.log10()
    }
}

/// What the user asks about an automaton.
#[derive(Clone, Debug)]
pub struct Question {
    pub lengths: Lengths,
    pub aim: Aim,
    pub prefix: String,
    pub threshold: Option<Number>,
}

impl Default for Question {
    fn default() -> Self {
        Self {
            lengths: Lengths { min: 1, max: 20 },
            aim: Aim::Highest,
            prefix: String::new(),
            threshold: None,
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum ProblemError {
    #[error("the maximum length must be between 1 and the limit of {limit}, not {0}", limit = limits::LENGTH)]
    MaxLength(usize),
    #[error("--min-length {} is above the maximum length {}; raise -k", .0.min, .0.max)]
    MinLength(Lengths),
    #[error("--prefix: {0}")]
    Prefix(ModelError),
    #[error("--against: {0}")]
    Against(ModelError),
    #[error("--equals: a distance is never negative")]
    NegativeDistance,
}

pub struct Problem {
    pub question: Question,
    pub model: Arc<Automaton>,
    pub against: Option<Arc<Automaton>>,
    pub prefix: Word,
    pub lengths: Lengths,
    pub objective: Objective,
    /// The score that answers the question, when it is not the maximum that is asked for.
    pub goal: Option<Score>,
    /// The series: it weighs `w` as the model, less the other automaton, weighs `prefix·w`.
    pub exact: Arc<ExactModel>,
    sides: OnceLock<[ExactModel; 2]>,
    sparse: OnceLock<Arc<SparseModel>>,
    dense: OnceLock<Option<DenseModel>>,
    layered: OnceLock<Option<DenseModel>>,
    path_lengths: OnceLock<Option<PathLengths>>,
}

impl Problem {
    pub fn new(
        model: Arc<Automaton>,
        against: Option<Arc<Automaton>>,
        question: Question,
    ) -> Result<Self, ProblemError> {
        let lengths = question.lengths;
        if !(1..=limits::LENGTH).contains(&lengths.max) {
            return Err(ProblemError::MaxLength(lengths.max));
        }
        if lengths.min > lengths.max {
            return Err(ProblemError::MinLength(lengths));
        }
        let prefix = model.alphabet().parse(&question.prefix).map_err(ProblemError::Prefix)?;
        let objective = Objective::new(question.aim.clone(), against.is_some());
        let goal = match &question.aim {
            Aim::Nearest(target) if against.is_some() && target.is_negative() => {
                return Err(ProblemError::NegativeDistance);
            }
            Aim::Nearest(_) => Some(BigRational::zero().into()),
            _ => question
                .threshold
                .as_ref()
                .map(|threshold| objective.score_of_reported(threshold.to_rational())),
        };
        let mut series = match &against {
            None => model.clone(),
            Some(other) if *other == model => Arc::new(model.scaled(&BigRational::zero())),
            Some(other) => Arc::new(model.difference(other).map_err(ProblemError::Against)?),
        };
        if !prefix.is_empty() {
            series = Arc::new(after(series, &prefix));
        }
        let exact = Arc::new(ExactModel::new(series.trimmed().map_or(series, Arc::new)));
        Ok(Self {
            question,
            model,
            against,
            prefix,
            lengths,
            objective,
            goal,
            exact,
            sides: OnceLock::new(),
            sparse: OnceLock::new(),
            dense: OnceLock::new(),
            layered: OnceLock::new(),
            path_lengths: OnceLock::new(),
        })
    }

    /// Of the words after the prefix that have a path, within the problem's lengths or not.
    pub fn path_lengths(&self) -> Option<PathLengths> {
        *self.path_lengths.get_or_init(|| self.series().path_lengths())
    }

    /// Whether a word after the prefix has a path; for a distance, in either automaton.
    pub fn has_path(&self, row: &Weighed) -> bool {
        let word = || self.with_prefix(&row.word);
        let in_other = |other: &Arc<Automaton>| other.has_path(&self.renamed(&word(), other));
        !row.weight.is_zero() || self.model.has_path(&word()) || self.against.as_ref().is_some_and(in_other)
    }

    pub fn differs_only_in_length_from(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.model, &other.model) && self.question.aim == other.question.aim
    }

    pub fn series(&self) -> &Arc<Automaton> {
        self.exact.automaton()
    }

    pub fn alphabet(&self) -> &Alphabet {
        self.model.alphabet()
    }

    pub fn sparse(&self) -> &Arc<SparseModel> {
        self.sparse.get_or_init(|| Arc::new(SparseModel::new(self.series().clone())))
    }

    /// `None` for a series that is large and sparse.
    pub fn dense(&self) -> Option<&DenseModel> {
        let build = || {
            DenseModel::suits(self.series())
                .then(|| DenseModel::new(self.sparse(), self.lengths.min, self.lengths.max))
        };
        self.dense.get_or_init(build).as_ref()
    }

    /// The smallest matrices that give the weights of the problem's words: by blocks where those are small.
    pub fn matrices(&self) -> Option<&DenseModel> {
        let layered = self.layered.get_or_init(|| DenseModel::layered(self.sparse(), self.lengths.max));
        layered.as_ref().or_else(|| self.dense())
    }

    pub fn weigh(&self, word: Word, origin: Origin) -> Weighed {
        self.weigh_unless(word, origin, &|| false).expect("nothing halts this weighing")
    }

    /// `None` only if `halt` said so. A distance is weighed side by side, which costs no more.
    pub fn weigh_unless(&self, word: Word, origin: Origin, halt: Halt) -> Option<Weighed> {
        if self.against.is_none() {
            return Some(self.row(self.exact.fraction_unless(&word, halt)?.into_rational(), word, origin));
        }
        let [model, against] = self.weigh_sides(&word, halt)?;
        let row = self.row(model.clone().plus(against.negated()).into_rational(), word, origin);
        Some(Weighed { sides: Some(Box::new([model, against].map(Fraction::into_rational))), ..row })
    }

    /// For a word whose weight is known.
    pub fn row(&self, weight: BigRational, word: Word, origin: Origin) -> Weighed {
        Weighed { score: self.objective.score(&weight), weight, sides: None, word, origin }
    }

    /// The word as the user knows it.
    pub fn with_prefix(&self, word: &[Symbol]) -> Word {
        [&self.prefix, word].concat()
    }

    /// What follows the prefix in `word`, if the word belongs to the problem.
    pub fn admitted<'w>(&self, word: &'w [Symbol]) -> Option<&'w [Symbol]> {
        word.strip_prefix(&self.prefix[..]).filter(|rest| self.lengths.admit(rest.len()))
    }

    /// For a distance, a word's weights in the model and in the other automaton.
    pub fn sides(&self, row: &Weighed) -> Option<[BigRational; 2]> {
        let weigh = || Some(self.weigh_sides(&row.word, &|| false)?.map(Fraction::into_rational));
        row.sides.as_deref().cloned().or_else(weigh)
    }

    fn weigh_sides(&self, word: &[Symbol], halt: Halt) -> Option<[Fraction; 2]> {
        let (other, word) = (self.against.as_ref()?, self.with_prefix(word));
        let [model, against] =
            self.sides.get_or_init(|| [&self.model, other].map(|side| ExactModel::new(side.clone())));
        Some([
            model.fraction_unless(&word, halt)?,
            against.fraction_unless(&self.renamed(&word, other), halt)?,
        ])
    }

    /// A word of the model in the symbols of an automaton whose alphabet is known to match.
    fn renamed(&self, word: &[Symbol], other: &Automaton) -> Word {
        word.iter().filter_map(|&symbol| other.alphabet().find(self.alphabet().name(symbol)).ok()).collect()
    }

    pub fn is_reached_by(&self, row: &Weighed) -> bool {
        self.goal.as_ref().is_some_and(|goal| row.score >= *goal)
    }
}

/// The automaton that weighs `w` as `automaton` weighs `prefix·w`.
fn after(automaton: Arc<Automaton>, prefix: &[Symbol]) -> Automaton {
    let exact = ExactModel::new(automaton);
    let mut initial = vec![Number::ZERO; exact.automaton().states()];
    for (state, entry) in prefix.iter().fold(exact.start(), |vector, &symbol| exact.step(&vector, symbol)) {
        initial[state.index()] = entry.into();
    }
    exact.automaton().with_initial(initial)
}
