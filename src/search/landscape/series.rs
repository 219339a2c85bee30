//! The landscape of automata. It weighs words with dense tables, with sparse doubles, or exactly.
//!
//! The first of these that applies and passes a probe is taken. The probe compares a few weights with their exact
//! values, since cancellation can leave nothing but noise in a double.
//!
//! Dense tables hold a vector for each possible first and last block of a word, and a matrix for each block in between.
//! The blocks are as long as the processor's cache allows. A word that leaves the range of sparse doubles is weighed
//! again in `Wide`.

use std::sync::Arc;

use rand::SeedableRng;

use super::{Fitness, Landscape, WORD_OVERHEAD};
use crate::automaton::Word;
use crate::budget::Budget;
use crate::eval::{
    Batch, Blocks, CACHED_STATES, DenseModel, Evaluator, ExactTable, Scratch, Slot, Stepper, Tables,
    Workspace,
};
use crate::problem::{Lengths, SeriesProblem};
use crate::search::{CheapStart, Random, Sampler, fraction};
use crate::setting::{RequestError, Setting, message};

/// The most memory for the tables of a block length that the user has chosen.
const TABLE_BYTES: usize = 1 << 30;
/// The number of words that the probe draws.
const PROBE_WORDS: usize = 64;
/// The greatest length of the probe's words, which keeps their exact weights cheap.
const PROBE_LENGTH: usize = 24;
/// The error that the probe allows, relative to the larger of the two exact weights that it computes.
const PROBE_ERROR: f64 = 1e-6;

/// The work of weighing along the arcs is measured on a word of at most this many symbols.
const MEASURED_LENGTH: usize = 64;
/// The multiplications in a unit of work, for dense matrices of at most `CACHED_STATES` states.
const DENSE_SPEED: usize = 4;
/// The multiplications in a unit of work, for larger matrices. It is overstated on purpose: more words are then weighed
/// at once and share each matrix, which is worth a longer wait between looks at the clock.
const SHARED_SPEED: usize = 400;

