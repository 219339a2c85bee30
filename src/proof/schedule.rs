//! Which technique works next: the one whose next attempt is cheapest, given how its last one went.
//!
//! This is a portfolio with restarts. Its choices cannot make a bound false; they only decide how soon a proof comes.

use super::technique::{Estimate, Technique, Techniques};
use crate::budget::Stop;
use crate::budget::{GROWTH, Retry, retry_with_growing_allowances};
use crate::check::Attempt;
use crate::check::ProofState;
use crate::eval::Wide;

/// The gap between a bound and the pruning threshold is counted in doublings. Beyond this many, all gaps are alike.
const WIDEST_GAP: f64 = 12.0;
/// A technique's cost factor is one plus the gap that it left, to this power.
const GAP_POWER: f64 = 1.3;
/// One gap counts as narrower than another if it is at most this share of it.
const NARROWER: f64 = 0.85;
/// Multiplies a technique's estimated cost when its last attempt left no narrower gap than the one before.
const STALLED_COST_FACTOR: f64 = 2.0;
/// Multiplies a technique's estimated cost when another technique has left a narrower gap.
const OUTDONE_COST_FACTOR: f64 = 8.0;
/// The cost factor of a technique that only finds words, after a first attempt that found a better one. That says little,
/// as the first words are poor.
const FIRST_GAIN_COST_FACTOR: f64 = 12.0;
/// Its cost factor after a later attempt that found a better word.
const GAIN_COST_FACTOR: f64 = 8.0;
/// Its cost factor after an attempt that found no better word.
const NO_GAIN_COST_FACTOR: f64 = 64.0;
/// The first rank is proved alone, and then this many times more ranks in each stage.
const STAGE_FACTOR: usize = 32;
/// Up to this many ranks, of words of up to `SHORT_WORDS` symbols, cost hardly more to prove than one. Each technique
/// then goes for them all in its first `EARLY_ROUNDS` rounds.
const FEW_RANKS: usize = 16;
const SHORT_WORDS: usize = 30;
const EARLY_ROUNDS: u32 = 3;

/// A technique, and what its attempts have shown of it.
struct Scheduled<'a> {
    technique: Box<dyn Technique<'a> + 'a>,
    /// Its `work` and `cost_factor` are those of the next attempt.
    estimate: Estimate,
    /// The bounds that its last two attempts gave, the later first.
    bounds: [Option<Wide>; 2],
}

/// Returns how many doublings `bound` lies above `threshold`.
fn gap(bound: Option<Wide>, threshold: Wide) -> f64 {
    match bound {
        Some(bound) if bound <= threshold => 0.0,
        Some(bound)
            if !bound.is_zero() && !threshold.is_zero() && bound.is_negative() == threshold.is_negative() =>
        {
            (bound / threshold).log2().abs().min(WIDEST_GAP)
        }
        _ => WIDEST_GAP,
    }
}

/// Gaps are measured against the present threshold, since better words narrow them too.
fn price(proof: &ProofState, Retry { job, round, .. }: &Retry<Scheduled>) -> f64 {
    let mut cost_factor = job.estimate.cost_factor;
    if job.technique.proves() && *round > 0 {
        let threshold = proof.pruning_threshold();
        let [now, before] = job.bounds.map(|bound| gap(bound, threshold));
        let is_stalled = *round > 1 && now > NARROWER * before;
        let is_outdone = gap(proof.claim().bound().map(|bound| bound.score()), threshold) < NARROWER * now;
        cost_factor = (1.0 + now).powf(GAP_POWER)
            * if is_stalled { STALLED_COST_FACTOR } else { 1.0 }
            * if is_outdone { OUTDONE_COST_FACTOR } else { 1.0 };
    }
    job.estimate.work as f64 * cost_factor
}

impl Scheduled<'_> {
    fn learn(&mut self, attempt: Attempt, round: u32, has_gained: bool) {
        self.bounds = [attempt.bound, self.bounds[0]];
        if !self.technique.proves() {
            self.estimate.cost_factor = match round {
                _ if !has_gained => NO_GAIN_COST_FACTOR,
                0 => FIRST_GAIN_COST_FACTOR,
                _ => GAIN_COST_FACTOR,
            };
        }
        if attempt.outcome == Err(Stop::OverAllowance) {
            self.estimate.work = (self.estimate.work / 2).max(attempt.work).saturating_mul(GROWTH);
        }
    }
}

/// Runs until all ranks are proved, or no technique is left.
pub fn run<'a>(proof: &mut ProofState<'a>, techniques: Techniques<'a>) -> Result<(), Stop> {
    let (problem, top) = (proof.problem, proof.claim().ranking().capacity());
    let enlist = |technique: Box<dyn Technique<'a> + 'a>| {
        let estimate = technique.estimate(problem)?;
        Some(Retry::new(Scheduled { technique, estimate, bounds: [None; 2] }, estimate.allowance))
    };
    let mut jobs: Vec<_> = techniques.into_iter().filter_map(enlist).collect();
    let are_few = top <= FEW_RANKS && problem.lengths.max <= SHORT_WORDS;
    let (mut stage_ranks, mut filled_ranks) = (1, 0);
    loop {
        let is_stage_done = |proof: &mut ProofState| {
            proof.ranks = stage_ranks;
            proof.is_answered()
        };
        let first_ranks = if are_few { top } else { stage_ranks };
        if !is_stage_done(proof) && filled_ranks < first_ranks {
            (proof.ranks, filled_ranks) = (first_ranks, first_ranks);
            proof.weigh_first_words()?;
        }
        retry_with_growing_allowances(proof, &mut jobs, is_stage_done, price, |proof, retry| {
            let Retry { job, round, allowance, .. } = retry;
            if *round < EARLY_ROUNDS || !job.technique.proves() {
                proof.ranks = first_ranks;
            }
            proof.take_hints()?;
            let sufficient_before = proof.sufficient_bound();
            let attempt =
                proof.attempt(job.technique.name(), *allowance, |proof| job.technique.attempt(proof, *round));
            job.learn(attempt, *round, proof.pruning_threshold() > sufficient_before);
            attempt.outcome
        })?;
        if !is_stage_done(proof) || stage_ranks == top || problem.goal.is_some() {
            return Ok(());
        }
        stage_ranks = (stage_ranks * STAGE_FACTOR).min(top);
        jobs.iter_mut().for_each(|retry| retry.is_finished = false);
    }
}
