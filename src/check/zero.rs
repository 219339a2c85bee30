//! Decides exactly whether every word weighs 0, by Tzeng's elimination (1992) modulo enough primes.
//!
//! The vectors of all words span a space of at most as many dimensions as there are states, so few words decide the
//! matter. This settles the distance between two automata that are equivalent, where every bound in doubles is left
//! with its rounding errors.

use std::collections::VecDeque;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use crate::automaton::{Automaton, State, Symbol, Word};
use crate::budget::{Stop, cost};
use crate::check::ProofState;
use crate::eval::CommonUnit;
use crate::number::{Interval, Number, Wide};
use crate::problem::Lengths;

/// Every prime that is used lies above 2 to this power.
const PRIME_BITS: u64 = 61;

/// Bounds all words by the score of 0, or weighs a word that weighs something else.
pub fn prove(proof: &mut ProofState) -> Result<(), Stop> {
    proof.show("exact test for zero", None);
    let problem = proof.problem;
    let series = problem.exact(&proof.budget)?.automaton();
    let primes = (1 << PRIME_BITS..).filter(|candidate| primal_check::miller_rabin(*candidate));
    let fields = primes.filter_map(|prime| PrimeField::new(series, prime));
    for field in fields.take((numerator_bits(series, problem.lengths) / PRIME_BITS + 1) as usize) {
        if let Some(word) = field.witness(proof)? {
            proof.weigh(&word, proof.finder)?;
            return Err(Stop::Unsuited);
        }
    }
    proof.bound(problem.objective.ceiling(Interval::ZERO));
    Ok(())
}

/// Returns an upper bound on the bits of the weights' numerators, over a common denominator, for the words that span
/// all others. A numerator that is a multiple of primes whose product has more bits must be 0.
fn numerator_bits(series: &Automaton, lengths: Lengths) -> u64 {
    // Past `states` lengths, longer words add nothing to the span of the vectors.
    let length = lengths.max.min(lengths.min + series.states()) as u64;
    let sum = u64::from(series.states().ilog2()) + 1;
    // Before each symbol and after the last, any of the arcs may be taken at each depth, or none.
    let arcs = series.epsilon_arcs();
    let per_depth =
        integer_bits(arcs.iter().map(|arc| &arc.weight)) + u64::from((arcs.len() + 1).ilog2()) + 1;
    per_depth * series.epsilon_depth() as u64 * (length + 1)
        + (integer_bits(series.initial().iter()) + sum)
        + (integer_bits(series.transitions().iter().map(|transition| &transition.weight)) + sum) * length
        + (integer_bits(series.finals().iter()) + sum)
}

/// Returns an upper bound on the bits of each number, and of 1, once their common denominator is cleared.
fn integer_bits<'a>(numbers: impl Iterator<Item = &'a Number> + Clone) -> u64 {
    let largest = numbers.clone().map(|number| Wide::of_number(number).exponent()).fold(0, i64::max);
    CommonUnit::new(numbers).bits() + largest as u64 + 2
}

/// The series' weights modulo a prime.
struct PrimeField<'a> {
    series: &'a Automaton,
    prime: u64,
    initial: Vec<u64>,
    weights: Vec<u64>,
    epsilon: Vec<u64>,
    finals: Vec<u64>,
}

impl<'a> PrimeField<'a> {
    /// Reduces the series modulo `prime`, or returns `None` if the prime divides a denominator.
    fn new(series: &'a Automaton, prime: u64) -> Option<Self> {
        let empty = Self {
            series,
            prime,
            initial: Vec::new(),
            weights: Vec::new(),
            epsilon: Vec::new(),
            finals: Vec::new(),
        };
        Some(Self {
            initial: empty.residues(series.initial().iter())?,
            weights: empty.residues(series.transitions().iter().map(|transition| &transition.weight))?,
            epsilon: empty.residues(series.epsilon_arcs().iter().map(|arc| &arc.weight))?,
            finals: empty.residues(series.finals().iter())?,
            ..empty
        })
    }

