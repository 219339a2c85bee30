//! A proof for one finite range of lengths: the list of techniques, and the steps before and after their schedule.

use super::Settings;
use super::beams::TwoSidedBeam;
use super::ceilings::CeilingSearch;
use super::cheap::CheapMethods;
use super::dominance::DominanceSearch;
use super::euclidean::EuclideanNorms;
use super::exact::{Enumeration, ZeroTest};
use super::guided::{BestFirstSearch, LazyBound, SquaresBeam};
use super::meet::{EnclosureCache, Geometry, Meet};
use super::schedule;
use super::technique::{Technique, Techniques};
use crate::budget::{Budget, Stop, UNLIMITED};
use crate::check::completions::{Squares, StateIntervals, bound_by_norms};
use crate::check::{Bound, Claim, Findings, Observer, ProofState};
use crate::problem::{Finder, SeriesProblem, Weighed};

/// The work spent on putting ties in their true order, once the weights are proved.
const TIE_ALLOWANCE: u64 = 30_000_000;

/// Returns all techniques for an automaton. Among those of equal promise, the schedule takes the earlier first.
pub fn techniques<'a>(
    norms: EuclideanNorms,
    cheap: CheapMethods<'a>,
    intervals: &LazyBound<StateIntervals<'a>>,
    cache: &EnclosureCache,
    seed: u64,
) -> Techniques<'a, ProofState<'a>> {
    let squares = LazyBound::<Squares>::default();
    vec![
        Box::new(norms),
        Box::new(cheap),
        Box::new(TwoSidedBeam { seed }),
        Box::new(SquaresBeam(squares.clone())),
        Box::new(CeilingSearch::default()),
        Box::new(BestFirstSearch(intervals.clone())),
        Box::new(BestFirstSearch(squares)),
        Box::new(DominanceSearch::default()),
        Box::new(ZeroTest),
        Box::new(Enumeration(intervals.clone())),
        Box::new(Meet::new(None, cache)),
        Box::new(Meet::new(Some(Geometry::Ellipsoid), cache)),
        Box::new(Meet::new(Some(Geometry::Cone), cache)),
    ]
}

/// Finds and proves the best words of the problem's finite lengths. It returns when the question is answered, when the
/// budget is spent, or when no technique is left; what it returns is true in each case.
pub fn prove(
    problem: &SeriesProblem,
    settings: &Settings,
    budget: &Budget,
    observer: &mut dyn Observer,
    cache: &EnclosureCache,
) -> Findings {
    run(problem, settings, budget, observer, |proof, intervals| {
        let mut norms = EuclideanNorms::default();
        if !settings.is_exhaustive {
            if norms.is_urgent(problem) {
                // Even a proof that is halted here must go on to the first bound, which needs no budget.
                let _ = to_the_end(&mut norms, proof);
            }
            let mut cheap = CheapMethods::new(proof);
            let opening = if settings.has_opened { Ok(()) } else { cheap.open(proof) };
            bound_by_norms(proof);
            return opening.and_then(|()| {
                schedule::run(proof, techniques(norms, cheap, intervals, cache, settings.seed))
            });
        }
        bound_by_norms(proof);
        if norms.estimate(problem).is_some() {
            to_the_end(&mut norms, proof)?;
        }
        proof.finder = Finder::Exhaustive;
        proof.weigh_first_words()?;
        to_the_end(&mut Meet::new(None, cache), proof)?;
        to_the_end(&mut Enumeration(intervals.clone()), proof)
    })
}

/// Runs one technique with no limit on its work, unless the question is answered.
pub fn to_the_end<'a>(
    technique: &mut dyn Technique<ProofState<'a>>,
    proof: &mut ProofState<'a>,
) -> Result<(), Stop> {
    if proof.is_answered() {
        return Ok(());
    }
    let attempt = proof.attempt(technique.name(), UNLIMITED, |proof| technique.attempt(proof, 0));
    if attempt.outcome == Err(Stop::Halted) { attempt.outcome } else { Ok(()) }
}

/// Runs `schedule` and then looks for ties.
pub fn run<'a>(
    problem: &'a SeriesProblem,
    settings: &Settings,
    budget: &Budget,
    observer: &'a mut dyn Observer,
    schedule: impl FnOnce(&mut ProofState<'a>, &LazyBound<StateIntervals<'a>>) -> Result<(), Stop>,
) -> Findings {
    let claim = Claim::about(problem, settings.top, settings.tolerance);
    let mut proof = ProofState::new(problem, claim, settings.effort, budget, observer);
    if proof.settle_if_trivial() {
        return proof.into_findings();
    }
    let intervals = LazyBound::default();
    if schedule(&mut proof, &intervals).is_ok() && problem.goal.is_none() && may_hide_ties(proof.claim()) {
        let mut enumeration = Enumeration(intervals);
        proof.attempt(enumeration.name(), TIE_ALLOWANCE, |proof| enumeration.attempt(proof, 0));
    }
    proof.into_findings()
}

/// Returns whether all ranks are proved, but only by the tolerance, so that a word outside may tie with the last row.
pub fn may_hide_ties(claim: &Claim) -> bool {
    let may_tie = |(last, bound): (&Weighed, &Bound)| bound.score() >= last.score.lower();
    claim.ranking().last().zip(claim.bound()).is_some_and(may_tie) && claim.verdict().is_final
}
