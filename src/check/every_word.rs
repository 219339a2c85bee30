//! The only proof about a black box: asking it every word, and then some of them again.
//!
//! Nothing is known of a black box but its answers, so no word can be ruled out unasked. The proof holds as far as the
//! black box repeats its answers, which the second asking checks on a sample.

use std::sync::Arc;

use super::{Attempt, Bound, Claim, Findings, Observer};
use crate::automaton::Word;
use crate::blackbox::Freshness;
use crate::budget::{Budget, Stop};
use crate::number::Wide;
use crate::problem::{Finder, QueryProblem};

/// The name that the result and `--verbose` show.
const NAME: &str = "every word";
/// At most this many words are asked again: the best first, and then an even sample of all.
const CONFIRMED_WORDS: usize = 64;
/// There is no proof unless the budget pays for asking this many again. As many of the best words go first.
const LEAST_CONFIRMED_WORDS: usize = 8;

/// A proof about a black box, in progress.
pub struct EveryWord<'a> {
    problem: &'a QueryProblem,
    budget: &'a Budget,
    observer: &'a mut dyn Observer,
    findings: Findings,
}

impl<'a> EveryWord<'a> {
    pub fn new(
        problem: &'a QueryProblem,
        top: usize,
        tolerance: f64,
        budget: &'a Budget,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let blank = Findings::new(Claim::about(problem, top, tolerance));
        Self { problem, budget, observer, findings: Findings { activity: "asking every word", ..blank } }
    }

    /// Asks the problem's first `most + 1` words, and gives the claim those that are answered in this run. It returns
    /// them if there are no more than `most`. It stops at a word that reaches the goal.
    pub fn ask(&mut self, most: usize, freshness: Freshness) -> Result<Vec<Word>, Stop> {
        let Self { problem, budget, observer, findings } = self;
        let (words, halt) = (problem.language.first_words(most + 1), || budget.is_over());
        for batch in problem.batches(&words) {
            observer.report(findings);
            budget.wait_while_paused();
            problem.ask(batch.iter().map(Vec::as_slice), freshness, &halt);
            for word in batch {
                if problem.is_answered(word) {
                    let row = problem.weigh_unless(word.clone(), Finder::Exhaustive.into(), &halt);
                    findings.claim.add_word(row.ok_or(Stop::Halted)?);
                    findings.evaluated += 1;
                } else if problem.is_ruled_out(word) {
                    findings.evaluated += 1;
                } else if freshness == Freshness::FromThisRun
                    || problem.answered_near(word, || Wide::ZERO).is_none()
                {
                    return Err(Stop::Halted);
                }
                if findings.claim.is_reached() {
                    return Err(Stop::Halted);
                }
            }
        }
        if words.len() <= most { Ok(words) } else { Err(Stop::Unsuited) }
    }

    /// Asks all words if there are at most `most`. If the answers repeat, it records that no other word is left.
    pub fn prove(&mut self, most: usize) -> Result<(), Stop> {
        let words = self.ask(most, Freshness::FromThisRun)?;
        self.observer.report(&self.findings);
        if !words.is_empty() && !self.is_confirmed(&words) {
            return Err(Stop::Unsuited);
        }
        let claim = &mut self.findings.claim;
        claim.add_bound(Bound::verified(claim.words(), Wide::LOWEST, NAME));
        Ok(())
    }

    /// Records how the proof went, and returns its findings.
    pub fn finish(mut self, outcome: Result<(), Stop>) -> Findings {
        let claim = &self.findings.claim;
        let (bound, best) =
            (claim.bound().map(Bound::score), claim.ranking().best().map(|best| best.score.near));
        let attempt =
            Attempt { technique: NAME, ranks: claim.ranking().capacity(), work: 0, outcome, bound, best };
        Arc::make_mut(&mut self.findings.attempts).push(attempt);
        self.findings
    }

    /// Returns whether the answers repeat, and whether the best word would still miss the goal if its answer were off
    /// by the black box's rounding.
    fn is_confirmed(&self, words: &[Word]) -> bool {
        let (problem, ranking) = (self.problem, self.findings.claim.ranking());
        let best: Vec<_> = ranking.rows().iter().take(LEAST_CONFIRMED_WORDS).map(|row| &row.word).collect();
        let sample =
            words.iter().step_by(words.len().div_ceil(CONFIRMED_WORDS)).filter(|word| !best.contains(word));
        let repeated = best.iter().copied().chain(sample).take(CONFIRMED_WORDS).map(Vec::as_slice);
        if !problem.confirm(repeated, LEAST_CONFIRMED_WORDS.min(words.len()), &|| self.budget.is_over()) {
            return false;
        }
        match (&problem.goal, ranking.best(), problem.answer_rounding()) {
            (Some(goal), Some(best), Some(rounding)) => (best.score.near + rounding).up(8) < goal.lower(),
            _ => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::Unobserved;
    use crate::testing::query_problem;

    #[test]
    fn a_black_box_is_proved_only_if_no_word_is_left_unasked() {
        for (most, is_proved) in [(13, false), (14, true)] {
            let (problem, budget, mut observer) = (query_problem(3, |_| 1.0), Budget::default(), Unobserved);
            let mut proof = EveryWord::new(&problem, 1, 0.0, &budget, &mut observer);
            let outcome = proof.prove(most);
            assert_eq!(proof.finish(outcome).claim.bound().is_some(), is_proved);
        }
    }
}
