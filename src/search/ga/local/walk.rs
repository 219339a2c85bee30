//! A walk from word to neighbouring word, which asks only the neighbours that the surrogate finds most promising.
//!
//! The walk moves as soon as a neighbour is better. Where none is, it moves to the best of the worse ones, as tabu
//! search does, and it returns to its best word if that leads nowhere. In the end it is exhausted, and the island
//! restarts.

use ahash::HashSet;

use super::moves::{Move, MoveKind, Neighbourhood, edited, sort_and_separate};
use super::scale::Scale;
use super::surrogate::{Ambition, Surrogate};
use crate::automaton::{Symbol, Word};
use crate::number::Wide;
use crate::search::recorder::HASHER;
use crate::search::{Fitness, Random, Region, below, fraction};

/// The walk forgets the words that it has tried once they are this many, which bounds its memory.
const MOST_TRIED: usize = 1 << 21;
/// The walk moves to a worse word after this many neighbours have failed.
const FAILURES_BEFORE_DESCENT: usize = 200;
/// The walk returns to its best word after trying this many words without reaching that word's score.
const LONGEST_ABSENCE: usize = 600;
/// The walk tries at least this many words without progress before it is exhausted.
const LEAST_PATIENCE: usize = 300;
/// This share of the steps rates its moves for `Ambition::LargeGain`.
const AMBITIOUS_SHARE: f64 = 0.15;
/// From this many symbols on, the hard part is to meet the good ones at all. Replacements are then tried in pairs, and
/// no step is ambitious.
const LARGE_ALPHABET: usize = 200;
/// Replacements are tried in pairs only after this many neighbours have failed.
const FAILURES_BEFORE_PAIRS: usize = 24;
/// The halves of a pair are tried alone if the pair beat its prediction by this many typical errors.
const SURPRISE_FOR_RETEST: f64 = 1.8;
/// The surrogate rates this many random moves for each one that is wanted.
const DRAWS_PER_MOVE: usize = 40;
/// A replacement is drawn this many more times than any other kind of move, since there are most of them to rate.
const EXTRA_REPLACEMENTS: usize = 10;
/// A random amount of up to this is added to each promise, so that equally promising moves take turns.
const PROMISE_JITTER: f64 = 0.1;
/// The moves that start at one place make up at most one part in this many of a step, as they stand or fall together.
const PLACE_DIVISOR: usize = 4;

/// A word and its approximate score.
#[derive(Clone)]
pub struct Scored {
    pub word: Word,
    pub score: Wide,
}

impl Default for Scored {
    fn default() -> Self {
        Self { word: Word::new(), score: Wide::LOWEST }
    }
}

/// Returns the scores of some words, or none if the search has ended.
pub type Weigh<'w> = &'w mut dyn FnMut(&[Word]) -> Vec<Wide>;

/// The position of the walk, and what it has learned. It must be offered a word before its first step.
#[derive(Default)]
pub struct Walk {
    current: Scored,
    best: Option<Scored>,
    /// The best neighbour of `current` that has been tried and was worse.
    runner_up: Option<Scored>,
    /// The words tried since `current` last changed.
    failures: usize,
    /// The words tried since the walk last stood on `best`.
    absence: usize,
    /// The score of `best` when the walk last made progress.
    milestone: Option<Wide>,
    /// The words tried since then.
    stagnation: usize,
    /// The hashes of the words tried. None is tried twice, so the walk cannot go in a circle.
    tried: HashSet<u64>,
    /// The words that the walk does not try.
    avoided: Region,
    surrogate: Surrogate,
    scale: Scale,
    /// Whether any two words of the walk have scored differently.
    has_met_a_slope: bool,
    has_been_exhausted: bool,
    /// The halves of paired replacements that did better than expected, which are yet to be tried alone.
    retests: Vec<Move>,
}

impl Walk {
    /// Whether the scores seem to give no direction: all were equal, or a climb through many orders of magnitude has
    /// come to nothing. A confident classifier is like that, since its answers near 0 say little about where it errs.
    pub fn seems_flat(&self) -> bool {
        !self.has_met_a_slope || (self.has_been_exhausted && self.scale.is_logarithmic())
    }

