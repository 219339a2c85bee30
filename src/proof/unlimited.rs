//! Words of any length. Either the long ones are shown not to matter, or a pump shows that there is no best
//! word, or the proofs go on to ever greater lengths.

use std::sync::Arc;

use super::bounds::Tail;
use super::layers;
use super::meet::EnclosureCache;
use super::pump::Pumps;
use super::relay::Relay;
use super::state::{ProofState, Pump, Stop};
use crate::automaton::Automaton;
use crate::eval::{SparseModel, SparseScratch, Wide};
use crate::limits;
use crate::problem::{Lengths, Problem};

/// The work of the first round for each way; each further round allows four times more.
const TAIL_WORK: u64 = 20_000_000;
const PUMP_WORK: u64 = 40_000_000;
const CLOSURE_WORK: u64 = 10_000_000;
const PROOF_WORK: u64 = 200_000_000;
const LAST_ROUND: u32 = 14;

/// The series with the words that the pattern rules out set to 0, which has the same long words that matter.
pub fn restricted(problem: &Problem) -> Arc<SparseModel> {
    let product = || -> Option<Automaton> {
        let product =
            problem.series().product(&problem.language.pattern.indicator(problem.alphabet()).ok()?).ok()?;
        Some(product.trimmed().unwrap_or(product))
    };
    let size = (problem.series().transitions().len()
        + problem.series().epsilon_arcs().len() * problem.alphabet().len())
        * problem.language.pattern.classes();
    let is_affordable = !problem.language.pattern.admits_all() && size <= limits::TRANSITIONS / 16;
    is_affordable
        .then(product)
        .flatten()
        .map_or_else(|| problem.sparse().clone(), |product| Arc::new(SparseModel::new(product.into())))
}

pub fn prove(relay: &mut Relay) -> Result<(), Stop> {
    let (problem, model) = (relay.problem, restricted(relay.problem));
    let (mut tail, mut pumps) = (Tail::new(problem, &model), Pumps::new(problem, &model));
    let (mut lengths, mut may_close) = (problem.lengths, true);
    for round in 0..=LAST_ROUND {
        let grown = |work: u64| work << (2 * round);
        if relay.within(u64::MAX, |relay| tail.certify(grown(TAIL_WORK), relay))? {
            return fade(relay, lengths, &mut tail);
        }
        if let Some(pump) = relay.within(grown(PUMP_WORK), |relay| pumps.among_short_cycles(relay))? {
            return pump_up(relay, pump);
        }
        if may_close {
            match close(relay, grown(CLOSURE_WORK), round)? {
                Ok(()) => return Ok(()),
                Err(stop) => may_close = stop != Stop::Unsuited,
            }
        }
        // Each length that is proved at once is followed by twice that.
        loop {
            let part =
                relay.prove(&problem.with_lengths(lengths), grown(PROOF_WORK), &EnclosureCache::default())?;
            let best = relay.findings.ranking.best().map(|best| best.word.clone()).unwrap_or_default();
            let is_settled = !relay.is_reached() && relay.settles(part.rest, 0);
            relay.findings.beyond.proved_length =
                relay.findings.beyond.proved_length.max(is_settled.then_some(lengths.max));
            if let Some(pump) = relay.within(grown(PUMP_WORK), |relay| pumps.within_word(&best, relay))? {
                return pump_up(relay, pump);
            } else if relay.is_reached() {
                return Ok(());
            } else if !is_settled || lengths.max == limits::LENGTH {
                break;
            }
            lengths.max = (2 * lengths.max).min(limits::LENGTH);
            if lengths.max >> round > 4 * problem.lengths.max {
                break;
            }
        }
        if relay.findings.beyond.proved_length == Some(limits::LENGTH) {
            break;
        }
    }
    Ok(())
}

