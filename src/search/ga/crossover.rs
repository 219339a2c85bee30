//! Crossover with its own cut points in each parent, and truncation to the maximum length.

use super::parameters::MAX_POINTS;
use crate::eval::{Batch, Slot};
use crate::problem::Lengths;
use crate::search::{Random, below};

/// Cuts each parent at `points` random places. Each child starts as one parent and changes to the other at every cut.
#[inline]
pub fn cross(
    batch: &mut Batch,
    parents: [Slot; 2],
    children: [Slot; 2],
    points: usize,
    lengths: Lengths,
    random: &mut Random,
) {
    let sizes = parents.map(|parent| batch.len(parent));
    if points == 1 {
        let cuts = sizes.map(|size| [1 + below(random, size)]);
        return assemble(batch, parents, children, [&cuts[0], &cuts[1]], lengths);
    }
    let cuts = sizes.map(|size| {
        let mut cuts = [0; MAX_POINTS];
        cuts[..points].fill_with(|| 1 + below(random, size));
        cuts[..points].sort_unstable();
        cuts
    });
    assemble(batch, parents, children, [&cuts[0][..points], &cuts[1][..points]], lengths);
}

/// Cuts both parents equally far from their ends, so each child keeps a parent's length, and the
/// end of the word, which often matters most, stays in place.
#[inline]
pub fn cross_aligned(
    batch: &mut Batch,
    parents: [Slot; 2],
    children: [Slot; 2],
    lengths: Lengths,
    random: &mut Random,
) {
    let sizes = parents.map(|parent| batch.len(parent));
    let tail = below(random, sizes[0].min(sizes[1]));
    assemble(batch, parents, children, [&[sizes[0] - tail], &[sizes[1] - tail]], lengths);
}

/// Writes the two children for the given ascending cuts of each parent. A child that is too long is truncated, and one
/// that is too short is padded from the slot of the parent that it started as.
#[inline(always)]
pub fn assemble(
    batch: &mut Batch,
    parents: [Slot; 2],
    children: [Slot; 2],
    cuts: [&[usize]; 2],
    lengths: Lengths,
) {
    for (first, child) in children.into_iter().enumerate() {
        let mut length = 0;
        for segment in 0..=cuts[0].len() {
            let side = (first + segment) % 2;
            let start = if segment == 0 { 0 } else { cuts[side][segment - 1] };
            let end = cuts[side].get(segment).copied().unwrap_or(batch.len(parents[side]));
            batch.copy_run((parents[side], start), (child, length));
            length = (length + end - start).min(lengths.max);
        }
        if length < lengths.min {
            batch.copy_run((parents[first], length), (child, length));
            length = lengths.min;
        }
        batch.set_len(child, length);
    }
}
