//! Dropping the half-words that a mixture of kept ones dominates against every opposite vector.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::mixture::Mixture;
use super::region::Enclosure;
use crate::eval::{Panels, dot};
use crate::problem::Groups;
use crate::proof::rounding::FEW_ROUNDINGS;
use crate::proof::state::{ProofState, Stop};

/// Neighbouring candidates are alike, so this many in a row start from the last one's mixture.
const RUN: usize = 24;
/// The most hearings in a batch, and the multiplications that their scans may take.
const LARGEST_BATCH: usize = 512;
const BATCH_MULTIPLICATIONS: usize = 100_000_000;
/// A hearing tries this many mixtures, and more for each dimension.
const FEWEST_TRIES: usize = 20;
const TRIES_PER_DIMENSION: usize = 4;
/// Settling a mixture costs as much as scanning this many vectors.
const SETTLING_SCANS: usize = 500;
const VERDICT_WORK: usize = 200;
/// Multiplications in a unit of work.
const SPEED: usize = 8;

/// A kept candidate that takes part in dominating a dropped one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    pub kept: u32,
    pub dropped: u32,
}

pub struct Pruned {
    pub kept: Vec<usize>,
    /// Sorted.
    pub links: Vec<Link>,
    /// Against no opposite vector is a dropped candidate ahead of all its links, and of the floor, by more.
    pub slack: f64,
    /// No kept candidate reaches more.
    pub ceiling: f64,
}

enum DominanceOutcome {
    /// By these members, within this gap.
    Dominated(Vec<usize>, f64),
    /// This candidate should be kept, after which the one examined gets another hearing.
    Keep(usize),
}

/// Candidates in the enclosure's coordinates. Member 0 is the floor, and the others are kept candidates.
struct Pruner {
    dimension: usize,
    candidates: DMatrix<f64>,
    all: Panels,
    members: Vec<f64>,
    panels: Panels,
    tolerance: f64,
}

impl Pruner {
    fn new(candidates: &DMatrix<f64>, against: &Enclosure, floor: f64, tolerance: f64) -> Self {
        let (dimension, candidates) = (against.frame.ncols(), against.frame.transpose() * candidates);
        // At any scale the floor's member is worth no more than the floor, its share's rounding included.
        let (mut members, lowered) = (vec![0.0; dimension], floor.min(floor / against.least_scale));
        members[0] = lowered - FEW_ROUNDINGS * lowered.abs();
        let (all, panels) = (Panels::of(candidates.as_slice(), dimension), Panels::of(&members, dimension));
        Self { dimension, candidates, all, members, panels, tolerance }
    }

    fn candidate(&self, index: usize) -> &[f64] {
        &self.candidates.as_slice()[index * self.dimension..][..self.dimension]
    }

    fn keep(&mut self, index: usize) {
        let vector = &self.candidates.as_slice()[index * self.dimension..][..self.dimension];
        self.members.extend_from_slice(vector);
        self.panels.push(vector);
    }

    /// The verdict, and the vectors scanned for it.
    fn examine(&self, index: usize, is_judged: &[bool], mixture: &mut Mixture) -> (DominanceOutcome, usize) {
        let target = self.candidate(index);
        let mut scanned = 0;
        for _ in 0..FEWEST_TRIES + TRIES_PER_DIMENSION * self.dimension {
            mixture.settle(target, &self.members);
            let gap = mixture.gap(target, &self.members);
            if gap <= self.tolerance {
                return (DominanceOutcome::Dominated(mixture.members.clone(), gap), scanned);
            }
            scanned += self.panels.len() + SETTLING_SCANS;
            let Some((best, member)) = self.panels.best(&mixture.witness) else { break };
            if dot(target, &mixture.witness) > best + self.tolerance {
                // The best of all candidates in this direction can never be dominated (Clarkson).
                let champion = self.all.best(&mixture.witness).map(|(_, champion)| champion);
                let champion = champion.filter(|&champion| !is_judged[champion]).unwrap_or(index);
                return (DominanceOutcome::Keep(champion), scanned + self.all.len());
            }
            if mixture.members.contains(&member) {
                break;
            }
            mixture.admit(member);
        }
        (DominanceOutcome::Keep(index), scanned)
    }
}

