//! Verified bounds, the sets of words that they are about, and the join of bounds on parts into one on the whole.

use std::collections::BTreeMap;

use crate::number::Wide;
use crate::problem::{LengthRange, MaxLength, Problem, Shard};

/// Some of the words that a question's prefix and patterns admit. A set can be split by length, by shard and by piece
/// of the objective. It does not name its question, so only sets of one question can be compared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WordSet {
    pub lengths: LengthRange,
    /// One of several ranges in dictionary order; `None` for all words.
    pub shard: Option<Shard>,
    /// The words whose score is given by one of the objective's pieces, such as one sign of a distance. Pieces are
    /// numbered as shards are. `None` stands for all words.
    pub piece: Option<Shard>,
}

impl WordSet {
    /// Returns the set of all words that the problem's question is about.
    pub fn of(problem: &Problem) -> Self {
        Self { lengths: problem.question.lengths, shard: problem.question.shard, piece: None }
    }

    pub fn with_lengths(self, lengths: impl Into<LengthRange>) -> Self {
        Self { lengths: lengths.into(), ..self }
    }

    /// Returns whether `other` is plainly a subset. Different shards or pieces never contain each other.
    pub fn contains(self, other: Self) -> bool {
        let has_share = |own: Option<Shard>, others| own.is_none() || own == others;
        self.lengths.min <= other.lengths.min
            && self.lengths.max >= other.lengths.max
            && has_share(self.shard, other.shard)
            && has_share(self.piece, other.piece)
    }

    /// Returns whether every word of this set is in one of `parts`. It recognises only a split by length alone, by
    /// shard alone or by piece alone.
    fn is_covered_by(self, parts: &[Self]) -> bool {
        let ranges = parts.iter().filter(|part| part.with_lengths(self.lengths).contains(self));
        let shards = parts.iter().filter(|part| Self { shard: None, ..**part }.contains(self));
        let pieces = parts.iter().filter(|part| Self { piece: None, ..**part }.contains(self));
        covers_lengths(self.lengths, ranges.map(|part| part.lengths).collect())
            || has_every_share(shards.filter_map(|part| part.shard))
            || has_every_share(pieces.filter_map(|part| part.piece))
    }
}

/// Returns whether each length of `whole` lies in one of `ranges`.
fn covers_lengths(whole: LengthRange, mut ranges: Vec<LengthRange>) -> bool {
    ranges.sort_by_key(|range| range.min);
    let mut first_uncovered = whole.min;
    for range in ranges.into_iter() {
        match range.max {
            _ if range.min > first_uncovered => return false,
            max if max >= whole.max => return true,
            MaxLength::UpTo(max) => first_uncovered = first_uncovered.max(max + 1),
            MaxLength::Any => unreachable!("no maximum is above any length"),
        }
    }
    false
}

/// Returns whether, for some count `n`, the shares include all of `1/n` to `n/n`.
fn has_every_share(shares: impl Iterator<Item = Shard>) -> bool {
    let mut indices = BTreeMap::<usize, ahash::HashSet<usize>>::new();
    shares.for_each(|share| _ = indices.entry(share.count).or_default().insert(share.index));
    indices.iter().any(|(count, present)| *count > 0 && (1..=*count).all(|index| present.contains(&index)))
}

/// A proved fact: among `words`, none that the claim has not been given scores above both `score` and the last row of
/// the claim's full ranking.
///
/// The claim meant is the one of the proof that made the bound. A bound does not record which that is, and holds for
/// another claim only once that one has absorbed the rows of the first.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    words: WordSet,
    /// `Wide::LOWEST` says that no other word can matter.
    score: Wide,
    technique: &'static str,
}

impl Bound {
    /// Makes a bound that the caller has proved, rounding errors included.
    pub(super) fn verified(words: WordSet, score: Wide, technique: &'static str) -> Self {
        Self { words, score, technique }
    }

    /// Takes over the bound that a shard's result records, which is trusted as far as that file is. A `score` of `None`
    /// says that no other word can matter.
    pub fn recorded(words: WordSet, score: Option<&num_rational::BigRational>) -> Self {
        let rounded_up = |exact| {
            let near = Wide::of_rational(exact);
            // The conversion is within four roundings of the exact number.
            if near.to_rational() >= *exact { near } else { near.up(4) }
        };
        Self { words, score: score.map_or(Wide::LOWEST, rounded_up), technique: "shards" }
    }

    /// Lets a test play an unsound technique.
    #[cfg(test)]
    pub fn unverified(words: WordSet, score: Wide) -> Self {
        Self { words, score, technique: "guess" }
    }

    /// Returns the bound on `whole` that follows from bounds on its parts, if those cover it.
    pub fn join(whole: WordSet, parts: &[Self]) -> Option<Self> {
        let highest = parts.iter().rev().max_by_key(|part| part.score)?;
        let sets: Vec<_> = parts.iter().map(|part| part.words).collect();
        whole.is_covered_by(&sets).then_some(Self { words: whole, ..*highest })
    }

    pub fn words(&self) -> WordSet {
        self.words
    }

    pub fn score(&self) -> Wide {
        self.score
    }

    /// Returns the technique that proved the bound, as the result names it.
    pub fn technique(&self) -> &'static str {
        self.technique
    }
}
