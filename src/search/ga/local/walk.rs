//! A walk from word to neighbouring word, which asks only the neighbours that the surrogate finds most promising.
//!
//! The walk moves as soon as a neighbour is better, or as good. Where none is, it moves to the best of the worse ones,
//! as tabu search does, and it returns to its best word if that leads nowhere. On a plateau it also drifts, and leaps
//! when it is stuck. In the end it is exhausted, and the island restarts.

use std::cmp::Ordering;

use ahash::HashSet;

use super::moves::{Edit, Move, MoveKind, Neighbourhood, edited, sort_and_separate};
use super::plateau::{Effect, Plateau, replacements};
use super::scale::{RULED_OUT, Scale};
use super::surrogate::{Ambition, Surrogate};
use crate::automaton::{Symbol, Word};
use crate::number::Wide;
use crate::search::recorder::HASHER;
use crate::search::{Fitness, Random, Region, below, fraction};

/// The walk forgets the words that it has tried once they are this many, which bounds its memory.
const MOST_TRIED: usize = 1 << 21;
/// The walk moves to a worse word after this many neighbours have failed.
const FAILURES_BEFORE_DESCENT: usize = 200;
/// On a plateau, one part in this many of a step are the surrogate's moves, and the rest are drifts.
const PLAIN_MOVES_DIVISOR: usize = 4;
/// On a plateau, the walk leaps after this many neighbours have failed, and `FAILURES_PER_SYMBOL` more for each symbol
/// of the alphabet. The drifts have then tried each symbol at most positions.
const LEAST_FAILURES_BEFORE_LEAP: usize = 100;
const FAILURES_PER_SYMBOL: usize = 8;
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

/// A word that has been tried, and the edits that make it of the present one.
#[derive(Clone)]
struct Neighbour {
    edits: Vec<Edit>,
    scored: Scored,
}

/// Returns the scores of some words, or none if the search has ended.
pub type Weigh<'w> = &'w mut dyn FnMut(&[Word]) -> Vec<Wide>;

/// The position of the walk, and what it has learned. It must be offered a word before its first step.
#[derive(Default)]
pub struct Walk {
    current: Scored,
    best: Option<Scored>,
    /// The best neighbour of `current` that has been tried.
    runner_up: Option<Neighbour>,
    /// The words tried since the score of `current` last changed.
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
    plateau: Plateau,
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
            self.jump_to(found);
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

    /// Returns what it means for a neighbour of the present word to have `score`.
    fn effect_of(&self, score: Wide) -> Effect {
        match score.cmp(&self.current.score) {
            Ordering::Greater => Effect::Gain,
            Ordering::Equal if score != RULED_OUT => Effect::Tie,
            _ if self.scale.is_lowest(score) => Effect::Ruin,
            _ => Effect::Loss,
        }
    }

    /// Moves to a word that need not be near the present one.
    fn jump_to(&mut self, next: Scored) {
        self.plateau.start_at(&next.word);
        if next.score != RULED_OUT {
            self.plateau.clear_pairs(&next.word);
        }
        self.failures = 0;
        self.stand_on(next);
    }

    fn move_to(&mut self, Neighbour { edits, scored }: Neighbour) {
        let effect = self.effect_of(scored.score);
        self.plateau.follow(&edits, effect);
        if effect != Effect::Tie {
            self.failures = 0;
        }
        self.stand_on(scored);
    }

    fn stand_on(&mut self, next: Scored) {
        if self.milestone.is_none_or(|milestone| self.scale.is_progress(milestone, next.score)) {
            (self.milestone, self.stagnation) = (Some(next.score), 0);
        }
        if self.best.as_ref().is_none_or(|best| next.score >= best.score) {
            (self.best, self.absence) = (Some(next.clone()), 0);
        }
        self.retests.retain(|_| next.word.len() == self.current.word.len());
        (self.current, self.runner_up) = (next, None);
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
        let (best, milestone) = (self.best.clone()?, self.milestone);
        let is_on_plateau = self.plateau.is_reached();
        let drifts = if is_on_plateau {
            self.drifts(count - count.div_ceil(PLAIN_MOVES_DIVISOR), fitness, random)
        } else {
            Vec::new()
        };
        let moves = self.next_moves(count - drifts.len(), fitness, random);
        let mut tried = self.try_edits(moves.iter().map(|step| step.edits.clone()).chain(drifts), weigh);
        let mut gainful = Vec::new();
        for (step, Neighbour { scored, .. }) in moves.into_iter().zip(&tried) {
            let gain = self.scale.gain(self.current.score, scored.score);
            let surprise = self.surrogate.learn(&self.current.word, &step, gain);
            if step.kind == MoveKind::Replace && step.edits.len() > 1 && surprise > SURPRISE_FOR_RETEST {
                self.retests.extend(
                    step.edits.iter().map(|edit| Move { kind: step.kind, edits: vec![edit.clone()] }),
                );
            }
            self.plateau.count(self.effect_of(scored.score));
            self.has_met_a_slope |= scored.score != self.current.score;
            if scored.score > self.current.score {
                gainful.push((scored.score, step));
            }
        }
        tried.extend(self.try_edits(self.combinations(gainful, fitness).into_iter(), weigh));
        (self.failures, self.absence) = (self.failures + count, self.absence + count);
        self.stagnation += count;
        // Among equals the last is taken, which would otherwise always be a drift.
        let turn = below(random, tried.len());
        tried.rotate_left(turn);
        let allowed = tried.into_iter().filter(|next| next.scored.score != RULED_OUT);
        self.runner_up =
            self.runner_up.take().into_iter().chain(allowed).max_by_key(|next| next.scored.score);
        let is_stuck =
            self.failures >= LEAST_FAILURES_BEFORE_LEAP + FAILURES_PER_SYMBOL * fitness.sampler.symbols;
        match self.runner_up.clone() {
            Some(next) if next.scored.score > self.current.score => self.move_to(next),
            _ if is_on_plateau && is_stuck => self.leap(best, fitness, random, weigh),
            _ if !is_on_plateau && self.absence > LONGEST_ABSENCE => self.jump_to(best),
            Some(next) if next.scored.score == self.current.score => self.move_to(next),
            Some(next) if !is_on_plateau && self.failures >= FAILURES_BEFORE_DESCENT => self.move_to(next),
            _ => {}
        }
        self.best.as_ref().filter(|_| self.milestone > milestone).map(|best| best.word.clone())
    }

