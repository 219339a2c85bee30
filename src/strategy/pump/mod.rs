//! Looking for a pump: words `prefix·cycleⁿ·suffix` whose score exceeds every number.
//!
//! Estimates in doubles propose a cycle and its ends, from the words of `cycles` and from the factors of a good word.
//! Only `check::pump` decides whether it grows. This wins where some product of the matrices has a dominant real
//! eigenvalue above 1, or grows polynomially, as in a counter. A cycle that turns as it grows may be no pump, but its
//! powers still reach a threshold.

mod cycles;
mod matrices;
mod words;

pub use words::add_pump;

use std::cell::OnceCell;

use super::EFFORT;
use crate::automaton::{Symbol, Word};
use crate::budget::Budget;
use crate::check::pump::{PumpedWords, unbounded_signs};
use crate::check::{Effort, Pump};
use crate::eval::{DenseModel, Direction, SparseModel, SparseScratch, Stepper, dot};
use crate::limits;
use crate::number::Wide;
use crate::problem::SeriesProblem;
use cycles::{Cycle, LONGEST_CYCLE};
use matrices::{Contexts, LEAST_GAIN, Powers, contexts, product_work};

/// Cycles are found by their matrices only for automata of up to this many states.
const MOST_STATES: usize = 100;
/// With up to this many states, the check of a cycle is so cheap that every growing one gets it at once.
const FEW_STATES: usize = 16;
/// With more states, a cycle waits for its check unless each turn makes it grow by 2 to this power. The check of a slow
/// one takes many squarings in intervals, and often fails.
const BRISK_LOG_GROWTH: f64 = 0.1;
/// Weights grow steadily if the factors of two turns in a row differ by less than this share.
const STEADY_TOLERANCE: f64 = 0.01;
/// The checks of one cycle may take this much work, even if the search has less left.
const LEAST_CHECK_WORK: u64 = 300_000_000;
/// The most pairs of a prefix and a suffix that are handed to the check for one cycle.
const PROOFS_PER_CYCLE: usize = 3;
/// A product this small beside its terms, or a relative gain this small, may be a rounding error.
const NOISE: f64 = 1e-7;
/// A factor of a good word is repeated these numbers of times to see whether the score grows.
const TRIAL_TURNS: [usize; 3] = [8, 16, 32];
/// The work of one product and sum in the weighing of such a word.
const TERM_WORK: u64 = 5;
/// The allowance of `quick_pump`.
const QUICK_WORK: u64 = 20_000_000;
/// `quick_pump` gives up at once unless its allowance pays for this many passes over the transitions.
const QUICK_PASSES: usize = 100;

/// What a growing cycle has led to.
pub enum Growing {
    Pump(Pump),
    /// A word that seems to reach the goal.
    Witness(Word),
}

/// What the search among cycles needs, and builds on its first call.
struct CycleTables {
    model: DenseModel,
    /// The prefixes, and then the suffixes, that are tried around each cycle.
    contexts: [Contexts; 2],
}

/// A prefix and a suffix between which a cycle's weights seem to grow, given by their positions in the contexts.
struct Ends {
    prefix: usize,
    suffix: usize,
    /// Whether the weights keep their sign, and grow by the same factor in each turn.
    is_steady: bool,
    has_wanted_sign: bool,
}

/// The search for a pump of one problem. It remembers how far it has come among the short cycles.
pub struct PumpSearch<'a> {
    problem: &'a SeriesProblem,
    model: &'a SparseModel,
    effort: &'a Effort,
    /// The cell holds `None` if no weight can make the score unbounded, or the automaton is too large.
    tables: OnceCell<Option<CycleTables>>,
    /// The first cycle, by length and then in alphabet order, that has not been tried.
    next_cycle: Word,
    least_check_work: u64,
}

impl<'a> PumpSearch<'a> {
    pub fn new(problem: &'a SeriesProblem, effort: &'a Effort) -> Self {
        Self {
            problem,
            model: problem.admitted_series(),
            effort,
            tables: OnceCell::new(),
            next_cycle: vec![Symbol::default()],
            least_check_work: LEAST_CHECK_WORK,
        }
    }

    fn tables(&self) -> Option<&CycleTables> {
        let automaton = &self.model.automaton;
        let build = || {
            let suits = !unbounded_signs(self.problem).is_empty()
                && automaton.states() <= MOST_STATES
                && DenseModel::suits(automaton, self.problem.memory);
            let model = suits.then(|| DenseModel::new(self.model, 0, 1))?;
            Some(CycleTables {
                contexts: Direction::BOTH.map(|direction| contexts(&model, direction)),
                model,
            })
        };
        self.tables.get_or_init(build).as_ref()
    }

