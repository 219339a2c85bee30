//! Looking for a pump: words `prefix·cycleⁿ·suffix` whose score exceeds every number.
//!
//! Estimates in doubles propose a cycle and its ends, from the short words in order and from the factors of a good
//! word. Only `check::pump` decides whether it grows. This wins where some short product of the matrices has a dominant
//! real eigenvalue above 1, or grows polynomially, as in a counter.

use std::cell::OnceCell;

use ahash::HashMap;
use nalgebra::DMatrix;

use super::EFFORT;
use crate::automaton::{Symbol, Word, next_in_shortlex};
use crate::budget::Budget;
use crate::check::pump::{PumpedWords, unbounded_signs};
use crate::check::{Effort, Pump};
use crate::eval::{DenseModel, Direction, SparseModel, SparseScratch, Wide};
use crate::problem::Problem;

/// Short cycles are tried in order only for automata of up to this many states.
const MOST_STATES: usize = 100;
/// The most symbols of a cycle. It also limits the positions and the extra turns that are tried for one.
const LONGEST_CYCLE: usize = 64;
/// A cycle's matrix is squared this often to see whether it grows.
const SQUARINGS: usize = 16;
/// A cycle is proposed only if the second half of its squarings makes it grow by 2 to this power.
const LEAST_GAIN: f64 = 4.0;
/// The most prefixes, and the most suffixes, that are tried around a cycle.
const CONTEXTS: usize = 200;
/// At most this many of those prefixes or suffixes may have the same set of non-zero states.
const CONTEXTS_PER_SUPPORT: usize = 8;
/// The most pairs of a prefix and a suffix that are handed to the check for one cycle.
const PROOFS_PER_CYCLE: usize = 3;
/// A product this small beside its terms, or a relative gain this small, may be a rounding error.
const NOISE: f64 = 1e-7;
/// A factor of a good word is repeated these numbers of times to see whether the score grows.
const TRIAL_TURNS: [usize; 3] = [8, 16, 32];
/// The allowance of `quick_pump`.
const QUICK_WORK: u64 = 20_000_000;
/// `quick_pump` gives up at once unless its allowance pays for this many passes over the transitions.
const QUICK_PASSES: usize = 100;
/// The work of a product of matrices, besides its multiplications.
const PRODUCT_WORK: usize = 200;
/// The work of passing over a cycle that is a rotation of an earlier one.
const SKIPPING_WORK: usize = 50;
/// Entries this far below the largest would have subnormal squares, which are slow.
const NEGLIGIBLE: f64 = 1e-140;

/// Half-words, and their vectors as columns.
type Contexts = (Vec<Word>, DMatrix<f64>);

/// The matrix `matrix × 2^log_unit`, which may lie far outside the range of doubles.
struct ScaledMatrix {
    matrix: DMatrix<f64>,
    log_unit: f64,
}

/// What the search among short cycles needs, and builds on its first call.
struct CycleTables {
    model: DenseModel,
    /// The prefixes, and then the suffixes, that are tried around each cycle.
    contexts: [Contexts; 2],
}

/// The search for a pump of one problem. It remembers how far it has come among the short cycles.
pub struct PumpSearch<'a> {
    problem: &'a Problem,
    model: &'a SparseModel,
    effort: &'a Effort,
    /// The cell holds `None` if no weight can make the score unbounded, or the automaton is too large.
    tables: OnceCell<Option<CycleTables>>,
    /// The first cycle, by length and then in alphabet order, that has not been tried.
    next_cycle: Word,
}

/// Collects short half-words breadth first, with few of them for each set of non-zero states.
fn contexts(model: &DenseModel, direction: Direction) -> Contexts {
    let mut found = vec![(Word::new(), model.end(direction, 0).as_slice().to_vec())];
    let mut counts = HashMap::<Vec<bool>, usize>::default();
    for parent in 0..CONTEXTS {
        let Some((word, vector)) = found.get(parent).cloned() else { break };
        for (image, symbol) in
            model.extend_one(direction, 0, &vector).chunks_exact(model.states).zip((0..).map(Symbol))
        {
            let largest = image.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
            let count = counts.entry(image.iter().map(|entry| *entry != 0.0).collect()).or_default();
            *count += 1;
            if largest > 0.0 && *count <= CONTEXTS_PER_SUPPORT && found.len() < CONTEXTS {
                found.push((
                    crate::problem::joined(direction, &word, &[symbol]),
                    image.iter().map(|entry| entry / largest).collect(),
                ));
            }
        }
    }
    let vectors = DMatrix::from_iterator(
        model.states,
        found.len(),
        found.iter().flat_map(|(_, vector)| vector).copied(),
    );
    (found.into_iter().map(|(word, _)| word).collect(), vectors)
}

