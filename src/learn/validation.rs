//! Looking for words on which a model and the command disagree, and measuring how far they do.

use std::time::{Duration, Instant};

use ahash::HashMap;
use rand::SeedableRng;
use rayon::prelude::*;

use super::hankel::{Basis, Model};
use super::word_sampler::WordSampler;
use super::{Interrupted, LearnError, Learner, Observation, errors_on, mean};
use crate::automaton::Word;
use crate::blackbox::Freshness::MayBeCached;
use crate::budget::Halt;
use crate::format::Fidelity;
use crate::problem::Aim;
use crate::search::Random;

/// The most queries that are reserved for the closing measurement, and the most that its search may use.
pub const CLOSING_QUERIES: usize = 1000;
/// The check of a model that seems exact gets at most this many queries for each symbol of the alphabet.
const CHECKING_QUERIES: usize = 700;
/// A check divides its queries into this many steps, so that a wrong model is rejected after few of them.
const CHECKING_STEPS: usize = 8;
/// A check ends after this many steps. It may need more than `CHECKING_STEPS`, as words asked before cost no query.
const MOST_CHECKING_STEPS: usize = 40;
/// The searches for the command's heaviest and for its lightest words each try at most this many words.
const EXTREME_SEARCH_WORDS: u64 = 2000;
/// Each of those searches also tries at most one word for every this many queries of the budget.
const EXTREME_SEARCH_DIVISOR: u64 = 12;
/// This many words of each of those searches are held out. More would be near-copies.
const HELD_OUT_EXTREMES: usize = 2;
/// The seed of the choices that do not depend on the automaton. Every run makes them alike, so a cache has their
/// answers.
const COMMON_SEED: u64 = 0;
/// The prover's work for each extreme of a round's automaton.
pub const ROUND_WORK: u64 = 30_000_000;
/// The prover's work for each extreme of the final automaton.
const CLOSING_WORK: u64 = 1_000_000_000;
/// After a signal, the measurement may take this long.
const MEASURING_GRACE: Duration = Duration::from_millis(200);

/// A model, with its disagreement as far as that has been measured.
pub struct Judged {
    pub model: Model,
    /// The mean absolute error.
    pub mean: f64,
    /// The word of the learned lengths with the largest error, if any was measured.
    worst: Option<Observation>,
}

impl Judged {
    pub fn worst_error(&self) -> f64 {
        self.worst.as_ref().map_or(0.0, |worst| self.model.error(worst))
    }
}

/// The errors of one model on the answered words. The last model is judged on them all several times, and on a large
/// one that takes longer than all else.
#[derive(Default)]
pub struct KnownErrors {
    model: Option<Model>,
    answers_and_errors: HashMap<Word, (f64, f64)>,
}

impl KnownErrors {
    /// Returns the error on `example`, if it was measured against the same answer.
    fn of(&self, example: &Observation) -> Option<f64> {
        let (answer, error) = self.answers_and_errors.get(&example.word)?;
        (*answer == example.answer).then_some(*error)
    }
}

