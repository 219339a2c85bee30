//! The guided splice, a crossover with many parents.
//!
//! One symbol of a word is replaced at random, and each side of it is then chosen anew. The part that is kept, called
//! the *stem*, grows a symbol at a time: each step takes the symbol that makes the best word when a donor's half
//! follows it. The halves' vectors are stored, so one inner product weighs each such word.

use super::donors::{Donors, as_read};
use crate::automaton::{Symbol, Word};
use crate::budget::Budget;
use crate::eval::{Direction, Evaluator, HalfVector, vectorised};
use crate::number::{Packed, Wide};
use crate::problem::{Aim, SeriesProblem};
use crate::search::{Random, Sampler, SeriesLandscape, below};

/// A step tries only halves whose length is within this of the current one's, so that its cost does not grow with the
/// maximum length.
const LENGTH_WINDOW: usize = 8;
/// After this many steps without a better word, the current half is appended whole.
const PATIENCE: usize = 12;
/// Weights whose relative difference is below this tie. The shorter word wins, which removes symbols that have no
/// effect.
const TIE: f64 = 1e-12;
/// A step gives up once the words that the pattern has refused hold this many symbols.
const MOST_REFUSED_SYMBOLS: usize = 10_000;
/// Splices are affordable if one takes at most this much work, in units of about a nanosecond.
const MOST_WORK: usize = 20_000_000;
/// With dense matrices, whose edits cost more than splices, a splice may take this much.
const MOST_DENSE_WORK: usize = 400_000_000;
/// The work of multiplying one `Image` with the donors' halves of one length.
const IMAGE_WORK: usize = 4;

/// Estimates the work of one splice, which takes about a step for each symbol of a word.
pub fn work(problem: &SeriesProblem) -> usize {
    let series = problem.series();
    let images = series.transitions().len().min(series.states().saturating_mul(series.alphabet().len()));
    problem.lengths.max * (series.transitions().len() + images * (2 * LENGTH_WINDOW + 1) * IMAGE_WORK)
}

/// Whether the donors fit in `memory`, and a splice would not hold up the other operators.
pub fn is_affordable(landscape: &SeriesLandscape, memory: usize) -> bool {
    let problem = &landscape.problem;
    let most = if matches!(landscape.evaluator, Evaluator::Dense(_)) { MOST_DENSE_WORK } else { MOST_WORK };
    Donors::bytes(problem) <= memory && work(problem) <= most
}

/// What a splice reads: the problem's evaluators, the donors, and the budget that may cut it short.
pub struct Splice<'a> {
    pub landscape: &'a SeriesLandscape,
    pub sampler: &'a Sampler,
    pub donors: &'a Donors,
    pub budget: &'a Budget,
}

/// The stem of a splice: a prefix or a suffix that grows, with its vector.
struct GrowingHalf {
    direction: Direction,
    /// The symbols in the order in which they were added, which is reversed for a suffix.
    symbols: Word,
    vector: HalfVector,
}

/// The half that completes a stem: the last `length` symbols of a donor for a prefix, or the first for a suffix.
#[derive(Clone, Copy)]
struct DonorHalf {
    donor: usize,
    length: usize,
}

/// A symbol for a stem, the half that follows it, and the fitness of the whole.
#[derive(Clone, Copy)]
struct Choice {
    symbol: Symbol,
    half: DonorHalf,
    fitness: Wide,
}

