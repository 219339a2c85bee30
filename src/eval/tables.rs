//! Block tables: a vector for each first and last block of a word, a matrix for each block between.

use nalgebra::{DMatrix, DMatrixView};
use pulp::Arch;

use super::aligned::Aligned;
use super::dense::{DenseModel, Direction};
use super::panels::Panels;
use super::wide::Wide;
use crate::automaton::Symbol;

/// With more states a matrix outgrows the nearest cache, and words are best weighed many at a time.
pub const CACHED_STATES: usize = 56;
/// Automatic tables stay near the size of a second-level cache.
const VECTOR_TABLE_BYTES: usize = 3 << 18;
const MATRIX_TABLE_BYTES: usize = 1 << 20;
/// No block may change a vector's size by more than 2^this.
const MOST_BLOCK_LOG_GAIN: f64 = 400.0;
/// A word that cannot change it by more than 2^this needs no rescaling as it is read.
const MOST_WORD_LOG_GAIN: f64 = 700.0;
/// Cancellation can shrink a vector more than the sizes of the entries show, so a symbol counts for at least this.
const LEAST_LOG_GAIN: f64 = 8.0;

/// The number of words of at most `length` symbols, the empty one included.
pub fn words_up_to(symbols: usize, length: usize) -> usize {
    (0..length).fold(1, |count: usize, _| count.saturating_mul(symbols).saturating_add(1))
}

/// The position of `block` among all words, shorter first and then in alphabet order.
#[inline(always)]
pub fn block_index(block: &[Symbol], symbols: usize) -> usize {
    block.iter().fold(0, |index, symbol| index * symbols + symbol.index() + 1)
}

/// The longest blocks that the tables hold.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Blocks {
    pub ends: usize,
    /// At least 1.
    pub middle: usize,
}

fn width(model: &DenseModel) -> usize {
    model.states.next_multiple_of(4)
}

impl Blocks {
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

    /// Blocks of `length` throughout, as in the paper; 0 turns the tables off.
    pub fn uniform(model: &DenseModel, length: usize) -> Self {
        let length = length.min(model.scales.len() - 1).min(Self::longest_in_range(model));
        Self { ends: length, middle: length.max(1) }
    }

    fn longest_in_range(model: &DenseModel) -> usize {
        (MOST_BLOCK_LOG_GAIN / model.log_gain.max(LEAST_LOG_GAIN)) as usize
    }

    pub fn bytes(self, model: &DenseModel) -> usize {
        let vectors = words_up_to(model.symbols, self.ends).saturating_mul(2);
        let rows = words_up_to(model.symbols, self.middle).saturating_mul(model.states);
        vectors.saturating_add(rows).saturating_mul(8 * width(model))
    }
}

/// Every table is indexed by `block_index`, and its rows are padded with zeros to `width`.
pub struct Tables {
    pub arch: Arch,
    pub blocks: Blocks,
    pub states: usize,
    pub symbols: usize,
    pub width: usize,
    pub heads: Aligned,
    pub middles: Aligned,
    /// In the place of `middles` beyond `CACHED_STATES`: the columns of each block but the empty one.
    pub middle_panels: Vec<Panels>,
    pub tails: Aligned,
    /// The model's scales, when vectors must be kept in range as a word is read.
    pub scales: Option<Vec<Wide>>,
}

impl Tables {
    pub fn new(model: &DenseModel, blocks: Blocks) -> Self {
        Self::with_arch(Arch::new(), model, blocks)
    }

    pub fn with_arch(arch: Arch, model: &DenseModel, blocks: Blocks) -> Self {
        // Read backward, the rows of a block's table are the columns of its matrix.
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

/// The vectors that a table holds the images of.
#[derive(Clone, Copy, PartialEq)]
enum TableStart {
    /// The initial or the final vector.
    End,
    /// The unit vectors, whose images are a block's matrix.
    Identity,
}

/// The images of the vectors of `start` under every block of at most `length` symbols.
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
