//! Words of any length. The question is undecidable, so four approaches that each settle some automata are tried in
//! rotation, with growing allowances.
//!
//! Either the weights fade, and long words do not matter; or a pump shows that there is no best word; or the words have
//! only finitely many vectors; or else the finite proofs go on to ever greater lengths.

use std::sync::Arc;

use super::exact::may_reduce;
use super::meet::EnclosureCache;
use super::pump::PumpSearch;
use super::ranges::RangeProver;
use crate::budget::{Retry, Stop, UNLIMITED, in_turn, retry_with_growing_allowances};
use crate::check::{ProofState, Pump, Tail, enumeration};
use crate::eval::{SparseScratch, Wide};
use crate::limits;
use crate::problem::Lengths;

/// A way to settle the question.
#[derive(Clone, Copy)]
enum Approach {
    Fading,
    Pump,
    FinitelyManyVectors,
    LongerProofs,
}

/// The approaches in the order in which they are tried, each with its first allowance.
const APPROACHES: [(Approach, u64); 4] = [
    (Approach::Fading, 20_000_000),
    (Approach::Pump, 40_000_000),
    (Approach::FinitelyManyVectors, 10_000_000),
    (Approach::LongerProofs, 200_000_000),
];
/// After each finite proof, its best word is searched for a pump with one part in this many of that proof's allowance.
const PUMP_SHARE: u64 = 5;
/// In the first round, the finite proofs go up to this many times the lengths that the GA searches. Each further round
/// doubles that.
const FIRST_LENGTH_FACTOR: usize = 4;

/// What the approaches keep from one attempt to the next.
struct UnlimitedProof<'p, 'a> {
    prover: &'p mut RangeProver<'a>,
    tail: Tail<'p>,
    pumps: PumpSearch<'p>,
    /// The lengths of the next finite proof.
    lengths: Lengths,
    /// Whether an approach has succeeded, or has gone as far as any could.
    is_done: bool,
}

/// Tries the approaches until one succeeds or the budget is spent. The result is in the prover's claim.
pub fn prove(prover: &mut RangeProver) -> Result<(), Stop> {
    let problem = prover.problem;
    let effort = prover.settings.effort;
    let (tail, pumps) = (Tail::new(problem, effort), PumpSearch::new(problem, effort));
    let mut proof = UnlimitedProof { prover, tail, pumps, lengths: problem.lengths, is_done: false };
    let mut jobs = APPROACHES.map(|(approach, allowance)| Retry::new(approach, allowance));
    retry_with_growing_allowances(
        &mut proof,
        &mut jobs,
        |proof| proof.is_done,
        in_turn,
        |proof, retry| {
            let outcome = match retry.job {
                Approach::Fading => proof.try_fading(retry.allowance),
                Approach::Pump => proof.try_short_cycles(retry.allowance),
                Approach::FinitelyManyVectors => proof.try_enumeration(retry.allowance, retry.round),
                Approach::LongerProofs => proof.try_longer_proofs(retry.allowance, retry.round),
            };
            proof.is_done = outcome.is_ok() || proof.prover.claim().is_reached();
            proof
                .prover
                .check_budget()
                .and(outcome.or_else(|stop| if proof.is_done { Ok(()) } else { Err(stop) }))
        },
    )
}

impl UnlimitedProof<'_, '_> {
    /// If the weights fade, proves the words up to a length, and shows that all longer ones fall short.
    fn try_fading(&mut self, allowance: u64) -> Result<(), Stop> {
        let Self { prover, tail, lengths, .. } = self;
        if !tail.certify(allowance, prover.budget) {
            return Err(Stop::OverAllowance);
        }
        loop {
            lengths.max = lengths.max.max(tail.least_length()).min(limits::LENGTH);
            let short = prover.prove(
                &prover.problem.with_lengths(*lengths),
                UNLIMITED,
                &EnclosureCache::default(),
            )?;
            let claim = prover.claim();
            if short.bound().is_none() || claim.is_reached() {
                return Ok(());
            }
            let last_score = prover.problem.goal.as_ref().or(claim.ranking().last().map(|last| &last.score));
            let threshold = last_score.map_or(Wide::LOWEST, |score| score.lower());
            let on_longer = tail.beyond(lengths.max, threshold, prover.budget);
            // Longer words may approach a supremum that none attains. A bound on them that is above the best word, but
            // within the tolerance, would let that word pass for a maximum, so such a bound is not used.
            let is_misleading = claim.ranking().best().is_some_and(|best| {
                on_longer.score() > best.score.lower().max(threshold)
                    && on_longer.score() <= best.score.near + best.score.near.abs() * claim.tolerance()
            });
            if !is_misleading {
                let mut long = claim.blank_for(on_longer.words());
                long.add_bound(on_longer);
                prover.findings.claim.absorb_parts(&[&short, &long]);
                prover.publish();
            }
            let is_settled = on_longer.score() < threshold
                || (on_longer.score() == threshold && prover.problem.goal.is_none());
            if is_settled || lengths.max == limits::LENGTH {
                return Ok(());
            }
            prover.check_budget()?;
            lengths.max += lengths.max / 2;
        }
    }

