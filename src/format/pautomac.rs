//! Reads the models of the PAutomaC competition, which have four sections of probabilities.
//!
//! `I:` is the probability of starting in a state q, `F:` of stopping there, `S:` of emitting a symbol a if it does not
//! stop, and `T:` of then moving to a state r. A transition therefore weighs (1 − F(q))·S(q,a)·T(q,a,r).

use std::collections::BTreeMap;

use super::error::{AtLine, Fault};
use super::lines;
use crate::automaton::{Alphabet, Automaton, Symbol, Transition};
use crate::limits;
use crate::number::Number;
use crate::text::quoted;

/// The letter of each section, and what the indices of its entries stand for.
const SECTIONS: [(char, &[&str]); 4] =
    [('I', &["state"]), ('F', &["state"]), ('S', &["state", "symbol"]), ('T', &["state", "symbol", "state"])];

/// The indices of an entry: source state, symbol and target state. Those that its section lacks are 0.
type EntryKey = [u32; 3];

/// Returns the position in `SECTIONS` of the section that `line` opens, if it opens one.
pub fn section(line: &str) -> Option<usize> {
    let (name, rest) = line.split_once(':')?;
    let rest = rest.trim_start();
    let is_legend = rest.starts_with('(') || lines::is_comment(rest);
    SECTIONS.iter().position(|(letter, _)| is_legend && name.trim_end().to_uppercase() == letter.to_string())
}

/// Parses a line such as `(0,1) 0.8`, which must have one index for each of `parts`.
fn entry(text: &str, parts: &[&str], line: usize) -> Result<(EntryKey, Number), Fault> {
    let misshapen = || {
        Fault::syntax(
            line,
            format!("{} is not an entry; write `({}) probability`", quoted(text), parts.join(",")),
        )
    };
    let (key, weight) = text.strip_prefix('(').and_then(|rest| rest.split_once(')')).ok_or_else(misshapen)?;
    if key.split(',').count() != parts.len() {
        return Err(misshapen());
    }
    let mut indices = EntryKey::default();
    for ((field, &part), index) in key.split(',').zip(parts).zip(&mut indices) {
        let limit = if part == "state" { limits::STATES } else { limits::SYMBOLS };
        *index = lines::index(field.trim(), part, limit, line)? as u32;
    }
    Ok((indices, weight.split('#').next().unwrap_or_default().trim().parse().at_line(line)?))
}

/// Reads a model, which must have all four sections. Absent entries are 0.
pub fn read(text: &str) -> Result<Automaton, Fault> {
    let mut tables: [Option<BTreeMap<EntryKey, Number>>; 4] = Default::default();
    let mut current = None;
    let (mut states, mut symbols) = (0, 0);
    for (line, content) in lines::numbered(text).filter(|(_, content)| !lines::is_comment(content)) {
        if let Some(opened) = section(content) {
            tables[opened].get_or_insert_default();
            current = Some(opened);
        } else if let Some(current) = current {
            let (key, weight) = entry(content, SECTIONS[current].1, line)?;
            let [source, symbol, target] = key.map(|index| index as usize);
            states = states.max(source.max(target) + 1);
            if SECTIONS[current].1.contains(&"symbol") {
                symbols = symbols.max(symbol + 1);
            }
            if tables[current].get_or_insert_default().insert(key, weight).is_some() {
                return Err(Fault::syntax(
                    line,
                    "this entry is repeated; keep one, and one automaton of several",
                ));
            }
        } else if content.starts_with('(') {
            return Err(Fault::syntax(line, "this entry is in no section; put `I: (state)` above it"));
        }
    }
    let [Some(starts), Some(stops), Some(emissions), Some(moves)] = &tables else {
        let missing = SECTIONS[tables.iter().position(Option::is_none).unwrap_or(0)].0;
        return Err(Fault::syntax(
            text.lines().count(),
            format!("the section `{missing}:` is missing; the file looks truncated"),
        ));
    };
    let per_state = |table: &BTreeMap<EntryKey, Number>| {
        lines::per_state(states, table.iter().map(|(key, weight)| (key[0] as usize, weight.clone())))
    };
    let finals = per_state(stops);
    let transitions = moves.iter().filter_map(|(&[source, symbol, target], weight)| {
        let continues = Number::ONE.plus(&finals[source as usize].negated());
        let weight = continues.times(emissions.get(&[source, symbol, 0])?).times(weight);
        Some(Transition::new(source as usize, Symbol(symbol), target as usize, weight))
    });
    let transitions = transitions.collect();
    Ok(Automaton::new(Alphabet::numbered(symbols)?, per_state(starts), finals, transitions)?)
}
