//! numpy's archives: the arrays `initial`, `final` and `transitions`, or the cores of a tensor train.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::error::{Cause, Fault, WriteError};
use super::npy::{self, Array, ArrayError};
use super::speller::Speller;
use crate::automaton::{Alphabet, Automaton, ModelError, Number, Symbol, Transition, listed};
use crate::limits;
use crate::text::{printable, quoted};

pub const MAGIC: &[u8] = b"PK\x03\x04";

struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The bytes that may still be unpacked.
    room: u64,
}

fn refusal(message: String) -> Fault {
    Cause::Unsupported(message).into()
}

fn damaged(error: impl ToString) -> Fault {
    refusal(format!("the archive is damaged or truncated ({}); save it again", printable(&error.to_string())))
}

fn in_array(name: &str) -> impl Fn(ArrayError) -> Fault {
    move |error| refusal(format!("the array {} {error}", quoted(name)))
}

impl Archive<'_> {
    fn optional(&mut self, name: &str) -> Result<Option<Array>, Fault> {
        let Some(index) = self.zip.index_for_name(&format!("{name}.npy")) else { return Ok(None) };
        let entry = self.zip.by_index(index).map_err(damaged)?;
        let size = entry.size();
        self.room = self.room.checked_sub(size).ok_or_else(|| {
            refusal(format!("the archive unpacks beyond the limit of {} MiB", limits::FILE_BYTES >> 20))
        })?;
        // The size that the archive states is not trusted either.
        let mut bytes = Vec::new();
        entry.take(size + 1).read_to_end(&mut bytes).map_err(damaged)?;
        let array = Array::parse(bytes).map_err(in_array(name))?;
        ModelError::check("entries of an array", array.len(), limits::DENSE_ENTRIES)?;
        Ok(Some(array))
    }

    fn vector(&mut self, name: &str, states: usize) -> Result<Vec<Number>, Fault> {
        let array =
            self.optional(name)?.ok_or_else(|| refusal(format!("the array `{name}` is missing; add it")))?;
        if array.len() != states || array.shape.iter().filter(|size| **size > 1).count() > 1 {
            return Err(refusal(format!(
                "`{name}` has the shape {:?}, but `transitions` has {states} states",
                array.shape
            )));
        }
        (0..states).map(|state| array.number(state).map_err(in_array(name))).collect()
    }

    fn alphabet(&mut self, symbols: usize) -> Result<Alphabet, Fault> {
        let Some(array) = self.optional("alphabet")? else { return Ok(Alphabet::numbered(symbols)?) };
        ModelError::check("symbols", array.len(), limits::SYMBOLS)?;
        let mut names: Vec<_> = (0..array.len())
            .map(|item| array.text(item))
            .collect::<Result<_, _>>()
            .map_err(in_array("alphabet"))?;
        if array.shape.is_empty() && symbols > 1 {
            names = names[0].chars().map(String::from).collect();
        }
        if names.len() != symbols {
            return Err(refusal(format!("`alphabet` has {} names for {symbols} symbols", names.len())));
        }
        Ok(Alphabet::new(names)?)
    }

    fn matrices(&mut self, array: &Array) -> Result<Automaton, Fault> {
        let (symbols, states) = match array.shape[..] {
            [symbols, rows, columns] if rows == columns => (symbols, rows),
            _ => {
                return Err(refusal(format!(
                    "`transitions` has the shape {:?}; make it symbols × states × states",
                    array.shape
                )));
            }
        };
        let (initial, finals) = (self.vector("initial", states)?, self.vector("final", states)?);
        let alphabet = self.alphabet(symbols)?;
        let mut transitions = Vec::new();
        let weight =
            |source, symbol, target| array.at([symbol, source, target]).map_err(in_array("transitions"));
        add_block(&mut transitions, [states, symbols, states], (0, 0), weight)?;
        Ok(Automaton::new(alphabet, initial, finals, transitions)?)
    }

    /// One layer of states for each position, and the number of positions.
    fn train(&mut self, length: usize, notes: &mut Vec<String>) -> Result<Automaton, Fault> {
        ModelError::check("cores", length, limits::LENGTH)?;
        let (mut transitions, mut first, mut rank, mut sizes) = (Vec::new(), 0, 1, Vec::new());
        for position in 0..length {
            let name = format!("arr_{position}");
            let mut core = self.optional(&name)?.ok_or_else(|| damaged(&name))?;
            if core.shape.len() == 2 && (position == 0 || position + 1 == length) {
                core.insert_axis(if position == 0 { 0 } else { 2 });
            }
            let shape = <[usize; 3]>::try_from(&core.shape[..]).ok();
            let fits = |shape: &[usize; 3]| {
                shape[0] == rank && core.len() > 0 && (position + 1 < length || shape[2] == 1)
            };
            let shape = shape.filter(fits).ok_or_else(|| {
                refusal(format!(
                    "the core `{name}` has the shape {:?}; in a tensor train each is rank × size × rank, with \
                     ranks that match and are 1 at both ends. For an automaton, name the arrays initial, final \
                     and transitions",
                    core.shape
                ))
            })?;
            let weight = |source, symbol, target| core.at([source, symbol, target]).map_err(in_array(&name));
            add_block(&mut transitions, shape, (first, first + rank), weight)?;
            (first, rank) = (first + rank, shape[2]);
            ModelError::check("states", first + rank, limits::STATES)?;
            sizes.push(shape[1]);
        }
        let symbols = sizes.iter().copied().max().unwrap_or(0);
        if sizes.iter().any(|size| *size < symbols) {
            notes.push(
                "the cores differ in size; a word with an index beyond its core's has no path, and weighs 0"
                    .into(),
            );
        }
        let end = |state| super::lines::per_state(first + 1, [(state, Number::ONE)]);
        Ok(Automaton::new(self.alphabet(symbols)?, end(0), end(first), transitions)?)
    }
}

