//! An upper bound on a prefix's vector, without the states that hardly matter.

use super::StateCeilings;
use super::step::summed_by_key;
use crate::automaton::{EpsilonClosure, Semiring, State, Step, Symbol};
use crate::budget::cost;
use crate::eval::SparseModel;
use crate::number::Wide;

/// The semiring whose values are at least the true ones, for a model without negative weights.
struct UpperBounds<'a>(&'a SparseModel);

impl Semiring for UpperBounds<'_> {
    type Value = Wide;

    fn times(&self, value: &Wide, step: Step) -> Wide {
        // The weight is within four roundings, and the product adds one.
        (*value * self.0.weight_of(step)).up(5)
    }

    fn plus(&self, left: Wide, right: Wide) -> Wide {
        (left + right).up(1)
    }
}

/// No completion of the prefix weighs more than `slack` plus its weight from `entries`. The entries have followed the
/// epsilon arcs.
pub struct BoundedPrefix {
    pub(super) entries: Box<[(State, Wide)]>,
    /// The most that the states which were left out can add to any word.
    pub(super) slack: Wide,
}

impl StateCeilings<'_> {
    /// Follows the epsilon arcs from `vector`. A state that can add at most `negligible` to a word goes into the slack.
    pub(super) fn closed(
        &self,
        vector: Vec<(State, Wide)>,
        mut slack: Wide,
        negligible: Wide,
    ) -> BoundedPrefix {
        let keeps = |state: State, entry: &Wide| {
            let most = *entry * self.ceilings[state.index()];
            if most <= negligible {
                slack = (slack + most).up(2);
            }
            most > negligible
        };
        let mut entries = Vec::new();
        let visit = |state, entry| entries.push((state, entry));
        EpsilonClosure::default().visit_where(
            &self.model.automaton,
            &UpperBounds(self.model),
            vector,
            keeps,
            visit,
        );
        BoundedPrefix { entries: entries.into(), slack }
    }

    /// Returns `prefix` with one more symbol, and the work.
    pub(super) fn extended(
        &self,
        prefix: &BoundedPrefix,
        symbol: Symbol,
        negligible: Wide,
    ) -> (BoundedPrefix, usize) {
        let (model, automaton) = (self.model, &*self.model.automaton);
        let term = |entry: Wide, position: usize| {
            (automaton.transitions()[position].target, entry * model.weights[position])
        };
        let terms = prefix.entries.iter().flat_map(|&(state, entry)| {
            automaton.row_on(state, symbol).map(move |position| term(entry, position))
        });
        let mut vector = summed_by_key(terms.collect());
        // A sum has at most one term for each entry, of five roundings each.
        vector.iter_mut().for_each(|(_, sum)| *sum = sum.up(5 + prefix.entries.len()));
        let longer = self.closed(vector, prefix.slack, negligible);
        let work =
            cost::ceilings::STATE + cost::ceilings::ENTRY * (prefix.entries.len() + longer.entries.len());
        (longer, work)
    }

    /// Returns a ceiling on the weight of `prefix` as a whole word.
    pub(super) fn as_word(&self, prefix: &BoundedPrefix) -> Wide {
        let terms = prefix.entries.iter().map(|&(state, entry)| entry * self.model.finals[state.index()]);
        terms.fold(prefix.slack, |sum, term| sum + term).up(5 + prefix.entries.len())
    }

    /// Returns, ascending by symbol, a ceiling on the words that start with `prefix` and that symbol, and the work. The
    /// ceiling of a symbol that is left out is the prefix's slack.
    pub(super) fn by_next_symbol(&self, prefix: &BoundedPrefix) -> (Vec<(Symbol, Wide)>, usize) {
        let (model, automaton) = (self.model, &*self.model.automaton);
        let count: usize = prefix.entries.iter().map(|(state, _)| automaton.row(*state).len()).sum();
        let terms = prefix.entries.iter().flat_map(|&(state, entry)| {
            let arcs = automaton.transitions()[automaton.row(state)]
                .iter()
                .zip(&model.weights[automaton.row(state)]);
            arcs.map(move |(arc, weight)| (arc.symbol, entry * *weight * self.ceilings[arc.target.index()]))
        });
        // Sorting the terms costs less than a sum for every symbol only if they are few.
        let (mut sums, work) = if count < automaton.alphabet().len() {
            (summed_by_key(terms.collect()), cost::ceilings::SORTED_TERM * count)
        } else {
            let mut sums: Vec<_> =
                automaton.alphabet().symbols().map(|symbol| (symbol, Wide::ZERO)).collect();
            terms.for_each(|(symbol, term)| sums[symbol.index()].1 = sums[symbol.index()].1 + term);
            (sums, cost::ceilings::TERM * (count + automaton.alphabet().len()))
        };
        // Each term has the four roundings of its weight and those of two products.
        sums.iter_mut().for_each(|(_, sum)| *sum = (*sum + prefix.slack).up(7 + count));
        (sums, cost::ceilings::STATE + work)
    }
}
