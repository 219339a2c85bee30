//! The obvious methods, written as plainly as possible and sharing nothing with the library.

use std::collections::{BTreeSet, HashMap};

use nalgebra::DMatrix;

use super::shapes::Shape;

/// The prefixes that the plain beam keeps at each length.
const WIDTH: usize = 10;
/// The norms are computed for matrices of at most this many states.
const MOST_STATES: usize = 24;

fn start(shape: &Shape) -> Vec<f64> {
    follow_epsilon(shape, (0..shape.finals.len()).map(|state| f64::from(state == 0)).collect())
}

fn follow_epsilon(shape: &Shape, mut vector: Vec<f64>) -> Vec<f64> {
    for arc in shape.arcs.iter().filter(|arc| arc.symbol.is_none()) {
        vector[arc.target] += vector[arc.source] * arc.weight;
    }
    vector
}

/// Returns the vector after each symbol.
fn steps(shape: &Shape, vector: &[f64]) -> Vec<Vec<f64>> {
    let mut next = vec![vec![0.0; vector.len()]; shape.symbols];
    for arc in &shape.arcs {
        arc.symbol.into_iter().for_each(|symbol| next[symbol][arc.target] += vector[arc.source] * arc.weight);
    }
    next.into_iter().map(|vector| follow_epsilon(shape, vector)).collect()
}

fn finish(shape: &Shape, vector: &[f64]) -> f64 {
    vector.iter().zip(&shape.finals).map(|(entry, weight)| entry * weight).sum()
}

pub fn weigh(shape: &Shape, word: &[usize]) -> f64 {
    finish(
        shape,
        &word.iter().fold(start(shape), |vector, &symbol| steps(shape, &vector).swap_remove(symbol)),
    )
}

/// Returns the weight of the word of the path that is heaviest in size, by Viterbi's algorithm.
pub fn heaviest_path(shape: &Shape) -> f64 {
    let none = vec![(0.0, Vec::new()); shape.finals.len()];
    let (mut paths, mut best) = (none.clone(), (0.0, Vec::new()));
    paths[0].0 = 1.0;
    for length in 0..=shape.lengths.1 {
        for arc in shape.arcs.iter().filter(|arc| arc.symbol.is_none()) {
            if paths[arc.source].0 * arc.weight > paths[arc.target].0 {
                paths[arc.target] = (paths[arc.source].0 * arc.weight, paths[arc.source].1.clone());
            }
        }
        for ((size, word), weight) in paths.iter().zip(&shape.finals).filter(|_| length >= shape.lengths.0) {
            if size * weight.abs() > best.0 {
                best = (size * weight.abs(), word.clone());
            }
        }
        let mut next = none.clone();
        for (arc, symbol) in shape.arcs.iter().filter_map(|arc| Some((arc, arc.symbol?))) {
            let (size, word) = &paths[arc.source];
            if size * arc.weight.abs() > next[arc.target].0 {
                next[arc.target] = (size * arc.weight.abs(), [word, &[symbol][..]].concat());
            }
        }
        paths = next;
    }
    weigh(shape, &best.1)
}

/// Returns the best weight that a beam meets, which keeps the prefixes whose vectors are longest.
pub fn beam(shape: &Shape) -> f64 {
    let (mut vectors, mut best) = (vec![start(shape)], f64::NEG_INFINITY);
    for length in 1..=shape.lengths.1 {
        vectors = vectors.iter().flat_map(|vector| steps(shape, vector)).collect();
        if length >= shape.lengths.0 {
            best = vectors.iter().map(|vector| finish(shape, vector)).fold(best, f64::max);
        }
        let square = |vector: &Vec<f64>| vector.iter().map(|entry| entry * entry).sum::<f64>();
        vectors.sort_by_cached_key(|vector| std::cmp::Reverse(square(vector).to_bits()));
        vectors.truncate(WIDTH);
    }
    best
}

/// Returns the product of the Euclidean norms of the two end vectors and of each position's largest matrix. Only the
/// states that a prefix can be in count at a position. It is `None` for a shape with epsilon arcs or many such states.
pub fn product_of_norms(shape: &Shape) -> Option<f64> {
    let (mut states, mut product, mut bound) = (vec![0], 1.0, 0.0f64);
    let mut known_norms = HashMap::new();
    for length in 1..=shape.lengths.1 {
        let leaving: Vec<_> = shape.arcs.iter().filter(|arc| states.contains(&arc.source)).collect();
        let targets = Vec::from_iter(leaving.iter().map(|arc| arc.target).collect::<BTreeSet<_>>());
        if targets.len() > MOST_STATES || leaving.iter().any(|arc| arc.symbol.is_none()) {
            return None;
        }
        let norm = |symbol: usize| {
            let mut matrix = DMatrix::<f64>::zeros(states.len().max(1), targets.len().max(1));
            for arc in leaving.iter().filter(|arc| arc.symbol == Some(symbol)) {
                matrix[(
                    states.binary_search(&arc.source).unwrap(),
                    targets.binary_search(&arc.target).unwrap(),
                )] += arc.weight;
            }
            // The power method on the Gram matrix, by repeated squaring.
            let gram = &matrix * matrix.transpose();
            let power =
                (0..40).fold(gram.clone(), |power, _| &power * &power / power.norm_squared().max(1e-300));
            ((&gram * &power).norm() / power.norm().max(1e-300)).sqrt()
        };
        product *= *known_norms
            .entry(states.clone())
            .or_insert_with(|| (0..shape.symbols).map(norm).fold(0.0, f64::max));
        states = targets;
        if length >= shape.lengths.0 {
            bound = bound
                .max(product * states.iter().map(|state| shape.finals[*state].powi(2)).sum::<f64>().sqrt());
        }
    }
    Some(bound)
}
