//! A dense model whose states are, at each position, only those that a word can be in there.
//! In a tensor train or a lattice that is one small block, where matrices over all states are mostly zeros.

use nalgebra::{DMatrix, DVector};

use super::dense::{DenseModel, ENTRY_ROUNDINGS, Stage, flushed, scaling_exponent};
use super::flat::MatrixEntry;
use super::sparse::SparseModel;
use super::wide::Wide;
use crate::automaton::State;

/// The entries of all positions' matrices together.
const MOST_ENTRIES: usize = 1 << 23;

/// By position, the states that lie on a path of at most `max_length` symbols, in ascending order.
/// The last is empty, unless it is that of `max_length`.
fn state_blocks(model: &SparseModel, max_length: usize) -> Option<Vec<Vec<State>>> {
    let automaton = &*model.automaton;
    let steps_to_final = automaton.steps_to_final();
    let (mut blocks, mut widest) = (Vec::new(), 0);
    let mut block: Vec<_> = model.initial.iter().map(|(state, _)| *state).collect();
    for position in 0..=max_length {
        block.retain(|state| steps_to_final[state.index()] <= max_length - position);
        block.sort_unstable();
        block.dedup();
        widest = block.len().max(widest);
        let entries = widest.pow(2).saturating_mul(automaton.alphabet().len() * (position + 1));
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

/// Extends `vector` by the symbol that makes it largest, and returns the exponent that is taken out of it.
fn step_greedily(
    vector: &mut Vec<Wide>,
    arcs: impl Iterator<Item = MatrixEntry>,
    symbols: usize,
) -> Option<i64> {
    let mut images = vec![Wide::ZERO; symbols * vector.len()];
    for MatrixEntry { source, symbol, target, weight } in arcs {
        let offset = symbol.index() * vector.len();
        images[offset + target] = images[offset + target] + vector[source] * weight;
    }
    let growth = scaling_exponent(images.iter().copied());
    let largest =
        images.chunks_exact(vector.len()).max_by_key(|image| image.iter().map(|entry| entry.abs()).max())?;
    *vector = largest.iter().map(|entry| entry.shifted(-growth)).collect();
    Some(growth)
}

impl DenseModel {
    /// `None` unless the blocks are much smaller than the automaton, and affordable.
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
        let final_unit = scaling_exponent(model.finals.iter().copied());
        let mut unit = scaling_exponent(model.initial.iter().map(|(_, weight)| *weight));
        let mut initial = DVector::zeros(states);
        for &(state, weight) in &model.initial {
            blocks[0]
                .binary_search(&state)
                .into_iter()
                .for_each(|index| initial[index] = to_double(weight, unit));
        }

        // One greedy prefix shows how vectors grow, and each position's unit keeps it in range.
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
            let growth = step_greedily(&mut greedy, arcs.clone(), symbols)?;
            let mut steps = [(); 2].map(|()| DMatrix::zeros(symbols * states, states));
            for MatrixEntry { source, symbol, target, weight } in arcs {
                let offset = symbol.index() * states;
                steps[0][(offset + target, source)] = to_double(weight, growth);
                steps[1][(offset + source, target)] = steps[0][(offset + target, source)];
            }
            let mut finals = DVector::zeros(states);
            for (entry, state) in finals.iter_mut().zip(block) {
                *entry = to_double(model.finals[state.index()], final_unit);
            }
            stages.push(Stage { steps, finals });
            scales.push(Wide::new(1.0, unit + final_unit));
            unit += growth;
        }
        scales.resize(max_length + 1, *scales.last()?);
        Some(Self {
            states,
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
