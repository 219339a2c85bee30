//! The proof that the scores of the words `prefix·cycleⁿ·suffix` exceed every number. Each repetition of the cycle is a
//! *turn*.
//!
//! The weights of these words are `α·Mⁿ·β`, which `cycle` encloses in intervals. `cone` proves exponential growth from
//! those, and `recurrence` proves polynomial growth from the exact weights.

mod cone;
mod cycle;
mod recurrence;

use super::Effort;
use crate::automaton::Word;
use crate::budget::Budget;
use crate::number::Wide;
use crate::problem::{Aim, Class, SeriesProblem};
use cycle::CycleMatrices;

/// The words `prefix·cycleⁿ·suffix` for all `n`, after the problem's own prefix.
#[derive(Clone, Debug)]
pub struct PumpedWords {
    pub prefix: Word,
    pub cycle: Word,
    pub suffix: Word,
}

impl PumpedWords {
    pub fn word(&self, turns: usize) -> Word {
        [&self.prefix[..], &self.cycle.repeat(turns), &self.suffix].concat()
    }

    /// Returns whether the pattern admits the word with each number of turns. After as many turns as the pattern has
    /// classes, the classes repeat.
    pub fn are_admitted_by(&self, problem: &SeriesProblem) -> bool {
        let pattern = &problem.language.pattern;
        let first = pattern.after(Class(0), &self.prefix);
        let classes = std::iter::successors(Some(first), |class| Some(pattern.after(*class, &self.cycle)));
        classes.take(pattern.classes()).all(|class| pattern.accepts(pattern.after(class, &self.suffix)))
    }
}

/// The proved fact that the weights of pumped words exceed every size, with the sign and the rate at which they do.
#[derive(Clone, Copy)]
struct Growth {
    /// The sign of the weights that grow: 1 or −1.
    sign: f64,
    /// About the factor for each turn of the cycle; 1 for polynomial growth.
    factor: Wide,
}

/// Pumped words whose score is proved to exceed every number.
#[derive(Clone, Debug)]
pub struct Pump {
    words: PumpedWords,
    factor: Wide,
}

/// Returns the signs of the weights whose growth makes the score exceed every number.
pub fn unbounded_signs(problem: &SeriesProblem) -> &'static [f64] {
    match (&problem.objective.aim, problem.objective.absolute) {
        (Aim::Highest, true) => &[1.0, -1.0],
        (Aim::Highest, false) => &[1.0],
        (Aim::Lowest, false) if !problem.admitted_series().automaton.is_non_negative() => &[-1.0],
        _ => &[],
    }
}

impl Pump {
    /// Returns `None` unless the words are proved to be a pump of the problem.
    pub fn verify(
        problem: &SeriesProblem,
        words: PumpedWords,
        effort: &Effort,
        budget: &Budget,
    ) -> Option<Self> {
        let model = words.are_admitted_by(problem).then(|| problem.admitted_series())?;
        let matrices = CycleMatrices::new(model, &words, effort, budget)?;
        let is_wanted = |growth: &Growth| unbounded_signs(problem).contains(&growth.sign);
        let by_recurrence = || {
            // The pattern admits all these words, so the plain series gives them the same weights.
            let exact = problem.exact(budget).ok()?;
            recurrence::growth(exact, &words, matrices.states(), effort, budget).filter(is_wanted)
        };
        let growth = cone::growth(&matrices, effort, budget).filter(is_wanted).or_else(by_recurrence)?;
        Some(Self { words, factor: growth.factor })
    }

    pub fn words(&self) -> &PumpedWords {
        &self.words
    }

    /// Returns the approximate factor for each turn of the cycle, which is 1 for polynomial growth.
    pub fn growth(&self) -> Wide {
        self.factor
    }
}
