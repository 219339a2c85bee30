//! The kinds of number in which weights are kept, computed and bounded. `docs/architecture.md` says what each is for.
//!
//! The proofs rely on this module: on `Number`, `Fraction` and `Score` being exact, and on the rounding guarantees that
//! `wide` and `interval` state.

mod decimal;
mod exact;
mod fraction;
mod interval;
mod packed;
mod score;
mod wide;

pub use decimal::{Rounding, rounded};
pub use exact::{COMPLEX_REMEDY, Number, NumberError};
pub use fraction::{Fraction, gcd, power_of_five};
pub use interval::Interval;
pub use packed::Packed;
pub use score::Score;
pub use wide::{UNIT_ROUNDOFF, Wide, power_of_two};
