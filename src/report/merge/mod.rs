//! The results of shards, joined into one for the whole. `docs/proof.md` gives the argument.

mod output;
mod part;
mod same_model;

pub use part::Part;

use std::cmp::Reverse;

use ahash::HashSet;
use serde::Serialize;

use super::EarlierError;
use super::witness::WitnessRecord;
use crate::problem::{Aim, Score, sufficient};
use crate::solver::{Answer, Ties};
use part::Rest;

#[derive(Debug, thiserror::Error)]
pub enum MergeError {
    #[error(transparent)]
    Read(#[from] EarlierError),
    #[error("{0} is not the result of a --shard; `wfamax solve --from` joins the words of other results")]
    NoShard(String),
    #[error("{0} is damaged: a weight or the shard cannot be read; run that shard again")]
    Damaged(String),
    #[error("{0} and {1} {2}")]
    Mismatch(String, String, &'static str),
    #[error(
        "{0} and {1} saw different models behind their command: {2}; run the shards again with one model"
    )]
    OtherModel(String, String, String),
    #[error("there is no result to merge")]
    Nothing,
}

/// The shards, by index, that are not as they should be.
#[derive(Serialize)]
struct ShardStatus {
    count: usize,
    missing: Vec<usize>,
    repeated: Vec<usize>,
    /// Their bounds are too high for the result to be final.
    unfinished: Vec<usize>,
}

pub struct Merge {
    /// Ascending by shard, and without their rows. There is at least one.
    parts: Vec<Part>,
    /// Best first, and at least one.
    witnesses: Vec<WitnessRecord>,
    /// Those of `witnesses`, and then those of the words that found no room.
    scores: Vec<Score>,
    /// How many words all shards vouch for.
    ranks: usize,
    tolerance: f64,
    /// For each shard, the best that any of its results knows.
    rests: Vec<Rest>,
    /// Whether a shard knew of a word that found no room, and ties with the last of `witnesses`.
    has_known_tie: bool,
    /// For the shards of a command, how far it was checked that they saw the same model.
    model_note: Option<String>,
}

impl Merge {
    pub fn new(mut parts: Vec<Part>) -> Result<Self, MergeError> {
        parts.sort_by_key(|part| part.record.shard.index);
        for pair in parts.windows(2) {
            if let Some(difference) = pair[0].mismatch(&pair[1]) {
                return Err(MergeError::Mismatch(pair[0].name.clone(), pair[1].name.clone(), difference));
            }
        }
        let model_note = same_model::check(&parts)?;
        let ranks = parts.iter().map(|part| part.ranks).min().ok_or(MergeError::Nothing)?;
        let tolerance = parts.iter().map(|part| part.tolerance).fold(1.0, f64::min);
        let mut rests = vec![Rest::Unknown; parts[0].record.shard.count];
        let (mut rows, mut tied) = (Vec::new(), Vec::new());
        for part in &mut parts {
            let rest = &mut rests[part.record.shard.index - 1];
            *rest = rest.clone().min(part.rest.clone());
            tied.extend(
                part.rows.last().filter(|_| part.ties == Some(Ties::Known)).map(|(score, _)| score.clone()),
            );
            rows.append(&mut part.rows);
        }
        let mut seen = HashSet::default();
        rows.retain(|(_, witness)| seen.insert(witness.weighing.symbols.clone()));
        // The sort is stable, and shards follow each other in alphabet order, which so breaks the last ties.
        rows.sort_by_cached_key(|(score, witness)| (Reverse(score.clone()), witness.length));
        let (scores, mut witnesses): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        witnesses.truncate(ranks);
        let has_known_tie =
            tied.iter().chain(scores.get(ranks)).any(|score| *score == scores[witnesses.len() - 1]);
        Ok(Self { parts, witnesses, scores, ranks, tolerance, rests, has_known_tie, model_note })
    }

    fn aim(&self) -> &Aim {
        &self.parts[0].objective.aim
    }

    fn rest(&self) -> &Rest {
        self.rests.iter().max().unwrap_or(&Rest::Unknown)
    }

    /// A score that no word beats.
    fn ceiling(&self) -> Option<Score> {
        match self.rest() {
            Rest::NoWord => Some(self.scores[0].clone()),
            Rest::AtMost(rest) => Some(rest.max(&self.scores[0]).clone()),
            Rest::Unknown => None,
        }
    }

    /// Whether the words that `rest` bounds leave the word of this score its rank.
    fn is_sufficient(&self, rest: &Rest, score: &Score) -> bool {
        *rest <= Rest::AtMost(sufficient(score.near, self.tolerance).to_rational().into())
    }

    fn proved_ranks(&self) -> usize {
        let (rest, has_every_shard) = (self.rest(), self.shard_status().missing.is_empty());
        let is_proved = |score: &&Score| match self.aim() {
            // Nothing is nearer than equal, but the whole is only claimed with every shard.
            Aim::Nearest(_) => Some(*score) >= self.parts[0].goal.as_ref() && has_every_shard,
            Aim::Highest | Aim::Lowest => self.is_sufficient(rest, score),
        };
        self.scores[..self.witnesses.len()].iter().take_while(is_proved).count()
    }

    pub fn answer(&self) -> Option<Answer> {
        let goal = self.parts[0].goal.as_ref()?;
        Some(match self.ceiling() {
            _ if self.scores[0] >= *goal => Answer::Reached,
            Some(ceiling) if ceiling < *goal => Answer::Unreachable,
            _ => Answer::Undecided,
        })
    }

    fn ties(&self) -> Option<Ties> {
        let last = self.scores.get(self.ranks - 1)?;
        let is_level = *self.rest() >= Rest::AtMost(last.clone()) && self.proved_ranks() == self.ranks;
        self.has_known_tie.then_some(Ties::Known).or(is_level.then_some(Ties::Possible))
    }

    /// Whether a shard with this rest need not run again.
    fn is_finished(&self, rest: &Rest) -> bool {
        match (&self.parts[0].goal, self.scores.get(self.ranks - 1)) {
            (Some(goal), _) => self.scores[0] >= *goal || *rest < Rest::AtMost(goal.clone()),
            (None, Some(last)) => self.is_sufficient(rest, last),
            (None, None) => *rest == Rest::NoWord,
        }
    }

    fn shard_status(&self) -> ShardStatus {
        let mut results = vec![0; self.rests.len()];
        self.parts.iter().for_each(|part| results[part.record.shard.index - 1] += 1);
        let those =
            |is_one: &dyn Fn(usize) -> bool| (1..=results.len()).filter(|index| is_one(index - 1)).collect();
        ShardStatus {
            count: results.len(),
            missing: those(&|shard| results[shard] == 0),
            repeated: those(&|shard| results[shard] > 1),
            unfinished: those(&|shard| results[shard] > 0 && !self.is_finished(&self.rests[shard])),
        }
    }
}
