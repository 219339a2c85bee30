//! Turns every question (minimise, prefix, distance, threshold, equality) into one maximisation over a set of words.
//!
//! A `Problem` has what both kinds of search share. A `SeriesProblem` adds the matrices and paths of automata, and a
//! `QueryProblem` the ways to ask a black box.

mod class_set;
mod elements;
mod expression;
mod halves;
mod language;
mod lengths;
mod objective;
mod pattern;
mod queries;
mod question;
mod ranking;
mod series;
mod shard;
mod weighing;

pub use elements::Elements;
pub use halves::{Groups, Halves, Level, SLOT_WORK, joined};
pub use language::{Language, Place};
pub use lengths::{LengthRange, Lengths, MaxLength};
pub use objective::{Aim, Objective, Piece, Quantity};
pub use pattern::{Class, Pattern};
pub use queries::QueryProblem;
pub use question::Question;
pub use ranking::{Finder, Origin, Ranked, Ranking, Weighed, sufficient};
pub use series::{DENSE_ENTRIES_PER_TRANSITION, SeriesProblem};
pub use shard::{Shard, WordRange};

use std::sync::{Arc, OnceLock};

use crate::automaton::{Alphabet, PathLengths, Symbol, Word};
use crate::eval::LazyModel;
use crate::number::Score;
use crate::setting::{RequestError, Setting};
use crate::source::Source;
use series::Series;

/// A question about one source, or about the distance between two, prepared for searching and proving.
///
/// Everywhere below this module, a word is what follows the prefix.
#[derive(Clone)]
pub struct Problem {
    pub question: Question,
    pub model: Source,
    /// The source that the model is compared with, if the question is about a distance.
    pub against: Option<Source>,
    /// The bytes that the user allows. The matrices and tables keep to it, and a search takes its budget from it.
    pub memory: usize,
    pub prefix: Word,
    /// The lengths that are searched. If the question has no maximum, the prover looks further.
    pub lengths: Lengths,
    /// The words of `lengths` that the patterns, the shard and a train's shape admit.
    pub language: Arc<Language>,
    /// The range of words that belongs to this shard, if the question is sharded.
    pub range: Option<WordRange>,
    /// The words that every shard asks a black box about. It is empty unless the problem has both.
    pub common_words: Vec<Word>,
    /// The words that index an element, if a source is a tensor train.
    pub elements: Option<Elements>,
    pub objective: Objective,
    /// The score that a word must reach, if the question has a threshold or asks for an equality.
    pub goal: Option<Score>,
    weights: Weights,
    /// Exact evaluators of the model and of the other source, each alone and built on first use. An entry is `None`
    /// unless that source is an automaton.
    sides: Arc<OnceLock<[Option<Arc<LazyModel>>; 2]>>,
}

/// Where a problem's weights come from. `Problem::new` decides that once.
#[derive(Clone)]
enum Weights {
    /// All sources are automata.
    Series(Series),
    /// Some source is a black box.
    Answers,
}

/// A problem with the type of its kind, which has the methods that only that kind can offer.
pub enum Kind {
    Automata(SeriesProblem),
    Queries(QueryProblem),
}

impl Problem {
    pub fn new(
        model: Source,
        against: Option<Source>,
        mut question: Question,
        memory: usize,
    ) -> Result<Self, RequestError> {
        let sources = || [&model].into_iter().chain(&against);
        question.check(against.is_some(), sources().any(|source| source.tensor_shape().is_some()))?;
        let alphabet = model.alphabet();
        let prefix = alphabet.parse(&question.prefix).map_err(Setting::Prefix.rejecting())?;
        let elements = Elements::new(&model, against.as_ref(), &prefix)?;
        let mut pattern = question.pattern(alphabet, &prefix)?;
        if let Some(elements) = &elements {
            question = elements.narrow_question(question)?;
            pattern = elements.narrow_pattern(pattern)?;
        }
        if let Some(other) = &against {
            alphabet.matching(other.alphabet()).map_err(Setting::Against.rejecting())?;
        }
        let automata: Option<Vec<_>> = sources().map(Source::automaton).collect();
        let (weights, lengths, is_absolute) = match automata {
            Some(automata) => {
                let whole = series::of(automata[0], automata.get(1).copied());
                let lazy = LazyModel::new(whole.map_err(Setting::Against.rejecting())?, prefix.clone());
                let series = Series::new(lazy, &question, &pattern)?;
                // Where no weight is negative, ignoring signs would only shut out the techniques for such weights.
                let is_absolute = question.is_absolute && !series.automaton.is_non_negative();
                let lengths = series.searched_lengths();
                (Weights::Series(series), lengths, is_absolute)
            }
            None => {
                let max = question
                    .lengths
                    .max
                    .finite()
                    .ok_or_else(|| QueryProblem::refusal_of(Setting::AnyLength))?;
                (Weights::Answers, Lengths { min: question.lengths.min, max }, question.is_absolute)
            }
        };
        let pattern = Arc::new(pattern);
        let whole = Language::new(pattern.clone(), lengths);
        if whole.is_empty() {
            return Err(question.refusal_of_patterns(lengths));
        }
        let range = question.shard.map(|shard| shard.range(&whole, alphabet.len())).transpose()?;
        let common_words = match (&range, &weights) {
            (Some(_), Weights::Answers) => shard::common_words(&whole, alphabet.len()),
            _ => Vec::new(),
        };
        let language = match &range {
            Some(range) => Language::new(Arc::new(pattern.restricted(range)?), lengths),
            None => whole,
        };
        let objective = Objective::new(question.aim.clone(), against.is_some() || is_absolute);
        Ok(Self {
            goal: objective.goal(question.threshold.as_ref()),
            question,
            model,
            against,
            memory,
            prefix,
            lengths,
            language: Arc::new(language),
            range,
            common_words,
            elements,
            objective,
            weights,
            sides: Arc::default(),
        })
    }