/// The transitions from a block of sources to a block of targets, which start at the states `firsts`.
fn add_block(
    transitions: &mut Vec<Transition>,
    [sources, symbols, targets]: [usize; 3],
    firsts: (usize, usize),
    weight: impl Fn(usize, usize, usize) -> Result<Number, Fault>,
) -> Result<(), Fault> {
    for (source, symbol) in (0..sources * symbols).map(|index| (index / symbols, index % symbols)) {
        for target in 0..targets {
            let weight = weight(source, symbol, target)?;
            if !weight.is_zero() {
                transitions.push(Transition::new(
                    firsts.0 + source,
                    Symbol::at(symbol),
                    firsts.1 + target,
                    weight,
                ));
            }
        }
    }
    Ok(ModelError::check("transitions", transitions.len(), limits::TRANSITIONS)?)
}

/// The automaton, and the length of its words if it is a tensor train.
pub fn read(bytes: &[u8], notes: &mut Vec<String>) -> Result<(Automaton, Option<usize>), Fault> {
    let mut archive =
        Archive { zip: ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, room: limits::FILE_BYTES };
    if let Some(transitions) = archive.optional("transitions")? {
        return Ok((archive.matrices(&transitions)?, None));
    }
    let has = |name: String| archive.zip.index_for_name(&name).is_some();
    let cores = (0..).take_while(|position| has(format!("arr_{position}.npy"))).count();
    if cores > 0 {
        return Ok((archive.train(cores, notes)?, Some(cores)));
    }
    let names: Vec<_> = (0..archive.zip.len())
        .filter_map(|index| Some(archive.zip.by_index_raw(index).ok()?.name().ok()?.into_owned()))
        .collect();
    Err(refusal(match super::foreign::zipped_refusal(&names) {
        Some(known) => known,
        None => format!(
            "the archive holds {}; save np.savez(path, initial=…, final=…, transitions=…), or a tensor train as \
             np.savez(path, *cores)",
            listed(names.iter())
        ),
    }))
}

