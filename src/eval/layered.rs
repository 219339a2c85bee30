//! Builds a dense model with one small matrix for each position and symbol.
//!
//! In a tensor train or a lattice, a word can be in only a small block of states at each position, so matrices over all
//! states would be mostly zeros. A layered model numbers the states of each block from 0, and keeps only the
//! transitions from one block to the next. Each position so costs only its own width.
//!
//! The guarantees of `DenseModel` hold with `roundings` equal to `ENTRY_ROUNDINGS`. All rescaling here is by powers of
//! two, so the scales are exact and the entries are rounded only by their conversion to `Wide`. The one exception is an
//! entry beyond the range of doubles, which is stored as an infinity. That can happen because the rescaling follows a
//! single prefix, so a proof must check `DenseModel::largest_weight` first.

use nalgebra::{DMatrix, DVector};

use super::dense::{DenseModel, ENTRY_ROUNDINGS, Stage, flushed, scaling_exponent};
use super::flat::MatrixEntry;
use super::sparse::SparseModel;
use crate::automaton::State;
use crate::number::Wide;

/// The most entries that the matrices of all positions may have together, in one direction.
const MOST_ENTRIES: usize = 1 << 23;

/// Returns for each position the states, in ascending order, that a path of at most `max_length` symbols from an
/// initial to a final state can be in there. The list ends at position `max_length` or with the first empty block.
///
/// Returns `None` if there is no such path, if a block has more than half of all states, or if the matrices would
/// exceed `MOST_ENTRIES`.
fn state_blocks(model: &SparseModel, max_length: usize) -> Option<Vec<Vec<State>>> {
    let automaton = &*model.automaton;
    let steps_to_final = automaton.steps_to_final();
    let (mut blocks, mut widest, mut entries) = (Vec::<Vec<State>>::new(), 0, 0);
    let mut block: Vec<_> = model.initial.iter().map(|(state, _)| *state).collect();
    for position in 0..=max_length {
        block.retain(|state| steps_to_final[state.index()] <= max_length - position);
        block.sort_unstable();
        block.dedup();
        widest = block.len().max(widest);
        entries += (blocks.last().map_or(0, Vec::len) * block.len())
            .saturating_mul(automaton.alphabet().len())
            .min(MOST_ENTRIES + 1);
        if 2 * widest > automaton.states() || entries > MOST_ENTRIES {
            return None;
        }
        let next =
            block.iter().flat_map(|&state| automaton.successors(state)).map(|(target, _)| target).collect();
        blocks.push(std::mem::replace(&mut block, next));
        if blocks[position].is_empty() {
            break;
        }
    }
    (widest > 0).then_some(blocks)
}

/// Extends `vector` by the symbol that gives the largest entry, divides it by a power of two if it needs rescaling, and
/// returns the exponent of that power. The sources and targets of `arcs` are indices within their blocks.
fn step_greedily(
    vector: &mut Vec<Wide>,
    arcs: impl Iterator<Item = MatrixEntry>,
    symbols: usize,
    next_width: usize,
) -> Option<i64> {
    let mut images = vec![Wide::ZERO; symbols * next_width];
    for MatrixEntry { source, symbol, target, weight } in arcs {
        let offset = symbol.index() * next_width;
        images[offset + target] = images[offset + target] + vector[source] * weight;
    }
    let growth = scaling_exponent(images.iter().copied());
    let largest =
        images.chunks_exact(next_width).max_by_key(|image| image.iter().map(|entry| entry.abs()).max())?;
    *vector = largest.iter().map(|entry| entry.shifted(-growth)).collect();
    Some(growth)
}

impl DenseModel {
    /// Builds a layered model for words of at most `max_length` symbols. Returns `None` if the automaton has epsilon
    /// arcs or no path for such a word, or if its blocks of states are too large to be worth it.
    pub fn layered(model: &SparseModel, max_length: usize) -> Option<Self> {
        let automaton = &*model.automaton;
        let blocks = if automaton.has_epsilon_arcs() { None } else { state_blocks(model, max_length) }?;
        let (states, symbols) = (blocks.iter().map(Vec::len).max()?, automaton.alphabet().len());
        let mut least_exponent = 0;
        let mut to_double = |weight: Wide, unit: i64| {
            least_exponent =
                if weight.is_zero() { least_exponent } else { least_exponent.min(weight.exponent() - unit) };
            flushed(weight.shifted(-unit))
        };
        let mut unit = scaling_exponent(model.initial.iter().map(|(_, weight)| *weight));
        let mut initial = DVector::zeros(blocks[0].len());
        for &(state, weight) in &model.initial {
            blocks[0]
                .binary_search(&state)
                .into_iter()
                .for_each(|index| initial[index] = to_double(weight, unit));
        }

        // One greedily chosen prefix shows how vectors grow, and each position's matrices are divided by the power of
        // two that keeps the vector of that prefix in range.
        let mut greedy: Vec<Wide> = initial.iter().map(|entry| Wide::from(*entry)).collect();
        let (mut stages, mut scales) = (Vec::new(), Vec::new());
        for (position, block) in blocks.iter().enumerate() {
            let next = blocks.get(position + 1).map_or(&[][..], |next| next);
            let arcs = block.iter().enumerate().flat_map(|(source, &state)| {
                automaton.row(state).filter_map(move |index| {
                    let arc = &automaton.transitions()[index];
                    let target = next.binary_search(&arc.target).ok()?;
                    Some(MatrixEntry { source, symbol: arc.symbol, target, weight: model.weights[index] })
                })
            });
            // An empty block gets one state without weights, so that no vector is empty.
            let (width, next_width) = (block.len().max(1), next.len().max(1));
            let growth = step_greedily(&mut greedy, arcs.clone(), symbols, next_width)?;
            let mut steps =
                [DMatrix::zeros(symbols * next_width, width), DMatrix::zeros(symbols * width, next_width)];
            for MatrixEntry { source, symbol, target, weight } in arcs {
                let entry = to_double(weight, growth);
                steps[0][(symbol.index() * next_width + target, source)] = entry;
                steps[1][(symbol.index() * width + source, target)] = entry;
            }
            // The positions' scales differ without limit, so one unit for all of them could turn the final weights of
            // the heaviest words into zeros.
            let final_unit = scaling_exponent(block.iter().map(|state| model.finals[state.index()]));
            let mut finals = DVector::zeros(width);
            for (entry, state) in finals.iter_mut().zip(block) {
                *entry = to_double(model.finals[state.index()], final_unit);
            }
            stages.push(Stage { steps, finals });
            scales.push(Wide::new(1.0, unit + final_unit));
            unit += growth;
        }
        scales.resize(max_length + 1, *scales.last()?);
        let cubes: f64 = blocks.iter().map(|block| (block.len() as f64).powi(3)).sum();
        Some(Self {
            states,
            mean_states: libm::cbrt(cubes / blocks.len() as f64).ceil() as usize,
            symbols,
            roundings: ENTRY_ROUNDINGS,
            initial,
            stages,
            scales,
            growth: Wide::ONE,
            log_gain: 0.0,
            least_exponent,
        })
    }
}
