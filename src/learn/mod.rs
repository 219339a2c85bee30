//! Spectral learning of a command's automaton. Each round fills a table of answers, picks the rank on held-out
//! words, hunts for disagreements, and lets those grow the table.

mod counterexamples;
mod hankel;
mod svd;
mod word_sampler;

use rand::SeedableRng;
use rayon::prelude::*;

use crate::automaton::{Automaton, Number, Word};
use crate::budget::Budget;
use crate::eval::Wide;
use crate::format::Fidelity;
use crate::network::Freshness::MayBeCached;
use crate::network::Network;
use crate::problem::ProblemError;
use crate::search::{Random, below};
use counterexamples::CounterexampleSearch;
use hankel::{Basis, Hankel, Model};
use std::sync::Arc;
use word_sampler::WordSampler;

/// A model that is this near to every answer, relative to the largest, is taken for the command's own.
const RELATIVE_TOLERANCE: f64 = 1e-9;
/// Errors below this share of that are all alike, and buy no further states.
const NEGLIGIBLE: f64 = 1e-3;
/// A model must have at most this share of the error of one with fewer states, to be preferred.
const REQUIRED_ERROR_RATIO: f64 = 0.95;
/// The table's sides grow by one part in this many each round, up to this many times the states.
const GROWTH_DIVISOR: usize = 3;
const SIZE_PER_STATE: usize = 4;
/// A table with rows to spare lacks the right ones, not more, so it grows by only this many.
const RANK_DEFICIENT_GROWTH: usize = 2;
/// A round's hunt gets one query for this many words of the table.
const TABLE_WORDS_PER_SEARCH_QUERY: usize = 10;
/// New held-out words in a round, for each prefix of the table.
const HELD_OUT_PER_PREFIX: usize = 3;
/// The most queries for the closing measurement, and for each symbol to check a model that seems exact.
const CLOSING_QUERIES: usize = 1000;
const CHECKING_QUERIES: usize = 700;
/// A check goes in steps, so that a wrong model costs little of it.
const CHECKING_STEPS: usize = 8;
/// Words that were asked before cost nothing, so a check may take more steps.
const MOST_CHECKING_STEPS: usize = 40;

pub struct LearningOptions {
    pub states: usize,
    pub max_length: usize,
    pub seed: u64,
}

pub struct Progress {
    pub states: usize,
    /// On the held-out words, which include those that the hunts brought back.
    pub worst: f64,
}

#[derive(Debug, thiserror::Error)]
pub enum LearnError {
    #[error("too few words were answered to learn from; raise --queries")]
    TooFewAnswers,
    #[error(transparent)]
    Model(#[from] crate::automaton::ModelError),
    #[error(transparent)]
    Problem(#[from] ProblemError),
}

#[derive(Clone)]
pub struct Observation {
    word: Word,
    answer: f64,
}

impl Observation {
    fn new((word, answer): (Word, Number)) -> Self {
        Self { word, answer: Wide::of_number(&answer).to_f64().clamp(f64::MIN, f64::MAX) }
    }
}

pub struct Learner<'a> {
    network: &'a Arc<Network>,
    options: LearningOptions,
    budget: Budget,
    sampler: WordSampler,
    /// The worst for the latest model first.
    held_out: Vec<Observation>,
    /// The queries that are kept for the closing measurement.
    reserve: usize,
}

impl<'a> Learner<'a> {
    pub fn new(network: &'a Arc<Network>, options: LearningOptions, budget: Budget) -> Self {
        let sampler = WordSampler::new(
            Random::seed_from_u64(options.seed),
            network.alphabet().len(),
            options.max_length,
        );
        let reserve = CLOSING_QUERIES.min(network.queries_left(MayBeCached) / 10);
        Self { network, options, budget, sampler, held_out: Vec::new(), reserve }
    }

    /// If the command fails or the budget is over, the best automaton so far is still returned.
    pub fn run(mut self, mut report: impl FnMut(Progress)) -> Result<(Automaton, Fidelity), LearnError> {
        let mut basis = Basis([vec![Word::new()], vec![Word::new()]]);
        let mut best: Option<Model> = None;
        loop {
            let words = basis.words(self.network.alphabet());
            let answers = Some(self.ask(&words)).filter(|answers| answers.len() == words.len());
            let Some(hankel) = answers.map(|answers| Hankel::new(&basis, &answers)) else { break };
            self.hold_out(HELD_OUT_PER_PREFIX * basis.size(), self.options.max_length, &basis);
            // Where the table has no noise, every state is real, even if it is of no use yet.
            let keeps_all_states = hankel.is_rank_deficient() && hankel.model.rank() <= self.options.states;
            let chosen = self.choose_rank(&hankel.model);
            let latest =
                if keeps_all_states && !self.is_exact(&chosen) { hankel.model.clone() } else { chosen };
            if !hankel.is_rank_deficient() {
                self.seek_counterexamples(
                    &latest,
                    (words.len() / TABLE_WORDS_PER_SEARCH_QUERY).min(self.spare_queries() / 4),
                )?;
            }
            self.check(&latest, &basis)?;
            let is_exact = self.is_exact(&latest);
            let grown = if is_exact { None } else { self.grown(&basis, &hankel, &latest) };
            let model =
                best.take().filter(|best| self.mean_error(best) < self.mean_error(&latest)).unwrap_or(latest);
            report(Progress { states: model.rank(), worst: self.worst_error(&model) });
            best = Some(model);
            let Some(grown) = grown else { break };
            basis = grown;
        }
        self.measure(&best.ok_or(LearnError::TooFewAnswers)?)
    }

