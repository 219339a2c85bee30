//! For each place in a word and each state, an estimate of what the ways to finish the word from there are worth.
//!
//! This is the backward pass of Viterbi's algorithm, with a choice of how paths and symbols are combined. It takes a
//! row of states for each position only where the lengths matter. One *free row* serves all other positions, and stands
//! in for the rows that would cost too much.

use super::measure::{Measure, own_value, with_epsilon_arcs};
use crate::automaton::{State, Symbol};
use crate::budget::{Spend, Stop};
use crate::eval::Direction;
use crate::number::{Wide, power_of_two};
use crate::problem::{Class, Language, Place, SeriesProblem};

/// The work of taking one arc into a row.
const ARC_WORK: usize = 3;
/// A value this far below the largest of its row counts as 0.
const SMALLEST_VALUE: f64 = 1e-210;
/// The values of the free row are cut to this, since sums over very many paths could leave the range of doubles.
const LARGEST_VALUE: f64 = 1e200;
/// The rows take at most one part in this many of the problem's memory.
const MEMORY_DIVISOR: usize = 8;

/// How a row tells prefixes apart by the pattern.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// It has the values of all states for each slot of its length.
    BySlot,
    /// It has them for each class of the pattern.
    ByClass,
    /// It has them once, and ignores the pattern.
    Shared,
}

/// The estimates for some prefixes, as `unit × values`.
pub struct Row {
    pub values: Vec<f64>,
    pub unit: Wide,
    layout: Layout,
    /// The number of values of one place.
    width: usize,
}

impl Row {
    /// Returns the position in `values` at which those of `place` start.
    pub fn offset(&self, language: &Language, place: Place) -> usize {
        match self.layout {
            Layout::BySlot => place.slot * self.width,
            Layout::ByClass => language.class(place).index() * self.width,
            Layout::Shared => 0,
        }
    }

    /// Returns the values of one place, by `Measure::index`.
    pub fn at(&self, language: &Language, place: Place) -> &[f64] {
        &self.values[self.offset(language, place)..]
    }
}

/// The estimates of one measure for all places of a problem, in the units of its pushed model.
pub struct Lookahead {
    pub measure: Measure,
    /// The rows of the shortest prefixes, which heed the lengths and the pattern.
    rows: Vec<Row>,
    /// The row of all longer prefixes, which ignores the lengths.
    free_row: Row,
    /// Whether the lengths and the pattern are heeded wherever they matter. If not, that was too costly.
    pub is_complete: bool,
}

/// Returns the number of rows that it takes to heed what the free row ignores.
fn rows_needed(problem: &SeriesProblem, free_row: &Row) -> usize {
    let ignores_pattern = free_row.layout == Layout::Shared && !problem.language.pattern.admits_all();
    match problem.path_lengths() {
        Some(paths) if paths.exceed(problem.lengths.max) || ignores_pattern => problem.lengths.max + 1,
        Some(paths) if paths.shortest < problem.lengths.min => problem.lengths.min,
        _ => 0,
    }
}

/// Returns the work of one state's value.
fn work_of(problem: &SeriesProblem, state: State) -> usize {
    ARC_WORK * (1 + problem.series().row(state).len() + problem.series().epsilon_row(state).len())
}

fn fits_memory(problem: &SeriesProblem, values: usize) -> bool {
    values <= problem.memory / MEMORY_DIVISOR / size_of::<f64>()
}

impl Lookahead {
    /// Builds the estimates. It does without the rows that would take more work than `allowance`.
    pub fn new(
        problem: &SeriesProblem,
        measure: Measure,
        allowance: usize,
        spend: Spend,
    ) -> Result<Self, Stop> {
        let (series, arcs) = (problem.series(), problem.pushed().arcs(Direction::Forward));
        let mut free_row = shared_row(problem, measure);
        spend(ARC_WORK * series.transitions().len())?;
        let positions = |state: State, count: usize| {
            problem.positions_of(state).start..problem.positions_of(state).end.min(count)
        };
        let is_affordable = |count: usize| {
            let (width, states) =
                (problem.language.width() * measure.signs(), (0..series.states()).map(State::at));
            let values = count.saturating_mul(width * series.states());
            let work: usize =
                states.map(|state| positions(state, count).len() * work_of(problem, state)).sum();
            work.saturating_mul(width).saturating_add(values) <= allowance && fits_memory(problem, values)
        };
        if !is_affordable(rows_needed(problem, &free_row)) {
            free_row = row_by_class(problem, measure, &free_row, allowance, spend)?.unwrap_or(free_row);
        }
        let count = rows_needed(problem, &free_row);
        let is_complete = is_affordable(count);

        let mut rows = Vec::new();
        for length in (0..if is_complete { count } else { 0 }).rev() {
            let states =
                arcs.epsilon_order.iter().rev().filter(|state| positions(**state, count).contains(&length));
            let states: Vec<_> = states.copied().collect();
            let row = row_before(problem, measure, length, &states, rows.last().unwrap_or(&free_row));
            let work: usize = states.iter().map(|state| work_of(problem, *state)).sum();
            spend(row.values.len() + problem.language.classes(length).len() * measure.signs() * work)?;
            rows.push(row);
        }
        rows.reverse();
        Ok(Self { measure, rows, free_row, is_complete })
    }

