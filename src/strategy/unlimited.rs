//! Words of any length. The question is undecidable, so techniques that each settle some automata are tried in
//! rotation, with growing allowances.
//!
//! Either the weights fade, so that a bound covers all lengths or long words do not matter; or a pump shows that there
//! is no best word; or the words have only finitely many vectors; or else the finite proofs go on to ever greater
//! lengths.

use super::ceilings::{self, CeilingSearch};
use super::cheap::CheapMethods;
use super::exact::may_reduce;
use super::finite::may_hide_ties;
use super::meet::EnclosureCache;
use super::pump::{Growing, PumpSearch, add_pump};
use super::ranges::RangeProver;
use super::technique::{Estimate, Technique, Techniques};
use crate::budget::{Retry, Stop, UNLIMITED, in_turn, retry_with_growing_allowances};
use crate::check::completions::{AnyLength, OpenPolytope, StateCeilings};
use crate::check::{Claim, ProofState, Tail, best_first, enumeration};
use crate::limits;
use crate::problem::{Lengths, SeriesProblem};

/// The first allowances of the techniques are small multiples of this.
const FIRST_WORK: u64 = 10_000_000;
/// On a large automaton, the ceilings of the states run this many rounds ahead of the other techniques, which would
/// mostly work them out again for each finite length.
const CEILINGS_LEAD: f64 = 2.5;
/// The allowance of the finite proof that puts ties in order.
const TIE_WORK: u64 = 100_000_000;
/// After each finite proof, its best word is searched for a pump with one part in this many of that proof's allowance.
const PUMP_DIVISOR: u64 = 5;
/// In the first round, the finite proofs go up to this many times the length that they start with. Each further round
/// doubles that.
const FIRST_LENGTH_FACTOR: usize = 4;

/// What the techniques share.
struct UnlimitedProof<'p, 'a> {
    prover: &'p mut RangeProver<'a>,
    /// The problem for all lengths up to the limit, for the techniques that take all words at once.
    whole: &'p SeriesProblem,
    pumps: PumpSearch<'p>,
    /// The lengths of the next finite proof.
    lengths: Lengths,
    /// The work that the present attempt may do.
    allowance: u64,
    /// Whether a technique has succeeded, or has gone as far as any could.
    is_done: bool,
}

/// Tries the techniques until one succeeds or the budget is spent. The result is in the prover's claim.
pub fn prove(prover: &mut RangeProver) -> Result<(), Stop> {
    let problem = prover.problem;
    let effort = prover.settings.effort;
    if !prover.settings.is_exhaustive {
        prover
            .work_on(problem, |proof| CheapMethods::new(proof).open(proof))
            .or_else(|_| prover.check_budget())?;
    }
    prover.settings.has_opened = true;
    let whole = problem.with_lengths(Lengths { max: limits::LENGTH, ..problem.lengths });
    let mut proof = UnlimitedProof {
        is_done: prover.claim().is_reached(),
        prover,
        whole: &whole,
        pumps: PumpSearch::new(problem, effort),
        lengths: problem.first_proved_lengths(),
        allowance: 0,
    };
    let techniques: Techniques<UnlimitedProof> = vec![
        Box::new(UnderCeilings::default()),
        Box::new(Fading(Tail::new(problem, effort, super::euclidean::complement))),
        Box::new(GrowingCycles),
        Box::new(UnderPolytope(None)),
        Box::new(FinitelyManyVectors),
        Box::new(LongerProofs),
    ];
    let mut jobs: Vec<_> = techniques
        .into_iter()
        .filter_map(|technique| {
            technique.estimate(&whole).map(|first| Retry::new(technique, first.allowance))
        })
        .collect();
    retry_with_growing_allowances(
        &mut proof,
        &mut jobs,
        |proof| proof.is_done,
        |proof, retry| {
            let has_lead = retry.job.name() == ceilings::NAME && !problem.is_small();
            in_turn(proof, retry) - if has_lead { CEILINGS_LEAD } else { 0.0 }
        },
        |proof, retry| {
            proof.allowance = retry.allowance;
            let outcome = retry.job.attempt(proof, retry.round);
            proof.is_done = outcome.is_ok() || proof.prover.claim().is_reached();
            proof.prover.check_budget()?;
            if proof.is_done { Ok(()) } else { outcome }
        },
    )
}

