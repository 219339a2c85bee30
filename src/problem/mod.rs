//! Turns every question (minimise, prefix, distance, threshold, equality) into one maximisation.

mod asking;
mod class_set;
mod elements;
mod expression;
mod halves;
mod language;
mod lengths;
mod objective;
mod pattern;
mod question;
mod ranking;
mod shard;

pub use elements::Elements;
pub use halves::{Groups, Halves, Level, SLOT_WORK, joined};
pub use language::{Language, Place};
pub use lengths::{LengthRange, Lengths, MaxLength};
pub use objective::{Aim, Objective, Piece, Score};
pub use pattern::{Class, Pattern};
pub use question::{ProblemError, Question};
pub use ranking::{Finder, Origin, Ranking, Weighed, sufficient};
pub use shard::{Shard, ShardError, WordRange};

use std::sync::{Arc, OnceLock};

use num_rational::BigRational;
use num_traits::Zero;

use crate::automaton::{Alphabet, Automaton, Fraction, Number, PathLengths, Symbol, Word};
use crate::eval::{DenseModel, ExactModel, Halt, SparseModel};
use crate::limits;

/// With no limit on the length, the search looks this far beyond the shortest words.
const HORIZON_MARGIN: usize = 10;

pub struct Problem {
    pub question: Question,
    pub model: Arc<Automaton>,
    pub against: Option<Arc<Automaton>>,
    pub networks: asking::Networks,
    /// The bytes that the user allows. The matrices and tables that are made of the series keep to them.
    pub memory: usize,
    pub prefix: Word,
    /// If the question has no limit, the maximum is only how far the search looks, and the prover looks further.
    pub lengths: Lengths,
    pub language: Arc<Language>,
    /// For a shard, its part of the words. The language has only those.
    pub range: Option<WordRange>,
    /// For a shard, the words that every shard asks a command about; else none.
    pub common_words: Vec<Word>,
    /// For a tensor train, its elements. The language has only those.
    pub elements: Option<Elements>,
    pub objective: Objective,
    /// The score that answers the question, when it is not the maximum that is asked for.
    pub goal: Option<Score>,
    /// The series: it weighs `w` as the model, less the other automaton, weighs `prefix·w`.
    pub exact: Arc<ExactModel>,
    views: Arc<Views>,
    /// Scaled for a range of lengths, and shared with all problems within it.
    dense: Arc<(Lengths, OnceLock<Option<DenseModel>>)>,
    layered: OnceLock<Option<DenseModel>>,
}

/// What is made on first use, and is the same for all lengths.
#[derive(Default)]
struct Views {
    sides: OnceLock<[ExactModel; 2]>,
    sparse: OnceLock<Arc<SparseModel>>,
    path_lengths: OnceLock<Option<PathLengths>>,
}

impl Problem {
    pub fn new(
        model: Arc<Automaton>,
        against: Option<Arc<Automaton>>,
        mut question: Question,
    ) -> Result<Self, ProblemError> {
        let has_train = [&model].into_iter().chain(&against).any(|side| side.tensor_shape().is_some());
        question.check(against.is_some(), has_train)?;
        let prefix = model.alphabet().parse(&question.prefix).map_err(ProblemError::Prefix)?;
        let elements = Elements::new(&model, against.as_deref(), &prefix)?;
        let mut pattern = question.pattern(model.alphabet(), &prefix)?;
        if let Some(elements) = &elements {
            question = elements.narrow_question(question)?;
            pattern = elements.narrow_pattern(pattern)?;
        }
        let pattern = Arc::new(pattern);
        let objective = Objective::new(question.aim.clone(), against.is_some());
        let goal = objective.goal(question.threshold.as_ref());
        let mut series = match &against {
            None => model.clone(),
            Some(other) if *other == model => Arc::new(model.scaled(&BigRational::zero())),
            Some(other) => Arc::new(model.difference(other).map_err(ProblemError::Against)?),
        };
        if !prefix.is_empty() {
            series = Arc::new(after(series, &prefix));
        }
        let exact = Arc::new(ExactModel::new(series.trimmed().map_or(series, Arc::new)));
        let lengths = match question.lengths {
            LengthRange { min, max: MaxLength::UpTo(max) } => Lengths { min, max },
            LengthRange { min, max: MaxLength::Any } => horizon(min, exact.automaton(), &pattern)?,
        };
        let whole = Language::new(pattern.clone(), lengths);
        // A population needs a word with a symbol in it. Only the whole element of a train does without one.
        if whole.classes(lengths.max.min(1)).len() == 0 {
            return Err(ProblemError::NoWord(question.lengths.max.finite().map(|_| lengths)));
        }
        let range = question.shard.map(|shard| shard.range(&whole, model.alphabet().len())).transpose()?;
        let common_words =
            range.as_ref().map_or_else(Vec::new, |_| shard::common_words(&whole, model.alphabet().len()));
        let language = match &range {
            Some(range) => Language::new(Arc::new(pattern.restricted(range)?), lengths),
            None => whole,
        };
        Ok(Self {
            question,
            model,
            against,
            networks: [None, None],
            memory: usize::MAX,
            prefix,
            lengths,
            language: Arc::new(language),
            range,
            common_words,
            elements,
            objective,
            goal,
            exact,
            views: Arc::default(),
            dense: Arc::new((lengths, OnceLock::new())),
            layered: OnceLock::new(),
        })
    }