    fn try_short_cycles(&mut self, allowance: u64) -> Result<(), Stop> {
        let pump = self.pumps.among_short_cycles(&self.prover.budget.with_allowance(allowance));
        add_pump(self.prover, pump.ok_or(Stop::OverAllowance)?)
    }

    /// Enumerates the vectors of all words, which ends if there are finitely many.
    fn try_enumeration(&mut self, allowance: u64, round: u32) -> Result<(), Stop> {
        let prover = &mut *self.prover;
        let whole = prover.problem.with_lengths(Lengths { max: limits::LENGTH, ..prover.problem.lengths });
        let (claim, budget) = (prover.claim().blank_for(prover.claim().words()), prover.budget);
        let mut proof = ProofState::new(&whole, claim, prover.settings.effort, budget, prover);
        let outcome = proof
            .attempt("exact enumeration", allowance, |proof| {
                enumeration::prove_any_length(proof, may_reduce(proof, round))
            })
            .outcome;
        let findings = proof.into_findings();
        prover.finish_part(&findings).and(outcome)
    }

    /// Doubles the length for as long as each proof succeeds, and looks for a pump in each best word.
    fn try_longer_proofs(&mut self, allowance: u64, round: u32) -> Result<(), Stop> {
        let Self { prover, pumps, lengths, .. } = self;
        loop {
            prover.prove(&prover.problem.with_lengths(*lengths), allowance, &EnclosureCache::default())?;
            let best = prover.claim().ranking().best().map(|best| best.word.clone()).unwrap_or_default();
            if let Some(pump) =
                pumps.within_word(&best, &prover.budget.with_allowance(allowance / PUMP_SHARE))
            {
                return add_pump(prover, pump);
            } else if prover.claim().is_reached() || prover.claim().settled_length() == Some(limits::LENGTH) {
                return Ok(());
            } else if prover.claim().settled_length() < Some(lengths.max) {
                return Err(Stop::OverAllowance);
            }
            lengths.max = (2 * lengths.max).min(limits::LENGTH);
            if lengths.max >> round > FIRST_LENGTH_FACTOR * prover.problem.lengths.max {
                return Err(Stop::OverAllowance);
            }
        }
    }
}

/// Records the pump with some of its words, and with one that reaches the goal if there is a goal.
fn add_pump(prover: &mut RangeProver, pump: Pump) -> Result<(), Stop> {
    prover.findings.claim.add_pump(Arc::new(pump.clone()));
    let problem = prover.problem;
    let ends = pump.words().prefix.len() + pump.words().suffix.len();
    let turns_within = |length: usize| length.saturating_sub(ends) / pump.words().cycle.len();
    let least = problem.lengths.min.saturating_sub(ends).div_ceil(pump.words().cycle.len());
    let first = turns_within(problem.lengths.max).max(least);
    (least..=first)
        .rev()
        .take(prover.settings.top)
        .try_for_each(|turns| prover.weigh(pump.words().word(turns)))?;
    if let Some(goal) = &problem.goal {
        let mut scratch = SparseScratch::default();
        let mut falls_short = |turns: usize| {
            let weight = problem.sparse().weigh(&pump.words().word(turns), &mut scratch);
            problem.objective.fitness(weight.into()).unpack() < goal.near
        };
        let (mut low, most) = (first, turns_within(limits::LENGTH));
        let mut high = std::iter::successors(Some(low + 1), |turns| Some(2 * turns))
            .find(|&turns| turns >= most || !falls_short(turns))
            .unwrap_or(most)
            .min(most);
        while low + 1 < high {
            let middle = low.midpoint(high);
            if falls_short(middle) { low = middle } else { high = middle }
        }
        // Rounding may have misjudged the last turn.
        for turns in [high, high + 1, 2 * high].into_iter().filter(|turns| *turns <= most) {
            if !prover.claim().is_reached() && !falls_short((2 * turns).min(most)) {
                prover.weigh(pump.words().word(turns))?;
            }
        }
    }
    Ok(())
}
