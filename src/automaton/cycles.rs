//! Replaces cycles of epsilon arcs by acyclic arcs that give every word exactly the same weight.
//!
//! This is done once, when a file is read, so that all other code can follow epsilon arcs in topological order. If
//! `E` is the matrix of the arcs inside a strongly connected component, the paths inside it sum to `(I − E)⁻¹`.
//! Gaussian elimination factors that inverse into two triangular parts, each of which is a sweep over the states
//! without a cycle. The first sweep visits the states in the order of their elimination. The second visits a copy
//! of each state, called its twin, in the opposite order. Paths enter the component at the original states and
//! leave it from the twins.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use num_traits::Signed;
use petgraph::graph::DiGraph;

use super::epsilon::{EpsilonArc, EpsilonArcs};
use super::structure::PathGraph;
use super::{Automaton, State};
use crate::number::{Fraction, Number};

/// Elimination gives up when its work over all components exceeds this many products of 64-bit limbs.
const WORK_LIMIT: usize = 400_000_000;
/// The fixed work that is charged for adding one term to an arc, besides the product of the weights.
const WORK_PER_TERM: usize = 100;
/// A cycle counts as divergent unless its weight is at least this far below 1. Costs that sum to 0 stand for a
/// weight of exactly 1, but their rounding to weights may leave the product just below it.
const DIVERGENCE_MARGIN: Number = Number::Decimal { digits: 1, exponent: -12 };

/// Why the epsilon cycles of an automaton cannot be summed. Each variant holds the lowest-numbered state of the
/// strongly connected component at fault.
#[derive(Debug, thiserror::Error)]
pub enum CycleError {
    #[error("this epsilon cycle weighs 1 or more, so its sum diverges; give it a positive cost")]
    Diverges(State),
    #[error("these epsilon cycles are too entangled to be summed exactly; run fstrmepsilon first")]
    Entangled(State),
}

/// The epsilon arcs inside one strongly connected component, between the states that are still to be eliminated.
/// Both fields describe the same arcs.
#[derive(Default)]
struct EpsilonComponent {
    /// The weight of each arc, by source and then by target.
    leaving: BTreeMap<State, BTreeMap<State, Fraction>>,
    /// The sources of the arcs into each state.
    entering: BTreeMap<State, BTreeSet<State>>,
}

/// What it would cost to eliminate a state next. Costs compare field by field, and the least goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct EliminationCost {
    /// The arcs in times the arcs out, which bounds how many arcs the elimination adds.
    new_arcs: usize,
    /// The size of the longest weight among the first few arcs out, in 64-bit limbs.
    limbs: usize,
    state: State,
}

impl EpsilonComponent {
    /// Adds `weight` to the arc from `source` to `target`, and creates the arc if there is none.
    fn add(&mut self, source: State, target: State, weight: Fraction) {
        let sum = self.leaving.entry(source).or_default().entry(target).or_default();
        *sum = std::mem::take(sum).plus(weight);
        self.entering.entry(target).or_default().insert(source);
    }

    /// Returns the key under which a max-heap yields the cheapest state first, or `None` if `state` has been
    /// eliminated.
    fn priority(&self, state: State) -> Option<Reverse<EliminationCost>> {
        let (leaving, entering) = (self.leaving.get(&state)?, self.entering.get(&state)?);
        let longest = leaving.values().take(4).map(Fraction::limbs).max().unwrap_or(0);
        Some(Reverse(EliminationCost { new_arcs: leaving.len() * entering.len(), limbs: longest, state }))
    }

