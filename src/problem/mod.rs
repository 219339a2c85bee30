//! Turns every question (minimise, prefix, distance, threshold, equality) into one maximisation over a set of words.

mod class_set;
mod commands;
mod elements;
mod expression;
mod halves;
mod language;
mod lengths;
mod objective;
mod pattern;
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
pub use question::Question;
pub use ranking::{Finder, Origin, Ranked, Ranking, Weighed, sufficient};
pub use series::DENSE_ENTRIES_PER_TRANSITION;
pub use shard::{Shard, WordRange};

use std::sync::Arc;

use crate::automaton::{Alphabet, Automaton, Symbol, Word};
use crate::eval::ExactModel;
use crate::limits;
use crate::number::Score;
use crate::setting::{RequestError, Setting};
use crate::source::Source;
use series::{Matrices, SeriesViews};

/// With no limit on the length, the search looks this many symbols beyond the shortest words.
const SEARCH_MARGIN: usize = 10;
/// With no limit on the length, the search looks beyond the heaviest path by one part in this many of its length. The
/// heaviest word sums over many paths, and may be longer.
const HEAVIEST_PATH_MARGIN: usize = 4;
/// With no limit on the length, the search also allows for a loop through all of the pattern's classes, but for no more
/// than this many symbols.
const LONGEST_PATTERN_LOOP: usize = 100;

/// A question about one source, or about the distance between two, prepared for searching and proving.
///
/// Everywhere below this module, a word is what follows the prefix.
#[derive(Clone)]
pub struct Problem {
    pub question: Question,
    pub model: Source,
    /// The source that the model is compared with, if the question is about a distance.
    pub against: Option<Source>,
    /// The bytes that the user allows, which limit the matrices and tables that are built from the series.
    pub memory: usize,
    pub prefix: Word,
    /// The lengths that are searched. If the question has no maximum, the prover looks further.
    pub lengths: Lengths,
    /// The lengths that a proof without a maximum length starts with. Unlike `lengths`, they do not depend on a maximum
    /// that was lifted, which may be too large to prove.
    pub first_proved_lengths: Lengths,
    /// The words of `lengths` that the patterns, the shard and a train's shape admit.
    pub language: Arc<Language>,
    /// The range of words that belongs to this shard, if the question is sharded.
    pub range: Option<WordRange>,
    /// The words that every shard asks a command about. It is empty unless the problem has both a shard and a command.
    pub common_words: Vec<Word>,
    /// The words that index an element, if a source is a tensor train.
    pub elements: Option<Elements>,
    pub objective: Objective,
    /// The score that a word must reach, if the question has a threshold or asks for an equality.
    pub goal: Option<Score>,
    /// The exact evaluator of the series, which the module `series` defines.
    pub exact: Arc<ExactModel>,
    views: Arc<SeriesViews>,
    matrices: Matrices,
}

impl Problem {
    pub fn new(model: Source, against: Option<Source>, mut question: Question) -> Result<Self, RequestError> {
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
        let pattern = Arc::new(pattern);
        let series = series::of(&model, against.as_ref(), &prefix).map_err(Setting::Against.rejecting())?;
        let views = Arc::<SeriesViews>::default();
        let first_proved_lengths = match question.lengths {
            LengthRange { min, max: MaxLength::UpTo(max) } => Lengths { min, max },
            LengthRange { min, max: MaxLength::Any } => {
                let heaviest = views.pushed(&series).heaviest_length();
                searched_lengths(min, heaviest.unwrap_or(0), &series, &pattern)?
            }
        };
        let lifted = question.lifted_max_length.filter(|_| question.lengths.max == MaxLength::Any);
        let lengths =
            Lengths { max: first_proved_lengths.max.max(lifted.unwrap_or(0)), ..first_proved_lengths };
        let whole = Language::new(pattern.clone(), lengths);
        if whole.is_empty() {
            return Err(question.refusal_of_patterns(lengths));
        }
        let range = question.shard.map(|shard| shard.range(&whole, alphabet.len())).transpose()?;
        let compares_answers = range.is_some() && sources().any(|source| source.black_box().is_some());
        let common_words =
            if compares_answers { shard::common_words(&whole, alphabet.len()) } else { Vec::new() };
        let language = match &range {
            Some(range) => Language::new(Arc::new(pattern.restricted(range)?), lengths),
            None => whole,
        };
        // Where no weight is negative, a score that ignores signs would only shut out the techniques for such weights.
        let may_be_negative = model.black_box().is_some() || !series.is_non_negative();
        let objective = Objective::new(
            question.aim.clone(),
            against.is_some() || (question.is_absolute && may_be_negative),
        );
        Ok(Self {
            goal: objective.goal(question.threshold.as_ref()),
            question,
            model,
            against,
            memory: usize::MAX,
            prefix,
            lengths,
            first_proved_lengths,
            language: Arc::new(language),
            range,
            common_words,
            elements,
            objective,
            exact: Arc::new(ExactModel::new(series)),
            views,
            matrices: Matrices::new(lengths),
        })
    }

    /// Returns the plain search for the best words of other lengths, of which the pattern may admit none.
    pub fn with_lengths(&self, lengths: Lengths) -> Self {
        Self {
            question: Question { lengths: lengths.into(), wants_shortest: false, ..self.question.clone() },
            lengths,
            language: Arc::new(Language::new(self.language.pattern.clone(), lengths)),
            matrices: self.matrices.for_lengths(lengths),
            ..self.clone()
        }
    }

    /// Returns the same question about the words that have fewer than `length` symbols, or `None` if that is below the
    /// minimum. The pattern may admit none of them.
    pub fn shorter_than(&self, length: usize) -> Option<Self> {
        let max = length.checked_sub(1).filter(|max| *max >= self.lengths.min)?;
        let mut part = self.with_lengths(Lengths { max, ..self.lengths });
        part.question.wants_shortest = self.question.wants_shortest;
        Some(part)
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

/// Chooses what the GA searches when the question has no maximum length: somewhat more than the shortest word with a
/// path, than the shortest that the pattern admits, and than the `heaviest` path's number of symbols.
fn searched_lengths(
    min: usize,
    heaviest: usize,
    series: &Automaton,
    pattern: &Pattern,
) -> Result<Lengths, RequestError> {
    let admitted = pattern.indicator(series.alphabet()).map_err(Setting::Against.rejecting())?;
    let shortest =
        [series, &admitted].map(|automaton| automaton.path_lengths().map_or(0, |paths| paths.shortest));
    let least = shortest.into_iter().fold(min + pattern.classes().min(LONGEST_PATTERN_LOOP) - 1, usize::max);
    let least = least.max(heaviest + heaviest / HEAVIEST_PATH_MARGIN);
    Ok(Lengths { min, max: (least + SEARCH_MARGIN).clamp(Lengths::USUAL.max, limits::LENGTH) })
}
