//! What the graph and the signs of an automaton say, whatever the sizes of its weights.

use std::collections::VecDeque;

use petgraph::graph::{DiGraph, NodeIndex};

use super::{Automaton, EpsilonArc, State, Transition, row_starts};
use crate::number::Number;

/// The distance to a state that no path leads to.
const UNREACHED: usize = usize::MAX;

/// The least and greatest length of the words that have a path from an initial to a final state. Such a word may
/// still weigh 0, if its paths cancel.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct PathLengths {
    pub shortest: usize,
    /// This is `None` when a cycle allows arbitrarily long words.
    pub longest: Option<usize>,
}

impl PathLengths {
    /// Whether some word with a path is longer than `length`.
    pub fn exceed(self, length: usize) -> bool {
        self.longest.is_none_or(|longest| longest > length)
    }
}

/// A strongly connected component: a largest set of states of which each has a path to all the others.
pub struct Component {
    pub states: Vec<State>,
    /// Whether a path can return to a state. That is false only for a single state without an arc to itself.
    pub is_cyclic: bool,
}

/// The graph of an automaton's transitions and a separate list of epsilon arcs. Unlike the automaton's own, these
/// arcs may have cycles, so the graph can be searched before the cycles are replaced.
#[derive(Clone, Copy)]
pub(super) struct PathGraph<'a> {
    pub automaton: &'a Automaton,
    pub epsilon: &'a [EpsilonArc],
}

/// A transition or an epsilon arc, without its symbol and weight.
struct GraphArc {
    source: State,
    target: State,
    /// The number of symbols that the arc reads: 1 for a transition, 0 for an epsilon arc.
    length: u32,
}

impl PathGraph<'_> {
    fn arcs(self) -> impl Iterator<Item = GraphArc> + Clone {
        let labelled = self.automaton.transitions.iter().map(|arc| (arc.source, arc.target, 1));
        let all = labelled.chain(self.epsilon.iter().map(|arc| (arc.source, arc.target, 0)));
        all.map(|(source, target, length)| GraphArc { source, target, length })
    }

    /// Returns, for each state, the fewest symbols on a path to it from an initial state, or `UNREACHED`.
    fn steps_from_start(self) -> Vec<usize> {
        distances(&self.automaton.initial, self.arcs())
    }

    /// Returns, for each state, the fewest symbols on a path from it to a final state, or `UNREACHED`.
    fn steps_to_final(self) -> Vec<usize> {
        let reversed = self.arcs().map(|arc| GraphArc { source: arc.target, target: arc.source, ..arc });
        distances(&self.automaton.finals, reversed)
    }

    /// Returns, for each state, whether it lies on a path from an initial to a final state.
    pub fn useful(self) -> Vec<bool> {
        let both = self.steps_from_start().into_iter().zip(self.steps_to_final());
        both.map(|(from_start, to_final)| from_start.max(to_final) != UNREACHED).collect()
    }
}

/// Returns, for each state, the fewest symbols on a path to it from a state whose weight in `starts` is not 0, or
/// `UNREACHED`. This is a 0–1 breadth-first search: an arc of length 0 puts its target at the front of the queue.
fn distances(starts: &[Number], arcs: impl Iterator<Item = GraphArc> + Clone) -> Vec<usize> {
    let rows = row_starts(starts.len(), arcs.clone().map(|arc| arc.source));
    let mut next_slot = rows.clone();
    let mut neighbours = vec![(State(0), 0); rows[starts.len()]];
    for GraphArc { source, target, length } in arcs {
        neighbours[next_slot[source.index()]] = (target, length);
        next_slot[source.index()] += 1;
    }
    let mut distance: Vec<_> =
        starts.iter().map(|weight| if weight.is_zero() { UNREACHED } else { 0 }).collect();
    let mut queue: VecDeque<_> = (0..starts.len()).filter(|&state| distance[state] == 0).collect();
    while let Some(state) = queue.pop_front() {
        for &(next, length) in &neighbours[rows[state]..rows[state + 1]] {
            let through = distance[state] + length as usize;
            if through < distance[next.index()] {
                distance[next.index()] = through;
                if length == 0 { queue.push_front(next.index()) } else { queue.push_back(next.index()) }
            }
        }
    }
    distance
}

