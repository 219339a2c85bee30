//! The choices that the trusted code must make as it works. This module holds no values for them: any values give true
//! bounds, and only decide how tight those are and how soon they come. The tests use very different ones.

/// The margins and limits that trade the work of a check against the tightness of its bound. `strategy::EFFORT` has the
/// values in use.
#[derive(Debug)]
pub struct Effort {
    /// The pruning threshold lies this many roundings below the last wanted word, so that its ties are looked at.
    pub tie_roundings: usize,
    /// The pruning threshold lies below a goal by this share of the best word's distance from the goal.
    pub goal_margin: f64,

    /// Best-first search follows a prefix at once if its bound is this near, relatively, to the highest.
    pub dive_margin: f64,
    /// Best-first search makes this many dives beyond the proof, and one for each rank, so that the bound falls below
    /// the last row unless many words tie with it.
    pub extra_dives: usize,
    /// It makes no more of those once they have taken this much work.
    pub most_tie_work: u64,
    /// The intervals follow epsilon arcs for each symbol apart while that takes at most this many times the work.
    pub separate_symbols_factor: usize,
    /// The intervals are kept apart for each class of a pattern if that takes at most this many terms in all.
    pub most_interval_terms: usize,

    /// The most first symbols for which a state keeps a ceiling apart.
    pub listed_symbols: usize,
    /// On a cycle, a state's ceiling is raised by this share more than is needed in the first sweep.
    pub first_ceiling_margin: f64,
    /// Each further sweep multiplies that margin by this.
    pub ceiling_margin_growth: f64,
    /// The states of a cycle get no ceilings if those still rise after this many sweeps.
    pub most_ceiling_sweeps: usize,
    /// A prefix does not follow a state that can add less than this share of the weights that matter.
    pub negligible_share: f64,

    /// The branches of an enclosure go back at most this many symbols. Rounding errors grow with each.
    pub deepest_branch: usize,
    /// The floor of a join lies at least this far, relatively, below the pruning threshold.
    pub floor_margin: f64,
    /// A join keeps this many words beyond the wanted ones, since rounding or ties may make others look as good.
    pub spare_words: usize,
    /// After a join, words that cannot beat the last row by more than the tolerance need not be weighed. This many are
    /// weighed anyway, so that ties and near ties come out in their true order.
    pub extra_weighings: usize,
    /// After a join, at most this many words beyond the wanted ranks are visited. More than that near the last row mean
    /// that the pruning was too loose, and the others only count towards the bound.
    pub most_weighings: usize,

    /// `Tail` gives up on a set of suffix vectors that has grown by more than 2 to this power.
    pub hopeless_growth: i64,
    /// `Tail` gives a set this many steps to shrink in, whatever the allowance.
    pub first_fading_steps: usize,
    /// `Tail` gives up on a set that has not shrunk after this many steps.
    pub most_fading_steps: usize,

    /// The most times that a cycle's matrix is squared in search of a cone.
    pub squarings: usize,
    /// The widths of the cones that are tried, relative to the entries of their axis.
    pub cone_widths: &'static [f64],
    /// The most states that the words of a pump may be in between two repetitions of its cycle.
    pub most_cycle_states: usize,
    /// The most states that repetitions of a cycle may reach, counting those from which no word can end.
    pub most_reached_states: usize,
    /// The most limbs of all terms of a recurrence together. Beyond that, greatest common divisors take too long.
    pub most_recurrence_limbs: usize,
}
