//! Reads treba's text. It looks like an OpenFst acceptor, but has plain probabilities, no epsilon, and state 0 as the
//! start.

use std::collections::BTreeMap;
use std::f64::consts::{E, LN_2, LN_10};

use super::error::{AtLine, Fault, ReadCause};
use super::lines;
use super::table::{Table, TableRow};
use crate::automaton::{Alphabet, Automaton, Symbol, Transition};
use crate::limits;
use crate::number::Number;

/// The logarithms that treba can write in the place of probabilities. Each has its name in `--output-format`, and the
/// factor that turns it into a natural logarithm.
const LOGARITHMS: [(&str, f64); 6] =
    [("log2", LN_2), ("log10", LN_10), ("ln", 1.0), ("nlog2", -LN_2), ("nlog10", -LN_10), ("nln", -1.0)];
/// How far from 1 the rounded probabilities of a state may sum.
const SUM_TOLERANCE: f64 = 2e-3;

/// How well a table of arcs passes for treba's, which detection weighs against its readings as OpenFst text.
#[derive(Clone, Copy, PartialEq)]
pub enum Plausibility {
    /// An arc lacks a numeric symbol or weight, or the numbers are not probabilities.
    Unfit,
    /// Every number lies between 0 and 1.
    InRange,
    /// The probabilities of each state sum to 1, as they stand or as logarithms.
    Stochastic,
}

/// Returns the weight field of an arc or a final state, if it is there and is a number.
fn number(row: &TableRow) -> Option<f64> {
    row.get(if row.is_arc() { 3 } else { 1 })?.parse().ok()
}

/// Whether each state's arcs and final weight sum to 1, once `probability` has converted their numbers. A row without a
/// number counts as 1.
fn is_stochastic(table: Table, probability: impl Fn(f64) -> f64) -> bool {
    let mut sums = ahash::HashMap::<&str, f64>::default();
    for row in table.rows() {
        let sum = sums.entry(row[0]).or_default();
        *sum += number(&row).map_or(1.0, &probability);
        if *sum > 1.0 + SUM_TOLERANCE {
            return false;
        }
    }
    sums.values().all(|sum| (sum - 1.0).abs() <= SUM_TOLERANCE)
}

fn is_in_range(table: Table) -> bool {
    table.rows().all(|row| number(&row).is_none_or(|number| (0.0..=1.0 + SUM_TOLERANCE).contains(&number)))
}

/// Returns the name of the logarithm under which each state's probabilities sum to 1, unless they do so already.
fn logarithm(table: Table) -> Option<&'static str> {
    let fits = |(_, log_base): &&(&str, f64)| is_stochastic(table, |number| E.powf(number * log_base));
    LOGARITHMS.iter().find(fits).map(|(name, _)| *name).filter(|_| !is_stochastic(table, |number| number))
}

/// Judges from its symbols and numbers whether treba may have written `table`.
pub fn plausibility(table: Table) -> Plausibility {
    if !table.rows().all(|row| !row.is_arc() || (lines::is_index(row[2]) && number(&row).is_some())) {
        return Plausibility::Unfit;
    }
    let is_in_range = is_in_range(table);
    // Negated natural logarithms (`nln`) are also OpenFst's costs, so they are no evidence for treba.
    if (is_in_range && is_stochastic(table, |number| number))
        || logarithm(table).is_some_and(|name| name != "nln")
    {
        Plausibility::Stochastic
    } else if is_in_range {
        Plausibility::InRange
    } else {
        Plausibility::Unfit
    }
}

/// Refuses numbers that are evidently logarithms, and adds a note for others that lie outside 0 to 1.
fn check_not_logarithms(table: Table, notes: &mut Vec<String>) -> Result<(), Fault> {
    let numbers = || table.rows().filter_map(|row| number(&row));
    let is_negative = numbers().all(|number| number <= 0.0) && numbers().any(|number| number < 0.0);
    if let Some(name) = logarithm(table).or(is_negative.then_some("log2")) {
        return Err(ReadCause::of(format!(
            "the numbers are logarithms, as from treba's --output-format={name}; have treba write them with \
             --output-format=real"
        ))
        .into());
    }
    if !is_in_range(table) {
        notes.push("some numbers are no probabilities; if they are logarithms, have treba write them with --output-format=real".into());
    }
    Ok(())
}

/// Reads rows of `source target symbol probability` and `state probability`. A missing probability is 1.
pub fn read(table: Table, notes: &mut Vec<String>) -> Result<Automaton, Fault> {
    let (mut states, mut symbols) = (1, 0);
    let mut stops = Vec::new();
    let mut arcs = BTreeMap::new();
    check_not_logarithms(table, notes)?;
    for row in table.rows() {
        let line = row.line;
        let weight =
            |position: usize| row.get(position).map_or(Ok(Number::ONE), |field| field.parse().at_line(line));
        let source = lines::state(row[0], line)?;
        states = states.max(source + 1);
        match row.len() {
            1 | 2 => stops.push((source, weight(1)?)),
            3 | 4 => {
                let target = lines::state(row[1], line)?;
                let symbol = lines::index(row[2], "symbol", limits::SYMBOLS, line)?;
                (states, symbols) = (states.max(target + 1), symbols.max(symbol + 1));
                // treba fills a table, so of repeated arcs the last stays.
                arcs.insert((source as u32, Symbol::at(symbol), target as u32), weight(3)?);
            }
            _ => {
                return Err(Fault::syntax(line, "too many fields; write `source target symbol probability`"));
            }
        }
    }
    let transitions = arcs.into_iter().map(|((source, symbol, target), weight)| {
        Transition::new(source as usize, symbol, target as usize, weight)
    });
    let initial = lines::per_state(states, [(0, Number::ONE)]);
    Ok(Automaton::new(
        Alphabet::numbered(symbols)?,
        initial,
        lines::per_state(states, stops),
        transitions.collect(),
    )?)
}
