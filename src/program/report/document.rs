//! The result document. Its fields are a promise: add to them, never rename or remove one.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::course_record::CourseRecord;
use super::numbers::bound_text;
use super::shard::{ShardRecord, verdict_on_whole};
use super::sheet::Sheet;
use super::witness::{Amount, Notation, WitnessRecord};
use super::{Inputs, ReadFlags};
use crate::api::Pump;
use crate::automaton::PathLengths;
use crate::budget::Halt;
use crate::check::{Answer, Bound, LengthBest, Status, Ties, Verdict};
use crate::format::{Dialect, Format, Input};
use crate::number::{DOUBLE_DIGITS, Number};
use crate::problem::{Aim, Problem, Quantity, Weighed};
use crate::search::Arithmetic;
use crate::search::ga::{PARAMETERS, Parameters};
use crate::solver::{Change, Method, Outcome, Shrinking, StopReason};
use crate::source::Source;
use crate::text::printable_json;

/// The value of the field `format`, by which a result is told from other JSON.
pub const NAME: &str = "wfamax-result";
/// The value of the field `version`. Results of any other version are refused on reading.
pub const VERSION: u64 = 1;

/// The result of one search, as `--json` prints it. `docs/cli.md` describes each field.
#[derive(Serialize)]
pub struct Document {
    format: &'static str,
    version: u64,
    pub status: &'static str,
    pub bound: Option<String>,
    bound_by: Option<&'static str>,
    pub proved_ranks: usize,
    pub answer: Option<Answer>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pump: Option<Pump>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proved_length: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shortest: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shard: Option<ShardRecord>,
    pub witnesses: Vec<WitnessRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lengths: Option<Vec<LengthRow>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shrunk: Vec<ShrunkRow>,
    ties_at_cut: Option<Ties>,
    /// Whether the time ran out before all the words were weighed exactly and written.
    pub cut_short: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    confirmations: Vec<Confirmation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    queries: Option<u64>,
    words_evaluated: u64,
    generations: u64,
    seconds: f64,
    seed: u64,
    stop_reason: Option<StopReason>,
    problem: QuestionRecord,
    inputs: Vec<InputRecord>,
    read_options: ReadFlags,
    search: SearchRecord,
    /// The parameters of the genetic algorithm at the start, by flag. Later changes are in `changes`.
    parameters: Map<String, Value>,
    changes: Vec<Change>,
    #[serde(flatten)]
    course: CourseRecord,
    program: &'static str,
}

/// A word of an earlier result, with the weight that a command gives it in this run.
#[derive(Serialize)]
struct Confirmation {
    #[serde(flatten)]
    witness: WitnessRecord,
    /// The weight that the earlier result recorded, if it could be read.
    earlier: Option<Amount>,
}

/// A word that the user has had shrunk on the screen.
#[derive(Serialize)]
pub struct ShrunkRow {
    #[serde(flatten)]
    witness: WitnessRecord,
    /// The word before it was shrunk, with its prefix.
    from: String,
}

/// The best known word of one length, with a status that says whether it is proved best for that length.
#[derive(Serialize)]
pub struct LengthRow {
    #[serde(flatten)]
    pub witness: WitnessRecord,
    pub status: &'static str,
}

/// The question that was asked. Shards can be merged only if these records are equal.
#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub struct QuestionRecord {
    pub min_length: usize,
    /// The maximum length, or `None` if words may have any length.
    pub max_length: Option<usize>,
    pub matching: Option<String>,
    pub not_matching: Option<String>,
    pub minimize: bool,
    /// This is left out unless it is true, so that shards still merge with those of a version that lacks it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub absolute: bool,
    pub prefix: String,
    pub threshold: Option<String>,
    pub equals: Option<String>,
    path_lengths: Option<PathLengths>,
}

