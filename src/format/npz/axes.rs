//! The order of the axes of a tensor train's cores. Libraries disagree on it, and an archive does not record it.

use super::block::BlockAxes;
use super::npy::{ArrayHeader, Axis};
use crate::format::error::{Fault, ReadCause};
use crate::format::options::AxisOrder;
use crate::setting::{Message, Setting, message};

/// The orders that are tried where none is stated, and who uses each. The first is the usual one.
const COMMON_ORDERS: [(AxisOrder, &str); 3] = [
    (AxisOrder(*b"lsr"), "left rank × size × right rank, as in most libraries"),
    (AxisOrder(*b"lrs"), "left rank × right rank × size, as in quimb"),
    (AxisOrder(*b"slr"), "size × left rank × right rank"),
];

impl AxisOrder {
    /// Finds the axes of one core in this order, or returns `None` if it has the wrong number of axes. A core at an end
    /// may leave out the axis of its outer rank, which is 1.
    fn block(self, core: &ArrayHeader, is_first: bool, is_last: bool) -> Option<BlockAxes> {
        let left_out = match core.shape.len() {
            2 if is_first => Some(b'l'),
            2 if is_last => Some(b'r'),
            3 => None,
            _ => return None,
        };
        let axis = |wanted: u8| {
            let mut stored = self.0.into_iter().filter(|letter| Some(*letter) != left_out);
            stored.position(|letter| letter == wanted).map_or(Axis::SINGLE, |axis| core.axis(axis))
        };
        Some(BlockAxes { source: axis(b'l'), symbol: axis(b's'), target: axis(b'r') })
    }

    /// Finds the axes of each core in this order. Neighbouring ranks must match and the outer ones be 1; the error is
    /// the first core that does not fit.
    fn blocks(self, cores: &[ArrayHeader]) -> Result<Vec<BlockAxes>, &ArrayHeader> {
        let mut blocks: Vec<BlockAxes> = Vec::new();
        for (position, core) in cores.iter().enumerate() {
            let rank = blocks.last().map_or(1, |before| before.target.size);
            let is_last = position + 1 == cores.len();
            let fits = |block: &BlockAxes| {
                block.source.size == rank && core.len() > 0 && (!is_last || block.target.size == 1)
            };
            blocks.push(self.block(core, position == 0, is_last).filter(fits).ok_or(core)?);
        }
        Ok(blocks)
    }
}

/// Finds the axes of each core in the order that the user has stated.
pub fn as_stated(order: AxisOrder, cores: &[ArrayHeader]) -> Result<Vec<BlockAxes>, Fault> {
    order.blocks(cores).map_err(|core| misfit(core, message!["does not fit ", Setting::Axes.at(order)]))
}

/// Infers the axes of each core from the shapes. At least one of `COMMON_ORDERS` must fit, and all that fit must give
/// the same tensor.
pub fn by_shapes(cores: &[ArrayHeader], notes: &mut Vec<String>) -> Result<Vec<BlockAxes>, Fault> {
    let (usual, _) = COMMON_ORDERS[0];
    let fitting: Vec<_> = COMMON_ORDERS
        .iter()
        .filter_map(|&(order, meaning)| Some((order, meaning, order.blocks(cores).ok()?)))
        .collect();
    let Some((order, meaning, blocks)) = fitting.first() else {
        let reason =
            message!["does not fit left rank × size × right rank; ", Setting::Axes, " states another order"];
        return usual.blocks(cores).map_err(|core| misfit(core, reason));
    };
    if fitting.iter().any(|(.., others)| others != blocks) {
        let choices =
            fitting.iter().map(|(order, meaning, _)| message![Setting::Axes.at(order), " for ", *meaning]);
        return Err(ReadCause::of(message![
            "the shapes of the cores fit several orders of their axes; state ",
            Message::joined(choices, "; or "),
            ". Or save all cores with three axes"
        ])
        .into());
    }
    if *order != usual {
        notes
            .push(format!("the axes of the cores were read as {meaning}, since only that fits their shapes"));
    }
    Ok(blocks.clone())
}

/// Makes the fault for a core whose shape does not fit, in which `reason` follows the word "which".
fn misfit(core: &ArrayHeader, reason: Message) -> Fault {
    let advice = ". In a tensor train, neighbouring ranks match and the outer ones are 1. For an automaton, name the \
                  arrays initial, final and transitions";
    ReadCause::of(message![
        format!("the core `{}` has the shape {:?}, which ", core.name, core.shape),
        reason,
        advice
    ])
    .into()
}