    /// Tries a model that seems exact on more words, until one disagrees or the check's queries are spent.
    fn check(&mut self, model: &Model, basis: &Basis) -> Result<(), LearnError> {
        // Enough must be left to mend what the check finds.
        let queries = (CHECKING_QUERIES * self.network.alphabet().len()).min(self.spare_queries() / 2);
        let last = self.network.queries() + queries as u64;
        let per_step = queries / CHECKING_STEPS;
        for _ in 0..MOST_CHECKING_STEPS {
            if !self.is_exact(model) || self.network.queries() >= last {
                break;
            }
            // Nested words that were cut to the length would no longer be nested.
            self.hold_out(per_step.div_ceil(2), 2 * self.options.max_length, basis);
            self.seek_counterexamples(model, per_step / 2)?;
        }
        Ok(())
    }

    fn spare_queries(&self) -> usize {
        self.network.queries_left(MayBeCached).saturating_sub(self.reserve)
    }

    /// Those of `words` that get an answer.
    fn ask(&self, words: &[Word]) -> Vec<Observation> {
        self.network.ask(words, MayBeCached, &|| self.budget.is_over());
        words
            .iter()
            .filter_map(|word| {
                Some(Observation::new((word.clone(), self.network.answer(word, MayBeCached)?)))
            })
            .collect()
    }

    fn hold_out(&mut self, count: usize, longest: usize, basis: &Basis) {
        let words = self.sampler.draw(count.min(self.spare_queries()), longest, basis, self.network);
        self.held_out.extend(self.ask(&words));
    }

    fn mean_error(&self, model: &Model) -> f64 {
        self.held_out.iter().map(|example| model.error(example) / self.held_out.len() as f64).sum()
    }

    fn worst_error(&self, model: &Model) -> f64 {
        self.held_out.iter().map(|example| model.error(example)).fold(0.0, f64::max)
    }

    fn tolerance(&self) -> f64 {
        RELATIVE_TOLERANCE * self.held_out.iter().map(|example| example.answer.abs()).fold(0.0, f64::max)
    }

    fn is_exact(&self, model: &Model) -> bool {
        self.tolerance() > 0.0 && self.worst_error(model) <= self.tolerance()
    }

    fn choose_rank(&self, full: &Model) -> Model {
        let most = full.rank().min(self.options.states);
        let floor = self.tolerance() * NEGLIGIBLE;
        let errors: Vec<_> = (0..=most)
            .into_par_iter()
            .map(|rank| self.mean_error(&full.truncated(rank)).max(floor))
            .collect();
        let better = |best: usize, rank: usize| {
            if errors[rank] < REQUIRED_ERROR_RATIO * errors[best] { rank } else { best }
        };
        full.truncated((1..=most).fold(most.min(1), better))
    }

    fn sort_by_error(&mut self, model: &Model) {
        // Among equal errors, a short word makes a cheaper and steadier table.
        let key = |example: &Observation| {
            std::cmp::Reverse(Wide::from(model.error(example) / (4 + example.word.len()) as f64))
        };
        self.held_out.sort_by_cached_key(key);
    }

    fn seek_counterexamples(&mut self, model: &Model, queries: usize) -> Result<(), LearnError> {
        self.sort_by_error(model);
        let seeds: Vec<_> = self.held_out.iter().take(8).map(|example| example.word.clone()).collect();
        let search = CounterexampleSearch {
            command: self.network,
            max_length: self.options.max_length,
            queries: queries as u64,
            budget: self.budget.clone(),
        };
        self.sampler.random.jump();
        let words =
            search.run(model.to_automaton(self.network.alphabet())?, &seeds, self.sampler.random.clone())?;
        self.held_out.extend(self.ask(&words));
        Ok(())
    }

