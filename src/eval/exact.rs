//! Exact weights: big integers over a common denominator, reduced once at the end.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Pow, Signed, ToPrimitive, Zero};

use crate::automaton::{Automaton, Number, State, Symbol, power_of_ten};

/// The non-zero entries of a vector, by state.
pub type IntegerVector = Vec<(State, BigInt)>;

/// Turns a set of numbers into integers over their common denominator.
struct Scale {
    denominator: BigInt,
    /// What the digits of a decimal with each exponent are multiplied by.
    multipliers: BTreeMap<i32, BigInt>,
}

impl Scale {
    fn new<'a>(numbers: impl Iterator<Item = &'a Number>) -> Self {
        let mut denominator = BigInt::one();
        let mut multipliers = BTreeMap::new();
        for number in numbers {
            match number {
                Number::Decimal { exponent, .. } => {
                    multipliers.entry(*exponent).or_insert(BigInt::ZERO);
                }
                Number::Ratio(ratio) => denominator *= ratio.denom() / gcd(&denominator, ratio.denom()),
            }
        }
        let places = multipliers.keys().next().map_or(0, |least| least.min(&0).unsigned_abs());
        let decimal = power_of_ten(places.into());
        denominator = denominator.lcm(&decimal);
        let rest = &denominator / decimal;
        for (exponent, multiplier) in &mut multipliers {
            *multiplier = &rest * power_of_ten((i64::from(*exponent) + i64::from(places)) as u64);
        }
        Self { denominator, multipliers }
    }

    fn integer(&self, number: &Number) -> BigInt {
        match number {
            Number::Decimal { digits, exponent } => &self.multipliers[exponent] * digits,
            Number::Ratio(ratio) => ratio.numer() * (&self.denominator / ratio.denom()),
        }
    }
}

/// One division first, since the binary gcd is slow when the sizes differ.
fn gcd(large: &BigInt, small: &BigInt) -> BigInt {
    (large % small).gcd(small)
}

/// The sizes of the weights that leave one state, as 64-bit limbs laid end to end.
struct Row {
    limbs: Vec<u64>,
    starts: Vec<usize>,
}

/// `sum += left × right`, without the allocation that `BigUint` makes for each product.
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

fn from_limbs(limbs: &[u64]) -> BigInt {
    let halves = limbs.iter().flat_map(|limb| [*limb as u32, (limb >> 32) as u32]);
    BigUint::new(halves.collect()).into()
}

pub struct ExactModel {
    automaton: Arc<Automaton>,
    /// For the initial weights, the transitions and the final weights.
    scales: [Scale; 3],
    /// Built on first use: a search on a large automaton visits few states.
    rows: Vec<OnceLock<Row>>,
}

impl ExactModel {
    pub fn new(automaton: Arc<Automaton>) -> Self {
        let scales = [
            Scale::new(automaton.initial().iter()),
            Scale::new(automaton.transitions().iter().map(|transition| &transition.weight)),
            Scale::new(automaton.finals().iter()),
        ];
        let rows = (0..automaton.states()).map(|_| OnceLock::new()).collect();
        Self { automaton, scales, rows }
    }

    pub fn automaton(&self) -> &Arc<Automaton> {
        &self.automaton
    }

    pub fn weigh(&self, word: &[Symbol]) -> BigRational {
        self.reduce(self.finish(&self.forward(word)), word.len())
    }

    pub fn forward(&self, word: &[Symbol]) -> IntegerVector {
        word.iter().fold(self.start(), |vector, &symbol| self.step(&vector, symbol))
    }

    pub fn start(&self) -> IntegerVector {
        let entries = self.automaton.initial().iter().enumerate().filter(|(_, weight)| !weight.is_zero());
        entries.map(|(state, weight)| (State::at(state), self.scales[0].integer(weight))).collect()
    }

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

        // Positive and negative terms add up apart, so that limbs only ever grow.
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

    /// The numerator of the weight of the word that led to `vector`.
    pub fn finish(&self, vector: &[(State, BigInt)]) -> BigInt {
        vector.iter().map(|(state, entry)| entry * self.final_integer(*state)).sum()
    }

    pub fn final_integer(&self, state: State) -> BigInt {
        self.scales[2].integer(&self.automaton.finals()[state.index()])
    }

    pub fn transition_integer(&self, position: usize) -> BigInt {
        self.scales[1].integer(&self.automaton.transitions()[position].weight)
    }

    /// The denominator of a vector after `length` symbols.
    pub fn vector_denominator(&self, length: usize) -> BigInt {
        &self.scales[0].denominator * Pow::pow(&self.scales[1].denominator, length)
    }

    /// The denominator of what `finish` gives after `length` symbols.
    pub fn weight_denominator(&self, length: usize) -> BigInt {
        self.vector_denominator(length) * &self.scales[2].denominator
    }

    /// The weight in lowest terms. The denominator's factors are small, which spares one huge gcd.
    pub fn reduce(&self, mut numerator: BigInt, length: usize) -> BigRational {
        if numerator.is_zero() {
            return BigRational::zero();
        }
        let mut denominator = BigInt::one();
        for (scale, mut copies) in self.scales.iter().zip([1, length, 1]) {
            while copies > 0 {
                let common = gcd(&numerator, &scale.denominator);
                if common.is_one() {
                    break;
                }
                numerator /= &common;
                denominator *= &scale.denominator / common;
                copies -= 1;
            }
            denominator *= Pow::pow(&scale.denominator, copies);
        }
        BigRational::new_raw(numerator, denominator)
    }

    /// About how many limb products a word of `length` takes.
    pub fn cost(&self, length: usize) -> u64 {
        let limbs = (self.scales[1].denominator.bits() / 64 + 1) as f64;
        let per_step = (self.automaton.transitions().len() / self.automaton.alphabet().len() + 50) as f64;
        (per_step * length as f64 * (8.0 + limbs * limbs * length as f64 / 4.0)).to_u64().unwrap_or(u64::MAX)
    }

    fn row(&self, state: State) -> &Row {
        self.rows[state.index()].get_or_init(|| {
            let mut row = Row { limbs: Vec::new(), starts: vec![0] };
            for position in self.automaton.row(state) {
                row.limbs.extend(self.transition_integer(position).iter_u64_digits());
                row.starts.push(row.limbs.len());
            }
            row.limbs.shrink_to_fit();
            row.starts.shrink_to_fit();
            row
        })
    }
}
