//! For each place in a word and each state, an estimate of what the ways to finish the word from there are worth.
//!
//! This is the backward pass of Viterbi's algorithm, with a choice of how paths and symbols are combined. It takes a row
//! of states for each position only where the lengths or the pattern matter. One row serves all other positions.

use crate::automaton::{State, Symbol};
use crate::budget::Stop;
use crate::eval::{DirectedArcs, Direction, Wide};
use crate::problem::{Place, Problem};

/// The work of taking one arc into a row.
const ARC_WORK: usize = 3;
/// A value this far below the largest of its row counts as 0.
const SMALLEST_VALUE: f64 = 1e-210;
/// The rows take at most one part in this many of the problem's memory.
const MEMORY_SHARE: usize = 8;

/// What a lookahead estimates. All kinds go by the sizes of the weights, and ignore their signs.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    /// The weight of the heaviest path.
    HeaviestPath,
    /// The total weight of all paths.
    AllPaths,
    /// The weight of the heaviest word, if each state could choose its own symbols. No word is heavier.
    HeaviestWord,
    /// The weight of the lightest word, if each state could choose its own symbols.
    LightestWord,
    /// The square of the weight of the heaviest word, if the paths of a word had random signs.
    SquaredWord,
}

impl Measure {
    #[inline(always)]
    fn size(self, weight: f64) -> f64 {
        if self == Self::SquaredWord { weight * weight } else { weight.abs() }
    }

    /// Combines paths that read the same symbols.
    #[inline(always)]
    fn over_paths(self, one: f64, other: f64) -> f64 {
        if self == Self::HeaviestPath { one.max(other) } else { one + other }
    }

    /// Combines the ways to go on with different symbols, or to end.
    #[inline(always)]
    fn over_symbols(self, one: f64, other: f64) -> f64 {
        match self {
            Self::AllPaths => one + other,
            Self::LightestWord => one.min(other),
            Self::HeaviestPath | Self::HeaviestWord | Self::SquaredWord => one.max(other),
        }
    }
}

/// The estimates for the prefixes of one length, as `unit × values`.
pub struct Row {
    /// The values by slot, and then by state.
    pub values: Vec<f64>,
    pub unit: Wide,
    /// The distance in `values` from one slot to the next: the number of states, or 0 if all slots are alike.
    pub slot_stride: usize,
}

impl Row {
    /// Returns the values of one slot, by state.
    pub fn of_slot(&self, slot: usize) -> &[f64] {
        &self.values[slot * self.slot_stride..]
    }
}

/// The estimates of one measure for all places of a problem, in the units of its pushed model.
pub struct Lookahead {
    pub measure: Measure,
    /// The rows of the shortest prefixes, which heed the lengths and the pattern.
    rows: Vec<Row>,
    /// The row of all longer prefixes, which heeds neither.
    free_row: Row,
    /// Whether the rows reach as far as the lengths and the pattern matter. If not, they were too costly.
    pub is_complete: bool,
}

/// Returns the number of rows within which the problem's lengths and pattern rule out paths.
fn rows_needed(problem: &Problem) -> usize {
    match problem.path_lengths() {
        Some(paths) if paths.exceed(problem.lengths.max) || !problem.language.pattern.admits_all() => {
            problem.lengths.max + 1
        }
        Some(paths) if paths.shortest < problem.lengths.min => problem.lengths.min,
        _ => 0,
    }
}

impl Lookahead {
    /// Builds the estimates. If the rows for each position would take more than `allowance`, it does without them.
    pub fn new(
        problem: &Problem,
        measure: Measure,
        allowance: usize,
        spend: &mut dyn FnMut(usize) -> Result<(), Stop>,
    ) -> Result<Self, Stop> {
        let (series, arcs) = (problem.series(), problem.pushed().arcs(Direction::Forward));
        let free_row = free_row(problem, measure);
        spend(ARC_WORK * series.transitions().len())?;
        let count = rows_needed(problem);
        let positions =
            |state: State| problem.positions_of(state).start..problem.positions_of(state).end.min(count);
        let work_of = |state: State| ARC_WORK * (1 + arcs.labelled(state).len() + arcs.epsilon(state).len());
        let width = problem.language.width();
        let entries = count.saturating_mul(width * series.states());
        let work: usize =
            arcs.epsilon_order.iter().map(|&state| positions(state).len() * work_of(state)).sum();
        let is_complete = work.saturating_mul(width).saturating_add(entries) <= allowance
            && entries <= problem.memory / MEMORY_SHARE / size_of::<f64>();

        let mut rows = Vec::new();
        for length in (0..if is_complete { count } else { 0 }).rev() {
            let states = arcs.epsilon_order.iter().rev().filter(|state| positions(**state).contains(&length));
            let states: Vec<_> = states.copied().collect();
            let row = row_before(problem, measure, length, &states, rows.last().unwrap_or(&free_row));
            let slots = problem.language.classes(length).len();
            spend(row.values.len() + slots * states.iter().copied().map(work_of).sum::<usize>())?;
            rows.push(row);
        }
        rows.reverse();
        Ok(Self { measure, rows, free_row, is_complete })
    }

