//! Chooses how a search weighs its words: with dense tables, with sparse doubles, or exactly.
//!
//! The first of these that applies and passes a probe is taken. The probe compares a few weights with their exact
//! values, since cancellation can leave nothing but noise in a double.

use std::sync::Arc;

use rand::SeedableRng;

use super::{CheapStart, Random, Sampler};
use crate::eval::{
    Batch, Blocks, CACHED_STATES, DenseModel, Evaluator, ExactTable, Scratch, Slot, Stepper, Tables,
    Workspace,
};
use crate::number::Wide;
use crate::problem::{Lengths, Problem};
use crate::setting::{RequestError, Setting, message};

/// The most memory for the tables of a block length that the user has chosen.
const TABLE_BYTES: usize = 1 << 30;
/// The number of words that the probe draws.
const PROBE_WORDS: usize = 64;
/// The greatest length of the probe's words, which keeps their exact weights cheap.
const PROBE_LENGTH: usize = 24;
/// The error that the probe allows, relative to the larger of the two exact weights that it computes.
const PROBE_ERROR: f64 = 1e-6;

/// The work between two looks at the clock. A unit of work is about a nanosecond.
const WORK_AT_ONCE: usize = 5_000_000;
/// The work for each word, besides computing its weight.
const WORD_OVERHEAD: usize = 100;
/// The work of weighing along the arcs is measured on a word of at most this many symbols.
const MEASURED_LENGTH: usize = 64;
/// The work for each symbol of a word that is drawn, mutated or repaired.
const SYMBOL_WORK: usize = 20;
/// The multiplications in a unit of work, for dense matrices of at most `CACHED_STATES` states.
const DENSE_SPEED: usize = 4;
/// The multiplications in a unit of work, for larger matrices. It is overstated on purpose: more words are then weighed
/// at once and share each matrix, which is worth a longer wait between looks at the clock.
const SHARED_SPEED: usize = 400;

/// The kind of number in which a search weighs its words.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Arithmetic {
    /// Doubles, unless a probe shows that cancellation swallows the weights
    #[default]
    Auto,
    Double,
    Exact,
}

/// The user's choices of how a search weighs its words.
#[derive(Clone, Copy, Debug, Default)]
pub struct EvaluatorOptions {
    pub arithmetic: Arithmetic,
    /// The length of the blocks in the tables: `None` is automatic, and 0 turns them off.
    pub block: Option<usize>,
}

impl EvaluatorOptions {
    /// Checks that the tables of the chosen block length fit in memory.
    pub fn check(self, problem: &Problem) -> Result<(), RequestError> {
        let Some(block) = self.block.filter(|block| *block > 1) else { return Ok(()) };
        let bytes = match self.arithmetic {
            Arithmetic::Exact => ExactTable::bytes(&problem.exact, block.min(problem.lengths.max)),
            _ => problem.dense().map_or(0, |model| Blocks::uniform(model, block).bytes(model)),
        };
        let limit = TABLE_BYTES.min(problem.memory);
        if bytes <= limit {
            return Ok(());
        }
        let source =
            if limit < TABLE_BYTES { message![" that ", Setting::Memory, " sets"] } else { "".into() };
        let need = format!(" {block} needs tables beyond the limit of {} MiB", limit >> 20);
        Err(Setting::BlockSize.refusal(message![need, source, "; choose a smaller one"]))
    }
}

/// The means to draw and weigh a problem's words, which all islands of a search share.
pub struct Fitness {
    pub problem: Arc<Problem>,
    pub evaluator: Evaluator,
    pub sampler: Sampler,
    /// The estimated nanoseconds that weighing one word of the maximum length takes.
    pub word_work: usize,
    /// How many words to make and weigh between looks at the clock.
    pub words_at_once: usize,
    pub cheap_start: CheapStart,
}

impl Fitness {
    pub fn new(problem: Arc<Problem>, weighing: EvaluatorOptions) -> Self {
        let sampler = Sampler::new(problem.series().clone(), problem.lengths);
        let exact = |block: usize| {
            Evaluator::Exact(ExactTable::new(problem.exact.clone(), block.min(problem.lengths.max)))
        };
        let evaluator = if weighing.arithmetic == Arithmetic::Exact {
            exact(weighing.block.unwrap_or(0))
        } else {
            // A larger k chosen mid-run may outgrow a block size that was accepted at the start.
            let block = weighing.block.filter(|_| weighing.check(&problem).is_ok());
            let is_dense = weighing.block.is_some() || sparse_word_work(&problem).is_none();
            let dense = is_dense.then(|| problem.dense()).flatten().map(|model| {
                let blocks =
                    block.map_or_else(|| Blocks::automatic(model), |length| Blocks::uniform(model, length));
                Evaluator::Dense(Tables::new(model, blocks))
            });
            let sparse = std::iter::once_with(|| Evaluator::Sparse(problem.pushed().clone()));
            let is_trusted = |evaluator: &Evaluator| {
                weighing.arithmetic == Arithmetic::Double || passes_probe(evaluator, &problem)
            };
            dense.into_iter().chain(sparse).find(is_trusted).unwrap_or_else(|| exact(0))
        };
        let word_work = WORD_OVERHEAD + weighing_work(&evaluator, &problem);
        let words_at_once = 1 + WORK_AT_ONCE / (word_work + SYMBOL_WORK * problem.lengths.max);
        Self { problem, evaluator, sampler, word_work, words_at_once, cheap_start: CheapStart::default() }
    }

