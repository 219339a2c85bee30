//! Automata saved by scikit-splearn, as JSON or YAML.

use super::error::{AtLine, Fault, WriteError};
use super::speller::Speller;
use super::tree::{TreeNode, Value};
use crate::automaton::{Alphabet, Automaton, ModelError, Symbol};
use crate::limits;
use crate::text::quoted;

/// Whether a JSON document has one of the top-level fields that scikit-splearn writes.
pub fn is_splearn(root: &TreeNode) -> bool {
    ["automaton", "hankel"].iter().any(|key| matches!(root.optional(key), Ok(Some(_))))
}

/// Returns the list inside a serialised numpy array, or `array` itself if it is not wrapped in one.
fn values<'n, 'a>(array: &'n TreeNode<'a>) -> Result<&'n TreeNode<'a>, Fault> {
    match array.value {
        Value::Map(_) => array.field("numpy.ndarray")?.field("values"),
        _ => Ok(array),
    }
}

/// Reads a serialised automaton, in which `nbS` counts the states and `nbL` the letters.
pub fn read(root: &TreeNode, notes: &mut Vec<String>) -> Result<Automaton, Fault> {
    if let Some(hankel) = root.optional("hankel")? {
        return Err(hankel
            .fault("this is a Hankel matrix, not an automaton; save the estimator's `automaton` instead"));
    }
    let body = root.field("automaton")?;
    let states = body.field("nbS")?.index("state", limits::STATES + 1)?;
    let symbols = body.field("nbL")?.index("symbol", limits::SYMBOLS + 1)?;
    if let Some(kind) = body.optional("type")?
        && kind.text()? != "classic"
    {
        notes.push(format!(
            "the type is {}; like splearn's own val(), wfamax uses the weights as they are",
            quoted(kind.text()?)
        ));
    }
    let initial = values(body.field("initial")?)?.vector(states)?;
    let finals = values(body.field("final")?)?.vector(states)?;
    let mut transitions = Vec::new();
    for (symbol, matrix) in
        values(body.field("transitions")?)?.list_of(symbols, "letters")?.iter().enumerate()
    {
        values(matrix)?.matrix(states, Symbol::at(symbol), &mut transitions)?;
    }
    Automaton::new(Alphabet::numbered(symbols).at_line(body.line)?, initial, finals, transitions)
        .at_line(body.line)
}

/// Writes scikit-splearn's JSON, whose symbols are the numbers from 0.
pub fn write(
    automaton: &Automaton,
    speller: &mut Speller,
    notes: &mut Vec<String>,
) -> Result<String, WriteError> {
    ModelError::check_limit("matrix entries", automaton.dense_entries(), limits::DENSE_ENTRIES)?;
    let alphabet = automaton.alphabet();
    // Symbols that already are splearn's letters keep their meaning, whatever their order.
    let letters: Result<Vec<_>, _> =
        (0..alphabet.len()).map(|letter| alphabet.find(&letter.to_string())).collect();
    let letters = letters.unwrap_or_else(|_| {
        notes.push(format!(
            "splearn has no symbol names: the symbols became 0 to {}, in alphabet order",
            alphabet.len() - 1
        ));
        alphabet.symbols().collect()
    });
    let array =
        |values: String| format!(r#"{{"numpy.ndarray": {{"values": {values}, "dtype": "float64"}}}}"#);
    let mut matrices = Vec::new();
    for symbol in letters {
        let rows = speller.rows(automaton, symbol, ", ")?;
        matrices.push(array(format!("[{}]", rows.join(", "))));
    }
    Ok(format!(
        "{{\"automaton\": {{\"nbL\": {}, \"nbS\": {}, \"initial\": {}, \"final\": {}, \"transitions\": [{}], \
         \"type\": \"classic\"}}}}\n",
        alphabet.len(),
        automaton.states(),
        array(speller.list(automaton.initial(), ", ")?),
        array(speller.list(automaton.finals(), ", ")?),
        matrices.join(", ")
    ))
}