/// On a large automaton, up to this share of the new words follows paths in proportion to their weights. The others
/// follow any path, since a peaked automaton would otherwise fill the population with a few words.
const WEIGHTED_SHARE: f64 = 0.9;
/// That share is lower if drawing those words for a whole population would take more work than this.
const WEIGHTED_WORK: f64 = 30e6;
/// On a small automaton, the words of the cheap methods join the population only after this many generations, so that
/// it can be seen to converge from random words.
const GENERATIONS_BEFORE_CHEAP_WORDS: u64 = 40;
/// They join it sooner if weighing those generations would take more work than this.
const WORK_BEFORE_CHEAP_WORDS: u64 = 40_000_000;
/// The arcs of a small automaton that are followed in a unit of work.
const ARCS_PER_WORK: usize = 4;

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
    pub fn check(self, problem: &SeriesProblem) -> Result<(), RequestError> {
        let Some(block) = self.block.filter(|block| *block > 1) else { return Ok(()) };
        let bytes = match self.arithmetic {
            Arithmetic::Exact => ExactTable::bytes(problem.series(), block.min(problem.lengths.max)),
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

/// The approximate weights of a series, and the words and paths that the cheap methods find in it.
pub struct SeriesLandscape {
    pub problem: SeriesProblem,
    pub evaluator: Evaluator,
    /// The estimated nanoseconds that weighing one word of the maximum length takes.
    pub word_work: usize,
    pub cheap_start: CheapStart,
}

impl SeriesLandscape {
    pub fn new(problem: SeriesProblem, weighing: EvaluatorOptions) -> Self {
        let exact = |block: usize| {
            let model = problem.lazy().exactly_after_prefix(&|| false).expect("nothing halts this reading");
            Evaluator::Exact(ExactTable::new(model.clone(), block.min(problem.lengths.max)))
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
        Self { problem, evaluator, word_work, cheap_start: CheapStart::default() }
    }

    pub fn fitness(self: &Arc<Self>) -> Arc<Fitness> {
        let sampler = Sampler::new(self.problem.series().clone(), self.problem.lengths);
        Fitness::new(self.problem.shared().clone(), sampler, self.word_work, self.clone())
    }

    /// Returns the model that computes the vectors of half-words for splices.
    pub fn stepper(&self) -> &dyn Stepper {
        let is_sparse = matches!(self.evaluator, Evaluator::Sparse(_));
        match (!is_sparse).then(|| self.problem.dense()).flatten() {
            Some(model) => model,
            None => &**self.problem.pushed(),
        }
    }
}

impl Landscape for SeriesLandscape {
    fn weigh(
        &self,
        batch: &mut Batch,
        slots: &[Slot],
        scratch: &mut Scratch,
        _: &Budget,
    ) -> Option<Vec<Slot>> {
        self.evaluator.weigh(batch, slots, scratch);
        None
    }

    fn draw_by_weight(&self, size: usize, random: &mut Random, budget: &Budget) -> Option<Word> {
        let problem = &self.problem;
        let sampler = (!problem.is_small()).then(|| self.cheap_start.sampler(problem, budget)).flatten()?;
        let share = WEIGHTED_SHARE.min(WEIGHTED_WORK / (size * sampler.work_per_word) as f64);
        (fraction(random) < share)
            .then(|| sampler.draw(problem, random))
            .flatten()
            .filter(|word| !word.is_empty())
    }

    fn cheap_words(&self, budget: &Budget) -> &[Word] {
        self.cheap_start.words(&self.problem, budget)
    }

    fn generations_before_cheap_words(&self, size: usize) -> u64 {
        let (problem, series) = (&self.problem, self.problem.series());
        // The estimate in `word_work` is too low on purpose where many words share each matrix.
        let arcs_per_word = problem.lengths.max * series.transitions().len() / series.alphabet().len();
        let affordable =
            WORK_BEFORE_CHEAP_WORDS / (size * self.word_work.max(arcs_per_word / ARCS_PER_WORK)) as u64;
        if problem.is_small() { affordable.min(GENERATIONS_BEFORE_CHEAP_WORDS) } else { 0 }
    }

    fn block_length(&self) -> usize {
        if let Evaluator::Dense(tables) = &self.evaluator { tables.blocks.ends } else { 0 }
    }

    fn describe(&self) -> String {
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
pub fn sparse_word_work(problem: &SeriesProblem) -> Option<usize> {
    let series = problem.series();
    if problem.is_small() || (problem.is_dense() && DenseModel::suits(series, problem.memory)) {
        return None;
    }
    let work = measured_sparse_work(problem);
    let dense_work = problem.lengths.max * series.states().pow(2) / DENSE_SPEED;
    (work < dense_work || !DenseModel::suits(series, problem.memory)).then_some(work)
}

/// Counts the work of weighing one long word along the arcs, which depends on how many states a word is in at once.
fn measured_sparse_work(problem: &SeriesProblem) -> usize {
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
fn weighing_work(evaluator: &Evaluator, problem: &SeriesProblem) -> usize {
    let (series, length) = (problem.series(), problem.lengths.max);
    match evaluator {
        Evaluator::Dense(_) if series.states() > CACHED_STATES => {
            length * series.states().pow(2) / SHARED_SPEED
        }
        Evaluator::Dense(_) => length * series.states().pow(2) / DENSE_SPEED,
        Evaluator::Sparse(_) => measured_sparse_work(problem),
        Evaluator::Exact(_) => problem.fraction_work(length) as usize,
    }
}

/// Whether `evaluator` is accurate enough. It weighs some random words, and the first of them and the one of the
/// largest absolute weight are compared with their exact weights.
fn passes_probe(evaluator: &Evaluator, problem: &SeriesProblem) -> bool {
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
        .map(|slot| (approximate(slot), problem.lazy().weigh(batch.word(slot).into()).near));
    let allowed = pairs[0].1.abs().max(pairs[1].1.abs()) * PROBE_ERROR;
    pairs.iter().all(|&(approximate, exact)| (approximate - exact).abs() <= allowed)
}