    /// Forgets the walk's position, so that it must be offered a word again.
    pub fn start_over(&mut self, avoided: Region) {
        (self.best, self.milestone, self.avoided, self.stagnation) = (None, None, avoided, 0);
        self.retests.clear();
    }

    /// Starts over without what the walk has learned, which would lead it back to the same word.
    pub fn start_afresh(&mut self) {
        (self.surrogate, self.has_been_exhausted) = (Surrogate::default(), true);
        self.start_over(self.avoided.clone());
    }

    /// Moves to a word that was found elsewhere, if it is better than any that the walk has met.
    pub fn offer(&mut self, found: Scored) {
        if self.best.as_ref().is_none_or(|best| found.score > best.score)
            && !self.avoided.contains(&found.word)
        {
            self.has_met_a_slope |= self.best.is_some();
            self.observe(&found.word, found.score);
            self.move_to(found);
        }
    }

    fn observe(&mut self, word: &[Symbol], score: Wide) {
        if self.tried.len() >= MOST_TRIED {
            self.tried.clear();
        }
        self.tried.insert(HASHER.hash_one(word));
        if self.scale.observe(score) {
            self.surrogate = Surrogate::default();
        }
    }

    /// Whether the walk has tried so many words without progress that a new start is the better bet. It allows for
    /// trying each symbol at each position of its best word twice.
    pub fn is_exhausted(&self, symbols: usize) -> bool {
        let replacements = self.best.as_ref().map_or(0, |best| best.word.len()) * symbols;
        self.stagnation > (2 * replacements).max(LEAST_PATIENCE)
    }

    fn move_to(&mut self, next: Scored) {
        if self.milestone.is_none_or(|milestone| self.scale.is_progress(milestone, next.score)) {
            (self.milestone, self.stagnation) = (Some(next.score), 0);
        }
        if self.best.as_ref().is_none_or(|best| next.score >= best.score) {
            (self.best, self.absence) = (Some(next.clone()), 0);
        }
        self.retests.retain(|_| next.word.len() == self.current.word.len());
        (self.current, self.runner_up, self.failures) = (next, None, 0);
    }

    /// Tries up to `count` neighbours, and then those that gained all together. Returns the best word if that is
    /// progress.
    pub fn step(
        &mut self,
        count: usize,
        fitness: &Fitness,
        random: &mut Random,
        weigh: Weigh,
    ) -> Option<Word> {
        let (before, milestone) = (self.best.clone()?, self.milestone);
        let moves = self.next_moves(count, fitness, random);
        let mut words: Vec<_> = moves.iter().map(|step| edited(&self.current.word, &step.edits)).collect();
        let mut scores = weigh(&words);
        let mut gainful = Vec::new();
        for ((step, word), &score) in moves.into_iter().zip(&words).zip(&scores) {
            self.observe(word, score);
            let surprise =
                self.surrogate.learn(&self.current.word, &step, self.scale.gain(self.current.score, score));
            if step.kind == MoveKind::Replace && step.edits.len() > 1 && surprise > SURPRISE_FOR_RETEST {
                self.retests.extend(
                    step.edits.iter().map(|edit| Move { kind: step.kind, edits: vec![edit.clone()] }),
                );
            }
            self.has_met_a_slope |= score != self.current.score;
            if score > self.current.score {
                gainful.push((score, step));
            }
        }
        let combined = self.combinations(gainful, fitness);
        for (word, score) in combined.iter().zip(weigh(&combined)) {
            self.observe(word, score);
            words.push(word.clone());
            scores.push(score);
        }
        (self.failures, self.absence) = (self.failures + count, self.absence + count);
        self.stagnation += count;
        let tried = words.into_iter().zip(scores).map(|(word, score)| Scored { word, score });
        self.runner_up = self.runner_up.take().into_iter().chain(tried).max_by_key(|next| next.score);
        match self.runner_up.clone() {
            Some(next) if next.score > self.current.score => self.move_to(next),
            _ if self.absence > LONGEST_ABSENCE => self.move_to(before),
            Some(next) if self.failures >= FAILURES_BEFORE_DESCENT => self.move_to(next),
            _ => {}
        }
        self.best.as_ref().filter(|_| self.milestone > milestone).map(|best| best.word.clone())
    }

