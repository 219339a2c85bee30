//! For each state, an interval that holds the weight of every way to finish a word from there.
//! It is tight for deterministic automata, good for non-negative ones, and true for all.

use std::rc::Rc;

use super::ledger::{Ledger, Stop};
use crate::automaton::State;
use crate::eval::Interval;

pub struct Completions {
    /// By the length of the prefix, then by state. Rows that stopped changing are shared.
    rows: Vec<Rc<[Interval]>>,
    pub bytes: usize,
}

impl Completions {
    pub fn new(ledger: &mut Ledger) -> Result<Self, Stop> {
        let (model, lengths) = (ledger.problem.sparse().clone(), ledger.problem.lengths);
        let automaton = &model.automaton;
        let stops: Rc<[Interval]> = model.finals.iter().copied().map(Interval::around).collect();
        let mut rows = vec![stops.clone()];
        let mut bytes = 0;
        for length in (0..lengths.max).rev() {
            let next = rows[rows.len() - 1].clone();
            let may_stop = length >= lengths.min;
            if may_stop && rows.len() > 1 && next == rows[rows.len() - 2] {
                rows.push(next);
                continue;
            }
            bytes += size_of_val(&*next);
            if bytes > ledger.memory / 2 {
                return Err(Stop::Unsuited);
            }
            let mut row = Vec::with_capacity(next.len());
            for state in (0..automaton.states()).map(State::at) {
                let positions = automaton.row(state);
                let mut weights = model.weights[positions.clone()].iter();
                let mut hull = may_stop.then(|| stops[state.index()]);
                let mut widen =
                    |interval: Interval| hull = Some(hull.map_or(interval, |hull| hull.hull(interval)));
                let mut symbols = 0;
                for group in automaton.transitions()[positions.clone()].chunk_by(|a, b| a.symbol == b.symbol)
                {
                    let terms = group
                        .iter()
                        .zip(&mut weights)
                        .map(|(step, &weight)| Interval::around(weight) * next[step.target.index()]);
                    widen(terms.fold(Interval::ZERO, |sum, term| sum + term));
                    symbols += 1;
                }
                if symbols < automaton.alphabet().len() {
                    widen(Interval::ZERO);
                }
                row.push(hull.unwrap_or(Interval::ZERO));
                ledger.spend(30 * positions.len())?;
            }
            rows.push(row.into());
        }
        rows.reverse();
        Ok(Self { rows, bytes })
    }

    /// Holds the weight of every word that starts with a prefix of `length` symbols and this vector.
    pub fn after(&self, length: usize, vector: impl Iterator<Item = (State, Interval)>) -> Interval {
        vector.fold(Interval::ZERO, |sum, (state, entry)| sum + entry * self.rows[length][state.index()])
    }
}
