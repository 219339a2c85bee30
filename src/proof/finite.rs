//! A proof for one range of lengths.

use super::beams::TwoSidedBeam;
use super::bounds::{self, LazyBound, Squares, StateIntervals};
use super::guided::{DominanceSearch, Guided};
use super::layers::Layers;
use super::meet::{EnclosureCache, Geometry, Meet};
use super::schedule;
use super::state::{Findings, Host, ProofState, Settings, Stop};
use super::technique::Technique;
use super::zero::ZeroTest;
use crate::eval::Wide;
use crate::problem::{Finder, Problem};

/// The work spent on putting ties in their true order, once the weights are proved.
const TIE_ALLOWANCE: u64 = 30_000_000;

/// Among techniques of equal promise, the earlier goes first.
pub fn techniques<'a>(
    intervals: &LazyBound<StateIntervals<'a>>,
    enclosure_cache: &EnclosureCache,
) -> Vec<Box<dyn Technique<'a> + 'a>> {
    let squares = LazyBound::<Squares>::default();
    vec![
        Box::new(TwoSidedBeam),
        Box::new(Guided::beam(intervals.clone())),
        Box::new(Guided::beam(squares.clone())),
        Box::new(Guided::best_first(intervals.clone())),
        Box::new(Guided::best_first(squares)),
        Box::new(DominanceSearch::default()),
        Box::new(ZeroTest),
        Box::new(Layers::new(intervals.clone())),
        Box::new(Meet::new(None, enclosure_cache)),
        Box::new(Meet::new(Some(Geometry::Ellipsoid), enclosure_cache)),
        Box::new(Meet::new(Some(Geometry::Cone), enclosure_cache)),
    ]
}

/// Returns when the question is answered, when the host says so, or when no technique is left;
/// what it returns is true in each case.
pub fn prove(
    problem: &Problem,
    settings: &Settings,
    host: &mut dyn Host,
    enclosure_cache: &EnclosureCache,
) -> Findings {
    if problem.language.is_empty() || problem.lengths.max == 0 {
        let mut findings = Findings { rest: Some(Wide::LOWEST), ..Findings::new(settings.top) };
        if !problem.language.is_empty() {
            findings.ranking.offer(problem.weigh(Vec::new(), Finder::Proof.into()));
        }
        return findings;
    }
    run(problem, settings, host, |proof, intervals| {
        if !settings.is_exhaustive {
            return schedule::run(proof, techniques(intervals, enclosure_cache));
        }
        proof.finder = Finder::Exhaustive;
        schedule::weigh_first_words(proof)?;
        to_the_end(&mut Meet::new(None, enclosure_cache), proof)?;
        to_the_end(&mut Layers::new(intervals.clone()), proof)
    })
}

/// Runs one technique with no limit on its work, unless the question is answered.
pub fn to_the_end<'a>(technique: &mut dyn Technique<'a>, proof: &mut ProofState<'a>) -> Result<(), Stop> {
    if proof.is_answered() {
        return Ok(());
    }
    let attempt = proof.attempt(technique.name(), u64::MAX, |proof| technique.attempt(proof, 0));
    if attempt.outcome == Err(Stop::Halted) { attempt.outcome } else { Ok(()) }
}

pub fn run<'a>(
    problem: &'a Problem,
    settings: &Settings,
    host: &'a mut dyn Host,
    schedule: impl FnOnce(&mut ProofState<'a>, &LazyBound<StateIntervals<'a>>) -> Result<(), Stop>,
) -> Findings {
    let (mut proof, intervals) = (ProofState::new(problem, host, settings), LazyBound::default());
    proof.bound(problem.objective.ceiling(bounds::by_norms(problem)));
    if schedule(&mut proof, &intervals).is_ok() && may_hide_ties(&proof) {
        let mut layers = Layers::new(intervals);
        proof.attempt(layers.name(), TIE_ALLOWANCE, |proof| layers.attempt(proof, 0));
    }
    proof.findings
}

/// Whether the proof leaned on the tolerance, so that a word outside may tie with the last row.
fn may_hide_ties(proof: &ProofState) -> bool {
    let Findings { ranking, rest, .. } = &proof.findings;
    let is_level = ranking.last().zip(*rest).is_some_and(|(last, rest)| rest >= last.score.near.down(8));
    is_level && proof.problem.goal.is_none() && proof.ranks == ranking.capacity() && proof.is_answered()
}
