//! Seeded automata to experiment with.

mod hamilton;
mod random;
#[cfg(test)]
mod tests;

pub use hamilton::{Form, Graph, reduction};
pub use random::{Kind, random_automaton};

use crate::automaton::{Alphabet, ModelError};

/// Returns an alphabet of `count` symbols, named `a`, `b`, … if 26 letters suffice, and `0`, `1`, … otherwise.
fn letters(count: usize) -> Result<Alphabet, ModelError> {
    if count > 26 {
        Alphabet::numbered(count)
    } else {
        Alphabet::new(('a'..='z').take(count).map(String::from).collect())
    }
}
