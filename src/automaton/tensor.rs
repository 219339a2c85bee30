//! The shape of a tensor train, whose only words are the indices of its elements.
//!
//! As an automaton, a train weighs every other word 0. Those zeros are not elements, so a search must leave them
//! out: they would win whenever all elements are negative, or the least of positive elements is wanted.

use super::{Automaton, ModelError, Symbol};

/// The size of each dimension of a tensor. A size of `n` at a position allows the first `n` symbols of the alphabet
/// at that position of a word. There is at least one position, and every size is at least 1.
#[derive(Clone, Debug, PartialEq)]
pub struct TensorShape(pub Vec<usize>);

impl TensorShape {
    /// The length of every element's word.
    pub fn length(&self) -> usize {
        self.0.len()
    }

    /// Whether an element's word may have `symbol` at `position`, which counts from 0.
    pub fn allows(&self, position: usize, symbol: Symbol) -> bool {
        self.0.get(position).is_some_and(|size| symbol.index() < *size)
    }
}

impl Automaton {
    /// Returns the shape if the automaton stands for a tensor train.
    pub(crate) fn tensor_shape(&self) -> Option<&TensorShape> {
        self.tensor_shape.as_ref()
    }

    pub(crate) fn with_tensor_shape(self, tensor_shape: Option<TensorShape>) -> Self {
        Self { tensor_shape, ..self }
    }

    /// Returns the shape for the sum or product of two automata: the shape of whichever is a train. It is `None` if
    /// neither is, if their shapes differ, or if `other` is a train with its symbols in another order.
    pub(super) fn joint_tensor_shape(&self, other: &Self) -> Option<TensorShape> {
        match (&self.tensor_shape, &other.tensor_shape) {
            (own, None) => own.clone(),
            (Some(own), Some(others)) if own != others => None,
            // Sizes count the first symbols of an alphabet, so they mean the same only in the same order.
            (_, Some(others)) => (self.symbols() == other.symbols()).then(|| others.clone()),
        }
    }

    /// Fails if the automaton is a tensor train and `word` is not a prefix of any element's word.
    pub(crate) fn check_starts_element(&self, word: &[Symbol]) -> Result<(), ModelError> {
        let Some(shape) = &self.tensor_shape else { return Ok(()) };
        if word.len() > shape.length() {
            return Err(ModelError::WrongIndexCount { found: word.len(), expected: shape.length() });
        }
        match word.iter().enumerate().find(|(position, symbol)| !shape.allows(*position, **symbol)) {
            Some((position, &symbol)) => Err(ModelError::IndexOutOfRange {
                symbol: crate::text::quoted(self.alphabet.name(symbol)),
                position: position + 1,
                size: shape.0[position],
            }),
            None => Ok(()),
        }
    }

    /// Reads a word whose weight is wanted. For a tensor train, it must be an element.
    pub(crate) fn parse_word(&self, text: &str) -> Result<Vec<Symbol>, ModelError> {
        let word = self.alphabet.parse(text)?;
        self.check_is_element(&word).map(|()| word)
    }

    /// Fails if this is a tensor train, and `word` is none of its elements.
    pub(crate) fn check_is_element(&self, word: &[Symbol]) -> Result<(), ModelError> {
        self.check_starts_element(word)?;
        match self.tensor_shape.as_ref().filter(|shape| word.len() < shape.length()) {
            Some(shape) => Err(ModelError::WrongIndexCount { found: word.len(), expected: shape.length() }),
            None => Ok(()),
        }
    }
}
