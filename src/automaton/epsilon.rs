//! Epsilon arcs, which read no symbol.
//!
//! They stay in the model and are followed as words are read, since removing them can square its size. They are
//! stored in topological order, so one pass follows them all; `cycles.rs` has replaced any cycles beforehand. For
//! code that needs plain matrices, removal gives each state the transitions and final weights of all the states
//! that its epsilon arcs lead to.

use std::borrow::Cow;
use std::ops::Range;

use super::walk::{EpsilonClosure, Fractions, Support};
use super::{Automaton, ModelError, State, Transition, row_starts};
use crate::limits;
use crate::number::{Fraction, Number};

/// `cheaply_without_epsilon` declines an automaton that has more transitions and states together than this.
const CHEAP_TRANSITIONS: usize = 100_000;
/// `cheaply_without_epsilon` gives up when the new weights would take more 64-bit limbs than this. It also declines
/// when the square of the longest epsilon path's length is greater, since weights grow along such a path.
const CHEAP_LIMBS: usize = 10_000;
/// `without_epsilon` gives up when the new weights would take more 64-bit limbs than this.
const LIMB_LIMIT: usize = 250_000_000;

/// An arc that reads no symbol. Its weight is positive, and no arc that leaves its source or its target has a
/// negative weight.
#[derive(Clone, Debug, PartialEq)]
pub struct EpsilonArc {
    pub source: State,
    pub target: State,
    pub weight: Number,
}

/// An automaton's epsilon arcs, which have no cycle, in topological order. All vectors are empty when there are no
/// arcs.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct EpsilonArcs {
    /// The arcs, sorted by the rank of their source.
    arcs: Vec<EpsilonArc>,
    /// Each state's position in a topological order: every arc leads to a state of higher rank.
    ranks: Vec<u32>,
    /// The arcs that leave the state of rank `r` lie at `row_starts[r]..row_starts[r + 1]`.
    row_starts: Vec<usize>,
    /// The number of arcs on the longest path of epsilon arcs.
    depth: usize,
}

impl EpsilonArcs {
    /// Sorts the arcs topologically, by Kahn's algorithm. If they have a cycle, the error hands them back.
    pub fn new(states: usize, mut arcs: Vec<EpsilonArc>) -> Result<Self, Vec<EpsilonArc>> {
        if arcs.is_empty() {
            return Ok(Self::default());
        }
        arcs.sort_by_key(|arc| arc.source);
        let starts = row_starts(states, arcs.iter().map(|arc| arc.source));
        let mut entering = vec![0u32; states];
        arcs.iter().for_each(|arc| entering[arc.target.index()] += 1);
        let mut ready: Vec<_> = (0..states).filter(|&state| entering[state] == 0).collect();
        let mut ranks = vec![0; states];
        let mut depths = vec![0u32; states];
        let mut ranked = 0;
        while let Some(state) = ready.pop() {
            ranks[state] = ranked;
            ranked += 1;
            for target in arcs[starts[state]..starts[state + 1]].iter().map(|arc| arc.target.index()) {
                depths[target] = depths[target].max(depths[state] + 1);
                entering[target] -= 1;
                if entering[target] == 0 {
                    ready.push(target);
                }
            }
        }
        if (ranked as usize) < states {
            return Err(arcs);
        }
        arcs.sort_by_key(|arc| ranks[arc.source.index()]);
        let row_starts = row_starts(states, arcs.iter().map(|arc| State(ranks[arc.source.index()])));
        Ok(Self { arcs, ranks, row_starts, depth: depths.into_iter().max().unwrap_or(0) as usize })
    }

    /// Returns the position of `state` in the topological order. Panics if there are no arcs.
    pub fn rank(&self, state: State) -> u32 {
        self.ranks[state.index()]
    }
}

impl Automaton {
    pub(crate) fn has_epsilon_arcs(&self) -> bool {
        !self.epsilon.arcs.is_empty()
    }

    /// Returns the epsilon arcs in topological order: every arc comes after all those that enter its source.
    pub(crate) fn epsilon_arcs(&self) -> &[EpsilonArc] {
        &self.epsilon.arcs
    }

    /// Returns the position of `state` in an order of all states in which every epsilon arc leads to a later one.
    pub(crate) fn epsilon_rank(&self, state: State) -> usize {
        if self.has_epsilon_arcs() { self.epsilon.rank(state) as usize } else { state.index() }
    }

