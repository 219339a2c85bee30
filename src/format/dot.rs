//! Graphviz DOT, for looking at small automata.

use std::fmt::Write;

use crate::automaton::Automaton;
use crate::number::{Number, Rounding, rounded};
use crate::text::printable;

/// The number of significant digits to which the labels of the drawing round weights.
const DIGITS: i64 = 6;

/// Escapes a symbol for a quoted label, in which Graphviz still reads backslash escapes and HTML entities.
fn escaped(name: &str) -> String {
    printable(name).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

/// Draws an automaton that has no epsilon arcs. An initial weight is shown on an arrow from a point, and a final weight
/// inside a double circle.
pub fn write(automaton: &Automaton, notes: &mut Vec<String>) -> String {
    let short = |weight: &Number| rounded(&weight.into(), DIGITS, Rounding::Nearest);
    if automaton.weights().any(|weight| short(weight).parse().as_ref() != Ok(weight)) {
        notes.push(format!("the labels show weights rounded to {DIGITS} digits"));
    }
    let mut text = String::from("digraph automaton {\n  rankdir=LR;\n  node [shape=circle];\n");
    for (state, (start, stop)) in automaton.initial().iter().zip(automaton.finals()).enumerate() {
        let _ = match stop.is_zero() {
            true => writeln!(text, "  {state};"),
            false => writeln!(text, "  {state} [shape=doublecircle, label=\"{state}/{}\"];", short(stop)),
        };
        if !start.is_zero() {
            let _ = writeln!(
                text,
                "  start{state} [shape=point];\n  start{state} -> {state} [label=\"{}\"];",
                short(start)
            );
        }
    }
    for transition in automaton.transitions() {
        let name = escaped(automaton.alphabet().name(transition.symbol));
        let (source, target) = (transition.source.0, transition.target.0);
        let _ = writeln!(text, "  {source} -> {target} [label=\"{name}/{}\"];", short(&transition.weight));
    }
    text + "}\n"
}
