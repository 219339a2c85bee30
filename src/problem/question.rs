//! What the user asks about an automaton, and why it may be refused.

use super::expression::PatternError;
use super::lengths::{LengthRange, Lengths, MaxLength};
use super::objective::Aim;
use super::pattern::Pattern;
use super::shard::{Shard, ShardError};
use crate::automaton::{Alphabet, ModelError, Symbol};
use crate::limits;
use crate::number::Number;
use crate::source::Source;

/// Which words are considered and what is asked about them, as the user stated it. `Problem::new` validates it.
#[derive(Clone, Debug, PartialEq)]
pub struct Question {
    pub lengths: LengthRange,
    /// The maximum length that the user has lifted in mid-run, if any. The search goes on with words at least this
    /// long, so that it loses none that it has found.
    pub lifted_max_length: Option<usize>,
    pub aim: Aim,
    /// Whether words are judged by the absolute values of their weights. A distance is one in any case.
    pub is_absolute: bool,
    /// The written prefix that every word starts with.
    pub prefix: String,
    /// A regular expression that the whole written word, prefix included, must match.
    pub matching: Option<String>,
    /// A regular expression that the whole written word, prefix included, must not match.
    pub not_matching: Option<String>,
    /// If set, the question is whether some word's weight reaches this value.
    pub threshold: Option<Number>,
    /// Whether the shortest word that answers the threshold or the equality is wanted.
    pub wants_shortest: bool,
    pub shard: Option<Shard>,
}

impl Default for Question {
    fn default() -> Self {
        Self {
            lengths: Lengths::USUAL.into(),
            lifted_max_length: None,
            aim: Aim::Highest,
            is_absolute: false,
            prefix: String::new(),
            matching: None,
            not_matching: None,
            threshold: None,
            wants_shortest: false,
            shard: None,
        }
    }
}

/// Why a question cannot be asked of the given sources.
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
    #[error(
        "the elements of this tensor train have {0} indices, not counting a prefix, and those lengths hold none; \
         leave out -k and --min-length"
    )]
    NoElement(usize),
    #[error("--against: the tensor trains have {0} and {1} cores, and so no element in common")]
    TrainsDiffer(usize, usize),
    #[error("--equals: a distance is never negative")]
    NegativeDistance,
    #[error("--equals: an absolute value is never negative")]
    NegativeSize,
    #[error("--shortest needs --threshold or --equals, which say what the word must reach")]
    NothingToReach,
    #[error(transparent)]
    Pattern(#[from] PatternError),
    #[error(transparent)]
    Shard(#[from] ShardError),
    /// The field holds the lengths asked for, or `None` if the question has no maximum length.
    #[error(
        "the pattern admits no word{}; it must match the whole word as it is written, prefix included",
        .0.map_or(String::new(), |lengths| format!(" of {} to {} symbols", lengths.min, lengths.max))
    )]
    NoWord(Option<Lengths>),
}

impl Question {
    /// Returns the lengths to use if the user names none. For a tensor train they cover its elements, however long.
    pub fn usual_lengths(model: &Source, against: Option<&Source>) -> Lengths {
        let has_train = [model].into_iter().chain(against).any(|source| source.tensor_shape().is_some());
        if has_train { Lengths { min: 0, max: limits::LENGTH } } else { Lengths::USUAL }
    }

    /// Checks what can be checked without an alphabet: the lengths, and that the options go together.
    pub(super) fn check(&self, is_distance: bool, has_train: bool) -> Result<(), ProblemError> {
        let lengths =
            Lengths { min: self.lengths.min, max: self.lengths.max.finite().unwrap_or(limits::LENGTH) };
        match &self.aim {
            // A question that was narrowed to what follows a whole element of a train has the length 0, and may be
            // asked again.
            _ if lengths.max > limits::LENGTH || (lengths.max == 0 && !has_train) => {
                Err(ProblemError::MaxLength(lengths.max))
            }
            _ if lengths.min > lengths.max => Err(ProblemError::MinLength(lengths)),
            _ if self.shard.is_some() && self.lengths.max == MaxLength::Any => {
                Err(ShardError::AcrossLengths("-k any").into())
            }
            _ if self.shard.is_some() && self.wants_shortest => {
                Err(ShardError::AcrossLengths("--shortest").into())
            }
            Aim::Nearest(target) if is_distance && target.is_negative() => {
                Err(ProblemError::NegativeDistance)
            }
            Aim::Nearest(target) if self.is_absolute && target.is_negative() => {
                Err(ProblemError::NegativeSize)
            }
            Aim::Highest | Aim::Lowest if self.wants_shortest && self.threshold.is_none() => {
                Err(ProblemError::NothingToReach)
            }
            _ => Ok(()),
        }
    }

    /// Returns the question for words of any length if it has a maximum length, and else for the one that was lifted.
    pub fn toggling_any_length(self) -> Self {
        let LengthRange { min, max } = self.lengths;
        let restored = MaxLength::UpTo(self.lifted_max_length.unwrap_or(Lengths::USUAL.max).max(min));
        let lengths = LengthRange { min, max: if max == MaxLength::Any { restored } else { MaxLength::Any } };
        Self { lengths, lifted_max_length: max.finite(), ..self }
    }

    pub fn has_pattern(&self) -> bool {
        self.matching.is_some() || self.not_matching.is_some()
    }

    pub(super) fn pattern(&self, alphabet: &Alphabet, prefix: &[Symbol]) -> Result<Pattern, PatternError> {
        match self.has_pattern() {
            true => Pattern::new(self.matching.as_deref(), self.not_matching.as_deref(), alphabet, prefix),
            false => Ok(Pattern::any(alphabet.len())),
        }
    }
}
