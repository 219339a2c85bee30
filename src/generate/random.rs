//! Random automata of several kinds.

use nalgebra::DMatrix;
use rand::SeedableRng;

use super::letters;
use crate::automaton::{Automaton, ModelError, Symbol, Transition};
use crate::limits;
use crate::number::Number;
use crate::search::{Random, below, fraction};

/// Random weights are rounded to this many decimal places, so that they are short decimals.
const PLACES: i32 = 6;
/// The weight 1, counted in units of the last decimal place.
const UNIT: i64 = 10i64.pow(PLACES as u32);
/// A sparse automaton draws this many targets for each state and symbol. They may coincide.
const SPARSE_TARGETS: usize = 2;
/// The final weight of each state of a probabilistic automaton is drawn between 0 and this.
const MAX_STOP_PROBABILITY: f64 = 0.3;

/// A family of random automata.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Every matrix entry is drawn, with either sign, and scaled so that vectors keep about their length.
    Dense,
    /// Each state has up to `SPARSE_TARGETS` signed transitions on each symbol, and state 0 is the only start.
    Sparse,
    /// Each state has one signed transition on each symbol, and state 0 is the only start.
    Deterministic,
    /// Each state's transitions and final weight together sum to 1, so the weights are a distribution over words.
    Probabilistic,
    /// Each row of each matrix sums to 1, so every word weighs between 0 and 1.
    Stochastic,
    /// Each matrix is orthogonal up to rounding. No vector shrinks, which makes this the hardest family to prove.
    Rotations,
}

/// Rounds `value` to a weight of `PLACES` decimal places.
fn weight(value: f64) -> Number {
    Number::decimal((value * UNIT as f64).round() as i64, -PLACES)
}

/// Draws a number uniformly between −1 and 1.
fn uniform_signed(random: &mut Random) -> f64 {
    2.0 * fraction(random) - 1.0
}

/// Draws `count` probabilities that sum to exactly 1. They are made uneven by raising uniform draws to the fourth
/// power, and what rounding leaves over goes to a random one of them.
fn random_distribution(count: usize, random: &mut Random) -> Vec<Number> {
    let raw: Vec<f64> = (0..count).map(|_| fraction(random).powi(4) + 1e-9).collect();
    let total: f64 = raw.iter().sum();
    let mut units: Vec<i64> = raw.iter().map(|share| (share / total * UNIT as f64) as i64).collect();
    units[below(random, count)] += UNIT - units.iter().sum::<i64>();
    units.into_iter().map(|units| Number::decimal(units, -PLACES)).collect()
}

/// Draws an automaton of the given kind and size. The same arguments always give the same automaton.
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
    ModelError::check_limit("states", states, limits::STATES)?;
    ModelError::check_limit(
        "transitions",
        states.saturating_mul(symbols).saturating_mul(per_row),
        limits::TRANSITIONS,
    )?;
    let alphabet = letters(symbols)?;
    if states == 0 {
        return Err(ModelError::NoStates);
    }
    let random = &mut Random::seed_from_u64(seed);
    // A uniform draw within ±amplitude has variance 1 / per_row, so the expected squared length of a row is 1.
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
