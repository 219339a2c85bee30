//! One step back from the ceilings of later states, with the epsilon paths summed before a symbol is chosen.

use super::StateCeilings;
use crate::automaton::{State, Symbol};
use crate::budget::cost;
use crate::number::Wide;

/// Ceilings on the words from one state, by their first symbol. Only the highest are listed, so a large alphabet costs
/// no more than a small one.
#[derive(Clone)]
pub struct FirstSymbols {
    /// The ceiling of the empty word.
    empty: Wide,
    /// The ceiling of each symbol that is not listed.
    unlisted: Wide,
    /// For each listed symbol, how far its ceiling lies above `unlisted`.
    excesses: Vec<(Symbol, Wide)>,
}

impl FirstSymbols {
    pub fn all(ceiling: Wide) -> Self {
        Self { empty: ceiling, unlisted: ceiling, excesses: Vec::new() }
    }

    pub fn bytes(listed: usize) -> usize {
        size_of::<Self>() + listed * size_of::<(Symbol, Wide)>()
    }

    /// Returns a ceiling on all words.
    pub fn highest(&self) -> Wide {
        let excess = self.excesses.iter().map(|(_, excess)| *excess).max().unwrap_or(Wide::ZERO);
        (self.unlisted + excess).up(1).max(self.empty)
    }

    /// Lowers the ceilings of the symbols to `ceiling`, which no word exceeds.
    pub fn cut_to(&mut self, ceiling: Wide) {
        self.unlisted = self.unlisted.min(ceiling);
        let room = (ceiling - self.unlisted).up(1);
        self.excesses.iter_mut().for_each(|(_, excess)| *excess = room.min(*excess));
    }
}

impl StateCeilings<'_> {
    /// Returns the ceilings of `state` that follow from those of the targets of its arcs, and the work.
    pub(super) fn step_back(&self, state: State) -> (FirstSymbols, usize) {
        let (model, automaton) = (self.model, &*self.model.automaton);
        let (row, epsilon_row) = (automaton.row(state), automaton.epsilon_row(state));
        // Each weight is within four roundings and each product adds one. A sum has at most one term for each arc.
        let roundings = 5 + row.len() + epsilon_row.len();
        let labelled = automaton.transitions()[row.clone()].iter().zip(&model.weights[row]);
        let mut terms: Vec<_> =
            labelled.map(|(arc, weight)| (arc.symbol, *weight * self.ceilings[arc.target.index()])).collect();
        let (mut empty, mut common) = (model.finals[state.index()], Wide::ZERO);
        for position in epsilon_row {
            let (weight, onward) = (
                model.epsilon[position],
                &self.first_symbols[automaton.epsilon_arcs()[position].target.index()],
            );
            (empty, common) = (empty + weight * onward.empty, common + weight * onward.unlisted);
            terms.extend(onward.excesses.iter().map(|&(symbol, excess)| (symbol, weight * excess)));
        }
        let work = cost::ceilings::STATE + cost::ceilings::SORTED_TERM * terms.len();
        let mut sums = summed_by_key(terms);
        sums.iter_mut().for_each(|(_, sum)| *sum = sum.up(roundings));

        let mut highest_unlisted = Wide::ZERO;
        if sums.len() > self.effort.listed_symbols {
            highest_unlisted =
                sums.select_nth_unstable_by_key(self.effort.listed_symbols, |(_, sum)| -*sum).1.1;
            sums.truncate(self.effort.listed_symbols);
            sums.iter_mut().for_each(|(_, sum)| *sum = (*sum - highest_unlisted).up(1));
        }
        sums.shrink_to_fit();
        let unlisted = (common.up(roundings) + highest_unlisted).up(1);
        (FirstSymbols { empty: empty.up(roundings), unlisted, excesses: sums }, work)
    }
}

/// Adds up the terms of each key, at one rounding for each term. The result ascends by key.
pub fn summed_by_key<K: Copy + Ord>(mut terms: Vec<(K, Wide)>) -> Vec<(K, Wide)> {
    terms.sort_by_key(|(key, _)| *key);
    terms.dedup_by(|later, kept| {
        let is_same = later.0 == kept.0;
        if is_same {
            kept.1 = kept.1 + later.1;
        }
        is_same
    });
    terms
}
