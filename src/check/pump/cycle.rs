//! The weights of `prefix·cycleⁿ·suffix` as `start · matrixⁿ · stop`, in intervals, over the states that they pass.

use std::collections::BTreeMap;

use super::PumpedWords;
use crate::automaton::{State, Symbol};
use crate::budget::{Budget, cost};
use crate::check::Effort;
use crate::eval::{Intervals, SparseModel};
use crate::number::{Interval, Wide};

/// Intervals such that `start · matrixⁿ · stop` holds the weight of the word with `n` turns.
pub struct CycleMatrices {
    pub start: Vec<Interval>,
    /// The matrix of one turn, as its rows.
    pub matrix: Vec<Vec<Interval>>,
    pub stop: Vec<Interval>,
}

impl CycleMatrices {
    /// Builds the matrices over the states that some number of turns reaches, and from which some number of turns and
    /// the suffix can end. Returns `None` if there are too many such states or none, or if the budget is spent.
    pub fn new(
        model: &SparseModel,
        PumpedWords { prefix, cycle, suffix }: &PumpedWords,
        effort: &Effort,
        budget: &Budget,
    ) -> Option<Self> {
        let (automaton, intervals) = (&*model.automaton, Intervals(model));
        let read = |vector: Vec<(State, Interval)>, word: &[Symbol]| {
            word.iter().fold(vector, |vector, &symbol| automaton.step(&intervals, vector, symbol))
        };
        let start = read(model.start().collect(), prefix);
        let mut rows = BTreeMap::new();
        let mut waiting = start.iter().map(|(state, _)| *state).collect::<Vec<_>>();
        while let Some(state) = waiting.pop() {
            if rows.contains_key(&state) {
                continue;
            }
            let unit = vec![(state, Interval::exactly(Wide::ONE))];
            let row = read(unit.clone(), cycle);
            let stop = automaton.finish(&intervals, read(unit, suffix));
            let work = cost::INTERVAL_TERM * (10 + row.len().pow(2)) * (cycle.len() + suffix.len());
            if rows.len() == effort.most_reached_states
                || row.len() > effort.most_cycle_states
                || budget.spend(work as u64).is_err()
            {
                return None;
            }
            waiting.extend(row.iter().map(|(target, _)| *target));
            rows.insert(state, (row, stop));
        }
        let mut useful: Vec<_> =
            rows.iter().filter(|(_, (_, stop))| stop.is_some()).map(|(state, _)| *state).collect();
        while let Some((state, _)) = rows.iter().find(|(state, (row, _))| {
            !useful.contains(state) && row.iter().any(|(target, _)| useful.contains(target))
        }) {
            useful.push(*state);
            if useful.len() > effort.most_cycle_states {
                return None;
            }
        }
        let dense = |vector: &[(State, Interval)]| {
            let entry = |state: &State| {
                vector.iter().find(|(own, _)| own == state).map_or(Interval::ZERO, |(_, entry)| *entry)
            };
            useful.iter().map(entry).collect()
        };
        (1..=effort.most_cycle_states).contains(&useful.len()).then(|| Self {
            start: dense(&start),
            matrix: useful.iter().map(|state| dense(&rows[state].0)).collect(),
            stop: useful.iter().map(|state| rows[state].1.unwrap_or(Interval::ZERO)).collect(),
        })
    }

    pub fn states(&self) -> usize {
        self.start.len()
    }
}
