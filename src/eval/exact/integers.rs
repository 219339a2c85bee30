//! The matrices as integers times one common unit, which is the fast way to weigh a dense automaton exactly.
//!
//! A step then multiplies and adds integers of unbounded size, with no rounding and no gcd. The units are multiplied in
//! once, when the word ends. A *limb* is one 64-bit digit of an integer, and limbs are stored lowest first.

use std::sync::{Arc, OnceLock};

use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, Zero};

use super::unit::CommonUnit;
use crate::automaton::{Automaton, State, Symbol};
use crate::number::Fraction;

/// The non-zero entries of a vector of integers, ascending by state.
pub type IntegerVector = Vec<(State, BigInt)>;

/// The absolute values of the integer weights of the transitions that leave one state, as limbs laid end to end.
struct LimbRow {
    limbs: Vec<u64>,
    /// The row's transition number `i` has the limbs `starts[i]..starts[i + 1]`.
    starts: Vec<usize>,
}

/// Adds `left × right` to `sum`, all given as limbs, without the allocation that `BigUint` makes for each product.
fn multiply_add(sum: &mut Vec<u64>, left: &[u64], right: &[u64]) {
    // The spare limb holds the carries of up to 2^64 terms.
    if sum.len() <= left.len() + right.len() {
        sum.resize(left.len() + right.len() + 1, 0);
    }
    for (shift, &factor) in right.iter().enumerate().filter(|(_, factor)| **factor != 0) {
        let (low, high) = sum[shift..].split_at_mut(left.len());
        let mut carry = 0;
        for (limb, &term) in low.iter_mut().zip(left) {
            (*limb, carry) = term.carrying_mul_add(factor, *limb, carry);
        }
        for limb in high {
            let overflow;
            (*limb, overflow) = limb.overflowing_add(carry);
            if !overflow {
                break;
            }
            carry = 1;
        }
    }
}

/// Returns the non-negative integer that has these limbs.
fn from_limbs(limbs: &[u64]) -> BigInt {
    let mut halves = vec![0; 2 * limbs.len()];
    for (pair, limb) in halves.as_chunks_mut::<2>().0.iter_mut().zip(limbs) {
        *pair = [*limb as u32, (limb >> 32) as u32];
    }
    BigUint::new(halves).into()
}

/// Returns `vector × matrix`, for a square matrix given by its rows.
pub fn apply(vector: &[(State, BigInt)], matrix: &[IntegerVector]) -> IntegerVector {
    let mut sums = vec![BigInt::zero(); matrix.len()];
    for (source, entry) in vector {
        matrix[source.index()].iter().for_each(|(target, weight)| sums[target.index()] += entry * weight);
    }
    (0..).map(State).zip(sums).filter(|(_, sum)| !sum.is_zero()).collect()
}

/// Returns the inner product of two sparse vectors. `right` must be ascending by state.
pub fn dot(left: &[(State, BigInt)], right: &[(State, BigInt)]) -> BigInt {
    let partner = |state: &State| right.binary_search_by_key(state, |entry| entry.0).ok();
    left.iter().filter_map(|(state, entry)| Some(entry * &right[partner(state)?].1)).sum()
}

/// An automaton without epsilon arcs whose weights are written as integers times a unit. A word of length `n` weighs
/// exactly the product of its integer vectors and matrices, times `ends_unit × unit^n`.
pub struct IntegerModel {
    pub automaton: Arc<Automaton>,
    /// Converts the weight of a transition to its integer.
    scale: CommonUnit,
    /// The common unit of the transition weights.
    pub unit: Fraction,
    /// The initial weights, as multiples of `start_unit`.
    pub start: IntegerVector,
    /// The final weights, as multiples of a unit of their own.
    pub finals: IntegerVector,
    pub start_unit: Fraction,
    /// The product of the units of `start` and `finals`.
    ends_unit: Fraction,
    /// The weights that leave each state. A row is built on first use, as a search on a large automaton visits few
    /// states.
    rows: Vec<OnceLock<LimbRow>>,
}

