//! A proof for one range of lengths.

use super::beams::TwoSidedBeam;
use super::bounds::{self, Shared, Squares, StateIntervals};
use super::guided::{DominanceSearch, Guided};
use super::layers::Layers;
use super::ledger::{Findings, Host, Ledger, Settings, Stop};
use super::meet::{Atlas, Geometry, Meet};
use super::schedule;
use super::technique::Technique;
use super::zero::Zero;
use crate::eval::Wide;
use crate::problem::{Finder, Problem};

/// The work spent on putting ties in their true order, once the weights are proved.
const TIE_ALLOWANCE: u64 = 30_000_000;

/// Among techniques of equal promise, the earlier goes first.
pub fn techniques<'a>(
    intervals: &Shared<StateIntervals<'a>>,
    atlas: &Atlas,
) -> Vec<Box<dyn Technique<'a> + 'a>> {
    let squares = Shared::<Squares>::default();
    vec![
        Box::new(TwoSidedBeam),
        Box::new(Guided::beam(intervals.clone())),
        Box::new(Guided::beam(squares.clone())),
        Box::new(Guided::best_first(intervals.clone())),
        Box::new(Guided::best_first(squares)),
        Box::new(DominanceSearch::default()),
        Box::new(Zero),
        Box::new(Layers::new(intervals.clone())),
        Box::new(Meet::new(None, atlas)),
        Box::new(Meet::new(Some(Geometry::Ellipsoid), atlas)),
        Box::new(Meet::new(Some(Geometry::Cone), atlas)),
    ]
}

/// Returns when the question is answered, when the host says so, or when no technique is left;
/// what it returns is true in each case.
pub fn prove(problem: &Problem, settings: &Settings, host: &mut dyn Host, atlas: &Atlas) -> Findings {
    if problem.language.is_empty() || problem.lengths.max == 0 {
        let mut findings = Findings { rest: Some(Wide::LOWEST), ..Findings::new(settings.top) };
        if !problem.language.is_empty() {
            findings.ranking.offer(problem.weigh(Vec::new(), Finder::Proof.into()));
        }
        return findings;
    }
    run(problem, settings, host, |ledger, intervals| {
        if !settings.is_exhaustive {
            return schedule::run(ledger, techniques(intervals, atlas));
        }
        ledger.finder = Finder::Exhaustive;
        schedule::weigh_first_words(ledger)?;
        to_the_end(&mut Meet::new(None, atlas), ledger)?;
        to_the_end(&mut Layers::new(intervals.clone()), ledger)
    })
}

/// Runs one technique with no limit on its work, unless the question is answered.
pub fn to_the_end<'a>(technique: &mut dyn Technique<'a>, ledger: &mut Ledger<'a>) -> Result<(), Stop> {
    if ledger.is_answered() {
        return Ok(());
    }
    let turn = ledger.turn(technique.name(), u64::MAX, |ledger| technique.attempt(ledger, 0));
    if turn.outcome == Err(Stop::Halted) { turn.outcome } else { Ok(()) }
}

pub fn run<'a>(
    problem: &'a Problem,
    settings: &Settings,
    host: &'a mut dyn Host,
    schedule: impl FnOnce(&mut Ledger<'a>, &Shared<StateIntervals<'a>>) -> Result<(), Stop>,
) -> Findings {
    let (mut ledger, intervals) = (Ledger::new(problem, host, settings), Shared::default());
    ledger.bound(problem.objective.ceiling(bounds::by_norms(problem)));
    if schedule(&mut ledger, &intervals).is_ok() && may_hide_ties(&ledger) {
        let mut layers = Layers::new(intervals);
        ledger.turn(layers.name(), TIE_ALLOWANCE, |ledger| layers.attempt(ledger, 0));
    }
    ledger.findings
}

/// Whether the proof leaned on the tolerance, so that a word outside may tie with the last row.
fn may_hide_ties(ledger: &Ledger) -> bool {
    let Findings { ranking, rest, .. } = &ledger.findings;
    let is_level = ranking.last().zip(*rest).is_some_and(|(last, rest)| rest >= last.score.near.down(8));
    is_level && ledger.problem.goal.is_none() && ledger.ranks == ranking.capacity() && ledger.is_answered()
}
