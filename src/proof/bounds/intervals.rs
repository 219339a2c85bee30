//! For each state, an interval that holds the weight of every way to finish a word from there.
//! It is tight for deterministic automata, good for non-negative ones, and true for all.

use std::rc::Rc;

use super::{Completions, Standing, Visit};
use crate::automaton::{Closure, Semiring, State, Step, Symbol};
use crate::eval::{Interval, Intervals, SparseModel, Wide};
use crate::problem::Problem;
use crate::proof::ledger::{Ledger, Stop};
use crate::proof::technique::Prospect;

/// About the nanoseconds of one product and sum of intervals.
const TERM_WORK: usize = 30;
/// Epsilon arcs are followed for each symbol apart while that takes at most this many times the work.
const APART_FACTOR: usize = 8;

const ROW_OVERHEAD: usize = 64;
/// The doubt where paths merge, and where they also cancel: each state then picks a future of its own.
const MERGING_DOUBT: f64 = 2.0;
const CANCELLING_DOUBT: f64 = 512.0;

pub struct StateIntervals<'a> {
    model: &'a SparseModel,
    /// By the length of the prefix, then by state. Rows that stopped changing are shared.
    rows: Vec<Rc<[Interval]>>,
    bytes: usize,
}

/// Adds to each state's entry what its epsilon arcs lead to.
pub fn close_backward(model: &SparseModel, values: &mut [Interval]) {
    for (position, arc) in model.automaton.silent_arcs().iter().enumerate().rev() {
        let onward = Intervals(model).times(&values[arc.target.index()], Step::Silent(position));
        values[arc.source.index()] = values[arc.source.index()] + onward;
    }
}

/// For each state, the weight of the empty word from there.
pub fn stops(model: &SparseModel) -> Vec<Interval> {
    let mut stops: Vec<_> = model.finals.iter().copied().map(Interval::around).collect();
    close_backward(model, &mut stops);
    stops
}

/// For each state, an interval that holds the weight of any one symbol and then a completion in `next`.
pub fn step_back(
    model: &SparseModel,
    next: &[Interval],
    mut spend: impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Vec<Interval>, Stop> {
    let automaton = &*model.automaton;
    let (states, symbols) = ((0..automaton.states()).map(State::at), automaton.alphabet().len());
    let sum = |positions: std::ops::Range<usize>| {
        positions.fold(Interval::ZERO, |sum, position| {
            let onward = &next[automaton.transitions()[position].target.index()];
            sum + Intervals(model).times(onward, Step::Lettered(position))
        })
    };
    let silent_size = automaton.states() + automaton.silent_arcs().len();
    if automaton.has_silent_arcs()
        && symbols * silent_size <= APART_FACTOR * (silent_size + model.weights.len())
    {
        let mut hulls: Vec<Interval> = Vec::new();
        for symbol in (0..symbols).map(Symbol::at) {
            let mut sums: Vec<_> = states.clone().map(|state| sum(automaton.row_on(state, symbol))).collect();
            close_backward(model, &mut sums);
            sums.iter_mut().zip(&hulls).for_each(|(sum, hull)| *sum = sum.hull(*hull));
            hulls = sums;
            spend(TERM_WORK * (silent_size + model.weights.len() / symbols))?;
        }
        return Ok(hulls);
    }
    // Here each state on an epsilon path may choose a symbol of its own, which only widens the sum.
    let mut hulls = Vec::with_capacity(next.len());
    for positions in states.map(|state| automaton.row(state)) {
        let (mut start, mut present, mut hull) = (positions.start, 0, None);
        for group in automaton.transitions()[positions.clone()].chunk_by(|a, b| a.symbol == b.symbol) {
            let own = sum(start..start + group.len());
            hull = Some(hull.map_or(own, |hull: Interval| hull.hull(own)));
            (start, present) = (start + group.len(), present + 1);
        }
        let hull = hull.unwrap_or(Interval::ZERO);
        hulls.push(if present < symbols { hull.hull(Interval::ZERO) } else { hull });
        spend(TERM_WORK * positions.len())?;
    }
    close_backward(model, &mut hulls);
    Ok(hulls)
}

/// Holds the weight of every word, at the cost of one look at each weight: no symbol makes the largest
/// entry of a suffix's vector grow by more than the largest sum of a row.
pub fn by_norms(problem: &Problem) -> Interval {
    let (model, series) = (problem.sparse(), problem.series());
    let size = |interval: &Interval| interval.high.max(-interval.low);
    let largest = |intervals: &[Interval]| intervals.iter().map(size).fold(Wide::ZERO, Wide::max);
    let growth = if series.has_silent_arcs() {
        let units = vec![Interval { low: -Wide::ONE, high: Wide::ONE }; series.states()];
        step_back(model, &units, |_| Ok(())).map_or(Wide::HIGHEST, |sums| largest(&sums))
    } else {
        let mut weights = model.weights.iter();
        let rows = series.transitions().chunk_by(|a, b| (a.source, a.symbol) == (b.source, b.symbol));
        let sum = |row: &[_]| {
            weights
                .by_ref()
                .take(row.len())
                .fold(Wide::ZERO, |sum, weight| sum + weight.abs())
                .up(row.len() + 4)
        };
        rows.map(sum).fold(Wide::ZERO, Wide::max)
    };
    let length = if growth > Wide::ONE { problem.lengths.max } else { problem.lengths.min };
    let start = model.start().fold(Wide::ZERO, |sum, (_, weight)| (sum + size(&weight)).up(1));
    let high = (0..length).fold((start * largest(&stops(model))).up(1), |size, _| (size * growth).up(1));
    Interval { low: if series.is_non_negative() { Wide::ZERO } else { -high }, high }
}

impl<'a> Standing<'a> for StateIntervals<'a> {
    const NAMES: [&'static str; 2] = ["intervals", "beam by intervals"];

    fn prospect(problem: &Problem) -> Option<Prospect> {
        let series = problem.series();
        let size = series.states() + series.transitions().len() + APART_FACTOR * series.silent_arcs().len();
        let doubt = match (series.is_deterministic(), series.is_non_negative()) {
            (true, _) => 1.0,
            (_, true) => MERGING_DOUBT,
            _ => CANCELLING_DOUBT,
        };
        Some(Prospect::of((TERM_WORK * size) as u64 * problem.lengths.max as u64).doubted(doubt))
    }

    /// Gives the ledger its bound, even when the rows do not fit the memory.
    fn new(ledger: &mut Ledger<'a>) -> Result<Self, Stop> {
        let (problem, model) = (ledger.problem, ledger.problem.sparse());
        let stops: Rc<[Interval]> = stops(model).into();
        let (mut rows, mut bytes) = (vec![stops.clone()], 0);
        let mut is_settled = false;
        for length in (0..problem.lengths.max).rev() {
            let next = rows[rows.len() - 1].clone();
            let may_stop = length >= problem.lengths.min;
            if may_stop && is_settled {
                rows.push(next);
                continue;
            }
            let mut row = step_back(model, &next, |work| ledger.spend(work))?;
            if may_stop {
                row.iter_mut().zip(&*stops).for_each(|(hull, stop)| *hull = hull.hull(*stop));
            }
            is_settled = *row == *next;
            bytes += ROW_OVERHEAD + size_of_val(&*row);
            if bytes > ledger.memory / 2 {
                rows.clear();
            }
            rows.push(row.into());
        }
        rows.reverse();
        let completions = Self { model, rows, bytes };
        ledger.bound(problem.objective.ceiling(completions.after(0, model.start())));
        if bytes > ledger.memory / 2 { Err(Stop::Unsuited) } else { Ok(completions) }
    }
}

impl StateIntervals<'_> {
    /// Holds the weight of every word that starts with a prefix of `length` symbols and this vector.
    pub fn after(&self, length: usize, vector: impl Iterator<Item = (State, Interval)>) -> Interval {
        vector.fold(Interval::ZERO, |sum, (state, entry)| sum + entry * self.rows[length][state.index()])
    }
}