/// Returns the cycle's matrix to the powers `2^(SQUARINGS/2)` and `2^SQUARINGS`, or `None` if it does not seem to grow.
fn powers(model: &DenseModel, cycle: &[Symbol]) -> Option<[ScaledMatrix; 2]> {
    let (mut matrix, mut unit) = (DMatrix::identity(model.states, model.states), 0.0);
    let normalise = |matrix: &mut DMatrix<f64>| {
        let largest = Some(matrix.amax()).filter(|largest| largest.is_normal())?;
        matrix
            .apply(|entry| *entry = if entry.abs() < largest * NEGLIGIBLE { 0.0 } else { *entry / largest });
        Some(largest.log2())
    };
    for &symbol in cycle.iter().rev() {
        matrix = model.step(Direction::Backward, 0, symbol, &matrix);
        unit += normalise(&mut matrix)? + model.growth.log2();
    }
    let mut halfway = None;
    for squaring in 1..=SQUARINGS {
        matrix = &matrix * &matrix;
        unit = 2.0 * unit + normalise(&mut matrix)?;
        if unit < -(f64::MANTISSA_DIGITS as f64) {
            return None;
        }
        if squaring == SQUARINGS / 2 {
            halfway = Some(ScaledMatrix { matrix: matrix.clone(), log_unit: unit });
        }
    }
    let halfway = halfway.filter(|halfway| unit > halfway.log_unit + LEAST_GAIN)?;
    Some([halfway, ScaledMatrix { matrix, log_unit: unit }])
}

impl<'a> PumpSearch<'a> {
    pub fn new(problem: &'a Problem, effort: &'a Effort) -> Self {
        Self {
            problem,
            model: problem.admitted_series(),
            effort,
            tables: OnceCell::new(),
            next_cycle: vec![Symbol::default()],
        }
    }

    /// Tries cycles, shortest first, going on where the last call stopped.
    pub fn among_short_cycles(&mut self, budget: &Budget) -> Option<Pump> {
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
        let CycleTables { model, contexts } = self.tables.get_or_init(build).as_ref()?;
        while self.next_cycle.len() <= LONGEST_CYCLE {
            let cycle = self.next_cycle.clone();
            // A rotation of a cycle grows as the cycle does.
            let is_first = (1..cycle.len()).all(|cut| cycle[cut..].iter().chain(&cycle[..cut]).ge(&cycle));
            let work = if is_first {
                (SQUARINGS + cycle.len()) * (PRODUCT_WORK + model.states.pow(3) / 8)
            } else {
                SKIPPING_WORK
            };
            if budget.spend(work as u64).is_err() {
                return None;
            }
            next_in_shortlex(&mut self.next_cycle, model.symbols);
            let pump = is_first
                .then(|| powers(model, &cycle))
                .flatten()
                .and_then(|powers| self.around(&cycle, &powers, contexts, budget));
            if pump.is_some() {
                return pump;
            }
        }
        None
    }

    /// Tries the shortest prefixes and suffixes with which the cycle's weights seem to grow with a wanted sign.
    fn around(
        &self,
        cycle: &[Symbol],
        powers: &[ScaledMatrix; 2],
        contexts: &[Contexts; 2],
        budget: &Budget,
    ) -> Option<Pump> {
        let [(prefixes, left), (suffixes, right)] = contexts;
        let [halfway, last] = powers.each_ref().map(|power| left.transpose() * &power.matrix * right);
        let terms = left.abs().transpose() * powers[1].matrix.abs() * right.abs();
        let grows = |pair: &(usize, usize)| {
            let gain = (last[*pair] / halfway[*pair]).abs().log2() + powers[1].log_unit - powers[0].log_unit;
            unbounded_signs(self.problem).contains(&last[*pair].signum())
                && last[*pair].abs() > NOISE * terms[*pair]
                && gain > LEAST_GAIN
        };
        let pairs =
            (0..prefixes.len()).flat_map(|prefix| (0..suffixes.len()).map(move |suffix| (prefix, suffix)));
        let mut pairs: Vec<_> = pairs.filter(grows).collect();
        pairs.sort_by_key(|&(prefix, suffix)| prefixes[prefix].len() + suffixes[suffix].len());
        budget.spend((last.len() * (20 + left.nrows())) as u64).ok()?;
        pairs
            .into_iter()
            .take(PROOFS_PER_CYCLE)
            .find_map(|(prefix, suffix)| self.prove([&prefixes[prefix], cycle, &suffixes[suffix]], budget))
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
                if budget
                    .spend(self.problem.exact.cost(1) * (word.len() + turns * length) as u64 / 4)
                    .is_err()
                {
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

/// Looks for a pump for some milliseconds, among the short cycles and the factors of a good word.
pub fn quick_pump(problem: &Problem, word: &[Symbol]) -> Option<Pump> {
    let is_quick = problem.exact.cost(word.len()) < QUICK_WORK
        && problem.series().transitions().len() < QUICK_WORK as usize / QUICK_PASSES;
    let mut pumps = is_quick.then(|| PumpSearch::new(problem, &EFFORT))?;
    pumps
        .among_short_cycles(&Budget::default().with_allowance(QUICK_WORK / 2))
        .or_else(|| pumps.within_word(word, &Budget::default().with_allowance(QUICK_WORK / 2)))
}