    pub fn kind(self: &Arc<Self>) -> Kind {
        match &self.weights {
            Weights::Series(series) => Kind::Automata(SeriesProblem::of(self.clone(), series.clone())),
            Weights::Answers => Kind::Queries(QueryProblem::of(self.clone())),
        }
    }

    /// Returns the plain search for the best words of other lengths, of which the pattern may admit none. Its `weights`
    /// must suit those lengths.
    fn for_lengths(&self, lengths: Lengths, weights: Weights) -> Self {
        Self {
            question: Question { lengths: lengths.into(), wants_shortest: false, ..self.question.clone() },
            lengths,
            language: Arc::new(Language::new(self.language.pattern.clone(), lengths)),
            weights,
            ..self.clone()
        }
    }

    /// Returns the lengths of the words that have a path, within the problem's lengths or not. The result is `None` if
    /// no word has one, and for a black box, which shows no paths.
    pub fn path_lengths(&self) -> Option<PathLengths> {
        match &self.weights {
            Weights::Series(series) => series.path_lengths(),
            Weights::Answers => None,
        }
    }

    /// Whether words longer than the problem's have a path. A tensor train has no such words.
    pub fn has_longer_words(&self) -> bool {
        self.elements.is_none() && self.path_lengths().is_some_and(|paths| paths.exceed(self.lengths.max))
    }

    /// Whether `word` has the maximum length although longer words exist, so that the maximum may decide the answer.
    pub fn is_at_length_limit(&self, word: &[Symbol]) -> bool {
        self.max_length() == MaxLength::UpTo(word.len()) && self.has_longer_words()
    }

    /// Returns the model, and then the source that it is compared with, if any.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        [&self.model].into_iter().chain(&self.against)
    }

    /// Returns the model's alphabet, whose symbols all words are made of.
    pub fn alphabet(&self) -> &Alphabet {
        self.model.alphabet()
    }

    pub fn max_length(&self) -> MaxLength {
        self.question.lengths.max
    }

    pub fn quantity(&self) -> Quantity {
        match (&self.against, self.question.is_absolute) {
            (Some(_), _) => Quantity::Distance,
            (None, true) => Quantity::AbsoluteWeight,
            (None, false) => Quantity::Weight,
        }
    }

    /// Whether a word is one that the question is about.
    pub fn admits(&self, word: &[Symbol]) -> bool {
        let pattern = &self.language.pattern;
        self.question.lengths.admit(word.len()) && pattern.accepts(pattern.after(Class(0), word))
    }

    /// Returns the word as the user knows it.
    pub fn with_prefix(&self, word: &[Symbol]) -> Word {
        [&self.prefix, word].concat()
    }

    /// Returns what follows the prefix in a word as the user knows it, if that word belongs to the problem.
    pub fn admitted<'w>(&self, word: &'w [Symbol]) -> Option<&'w [Symbol]> {
        word.strip_prefix(&self.prefix[..]).filter(|rest| self.admits(rest))
    }

    /// Returns the symbols that exist at a position after the prefix: all, unless the problem is about a tensor train.
    pub fn symbols_at(&self, position: usize) -> impl Iterator<Item = Symbol> {
        let exists = move |symbol: &Symbol| {
            self.elements.as_ref().is_none_or(|elements| elements.allows(position, *symbol))
        };
        self.alphabet().symbols().filter(exists)
    }

    /// Whether the two problems differ at most in their lengths and patterns.
    pub fn scores_words_as(&self, other: &Self) -> bool {
        let (own, others) = (&self.question, &other.question);
        self.model.is_same_as(&other.model)
            && own.is_absolute == others.is_absolute
            && (&own.aim, &own.prefix, &own.threshold) == (&others.aim, &others.prefix, &others.threshold)
    }
}

impl Kind {
    /// Returns the problem if all its sources are automata, for a caller that has given it no other.
    pub fn automata(self) -> Option<SeriesProblem> {
        if let Self::Automata(problem) = self { Some(problem) } else { None }
    }

    /// Returns the problem if it has a black box, for a caller that has given it one.
    pub fn queries(self) -> Option<QueryProblem> {
        if let Self::Queries(problem) = self { Some(problem) } else { None }
    }
}
