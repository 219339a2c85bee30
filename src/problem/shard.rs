//! Divides a problem's words into shards of about equal size, which can be solved apart.
//!
//! A shard is a range in dictionary order, so that a proof can skip whole prefixes. Its ends are found by counting the
//! words that start with each prefix, by dynamic programming from the longest length down.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use ahash::HashSet;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::language::{Language, Place};
use super::pattern::Condition;
use crate::automaton::{Symbol, Word};
use crate::limits;
use crate::number::Wide;
use crate::setting::{RequestError, Setting, message};

/// A boundary between shards may be off by one part in this many of a shard's words, which keeps its word short.
const EVENNESS: f64 = 256.0;
/// The most steps that counting the words may take, where a step is one symbol at one place of the language.
const MOST_STEPS: usize = 200_000_000;
/// The number of words that `common_words` draws.
const COMMON_WORDS: usize = 16;
/// Counts are stored for every length that is a multiple of this. It is about the square root of the limit on the
/// length, which keeps the fewest counts in memory at once.
const CHECKPOINT_EVERY: usize = 128;

/// Shard number `index` of `count`, counted from 1. A deserialised value must be checked with `is_valid`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

/// The error for text that names no shard.
#[derive(Debug, thiserror::Error)]
#[error("must be I/N with 1 <= I <= N <= {}, such as 3/16", limits::SHARDS)]
pub struct MalformedShard;

impl FromStr for Shard {
    type Err = MalformedShard;

    fn from_str(text: &str) -> Result<Self, MalformedShard> {
        let parse = |(index, count): (&str, &str)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        text.split_once('/').and_then(parse).filter(Self::is_valid).ok_or(MalformedShard)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

/// The words from `first` up to but not including `end`, in dictionary order. The last shard has no `end`.
#[derive(Clone, Debug)]
pub struct WordRange {
    pub first: Word,
    pub end: Option<Word>,
}

/// For each boundary of a range, the number of its symbols that a prefix has matched. It is `None` once the prefix is
/// on the inner side of that boundary, whatever follows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BoundaryMatch {
    first: Option<usize>,
    end: Option<usize>,
}

impl Condition for WordRange {
    type State = BoundaryMatch;

    fn start(&self) -> BoundaryMatch {
        BoundaryMatch { first: Some(0), end: self.end.as_ref().map(|_| 0) }
    }

    fn after(&self, matched: BoundaryMatch, symbol: Symbol) -> Option<BoundaryMatch> {
        let first = match matched.first.and_then(|count| Some((symbol.cmp(self.first.get(count)?), count))) {
            Some((Ordering::Less, _)) => return None,
            Some((Ordering::Equal, count)) => Some(count + 1),
            Some((Ordering::Greater, _)) | None => None,
        };
        let end = match matched.end.zip(self.end.as_ref()) {
            // A word that has all of `end` as a proper prefix lies beyond the range.
            Some((count, end)) => match symbol.cmp(end.get(count)?) {
                Ordering::Less => None,
                Ordering::Equal => Some(count + 1),
                Ordering::Greater => return None,
            },
            None => None,
        };
        Some(BoundaryMatch { first, end })
    }

    fn holds(&self, matched: BoundaryMatch) -> bool {
        matched.first.is_none_or(|count| count == self.first.len())
            && matched.end.zip(self.end.as_ref()).is_none_or(|(count, end)| count < end.len())
    }
}

/// Draws words of varied lengths from the unsharded language, with a fixed seed. Every shard asks a command about these
/// same words, which lets a merge see whether the model has changed between two shards.
pub(super) fn common_words(language: &Language, symbols: usize) -> Vec<Word> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let word = |index: usize| {
        // Lengths alternate between short and long, since a small budget pays only for the first words.
        let share = if index.is_multiple_of(2) { COMMON_WORDS - index / 2 } else { index.div_ceil(2) };
        let wanted = (language.lengths.max * share).div_ceil(COMMON_WORDS);
        let (mut word, mut place) = (Word::new(), Place::START);
        while word.len() < wanted || !language.may_stop(place) {
            let first = (random.next_u64() % symbols as u64) as usize;
            let step = |symbol: Symbol| Some((symbol, language.next(place, symbol)?));
            let Some((symbol, next)) = (first..symbols).chain(0..first).map(Symbol::at).find_map(step) else {
                break;
            };
            word.push(symbol);
            place = next;
        }
        word
    };
    let mut seen = HashSet::default();
    (0..COMMON_WORDS).map(word).filter(|word| seen.insert(word.clone())).collect()
}

