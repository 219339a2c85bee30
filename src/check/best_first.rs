//! Best-first search over prefixes, under any bound on their completions.
//!
//! This is branch and bound in the order of A* (Hart, Nilsson and Raphael, 1968). Every word that has not been weighed
//! starts with a prefix that is in the queue or was dropped, so the highest ceiling among those bounds them all. It
//! wins when the bound is nearly tight, and then expands little more than the best words themselves.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::WordSet;
use super::completions::{AnyLength, Completions};
use crate::automaton::{Node, PrefixTree};
use crate::budget::{Stop, cost};
use crate::check::ProofState;
use crate::number::{Interval, Wide};
use crate::problem::{LengthRange, MaxLength, Place};

/// A prefix that has been queued. `V` is the form in which the bound on completions keeps its vector.
struct Prefix<V> {
    node: Option<Node>,
    place: Place,
    /// The vector is freed once the prefix is expanded.
    vector: Option<V>,
}

/// What is to be done with a prefix when it leaves the queue.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum QueuedTask {
    /// Queue its extensions by one symbol, and the prefix itself as a whole word.
    Expand,
    /// Weigh the prefix as a whole word.
    Weigh,
}

/// A task in the queue. The greatest is next: the highest ceiling, then a whole word, then the oldest prefix.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct QueueEntry {
    ceiling: Wide,
    task: QueuedTask,
    prefix: Reverse<usize>,
}

/// A search under way. Between dives, each word that has not been weighed scores at most `dropped` or the ceiling of
/// some entry of `open`.
struct BestFirst<'a, 'l, C: Completions> {
    proof: &'a mut ProofState<'l>,
    completions: &'a C,
    /// The words that the bound is about.
    words: WordSet,
    /// A longer prefix is dropped, with its ceiling.
    longest_prefix: usize,
    tree: PrefixTree,
    prefixes: Vec<Prefix<C::Vector>>,
    open: BinaryHeap<QueueEntry>,
    /// The highest ceiling of what was dropped.
    dropped: Wide,
    bytes: usize,
}

/// Weighs the best words and bounds all others. `completions` must have been built for the proof's problem.
pub fn prove<C: Completions>(proof: &mut ProofState, completions: &C) -> Result<(), Stop> {
    search(proof, completions, proof.words(), proof.problem.lengths.max)
}

/// Works as `prove` does, but bounds the words beyond the problem's maximum length too. That should be large: only
/// prefixes well below it are followed, since the maximum cannot have ruled out any of their extensions.
pub fn prove_any_length<C: AnyLength>(proof: &mut ProofState, completions: &C) -> Result<(), Stop> {
    let (lengths, classes) = (proof.problem.lengths, proof.problem.language.pattern.classes());
    let longest_prefix = lengths.max.checked_sub(classes + 1).filter(|longest| *longest >= lengths.min);
    let words = proof.words().with_lengths(LengthRange { min: lengths.min, max: MaxLength::Any });
    search(proof, completions, words, longest_prefix.ok_or(Stop::Unsuited)?)
}

fn search<C: Completions>(
    proof: &mut ProofState,
    completions: &C,
    words: WordSet,
    longest_prefix: usize,
) -> Result<(), Stop> {
    proof.show("best-first search", None);
    let (weights, vector) = completions.root();
    let root = QueueEntry {
        ceiling: proof.problem.objective.ceiling(weights),
        task: QueuedTask::Expand,
        prefix: Reverse(0),
    };
    let mut search = BestFirst {
        proof,
        completions,
        words,
        longest_prefix,
        tree: PrefixTree::default(),
        bytes: completions.bytes() + C::bytes_of(&vector),
        prefixes: vec![Prefix { node: None, place: Place::START, vector: Some(vector) }],
        open: [root].into(),
        dropped: completions.floor(),
    };
    search.run()
}

