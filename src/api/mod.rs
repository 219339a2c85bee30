//! The library interface. Everything public here is a promise, so it stays small.

mod automaton;
mod error;
mod learning;
mod reader;
mod running;
mod search;
mod snapshot;
mod solution;

pub use automaton::WeightedArc;
pub use error::{Error, WeigherError};
pub use learning::{Learned, Learning};
pub use reader::Reader;
pub use search::Search;
pub use snapshot::{Bin, Leader, Verdict};
pub use solution::{BestOfLength, Pump, Solution, Witness};
