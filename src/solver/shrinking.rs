//! Shrinking a word of a problem, so that a person can see what makes it score well.

use crate::automaton::Word;
use crate::budget::Halt;
use crate::problem::{Problem, Weighed};
use crate::search::shrink;

/// A word that reaches no goal may lose this share of its score by shrinking.
const ALLOWED_LOSS: f64 = 0.1;

/// Deletes symbols from a word while it stays a word of the problem, and still reaches the goal. If there is no goal or
/// the word misses it, the score may fall by a tenth. The work ends early at `halt`, or when a command stops answering.
pub fn shrunk(problem: &Problem, original: &Weighed, halt: Halt, before_each_word: impl Fn()) -> Weighed {
    let goal = problem.goal.as_ref().filter(|goal| original.score >= **goal);
    let least = original.score.near - original.score.near.abs() * ALLOWED_LOSS;
    let mut shortest = original.clone();
    shrink(&original.word, |word: &Word| {
        before_each_word();
        if halt() || (problem.queries_left() == 0 && !problem.is_answered(word)) {
            return None;
        } else if !problem.admits(word) {
            return Some(false);
        }
        let row = problem.weigh_unless(word.clone(), original.origin, halt)?;
        let is_kept = goal.map_or(row.score.near >= least, |goal| row.score >= *goal);
        if is_kept {
            shortest = row;
        }
        Some(is_kept)
    });
    shortest
}
