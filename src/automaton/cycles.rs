//! Cycles of epsilon arcs, replaced exactly by arcs without a cycle.
//!
//! Gaussian elimination factors the sum over all paths inside a group of cycles into one sweep up and
//! one down. A state keeps its number on the way up, and gets a twin for the way down and out.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use num_traits::Signed;
use petgraph::graph::DiGraph;

use super::epsilon::{EpsilonArc, EpsilonArcs};
use super::structure::PathGraph;
use super::{Automaton, Fraction, Number, State};

/// The work of all eliminations, in limb products, at which they give up.
const WORK_LIMIT: usize = 400_000_000;
const WORK_PER_TERM: usize = 100;
/// Costs that sum to 0 give a weight that rounding may have left this little below 1.
const DIVERGENCE_MARGIN: Number = Number::Decimal { digits: 1, exponent: -12 };

/// Each names the first state of the cycles.
#[derive(Debug, thiserror::Error)]
pub enum CycleError {
    #[error("this epsilon cycle weighs 1 or more, so its sum diverges; give it a positive cost")]
    Diverges(State),
    #[error("these epsilon cycles are too entangled to be summed exactly; run fstrmepsilon first")]
    Entangled(State),
}

/// The arcs inside one strongly connected group, between the states that are still to be eliminated.
#[derive(Default)]
struct EpsilonComponent {
    leaving: BTreeMap<State, BTreeMap<State, Fraction>>,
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
    fn add(&mut self, source: State, target: State, weight: Fraction) {
        let sum = self.leaving.entry(source).or_default().entry(target).or_default();
        *sum = std::mem::take(sum).plus(weight);
        self.entering.entry(target).or_default().insert(source);
    }

    /// The state that makes the fewest new arcs goes first, and then the one with the shortest weights.
    fn priority(&self, state: State) -> Option<Reverse<EliminationCost>> {
        let (leaving, entering) = (self.leaving.get(&state)?, self.entering.get(&state)?);
        let longest = leaving.values().take(4).map(Fraction::limbs).max().unwrap_or(0);
        Some(Reverse(EliminationCost { new_arcs: leaving.len() * entering.len(), limbs: longest, state }))
    }

    /// The arcs of both sweeps; `twin` numbers the states of the second.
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
            if self.priority(state) != Some(popped) {
                continue;
            }
            let mut outgoing = self.leaving.remove(&state).unwrap_or_default();
            let mut sources = self.entering.remove(&state).unwrap_or_default();
            sources.remove(&state);
            let loop_sum = geometric_sum(outgoing.remove(&state).unwrap_or_default())
                .ok_or(CycleError::Diverges(first))?;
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

/// `1 + weight + weight² + …`, unless that diverges.
fn geometric_sum(weight: Fraction) -> Option<Fraction> {
    let complement = Fraction::new(1, 0, 0).plus(weight.negated());
    let margin = complement.clone().plus(DIVERGENCE_MARGIN.to_fraction().negated());
    (!margin.digits().is_negative()).then(|| complement.inverse())
}

impl Automaton {
    /// Adds epsilon arcs to an automaton that has none. Each state on a cycle of them adds one state.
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
        let twin = |state: State| twins[state.index()];
        acyclic.iter_mut().for_each(|arc| arc.source = twin(arc.source));
        self.transitions.iter_mut().for_each(|transition| transition.source = twin(transition.source));
        let mut work = 0;
        for component in components.into_values() {
            match component.unroll(twin, &mut work) {
                Ok(sweeps) => acyclic.extend(sweeps),
                // No word passes there, so its sum does not matter.
                Err(CycleError::Diverges(state)) if !is_useful[state.index()] => {}
                Err(error) => return Err(error),
            }
        }
        Ok(Self::assemble(self.alphabet, self.initial, self.finals, self.transitions)
            .with_acyclic_epsilon(acyclic))
    }
}
