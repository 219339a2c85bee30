//! The two best-first searches under the ceilings of the states: from one state to lower its ceiling, and from the
//! start to prove the best words.

use std::cell::Cell;
use std::collections::BinaryHeap;

use super::StateCeilings;
use super::prefix::BoundedPrefix;
use crate::automaton::State;
use crate::budget::cost;
use crate::check::completions::{Completions, Visit};
use crate::number::{Interval, Wide};
use crate::problem::{Language, Place, SeriesProblem};

impl<'a> StateCeilings<'a> {
    /// Lowers the ceiling of `state` by a best-first search of about `allowance`, and returns its work. Every word from
    /// the state was met as a whole, or starts with a prefix that is left in the queue or was no better than such a
    /// word.
    pub fn search_from(&mut self, state: State, allowance: usize) -> usize {
        let negligible = self.ceilings[state.index()] * self.effort.negligible_share;
        let mut expanded = vec![self.closed(vec![(state, Wide::ONE)], Wide::ZERO, negligible)];
        // Each entry is a ceiling, the position of a prefix in `expanded`, and the symbol that follows it.
        let mut queue = BinaryHeap::new();
        let (mut best_word, mut work) = (Wide::ZERO, 0);
        loop {
            let position = expanded.len() - 1;
            best_word = best_word.max(self.as_word(&expanded[position]));
            let (ceilings, rating) = self.by_next_symbol(&expanded[position]);
            let queued = queue.len();
            // The symbols that are left out have only the slack, which `best_word` already counts.
            let extensions = ceilings.into_iter().filter(|(_, ceiling)| *ceiling > best_word);
            queue.extend(extensions.map(|(symbol, ceiling)| (ceiling, position, symbol)));
            work += rating + cost::ceilings::SORTED_TERM * (queue.len() - queued);
            match queue.pop() {
                Some((ceiling, parent, symbol)) if ceiling > best_word && work < allowance => {
                    let (longer, stepping) = self.extended(&expanded[parent], symbol, negligible);
                    expanded.push(longer);
                    work += stepping;
                }
                highest => {
                    self.lower(state, highest.map_or(best_word, |(ceiling, ..)| ceiling.max(best_word)));
                    return work;
                }
            }
        }
    }

    /// Returns the bound on completions for the problem that the ceilings were made for, or for other lengths of it.
    /// Words that weigh less than `threshold` are bounded less tightly.
    pub fn completions<'c>(&'c self, problem: &'c SeriesProblem, threshold: Wide) -> CeilingCompletions<'c> {
        assert!(std::ptr::eq(self.model, problem.admitted_series()));
        let negligible = threshold.max(Wide::ZERO) * self.effort.negligible_share;
        CeilingCompletions { ceilings: self, language: &problem.language, negligible }
    }
}

/// The bound on completions that the ceilings of the states give.
pub struct CeilingCompletions<'a> {
    ceilings: &'a StateCeilings<'a>,
    language: &'a Language,
    /// A state that can add at most this much to a word is not followed further.
    negligible: Wide,
}

fn up_to(high: Wide) -> Interval {
    Interval { low: Wide::ZERO, high }
}

impl Completions for CeilingCompletions<'_> {
    type Vector = BoundedPrefix;

    fn root(&self) -> (Interval, BoundedPrefix) {
        let start: Vec<_> = self.ceilings.model.start().map(|(state, weight)| (state, weight.high)).collect();
        let terms = start.iter().map(|(state, weight)| *weight * self.ceilings.ceilings[state.index()]);
        let high = terms.fold(Wide::ZERO, |sum, term| sum + term).up(1 + start.len());
        (up_to(high), self.ceilings.closed(start, Wide::ZERO, self.negligible))
    }

    fn whole(&self, _: Place, prefix: &BoundedPrefix) -> Interval {
        up_to(self.ceilings.as_word(prefix))
    }

    fn extend(
        &self,
        place: Place,
        prefix: &BoundedPrefix,
        wants_zeros: bool,
        visit: Visit<BoundedPrefix>,
    ) -> usize {
        let (mut ceilings, work) = self.ceilings.by_next_symbol(prefix);
        if wants_zeros || !prefix.slack.is_zero() {
            let listed = std::mem::take(&mut ceilings);
            ceilings.extend(
                self.ceilings.model.automaton.alphabet().symbols().map(|symbol| (symbol, prefix.slack)),
            );
            listed.into_iter().for_each(|(symbol, ceiling)| ceilings[symbol.index()].1 = ceiling);
        }
        let work = Cell::new(work + cost::ceilings::SORTED_TERM * ceilings.len());
        for (symbol, ceiling) in ceilings {
            let Some(next) = self.language.next(place, symbol) else { continue };
            visit(symbol, next, up_to(ceiling), &|| {
                let (longer, stepping) = self.ceilings.extended(prefix, symbol, self.negligible);
                work.set(work.get() + stepping);
                longer
            });
        }
        work.get()
    }

    fn bytes_of(prefix: &BoundedPrefix) -> usize {
        size_of_val(&*prefix.entries)
    }

    fn bytes(&self) -> usize {
        self.ceilings.bytes()
    }
}
