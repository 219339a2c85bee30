//! Words of any length. The question is undecidable, so approaches that each settle some automata are tried in
//! rotation, with growing allowances.
//!
//! Either the weights fade, so that a bound covers all lengths or long words do not matter; or a pump shows that there
//! is no best word; or the words have only finitely many vectors; or else the finite proofs go on to ever greater
//! lengths.

use super::ceilings::CeilingSearch;
use super::cheap::CheapMethods;
use super::exact::may_reduce;
use super::finite::may_hide_ties;
use super::meet::EnclosureCache;
use super::pump::{Growing, PumpSearch, add_pump};
use super::ranges::RangeProver;
use crate::budget::{Retry, Stop, UNLIMITED, in_turn, retry_with_growing_allowances};
use crate::check::completions::{AnyLength, OpenPolytope, StateCeilings};
use crate::check::{ProofState, Tail, best_first, enumeration};
use crate::limits;
use crate::problem::{Lengths, SeriesProblem};

/// A way to settle the question.
#[derive(Clone, Copy)]
enum Approach {
    StateCeilings,
    Fading,
    Pump,
    Polytope,
    FinitelyManyVectors,
    LongerProofs,
}

/// The approaches in the order in which they are tried, each with its first allowance.
const APPROACHES: [(Approach, u64); 6] = [
    (Approach::StateCeilings, 20_000_000),
    (Approach::Fading, 20_000_000),
    (Approach::Pump, 40_000_000),
    (Approach::Polytope, 40_000_000),
    (Approach::FinitelyManyVectors, 10_000_000),
    (Approach::LongerProofs, 200_000_000),
];
/// On a large automaton, the ceilings of the states run this many rounds ahead of the other approaches, which would
/// mostly work them out again for each finite length.
const CEILINGS_LEAD: f64 = 2.5;
/// The allowance of the finite proof that puts ties in order.
const TIE_WORK: u64 = 100_000_000;
/// After each finite proof, its best word is searched for a pump with one part in this many of that proof's allowance.
const PUMP_DIVISOR: u64 = 5;
/// In the first round, the finite proofs go up to this many times the length that they start with. Each further round
/// doubles that.
const FIRST_LENGTH_FACTOR: usize = 4;

/// What the approaches keep from one attempt to the next.
struct UnlimitedProof<'p, 'a> {
    prover: &'p mut RangeProver<'a>,
    /// The problem for all lengths up to the limit, for the approaches that take all words at once.
    whole: &'p SeriesProblem,
    ceilings: CeilingSearch<'p>,
    polytope: Option<OpenPolytope>,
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
        ceilings: CeilingSearch::default(),
        polytope: None,
        tail: Tail::new(problem, effort),
        pumps: PumpSearch::new(problem, effort),
        lengths: problem.first_proved_lengths(),
    };
    let mut jobs = APPROACHES.map(|(approach, allowance)| Retry::new(approach, allowance));
    retry_with_growing_allowances(
        &mut proof,
        &mut jobs,
        |proof| proof.is_done,
        |proof, retry| {
            let has_lead = matches!(retry.job, Approach::StateCeilings) && !problem.is_small();
            in_turn(proof, retry) - if has_lead { CEILINGS_LEAD } else { 0.0 }
        },
        |proof, retry| {
            let outcome = match retry.job {
                Approach::StateCeilings => proof.try_state_ceilings(retry.allowance, retry.round),
                Approach::Polytope => proof.try_polytope(retry.allowance),
                Approach::Fading => proof.try_fading(retry.allowance),
                Approach::Pump => proof.try_cycles(retry.allowance),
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
    /// Bounds the words from each state of a non-negative automaton, and searches under those ceilings.
    fn try_state_ceilings(&mut self, allowance: u64, round: u32) -> Result<(), Stop> {
        let Self { prover, whole, ceilings, .. } = self;
        if !StateCeilings::suits(whole) {
            return Err(Stop::Unsuited);
        }
        prover.attempt(whole, super::ceilings::NAME, allowance, |proof| {
            proof.take_hints()?;
            let completions =
                ceilings.prepare(whole, round, proof)?.completions(whole, proof.pruning_threshold());
            search_all_lengths(proof, &completions)
        })?;
        self.order_ties()
    }

    /// Builds a polytope that holds the vectors of all suffixes, and searches under it.
    fn try_polytope(&mut self, allowance: u64) -> Result<(), Stop> {
        let Self { prover, whole, polytope, .. } = self;
        *polytope = polytope.take().or_else(|| super::polytope::start(whole));
        let polytope = polytope.as_mut().ok_or(Stop::Unsuited)?;
        prover.attempt(whole, "polytope", allowance, |proof| {
            super::polytope::close(polytope, proof)?;
            search_all_lengths(proof, &polytope.closed(&whole.language).ok_or(Stop::Unsuited)?)
        })?;
        self.order_ties()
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
            let on_longer = tail.beyond(lengths.max, claim, prover.budget);
            let is_settled = on_longer.is_settled;
            prover.findings.claim.absorb_parts(&[&short, &on_longer.claim]);
            prover.publish();
            if is_settled || lengths.max == limits::LENGTH {
                return Ok(());
            }
            prover.check_budget()?;
            lengths.max += lengths.max / 2;
        }
    }

    /// Looks for a cycle along which the score grows.
    fn try_cycles(&mut self, allowance: u64) -> Result<(), Stop> {
        match self.pumps.among_cycles(&self.prover.budget.with_allowance(allowance)) {
            Some(Growing::Pump(pump)) => return add_pump(self.prover, pump),
            Some(Growing::Witness(word)) => self.prover.weigh(word)?,
            None => {}
        }
        Err(Stop::OverAllowance)
    }

    /// Enumerates the vectors of all words, which ends if there are finitely many.
    fn try_enumeration(&mut self, allowance: u64, round: u32) -> Result<(), Stop> {
        let enumerate =
            |proof: &mut ProofState| enumeration::prove_any_length(proof, may_reduce(proof, round));
        self.prover.attempt(self.whole, "exact enumeration", allowance, enumerate)
    }

    /// Doubles the length for as long as each proof succeeds, and looks for a pump in each best word.
    fn try_longer_proofs(&mut self, allowance: u64, round: u32) -> Result<(), Stop> {
        let Self { prover, pumps, lengths, .. } = self;
        loop {
            prover.prove(&prover.problem.with_lengths(*lengths), allowance, &EnclosureCache::default())?;
            let best = prover.claim().ranking().best().map(|best| best.word.clone()).unwrap_or_default();
            if let Some(pump) =
                pumps.within_word(&best, &prover.budget.with_allowance(allowance / PUMP_DIVISOR))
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
