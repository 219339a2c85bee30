//! The arcs of a pushed model, listed by the state from which one direction follows them.

use super::vector::SparseVector;
use crate::automaton::{State, Symbol, row_starts};
use crate::eval::heaviest::HeaviestPaths;
use crate::eval::{Direction, SparseModel};
use crate::number::Wide;

/// A pushed weight must have a binary exponent within plus or minus this, so that its product with an entry of a vector
/// is a normal double. Any other is moved into that range.
const LARGEST_EXPONENT: i64 = 300;
/// The arcs of each state and symbol are indexed if that takes at most this many entries for each arc and state.
const INDEX_ENTRIES_PER_ARC: usize = 4;

/// An arc as one direction follows it: going backward, `to` is the source of the automaton's arc.
#[derive(Clone, Copy)]
pub struct PushedArc {
    /// The symbol has no meaning in an epsilon arc.
    pub symbol: Symbol,
    pub to: State,
    pub weight: f64,
}

/// Arcs in runs, such that run `i` lies at `starts[i]..starts[i + 1]`.
struct Rows {
    arcs: Vec<PushedArc>,
    starts: Vec<usize>,
}

impl Rows {
    /// Sorts arcs by the state that is given with each, and then by symbol.
    fn new(states: usize, arcs: impl Iterator<Item = (State, PushedArc)> + Clone) -> Self {
        let starts = row_starts(states, arcs.clone().map(|(from, _)| from));
        let blank = PushedArc { symbol: Symbol::default(), to: State(0), weight: 0.0 };
        let (mut sorted, mut next_slot) = (vec![blank; starts[states]], starts.clone());
        for (from, arc) in arcs {
            sorted[next_slot[from.index()]] = arc;
            next_slot[from.index()] += 1;
        }
        starts.windows(2).for_each(|row| sorted[row[0]..row[1]].sort_by_key(|arc| arc.symbol));
        Self { arcs: sorted, starts }
    }

    #[inline]
    fn of(&self, state: State) -> &[PushedArc] {
        &self.arcs[self.starts[state.index()]..self.starts[state.index() + 1]]
    }
}

/// All that one direction needs to read words.
pub struct DirectedArcs {
    /// The vector of the empty half-word, before any epsilon arc is followed.
    pub start: SparseVector,
    /// By state, the final weights. Going backward, they are all 0.
    pub ends: Vec<f64>,
    /// Whether every weight is the true one, and none had to be moved into the range of `LARGEST_EXPONENT`.
    pub is_in_range: bool,
    symbols: usize,
    labelled: Rows,
    /// By state and then by symbol, the position of the first such arc. It is empty if most of those runs would be.
    symbol_starts: Vec<u32>,
    epsilon: Rows,
    /// The states in an order in which every epsilon arc leads to a later one.
    pub epsilon_order: Vec<State>,
    /// The position of each state in `epsilon_order`.
    pub(super) epsilon_ranks: Vec<u32>,
}

/// Returns the binary exponent of the unit of a state whose heaviest completion has this weight.
pub fn unit_of(weight: Wide) -> i64 {
    if weight.is_zero() { 0 } else { weight.exponent() }
}

impl DirectedArcs {
    pub(super) fn new(model: &SparseModel, paths: &HeaviestPaths, direction: Direction) -> Self {
        let (automaton, is_forward) = (&*model.automaton, direction == Direction::Forward);
        let (states, symbols) = (automaton.states(), automaton.alphabet().len());
        let units: Vec<_> = paths.completions.iter().map(|path| unit_of(path.weight)).collect();
        let is_in_range = std::cell::Cell::new(true);
        let to_double = |weight: Wide, shift: i64| {
            let exponent = weight.exponent() + shift;
            let kept = exponent.clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT);
            is_in_range.set(is_in_range.get() && (kept == exponent || weight.is_zero()));
            if weight.is_zero() { 0.0 } else { weight.shifted(kept - weight.exponent()).to_f64() }
        };
        let directed = |source: State, symbol, target: State, weight: &Wide| {
            let weight = to_double(*weight, units[target.index()] - units[source.index()]);
            let (from, to) = if is_forward { (source, target) } else { (target, source) };
            (from, PushedArc { symbol, to, weight })
        };
        let labelled = automaton.transitions().iter().zip(&model.weights);
        let labelled = Rows::new(
            states,
            labelled.map(|(arc, weight)| directed(arc.source, arc.symbol, arc.target, weight)),
        );
        let epsilon = automaton.epsilon_arcs().iter().zip(&model.epsilon);
        let epsilon = Rows::new(
            states,
            epsilon.map(|(arc, weight)| directed(arc.source, Symbol::default(), arc.target, weight)),
        );

