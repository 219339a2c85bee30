//! An upper bound on a prefix's vector, without the states that hardly matter.

use super::StateCeilings;
use super::step::summed_by_key;
use crate::automaton::{EpsilonClosure, Semiring, State, Step, Symbol};
use crate::budget::cost;
use crate::eval::{SparseModel, Wide};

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
    slack: Wide,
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

    /// Returns for each symbol a ceiling on the words that start with `prefix` and that symbol, and the work.
    pub(super) fn by_next_symbol(&self, prefix: &BoundedPrefix) -> (Vec<Wide>, usize) {
        let (model, automaton) = (self.model, &*self.model.automaton);
        let (mut sums, mut terms) = (vec![prefix.slack; automaton.alphabet().len()], 0);
        for &(state, entry) in &prefix.entries {
            let row = automaton.row(state);
            terms += row.len();
            for (arc, weight) in automaton.transitions()[row.clone()].iter().zip(&model.weights[row]) {
                let sum = &mut sums[arc.symbol.index()];
                *sum = *sum + entry * *weight * self.ceilings[arc.target.index()];
            }
        }
        // Each term has the four roundings of its weight and those of two products.
        sums.iter_mut().for_each(|sum| *sum = sum.up(6 + terms));
        let work = cost::ceilings::TERM * (terms + sums.len());
        (sums, work)
    }
}
