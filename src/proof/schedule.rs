//! Which technique works next: the one whose next attempt is cheapest, given how its last one went.
//! Work is counted, not timed, so a run repeats.

use super::state::{Attempt, ProofState, Stop};
use super::technique::{Estimate, Technique};
use crate::eval::Wide;

const GROWTH: u64 = 4;
const LAST_ROUND: u32 = 24;
/// A gap counts in doublings of the bound over the words; beyond this many, all gaps are alike.
const WIDEST_GAP: f64 = 12.0;
/// Doubt grows a little faster than the gap.
const GAP_POWER: f64 = 1.3;
/// A technique is closing the gap if it leaves at most this share of the one that it left before.
const CLOSING: f64 = 0.85;
/// The doubt about one that is not, and about one whose bound another has beaten.
const STALLED: f64 = 2.0;
const OUTDONE: f64 = 8.0;
/// The doubt about a finder after its first attempt, after a better word, and after none.
const UNTESTED: f64 = 12.0;
const FRUITFUL: f64 = 8.0;
const FRUITLESS: f64 = 64.0;
/// The ranks are proved in rungs: the first alone, and then this many times more each time.
const RUNG_FACTOR: usize = 32;
/// So few ranks of words this short cost hardly more than one, so first attempts go for them all.
const FEW_RANKS: usize = 16;
const SHORT_WORDS: usize = 30;
const FIRST_ROUNDS: u32 = 3;

struct Scheduled<'a> {
    technique: Box<dyn Technique<'a> + 'a>,
    estimate: Estimate,
    round: u32,
    /// The bounds that its last two attempts gave, the later first.
    bounds: [Option<Wide>; 2],
    /// Whether it has nothing more to give for the present ranks.
    is_spent: bool,
}

/// How far `bound` is from the `threshold` of the words that matter.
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

impl Scheduled<'_> {
    /// Gaps are measured against the present line, since better words close them too.
    fn price(&self, proof: &ProofState) -> f64 {
        let mut cost_factor = self.estimate.cost_factor;
        if self.technique.proves() && self.round > 0 {
            let [now, before] = self.bounds.map(|bound| gap(bound, proof.pruning_threshold()));
            let is_stalled = self.round > 1 && now > CLOSING * before;
            let is_outdone = gap(proof.findings.rest, proof.pruning_threshold()) < CLOSING * now;
            cost_factor = (1.0 + now).powf(GAP_POWER)
                * if is_stalled { STALLED } else { 1.0 }
                * if is_outdone { OUTDONE } else { 1.0 };
        }
        self.estimate.work as f64 * cost_factor
    }

    fn learn(&mut self, attempt: Attempt, has_gained: bool) {
        self.bounds = [attempt.bound, self.bounds[0]];
        if !self.technique.proves() {
            self.estimate.cost_factor = if !has_gained {
                FRUITLESS
            } else if self.round == 0 {
                UNTESTED
            } else {
                FRUITFUL
            };
        }
        self.is_spent = attempt.outcome != Err(Stop::OverAllowance) || self.round == LAST_ROUND;
        if !self.is_spent {
            self.round += 1;
            self.estimate.work = (self.estimate.work / 2).max(attempt.work).saturating_mul(GROWTH);
            self.estimate.allowance = self.estimate.allowance.saturating_mul(GROWTH).min(u64::MAX / 4);
        }
    }
}

/// Fills the wanted ranks with the first words, which also win every tie.
pub fn weigh_first_words(proof: &mut ProofState) -> Result<(), Stop> {
    let problem = proof.problem;
    proof.take_hints()?;
    // One more than are wanted shows whether the last place is a tie.
    let words = problem.language.first_words(proof.ranks + 1);
    words.iter().try_for_each(|word| proof.weigh(word, proof.finder))?;
    if words.len() <= proof.ranks {
        proof.bound(Wide::LOWEST);
    }
    Ok(())
}

/// Runs until all ranks are proved, or no technique is left.
pub fn run<'a>(proof: &mut ProofState<'a>, techniques: Vec<Box<dyn Technique<'a> + 'a>>) -> Result<(), Stop> {
    let (problem, top) = (proof.problem, proof.findings.ranking.capacity());
    let enlist = |technique: Box<dyn Technique<'a> + 'a>| {
        Some(Scheduled {
            estimate: technique.estimate(problem)?,
            technique,
            round: 0,
            bounds: [None; 2],
            is_spent: false,
        })
    };
    let mut entries: Vec<_> = techniques.into_iter().filter_map(enlist).collect();
    let are_few = top <= FEW_RANKS && problem.lengths.max <= SHORT_WORDS;
    let (mut rung, mut filled) = (1, 0);
    loop {
        proof.ranks = rung;
        if proof.is_answered() {
            if rung == top || problem.goal.is_some() {
                return Ok(());
            }
            rung = (rung * RUNG_FACTOR).min(top);
            entries.iter_mut().for_each(|entry| entry.is_spent = false);
            continue;
        }
        let waiting = entries.iter_mut().filter(|entry| !entry.is_spent);
        let Some(entry) = waiting.min_by(|a, b| a.price(proof).total_cmp(&b.price(proof))) else {
            return Ok(());
        };
        proof.ranks =
            if are_few && (entry.round < FIRST_ROUNDS || !entry.technique.proves()) { top } else { rung };
        if filled < proof.ranks {
            filled = proof.ranks;
            weigh_first_words(proof)?;
            continue;
        }
        proof.take_hints()?;
        let before = proof.sufficient_bound();
        let attempt = proof.attempt(entry.technique.name(), entry.estimate.allowance, |proof| {
            entry.technique.attempt(proof, entry.round)
        });
        if attempt.outcome == Err(Stop::Halted) {
            return attempt.outcome;
        }
        entry.learn(attempt, proof.pruning_threshold() > before);
    }
}
