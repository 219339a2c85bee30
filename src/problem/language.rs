//! The words of a problem: those that the pattern admits, within the lengths.

use std::sync::Arc;

use ahash::HashMap;

use super::class_set::{ClassSet, ClassSetBuilder};
use super::lengths::Lengths;
use super::pattern::{Class, Pattern};
use crate::automaton::{Symbol, Word};

/// The words that a pattern admits within a range of lengths. It is the pattern's automaton unrolled by position,
/// keeping only the *live* classes, through which some admitted word passes.
pub struct Language {
    pub pattern: Arc<Pattern>,
    pub lengths: Lengths,
    /// For each length, the live classes of the prefixes of that length. Equal sets are shared. Two empty sets follow
    /// the maximum length, so that looking beyond it needs no check.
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
        let mut table = SetTable::default();
        let mut builder = ClassSetBuilder::new(pattern.classes());
        // The forward pass finds the classes that some prefix of each length reaches.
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
        // The backward pass keeps those of them where a word may end, or that lead to a live class. No class is live
        // beyond the maximum length.
        let mut live = vec![table.number(ClassSet::default()); lengths.max + 3];
        let mut backward_steps = HashMap::default();
        for position in (0..=lengths.max).rev() {
            let (candidates, after) = (reached[position], live[position + 1]);
            let may_end = lengths.admit(position);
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

    /// Whether some word has a symbol in it, as the words of a population must.
    pub fn has_nonempty_word(&self) -> bool {
        self.live[1].len() > 0
    }

    /// Returns the live classes of the prefixes of `length` symbols. Proofs index their bounds by the slots of this
    /// set.
    pub fn classes(&self, length: usize) -> &ClassSet {
        &self.live[length]
    }

    /// Returns the largest number of live classes at any one position.
    pub fn width(&self) -> usize {
        self.live.iter().map(|classes| classes.len()).max().unwrap_or(0)
    }

    /// Returns the number of places, summed over all lengths.
    pub fn places_in_all(&self) -> usize {
        self.live.iter().map(|classes| classes.len()).sum()
    }

    /// Returns the place of the prefix extended by `symbol`, or `None` if no admitted word starts with that.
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

    /// Returns the first `count` words, shorter first and then in alphabet order.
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

    /// Appends words in alphabet order, by depth-first search, until `words` holds `count`. The language must have only
    /// one length.
    fn collect_longest(&self, count: usize, words: &mut Vec<Word>) {
        let symbols = self.pattern.row(Class(0)).len();
        let mut word = Word::new();
        let mut places = vec![Place::START];
        let mut first = 0;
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

/// A state of the unrolled pattern: the length of a prefix, and the slot of its class among the live classes of that
/// length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub length: usize,
    pub slot: usize,
}

impl Place {
    /// The place of the empty prefix. It exists unless the language is empty.
    pub const START: Self = Self { length: 0, slot: 0 };
}
