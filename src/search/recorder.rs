//! Weighs the words of one island, and records the best of them and their statistics.

use std::sync::Arc;

use ahash::RandomState;

use super::credit::Credits;
use super::repair::repair;
use super::{Candidate, DistinctList, Fitness, Observed, Random, Shortlist};
use crate::budget::Budget;
use crate::eval::{Batch, Scratch, Slot};
use crate::number::Packed;
use crate::problem::{Finder, Origin};

/// The hasher of words. Its seeds are fixed, so that a repeated run samples the same words.
pub const HASHER: RandomState = RandomState::with_seeds(1, 2, 3, 4);
/// The number of entries in the table of recently recorded hashes.
const RECENT_HASHES: usize = 1024;
/// If at least this many words are weighed between looks at the clock, a generation is too quick to need interrupting.
const QUICK_WORDS: usize = 1000;

/// The best fitness met among the words of one length, and that word's weight. Both are `Packed::LOWEST` until a word
/// is met.
#[derive(Clone, Copy)]
pub struct BestOfOneLength {
    pub fitness: Packed,
    pub weight: Packed,
}

/// A function that is shown the best words so far, before each batch is weighed.
pub type BatchHook = Box<dyn Fn(&Shortlist) + Send + Sync>;

/// The one way by which an island weighs words, so that every word is counted and no good one is lost.
pub struct Recorder {
    pub fitness: Arc<Fitness>,
    pub shortlist: Shortlist,
    /// The best words without near-copies, if those are kept.
    pub distinct: Option<DistinctList>,
    /// Whether those are kept even while nobody wants them, because finding them again would cost queries.
    pub always_keeps_distinct: bool,
    /// Fitness evaluations, repeated words included.
    pub evaluated: u64,
    pub generation: u64,
    /// The best word met of each length, indexed by length.
    pub by_length: Vec<BestOfOneLength>,
    /// Who gets the credit for the words that are not given.
    pub finder: Finder,
    pub credits: Credits,
    /// The budget is checked now and then during slow weighing. Once it is over, words are skipped and the search must
    /// end.
    pub budget: Budget,
    pub before_batch: Option<BatchHook>,
    scratch: Scratch,
    /// The hashes of words recorded lately, which are not recorded again. A converged population makes the same words
    /// over and over.
    recent: Box<[u64; RECENT_HASHES]>,
    /// The hashes and weights that `flush` has yet to hand on.
    pending: Vec<(u64, Packed)>,
    /// The value of `Observed::mask` at the last flush. Only words whose hash passes it are added to `pending`.
    mask: u64,
}

impl Recorder {
    pub fn new(fitness: Arc<Fitness>, finder: Finder, capacity: usize, budget: Budget) -> Self {
        let none = BestOfOneLength { fitness: Packed::LOWEST, weight: Packed::LOWEST };
        Self {
            by_length: vec![none; fitness.problem.lengths.max + 1],
            budget,
            fitness,
            shortlist: Shortlist::new(capacity),
            distinct: None,
            always_keeps_distinct: false,
            evaluated: 0,
            generation: 0,
            finder,
            credits: Credits::default(),
            before_batch: None,
            scratch: Scratch::default(),
            recent: Box::new([0; RECENT_HASHES]),
            pending: Vec::new(),
            mask: 0,
        }
    }

    /// Whether the search must end. Where words are quick this always says no, and saves the look at the clock.
    pub fn is_interrupted(&self) -> bool {
        self.fitness.words_at_once < QUICK_WORDS && self.budget.is_over()
    }

    /// Weighs and records the words in `slots`. Every way of making words ends here, so words that the pattern rules
    /// out are first repaired. Once the budget is over, the remaining slots keep their old weights.
    pub fn weigh(&mut self, batch: &mut Batch, slots: &[Slot], random: &mut Random) {
        let mut waiting = slots;
        while !waiting.is_empty() {
            self.before_batch.iter().for_each(|hook| hook(&self.shortlist));
            // The first words of a search are weighed in any case, so that it has a result.
            let must_end = match waiting.len() == slots.len() {
                true => self.evaluated > 0 && self.is_interrupted(),
                false => self.budget.is_over(),
            };
            if must_end {
                return;
            }
            let size =
                waiting.len().min(self.fitness.words_at_once).min(self.fitness.landscape.batch_limit());
            self.repair_all(batch, &waiting[..size], random);
            self.weigh_all(batch, &waiting[..size]);
            waiting = &waiting[size..];
        }
    }

    fn repair_all(&self, batch: &mut Batch, slots: &[Slot], random: &mut Random) {
        let Fitness { problem, sampler, .. } = &*self.fitness;
        for &slot in slots.iter().filter(|_| !problem.language.pattern.admits_all()) {
            batch.edit(slot, |room, length| repair(&problem.language, sampler.symbols, room, length, random));
        }
    }

    /// Returns the fitness below which a word enters no list.
    fn floor(&self) -> Packed {
        let distinct = self.distinct.as_ref().map(DistinctList::floor);
        distinct.filter(|floor| *floor < self.shortlist.floor()).unwrap_or(self.shortlist.floor())
    }

    fn weigh_all(&mut self, batch: &mut Batch, slots: &[Slot]) {
        let answered = self.fitness.landscape.weigh(batch, slots, &mut self.scratch, &self.budget);
        let slots = answered.as_deref().unwrap_or(slots);
        self.evaluated += slots.len() as u64;
        let mut floor = self.floor();
        for &slot in slots {
            let (word, weight) = (batch.word(slot), batch.weights[slot.index()]);
            let fitness = self.fitness.problem.objective.fitness(weight);
            if fitness > self.by_length[word.len()].fitness {
                self.by_length[word.len()] = BestOfOneLength { fitness, weight };
            }
            let hash = HASHER.hash_one(bytemuck::cast_slice::<_, u8>(word));
            let giver = self.credits.count(slot, hash, fitness, self.generation);
            if weight.is_ruled_out() {
                continue;
            } else if fitness >= floor {
                self.credits.note_listed(word, hash);
            }
            let is_sampled = hash & self.mask == 0;
            if (is_sampled || fitness >= floor)
                && std::mem::replace(&mut self.recent[(hash >> 40) as usize % RECENT_HASHES], hash) != hash
            {
                if is_sampled {
                    self.pending.push((hash, weight));
                }
                let origin =
                    Origin { finder: giver.unwrap_or(self.finder), generation: Some(self.generation) };
                self.shortlist.offer(word, weight, fitness, origin);
                if let Some(distinct) = self.distinct.as_mut().filter(|distinct| fitness >= distinct.floor())
                {
                    distinct.offer(&Candidate { word: word.into(), weight, fitness, origin });
                }
                floor = self.floor();
            }
        }
    }

    /// Hands the weights recorded since the last flush to `observed`.
    pub fn flush(&mut self, observed: &mut Observed) {
        self.pending.drain(..).for_each(|(hash, weight)| observed.record(hash, weight));
        self.mask = observed.mask();
    }
}
