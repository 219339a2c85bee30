//! On automata of many shapes, a small budget must give a word at least as heavy as the obvious methods do, and
//! a bound at least as low.

mod plain;
mod shapes;

use rayon::prelude::*;

use super::Settings;
use super::tests::{SETTINGS, prove_within};
use crate::number::Wide;
use crate::testing::{Tally, problem, seeds};
use crate::{Method, Search};
use shapes::Shape;

/// The prover's allowance, which is about a tenth of a second.
const WORK: u64 = 100_000_000;

/// Checks the weight that `search` finds on each shape, for `usual_seeds` seeds unless a longer run is asked for.
fn assert_never_behind(usual_seeds: u64, search: impl Fn(&Shape) -> f64 + Sync) {
    let shortfall = |shape: Shape| {
        let (found, by_path, by_beam) = (search(&shape), plain::heaviest_path(&shape), plain::beam(&shape));
        let best = by_path.max(by_beam);
        assert!(best > 0.0 || shape.arcs.iter().any(|arc| arc.weight < 0.0), "{} has no word", shape.name);
        (found < best - 1e-9 * best.abs())
            .then(|| format!("{}: {found:e}, by path {by_path:e}, by beam {by_beam:e}", shape.name))
    };
    let behind: Vec<_> =
        (0..seeds(usual_seeds)).into_par_iter().flat_map_iter(shapes::all).filter_map(shortfall).collect();
    assert!(behind.is_empty(), "{behind:#?}");
}

#[test]
fn the_prover_is_never_behind_the_heaviest_path_or_a_beam() {
    assert_never_behind(4, |shape| {
        let problem = problem(shape.automaton(), shape.lengths.0, shape.lengths.1);
        let findings = prove_within(WORK, &problem, &Settings { top: 1, ..SETTINGS });
        assert!(!findings.claim.is_refuted(), "{}", shape.name);
        findings.claim.ranking().best().unwrap().score.near.to_f64()
    });
}

#[test]
fn the_first_bounds_are_never_above_the_product_of_norms() {
    let tally = Tally::default();
    (0..seeds(3)).into_par_iter().flat_map_iter(shapes::all).for_each(|shape| {
        let Some(by_norms) = plain::product_of_norms(&shape) else { return };
        let problem = problem(shape.automaton(), shape.lengths.0, shape.lengths.1);
        let claim = prove_within(WORK, &problem, &Settings { top: 1, ..SETTINGS }).claim;
        let bound = claim.weight_bound().unwrap().near.to_f64();
        // The plain method leaves out the states that short prefixes do not reach, which may gain it a little.
        let slack = if shape.name.starts_with("rotations") { 1.001 } else { 1.0 + 1e-8 };
        assert!(bound <= by_norms * slack, "{}: {bound:e}, by norms {by_norms:e}", shape.name);
        tally.add_if(claim.bound().unwrap().technique() == "Euclidean norms", "decided by norms");
        tally.add("compared");
    });
    tally.assert_at_least([("compared", 12), ("decided by norms", 6)]);
}

#[test]
fn tiny_entries_do_not_stop_a_proof() {
    for shape in (0..3).flat_map(shapes::all).filter(|shape| shape.name.starts_with("fitted")) {
        let problem = problem(shape.automaton(), shape.lengths.0, shape.lengths.1);
        let verdict = prove_within(WORK, &problem, &Settings { top: 1, ..SETTINGS }).claim.verdict();
        assert_eq!(verdict.proved_ranks, 1, "{}", shape.name);
    }
}

#[test]
fn the_genetic_algorithm_is_never_behind_the_heaviest_path_or_a_beam() {
    assert_never_behind(1, |shape| {
        let (automaton, (min, max)) = (shape.automaton(), shape.lengths);
        // A small automaton's population gets the words of the cheap methods in its fortieth generation.
        let generations = if problem(automaton.clone(), min, max).is_small() { 40 } else { 1 };
        let search = Search::new(automaton).lengths(min..=max).method(Method::Ga).threads(1).top(1);
        Wide::of_rational(&search.generations(generations).run().unwrap().witnesses[0].weight).to_f64()
    });
}
