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
}
