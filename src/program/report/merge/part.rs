//! One shard's result, read back and checked.

use num_rational::BigRational;
use serde::Deserialize;
use serde_json::Value;

use super::MergeError;
use crate::check::Ties;
use crate::number::{Number, Score};
use crate::problem::{Aim, Objective};
use crate::program::report::document::QuestionRecord;
use crate::program::report::earlier::read_result;
use crate::program::report::shard::{NO_OTHER_WORD, ShardRecord};
use crate::program::report::witness::{WitnessRecord, fraction};

/// What a shard's result says of the scores of the words that it does not list.
pub enum RecordedBound {
    /// No unlisted word can change the ranking.
    NoOtherWord,
    /// No unlisted word scores above both this and the last of a full list of witnesses.
    AtMost(BigRational),
    /// The shard proved no bound.
    Unknown,
}

/// The fields of a result document that a merge interprets, before they are checked.
#[derive(Deserialize)]
struct StoredShard {
    shard: Option<ShardRecord>,
    witnesses: Vec<WitnessRecord>,
    #[serde(default)]
    ties_at_cut: Option<Ties>,
    #[serde(default)]
    cut_short: bool,
    problem: QuestionRecord,
    search: StoredSearch,
}

/// The stored settings that limit what a shard's proof covers: the number of ranks and the tolerance.
#[derive(Deserialize)]
struct StoredSearch {
    top: usize,
    tolerance: f64,
}

/// The result of one shard, with a valid shard index, readable weights and, when read, at least one word.
pub struct Part {
    /// The name of the file, for messages.
    pub name: String,
    /// The whole document, from which the merged one takes the fields that the merge does not interpret.
    pub document: Value,
    pub record: ShardRecord,
    pub question: QuestionRecord,
    pub objective: Objective,
    /// The score that answers the threshold or equality, if the question has one.
    pub goal: Option<Score>,
    /// The witnesses with their scores, best first.
    pub rows: Vec<(Score, WitnessRecord)>,
    pub bound: RecordedBound,
    /// The number of ranks that `bound` covers. Words beyond them may have been left out for lack of room.
    pub ranks: usize,
    pub is_cut_short: bool,
    pub ties: Option<Ties>,
    pub tolerance: f64,
}

impl Part {
    /// Parses the result document `text`, which messages call `name`. Fails unless it is the intact result of a shard.
    pub fn read(name: String, text: &str) -> Result<Self, MergeError> {
        let (mut stored, document): (StoredShard, _) = (read_result(text, &name)?, read_result(text, &name)?);
        let record = stored.shard.take().ok_or_else(|| MergeError::NoShard(name.clone()))?;
        Self::checked(name.clone(), document, record, stored).ok_or(MergeError::Damaged(name))
    }

    /// Returns `None` if a stored number cannot be read or is out of range, or if there is no witness.
    fn checked(name: String, document: Value, record: ShardRecord, stored: StoredShard) -> Option<Self> {
        let StoredShard { problem: question, search, .. } = stored;
        let number =
            |text: &Option<String>| text.as_ref().map(|text| text.parse::<Number>()).transpose().ok();
        let direction = if question.minimize { Aim::Lowest } else { Aim::Highest };
        let objective = Objective::new(number(&question.equals)?.map_or(direction, Aim::Nearest), false);
        let row = |witness: WitnessRecord| {
            Some((objective.score_of_reported(&witness.weighing.value.value()?), witness))
        };
        let rows: Vec<_> = stored.witnesses.into_iter().map(row).collect::<Option<_>>()?;
        let is_sound = record.shard.is_valid()
            && search.top > 0
            && !rows.is_empty()
            && (0.0..=1.0).contains(&search.tolerance);
        let bound = match record.rest.as_deref() {
            None => RecordedBound::Unknown,
            Some(NO_OTHER_WORD) => RecordedBound::NoOtherWord,
            Some(rest) => RecordedBound::AtMost(fraction(rest)?),
        };
        is_sound.then_some(Self {
            goal: objective.goal(number(&question.threshold)?.as_ref()),
            ranks: if stored.cut_short { rows.len() } else { search.top },
            is_cut_short: stored.cut_short,
            ties: stored.ties_at_cut,
            tolerance: search.tolerance,
            name,
            document,
            record,
            question,
            objective,
            rows,
            bound,
        })
    }

    /// Says how this result and `other` differ, if they are not shards of one whole. The text follows their two names
    /// in a message. The ranges of words are compared only if `other` is the same shard or the next.
    pub fn mismatch(&self, other: &Self) -> Option<&'static str> {
        let files = |part: &Self| -> Vec<Value> {
            part.document["inputs"]
                .as_array()
                .into_iter()
                .flatten()
                .map(|input| input["sha256"].clone())
                .collect()
        };
        let (own, others) = (&self.record, &other.record);
        let is_cut_alike = match others.shard.index.checked_sub(own.shard.index) {
            Some(0) => (&own.first, &own.end) == (&others.first, &others.end),
            Some(1) => own.end.as_ref() == Some(&others.first),
            _ => true,
        };
        let agreements = [
            (files(self) == files(other), "come from different inputs"),
            (own.automata_sha256 == others.automata_sha256, "read their input with different options"),
            (self.question == other.question, "answer different questions; compare their fields `problem`"),
            (own.shard.count == others.shard.count, "are shares of a different number of shards"),
            (is_cut_alike, "divide the words differently; run all shards with one version of wfamax"),
        ];
        agreements.into_iter().find(|(agrees, _)| !agrees).map(|(_, difference)| difference)
    }
}
