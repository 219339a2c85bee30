//! What the tests share: seeded small automata of awkward kinds, and a plain exact oracle.

use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed};
use rand::SeedableRng;

use crate::automaton::{Alphabet, Automaton, EpsilonArc, Number, State, Symbol, Transition, Word};
use crate::format::{Input, ReadOptions};
use crate::problem::{Lengths, Problem, Question};
use crate::search::{Random, below};

pub fn rational(text: &str) -> BigRational {
    text.parse::<Number>().unwrap().to_rational()
}

pub fn example(name: &str) -> Input {
    Input::load(format!("example:{name}").as_ref(), &ReadOptions::default()).unwrap()
}

pub fn problem(automaton: impl Into<Arc<Automaton>>, min: usize, max: usize) -> Arc<Problem> {
    Arc::new(
        Problem::new(
            automaton.into().into(),
            None,
            Question { lengths: Lengths { min, max }.into(), ..Question::default() },
        )
        .unwrap(),
    )
}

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Signed,
    Sparse,
    Singular,
    NonNegative,
    /// Weights from −1, 0 and 1.
    Ties,
    AllNegative,
    AllZero,
    Fractions,
    /// A dominant state and a fading memory, as in automata extracted from networks.
    Contracting,
    /// Each state in a unit of its own, up to 10^±150.
    BadlyScaled,
    /// Weights beyond the range of doubles, in either direction.
    OutOfRange,
    /// The difference of two automata that agree to twenty digits.
    Cancelling,
    /// Non-negative, with epsilon arcs that are kept.
    Epsilon,
    /// A signed tensor train of six positions and varying ranks, whose words may also end after four.
    Train,
}

fn train(symbols: usize, random: &mut Random) -> Automaton {
    let unit = [-2, 40, -45][below(random, 3)];
    // The position of each state.
    let layers: Vec<_> = (0..7).flat_map(|layer| vec![layer; 1 + below(random, 4)]).collect();
    let mut weight = || Number::decimal(below(random, 199) as i64 - 99, unit);
    let mut ends = |wanted: &[usize]| {
        layers.iter().map(|layer| if wanted.contains(layer) { weight() } else { Number::ZERO }).collect()
    };
    let (initial, finals) = (ends(&[0]), ends(&[4, 6]));
    let mut transitions = Vec::new();
    for (source, symbol) in
        (0..layers.len() * symbols).map(|index| (index / symbols, Symbol::at(index % symbols)))
    {
        let targets = (0..layers.len()).filter(|&target| layers[target] == layers[source] + 1);
        transitions.extend(targets.map(|target| Transition::new(source, symbol, target, weight())));
    }
    Automaton::new(Alphabet::numbered(symbols).unwrap(), initial, finals, transitions).unwrap()
}

/// Epsilon arcs that weigh less than 1 in all, between any states.
pub fn epsilon_arcs(states: usize, seed: u64) -> Vec<EpsilonArc> {
    let random = &mut Random::seed_from_u64(seed);
    let count = 1 + below(random, states + 1);
    let arc = |_| {
        let [source, target] = [(); 2].map(|()| State::at(below(random, states)));
        EpsilonArc { source, target, weight: Number::decimal(1 + below(random, 9 / count) as i64, -1) }
    };
    (0..count).map(arc).collect()
}

impl Family {
    pub fn all() -> &'static [Self] {
        use Family::*;
        &[
            Signed,
            Sparse,
            Singular,
            NonNegative,
            Ties,
            AllNegative,
            AllZero,
            Fractions,
            Contracting,
            BadlyScaled,
            OutOfRange,
            Cancelling,
            Epsilon,
            Train,
        ]
    }

    pub fn automaton(self, symbols: usize, seed: u64) -> Automaton {
        let random = &mut Random::seed_from_u64(seed);
        if matches!(self, Self::AllZero | Self::Cancelling) {
            let base = Self::Signed.automaton(symbols, seed);
            let mut initial = base.initial().to_vec();
            initial[0] = initial[0].plus(&Number::decimal((self == Self::Cancelling).into(), -20));
            return base.with_initial(initial).difference(&base).unwrap();
        }
        if self == Self::Train {
            return train(symbols, random);
        }
        if self == Self::Epsilon {
            let labelled = Self::NonNegative.automaton(symbols, seed);
            let arcs = epsilon_arcs(labelled.states(), seed);
            return labelled.with_epsilon(arcs).unwrap();
        }
        // Most automata are tiny, which keeps exact brute force quick.
        let most_states = if below(random, 5) == 0 { 8 } else { 4 };
        let states = 1 + below(random, most_states);
        let unit = |random: &mut Random| {
            if self == Self::BadlyScaled { 50 * below(random, 7) as i32 - 150 } else { 0 }
        };
        let units: Vec<_> = (0..states).map(|_| unit(random)).collect();
        let growth = if self == Self::OutOfRange { [-90, 90][below(random, 2)] } else { 0 };
        let mut weight = |exponent: i32| {
            let digits = below(random, 199) as i64 - 99;
            match self {
                Self::Sparse if below(random, 3) > 0 => Number::ZERO,
                Self::Ties => Number::decimal(digits / 34 % 2, 0),
                Self::NonNegative | Self::AllNegative => Number::decimal(digits.abs(), -2),
                Self::Fractions => {
                    BigRational::new((digits / 10).into(), (1 + below(random, 9)).into()).into()
                }
                _ => Number::decimal(digits, exponent - 2),
            }
        };
        let initial: Vec<_> = units.iter().map(|unit| weight(*unit)).collect();
        let finals = units.iter().map(|unit| weight(-unit)).collect();
        let mut transitions = Vec::new();
        for symbol in (0..symbols).map(Symbol::at) {
            let [left, right] = [(); 2].map(|()| (0..states).map(|_| weight(0)).collect::<Vec<_>>());
            for (source, target) in (0..states * states).map(|entry| (entry / states, entry % states)) {
                let weight = match self {
                    Self::Singular => left[source].times(&right[target]),
                    Self::Contracting if source + target == 0 => Number::ONE.plus(&weight(-2)),
                    Self::Contracting if target == 0 => weight(-1),
                    Self::Contracting => weight(0).times(&Number::decimal(4, -1)),
                    _ => weight(units[target] - units[source] + growth),
                };
                transitions.push(Transition::new(source, symbol, target, weight));
            }
        }
        let automaton =
            Automaton::new(Alphabet::numbered(symbols).unwrap(), initial, finals, transitions).unwrap();
        if self == Self::AllNegative { automaton.negation() } else { automaton }
    }
}

/// Any automaton of any family, for property tests.
pub fn any_automaton(symbols: usize) -> impl Strategy<Value = Automaton> {
    (0..Family::all().len(), 0..u64::MAX)
        .prop_map(move |(family, seed)| Family::all()[family].automaton(symbols, seed))
}

pub fn any_word(symbols: usize, max: usize) -> impl Strategy<Value = Word> {
    proptest::collection::vec((0..symbols).prop_map(Symbol::at), 0..=max)
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    let rng_seed = RngSeed::Fixed(2020);
    Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

/// Returns how many seeds a sampled test takes: `usual`, unless `WFAMAX_SEEDS` asks for another number.
pub fn seeds(usual: u64) -> u64 {
    std::env::var("WFAMAX_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}
