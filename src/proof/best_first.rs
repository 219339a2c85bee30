//! Best-first search over prefixes under the bound of `Completions`, in interval arithmetic.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::completions::Completions;
use super::ledger::{Ledger, Stop};
use crate::automaton::{Closure, State, Symbol, Word};
use crate::eval::{Interval, Intervals, Wide};

struct Prefix {
    parent: Option<(usize, Symbol)>,
    length: usize,
    /// Dropped once the prefix is expanded.
    vector: Box<[(State, Interval)]>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    Expand,
    /// Weigh the prefix as a whole word.
    Weigh,
}

/// Ordered so that the largest is next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    ceiling: Wide,
    task: Task,
    prefix: Reverse<usize>,
}

struct Search<'a, 'l> {
    ledger: &'a mut Ledger<'l>,
    completions: &'a Completions,
    prefixes: Vec<Prefix>,
    open: BinaryHeap<Open>,
    /// The highest ceiling of what was dropped.
    dropped: Wide,
    bytes: usize,
}

pub fn prove(ledger: &mut Ledger, completions: &Completions) -> Result<(), Stop> {
    ledger.begin("best-first search", None);
    let vector = ledger.problem.sparse().start().collect();
    let mut search = Search {
        ledger,
        completions,
        prefixes: Vec::new(),
        open: BinaryHeap::new(),
        dropped: Wide::LOWEST,
        bytes: completions.bytes,
    };
    let root = search.admit(Prefix { parent: None, length: 0, vector });
    search.open.extend(root);
    search.run()
}

impl Search<'_, '_> {
    fn run(&mut self) -> Result<(), Stop> {
        for dives in 0u64.. {
            let highest = self.open.peek().map_or(Wide::LOWEST, |open| open.ceiling);
            let is_done = highest <= self.ledger.enough();
            if is_done || dives % 256 == 0 {
                self.ledger.bound(highest.max(self.dropped));
            }
            let mut current = if is_done { break } else { self.open.pop() };
            // Among equal ceilings a dive reaches a word at once, where the queue would spread out.
            while let Some(Open { task, prefix: Reverse(prefix), .. }) = current {
                current = match task {
                    Task::Weigh => {
                        self.ledger.weigh(&self.spell(prefix), self.ledger.finder).map(|()| None)?
                    }
                    Task::Expand => self.expand(prefix, highest - highest.abs() * 1e-10)?,
                };
            }
        }
        Ok(())
    }

    fn spell(&self, prefix: usize) -> Word {
        let steps =
            std::iter::successors(self.prefixes[prefix].parent, |(parent, _)| self.prefixes[*parent].parent);
        let mut word: Word = steps.map(|(_, symbol)| symbol).collect();
        word.reverse();
        word
    }

    /// The task, unless its words cannot matter.
    fn consider(&mut self, weights: Interval, task: Task, prefix: usize) -> Option<Open> {
        let ceiling = self.ledger.problem.objective.ceiling(weights);
        if ceiling <= self.ledger.line() {
            self.dropped = self.dropped.max(ceiling);
            return None;
        }
        Some(Open { ceiling, task, prefix: Reverse(prefix) })
    }

    fn admit(&mut self, prefix: Prefix) -> Option<Open> {
        let weights = self.completions.after(prefix.length, prefix.vector.iter().copied());
        let open = self.consider(weights, Task::Expand, self.prefixes.len())?;
        // Growing vectors hold up to twice what they use.
        self.bytes += size_of_val(&*prefix.vector) + 2 * (size_of::<Prefix>() + size_of::<Open>());
        self.prefixes.push(prefix);
        Some(open)
    }

    /// Queues what follows a prefix, except that the best is returned if it reaches `dive_above`.
    fn expand(&mut self, prefix: usize, dive_above: Wide) -> Result<Option<Open>, Stop> {
        let problem = self.ledger.problem;
        let (model, length) = (problem.sparse(), self.prefixes[prefix].length);
        let stored = std::mem::take(&mut self.prefixes[prefix].vector);
        self.bytes -= size_of_val(&*stored);
        let mut vector = Vec::with_capacity(stored.len());
        Closure::default()
            .visit(&model.automaton, &Intervals(model), stored, |state, entry| vector.push((state, entry)));
        let mut next = Vec::new();
        if problem.lengths.admit(length) {
            let terms =
                vector.iter().map(|&(state, entry)| entry * Interval::around(model.finals[state.index()]));
            next.extend(self.consider(
                terms.fold(Interval::ZERO, |sum, term| sum + term),
                Task::Weigh,
                prefix,
            ));
        }
        let mut terms = Vec::new();
        if length < problem.lengths.max {
            for &(state, entry) in &vector {
                terms.extend(model.automaton.row(state).map(|position| {
                    let step = &model.automaton.transitions()[position];
                    (step.symbol, step.target, Interval::around(model.weights[position]) * entry)
                }));
            }
            terms.sort_by_key(|&(symbol, target, _)| (symbol, target));
            let mut groups: Vec<_> =
                terms.chunk_by(|a, b| a.0 == b.0).map(|group| (group[0].0, group)).collect();
            // A symbol without transitions starts words of weight 0, which may be the best there are.
            if groups.len() < problem.alphabet().len()
                && self.consider(Interval::ZERO, Task::Expand, prefix).is_some()
            {
                let is_missing = |symbol: &Symbol| terms.binary_search_by_key(symbol, |term| term.0).is_err();
                groups
                    .extend(problem.alphabet().symbols().filter(is_missing).map(|symbol| (symbol, &[][..])));
            }
            for (symbol, group) in groups {
                let entries = group.chunk_by(|a, b| a.1 == b.1);
                let vector = entries
                    .map(|same| (same[0].1, same.iter().fold(Interval::ZERO, |sum, term| sum + term.2)))
                    .collect();
                next.extend(self.admit(Prefix {
                    parent: Some((prefix, symbol)),
                    length: length + 1,
                    vector,
                }));
            }
        }
        self.ledger.spend(300 + 70 * (vector.len() + terms.len()) + 150 * next.len())?;
        if self.bytes > self.ledger.memory {
            return Err(Stop::Unsuited);
        }
        let whole_word = next.iter().find(|open| open.task == Task::Weigh && open.ceiling >= dive_above);
        let dive =
            whole_word.or_else(|| next.iter().max()).copied().filter(|open| open.ceiling >= dive_above);
        self.open.extend(next.into_iter().filter(|open| Some(*open) != dive));
        Ok(dive)
    }
}
