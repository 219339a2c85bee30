//! The only proof about a command: asking it every word, and then some of them again.
//!
//! Nothing is known of a command but its answers, so no word can be ruled out unasked. The proof holds as far as the
//! command repeats its answers, which the second asking checks on a sample.

use super::ProofState;
use crate::automaton::Word;
use crate::blackbox::Freshness;
use crate::budget::{Halt, Stop};
use crate::number::Wide;
use crate::problem::Finder;

/// At most this many words are asked again: the best first, and then an even sample of all.
const CONFIRMED_WORDS: usize = 64;
/// There is no proof unless the budget pays for asking this many again. As many of the best words go first.
const LEAST_CONFIRMED_WORDS: usize = 8;

/// Asks the problem's first `most + 1` words. If there are no more than `most`, and the answers repeat, it records that
/// no other word is left.
pub fn prove(proof: &mut ProofState, most: usize) -> Result<(), Stop> {
    let (problem, budget) = (proof.problem, proof.budget.clone());
    let words = problem.language.first_words(most + 1);
    let halt = || budget.is_over();
    for batch in problem.batches(&words) {
        proof.show("asking every word", None);
        problem.ask(batch.iter().map(Vec::as_slice), Freshness::FromThisRun, &halt);
        batch.iter().try_for_each(|word| proof.weigh(word, Finder::Exhaustive))?;
    }
    let is_proved = words.len() <= most && is_confirmed(proof, &words, &halt);
    is_proved.then(|| proof.bound(Wide::LOWEST)).ok_or(Stop::Unsuited)
}

/// Returns whether the answers repeat, and whether the best word would still miss the goal if its answer were off by
/// the command's rounding.
fn is_confirmed(proof: &ProofState, words: &[Word], halt: Halt) -> bool {
    let (problem, ranking) = (proof.problem, proof.claim().ranking());
    let best: Vec<_> = ranking.rows().iter().take(LEAST_CONFIRMED_WORDS).map(|row| &row.word).collect();
    let sample =
        words.iter().step_by(words.len().div_ceil(CONFIRMED_WORDS)).filter(|word| !best.contains(word));
    let repeated = best.iter().copied().chain(sample).take(CONFIRMED_WORDS).map(Vec::as_slice);
    if !problem.confirm(repeated, LEAST_CONFIRMED_WORDS.min(words.len()), halt) {
        return false;
    }
    match (&problem.goal, ranking.best(), problem.answer_rounding()) {
        (Some(goal), Some(best), Some(rounding)) => (best.score.near + rounding).up(8) < goal.lower(),
        _ => true,
    }
}