pub fn write(automaton: &Automaton, speller: &mut Speller) -> Result<Vec<u8>, WriteError> {
    ModelError::check("matrix entries", automaton.dense_entries(), limits::DENSE_ENTRIES)?;
    let (states, names) = (automaton.states(), automaton.symbols());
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::tests::read_with;
    use crate::format::{OutputFormat, ReadOptions};
    use crate::testing::{example, rational};

    fn archive(arrays: &[(&str, Vec<u8>)]) -> Vec<u8> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, bytes) in arrays {
            zip.start_file(format!("{name}.npy"), SimpleFileOptions::default()).unwrap();
            zip.write_all(bytes).unwrap();
        }
        zip.finish().unwrap().into_inner()
    }

    fn small(shape: &[usize], values: &[i8]) -> Vec<u8> {
        npy::write("|i1", shape, values.iter().map(|value| *value as u8))
    }

    fn one_state(description: &str, data: &[u8]) -> Vec<u8> {
        let transitions = npy::write(description, &[1, 1, 1], data.iter().copied());
        archive(&[
            ("initial", small(&[1], &[1])),
            ("final", small(&[1, 1], &[1])),
            ("transitions", transitions),
        ])
    }

    fn refusal_of(bytes: Vec<u8>) -> String {
        read_with(bytes, &ReadOptions::default()).unwrap_err().to_string()
    }

    #[test]
    fn every_real_type_is_taken_at_its_exact_value() {
        let extended = [&[1, 0, 0, 0, 0, 0, 0, 0xc0, 0xff, 0xbf][..], &[7; 6]].concat();
        let quadruple = (0x3fff_8000u128 << 96).to_le_bytes();
        for (description, data, value) in [
            ("<f8", &0.1f64.to_le_bytes()[..], "3602879701896397/36028797018963968"),
            (">f4", &(-0.1f32).to_be_bytes(), "-13421773/134217728"),
            ("<f2", &[1, 0], "1/16777216"),
            (">i2", &[0xff, 0xfe], "-2"),
            ("<u8", &[0xff; 8], "18446744073709551615"),
            ("|b1", &[1], "1"),
            ("<f16", &extended, "-13835058055282163713/9223372036854775808"),
            ("<f16", &quadruple, "3/2"),
        ] {
            let automaton =
                read_with(one_state(description, data), &ReadOptions::default()).unwrap().automaton;
            assert_eq!(automaton.weight("0").unwrap(), rational(value), "{description}");
            assert_eq!(automaton.to_json().unwrap().parse::<Automaton>().unwrap(), *automaton);
        }
    }

    #[test]
    fn cores_are_a_tensor_train_in_either_order() {
        let mut fortran = small(&[2, 2, 2], &[1, 5, 3, 7, 2, 6, 4, 8]);
        let at = fortran.windows(5).position(|word| word == b"False").unwrap();
        fortran[at..at + 5].copy_from_slice(b"True ");
        for middle in [small(&[2, 2, 2], &[1, 2, 3, 4, 5, 6, 7, 8]), fortran] {
            let cores = [
                ("arr_0", small(&[2, 2], &[1, -1, 2, 3])),
                ("arr_1", middle),
                ("arr_2", small(&[2, 2, 1], &[1, 2, 3, 4])),
            ];
            let input = read_with(archive(&cores), &ReadOptions::default()).unwrap();
            // (2, 3) · ((3, 4), (7, 8)) · (1, 3)
            assert_eq!((input.automaton.weight("110").unwrap(), input.length), (rational("123"), Some(3)));
        }
    }

    #[test]
    fn what_is_no_real_array_is_refused_by_name() {
        assert!(refusal_of(one_state("|O", b"\x80\x04")).contains("pickled"));
        assert!(refusal_of(one_state("<c16", &[0; 16])).contains("complex"));
        assert!(refusal_of(one_state("<f8", &f64::NAN.to_le_bytes())).contains("NaN"));
        assert!(refusal_of(one_state("<f8", &[0; 7])).contains("truncated"));
        assert!(refusal_of(archive(&[("weights", small(&[1], &[1]))])).contains("`weights.npy`"));
        let mut swollen = one_state("|i1", &[1]);
        let directory = swollen.windows(4).rposition(|word| word == b"PK\x01\x02").unwrap();
        swollen[directory + 24..directory + 28].copy_from_slice(&(2u32 << 30).to_le_bytes());
        assert!(refusal_of(swollen).contains("beyond the limit"));
    }

    #[test]
    fn an_archive_is_read_back() {
        let parens = example("parens").automaton;
        let written = crate::format::write(&parens, OutputFormat::Npz).unwrap();
        assert_eq!(read_with(written.bytes, &ReadOptions::default()).unwrap().automaton, parens);
    }
}
