//! Models of the PAutomaC competition: sections `I:`, `F:`, `S:` and `T:`.

use std::collections::BTreeMap;

use super::error::{AtLine, Fault};
use super::lines;
use crate::automaton::{Alphabet, Automaton, Number, Symbol, Transition};
use crate::limits;
use crate::text::quoted;

const SECTIONS: [(char, &[&str]); 4] =
    [('I', &["state"]), ('F', &["state"]), ('S', &["state", "symbol"]), ('T', &["state", "symbol", "state"])];

/// The position in `SECTIONS` of the section that `line` opens.
pub fn section(line: &str) -> Option<usize> {
    let (name, rest) = line.split_once(':')?;
    let rest = rest.trim_start();
    let is_legend = rest.starts_with('(') || lines::is_comment(rest);
    SECTIONS.iter().position(|(letter, _)| is_legend && name.trim_end().to_uppercase() == letter.to_string())
}

fn entry(text: &str, parts: &[&str], line: usize) -> Result<(Vec<usize>, Number), Fault> {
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
    let key = key.split(',').zip(parts).map(|(field, &part)| {
        lines::index(field.trim(), part, if part == "state" { limits::STATES } else { limits::SYMBOLS }, line)
    });
    Ok((
        key.collect::<Result<_, _>>()?,
        weight.split('#').next().unwrap_or_default().trim().parse().at_line(line)?,
    ))
}

pub fn read(text: &str) -> Result<Automaton, Fault> {
    let mut tables: [Option<BTreeMap<Vec<usize>, Number>>; 4] = Default::default();
    let mut current = None;
    let (mut states, mut symbols) = (0, 0);
    for (line, content) in lines::numbered(text).filter(|(_, content)| !lines::is_comment(content)) {
        if let Some(opened) = section(content) {
            tables[opened].get_or_insert_default();
            current = Some(opened);
        } else if let Some(current) = current {
            let (key, weight) = entry(content, SECTIONS[current].1, line)?;
            states = key.iter().step_by(2).fold(states, |states, state| states.max(state + 1));
            symbols = key.get(1).map_or(symbols, |symbol| symbols.max(symbol + 1));
            if tables[current].get_or_insert_default().insert(key, weight).is_some() {
                return Err(Fault::syntax(line, "this entry is repeated; keep one"));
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
    let per_state = |table: &BTreeMap<Vec<usize>, Number>| {
        lines::per_state(states, table.iter().map(|(key, weight)| (key[0], weight.clone())))
    };
    let finals = per_state(stops);
    let transitions = moves.iter().filter_map(|(key, weight)| {
        let goes_on = Number::ONE.plus(&finals[key[0]].negated());
        let weight = goes_on.times(emissions.get(&key[..2])?).times(weight);
        Some(Transition::new(key[0], Symbol::at(key[1]), key[2], weight))
    });
    let transitions = transitions.collect();
    Ok(Automaton::new(Alphabet::numbered(symbols)?, per_state(starts), finals, transitions)?)
}
