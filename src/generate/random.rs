//! Random automata of several kinds.

use nalgebra::DMatrix;
use rand::SeedableRng;

use super::letters;
use crate::automaton::{Automaton, ModelError, Number, Symbol, Transition};
use crate::limits;
use crate::search::{Random, below, fraction};

/// Weights are multiples of 10^-this.
const PLACES: i32 = 6;
const UNIT: i64 = 10i64.pow(PLACES as u32);
const SPARSE_TARGETS: usize = 2;
/// The highest chance that a word of a probabilistic automaton ends in a state.
const MAX_STOP_PROBABILITY: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Dense,
    Sparse,
    Deterministic,
    Probabilistic,
    Stochastic,
    Rotations,
}

fn weight(value: f64) -> Number {
    Number::decimal((value * UNIT as f64).round() as i64, -PLACES)
}

fn uniform_signed(random: &mut Random) -> f64 {
    2.0 * fraction(random) - 1.0
}

/// Uneven shares that sum to exactly 1.
fn random_distribution(count: usize, random: &mut Random) -> Vec<Number> {
    let raw: Vec<f64> = (0..count).map(|_| fraction(random).powi(4) + 1e-9).collect();
    let total: f64 = raw.iter().sum();
    let mut units: Vec<i64> = raw.iter().map(|share| (share / total * UNIT as f64) as i64).collect();
    units[below(random, count)] += UNIT - units.iter().sum::<i64>();
    units.into_iter().map(|units| Number::decimal(units, -PLACES)).collect()
}

pub fn random_automaton(
    kind: Kind,
    states: usize,
    symbols: usize,
    seed: u64,
) -> Result<Automaton, ModelError> {
    let per_row = match kind {
        Kind::Deterministic => 1,
        Kind::Sparse => SPARSE_TARGETS,
        _ => states,
    };
    ModelError::check("states", states, limits::STATES)?;
    ModelError::check(
        "transitions",
        states.saturating_mul(symbols).saturating_mul(per_row),
        limits::TRANSITIONS,
    )?;
    let alphabet = letters(symbols)?;
    if states == 0 {
        return Err(ModelError::NoStates);
    }
    let random = &mut Random::seed_from_u64(seed);
    let amplitude = (3.0 / per_row as f64).sqrt();
    let vector = |random: &mut Random| {
        (0..states).map(|_| weight(uniform_signed(random) * amplitude)).collect::<Vec<_>>()
    };
    let (initial, mut finals) = match kind {
        Kind::Dense | Kind::Rotations => (vector(random), vector(random)),
        Kind::Sparse | Kind::Deterministic => {
            ((0..states).map(|state| Number::decimal((state == 0).into(), 0)).collect(), vector(random))
        }
        Kind::Probabilistic | Kind::Stochastic => {
            (random_distribution(states, random), (0..states).map(|_| weight(fraction(random))).collect())
        }
    };

    let mut transitions = Vec::new();
    if kind == Kind::Probabilistic {
        for (source, stop) in finals.iter_mut().enumerate() {
            *stop = weight(MAX_STOP_PROBABILITY * fraction(random));
            let continuing = Number::ONE.plus(&stop.negated());
            let steps = random_distribution(states * symbols, random).into_iter().enumerate();
            transitions.extend(steps.map(|(step, share)| {
                Transition::new(source, Symbol::at(step / states), step % states, share.times(&continuing))
            }));
        }
        return Automaton::new(alphabet, initial, finals, transitions);
    }
    for symbol in alphabet.symbols() {
        let rotation = (kind == Kind::Rotations)
            .then(|| DMatrix::from_fn(states, states, |_, _| uniform_signed(random)).qr().q());
        for source in 0..states {
            let row: Vec<(usize, Number)> = match (kind, &rotation) {
                (_, Some(rotation)) => {
                    rotation.row(source).iter().map(|entry| weight(*entry)).enumerate().collect()
                }
                (Kind::Stochastic, _) => {
                    random_distribution(states, random).into_iter().enumerate().collect()
                }
                (Kind::Dense, _) => vector(random).into_iter().enumerate().collect(),
                _ => (0..per_row)
                    .map(|_| (below(random, states), weight(uniform_signed(random) * amplitude)))
                    .collect(),
            };
            transitions.extend(
                row.into_iter().map(|(target, weight)| Transition::new(source, symbol, target, weight)),
            );
        }
    }
    Automaton::new(alphabet, initial, finals, transitions)
}
