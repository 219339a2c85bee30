//! For each position and state, an interval that holds the weight of every way to finish a word from there.
//!
//! This is the backward pass of Viterbi's algorithm in interval arithmetic, with each state free to choose a future of
//! its own. So it is tight for deterministic automata, good for non-negative ones, and true for all. It needs no dense
//! matrices, and is the only bound for large sparse automata.

use std::rc::Rc;
use std::sync::Arc;

use super::{Completions, Visit};
use crate::automaton::{EpsilonClosure, Semiring, State, Step, Symbol};
use crate::budget::{Stop, cost};
use crate::check::{Bound, Effort, ProofState};
use crate::eval::{Intervals, SparseModel};
use crate::number::{Interval, Wide};
use crate::problem::{Language, Pattern, Place, SeriesProblem};

/// The table of intervals. A prefix's vector times the row of its place holds the weights of all its completions.
pub struct StateIntervals<'a> {
    model: &'a SparseModel,
    language: &'a Language,
    /// By the length of the prefix, then by slot and state. Rows that stopped changing are shared.
    rows: Vec<Rc<[Interval]>>,
    /// The distance in a row from one slot to the next: the number of states, or 0 if all slots share their intervals.
    slot_stride: usize,
    bytes: usize,
}

/// Adds to each state's entry what its epsilon arcs lead to.
fn close_backward(model: &SparseModel, values: &mut [Interval]) {
    for (position, arc) in model.automaton.epsilon_arcs().iter().enumerate().rev() {
        let onward = Intervals(model).times(&values[arc.target.index()], Step::Epsilon(position));
        values[arc.source.index()] = values[arc.source.index()] + onward;
    }
}

/// Returns for each state the weight of the empty word from there, which is its final weight and that of its epsilon
/// paths.
pub fn stops(model: &SparseModel) -> Vec<Interval> {
    let mut stops: Vec<_> = model.finals.iter().copied().map(Interval::around).collect();
    close_backward(model, &mut stops);
    stops
}

/// Returns for each state an interval that holds the weight of any one symbol followed by a completion. `next` gives
/// the intervals of the completions after each symbol, or `None` for a symbol that is ruled out. The transitions of a
/// state that `is_needed` rejects are left out.
pub fn step_back<'r>(
    model: &SparseModel,
    effort: &Effort,
    is_needed: impl Fn(State) -> bool,
    next: impl Fn(Symbol) -> Option<&'r [Interval]>,
    mut spend: impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Vec<Interval>, Stop> {
    let automaton = &*model.automaton;
    let (states, symbols) = ((0..automaton.states()).map(State::at), automaton.alphabet().len());
    let sum = |positions: std::ops::Range<usize>, next: &[Interval]| {
        positions.fold(Interval::ZERO, |sum, position| {
            let onward = &next[automaton.transitions()[position].target.index()];
            sum + Intervals(model).times(onward, Step::Labelled(position))
        })
    };
    let rows = states.map(|state| if is_needed(state) { automaton.row(state) } else { 0..0 });
    let epsilon_size = automaton.states() + automaton.epsilon_arcs().len();
    if automaton.has_epsilon_arcs()
        && symbols * epsilon_size <= effort.separate_symbols_factor * (epsilon_size + model.weights.len())
    {
        let mut hulls: Vec<Interval> = Vec::new();
        // A row is sorted by symbol, so each symbol's transitions are the first of those that are left.
        let mut rows_left: Vec<_> = rows.collect();
        for symbol in (0..symbols).map(Symbol::at) {
            let runs = rows_left.iter_mut().map(|row| {
                let count = automaton.transitions()[row.clone()]
                    .iter()
                    .take_while(|arc| arc.symbol == symbol)
                    .count();
                row.start += count;
                row.start - count..row.start
            });
            let Some(next) = next(symbol) else {
                runs.for_each(drop);
                continue;
            };
            let mut sums: Vec<_> = runs.map(|run| sum(run, next)).collect();
            close_backward(model, &mut sums);
            sums.iter_mut().zip(&hulls).for_each(|(sum, hull)| *sum = sum.hull(*hull));
            hulls = sums;
            spend(cost::INTERVAL_TERM * (epsilon_size + model.weights.len() / symbols))?;
        }
        hulls.resize(automaton.states(), Interval::ZERO);
        return Ok(hulls);
    }
    // Here each state on an epsilon path may choose a symbol of its own, which only widens the sum.
    let allowed = (0..symbols).filter(|&symbol| next(Symbol::at(symbol)).is_some()).count();
    let mut hulls = Vec::with_capacity(automaton.states());
    for positions in rows {
        let (mut start, mut present, mut hull) = (positions.start, 0, None);
        for group in automaton.transitions()[positions.clone()].chunk_by(|a, b| a.symbol == b.symbol) {
            if let Some(own) = next(group[0].symbol).map(|next| sum(start..start + group.len(), next)) {
                hull = Some(hull.map_or(own, |hull: Interval| hull.hull(own)));
                present += 1;
            }
            start += group.len();
        }
        let hull = hull.unwrap_or(Interval::ZERO);
        hulls.push(if present < allowed { hull.hull(Interval::ZERO) } else { hull });
        spend(1 + cost::INTERVAL_TERM * positions.len())?;
    }
    close_backward(model, &mut hulls);
    Ok(hulls)
}

