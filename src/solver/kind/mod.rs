//! The two kinds of search, and the one place where the solver chooses between them.
//!
//! A search of automata and a search by queries share the genetic algorithm, the leaderboard and the claim, which are
//! in `SearchState`. Each holds the rest of its state itself, and `Run` steps either through the trait `SearchKind`.

mod automata;
mod queries;

pub use automata::DONORS_DIVISOR;

use std::sync::Arc;
use std::time::Duration;

use super::inspect::{Inspection, inspect_automata, inspect_by_asking};
use super::prover::ProverThread;
use super::run::SearchState;
use super::{Config, StopReason, TrialGround};
use crate::automaton::Word;
use crate::check::{Claim, Findings};
use crate::number::Number;
use crate::problem::{Kind, Origin, Problem, QueryProblem, Weighed};
use crate::search::ga::{Island, Parameter, Parameters};
use crate::search::{EvaluatorOptions, Fitness};
use crate::setting::{RequestError, Setting, message};
use automata::AutomataSearch;
use queries::QuerySearch;

/// The longest time spent on shrinking a word of an automaton for the user. A black box has its budget of queries.
const LONGEST_SHRINKING: Duration = Duration::from_secs(5);

/// Whether the islands go on after a step, or new ones take their place.
#[derive(PartialEq)]
pub enum Populations {
    Keep,
    Replace,
}

/// A word of an earlier result as it weighs now, with the weight that the result gave it.
pub type Confirmation = (Weighed, Option<Number>);

/// What a search does in its own way, in the order in which a `Run` asks for it.
pub trait SearchKind: Send {
    /// Weighs the `known` words, and starts the provers.
    fn begin(&mut self, state: &mut SearchState, known: Vec<(Word, Origin)>);

    /// Returns the means by which new islands draw and weigh their words.
    fn fitness(&mut self, state: &SearchState) -> Arc<Fitness>;

    /// Gives a new island, the one at `index`, what this kind adds to it.
    fn equip(&self, island: Island, index: usize, state: &SearchState) -> Island;

    /// Whether the islands of an unattended search must not start yet, since the prover is doing the same work.
    fn waits_for_prover(&self, _state: &SearchState) -> bool {
        false
    }

    /// Whether those islands should leave most of the first seconds to the prover.
    fn yields_to_prover(&self) -> bool;

    /// Returns the most generations that may run between two looks at the goal and the instructions.
    fn longest_epoch(&self) -> u64;

    /// Takes note of what the islands have found since the last call.
    fn after_progress(&mut self, _state: &mut SearchState) -> Populations {
        Populations::Keep
    }

    /// Starts proving the best word of each length, if that can be done and has not begun.
    fn prove_lengths(&mut self, _state: &SearchState) {}

    /// Returns the prover of each length, if it has been started.
    fn lengths_prover(&self) -> Option<&ProverThread> {
        None
    }

    /// Joins what the provers have found with the search's words that are weighed exactly so far.
    fn findings(&self, state: &SearchState) -> Findings;

    /// Whether the islands must go on after a witness, to look for a shorter one.
    fn seeks_shorter_words(&self, _state: &SearchState) -> bool {
        false
    }

    /// Returns why no more words can be weighed, if that is so.
    fn exhaustion(&self, _state: &SearchState) -> Option<StopReason> {
        None
    }

    /// Gives `claim` a word although the search has found none, if one can be had for nothing.
    fn add_any_word(&self, _state: &mut SearchState, _claim: &mut Claim) {}

    /// Makes the last checks, once the provers have ended. Returns a reason to stop that they have revealed.
    fn close(&mut self, _state: &mut SearchState) -> Option<StopReason> {
        None
    }

    /// Returns the words of earlier results whose weights may have changed since.
    fn confirmations(&self, _state: &SearchState) -> Vec<Confirmation> {
        Vec::new()
    }
}

/// Returns the search that suits `problem`. It has not begun.
pub fn search_for(problem: &Arc<Problem>) -> Box<dyn SearchKind> {
    match problem.kind() {
        Kind::Automata(problem) => Box::new(AutomataSearch::new(problem)),
        Kind::Queries(problem) => Box::new(QuerySearch::new(problem)),
    }
}

/// Returns the settings that suit `problem` where the user chooses none.
pub fn usual_config(problem: &Arc<Problem>) -> Config {
    match problem.kind() {
        Kind::Automata(problem) => {
            Config { parameters: Parameters::for_automata(&problem), ..Config::default() }
        }
        Kind::Queries(problem) => Config {
            parameters: Parameters::for_queries(),
            // Further islands would only share the queries.
            threads: 1,
            counts_queries: problem.black_boxes().any(|black_box| black_box.options.queries.is_some()),
            ..Config::default()
        },
    }
}

/// Prepares trials on `problem`, which takes as long as building the tables of a search.
pub fn trial_ground(problem: &Arc<Problem>, weighing: EvaluatorOptions) -> TrialGround {
    match problem.kind() {
        Kind::Automata(problem) => TrialGround::of_automata(problem, weighing),
        Kind::Queries(problem) => TrialGround::of_queries(problem, weighing),
    }
}

/// Checks the settings that only one kind of search can follow.
pub fn check_kind(config: &Config, problem: &Arc<Problem>) -> Result<(), RequestError> {
    match problem.kind() {
        // The shortest word of a black box is searched for, and that of an automaton is proved.
        Kind::Automata(problem) if problem.question.wants_shortest => {
            config.check_has_prover(Setting::Shortest)
        }
        Kind::Queries(_) if config.each_length => Err(QueryProblem::refusal_of(Setting::EachLength)),
        Kind::Queries(_) if config.parameters.count(Parameter::Splices) > 0 => {
            let splices = Parameter::Splices.setting();
            Err(splices
                .blamed(message![splices, " needs the vectors of an automaton, and a command has none"]))
        }
        _ => Ok(()),
    }
}

/// Checks that the tables which the user has asked for fit in memory.
pub fn check_tables(config: &Config, problem: &Arc<Problem>) -> Result<(), RequestError> {
    match problem.kind() {
        Kind::Automata(problem) => config.weighing.check(&problem),
        // Tables that do not fit the automaton beside a black box are replaced by ones that do.
        Kind::Queries(_) => Ok(()),
    }
}

/// Takes apart a word of any length. A black box is asked about its prefixes and changes only if `may_ask_more`, and
/// the result is `None` if it no longer answers.
pub fn inspect(problem: &Arc<Problem>, word: Word, may_ask_more: bool) -> Option<Inspection> {
    match problem.kind() {
        Kind::Automata(problem) => Some(inspect_automata(&problem, word)),
        Kind::Queries(problem) => inspect_by_asking(&problem, word, may_ask_more),
    }
}

/// Returns how long the shrinking of a word for the user may take.
pub fn shrinking_time(problem: &Arc<Problem>) -> Duration {
    match problem.kind() {
        Kind::Automata(_) => LONGEST_SHRINKING,
        Kind::Queries(_) => Duration::MAX,
    }
}
