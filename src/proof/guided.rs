//! The techniques that search prefixes under a bound on their completions.

use super::bounds::{Completions, Dominance, LazyBound, SharedBound};
use super::state::{ProofState, Stop};
use super::technique::{Estimate, Technique};
use super::{beams, best_first};
use crate::problem::Problem;

const FIRST_CAP: usize = 8;
const FIRST_BEAM_WORK: u64 = 500_000;

#[derive(Clone, Copy, PartialEq)]
enum Strategy {
    BestFirst,
    Beam,
}

pub struct Guided<C> {
    bound: LazyBound<C>,
    strategy: Strategy,
}

impl<C> Guided<C> {
    pub fn best_first(bound: LazyBound<C>) -> Self {
        Self { bound, strategy: Strategy::BestFirst }
    }

    pub fn beam(bound: LazyBound<C>) -> Self {
        Self { bound, strategy: Strategy::Beam }
    }
}

/// Runs a beam with `work`. It is only worth anything whole, so it may overrun.
fn beam_within<C: Completions>(proof: &mut ProofState, completions: &C, work: u64) -> Result<(), Stop> {
    let allowance = proof.budget.allowance();
    proof.budget.set_allowance(u64::MAX);
    let outcome = beams::guided(proof, completions, work);
    proof.budget.set_allowance(allowance);
    outcome
}

impl<'a, C: SharedBound<'a>> Technique<'a> for Guided<C> {
    fn name(&self) -> &'static str {
        C::NAMES[self.strategy as usize]
    }

    fn proves(&self) -> bool {
        self.strategy == Strategy::BestFirst
    }

    fn estimate(&self, problem: &Problem) -> Option<Estimate> {
        C::estimate(problem)
    }

    fn attempt(&mut self, proof: &mut ProofState<'a>, round: u32) -> Result<(), Stop> {
        let completions = self.bound.get(proof)?;
        match self.strategy {
            Strategy::BestFirst => best_first::prove(proof, &*completions),
            Strategy::Beam => beam_within(
                proof,
                &*completions,
                (proof.budget.allowance() / 16).max(FIRST_BEAM_WORK << (2 * round)),
            ),
        }
    }
}

/// Best-first search under entrywise dominance, with a cap that grows from attempt to attempt.
pub struct DominanceSearch<'a> {
    dominance: Option<Dominance<'a>>,
    cap: usize,
}

impl Default for DominanceSearch<'_> {
    fn default() -> Self {
        Self { dominance: None, cap: FIRST_CAP }
    }
}

impl<'a> Technique<'a> for DominanceSearch<'a> {
    fn name(&self) -> &'static str {
        "dominance"
    }

    fn estimate(&self, problem: &Problem) -> Option<Estimate> {
        let estimate = Estimate::of(Dominance::new(problem)?.work(FIRST_CAP));
        // Levels are only worth anything whole, and the cap limits their work.
        Some(Estimate { allowance: 16 * estimate.allowance, ..estimate })
    }

    fn attempt(&mut self, proof: &mut ProofState<'a>, _: u32) -> Result<(), Stop> {
        self.dominance = self.dominance.take().or_else(|| Dominance::new(proof.problem));
        let dominance = self.dominance.as_mut().ok_or(Stop::Unsuited)?;
        proof.show("pruning dominated half-words", None);
        let allowance = proof.budget.allowance();
        if !dominance.covers(proof) {
            dominance.refine(self.cap, proof)?;
        }
        let searching = (allowance.saturating_sub(proof.budget.allowance())).max(FIRST_BEAM_WORK);
        if beam_within(proof, dominance, searching / 6) == Err(Stop::Halted) {
            return Err(Stop::Halted);
        }
        // Until the bound is exact, a tighter one helps more than a longer search.
        if !dominance.is_exact() && !proof.budget.is_unlimited() {
            proof.budget.set_allowance(searching / 3);
        }
        let outcome = best_first::prove(proof, dominance);
        if outcome.is_err() {
            self.cap = dominance.next_cap(self.cap);
        }
        // A search that outgrows the memory may fit under a tighter bound.
        outcome.map_err(|stop| {
            if stop == Stop::Unsuited && !dominance.is_exact() { Stop::OverAllowance } else { stop }
        })
    }
}
