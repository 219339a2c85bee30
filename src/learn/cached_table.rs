//! Finds in a cache the table that an earlier run has filled, so that learning goes on from there.
//!
//! A cache holds only words and their answers. Each way to cut a word links a prefix with a suffix, and the table is
//! where those links are densest: what remains after the affixes with the fewest links are taken away one after the
//! other, which graph theory calls the main core.

use std::collections::BTreeSet;

use ahash::{HashMap, HashSet};

use super::growth::SIZE_PER_STATE;
use super::hankel::{Basis, Hankel, Model};
use super::{Interrupted, Learner, go_on};
use crate::automaton::{Symbol, Word};
use crate::budget::Halt;

/// The gaps of a table that is found may take one part in this many of the queries.
const GAPS_DIVISOR: usize = 10;
/// Each of the smaller tables that are tried lacks one part in this many of the affixes of the one before.
const SHRINKING_DIVISOR: usize = 6;

/// A prefix on side 0 or a suffix on side 1.
type Affix<'w> = (usize, &'w [Symbol]);

/// Returns the links of each affix. A prefix and a suffix are linked if all their words in a table are `known`.
fn links<'w>(
    known: &HashSet<&'w [Symbol]>,
    symbols: usize,
    halt: Halt,
) -> Result<HashMap<Affix<'w>, Vec<Affix<'w>>>, Interrupted> {
    let (mut links, mut joined) = (HashMap::<_, Vec<_>>::default(), Word::new());
    for word in known {
        go_on(halt)?;
        for (prefix, suffix) in (0..=word.len()).map(|cut| word.split_at(cut)) {
            let is_known_with = |middle: Symbol| {
                joined.clear();
                joined.extend(prefix.iter().chain([&middle]).chain(suffix));
                known.contains(&joined[..])
            };
            if (0..symbols).map(Symbol::at).all(is_known_with) {
                links.entry((0, prefix)).or_default().push((1, suffix));
                links.entry((1, suffix)).or_default().push((0, prefix));
            }
        }
    }
    Ok(links)
}

/// Returns the affixes of the main core.
fn main_core<'w>(links: &HashMap<Affix<'w>, Vec<Affix<'w>>>) -> Vec<Affix<'w>> {
    let mut degrees: HashMap<_, _> = links.iter().map(|(affix, linked)| (*affix, linked.len())).collect();
    let mut queue: BTreeSet<_> = degrees.iter().map(|(affix, degree)| (*degree, *affix)).collect();
    let (mut core, mut core_degree) = (Vec::new(), 0);
    while let Some((degree, affix)) = queue.pop_first() {
        if degree > core_degree {
            (core, core_degree) = (Vec::new(), degree);
        }
        core.push(affix);
        degrees.remove(&affix);
        for linked in &links[&affix] {
            if let Some(degree) = degrees.get_mut(linked) {
                queue.remove(&(*degree, *linked));
                *degree -= 1;
                queue.insert((*degree, *linked));
            }
        }
    }
    core
}

impl Learner<'_> {
    /// Returns the table that the cache holds, as far as the number of states allows. Without one, it is that of the
    /// empty word.
    pub(super) fn first_basis(&self) -> Result<Basis, Interrupted> {
        let (cached, alphabet) = (self.black_box.cached_answers(), self.black_box.alphabet());
        let known = cached.keys().map(Vec::as_slice).collect();
        let mut core = main_core(&links(&known, alphabet.len(), &|| self.searches.budget.is_over())?);
        core.sort_by_key(|(_, affix)| affix.len());
        let mut size = core.len().min(SIZE_PER_STATE * self.options.states);
        loop {
            let mut basis = Basis([vec![Word::new()], vec![Word::new()]]);
            core.iter().for_each(|(side, affix)| basis.offer(*side, affix, size));
            if size <= 1 || self.queries_for(&basis.words(alphabet)) <= self.spare_queries() / GAPS_DIVISOR {
                return Ok(basis);
            }
            size = basis.size() / 2;
        }
    }

    /// Returns the best model of the smaller tables within that of the cache, which cost no query. A larger table is
    /// not always better, and the earlier run had such models to choose from.
    pub(super) fn best_of_smaller_tables(&self, cached: &Basis) -> Result<Option<Model>, Interrupted> {
        let smaller = |size: &usize| Some(size - size.div_ceil(SHRINKING_DIVISOR)).filter(|size| *size > 1);
        let mut judged = Vec::new();
        for size in std::iter::successors(Some(cached.size()), smaller).skip(1) {
            let basis =
                Basis(cached.0.each_ref().map(|affixes| affixes.iter().take(size).cloned().collect()));
            let answers = self.ask(&basis.words(self.black_box.alphabet()));
            let model =
                self.choose_rank(&Hankel::new(&basis, &answers, &|| self.searches.budget.is_over())?)?;
            judged.push((self.loss(&model)?, model));
        }
        Ok(judged.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, model)| model))
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::automaton::Alphabet;
    use crate::learn::word_sampler::WordSampler;
    use crate::problem::Lengths;
    use crate::search::Random;

    #[test]
    fn a_table_is_found_among_many_other_words() {
        let (alphabet, lengths) = (Alphabet::numbered(2).unwrap(), Lengths { min: 3, max: 12 });
        let mut sampler = WordSampler::new(Random::seed_from_u64(1), 2, lengths);
        let mut table = Basis([vec![Word::new()], vec![Word::new()]]);
        (0..200).for_each(|turn| table.offer(turn % 2, &sampler.uniform(lengths), 40));
        let mut words = table.words(&alphabet);
        words.extend((0..2000).map(|_| sampler.uniform(Lengths { min: 0, max: 20 })));
        let known = words.iter().map(Vec::as_slice).collect();
        let core: BTreeSet<_> = main_core(&links(&known, 2, &|| false).unwrap()).into_iter().collect();
        let expected = (0..2).flat_map(|side| table.0[side].iter().map(move |affix| (side, &affix[..])));
        assert_eq!(core, expected.collect());
    }
}