/// Runs best-first search over all lengths, first for the best word alone and then for all ranks.
fn search_all_lengths(proof: &mut ProofState, completions: &impl AnyLength) -> Result<(), Stop> {
    let top = proof.ranks;
    for ranks in [1, top] {
        proof.ranks = ranks;
        proof.take_hints()?;
        best_first::prove_any_length(proof, completions)?;
    }
    if proof.is_answered() { Ok(()) } else { Err(Stop::Unsuited) }
}

impl UnlimitedProof<'_, '_> {
    /// Runs a finite proof for the present lengths.
    fn prove_lengths(&mut self, allowance: u64) -> Result<Claim, Stop> {
        self.prover.prove(
            &self.prover.problem.with_lengths(self.lengths),
            allowance,
            &EnclosureCache::default(),
        )
    }

    /// Where words may tie with the last row, runs a short finite proof, which lists the first of them. Those are no
    /// longer than that row.
    fn order_ties(&mut self) -> Result<(), Stop> {
        let (problem, claim) = (self.prover.problem, self.prover.claim());
        let longest = claim.ranking().last().map(|last| last.word.len());
        if let Some(max) = longest.filter(|_| problem.goal.is_none() && may_hide_ties(claim)) {
            self.prover.prove(
                &problem.with_lengths(Lengths { max, ..problem.lengths }),
                TIE_WORK,
                &EnclosureCache::default(),
            )?;
        }
        Ok(())
    }
}

/// Bounds the words from each state of a non-negative automaton, and searches under those ceilings.
#[derive(Default)]
struct UnderCeilings<'p>(CeilingSearch<'p>);

impl<'p> Technique<UnlimitedProof<'p, '_>> for UnderCeilings<'p> {
    fn name(&self) -> &'static str {
        ceilings::NAME
    }

    fn estimate(&self, whole: &SeriesProblem) -> Option<Estimate> {
        StateCeilings::suits(whole).then_some(Estimate::allowing(2 * FIRST_WORK))
    }

    fn attempt(&mut self, unlimited: &mut UnlimitedProof<'p, '_>, round: u32) -> Result<(), Stop> {
        let whole = unlimited.whole;
        unlimited.prover.attempt(whole, self.name(), unlimited.allowance, |proof| {
            proof.take_hints()?;
            let completions =
                self.0.prepare(whole, round, proof)?.completions(whole, proof.pruning_threshold());
            search_all_lengths(proof, &completions)
        })?;
        unlimited.order_ties()
    }
}

/// If the weights fade, proves the words up to a length, and shows that all longer ones fall short.
struct Fading<'p>(Tail<'p>);

impl Technique<UnlimitedProof<'_, '_>> for Fading<'_> {
    fn name(&self) -> &'static str {
        "fading"
    }

    fn estimate(&self, _: &SeriesProblem) -> Option<Estimate> {
        Some(Estimate::allowing(2 * FIRST_WORK))
    }

    fn attempt(&mut self, proof: &mut UnlimitedProof, _: u32) -> Result<(), Stop> {
        let Self(tail) = self;
        if !tail.certify(proof.allowance, proof.prover.budget) {
            return Err(Stop::OverAllowance);
        }
        loop {
            proof.lengths.max = proof.lengths.max.max(tail.least_length()).min(limits::LENGTH);
            let short = proof.prove_lengths(UNLIMITED)?;
            let UnlimitedProof { prover, lengths, .. } = proof;
            if short.bound().is_none() || prover.claim().is_reached() {
                return Ok(());
            }
            let long = tail.beyond(lengths.max, prover.claim(), prover.budget);
            prover.findings.claim.absorb_parts(&[&short, &long.claim]);
            prover.publish();
            if long.is_settled || lengths.max == limits::LENGTH {
                return Ok(());
            }
            prover.check_budget()?;
            lengths.max += lengths.max / 2;
        }
    }
}

