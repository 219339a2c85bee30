//! Spectral learning of an automaton from a command that weighs words, for `wfamax learn`.
//!
//! The command's answers for all pairs of some prefixes and suffixes form a table, a block of its Hankel matrix, and a
//! singular value decomposition of that table gives an automaton (see Balle, Carreras, Luque and Quattoni, "Spectral
//! learning of weighted automata", 2014). Each round fills the table, chooses the number of states on held-out words,
//! and searches for counterexamples, on which automaton and command disagree. The table then gains prefixes and
//! suffixes that the automaton explains badly. Learning ends when the automaton seems exact, or the table cannot grow
//! within its limit and the budget.
//!
//! Random words miss both a rare word that the command weighs highly, and one on which the automaton runs away. So the
//! heaviest and lightest words of both are sought, and join the held-out words.
//!
//! An automaton that seems exact is tried on more words, of up to twice the length. The final one is searched once
//! more, and measured.

mod cached_table;
mod growth;
mod hankel;
mod noise;
mod searches;
mod svd;
mod validation;
mod word_sampler;

use std::sync::Arc;

use rand::SeedableRng;
use rayon::prelude::*;

use crate::automaton::{Automaton, Word};
use crate::blackbox::BlackBox;
use crate::blackbox::Freshness::MayBeCached;
use crate::budget::{Budget, Halt};
use crate::format::Fidelity;
use crate::number::{Number, Wide};
use crate::problem::Lengths;
use crate::search::Random;
use crate::setting::{RequestError, Setting, message};
use hankel::{Basis, Hankel, Model};
use noise::Noise;
use searches::Searches;
use validation::{CLOSING_QUERIES, Judged, KnownErrors, ROUND_WORK};
use word_sampler::WordSampler;

/// The budget of queries unless the user sets one. The help of `--queries` repeats the value.
pub const USUAL_LEARNING_QUERIES: u64 = 20_000;
/// The most states that may be asked for.
const MOST_STATES: usize = 500;
/// The greatest maximum length that may be asked for.
const LONGEST_WORD: usize = 1000;
/// A model counts as exact if no error on a held-out word exceeds this share of the largest held-out answer.
const RELATIVE_TOLERANCE: f64 = 1e-9;
/// Mean errors below this share of the tolerance count as equal, so that rounding never justifies more states.
const NEGLIGIBLE: f64 = 1e-3;
/// A model is preferred to one with fewer states only if its error is below this share of the other's.
const REQUIRED_ERROR_RATIO: f64 = 0.95;
/// A round's search for counterexamples gets one query for every this many words of the table.
const TABLE_WORDS_PER_SEARCH_QUERY: usize = 10;
/// Each round draws this many new held-out words for each word on the longer side of the table.
const HELD_OUT_PER_PREFIX: usize = 3;
/// There is one typical word for every this many words of the table.
const TABLE_WORDS_PER_TYPICAL_WORD: usize = 64;
/// In the loss of a model, the held-out words add this share of their mean error to that of the typical words. They
/// then decide where the typical words cannot, as when nearly all words weigh 0.
const HELD_OUT_SHARE: f64 = 0.01;
/// The exponent of the worst error in the loss of a model. The mean error has the rest up to 1.
const WORST_EXPONENT: f64 = 1.0 / 3.0;
/// The seed of the typical words. It is not that of the closing measurement, whose words must play no part in learning.
const TYPICAL_SEED: u64 = u64::MAX;
/// A model is judged on this many words at once.
const JUDGED_AT_ONCE: usize = 256;
/// Up to this many states, every number of them is tried. Beyond it, each is larger than the last by one part in
/// `RANK_STEP_DIVISOR`.
const FINELY_TRIED_RANKS: usize = 50;
const RANK_STEP_DIVISOR: usize = 8;

/// The user's limits on learning, and its seed. The limit on queries belongs to the command.
pub struct LearningOptions {
    /// The most states that the automaton may have.
    pub states: usize,
    /// The disagreement is sought and measured on words of these lengths, whose maximum must be at least 1. Shorter
    /// words are never asked, and are learned as weighing 0.
    pub lengths: Lengths,
    pub seed: u64,
}

impl LearningOptions {
    pub const USUAL: Self = Self { states: 50, lengths: Lengths { min: 0, max: 20 }, seed: 1 };

