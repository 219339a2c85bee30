//! Best-first search under entrywise dominance, with a cap on the vectors of a level that grows from attempt to
//! attempt.
//!
//! It applies to non-negative automata, and wins on probabilistic models, where most vectors are dominated. This file
//! only proposes which candidates share a group: those that a kept one dominates, and beyond the cap those that are
//! nearest. `check::completions::Dominance` explains the method, and makes a true bound of any proposal.

mod frontier;

use rayon::prelude::*;

use super::beams::{self, FIRST_BEAM_WORK};
use super::technique::{Estimate, Technique};
use crate::budget::Stop;
use crate::budget::cost::dominance as cost;
use crate::check::completions::{Assignment, Candidates, Completions, Dominance};
use crate::check::{ProofState, best_first};
use crate::eval::{Direction, dot};
use crate::number::Packed;
use crate::problem::SeriesProblem;
use frontier::Frontier;

/// The vectors that a level may keep in the first attempt.
const FIRST_CAP: usize = 8;
/// Multiplies the cap after an attempt in which most candidates were dominated. Work then grows more slowly than the
/// cap, and exact levels are in reach.
const FAST_GROWTH: usize = 8;
/// Multiplies the cap after any other attempt.
const SLOW_GROWTH: usize = 3;
/// A floor has risen far if the rise is this many times the smaller of its two sizes.
const FAR_RISE: f64 = 1000.0;
/// The cap on prefixes. They are seldom dominated, and only serve to rank and to rule out suffixes.
const PREFIX_CAP: usize = 32;
/// How much better than a kept vector, relatively, the candidates that count as dominated may be over a whole word.
const TOTAL_TOLERANCE: f64 = 7e-11;
/// The most of `TOTAL_TOLERANCE` that one level gets.
const LEVEL_TOLERANCE: f64 = 1e-12;
/// The most vectors of a level that others are merged into. The best eighth never are.
const MERGE_TARGETS: usize = 256;
/// The candidates are taken in batches of this many, each first compared in parallel with what was kept before it.
const BATCH: usize = 2048;

/// What became of the candidates of a pass.
#[derive(Clone, Copy, Default)]
struct PassCounts {
    candidates: usize,
    kept: usize,
    /// The candidates that were not dominated, and found no room under the cap.
    merged: usize,
}

/// The technique of best-first search under dominance. It keeps its levels from one attempt to the next, where they
/// rule out candidates.
pub struct DominanceSearch<'a> {
    dominance: Option<Dominance<'a>>,
    /// The most vectors that a level of suffixes may keep in the next pass.
    cap: usize,
    /// The counts of the last whole pass over the suffixes.
    counts: PassCounts,
}

impl Default for DominanceSearch<'_> {
    fn default() -> Self {
        Self { dominance: None, cap: FIRST_CAP, counts: PassCounts::default() }
    }
}

impl PassCounts {
    /// Returns whether a pass was made and merged nothing, so that a larger cap would change nothing.
    fn is_exact(self) -> bool {
        self.candidates > 0 && self.merged == 0
    }

    /// Returns whether a pass merged so few candidates that a somewhat larger cap will probably merge none.
    fn is_nearly_exact(self) -> bool {
        (1..self.kept).contains(&self.merged)
    }

    /// Proposes at most `cap` groups, and counts the outcome. The candidates are taken in descending order of their
    /// sums, weighted by importance.
    fn group(
        &mut self,
        candidates: &Candidates,
        cap: usize,
        proof: &ProofState,
    ) -> Result<Vec<Assignment>, Stop> {
        let (states, even) = (candidates.states(), vec![1.0; candidates.states()]);
        let weights = candidates.importance().unwrap_or(&even);
        let mut order: Vec<_> = candidates.entries().chunks_exact(states).enumerate().collect();
        order.sort_by_cached_key(|(_, candidate)| !Packed(dot(candidate, weights)).key());
        proof.spend(cost::LEVEL + order.len() * (cost::CANDIDATE + states * states / cost::SPEED))?;

        let tolerance = LEVEL_TOLERANCE.min(TOTAL_TOLERANCE / proof.problem.lengths.max as f64);
        let mut frontier = Frontier::new(candidates.entries(), states, tolerance);
        let mut assignments = vec![Assignment::Dropped; order.len()];
        let first_target = cap - (cap - cap / 8).min(MERGE_TARGETS);
        for batch in order.chunks(BATCH) {
            let known = frontier.len();
            let look = |(_, candidate): &(usize, &[f64])| frontier.dominator(candidate, 0);
            let looks: Vec<_> = match known {
                0 => vec![(None, 0); batch.len()],
                _ => batch.par_iter().with_min_len(BATCH / 8).map(look).collect(),
            };
            let mut work = looks.iter().map(|(_, work)| work).sum::<usize>() / 2;
            for (&(index, candidate), (earlier, _)) in batch.iter().zip(looks) {
                let (dominator, comparing) =
                    if earlier.is_some() { (earlier, 0) } else { frontier.dominator(candidate, known) };
                work += comparing + if dominator.is_none() { candidates.work_of_test() } else { 0 };
                assignments[index] = match dominator {
                    Some(position) => Assignment::Group(position),
                    None if !candidates.may_matter(candidate) => Assignment::Dropped,
                    None if frontier.len() < cap => {
                        frontier.keep(candidate);
                        Assignment::Group(frontier.len() - 1)
                    }
                    None => {
                        let (position, merging) = frontier.merge(candidate, weights, first_target);
                        (work, self.merged) = (work + merging, self.merged + 1);
                        Assignment::Group(position)
                    }
                };
            }
            proof.spend(work)?;
        }
        self.candidates += 1 + order.len();
        self.kept += frontier.len();
        Ok(assignments)
    }
}

