//! The search for words on which a learned automaton and its command disagree. It runs one island of the genetic
//! algorithm on the distance between the two, and stands in for the equivalence query that a command cannot answer.

use std::sync::Arc;

use crate::automaton::{Automaton, Word};
use crate::budget::Budget;
use crate::network::Network;
use crate::problem::{Finder, Lengths, Problem, ProblemError, Question};
use crate::search::ga::{Island, Parameters};
use crate::search::{Arithmetic, EvaluatorOptions, Fitness, Random, Recorder};
use crate::source::Source;

/// A search returns at most this many words.
const RETURNED_WORDS: usize = 16;
/// A generation sends up to about this many queries, so none is started when fewer are left.
const GENERATION_QUERIES: u64 = 40;

/// One search for counterexamples of 1 to `max_length` symbols, which sends about `queries` queries at most.
pub struct CounterexampleSearch<'a> {
    pub command: &'a Arc<Network>,
    pub max_length: usize,
    pub queries: u64,
    pub budget: Budget,
}

impl CounterexampleSearch<'_> {
    /// Starts a population from `seeds`, and returns the words on which `automaton` is furthest from the command.
    /// Returns no words if the queries do not pay for one generation.
    pub fn run(
        self,
        automaton: Automaton,
        seeds: &[Word],
        random: Random,
    ) -> Result<Vec<Word>, ProblemError> {
        if self.queries < GENERATION_QUERIES {
            return Ok(Vec::new());
        }
        let question =
            Question { lengths: Lengths { min: 1, max: self.max_length }.into(), ..Question::default() };
        let problem = Problem::new(Source::Command(self.command.clone()), Some(automaton.into()), question)?;
        let last = problem.queries().map(|sent| sent + self.queries - GENERATION_QUERIES);
        let problem = Arc::new(problem);
        let fitness = Fitness::new(
            problem.clone(),
            EvaluatorOptions { arithmetic: Arithmetic::Double, block: Some(0) },
        );
        let recorder = Recorder::new(fitness.into(), Finder::Ga, RETURNED_WORDS, self.budget.clone());
        let mut island = Island::new(recorder, Parameters::for_commands(), random);
        island.populate(seeds);
        for _ in 0..self.queries {
            if problem.queries() > last || problem.fault().is_some() || self.budget.is_over() {
                break;
            }
            island.evolve();
        }
        Ok(island.recorder.shortlist.rows().iter().map(|row| row.word.clone()).collect())
    }
}
