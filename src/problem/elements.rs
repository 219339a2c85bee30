//! The words of a problem about tensor trains: the indices of elements, after the prefix.

use super::lengths::Lengths;
use super::pattern::{Condition, Pattern};
use super::question::{ProblemError, Question};
use crate::automaton::Symbol;
use crate::source::Source;

/// What the trains among a problem's automata have in common.
#[derive(Clone)]
pub struct Elements {
    /// One or two, of the same length.
    trains: Vec<Train>,
}

#[derive(Clone)]
struct Train {
    /// Of the positions after the prefix.
    sizes: Vec<usize>,
    /// For each of the model's symbols, the train's symbol of the same name.
    indices: Vec<Symbol>,
}

impl Elements {
    /// `None` if neither automaton is a train. Their alphabets are known to match.
    pub fn new(
        model: &Source,
        against: Option<&Source>,
        prefix: &[Symbol],
    ) -> Result<Option<Self>, ProblemError> {
        let mut trains: Vec<Train> = Vec::new();
        for automaton in [model].into_iter().chain(against).filter_map(Source::automaton) {
            let Some(shape) = automaton.tensor_shape() else { continue };
            if let Some(models) = model.tensor_shape().filter(|models| models.length() != shape.length()) {
                return Err(ProblemError::TrainsDiffer(models.length(), shape.length()));
            }
            let indices = automaton.alphabet().matching(model.alphabet()).map_err(ProblemError::Against)?;
            let own_prefix: Vec<_> = prefix.iter().map(|symbol| indices[symbol.index()]).collect();
            automaton.check_starts_element(&own_prefix).map_err(ProblemError::Prefix)?;
            trains.push(Train { sizes: shape.0[prefix.len()..].into(), indices });
        }
        Ok((!trains.is_empty()).then_some(Self { trains }))
    }

    /// The length of every word, which is 0 after a prefix that is an element itself.
    pub fn length(&self) -> usize {
        self.trains[0].sizes.len()
    }

    pub fn allows(&self, position: usize, symbol: Symbol) -> bool {
        self.trains.iter().all(|train| {
            train.sizes.get(position).is_some_and(|size| train.indices[symbol.index()].index() < *size)
        })
    }

    /// The same question about the one length that elements have, if it admits that length.
    pub fn narrow_question(&self, question: Question) -> Result<Question, ProblemError> {
        let length = self.length();
        if !question.lengths.admit(length) {
            return Err(ProblemError::NoElement(length));
        }
        Ok(Question { lengths: Lengths::exactly(length).into(), ..question })
    }

    /// Where all cores have every index, the length alone decides, and proofs are spared a pattern.
    pub fn narrow_pattern(&self, pattern: Pattern) -> Result<Pattern, ProblemError> {
        let is_full =
            self.trains.iter().all(|train| train.sizes.iter().all(|size| *size == train.indices.len()));
        Ok(if is_full { pattern } else { pattern.restricted(self)? })
    }
}

/// The state is the position.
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
