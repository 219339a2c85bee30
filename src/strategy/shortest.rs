//! The shortest word that reaches the goal: find a witness, find shorter ones, and prove that none is shorter still.
//!
//! Finding a word is far cheaper than ruling one out. So *quick searches*, which have a small allowance and seldom
//! prove anything, bisect the range of lengths first. That mostly leaves a single proof: for the lengths below the
//! witness.

use super::meet::EnclosureCache;
use super::ranges::RangeProver;
use super::unlimited;
use crate::budget::{Stop, UNLIMITED};
use crate::problem::{Lengths, MaxLength};

/// The allowance of a quick search.
const QUICK_SEARCH_WORK: u64 = 40_000_000;
/// A quick search rarely finds a long witness, so the lengths tried grow gradually: each is at most twice the previous
/// one plus this.
const LENGTH_STEP: usize = 15;
/// Before there is a witness, quick searches go up to this length. The whole question is then taken up at once.
const LONGEST_FIRST_SEARCH: usize = 128;
/// A quick search can miss a word, so this many lengths just below the witness get one each before the proof.
const NEAR_SEARCHES: usize = 3;

/// Finds the shortest word that reaches the goal, or proves that there is none. The result is in the prover's claim.
pub fn prove(prover: &mut RangeProver) -> Result<(), Stop> {
    find_witness(prover)?;
    let least = prover.problem.lengths.min;
    // Quick searches have found no witness below this length.
    let mut searched_below = least;
    let mut tried = Vec::new();
    while let Some(length) = prover.claim().witness_length().filter(|_| !prover.claim().verdict().is_shortest)
    {
        let proved_below = prover.claim().settled_length().map_or(least, |settled| settled + 1);
        // A witness below `searched_below` shows that the quick searches have missed words.
        searched_below =
            if searched_below > length { proved_below } else { searched_below.max(proved_below) };
        let halfway = (searched_below < length)
            .then(|| searched_below.midpoint(length - 1).min(2 * searched_below + LENGTH_STEP));
        let near =
            (length.saturating_sub(NEAR_SEARCHES).max(proved_below)..length).find(|max| !tried.contains(max));
        let next_proof = 2 * proved_below + LENGTH_STEP;
        let (max, allowance) = match halfway.or(near) {
            Some(max) => (max, QUICK_SEARCH_WORK),
            None if length <= 2 * next_proof => (length - 1, UNLIMITED),
            None => (next_proof, UNLIMITED),
        };
        tried.push(max);
        search_up_to(prover, max, allowance)?;
        if prover.claim().witness_length() == Some(length) {
            if allowance == UNLIMITED && prover.claim().settled_length() < Some(max) {
                return Err(Stop::Unsuited);
            }
            searched_below = searched_below.max(max + 1);
        }
    }
    Ok(())
}

/// Runs a finite proof for the problem's lengths up to `max`.
fn search_up_to(prover: &mut RangeProver, max: usize, allowance: u64) -> Result<(), Stop> {
    let part = prover.problem.with_lengths(Lengths { max, ..prover.problem.lengths });
    prover.prove(&part, allowance, &EnclosureCache::default()).map(drop)
}

/// Looks for any word that reaches the goal, among the short ones first, or proves that there is none.
fn find_witness(prover: &mut RangeProver) -> Result<(), Stop> {
    let limit = prover.problem.max_length();
    let mut max = prover.problem.lengths.min + LENGTH_STEP;
    while MaxLength::UpTo(max) < limit && max < LONGEST_FIRST_SEARCH && !prover.claim().is_reached() {
        search_up_to(prover, max, QUICK_SEARCH_WORK)?;
        max *= 2;
    }
    match limit {
        _ if prover.claim().is_reached() => Ok(()),
        MaxLength::Any => unlimited::prove(prover),
        MaxLength::UpTo(max) => search_up_to(prover, max, UNLIMITED),
    }
}