    /// Eliminates every state, and returns the arcs of both sweeps. `twin` maps a state to its copy in the second
    /// sweep. The work done is added to `work`, which all components share.
    fn unroll(
        mut self,
        twin: impl Fn(State) -> State,
        work: &mut usize,
    ) -> Result<Vec<EpsilonArc>, CycleError> {
        let mut queue: BinaryHeap<_> =
            self.leaving.keys().filter_map(|&state| self.priority(state)).collect();
        let first = self.leaving.keys().next().copied().unwrap_or(State(0));
        let mut arcs = Vec::new();
        while let Some(popped @ Reverse(EliminationCost { state, .. })) = queue.pop() {
            // A state is queued again whenever its arcs change, so an entry may be out of date.
            if self.priority(state) != Some(popped) {
                continue;
            }
            let mut outgoing = self.leaving.remove(&state).unwrap_or_default();
            let mut sources = self.entering.remove(&state).unwrap_or_default();
            sources.remove(&state);
            let loop_sum = geometric_sum(outgoing.remove(&state).unwrap_or_default())
                .ok_or(CycleError::Diverges(first))?;
            // Records an arc and returns its weight in lowest terms. Only a weight that is no decimal needs a gcd
            // for that, and is charged for it.
            let mut emit = |source, target, weight: Fraction| {
                *work += if weight.is_decimal() { 0 } else { weight.limbs().pow(2) * 16 };
                let weight = Number::from(weight);
                arcs.push(EpsilonArc { source, target, weight: weight.clone() });
                weight.to_fraction().into_owned()
            };
            emit(state, twin(state), loop_sum.clone());
            for (target, weight) in &mut outgoing {
                *weight = emit(state, *target, weight.times(&loop_sum));
                self.entering.entry(*target).or_default().remove(&state);
            }
            let mut incoming = Vec::new();
            for &source in &sources {
                let weight = self.leaving.entry(source).or_default().remove(&state).unwrap_or_default();
                emit(twin(source), twin(state), weight.times(&loop_sum));
                incoming.push((source, weight));
            }
            // Each path through the eliminated state becomes a direct arc between the states that remain.
            for (source, before) in incoming {
                for (&target, after) in &outgoing {
                    *work += WORK_PER_TERM + before.limbs() * after.limbs();
                    self.add(source, target, before.times(after));
                }
                if *work > WORK_LIMIT {
                    return Err(CycleError::Entangled(first));
                }
            }
            queue.extend(sources.iter().chain(outgoing.keys()).filter_map(|&changed| self.priority(changed)));
        }
        Ok(arcs)
    }
}

/// Returns `1 + weight + weight² + …` for a weight that is not negative, or `None` if the weight is above
/// `1 − DIVERGENCE_MARGIN`.
fn geometric_sum(weight: Fraction) -> Option<Fraction> {
    let complement = Fraction::new(1, 0, 0).plus(weight.negated());
    let margin = complement.clone().plus(DIVERGENCE_MARGIN.to_fraction().negated());
    (!margin.digits().is_negative()).then(|| complement.inverse())
}

impl Automaton {
    /// Adds epsilon arcs, which may form cycles, to an automaton that has none. Each state on such a cycle gets a
    /// twin, which is numbered after the existing states.
    pub(crate) fn with_epsilon(mut self, arcs: Vec<EpsilonArc>) -> Result<Self, CycleError> {
        let arcs = match EpsilonArcs::new(self.states(), arcs) {
            Ok(epsilon) => return Ok(Self { epsilon, ..self }),
            Err(arcs) => arcs,
        };
        let is_useful = PathGraph { automaton: &self, epsilon: &arcs }.useful();
        let graph = DiGraph::<(), ()>::from_edges(arcs.iter().map(|arc| (arc.source.0, arc.target.0)));
        let mut component_of = vec![0; self.states()];
        for (component, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            members.into_iter().for_each(|member| component_of[member.index()] = component);
        }
        let (inner, mut acyclic): (Vec<_>, Vec<_>) = arcs
            .into_iter()
            .partition(|arc| component_of[arc.source.index()] == component_of[arc.target.index()]);

        let mut components = BTreeMap::<usize, EpsilonComponent>::new();
        let mut twins: Vec<_> = (0..self.states()).map(State::at).collect();
        for EpsilonArc { source, target, weight } in inner {
            let component = components.entry(component_of[source.index()]).or_default();
            component.add(source, target, weight.to_fraction().into_owned());
            if twins[source.index()] == source {
                twins[source.index()] = State::at(self.states());
                self.initial.push(Number::ZERO);
                let final_weight = std::mem::replace(&mut self.finals[source.index()], Number::ZERO);
                self.finals.push(final_weight);
            }
        }
        // The twins have taken over the final weights, and also take every arc that leaves a component or reads a
        // symbol. A state on no cycle is its own twin.
        let twin = |state: State| twins[state.index()];
        acyclic.iter_mut().for_each(|arc| arc.source = twin(arc.source));
        self.transitions.iter_mut().for_each(|transition| transition.source = twin(transition.source));
        let mut work = 0;
        for component in components.into_values() {
            match component.unroll(twin, &mut work) {
                Ok(sweeps) => acyclic.extend(sweeps),
                // No path from an initial to a final state meets this component, so its divergence affects no word.
                Err(CycleError::Diverges(state)) if !is_useful[state.index()] => {}
                Err(error) => return Err(error),
            }
        }
        Ok(Self::assemble(self.alphabet, self.initial, self.finals, self.transitions)
            .with_acyclic_epsilon(acyclic))
    }
}
