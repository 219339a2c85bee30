//! A result document read back as the search that it came from, to go on with that or to compare it with a newer one.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Map, Value};

use super::course_record::CourseRecord;
use super::document::{NAME, QuestionRecord};
use super::earlier::{EarlierError, read_result};
use super::witness::WitnessRecord;
use super::{Inputs, ReadFlags};
use crate::format::{Format, load_text};
use crate::number::{Packed, Score};
use crate::problem::{Problem, Shard, Weighed};
use crate::search::ga::{PARAMETERS, Parameters};
use crate::search::{Achievements, Operator, Starts};
use crate::solver::{Change, Outcome, Resumed};
use crate::text::printable;

/// A result names its format within this many bytes of its start, even if its fields have been sorted.
const HEADER_BYTES: u64 = 1 << 16;
/// A stored count is cut down to this, so that adding to it cannot overflow.
const LARGEST_COUNT: u64 = 1 << 53;

/// A file or command of a stored result.
#[derive(Clone, Deserialize)]
pub struct StoredInput {
    /// The path as it was given, or the text of the command.
    pub name: String,
    pub format: String,
    pub sha256: String,
    pub dialect: Option<String>,
    pub initial_state: Option<usize>,
    pub final_state: Option<usize>,
}

impl StoredInput {
    pub fn is_command(&self) -> bool {
        self.format == Format::Command.name()
    }
}

/// The fields of a result document that describe its search. Those with a default are missing in some releases.
#[derive(Deserialize)]
pub struct StoredSearch {
    #[serde(skip)]
    pub path: PathBuf,
    pub problem: QuestionRecord,
    pub inputs: Vec<StoredInput>,
    pub read_options: Option<ReadFlags>,
    pub search: Map<String, Value>,
    pub seed: u64,
    pub shard: Option<Shard>,
    /// This is present if the shortest word was wanted.
    pub shortest: Option<bool>,
    /// This is present if the best word of each length was wanted.
    pub lengths: Option<IgnoredAny>,
    parameters: Map<String, Value>,
    #[serde(default)]
    changes: Vec<Change>,
    witnesses: Vec<WitnessRecord>,
    proved_ranks: usize,
    generations: u64,
    words_evaluated: u64,
    seconds: f64,
    #[serde(flatten)]
    course: CourseRecord,
}

