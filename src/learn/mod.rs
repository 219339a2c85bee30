//! Spectral learning of an automaton from a command that weighs words, for `wfamax learn`.
//!
//! The command's answers for all pairs of some prefixes and suffixes form a table, a block of its Hankel matrix, and a
//! singular value decomposition of that table gives an automaton (see Balle, Carreras, Luque and Quattoni, "Spectral
//! learning of weighted automata", 2014). Each round fills the table, chooses the number of states on held-out words,
//! and searches for counterexamples, on which automaton and command disagree. The table then gains prefixes and
//! suffixes that the automaton explains badly. Learning ends when the automaton seems exact, or the table cannot grow
//! within its limit and the budget.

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

/// A model counts as exact if no error on a held-out word exceeds this share of the largest held-out answer.
const RELATIVE_TOLERANCE: f64 = 1e-9;
/// Mean errors below this share of the tolerance count as equal, so that rounding never justifies more states.
const NEGLIGIBLE: f64 = 1e-3;
/// A model is preferred to one with fewer states only if its error is below this share of the other's.
const REQUIRED_ERROR_RATIO: f64 = 0.95;
/// In each round, a side of the table grows by at most one plus the table's size divided by this.
const GROWTH_DIVISOR: usize = 3;
/// A side of the table has at most this many words for each state that the automaton may have.
const SIZE_PER_STATE: usize = 4;
/// A rank-deficient table needs better rows rather than many more, so a side grows by at most this many words.
const RANK_DEFICIENT_GROWTH: usize = 2;
/// A round's search for counterexamples gets one query for every this many words of the table.
const TABLE_WORDS_PER_SEARCH_QUERY: usize = 10;
/// Each round draws this many new held-out words for each word on the longer side of the table.
const HELD_OUT_PER_PREFIX: usize = 3;
/// The most queries that are reserved for the closing measurement, and the most that its search may use.
const CLOSING_QUERIES: usize = 1000;
/// The check of a model that seems exact gets at most this many queries for each symbol of the alphabet.
const CHECKING_QUERIES: usize = 700;
/// A check divides its queries into this many steps, so that a wrong model is rejected after few of them.
const CHECKING_STEPS: usize = 8;
/// A check ends after this many steps. It may need more than `CHECKING_STEPS`, as words asked before cost no query.
const MOST_CHECKING_STEPS: usize = 40;

/// The user's limits on learning, and its seed. The limit on queries belongs to the command.
pub struct LearningOptions {
    /// The most states that the automaton may have.
    pub states: usize,
    /// The disagreement is sought and measured on words of at most this many symbols.
    pub max_length: usize,
    pub seed: u64,
}

/// The size and error of the best model so far, as reported after each round.
pub struct Progress {
    pub states: usize,
    /// The largest absolute error on the held-out words, which include the counterexamples found.
    pub worst: f64,
}

