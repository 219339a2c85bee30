//! A problem seen as prefixes and suffixes, together called half-words.
//!
//! Each half-word has a vector, and the weight of a word is the inner product of the vectors of its two halves. The
//! beam search and the meet-in-the-middle proof both grow half-words a level at a time: they extend every kept
//! half-word by every symbol, which gives the *candidates*, and keep some of those as the next `Level`.

use ahash::HashMap;
use nalgebra::{DMatrix, DVector};

use super::language::{Language, Place};
use super::lengths::Lengths;
use crate::automaton::{Symbol, Word};
use crate::eval::{DenseModel, Direction};
use crate::number::Wide;

/// About the nanoseconds that `Halves::groups` takes for each slot that it visits.
pub const SLOT_WORK: usize = 20;

/// The matrices and the language from which levels of half-words are built.
///
/// At level `n`, the forward half holds the prefixes of `n` symbols, and the backward half every suffix that may follow
/// a prefix of `max − n` symbols. Levels that add up to `max` fit together.
#[derive(Clone, Copy)]
pub struct Halves<'a> {
    pub model: &'a DenseModel,
    pub language: &'a Language,
    pub lengths: Lengths,
    /// An inner product times this is `sign` times the word's weight, within `2 × max + 8` roundings.
    pub unit: Wide,
    /// The factor, 1 or −1, that is folded into the suffixes, so that low weights can be sought as high products.
    pub sign: f64,
}

/// The half-words that were kept at one level, and how each came from the level below.
#[derive(Clone)]
pub struct Level {
    /// Each half-word has one column.
    pub vectors: DMatrix<f64>,
    /// For each half-word, its column in `Halves::candidates`. The columns ascend.
    pub origins: Vec<u32>,
    pub groups: Groups,
}

/// A partition of half-words by the pattern: the members of one group may be joined to the same opposite halves. A
/// prefix's group is the slot of its `Place`.
#[derive(Clone, Default)]
pub struct Groups {
    /// The group of each half-word, or `None` if the half-word is part of no admitted word.
    pub of: Vec<Option<u32>>,
    /// For suffixes, `sets[group][slot]` says whether the group may follow a prefix in that slot. The set of a group
    /// whose suffixes were all dropped is empty. Prefixes have no sets.
    sets: Vec<Vec<bool>>,
}

impl Groups {
    /// Returns the memory that the sets of the suffixes take.
    pub fn bytes(&self) -> usize {
        self.sets.iter().map(|set| size_of_val(set) + set.len()).sum()
    }

    /// Returns the columns of the half-words that are part of some admitted word.
    pub fn alive(&self) -> Vec<usize> {
        (0..self.of.len()).filter(|&column| self.of[column].is_some()).collect()
    }

    /// Returns each non-empty group with the columns of its half-words, in ascending order of groups.
    pub fn members(&self) -> Vec<(u32, Vec<usize>)> {
        let mut members = std::collections::BTreeMap::<_, Vec<_>>::new();
        self.of.iter().enumerate().for_each(|(column, group)| {
            group.iter().for_each(|group| members.entry(*group).or_default().push(column))
        });
        members.into_iter().collect()
    }

    /// Whether the suffixes of `group` may follow a prefix of `prefix_group`. `self` must be the groups of suffixes.
    pub fn fits(&self, group: u32, prefix_group: u32) -> bool {
        self.sets[group as usize][prefix_group as usize]
    }
}

impl Level {
    /// Builds a level from the given `columns` of the candidates, and frees the sets of the groups that are left empty.
    pub fn selected(candidates: &DMatrix<f64>, mut groups: Groups, mut columns: Vec<usize>) -> Self {
        columns.sort_unstable();
        groups.of = columns.iter().map(|&column| groups.of[column]).collect();
        let mut is_kept = vec![false; groups.sets.len()];
        groups
            .of
            .iter()
            .flatten()
            .filter(|_| !groups.sets.is_empty())
            .for_each(|group| is_kept[*group as usize] = true);
        groups
            .sets
            .iter_mut()
            .zip(is_kept)
            .filter(|(_, is_kept)| !is_kept)
            .for_each(|(set, _)| *set = Vec::new());
        Self {
            vectors: candidates.select_columns(&columns),
            origins: columns.iter().map(|&column| column as u32).collect(),
            groups,
        }
    }

    /// Builds a level from every candidate that is part of some admitted word.
    pub fn all(candidates: DMatrix<f64>, groups: Groups) -> Self {
        match groups.of.contains(&None) {
            true => Self::selected(&candidates, groups.clone(), groups.alive()),
            false => Self { origins: (0..candidates.ncols() as u32).collect(), vectors: candidates, groups },
        }
    }

    pub fn len(&self) -> usize {
        self.origins.len()
    }
}

impl<'a> Halves<'a> {
    pub fn new(model: &'a DenseModel, language: &'a Language, sign: f64) -> Self {
        let lengths = language.lengths;
        let may_end = |length: &usize| model.end(Direction::Backward, *length).amax() > 0.0;
        let unit = (lengths.min..=lengths.max).filter(may_end).map(|length| model.scales[length]).max();
        let unit = unit.unwrap_or(model.scales[lengths.max]);
        Self { model, language, lengths, unit, sign }
    }

    /// Returns the position in the word of the symbol that extends a half-word of `level`.
    pub fn position(&self, direction: Direction, level: usize) -> usize {
        if direction == Direction::Forward { level } else { self.lengths.max.saturating_sub(level + 1) }
    }

    /// Returns the dimension of the vectors of `level`.
    pub fn width(&self, direction: Direction, level: usize) -> usize {
        self.model.width(if direction == Direction::Forward { level } else { self.lengths.max - level })
    }