    /// Returns the lookahead that does not look ahead: it rates a prefix by the squared length of its vector in the
    /// automaton's own units.
    pub fn blind(problem: &SeriesProblem) -> Self {
        /// The exponents of the units are cut to this, so that their squares are doubles.
        const LARGEST_EXPONENT: i64 = 300;
        let value = |exponent: i64| power_of_two(-2 * exponent.clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT));
        let values: Vec<_> = problem.pushed().unit_exponents().map(value).collect();
        let free_row = Row { width: values.len(), values, unit: Wide::ONE, layout: Layout::Shared };
        Self { measure: Measure::SquaredWord, rows: Vec::new(), free_row, is_complete: false }
    }

    /// Returns the row of the prefixes of `length` symbols.
    pub fn row(&self, length: usize) -> &Row {
        self.rows.get(length).unwrap_or(&self.free_row)
    }
}

/// Builds the row for all words of any length. The recursion has no end on a cycle, so a state there is valued by its
/// heaviest path.
fn shared_row(problem: &SeriesProblem, measure: Measure) -> Row {
    let (model, arcs) = (problem.pushed(), problem.pushed().arcs(Direction::Forward));
    let mut values: Vec<_> = model
        .heaviest_completions()
        .flat_map(|weight| std::iter::repeat_n(measure.size(weight), measure.signs()))
        .collect();
    for component in
        model.components().iter().filter(|component| !component.is_cyclic && measure != Measure::HeaviestPath)
    {
        for state in measure.with_signs(component.states[0]) {
            let own = own_value(arcs, measure, state, |_| Some(&values), 1.0, Some(1.0));
            let value = with_epsilon_arcs(arcs, measure, state, own, &values);
            values[measure.index(state)] = value.clamp(-LARGEST_VALUE, LARGEST_VALUE);
        }
    }
    Row { width: values.len(), values, unit: Wide::ONE, layout: Layout::Shared }
}

/// Builds the row for the words of any length that the pattern admits, or returns `None` if there is no pattern or that
/// takes more work than `allowance`. On a cycle, the values rise in sweeps, up to those of the `shared` row.
fn row_by_class(
    problem: &SeriesProblem,
    measure: Measure,
    shared: &Row,
    allowance: usize,
    spend: Spend,
) -> Result<Option<Row>, Stop> {
    let (pattern, model, width) = (&problem.language.pattern, problem.pushed(), shared.width);
    let arcs = model.arcs(Direction::Forward);
    let sweep_work = pattern.classes()
        * measure.signs()
        * (0..problem.series().states()).map(|state| work_of(problem, State::at(state))).sum::<usize>();
    if pattern.admits_all() || sweep_work > allowance || !fits_memory(problem, pattern.classes() * width) {
        return Ok(None);
    }
    // A sweep over a cycle carries the values back by at least one class.
    let most_sweeps = (allowance / sweep_work).min(pattern.classes() + 1);
    let mut values = vec![0.0; pattern.classes() * width];
    for component in model.components() {
        for _ in 0..if component.is_cyclic { most_sweeps } else { 1 } {
            for class in (0..pattern.classes()).rev() {
                let (next, stop) =
                    (pattern.row(Class(class as u32)), pattern.accepts(Class(class as u32)).then_some(1.0));
                for state in component.states.iter().flat_map(|state| measure.with_signs(*state)) {
                    let onward = |symbol: Symbol| Some(&values[next[symbol.index()].index() * width..]);
                    let own = own_value(arcs, measure, state, onward, 1.0, stop);
                    let value = with_epsilon_arcs(arcs, measure, state, own, &values[class * width..]);
                    values[class * width + measure.index(state)] =
                        value.min(shared.values[measure.index(state)]);
                }
            }
            spend(
                pattern.classes()
                    * component.states.iter().map(|state| work_of(problem, *state)).sum::<usize>(),
            )?;
        }
    }
    Ok(Some(Row { values, unit: Wide::ONE, layout: Layout::ByClass, width }))
}

/// Builds the row of the prefixes of `length` symbols from the `next` one. Only `states` get a value, and each must
/// come after those that its epsilon arcs lead to.
fn row_before(problem: &SeriesProblem, measure: Measure, length: usize, states: &[State], next: &Row) -> Row {
    let (language, arcs) = (&*problem.language, problem.pushed().arcs(Direction::Forward));
    let width = problem.series().states() * measure.signs();
    let may_end = |place: Place| language.may_stop(place);
    let unit = if language.places(length).any(may_end) { next.unit.max(Wide::ONE) } else { next.unit };
    let (carry, stop) = ((next.unit / unit).to_f64(), (Wide::ONE / unit).to_f64());
    let mut values = vec![0.0; language.classes(length).len() * width];
    for (place, values) in language.places(length).zip(values.chunks_exact_mut(width)) {
        let onward = |symbol| language.next(place, symbol).map(|onward| next.at(language, onward));
        let onward: Vec<_> = problem.alphabet().symbols().map(onward).collect();
        let stop = may_end(place).then_some(stop);
        for state in states.iter().flat_map(|state| measure.with_signs(*state)) {
            let own = own_value(arcs, measure, state, |symbol| onward[symbol.index()], carry, stop);
            values[measure.index(state)] = with_epsilon_arcs(arcs, measure, state, own, values);
        }
    }
    let largest = Some(values.iter().map(|value| value.abs()).fold(0.0, f64::max))
        .filter(|largest| largest.is_normal())
        .unwrap_or(1.0);
    // A subnormal value would slow down every product with it.
    values.iter_mut().for_each(|value| {
        *value = Some(*value / largest).filter(|value| value.abs() > SMALLEST_VALUE).unwrap_or(0.0)
    });
    Row { values, unit: unit * largest, layout: Layout::BySlot, width }
}