impl Learner<'_> {
    /// Searches the command for its heaviest and its lightest words, and adds them to the held-out words.
    pub(super) fn hold_out_extremes_of_command(&mut self) -> Result<(), LearnError> {
        let budget = self.black_box.options.queries.unwrap_or(u64::MAX);
        let words = EXTREME_SEARCH_WORDS.min(budget / EXTREME_SEARCH_DIVISOR);
        for aim in [Aim::Highest, Aim::Lowest] {
            let found = self.searches.extremes_of_command(aim, words, Random::seed_from_u64(COMMON_SEED))?;
            self.held_out.extend(self.ask(&found[..found.len().min(HELD_OUT_EXTREMES)]));
        }
        Ok(())
    }

    /// Asks the command about the heaviest and the lightest words of `model`, and adds them to the held-out words.
    pub(super) fn hold_out_extremes_of(&mut self, model: &Model, work: u64) -> Result<(), LearnError> {
        self.go_on()?;
        let words =
            self.searches.extremes_of_automaton(model.to_automaton(self.black_box.alphabet())?, work)?;
        self.held_out.extend(self.ask(&words));
        Ok(())
    }

    /// Returns the answered word of the learned lengths that `model` gets most wrong. Cached answers count.
    fn worst_known(&mut self, model: &Model, halt: Halt) -> Result<Option<Observation>, Interrupted> {
        let answers = self.black_box.weights().into_par_iter();
        let known = answers.filter(|(word, _)| self.options.lengths.admit(word.len())).map(Observation::new);
        let known: Vec<_> = known.collect();
        let errors = &mut self.known_errors;
        if errors.model.as_ref() != Some(model) {
            *errors = KnownErrors { model: Some(model.clone()), ..KnownErrors::default() };
        }
        let new: Vec<_> = known.iter().filter(|example| errors.of(example).is_none()).cloned().collect();
        for (error, Observation { word, answer }) in errors_on(&new, model, halt)?.into_iter().zip(new) {
            errors.answers_and_errors.insert(word, (answer, error));
        }
        let judged = known.into_iter().filter_map(|example| Some((errors.of(&example)?, example)));
        Ok(judged
            .max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.word.cmp(&a.1.word)))
            .map(|(_, example)| example))
    }

    /// Measures `model` on the held-out words.
    pub(super) fn judged(&self, model: Model) -> Result<Judged, Interrupted> {
        let errors = self.errors(&model)?;
        let admitted = errors
            .iter()
            .zip(&self.held_out)
            .filter(|(_, example)| self.options.lengths.admit(example.word.len()));
        let worst = admitted.max_by(|a, b| a.0.total_cmp(b.0)).map(|(_, example)| example.clone());
        Ok(Judged { model, mean: mean(&errors), worst })
    }

    /// Returns how many of `wanted` queries to spend on testing `model`. If it is right on all known words, those of
    /// the cache are tests that it has passed already, and only one step's worth of new ones is needed.
    fn queries_for_testing(&self, model: &Model, wanted: usize) -> usize {
        let passed = if self.is_exact(model) { self.black_box.count_only_cached() } else { 0 };
        wanted.saturating_sub(passed).max(wanted / CHECKING_STEPS)
    }

    /// Tries a model that seems exact on more words, until one disagrees or the check's queries are spent. The words
    /// that cost least come first: those that are answered already, and then the model's own extremes.
    pub(super) fn check(&mut self, model: &Model, basis: &Basis) -> Result<(), LearnError> {
        if self.is_exact(model) {
            let budget = self.searches.budget.clone();
            let worst = self.worst_known(model, &|| budget.is_over())?;
            self.held_out.extend(worst);
        }
        if self.is_exact(model) {
            self.hold_out_extremes_of(model, ROUND_WORK)?;
        }
        // Half of the spare queries are kept for correcting the model, should the check find it wrong.
        let wanted = (CHECKING_QUERIES * self.black_box.alphabet().len()).min(self.spare_queries() / 2);
        let last = self.black_box.queries() + self.queries_for_testing(model, wanted) as u64;
        let per_step = wanted / CHECKING_STEPS;
        for _ in 0..MOST_CHECKING_STEPS {
            if !self.is_exact(model) || self.black_box.queries() >= last {
                break;
            }
            // Twice the maximum length is allowed, because cutting a nested word short would destroy its nesting.
            self.hold_out(per_step.div_ceil(2), 2 * self.options.lengths.max, basis);
            self.seek_counterexamples(model, per_step / 2)?;
        }
        Ok(())
    }

    /// Spends about `queries` queries on a search for words that `model` gets wrong, starting from the worst held-out
    /// words, and adds what it finds to them.
    pub(super) fn seek_counterexamples(&mut self, model: &Model, queries: usize) -> Result<(), LearnError> {
        self.sort_by_error(model)?;
        let seeds: Vec<_> = self.held_out.iter().take(8).map(|example| example.word.clone()).collect();
        self.sampler.random.jump();
        let automaton = model.to_automaton(self.black_box.alphabet())?;
        let words =
            self.searches.counterexamples(automaton, &seeds, queries as u64, self.sampler.random.clone())?;
        self.held_out.extend(self.ask(&words));
        Ok(())
    }

    /// Measures the final model's disagreement with the command. The mean is over random words that played no part in
    /// learning, or the held-out words if none is answered. The worst is over all answered words of the learned
    /// lengths, after a last search.
    pub(super) fn measure(&mut self, best: &mut Judged) -> Result<(), LearnError> {
        let (model, budget) = (&best.model, self.searches.budget.clone());
        let halt = || budget.is_over();
        self.hold_out_extremes_of(model, CLOSING_WORK)?;
        let mut sampler = WordSampler::new(
            Random::seed_from_u64(COMMON_SEED),
            self.black_box.alphabet().len(),
            self.options.lengths,
        );
        sampler.random.long_jump();
        let words: Vec<_> =
            (0..self.reserve.div_ceil(2)).map(|_| sampler.uniform(self.options.lengths)).collect();
        let fresh = self.ask(&words);
        let worst = self.worst_known(model, &halt)?;
        self.held_out.extend(worst);
        let wanted = self.black_box.queries_left(MayBeCached).min(CLOSING_QUERIES);
        self.seek_counterexamples(model, self.queries_for_testing(model, wanted))?;
        self.black_box.confirm_last_batch(None, &halt);
        if !fresh.is_empty() {
            self.held_out = fresh;
        }
        (best.mean, best.worst) = (self.mean_error(model)?, self.worst_known(model, &halt)?);
        Ok(())
    }

    /// Takes the worst disagreement over all answered words, if that can be done in the moment after a signal.
    pub(super) fn measure_briefly(&mut self, best: &mut Judged) {
        let started = Instant::now();
        if let Ok(worst) = self.worst_known(&best.model, &|| started.elapsed() > MEASURING_GRACE) {
            best.worst = worst;
        }
    }

    pub(super) fn fidelity(&self, best: &Judged) -> Result<Fidelity, LearnError> {
        let Some(worst) = &best.worst else {
            return Err(self.go_on().map_or_else(Into::into, |()| LearnError::too_few_answers()));
        };
        Ok(Fidelity {
            command: self.black_box.command.clone().unwrap_or_default(),
            queries: self.black_box.queries(),
            cached_answers: self.black_box.count_only_cached(),
            min_length: self.options.lengths.min,
            max_length: self.options.lengths.max,
            mean_disagreement: best.mean,
            worst_disagreement: best.worst_error(),
            worst_word: self.black_box.alphabet().spell(&worst.word),
        })
    }
}