    /// Returns the model that computes the vectors of half-words for splices.
    pub fn stepper(&self) -> &dyn Stepper {
        let is_sparse = matches!(self.evaluator, Evaluator::Sparse(_));
        match (!is_sparse).then(|| self.problem.dense()).flatten() {
            Some(model) => model,
            None => &**self.problem.pushed(),
        }
    }

    /// Returns the length of the first and last blocks in the dense tables, or 0 if there are no such tables.
    pub fn block_length(&self) -> usize {
        if let Evaluator::Dense(tables) = &self.evaluator { tables.blocks.ends } else { 0 }
    }

    pub fn describe(&self) -> String {
        match &self.evaluator {
            Evaluator::Dense(Tables { blocks: Blocks { ends: 0, middle: 1 }, .. }) => {
                "dense doubles, no tables".into()
            }
            Evaluator::Dense(Tables { blocks: Blocks { ends, middle }, .. }) => {
                format!("dense doubles, blocks {ends}+{middle}+{ends}")
            }
            Evaluator::Sparse(_) => "sparse doubles".into(),
            Evaluator::Exact(_) => "exact".into(),
        }
    }
}

/// Returns the work of weighing a word of the maximum length along the arcs, or `None` if dense matrices suit the
/// problem better.
pub fn sparse_word_work(problem: &Problem) -> Option<usize> {
    let series = problem.series();
    if problem.is_small() || (problem.is_dense() && DenseModel::suits(series, problem.memory)) {
        return None;
    }
    let work = measured_sparse_work(problem);
    let dense_work = problem.lengths.max * series.states().pow(2) / DENSE_SPEED;
    (work < dense_work || !DenseModel::suits(series, problem.memory)).then_some(work)
}

/// Counts the work of weighing one long word along the arcs, which depends on how many states a word is in at once.
fn measured_sparse_work(problem: &Problem) -> usize {
    let longest = problem
        .path_lengths()
        .and_then(|paths| paths.longest)
        .unwrap_or(usize::MAX)
        .min(problem.lengths.max)
        .max(1);
    let mut word = vec![Default::default(); longest];
    Sampler::new(problem.series().clone(), Lengths::exactly(longest))
        .along_path(&mut word, &mut Random::seed_from_u64(0));
    word.truncate(MEASURED_LENGTH);
    let mut workspace = Workspace::default();
    problem.pushed().weigh(&word, &mut workspace);
    workspace.work * longest / word.len()
}

/// Estimates the nanoseconds in which `evaluator` computes the weight of a word of the maximum length.
fn weighing_work(evaluator: &Evaluator, problem: &Problem) -> usize {
    let (series, length) = (problem.series(), problem.lengths.max);
    match evaluator {
        Evaluator::Dense(_) if series.states() > CACHED_STATES => {
            length * series.states().pow(2) / SHARED_SPEED
        }
        Evaluator::Dense(_) => length * series.states().pow(2) / DENSE_SPEED,
        Evaluator::Sparse(_) => measured_sparse_work(problem),
        Evaluator::Exact(_) => problem.exact.cost(length) as usize,
    }
}

/// Whether `evaluator` is accurate enough. It weighs some random words, and the first of them and the one of the
/// largest absolute weight are compared with their exact weights.
fn passes_probe(evaluator: &Evaluator, problem: &Problem) -> bool {
    if matches!(evaluator, Evaluator::Sparse(_)) && problem.series().is_non_negative() {
        return true;
    }
    let max = problem.lengths.max.min(PROBE_LENGTH);
    let sampler = Sampler::new(problem.series().clone(), Lengths { min: problem.lengths.min.min(max), max });
    let mut random = Random::seed_from_u64(0);
    let mut batch = Batch::new(PROBE_WORDS, max);
    let slots: Vec<_> = batch.slots().collect();
    slots.iter().for_each(|&slot| batch.edit(slot, |room, _| sampler.along_path(room, &mut random)));
    evaluator.weigh(&mut batch, &slots, &mut Scratch::default());

    let approximate = |slot: Slot| batch.weights[slot.index()].unpack();
    let largest = slots.iter().copied().max_by_key(|&slot| approximate(slot).abs()).unwrap_or(Slot(0));
    let pairs = [largest, Slot(0)]
        .map(|slot| (approximate(slot), Wide::of_rational(&problem.exact.weigh(batch.word(slot)))));
    let allowed = pairs[0].1.abs().max(pairs[1].1.abs()) * PROBE_ERROR;
    pairs.iter().all(|&(approximate, exact)| (approximate - exact).abs() <= allowed)
}
