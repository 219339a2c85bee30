//! The best word of every length. The longest is proved first, and its enclosures serve all the others.

use std::sync::Arc;

use super::meet::EnclosureCache;
use super::relay::Relay;
use super::state::{Findings, Host, LengthBest, Settings, Stop};
use crate::problem::{Lengths, Problem};

/// A first pass gives each length a word, and proves the easy ones, with this much work in all.
const FIRST_PASS_WORK: u64 = 10_000_000;
/// What each length gets in the second pass; each further pass allows eight times more.
const SECOND_PASS_WORK: u64 = 1_000_000_000;
const LAST_PASS: u32 = 10;

/// Only `beyond.each_length` of the findings is filled.
pub fn prove_each_length(problem: &Problem, settings: &Settings, host: &mut dyn Host) -> Findings {
    let mut relay = Relay::new(problem, Settings { top: 1, ..*settings }, host);
    relay.collects = false;
    // Whatever stopped it, the findings stand.
    let _ = passes(&mut relay);
    relay.findings
}

fn passes(relay: &mut Relay) -> Result<(), Stop> {
    let (Lengths { min, max }, enclosure_cache) = (relay.problem.lengths, EnclosureCache::default());
    let mut open: Vec<usize> = (min..=max).collect();
    for pass in 0..=LAST_PASS {
        let budget = if pass == 0 {
            FIRST_PASS_WORK / open.len() as u64
        } else {
            SECOND_PASS_WORK << (3 * (pass - 1))
        };
        for length in std::mem::take(&mut open) {
            if !prove_length(relay, length, budget, &enclosure_cache)? {
                open.push(length);
            }
        }
        open.sort_unstable_by(|a, b| b.cmp(a));
    }
    Ok(())
}

/// Says whether the length is done with.
fn prove_length(
    relay: &mut Relay,
    length: usize,
    budget: u64,
    enclosure_cache: &EnclosureCache,
) -> Result<bool, Stop> {
    let mut part = relay.problem.with_lengths(Lengths { min: length, max: length });
    part.goal = None;
    let rows = relay.findings.beyond.each_length.clone();
    let position = rows.binary_search_by_key(&length, |best| best.row.word.len());
    relay.hints.extend(position.map(|position| (rows[position].row.word.clone(), rows[position].row.origin)));
    drop(rows);
    let findings = relay.prove(&part, budget, enclosure_cache)?;
    let Some(row) = findings.ranking.rows().first().cloned() else { return Ok(part.language.is_empty()) };
    let is_proved =
        findings.rest.is_some_and(|rest| findings.ranking.proved_ranks(rest, relay.settings.tolerance) > 0);
    let rows = Arc::make_mut(&mut relay.findings.beyond.each_length);
    match position {
        Ok(position) => rows[position] = LengthBest { row, is_proved },
        Err(position) => rows.insert(position, LengthBest { row, is_proved }),
    }
    relay.publish();
    Ok(is_proved)
}