impl Shard {
    pub fn is_valid(&self) -> bool {
        (1..=self.count).contains(&self.index) && self.count <= limits::SHARDS
    }

    /// Returns the error for a shard of a question that spans several ranges of lengths because of `other`.
    pub fn refusal_beside(other: Setting) -> RequestError {
        let reason = ", as a merge joins proofs for one range of lengths; shard each length that you want";
        Setting::Shard.refusal(message![" does not go with ", other, reason])
    }

    /// Returns this shard's range of words. The ranges of all shards of a language hold each word exactly once.
    pub fn range(self, language: &Language, symbols: usize) -> Result<WordRange, RequestError> {
        let counter = WordCounter::new(language, symbols)?;
        let share = counter.total() / Wide::from(self.count as f64);
        // A search needs a word besides the empty one.
        if self.count > 1 && share < Wide::from(2.0) {
            return Err(Setting::Shard.refusal(format!(
                ": there are too few words for {} shards; use fewer, or none",
                self.count
            )));
        }
        let boundary = |shares: usize| counter.prefix_at(share * shares as f64, share * EVENNESS.recip());
        Ok(WordRange {
            first: boundary(self.index - 1),
            end: (self.index < self.count).then(|| boundary(self.index)),
        })
    }
}

/// Counts, approximately, how many words of a language start with each prefix.
struct WordCounter<'a> {
    language: &'a Language,
    symbols: usize,
    /// The counts of every `CHECKPOINT_EVERY`th length. All lengths together could take gigabytes.
    checkpoints: Vec<Counts>,
}

/// For the prefixes of one length, indexed by slot, the number of words that start with such a prefix.
type Counts = Vec<Wide>;

impl<'a> WordCounter<'a> {
    fn new(language: &'a Language, symbols: usize) -> Result<Self, RequestError> {
        let max = language.lengths.max;
        if language.width() * symbols * max > MOST_STEPS {
            return Err(Setting::Shard.refusal(
                ": the pattern and the lengths are too large for their words to be counted; simplify them",
            ));
        }
        let mut counter =
            Self { language, symbols, checkpoints: vec![Counts::new(); max / CHECKPOINT_EVERY + 2] };
        let mut counts = Counts::new();
        for length in (0..=max).rev() {
            counts = counter.counts_at(length, &counts);
            if length % CHECKPOINT_EVERY == 0 {
                counter.checkpoints[length / CHECKPOINT_EVERY].clone_from(&counts);
            }
        }
        Ok(counter)
    }

    fn total(&self) -> Wide {
        self.checkpoints[0][Place::START.slot]
    }

    /// Computes the counts of `length` from `longer`, the counts of `length + 1`.
    fn counts_at(&self, length: usize, longer: &Counts) -> Counts {
        let count =
            |place| self.onward(place).fold(self.ending_at(place), |sum, (_, next)| sum + longer[next.slot]);
        if length > self.language.lengths.max {
            Counts::new()
        } else {
            self.language.places(length).map(count).collect()
        }
    }

    /// Returns the counts of the lengths 1, 2, 3 and so on, recomputed from the checkpoints as they are needed.
    fn counts_by_length(&self) -> impl Iterator<Item = Counts> {
        self.checkpoints.iter().enumerate().skip(1).flat_map(|(index, checkpoint)| {
            let mut stretch = vec![checkpoint.clone()];
            for shorter_by in 1..CHECKPOINT_EVERY {
                stretch.push(self.counts_at(index * CHECKPOINT_EVERY - shorter_by, &stretch[shorter_by - 1]));
            }
            stretch.into_iter().rev()
        })
    }