/// Looks for a cycle along which the score grows.
struct GrowingCycles;

impl Technique<UnlimitedProof<'_, '_>> for GrowingCycles {
    fn name(&self) -> &'static str {
        "pump"
    }

    fn estimate(&self, _: &SeriesProblem) -> Option<Estimate> {
        Some(Estimate::allowing(4 * FIRST_WORK))
    }

    fn attempt(&mut self, proof: &mut UnlimitedProof, _: u32) -> Result<(), Stop> {
        match proof.pumps.among_cycles(&proof.prover.budget.with_allowance(proof.allowance)) {
            Some(Growing::Pump(pump)) => return add_pump(proof.prover, pump),
            Some(Growing::Witness(word)) => proof.prover.weigh(word)?,
            None => {}
        }
        Err(Stop::OverAllowance)
    }
}

/// Builds a polytope that holds the vectors of all suffixes, and searches under it.
struct UnderPolytope(Option<OpenPolytope>);

impl Technique<UnlimitedProof<'_, '_>> for UnderPolytope {
    fn name(&self) -> &'static str {
        "polytope"
    }

    fn estimate(&self, _: &SeriesProblem) -> Option<Estimate> {
        Some(Estimate::allowing(4 * FIRST_WORK))
    }

    fn attempt(&mut self, unlimited: &mut UnlimitedProof, _: u32) -> Result<(), Stop> {
        let (whole, name) = (unlimited.whole, self.name());
        self.0 = self.0.take().or_else(|| super::polytope::start(whole));
        let polytope = self.0.as_mut().ok_or(Stop::Unsuited)?;
        unlimited.prover.attempt(whole, name, unlimited.allowance, |proof| {
            super::polytope::close(polytope, proof)?;
            search_all_lengths(proof, &polytope.closed(&whole.language).ok_or(Stop::Unsuited)?)
        })?;
        unlimited.order_ties()
    }
}

/// Enumerates the vectors of all words, which ends if there are finitely many.
struct FinitelyManyVectors;

impl Technique<UnlimitedProof<'_, '_>> for FinitelyManyVectors {
    fn name(&self) -> &'static str {
        "exact enumeration"
    }

    fn estimate(&self, _: &SeriesProblem) -> Option<Estimate> {
        Some(Estimate::allowing(FIRST_WORK))
    }

    fn attempt(&mut self, unlimited: &mut UnlimitedProof, round: u32) -> Result<(), Stop> {
        let enumerate =
            |proof: &mut ProofState| enumeration::prove_any_length(proof, may_reduce(proof, round));
        unlimited.prover.attempt(unlimited.whole, self.name(), unlimited.allowance, enumerate)
    }
}

/// Doubles the length for as long as each proof succeeds, and looks for a pump in each best word.
struct LongerProofs;

impl Technique<UnlimitedProof<'_, '_>> for LongerProofs {
    fn name(&self) -> &'static str {
        "longer proofs"
    }

    fn estimate(&self, _: &SeriesProblem) -> Option<Estimate> {
        Some(Estimate::allowing(20 * FIRST_WORK))
    }

    fn attempt(&mut self, proof: &mut UnlimitedProof, round: u32) -> Result<(), Stop> {
        loop {
            proof.prove_lengths(proof.allowance)?;
            let UnlimitedProof { prover, pumps, lengths, allowance, .. } = proof;
            let best = prover.claim().ranking().best().map(|best| best.word.clone()).unwrap_or_default();
            if let Some(pump) =
                pumps.within_word(&best, &prover.budget.with_allowance(*allowance / PUMP_DIVISOR))
            {
                return add_pump(prover, pump);
            } else if prover.claim().is_reached() || prover.claim().settled_length() == Some(limits::LENGTH) {
                return Ok(());
            } else if prover.claim().settled_length() < Some(lengths.max) {
                return Err(Stop::OverAllowance);
            }
            lengths.max = (2 * lengths.max).min(limits::LENGTH);
            if lengths.max >> round > FIRST_LENGTH_FACTOR * prover.problem.first_proved_lengths().max {
                return Err(Stop::OverAllowance);
            }
        }
    }
}