    /// Gives half of the allowance to the short cycles, going on where the last call stopped, and half to long ones.
    pub fn among_cycles(&mut self, budget: &Budget) -> Option<Growing> {
        let (tables, mut next) = (self.tables()?, self.next_cycle.clone());
        let half = budget.allowance() / 2;
        let share = || {
            let mut share = budget.clone();
            share.set_allowance(half);
            share
        };
        let short = share();
        let found = self
            .among(cycles::in_order(&tables.model, &mut next, short.clone()), tables, &short)
            .or_else(|| {
                let long = share();
                self.among(cycles::by_norm(&tables.model, next.len(), long.clone()), tables, &long)
            });
        self.next_cycle = next;
        found
    }

    fn among(
        &self,
        cycles: impl Iterator<Item = Cycle>,
        tables: &CycleTables,
        budget: &Budget,
    ) -> Option<Growing> {
        // The fastest of the cycles that wait for their check.
        let mut waiting: Option<(Cycle, Powers)> = None;
        for cycle in cycles {
            let (powers, squarings) = cycle.matrix.growing_powers();
            let is_spent = budget.spend((squarings * product_work(&tables.model)) as u64).is_err();
            match powers {
                Some(powers)
                    if tables.model.states <= FEW_STATES || powers.log_growth() > BRISK_LOG_GROWTH =>
                {
                    if let Some(found) = self.around(&cycle, &powers, tables, budget) {
                        return Some(found);
                    }
                }
                Some(powers)
                    if waiting.as_ref().is_none_or(|(_, known)| powers.log_growth() > known.log_growth()) =>
                {
                    waiting = Some((cycle, powers));
                }
                _ => {}
            }
            if is_spent {
                break;
            }
        }
        waiting.and_then(|(cycle, powers)| self.around(&cycle, &powers, tables, budget))
    }

    /// Tries the shortest prefixes and suffixes with which the cycle's weights seem to grow.
    fn around(
        &self,
        cycle: &Cycle,
        powers: &Powers,
        tables: &CycleTables,
        budget: &Budget,
    ) -> Option<Growing> {
        let [(prefixes, left), (suffixes, right)] = &tables.contexts;
        let ends = self.growing_ends(cycle, powers, tables);
        let mut budget = budget.clone();
        budget.set_allowance(budget.allowance().max(self.least_check_work));
        budget
            .spend(
                (left.ncols() * right.ncols() * (20 + left.nrows()) + 4 * product_work(&tables.model)) as u64,
            )
            .ok()?;
        // Without cancellation, weights may grow although they vanish in some turns.
        let may_be_unsteady = tables.model.states <= FEW_STATES || self.model.automaton.is_non_negative();
        let proposals =
            ends.iter().filter(|ends| ends.has_wanted_sign && (ends.is_steady || may_be_unsteady));
        let parts = |ends: &Ends| [&prefixes[ends.prefix][..], &cycle.word, &suffixes[ends.suffix]];
        let pump = proposals.take(PROOFS_PER_CYCLE).find_map(|ends| self.prove(parts(ends), &budget));
        let witness = || {
            ends.iter()
                .take(PROOFS_PER_CYCLE)
                .find_map(|ends| self.reach_goal(parts(ends), powers, &tables.model, &budget))
        };
        pump.map(Growing::Pump).or_else(|| witness().map(Growing::Witness))
    }

    /// Returns the ends between which the cycle's weights seem to grow in size, the shortest first.
    fn growing_ends(
        &self,
        cycle: &Cycle,
        Powers { halfway, last }: &Powers,
        tables: &CycleTables,
    ) -> Vec<Ends> {
        let [(prefixes, left), (suffixes, right)] = &tables.contexts;
        let (early, late) = (left.tr_mul(&halfway.matrix) * right, left.tr_mul(&last.matrix));
        let turned = &cycle.matrix.matrix * right;
        let [now, next, after_next] =
            [&late * right, &late * &turned, &late * (&cycle.matrix.matrix * &turned)];
        let terms = left.abs().transpose() * last.matrix.abs() * right.abs();
        let grows = |pair: &(usize, usize)| {
            let gain = (now[*pair] / early[*pair]).abs().log2() + last.log_unit - halfway.log_unit;
            now[*pair].abs() > NOISE * terms[*pair] && gain > LEAST_GAIN
        };
        let ends = |pair: (usize, usize)| {
            let factors = [next[pair] / now[pair], after_next[pair] / next[pair]];
            Ends {
                prefix: pair.0,
                suffix: pair.1,
                is_steady: (factors[0] - factors[1]).abs() < STEADY_TOLERANCE * factors[0],
                has_wanted_sign: unbounded_signs(self.problem).contains(&now[pair].signum()),
            }
        };
        let pairs =
            (0..prefixes.len()).flat_map(|prefix| (0..suffixes.len()).map(move |suffix| (prefix, suffix)));
        let mut all: Vec<_> = pairs.filter(grows).map(ends).collect();
        all.sort_by_key(|ends| prefixes[ends.prefix].len() + suffixes[ends.suffix].len());
        all
    }

