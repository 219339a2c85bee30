//! The best word of every length.
//!
//! Each length is proved alone. A cheap first pass gives every length a word. The lengths that it leaves open are then
//! proved with growing allowances, the longest first, since its enclosures serve all the shorter ones.

use std::sync::Arc;

use super::Settings;
use super::meet::EnclosureCache;
use super::ranges::RangeProver;
use crate::budget::{Budget, Retry, Stop, in_turn, retry_with_growing_allowances};
use crate::check::{Findings, Observer};
use crate::problem::{Lengths, SeriesProblem};

/// A first pass gives each length a word, and proves the easy ones, with this much work in all.
const FIRST_PASS_WORK: u64 = 10_000_000;
/// The first allowance of each length that the first pass has left open.
const FIRST_ALLOWANCE: u64 = 1_000_000_000;

/// Finds and proves the best word of each of the problem's lengths. The claims are in `each_length` of the findings,
/// whose main claim stays blank.
pub fn prove_each_length(
    problem: &SeriesProblem,
    settings: &Settings,
    budget: &Budget,
    observer: &mut dyn Observer,
) -> Findings {
    let mut prover =
        RangeProver::new(problem, Settings { top: 1, ..*settings }, budget, observer).keeping_claims_apart();
    // Whatever stopped the work, the findings stand.
    let _ = prove_all(&mut prover);
    prover.findings
}

fn prove_all(prover: &mut RangeProver) -> Result<(), Stop> {
    let Lengths { min, max } = prover.problem.lengths;
    let (cache, mut open) = (EnclosureCache::default(), Vec::new());
    for length in min..=max {
        match prove_length(prover, length, FIRST_PASS_WORK / (max - min + 1) as u64, &cache) {
            Err(Stop::Halted) => return Err(Stop::Halted),
            Err(_) => open.push(Retry::new(length, FIRST_ALLOWANCE)),
            Ok(()) => {}
        }
    }
    open.reverse();
    retry_with_growing_allowances(
        prover,
        &mut open,
        |_| false,
        in_turn,
        |prover, retry| prove_length(prover, retry.job, retry.allowance, &cache),
    )
}

/// Makes one attempt at one length, and records its claim together with what earlier attempts had found.
fn prove_length(
    prover: &mut RangeProver,
    length: usize,
    allowance: u64,
    cache: &EnclosureCache,
) -> Result<(), Stop> {
    let part = prover.problem.with_lengths(Lengths::exactly(length)).without_goal();
    let position = prover.findings.position_of_length(length);
    let earlier = position.ok().map(|position| prover.findings.each_length[position].clone());
    prover.hints.extend(
        earlier.iter().filter_map(|claim| claim.ranking().best()).map(|row| (row.word.clone(), row.origin)),
    );
    let spent_before = prover.budget.spent();
    let mut claim = prover.prove(&part, allowance, cache)?;
    earlier.iter().for_each(|earlier| claim.absorb(earlier));
    let outcome = match claim.verdict().is_final {
        true => Ok(()),
        false if prover.budget.spent() - spent_before > allowance => Err(Stop::OverAllowance),
        false => Err(Stop::Unsuited),
    };
    if claim.ranking().best().is_some() {
        let claims = Arc::make_mut(&mut prover.findings.each_length);
        match position {
            Ok(position) => claims[position] = claim.into(),
            Err(position) => claims.insert(position, claim.into()),
        }
        prover.publish();
    }
    outcome
}