/// Bounds every word, at the cost of one look at each weight: no symbol makes the largest
/// entry of a suffix's vector grow by more than the largest sum of a row.
pub fn bound_by_norms(proof: &mut ProofState) {
    let problem = proof.problem;
    let (model, series) = (problem.sparse(), problem.series());
    let largest =
        |intervals: &[Interval]| intervals.iter().copied().map(Interval::size).fold(Wide::ZERO, Wide::max);
    let growth = if series.has_epsilon_arcs() {
        let units = vec![Interval { low: -Wide::ONE, high: Wide::ONE }; series.states()];
        step_back(model, proof.effort, |_| true, |_| Some(&units), |_| Ok(()))
            .map_or(Wide::HIGHEST, |sums| largest(&sums))
    } else {
        let mut weights = model.weights.iter();
        let rows = series.transitions().chunk_by(|a, b| (a.source, a.symbol) == (b.source, b.symbol));
        // Each weight is within four roundings, and the sum adds one for each term.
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
    let start = model.start().fold(Wide::ZERO, |sum, (_, weight)| (sum + weight.size()).up(1));
    let high = (0..length).fold((start * largest(&stops(model))).up(1), |size, _| (size * growth).up(1));
    let low = if series.is_non_negative() { Wide::ZERO } else { -high };
    proof.add_bound(Bound::verified(
        proof.words(),
        problem.objective.ceiling(Interval { low, high }),
        "norm",
    ));
}

/// Estimates the interval operations that the rows of one class take.
fn terms_per_class(problem: &SeriesProblem, effort: &Effort) -> usize {
    let series = problem.series();
    let labelled = (0..series.states())
        .map(State::at)
        .map(|state| series.row(state).len() * problem.positions_of(state).len());
    labelled.sum::<usize>()
        + problem.lengths.max
            * (series.states() + effort.separate_symbols_factor * series.epsilon_arcs().len())
}

impl<'a> StateIntervals<'a> {
    /// Estimates the work of `new`.
    pub fn work(problem: &SeriesProblem, effort: &Effort) -> u64 {
        let terms = terms_per_class(problem, effort) as u64;
        cost::INTERVAL_TERM as u64
            * terms.max((terms * problem.language.width() as u64).min(effort.most_interval_terms as u64))
    }

    /// Builds the table from the last position back. It gives the proof a first bound, even when the rows do not fit
    /// the memory.
    pub fn new(proof: &mut ProofState<'a>) -> Result<Self, Stop> {
        let (problem, model, effort) = (proof.problem, proof.problem.sparse(), proof.effort);
        let (states, stops) = (model.automaton.states(), stops(model));
        // Where a row for each class is too much, the bound ignores the pattern.
        let is_by_class = problem.language.width() == 1
            || problem.language.width() * terms_per_class(problem, effort) <= effort.most_interval_terms;
        let unrestricted = Language::new(Arc::new(Pattern::any(problem.alphabet().len())), problem.lengths);
        let language = if is_by_class { &problem.language } else { &unrestricted };
        let (mut rows, mut bytes, mut is_settled) = (Vec::<Rc<[Interval]>>::new(), 0, false);
        for length in (0..=problem.lengths.max).rev() {
            let next = rows.last().cloned().unwrap_or_default();
            let is_alike = (1..=2).all(|ahead| language.classes(length) == language.classes(length + ahead));
            if is_settled && is_alike && length >= problem.lengths.min {
                rows.push(next);
                continue;
            }
            let mut row = Vec::new();
            for place in language.places(length) {
                let onward = |symbol| {
                    language.next(place, symbol).map(|onward| &next[onward.slot * states..][..states])
                };
                if !problem.alphabet().symbols().any(|symbol| onward(symbol).is_some()) {
                    row.extend_from_slice(&stops);
                    continue;
                }
                // Any other state is out of reach of these prefixes, or too far from the end to add anything.
                let is_needed = |state| problem.positions_of(state).contains(&length);
                let own = step_back(model, effort, is_needed, onward, |work| proof.spend(work))?;
                let may_stop = language.may_stop(place);
                row.extend(
                    own.into_iter()
                        .zip(&stops)
                        .map(|(own, stop)| if may_stop { own.hull(*stop) } else { own }),
                );
            }
            is_settled = *row == *next;
            bytes += cost::INTERVAL_ROW_BYTES + size_of_val(&*row);
            if bytes > proof.budget.memory / 2 {
                rows.clear();
            }
            rows.push(row.into());
        }
        rows.reverse();
        let completions = Self {
            model,
            language: &problem.language,
            rows,
            slot_stride: if is_by_class { states } else { 0 },
            bytes,
        };
        proof.bound(problem.objective.ceiling(completions.after(Place::START, model.start())));
        if bytes > proof.budget.memory / 2 { Err(Stop::Unsuited) } else { Ok(completions) }
    }

    /// Returns an interval that holds the weight of every word that starts with a prefix of this place and vector.
    pub fn after(&self, place: Place, vector: impl Iterator<Item = (State, Interval)>) -> Interval {
        vector.fold(Interval::ZERO, |sum, (state, entry)| {
            sum + entry * self.rows[place.length][place.slot * self.slot_stride + state.index()]
        })
    }
}

impl Completions for StateIntervals<'_> {
    type Vector = Box<[(State, Interval)]>;

    fn root(&self) -> (Interval, Self::Vector) {
        (self.after(Place::START, self.model.start()), self.model.start().collect())
    }

    fn whole(&self, _: Place, vector: &Self::Vector) -> Interval {
        self.model.automaton.finish(&Intervals(self.model), vector.iter().copied()).unwrap_or(Interval::ZERO)
    }

    fn extend(
        &self,
        place: Place,
        vector: &Self::Vector,
        wants_zeros: bool,
        visit: Visit<Self::Vector>,
    ) -> usize {
        let (automaton, intervals) = (&*self.model.automaton, Intervals(self.model));
        let (mut terms, mut visited) = (Vec::new(), 0);
        EpsilonClosure::default().visit(automaton, &intervals, vector.iter().copied(), |state, entry| {
            visited += 1;
            terms.extend(automaton.row(state).map(|position| {
                let arc = &automaton.transitions()[position];
                (arc.symbol, arc.target, intervals.times(&entry, Step::Labelled(position)))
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
            if let Some(next) = self.language.next(place, group[0].0) {
                visit(group[0].0, next, self.after(next, entries()), &|| entries().collect());
            }
        }
        // A symbol without transitions starts words of weight 0, which may be the best there are.
        if wants_zeros {
            let is_missing = |symbol: &Symbol| terms.binary_search_by_key(symbol, |term| term.0).is_err();
            automaton
                .alphabet()
                .symbols()
                .filter(is_missing)
                .filter_map(|symbol| Some((symbol, self.language.next(place, symbol)?)))
                .for_each(|(symbol, next)| visit(symbol, next, Interval::ZERO, &Box::default));
            visited += automaton.alphabet().len();
        }
        3 * cost::INTERVAL_TERM * (visited + terms.len())
    }

    fn bytes_of(vector: &Self::Vector) -> usize {
        size_of_val(&**vector)
    }

    fn bytes(&self) -> usize {
        self.bytes
    }
}
