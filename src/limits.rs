//! The sizes beyond which input is refused, checked before anything is allocated for it.

/// Under the fuzzer the limits on sizes are this many times lower, so that any large allocation is a fault.
const FUZZING_DIVISOR: usize = if cfg!(fuzzing) { 1000 } else { 1 };

pub const FILE_BYTES: u64 = 1 << 30;
pub const STATES: usize = 10_000_000 / FUZZING_DIVISOR;
pub const SYMBOLS: usize = 1_000_000 / FUZZING_DIVISOR;
/// The array of an archive that names the symbols, in which each name is as wide as the longest.
pub const ALPHABET_BYTES: usize = (128 << 20) / FUZZING_DIVISOR;
pub const TRANSITIONS: usize = 50_000_000 / FUZZING_DIVISOR;
pub const DIGITS: usize = 20_000;
pub const EXPONENT: i64 = 100_000;
pub const NESTING: usize = 32;
/// An exact weight takes time quadratic in the length.
pub const LENGTH: usize = 20_000;
pub const POPULATION: usize = 100_000;
/// Population times maximum length.
pub const POPULATION_SYMBOLS: usize = 50_000_000;
pub const TOP: usize = 10_000;
pub const THREADS: usize = 1024;
/// Entries of all matrices together, wherever they are written out in full.
pub const DENSE_ENTRIES: usize = 50_000_000 / FUZZING_DIVISOR;
/// States of an automaton that is reduced exactly.
pub const REDUCED_STATES: usize = 2_000;
/// States of the deterministic automaton of `--matching` and `--not-matching` together.
pub const PATTERN_STATES: usize = 10_000;
pub const SHARDS: usize = 1_000_000 / FUZZING_DIVISOR;