/// What a vector in the enclosure's coordinates reaches at most, at full scale.
fn support(vector: &[f64]) -> f64 {
    vector[0] + dot(&vector[1..], &vector[1..]).sqrt()
}

/// As `prune`, within each group: only a half-word that fits the same other halves can stand for another.
pub fn prune_groups(
    candidates: &DMatrix<f64>,
    groups: &Groups,
    against: &Enclosure,
    floor: f64,
    tolerance: f64,
    proof: &mut ProofState,
) -> Result<Pruned, Stop> {
    let mut all = Pruned { kept: Vec::new(), links: Vec::new(), slack: 0.0, ceiling: f64::NEG_INFINITY };
    for (_, columns) in groups.members() {
        let own = prune(&candidates.select_columns(&columns), against, floor, tolerance, proof)?;
        let column = |index: u32| columns[index as usize] as u32;
        all.kept.extend(own.kept.iter().map(|&index| columns[index]));
        all.links.extend(
            own.links.iter().map(|link| Link { kept: column(link.kept), dropped: column(link.dropped) }),
        );
        (all.slack, all.ceiling) = (all.slack.max(own.slack), all.ceiling.max(own.ceiling));
    }
    all.links.sort_unstable();
    Ok(all)
}

/// `floor` is a value that the caller accounts for itself; `tolerance` the largest gap that still drops.
pub fn prune(
    candidates: &DMatrix<f64>,
    against: &Enclosure,
    floor: f64,
    tolerance: f64,
    proof: &mut ProofState,
) -> Result<Pruned, Stop> {
    let mut pruner = Pruner::new(candidates, against, floor, tolerance);
    let dimension = pruner.dimension;
    let supports: Vec<f64> = pruner.candidates.as_slice().chunks_exact(dimension).map(support).collect();
    let mut waiting: Vec<usize> =
        (0..supports.len()).filter(|&index| supports[index] > pruner.members[0]).collect();
    let mut is_judged = vec![false; supports.len()];
    let mut pruned = Pruned { kept: Vec::new(), links: Vec::new(), slack: 0.0, ceiling: f64::NEG_INFINITY };
    while !waiting.is_empty() {
        // Hearings of one batch cannot see each other's outcome, so batches grow with what is kept.
        let size = (pruned.kept.len() / 2)
            .min(BATCH_MULTIPLICATIONS / (supports.len() * dimension))
            .clamp(1, LARGEST_BATCH);
        let mut batch = waiting.split_off(waiting.len().saturating_sub(size));
        batch.retain(|&index| !is_judged[index]);
        let hear = |run: &[usize]| {
            let mut mixture = Mixture::new(dimension);
            run.iter().map(|&index| pruner.examine(index, &is_judged, &mut mixture)).collect::<Vec<_>>()
        };
        let verdicts: Vec<_> = batch.par_chunks(RUN).with_min_len(2).flat_map_iter(hear).collect();
        let mut work = 0;
        for (&index, (verdict, scanned)) in batch.iter().zip(verdicts) {
            work += VERDICT_WORK + scanned * dimension / SPEED;
            match verdict {
                _ if is_judged[index] => {}
                DominanceOutcome::Dominated(members, gap) => {
                    is_judged[index] = true;
                    pruned.slack = pruned.slack.max(gap);
                    let kept = members
                        .into_iter()
                        .filter(|member| *member > 0)
                        .map(|member| pruned.kept[member - 1]);
                    pruned.links.extend(kept.map(|kept| Link { kept: kept as u32, dropped: index as u32 }));
                }
                DominanceOutcome::Keep(champion) => {
                    if !is_judged[champion] {
                        is_judged[champion] = true;
                        pruner.keep(champion);
                        pruned.kept.push(champion);
                    }
                    waiting.push(index);
                }
            }
        }
        proof.spend(work)?;
    }
    let highest = pruned.kept.iter().map(|&index| supports[index]).fold(f64::NEG_INFINITY, f64::max);
    pruned.ceiling = highest.max(highest * against.least_scale);
    Ok(pruned)
}