    /// Returns the number of arcs on the longest path of epsilon arcs.
    pub(crate) fn epsilon_depth(&self) -> usize {
        self.epsilon.depth
    }

    /// Returns the positions in `epsilon_arcs` of the arcs that leave `state`.
    pub(crate) fn epsilon_row(&self, state: State) -> Range<usize> {
        let starts = &self.epsilon.row_starts;
        self.epsilon
            .ranks
            .get(state.index())
            .map_or(0..0, |&rank| starts[rank as usize]..starts[rank as usize + 1])
    }

    /// Replaces the epsilon arcs by `arcs`, which must have no cycle.
    pub(super) fn with_acyclic_epsilon(self, arcs: Vec<EpsilonArc>) -> Self {
        let epsilon = EpsilonArcs::new(self.states(), arcs).expect("the epsilon arcs have no cycle");
        Self { epsilon, ..self }
    }

    /// Measures the removal of the epsilon arcs without doing it. Returns the number of transitions that it would
    /// make, repeats included, and the number of epsilon arcs that it would follow. Counting stops once their sum
    /// exceeds `limit`.
    pub(crate) fn size_without_epsilon(&self, limit: usize) -> (usize, usize) {
        let mut closure = EpsilonClosure::default();
        let (mut transitions, mut followed) = (0, 0);
        for source in (0..self.states()).map(State::at) {
            closure.visit(self, &Support, [(source, ())], |state, ()| {
                transitions += self.row(state).len();
                followed += self.epsilon_row(state).len();
            });
            if transitions + followed > limit {
                break;
            }
        }
        (transitions, followed)
    }

    /// Returns an automaton that gives every word the same weight and has no epsilon arcs, or fails if it would be
    /// too large.
    pub(crate) fn without_epsilon(&self) -> Result<Cow<'_, Self>, ModelError> {
        if !self.has_epsilon_arcs() {
            return Ok(Cow::Borrowed(self));
        }
        let (transitions, followed) = self.size_without_epsilon(limits::TRANSITIONS);
        let fits = transitions + followed <= limits::TRANSITIONS;
        let removed = fits.then(|| self.remove_epsilon(self.states(), LIMB_LIMIT)).flatten();
        removed.map(Cow::Owned).ok_or(ModelError::Entangled)
    }

    /// Removes the epsilon arcs if there are any and their removal is cheap, and otherwise returns `None`. Only the
    /// first `states` states are kept, so the others must have no initial weight and be entered by epsilon arcs
    /// alone.
    pub(crate) fn cheaply_without_epsilon(&self, states: usize) -> Option<Self> {
        let is_small = self.transitions.len() + self.states() <= CHEAP_TRANSITIONS;
        let is_short = is_small && self.has_epsilon_arcs() && self.epsilon_depth().pow(2) <= CHEAP_LIMBS;
        is_short.then(|| self.remove_epsilon(states, CHEAP_LIMBS)).flatten()
    }

    /// Builds the automaton without epsilon arcs on the first `states` states. Returns `None` once the estimated
    /// size of the new weights exceeds `limb_limit` 64-bit limbs.
    fn remove_epsilon(&self, states: usize, limb_limit: usize) -> Option<Self> {
        let mut closure = EpsilonClosure::default();
        let mut limbs = 0;
        let (mut finals, mut transitions) = (Vec::with_capacity(states), Vec::new());
        for source in (0..states).map(State::at) {
            let mut final_weight = Fraction::default();
            closure.visit(self, &Fractions(self), [(source, Fraction::new(1, 0, 0))], |state, factor| {
                let leaving = &self.transitions[self.row(state)];
                limbs += if state == source { 0 } else { (1 + leaving.len()) * factor.limbs() };
                if limbs <= limb_limit {
                    let through = |weight: &Number| factor.times(&weight.to_fraction());
                    final_weight =
                        std::mem::take(&mut final_weight).plus(through(&self.finals[state.index()]));
                    transitions.extend(leaving.iter().map(|old| Transition {
                        source,
                        weight: through(&old.weight).into(),
                        ..*old
                    }));
                }
            });
            if limbs > limb_limit {
                return None;
            }
            finals.push(final_weight.into());
        }
        let labelled =
            Self::assemble(self.alphabet.clone(), self.initial[..states].to_vec(), finals, transitions);
        Some(labelled.with_tensor_shape(self.tensor_shape.clone()))
    }
}
