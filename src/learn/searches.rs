//! The searches that stand in for the equivalence query, which a command cannot answer. The genetic algorithm looks for
//! words on which automaton and command disagree, and for the command's heaviest and lightest words. The prover looks
//! for the automaton's.

use std::sync::Arc;

use crate::automaton::{Automaton, Word};
use crate::blackbox::BlackBox;
use crate::budget::Budget;
use crate::check::{Effort, Unobserved};
use crate::problem::{Aim, Finder, Lengths, Problem, QueryProblem, Question, SeriesProblem};
use crate::search::ga::{Island, Parameters};
use crate::search::{Arithmetic, EvaluatorOptions, Maker, QueryLandscape, Random, Recorder};
use crate::setting::RequestError;
use crate::source::Source;
use crate::strategy::{self, EFFORT, Settings};

/// A search of the command returns at most this many words.
const RETURNED_WORDS: usize = 16;
/// A search of an automaton returns this many words at each extreme.
const EXTREME_WORDS: usize = 2;
/// A generation weighs up to about this many words, so none is started when fewer are left.
const GENERATION_WORDS: u64 = 40;
/// Learning needs extreme words and no proof of their order, so few near ties are weighed exactly.
const EFFORT_FOR_WORDS: Effort = Effort { extra_weighings: 0, most_weighings: 4, ..EFFORT };

/// What the searches of one run of learning have in common.
pub struct Searches<'a> {
    pub command: &'a Arc<BlackBox>,
    /// The maximum must be at least 1.
    pub lengths: Lengths,
    pub budget: Budget,
}

impl Searches<'_> {
    fn question(&self, aim: Aim) -> Question {
        Question { lengths: self.lengths.into(), aim, ..Question::default() }
    }

    fn problem(&self, against: Option<Automaton>, aim: Aim) -> Result<QueryProblem, RequestError> {
        let model = Source::BlackBox(self.command.clone());
        let problem = Problem::new(model, against.map(Source::from), self.question(aim), self.budget.memory)?;
        Ok(Arc::new(problem).kind().queries().expect("the model is a black box"))
    }

    /// Returns the words on which `automaton` is furthest from the command, found from `seeds` with about `queries`
    /// queries.
    pub fn counterexamples(
        &self,
        automaton: Automaton,
        seeds: &[Word],
        queries: u64,
        random: Random,
    ) -> Result<Vec<Word>, RequestError> {
        let problem = self.problem(Some(automaton), Aim::Highest)?;
        let sent_before = self.command.queries();
        Ok(self.evolve(problem, seeds, random, queries, |_| self.command.queries() - sent_before))
    }

    /// Returns the command's best words for `aim` among about `words` that are tried. Words count even if their answer
    /// is known, so a later run with the same random stream tries the same words, and finds them all in the cache.
    pub fn extremes_of_command(
        &self,
        aim: Aim,
        words: u64,
        random: Random,
    ) -> Result<Vec<Word>, RequestError> {
        let problem = self.problem(None, aim)?;
        Ok(self.evolve(problem, &[], random, words, |island| island.recorder.evaluated))
    }

    /// Runs one island until what it has `spent` nears `allowance`, and returns its best words. It returns none if the
    /// allowance does not pay for one generation.
    fn evolve(
        &self,
        problem: QueryProblem,
        seeds: &[Word],
        random: Random,
        allowance: u64,
        spent: impl Fn(&Island) -> u64,
    ) -> Vec<Word> {
        let Some(last_start) = allowance.checked_sub(GENERATION_WORDS) else { return Vec::new() };
        let fitness = QueryLandscape::fitness(
            problem,
            EvaluatorOptions { arithmetic: Arithmetic::Double, block: Some(0) },
            None,
        );
        let recorder = Recorder::new(fitness, Finder::Ga, RETURNED_WORDS, self.budget.clone());
        let mut island = Island::new(recorder, Parameters::for_queries(), random);
        island.populate(&seeds.iter().map(|word| (word.clone(), Maker::Kept)).collect::<Vec<_>>());
        for _ in 0..allowance {
            if spent(&island) > last_start || self.command.fault().is_some() || self.budget.is_over() {
                break;
            }
            island.evolve();
        }
        island.recorder.shortlist.rows().iter().map(|row| row.word.clone()).collect()
    }

    /// Returns the heaviest and the lightest words of `automaton` that the prover finds with `work` for each.
    pub fn extremes_of_automaton(&self, automaton: Automaton, work: u64) -> Result<Vec<Word>, RequestError> {
        let settings = Settings {
            top: EXTREME_WORDS,
            tolerance: 1e-3,
            seed: 0,
            is_exhaustive: false,
            has_opened: false,
            effort: &EFFORT_FOR_WORDS,
        };
        let (model, mut words) = (Arc::new(automaton), Vec::new());
        for aim in [Aim::Highest, Aim::Lowest].into_iter().take_while(|_| !self.budget.is_over()) {
            let problem = SeriesProblem::new(model.clone(), None, self.question(aim), self.budget.memory)?;
            let findings =
                strategy::prove(&problem, &settings, &self.budget.with_allowance(work), &mut Unobserved);
            words.extend(findings.claim.ranking().rows().iter().map(|row| row.word.clone()));
        }
        Ok(words)
    }
}
