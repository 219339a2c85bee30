//! Choosing the prefixes and suffixes that the table gains in a round.

use super::hankel::{Basis, Hankel, Model};
use super::{Interrupted, Learner, Observation};
use crate::automaton::Word;
use crate::search::below;

/// In each round, a side of the table grows by at most one plus the table's size divided by this.
const GROWTH_DIVISOR: usize = 3;
/// A side of the table has at most this many words for each state that the automaton may have.
pub const SIZE_PER_STATE: usize = 4;
/// A rank-deficient table needs better rows rather than many more, so a side grows by at most this many words.
const RANK_DEFICIENT_GROWTH: usize = 2;

impl Learner<'_> {
    /// Drops symbols from the first held-out word while more than half of its error remains, and puts the result first.
    /// Needless symbols in the table's prefixes and suffixes would make the words that are built from them too long to
    /// reach the deepest states.
    fn shorten_worst(&mut self, model: &Model) {
        let Some(mut worst) = self.held_out.first().cloned() else { return };
        let least_error = model.error(&worst) / 2.0;
        for position in (0..worst.word.len().min(self.spare_queries())).rev() {
            let shorter = [&worst.word[..position], &worst.word[position + 1..]].concat();
            worst = self
                .ask(&[shorter])
                .pop()
                .filter(|shorter| model.error(shorter) > least_error)
                .unwrap_or(worst);
        }
        self.held_out.insert(0, worst);
    }

    /// Returns the suffix at which the model goes wrong on the first held-out word, by the bisection of Rivest and
    /// Schapire. Any other cut of that word may teach the table nothing. Returns `None` if there is no such word, or if
    /// the queries run out.
    fn distinguishing_suffix(&self, basis: &Basis, hankel: &Hankel) -> Option<Word> {
        let worst = self.held_out.first()?;
        let (mut right, mut wrong) = (0, worst.word.len());
        let error = hankel.model.error(worst);
        while right + 1 < wrong {
            let (prefix, suffix) = worst.word.split_at(right.midpoint(wrong));
            let words: Vec<_> = basis.0[0].iter().map(|start| [start, suffix].concat()).collect();
            let answers = (words.len() <= self.spare_queries())
                .then(|| self.ask(&words))
                .filter(|answers| answers.len() == words.len())?;
            let is_right = (hankel.hybrid_weight(prefix, &answers) - worst.answer).abs() < error / 2.0;
            *if is_right { &mut right } else { &mut wrong } = prefix.len();
        }
        Some(worst.word[wrong..].into())
    }

    /// Returns the largest extension of `basis` whose table the spare queries pay for, or `None` if there is none. It
    /// adds the prefixes and suffixes that `model` explains least, and parts of the words that it gets most wrong.
    pub(super) fn grown(
        &mut self,
        basis: &Basis,
        hankel: &Hankel,
        model: &Model,
    ) -> Result<Option<Basis>, Interrupted> {
        self.sort_by_error(model)?;
        self.shorten_worst(model);
        let wanted = if hankel.is_rank_deficient() {
            RANK_DEFICIENT_GROWTH
        } else {
            1 + basis.size() / GROWTH_DIVISOR
        };
        let most = wanted.min((SIZE_PER_STATE * self.options.states).saturating_sub(basis.size()));
        // Each choice of an extension depends only on those before it, so a smaller growth takes the first of these.
        let extensions = |side| {
            let count = extensions_for(most).max(1);
            hankel
                .unexplained_extensions(basis, side, model.rank(), count, &|| self.searches.budget.is_over())
        };
        let extensions = [extensions(0)?, extensions(1)?];
        let is_closed = extensions.iter().all(Vec::is_empty);
        let distinguishing = is_closed.then(|| self.distinguishing_suffix(basis, hankel)).flatten();
        for growth in (1..=most).rev() {
            self.go_on()?;
            let (mut grown, size) = (basis.clone(), basis.size() + growth);
            for (side, affixes) in extensions.iter().enumerate() {
                affixes.iter().take(extensions_for(growth)).for_each(|affix| grown.offer(side, affix, size));
            }
            distinguishing.iter().for_each(|suffix| grown.offer(1, suffix, size));
            let is_guessing =
                grown.0 == basis.0 || model.rank() < hankel.model.rank() || model.rank() == basis.size();
            for Observation { word, .. } in self.held_out.iter().filter(|_| is_guessing) {
                let (prefix, suffix) = word
                    .split_at((below(&mut self.sampler.random, word.len() + 1) + word.len() / 2).div_ceil(2));
                grown.offer(0, prefix, size);
                grown.offer(1, suffix, size);
            }
            let cost = self.queries_for(&grown.words(self.black_box.alphabet()));
            if grown.0 != basis.0 && cost <= self.spare_queries() {
                return Ok(Some(grown));
            }
        }
        Ok(None)
    }
}

/// Returns how many of the `growth` new words of a side are unexplained extensions. The rest come from held-out words.
fn extensions_for(growth: usize) -> usize {
    (2 * growth).div_ceil(3)
}