    pub fn check(&self) -> Result<(), RequestError> {
        Setting::States.check_between_one_and(MOST_STATES, self.states)?;
        Setting::MaxLength.check_between_one_and(LONGEST_WORD, self.lengths.max)?;
        self.lengths.check_order()
    }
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
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
    #[error(transparent)]
    Model(#[from] crate::automaton::ModelError),
    #[error(transparent)]
    Request(#[from] RequestError),
}

impl LearnError {
    fn too_few_answers() -> Self {
        Setting::Queries
            .blamed(message!["too few words were answered to learn from; raise ", Setting::Queries])
            .into()
    }
}

/// A signal has ended a step of learning. It reaches the caller only if there is no automaton yet.
#[derive(Debug, thiserror::Error)]
#[error("a signal came before there was an automaton to write")]
pub struct Interrupted;

/// Fails if `halt` says so. Each step that takes long on a large automaton calls it often.
fn go_on(halt: Halt) -> Result<(), Interrupted> {
    if halt() { Err(Interrupted) } else { Ok(()) }
}

/// Returns the numbers of states that are tried for a model of at most `most`, in ascending order.
fn ranks_up_to(most: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(most.min(1)), move |rank| {
        let step = if *rank < FINELY_TRIED_RANKS { 1 } else { rank / RANK_STEP_DIVISOR };
        (*rank < most).then_some((rank + step).min(most))
    })
}

/// Returns the error of `model` on each example.
fn errors_on(examples: &[Observation], model: &Model, halt: Halt) -> Result<Vec<f64>, Interrupted> {
    let batches = examples.par_chunks(JUDGED_AT_ONCE).map(|batch| go_on(halt).map(|()| model.errors(batch)));
    Ok(batches.collect::<Result<Vec<_>, _>>()?.concat())
}

/// Returns the mean of some errors, which is 0 if there are none. It cannot overflow.
fn mean(errors: &[f64]) -> f64 {
    errors.iter().map(|error| error / errors.len() as f64).sum()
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
    black_box: &'a Arc<BlackBox>,
    options: LearningOptions,
    searches: Searches<'a>,
    noise: Noise,
    sampler: WordSampler,
    /// The words on which models are judged. After `sort_by_error`, those that the model gets most wrong come first.
    held_out: Vec<Observation>,
    /// Uniformly random words, on which models are judged too. Most held-out words are chosen to be hard, and say
    /// little of the mean disagreement that is reported.
    typical: Vec<Observation>,
    /// The source of those words, which is alike in every run, so that a cache has their answers.
    typical_sampler: WordSampler,
    known_errors: KnownErrors,
    /// The number of queries that are kept for the closing measurement.
    reserve: usize,
}

impl<'a> Learner<'a> {
    pub fn new(black_box: &'a Arc<BlackBox>, options: LearningOptions, budget: Budget) -> Self {
        let sampler = WordSampler::new(
            Random::seed_from_u64(options.seed),
            black_box.alphabet().len(),
            options.lengths,
        );
        let reserve = CLOSING_QUERIES.min(black_box.queries_left(MayBeCached) / 10);
        let searches = Searches { command: black_box, lengths: options.lengths, budget };
        let typical_sampler = WordSampler::new(
            Random::seed_from_u64(TYPICAL_SEED),
            black_box.alphabet().len(),
            options.lengths,
        );
        Self {
            black_box,
            options,
            searches,
            noise: Noise::default(),
            sampler,
            held_out: Vec::new(),
            typical: Vec::new(),
            typical_sampler,
            known_errors: KnownErrors::default(),
            reserve,
        }
    }

    /// Learns an automaton and measures how far it is from the command, calling `report` after each round. If the
    /// command fails, the budget runs out or a signal comes, the best automaton so far is still returned.
    pub fn run(mut self, report: impl FnMut(Progress)) -> Result<(Automaton, Fidelity), LearnError> {
        let mut best = None;
        let improved = self.improve(&mut best, report);
        let Some(mut best) = best else {
            improved?;
            self.go_on()?;
            return Err(LearnError::too_few_answers());
        };
        match improved.and_then(|()| self.measure(&mut best)) {
            Ok(()) => {}
            Err(LearnError::Interrupted(_)) => self.measure_briefly(&mut best),
            Err(error) => return Err(error),
        }
        Ok((best.model.to_automaton(self.black_box.alphabet())?, self.fidelity(&best)?))
    }

