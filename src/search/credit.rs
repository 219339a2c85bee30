//! Who has made an island's words: what each operator has achieved, and which words were given from outside.
//!
//! Nothing here draws a random number or changes a word.

use crate::automaton::{Symbol, Word};
use crate::eval::Slot;
use crate::number::Packed;
use crate::problem::Finder;

/// Two approximate fitnesses count as equal if their relative difference is at most this.
const ROUNDING: f64 = 1e-12;

/// Whether `fitness` is above `other` by more than rounding explains.
pub fn is_clearly_above(fitness: Packed, other: Packed) -> bool {
    fitness > other
        && (other == Packed::LOWEST || fitness.unpack() - other.unpack() > other.unpack().abs() * ROUNDING)
}

/// A way in which an island makes a word. The discriminant indexes `Tallies`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    /// The word is drawn for a start, as an immigrant, or by random search.
    NewWord,
    Crossover,
    AlignedCrossover,
    EditMutation,
    ShiftMutation,
    RepeatMutation,
    /// This includes the sweep of single edits that stands in for a splice.
    Splice,
    LocalSearch,
}

impl Operator {
    pub const ALL: [Self; 8] = [
        Self::NewWord,
        Self::Crossover,
        Self::AlignedCrossover,
        Self::EditMutation,
        Self::ShiftMutation,
        Self::RepeatMutation,
        Self::Splice,
        Self::LocalSearch,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::NewWord => "new word",
            Self::Crossover => "crossover",
            Self::AlignedCrossover => "aligned crossover",
            Self::EditMutation => "edit mutation",
            Self::ShiftMutation => "shift mutation",
            Self::RepeatMutation => "repeat mutation",
            Self::Splice => "splice",
            Self::LocalSearch => "local search",
        }
    }
}

/// How a word came to be in its slot.
#[derive(Clone, Copy, Debug)]
pub enum Maker {
    /// This operator was the last to change it.
    Operator(Operator),
    /// It comes from outside the population.
    Given(Finder),
    /// The population had it already, and it is only weighed again.
    Kept,
}

/// What one operator has achieved.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    /// The words that it made and that were weighed.
    pub tries: u64,
    /// Those of them that were better than every word that their island had weighed before.
    pub gains: u64,
    /// The generation of the latest gain.
    pub last_gain: Option<u64>,
}

/// The tally of each operator, in the order of `Operator::ALL`.
pub type Tallies = [Tally; Operator::ALL.len()];

/// How often populations have started from new words, and how many of those starts got furthest by themselves.
#[derive(Clone, Copy, Debug)]
pub struct Starts {
    pub count: u64,
    /// The highest fitness that the operators of any start have reached.
    pub best: Packed,
    /// The number of starts that reached `best`.
    pub at_best: u64,
}

impl Default for Starts {
    fn default() -> Self {
        Self { count: 0, best: Packed::LOWEST, at_best: 0 }
    }
}

impl Starts {
    /// Returns the number of starts that have reached `fitness`, which must be the best that anyone knows.
    pub fn reaching(self, fitness: Packed) -> u64 {
        if is_clearly_above(fitness, self.best) { 0 } else { self.at_best }
    }

    fn plus(self, other: Self) -> Self {
        let best = if other.best > self.best { other.best } else { self.best };
        Self {
            count: self.count.saturating_add(other.count),
            best,
            at_best: self.reaching(best).saturating_add(other.reaching(best)),
        }
    }
}

/// What the operators and the starts of some islands have achieved.
#[derive(Clone, Copy, Debug, Default)]
pub struct Achievements {
    pub operators: Tallies,
    pub starts: Starts,
}

impl Achievements {
    pub fn plus(mut self, other: Self) -> Self {
        for (own, others) in self.operators.iter_mut().zip(other.operators) {
            own.tries = own.tries.saturating_add(others.tries);
            own.gains = own.gains.saturating_add(others.gains);
            own.last_gain = own.last_gain.max(others.last_gain);
        }
        Self { starts: self.starts.plus(other.starts), ..self }
    }
}

/// The account that one island keeps of who made its words.
pub struct Credits {
    /// The maker of the word in each slot.
    makers: Vec<Maker>,
    /// The tallies so far, and the starts before the present one.
    past: Achievements,
    /// The best fitness that the island has weighed.
    record: Packed,
    /// The best fitness that the present start has weighed or been given.
    start_record: Packed,
    /// The best fitness that an operator has reached in the present start, by beating all that it was given.
    own_start_record: Packed,
    /// The best fitness of a given word that the island may still remember, or `Packed::LOWEST` if there is none.
    best_given: Packed,
    /// The hashes of the words that other finders have given, and that the island has yet to find without help.
    unreached: Vec<u64>,
    /// The given words that it has found again after it had forgotten them.
    pub found_again: Vec<Word>,
}

