//! Reads a tensor train, as `np.savez(path, *cores)` saves it.
//!
//! An element of a tensor train is a product of matrices, one from each core, chosen by that core's index (Oseledets,
//! "Tensor-Train Decomposition", 2011). That is the weight of a word in a layered automaton: each rank is a layer of
//! states, each index a symbol, and each core holds the transitions from one layer to the next.

use super::archive::{Archive, refusal};
use super::axes;
use super::block::BlockAxes;
use super::npy::ArrayHeader;
use crate::automaton::{Automaton, ModelError, TensorShape};
use crate::format::error::Fault;
use crate::format::lines::per_state;
use crate::format::options::ReadOptions;
use crate::limits;
use crate::number::Number;

/// Reads the headers of `arr_0`, `arr_1` and so on, which is what numpy calls arrays without a name.
pub fn core_headers(archive: &mut Archive) -> Result<Vec<ArrayHeader>, Fault> {
    let is_core = |name: &&String| {
        let number = name.strip_prefix("arr_").and_then(|rest| rest.strip_suffix(".npy"));
        number.is_some_and(|number| number.parse::<usize>().is_ok())
    };
    let count = archive.file_names().iter().filter(is_core).count();
    ModelError::check_limit("cores", count, limits::LENGTH)?;
    let header = |position: usize| {
        let name = format!("arr_{position}");
        archive.header(&name)?.ok_or_else(|| refusal(format!("the core `{name}` is missing; add it")))
    };
    (0..count).map(header).collect()
}

/// Builds the layered automaton of `cores`. State 0 is initial and the last state is final.
pub fn read(
    archive: &mut Archive,
    cores: Vec<ArrayHeader>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Automaton, Fault> {
    ModelError::check_limit(
        "entries of the cores",
        cores.iter().map(ArrayHeader::len).sum(),
        limits::DENSE_ENTRIES,
    )?;
    let blocks = match options.axes.map(|order| axes::as_stated(order, &cores)) {
        None => axes::by_shapes(&cores, notes)?,
        // The stated order may be meant for the other file.
        Some(Err(_)) if options.is_shared_with_other_file => axes::by_shapes(&cores, notes)?,
        Some(stated) => stated?,
    };
    let states = 1 + blocks.iter().map(|block| block.target.size).sum::<usize>();
    ModelError::check_limit("states", states, limits::STATES)?;
    let symbols = blocks.iter().map(|block| block.symbol.size).max().unwrap_or(0);
    let alphabet = archive.alphabet(symbols)?;
    let mut transitions = Vec::new();
    let mut first_source = 0;
    for (block, core) in blocks.iter().zip(archive.unpack(cores, notes)?) {
        let first_target = first_source + block.source.size;
        block.add_transitions(&core, (first_source, first_target), &mut transitions)?;
        first_source = first_target;
    }
    let end = |state| per_state(states, [(state, Number::ONE)]);
    let automaton = Automaton::new(alphabet, end(0), end(states - 1), transitions)?;
    Ok(automaton.with_tensor_shape(shape_between(&blocks, options)))
}

/// Returns the shape of the cores between `--initial-state` and `--final-state`, which default to the train's ends, or
/// `None` if no core lies between them.
fn shape_between(blocks: &[BlockAxes], options: &ReadOptions) -> Option<TensorShape> {
    let layer_of = |state: usize| {
        let mut first_of_next = 0;
        let is_before = |block: &&BlockAxes| {
            first_of_next += block.source.size;
            first_of_next <= state
        };
        blocks.iter().take_while(is_before).count()
    };
    let layers =
        options.initial_state.map_or(0, layer_of)..options.final_state.map_or(blocks.len(), layer_of);
    let sizes: Vec<_> = blocks.get(layers)?.iter().map(|block| block.symbol.size).collect();
    (!sizes.is_empty()).then_some(TensorShape(sizes))
}
