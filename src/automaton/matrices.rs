//! An automaton from vectors and matrices that a program holds.

use std::fmt::Display;

use super::{Alphabet, Automaton, ModelError, Symbol, Transition};
use crate::number::{Number, NumberError};
use crate::text::quoted;

/// Reads the weights of one vector or row, which must have one for each state. `part` names it in an error.
fn numbers(weights: &[impl Display], states: usize, part: &str) -> Result<Vec<Number>, ModelError> {
    check_size(weights.len(), states, part)?;
    let bad_weight = |cause: NumberError| ModelError::BadWeight(format!("in {part}, {cause}"));
    weights.iter().map(|weight| weight.to_string().parse().map_err(bad_weight)).collect()
}

fn check_size(found: usize, states: usize, part: &str) -> Result<(), ModelError> {
    if found == states { Ok(()) } else { Err(ModelError::WrongSize { part: part.into(), found, states }) }
}

impl Automaton {
    /// Builds an automaton from its initial weights, a square matrix for each symbol, and its final weights. The rows
    /// of a matrix are source states. The order of the symbols breaks ties between words.
    ///
    /// A weight is exactly the number that it prints as, so the `f64` 0.1 is 1/10. Integers, a
    /// [`BigRational`](crate::BigRational) and text such as `"1/3"` work too.
    ///
    /// # Errors
    /// When the sizes do not fit together, a weight is no finite number, or a symbol is empty or repeated.
    pub fn from_matrices<Weight: Display, Row: AsRef<[Weight]>>(
        initial: &[Weight],
        matrices: &[(impl AsRef<str>, impl AsRef<[Row]>)],
        finals: &[Weight],
    ) -> Result<Self, ModelError> {
        let states = initial.len();
        let alphabet = Alphabet::new(matrices.iter().map(|(name, _)| name.as_ref().into()).collect())?;
        let mut transitions = Vec::new();
        for (index, (name, matrix)) in matrices.iter().enumerate() {
            let part = format!("the matrix of {}", quoted(name.as_ref()));
            check_size(matrix.as_ref().len(), states, &part)?;
            for (source, row) in matrix.as_ref().iter().enumerate() {
                let weights = numbers(row.as_ref(), states, &format!("row {source} of {part}"))?;
                transitions.extend(Transition::of_row(source, Symbol::at(index), weights));
            }
        }
        let initial = numbers(initial, states, "the initial vector")?;
        Self::new(alphabet, initial, numbers(finals, states, "the final vector")?, transitions)
    }

    /// Builds a sparse automaton from its symbols, its initial weights, its transitions and its final weights. A
    /// transition is `(source, symbol, target, weight)`, with states counted from 0. The weights of repeated ones add
    /// up. Weights are read as in [`Automaton::from_matrices`].
    ///
    /// # Errors
    /// When a transition has an unknown symbol or state, and as for [`Automaton::from_matrices`].
    pub fn from_transitions<Weight: Display>(
        symbols: impl IntoIterator<Item = impl ToString>,
        initial: &[Weight],
        transitions: impl IntoIterator<Item = (usize, impl AsRef<str>, usize, Weight)>,
        finals: &[Weight],
    ) -> Result<Self, ModelError> {
        let (alphabet, states) =
            (Alphabet::new(symbols.into_iter().map(|name| name.to_string()).collect())?, initial.len());
        let mut arcs = Vec::new();
        for (index, (source, symbol, target, weight)) in transitions.into_iter().enumerate() {
            if let Some(state) = [source, target].into_iter().find(|state| *state >= states) {
                return Err(ModelError::UnknownState { state, states });
            }
            let bad_weight =
                |cause: NumberError| ModelError::BadWeight(format!("in transition {index}, {cause}"));
            let weight = weight.to_string().parse().map_err(bad_weight)?;
            arcs.push(Transition::new(source, alphabet.find(symbol.as_ref())?, target, weight));
        }
        Self::new(
            alphabet,
            numbers(initial, states, "the initial vector")?,
            numbers(finals, states, "the final vector")?,
            arcs,
        )
    }
}
