//! The words of a problem: those that the pattern admits, within the lengths.

use std::sync::Arc;

use super::pattern::{Class, Pattern};
use crate::automaton::{Symbol, Word};

/// The lengths of the words searched, not counting the prefix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lengths {
    pub min: usize,
    pub max: usize,
}

impl Lengths {
    pub fn admit(self, length: usize) -> bool {
        (self.min..=self.max).contains(&length)
    }

    /// The decimal logarithm of the number of words.
    pub fn log10_words(self, symbols: usize) -> f64 {
        let (base, lengths) = (symbols as f64, (self.max - self.min + 1) as f64);
        let sum = if symbols == 1 { lengths } else { (1.0 - base.powf(-lengths)) / (1.0 - 1.0 / base) };
        self.max as f64 * base.log10() + sum.log10()
    }
}

pub struct Language {
    pub pattern: Arc<Pattern>,
    pub lengths: Lengths,
    /// By position, in ascending order, the classes of the prefixes of its words. Equal lists are shared.
    live: Vec<Arc<[Class]>>,
}

impl Language {
    pub fn new(pattern: Arc<Pattern>, lengths: Lengths) -> Self {
        let distinct = |classes: &mut dyn Iterator<Item = Class>| {
            let mut classes: Vec<_> = classes.collect();
            classes.sort_unstable();
            classes.dedup();
            classes
        };
        let successors: Vec<_> = (0..pattern.classes() as u32)
            .map(|class| distinct(&mut pattern.row(Class(class)).iter().copied()))
            .collect();
        let mut reached: Vec<Arc<[Class]>> = vec![[Class(0)].into()];
        for position in 0..lengths.max {
            let last = &reached[position];
            reached.push(match position > 0 && *last == reached[position - 1] {
                true => last.clone(),
                false => {
                    distinct(&mut last.iter().flat_map(|class| &successors[class.index()]).copied()).into()
                }
            });
        }
        let mut live = vec![Arc::default(); lengths.max + 3];
        for position in (0..=lengths.max).rev() {
            let is_repeated = lengths.admit(position)
                && reached.get(position + 1) == Some(&reached[position])
                && live[position + 1] == live[position + 2];
            let goes_on = |class: &Class| {
                successors[class.index()]
                    .iter()
                    .any(|next| <[Class]>::binary_search(&live[position + 1], next).is_ok())
            };
            let is_live =
                |class: &Class| (lengths.admit(position) && pattern.accepts(*class)) || goes_on(class);
            live[position] = if is_repeated {
                live[position + 1].clone()
            } else {
                reached[position].iter().copied().filter(is_live).collect()
            };
        }
        Self { pattern, lengths, live }
    }

    pub fn is_empty(&self) -> bool {
        self.live[0].is_empty()
    }

    /// The classes of the prefixes of `length` symbols. Bounds are kept in this order.
    pub fn classes(&self, length: usize) -> &[Class] {
        &self.live[length]
    }

    /// The most classes at one position.
    pub fn width(&self) -> usize {
        self.live.iter().map(|classes| classes.len()).max().unwrap_or(0)
    }

    /// The place of a prefix one symbol longer; `None` if no word starts so.
    #[inline]
    pub fn next(&self, place: Place, symbol: Symbol) -> Option<Place> {
        let class = self.pattern.row(self.class(place))[symbol.index()];
        let slot = self.live[place.length + 1].binary_search(&class).ok()?;
        Some(Place { length: place.length + 1, slot })
    }

    pub fn class(&self, place: Place) -> Class {
        self.live[place.length][place.slot]
    }

    pub fn places(&self, length: usize) -> impl Iterator<Item = Place> + use<> {
        (0..self.live[length].len()).map(move |slot| Place { length, slot })
    }

    /// Whether a prefix at `place` is a whole word.
    pub fn may_stop(&self, place: Place) -> bool {
        place.length >= self.lengths.min && self.pattern.accepts(self.class(place))
    }

    pub fn admits(&self, word: &[Symbol]) -> bool {
        self.lengths.admit(word.len()) && self.pattern.accepts(self.pattern.after(Class(0), word))
    }

    /// The first `count` words, shorter first and then in alphabet order.
    pub fn first_words(&self, count: usize) -> Vec<Word> {
        let mut words = Vec::new();
        for length in self.lengths.min..=self.lengths.max {
            if words.len() >= count {
                break;
            } else if self.places(length).any(|place| self.may_stop(place)) {
                let exact = Self::new(self.pattern.clone(), Lengths { min: length, max: length });
                exact.collect_longest(count, &mut words);
            }
        }
        words
    }

    /// Adds words of the maximum length, which is the only one, until there are `count`.
    fn collect_longest(&self, count: usize, words: &mut Vec<Word>) {
        let symbols = self.pattern.row(Class(0)).len();
        let (mut word, mut places, mut first) = (Word::new(), vec![Place::START], 0);
        while let Some(&place) = places.last().filter(|_| words.len() < count) {
            words.extend((word.len() == self.lengths.max).then(|| word.clone()));
            let onward =
                (first..symbols).map(Symbol::at).find_map(|symbol| Some((symbol, self.next(place, symbol)?)));
            first = match onward {
                Some((symbol, next)) => {
                    word.push(symbol);
                    places.push(next);
                    0
                }
                None => {
                    places.pop();
                    word.pop().map_or(0, |symbol| symbol.index() + 1)
                }
            };
        }
    }
}

/// Where a prefix stands: its length, and the position of its class among those of that length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub length: usize,
    pub slot: usize,
}

impl Place {
    pub const START: Self = Self { length: 0, slot: 0 };
}
