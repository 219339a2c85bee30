//! What the steps of a proof cost, in units of work and in bytes, and how they are cut into tasks.
//!
//! These are estimates. They decide when a technique is stopped, and never what it has proved.

/// The bytes of a word in a list or a set, besides its symbols.
pub const WORD_BYTES: usize = 64;
/// The words that a proof has weighed are remembered within one part in this many of the memory.
pub const WEIGHED_WORDS_DIVISOR: usize = 16;
/// A report copies the ranking, so one is made only when one row in this many is new.
pub const ROWS_PER_REPORT: usize = 64;
/// The words that are sent to a command at once when it is asked every word.
pub const COMMAND_BATCH: usize = 256;

/// The work of one product and sum of intervals.
pub const INTERVAL_TERM: usize = 30;
/// The bytes of one position's row of intervals, besides those.
pub const INTERVAL_ROW_BYTES: usize = 64;
/// The work of a step of a fading set, besides its multiplications.
pub const FADING_STEP: usize = 1000;
/// The work of exact arithmetic on a recurrence, for each pair of limbs.
pub const RECURRENCE_LIMB_PAIR: usize = 200;

/// Best-first search over prefixes.
pub mod best_first {
    /// The work of taking a prefix from the queue.
    pub const EXPANSION: usize = 300;
    /// The work of putting a prefix in the queue.
    pub const QUEUEING: usize = 150;
    /// The dives between two reports of the bound.
    pub const DIVES_PER_REPORT: u64 = 256;
}

/// The ceilings of the states.
pub mod ceilings {
    /// The work of one state's step or one prefix's, besides its terms.
    pub const STATE: usize = 200;
    /// The work of one entry of a prefix that is extended.
    pub const ENTRY: usize = 60;
    /// The work of one product and sum.
    pub const TERM: usize = 8;
    /// The work of a term that is also sorted or queued.
    pub const SORTED_TERM: usize = 25;
}

/// The bound by the sum of squares.
pub mod squares {
    /// The multiplications of a product of matrices in a unit of work.
    pub const MATRIX_SPEED: usize = 24;
    /// The work of carrying a Gram matrix over one symbol, besides its multiplications.
    pub const SYMBOL: usize = 600;
    /// The rows of a product of matrices that one thread takes at a time.
    pub const BAND_ROWS: usize = 60;
    /// The multiplications of a vector and a matrix in a unit of work.
    pub const VECTOR_SPEED: usize = 5;
    /// The work of extending a prefix by one symbol, besides its multiplications.
    pub const CHILD: usize = 90;
}

/// The bound by Euclidean norms.
pub mod euclidean {
    /// The work of one matrix, besides that of its entries.
    pub const MATRIX: usize = 1000;
    /// The most work for one matrix, which cannot be interrupted. That allows for about 900 states.
    pub const LARGEST_STEP: usize = 300_000_000;
    /// The work of an entry of a Gram matrix, besides its multiplications.
    pub const ENTRY: usize = 10;
    /// The multiplications of a product of matrices in a unit of work.
    pub const SPEED: usize = 8;
}

/// The bound by entrywise dominance.
pub mod dominance {
    /// The multiplications in a unit of work.
    pub const SPEED: usize = 8;
    /// The work of a candidate vector, besides its multiplications.
    pub const CANDIDATE: usize = 80;
    /// The work of a level, besides its candidates.
    pub const LEVEL: usize = 3000;
    /// How many times over a level's candidates are held while they are grouped.
    pub const CANDIDATE_COPIES: usize = 4;
}

/// Exact enumeration.
pub mod enumeration {
    /// The work of a step, besides its arithmetic.
    pub const STEP: usize = 500;
    /// The work of a product of two fractions, besides their limbs.
    pub const PRODUCT: usize = 100;
    /// The work of sorting in a word, besides its symbols.
    pub const WORD: usize = 50;
    /// The bytes of a vector's entry, besides its limbs.
    pub const ENTRY_BYTES: usize = 100;
}

/// The test for zero.
pub mod zero {
    /// The work of reducing one weight modulo a prime.
    pub const RESIDUE: usize = 200;
    /// The work of a product modulo a prime.
    pub const PRODUCT: usize = 5;
}

/// Meeting in the middle.
pub mod meet {
    /// The bytes of a region, besides its numbers.
    pub const REGION_BYTES: usize = 250;
    /// The bytes of a level, besides its vectors.
    pub const LEVEL_BYTES: usize = 200;
    /// The words that a join has found take at most one part in this many of the memory.
    pub const FOUND_WORDS_DIVISOR: usize = 8;
    /// The multiplications of the join's kernel in a unit of work.
    pub const JOIN_SPEED: f64 = 20.0;
    /// The multiplications in one task of the join.
    pub const TASK_MULTIPLICATIONS: usize = 20_000_000;
    /// The tasks between two looks at the budget.
    pub const TASKS: usize = 16;
    /// The fewest prefixes of a task. Fewer would not pay for loading the suffixes.
    pub const FEWEST_ROWS: usize = 48;
    /// The most prefixes of a task, before they are rounded up to a multiple of `ROW_BLOCK`.
    pub const MOST_ROWS: usize = 1024;
    /// The prefixes that the kernel takes at once.
    pub const ROW_BLOCK: usize = 12;
    /// The work of sorting in a prefix.
    pub const SORTING: usize = 60;
    /// The work of a middle word, or of a round of tasks, besides its multiplications.
    pub const ROUND: usize = 1000;
    /// The work of a symbol whose links are followed, besides its multiplications.
    pub const SYMBOL: usize = 200;
    /// The work of following one link.
    pub const LINK: usize = 100;
    /// The spectral norm is estimated only if that could shrink a radius below this share of it.
    pub const WORTHWHILE_SHRINKING: f64 = 0.97;
}
