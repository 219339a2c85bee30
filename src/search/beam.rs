//! Beam search, in which prefixes and suffixes take turns.
//!
//! A pass builds the half-words of one direction a level at a time, and keeps a fixed number at each level. It scores
//! each candidate by the best word that it forms with a half-word kept by the previous pass, which ran in the other
//! direction. The first pass has no such partners, and chooses at random. The prover runs beams to find good words
//! early.

use nalgebra::DMatrix;
use rand::SeedableRng;

use super::{Random, below};
use crate::automaton::Word;
use crate::eval::Direction;
use crate::problem::{Groups, Halves, Level, joined};

/// A pass collects words at about this many cuts at most, where a cut is a position at which two halves meet.
const MOST_CUTS: usize = 50;
/// The largest relative difference expected between the weights that two cuts give for one word.
const ROUNDING: f64 = 1e-9;

/// The work of one level of a beam.
pub struct StepCost {
    pub multiplications: usize,
    /// The number of the pattern's slots that were visited, as `Halves::grouping_size` counts them.
    pub slots: usize,
}

/// A beam search in progress, which `step` advances by one level.
pub struct Beam<'a> {
    halves: Halves<'a>,
    /// The most half-words kept at each level.
    width: usize,
    /// The levels of each direction. Those of `direction` are being rebuilt, and may be incomplete.
    levels: [Vec<Level>; 2],
    direction: Direction,
    random: Random,
    /// The best words met and their inner products, best first.
    found: Vec<(f64, Word)>,
    wanted: usize,
}

impl<'a> Beam<'a> {
    /// Creates a beam that collects the `wanted` best words that it meets.
    pub fn new(halves: Halves<'a>, width: usize, wanted: usize, seed: u64) -> Self {
        let random = Random::seed_from_u64(seed);
        Self {
            halves,
            width,
            levels: Default::default(),
            direction: Direction::Backward,
            random,
            found: Vec::new(),
            wanted,
        }
    }

    /// Returns the number of steps that make one pass.
    pub fn steps_per_pass(&self) -> usize {
        self.halves.lengths.max + 1
    }

    pub fn into_words(self) -> impl Iterator<Item = Word> {
        self.found.into_iter().map(|(_, word)| word)
    }

    /// Builds one more level, and returns what that cost. After the last level of a pass, it starts the opposite pass.
    pub fn step(&mut self) -> StepCost {
        if self.levels[self.direction as usize].len() == self.steps_per_pass() {
            self.direction = self.direction.opposite();
            self.levels[self.direction as usize].clear();
        }
        let own = &self.levels[self.direction as usize];
        let slots = self.halves.grouping_size(self.direction, own);
        let candidates = self.halves.candidates(self.direction, own);
        let groups = self.halves.groups(self.direction, own);
        let opposite_level = self.halves.lengths.max - own.len();
        let chosen = match self.levels[self.direction.opposite() as usize]
            .get(opposite_level)
            .filter(|level| level.len() > 0)
        {
            Some(opposite) => {
                let mut products = opposite.vectors.transpose() * &candidates;
                if !self.halves.language.pattern.admits_all() {
                    exclude(&mut products, self.direction, &groups, &opposite.groups);
                }
                self.choose(&candidates, &groups, &products, opposite_level)
            }
            None => self.draw(&groups.alive()),
        };
        self.levels[self.direction as usize].push(Level::selected(&candidates, groups, chosen));
        StepCost { multiplications: candidates.len() * (self.width + candidates.nrows()), slots }
    }

    /// Chooses candidates at random, where there are no opposite halves to score them against. It always keeps the last
    /// of `alive`, which may be the seed.
    fn draw(&mut self, alive: &[usize]) -> Vec<usize> {
        let drawn = (1..self.width).filter_map(|_| alive.get(below(&mut self.random, alive.len())));
        let mut chosen: Vec<_> = drawn.chain(alive.last()).copied().collect();
        chosen.sort_unstable();
        chosen.dedup();
        chosen
    }

    /// Returns the candidates to keep: first the best partner of each opposite half, for variety, and then the top
    /// scorers. It also records the best words. `products` has a row for each opposite half, and a column for each
    /// candidate.
    fn choose(
        &mut self,
        candidates: &DMatrix<f64>,
        groups: &Groups,
        products: &DMatrix<f64>,
        opposite_level: usize,
    ) -> Vec<usize> {
        let mut favourites = vec![(f64::NEG_INFINITY, 0); products.nrows()];
        let mut scored = Vec::with_capacity(products.ncols());
        for (candidate, column) in products.as_slice().chunks_exact(products.nrows()).enumerate() {
            let mut best = (f64::NEG_INFINITY, 0);
            for (partner, (&product, favourite)) in column.iter().zip(&mut favourites).enumerate() {
                if product > best.0 {
                    best = (product, partner);
                }
                if product > favourite.0 {
                    *favourite = (product, candidate);
                }
            }
            scored.push((best.0, candidate, best.1));
        }
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        scored.dedup_by(|a, b| {
            a.0 == b.0 && groups.of[a.1] == groups.of[b.1] && candidates.column(a.1) == candidates.column(b.1)
        });
        // A word shows at each of its cuts, and spelling it at all of them would be quadratic in the length.
        let max = self.halves.lengths.max;
        let is_looked_at = opposite_level.is_multiple_of(max.div_ceil(MOST_CUTS)) || opposite_level == max;
        for &(product, candidate, partner) in scored.iter().take(if is_looked_at { self.wanted } else { 0 }) {
            self.record(product, candidate, opposite_level, partner);
        }
        let mut taken = vec![false; products.ncols()];
        let preferred =
            favourites.iter().map(|favourite| favourite.1).chain(scored.iter().map(|score| score.1));
        preferred
            .filter(|&candidate| {
                groups.of.get(candidate).is_some_and(Option::is_some)
                    && !std::mem::replace(&mut taken[candidate], true)
            })
            .take(self.width)
            .collect()
    }

    /// Adds the word of a candidate and its partner to `found`, if it is good enough and is not there yet.
    fn record(&mut self, product: f64, candidate: usize, opposite_level: usize, partner: usize) {
        let position = self.found.partition_point(|(known, _)| *known >= product);
        if position >= self.wanted || !product.is_finite() {
            return;
        }
        let opposite = self.direction.opposite();
        let own =
            self.halves.spell_candidate(self.direction, &self.levels[self.direction as usize], candidate);
        let other = self.halves.spell(opposite, &self.levels[opposite as usize][..=opposite_level], partner);
        let word = joined(self.direction, &own, &other);
        // Each cut of a word gives its weight with another rounding.
        let margin = ROUNDING * product.abs();
        let near = &self.found[self.found.partition_point(|(known, _)| *known > product + margin)..];
        if !near.iter().take_while(|(known, _)| *known >= product - margin).any(|(_, known)| *known == word) {
            self.found.insert(position, (product, word));
            self.found.truncate(self.wanted);
        }
    }
}

/// Sets the product of each pair of halves that the pattern rules out to minus infinity.
fn exclude(products: &mut DMatrix<f64>, direction: Direction, own: &Groups, opposite: &Groups) {
    for (mut column, group) in products.column_iter_mut().zip(&own.of) {
        for (product, other) in column.iter_mut().zip(&opposite.of) {
            let fits = group.zip(*other).is_some_and(|(group, other)| match direction {
                Direction::Forward => opposite.fits(other, group),
                Direction::Backward => own.fits(group, other),
            });
            *product = if fits { *product } else { f64::NEG_INFINITY };
        }
    }
}