    /// Returns the row of the prefixes of `length` symbols.
    pub fn row(&self, length: usize) -> &Row {
        self.rows.get(length).unwrap_or(&self.free_row)
    }
}

/// Returns the value of `state` before its epsilon arcs. `onward` gives the values after a symbol, or `None` if that is
/// ruled out, and is scaled by `carry`. `stop` scales the final weight, if a word may end here.
#[inline(always)]
fn own_value<'v>(
    arcs: &DirectedArcs,
    measure: Measure,
    state: State,
    onward: impl Fn(Symbol) -> Option<&'v [f64]>,
    carry: f64,
    stop: Option<f64>,
) -> f64 {
    let symbols = arcs.labelled(state).chunk_by(|a, b| a.symbol == b.symbol).filter_map(|group| {
        let values = onward(group[0].symbol)?;
        let paths = group.iter().map(|arc| measure.size(arc.weight) * values[arc.to.index()]);
        Some(carry * paths.fold(0.0, |sum, path| measure.over_paths(sum, path)))
    });
    let end = stop.map(|stop| stop * measure.size(arcs.ends[state.index()]));
    symbols.chain(end).reduce(|one, other| measure.over_symbols(one, other)).unwrap_or(0.0)
}

/// Adds to the value `own` of `state` what its epsilon arcs lead to in `values`.
#[inline(always)]
fn with_epsilon_arcs(arcs: &DirectedArcs, measure: Measure, state: State, own: f64, values: &[f64]) -> f64 {
    let paths = arcs.epsilon(state).iter().map(|arc| measure.size(arc.weight) * values[arc.to.index()]);
    paths.fold(own, |sum, path| measure.over_paths(sum, path))
}

/// Builds the row for words of any length. The recursion has no end on a cycle, so a state there is valued by its
/// heaviest path.
fn free_row(problem: &Problem, measure: Measure) -> Row {
    /// The values are cut to this, since sums over very many paths could leave the range of doubles.
    const LARGEST: f64 = 1e200;
    let (model, arcs) = (problem.pushed(), problem.pushed().arcs(Direction::Forward));
    let mut values: Vec<_> = model.heaviest_completions().map(|weight| measure.size(weight)).collect();
    for component in
        model.components().iter().filter(|component| !component.is_cyclic && measure != Measure::HeaviestPath)
    {
        let state = component.states[0];
        let own = own_value(arcs, measure, state, |_| Some(&values), 1.0, Some(1.0));
        values[state.index()] = with_epsilon_arcs(arcs, measure, state, own, &values).min(LARGEST);
    }
    Row { values, unit: Wide::ONE, slot_stride: 0 }
}

/// Builds the row of the prefixes of `length` symbols from the `next` one. Only `states` get a value, and each must come
/// after those that its epsilon arcs lead to.
fn row_before(problem: &Problem, measure: Measure, length: usize, states: &[State], next: &Row) -> Row {
    let (language, arcs) = (&*problem.language, problem.pushed().arcs(Direction::Forward));
    let slot_stride = problem.series().states();
    let may_end = |place: Place| language.may_stop(place);
    let unit = if language.places(length).any(may_end) { next.unit.max(Wide::ONE) } else { next.unit };
    let (carry, stop) = ((next.unit / unit).to_f64(), (Wide::ONE / unit).to_f64());
    let mut values = vec![0.0; language.classes(length).len() * slot_stride];
    for (place, values) in language.places(length).zip(values.chunks_exact_mut(slot_stride)) {
        let onward = |symbol| language.next(place, symbol).map(|onward| next.of_slot(onward.slot));
        let onward: Vec<_> = problem.alphabet().symbols().map(onward).collect();
        let stop = may_end(place).then_some(stop);
        for &state in states {
            let own = own_value(arcs, measure, state, |symbol| onward[symbol.index()], carry, stop);
            values[state.index()] = with_epsilon_arcs(arcs, measure, state, own, values);
        }
    }
    let largest =
        Some(values.iter().copied().fold(0.0, f64::max)).filter(|largest| largest.is_normal()).unwrap_or(1.0);
    // A subnormal value would slow down every product with it.
    values.iter_mut().for_each(|value| {
        *value = Some(*value / largest).filter(|value| *value > SMALLEST_VALUE).unwrap_or(0.0)
    });
    Row { values, unit: unit * largest, slot_stride }
}
