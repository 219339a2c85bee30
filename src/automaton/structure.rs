//! What the graph and the signs of an automaton say, whatever the sizes of its weights.

use super::{Automaton, Number, State, Transition};

const UNREACHED: usize = usize::MAX;

impl Automaton {
    pub(crate) fn weights(&self) -> impl Iterator<Item = &Number> {
        let on_transitions = self.transitions.iter().map(|transition| &transition.weight);
        self.initial.iter().chain(&self.finals).chain(on_transitions)
    }

    pub(crate) fn is_non_negative(&self) -> bool {
        !self.weights().any(Number::is_negative)
    }

    /// Whether every word has at most one path.
    pub(crate) fn is_deterministic(&self) -> bool {
        let forks =
            |pair: &[Transition]| (pair[0].source, pair[0].symbol) == (pair[1].source, pair[1].symbol);
        self.initial.iter().filter(|weight| !weight.is_zero()).count() <= 1
            && !self.transitions.windows(2).any(forks)
    }

    /// For each state, the fewest steps to a final state; `usize::MAX` where there is no way.
    pub(crate) fn steps_to_final(&self) -> Vec<usize> {
        self.distances(&self.finals, |transition| (transition.target, transition.source))
    }

    fn distances(&self, starts: &[Number], edge: impl Fn(&Transition) -> (State, State)) -> Vec<usize> {
        let mut neighbours = vec![Vec::new(); self.states()];
        for (from, to) in self.transitions.iter().map(edge) {
            neighbours[from.index()].push(to);
        }
        let mut distance: Vec<_> =
            starts.iter().map(|weight| if weight.is_zero() { UNREACHED } else { 0 }).collect();
        let mut queue: std::collections::VecDeque<_> =
            (0..self.states()).filter(|&state| distance[state] == 0).collect();
        while let Some(state) = queue.pop_front() {
            for next in neighbours[state].iter().map(|next| next.index()) {
                if distance[next] == UNREACHED {
                    distance[next] = distance[state] + 1;
                    queue.push_back(next);
                }
            }
        }
        distance
    }

    /// The automaton without the states that lie on no path from an initial to a final state,
    /// or `None` when there are none to remove.
    pub(crate) fn trimmed(&self) -> Option<Self> {
        let ahead = self.distances(&self.initial, |transition| (transition.source, transition.target));
        let behind = self.steps_to_final();
        let useful: Vec<_> =
            (0..self.states()).filter(|&state| ahead[state].max(behind[state]) != UNREACHED).collect();
        if useful.len() == self.states() {
            return None;
        }
        let position = |state: State| useful.binary_search(&state.index()).ok();
        let pick = |weights: &[Number]| match useful.is_empty() {
            true => vec![Number::ZERO],
            false => useful.iter().map(|&state| weights[state].clone()).collect(),
        };
        let transitions = self.transitions.iter().filter_map(|old| {
            Some(Transition::new(
                position(old.source)?,
                old.symbol,
                position(old.target)?,
                old.weight.clone(),
            ))
        });
        Self::new(self.alphabet.clone(), pick(&self.initial), pick(&self.finals), transitions.collect()).ok()
    }
}
