//! What a lookahead estimates, and one step of its recursion.

use crate::automaton::{State, Symbol};
use crate::eval::DirectedArcs;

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
            Self::HeaviestPath | Self::HeaviestWord | Self::SquaredWord => one.max(other),
        }
    }
}

/// Returns the value of `state` before its epsilon arcs. `onward` gives the values after a symbol, or `None` if that is
/// ruled out, and is scaled by `carry`. `stop` scales the final weight, if a word may end here.
#[inline(always)]
pub fn own_value<'v>(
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
pub fn with_epsilon_arcs(
    arcs: &DirectedArcs,
    measure: Measure,
    state: State,
    own: f64,
    values: &[f64],
) -> f64 {
    let paths = arcs.epsilon(state).iter().map(|arc| measure.size(arc.weight) * values[arc.to.index()]);
    paths.fold(own, |sum, path| measure.over_paths(sum, path))
}