    /// Weighs the words with ever more turns of a cycle, and returns the first that seems to reach the goal.
    fn reach_goal(
        &self,
        [prefix, cycle, suffix]: [&[Symbol]; 3],
        powers: &Powers,
        model: &DenseModel,
        budget: &Budget,
    ) -> Option<Word> {
        let goal = self.problem.goal.as_ref()?.near;
        let read = |direction, half, symbols: &mut dyn Iterator<Item = &Symbol>| {
            symbols.fold(half, |half, &symbol| Stepper::step(model, direction, &half, symbol))
        };
        let mut front = read(Direction::Forward, model.start(Direction::Forward), &mut prefix.iter());
        let back = read(Direction::Backward, model.start(Direction::Backward), &mut suffix.iter().rev());
        let most_turns = limits::LENGTH.saturating_sub(prefix.len() + suffix.len()) / cycle.len();
        if (front.scale * back.scale).log2() + powers.log_growth() * (most_turns as f64)
            < goal.log2() - LEAST_GAIN
        {
            return None;
        }
        for turns in 1..=most_turns {
            front = read(Direction::Forward, front, &mut cycle.iter());
            budget.spend((cycle.len() * (100 + model.states.pow(2))) as u64).ok()?;
            let weight = front.scale * back.scale * dot(&front.entries, &back.entries);
            if self.problem.objective.fitness(weight.into()).unpack() > goal + goal.abs() * NOISE {
                let word = [prefix, &cycle.repeat(turns), suffix].concat();
                budget.spend(word.len() as u64).ok()?;
                if self.problem.admits(&word) {
                    return Some(word);
                }
            }
        }
        None
    }

    /// Tries the factors of a good word as cycles, with what precedes and follows each as its prefix and suffix.
    pub fn within_word(&self, word: &[Symbol], budget: &Budget) -> Option<Pump> {
        let (mut scratch, objective) = (SparseScratch::default(), &self.problem.objective);
        for length in
            (1..=word.len().min(LONGEST_CYCLE)).filter(|_| !unbounded_signs(self.problem).is_empty())
        {
            let middle = (word.len() - length) / 2;
            for start in (middle..=word.len() - length)
                .take(LONGEST_CYCLE)
                .chain((0..middle).rev().take(LONGEST_CYCLE))
            {
                let parts = [&word[..start], &word[start..start + length], &word[start + length..]];
                let mut before = Wide::ZERO;
                let grows = TRIAL_TURNS.into_iter().all(|turns| {
                    let pumped = [parts[0], &parts[1].repeat(turns), parts[2]].concat();
                    let score = objective.fitness(self.model.weigh(&pumped, &mut scratch).into()).unpack();
                    score > std::mem::replace(&mut before, score * (1.0 + NOISE))
                });
                let turns = if before > Wide::ZERO { 2 * TRIAL_TURNS[2] } else { TRIAL_TURNS[0] };
                if budget.spend(TERM_WORK * self.problem.lazy().terms(word.len() + turns * length)).is_err() {
                    return None;
                } else if let Some(pump) = grows.then(|| self.prove(parts, budget)).flatten() {
                    return Some(pump);
                }
            }
        }
        None
    }

    /// Hands a proposed pump to the check.
    fn prove(&self, [prefix, cycle, suffix]: [&[Symbol]; 3], budget: &Budget) -> Option<Pump> {
        // A pattern may admit the word only from some number of turns on.
        let mut candidates =
            (0..self.problem.language.pattern.classes().min(LONGEST_CYCLE)).map(|turns| PumpedWords {
                prefix: [prefix, &cycle.repeat(turns)].concat(),
                cycle: cycle.into(),
                suffix: suffix.into(),
            });
        let words = candidates.find(|words| words.are_admitted_by(self.problem))?;
        Pump::verify(self.problem, words, self.effort, budget)
    }
}

/// Looks for a pump for some milliseconds, among the cycles and the factors of a good word.
pub fn quick_pump(problem: &SeriesProblem, word: &[Symbol]) -> Option<Pump> {
    let is_quick = problem.fraction_work(word.len()) < QUICK_WORK
        && problem.series().transitions().len() < QUICK_WORK as usize / QUICK_PASSES;
    let mut pumps =
        is_quick.then(|| PumpSearch { least_check_work: 0, ..PumpSearch::new(problem, &EFFORT) })?;
    match pumps.among_cycles(&Budget::default().with_allowance(QUICK_WORK)) {
        Some(Growing::Pump(pump)) => Some(pump),
        _ => pumps.within_word(word, &Budget::default().with_allowance(QUICK_WORK / 2)),
    }
}
