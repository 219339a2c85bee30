//! A proof for one range of lengths.

use super::Settings;
use super::beams::TwoSidedBeam;
use super::bounds::{self, LazyBound, Squares, StateIntervals};
use super::findings::{Findings, Observer};
use super::guided::{DominanceSearch, Guided};
use super::layers::Layers;
use super::meet::{EnclosureCache, Geometry, Meet};
use super::schedule;
use super::state::{ProofState, Stop};
use super::technique::{Technique, Techniques};
use super::zero::ZeroTest;
use crate::budget::{Budget, UNLIMITED};
use crate::check::{Bound, Claim};
use crate::eval::Wide;
use crate::problem::{Finder, Problem, Weighed};

/// The work spent on putting ties in their true order, once the weights are proved.
const TIE_ALLOWANCE: u64 = 30_000_000;

/// Among techniques of equal promise, the earlier goes first.
pub fn techniques<'a>(
    intervals: &LazyBound<StateIntervals<'a>>,
    cache: &EnclosureCache,
    seed: u64,
) -> Techniques<'a> {
    let squares = LazyBound::<Squares>::default();
    vec![
        Box::new(TwoSidedBeam { seed }),
        Box::new(Guided::beam(intervals.clone())),
        Box::new(Guided::beam(squares.clone())),
        Box::new(Guided::best_first(intervals.clone())),
        Box::new(Guided::best_first(squares)),
        Box::new(DominanceSearch::default()),
        Box::new(ZeroTest),
        Box::new(Layers::new(intervals.clone())),
        Box::new(Meet::new(None, cache)),
        Box::new(Meet::new(Some(Geometry::Ellipsoid), cache)),
        Box::new(Meet::new(Some(Geometry::Cone), cache)),
    ]
}

/// Returns when the question is answered, when the budget is spent, or when no technique is left; what it returns is
/// true in each case.
pub fn prove(
    problem: &Problem,
    settings: &Settings,
    budget: &Budget,
    observer: &mut dyn Observer,
    cache: &EnclosureCache,
) -> Findings {
    run(problem, settings, budget, observer, |proof, intervals| {
        if !settings.is_exhaustive {
            return schedule::run(proof, techniques(intervals, cache, settings.seed));
        }
        proof.finder = Finder::Exhaustive;
        schedule::weigh_first_words(proof)?;
        to_the_end(&mut Meet::new(None, cache), proof)?;
        to_the_end(&mut Layers::new(intervals.clone()), proof)
    })
}

/// Runs one technique with no limit on its work, unless the question is answered.
pub fn to_the_end<'a>(technique: &mut dyn Technique<'a>, proof: &mut ProofState<'a>) -> Result<(), Stop> {
    if proof.is_answered() {
        return Ok(());
    }
    let attempt = proof.attempt(technique.name(), UNLIMITED, |proof| technique.attempt(proof, 0));
    if attempt.outcome == Err(Stop::Halted) { attempt.outcome } else { Ok(()) }
}

/// Runs `schedule` between the steps that every finite proof has: the bound by norms, and the look for ties.
pub fn run<'a>(
    problem: &'a Problem,
    settings: &Settings,
    budget: &Budget,
    observer: &'a mut dyn Observer,
    schedule: impl FnOnce(&mut ProofState<'a>, &LazyBound<StateIntervals<'a>>) -> Result<(), Stop>,
) -> Findings {
    let mut proof =
        ProofState::new(problem, Claim::about(problem, settings.top, settings.tolerance), budget, observer);
    if problem.language.is_empty() || problem.lengths.max == 0 {
        // There is at most the empty word, and the techniques need a symbol to work on.
        problem.admits(&[]).then(|| proof.record(problem.weigh(Vec::new(), Finder::Proof.into())));
        proof.bound(Wide::LOWEST);
        return proof.into_findings();
    }
    let intervals = LazyBound::default();
    proof.bound(problem.objective.ceiling(bounds::by_norms(problem)));
    if schedule(&mut proof, &intervals).is_ok() && problem.goal.is_none() && may_hide_ties(proof.claim()) {
        let mut layers = Layers::new(intervals);
        proof.attempt(layers.name(), TIE_ALLOWANCE, |proof| layers.attempt(proof, 0));
    }
    proof.into_findings()
}

/// Whether all ranks are proved, but only by the tolerance, so that a word outside may tie with the last row.
fn may_hide_ties(claim: &Claim) -> bool {
    let is_level = |(last, bound): (&Weighed, &Bound)| bound.score() >= last.score.lower();
    claim.ranking().last().zip(claim.bound()).is_some_and(is_level) && claim.verdict().is_final
}
