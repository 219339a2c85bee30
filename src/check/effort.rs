//! The choices that the trusted code must make as it works. It holds no values for them: any values give true bounds,
//! and only decide how tight those are and how soon they come. The tests run it with very different ones.

/// How hard the checks look. `proof::EFFORT` has the values in use.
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
    /// The intervals follow epsilon arcs for each symbol apart while that takes at most this many times the work.
    pub separate_symbols_factor: usize,
    /// Each class of a pattern has intervals of its own up to this many terms in all.
    pub most_interval_terms: usize,

    /// The branches of an enclosure go back at most this many symbols. Rounding errors grow with each.
    pub deepest_branch: usize,
    /// The floor of a join lies at least this far, relatively, below the pruning threshold.
    pub floor_margin: f64,
    /// A join keeps this many words beyond the wanted ones, for those that rounding or ties keep level with them.
    pub spare_words: usize,
    /// Words that are level with the last row within the tolerance need no look, but this many get one, so that ties and
    /// near ties come out in their true order.
    pub extra_weighings: usize,
    /// More words than this near the last row mean that the pruning gave away too much, and they are left unweighed.
    pub most_weighings: usize,

    /// A set that has grown by more than 2 to this power is not expected to fade.
    pub hopeless_growth: i64,
    /// The steps that a set gets to fade in, whatever its allowance.
    pub first_fading_steps: usize,
    /// The most steps that a set gets to fade in.
    pub most_fading_steps: usize,

    /// The most times that a cycle's matrix is squared in search of a cone.
    pub squarings: usize,
    /// The widths of the cones that are tried, relative to the entries of their axis.
    pub cone_widths: &'static [f64],
    /// The most states that the words of a pump may pass between two turns.
    pub most_cycle_states: usize,
    /// The most states that the turns may reach, before those that lead to no end are left out.
    pub most_reached_states: usize,
    /// The most limbs of all terms of a recurrence together. Beyond that, greatest common divisors take too long.
    pub most_recurrence_limbs: usize,
}