impl Automaton {
    fn graph(&self) -> PathGraph<'_> {
        PathGraph { automaton: self, epsilon: self.epsilon_arcs() }
    }

    /// Returns every stored weight: initial, final, on transitions and on epsilon arcs.
    pub(crate) fn weights(&self) -> impl Iterator<Item = &Number> {
        let on_transitions = self.transitions.iter().map(|transition| &transition.weight);
        let on_epsilon_arcs = self.epsilon_arcs().iter().map(|arc| &arc.weight);
        self.initial.iter().chain(&self.finals).chain(on_transitions).chain(on_epsilon_arcs)
    }

    pub(crate) fn is_non_negative(&self) -> bool {
        !self.weights().any(Number::is_negative)
    }

    /// Whether the automaton has at most one initial state, no epsilon arcs, and at most one transition for each
    /// state and symbol.
    pub(crate) fn is_deterministic(&self) -> bool {
        let forks =
            |pair: &[Transition]| (pair[0].source, pair[0].symbol) == (pair[1].source, pair[1].symbol);
        self.starts().count() <= 1 && !self.has_epsilon_arcs() && !self.transitions.windows(2).any(forks)
    }

    /// Returns, for each state, the fewest symbols on a path from it to a final state, or `usize::MAX` if there is
    /// no such path.
    pub(crate) fn steps_to_final(&self) -> Vec<usize> {
        self.graph().steps_to_final()
    }

    /// Returns, for each state, the fewest symbols on a path to it from an initial state, or `usize::MAX` if there is
    /// no such path.
    pub(crate) fn steps_from_start(&self) -> Vec<usize> {
        self.graph().steps_from_start()
    }

    /// Returns the strongly connected components, each after all those that its arcs lead to.
    pub(crate) fn components(&self) -> Vec<Component> {
        let mut graph = DiGraph::<(), ()>::with_capacity(self.states(), 0);
        (0..self.states()).for_each(|_| _ = graph.add_node(()));
        // Many arcs may join the same two states, and the graph needs only one of them.
        let mut last_source = vec![None; self.states()];
        for source in (0..self.states()).map(State::at) {
            for (target, _) in self.successors(source) {
                if last_source[target.index()].replace(source) != Some(source) {
                    graph.add_edge(NodeIndex::new(source.index()), NodeIndex::new(target.index()), ());
                }
            }
        }
        let component = |nodes: Vec<NodeIndex>| Component {
            is_cyclic: nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]),
            states: nodes.into_iter().map(|node| State::at(node.index())).collect(),
        };
        petgraph::algo::kosaraju_scc(&graph).into_iter().map(component).collect()
    }

    /// Returns, for each state, whether a path from an initial state leads to it.
    pub(crate) fn reached(&self) -> Vec<bool> {
        self.graph().steps_from_start().into_iter().map(|steps| steps != UNREACHED).collect()
    }

    /// Returns, for each state, whether it lies on a path from an initial to a final state.
    pub(crate) fn useful(&self) -> Vec<bool> {
        self.graph().useful()
    }

    /// Returns the target of each arc that leaves `state`, with the number of symbols that the arc reads: 1 or 0.
    pub(crate) fn successors(&self, state: State) -> impl Iterator<Item = (State, usize)> {
        let labelled = self.transitions[self.row(state)].iter().map(|arc| (arc.target, 1));
        labelled.chain(self.epsilon_arcs()[self.epsilon_row(state)].iter().map(|arc| (arc.target, 0)))
    }

    /// Returns the least and greatest length of a word that has a path, or `None` if no word has one.
    pub(crate) fn path_lengths(&self) -> Option<PathLengths> {
        let (from_start, to_final) = (self.graph().steps_from_start(), self.steps_to_final());
        let is_useful = |state: State| from_start[state.index()].max(to_final[state.index()]) != UNREACHED;
        let shortest = self
            .starts()
            .map(|(state, _)| to_final[state.index()])
            .filter(|steps| *steps != UNREACHED)
            .min()?;

        // The longest paths are found in topological order, over the useful states. A state is ready once all arcs
        // into it have been followed, which never happens on a cycle.
        let mut entering = vec![0u32; self.states()];
        let inner = self.graph().arcs().filter(|arc| is_useful(arc.source) && is_useful(arc.target));
        inner.for_each(|arc| entering[arc.target.index()] += 1);
        let mut ready: Vec<_> = (0..self.states())
            .map(State::at)
            .filter(|state| is_useful(*state) && entering[state.index()] == 0)
            .collect();
        let mut longest = vec![0; self.states()];
        while let Some(state) = ready.pop() {
            for (target, length) in self.successors(state).filter(|(target, _)| is_useful(*target)) {
                longest[target.index()] = longest[target.index()].max(longest[state.index()] + length);
                entering[target.index()] -= 1;
                if entering[target.index()] == 0 {
                    ready.push(target);
                }
            }
        }
        let is_acyclic = entering.iter().all(|count| *count == 0);
        Some(PathLengths { shortest, longest: longest.into_iter().max().filter(|_| is_acyclic) })
    }

    /// Returns the automaton without the states that lie on no path from an initial to a final state, or `None` if
    /// there are none to remove. If no state would remain, the result has one with no weights. The result has no
    /// tensor shape.
    pub(crate) fn trimmed(&self) -> Option<Self> {
        let is_useful = self.useful();
        let useful: Vec<_> = (0..self.states()).filter(|&state| is_useful[state]).collect();
        if useful.len() == self.states() {
            return None;
        }
        let mut renumbered = vec![None; self.states()];
        useful.iter().enumerate().for_each(|(new, &old)| renumbered[old] = Some(State::at(new)));
        let ends = |source: State, target: State| renumbered[source.index()].zip(renumbered[target.index()]);
        let pick = |weights: &[Number]| match useful.is_empty() {
            true => vec![Number::ZERO],
            false => useful.iter().map(|&state| weights[state].clone()).collect(),
        };
        let mut transitions = Vec::with_capacity(self.transitions.len());
        transitions.extend(self.transitions.iter().filter_map(|old| {
            ends(old.source, old.target).map(|(source, target)| Transition { source, target, ..old.clone() })
        }));
        let epsilon = self.epsilon_arcs().iter().filter_map(|old| {
            ends(old.source, old.target).map(|(source, target)| EpsilonArc { source, target, ..old.clone() })
        });
        let labelled =
            Self::assemble(self.alphabet.clone(), pick(&self.initial), pick(&self.finals), transitions);
        Some(labelled.with_acyclic_epsilon(epsilon.collect()))
    }
}
