//! What the user asks about an automaton, and why it may be refused.

use super::expression::PatternError;
use super::lengths::{LengthRange, Lengths, MaxLength};
use super::objective::Aim;
use super::pattern::Pattern;
use super::shard::Shard;
use crate::automaton::{Alphabet, Symbol};
use crate::limits;
use crate::number::Number;
use crate::setting::{RequestError, Setting, message};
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

impl Question {
    /// Returns the lengths to use if the user names none. For a tensor train they cover its elements, however long.
    pub fn usual_lengths(model: &Source, against: Option<&Source>) -> Lengths {
        let has_train = [model].into_iter().chain(against).any(|source| source.tensor_shape().is_some());
        if has_train { Lengths { min: 0, max: limits::LENGTH } } else { Lengths::USUAL }
    }

    /// Checks what can be checked without an alphabet: the lengths, and that the options go together.
    pub(super) fn check(&self, is_distance: bool, has_train: bool) -> Result<(), RequestError> {
        let lengths =
            Lengths { min: self.lengths.min, max: self.lengths.max.finite().unwrap_or(limits::LENGTH) };
        // A question that was narrowed to what follows a whole element of a train has the length 0, and may be asked
        // again.
        if lengths.max > limits::LENGTH || (lengths.max == 0 && !has_train) {
            let limit = limits::LENGTH;
            let reason =
                format!("the maximum length must be between 1 and the limit of {limit}, not {}", lengths.max);
            return Err(Setting::MaxLength.blamed(reason));
        }
        lengths.check_order()?;
        Err(match &self.aim {
            _ if self.shard.is_some() && self.lengths.max == MaxLength::Any => {
                Shard::refusal_beside(Setting::AnyLength)
            }
            _ if self.shard.is_some() && self.wants_shortest => Shard::refusal_beside(Setting::Shortest),
            Aim::Nearest(target) if is_distance && target.is_negative() => {
                Setting::Equals.refusal(": a distance is never negative")
            }
            Aim::Nearest(target) if self.is_absolute && target.is_negative() => {
                Setting::Equals.refusal(": an absolute value is never negative")
            }
            Aim::Highest | Aim::Lowest if self.wants_shortest && self.threshold.is_none() => {
                Setting::Shortest.refusal(message![
                    " needs ",
                    Setting::Threshold,
                    " or ",
                    Setting::Equals,
                    ", which say what the word must reach"
                ])
            }
            _ => return Ok(()),
        })
    }

    /// Returns the error for patterns that admit no word of `lengths`.
    pub(super) fn refusal_of_patterns(&self, lengths: Lengths) -> RequestError {
        let range =
            self.lengths.max.finite().map(|_| format!(" of {} to {} symbols", lengths.min, lengths.max));
        let setting = if self.matching.is_some() { Setting::Matching } else { Setting::NotMatching };
        setting.blamed(format!(
            "the pattern admits no word{}; it must match the whole word as it is written, prefix included",
            range.unwrap_or_default()
        ))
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
