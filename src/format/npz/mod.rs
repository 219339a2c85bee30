//! Reads and writes numpy's `.npz` archives. One holds either the arrays `initial`, `final` and `transitions`, or the
//! cores of a tensor train, which are read but never written.

mod archive;
mod axes;
mod block;
mod float;
mod npy;
#[cfg(test)]
mod tests;
mod train;

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::error::{Fault, WriteError};
use super::foreign;
use super::options::ReadOptions;
use super::speller::Speller;
use crate::automaton::{Automaton, ModelError, Transition, listed};
use crate::limits;
use crate::number::Number;
use crate::text::quoted;
use archive::{Archive, refusal};
use block::BlockAxes;
use npy::ArrayHeader;

/// The first bytes of a zip archive, which is what an `.npz` file is.
pub const MAGIC: &[u8] = b"PK\x03\x04";

/// Reads an archive as matrices if it has the array `transitions`, and else as a tensor train.
pub fn read(bytes: &[u8], options: &ReadOptions, notes: &mut Vec<String>) -> Result<Automaton, Fault> {
    let mut archive = Archive::open(bytes)?;
    if let Some(transitions) = archive.header("transitions")? {
        return read_matrices(&mut archive, transitions, notes);
    }
    let cores = train::core_headers(&mut archive)?;
    if !cores.is_empty() {
        return train::read(&mut archive, cores, options, notes);
    }
    let names = archive.file_names();
    Err(refusal(foreign::zipped_refusal(&names).unwrap_or_else(|| {
        format!(
            "the archive holds {}; save np.savez(path, initial=…, final=…, transitions=…), or a tensor train as \
             np.savez(path, *cores)",
            listed(names.iter())
        )
    })))
}

/// Reads an automaton whose array `transitions` has the shape symbols × states × states.
fn read_matrices(
    archive: &mut Archive,
    transitions: ArrayHeader,
    notes: &mut Vec<String>,
) -> Result<Automaton, Fault> {
    let (symbols, states) = match transitions.shape[..] {
        [symbols, rows, columns] if rows == columns => (symbols, rows),
        ref shape => {
            return Err(refusal(format!(
                "`transitions` has the shape {shape:?}; make it symbols × states × states"
            )));
        }
    };
    ModelError::check_limit("states", states, limits::STATES)?;
    let initial = vector_header(archive, "initial", states)?;
    let finals = vector_header(archive, "final", states)?;
    let alphabet = archive.alphabet(symbols)?;
    let arrays = archive.unpack(vec![initial, finals, transitions], notes)?;
    let [initial, finals] =
        [0, 1].map(|end| (0..states).map(|state| arrays[end].number(state)).collect::<Result<Vec<_>, _>>());
    let mut transitions = Vec::new();
    let [symbol, source, target] = [0, 1, 2].map(|axis| arrays[2].header.axis(axis));
    BlockAxes { source, symbol, target }.add_transitions(&arrays[2], (0, 0), &mut transitions)?;
    Ok(Automaton::new(alphabet, initial?, finals?, transitions)?)
}

/// Returns the header of the array `name`, which must have `states` entries along one axis.
fn vector_header(archive: &mut Archive, name: &str, states: usize) -> Result<ArrayHeader, Fault> {
    let header =
        archive.header(name)?.ok_or_else(|| refusal(format!("the array `{name}` is missing; add it")))?;
    if header.len() != states || header.shape.iter().filter(|size| **size > 1).count() > 1 {
        return Err(refusal(format!(
            "`{name}` has the shape {:?}, but `transitions` has {states} states",
            header.shape
        )));
    }
    Ok(header)
}

/// Writes the arrays `initial`, `final` and `transitions` as doubles, and `alphabet` as strings.
pub fn write(automaton: &Automaton, speller: &mut Speller) -> Result<Vec<u8>, WriteError> {
    ModelError::check_limit("matrix entries", automaton.dense_entries(), limits::DENSE_ENTRIES)?;
    let (states, names) = (automaton.states(), automaton.symbols());
    // numpy pads strings with NUL, so a name that ends in one would not be read back.
    if let Some(name) = names.iter().find(|name| name.ends_with('\0')) {
        return Err(WriteError::Symbol { format: "numpy", symbol: quoted(name) });
    }
    let mut matrices = vec![0.0; automaton.dense_entries()];
    for Transition { source, symbol, target, weight } in automaton.transitions() {
        matrices[(symbol.index() * states + source.index()) * states + target.index()] =
            speller.double(weight)?;
    }
    let mut vector = |weights: &[Number]| {
        weights.iter().map(|weight| speller.double(weight)).collect::<Result<Vec<_>, _>>()
    };
    let doubles = |shape: &[usize], values: Vec<f64>| {
        npy::write("<f8", shape, values.into_iter().flat_map(f64::to_le_bytes))
    };
    let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(1);
    let letters =
        names.iter().flat_map(|name| name.chars().map(u32::from).chain(std::iter::repeat(0)).take(width));
    let arrays = [
        ("initial.npy", doubles(&[states], vector(automaton.initial())?)),
        ("final.npy", doubles(&[states], vector(automaton.finals())?)),
        ("transitions.npy", doubles(&[names.len(), states, states], matrices)),
        (
            "alphabet.npy",
            npy::write(&format!("<U{width}"), &[names.len()], letters.flat_map(u32::to_le_bytes)),
        ),
    ];
    let pack = || {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, bytes) in arrays {
            zip.start_file(name, SimpleFileOptions::default())?;
            zip.write_all(&bytes)?;
        }
        zip.finish()
    };
    Ok(pack().expect("an archive in memory is within zip's limits").into_inner())
}
