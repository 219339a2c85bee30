//! The results of shards, joined into one for the whole.
//!
//! The shards divide the words between them. Each result is turned back into a claim about its shard, and the claim
//! about the whole takes over their words, and also their bounds if no shard is missing. `docs/proof.md` gives the
//! argument.

mod output;
mod part;
mod same_model;

pub use part::Part;

use std::cmp::Ordering;
use std::sync::Arc;

use ahash::HashMap;
use serde::Serialize;

use super::EarlierError;
use super::witness::WitnessRecord;
use crate::check::{Bound, Claim, Criterion, Ties, Verdict, WordSet};
use crate::number::Score;
use crate::problem::{LengthRange, MaxLength, Ranked};
use part::RecordedBound;

/// Why the results of shards cannot be joined.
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

/// The number of shards, and the indices, counted from 1, of those that need the user's attention.
#[derive(Serialize)]
struct ShardStatus {
    count: usize,
    /// These shards have no result.
    missing: Vec<usize>,
    /// These shards have more than one result.
    repeated: Vec<usize>,
    /// These shards have no bound low enough for the merged result to be final.
    unfinished: Vec<usize>,
}

/// A word of some shard's result. The alphabet is not known here, so words are told apart by a number.
struct MergedWord {
    score: Score,
    /// Distinct words are numbered in the order of the shards, which is alphabet order among words that tie.
    number: usize,
    /// The word's record, or `None` for an unlisted word that is only known to tie with a shard's last row.
    witness: Option<WitnessRecord>,
}

impl Ranked for MergedWord {
    fn score(&self) -> &Score {
        &self.score
    }

    fn length(&self) -> usize {
        self.witness.as_ref().map_or(usize::MAX, |witness| witness.length)
    }

    fn is_same_word(&self, other: &Self) -> bool {
        self.number == other.number && self.witness.is_some()
    }

    fn order_among_ties(&self, other: &Self) -> Ordering {
        (self.length(), self.number).cmp(&(other.length(), other.number))
    }
}

/// The results of some shards of one question, and what they prove together.
pub struct Merge {
    /// The results in ascending order of shard, with their rows moved into the claims. There is at least one.
    parts: Vec<Part>,
    /// For each shard, what its results know together; `None` if it is missing.
    shards: Vec<Option<Claim<MergedWord>>>,
    /// The claim about all words. It lists at least one word, and no more ranks than every result's bound covers.
    whole: Claim<MergedWord>,
    /// For the shards of a command, a note on how far it was checked that they saw the same model.
    model_note: Option<String>,
}

impl Merge {
    /// Joins results given in any order; shards may be missing or repeated. Fails if there is no result, or if two are
    /// not shards of the same question about the same model.
    pub fn new(mut parts: Vec<Part>) -> Result<Self, MergeError> {
        parts.sort_by_key(|part| part.record.shard.index);
        for pair in parts.windows(2) {
            if let Some(difference) = pair[0].mismatch(&pair[1]) {
                return Err(MergeError::Mismatch(pair[0].name.clone(), pair[1].name.clone(), difference));
            }
        }
        let model_note = same_model::check(&parts)?;
        let ranks = parts.iter().map(|part| part.ranks).min().ok_or(MergeError::Nothing)?;
        let criterion = Arc::new(Criterion {
            aim: parts[0].objective.aim.clone(),
            goal: parts[0].goal.clone(),
            wants_shortest: false,
            tolerance: parts.iter().map(|part| part.tolerance).fold(1.0, f64::min),
        });
        // All shards have the same lengths, so the merge need not know them.
        let all_words =
            WordSet { lengths: LengthRange { min: 0, max: MaxLength::Any }, shard: None, piece: None };
        let mut whole = Claim::new(criterion.clone(), all_words, ranks);
        let mut shards = vec![None; parts[0].record.shard.count];
        let mut known_words = HashMap::default();
        for part in &mut parts {
            let words = WordSet { shard: Some(part.record.shard), ..all_words };
            let own = claim_of(part, Claim::new(criterion.clone(), words, part.ranks), &mut known_words);
            shards[part.record.shard.index - 1].get_or_insert_with(|| whole.blank_for(words)).absorb(&own);
        }
        whole.absorb_parts(&shards.iter().flatten().collect::<Vec<_>>());
        Ok(Self { parts, shards, whole, model_note })
    }

    /// Returns the verdict on the whole, without proofs while a shard is missing. Even a word that meets an equality is
    /// not called optimal until then, as the ranking among such words could still change.
    pub fn verdict(&self) -> Verdict {
        let verdict = self.whole.verdict();
        if self.shards.iter().all(Option::is_some) { verdict } else { verdict.without_proofs() }
    }

    /// Returns the merged words, best first.
    fn witnesses(&self) -> impl Iterator<Item = &WitnessRecord> {
        self.whole.ranking().rows().iter().filter_map(|row| row.witness.as_ref())
    }

    fn shard_status(&self) -> ShardStatus {
        let mut results = vec![0; self.shards.len()];
        self.parts.iter().for_each(|part| results[part.record.shard.index - 1] += 1);
        let those =
            |is_one: &dyn Fn(usize) -> bool| (1..=results.len()).filter(|index| is_one(index - 1)).collect();
        ShardStatus {
            count: results.len(),
            missing: those(&|shard| results[shard] == 0),
            repeated: those(&|shard| results[shard] > 1),
            unfinished: those(&|shard| {
                self.shards[shard].as_ref().is_some_and(|own| !self.whole.needs_no_more_of(own))
            }),
        }
    }
}

/// Moves the words and the bound of one result into `claim`. A word in `known_words` keeps its first record.
fn claim_of(
    part: &mut Part,
    mut claim: Claim<MergedWord>,
    known_words: &mut HashMap<Vec<String>, Arc<MergedWord>>,
) -> Claim<MergedWord> {
    for (score, witness) in std::mem::take(&mut part.rows) {
        let (number, symbols) = (known_words.len(), witness.weighing.symbols.clone());
        let word = known_words
            .entry(symbols)
            .or_insert_with(|| MergedWord { score, number, witness: Some(witness) }.into());
        claim.add_word(word.clone());
    }
    if let Some(last) = claim.ranking().last().filter(|_| part.ties == Some(Ties::Known)) {
        claim.add_word(MergedWord { score: last.score.clone(), number: usize::MAX, witness: None });
    }
    match &part.bound {
        RecordedBound::NoOtherWord => claim.add_bound(Bound::recorded(claim.words(), None)),
        RecordedBound::AtMost(score) => claim.add_bound(Bound::recorded(claim.words(), Some(score))),
        RecordedBound::Unknown => false,
    };
    claim
}
