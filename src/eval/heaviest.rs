//! The heaviest path from each state to the end of a word, whatever its length, by the sizes of the weights.
//!
//! This is the algorithm of Bellman and Ford, a strongly connected component at a time. The result only guides a
//! search: it tells what a state is worth, and at which lengths the weight of an automaton lies.

use std::cmp::Reverse;

use super::sparse::SparseModel;
use crate::automaton::{Component, State};
use crate::number::Wide;

/// A component is taken to have a growing cycle if its paths still gain after this many sweeps over its arcs.
const MOST_SWEEPS: usize = 40;
/// A large component gets only as many sweeps as visit this many arcs, but at least `LEAST_SWEEPS`.
const MOST_VISITS: usize = 10_000_000;
const LEAST_SWEEPS: usize = 3;

/// A path from some state to the end of a word.
#[derive(Clone, Copy)]
pub struct Completion {
    /// The size of the path's weight, with the final weight. It is 0 if there is no path.
    pub weight: Wide,
    pub length: usize,
}

/// The heaviest completion of each state.
pub struct HeaviestPaths {
    pub completions: Vec<Completion>,
    /// Whether some cycle seems to gain weight. No path through it is then the heaviest, and the weights above 1 in
    /// its component have been counted as 1.
    pub has_growing_cycle: bool,
    /// The automaton's components, each after those that its arcs lead to.
    pub components: Vec<Component>,
}

impl HeaviestPaths {
    pub fn new(model: &SparseModel) -> Self {
        let automaton = &*model.automaton;
        let stops = model.finals.iter().map(|weight| Completion { weight: weight.abs(), length: 0 });
        let mut paths =
            Self { completions: stops.collect(), has_growing_cycle: false, components: Vec::new() };
        let mut components = automaton.components();
        if components.iter().any(|component| component.states.len() > 1) {
            // Weight flows back from the final states, so a sweep gains most if it starts with the nearest.
            let steps = automaton.steps_to_final();
            let nearness = |state: &State| (steps[state.index()], Reverse(automaton.epsilon_rank(*state)));
            components.iter_mut().for_each(|component| component.states.sort_by_key(nearness));
        }
        for component in &components {
            if !paths.settle(model, component, Wide::HIGHEST) {
                paths.has_growing_cycle = true;
                paths.settle(model, component, Wide::ONE);
            }
        }
        Self { components, ..paths }
    }

    /// Finds the completions of one component, with the weights of its arcs cut to `largest_weight`. Returns whether
    /// they stopped gaining.
    fn settle(&mut self, model: &SparseModel, component: &Component, largest_weight: Wide) -> bool {
        let automaton = &*model.automaton;
        for state in &component.states {
            self.completions[state.index()] =
                Completion { weight: model.finals[state.index()].abs(), length: 0 };
        }
        let arcs: usize = component.states.iter().map(|&state| 1 + automaton.row(state).len()).sum();
        for _ in 0..(MOST_VISITS / arcs).clamp(LEAST_SWEEPS, MOST_SWEEPS) {
            let mut has_gained = false;
            for &state in &component.states {
                let weights = model.weights[automaton.row(state)]
                    .iter()
                    .chain(&model.epsilon[automaton.epsilon_row(state)]);
                for ((target, symbols), weight) in automaton.successors(state).zip(weights) {
                    let onward = self.completions[target.index()];
                    let weight = weight.abs().min(largest_weight) * onward.weight;
                    // Rounding must not make a cycle of weight 1 seem to gain.
                    if weight > self.completions[state.index()].weight.up(MOST_SWEEPS) {
                        self.completions[state.index()] =
                            Completion { weight, length: onward.length + symbols };
                        has_gained = true;
                    }
                }
            }
            if !has_gained || !component.is_cyclic {
                return true;
            }
        }
        false
    }

    /// Returns the number of symbols on the heaviest path of `model`, or `None` if no path is the heaviest.
    pub fn length(&self, model: &SparseModel) -> Option<usize> {
        let weight = |(state, weight): &&(State, Wide)| weight.abs() * self.completions[state.index()].weight;
        let (start, _) = model.initial.iter().max_by_key(weight).filter(|_| !self.has_growing_cycle)?;
        Some(self.completions[start.index()].length)
    }
}