impl QuestionRecord {
    pub fn of(problem: &Problem) -> Self {
        Self {
            min_length: problem.lengths.min,
            max_length: problem.max_length().finite(),
            matching: problem.question.matching.clone(),
            not_matching: problem.question.not_matching.clone(),
            minimize: problem.objective.aim == Aim::Lowest,
            absolute: problem.quantity() == Quantity::AbsoluteWeight,
            prefix: problem.alphabet().spell(&problem.prefix),
            threshold: problem.question.threshold.as_ref().map(ToString::to_string),
            equals: if let Aim::Nearest(target) = &problem.objective.aim {
                Some(target.to_string())
            } else {
                None
            },
            path_lengths: problem.path_lengths(),
        }
    }

    /// Whether the two ask the same. Results of some releases do not record the lengths of the paths.
    pub fn asks_as(&self, other: &Self) -> bool {
        *self == Self { path_lengths: self.path_lengths, ..other.clone() }
    }
}

/// A file or command that the question is about, and how it was read.
#[derive(Serialize)]
struct InputRecord {
    /// This is `model` for the first input and `against` for the one that it is compared with.
    role: &'static str,
    name: String,
    format: Format,
    sha256: String,
    /// The number of states, or `None` for a command.
    states: Option<usize>,
    symbols: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    dialect: Option<Dialect>,
    #[serde(skip_serializing_if = "Option::is_none")]
    initial_state: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    final_state: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
}

/// The settings of the search, and how many distinct words it saw.
#[derive(Serialize)]
struct SearchRecord {
    method: Method,
    top: usize,
    /// Whether near-copies were left out of the witnesses.
    distinct: bool,
    threads: usize,
    /// The time budget in seconds, if there was one.
    time_limit: Option<f64>,
    generation_limit: Option<u64>,
    tolerance: f64,
    arithmetic: Arithmetic,
    block_size: Option<usize>,
    evaluator: Option<String>,
    distinct_words: u64,
    distinct_words_estimated: bool,
}

/// Returns the value of every parameter of the genetic algorithm, keyed by its flag.
pub fn parameters(parameters: &Parameters) -> Map<String, Value> {
    PARAMETERS.iter().map(|row| (row.flag.into(), row.to_json(parameters.get(row.parameter)))).collect()
}