    /// Extends each of the vectors of `level` by each symbol.
    pub fn extend(&self, direction: Direction, level: usize, vectors: &DMatrix<f64>) -> DMatrix<f64> {
        self.model.extend(direction, self.position(direction, level), vectors)
    }

    /// Returns the seed, which is the vector of the empty half-word, if `level` holds it. The empty prefix is at level
    /// 0 only, and the empty suffix is at every level where a word may end.
    pub fn seed(&self, direction: Direction, level: usize) -> Option<DVector<f64>> {
        let length = self.lengths.max - level;
        match direction {
            Direction::Forward => (level == 0).then(|| self.model.end(direction, 0).clone()),
            Direction::Backward => (length >= self.lengths.min).then(|| {
                self.model.end(direction, length)
                    * (self.sign * (self.model.scales[length] / self.unit).min(Wide::ONE).to_f64())
            }),
        }
    }

    /// Returns the candidates for the level above `levels`: each extension of the top level, and then any seed.
    pub fn candidates(&self, direction: Direction, levels: &[Level]) -> DMatrix<f64> {
        let none = || DMatrix::zeros(self.width(direction, 0), 0);
        let mut vectors =
            levels.last().map_or_else(none, |below| self.extend(direction, levels.len() - 1, &below.vectors));
        if let Some(seed) = self.seed(direction, levels.len()) {
            let last = vectors.ncols();
            vectors = vectors.insert_column(last, 0.0);
            vectors.set_column(last, &seed);
        }
        vectors
    }

    /// Returns the number of slots that `groups` visits for the level above `levels`. The groups take at most a byte
    /// for each.
    pub fn grouping_size(&self, direction: Direction, levels: &[Level]) -> usize {
        if direction == Direction::Forward || self.language.pattern.admits_all() {
            return 0;
        }
        let sets =
            levels.last().map_or(0, |below| below.groups.sets.iter().filter(|set| !set.is_empty()).count());
        (sets * self.model.symbols + 1) * self.language.classes(self.lengths.max - levels.len()).len()
    }

    /// Returns the groups of the candidates for the level above `levels`, in the order of `candidates`.
    pub fn groups(&self, direction: Direction, levels: &[Level]) -> Groups {
        let level = levels.len();
        let symbols = (0..self.model.symbols).map(Symbol::at);
        let parents = levels.last().into_iter().flat_map(|below| below.groups.of.iter().flatten());
        let extensions =
            parents.flat_map(|parent| symbols.clone().map(move |symbol| (*parent as usize, symbol)));
        if direction == Direction::Forward {
            let group = |(slot, symbol)| {
                Some(self.language.next(Place { length: level - 1, slot }, symbol)?.slot as u32)
            };
            let seed = (level == 0).then_some((!self.language.is_empty()).then_some(0));
            return Groups { of: extensions.map(group).chain(seed).collect(), sets: Vec::new() };
        }
        let length = self.lengths.max - level;
        let mut numbers = HashMap::<Vec<bool>, u32>::default();
        let mut group_of = |takes: &dyn Fn(Place) -> bool| {
            let set: Vec<_> = self.language.places(length).map(takes).collect();
            let fresh = numbers.len() as u32;
            set.contains(&true).then(|| *numbers.entry(set).or_insert(fresh))
        };
        let sets_below = levels.last().map_or(&[][..], |below| &below.groups.sets);
        let mut extended = Vec::new();
        for (set, symbol) in
            sets_below.iter().flat_map(|set| symbols.clone().map(move |symbol| (set, symbol)))
        {
            let takes = |place| self.language.next(place, symbol).is_some_and(|next| set[next.slot]);
            extended.push(if set.is_empty() { None } else { group_of(&takes) });
        }
        let seed = (length >= self.lengths.min).then(|| group_of(&|place| self.language.may_stop(place)));
        let of = extensions
            .map(|(parent, symbol)| extended[parent * self.model.symbols + symbol.index()])
            .chain(seed)
            .collect();
        let mut sets = vec![Vec::new(); numbers.len()];
        numbers.into_iter().for_each(|(set, number)| sets[number as usize] = set);
        Groups { of, sets }
    }

    /// Returns the column of the top level that a candidate extends, and the symbol added, or `None` for the seed.
    pub fn parent(&self, below: &[Level], candidate: usize) -> Option<(usize, Symbol)> {
        let (parent, symbol) = (candidate / self.model.symbols, candidate % self.model.symbols);
        (parent < below.last()?.len()).then(|| (parent, Symbol::at(symbol)))
    }

    /// Returns the half-word of a candidate for the level above `below`, in reading order.
    pub fn spell_candidate(&self, direction: Direction, mut below: &[Level], mut candidate: usize) -> Word {
        let mut word = Word::new();
        while let Some((parent, symbol)) = self.parent(below, candidate) {
            word.push(symbol);
            candidate = below[below.len() - 1].origins[parent] as usize;
            below = &below[..below.len() - 1];
        }
        if direction == Direction::Forward {
            word.reverse();
        }
        word
    }

    /// Returns the half-word in a column of the top level, in reading order.
    pub fn spell(&self, direction: Direction, levels: &[Level], column: usize) -> Word {
        let top = levels.len() - 1;
        self.spell_candidate(direction, &levels[..top], levels[top].origins[column] as usize)
    }
}

/// Joins the half-word `own`, which grew in `direction`, and the opposite half `other` into a word.
pub fn joined(direction: Direction, own: &[Symbol], other: &[Symbol]) -> Word {
    if direction == Direction::Forward { [own, other].concat() } else { [other, own].concat() }
}
