//! Recovers the good words that pruning dropped, by following the links back from the words that the join found.
//!
//! Each dropped word is linked, through a chain of words that are about as good, to a word of the join. So a best-first
//! walk along the links reaches every word that matters, and what it leaves out is bounded by where it stopped. See
//! "The chain, and the top N" in `docs/proof.md`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ahash::HashSet;
use nalgebra::DMatrix;

use super::Meeting;
use crate::automaton::{Symbol, Word};
use crate::budget::{Stop, cost};
use crate::check::ProofState;
use crate::eval::Direction;
use crate::number::Wide;
use crate::problem::joined;

/// Words that wait for a visit: the highest computed value first, then the shorter word, then alphabet order.
type Queue = BinaryHeap<(Wide, Reverse<(usize, Word)>)>;

impl Meeting<'_> {
    /// Weighs the words that may matter, and returns a value that no other word exceeds.
    pub(super) fn unfold(&mut self, proof: &mut ProofState) -> Result<f64, Stop> {
        self.top_values.compact();
        let found = std::mem::take(&mut self.top_values.rows);
        let mut seen: HashSet<Word> = found.iter().map(|(_, word)| word.clone()).collect();
        let mut queue: Queue =
            found.into_iter().map(|(value, word)| (value.into(), Reverse((word.len(), word)))).collect();
        // Each word is held by both the set and the queue.
        let word_bytes = 2 * (cost::WORD_BYTES + self.halves.lengths.max * size_of::<Symbol>());
        let most_seen = seen.len() + 1 + proof.budget.memory.saturating_sub(self.bytes) / 2 / word_bytes;
        let mut bound_on_others = self.top_values.bar + self.error();
        let mut optional_visits = 0;
        let mut visits_left = proof.effort.most_weighings + proof.ranks;
        while let Some((value, Reverse((_, word)))) = queue.pop() {
            // `own` bounds the true value of this word, and `linked` that of any word whose chain leads to it.
            let (own, linked) = (value.to_f64() + self.rounding, value.to_f64() + self.error());
            // The bound falls as the queue is emptied, which proves the leading ranks even if the walk is cut off.
            self.report(bound_on_others.max(linked), proof);
            optional_visits += usize::from(self.score(own) <= proof.sufficient_bound());
            let gets_extra_look = optional_visits <= proof.effort.extra_weighings;
            let is_done = self.score(linked) < proof.pruning_threshold()
                || (self.score(linked) <= proof.sufficient_bound() && !gets_extra_look);
            if is_done || visits_left == 0 {
                return Ok(bound_on_others.max(linked));
            }
            visits_left -= 1;
            if self.score(own) > proof.sufficient_bound()
                || (self.score(own) >= proof.pruning_threshold() && gets_extra_look)
            {
                proof.weigh(&word, proof.finder)?;
            } else {
                bound_on_others = bound_on_others.max(own);
            }
            let mut work = 0;
            for direction in Direction::BOTH {
                work += self.neighbours(direction, &word, &mut |value, spell| {
                    if self.score(value + self.error()) < proof.pruning_threshold() || seen.len() >= most_seen
                    {
                        bound_on_others = bound_on_others.max(value + self.error());
                    } else if let word = spell()
                        && seen.insert(word.clone())
                    {
                        queue.push((value.into(), Reverse((word.len(), word))));
                    }
                });
            }
            proof.spend(work)?;
            if seen.len() >= most_seen {
                visits_left = 0;
            }
        }
        Ok(bound_on_others)
    }

    /// Returns, by length, the vectors of the halves that grow in `direction` from the seed at `seed_level`. They read
    /// the symbols of `reading` from the last to the first.
    fn counterparts(
        &self,
        direction: Direction,
        seed_level: usize,
        reading: &[Symbol],
    ) -> Option<Vec<DMatrix<f64>>> {
        let (halves, seed) = (self.halves, self.halves.seed(direction, seed_level)?);
        let mut vectors = vec![DMatrix::from_column_slice(seed.len(), 1, seed.as_slice())];
        for (level, &symbol) in (seed_level..).zip(reading.iter().rev()) {
            vectors.push(halves.model.step(
                direction,
                halves.position(direction, level),
                symbol,
                vectors.last()?,
            ));
        }
        Some(vectors)
    }

    /// Visits each word that has a dropped half-word in the place of one of `word`'s that is linked
    /// to it, and returns the work done.
    fn neighbours(
        &self,
        direction: Direction,
        word: &[Symbol],
        visit: &mut dyn FnMut(f64, &dyn Fn() -> Word),
    ) -> usize {
        let (halves, model) = (self.halves, self.halves.model);
        let (levels, links) = (&self.levels[direction as usize], &self.links[direction as usize]);
        if links.iter().all(Vec::is_empty) {
            return 0;
        }
        // `reading` is the word in the order in which this half reads it, and `first_level` is the level of its empty
        // half-word.
        let (first_level, reading): (usize, Word) = match direction {
            Direction::Forward => (0, word.to_vec()),
            Direction::Backward => (halves.lengths.max - word.len(), word.iter().rev().copied().collect()),
        };
        let opposite = direction.opposite();
        let seed_level = if direction == Direction::Forward { halves.lengths.max - word.len() } else { 0 };
        let Some(counterparts) = self.counterparts(opposite, seed_level, &reading) else { return 0 };

        let mut work = word.len() * (cost::meet::SYMBOL + model.mean_states.pow(2));
        let mut column = None;
        for (read, level) in (first_level..levels.len()).enumerate().take(word.len() + 1) {
            let candidate = match column {
                Some(parent) => parent * model.symbols + reading[read - 1].index(),
                None => level.checked_sub(1).map_or(0, |below| levels[below].len() * model.symbols),
            };
            let Ok(kept) = levels[level].origins.binary_search(&(candidate as u32)) else { break };
            column = Some(kept);
            let links =
                &links[level][links[level].partition_point(|link| (link.kept as usize) < candidate)..];
            let counterpart = &counterparts[word.len() - read];
            // Level 0 has only the seed, and no symbol lies beyond it.
            let stepped =
                (level > 0).then(|| halves.extend(opposite, seed_level + word.len() - read, counterpart));
            let other =
                if direction == Direction::Forward { &word[read..] } else { &word[..word.len() - read] };
            for dropped in links
                .iter()
                .take_while(|link| link.kept as usize == candidate)
                .map(|link| link.dropped as usize)
            {
                let value = match halves.parent(&levels[..level], dropped).zip(stepped.as_ref()) {
                    Some(((parent, symbol), stepped)) => {
                        levels[level - 1].vectors.column(parent).dot(&stepped.column(symbol.index()))
                    }
                    None => {
                        halves.seed(direction, level).map_or(f64::NEG_INFINITY, |seed| seed.dot(counterpart))
                    }
                };
                visit(value, &|| {
                    joined(direction, &halves.spell_candidate(direction, &levels[..level], dropped), other)
                });
                work += cost::meet::LINK;
            }
        }
        work
    }
}