    /// Weighs the words that some sets of edits make of the present one. It returns none if the search has ended.
    fn try_edits(&mut self, sets: impl Iterator<Item = Vec<Edit>>, weigh: Weigh) -> Vec<Neighbour> {
        let (words, sets): (Vec<_>, Vec<_>) =
            sets.map(|edits| (edited(&self.current.word, &edits), edits)).unzip();
        let scores = weigh(&words);
        let observe = |((word, score), edits): ((Word, Wide), Vec<Edit>)| {
            self.observe(&word, score);
            let keeps_positions = edits.iter().all(|edit| edit.removed == edit.inserted.len());
            match self.effect_of(score) {
                effect if keeps_positions => self.plateau.learn(&self.current.word, &word, effect),
                Effect::Ruin => {}
                _ => self.plateau.clear_pairs(&word),
            }
            Neighbour { edits, scored: Scored { word, score } }
        };
        words.into_iter().zip(scores).zip(sets).map(observe).collect()
    }

    fn neighbourhood<'a>(&'a self, fitness: &'a Fitness) -> Neighbourhood<'a> {
        Neighbourhood {
            word: &self.current.word,
            favourites: &self.surrogate.favourites,
            sampler: &fitness.sampler,
        }
    }

    /// Returns the edits of up to `count` drifts to words that are worth trying.
    fn drifts(&self, count: usize, fitness: &Fitness, random: &mut Random) -> Vec<Vec<Edit>> {
        let words = (0..2 * count).map(|_| self.plateau.drift(&self.neighbourhood(fitness), random));
        let wanted = words.filter(|word| self.is_worth_trying(word, fitness)).take(count);
        wanted.map(|word| replacements(&self.current.word, &word)).collect()
    }

    /// Leaves a plateau that has no way up. The walk leaps from `best`, unless the present word is as good. If the leap
    /// is ruined or changes nothing, the walk is still stuck, and tries another after its next step.
    fn leap(&mut self, best: Scored, fitness: &Fitness, random: &mut Random, weigh: Weigh) {
        if self.current.score < best.score {
            let failures = self.failures;
            self.jump_to(best);
            self.failures = failures;
        }
        let word = self.plateau.leap(&self.neighbourhood(fitness), random);
        let edits = self.is_worth_trying(&word, fitness).then(|| replacements(&self.current.word, &word));
        let landing = self.try_edits(edits.into_iter(), weigh).pop();
        if let Some(next) =
            landing.filter(|next| matches!(self.effect_of(next.scored.score), Effect::Gain | Effect::Loss))
        {
            self.move_to(next);
        }
    }

    /// Returns the edits of the best of some moves together with the second best, with the third too, and so on.
    fn combinations(&self, mut gainful: Vec<(Wide, Move)>, fitness: &Fitness) -> Vec<Vec<Edit>> {
        gainful.sort_by_key(|(score, _)| std::cmp::Reverse(*score));
        let (mut edits, mut sets) = (Vec::new(), Vec::new());
        for (_, step) in gainful {
            let mut joined = [edits.clone(), step.edits].concat();
            if sort_and_separate(&mut joined) {
                let word = edited(&self.current.word, &joined);
                if fitness.sampler.lengths.admit(word.len()) && fitness.problem.admits(&word) {
                    sets.extend((!edits.is_empty() && !self.avoided.contains(&word)).then(|| joined.clone()));
                    edits = joined;
                }
            }
        }
        sets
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
        moves.extend(self.overdue_replacements(fitness).take((count - moves.len()).div_ceil(2)));
        let pairs = fitness.sampler.symbols >= LARGE_ALPHABET && self.failures >= FAILURES_BEFORE_PAIRS;
        let mut ranked = self.promising_moves(2 * count, fitness, random);
        ranked.retain(|step| moves.iter().all(|chosen| chosen.edits != step.edits));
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

    /// Returns the untried replacements of one symbol, once more neighbours have failed than there are replacements.
    /// The surrogate may be wrong about the only one that gains, and would never let it be tried.
    fn overdue_replacements(&self, fitness: &Fitness) -> impl Iterator<Item = Move> {
        let (word, symbols) = (&self.current.word, fitness.sampler.symbols);
        let is_overdue = word.len() * (symbols - 1) <= self.failures.min(FAILURES_BEFORE_DESCENT);
        let replacement = move |index: usize| Move {
            kind: MoveKind::Replace,
            edits: vec![Edit {
                start: index / symbols,
                removed: 1,
                inserted: vec![Symbol::at(index % symbols)],
            }],
        };
        (0..if is_overdue { word.len() * symbols } else { 0 })
            .map(replacement)
            .filter(move |step| self.is_worth_trying(&edited(word, &step.edits), fitness))
    }

    /// Searches the surrogate for up to `count` promising moves to words that are admitted and have not been tried.
    fn promising_moves(&mut self, count: usize, fitness: &Fitness, random: &mut Random) -> Vec<Move> {
        let (word, around) = (&self.current.word, self.neighbourhood(fitness));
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
