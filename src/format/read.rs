//! Turns the bytes of a file into an automaton, by choosing the format and calling its reader.

use std::borrow::Cow;
use std::sync::Arc;

use super::error::{Fault, ReadCause};
use super::json::Disagreement;
use super::openfst::{Layout, Paths, SurveyedTable};
use super::options::{Dialect, Format, ReadOptions};
use super::table::{Heading, Table};
use super::{decode, detect, ends, json, lines, matrix, npz, pautomac, splearn, treba, tree};
use crate::automaton::Automaton;
use crate::setting::{Setting, message};

/// An automaton that was read, with the user's initial and final states applied, and the format that it was in.
pub struct Parsed {
    pub automaton: Arc<Automaton>,
    pub format: Format,
    /// The dialect and the file's own paths, for AT&T text; `None` for any other format.
    pub written: Option<(Dialect, Paths)>,
    pub disagreement: Option<Disagreement>,
}

/// Reads an automaton in any format. Guesses and ignored options are reported in `notes`, for the user to see.
pub fn read(bytes: Cow<[u8]>, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Parsed, Fault> {
    let reading = read_bytes(bytes, options, notes)?;
    if options.axes.is_some()
        && reading.automaton.tensor_shape().is_none()
        && !options.is_shared_with_other_file
    {
        notes.push("this is no tensor train, so --axes made no difference".into());
    }
    Ok(reading)
}

/// Reads a numpy archive, or else decodes the bytes and reads them as text.
fn read_bytes(bytes: Cow<[u8]>, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Parsed, Fault> {
    if options.format.map_or(bytes.starts_with(npz::MAGIC), |format| format == Format::Npz) {
        return finish_reading(npz::read(&bytes, options, notes)?, Format::Npz, options, notes);
    }
    let text = decode::decode(&bytes, options.encoding, notes)?;
    // A file can be large, so its bytes are freed before the automaton is built.
    drop(bytes);
    read_text(&text, options, notes)
}

fn read_text(text: &str, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Parsed, Fault> {
    if text.trim().is_empty() {
        return Err(ReadCause::of("the file is empty; check the step that wrote it").into());
    }
    detect::check_readable(text)?;
    let (automaton, format) = match options.format.or_else(|| detect::detect(text)) {
        Some(Format::Matrix) => (matrix::read(text, notes)?, Format::Matrix),
        Some(Format::Pautomac) => (pautomac::read(text)?, Format::Pautomac),
        Some(format @ (Format::Json | Format::Splearn)) => return read_tree(text, format, options, notes),
        _ => {
            return read_table(text, options, notes);
        }
    };
    finish_reading(automaton, format, options, notes)
}

/// Applies the user's initial and final states, and notes unused flags and unreachable states. Every format but AT&T
/// text comes through here; that reader must apply the states before it sums epsilon cycles.
fn finish_reading(
    mut automaton: Automaton,
    format: Format,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Parsed, Fault> {
    let unused = options.flags_for_labels();
    if !unused.is_empty() && !options.is_shared_with_other_file {
        notes.push(format!("this is no OpenFst text, so {} made no difference", unused.join(" and ")));
    }
    // New end states invalidate a tensor shape. Only the reader of numpy archives can work out the new shape, since it
    // knows which cores lie between two states.
    if format != Format::Npz && options.initial_state.or(options.final_state).is_some() {
        automaton = automaton.with_tensor_shape(None);
    }
    ends::override_states(&mut automaton, options)?;
    note_unreached(&automaton, automaton.states(), options, notes);
    Ok(Parsed { automaton: Arc::new(automaton), format, written: None, disagreement: None })
}

/// Adds a note if most of the first `states` states are unreachable, unless the user chose the start.
fn note_unreached(automaton: &Automaton, states: usize, options: &ReadOptions, notes: &mut Vec<String>) {
    if options.initial_state.is_none() {
        notes.extend(ends::unreached_note(automaton, states));
    }
}

/// Reads JSON or YAML. JSON may turn out to be wfamax's or scikit-splearn's.
fn read_tree(
    text: &str,
    format: Format,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Parsed, Fault> {
    let yaml_start = || lines::numbered(text).find(|(_, line)| detect::starts_yaml(line));
    if format == Format::Splearn
        && let Some((start, _)) = yaml_start()
    {
        // The title and the comments become empty lines, so that line numbers in messages stay right.
        let untitled = (1..).zip(text.lines()).flat_map(|(number, line)| {
            [if number < start || lines::is_comment(line) { "" } else { line }, "\n"]
        });
        let root = tree::from_yaml(&untitled.collect::<String>().replace('\u{a0}', " "))?;
        return finish_reading(splearn::read(&root, notes)?, format, options, notes);
    }
    let text = tree::without_remarks(text);
    let root = tree::from_json(&text)?;
    let (automaton, format, disagreement) = match format == Format::Splearn || splearn::is_splearn(&root) {
        true => (splearn::read(&root, notes)?, Format::Splearn, None),
        false => (json::read(&root)?, Format::Json, Disagreement::read(&root)),
    };
    notes.extend(disagreement.iter().map(|disagreement| disagreement.note.clone()));
    Ok(Parsed { disagreement, ..finish_reading(automaton, format, options, notes)? })
}

/// Refuses a table whose format was only guessed, if no word has a path in that reading. Many tables of numbers pass
/// for lists of arcs, and any threshold would be proved unreachable in them.
fn check_guess(automaton: &Automaton, format: Format, options: &ReadOptions) -> Result<(), Fault> {
    let is_guess = options.format.is_none() && options.initial_state.or(options.final_state).is_none();
    // A first line of two counts passes for a start that is also final, so the empty word does not count.
    let has_word = automaton.path_lengths().is_some_and(|paths| paths.exceed(0));
    if is_guess && !has_word && !automaton.transitions().is_empty() {
        let name = format.name();
        return Err(ReadCause::of(message![
            format!("read as {name}, none of its arcs lies on a path to a final state, so this may be another kind of "),
            "table, such as a Markov chain's; ", Setting::Format.at(name), " reads it anyway, and ",
            Setting::FinalState, " chooses a final state"
        ])
        .into());
    }
    Ok(())
}

/// Reads text that lists an arc on each line: AT&T text in either layout, or treba's.
fn read_table(text: &str, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Parsed, Fault> {
    let table = Table::new(text);
    if options.format.is_none() {
        detect::check_has_arcs(table)?;
    }
    table.check_single()?;
    notes.extend(table.heading.map(|(line, heading)| match heading {
        Heading::Title => format!("line {line} was taken for a title, and skipped"),
        Heading::Key => format!("line {line} was taken for the key of a Kaldi archive, and skipped"),
    }));
    let surveyed = SurveyedTable::new(table, options);
    let format = if options.format == Some(Format::Treba) {
        Format::Treba
    } else {
        surveyed.format(options, notes)?
    };
    let layout = match format {
        Format::Openfst => Layout::Transducer,
        Format::OpenfstAcceptor => Layout::Acceptor,
        _ => {
            let parsed = finish_reading(treba::read(table, notes)?, format, options, notes)?;
            return check_guess(&parsed.automaton, format, options).map(|()| parsed);
        }
    };
    let paths = surveyed.read(layout, options, notes)?;
    check_guess(&paths.automaton, format, options)?;
    note_unreached(&paths.automaton, paths.states, options, notes);
    let automaton = paths
        .automaton
        .cheaply_without_epsilon(paths.states)
        .map_or_else(|| paths.automaton.clone(), Arc::new);
    Ok(Parsed { automaton, format, written: Some((surveyed.dialect(), paths)), disagreement: None })
}
