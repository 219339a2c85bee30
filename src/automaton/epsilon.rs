//! Epsilon arcs. They stay in the model and are followed as words are read, since removing them
//! can square its size.

use std::borrow::Cow;
use std::ops::Range;

use super::walk::{Closure, Fractions, Support};
use super::{Automaton, Fraction, ModelError, Number, State, Transition, row_starts};
use crate::limits;

/// Removal is cheap when the automaton is this small, and the new weights take this few limbs.
const CHEAP_TRANSITIONS: usize = 100_000;
const CHEAP_LIMBS: usize = 10_000;
/// The limbs of all new weights at which removal gives up.
const LIMB_LIMIT: usize = 250_000_000;

/// An arc that reads no symbol. Its weight is positive, and no weight that leaves its ends is negative.
#[derive(Clone, Debug, PartialEq)]
pub struct EpsilonArc {
    pub source: State,
    pub target: State,
    pub weight: Number,
}

/// Arcs without a cycle. All lists are empty when there are no arcs.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct EpsilonArcs {
    /// Ascending by the rank of the source.
    arcs: Vec<EpsilonArc>,
    /// By state; each arc leads to a higher rank.
    ranks: Vec<u32>,
    /// By rank.
    row_starts: Vec<usize>,
    /// The most arcs in a row.
    depth: usize,
}

impl EpsilonArcs {
    /// Gives the arcs back if they have a cycle.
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

    pub fn rank(&self, state: State) -> u32 {
        self.ranks[state.index()]
    }
}

impl Automaton {
    pub(crate) fn has_epsilon_arcs(&self) -> bool {
        !self.epsilon.arcs.is_empty()
    }

    /// No arc comes before one that leads to its source.
    pub(crate) fn epsilon_arcs(&self) -> &[EpsilonArc] {
        &self.epsilon.arcs
    }

    /// The most epsilon arcs in a row.
    pub(crate) fn epsilon_depth(&self) -> usize {
        self.epsilon.depth
    }

    /// The positions in `epsilon_arcs` of those that leave `state`.
    pub(crate) fn epsilon_row(&self, state: State) -> Range<usize> {
        let starts = &self.epsilon.row_starts;
        self.epsilon
            .ranks
            .get(state.index())
            .map_or(0..0, |&rank| starts[rank as usize]..starts[rank as usize + 1])
    }

    /// The same automaton with these epsilon arcs, which are known to have no cycle.
    pub(super) fn with_acyclic_epsilon(self, arcs: Vec<EpsilonArc>) -> Self {
        let epsilon = EpsilonArcs::new(self.states(), arcs).expect("the epsilon arcs have no cycle");
        Self { epsilon, ..self }
    }

    /// How many transitions there are without epsilon arcs, repeats included, and the arcs followed
    /// to find them. It stops counting at `limit`.
    pub(crate) fn size_without_epsilon(&self, limit: usize) -> (usize, usize) {
        let mut closure = Closure::default();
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

    /// An automaton with the same weights and no epsilon arcs.
    pub(crate) fn without_epsilon(&self) -> Result<Cow<'_, Self>, ModelError> {
        if !self.has_epsilon_arcs() {
            return Ok(Cow::Borrowed(self));
        }
        let (transitions, followed) = self.size_without_epsilon(limits::TRANSITIONS);
        let fits = transitions + followed <= limits::TRANSITIONS;
        let removed = fits.then(|| self.remove_epsilon(self.states(), LIMB_LIMIT)).flatten();
        removed.map(Cow::Owned).ok_or(ModelError::Entangled)
    }

    /// As `without_epsilon`, if that takes no time to speak of. Only the first `states` states are kept:
    /// nothing but epsilon arcs may lead to the others.
    pub(crate) fn cheaply_without_epsilon(&self, states: usize) -> Option<Self> {
        let is_small = self.transitions.len() + self.states() <= CHEAP_TRANSITIONS;
        let is_short = is_small && self.has_epsilon_arcs() && self.epsilon_depth().pow(2) <= CHEAP_LIMBS;
        is_short.then(|| self.remove_epsilon(states, CHEAP_LIMBS)).flatten()
    }

    fn remove_epsilon(&self, states: usize, limb_limit: usize) -> Option<Self> {
        let mut closure = Closure::default();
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
