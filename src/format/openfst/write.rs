//! Writing OpenFst text and its symbol table.

use std::fmt::Write;

use super::labels::is_epsilon;
use super::{Layout, cost_of_weight};
use crate::automaton::{Automaton, Number, State};
use crate::format::error::WriteError;
use crate::text::{is_unprintable, quoted};

const EPSILON: &str = "<eps>";

pub fn symbol_table(automaton: &Automaton) -> String {
    let lines =
        automaton.symbols().iter().enumerate().map(|(index, name)| format!("{name}\t{}\n", index + 1));
    format!("{EPSILON}\t0\n{}", lines.collect::<String>())
}

/// The cost, with a decimal point so that it cannot pass for a label.
fn cost(weight: &Number) -> String {
    cost_of_weight(&weight.to_rational()).map_or("Infinity".into(), |cost| format!("{cost:?}"))
}

fn labels(automaton: &Automaton, notes: &mut Vec<String>) -> Result<(Vec<String>, &'static str), WriteError> {
    let names = automaton.symbols();
    let breaks_line = |name: &&String| {
        name.contains(|character: char| character.is_whitespace() || is_unprintable(character))
    };
    if let Some(name) = names.iter().find(|name| breaks_line(name) || *name == EPSILON) {
        return Err(WriteError::Symbol { format: "OpenFst text", symbol: quoted(name) });
    }
    let Some(name) = names.iter().find(|name| is_epsilon(name)) else {
        let numeric = names.iter().all(|name| crate::format::lines::is_index(name));
        return Ok((names.to_vec(), if numeric { "0" } else { EPSILON }));
    };
    notes.push(format!(
        "{} would mean epsilon, so the labels are numbers from 1; the symbol table names them",
        quoted(name)
    ));
    Ok(((1..=names.len()).map(|number| number.to_string()).collect(), "0"))
}

pub fn write(automaton: &Automaton, layout: Layout, notes: &mut Vec<String>) -> Result<String, WriteError> {
    if let Some(weight) = automaton.weights().find(|weight| weight.is_negative()) {
        return Err(WriteError::NegativeWeight(quoted(&weight.to_string())));
    }
    if automaton.weights().any(|weight| !weight.is_zero() && *weight != Number::ONE) {
        notes.push("costs are logarithms, so the weights were rounded to about 15 digits".into());
    }
    let (labels, epsilon) = labels(automaton, notes)?;
    let mut text = String::new();
    let arc = |text: &mut String, source: usize, target: usize, label: &str, weight: &Number| {
        let output = if layout == Layout::Transducer { format!("\t{label}") } else { String::new() };
        let _ = writeln!(text, "{source}\t{target}\t{label}{output}\t{}", cost(weight));
    };
    let starts: Vec<_> =
        automaton.initial().iter().enumerate().filter(|(_, weight)| !weight.is_zero()).collect();
    let start = match starts[..] {
        [(state, weight)] if *weight == Number::ONE => state,
        _ => {
            // OpenFst has one start state, of weight 1.
            let added = automaton.states();
            starts.iter().for_each(|(state, weight)| arc(&mut text, added, *state, epsilon, weight));
            added
        }
    };
    if start == automaton.states() && starts.is_empty() {
        let _ = writeln!(text, "{start}\tInfinity");
    }
    let mut order: Vec<_> = (0..automaton.states()).collect();
    order.sort_by_key(|state| *state != start);
    for state in order {
        let leaving = &automaton.transitions()[automaton.row(State::at(state))];
        for transition in leaving {
            arc(
                &mut text,
                state,
                transition.target.index(),
                &labels[transition.symbol.index()],
                &transition.weight,
            );
        }
        let silent = &automaton.silent_arcs()[automaton.silent_row(State::at(state))];
        silent
            .iter()
            .for_each(|silent| arc(&mut text, state, silent.target.index(), epsilon, &silent.weight));
        let stop = &automaton.finals()[state];
        if !stop.is_zero() || (leaving.is_empty() && silent.is_empty()) || state + 1 == automaton.states() {
            let _ = writeln!(text, "{state}\t{}", cost(stop));
        }
    }
    // The format has no alphabet, so a symbol without transitions needs an arc of weight 0.
    let mut used = vec![false; labels.len()];
    automaton.transitions().iter().for_each(|transition| used[transition.symbol.index()] = true);
    for (label, _) in labels.iter().zip(used).filter(|(_, used)| !used) {
        arc(&mut text, start, start, label, &Number::ZERO);
    }
    Ok(text)
}
