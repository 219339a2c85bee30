//! The cheap methods as a technique: the heaviest path, a beam of prefixes and single edits. `search::cheap` explains
//! them. They prove nothing, but their words raise the pruning threshold of every other technique.

use super::technique::{Estimate, Technique};
use crate::budget::{GROWTH, Stop, UNLIMITED};
use crate::check::ProofState;
use crate::problem::{Finder, SeriesProblem};
use crate::search::cheap::{CheapSearch, LEAST_DENSE_STATES, OPENING_WORK};

/// The work of the first beam for each transition and each position, if it follows the arcs.
const STEP_WORK: u64 = 32;
/// The same if it multiplies matrices.
const DENSE_STEP_WORK: u64 = 4;
/// The cost factor on a dense automaton of few states whose paths cancel, where the two-sided beam finds better words.
const CANCELLING_COST_FACTOR: f64 = 256.0;
/// The cost factor after the opening, which has already widened the beam for as long as that paid.
const AFTER_OPENING_COST_FACTOR: f64 = 16.0;
/// Even an automaton of few states gets an opening if its transitions times the maximum length are more than this.
const MOST_STEPS_WITHOUT_OPENING: usize = 1 << 20;
/// The beam collects at most this many words. Further ranks are left to the techniques that prove them.
const MOST_WORDS: usize = 100;
/// The methods take at most one part in this many of the work and of the time that are left to the whole proof, so that
/// their words can still be proved.
const SHARE: u32 = 2;

/// The cheap methods, with what their attempts so far have found.
pub struct CheapMethods<'a> {
    /// This is `None` if they do not suit the question.
    search: Option<CheapSearch<'a>>,
    /// The work of the opening, if there has been one.
    opening_work: Option<u64>,
}

impl<'a> CheapMethods<'a> {
    pub fn new(proof: &ProofState<'a>) -> Self {
        let wanted = proof.claim().ranking().capacity().min(MOST_WORDS);
        Self { search: CheapSearch::new(proof.problem, wanted), opening_work: None }
    }

    /// Makes the first attempt at once, unless the automaton is small and dense, and its words and its alphabet are not
    /// huge. On any other, the techniques that need matrices, or even their estimates, may take longer than this.
    pub fn open(&mut self, proof: &mut ProofState<'a>) -> Result<(), Stop> {
        let (problem, series) = (proof.problem, proof.problem.series());
        let has_long_passes = series.states() < LEAST_DENSE_STATES
            && series.transitions().len() * problem.lengths.max > MOST_STEPS_WITHOUT_OPENING;
        if (problem.is_small() && problem.is_dense() && !has_long_passes) || self.search.is_none() {
            return Ok(());
        }
        let attempt = proof.attempt(self.name(), OPENING_WORK as u64, |proof| self.attempt(proof, 0));
        self.opening_work = Some(attempt.work);
        self.search.take_if(|_| attempt.outcome.is_ok());
        if attempt.outcome == Err(Stop::Halted) { attempt.outcome } else { Ok(()) }
    }
}

impl<'a> Technique<ProofState<'a>> for CheapMethods<'a> {
    fn name(&self) -> &'static str {
        "cheap methods"
    }

    fn proves(&self) -> bool {
        false
    }

    fn estimate(&self, problem: &SeriesProblem) -> Option<Estimate> {
        let (search, series) = (self.search.as_ref()?, problem.series());
        // On a large dense automaton no proof is likely, and wider beams are the best use of more work.
        if search.lacks_full_lookahead() || (problem.is_dense() && self.opening_work.is_some()) {
            return Some(Estimate {
                work: OPENING_WORK as u64,
                allowance: GROWTH * OPENING_WORK as u64,
                cost_factor: 1.0,
            });
        } else if let Some(work) = self.opening_work {
            return Some(Estimate::of(2 * work).with_cost_factor(AFTER_OPENING_COST_FACTOR));
        }
        let steps = (series.transitions().len() * problem.lengths.max) as u64;
        if series.states() >= LEAST_DENSE_STATES {
            return Some(Estimate::of(DENSE_STEP_WORK * steps));
        }
        let may_cancel = !(series.is_non_negative() || series.is_deterministic());
        Some(Estimate::of(STEP_WORK * steps).with_cost_factor(if may_cancel {
            CANCELLING_COST_FACTOR
        } else {
            1.0
        }))
    }

    fn attempt(&mut self, proof: &mut ProofState<'a>, _: u32) -> Result<(), Stop> {
        let search = self.search.as_mut().ok_or(Stop::Unsuited)?;
        proof.show("following heavy paths", None);
        let allowance = proof.budget.allowance().min(proof.budget.outer_allowance() / u64::from(SHARE));
        // The search keeps to its allowance by itself, and must not be stopped before its words are weighed.
        proof.budget.set_allowance(UNLIMITED);
        let share = proof.budget.with_share_of_time(SHARE, None);
        let mut spend =
            |work| proof.spend(work).and(if share.is_over() { Err(Stop::OverAllowance) } else { Ok(()) });
        let outcome = search.run(allowance as usize, &mut spend);
        proof.weigh_all(search.words().take(proof.ranks), Finder::Beam)?;
        outcome.and(if search.is_exhausted() { Ok(()) } else { Err(Stop::OverAllowance) })
    }
}
