//! The words of a problem about tensor trains: the indices of elements, after the prefix.

use super::lengths::Lengths;
use super::pattern::{Condition, Pattern};
use super::question::Question;
use crate::automaton::Symbol;
use crate::setting::{RequestError, Setting, message};
use crate::source::Source;

/// The set of words that index an element of every tensor train among a problem's sources. All have one length.
#[derive(Clone)]
pub struct Elements {
    /// There are one or two trains, and they have the same number of cores.
    trains: Vec<Train>,
}

/// The shape of one tensor train, seen through the model's alphabet.
#[derive(Clone)]
struct Train {
    /// The number of indices at each position after the prefix.
    sizes: Vec<usize>,
    /// For each of the model's symbols, the train's symbol of the same name.
    indices: Vec<Symbol>,
}

impl Elements {
    /// Returns `None` if neither source is a tensor train. It fails if their alphabets or numbers of cores differ, or
    /// if no element starts with `prefix`.
    pub fn new(
        model: &Source,
        against: Option<&Source>,
        prefix: &[Symbol],
    ) -> Result<Option<Self>, RequestError> {
        let mut trains: Vec<Train> = Vec::new();
        for automaton in [model].into_iter().chain(against).filter_map(Source::automaton) {
            let Some(shape) = automaton.tensor_shape() else { continue };
            if let Some(models) = model.tensor_shape().filter(|models| models.length() != shape.length()) {
                return Err(Setting::Against.refusal(format!(
                    ": the tensor trains have {} and {} cores, and so no element in common",
                    models.length(),
                    shape.length()
                )));
            }
            let indices =
                automaton.alphabet().matching(model.alphabet()).map_err(Setting::Against.rejecting())?;
            let own_prefix: Vec<_> = prefix.iter().map(|symbol| indices[symbol.index()]).collect();
            automaton.check_starts_element(&own_prefix).map_err(Setting::Prefix.rejecting())?;
            trains.push(Train { sizes: shape.0[prefix.len()..].into(), indices });
        }
        Ok((!trains.is_empty()).then_some(Self { trains }))
    }

    /// Returns the length of every word, which is 0 if the prefix is itself a whole element.
    pub fn length(&self) -> usize {
        self.trains[0].sizes.len()
    }

    /// Whether `symbol` is an index of every train at `position`, counted from the end of the prefix.
    pub fn allows(&self, position: usize, symbol: Symbol) -> bool {
        self.trains.iter().all(|train| {
            train.sizes.get(position).is_some_and(|size| train.indices[symbol.index()].index() < *size)
        })
    }

    /// Restricts the question to the one length that elements have. It fails if the question excludes that length.
    pub fn narrow_question(&self, question: Question) -> Result<Question, RequestError> {
        let length = self.length();
        if !question.lengths.admit(length) {
            return Err(Setting::MaxLength.blamed(message![
                format!("the elements of this tensor train have {length} indices, not counting a prefix, and those lengths "),
                "hold none; leave out ", Setting::MaxLength, " and ", Setting::MinLength
            ]));
        }
        Ok(Question { lengths: Lengths::exactly(length).into(), ..question })
    }

    /// Restricts the pattern to the elements. If every core has every index, the length alone decides, and the pattern
    /// is left as it is so that proofs need not track more classes.
    pub fn narrow_pattern(&self, pattern: Pattern) -> Result<Pattern, RequestError> {
        let is_full =
            self.trains.iter().all(|train| train.sizes.iter().all(|size| *size == train.indices.len()));
        Ok(if is_full { pattern } else { pattern.restricted(self)? })
    }
}

/// The state of this condition is the number of symbols read.
impl Condition for Elements {
    type State = usize;

    fn start(&self) -> usize {
        0
    }

    fn after(&self, position: usize, symbol: Symbol) -> Option<usize> {
        self.allows(position, symbol).then_some(position + 1)
    }

    fn holds(&self, position: usize) -> bool {
        position == self.length()
    }
}
