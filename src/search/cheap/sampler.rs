//! Draws the words of paths in proportion to the sizes of their weights, within a problem's lengths and pattern.

use rand::SeedableRng;

use super::lookahead::Lookahead;
use super::measure::Measure;
use super::{LOOKAHEAD_DIVISOR, OPENING_WORK, path};
use crate::automaton::Word;
use crate::budget::Spend;
use crate::problem::SeriesProblem;
use crate::search::Random;

/// The work of drawing a word is measured on this many.
const MEASURED_DRAWS: usize = 4;
/// The work of rating one way for a path to go on.
const MOVE_WORK: usize = 20;

/// The means to draw the words of one problem.
pub struct PathSampler {
    lookahead: Lookahead,
    /// The work that one call of `draw` is expected to take.
    pub work_per_word: usize,
}

impl PathSampler {
    /// Returns `None` if `spend` stops the preparation.
    pub fn new(problem: &SeriesProblem, spend: Spend) -> Option<Self> {
        let lookahead =
            Lookahead::new(problem, Measure::AllPaths, OPENING_WORK / LOOKAHEAD_DIVISOR, spend).ok()?;
        let (mut random, mut moves) = (Random::seed_from_u64(0), 0);
        (0..MEASURED_DRAWS).for_each(|_| drop(path::drawn(problem, &lookahead, &mut random, &mut moves)));
        Some(Self { lookahead, work_per_word: 1 + MOVE_WORK * moves / MEASURED_DRAWS })
    }

    /// Returns `None` if the path that was drawn is no word of the problem.
    pub fn draw(&self, problem: &SeriesProblem, random: &mut Random) -> Option<Word> {
        path::drawn(problem, &self.lookahead, random, &mut 0)
    }
}
