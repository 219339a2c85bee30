//! Shrinking a word of a problem, so that a person can see what makes it score well.

use std::sync::Arc;
use std::time::Instant;

use super::kind::shrinking_time;
use crate::automaton::Word;
use crate::budget::Halt;
use crate::number::Wide;
use crate::problem::{Finder, Problem, Weighed};
use crate::search::shrink;

/// A word that reaches no goal may lose this share of its score by shrinking.
const ALLOWED_LOSS: f64 = 0.1;

/// A word that the user has had shrunk, before and after.
#[derive(Clone, Debug)]
pub struct Shrinking {
    pub original: Word,
    pub result: Arc<Weighed>,
}

/// Shrinks a word for the user. It returns `None` if a command does not answer the word.
pub fn shrink_on_request(problem: &Arc<Problem>, original: Word) -> Option<Shrinking> {
    let weighed = problem.weigh_unless(original.clone(), Finder::User.into(), &|| false)?;
    let (started, time) = (Instant::now(), shrinking_time(problem));
    let halt = || started.elapsed() > time;
    Some(Shrinking { original, result: shrunk(problem, &weighed, &halt, || ()).into() })
}

/// Deletes symbols from a word while it stays a word of the problem, and still reaches the goal. If there is no goal or
/// the word misses it, the score may fall by a tenth. The work ends early at `halt`, or when a command stops answering.
pub fn shrunk(problem: &Problem, original: &Weighed, halt: Halt, before_each_word: impl Fn()) -> Weighed {
    let goal = problem.goal.as_ref().filter(|goal| original.score >= **goal);
    let least = original.score.near - original.score.near.abs() * ALLOWED_LOSS;
    // A distance or an absolute weight of the other sign shows another failure, which will do only if any witness does.
    let keeps_side = problem.objective.absolute && !problem.question.wants_shortest;
    let sign = |row: &Weighed| row.weight.near.cmp(&Wide::ZERO);
    let mut shortest = original.clone();
    shrink(&original.word, |word: &Word| {
        before_each_word();
        if halt() || (problem.queries_left() == 0 && !problem.is_answered(word)) {
            return None;
        } else if !problem.admits(word) || problem.is_ruled_out(word) {
            return Some(false);
        }
        let Some(row) = problem.weigh_unless(word.clone(), original.origin, halt) else {
            return problem.is_ruled_out(word).then_some(false);
        };
        let is_kept = goal.map_or(row.score.near >= least, |goal| row.score >= *goal)
            && (!keeps_side || sign(&row) == sign(original));
        if is_kept {
            shortest = row;
        }
        Some(is_kept)
    });
    shortest
}