/// For weights that fade: proves up to a length, and shows that all longer words fall short.
fn fade(relay: &mut Relay, mut lengths: Lengths, tail: &mut Tail) -> Result<(), Stop> {
    loop {
        lengths.max = lengths.max.max(tail.least_length()).min(limits::LENGTH);
        let part = relay.prove(&relay.problem.with_lengths(lengths), u64::MAX, &EnclosureCache::default())?;
        let Some(rest) = part.rest.filter(|_| !relay.is_reached()) else { return Ok(()) };
        relay.findings.beyond.proved_length = relay.settles(part.rest, 0).then_some(lengths.max);
        // With no tolerance here, a supremum that words only approach never passes for a maximum.
        let last = relay.problem.goal.as_ref().or(relay.findings.ranking.last().map(|last| &last.score));
        let threshold = last.map_or(Wide::LOWEST, |last| last.near.down(8));
        let beyond = relay.within(u64::MAX, |relay| tail.beyond(lengths.max, threshold, relay))?;
        let is_clear = relay
            .findings
            .ranking
            .best()
            .is_some_and(|best| beyond <= best.score.near.down(8).max(threshold));
        let is_near =
            relay.findings.ranking.best().is_some_and(|best| {
                beyond <= best.score.near + best.score.near.abs() * relay.settings.tolerance
            });
        if is_clear || !is_near {
            (relay.findings.rest, relay.findings.bound_by) =
                (Some(rest.max(beyond)), if rest < beyond { Some("fading") } else { part.bound_by });
        }
        relay.publish();
        if beyond < threshold
            || (beyond == threshold && relay.problem.goal.is_none())
            || lengths.max == limits::LENGTH
        {
            return Ok(());
        }
        lengths.max += lengths.max / 2;
    }
}

/// Enumerates the vectors of all words, which ends if there are finitely many.
fn close(relay: &mut Relay, work: u64, round: u32) -> Result<Result<(), Stop>, Stop> {
    let (whole, settings) = (
        relay.problem.with_lengths(Lengths { max: limits::LENGTH, ..relay.problem.lengths }),
        relay.settings,
    );
    relay.within(u64::MAX, |relay| {
        let mut proof = ProofState::new(&whole, relay, &settings);
        let outcome = proof.attempt("exact enumeration", work, |proof| layers::close(proof, round)).outcome;
        let findings = proof.findings;
        relay.absorb(&findings);
        (relay.findings.rest, relay.findings.bound_by) = (findings.rest, findings.bound_by);
        if relay.is_reached() { Ok(()) } else { outcome }
    })
}

/// Records the pump with some of its words, and with one that reaches the goal if there is a goal.
fn pump_up(relay: &mut Relay, pump: Pump) -> Result<(), Stop> {
    relay.findings.beyond.pump = Some(Arc::new(pump.clone()));
    let (problem, ends) = (relay.problem, pump.prefix.len() + pump.suffix.len());
    let turns_within = |length: usize| length.saturating_sub(ends) / pump.cycle.len();
    let least = problem.lengths.min.saturating_sub(ends).div_ceil(pump.cycle.len());
    let first = turns_within(problem.lengths.max).max(least);
    (least..=first).rev().take(relay.settings.top).try_for_each(|turns| relay.weigh(pump.word(turns)))?;
    if let Some(goal) = &problem.goal {
        let mut scratch = SparseScratch::default();
        let mut falls_short = |turns: usize| {
            let weight = problem.sparse().weigh(&pump.word(turns), &mut scratch);
            problem.objective.fitness(weight.into()).unpack() < goal.near
        };
        let (mut low, most) = (first, turns_within(limits::LENGTH));
        let mut high = std::iter::successors(Some(low + 1), |turns| Some(2 * turns))
            .find(|&turns| turns >= most || !falls_short(turns))
            .unwrap_or(most)
            .min(most);
        while low + 1 < high {
            let middle = low.midpoint(high);
            if falls_short(middle) { low = middle } else { high = middle }
        }
        // Rounding may have misjudged the last turn.
        for turns in [high, high + 1, 2 * high].into_iter().filter(|turns| *turns <= most) {
            if !relay.is_reached() && !falls_short((2 * turns).min(most)) {
                relay.weigh(pump.word(turns))?;
            }
        }
    }
    Ok(())
}
