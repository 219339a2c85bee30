//! Precomputed products that let a search read a word a block of symbols at a time.
//!
//! The tables hold a vector for every possible first block and last block of a word, and a matrix for every block
//! between them. Weighing a word then takes one product for each block instead of one for each symbol. This is the
//! memoisation of Gutiérrez et al., in doubles and with vectors at both ends. It serves a `DenseModel` that is not
//! layered; `kernel` and `lockstep` hold the loops that read the tables.

use nalgebra::{DMatrix, DMatrixView};
use pulp::Arch;

use super::aligned::Aligned;
use super::dense::{DenseModel, Direction};
use super::panels::Panels;
use super::simd::widest;
use crate::automaton::Symbol;
use crate::number::Wide;

/// With more states than this a matrix outgrows the first-level cache, so words are best weighed many at a time.
pub const CACHED_STATES: usize = 56;
/// The most bytes that `Blocks::automatic` gives each of the two vector tables, to stay near a second-level cache.
const VECTOR_TABLE_BYTES: usize = 3 << 18;
/// The most bytes that `Blocks::automatic` gives the matrix table, unless single symbols already need more.
const MATRIX_TABLE_BYTES: usize = 1 << 20;
/// Blocks are kept too short to change a vector's size by a factor of more than about 2^this, so that their products
/// stay within the range of doubles.
const MOST_BLOCK_LOG_GAIN: f64 = 400.0;
/// If no word can change a vector's size by a factor of more than about 2^this, vectors need no rescaling.
const MOST_WORD_LOG_GAIN: f64 = 700.0;
/// A symbol is assumed to change a vector's size by a factor of at least 2^this, because cancellation can shrink a
/// vector more than the sizes of the entries suggest.
const LEAST_LOG_GAIN: f64 = 8.0;

/// Returns the number of words of at most `length` symbols, the empty one included. It saturates at `usize::MAX`.
pub fn words_up_to(symbols: usize, length: usize) -> usize {
    (0..length).fold(1, |count: usize, _| count.saturating_mul(symbols).saturating_add(1))
}

/// Returns the position of `block` among all words, when they are ordered by length and then alphabetically.
#[inline(always)]
pub fn block_index(block: &[Symbol], symbols: usize) -> usize {
    block.iter().fold(0, |index, symbol| index * symbols + symbol.index() + 1)
}

/// The lengths, in symbols, of the longest blocks that the tables hold. All shorter blocks are held too.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Blocks {
    /// The greatest length of a word's first block and of its last block. It may be 0.
    pub ends: usize,
    /// The greatest length of a block between the first and the last. It is at least 1.
    pub middle: usize,
}

/// Returns the length of a table's row: the number of states, padded to a multiple of four for SIMD.
fn width(model: &DenseModel) -> usize {
    model.states.next_multiple_of(4)
}

impl Blocks {
    /// Chooses the longest blocks that fit the cache budgets, stay in range, and are of use for the longest word.
    pub fn automatic(model: &DenseModel) -> Self {
        let max_length = model.scales.len() - 1;
        let longest = |entry_bytes: usize, budget: usize, needed: usize| {
            let fits =
                |length: &usize| words_up_to(model.symbols, *length).saturating_mul(entry_bytes) <= budget;
            (1..=needed.min(Self::longest_in_range(model))).take_while(fits).last().unwrap_or(0)
        };
        let ends = longest(8 * width(model), VECTOR_TABLE_BYTES, max_length.div_ceil(2));
        let middle =
            longest(8 * width(model) * model.states, MATRIX_TABLE_BYTES, max_length.saturating_sub(2 * ends));
        Self { ends, middle: middle.max(1) }
    }

    /// Chooses blocks of `length` symbols throughout, as Gutiérrez et al. do, but no longer than the longest word or
    /// than the range of doubles allows. A length of 0 makes the search read one symbol at a time.
    pub fn uniform(model: &DenseModel, length: usize) -> Self {
        let length = length.min(model.scales.len() - 1).min(Self::longest_in_range(model));
        Self { ends: length, middle: length.max(1) }
    }

    /// Returns the length of the longest block that keeps to `MOST_BLOCK_LOG_GAIN`.
    fn longest_in_range(model: &DenseModel) -> usize {
        (MOST_BLOCK_LOG_GAIN / model.log_gain.max(LEAST_LOG_GAIN)) as usize
    }

    /// Estimates the memory that tables with these blocks take for `model`.
    pub fn bytes(self, model: &DenseModel) -> usize {
        let vectors = words_up_to(model.symbols, self.ends).saturating_mul(2);
        let rows = words_up_to(model.symbols, self.middle).saturating_mul(model.states);
        vectors.saturating_add(rows).saturating_mul(8 * width(model))
    }
}

