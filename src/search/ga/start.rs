//! Where a population's first words come from: random words and paths, the cheap methods, or the best short words.

use super::{FirstWords, Island, Parameter};
use crate::automaton::{Symbol, Word, next_in_shortlex};
use crate::eval::{Batch, Slot, words_up_to};
use crate::problem::Finder;
use crate::search::{Fitness, Random, Recorder, Shortlist, fraction};

/// Without tables, the short words are those of all lengths that together have at most about this many words.
const SHORT_WORDS: usize = 4096;
/// If a source is a command, this share of the new words is drawn uniformly even where there are paths to follow.
const UNIFORM_SHARE: f64 = 0.25;
/// On a large automaton, up to this share of the new words follows paths in proportion to their weights. The others
/// follow any path, since a peaked automaton would otherwise fill the population with a few words.
const WEIGHTED_SHARE: f64 = 0.9;
/// That share is lower if drawing those words for a whole population would take more work than this.
const WEIGHTED_WORK: f64 = 30e6;
/// On a small automaton, the words of the cheap methods join the population only after this many generations, so that
/// it can be seen to converge from random words.
pub const GENERATIONS_BEFORE_CHEAP_WORDS: u64 = 40;
/// They join it sooner if weighing those generations would take more work than this.
const WORK_BEFORE_CHEAP_WORDS: u64 = 40_000_000;
/// The arcs of a small automaton that are followed in a unit of work.
const ARCS_PER_WORK: usize = 4;

/// Returns the generation in which the words of the cheap methods join a population of `size`.
pub fn generations_before_cheap_words(fitness: &Fitness, size: usize) -> u64 {
    let (problem, series) = (&fitness.problem, fitness.problem.series());
    // The estimate in `word_work` is too low on purpose where many words share each matrix.
    let arcs_per_word = problem.lengths.max * series.transitions().len() / series.alphabet().len();
    let affordable =
        WORK_BEFORE_CHEAP_WORDS / (size * fitness.word_work.max(arcs_per_word / ARCS_PER_WORK)) as u64;
    if problem.is_small() { affordable.min(GENERATIONS_BEFORE_CHEAP_WORDS) } else { 0 }
}

impl Island {
    /// Returns the words of the cheap methods if they are due, and else none.
    pub(super) fn take_cheap_words(&mut self) -> Vec<Word> {
        let Recorder { fitness, budget, .. } = &self.recorder;
        let is_due = self.cheap_words_due.take_if(|due| *due == 0).is_some()
            && self.parameters.start() == FirstWords::Paths;
        if is_due { fitness.cheap_start.words(&fitness.problem, budget).to_vec() } else { Vec::new() }
    }

    /// Writes a new random word to `slot`, drawn as the parameter `Start` says.
    pub(super) fn draw(&mut self, slot: Slot) {
        let Fitness { problem, sampler, .. } = &*self.recorder.fitness;
        // Words along the paths of a specification show only where a network rejects too much, and not where it accepts
        // too much.
        let is_uniform = problem.has_command() && fraction(&mut self.random) < UNIFORM_SHARE;
        // Following a path takes time, which a search that must end does not have.
        let follows_path =
            self.parameters.start() == FirstWords::Paths && !is_uniform && !self.recorder.is_interrupted();
        let random = &mut self.random;
        if !follows_path {
            self.batch.edit(slot, |room, _| sampler.uniform(room, random));
        } else if let Some(word) =
            draw_by_weight(&self.recorder, self.parameters.count(Parameter::Population), random)
        {
            self.batch.set(slot, &word);
        } else {
            self.batch.edit(slot, |room, _| sampler.along_path(room, random));
        }
    }
}

/// Draws a path in proportion to its weight, for its share of the words of a population of `size`.
fn draw_by_weight(
    Recorder { fitness, budget, .. }: &Recorder,
    size: usize,
    random: &mut Random,
) -> Option<Word> {
    let problem = &fitness.problem;
    let is_suited = !problem.is_small() && !problem.has_command();
    let sampler = is_suited.then(|| fitness.cheap_start.sampler(problem, budget)).flatten()?;
    let share = WEIGHTED_SHARE.min(WEIGHTED_WORK / (size * sampler.work_per_word) as f64);
    (fraction(random) < share)
        .then(|| sampler.draw(problem, random))
        .flatten()
        .filter(|word| !word.is_empty())
}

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
