//! One of several even shares of a problem's words: a range in dictionary order, so that a proof skips whole
//! prefixes.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use super::language::{Language, Place};
use super::pattern::Condition;
use crate::automaton::{Symbol, Word};
use crate::eval::Wide;
use crate::limits;

/// An end of a range may miss its place by one part in this many of a share, which keeps it short.
const EVENNESS: f64 = 256.0;
/// Counting visits each symbol at each place of the language.
const MOST_STEPS: usize = 200_000_000;

/// Share `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

#[derive(Debug, thiserror::Error)]
pub enum ShardError {
    #[error("must be I/N with 1 <= I <= N <= {}, such as 3/16", limits::SHARDS)]
    Malformed,
    #[error("--shard: there are too few words for {0} shards; use fewer, or none")]
    TooFewWords(usize),
    #[error(
        "--shard: the pattern and the lengths are too large for their words to be counted; simplify them"
    )]
    Uncountable,
    #[error(
        "--shard does not go with {0}, as a merge joins proofs for one range of lengths; shard each length that you want"
    )]
    AcrossLengths(&'static str),
}

impl FromStr for Shard {
    type Err = ShardError;

    fn from_str(text: &str) -> Result<Self, ShardError> {
        let parse = |(index, count): (&str, &str)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        text.split_once('/').and_then(parse).filter(Self::is_valid).ok_or(ShardError::Malformed)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

/// The words from `first` up to but not including `end`, in dictionary order.
#[derive(Clone, Debug)]
pub struct WordRange {
    pub first: Word,
    pub end: Option<Word>,
}

/// For each end of a range, what is left of it while a prefix has followed it so far.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Within<'a> {
    first: Option<&'a [Symbol]>,
    end: Option<&'a [Symbol]>,
}

impl WordRange {
    pub fn start(&self) -> Within<'_> {
        Within { first: Some(&self.first), end: self.end.as_deref() }
    }
}

impl Condition for Within<'_> {
    fn after(self, symbol: Symbol) -> Option<Self> {
        let first = match self.first.and_then(<[_]>::split_first).map(|(next, rest)| (symbol.cmp(next), rest))
        {
            Some((Ordering::Less, _)) => return None,
            Some((Ordering::Equal, rest)) => Some(rest),
            Some((Ordering::Greater, _)) | None => None,
        };
        let end = match self.end.map(<[_]>::split_first) {
            Some(Some((next, rest))) if symbol == *next => Some(rest),
            Some(Some((next, _))) if symbol < *next => None,
            Some(_) => return None,
            None => None,
        };
        Some(Self { first, end })
    }

    fn holds(self) -> bool {
        self.first.is_none_or(<[_]>::is_empty) && self.end.is_none_or(|rest| !rest.is_empty())
    }
}

impl Shard {
    pub fn is_valid(&self) -> bool {
        (1..=self.count).contains(&self.index) && self.count <= limits::SHARDS
    }

    /// The ranges of all shards of a language hold each word once.
    pub fn range(self, language: &Language, symbols: usize) -> Result<WordRange, ShardError> {
        let census = Census::new(language, symbols)?;
        let share = census.words_from(Place::START) / Wide::from(self.count as f64);
        // A search needs a word besides the empty one.
        if self.count > 1 && share < Wide::from(2.0) {
            return Err(ShardError::TooFewWords(self.count));
        }
        let boundary = |shares: usize| census.prefix_at(share * shares as f64, share * EVENNESS.recip());
        Ok(WordRange {
            first: boundary(self.index - 1),
            end: (self.index < self.count).then(|| boundary(self.index)),
        })
    }
}

/// How many words start with a prefix.
struct Census<'a> {
    language: &'a Language,
    symbols: usize,
    /// By the length and the slot of the prefix's place.
    counts: Vec<Vec<Wide>>,
}

impl<'a> Census<'a> {
    fn new(language: &'a Language, symbols: usize) -> Result<Self, ShardError> {
        let max = language.lengths.max;
        if language.width() * symbols * max > MOST_STEPS {
            return Err(ShardError::Uncountable);
        }
        let mut census = Self { language, symbols, counts: vec![Vec::new(); max + 1] };
        for length in (0..=max).rev() {
            let count = |place| {
                census
                    .onward(place)
                    .fold(census.ending_at(place), |sum, (_, next)| sum + census.words_from(next))
            };
            census.counts[length] = language.places(length).map(count).collect();
        }
        Ok(census)
    }

    fn words_from(&self, place: Place) -> Wide {
        self.counts[place.length][place.slot]
    }

    fn ending_at(&self, place: Place) -> Wide {
        if self.language.may_stop(place) { Wide::ONE } else { Wide::ZERO }
    }

    fn onward(&self, place: Place) -> impl Iterator<Item = (Symbol, Place)> {
        (0..self.symbols)
            .map(Symbol::at)
            .filter_map(move |symbol| Some((symbol, self.language.next(place, symbol)?)))
    }

    /// A prefix before which there are `before` words, less at most `slack` or 1.
    fn prefix_at(&self, mut before: Wide, slack: Wide) -> Word {
        let (mut prefix, mut place) = (Word::new(), Place::START);
        while before >= slack.max(Wide::ONE) {
            before = before - self.ending_at(place);
            let (mut onward, mut chosen) = (self.onward(place).peekable(), None);
            while let Some((symbol, next)) = onward.next().filter(|_| chosen.is_none()) {
                if before < self.words_from(next) || onward.peek().is_none() {
                    chosen = Some((symbol, next));
                } else {
                    before = before - self.words_from(next);
                }
            }
            let Some((symbol, next)) = chosen else { break };
            prefix.push(symbol);
            place = next;
        }
        prefix
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::problem::{Lengths, Problem, Question};
    use crate::testing::{Family, Oracle};

    #[test]
    fn shards_hold_each_word_once_and_are_even() {
        for (symbols, min, max, matching) in [
            (3, 1, 6, None),
            (2, 0, 5, None),
            (1, 0, 40, None),
            (3, 7, 7, Some("21.*0")),
            (3, 0, 7, Some("(0|11|2.2)*")),
        ] {
            let automaton = Arc::new(Family::Ties.automaton(symbols, 1));
            let question = Question {
                lengths: Lengths { min, max },
                matching: matching.map(String::from),
                ..Question::default()
            };
            let problem = |shard| {
                Problem::new(automaton.clone(), None, Question { shard, ..question.clone() }).unwrap()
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
}
