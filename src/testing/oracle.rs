//! The weights of words in plain fractions, against which the tests compare.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::automaton::{Automaton, EpsilonArc, Symbol, Word};
use crate::number::Number;
use crate::problem::Lengths;

/// Textbook arithmetic on fractions, sharing nothing with the evaluators.
pub struct Oracle {
    initial: Fractions,
    finals: Fractions,
    /// Each symbol's matrix, row by row.
    matrices: Vec<Fractions>,
}

/// Fractions over one denominator. Reducing them after every operation would take most of the tests' time.
#[derive(Clone)]
struct Fractions {
    numerators: Vec<BigInt>,
    denominator: BigInt,
}

impl Fractions {
    fn new(values: &[BigRational]) -> Self {
        let denominator = values.iter().fold(BigInt::one(), |common, value| common.lcm(value.denom()));
        let numerators = values.iter().map(|value| value.numer() * (&denominator / value.denom())).collect();
        Self { numerators, denominator }
    }

    /// Multiplies two matrices that are stored row by row. This one has `inner` columns, and `right` as many rows.
    fn times(&self, right: &Self, inner: usize) -> Self {
        let columns = right.numerators.len() / inner;
        let entry = |row: &[BigInt], column: usize| -> BigInt {
            row.iter().zip(right.numerators[column..].iter().step_by(columns)).map(|(a, b)| a * b).sum()
        };
        let rows = self.numerators.chunks(inner);
        Self {
            numerators: rows.flat_map(|row| (0..columns).map(move |column| entry(row, column))).collect(),
            denominator: &self.denominator * &right.denominator,
        }
    }
}

/// The sums over all epsilon paths between each two states, by Floyd, Warshall and Kleene.
fn closure(states: usize, arcs: &[EpsilonArc]) -> Vec<Vec<BigRational>> {
    let mut paths = vec![vec![BigRational::zero(); states]; states];
    arcs.iter().for_each(|arc| paths[arc.source.index()][arc.target.index()] += arc.weight.to_rational());
    for through in 0..states {
        let (before, turns) = (paths.clone(), (BigRational::one() - &paths[through][through]).recip());
        for (source, target) in (0..states * states).map(|entry| (entry / states, entry % states)) {
            paths[source][target] += &before[source][through] * &turns * &before[through][target];
        }
    }
    (0..states).for_each(|state| paths[state][state] += BigRational::one());
    paths
}

impl Oracle {
    pub fn new(automaton: &Automaton) -> Self {
        Self::with_epsilon(automaton, automaton.epsilon_arcs())
    }

    /// For the transitions of `automaton`, and epsilon arcs that may have cycles.
    pub fn with_epsilon(automaton: &Automaton, arcs: &[EpsilonArc]) -> Self {
        let states = automaton.states();
        let exact = |weights: &[Number]| weights.iter().map(Number::to_rational).collect::<Vec<_>>();
        let mut matrices = vec![vec![BigRational::zero(); states * states]; automaton.symbols().len()];
        for step in automaton.transitions() {
            matrices[step.symbol.index()][step.source.index() * states + step.target.index()] =
                step.weight.to_rational();
        }
        let paths = (!arcs.is_empty()).then(|| Fractions::new(&closure(states, arcs).concat()));
        let after_epsilon_paths = |matrix: &[BigRational]| {
            let matrix = Fractions::new(matrix);
            paths.as_ref().map_or(matrix.clone(), |paths| paths.times(&matrix, states))
        };
        Self {
            initial: Fractions::new(&exact(automaton.initial())),
            finals: after_epsilon_paths(&exact(automaton.finals())),
            matrices: matrices.iter().map(|matrix| after_epsilon_paths(matrix)).collect(),
        }
    }

    fn step(&self, vector: &Fractions, symbol: Symbol) -> Fractions {
        vector.times(&self.matrices[symbol.index()], vector.numerators.len())
    }

    fn finish(&self, vector: &Fractions) -> BigRational {
        let Fractions { mut numerators, denominator } = vector.times(&self.finals, vector.numerators.len());
        BigRational::new(numerators.remove(0), denominator)
    }

    pub fn weigh(&self, word: &[Symbol]) -> BigRational {
        self.finish(&word.iter().fold(self.initial.clone(), |vector, &symbol| self.step(&vector, symbol)))
    }

    /// Every word that may follow `prefix` and the whole's weight, shorter first and then in alphabet order.
    pub fn all(&self, prefix: &[Symbol], lengths: Lengths) -> Vec<(Word, BigRational)> {
        let mut layer = vec![(
            Word::new(),
            prefix.iter().fold(self.initial.clone(), |vector, &symbol| self.step(&vector, symbol)),
        )];
        let mut all = Vec::new();
        for length in 0..=lengths.max {
            if length > 0 {
                let longer = layer.iter().flat_map(|(word, vector)| {
                    (0..self.matrices.len())
                        .map(Symbol::at)
                        .map(move |symbol| ([&word[..], &[symbol]].concat(), self.step(vector, symbol)))
                });
                layer = longer.collect();
            }
            all.extend(
                layer
                    .iter()
                    .filter(|_| length >= lengths.min)
                    .map(|(word, vector)| (word.clone(), self.finish(vector))),
            );
        }
        all
    }
}
