//! wfamax's own JSON format, which has named symbols, and either dense matrices or a list of transitions.

use std::ops::RangeInclusive;

use super::error::{AtLine, Fault, WriteError};
use super::speller::Speller;
use super::tree::{TreeNode, Value};
use crate::automaton::{Alphabet, Automaton, ModelError, TensorShape, Transition};
use crate::number::Number;
use crate::text::{printable_json, quoted};

/// The value of the field `format`, which tells an automaton from wfamax's other JSON files.
pub const NAME: &str = "wfamax-automaton";
/// The value of the field `version` that is written, and the only one that is read.
const VERSION: &str = "1";

/// Refuses a document that states another format or version. Both fields may be left out.
fn check_header(root: &TreeNode) -> Result<(), Fault> {
    if let Some(name) = root.optional("format")?
        && name.text()? != NAME
    {
        return Err(name.fault(match name.text()? {
            "wfamax-result" => {
                "this is a result, not an automaton; `wfamax RESULT` goes on with its search, and `--from` with its words".into()
            }
            other => format!("the format {} is not `{NAME}`", quoted(other)),
        }));
    }
    match root.optional("version")? {
        Some(version) if version.text()?.trim_end_matches(".0") != VERSION => Err(version.fault(format!(
            "version {} is unknown, as this wfamax reads version {VERSION}; upgrade wfamax",
            quoted(version.text()?)
        ))),
        _ => Ok(()),
    }
}

/// How far an automaton was seen to differ from the command that it was learned from.
#[derive(serde::Serialize)]
pub struct Fidelity {
    pub command: String,
    /// The number of words that were sent to the command.
    pub queries: u64,
    /// The number of answers that came from a cache, and were not asked again.
    pub cached_answers: usize,
    /// Shorter words were never asked, and were learned as weighing 0.
    pub min_length: usize,
    /// The automaton and the command were compared on words of at most this many symbols.
    pub max_length: usize,
    /// The mean absolute difference of their weights, over held-out words.
    pub mean_disagreement: f64,
    /// The largest absolute difference over all answered words of those lengths.
    pub worst_disagreement: f64,
    /// The word on which that largest difference was seen.
    pub worst_word: String,
}

impl Fidelity {
    /// Returns `json`, which `write` must have made, with these figures inserted as the field `learned`.
    pub fn insert_into_json(&self, json: &str) -> String {
        let field =
            format!("  \"learned\": {},\n", printable_json(&serde_json::to_string(self).unwrap_or_default()));
        json.replacen("  \"alphabet\"", &(field + "  \"alphabet\""), 1)
    }
}

/// What the field `learned` of a file says about how far its automaton can be trusted.
#[derive(Clone, Debug)]
pub struct Disagreement {
    /// The lengths of the words on which it was measured.
    pub lengths: RangeInclusive<usize>,
    /// The largest absolute difference that was seen between the automaton and its command.
    pub worst: Number,
    pub worst_word: Option<String>,
    /// The warning that every result about the automaton carries.
    pub note: String,
}

impl Disagreement {
    /// Reads the field `learned`. One of another shape is ignored, since another program may mean something else by it.
    pub fn read(root: &TreeNode) -> Option<Self> {
        let learned = root.optional("learned").ok()??;
        let text = |name: &str| learned.field(name).ok()?.text().ok();
        let figure = |name: &str| text(name)?.parse::<f64>().ok();
        let is_cached = figure("cached_answers").is_some_and(|count| count > 0.0);
        let through_cache = if is_cached { ", partly through its cache" } else { "" };
        let note = format!(
            "it only approximates the command that it was learned from{through_cache}. On words of up to {} symbols, it \
             was seen to differ by up to {:.3e} (mean {:.3e}), and on longer ones it may be far off. A proof about it is \
             no proof about that command",
            figure("max_length")?,
            figure("worst_disagreement")?,
            figure("mean_disagreement")?
        );
        Some(Self {
            lengths: figure("min_length").unwrap_or(0.0) as usize..=figure("max_length")? as usize,
            worst: text("worst_disagreement")?.parse().ok()?,
            worst_word: text("worst_word").map(String::from),
            note,
        })
    }
}