/// The vectors and matrices of all blocks of one model. The tables `heads`, `middles` and `tails` are indexed by
/// `block_index`, and their rows are padded with zeros to `width`.
pub struct Tables {
    /// The instruction set with which the tables are read.
    pub arch: Arch,
    pub blocks: Blocks,
    pub states: usize,
    pub symbols: usize,
    /// The length of a row, which is `states` rounded up to a multiple of four.
    pub width: usize,
    /// For each block, the initial vector times the block's matrix.
    pub heads: Aligned,
    /// For each block, the `states` rows of its matrix. It is empty with more than `CACHED_STATES` states.
    pub middles: Aligned,
    /// Replaces `middles` with more than `CACHED_STATES` states, and is empty otherwise. It holds the columns of each
    /// block's matrix at `block_index` minus 1, because the empty block is left out.
    pub middle_panels: Vec<Panels>,
    /// For each block, the block's matrix times the final vector.
    pub tails: Aligned,
    /// The model's scale for each length. It is `None` when all scales are 1 and vectors need no rescaling.
    pub scales: Option<Vec<Wide>>,
}

impl Tables {
    pub fn new(model: &DenseModel, blocks: Blocks) -> Self {
        Self::with_arch(widest(), model, blocks)
    }

    /// Builds the tables for a given instruction set, so that tests can try each one.
    pub fn with_arch(arch: Arch, model: &DenseModel, blocks: Blocks) -> Self {
        // Panels need the columns of each block's matrix, and a table that is built backward has those as its rows.
        let outgrows_cache = model.states > CACHED_STATES;
        let direction = if outgrows_cache { Direction::Backward } else { Direction::Forward };
        let mut middles = table(model, direction, TableStart::Identity, blocks.middle);
        let pack = |matrix: &[f64]| {
            let mut panels = Panels::with_arch(arch, model.states);
            matrix.chunks_exact(width(model)).for_each(|column| panels.push(column));
            panels
        };
        let columns = if outgrows_cache { std::mem::take(&mut middles) } else { Aligned::default() };
        let middle_panels = columns.chunks_exact(model.states * width(model)).skip(1).map(pack).collect();
        let max_length = model.scales.len() - 1;
        let stays_in_range = model.log_gain.max(LEAST_LOG_GAIN) * max_length as f64 <= MOST_WORD_LOG_GAIN
            && model.scales.iter().all(|scale| *scale == Wide::ONE);
        Self {
            blocks,
            states: model.states,
            symbols: model.symbols,
            width: width(model),
            heads: table(model, Direction::Forward, TableStart::End, blocks.ends),
            middles,
            middle_panels,
            arch,
            tails: table(model, Direction::Backward, TableStart::End, blocks.ends),
            scales: (!stays_in_range).then(|| model.scales.clone()),
        }
    }
}

/// Says which vectors a table multiplies by the matrix of each block.
#[derive(Clone, Copy, PartialEq)]
enum TableStart {
    /// The table starts from the initial vector when built forward, and from the final vector when built backward.
    End,
    /// The table starts from all unit vectors, whose images make up a block's matrix.
    Identity,
}

/// Returns the images of the vectors of `start` under every block of at most `length` symbols, each in a padded row and
/// in the order of `block_index`.
fn table(model: &DenseModel, direction: Direction, start: TableStart, length: usize) -> Aligned {
    let mut layer = match start {
        TableStart::End => DMatrix::from_column_slice(model.states, 1, model.end(direction, 0).as_slice()),
        TableStart::Identity => DMatrix::identity(model.states, model.states),
    };
    let (count, symbols, width) = (layer.ncols(), model.symbols, width(model));
    let mut table = Aligned::default();
    table.grow_to(words_up_to(symbols, length) * count * width);
    let mut rows = table.chunks_exact_mut(width);
    for done in 0..=length {
        for (vector, row) in layer.as_slice().chunks_exact(model.states).zip(&mut rows) {
            row[..model.states].copy_from_slice(vector);
        }
        if done < length {
            // The extended vectors come ordered by block, vector and new symbol, and `columns` sorts them by longer
            // block. The new symbol is that block's last when going forward, and its first when going backward.
            let blocks = layer.ncols() / count;
            let columns = (0..blocks * symbols).flat_map(|longer| {
                let (block, symbol) = match direction {
                    Direction::Forward => (longer / symbols, longer % symbols),
                    Direction::Backward => (longer % blocks, longer / blocks),
                };
                (0..count).map(move |vector| (block * count + vector) * symbols + symbol)
            });
            let columns: Vec<_> = columns.collect();
            layer = if done == 0 && start == TableStart::Identity {
                // A product with the identity would take seconds for a few thousand states.
                let steps = model.steps(direction, 0).as_slice();
                DMatrixView::from_slice(steps, model.states, count * symbols).select_columns(&columns)
            } else {
                model.extend(direction, 0, &layer).select_columns(&columns)
            };
        }
    }
    table
}