impl Default for Credits {
    fn default() -> Self {
        Self {
            makers: Vec::new(),
            past: Achievements::default(),
            record: Packed::LOWEST,
            start_record: Packed::LOWEST,
            own_start_record: Packed::LOWEST,
            best_given: Packed::LOWEST,
            unreached: Vec::new(),
            found_again: Vec::new(),
        }
    }
}

impl Credits {
    /// Makes room for the makers of `count` slots.
    pub fn hold_slots(&mut self, count: usize) {
        self.makers.resize(count, Maker::Kept);
    }

    #[inline]
    pub fn set_maker(&mut self, slot: Slot, maker: Maker) {
        self.makers[slot.index()] = maker;
    }

    /// Counts the word in `slot`, which has just been weighed. Returns its finder if it was given.
    #[inline]
    pub fn count(&mut self, slot: Slot, hash: u64, fitness: Packed, generation: u64) -> Option<Finder> {
        match self.makers[slot.index()] {
            Maker::Operator(operator) => {
                self.past.operators[operator as usize].tries += 1;
                if fitness > self.start_record {
                    self.count_rise(operator, fitness, generation);
                }
                None
            }
            Maker::Given(finder) => {
                self.count_gift(finder, hash, fitness);
                Some(finder)
            }
            Maker::Kept => None,
        }
    }

    #[cold]
    fn count_rise(&mut self, operator: Operator, fitness: Packed, generation: u64) {
        if is_clearly_above(fitness, self.start_record) {
            (self.start_record, self.own_start_record) = (fitness, fitness);
        }
        if is_clearly_above(fitness, self.record) {
            let tally = &mut self.past.operators[operator as usize];
            (self.record, tally.gains, tally.last_gain) = (fitness, tally.gains + 1, Some(generation));
        }
    }

    #[cold]
    fn count_gift(&mut self, finder: Finder, hash: u64, fitness: Packed) {
        for best in [&mut self.record, &mut self.start_record, &mut self.best_given] {
            if fitness > *best {
                *best = fitness;
            }
        }
        if !finder.is_population() && !self.unreached.contains(&hash) {
            self.unreached.push(hash);
        }
    }

    /// Takes note of a word that is good enough to be listed, in case it is a given one that is now found unaided.
    #[inline]
    pub fn note_listed(&mut self, word: &[Symbol], hash: u64) {
        if self.best_given == Packed::LOWEST
            && let Some(position) = self.unreached.iter().position(|unreached| *unreached == hash)
        {
            self.unreached.swap_remove(position);
            self.found_again.push(word.into());
        }
    }

    /// Ends the present start. If the island `has_donors` left, those may still hold what it was given.
    pub fn restart(&mut self, has_donors: bool) {
        self.past = self.achievements();
        if !has_donors {
            self.best_given = Packed::LOWEST;
        }
        (self.start_record, self.own_start_record) = (self.best_given, Packed::LOWEST);
    }

    /// Returns the achievements so far, those of the present start included.
    pub fn achievements(&self) -> Achievements {
        let present = Starts { count: 1, best: self.own_start_record, at_best: 1 };
        Achievements { starts: self.past.starts.plus(present), ..self.past }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Wide;

    fn packed(value: f64) -> Packed {
        Wide::from(value).into()
    }

    /// Weighs a word whose hash is its fitness.
    fn weigh(credits: &mut Credits, maker: Maker, fitness: f64, generation: u64) {
        credits.hold_slots(1);
        credits.set_maker(Slot(0), maker);
        credits.count(Slot(0), fitness as u64, packed(fitness), generation);
        credits.note_listed(&[], fitness as u64);
    }

    #[test]
    fn a_gain_beats_all_earlier_starts_and_a_start_counts_if_it_gets_as_far() {
        let (mut credits, splice) = (Credits::default(), Maker::Operator(Operator::Splice));
        for (generation, start) in (1..).zip([[1.0, 5.0], [2.0, 3.0], [4.0, 5.0 + 1e-14]]) {
            start.into_iter().for_each(|fitness| weigh(&mut credits, splice, fitness, generation));
            credits.restart(false);
        }
        let Achievements { operators, starts } = credits.achievements();
        assert_eq!(operators[Operator::Splice as usize], Tally { tries: 6, gains: 2, last_gain: Some(1) });
        assert_eq!((starts.count, starts.reaching(packed(5.0)), starts.reaching(packed(6.0))), (4, 2, 0));
    }

    #[test]
    fn a_copy_of_a_given_word_is_reached_only_once_the_gift_is_forgotten() {
        let (mut credits, crossover) = (Credits::default(), Maker::Operator(Operator::Crossover));
        weigh(&mut credits, Maker::Given(Finder::Beam), 9.0, 0);
        for (has_donors, reached) in [(true, 0), (false, 0), (false, 1)] {
            weigh(&mut credits, crossover, 9.0, 1);
            let achievements = credits.achievements();
            assert_eq!(achievements.operators[Operator::Crossover as usize].gains, 0);
            assert_eq!(
                (achievements.starts.reaching(packed(9.0)), credits.found_again.len() as u64),
                (reached, reached)
            );
            credits.restart(has_donors);
        }
    }
}