    /// The same question about other lengths, of which the pattern may admit no word.
    pub fn with_lengths(&self, lengths: Lengths) -> Self {
        let is_within = self.dense.0.admit(lengths.min) && self.dense.0.admit(lengths.max);
        Self {
            question: Question { lengths: lengths.into(), wants_shortest: false, ..self.question.clone() },
            model: self.model.clone(),
            against: self.against.clone(),
            networks: self.networks.clone(),
            memory: self.memory,
            prefix: self.prefix.clone(),
            lengths,
            language: Arc::new(Language::new(self.language.pattern.clone(), lengths)),
            range: self.range.clone(),
            common_words: self.common_words.clone(),
            elements: self.elements.clone(),
            objective: self.objective.clone(),
            goal: self.goal.clone(),
            exact: self.exact.clone(),
            views: self.views.clone(),
            dense: if is_within { self.dense.clone() } else { Arc::new((lengths, OnceLock::new())) },
            layered: OnceLock::new(),
        }
    }

    pub fn max_length(&self) -> MaxLength {
        self.question.lengths.max
    }

    /// Whether a word, without the prefix, is one that the question is about.
    pub fn admits(&self, word: &[Symbol]) -> bool {
        let pattern = &self.language.pattern;
        self.question.lengths.admit(word.len()) && pattern.accepts(pattern.after(Class(0), word))
    }

    /// Of the words after the prefix that have a path, within the problem's lengths or not.
    pub fn path_lengths(&self) -> Option<PathLengths> {
        self.views.path_lengths.get_or_init(|| self.series().path_lengths()).filter(|_| !self.has_network())
    }

    /// Whether words longer than the problem's have a path. A tensor train has no such words.
    pub fn has_longer_words(&self) -> bool {
        self.elements.is_none() && self.path_lengths().is_some_and(|paths| paths.exceed(self.lengths.max))
    }

    /// The symbols that exist at a position after the prefix: all, unless the problem is about a tensor train.
    pub fn symbols_at(&self, position: usize) -> impl Iterator<Item = Symbol> {
        let exists = move |symbol: &Symbol| {
            self.elements.as_ref().is_none_or(|elements| elements.allows(position, *symbol))
        };
        self.alphabet().symbols().filter(exists)
    }

    /// Whether a word after the prefix has a path; for a distance, in either automaton.
    pub fn has_path(&self, row: &Weighed) -> bool {
        let word = || self.with_prefix(&row.word);
        let in_other = |other: &Arc<Automaton>| other.has_path(&self.renamed(&word(), other));
        !row.weight.is_zero()
            || self.has_network()
            || self.model.has_path(&word())
            || self.against.as_ref().is_some_and(in_other)
    }

    /// Whether the two differ at most in their lengths and patterns.
    pub fn scores_words_as(&self, other: &Self) -> bool {
        let (own, others) = (&self.question, &other.question);
        Arc::ptr_eq(&self.model, &other.model)
            && (&own.aim, &own.prefix, &own.threshold) == (&others.aim, &others.prefix, &others.threshold)
    }

    pub fn series(&self) -> &Arc<Automaton> {
        self.exact.automaton()
    }