impl Document {
    /// Returns the table to export: the best word of each length if those were asked for, and else the ranked words.
    /// The shrunk words follow.
    pub fn sheet(&self) -> Sheet<'_> {
        let sheet = match &self.lengths {
            Some(rows) => Sheet {
                words: rows.iter().map(|row| (&row.witness, row.status == Status::Optimal.name())).collect(),
                is_ranked: false,
                shrunk: Vec::new(),
            },
            None => Sheet::ranked(&self.witnesses, self.proved_ranks),
        };
        Sheet { shrunk: self.shrunk.iter().map(|row| &row.witness).collect(), ..sheet }
    }

    /// Builds the document. Once `halt` says so, further words are left out and `cut_short` is set; the best word is
    /// always written.
    pub fn new(outcome: &Outcome, inputs: &Inputs, halt: Halt) -> Self {
        let claim = &outcome.findings.claim;
        Self::with_verdict(outcome, inputs, claim.ranking().rows(), verdict_on_whole(claim), halt)
    }

    /// Builds a document whose witnesses are `rows`, best first. A shard keeps its own, since its bound is about them.
    pub fn listing(outcome: &Outcome, inputs: &Inputs, rows: &[Arc<Weighed>]) -> Self {
        if outcome.problem.question.shard.is_some() {
            return Self::new(outcome, inputs, &|| false);
        }
        Self::with_verdict(outcome, inputs, rows, outcome.findings.claim.verdict_on_listing(rows), &|| false)
    }

    fn with_verdict(
        outcome: &Outcome,
        inputs: &Inputs,
        rows: &[Arc<Weighed>],
        verdict: Verdict,
        halt: Halt,
    ) -> Self {
        let Outcome { problem, config, findings, .. } = outcome;
        let source = |role, input: &Input<Source>| InputRecord {
            role,
            name: input.name.clone(),
            format: input.format,
            sha256: input.sha256.clone(),
            states: input.source.automaton().map(|automaton| automaton.states()),
            notes: input.notes.clone(),
            symbols: input.source.alphabet().len(),
            dialect: input.dialect,
            initial_state: input.initial_state,
            final_state: input.final_state,
        };
        let notation = if config.wants_fractions { Notation::Fractions } else { Notation::Decimals };
        let record = |row: &Weighed| WitnessRecord::new(row, problem, inputs, notation);
        let is_ready = |row: &Weighed| notation == Notation::Decimals || row.has_fractions_unless(halt);
        // Writing a long fraction in decimal takes about as long as computing it.
        let witness = |(rank, row): (usize, &Arc<Weighed>)| {
            (rank == 0 || (!halt() && is_ready(row))).then(|| record(row))
        };
        let witnesses: Vec<_> = rows.iter().enumerate().map_while(witness).collect();
        let confirmation = |(row, earlier): &(Weighed, Option<Number>)| Confirmation {
            witness: record(row),
            earlier: earlier.as_ref().map(|weight| Amount::new(&weight.into(), notation)),
        };
        let mut lengths = config.each_length.then(|| findings.best_of_each_length());
        let dropped_lengths =
            lengths.as_mut().map_or(0, |rows| rows.extract_if(.., |best| !is_ready(&best.row)).count());
        let length_row =
            |best: &LengthBest| LengthRow { witness: record(&best.row), status: best.status.name() };
        let shrunk_row = |Shrinking { original, result }: &Shrinking| ShrunkRow {
            witness: record(result),
            from: problem.alphabet().spell(&problem.with_prefix(original)),
        };
        let claim = &findings.claim;
        Self {
            format: NAME,
            version: VERSION,
            status: verdict.status.name(),
            pump: Pump::of(&verdict, problem),
            proved_length: verdict.proved_length,
            shortest: problem.question.wants_shortest.then_some(verdict.is_shortest),
            lengths: lengths.map(|rows| rows.iter().map(length_row).collect()),
            shrunk: outcome.shrunk.iter().map(shrunk_row).collect(),
            shard: ShardRecord::of(claim, problem, inputs),
            bound: bound_text(claim, DOUBLE_DIGITS).filter(|_| problem.question.shard.is_none()),
            bound_by: claim.bound().map(Bound::technique),
            proved_ranks: verdict.proved_ranks.min(witnesses.len()),
            answer: verdict.answer,
            ties_at_cut: verdict.ties,
            cut_short: outcome.is_cut_short || witnesses.len() < rows.len() || dropped_lengths > 0,
            witnesses,
            confirmations: outcome.confirmations.iter().map(confirmation).collect(),
            queries: problem.queries(),
            words_evaluated: outcome.evaluated,
            generations: outcome.generations,
            seconds: outcome.elapsed_by_now().as_secs_f64(),
            seed: config.seed,
            stop_reason: outcome.stop,
            problem: QuestionRecord::of(problem),
            read_options: inputs.read_options.clone(),
            inputs: [source("model", &inputs.model)]
                .into_iter()
                .chain(inputs.against.iter().map(|input| source("against", input)))
                .collect(),
            search: SearchRecord {
                method: config.method,
                top: config.top.max(rows.len()),
                distinct: config.distinct,
                threads: config.threads,
                time_limit: config.time_limit().map(|limit| limit.as_secs_f64()),
                generation_limit: config.generations,
                tolerance: config.tolerance,
                arithmetic: config.weighing.arithmetic,
                block_size: config.weighing.block,
                evaluator: outcome.evaluator.clone(),
                distinct_words: outcome.observed.words(),
                distinct_words_estimated: outcome.observed.multiplier > 1,
            },
            parameters: parameters(&outcome.initial_parameters),
            changes: outcome.changes.clone(),
            course: CourseRecord::of(outcome),
            program: concat!("wfamax ", env!("CARGO_PKG_VERSION")),
        }
    }
}

/// Returns indented JSON that is safe to print on a terminal, with a final newline.
pub fn to_json(value: &impl Serialize) -> String {
    // Serialising fails only for maps whose keys are not strings.
    printable_json(&serde_json::to_string_pretty(value).unwrap_or_default()) + "\n"
}
