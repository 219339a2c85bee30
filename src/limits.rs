//! The sizes beyond which input is refused, checked before anything is allocated for it.

/// Under the fuzzer, the limits that are divided by this are much lower, so that any large allocation is a fault.
const FUZZING_DIVISOR: usize = if cfg!(fuzzing) { 1000 } else { 1 };

/// The most bytes in an input file, and in the unpacked contents of an archive.
pub const FILE_BYTES: u64 = 1 << 30;
/// The most states of an automaton.
pub const STATES: usize = 10_000_000 / FUZZING_DIVISOR;
/// The most symbols in an alphabet.
pub const SYMBOLS: usize = 1_000_000 / FUZZING_DIVISOR;
/// The most bytes in the array of an `.npz` archive that names the symbols. It needs a limit of its own because
/// every name in it is padded to the width of the longest.
pub const ALPHABET_BYTES: usize = (128 << 20) / FUZZING_DIVISOR;
/// The most transitions of an automaton.
pub const TRANSITIONS: usize = 50_000_000 / FUZZING_DIVISOR;
/// The most digits in a written decimal, not counting its exponent.
pub const DIGITS: usize = 20_000;
/// The largest magnitude of the exponent of a written decimal.
pub const EXPONENT: i64 = 100_000;
/// The deepest nesting of brackets, lists and objects in a file.
pub const NESTING: usize = 32;
/// The most symbols in a word that is searched for. The time for an exact weight grows with the square of the
/// length.
pub const LENGTH: usize = 20_000;
/// The most words in a population of the genetic algorithm.
pub const POPULATION: usize = 100_000;
/// The largest product of the population's size and the maximum length of its words.
pub const POPULATION_SYMBOLS: usize = 50_000_000;
/// The most words that `--top` may ask for.
pub const TOP: usize = 10_000;
/// The most threads that `--threads` may ask for.
pub const THREADS: usize = 1024;
/// The most entries of all matrices together, zeros included, in a format that writes them out in full.
pub const DENSE_ENTRIES: usize = 50_000_000 / FUZZING_DIVISOR;
/// The most states of an automaton that is reduced exactly, counted after its useless states are removed.
pub const REDUCED_STATES: usize = 2_000;
/// The most states of the deterministic automaton for `--matching` and `--not-matching` together.
pub const PATTERN_STATES: usize = 10_000;
/// The most shards into which a question may be split.
pub const SHARDS: usize = 1_000_000 / FUZZING_DIVISOR;
/// The most words in a list without near-copies, each of which is compared with every other.
pub const DISTINCT_TOP: usize = 100;