        let finals: Vec<_> =
            model.finals.iter().zip(&units).map(|(weight, unit)| to_double(*weight, -unit)).collect();
        let (start, ends) = if is_forward {
            let exponent = |(state, weight): &(State, Wide)| weight.exponent() + units[state.index()];
            let largest = model.initial.iter().map(exponent).max().unwrap_or(0);
            let entries = model
                .initial
                .iter()
                .map(|&(state, weight)| (state, to_double(weight, units[state.index()] - largest)));
            (SparseVector { entries: entries.collect(), scale: Wide::new(1.0, largest) }, finals)
        } else {
            let entries = (0..).map(State).zip(finals).filter(|(_, weight)| *weight != 0.0);
            (SparseVector { entries: entries.collect(), scale: Wide::ONE }, vec![0.0; states])
        };

        let rank = |state| {
            if is_forward {
                automaton.epsilon_rank(state)
            } else {
                states - 1 - automaton.epsilon_rank(state)
            }
        };
        let epsilon_ranks: Vec<_> = (0..states).map(|state| rank(State::at(state)) as u32).collect();
        let mut epsilon_order = vec![State(0); states];
        (0..).zip(&epsilon_ranks).for_each(|(state, &rank)| epsilon_order[rank as usize] = State(state));
        Self {
            start,
            ends,
            is_in_range: is_in_range.get(),
            symbols,
            symbol_starts: index_by_symbol(&labelled, states, symbols),
            labelled,
            epsilon,
            epsilon_order,
            epsilon_ranks,
        }
    }

    /// Returns the arcs from `state` that read a symbol, ascending by symbol.
    #[inline]
    pub fn labelled(&self, state: State) -> &[PushedArc] {
        self.labelled.of(state)
    }

    /// Returns the arcs from `state` that read `symbol`.
    #[inline]
    pub fn labelled_with(&self, state: State, symbol: Symbol) -> &[PushedArc] {
        let run = state.index() * self.symbols + symbol.index();
        if let Some(&[start, end]) = self.symbol_starts.get(run..run + 2) {
            return &self.labelled.arcs[start as usize..end as usize];
        }
        let row = self.labelled(state);
        let row = &row[row.partition_point(|arc| arc.symbol < symbol)..];
        &row[..row.iter().take_while(|arc| arc.symbol == symbol).count()]
    }

    #[inline]
    pub fn epsilon(&self, state: State) -> &[PushedArc] {
        self.epsilon.of(state)
    }

    pub fn has_epsilon_arcs(&self) -> bool {
        !self.epsilon.arcs.is_empty()
    }
}

/// Builds `DirectedArcs::symbol_starts`.
fn index_by_symbol(labelled: &Rows, states: usize, symbols: usize) -> Vec<u32> {
    if states.saturating_mul(symbols) > INDEX_ENTRIES_PER_ARC * (labelled.arcs.len() + states) {
        return Vec::new();
    }
    let mut starts = vec![0; states * symbols + 1];
    for state in 0..states {
        labelled
            .of(State::at(state))
            .iter()
            .for_each(|arc| starts[state * symbols + arc.symbol.index() + 1] += 1);
    }
    (0..states * symbols).for_each(|run| starts[run + 1] += starts[run]);
    starts
}