    /// Runs the rounds, and keeps in `best` the model that does best on the held-out words.
    fn improve(
        &mut self,
        best: &mut Option<Judged>,
        mut report: impl FnMut(Progress),
    ) -> Result<(), LearnError> {
        let mut basis = self.first_basis()?;
        self.hold_out_extremes_of_command()?;
        loop {
            let words = basis.words(self.black_box.alphabet());
            let answers = self.ask(&words);
            if answers.len() < words.len() {
                return Ok(());
            }
            let hankel = Hankel::new(&basis, &answers, &|| self.searches.budget.is_over())?;
            self.hold_out(HELD_OUT_PER_PREFIX * basis.size(), self.options.lengths.max, &basis);
            self.draw_typical_words(words.len() / TABLE_WORDS_PER_TYPICAL_WORD);
            self.noise.update(self.black_box, &self.held_out, &|| self.searches.budget.is_over());
            // A rank-deficient table has no noise, so every state is real, even one that lowers no error yet.
            let keeps_all_states = hankel.is_rank_deficient() && hankel.model.rank() <= self.options.states;
            let may_be_exact =
                || ranks_up_to(hankel.model.rank()).any(|rank| self.is_exact(&hankel.model.truncated(rank)));
            let chosen =
                (!keeps_all_states || may_be_exact()).then(|| self.choose_rank(&hankel)).transpose()?;
            let chosen = chosen.filter(|chosen| !keeps_all_states || self.is_exact(chosen));
            let latest = chosen.unwrap_or_else(|| hankel.model.clone());
            if !hankel.is_rank_deficient() {
                self.hold_out_extremes_of(&latest, ROUND_WORK)?;
                self.seek_counterexamples(
                    &latest,
                    (words.len() / TABLE_WORDS_PER_SEARCH_QUERY).min(self.spare_queries() / 4),
                )?;
            }
            self.check(&latest, &basis)?;
            let grown = if self.is_exact(&latest) { None } else { self.grown(&basis, &hankel, &latest)? };
            let earlier = match best.as_ref() {
                Some(best) => Some(best.model.clone()),
                None if self.is_exact(&latest) => None,
                None => self.best_of_smaller_tables(&basis)?,
            };
            let better = match earlier {
                Some(earlier) if self.loss(&earlier)? < self.loss(&latest)? => earlier,
                _ => latest,
            };
            let best = best.insert(self.judged(better)?);
            report(Progress { states: best.model.rank(), worst: best.worst_error() });
            let Some(grown) = grown else { return Ok(()) };
            basis = grown;
        }
    }

    /// Fails once a signal has come.
    fn go_on(&self) -> Result<(), Interrupted> {
        go_on(&|| self.searches.budget.is_over())
    }

    /// Returns the number of queries that may still be spent without touching the reserve.
    fn spare_queries(&self) -> usize {
        self.black_box.queries_left(MayBeCached).saturating_sub(self.reserve)
    }

    /// Returns those of `words` that the command can be asked about.
    fn long_enough(&self, words: &[Word]) -> Vec<Word> {
        words.iter().filter(|word| word.len() >= self.options.lengths.min).cloned().collect()
    }

    /// Returns the number of queries that `ask` would spend on `words`.
    fn queries_for(&self, words: &[Word]) -> usize {
        self.black_box.unknown(&self.long_enough(words), MayBeCached).len()
    }

    /// Asks the command about `words`, and returns those that get an answer, in order. Cached answers count, and a word
    /// below the minimum length gets 0.
    fn ask(&self, words: &[Word]) -> Vec<Observation> {
        self.black_box.ask(&self.long_enough(words), MayBeCached, &|| self.searches.budget.is_over());
        let answer = |word: &Word| match word.len() < self.options.lengths.min {
            true => Some(Number::ZERO),
            false => self.black_box.answer(word, MayBeCached)?.weight().cloned(),
        };
        words.iter().filter_map(|word| Some(Observation::new((word.clone(), answer(word)?)))).collect()
    }

    /// Draws up to `count` words of at most `longest` symbols, and adds those that get an answer to the held-out words.
    fn hold_out(&mut self, count: usize, longest: usize, basis: &Basis) {
        let words = self.sampler.draw(count.min(self.spare_queries()), longest, basis, self.black_box);
        self.held_out.extend(self.ask(&words));
    }

