//! The vector of a half-word as a list of the states that it is in, and how it moves along the arcs of a pushed model.

use super::arcs::DirectedArcs;
use crate::automaton::{State, Symbol};
use crate::eval::SparseScratch;
use crate::number::{Wide, power_of_two};

/// An entry is dropped if it is this much smaller than the largest, before it can become a slow subnormal double.
const SMALLEST_ENTRY: f64 = power_of_two(-700);
/// The work of a step, besides that of its entries and arcs.
const STEP_WORK: usize = 30;
/// The work of taking up one entry of a vector, besides that of its arcs.
const ENTRY_WORK: usize = 4;
/// The work of following one arc that reads a symbol.
const ARC_WORK: usize = 2;

/// The vector `scale × entries`. No state occurs twice, and those that are left out have the entry 0.
#[derive(Clone)]
pub struct SparseVector {
    pub entries: Vec<(State, f64)>,
    pub scale: Wide,
}

impl SparseVector {
    /// Returns the inner product with a vector that has an entry for every state.
    pub fn times(&self, dense: &[f64]) -> Wide {
        self.scale * self.entries.iter().map(|(state, entry)| entry * dense[state.index()]).sum::<f64>()
    }
}

/// The buffers with which one thread moves vectors, and a count of what that has cost.
pub struct Workspace {
    /// The work done since the owner last took it, in units of about a nanosecond.
    pub work: usize,
    /// A sum for each state. All are 0 between calls.
    sums: Vec<f64>,
    /// The states whose sums a step has added to. A state is repeated if its sum has cancelled on the way.
    touched: Vec<State>,
    /// A bit for each position in the order of the epsilon arcs, set while that state waits for its turn.
    waiting: Vec<u64>,
    /// An upper bound on the entries, with their scales, that were too small to keep.
    pub(super) largest_dropped: Wide,
    pub(super) wide: SparseScratch,
}

impl Default for Workspace {
    fn default() -> Self {
        Self {
            work: 0,
            sums: Vec::new(),
            touched: Vec::new(),
            waiting: Vec::new(),
            largest_dropped: Wide::ZERO,
            wide: SparseScratch::default(),
        }
    }
}

impl Workspace {
    fn make_room(&mut self, states: usize) {
        if self.sums.len() < states {
            self.sums.resize(states, 0.0);
            self.waiting.resize(states.div_ceil(64), 0);
        }
    }

    fn note_dropped_entry(&mut self, scale: Wide) {
        self.largest_dropped = self.largest_dropped.max(scale * SMALLEST_ENTRY);
    }
}

impl DirectedArcs {
    /// Moves `vector` along the arcs of `symbol`. It must have followed the epsilon arcs, and the result has not.
    pub fn step(&self, vector: &mut SparseVector, symbol: Symbol, workspace: &mut Workspace) {
        workspace.make_room(self.ends.len());
        let Workspace { sums, touched, work, .. } = workspace;
        *work += STEP_WORK + ENTRY_WORK * vector.entries.len();
        for (state, entry) in vector.entries.drain(..) {
            let arcs = self.labelled_with(state, symbol);
            *work += ARC_WORK * arcs.len();
            for arc in arcs {
                let sum = &mut sums[arc.to.index()];
                if *sum == 0.0 {
                    touched.push(arc.to);
                }
                *sum += entry * arc.weight;
            }
        }
        *work += ENTRY_WORK * touched.len();
        let largest = touched.iter().fold(0.0, |largest: f64, state| largest.max(sums[state.index()].abs()));
        let exponent = if largest == 0.0 { 0 } else { Wide::from(largest).exponent().clamp(-1000, 1000) };
        let mut has_dropped = false;
        for state in touched.drain(..) {
            let entry = std::mem::take(&mut sums[state.index()]) * power_of_two(-exponent);
            if entry.abs() >= SMALLEST_ENTRY {
                vector.entries.push((state, entry));
            } else {
                has_dropped |= entry != 0.0;
            }
        }
        vector.scale = vector.scale.shifted(exponent);
        if has_dropped {
            workspace.note_dropped_entry(vector.scale);
        }
    }

    /// Adds to `vector` all that reaches each state along epsilon arcs.
    pub fn follow_epsilon(&self, vector: &mut SparseVector, workspace: &mut Workspace) {
        if !self.has_epsilon_arcs() {
            return;
        }
        workspace.make_room(self.ends.len());
        let Workspace { sums, waiting, work, .. } = workspace;
        let mut add = |state: State, value: f64, sums: &mut [f64], waiting: &mut [u64]| {
            let rank = self.epsilon_ranks[state.index()] as usize;
            sums[state.index()] += value;
            waiting[rank / 64] |= 1 << (rank % 64);
            *work += ENTRY_WORK;
            rank / 64
        };
        // The words of `waiting` that may have a bit set are those from `next` up to `end`.
        let (mut next, mut end) = (usize::MAX, 0);
        for (state, entry) in vector.entries.drain(..) {
            let word = add(state, entry, sums, waiting);
            (next, end) = (next.min(word), end.max(word + 1));
        }
        let (first, mut has_dropped) = (next, false);
        while next < end {
            let bits = waiting[next];
            if bits == 0 {
                next += 1;
                continue;
            }
            waiting[next] &= bits - 1;
            let state = self.epsilon_order[64 * next + bits.trailing_zeros() as usize];
            let entry = std::mem::take(&mut sums[state.index()]);
            if entry.abs() < SMALLEST_ENTRY {
                has_dropped |= entry != 0.0;
                continue;
            }
            vector.entries.push((state, entry));
            for arc in self.epsilon(state) {
                end = end.max(add(arc.to, entry * arc.weight, sums, waiting) + 1);
            }
        }
        workspace.work += end.saturating_sub(first);
        if has_dropped {
            workspace.note_dropped_entry(vector.scale);
        }
    }
}
