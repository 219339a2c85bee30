//! A search of automata: the prover and the cheap methods work beside the genetic algorithm, whose words cost only
//! time.

use std::sync::Arc;

use super::SearchKind;
use crate::automaton::Word;
use crate::check::{Claim, Findings};
use crate::eval::Workspace;
use crate::problem::{Aim, Finder, Origin, SeriesProblem};
use crate::search::cheap::CheapSearch;
use crate::search::ga::Island;
use crate::search::{CheapStart, Fitness, SeriesLandscape};
use crate::solver::prover::{Prove, ProverThread};
use crate::solver::run::SearchState;
use crate::solver::{Config, StopReason};
use crate::strategy;

/// The donors of all islands take at most one part in this many of the memory.
pub const DONORS_DIVISOR: usize = 8;
/// The most generations between two looks at the instructions.
const LONGEST_EPOCH: u64 = 1024;

/// The state that only a search of automata has.
pub struct AutomataSearch {
    problem: SeriesProblem,
    /// The tables and the cheap methods' words. They are built with the first islands, since an easy proof is done
    /// sooner.
    landscape: Option<Arc<SeriesLandscape>>,
    lengths_prover: Option<ProverThread>,
}

impl AutomataSearch {
    pub fn new(problem: SeriesProblem) -> Self {
        Self { problem, landscape: None, lengths_prover: None }
    }

    fn start_prover(
        &self,
        prove: Prove,
        config: &Config,
        state: &SearchState,
        hints: Vec<(Word, Origin)>,
    ) -> ProverThread {
        ProverThread::start(prove, self.problem.clone(), config, &state.budget, hints)
    }

    /// Returns the prover's words as those of the cheap methods, if it has any and nobody watches the populations
    /// converge. The prover runs those methods itself, and running them again would hold up a result that it proves
    /// meanwhile.
    fn cheap_start_from_prover(&self, state: &SearchState) -> Option<CheapStart> {
        let claim = state.prover.as_ref().filter(|_| !state.config.is_charted())?.findings().claim;
        let words = claim.ranking().rows().iter().map(|row| row.word.clone());
        let searchable = words.filter(|word| !word.is_empty() && self.problem.lengths.admit(word.len()));
        claim.ranking().best().is_some().then(|| CheapStart::from_words(searchable))
    }
}

impl SearchKind for AutomataSearch {
    fn begin(&mut self, state: &mut SearchState, known: Vec<(Word, Origin)>) {
        // The first word is weighed even if the time is over, so that the result is no worse than what was known.
        if let Some((word, origin)) = known.first() {
            state.leaderboard.weigh(word, *origin);
        }
        state.start_from(known);
        if !state.config.has_prover() {
            return state.weigh_empty_word();
        }
        let hints =
            state.leaderboard.ranking.rows().iter().map(|row| (row.word.clone(), row.origin)).collect();
        state.prover = Some(self.start_prover(state.config.prove, &state.config, state, hints));
        if state.config.each_length {
            self.prove_lengths(state);
        }
    }

    fn fitness(&mut self, state: &SearchState) -> Arc<Fitness> {
        let landscape = self.landscape.take().unwrap_or_else(|| {
            let plain = SeriesLandscape::new(self.problem.clone(), state.config.weighing);
            let cheap_start = self.cheap_start_from_prover(state).unwrap_or(plain.cheap_start);
            Arc::new(SeriesLandscape { cheap_start, ..plain })
        });
        self.landscape.insert(landscape).fitness()
    }

    fn equip(&self, island: Island, _: usize, state: &SearchState) -> Island {
        let landscape = self.landscape.clone().expect("an island is made from the fitness");
        island.splicing_by(landscape, self.problem.memory / DONORS_DIVISOR / state.config.islands())
    }

    /// The prover starts a large automaton with the cheap methods, so the islands wait for its first word.
    fn waits_for_prover(&self, state: &SearchState) -> bool {
        let has_no_word = |prover: &ProverThread| prover.findings().claim.ranking().best().is_none();
        // The last test reads every weight, and the driver asks this on each turn of its loop.
        !self.problem.is_small()
            && state.prover.as_ref().is_some_and(has_no_word)
            && CheapSearch::new(&self.problem, 1).is_some()
    }

    /// Without matrices, the prover has few techniques, and the islands are the better use of the time.
    fn yields_to_prover(&self) -> bool {
        self.problem.matrices().is_some()
    }

    fn longest_epoch(&self) -> u64 {
        LONGEST_EPOCH
    }

    fn prove_lengths(&mut self, state: &SearchState) {
        let has_best = !matches!(self.problem.objective.aim, Aim::Nearest(_));
        if self.lengths_prover.is_none() && state.config.has_prover() && has_best {
            let config = Config { each_length: true, ..Config::clone(&state.config) };
            self.lengths_prover =
                Some(self.start_prover(strategy::prove_each_length, &config, state, Vec::new()));
        }
    }

    fn lengths_prover(&self) -> Option<&ProverThread> {
        self.lengths_prover.as_ref()
    }

    fn findings(&self, state: &SearchState) -> Findings {
        let mut findings = state.prover_findings();
        state.add_searched_words(&mut findings.claim);
        if let Some(prover) = &self.lengths_prover {
            let claims = prover.findings().each_length;
            // The screen's table of lengths is only a view, and leaves the result as it is.
            let rows =
                claims.iter().filter(|_| state.config.each_length).flat_map(|claim| claim.ranking().rows());
            rows.for_each(|row| _ = findings.claim.add_word(row.clone()));
            findings.add_each_length(claims);
        }
        findings
    }

    fn add_any_word(&self, state: &mut SearchState, claim: &mut Claim) {
        for first in self.problem.language.first_words(1) {
            claim.add_word(state.leaderboard.weigh(&first, Finder::Proof.into()));
        }
    }

    fn close(&mut self, state: &mut SearchState) -> Option<StopReason> {
        self.lengths_prover.iter_mut().for_each(ProverThread::finish);
        let mut workspace = Workspace::default();
        for (word, origin) in state.prover.iter().flat_map(ProverThread::take_unweighed) {
            let weight = self.problem.pushed().weigh(&word, &mut workspace).into();
            state.unweighed.offer(&word, weight, self.problem.objective.fitness(weight), origin);
        }
        None
    }
}