    /// Draws typical words until there are `count`, as far as the queries allow.
    fn draw_typical_words(&mut self, count: usize) {
        let missing = count.saturating_sub(self.typical.len()).min(self.spare_queries());
        let words: Vec<_> =
            (0..missing).map(|_| self.typical_sampler.uniform(self.options.lengths)).collect();
        self.typical.extend(self.ask(&words));
    }

    /// Returns the error of `model` on each held-out word.
    fn errors(&self, model: &Model) -> Result<Vec<f64>, Interrupted> {
        errors_on(&self.held_out, model, &|| self.searches.budget.is_over())
    }

    fn mean_error(&self, model: &Model) -> Result<f64, Interrupted> {
        Ok(mean(&self.errors(model)?))
    }

    /// Returns the measure by which models are chosen: a weighted geometric mean of the mean and the worst error, which
    /// are the two figures that learning reports. In a sum, the ratio of their sizes would decide which one counts, and
    /// that ratio differs widely between commands.
    fn loss(&self, model: &Model) -> Result<f64, Interrupted> {
        let typical = errors_on(&self.typical, model, &|| self.searches.budget.is_over())?;
        let held_out = self.errors(model)?;
        let worst = held_out.iter().chain(&typical).copied().fold(0.0, f64::max);
        let usual = mean(&typical) + HELD_OUT_SHARE * mean(&held_out);
        Ok(usual.powf(1.0 - WORST_EXPONENT) * worst.powf(WORST_EXPONENT))
    }

    /// Returns the absolute error up to which a model counts as exact.
    fn tolerance(&self) -> f64 {
        RELATIVE_TOLERANCE * self.held_out.iter().map(|example| example.answer.abs()).fold(0.0, f64::max)
    }

    /// Whether `model` is within the tolerance and the noise on all held-out words. Answers that are all 0 are
    /// no evidence of that. After a signal it returns `false` at once.
    fn is_exact(&self, model: &Model) -> bool {
        let tolerance = self.tolerance();
        let are_explained = |examples: &[Observation]| {
            let is_explained = |(error, example): (f64, &Observation)| {
                error <= tolerance + self.noise.largest_error(example.answer)
            };
            self.go_on().is_ok() && model.errors(examples).into_iter().zip(examples).all(is_explained)
        };
        // The first word alone refutes most models.
        tolerance > 0.0
            && are_explained(&self.held_out[..1])
            && self.held_out.par_chunks(JUDGED_AT_ONCE).all(are_explained)
    }

    /// Truncates the table's model to the number of states that does best on the held-out words, favouring fewer
    /// states. No state is taken that the noise could explain.
    fn choose_rank(&self, hankel: &Hankel) -> Result<Model, Interrupted> {
        let full = &hankel.model;
        let significant = hankel.rank_above_noise(self.noise.deviation(hankel.typical_answer));
        let most = full.rank().min(self.options.states).min(significant.max(1));
        let floor = self.tolerance() * NEGLIGIBLE;
        let ranks: Vec<_> = ranks_up_to(most).collect();
        let judged: Vec<_> = ranks
            .into_par_iter()
            .map(|rank| Ok((rank, self.loss(&full.truncated(rank))?.max(floor))))
            .collect::<Result<_, Interrupted>>()?;
        let better = |best: (usize, f64), next: (usize, f64)| {
            if next.1 < REQUIRED_ERROR_RATIO * best.1 { next } else { best }
        };
        Ok(full.truncated(judged.into_iter().reduce(better).map_or(0, |(rank, _)| rank)))
    }

    /// Sorts the held-out words by the error of `model`, discounted for length, with the worst first.
    fn sort_by_error(&mut self, model: &Model) -> Result<(), Interrupted> {
        let mut judged: Vec<_> = self.errors(model)?.into_iter().zip(self.held_out.drain(..)).collect();
        // Among equal errors, a short word makes a cheaper and steadier table.
        judged.sort_by_key(|(error, example)| {
            std::cmp::Reverse(Wide::from(error / (4 + example.word.len()) as f64))
        });
        self.held_out.extend(judged.into_iter().map(|(_, example)| example));
        Ok(())
    }
}
