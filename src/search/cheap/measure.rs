//! What a lookahead estimates, and one step of its recursion.

use crate::automaton::{State, Symbol};
use crate::eval::{DirectedArcs, PushedArc};

/// What a lookahead estimates. All kinds but `SignedWord` go by the sizes of the weights, and ignore their signs.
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
    /// The highest weight of a word, and the negated lowest, if each state could choose its own symbols. In a decision
    /// process, that is the value with full observation.
    SignedWord,
}

/// A state, together with the sign of the paths that lead to it. Only `Measure::SignedWord` has negative ones.
#[derive(Clone, Copy)]
pub struct SignedState {
    pub state: State,
    pub is_negative: bool,
}

impl Measure {
    /// Returns the number of values that a state has.
    #[inline(always)]
    pub fn signs(self) -> usize {
        if self == Self::SignedWord { 2 } else { 1 }
    }

    /// Returns `state` with each sign that the measure tells apart.
    #[inline(always)]
    pub fn with_signs(self, state: State) -> impl Iterator<Item = SignedState> {
        (0..self.signs()).map(move |sign| SignedState { state, is_negative: sign == 1 })
    }

    /// Returns the position of a state's value among those of all states.
    #[inline(always)]
    pub fn index(self, SignedState { state, is_negative }: SignedState) -> usize {
        if self == Self::SignedWord { 2 * state.index() + usize::from(is_negative) } else { state.index() }
    }

    /// Returns what `arc` is worth to paths of the given sign, by the `values` of the states.
    #[inline(always)]
    pub fn along(self, arc: &PushedArc, is_negative: bool, values: &[f64]) -> f64 {
        let onward = SignedState { state: arc.to, is_negative: is_negative != (arc.weight < 0.0) };
        self.size(arc.weight) * values[self.index(onward)]
    }

    #[inline(always)]
    pub fn size(self, weight: f64) -> f64 {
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
            Self::HeaviestPath | Self::HeaviestWord | Self::SquaredWord | Self::SignedWord => one.max(other),
        }
    }
}

/// Returns the value of `state` before its epsilon arcs. `onward` gives the values after a symbol, or `None` if that is
/// ruled out, and is scaled by `carry`. `stop` scales the final weight, if a word may end here.
#[inline(always)]
pub fn own_value<'v>(
    arcs: &DirectedArcs,
    measure: Measure,
    SignedState { state, is_negative }: SignedState,
    onward: impl Fn(Symbol) -> Option<&'v [f64]>,
    carry: f64,
    stop: Option<f64>,
) -> f64 {
    let symbols = arcs.labelled(state).chunk_by(|a, b| a.symbol == b.symbol).filter_map(|group| {
        let values = onward(group[0].symbol)?;
        let paths = group.iter().map(|arc| measure.along(arc, is_negative, values));
        Some(carry * paths.fold(0.0, |sum, path| measure.over_paths(sum, path)))
    });
    let end = match (measure, arcs.ends[state.index()]) {
        (Measure::SignedWord, weight) => {
            if is_negative {
                -weight
            } else {
                weight
            }
        }
        (_, weight) => measure.size(weight),
    };
    let end = stop.map(|stop| stop * end);
    symbols.chain(end).reduce(|one, other| measure.over_symbols(one, other)).unwrap_or(0.0)
}

/// Adds to the value `own` of `state` what its epsilon arcs lead to in `values`.
#[inline(always)]
pub fn with_epsilon_arcs(
    arcs: &DirectedArcs,
    measure: Measure,
    SignedState { state, is_negative }: SignedState,
    own: f64,
    values: &[f64],
) -> f64 {
    let paths = arcs.epsilon(state).iter().map(|arc| measure.along(arc, is_negative, values));
    paths.fold(own, |sum, path| measure.over_paths(sum, path))
}
