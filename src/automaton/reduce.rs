//! Schützenberger's reduction to the fewest states, in exact arithmetic.
//!
//! The forward vector of a word is the initial vector times the word's matrices. Restricting an automaton to the
//! span of all forward vectors changes no word's weight. Doing that to the automaton and then to its reversal
//! leaves as many states as the rank of the Hankel matrix, which is the minimum (Schützenberger, "On the definition
//! of a family of automata", 1961).

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{Automaton, ModelError, State, Symbol, Transition};
use crate::limits;
use crate::number::Number;

/// A basis of a subspace in reduced echelon form. Bareiss's fraction-free elimination keeps it in integers, so that
/// no step needs a gcd.
struct Subspace {
    /// The basis vectors, each multiplied by `scale`. Row `i` holds `scale` at `pivots[i]` and 0 at the other
    /// pivots.
    rows: Vec<Vec<BigInt>>,
    /// The pivot column of each row.
    pivots: Vec<usize>,
    /// The common denominator of all rows, which is never 0.
    scale: BigInt,
}

impl Subspace {
    /// Adds `vector` to the span, and returns whether the dimension grew.
    fn extend(&mut self, vector: &[BigInt]) -> bool {
        let mut residual: Vec<BigInt> = vector.iter().map(|entry| entry * &self.scale).collect();
        for (row, &pivot) in
            self.rows.iter().zip(&self.pivots).filter(|(_, pivot)| !vector[**pivot].is_zero())
        {
            residual.iter_mut().zip(row).for_each(|(entry, other)| *entry -= other * &vector[pivot]);
        }
        let Some(pivot) = residual.iter().position(|entry| !entry.is_zero()) else { return false };
        for row in &mut self.rows {
            let factor = row[pivot].clone();
            for (entry, other) in row.iter_mut().zip(&residual) {
                // The division by the previous pivot is exact, as in every step of Bareiss's elimination.
                *entry = (&*entry * &residual[pivot] - other * &factor) / &self.scale;
            }
        }
        self.scale = residual[pivot].clone();
        self.rows.push(residual);
        self.pivots.push(pivot);
        true
    }
}

/// Multiplies `values` by their least common denominator, and returns the integers and that denominator.
fn clear_denominators<'a>(values: impl Iterator<Item = &'a Number>) -> (Vec<BigInt>, BigInt) {
    let values: Vec<_> = values.map(Number::to_rational).collect();
    let common = values.iter().fold(BigInt::one(), |common, value| common.lcm(value.denom()));
    (values.iter().map(|value| value.numer() * (&common / value.denom())).collect(), common)
}

impl Automaton {
    /// An automaton with the same weights on all words, and the fewest states that allow it.
    /// The automaton that weighs every word 0 keeps one state.
    ///
    /// # Errors
    /// When the automaton has too many states for exact elimination.
    pub fn reduced(&self) -> Result<Self, ModelError> {
        let labelled = self.without_epsilon()?;
        let trimmed = labelled.trimmed().unwrap_or_else(|| labelled.into_owned());
        ModelError::check_limit("states to reduce", trimmed.states(), limits::REDUCED_STATES)?;
        let reduced = trimmed.forward_reduced()?.reversed().forward_reduced()?.reversed();
        Ok(reduced.with_tensor_shape(self.tensor_shape.clone()))
    }

    /// Restricts the automaton, which must have no epsilon arcs, to the span of its forward vectors. The result has
    /// a state for each basis vector, or one state if the span is zero.
    fn forward_reduced(self) -> Result<Self, ModelError> {
        let (weights, denominator) =
            clear_denominators(self.transitions.iter().map(|transition| &transition.weight));
        let step = |vector: &[BigInt], symbol: Symbol| {
            let mut next = vec![BigInt::zero(); vector.len()];
            for (state, entry) in vector.iter().enumerate().filter(|(_, entry)| !entry.is_zero()) {
                for position in self.row_on(State::at(state), symbol) {
                    next[self.transitions[position].target.index()] += entry * &weights[position];
                }
            }
            next
        };
        // Words are explored breadth first, and a word is extended only if its vector enlarges the span.
        let mut space = Subspace { rows: Vec::new(), pivots: Vec::new(), scale: BigInt::one() };
        let mut queue = std::collections::VecDeque::from([clear_denominators(self.initial.iter()).0]);
        while let Some(vector) = queue.pop_front() {
            if space.extend(&vector) {
                if space.rows.len() == self.states() {
                    return Ok(self);
                }
                queue.extend(self.alphabet.symbols().map(|symbol| step(&vector, symbol)));
            }
        }
        if space.rows.is_empty() {
            return Self::new(self.alphabet, vec![Number::ZERO], vec![Number::ZERO], Vec::new());
        }

        // In an echelon basis, a vector's coordinates are its entries at the pivots.
        let unscaled = |numerator: BigInt, cleared: &BigInt| {
            Number::from(BigRational::new(numerator, cleared * &space.scale))
        };
        let (old_finals, final_denominator) = clear_denominators(self.finals.iter());
        let mut finals = Vec::new();
        let mut transitions = Vec::new();
        for (source, row) in space.rows.iter().enumerate() {
            finals.push(unscaled(row.iter().zip(&old_finals).map(|(a, b)| a * b).sum(), &final_denominator));
            for symbol in self.alphabet.symbols() {
                let image = step(row, symbol);
                for (target, &pivot) in
                    space.pivots.iter().enumerate().filter(|(_, pivot)| !image[**pivot].is_zero())
                {
                    transitions.push(Transition::new(
                        source,
                        symbol,
                        target,
                        unscaled(image[pivot].clone(), &denominator),
                    ));
                }
            }
        }
        let initial = space.pivots.iter().map(|&pivot| self.initial[pivot].clone()).collect();
        Self::new(self.alphabet, initial, finals, transitions)
    }
}