impl<C: Completions> BestFirst<'_, '_, C> {
    fn run(&mut self) -> Result<(), Stop> {
        let effort = self.proof.effort;
        // The extra dives meet words that are nearly tied, and ordering those may take their fractions.
        let (mut extra_dives, mut extra_work) = (effort.extra_dives + self.proof.ranks, 0);
        for dives in 0u64.. {
            let highest = self.open.peek().map_or(Wide::LOWEST, |open| open.ceiling);
            let bound_on_others = highest.max(self.dropped);
            let is_done = highest <= self.proof.sufficient_bound();
            if is_done || dives % cost::best_first::DIVES_PER_REPORT == 0 {
                self.report(bound_on_others);
            }
            if is_done
                && (extra_dives == 0
                    || extra_work > effort.most_tie_work
                    || highest <= self.proof.pruning_threshold())
            {
                break;
            }
            extra_dives -= usize::from(is_done);
            let spent_before = self.proof.budget.spent();
            // A dive holds what it has not queued, so one that is cut off leaves the bound from before it.
            self.dive(highest).inspect_err(|_| self.report(bound_on_others))?;
            extra_work += if is_done { self.proof.budget.spent() - spent_before } else { 0 };
        }
        Ok(())
    }

    fn report(&mut self, bound_on_others: Wide) {
        self.proof.add_bound(self.proof.verified(self.words, bound_on_others));
    }

    /// Takes the best entry, and follows its best extensions for as long as their ceilings stay near `highest`. Among
    /// equal ceilings this reaches a whole word at once, where the queue alone would spread out.
    fn dive(&mut self, highest: Wide) -> Result<(), Stop> {
        let mut current = self.open.pop();
        while let Some(QueueEntry { task, prefix: Reverse(prefix), .. }) = current {
            if task == QueuedTask::Weigh {
                return self.proof.weigh(&self.tree.spell(self.prefixes[prefix].node), self.proof.finder);
            }
            current = self.expand(prefix, highest - highest.abs() * self.proof.effort.dive_margin)?;
        }
        Ok(())
    }

    /// Queues the tasks that follow from a prefix. If one reaches `dive_above`, it is returned and not queued; a whole
    /// word is preferred for that, and else the highest ceiling.
    fn expand(&mut self, prefix: usize, dive_above: Wide) -> Result<Option<QueueEntry>, Stop> {
        let (problem, threshold) = (self.proof.problem, self.proof.pruning_threshold());
        let Prefix { node, place, ref mut vector } = self.prefixes[prefix];
        let Some(vector) = vector.take() else { return Ok(None) };
        self.bytes -= C::bytes_of(&vector);
        // Returns the ceiling of some words if they are worth following, and else counts it as dropped.
        let mut consider = |weights: Interval, length: usize| {
            let ceiling = problem.objective.ceiling(weights);
            let is_kept = ceiling > threshold && length <= self.longest_prefix;
            if !is_kept {
                self.dropped = self.dropped.max(ceiling);
            }
            is_kept.then_some(ceiling)
        };
        let (mut next, mut work) = (Vec::new(), cost::best_first::EXPANSION);
        if problem.language.may_stop(place) {
            let ceiling = consider(self.completions.whole(place, &vector), place.length);
            next.extend(ceiling.map(|ceiling| QueueEntry {
                ceiling,
                task: QueuedTask::Weigh,
                prefix: Reverse(prefix),
            }));
        }
        if place.length < problem.lengths.max {
            let wants_zeros = problem.objective.ceiling(Interval::ZERO) > threshold;
            let mut visited = 0;
            work += self.completions.extend(
                place,
                &vector,
                wants_zeros,
                &mut |symbol, place, weights, vector| {
                    visited += 1;
                    let Some(ceiling) = consider(weights, place.length) else { return };
                    let vector = vector();
                    // Growing lists hold up to twice what they use.
                    self.bytes +=
                        C::bytes_of(&vector) + 2 * (size_of::<Prefix<C::Vector>>() + size_of::<QueueEntry>());
                    next.push(QueueEntry {
                        ceiling,
                        task: QueuedTask::Expand,
                        prefix: Reverse(self.prefixes.len()),
                    });
                    self.prefixes.push(Prefix {
                        node: Some(self.tree.add(node, symbol)),
                        place,
                        vector: Some(vector),
                    });
                },
            );
            if !wants_zeros && visited < problem.alphabet().len() {
                consider(Interval::ZERO, place.length);
            }
        }
        self.proof.spend(work + cost::best_first::QUEUEING * next.len())?;
        if self.bytes + self.tree.bytes() > self.proof.budget.memory / 2 {
            return Err(Stop::Unsuited);
        }
        let whole_word =
            next.iter().find(|open| open.task == QueuedTask::Weigh && open.ceiling >= dive_above);
        let dive =
            whole_word.or_else(|| next.iter().max()).copied().filter(|open| open.ceiling >= dive_above);
        self.open.extend(next.into_iter().filter(|open| Some(*open) != dive));
        Ok(dive)
    }
}