    /// Returns the words that the best of some moves gives together with the second best, with the third too, and so
    /// on.
    fn combinations(&self, mut gainful: Vec<(Wide, Move)>, fitness: &Fitness) -> Vec<Word> {
        gainful.sort_by_key(|(score, _)| std::cmp::Reverse(*score));
        let (mut edits, mut words) = (Vec::new(), Vec::new());
        for (_, step) in gainful {
            let mut joined = [edits.clone(), step.edits].concat();
            if sort_and_separate(&mut joined) {
                let word = edited(&self.current.word, &joined);
                if fitness.sampler.lengths.admit(word.len()) && fitness.problem.admits(&word) {
                    words.extend((!edits.is_empty() && !self.avoided.contains(&word)).then_some(word));
                    edits = joined;
                }
            }
        }
        words
    }

    fn is_worth_trying(&self, word: &[Symbol], fitness: &Fitness) -> bool {
        !self.tried.contains(&HASHER.hash_one(word))
            && fitness.problem.admits(word)
            && !self.avoided.contains(word)
    }

    /// Returns up to `count` moves to try next. Where the neighbours are far too many to try, and gains have become
    /// rare, replacements are tried two in one word.
    fn next_moves(&mut self, count: usize, fitness: &Fitness, random: &mut Random) -> Vec<Move> {
        let mut moves = self.retests.split_off(self.retests.len().saturating_sub(count));
        moves.retain(|step| self.is_worth_trying(&edited(&self.current.word, &step.edits), fitness));
        let pairs = fitness.sampler.symbols >= LARGE_ALPHABET && self.failures >= FAILURES_BEFORE_PAIRS;
        let mut ranked = self.promising_moves(2 * count, fitness, random);
        while moves.len() < count && !ranked.is_empty() {
            let step = ranked.remove(0);
            let paired = |other: &Move| {
                let mut edits = [&step.edits[..], &other.edits].concat();
                let fits = [step.kind, other.kind] == [MoveKind::Replace; 2]
                    && sort_and_separate(&mut edits)
                    && self.is_worth_trying(&edited(&self.current.word, &edits), fitness);
                fits.then_some(Move { kind: step.kind, edits })
            };
            let partner = ranked
                .iter()
                .enumerate()
                .filter(|_| pairs)
                .find_map(|(index, other)| Some((index, paired(other)?)));
            moves.push(partner.map_or(step, |(index, pair)| {
                ranked.remove(index);
                pair
            }));
        }
        moves
    }

    /// Searches the surrogate for up to `count` promising moves to words that are admitted and have not been tried.
    fn promising_moves(&mut self, count: usize, fitness: &Fitness, random: &mut Random) -> Vec<Move> {
        let word = &self.current.word;
        let around =
            Neighbourhood { word, favourites: &self.surrogate.favourites, sampler: &fitness.sampler };
        let is_ambitious = fitness.sampler.symbols < LARGE_ALPHABET && fraction(random) < AMBITIOUS_SHARE;
        let ambition = if is_ambitious { Ambition::LargeGain } else { Ambition::AnyGain };
        let mut rated = Vec::new();
        for _ in 0..count * DRAWS_PER_MOVE {
            let kind = MoveKind::ALL.get(below(random, MoveKind::ALL.len() + EXTRA_REPLACEMENTS)).copied();
            if let Some(step) = around.draw(kind.unwrap_or(MoveKind::Replace), random) {
                rated.push((
                    self.surrogate.promise(word, &step, ambition) + PROMISE_JITTER * fraction(random),
                    step,
                ));
            }
        }
        rated.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut words, mut places) = (HashSet::default(), vec![0; word.len() + 1]);
        let is_chosen = |step: &Move| {
            let (next, at_place) = (edited(word, &step.edits), &mut places[step.edits[0].start]);
            let is_chosen = *at_place < count.div_ceil(PLACE_DIVISOR)
                && self.is_worth_trying(&next, fitness)
                && words.insert(next);
            *at_place += usize::from(is_chosen);
            is_chosen
        };
        rated.into_iter().map(|(_, step)| step).filter(is_chosen).take(count).collect()
    }
}
