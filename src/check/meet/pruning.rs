//! Dropping the half-words that a mixture of kept ones matches against every vector of the facing enclosure.
//!
//! In the enclosure's coordinates a vector `(s, y)` is worth `s + u·y` against the opposite vector `u` of the unit
//! ball. So a mixture `(s̄, ȳ)` is behind by at most the *gap* `s − s̄ + ‖y − ȳ‖`, and then so is its best member.
//! Mixtures are proposed; this file computes their gaps, and adds the largest to the error of the proof.

use nalgebra::DMatrix;

use super::region::Enclosure;
use crate::check::rounding::FEW_ROUNDINGS;
use crate::eval::dot;

/// A kept candidate that takes part in the mixture for a dropped one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    pub kept: u32,
    pub dropped: u32,
}

/// The result of a pruning. Candidates are named by their columns.
pub struct Pruned {
    pub kept: Vec<usize>,
    pub links: Vec<Link>,
    /// Against no opposite vector is a dropped candidate ahead of all its links, and of the floor, by more than this.
    pub slack: f64,
    /// No kept candidate reaches more than this against any opposite vector.
    pub ceiling: f64,
}

/// A pruning under way. Each candidate is *open* until it is kept or dropped, and those that stay open are kept.
pub struct Pruning {
    /// The candidates in the enclosure's coordinates, as columns.
    candidates: DMatrix<f64>,
    /// The vectors that mixtures are made of, one after the other. Member 0 is the floor, and member `i + 1` is
    /// `kept[i]`.
    members: Vec<f64>,
    is_open: Vec<bool>,
    least_scale: f64,
    pruned: Pruned,
}

/// Returns the most that a vector in the enclosure's coordinates is worth against any opposite vector of scale 1.
fn support(vector: &[f64]) -> f64 {
    vector[0] + dot(&vector[1..], &vector[1..]).sqrt()
}

/// Returns how far a mixture can be behind `target`. `members` are positions among `vectors`, which lie one after the
/// other. The shares are divided by their sum.
pub fn gap(
    target: &[f64],
    vectors: &[f64],
    members: &[usize],
    shares: &[f64],
    scratch: &mut Vec<f64>,
) -> f64 {
    let total: f64 = shares.iter().sum();
    target.clone_into(scratch);
    for (&member, share) in members.iter().zip(shares) {
        let (factor, vector) = (-share / total, &vectors[member * target.len()..][..target.len()]);
        scratch.iter_mut().zip(vector).for_each(|(difference, entry)| *difference += factor * entry);
    }
    support(scratch)
}

impl Pruning {
    /// Starts a pruning of the columns of `candidates`. `floor` is a value that the caller accounts for itself, so
    /// candidates that cannot pass it are dropped at once.
    pub fn new(candidates: &DMatrix<f64>, against: &Enclosure, floor: f64) -> Self {
        let dimension = against.frame.ncols();
        let candidates = against.frame.transpose() * candidates;
        // At any scale the floor's member is worth no more than the floor, its share's rounding included.
        let mut members = vec![0.0; dimension];
        let lowered = floor.min(floor / against.least_scale);
        members[0] = lowered - FEW_ROUNDINGS * lowered.abs();
        let is_open = candidates
            .as_slice()
            .chunks_exact(dimension)
            .map(|vector| support(vector) > members[0])
            .collect();
        let pruned = Pruned { kept: Vec::new(), links: Vec::new(), slack: 0.0, ceiling: f64::NEG_INFINITY };
        Self { candidates, members, is_open, least_scale: against.least_scale, pruned }
    }

    /// Returns the candidates in the enclosure's coordinates, as columns.
    pub fn candidates(&self) -> &DMatrix<f64> {
        &self.candidates
    }

    pub fn candidate(&self, index: usize) -> &[f64] {
        let dimension = self.candidates.nrows();
        &self.candidates.as_slice()[index * dimension..][..dimension]
    }

    /// Returns the vectors that mixtures are made of, one after the other: the floor, and then the kept candidates.
    pub fn members(&self) -> &[f64] {
        &self.members
    }

    pub fn is_open(&self, index: usize) -> bool {
        self.is_open[index]
    }

    /// Keeps a candidate, which becomes the next member.
    pub fn keep(&mut self, index: usize) {
        debug_assert!(!self.pruned.kept.contains(&index), "a candidate is kept once");
        let vector = self.candidate(index).to_vec();
        let highest = support(&vector);
        self.pruned.ceiling = self.pruned.ceiling.max(highest).max(highest * self.least_scale);
        self.pruned.kept.push(index);
        self.members.extend(vector);
        self.is_open[index] = false;
    }

    /// Drops an open candidate, links it to a mixture of `members`, and counts its gap in the slack. If the shares make
    /// no valid mixture, the candidate is kept instead.
    pub fn replace(&mut self, index: usize, members: &[usize], shares: &[f64]) {
        assert!(self.is_open[index] && members.len() == shares.len());
        let gap = gap(self.candidate(index), &self.members, members, shares, &mut Vec::new());
        // The rounding of the gap is accounted for sums of no more terms than this.
        let is_short = (1..=self.candidates.nrows() + 1).contains(&members.len());
        let is_convex = shares.iter().all(|share| *share >= 0.0) && shares.iter().sum::<f64>().is_normal();
        if !(is_short && is_convex && gap.is_finite()) {
            return self.keep(index);
        }
        let Pruned { kept, links, slack, .. } = &mut self.pruned;
        let linked = members.iter().filter(|member| **member > 0).map(|member| kept[member - 1]);
        links.extend(linked.map(|kept| Link { kept: kept as u32, dropped: index as u32 }));
        *slack = slack.max(gap);
        self.is_open[index] = false;
    }

    /// Keeps all candidates that are still open, and returns the result.
    pub fn finish(mut self) -> Pruned {
        for index in 0..self.is_open.len() {
            if self.is_open[index] {
                self.keep(index);
            }
        }
        self.pruned
    }
}