impl Splice<'_> {
    /// Returns a splice of `word`, which must not be empty.
    pub fn apply(&self, word: &[Symbol], random: &mut Random) -> Word {
        let direction = Direction::BOTH[below(random, 2)];
        let mut changed = as_read(word, direction);
        let position = below(random, word.len());
        changed[position] = self.sampler.symbol(random);
        let changed = as_read(&changed, direction);
        let halfway = self.complete(&changed, direction, position + 1).unwrap_or(changed);
        self.complete(&halfway, direction.opposite(), halfway.len() - position - 1).unwrap_or(halfway)
    }

    /// Returns the best word met that shares with `word` its first `kept` symbols in `direction`, or `None` if no
    /// donor's half fits.
    pub fn complete(&self, word: &[Symbol], direction: Direction, kept: usize) -> Option<Word> {
        let stepper = self.landscape.stepper();
        let mut stem = GrowingHalf { direction, symbols: Word::new(), vector: stepper.start(direction) };
        let extend = |stem: &mut GrowingHalf, symbol| {
            stem.vector = stepper.step(direction, &stem.vector, symbol);
            stem.symbols.push(symbol);
        };
        as_read(word, direction).into_iter().take(kept).for_each(|symbol| extend(&mut stem, symbol));
        let mut choice = self.best_choice(&stem, word.len() - kept, None)?;
        let mut idle_steps = 0;
        while idle_steps < PATIENCE && !self.budget.is_over() {
            extend(&mut stem, choice.symbol);
            let Choice { half, fitness, .. } = choice;
            let better = self.best_choice(&stem, half.length, Some(fitness));
            idle_steps = if better.is_some() { 0 } else { idle_steps + 1 };
            // Unless something is better, the word goes on along its half.
            let onward = self.reading(half, direction).next().map(|symbol| Choice {
                symbol,
                half: DonorHalf { length: half.length - 1, ..half },
                fitness,
            });
            match better.or(onward) {
                Some(next) => choice = next,
                None => return Some(as_read(&stem.symbols, direction)),
            }
        }
        Some(self.spell(&stem, choice.symbol, choice.half))
    }

    /// Returns the word made of the stem, `symbol` and `half`.
    fn spell(&self, stem: &GrowingHalf, symbol: Symbol, half: DonorHalf) -> Word {
        let read = stem.symbols.iter().copied().chain([symbol]).chain(self.reading(half, stem.direction));
        as_read(&read.collect::<Word>(), stem.direction)
    }

    /// Returns the symbols of `half` in the order in which a stem that grows in `direction` meets them.
    fn reading(&self, half: DonorHalf, direction: Direction) -> impl Iterator<Item = Symbol> {
        let word = &self.donors.words()[half.donor];
        (0..half.length)
            .rev()
            .map(move |left| word[if direction == Direction::Forward { word.len() - 1 - left } else { left }])
    }

    fn is_admitted(&self, stem: &GrowingHalf, symbol: Symbol, half: DonorHalf) -> bool {
        let language = &self.landscape.problem.language;
        language.pattern.admits_all() || language.admits(&self.spell(stem, symbol, half))
    }

    /// Returns the best symbol and half to follow the stem, if they beat the current word. That word has `remaining`
    /// more symbols than the stem, and the fitness `to_beat`; with `None`, any admitted choice beats it.
    fn best_choice(
        &self,
        stem: &GrowingHalf,
        mut remaining: usize,
        mut to_beat: Option<Wide>,
    ) -> Option<Choice> {
        let problem = &self.landscape.problem;
        let by_length = self.donors.by_length(stem.direction.opposite());
        let shortest = problem
            .lengths
            .min
            .saturating_sub(stem.symbols.len() + 1)
            .max(remaining.saturating_sub(LENGTH_WINDOW + 1));
        let too_long = (problem.lengths.max - stem.symbols.len()).min(remaining + LENGTH_WINDOW);
        let (images, scale) = self.landscape.stepper().images(stem.direction, &stem.vector);
        // No word that starts with the stem has a path. Its scale is 0, which is no unit to compare in.
        if images.is_empty() {
            return None;
        }
        let mut by_symbol = Vec::with_capacity(images.len().min(self.sampler.symbols));
        by_symbol.extend(images.chunk_by(|a, b| a.symbol == b.symbol));
        let (mut best, mut refused) = (None, 0);
        for (length, halves) in by_length.iter().enumerate().take(too_long).skip(shortest) {
            // A positive unit keeps the order of weights, but a distance from a target needs the true values.
            let (unit, to_unit) = match problem.objective.aim {
                Aim::Nearest(_) => (Wide::ONE, (halves.unit * scale).to_f64()),
                Aim::Highest | Aim::Lowest => (halves.unit * scale, 1.0),
            };
            let leeway = if length + 1 < remaining { -TIE } else { TIE };
            let mut bar = to_beat
                .map_or(f64::NEG_INFINITY, |fitness| ((fitness + fitness.abs() * leeway) / unit).to_f64());
            for images in &by_symbol {
                let (products, may_pass) = vectorised(
                    #[inline(always)]
                    || {
                        let products = halves.products(images);
                        (products, problem.objective.may_pass(&products, bar))
                    },
                );
                if !may_pass {
                    continue;
                }
                for (donor, product) in
                    products.into_iter().enumerate().filter(|(_, product)| product.is_finite())
                {
                    let (symbol, half) = (images[0].symbol, DonorHalf { donor, length });
                    let fitness = problem.objective.fitness(Packed(product * to_unit)).0;
                    if fitness <= bar || !fitness.is_finite() {
                        continue;
                    } else if self.is_admitted(stem, symbol, half) {
                        best = Some(Choice { symbol, half, fitness: unit * fitness });
                        (to_beat, remaining, bar) =
                            (Some(unit * fitness), length + 1, fitness + TIE * fitness.abs());
                    } else if refused > MOST_REFUSED_SYMBOLS {
                        return best;
                    } else {
                        refused += stem.symbols.len() + length + 1;
                    }
                }
            }
        }
        best
    }
}
