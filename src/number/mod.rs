//! The kinds of number in which weights are kept, computed and bounded. `docs/architecture.md` says what each is for.
//!
//! The proofs rely on this module: on `Number`, `Fraction` and `LazyFraction` being exact, and on the rounding
//! guarantees that `wide`, `interval` and `truncated` state.

mod decimal;
mod exact;
mod fraction;
mod interval;
mod lazy;
mod packed;
mod truncated;
mod wide;

pub use decimal::{DOUBLE_DIGITS, Rounding, rounded, rounded_value};
pub use exact::{COMPLEX_REMEDY, Number, NumberError};
pub use fraction::{Fraction, gcd, power_of_five};
pub use interval::Interval;
pub use lazy::{Knowledge, LazyFraction, PrecisionLevel, Score};
pub use packed::Packed;
pub use truncated::{LongFloat, ShortFloat};
pub use wide::{UNIT_ROUNDOFF, Wide, power_of_two};