    pub fn alphabet(&self) -> &Alphabet {
        self.model.alphabet()
    }

    pub fn sparse(&self) -> &Arc<SparseModel> {
        self.views.sparse.get_or_init(|| Arc::new(SparseModel::new(self.series().clone())))
    }

    /// `None` for a series that is large and sparse.
    pub fn dense(&self) -> Option<&DenseModel> {
        let (lengths, model) = &*self.dense;
        let build = || {
            DenseModel::suits(self.series(), self.memory)
                .then(|| DenseModel::new(self.sparse(), lengths.min, lengths.max))
        };
        model.get_or_init(build).as_ref()
    }

    /// The smallest matrices that give the weights of the problem's words: by blocks where those are small.
    pub fn matrices(&self) -> Option<&DenseModel> {
        let layered = self.layered.get_or_init(|| DenseModel::layered(self.sparse(), self.lengths.max));
        layered.as_ref().or_else(|| self.dense())
    }

    /// Only for automata, or for a word that has been answered.
    pub fn weigh(&self, word: Word, origin: Origin) -> Weighed {
        self.weigh_unless(word, origin, &|| false).expect("nothing halts this weighing")
    }

    /// `None` only if `halt` said so, or a command gives no answer. A distance is weighed side by side, which costs no more.
    pub fn weigh_unless(&self, word: Word, origin: Origin, halt: Halt) -> Option<Weighed> {
        if self.against.is_none() {
            let sides = [self.exact.fraction_unless(&word, halt)?, Fraction::new(0, 0, 0)];
            let [weight, _] = self.with_answers(sides, &word, halt)?;
            return Some(self.row(weight.into_rational(), word, origin));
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
        word.strip_prefix(&self.prefix[..]).filter(|rest| self.admits(rest))
    }

    /// For a distance, a word's weights in the model and in the other automaton.
    pub fn sides(&self, row: &Weighed) -> Option<[BigRational; 2]> {
        let weigh = || Some(self.weigh_sides(&row.word, &|| false)?.map(Fraction::into_rational));
        row.sides.as_deref().cloned().or_else(weigh)
    }

    fn weigh_sides(&self, word: &[Symbol], halt: Halt) -> Option<[Fraction; 2]> {
        let (other, whole) = (self.against.as_ref()?, self.with_prefix(word));
        let [model, against] =
            self.views.sides.get_or_init(|| [&self.model, other].map(|side| ExactModel::new(side.clone())));
        let sides = [
            model.fraction_unless(&whole, halt)?,
            against.fraction_unless(&self.renamed(&whole, other), halt)?,
        ];
        self.with_answers(sides, word, halt)
    }

    /// A word of the model in the symbols of an automaton whose alphabet is known to match.
    fn renamed(&self, word: &[Symbol], other: &Automaton) -> Word {
        word.iter().filter_map(|&symbol| other.alphabet().find(self.alphabet().name(symbol)).ok()).collect()
    }

    pub fn is_reached_by(&self, row: &Weighed) -> bool {
        self.goal.as_ref().is_some_and(|goal| row.score >= *goal)
    }
}

/// Lengths that reach past the shortest word with a path, and the shortest that the pattern admits.
fn horizon(min: usize, series: &Automaton, pattern: &Pattern) -> Result<Lengths, ProblemError> {
    let admitted = pattern.indicator(series.alphabet()).map_err(ProblemError::Against)?;
    let shortest =
        [series, &admitted].map(|automaton| automaton.path_lengths().map_or(0, |paths| paths.shortest));
    let least = shortest
        .into_iter()
        .fold(min + pattern.classes().min(HORIZON_MARGIN * HORIZON_MARGIN) - 1, usize::max);
    Ok(Lengths { min, max: (least + HORIZON_MARGIN).clamp(Lengths::USUAL.max, limits::LENGTH) })
}

/// The automaton that weighs `w` as `automaton` weighs `prefix·w`.
fn after(automaton: Arc<Automaton>, prefix: &[Symbol]) -> Automaton {
    let exact = ExactModel::new(automaton);
    let mut initial = vec![Number::ZERO; exact.automaton().states()];
    for (state, entry) in exact.vector_after(prefix) {
        initial[state.index()] = entry.into();
    }
    exact.automaton().with_initial(initial)
}