impl IntegerModel {
    /// Builds the integer form of `automaton`. `scale` must be the common unit of its transition weights.
    pub fn new(automaton: Arc<Automaton>, scale: CommonUnit) -> Self {
        let [(start, start_unit), (finals, final_unit)] =
            [automaton.initial(), automaton.finals()].map(|end| {
                let scale = CommonUnit::new(end.iter());
                let entries = (0..).map(State).zip(end).filter(|(_, weight)| !weight.is_zero());
                (entries.map(|(state, weight)| (state, scale.integer(weight))).collect(), scale.unit())
            });
        let rows = (0..automaton.states()).map(|_| OnceLock::new()).collect();
        let (unit, ends_unit) = (scale.unit(), start_unit.times(&final_unit));
        Self { automaton, scale, unit, start, finals, start_unit, ends_unit, rows }
    }

    /// Estimates the number of limbs that each symbol adds to the entries of a vector.
    pub fn limbs_per_symbol(&self) -> f64 {
        (self.scale.bits() + 4) as f64 / 64.0
    }

    /// Returns the exact weight of a word of `length` symbols whose integers multiply to `product`.
    pub fn weight(&self, product: BigInt, length: usize) -> Fraction {
        self.ends_unit.times(&self.unit.power(length)).with_digits(product)
    }

    /// Returns the rows of the identity matrix, which is the matrix of the empty word.
    pub fn identity(&self) -> Vec<IntegerVector> {
        (0..self.automaton.states()).map(|state| vec![(State::at(state), BigInt::from(1))]).collect()
    }

    /// Returns `vector` times the integer matrix of `symbol`. The result's unit is the vector's times `self.unit`.
    pub fn step(&self, vector: &[(State, BigInt)], symbol: Symbol) -> IntegerVector {
        let transitions = self.automaton.transitions();
        let moves: Vec<_> = vector.iter().map(|(state, _)| self.automaton.row_on(*state, symbol)).collect();
        let states = self.automaton.states();
        let is_dense = moves.iter().map(ExactSizeIterator::len).sum::<usize>() >= states;
        let mut targets: Vec<_> = match is_dense {
            true => (0..states).map(State::at).collect(),
            false => moves.iter().cloned().flatten().map(|position| transitions[position].target).collect(),
        };
        targets.sort_unstable();
        targets.dedup();

        // Positive and negative terms are summed separately, so that the inner loop only ever adds unsigned limbs.
        let mut sums = vec![[Vec::new(), Vec::new()]; targets.len()];
        for ((state, entry), positions) in vector.iter().zip(moves) {
            let (row, first) = (self.row(*state), self.automaton.row(*state).start);
            let limbs = entry.magnitude().to_u64_digits();
            for position in positions {
                let transition = &transitions[position];
                let slot = if is_dense {
                    transition.target.index()
                } else {
                    targets.partition_point(|target| *target < transition.target)
                };
                let sum =
                    &mut sums[slot][usize::from(entry.is_negative() != transition.weight.is_negative())];
                multiply_add(
                    sum,
                    &limbs,
                    &row.limbs[row.starts[position - first]..row.starts[position - first + 1]],
                );
            }
        }
        let entries = sums.iter().map(|[positive, negative]| from_limbs(positive) - from_limbs(negative));
        targets.into_iter().zip(entries).filter(|(_, entry)| !entry.is_zero()).collect()
    }

    fn row(&self, state: State) -> &LimbRow {
        self.rows[state.index()].get_or_init(|| {
            let mut row = LimbRow { limbs: Vec::new(), starts: vec![0] };
            for transition in &self.automaton.transitions()[self.automaton.row(state)] {
                row.limbs.extend(self.scale.integer(&transition.weight).iter_u64_digits());
                row.starts.push(row.limbs.len());
            }
            row.limbs.shrink_to_fit();
            row.starts.shrink_to_fit();
            row
        })
    }
}
