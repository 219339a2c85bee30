//! The result of a search.

use std::sync::Arc;

use num_rational::BigRational;

use super::error::as_method;
use crate::automaton::Symbol;
use crate::check::{Answer, Status, Verdict};
use crate::number::{DOUBLE_DIGITS, LazyFraction, Rounding, rounded_value};
use crate::problem::{Problem, Weighed};
use crate::solver::{Outcome, StopReason};

const ALL_RULED_OUT: &str =
    "every word that was asked is ruled out; `starting_from` takes a word that is allowed";
const CUT_SHORT: &str = "the time ran out while the words were weighed exactly, so some are missing";

/// What a search found and proved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// Distinct and best first; ties go to the shorter word, then to alphabet order.
    pub witnesses: Vec<Witness>,
    /// A weight that no word beats, when one is known.
    pub bound: Option<BigRational>,
    /// How many leading witnesses are proved to be the true leading words, within the tolerance.
    pub proved_ranks: usize,
    /// The answer to a threshold or an equality, if one was asked.
    pub answer: Option<Answer>,
    /// With [`Search::any_length`](crate::Search::any_length), the proof that there is no best word.
    pub pump: Option<Pump>,
    /// With [`Search::any_length`](crate::Search::any_length): up to this length, no word beats the first witness or
    /// reaches the threshold.
    pub proved_length: Option<usize>,
    /// With [`Search::shortest`](crate::Search::shortest), whether it is proved that no shorter word than the first
    /// will do.
    pub is_shortest: bool,
    /// With [`Search::each_length`](crate::Search::each_length), ascending by length.
    pub lengths: Vec<BestOfLength>,
    /// Why the search ended, or `None` in a report of one that goes on.
    pub stop_reason: Option<StopReason>,
    /// The number of generations that the genetic algorithm has run.
    pub generations: u64,
    /// Warnings, such as that a weigher gave a word two different answers, or that the time ran out before the
    /// fractions of all words were done. The best word is listed however long its fraction takes.
    pub notes: Vec<String>,
}

/// The best word found of one length.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BestOfLength {
    /// The word and its weight.
    pub witness: Witness,
    /// Whether it is proved that no word of its length beats it.
    pub is_optimal: bool,
}

impl Solution {
    pub(super) fn of(outcome: &Outcome) -> Self {
        let Outcome { problem, findings, .. } = outcome;
        let value = |value: &LazyFraction, rounding| match outcome.config.wants_fractions {
            true => value.to_rational(),
            false => rounded_value(value, DOUBLE_DIGITS, rounding),
        };
        let is_ready = |row: &Weighed| {
            !outcome.config.wants_fractions || row.weight.fraction_unless(&|| outcome.is_overdue()).is_some()
        };
        let witness = |row: &Arc<Weighed>| {
            let word = problem.with_prefix(&row.word);
            Witness {
                word: problem.alphabet().spell(&word),
                symbols: problem.alphabet().names_of(&word),
                weight: value(&problem.objective.reported(&row.weight), Rounding::Nearest),
                found_by: row.origin.finder.name(),
            }
        };
        let (rows, verdict) = (findings.claim.ranking().rows(), findings.claim.verdict());
        let listed = rows.iter().enumerate().take_while(|(rank, row)| *rank == 0 || is_ready(row));
        let witnesses: Vec<_> = listed.map(|(_, row)| witness(row)).collect();
        let mut lengths =
            if outcome.config.each_length { findings.best_of_each_length() } else { Vec::new() };
        let dropped_lengths = lengths.extract_if(.., |best| !is_ready(&best.row)).count();
        let are_all_ruled_out =
            rows.is_empty() && problem.black_boxes().any(|black_box| black_box.has_ruled_out_words());
        let is_cut_short = outcome.is_cut_short || witnesses.len() < rows.len() || dropped_lengths > 0;
        Self {
            proved_ranks: verdict.proved_ranks.min(witnesses.len()),
            witnesses,
            lengths: lengths
                .iter()
                .map(|best| BestOfLength {
                    witness: witness(&best.row),
                    is_optimal: best.status == Status::Optimal,
                })
                .collect(),
            pump: Pump::of(&verdict, problem),
            proved_length: verdict.proved_length,
            is_shortest: verdict.is_shortest,
            bound: findings.claim.weight_bound().map(|bound| value(&bound, findings.claim.aim().outward())),
            answer: verdict.answer,
            stop_reason: outcome.stop,
            generations: outcome.generations,
            notes: problem
                .black_boxes()
                .flat_map(|black_box| black_box.notes())
                .map(|note| note.spelled(as_method))
                .chain(is_cut_short.then(|| CUT_SHORT.into()))
                .chain(are_all_ruled_out.then(|| ALL_RULED_OUT.into()))
                .collect(),
        }
    }

    /// Whether the first witness is proved to be the best word.
    pub fn is_optimal(&self) -> bool {
        self.proved_ranks > 0
    }
}

/// A word and its exact weight.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// Joined when every symbol is one character, and else with single spaces.
    pub word: String,
    /// The names of its symbols.
    pub symbols: Vec<String>,
    /// For a distance, the size of the difference; after [`Search::absolute`](crate::Search::absolute), the size of the
    /// weight. It is rounded only after [`Search::without_fractions`](crate::Search::without_fractions).
    pub weight: BigRational,
    /// What found it: `ga`, `random`, `beam`, `proof`, `exhaustive`, `user` if it was injected, or `earlier` if the
    /// search started from it.
    pub found_by: &'static str,
}

/// Two witnesses are equal whoever found them, since that may depend on which thread was quicker.
impl PartialEq for Witness {
    fn eq(&self, other: &Self) -> bool {
        (&self.word, &self.symbols, &self.weight) == (&other.word, &other.symbols, &other.weight)
    }
}

/// Of the mantissa; the later ones of a growth are noise.
const GROWTH_DECIMALS: usize = 11;

/// Words `prefix·cycleⁿ·suffix` whose score is proved to exceed every number.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Pump {
    /// The names of the symbols before the cycle, the search's own prefix included.
    pub prefix: Vec<String>,
    /// The symbols that are repeated.
    pub cycle: Vec<String>,
    /// The symbols after the cycle.
    pub suffix: Vec<String>,
    /// About the factor for each turn of the cycle; 1 for polynomial growth.
    pub growth: f64,
}

impl Pump {
    pub(crate) fn of(verdict: &Verdict, problem: &Problem) -> Option<Self> {
        let pump = verdict.pump.as_ref()?;
        let names = |word: &[Symbol]| problem.alphabet().names_of(word);
        Some(Self {
            prefix: names(&problem.with_prefix(&pump.words().prefix)),
            cycle: names(&pump.words().cycle),
            suffix: names(&pump.words().suffix),
            growth: format!("{:.GROWTH_DECIMALS$e}", pump.growth().to_f64())
                .parse()
                .unwrap_or(f64::MAX)
                .min(f64::MAX),
        })
    }
}
