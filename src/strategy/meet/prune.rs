//! Proposing which half-words of a level to keep, and a mixture of kept ones for each of the others.
//!
//! This is Clarkson's algorithm for extreme points (1994): a candidate is compared with the kept ones only, and if it
//! is ahead of them in some direction, the best of all candidates in that direction is kept. The work then grows with
//! what is kept, and not with the square of the candidates.

use rayon::prelude::*;

use super::mixture::Mixture;
use crate::budget::Stop;
use crate::check::ProofState;
use crate::check::meet::Pruning;
use crate::eval::{Panels, dot};

/// Neighbouring candidates are alike, so this many in a row start from the last one's mixture.
const RUN: usize = 24;
/// The most candidates that are tested in parallel.
const LARGEST_BATCH: usize = 512;
/// The most multiplications that a batch may spend on scanning all candidates.
const BATCH_MULTIPLICATIONS: usize = 100_000_000;
/// A dominance test tries this many mixtures, whatever the dimension.
const FEWEST_TRIES: usize = 20;
/// A dominance test tries this many more mixtures for each dimension.
const TRIES_PER_DIMENSION: usize = 4;
/// Optimising the shares of a mixture costs as much as scanning this many vectors.
const OPTIMISING_SCANS: usize = 500;
/// The work of a test, besides its scans.
const TEST_WORK: usize = 200;
/// The multiplications of a scan in a unit of work.
const SPEED: usize = 8;

/// The result of testing one candidate against the members.
enum DominanceOutcome {
    /// This mixture is behind the candidate by at most the tolerance.
    Dominated { members: Vec<usize>, shares: Vec<f64> },
    /// This candidate should be kept, after which the one that was tested is tested again.
    Keep(usize),
}

/// The vectors of a pruning, laid out for quick scans.
struct Pruner {
    candidates: Panels,
    members: Panels,
    /// The largest gap at which a candidate is dropped.
    tolerance: f64,
}

impl Pruner {
    /// Looks for a mixture of members that dominates the candidate at `index`, starting from `mixture`. Returns the
    /// outcome, and the number of vectors that were scanned.
    fn dominance_test(
        &self,
        pruning: &Pruning,
        index: usize,
        mixture: &mut Mixture,
    ) -> (DominanceOutcome, usize) {
        let (target, mut scanned) = (pruning.candidate(index), 0);
        for _ in 0..FEWEST_TRIES + TRIES_PER_DIMENSION * target.len() {
            mixture.optimise_shares(target, pruning.members());
            if mixture.gap(target, pruning.members()) <= self.tolerance {
                let (members, shares) = (mixture.members.clone(), mixture.shares.clone());
                return (DominanceOutcome::Dominated { members, shares }, scanned);
            }
            scanned += self.members.len() + OPTIMISING_SCANS;
            let Some((best, member)) = self.members.best(&mixture.witness) else { break };
            if dot(target, &mixture.witness) > best + self.tolerance {
                // The best of all candidates in this direction can never be dominated.
                let extreme = self.candidates.best(&mixture.witness).map(|(_, extreme)| extreme);
                let extreme = extreme.filter(|&extreme| pruning.is_open(extreme)).unwrap_or(index);
                return (DominanceOutcome::Keep(extreme), scanned + self.candidates.len());
            }
            if mixture.members.contains(&member) {
                break;
            }
            mixture.admit(member);
        }
        (DominanceOutcome::Keep(index), scanned)
    }
}

/// Decides every open candidate. `tolerance` is the largest gap at which one is dropped.
pub fn prune(pruning: &mut Pruning, tolerance: f64, proof: &ProofState) -> Result<(), Stop> {
    let (dimension, count) = pruning.candidates().shape();
    let candidates = Panels::of(pruning.candidates().as_slice(), dimension);
    let mut pruner = Pruner { candidates, members: Panels::of(pruning.members(), dimension), tolerance };
    let mut waiting: Vec<usize> = (0..count).filter(|&index| pruning.is_open(index)).collect();
    while !waiting.is_empty() {
        // The tests of one batch cannot see each other's outcome, so batches grow with what is kept.
        let size = ((pruner.members.len() - 1) / 2)
            .min(BATCH_MULTIPLICATIONS / (count * dimension))
            .clamp(1, LARGEST_BATCH);
        let mut batch = waiting.split_off(waiting.len().saturating_sub(size));
        batch.retain(|&index| pruning.is_open(index));
        let test_run = |run: &[usize]| {
            let mut mixture = Mixture::new(dimension);
            run.iter().map(|&index| pruner.dominance_test(pruning, index, &mut mixture)).collect::<Vec<_>>()
        };
        let outcomes: Vec<_> = batch.par_chunks(RUN).with_min_len(2).flat_map_iter(test_run).collect();
        let mut work = 0;
        for (&index, (outcome, scanned)) in batch.iter().zip(outcomes) {
            work += TEST_WORK + scanned * dimension / SPEED;
            match outcome {
                _ if !pruning.is_open(index) => {}
                DominanceOutcome::Dominated { members, shares } => pruning.replace(index, &members, &shares),
                DominanceOutcome::Keep(extreme) => {
                    if pruning.is_open(extreme) {
                        pruning.keep(extreme);
                    }
                    waiting.push(index);
                }
            }
            let new_members = pruning.members().chunks_exact(dimension).skip(pruner.members.len());
            new_members.for_each(|member| pruner.members.push(member));
        }
        proof.spend(work)?;
    }
    Ok(())
}
