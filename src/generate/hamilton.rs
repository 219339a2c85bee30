//! The reduction from Hamiltonian cycle of Gutiérrez et al., which `generate hamilton` uses to make hard instances.
//!
//! The automaton has a state for each vertex of a directed graph, and a word spells a walk along its edges. Each
//! vertex is given a prime, and each edge weighs the prime of the vertex that it enters. By unique factorisation,
//! only a walk that enters every vertex exactly once weighs the product of all the primes.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::One;
use rand::SeedableRng;

use super::letters;
use crate::automaton::{Alphabet, Automaton, ModelError, Symbol, Transition};
use crate::number::Number;
use crate::search::{Random, below, fraction};

/// The most vertices that a graph may have.
const VERTEX_LIMIT: usize = 1000;

/// The variant of the reduction, which decides the alphabet and the question to ask.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// Each edge is a symbol, and a Hamiltonian cycle weighs exactly the product of the primes.
    Equality,
    /// The weights are those of `Equality`, but each edge is spelled as its number in binary, over `a` and `b`.
    TwoSymbol,
    /// Each edge is a symbol, a Hamiltonian cycle weighs 1, and every other word weighs at most 0.
    Threshold,
}

/// A directed graph on the vertices `0..vertices`.
#[derive(Clone, Debug)]
pub struct Graph {
    pub vertices: usize,
    /// The edges as `(from, to)`, with both ends below `vertices`.
    pub edges: BTreeSet<(usize, usize)>,
}

impl Graph {
    /// Builds a graph with at least `vertices` vertices, and more if an edge names a higher one.
    pub fn new(vertices: usize, edges: BTreeSet<(usize, usize)>) -> Result<Self, ModelError> {
        let vertices =
            edges.iter().fold(vertices, |count, &(from, to)| count.max(from.max(to).saturating_add(1)));
        ModelError::check_limit("vertices", vertices, VERTEX_LIMIT)?;
        Ok(Self { vertices, edges })
    }

    /// Draws a graph without loops in which each edge is present with probability `density`. If `planted` is set,
    /// the edges of a random Hamiltonian cycle are added.
    pub fn random(vertices: usize, density: f64, planted: bool, seed: u64) -> Result<Self, ModelError> {
        ModelError::check_limit("vertices", vertices, VERTEX_LIMIT)?;
        let random = &mut Random::seed_from_u64(seed);
        let pairs = (0..vertices).flat_map(|from| (0..vertices).map(move |to| (from, to)));
        let mut edges: BTreeSet<_> =
            pairs.filter(|(from, to)| from != to && fraction(random) < density).collect();
        if planted {
            let mut order: Vec<_> = (0..vertices).collect();
            (1..vertices).rev().for_each(|last| order.swap(last, below(random, last + 1)));
            edges.extend((0..vertices).map(|position| (order[position], order[(position + 1) % vertices])));
        }
        Self::new(vertices, edges)
    }
}

/// The question that a graph is reduced to. The graph has a Hamiltonian cycle exactly if the automaton gives the
/// weight `target` to some word of at most `length` symbols.
pub struct Instance {
    pub automaton: Automaton,
    pub length: usize,
    pub target: BigRational,
}

/// Builds the instance for `graph`. Fails if the automaton would have no states or symbols, or be beyond the
/// limits.
pub fn reduction(graph: &Graph, form: Form) -> Result<Instance, ModelError> {
    let primes: Vec<i64> = (2..)
        .filter(|candidate| primal_check::miller_rabin(*candidate as u64))
        .take(graph.vertices)
        .collect();
    let product = BigRational::from_integer(primes.iter().map(|prime| BigInt::from(*prime)).product());
    let (alphabet, digits) = match form {
        Form::TwoSymbol => (letters(2)?, graph.edges.len().next_power_of_two().ilog2().max(1) as usize),
        _ => (Alphabet::new(graph.edges.iter().map(|(from, to)| format!("{from}>{to}")).collect())?, 1),
    };
    let mut states = graph.vertices;
    let mut transitions = Vec::new();
    for (edge, &(from, to)) in graph.edges.iter().enumerate() {
        let symbol =
            |digit: usize| Symbol::at(if form == Form::TwoSymbol { edge >> digit & 1 } else { edge });
        // An edge that is spelled in several digits passes through new states of its own, highest digit first.
        let mut source = from;
        for digit in (1..digits).rev() {
            transitions.push(Transition::new(source, symbol(digit), states, Number::ONE));
            source = states;
            states += 1;
        }
        transitions.push(Transition::new(source, symbol(0), to, Number::decimal(primes[to], 0)));
    }
    // Walks start and end at vertex 0. If every vertex were initial and final, as in the paper, a walk that is not
    // closed could also reach the target.
    let ends: Vec<_> = (0..states).map(|state| Number::decimal((state == 0).into(), 0)).collect();
    let automaton = Automaton::new(alphabet, ends.clone(), ends, transitions)?;
    let length = graph.vertices * digits;
    if form != Form::Threshold {
        return Ok(Instance { automaton, length, target: product });
    }
    // A word of weight w gets (w − product + 1)(product + 1 − w) = 1 − (w − product)². As w is an integer, that is
    // 1 for a Hamiltonian cycle and at most 0 otherwise.
    let one = BigRational::one();
    let rising = automaton.plus_constant(&(&one - &product))?;
    let falling = automaton.negation().plus_constant(&(&one + &product))?;
    let parabola = rising.product(&falling)?;
    Ok(Instance { automaton: parabola.trimmed().unwrap_or(parabola), length, target: one })
}