impl<'a> Technique<ProofState<'a>> for DominanceSearch<'a> {
    fn name(&self) -> &'static str {
        "dominance"
    }

    fn estimate(&self, problem: &SeriesProblem) -> Option<Estimate> {
        let (_, model) = Dominance::suited(problem)?;
        let per_candidate =
            cost::CANDIDATE + model.mean_states * (model.mean_states + 2 * FIRST_CAP) / cost::SPEED;
        let per_position =
            (cost::LEVEL + FIRST_CAP * model.symbols * per_candidate) * problem.language.width();
        let estimate = Estimate::of(2 * (problem.lengths.max as u64 + 1) * per_position as u64);
        // A pass that is cut off leaves nothing, and the cap limits its work, so the allowance is generous.
        Some(Estimate { allowance: 16 * estimate.allowance, ..estimate })
    }

    fn attempt(&mut self, proof: &mut ProofState<'a>, _: u32) -> Result<(), Stop> {
        self.dominance = self.dominance.take().or_else(|| Dominance::new(proof.problem));
        let dominance = self.dominance.as_mut().ok_or(Stop::Unsuited)?;
        proof.show("pruning dominated half-words", None);
        let allowance = proof.budget.allowance();
        let searching = loop {
            if !self.counts.is_exact() || dominance.floor() > proof.pruning_threshold() {
                self.counts = PassCounts::default();
                let (mut prefixes, mut suffixes) = (PassCounts::default(), PassCounts::default());
                dominance.pass(Direction::Forward, proof, &mut |all, proof| {
                    prefixes.group(all, self.cap.min(PREFIX_CAP), proof)
                })?;
                dominance.pass(Direction::Backward, proof, &mut |all, proof| {
                    suffixes.group(all, self.cap, proof)
                })?;
                self.counts = suffixes;
            }
            let searching = allowance.saturating_sub(proof.budget.allowance()).max(FIRST_BEAM_WORK);
            if beams::guided(proof, dominance, searching / 6) == Err(Stop::Halted) {
                return Err(Stop::Halted);
            }
            // On long words even a little merging leaves the bound far off, so an exact pass that is in reach is made
            // at once. A floor that has risen far rules out most of what had to be merged.
            let (floor, threshold) = (dominance.floor(), proof.pruning_threshold());
            let has_risen_far = threshold - floor > floor.abs().min(threshold.abs()) * FAR_RISE;
            let is_in_reach = self.counts.is_nearly_exact() || (has_risen_far && !self.counts.is_exact());
            if !is_in_reach || proof.budget.allowance() < allowance / 2 {
                break searching;
            }
            self.cap *= if has_risen_far { 1 } else { SLOW_GROWTH };
        };
        // Until the bound is exact, a tighter one helps more than a longer search.
        let is_exact = self.counts.is_exact();
        if !is_exact && !proof.budget.is_unlimited() {
            proof.budget.set_allowance(searching / 3);
        }
        best_first::prove(proof, dominance).map_err(|stop| {
            let PassCounts { candidates, kept, merged } = self.counts;
            self.cap *= if SLOW_GROWTH * (kept + merged) < candidates { FAST_GROWTH } else { SLOW_GROWTH };
            // A search that outgrows the memory may fit under a tighter bound.
            if stop == Stop::Unsuited && !is_exact { Stop::OverAllowance } else { stop }
        })
    }
}
