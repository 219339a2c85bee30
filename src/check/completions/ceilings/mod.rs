//! For each state of a non-negative automaton, a ceiling on the weight of every word from there, whatever its length.
//!
//! The states are solved from the last to the first, so the cost does not grow with the length of the words. One step
//! back sums over the epsilon paths first, and then takes the best symbol. A short best-first search from a state then
//! lowers its ceiling by means of those behind it, which is the Russian doll search of Verfaillie, Lemaître and Schiex
//! (1996). This wins on lattices and profiles, where each word has very many paths.
//!
//! Every ceiling is true at every moment, in whatever order the states are taken: it starts at infinity.

mod prefix;
mod search;
mod step;

pub use search::CeilingCompletions;

use std::cmp::Reverse;

use crate::automaton::State;
use crate::budget::{Spend, Stop};
use crate::check::Effort;
use crate::eval::SparseModel;
use crate::number::Wide;
use crate::problem::{Aim, SeriesProblem};
use step::FirstSymbols;

/// The ceilings of the states of a problem's admitted series.
pub struct StateCeilings<'a> {
    model: &'a SparseModel,
    effort: &'a Effort,
    /// By state, a number that no word from there exceeds. It is `Wide::HIGHEST` until one is proved.
    ceilings: Vec<Wide>,
    /// By state, the same for each first symbol. It is kept up only for the states that an epsilon arc enters.
    first_symbols: Vec<FirstSymbols>,
    is_entered_by_epsilon: Vec<bool>,
}

impl<'a> StateCeilings<'a> {
    /// Returns whether the highest weight of a non-negative series is wanted.
    pub fn suits(problem: &SeriesProblem) -> bool {
        problem.objective.aim == Aim::Highest && problem.series().is_non_negative()
    }

    /// Starts with no state bounded. It returns `None` unless the problem suits, and the ceilings fit half of `memory`.
    pub fn new(problem: &'a SeriesProblem, effort: &'a Effort, memory: usize) -> Option<Self> {
        let model = Self::suits(problem).then(|| problem.admitted_series())?;
        let states = model.automaton.states();
        let mut is_entered_by_epsilon = vec![false; states];
        model
            .automaton
            .epsilon_arcs()
            .iter()
            .for_each(|arc| is_entered_by_epsilon[arc.target.index()] = true);
        let ceilings = Self {
            model,
            effort,
            ceilings: vec![Wide::HIGHEST; states],
            first_symbols: vec![FirstSymbols::all(Wide::HIGHEST); states],
            is_entered_by_epsilon,
        };
        (ceilings.bytes() <= memory / 2).then_some(ceilings)
    }

    /// Returns the most bytes that the ceilings hold.
    fn bytes(&self) -> usize {
        let entered = self.is_entered_by_epsilon.iter().filter(|is_entered| **is_entered).count();
        let listed = self.effort.listed_symbols.min(self.model.automaton.alphabet().len());
        self.ceilings.len() * (size_of::<Wide>() + FirstSymbols::bytes(0))
            + entered * FirstSymbols::bytes(listed)
    }

    /// Bounds some states by the ceilings of the others that their arcs lead to. The states should be a strongly
    /// connected component. It fails with `Stop::Unsuited` if their weights do not seem to fade; whenever it fails, the
    /// ceilings stay as they were.
    pub fn settle(&mut self, states: &[State], spend: Spend) -> Result<(), Stop> {
        let mut states = states.to_vec();
        states.sort_unstable_by_key(|state| Reverse(self.model.automaton.epsilon_rank(*state)));
        states.dedup();
        let reset = |state: &State| {
            let ceiling = std::mem::replace(&mut self.ceilings[state.index()], Wide::ZERO);
            (
                ceiling,
                std::mem::replace(&mut self.first_symbols[state.index()], FirstSymbols::all(Wide::ZERO)),
            )
        };
        let before: Vec<_> = states.iter().map(reset).collect();
        let outcome = self.raise_until_invariant(&states, spend);
        for (state, (ceiling, first_symbols)) in states.iter().zip(before) {
            if outcome.is_err() {
                (self.ceilings[state.index()], self.first_symbols[state.index()]) = (ceiling, first_symbols);
            }
            self.lower(*state, ceiling);
        }
        outcome
    }

    /// Raises the ceilings of `states` until a whole sweep finds each at least as high as one step back from the
    /// others. By induction on the length of a word, they are then true. Each state must come after those that its
    /// epsilon arcs lead to, so that the last sweep uses nothing from an earlier one.
    fn raise_until_invariant(&mut self, states: &[State], spend: Spend) -> Result<(), Stop> {
        let automaton = &*self.model.automaton;
        // A single state that no arc returns to does not depend on its own ceiling, so one step settles it.
        let is_acyclic =
            matches!(states, [state] if automaton.successors(*state).all(|(target, _)| target != *state));
        // Raising by a little more than is needed lets the sweeps end, and the margin grows so that they end soon.
        let mut margin = if is_acyclic { 0.0 } else { self.effort.first_ceiling_margin };
        for _ in 0..self.effort.most_ceiling_sweeps {
            let mut has_raised = false;
            for &state in states {
                let (first_symbols, work) = self.step_back(state);
                let needed = first_symbols.highest();
                if self.is_entered_by_epsilon[state.index()] {
                    self.first_symbols[state.index()] = first_symbols;
                }
                spend(work)?;
                if needed.is_unbounded() {
                    return Err(Stop::Unsuited);
                } else if needed > self.ceilings[state.index()] {
                    self.ceilings[state.index()] = needed.max(needed * (1.0 + margin));
                    has_raised = true;
                }
            }
            if is_acyclic || !has_raised {
                return Ok(());
            }
            margin *= self.effort.ceiling_margin_growth;
        }
        Err(Stop::Unsuited)
    }

    /// Takes another true ceiling for `state`, if it is lower.
    fn lower(&mut self, state: State, ceiling: Wide) {
        if ceiling < self.ceilings[state.index()] {
            self.ceilings[state.index()] = ceiling;
            self.first_symbols[state.index()].cut_to(ceiling);
        }
    }
}