    /// Drops symbols from the worst word for as long as it stays about as bad. Idle symbols in the table's halves
    /// would make the words that are built from them too long to reach the deepest states.
    fn shorten_worst(&mut self, model: &Model) {
        let Some(mut worst) = self.held_out.first().cloned() else { return };
        let least_error = model.error(&worst) / 2.0;
        for position in (0..worst.word.len().min(self.spare_queries())).rev() {
            let shorter = [&worst.word[..position], &worst.word[position + 1..]].concat();
            worst = self
                .ask(&[shorter])
                .pop()
                .filter(|shorter| model.error(shorter) > least_error)
                .unwrap_or(worst);
        }
        self.held_out.insert(0, worst);
    }

    /// The suffix at which the worst word goes wrong, by the bisection of Rivest and Schapire. Any other cut of
    /// that word may teach the table nothing.
    fn distinguishing_suffix(&self, basis: &Basis, hankel: &Hankel) -> Option<Word> {
        let worst = self.held_out.first()?;
        let (mut right, mut wrong) = (0, worst.word.len());
        let error = hankel.model.error(worst);
        while right + 1 < wrong {
            let (prefix, suffix) = worst.word.split_at(right.midpoint(wrong));
            let words: Vec<_> = basis.0[0].iter().map(|start| [start, suffix].concat()).collect();
            let answers = (words.len() <= self.spare_queries())
                .then(|| self.ask(&words))
                .filter(|answers| answers.len() == words.len())?;
            let is_right = (hankel.hybrid_weight(prefix, &answers) - worst.answer).abs() < error / 2.0;
            *if is_right { &mut right } else { &mut wrong } = prefix.len();
        }
        Some(worst.word[wrong..].into())
    }

    /// The largest growth that the budget pays for: by halves that surprise the model, and by those of its worst words.
    fn grown(&mut self, basis: &Basis, hankel: &Hankel, model: &Model) -> Option<Basis> {
        self.sort_by_error(model);
        self.shorten_worst(model);
        let wanted = if hankel.is_rank_deficient() {
            RANK_DEFICIENT_GROWTH
        } else {
            1 + basis.size() / GROWTH_DIVISOR
        };
        let most = wanted.min((SIZE_PER_STATE * self.options.states).saturating_sub(basis.size()));
        let is_closed =
            (0..2).all(|side| hankel.unexplained_extensions(basis, side, model.rank(), 1).is_empty());
        let distinguishing = is_closed.then(|| self.distinguishing_suffix(basis, hankel)).flatten();
        (1..=most).rev().find_map(|growth| {
            let (mut grown, size) = (basis.clone(), basis.size() + growth);
            for side in 0..2 {
                hankel
                    .unexplained_extensions(basis, side, model.rank(), (2 * growth).div_ceil(3))
                    .iter()
                    .for_each(|affix| grown.offer(side, affix, size));
            }
            distinguishing.iter().for_each(|suffix| grown.offer(1, suffix, size));
            let is_guessing =
                grown.0 == basis.0 || model.rank() < hankel.model.rank() || model.rank() == basis.size();
            for Observation { word, .. } in self.held_out.iter().filter(|_| is_guessing) {
                let (prefix, suffix) = word
                    .split_at((below(&mut self.sampler.random, word.len() + 1) + word.len() / 2).div_ceil(2));
                grown.offer(0, prefix, size);
                grown.offer(1, suffix, size);
            }
            let cost = self.network.unknown(&grown.words(self.network.alphabet()), MayBeCached).len();
            (grown.0 != basis.0 && cost <= self.spare_queries()).then_some(grown)
        })
    }

    /// The mean is over fresh random words, and the worst over every word that was ever answered.
    fn measure(mut self, model: &Model) -> Result<(Automaton, Fidelity), LearnError> {
        let words: Vec<_> =
            (0..self.reserve.div_ceil(2)).map(|_| self.sampler.uniform(self.options.max_length)).collect();
        let fresh = self.ask(&words);
        self.seek_counterexamples(model, self.network.queries_left(MayBeCached).min(CLOSING_QUERIES))?;
        self.network.confirm_last_batch(&|| self.budget.is_over());
        self.held_out = if fresh.is_empty() { self.held_out } else { fresh };
        let seen = self
            .network
            .answers()
            .into_par_iter()
            .filter(|(word, _)| word.len() <= self.options.max_length)
            .map(Observation::new);
        let worst = seen
            .map(|example| (model.error(&example), example.word))
            .max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
        let (worst_disagreement, worst_word) = worst.ok_or(LearnError::TooFewAnswers)?;
        let fidelity = Fidelity {
            command: self.network.command.clone(),
            queries: self.network.queries(),
            cached_answers: self.network.count_only_cached(),
            max_length: self.options.max_length,
            mean_disagreement: self.mean_error(model),
            worst_disagreement,
            worst_word: self.network.alphabet().spell(&worst_word),
        };
        Ok((model.to_automaton(self.network.alphabet())?, fidelity))
    }
}