    /// Returns 1 if a prefix at `place` is itself a word, and 0 otherwise.
    fn ending_at(&self, place: Place) -> Wide {
        if self.language.may_stop(place) { Wide::ONE } else { Wide::ZERO }
    }

    /// Returns each symbol that may follow a prefix at `place`, with the place that it leads to.
    fn onward(&self, place: Place) -> impl Iterator<Item = (Symbol, Place)> {
        (0..self.symbols)
            .map(Symbol::at)
            .filter_map(move |symbol| Some((symbol, self.language.next(place, symbol)?)))
    }

    /// Returns a prefix that about `before` words precede in dictionary order. The true number may fall short by up to
    /// `slack` or 1, whichever is larger.
    fn prefix_at(&self, mut before: Wide, slack: Wide) -> Word {
        let (mut prefix, mut place) = (Word::new(), Place::START);
        for longer in self.counts_by_length() {
            let choices: Vec<_> = self.onward(place).collect();
            let Some((last, earlier)) = choices.split_last().filter(|_| before >= slack.max(Wide::ONE))
            else {
                break;
            };
            before = before - self.ending_at(place);
            // Rounding may leave `before` above the last symbol's count, so that symbol is taken without a test.
            let mut chosen = last;
            for choice @ (_, next) in earlier {
                if before < longer[next.slot] {
                    chosen = choice;
                    break;
                }
                before = before - longer[next.slot];
            }
            prefix.push(chosen.0);
            place = chosen.1;
        }
        prefix
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::problem::{Lengths, Question};
    use crate::testing::{Family, Oracle};

    #[test]
    fn shards_hold_each_word_once_and_are_even() {
        for (symbols, min, max, matching) in [
            (3, 1, 6, None),
            (2, 0, 5, None),
            (1, 0, 40, None),
            (1, 0, 300, None),
            (3, 7, 7, Some("21.*0")),
            (3, 0, 7, Some("(0|11|2.2)*")),
        ] {
            let automaton = Arc::new(Family::Ties.automaton(symbols, 1));
            let question = Question {
                lengths: Lengths { min, max }.into(),
                matching: matching.map(String::from),
                ..Question::default()
            };
            let problem = |shard| {
                crate::testing::ask(automaton.clone().into(), None, Question { shard, ..question.clone() })
                    .unwrap()
            };
            let (whole, words) = (problem(None), Oracle::new(&automaton).all(&[], Lengths { min: 0, max }));
            for count in [1, 2, 3, 7, 13] {
                let shards: Vec<_> = (1..=count).map(|index| problem(Some(Shard { index, count }))).collect();
                let mut sizes = vec![0; count];
                for (word, _) in &words {
                    let holders: Vec<_> = (0..count).filter(|&shard| shards[shard].admits(word)).collect();
                    assert_eq!(holders.len(), usize::from(whole.admits(word)), "{word:?}");
                    holders.into_iter().for_each(|shard| sizes[shard] += 1);
                }
                let (least, most) = (sizes.iter().min().unwrap(), sizes.iter().max().unwrap());
                assert!(most - least <= 2 + most / 100, "{sizes:?}");
            }
        }
    }

    #[test]
    fn a_shard_of_long_words_is_no_pattern_beyond_the_limit() {
        let shard = Some(Shard { index: 3, count: 4 });
        let question =
            Question { lengths: Lengths { min: 1, max: 20_000 }.into(), shard, ..Question::default() };
        let problem = crate::testing::ask(Family::Ties.automaton(1, 1).into(), None, question).unwrap();
        let admitted = [9_900, 10_100, 14_900, 15_100].map(|length| problem.admits(&vec![Symbol(0); length]));
        assert_eq!(admitted, [false, true, true, false]);
    }
}
