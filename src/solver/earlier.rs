//! What a search takes over from earlier ones.

use std::time::Duration;

use super::history::{Change, Point};
use crate::automaton::Word;
use crate::number::Number;
use crate::problem::{Finder, Origin};
use crate::search::Achievements;
use crate::search::ga::Parameters;

/// A word from which a search goes on.
#[derive(Clone, Debug)]
pub struct EarlierWord {
    /// The whole word, with the problem's prefix.
    pub word: Word,
    /// The weight that an earlier result gave it. It is only shown, and never trusted.
    pub weight: Option<Number>,
    pub origin: Origin,
}

impl EarlierWord {
    /// Makes a word that some other search has found.
    pub fn new(word: Word, weight: Option<Number>) -> Self {
        Self { word, weight, origin: Finder::Earlier.into() }
    }
}

/// The course of a stored search that this one continues.
#[derive(Debug)]
pub struct Resumed {
    pub generation: u64,
    pub evaluated: u64,
    pub elapsed: Duration,
    pub initial_parameters: Parameters,
    /// The parameters that `changes` had led to.
    pub last_parameters: Parameters,
    pub changes: Vec<Change>,
    /// The points ascend by generation, and none is later than `generation`.
    pub points: Vec<Point>,
    pub achievements: Achievements,
}
