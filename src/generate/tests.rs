//! Tests the reduction against a brute-force search for cycles, and the random automata against their definitions.

use num_rational::BigRational;
use num_traits::One;

use super::*;
use crate::problem::Lengths;
use crate::testing::Oracle;
use crate::{Answer, Search};

/// Whether `path`, which starts at vertex 0, extends to a Hamiltonian cycle.
fn has_cycle(graph: &Graph, path: &[usize]) -> bool {
    let last = path[path.len() - 1];
    if path.len() == graph.vertices {
        return graph.edges.contains(&(last, 0));
    }
    (0..graph.vertices).any(|next| {
        !path.contains(&next)
            && graph.edges.contains(&(last, next))
            && has_cycle(graph, &[path, &[next]].concat())
    })
}

/// Asserts that solving the graph's instance reaches its target if `expected` is set, and otherwise proves it
/// unreachable.
fn assert_decided(graph: &Graph, form: Form, expected: bool) {
    let instance = reduction(graph, form).unwrap();
    let search =
        Search::new(instance.automaton).lengths(1..=instance.length).top(1).threads(1).generations(1000);
    let search = if form == Form::Threshold {
        search.threshold(instance.target)
    } else {
        search.equals(instance.target)
    };
    assert_eq!(
        search.run().unwrap().answer,
        Some(if expected { Answer::Reached } else { Answer::Unreachable }),
        "{form:?} {graph:?}"
    );
}

const FORMS: [Form; 3] = [Form::Equality, Form::TwoSymbol, Form::Threshold];

#[test]
fn each_form_decides_hamiltonian_cycle_as_brute_force_does() {
    let graphs = (0..24).map(|seed| Graph::random(3 + seed as usize % 3, 0.55, false, seed).unwrap());
    let mut cycles = 0;
    for graph in graphs.filter(|graph| !graph.edges.is_empty()) {
        let expected = has_cycle(&graph, &[0]);
        cycles += usize::from(expected);
        FORMS.into_iter().for_each(|form| assert_decided(&graph, form, expected));
    }
    assert!((5..19).contains(&cycles));
}

#[test]
fn an_open_walk_through_every_vertex_is_no_cycle() {
    let graph = Graph::new(3, [(0, 1), (1, 0), (0, 2)].into()).unwrap();
    FORMS.into_iter().for_each(|form| assert_decided(&graph, form, false));
}

#[test]
fn answers_stay_right_where_the_integers_outgrow_doubles() {
    // A ring of 16 with two chords: the product of the primes is 3e19.
    let mut graph =
        Graph::new(16, (0..16).map(|vertex| (vertex, (vertex + 1) % 16)).chain([(3, 9), (12, 5)]).collect())
            .unwrap();
    FORMS.into_iter().for_each(|form| assert_decided(&graph, form, true));
    graph.edges.remove(&(6, 7));
    FORMS.into_iter().for_each(|form| assert_decided(&graph, form, false));
}

#[test]
fn random_automata_repeat_and_are_of_their_kind() {
    let make = |kind, seed| random_automaton(kind, 4, 2, seed).unwrap();
    assert!(make(Kind::Dense, 1) == make(Kind::Dense, 1) && make(Kind::Dense, 1) != make(Kind::Dense, 2));
    assert!(make(Kind::Deterministic, 1).is_deterministic() && !make(Kind::Sparse, 1).is_deterministic());
    let weights = |kind| {
        Oracle::new(&make(kind, 1)).all(&[], Lengths { min: 0, max: 5 }).into_iter().map(|(_, weight)| weight)
    };
    assert!(
        weights(Kind::Stochastic).all(|weight| weight <= BigRational::one())
            && make(Kind::Stochastic, 1).is_non_negative()
    );
    let probabilistic = make(Kind::Probabilistic, 1);
    for state in 0..4 {
        let leaving = probabilistic
            .transitions()
            .iter()
            .filter(|step| step.source.index() == state)
            .map(|step| &step.weight);
        assert!(
            leaving
                .chain([&probabilistic.finals()[state]])
                .map(|weight| weight.to_rational())
                .sum::<BigRational>()
                .is_one()
        );
    }
}