/// Why no automaton could be learned. A command that fails after the first round does not cause one of these.
#[derive(Debug, thiserror::Error)]
pub enum LearnError {
    #[error("too few words were answered to learn from; raise --queries")]
    TooFewAnswers,
    #[error(transparent)]
    Model(#[from] crate::automaton::ModelError),
    #[error(transparent)]
    Problem(#[from] ProblemError),
}

/// A word and the command's answer for it, clamped to the range of finite doubles.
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

/// The state of one run of learning, apart from the table, which `run` holds.
pub struct Learner<'a> {
    network: &'a Arc<Network>,
    options: LearningOptions,
    budget: Budget,
    sampler: WordSampler,
    /// The words on which models are judged. After `sort_by_error`, those that the model gets most wrong come first.
    held_out: Vec<Observation>,
    /// The number of queries that are kept for the closing measurement.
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

    /// Learns an automaton and measures how far it is from the command, calling `report` after each round. If the
    /// command fails or the budget runs out, the best automaton so far is still returned.
    pub fn run(mut self, mut report: impl FnMut(Progress)) -> Result<(Automaton, Fidelity), LearnError> {
        let mut basis = Basis([vec![Word::new()], vec![Word::new()]]);
        let mut best: Option<Model> = None;
        loop {
            let words = basis.words(self.network.alphabet());
            let answers = Some(self.ask(&words)).filter(|answers| answers.len() == words.len());
            let Some(hankel) = answers.map(|answers| Hankel::new(&basis, &answers)) else { break };
            self.hold_out(HELD_OUT_PER_PREFIX * basis.size(), self.options.max_length, &basis);
            // A rank-deficient table has no noise, so every state is real, even one that lowers no error yet.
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
        // Half of the spare queries are kept for correcting the model, should the check find it wrong.
        let queries = (CHECKING_QUERIES * self.network.alphabet().len()).min(self.spare_queries() / 2);
        let last = self.network.queries() + queries as u64;
        let per_step = queries / CHECKING_STEPS;
        for _ in 0..MOST_CHECKING_STEPS {
            if !self.is_exact(model) || self.network.queries() >= last {
                break;
            }
            // Twice the maximum length is allowed, because cutting a nested word short would destroy its nesting.
            self.hold_out(per_step.div_ceil(2), 2 * self.options.max_length, basis);
            self.seek_counterexamples(model, per_step / 2)?;
        }
        Ok(())
    }

    /// Returns the number of queries that may still be spent without touching the reserve.
    fn spare_queries(&self) -> usize {
        self.network.queries_left(MayBeCached).saturating_sub(self.reserve)
    }

    /// Asks the command about `words`, and returns those that get an answer, in order. Cached answers count.
    fn ask(&self, words: &[Word]) -> Vec<Observation> {
        self.network.ask(words, MayBeCached, &|| self.budget.is_over());
        words
            .iter()
            .filter_map(|word| {
                Some(Observation::new((word.clone(), self.network.answer(word, MayBeCached)?)))
            })
            .collect()
    }

    /// Draws up to `count` words of at most `longest` symbols, and adds those that get an answer to the held-out words.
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

    /// Returns the absolute error up to which a model counts as exact.
    fn tolerance(&self) -> f64 {
        RELATIVE_TOLERANCE * self.held_out.iter().map(|example| example.answer.abs()).fold(0.0, f64::max)
    }

    /// Whether `model` is within the tolerance on all held-out words. Answers that are all 0 are no evidence of that.
    fn is_exact(&self, model: &Model) -> bool {
        self.tolerance() > 0.0 && self.worst_error(model) <= self.tolerance()
    }

    /// Truncates `full` to the number of states that does best on the held-out words, favouring fewer states.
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

    /// Sorts the held-out words by the error of `model`, discounted for length, with the worst first.
    fn sort_by_error(&mut self, model: &Model) {
        // Among equal errors, a short word makes a cheaper and steadier table.
        let key = |example: &Observation| {
            std::cmp::Reverse(Wide::from(model.error(example) / (4 + example.word.len()) as f64))
        };
        self.held_out.sort_by_cached_key(key);
    }

    /// Spends about `queries` queries on a search for words that `model` gets wrong, starting from the worst held-out
    /// words, and adds what it finds to them.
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

    /// Drops symbols from the first held-out word while more than half of its error remains, and puts the result first.
    /// Needless symbols in the table's prefixes and suffixes would make the words that are built from them too long to
    /// reach the deepest states.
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

    /// Returns the suffix at which the model goes wrong on the first held-out word, by the bisection of Rivest and
    /// Schapire. Any other cut of that word may teach the table nothing. Returns `None` if there is no such word, or if
    /// the queries run out.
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

    /// Returns the largest extension of `basis` whose table the spare queries pay for, or `None` if there is none. It
    /// adds the prefixes and suffixes that `model` explains least, and parts of the words that it gets most wrong.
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

    /// Converts `model` to an automaton, and measures its disagreement with the command. The mean is over fresh random
    /// words, or the held-out words if none is answered. The worst is over all answered words within the maximum
    /// length.
    fn measure(mut self, model: &Model) -> Result<(Automaton, Fidelity), LearnError> {
        let words: Vec<_> =
            (0..self.reserve.div_ceil(2)).map(|_| self.sampler.uniform(self.options.max_length)).collect();
        let fresh = self.ask(&words);
        self.seek_counterexamples(model, self.network.queries_left(MayBeCached).min(CLOSING_QUERIES))?;
        self.network.confirm_last_batch(None, &|| self.budget.is_over());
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