    fn residues<'n>(&self, numbers: impl Iterator<Item = &'n Number>) -> Option<Vec<u64>> {
        let reduced = |integer: &BigInt| integer.mod_floor(&self.prime.into()).to_u64().unwrap_or(0);
        let inverses = [2, 5].map(|base| self.inverse(base));
        let residue = |number: &Number| {
            let fraction = number.to_fraction();
            let (twos, fives) = fraction.exponents();
            let divisor = Some(reduced(&fraction.divisor())).filter(|divisor| *divisor != 0)?;
            let factors = [
                self.power(if twos < 0 { inverses[0] } else { 2 }, twos.unsigned_abs()),
                self.power(if fives < 0 { inverses[1] } else { 5 }, fives.unsigned_abs()),
                if fraction.is_decimal() { 1 } else { self.inverse(divisor) },
            ];
            let digits = reduced(fraction.digits());
            Some(factors.into_iter().fold(digits, |product, factor| self.multiply_add(product, factor, 0)))
        };
        numbers.map(residue).collect()
    }

    fn power(&self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.multiply_add(power, power, 0);
            if exponent >> bit & 1 == 1 { self.multiply_add(square, base, 0) } else { square }
        })
    }

    fn multiply_add(&self, left: u64, right: u64, sum: u64) -> u64 {
        ((u128::from(left) * u128::from(right) + u128::from(sum)) % u128::from(self.prime)) as u64
    }

    fn inverse(&self, value: u64) -> u64 {
        i128::from(value).extended_gcd(&self.prime.into()).x.rem_euclid(self.prime.into()) as u64
    }

    /// Reduces `vector` by the echelon rows of `basis`. Returns the remainder, and the number of rows that were
    /// subtracted.
    fn eliminated(&self, mut vector: Vec<u64>, basis: &[(usize, Vec<u64>)]) -> (Vec<u64>, usize) {
        let mut eliminations = 0;
        for (pivot, row) in basis {
            let factor = self.prime - vector[*pivot];
            if factor < self.prime {
                vector
                    .iter_mut()
                    .zip(row)
                    .for_each(|(entry, &along)| *entry = self.multiply_add(factor, along, *entry));
                eliminations += 1;
            }
        }
        (vector, eliminations)
    }

    fn step(&self, vector: &[u64], symbol: Symbol) -> Vec<u64> {
        let (series, mut next) = (self.series, vec![0; vector.len()]);
        for (state, &entry) in vector.iter().enumerate().filter(|(_, entry)| **entry != 0) {
            for position in series.row_on(State::at(state), symbol) {
                let sum = &mut next[series.transitions()[position].target.index()];
                *sum = self.multiply_add(entry, self.weights[position], *sum);
            }
        }
        next
    }

    /// Searches breadth first for a word of the problem's lengths whose weight is no multiple of the prime. The pattern
    /// plays no part, so `None` says that there is no such word at all.
    fn witness(&self, proof: &mut ProofState) -> Result<Option<Word>, Stop> {
        let (series, lengths) = (self.series, proof.problem.lengths);
        proof.spend(cost::zero::RESIDUE * self.weights.len())?;
        let mut queue = VecDeque::from([(Word::new(), self.initial.clone())]);
        // The basis holds echelon rows with their pivots. Up to the minimum length, each length needs its own span.
        let mut basis: Vec<(usize, Vec<u64>)> = Vec::new();
        let mut spanned_from = 0;
        while let Some((word, mut vector)) = queue.pop_front() {
            for (arc, &weight) in series.epsilon_arcs().iter().zip(&self.epsilon) {
                let (source, target) = (arc.source.index(), arc.target.index());
                vector[target] = self.multiply_add(vector[source], weight, vector[target]);
            }
            if word.len() > spanned_from && word.len() <= lengths.min {
                (basis, spanned_from) = (Vec::new(), word.len());
            }
            let (remainder, eliminations) = self.eliminated(vector.clone(), &basis);
            proof.spend(cost::zero::PRODUCT * (1 + eliminations) * remainder.len())?;
            let Some(pivot) = remainder.iter().position(|entry| *entry != 0) else { continue };
            let weight = vector
                .iter()
                .zip(&self.finals)
                .fold(0, |sum, (&entry, &stop)| self.multiply_add(entry, stop, sum));
            if weight != 0 && lengths.admit(word.len()) {
                return Ok(Some(word));
            }
            let scale = self.inverse(remainder[pivot]);
            basis.push((
                pivot,
                remainder.into_iter().map(|entry| self.multiply_add(entry, scale, 0)).collect(),
            ));
            for symbol in series.alphabet().symbols().filter(|_| word.len() < lengths.max) {
                if (basis.len() + queue.len()) * 8 * vector.len() > proof.budget.memory {
                    return Err(Stop::Unsuited);
                }
                let next = self.step(&vector, symbol);
                proof
                    .spend(next.len() + cost::zero::PRODUCT * self.weights.len() / series.alphabet().len())?;
                if next.iter().any(|entry| *entry != 0) {
                    queue.push_back(([&word[..], &[symbol]].concat(), next));
                }
            }
        }
        Ok(None)
    }
}
