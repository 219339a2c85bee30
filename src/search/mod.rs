//! Heuristic searches for good words: the genetic algorithm, random search, the two-sided beam and the cheap methods.

mod beam;
pub mod cheap;
mod cheap_start;
mod credit;
mod distinct;
pub mod ga;
mod landscape;
mod observed;
mod recorder;
mod repair;
mod sampler;
mod selection;
mod shortlist;
mod shrink;

pub use beam::Beam;
pub use cheap_start::CheapStart;
pub use credit::{Achievements, Maker, Operator, Starts, Tally, is_clearly_above};
pub use distinct::{DistinctList, NearCopies, Region};
pub use landscape::{Arithmetic, EvaluatorOptions, Fitness, QueryLandscape, Quota, SeriesLandscape};
pub use observed::Observed;
pub use recorder::Recorder;
pub use sampler::{Random, Sampler, below, fraction};
pub use selection::Selection;
pub use shortlist::{Candidate, Shortlist};
pub use shrink::shrink;