/// Reads an automaton whose `transitions` are either a map from symbols to matrices or a list of transitions.
pub fn read(root: &TreeNode) -> Result<Automaton, Fault> {
    check_header(root)?;
    let start = root.field("initial")?;
    let initial = start.flat_vector()?;
    let states = initial.len();
    let finals = root.field("final")?.vector(states)?;
    let body = root.field("transitions")?;
    let declared = match root.optional("alphabet")? {
        Some(list) => Some(alphabet(list.list()?.iter().map(TreeNode::text), list.line)?),
        None => None,
    };
    let mut transitions = Vec::new();
    let alphabet = if let Value::Map(matrices) = &body.value {
        let named = alphabet(matrices.iter().map(|(name, _)| Ok(name.as_str())), body.line)?;
        let alphabet = declared.unwrap_or(named);
        for (name, matrix) in matrices {
            matrix.matrix(states, alphabet.find(name).at_line(matrix.line)?, &mut transitions)?;
        }
        alphabet
    } else {
        let alphabet =
            declared.ok_or_else(|| root.fault("a list of transitions needs the field `alphabet`; add it"))?;
        let items = body.list()?;
        transitions.reserve_exact(items.len());
        for item in items.iter() {
            transitions.push(transition(item, &alphabet, states)?);
        }
        alphabet
    };
    let shape = root.optional("tensor_shape")?.map(|sizes| tensor_shape(sizes, &alphabet)).transpose()?;
    Ok(Automaton::new(alphabet, initial, finals, transitions).at_line(start.line)?.with_tensor_shape(shape))
}

/// Reads the field `tensor_shape`, which gives the number of symbols allowed at each position of a word.
fn tensor_shape(list: &TreeNode, alphabet: &Alphabet) -> Result<TensorShape, Fault> {
    let sizes =
        list.list()?.iter().map(|size| size.index("size", usize::MAX)).collect::<Result<Vec<_>, _>>()?;
    ModelError::check_limit("cores", sizes.len(), crate::limits::LENGTH).at_line(list.line)?;
    if sizes.is_empty() || !sizes.iter().all(|size| (1..=alphabet.len()).contains(size)) {
        return Err(list.fault(format!("`tensor_shape` must list sizes from 1 to {}", alphabet.len())));
    }
    Ok(TensorShape(sizes))
}

fn alphabet<'a>(names: impl Iterator<Item = Result<&'a str, Fault>>, line: usize) -> Result<Alphabet, Fault> {
    Alphabet::new(names.map(|name| name.map(String::from)).collect::<Result<_, _>>()?).at_line(line)
}

/// Reads one `[source, symbol, target, weight]`.
fn transition(item: &TreeNode, alphabet: &Alphabet, states: usize) -> Result<Transition, Fault> {
    let fields = item.list()?;
    let [source, symbol, target, weight] = &fields[..] else {
        return Err(
            item.fault("write a transition as [source, symbol, target, weight], with no decimal comma")
        );
    };
    let state = |node: &TreeNode| match node.index("state", crate::limits::STATES)? {
        state if state < states => Ok(state),
        state => {
            Err(node.fault(format!("there is no state {state}, as `initial` lists {states}; count from 0")))
        }
    };
    let symbol = alphabet.find(symbol.text()?).at_line(symbol.line)?;
    Ok(Transition::new(state(source)?, symbol, state(target)?, weight.number()?))
}

/// Writes dense matrices if at least a quarter of their entries are transitions, and else a list of transitions.
pub fn write(automaton: &Automaton, speller: &mut Speller) -> Result<String, WriteError> {
    let names: Vec<_> =
        automaton.symbols().iter().map(|name| serde_json::Value::from(name.as_str()).to_string()).collect();
    let mut items = Vec::new();
    let is_dense = automaton.dense_entries() <= 4 * automaton.transitions().len();
    let (open, close) = if is_dense {
        for symbol in automaton.alphabet().symbols() {
            let rows = speller.rows(automaton, symbol, ", ")?;
            let rows = rows.join(",\n      ");
            items.push(format!("    {}: [\n      {rows}\n    ]", names[symbol.index()]));
        }
        ('{', '}')
    } else {
        for Transition { source, symbol, target, weight } in automaton.transitions() {
            items.push(format!(
                "    [{}, {}, {}, {}]",
                source.0,
                names[symbol.index()],
                target.0,
                speller.spell(weight)?
            ));
        }
        ('[', ']')
    };
    let shape = automaton
        .tensor_shape()
        .map_or(String::new(), |shape| format!("\n  \"tensor_shape\": {:?},", shape.0));
    let mut list = |weights: &[Number]| speller.list(weights, ", ");
    Ok(printable_json(&format!(
        "{{\n  \"format\": \"{NAME}\",\n  \"version\": {VERSION},\n  \"alphabet\": [{}],{shape}\n  \"initial\": {},\n  \
         \"final\": {},\n  \"transitions\": {open}\n{}\n  {close}\n}}\n",
        names.join(", "),
        list(automaton.initial())?,
        list(automaton.finals())?,
        items.join(",\n")
    )))
}
