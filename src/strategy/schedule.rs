//! Which technique works next: the one whose next attempt is cheapest, given how its last one went.
//!
//! This is a portfolio with restarts. Its choices cannot make a bound false; they only decide how soon a proof comes.

use super::technique::{Estimate, Technique, Techniques};
use crate::budget::{GROWTH, Retry, Stop, retry_with_growing_allowances};
use crate::check::{Attempt, ProofState};
use crate::number::Wide;

/// The gap between a bound and the pruning threshold is counted in doublings. Beyond this many, all gaps are alike.
const WIDEST_GAP: f64 = 12.0;
/// A technique's cost factor is one plus the gap that it left, to this power.
const GAP_POWER: f64 = 1.3;
/// The cost factor of a technique that only finds words, after an attempt that found a better one.
const GAIN_COST_FACTOR: f64 = 8.0;
/// Its cost factor if that attempt was its first, which had only the first words to beat.
const FIRST_GAIN_COST_FACTOR: f64 = 12.0;
/// Its cost factor after an attempt that found no better word.
const NO_GAIN_COST_FACTOR: f64 = 64.0;
/// The cost factor of a technique that has proved the ranks of an earlier stage, which keeps it a round ahead.
const PROVEN_COST_FACTOR: f64 = 1.0 / GROWTH as f64;
/// The first rank is proved alone, and then this many times more ranks in each stage.
const STAGE_FACTOR: usize = 32;
/// Up to this many ranks, of words of up to `SHORT_WORDS` symbols, cost hardly more to prove than one. Each technique
/// then goes for them all in its first `EARLY_ROUNDS` rounds.
const FEW_RANKS: usize = 16;
const SHORT_WORDS: usize = 30;
const EARLY_ROUNDS: u32 = 3;

/// A technique, and what its attempts have shown of it.
struct Scheduled<'a> {
    technique: Box<dyn Technique<ProofState<'a>> + 'a>,
    /// Its `work` and `cost_factor` are those of the next attempt.
    estimate: Estimate,
    /// The lowest bound that its last attempt gave.
    bound: Option<Wide>,
    /// Whether it has proved the ranks of a stage, which says more about the next stage than one gap does.
    has_proved: bool,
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
    let cost_factor = match job.technique.proves() && *round > 0 {
        true if job.has_proved => PROVEN_COST_FACTOR,
        true => (1.0 + gap(job.bound, proof.pruning_threshold())).powf(GAP_POWER),
        false => job.estimate.cost_factor,
    };
    job.estimate.work as f64 * cost_factor
}

impl Scheduled<'_> {
    fn learn(&mut self, attempt: Attempt, round: u32, has_gained: bool) {
        self.bound = attempt.bound;
        if !self.technique.proves() {
            self.estimate.cost_factor = match (has_gained, round) {
                (false, _) => NO_GAIN_COST_FACTOR,
                (true, 0) => FIRST_GAIN_COST_FACTOR,
                (true, _) => GAIN_COST_FACTOR,
            };
        }
        if attempt.outcome == Err(Stop::OverAllowance) {
            self.estimate.work = (self.estimate.work / 2).max(attempt.work).saturating_mul(GROWTH);
        }
    }
}

/// Runs until all ranks are proved, or no technique is left.
pub fn run<'a>(proof: &mut ProofState<'a>, techniques: Techniques<'a, ProofState<'a>>) -> Result<(), Stop> {
    let (problem, top) = (proof.problem, proof.claim().ranking().capacity());
    let enlist = |technique: Box<dyn Technique<ProofState<'a>> + 'a>| {
        let estimate = technique.estimate(problem)?;
        Some(Retry::new(
            Scheduled { technique, estimate, bound: None, has_proved: false },
            estimate.allowance,
        ))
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
            job.has_proved |= attempt.outcome.is_ok() && proof.is_answered();
            attempt.outcome
        })?;
        if !is_stage_done(proof) || stage_ranks == top || problem.goal.is_some() {
            return Ok(());
        }
        stage_ranks = (stage_ranks * STAGE_FACTOR).min(top);
        jobs.iter_mut().for_each(|retry| retry.is_finished = false);
    }
}
