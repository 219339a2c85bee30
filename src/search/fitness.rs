//! Choosing how a search weighs its words.

use std::sync::{Arc, OnceLock};

use rand::SeedableRng;

use super::{Random, Sampler};
use crate::eval::{
    Batch, Blocks, CACHED_STATES, Evaluator, ExactTable, Scratch, Slot, SparseStepper, Stepper, Tables, Wide,
};
use crate::problem::{Lengths, Problem};

const TABLE_BYTES: usize = 1 << 30;
/// The probe draws this many words, and takes an evaluator that gets six digits of the largest right.
const PROBE_WORDS: usize = 64;
const PROBE_LENGTH: usize = 24;
const PROBE_ERROR: f64 = 1e-6;

/// Work counts about nanoseconds: between looks at the clock, and for each word, sparse arc and sparse state.
const WORK_AT_ONCE: usize = 5_000_000;
const WORD_OVERHEAD: usize = 100;
const ARC_WORK: usize = 5;
const STATE_WORK: usize = 20;
/// An epsilon arc passes through a heap.
const EPSILON_ARC_WORK: usize = 50;
/// For each symbol of a word that is drawn, mutated or repaired.
const SYMBOL_WORK: usize = 20;
/// Multiplications in a unit of work. The second flatters, since sharing a matrix among words is worth a longer wait.
const DENSE_SPEED: usize = 4;
const SHARED_SPEED: usize = 400;

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Arithmetic {
    /// Doubles, unless a probe shows that cancellation swallows the weights
    #[default]
    Auto,
    Double,
    Exact,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct EvaluatorOptions {
    pub arithmetic: Arithmetic,
    /// The length of the blocks in the tables: `None` is automatic, and 0 turns them off.
    pub block: Option<usize>,
}

#[derive(Debug, thiserror::Error)]
#[error(
    "--block-size {block} needs tables beyond the limit of {} MiB{}; choose a smaller one",
    .limit >> 20,
    if *.limit < TABLE_BYTES { " that --memory sets" } else { "" }
)]
pub struct TableTooLarge {
    block: usize,
    limit: usize,
}

impl EvaluatorOptions {
    pub fn check(self, problem: &Problem) -> Result<(), TableTooLarge> {
        let Some(block) = self.block.filter(|block| *block > 1) else { return Ok(()) };
        let bytes = match self.arithmetic {
            Arithmetic::Exact => ExactTable::bytes(&problem.exact, block.min(problem.lengths.max)),
            _ => problem.dense().map_or(0, |model| Blocks::uniform(model, block).bytes(model)),
        };
        let limit = TABLE_BYTES.min(problem.memory);
        if bytes > limit { Err(TableTooLarge { block, limit }) } else { Ok(()) }
    }
}

/// What all islands of a search share.
pub struct Fitness {
    pub problem: Arc<Problem>,
    pub evaluator: Evaluator,
    pub sampler: Sampler,
    /// About the nanoseconds that a word takes.
    pub word_work: usize,
    /// How many words to make and weigh between looks at the clock.
    pub words_at_once: usize,
    sparse_stepper: OnceLock<SparseStepper>,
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
            let dense = problem.dense().map(|model| {
                let blocks =
                    block.map_or_else(|| Blocks::automatic(model), |length| Blocks::uniform(model, length));
                Evaluator::Dense(Tables::new(model, blocks))
            });
            let sparse = Evaluator::Sparse(problem.sparse().clone());
            let is_trusted = |evaluator: &Evaluator| {
                weighing.arithmetic == Arithmetic::Double || passes_probe(evaluator, &problem)
            };
            dense.into_iter().chain([sparse]).find(is_trusted).unwrap_or_else(|| exact(0))
        };
        let word_work = WORD_OVERHEAD + weighing_work(&evaluator, &problem);
        let words_at_once = 1 + WORK_AT_ONCE / (word_work + SYMBOL_WORK * problem.lengths.max);
        Self { problem, evaluator, sampler, word_work, words_at_once, sparse_stepper: OnceLock::new() }
    }

    /// For the vectors of half-words.
    pub fn stepper(&self) -> &dyn Stepper {
        match self.problem.dense() {
            Some(model) => model,
            None => self.sparse_stepper.get_or_init(|| SparseStepper::new(self.problem.sparse())),
        }
    }

    /// The longest block whose weight a table lookup gives.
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

fn weighing_work(evaluator: &Evaluator, problem: &Problem) -> usize {
    let (series, length) = (problem.series(), problem.lengths.max);
    match evaluator {
        Evaluator::Dense(_) if series.states() > CACHED_STATES => {
            length * series.states().pow(2) / SHARED_SPEED
        }
        Evaluator::Dense(_) => length * series.states().pow(2) / DENSE_SPEED,
        Evaluator::Sparse(_) => {
            let arcs = series.transitions().len() / series.alphabet().len();
            length * (ARC_WORK * arcs + STATE_WORK + EPSILON_ARC_WORK * series.epsilon_arcs().len())
        }
        Evaluator::Exact(_) => problem.exact.cost(length) as usize,
    }
}

/// Compares an evaluator with exact weights, on its own favourite among some words and on one more.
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
