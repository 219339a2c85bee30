//! Local search, as an operator of the genetic algorithm.
//!
//! Breeding changes several symbols at once and restarts often. That suits answers that are flat, with rare peaks.
//! Where answers are smooth, small edits to the best word pay far better. So each generation is one of breeding or one
//! step of a `Walk`, and each kind gets a share of the words that follows how often it has found a new best word.

mod favourites;
mod moves;
mod plateau;
mod scale;
mod surrogate;
mod walk;

use super::{Island, Parameter, TRIAL_SLOTS};
use crate::automaton::Word;
use crate::number::{Packed, Wide};
use crate::search::{Maker, Operator, Region};
use scale::RULED_OUT;
use walk::{Scored, Walk};

/// A tally is read as if it had this many more words, so that one early success does not decide the shares.
const PRIOR_WORDS: f64 = 50.0;
/// The tally of breeding is read as if it had this many more records. While neither kind sets a record, these
/// priors alone decide the shares.
const BREEDING_PRIOR: f64 = 0.3;
/// The prior of the walk, where edits lead somewhere.
const WALKING_PRIOR: f64 = 1.0;
/// The prior of the walk where the scores seem flat.
const FLAT_WALKING_PRIOR: f64 = 0.05;
/// A step of the walk tries half as many moves as the population has words, but at most this many.
const MOST_MOVES: usize = 32;
/// Each record multiplies both tallies by this, so that the shares follow the recent past.
const TALLY_DECAY: f64 = 0.85;

/// What one kind of generation has achieved lately, and at what cost.
#[derive(Clone, Copy, Default)]
struct Tally {
    /// The generations that found a better word than any before.
    records: f64,
    words: f64,
}

/// The state of an island's local search, and the tallies that decide its share of the words.
#[derive(Default)]
pub struct LocalSearch {
    walk: Walk,
    /// The best score that the island has met since it last turned to another niche.
    record: Option<Wide>,
    breeding: Tally,
    walking: Tally,
}

impl LocalSearch {
    /// Makes the walk begin at the next word that it is offered, and stay out of `avoided`. It keeps what it has
    /// learned.
    pub fn start_over(&mut self, avoided: Region) {
        self.walk.start_over(avoided);
        self.record = None;
    }

    /// Returns whether the walk has lately set more records for each word than breeding has.
    fn is_walk_due(&self) -> bool {
        let rate = |tally: Tally, prior: f64| (tally.records + prior) / (tally.words + PRIOR_WORDS);
        let prior = if self.walk.seems_flat() { FLAT_WALKING_PRIOR } else { WALKING_PRIOR };
        rate(self.walking, prior) > rate(self.breeding, BREEDING_PRIOR)
    }

    /// Counts a generation that has weighed `words` words, after which the best score in the population is `best`.
    fn count_generation(&mut self, is_walk: bool, words: u64, best: Wide) {
        let is_record = self.record.is_some_and(|record| best > record);
        self.record = self.record.max(Some(best));
        if is_record {
            for tally in [&mut self.breeding, &mut self.walking] {
                *tally = Tally { records: tally.records * TALLY_DECAY, words: tally.words * TALLY_DECAY };
            }
        }
        let tally = if is_walk { &mut self.walking } else { &mut self.breeding };
        tally.records += f64::from(u8::from(is_record));
        tally.words += words as f64;
    }
}

impl Island {
    /// Runs one generation: a step of the local search or one of breeding, whichever has paid better lately.
    pub(super) fn evolve_with_local_search(&mut self) {
        let mut local = self.local_search.take().unwrap_or_default();
        if local.walk.is_exhausted(self.recorder.fitness.sampler.symbols) {
            local.walk.start_afresh();
            // The records of the last climb say nothing about what pays from here on.
            (local.breeding, local.walking) = Default::default();
            self.local_search = Some(local);
            return self.restart(&[]);
        }
        let (evaluated, is_walk) = (self.recorder.evaluated, local.is_walk_due());
        let leader = self.leader();
        local.record = local.record.max(Some(leader.score));
        local.walk.offer(leader);
        let size = self.parameters.count(Parameter::Population).div_ceil(2).min(MOST_MOVES);
        if is_walk {
            let (fitness, mut random) = (self.recorder.fitness.clone(), self.random.clone());
            self.random.jump();
            let record = local.walk.step(size, &fitness, &mut random, &mut |words| self.scores(words));
            match record {
                Some(word) => self.inject(&[(word, Maker::Kept)]),
                // A niching island must not stay on one rank for as long as the walk would.
                None => self.stagnation += u64::from(self.is_niching),
            }
        } else {
            self.evolve_by_breeding();
        }
        // A generation that finds nothing to weigh costs something too, so that the other kind gets its turn.
        local.count_generation(
            is_walk,
            (self.recorder.evaluated - evaluated).max(size as u64),
            self.leader().score,
        );
        self.local_search = Some(local);
    }

    fn leader(&self) -> Scored {
        let (word, weight) = self.population().next().expect("the island has been populated");
        Scored { word: word.into(), score: self.score_of(weight) }
    }

    fn score_of(&self, weight: Packed) -> Wide {
        if weight.is_ruled_out() {
            RULED_OUT
        } else {
            self.recorder.fitness.problem.objective.fitness(weight).unpack()
        }
    }

    /// Weighs words in the slots of the children, and returns their scores. It returns none if the search ended first.
    fn scores(&mut self, words: &[Word]) -> Vec<Wide> {
        for (position, word) in (TRIAL_SLOTS..).zip(words) {
            self.put(self.free[position], word, Maker::Operator(Operator::LocalSearch));
        }
        let (slots, evaluated) = (&self.free[TRIAL_SLOTS..][..words.len()], self.recorder.evaluated);
        self.recorder.weigh(&mut self.batch, slots, &mut self.random);
        let is_complete = self.recorder.evaluated - evaluated == words.len() as u64;
        let scores = slots.iter().map(|slot| self.score_of(self.batch.weights[slot.index()]));
        scores.filter(|_| is_complete).collect()
    }
}
