//! treba's text: like an OpenFst acceptor, but with plain probabilities, no epsilon, and state 0 as the start.

use super::error::{AtLine, Fault};
use super::lines;
use crate::automaton::{Alphabet, Automaton, Number, Symbol, Transition};
use crate::limits;

pub fn read(text: &str) -> Result<Automaton, Fault> {
    let (mut states, mut symbols) = (1, 0);
    let (mut stops, mut transitions) = (Vec::new(), Vec::new());
    for (line, fields) in lines::table(text) {
        let weight = |position: usize| {
            fields.get(position).map_or(Ok(Number::ONE), |field| field.parse().at_line(line))
        };
        let source = lines::state(fields[0], line)?;
        states = states.max(source + 1);
        match fields.len() {
            1 | 2 => stops.push((source, weight(1)?)),
            3 | 4 => {
                let target = lines::state(fields[1], line)?;
                let symbol = lines::index(fields[2], "symbol", limits::SYMBOLS, line)?;
                (states, symbols) = (states.max(target + 1), symbols.max(symbol + 1));
                transitions.push(Transition::new(source, Symbol::at(symbol), target, weight(3)?));
            }
            _ => {
                return Err(Fault::syntax(line, "too many fields; write `source target symbol probability`"));
            }
        }
    }
    let initial = lines::per_state(states, [(0, Number::ONE)]);
    Ok(Automaton::new(Alphabet::numbered(symbols)?, initial, lines::per_state(states, stops), transitions)?)
}