/// Writes a JSON value as a flag takes it.
pub fn as_argument(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

/// Whether the start of a regular file has the name of the result's format, in UTF-8 or UTF-16.
fn may_be_result(path: &Path) -> Option<bool> {
    let mut start = Vec::new();
    std::fs::File::open(Some(path).filter(|path| path.is_file())?)
        .ok()?
        .take(HEADER_BYTES)
        .read_to_end(&mut start)
        .ok()?;
    start.retain(|byte| *byte != 0);
    let text = String::from_utf8_lossy(&start);
    let (before, _) = text.split_once(&format!("\"{NAME}\""))?;
    Some(before.trim_end().strip_suffix(':')?.trim_end().ends_with("\"format\""))
}

impl StoredSearch {
    /// Reads the result at `path`, or returns `None` if that is no regular file with a result in it.
    pub fn read(path: &Path) -> Result<Option<Self>, EarlierError> {
        if may_be_result(path) != Some(true) {
            return Ok(None);
        }
        let text = load_text(path, None, &mut Vec::new())?;
        Ok(Some(Self { path: path.into(), ..read_result(&text, &printable(&path.to_string_lossy()))? }))
    }

    /// Returns the flag and the value of each stored parameter, as the user's changes have left it.
    pub fn steered_parameters(&self) -> impl Iterator<Item = (&'static str, String)> {
        PARAMETERS.iter().filter_map(|row| {
            let changed =
                self.changes.iter().rfind(|change| change.name == row.flag).map(|change| &change.value);
            Some((row.flag, as_argument(changed.or(self.parameters.get(row.flag))?)))
        })
    }

    fn has_inputs(&self, inputs: &Inputs) -> bool {
        self.inputs.iter().map(|input| &input.sha256).eq(inputs.all().map(|input| &input.sha256))
    }

    /// Returns the score of the first stored word, as `problem` would give it.
    fn best_score(&self, problem: &Problem) -> Option<Score> {
        Some(problem.objective.score_of_reported(&self.witnesses.first()?.weighing.value.value_as_written()?))
    }

    /// Returns the chart and the counts, unless `problem` scores words differently. `parameters` stand in for any that
    /// the result lacks.
    pub fn course(&self, problem: &Problem, inputs: &Inputs, parameters: Parameters) -> Option<Resumed> {
        let scoring = |record: &QuestionRecord| {
            (record.minimize, record.absolute, record.prefix.clone(), record.equals.clone())
        };
        let asked = QuestionRecord::of(problem);
        let reads_alike = self.read_options.as_ref().is_none_or(|stored| {
            let unlike_paths = |flags: &ReadFlags| {
                Vec::from_iter(flags.clone().into_iter().filter(|(flag, _)| flag != "symbols"))
            };
            unlike_paths(stored) == unlike_paths(&inputs.read_options)
        });
        if !self.has_inputs(inputs) || !reads_alike || scoring(&self.problem) != scoring(&asked) {
            return None;
        }
        let with = |parameters: Parameters, (flag, text): (&str, String)| {
            let row = PARAMETERS.iter().find(|row| row.flag == flag);
            row.and_then(|row| Some(parameters.with(row.parameter, row.parse(&text).ok()?)))
                .unwrap_or(parameters)
        };
        let initial = self.parameters.iter().map(|(flag, value)| (flag.as_str(), as_argument(value)));
        let (count, reached) = (self.course.starts.count, self.course.starts.reached);
        // How far the starts got says nothing about other words.
        let starts = self.best_score(problem).filter(|_| self.problem.asks_as(&asked)).map(|best| Starts {
            count,
            best: if reached > 0 { best.near.into() } else { Packed::LOWEST },
            at_best: reached,
        });
        let generation = self.generations.min(LARGEST_COUNT);
        Some(Resumed {
            generation,
            evaluated: self.words_evaluated.min(LARGEST_COUNT),
            elapsed: Duration::from_secs_f64(self.seconds.clamp(0.0, u32::MAX.into())),
            initial_parameters: initial.fold(parameters, with),
            last_parameters: self.steered_parameters().fold(parameters, with),
            changes: self.changes.clone(),
            points: self.course.points(generation),
            achievements: Achievements {
                operators: Operator::ALL.map(|operator| self.course.tally(operator)),
                starts: starts.unwrap_or_default(),
            },
        })
    }

    /// Whether this answers the question of `outcome`, and does so better: with a shorter witness where that is wanted,
    /// with a better first word, or with a proof of an equal one.
    pub fn beats(&self, outcome: &Outcome, inputs: &Inputs) -> bool {
        let Outcome { problem, findings, .. } = outcome;
        let is_same_question = self.has_inputs(inputs)
            && self.problem.asks_as(&QuestionRecord::of(problem))
            && (self.shard, self.shortest.is_some())
                == (problem.question.shard, problem.question.wants_shortest);
        let merit = |score: Score, length: usize, proved_ranks: usize| {
            let is_witness =
                problem.question.wants_shortest && problem.goal.as_ref().is_some_and(|goal| score >= *goal);
            (is_witness.then_some(std::cmp::Reverse(length)), score, proved_ranks > 0)
        };
        // The same word has the same score, which a stored decimal would only come near to.
        let is_stored_first = |best: &&Weighed| {
            let symbols = problem.alphabet().names_of(&problem.with_prefix(&best.word));
            problem.queries().is_none()
                && self.witnesses.first().is_some_and(|first| first.weighing.symbols == symbols)
        };
        let own_score =
            findings.claim.ranking().best().filter(is_stored_first).map(|best| best.score.clone());
        let stored = own_score
            .or_else(|| self.best_score(problem))
            .map(|score| merit(score, self.witnesses[0].length, self.proved_ranks));
        let present = findings.claim.ranking().best().map(|best| {
            merit(
                best.score.clone(),
                problem.prefix.len() + best.word.len(),
                findings.claim.verdict().proved_ranks,
            )
        });
        is_same_question && stored > present
    }
}
