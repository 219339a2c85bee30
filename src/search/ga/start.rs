//! The best words among the short ones, for the paper's other way to start.

use crate::automaton::{Symbol, Word, next_in_shortlex};
use crate::eval::{Batch, Slot, words_up_to};
use crate::problem::Finder;
use crate::search::{Random, Recorder, Shortlist};

/// Without tables, the short words are those of all lengths that together have at most about this many words.
const SHORT_WORDS: usize = 4096;

/// Weighs every admitted word that fits in one block of the tables, and returns the `count` best, or all if they are
/// fewer.
pub fn best_short_words(recorder: &mut Recorder, count: usize, random: &mut Random) -> Vec<Word> {
    let fitness = recorder.fitness.clone();
    let (lengths, symbols) = (fitness.sampler.lengths, fitness.sampler.symbols);
    let untabled =
        (1..64).take_while(|&length| words_up_to(symbols, length) <= SHORT_WORDS).last().unwrap_or(1);
    let longest =
        Some(fitness.block_length()).filter(|length| *length > 0).unwrap_or(untabled).min(lengths.max);
    let mut best = Shortlist::new(count);
    let mut batch = Batch::new(1, longest);
    let mut word = vec![Symbol::default(); lengths.min];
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
    best.rows().iter().map(|row| row.word.clone()).collect()
}
