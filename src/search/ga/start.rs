//! Where a population's first words come from: random words and paths, the cheap methods, or the best short words.

use super::{FirstWords, Island, Parameter};
use crate::automaton::{Symbol, Word, next_in_shortlex};
use crate::eval::{Batch, Slot, words_up_to};
use crate::problem::Finder;
use crate::search::{Fitness, Maker, Operator, Random, Recorder, Shortlist, fraction};

/// Without tables, the short words are those of all lengths that together have at most about this many words.
const SHORT_WORDS: usize = 4096;

impl Island {
    /// Returns the words of the cheap methods if they are due, and else none.
    pub(super) fn take_cheap_words(&mut self) -> Vec<(Word, Maker)> {
        let Recorder { fitness, budget, .. } = &self.recorder;
        let is_due = self.cheap_words_due.take_if(|due| *due == 0).is_some()
            && self.parameters.start() == FirstWords::Paths;
        let words = if is_due { fitness.landscape.cheap_words(budget) } else { &[] };
        words.iter().map(|word| (word.clone(), Maker::Given(Finder::Beam))).collect()
    }

    /// Writes a new random word to `slot`, drawn as the parameter `Start` says.
    pub(super) fn draw(&mut self, slot: Slot) {
        self.credit(slot, Operator::NewWord);
        let Fitness { landscape, sampler, .. } = &*self.recorder.fitness;
        let share = landscape.uniform_share();
        let is_uniform = share > 0.0 && fraction(&mut self.random) < share;
        // Following a path takes time, which a search that must end does not have.
        let follows_path =
            self.parameters.start() == FirstWords::Paths && !is_uniform && !self.recorder.is_interrupted();
        let random = &mut self.random;
        if !follows_path {
            self.batch.edit(slot, |room, _| sampler.uniform(room, random));
        } else if let Some(word) = landscape.draw_by_weight(
            self.parameters.count(Parameter::Population),
            random,
            &self.recorder.budget,
        ) {
            self.batch.set(slot, &word);
        } else {
            self.batch.edit(slot, |room, _| sampler.along_path(room, random));
        }
    }
}

/// Weighs every admitted word that fits in one block of the tables, and returns the `count` best, or all if they are
/// fewer.
pub fn best_short_words(recorder: &mut Recorder, count: usize, random: &mut Random) -> Vec<(Word, Maker)> {
    let fitness = recorder.fitness.clone();
    let (lengths, symbols) = (fitness.sampler.lengths, fitness.sampler.symbols);
    let untabled =
        (1..64).take_while(|&length| words_up_to(symbols, length) <= SHORT_WORDS).last().unwrap_or(1);
    let longest = Some(fitness.landscape.block_length())
        .filter(|length| *length > 0)
        .unwrap_or(untabled)
        .min(lengths.max);
    let mut best = Shortlist::new(count);
    let mut batch = Batch::new(1, longest);
    let mut word = vec![Symbol::default(); lengths.min];
    recorder.credits.set_maker(Slot(0), Maker::Operator(Operator::NewWord));
    while word.len() <= longest {
        if fitness.problem.admits(&word) {
            batch.set(Slot(0), &word);
            recorder.weigh(&mut batch, &[Slot(0)], random);
            best.offer(
                &word,
                batch.weights[0],
                fitness.problem.objective.fitness(batch.weights[0]),
                Finder::Ga.into(),
            );
        }
        next_in_shortlex(&mut word, symbols);
    }
    best.rows().iter().map(|row| (row.word.clone(), Maker::Kept)).collect()
}
