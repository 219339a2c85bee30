//! A tensor train, as `np.savez(path, *cores)` saves it: one layer of states for each position.

use super::archive::{Archive, refusal};
use super::block::Block;
use super::npy::{Axis, Header};
use crate::automaton::{Automaton, ModelError, Number};
use crate::format::error::Fault;
use crate::format::lines::per_state;
use crate::limits;

/// The headers of `arr_0`, `arr_1` and so on, which is what numpy calls arrays without a name.
pub fn core_headers(archive: &mut Archive) -> Result<Vec<Header>, Fault> {
    let is_core = |name: &&String| {
        let number = name.strip_prefix("arr_").and_then(|rest| rest.strip_suffix(".npy"));
        number.is_some_and(|number| number.parse::<usize>().is_ok())
    };
    let count = archive.file_names().iter().filter(is_core).count();
    ModelError::check("cores", count, limits::LENGTH)?;
    let header = |position: usize| {
        let name = format!("arr_{position}");
        archive.header(&name)?.ok_or_else(|| refusal(format!("the core `{name}` is missing; add it")))
    };
    (0..count).map(header).collect()
}

/// The axes of each core, or the first core that does not fit.
fn blocks(cores: &[Header]) -> Result<Vec<Block>, &Header> {
    let mut blocks: Vec<Block> = Vec::new();
    for (position, core) in cores.iter().enumerate() {
        let (is_first, is_last) = (position == 0, position + 1 == cores.len());
        let mut axes: Vec<_> = (0..core.shape.len()).map(|axis| core.axis(axis)).collect();
        if axes.len() == 2 && (is_first || is_last) {
            axes.insert(if is_first { 0 } else { 2 }, Axis::SINGLE);
        }
        let [source, symbol, target] = axes[..] else { return Err(core) };
        let rank = blocks.last().map_or(1, |before| before.target.size);
        if source.size != rank || core.len() == 0 || (is_last && target.size != 1) {
            return Err(core);
        }
        blocks.push(Block { source, symbol, target });
    }
    Ok(blocks)
}

pub fn read(archive: &mut Archive, cores: Vec<Header>, notes: &mut Vec<String>) -> Result<Automaton, Fault> {
    ModelError::check("entries of the cores", cores.iter().map(Header::len).sum(), limits::DENSE_ENTRIES)?;
    let blocks = blocks(&cores).map_err(|core| {
        refusal(format!(
            "the core `{}` has the shape {:?}; in a tensor train each is rank × size × rank, with \
             ranks that match and are 1 at both ends. For an automaton, name the arrays initial, final \
             and transitions",
            core.name, core.shape
        ))
    })?;
    let states = 1 + blocks.iter().map(|block| block.target.size).sum::<usize>();
    ModelError::check("states", states, limits::STATES)?;
    let symbols = blocks.iter().map(|block| block.symbol.size).max().unwrap_or(0);
    if blocks.iter().any(|block| block.symbol.size < symbols) {
        notes.push(
            "the cores differ in size; a word with an index beyond its core's has no path, and weighs 0"
                .into(),
        );
    }
    let alphabet = archive.alphabet(symbols)?;
    let (mut transitions, mut first_source) = (Vec::new(), 0);
    for (block, core) in blocks.iter().zip(archive.unpack(cores, notes)?) {
        let first_target = first_source + block.source.size;
        block.add_transitions(&core, (first_source, first_target), &mut transitions)?;
        first_source = first_target;
    }
    let end = |state| per_state(states, [(state, Number::ONE)]);
    Ok(Automaton::new(alphabet, end(0), end(states - 1), transitions)?)
}
