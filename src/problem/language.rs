//! The words of a problem: those that the pattern admits, within the lengths.

use std::sync::Arc;

use ahash::HashMap;

use super::class_set::{ClassSet, ClassSetBuilder};
use super::lengths::Lengths;
use super::pattern::{Class, Pattern};
use crate::automaton::{Symbol, Word};

pub struct Language {
    pub pattern: Arc<Pattern>,
    pub lengths: Lengths,
    /// By position, the classes of the prefixes of its words. Equal sets are shared.
    live: Vec<Arc<ClassSet>>,
}

/// Numbers distinct sets. Along a long word the same few sets recur, so each step between them is computed once.
#[derive(Default)]
struct SetTable {
    sets: Vec<Arc<ClassSet>>,
    numbers: HashMap<Arc<ClassSet>, usize>,
}

impl SetTable {
    fn number(&mut self, set: ClassSet) -> usize {
        *self.numbers.entry(set.into()).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            self.sets.len() - 1
        })
    }
}

impl Language {
    pub fn new(pattern: Arc<Pattern>, lengths: Lengths) -> Self {
        let (mut table, mut builder) = (SetTable::default(), ClassSetBuilder::new(pattern.classes()));
        // Forward: the classes that some prefix of each length reaches.
        let mut reached = vec![table.number(builder.build([Class(0)].into_iter()))];
        let mut forward_steps = HashMap::default();
        for position in 0..lengths.max {
            let before = reached[position];
            reached.push(*forward_steps.entry(before).or_insert_with(|| {
                let next =
                    builder.build(table.sets[before].iter().flat_map(|class| pattern.successors(class)));
                table.number(next)
            }));
        }
        // Backward: of those, the ones where a word may end, or that lead to a live class. None is live further on.
        let mut live = vec![table.number(ClassSet::default()); lengths.max + 3];
        let mut backward_steps = HashMap::default();
        for position in (0..=lengths.max).rev() {
            let (candidates, after, may_end) =
                (reached[position], live[position + 1], lengths.admit(position));
            live[position] = *backward_steps.entry((candidates, after, may_end)).or_insert_with(|| {
                let is_live = |class: &Class| {
                    (may_end && pattern.accepts(*class))
                        || pattern.successors(*class).any(|next| table.sets[after].slot_of(next).is_some())
                };
                let own = builder.build(table.sets[candidates].iter().filter(is_live));
                table.number(own)
            });
        }
        Self { live: live.into_iter().map(|number| table.sets[number].clone()).collect(), pattern, lengths }
    }

    pub fn is_empty(&self) -> bool {
        self.live[0].len() == 0
    }

    /// The classes of the prefixes of `length` symbols. Bounds are kept in the order of their slots.
    pub fn classes(&self, length: usize) -> &ClassSet {
        &self.live[length]
    }

    /// The most classes at one position.
    pub fn width(&self) -> usize {
        self.live.iter().map(|classes| classes.len()).max().unwrap_or(0)
    }

    /// The classes of all positions together.
    pub fn places_in_all(&self) -> usize {
        self.live.iter().map(|classes| classes.len()).sum()
    }

    /// The place of a prefix one symbol longer; `None` if no word starts so.
    #[inline]
    pub fn next(&self, place: Place, symbol: Symbol) -> Option<Place> {
        let class = self.pattern.row(self.class(place))[symbol.index()];
        let slot = self.live[place.length + 1].slot_of(class)?;
        Some(Place { length: place.length + 1, slot })
    }

    pub fn class(&self, place: Place) -> Class {
        self.live[place.length].class_at(place.slot)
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
            } else if self.live[length].iter().any(|class| self.pattern.accepts(class)) {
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
