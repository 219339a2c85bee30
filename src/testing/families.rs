//! Seeded small automata of awkward kinds.

use num_rational::BigRational;
use rand::SeedableRng;

use super::far_apart;
use crate::automaton::{Alphabet, Automaton, EpsilonArc, State, Symbol, Transition};
use crate::number::Number;
use crate::search::{Random, below};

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
    /// Non-negative and fading, with several epsilon paths between its states, as a recogniser's lattice has.
    Lattice,
    /// States, symbols and end weights whose sizes differ by up to 10^±400.
    FarApart,
    /// The same for the positions of a layered automaton.
    FarApartLayers,
}

fn lattice(symbols: usize, random: &mut Random) -> Automaton {
    let states = 3 + below(random, 5);
    let (mut transitions, mut epsilon_arcs) = (Vec::new(), Vec::new());
    for (source, target) in
        (0..states).flat_map(|source| (source..states).map(move |target| (source, target)))
    {
        // A state's loops weigh less than 1, so every state has a ceiling.
        let most_digits = if source == target { 60 } else { 199 };
        for label in 0..=symbols {
            let weight = Number::decimal(1 + below(random, most_digits) as i64, -2);
            if label < symbols && below(random, 3) == 0 {
                transitions.push(Transition::new(source, Symbol::at(label), target, weight));
            } else if label == symbols && source < target && (target == source + 1 || below(random, 3) == 0) {
                epsilon_arcs.push(EpsilonArc {
                    source: State::at(source),
                    target: State::at(target),
                    weight,
                });
            }
        }
    }
    let only =
        |wanted: usize| (0..states).map(|state| Number::decimal((state == wanted).into(), 0)).collect();
    let labelled =
        Automaton::new(Alphabet::numbered(symbols).unwrap(), only(0), only(states - 1), transitions);
    labelled.unwrap().with_epsilon(epsilon_arcs).unwrap()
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
            Lattice,
            FarApart,
            FarApartLayers,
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
        match self {
            Self::Train => return train(symbols, random),
            Self::Lattice => return lattice(symbols, random),
            Self::FarApart => return far_apart::automaton(symbols, random),
            Self::FarApartLayers => return far_apart::layers(symbols, random),
            _ => {}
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