impl Completions for StateIntervals<'_> {
    type Vector = Box<[(State, Interval)]>;

    fn root(&self) -> (Interval, Self::Vector) {
        (self.after(0, self.model.start()), self.model.start().collect())
    }

    fn whole(&self, _: usize, vector: &Self::Vector) -> Interval {
        self.model.automaton.finish(&Intervals(self.model), vector.iter().copied()).unwrap_or(Interval::ZERO)
    }

    fn extend(
        &self,
        length: usize,
        vector: &Self::Vector,
        wants_zeros: bool,
        visit: Visit<Self::Vector>,
    ) -> usize {
        let (automaton, intervals) = (&*self.model.automaton, Intervals(self.model));
        let (mut terms, mut visited) = (Vec::new(), 0);
        Closure::default().visit(automaton, &intervals, vector.iter().copied(), |state, entry| {
            visited += 1;
            terms.extend(automaton.row(state).map(|position| {
                let arc = &automaton.transitions()[position];
                (arc.symbol, arc.target, intervals.times(&entry, Step::Lettered(position)))
            }));
        });
        terms.sort_by_key(|&(symbol, target, _)| (symbol, target));
        for group in terms.chunk_by(|a, b| a.0 == b.0) {
            let entries = || {
                let sum = |same: &[(Symbol, State, Interval)]| {
                    same[1..].iter().fold(same[0].2, |sum, term| sum + term.2)
                };
                group.chunk_by(|a, b| a.1 == b.1).map(move |same| (same[0].1, sum(same)))
            };
            visit(group[0].0, self.after(length + 1, entries()), &|| entries().collect());
        }
        // A symbol without transitions starts words of weight 0, which may be the best there are.
        if wants_zeros {
            let is_missing = |symbol: &Symbol| terms.binary_search_by_key(symbol, |term| term.0).is_err();
            automaton
                .alphabet()
                .symbols()
                .filter(is_missing)
                .for_each(|symbol| visit(symbol, Interval::ZERO, &Box::default));
            visited += automaton.alphabet().len();
        }
        3 * TERM_WORK * (visited + terms.len())
    }

    fn bytes_of(vector: &Self::Vector) -> usize {
        size_of_val(&**vector)
    }

    fn bytes(&self) -> usize {
        self.bytes
    }
}
