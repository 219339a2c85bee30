//! Best-first search under the ceilings of the states, which are tightened from attempt to attempt.
//!
//! `check::completions::StateCeilings` explains the bound. This file chooses the order of the states, and the work that
//! each gets.

use super::technique::{Estimate, Technique};
use crate::automaton::Component;
use crate::budget::{Stop, UNLIMITED, cost};
use crate::check::completions::StateCeilings;
use crate::check::{ProofState, best_first};
use crate::problem::SeriesProblem;

/// The name that the result and `--verbose` show.
pub const NAME: &str = "state ceilings";
/// The sweeps over the arcs that the first ceilings of an automaton with cycles are expected to take.
const CYCLIC_SWEEPS: usize = 8;
/// Multiplies the cost where the lengths rule out the heaviest path, since the ceilings ignore them.
const BINDING_LENGTHS_COST_FACTOR: f64 = 64.0;
/// The share of an attempt's allowance that goes into the searches from each state.
const TIGHTENING_SHARE: f64 = 0.6;
/// The most work of the search from one state, which cannot be interrupted and holds about a byte for each unit.
const MOST_STATE_WORK: usize = 20_000_000;

/// The ceilings of one problem, as far as they have been worked out.
#[derive(Default)]
pub struct CeilingSearch<'a> {
    ceilings: Option<StateCeilings<'a>>,
    components: Vec<Component>,
    /// The number of leading components that have ceilings.
    settled: usize,
    /// The latest round that the ceilings have been prepared for.
    round: u32,
}

impl<'a> CeilingSearch<'a> {
    /// Gives every state a ceiling. In each later `round`, it lowers each by a search from that state, and leaves part
    /// of the allowance for what follows.
    pub fn prepare(
        &mut self,
        problem: &'a SeriesProblem,
        round: u32,
        proof: &mut ProofState,
    ) -> Result<&StateCeilings<'a>, Stop> {
        if self.ceilings.is_none() {
            self.ceilings =
                Some(StateCeilings::new(problem, proof.effort, proof.budget.memory).ok_or(Stop::Unsuited)?);
            self.components = problem.admitted_series().automaton.components();
        }
        let ceilings = self.ceilings.as_mut().ok_or(Stop::Unsuited)?;
        proof.show("bounding the states", None);
        let is_new_round = std::mem::replace(&mut self.round, round) < round;
        if self.settled < self.components.len() {
            for component in &self.components[self.settled..] {
                ceilings.settle(&component.states, &mut |work| proof.spend(work))?;
                self.settled += 1;
            }
        } else if is_new_round {
            let allowance = proof.budget.allowance();
            let tightening = (allowance as f64 * TIGHTENING_SHARE) as u64;
            // Every state gets at least one step, and a pass that is cut off does not reach the initial states.
            proof.budget.set_allowance(UNLIMITED);
            tighten(ceilings, &self.components, tightening as usize, proof)?;
            proof.budget.set_allowance(allowance - tightening);
        }
        Ok(ceilings)
    }
}

/// Settles each component again, and searches from each of its states with an even share of the `work` that is left.
fn tighten(
    ceilings: &mut StateCeilings,
    components: &[Component],
    mut work: usize,
    proof: &ProofState,
) -> Result<(), Stop> {
    let mut states_left: usize = components.iter().map(|component| component.states.len()).sum();
    for component in components {
        let spent_before = proof.budget.spent();
        ceilings.settle(&component.states, &mut |work| proof.spend(work))?;
        let allowance = (work / states_left).min(MOST_STATE_WORK).min(proof.budget.memory / 4);
        component.states.iter().try_for_each(|&state| proof.spend(ceilings.search_from(state, allowance)))?;
        work = work.saturating_sub((proof.budget.spent() - spent_before) as usize);
        states_left -= component.states.len();
    }
    Ok(())
}

impl<'a> Technique<ProofState<'a>> for CeilingSearch<'a> {
    fn name(&self) -> &'static str {
        NAME
    }

    fn estimate(&self, problem: &SeriesProblem) -> Option<Estimate> {
        let (series, paths) = (problem.series(), problem.path_lengths()?);
        let heaviest = StateCeilings::suits(problem).then(|| problem.pushed().heaviest_length()).flatten()?;
        let terms = series.transitions().len()
            + series.epsilon_arcs().len() * series.alphabet().len().min(super::EFFORT.listed_symbols);
        let sweep = cost::ceilings::STATE * series.states() + cost::ceilings::SORTED_TERM * terms;
        let work = sweep * problem.language.width() * if paths.longest.is_some() { 1 } else { CYCLIC_SWEEPS };
        let do_lengths_bind = heaviest > problem.lengths.max || heaviest + 1 < problem.lengths.min;
        Some(Estimate::of(work as u64).with_cost_factor(if do_lengths_bind {
            BINDING_LENGTHS_COST_FACTOR
        } else {
            1.0
        }))
    }

    fn attempt(&mut self, proof: &mut ProofState<'a>, round: u32) -> Result<(), Stop> {
        let completions =
            self.prepare(proof.problem, round, proof)?.completions(proof.problem, proof.pruning_threshold());
        best_first::prove(proof, &completions)
    }
}
