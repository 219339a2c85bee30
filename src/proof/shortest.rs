//! The shortest word that reaches the goal: find one, find shorter ones, and prove that none is shorter still.

use super::meet::EnclosureCache;
use super::relay::Relay;
use super::state::Stop;
use super::unlimited;
use crate::problem::{Lengths, MaxLength, Ranking};

/// The work of a look at whether some length has such a word.
const GLANCE: u64 = 40_000_000;

/// Glances see little of long words, so they go up from the short ones: to twice the last length, and this much more.
const STRIDE: usize = 15;
const LONGEST_FIRST_GLANCE: usize = 128;
/// One glance can miss, so this many lengths just below the witness get one each before the dear proof.
const NEAR_GLANCES: usize = 3;

pub fn prove(relay: &mut Relay) -> Result<(), Stop> {
    let (problem, least) = (relay.problem, relay.problem.lengths.min);
    let up_to = |relay: &mut Relay, max: usize, budget: u64| {
        relay.prove(&problem.with_lengths(Lengths { min: least, max }), budget, &EnclosureCache::default())
    };
    let (limit, mut max) = (problem.max_length().finite().unwrap_or(usize::MAX), least + STRIDE);
    while max < limit.min(LONGEST_FIRST_GLANCE) && !relay.is_reached() {
        up_to(relay, max, GLANCE)?;
        max *= 2;
    }
    if !relay.is_reached() && problem.max_length() == MaxLength::Any {
        unlimited::prove(relay)?;
    } else if !relay.is_reached() {
        let whole = up_to(relay, limit, u64::MAX)?;
        (relay.findings.rest, relay.findings.bound_by) = (whole.rest, whole.bound_by);
    }
    let Some(mut length) = keep_shortest(relay, &relay.findings.ranking.clone()) else { return Ok(()) };
    // From here on, longer words leave the result, however heavy.
    (relay.collects, relay.findings.rest, relay.findings.bound_by) = (false, None, None);
    // Glances halve the range. They prove nothing, but mostly leave only one length to the real proof.
    let (mut glanced, mut proved, mut seen) = (least, least, Vec::new());
    while proved < length {
        let halfway = (glanced < length).then(|| glanced.midpoint(length - 1).min(2 * glanced + STRIDE));
        let near = (length.saturating_sub(NEAR_GLANCES).max(proved)..length).find(|max| !seen.contains(max));
        let (max, budget) = match halfway.or(near) {
            Some(max) => (max, GLANCE),
            None if length <= 2 * (2 * proved + STRIDE) => (length - 1, u64::MAX),
            None => (2 * proved + STRIDE, u64::MAX),
        };
        seen.push(max);
        let part = up_to(relay, max, budget)?;
        match keep_shortest(relay, &part.ranking) {
            Some(shorter) => (length, glanced) = (shorter, if glanced <= shorter { glanced } else { proved }),
            None if relay.settles(part.rest, 0) => (proved, glanced) = (max + 1, glanced.max(max + 1)),
            None if budget == GLANCE => glanced = glanced.max(max + 1),
            None => return Ok(()),
        }
    }
    relay.findings.beyond.is_shortest = true;
    Ok(())
}

/// If a word of `found` reaches the goal, keeps only the words as short as the shortest such, and gives its length.
fn keep_shortest(relay: &mut Relay, found: &Ranking) -> Option<usize> {
    let reaching = found.rows().iter().filter(|row| relay.problem.is_reached_by(row));
    let length = reaching.map(|row| row.word.len()).min()?;
    let known = std::mem::replace(&mut relay.findings.ranking, Ranking::new(found.capacity()));
    for row in known.rows().iter().chain(found.rows()).filter(|row| row.word.len() <= length) {
        relay.findings.ranking.offer(row.clone());
    }
    relay.publish();
    Some(length)
}
