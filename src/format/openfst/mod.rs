//! OpenFst text: acceptors and one side of a transducer, in the log semiring.

mod cost;
mod labels;
mod write;

pub use cost::cost_of_weight;
pub use labels::SymbolTable;
pub use write::{symbol_table, write};

use super::error::{AtLine, Cause, Fault};
use super::{ReadOptions, Side, lines};
use crate::automaton::{Alphabet, Automaton, CycleError, Number, SilentArc, State, Symbol, Transition};
use cost::weight_of_cost;
use labels::Labels;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// `source target label [cost]`
    Acceptor,
    /// `source target input output [cost]`
    Transducer,
}

impl Layout {
    fn cost_column(self) -> usize {
        match self {
            Self::Acceptor => 3,
            Self::Transducer => 4,
        }
    }
}

type Line<'a> = (usize, Vec<&'a str>);

fn label_column(arcs: &[&Line], layout: Layout, side: Option<Side>) -> Result<usize, Fault> {
    let columns = layout.cost_column()..=layout.cost_column() + 1;
    if let Some((line, fields)) = arcs.iter().find(|(_, fields)| !columns.contains(&fields.len())) {
        let shape = match layout {
            Layout::Acceptor => "`source target label [cost]`, or read a transducer with --format openfst",
            Layout::Transducer => {
                "`source target input output [cost]`, or read an acceptor with --format openfst-acceptor"
            }
        };
        return Err(Fault::syntax(*line, format!("this arc has {} fields; write {shape}", fields.len())));
    }
    match (layout, side) {
        (Layout::Acceptor, _) | (_, Some(Side::Input)) => Ok(2),
        (_, Some(Side::Output)) => Ok(3),
        (_, None) => match arcs.iter().find(|(_, fields)| fields[2] != fields[3]) {
            None => Ok(2),
            Some((line, _)) => Err(Cause::Ambiguous(
                "input and output labels differ; choose --side input or --side output, or read the fourth \
                 field as a cost with --format openfst-acceptor"
                    .into(),
            ))
            .at_line(*line),
        },
    }
}

pub fn read(text: &str, layout: Layout, options: &ReadOptions) -> Result<Automaton, Fault> {
    let table: Vec<Line> = lines::table(text).collect();
    let (arcs, stops): (Vec<&Line>, Vec<&Line>) = table.iter().partition(|(_, fields)| fields.len() > 2);
    let column = label_column(&arcs, layout, options.side)?;
    let labels = Labels::new(options.symbols.as_ref(), arcs.iter().map(|(_, fields)| fields[column]));
    let weight = |(line, fields): &Line, column: usize| {
        fields.get(column).map_or(Ok(Number::ONE), |cost| weight_of_cost(cost).at_line(*line))
    };

    let mut states = 0;
    let mut state = |(line, fields): &Line, column: usize| {
        lines::state(fields[column], *line).inspect(|state| states = states.max(state + 1))
    };
    let (mut lettered, mut silent, mut silent_lines) = (Vec::new(), Vec::new(), Vec::new());
    for arc in arcs {
        let (source, target, weight) = (state(arc, 0)?, state(arc, 1)?, weight(arc, layout.cost_column())?);
        match labels.resolve(arc.1[column], arc.0)? {
            Some(label) => lettered.push((source, label, target, weight)),
            None if weight.is_zero() => {}
            None => {
                silent_lines.push((State::at(source), arc.0));
                silent.push(SilentArc { source: State::at(source), target: State::at(target), weight });
            }
        }
    }
    let finals = stops
        .iter()
        .map(|stop| Ok((state(stop, 0)?, weight(stop, 1)?)))
        .collect::<Result<Vec<_>, Fault>>()?;
    let Some(first) = table.first().filter(|_| !finals.is_empty()) else {
        let message =
            "no state is final, so the file looks truncated; list a final state on a line of its own";
        return Err(Fault::syntax(text.lines().count(), message));
    };
    let start = state(first, 0)?;

    let mut used: Vec<_> = lettered.iter().map(|(_, label, ..)| *label).collect();
    used.sort_unstable();
    used.dedup();
    let alphabet = Alphabet::new(used.iter().map(|(_, name)| name.to_string()).collect())?;
    let transitions = lettered.into_iter().map(|(source, label, target, weight)| {
        Transition::new(source, Symbol::at(used.partition_point(|known| *known < label)), target, weight)
    });
    let initial = lines::per_state(states, [(start, Number::ONE)]);
    let lettered =
        Automaton::new(alphabet, initial, lines::per_state(states, finals), transitions.collect())?;
    let automaton = lettered.with_silent(silent).map_err(|error| {
        let (CycleError::Diverges(state) | CycleError::Entangled(state)) = error;
        let line = silent_lines.iter().find(|(source, _)| *source == state).map_or(1, |(_, line)| *line);
        Fault::syntax(line, error.to_string())
    })?;
    Ok(automaton.cheaply_without_silent(states).unwrap_or(automaton))
}
