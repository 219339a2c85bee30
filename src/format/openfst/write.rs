//! Writes OpenFst text and its symbol table.

use std::fmt::Write;

use super::cost::cost_of_weight;
use super::labels::{is_named_epsilon, may_be_read_as_epsilon};
use super::layout::Layout;
use super::survey::is_flag_diacritic;
use crate::automaton::{Automaton, State};
use crate::format::error::WriteError;
use crate::format::lines::is_index;
use crate::number::Number;
use crate::text::{is_unprintable, quoted};

/// The label that is written for epsilon, unless all symbols are numbers of their own.
const EPSILON: &str = "<eps>";

/// Returns the symbols as numbers, if all are positive 32-bit integers in plain spelling. OpenFst takes those for
/// labels without a symbol table.
fn own_numbers(automaton: &Automaton) -> Option<Vec<usize>> {
    let number =
        |name: &String| name.parse::<i32>().ok().filter(|number| *number > 0 && number.to_string() == *name);
    automaton.symbols().iter().map(|name| number(name).map(|number| number as usize)).collect()
}

/// Returns the label for epsilon: `0` if the file can be compiled without a table, and else `EPSILON`.
fn epsilon_label(automaton: &Automaton) -> &'static str {
    if own_numbers(automaton).is_some() { "0" } else { EPSILON }
}

/// Writes the table that goes with the text of `write`. Epsilon is 0, and the symbols keep their own numbers or are
/// numbered from 1.
pub fn symbol_table(automaton: &Automaton) -> String {
    let numbers = own_numbers(automaton).unwrap_or_else(|| (1..=automaton.symbols().len()).collect());
    let lines = automaton.symbols().iter().zip(numbers).map(|(name, number)| format!("{name}\t{number}\n"));
    format!("{}\t0\n{}", epsilon_label(automaton), lines.collect::<String>())
}

/// Formats the cost of `weight`. A whole number keeps its decimal point, so that it cannot pass for a label.
fn cost(weight: &Number) -> String {
    cost_of_weight(&weight.to_rational()).map_or("Infinity".into(), |cost| format!("{cost:?}"))
}

/// Refuses a symbol that no label can stand for, and adds a note if a symbol needs the table to be read back.
fn check_symbols(automaton: &Automaton, notes: &mut Vec<String>) -> Result<(), WriteError> {
    let names = automaton.symbols();
    let breaks_line = |name: &&String| {
        name.contains(|character: char| character.is_whitespace() || is_unprintable(character))
    };
    if let Some(name) = names.iter().find(|name| breaks_line(name) || *name == EPSILON) {
        return Err(WriteError::Symbol { format: "OpenFst text", symbol: quoted(name) });
    }
    let is_special =
        |name: &&String| is_named_epsilon(name) || is_flag_diacritic(name) || name.starts_with("@_");
    if let Some(name) = names.iter().find(is_special) {
        notes.push(format!(
            "{} has a meaning of its own in some tools, so read the file back with --symbols and --dialect openfst",
            quoted(name)
        ));
    }
    Ok(())
}

/// Writes the arcs and final states, those of the start state first, since OpenFst starts at the first line. It refuses
/// negative weights, which have no cost.
pub fn write(automaton: &Automaton, layout: Layout, notes: &mut Vec<String>) -> Result<String, WriteError> {
    if let Some(weight) = automaton.weights().find(|weight| weight.is_negative()) {
        return Err(WriteError::NegativeWeight(quoted(&weight.to_string())));
    }
    if automaton.weights().any(|weight| !weight.is_zero() && *weight != Number::ONE) {
        notes.push("costs are logarithms, so the weights were rounded to about 15 digits".into());
    }
    check_symbols(automaton, notes)?;
    let (labels, epsilon) = (automaton.symbols(), epsilon_label(automaton));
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
            // OpenFst has one start state, of weight 1, so a new state leads to the initial ones by epsilon arcs.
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
        let epsilon_arcs = &automaton.epsilon_arcs()[automaton.epsilon_row(State::at(state))];
        epsilon_arcs.iter().for_each(|own| arc(&mut text, state, own.target.index(), epsilon, &own.weight));
        let final_weight = &automaton.finals()[state];
        if !final_weight.is_zero()
            || (leaving.is_empty() && epsilon_arcs.is_empty())
            || state + 1 == automaton.states()
        {
            let _ = writeln!(text, "{state}\t{}", cost(final_weight));
        }
    }
    // The format has no alphabet, so a symbol without transitions needs an arc of weight 0.
    let mut used = vec![false; labels.len()];
    automaton.transitions().iter().for_each(|transition| used[transition.symbol.index()] = true);
    for (label, _) in labels.iter().zip(used).filter(|(_, used)| !used) {
        arc(&mut text, start, start, label, &Number::ZERO);
    }
    // An epsilon arc of weight 0 puts the name `<eps>` in the file. Without it, a reader could take the symbol `0` or
    // `ε` for epsilon, or names that are digits for the numbers of a table.
    let is_ambiguous =
        labels.iter().any(|name| may_be_read_as_epsilon(name)) || labels.iter().all(|name| is_index(name));
    if is_ambiguous && epsilon == EPSILON {
        arc(&mut text, start, start, epsilon, &Number::ZERO);
    }
    Ok(text)
}
