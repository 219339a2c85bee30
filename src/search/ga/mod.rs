//! The genetic algorithm of Gutiérrez, Okudono, Waga and Hasuo on one island, and random search as its baseline.
//!
//! Each generation breeds children from parents selected by rank, mutates the old members, and selects the next
//! population from both. `Preset::Paper` is the published algorithm. The default adds further operators, splices and
//! restarts, and for a command a local search, which docs/search.md lists.
//!
//! To add an operator, follow `Mutation::shift` in `search/ga/mutation.rs`, which has a dozen lines.
//!
//! 1. Write the operator, and keep the word's length within range. Give `Mutation` a field for its share, and a branch
//!    in `apply`. Add it to `Operator` in `search/credit.rs`, so that its tries and gains are counted.
//! 2. In `search/ga/parameters.rs`, add a `Parameter`, and a row at the same position in `PARAMETERS` with 0 for the
//!    paper's preset. The row gives it a flag, a place on the screen and a field in the result. `for_queries` has the
//!    defaults for networks. Read the parameter where `search/ga/mod.rs` reads `ShiftMutation`.
//! 3. Test it in `search/ga/tests.rs`, and renew the screen's snapshots.
//! 4. Add it to `program/experiments/variants.rs`, and show with `wfamax bench` that it helps, also on automata that
//!    you did not tune it on.

mod breed;
mod crossover;
mod donors;
mod local;
mod mutation;
mod niches;
mod parameters;
mod population;
mod ration;
mod selection;
mod splice;
mod start;
#[cfg(test)]
mod tests;

pub use parameters::{PARAMETERS, Parameter, Parameters, Preset};

use std::sync::Arc;

use super::cheap::Editor;
use super::{Maker, Operator, Random, Recorder, Region, SeriesLandscape, fraction};
use crate::automaton::{Symbol, Word};
use crate::eval::{Batch, Slot};
use crate::number::Packed;
use donors::Donors;
use local::LocalSearch;
use mutation::Mutation;
use parameters::FirstWords;
use population::{Member, rank};
use ration::SpliceRation;
use selection::Selection;

/// The donors are forgotten once in this many restarts. Keeping them combines what several starts found, but also leads
/// each start back to the same local optimum.
const RESTARTS_PER_DONOR_RESET: u64 = 2;
/// The number of slots at the start of `Island::free` that are kept for trial crossovers.
const TRIAL_SLOTS: usize = 2;

/// What an island needs to improve children with the vectors of their prefixes and suffixes.
struct Splicer {
    landscape: Arc<SeriesLandscape>,
    /// The donors for splices, or `None` if splices are not affordable. `editor` then takes their place.
    donors: Option<Donors>,
    editor: Editor,
    ration: SpliceRation,
}

/// One population, with its own random stream. Its words lie in `batch`, and between generations every slot of that is
/// in either `members` or `free`.
pub struct Island {
    pub recorder: Recorder,
    parameters: Parameters,
    selection: Selection,
    random: Random,
    batch: Batch,
    /// The population, worst first; empty before the first generation.
    members: Vec<Member>,
    /// The slots outside the population: a pair for trial crossovers, and then one per child.
    free: Vec<Slot>,
    /// The ranked children of the generation in progress.
    children: Vec<Member>,
    /// A buffer for the members that pass a step of the generation in progress.
    survivors: Vec<Member>,
    /// A buffer for the slots of mutated members, which must be weighed again.
    unweighed: Vec<Slot>,
    /// What rebuilds children from the vectors of an automaton, once `splicing_by` has given the island one.
    splicer: Option<Splicer>,
    /// The generations until the words of the cheap methods join the population, or `None` once they have.
    cheap_words_due: Option<u64>,
    /// The local search, once a generation has used it.
    local_search: Option<Box<LocalSearch>>,
    /// Whether restarts turn to other ranks of the distinct list; see `niches`.
    is_niching: bool,
    /// The words that rank last in the population, whatever they weigh. It is empty unless the island is niching.
    avoided: Region,
    /// The best `Member::fitness_key` since the population was last started.
    best_key_since_start: u64,
    /// The generations since `best_key_since_start` last rose, or words were injected.
    pub stagnation: u64,
    /// The number of restarts that stagnation has caused.
    pub restarts: u64,
}

impl Island {
    /// Creates an island with no members. `populate` must be called before `evolve`.
    pub fn new(mut recorder: Recorder, parameters: Parameters, random: Random) -> Self {
        let size = parameters.count(Parameter::Population);
        let batch =
            Batch::new(size + size.next_multiple_of(2) + TRIAL_SLOTS, recorder.fitness.sampler.lengths.max);
        let selection = Selection::new(parameters.get(Parameter::Beta));
        let free: Vec<_> = batch.slots().collect();
        recorder.credits.hold_slots(free.len());
        let cheap_words_due = Some(recorder.fitness.landscape.generations_before_cheap_words(size));
        Self {
            recorder,
            parameters,
            selection,
            random,
            batch,
            members: Vec::new(),
            free,
            children: Vec::new(),
            survivors: Vec::new(),
            unweighed: Vec::new(),
            best_key_since_start: 0,
            splicer: None,
            cheap_words_due,
            local_search: None,
            is_niching: false,
            avoided: Region::default(),
            stagnation: 0,
            restarts: 0,
        }
    }

    /// Allows splices in `landscape` if they are affordable and their donors fit in `memory`, and else single edits.
    pub fn splicing_by(self, landscape: Arc<SeriesLandscape>, memory: usize) -> Self {
        let donors = splice::is_affordable(&landscape, memory).then(Donors::default);
        Self {
            splicer: Some(Splicer {
                landscape,
                donors,
                editor: Editor::default(),
                ration: SpliceRation::default(),
            }),
            ..self
        }
    }

    /// Whether children are edited in the place of splices.
    pub fn edits_for_splices(&self) -> bool {
        self.splicer.as_ref().is_some_and(|splicer| splicer.donors.is_none())
            && self.parameters.count(Parameter::Splices) > 0
    }

    /// Returns the words and their weights in order of rank, best first.
    pub fn population(&self) -> impl ExactSizeIterator<Item = (&[Symbol], Packed)> {
        self.members
            .iter()
            .rev()
            .map(|member| (self.batch.word(member.slot()), self.batch.weights[member.slot().index()]))
    }

    /// Returns the island with new parameters. A smaller population keeps its best words, and a larger one draws more.
    pub fn reconfigured(self, parameters: Parameters) -> Self {
        if parameters.get(Parameter::Population) == self.parameters.get(Parameter::Population) {
            return Self { parameters, selection: Selection::new(parameters.get(Parameter::Beta)), ..self };
        }
        let words: Vec<_> = self.population().map(|(word, _)| (word.to_vec(), Maker::Kept)).collect();
        let mut island = Self {
            restarts: self.restarts,
            splicer: self.splicer,
            cheap_words_due: self.cheap_words_due,
            local_search: self.local_search,
            is_niching: self.is_niching,
            avoided: self.avoided,
            ..Self::new(self.recorder, parameters, self.random)
        };
        island.populate(&words);
        island
    }

    /// Starts afresh from `words`, cut to the maximum length, and as many new ones as are needed.
    pub fn populate(&mut self, words: &[(Word, Maker)]) {
        let size = self.parameters.count(Parameter::Population);
        let short = match self.parameters.start() {
            // Every restart would start from the same words.
            FirstWords::Short if self.restarts == 0 => {
                start::best_short_words(&mut self.recorder, size, &mut self.random)
            }
            _ => Vec::new(),
        };
        let cheap = self.take_cheap_words();
        self.free.extend(self.members.drain(..).map(Member::slot));
        let lengths = self.recorder.fitness.sampler.lengths;
        let mut given = cheap
            .iter()
            .take(size / 2)
            .chain(words)
            .chain(&short)
            .filter(|(word, _)| word.len() >= lengths.min);
        self.add_members(size, |island, slot| match given.next() {
            Some((word, maker)) => island.put(slot, &word[..word.len().min(lengths.max)], *maker),
            None => island.draw(slot),
        });
        (self.best_key_since_start, self.stagnation) = (self.best_fitness_key(), 0);
    }

    /// Puts `words`, which belong to the problem, in the place of the worst.
    pub fn inject(&mut self, words: &[(Word, Maker)]) {
        let words: Vec<_> = words
            .iter()
            .filter(|(word, _)| self.recorder.fitness.sampler.lengths.admit(word.len()))
            .take(self.members.len())
            .collect();
        self.free.extend(self.members.drain(..words.len()).map(Member::slot));
        let mut given = words.iter();
        self.add_members(words.len(), |island, slot| {
            let (word, maker) = given.next().expect("there is a word for each slot");
            island.put(slot, word, *maker)
        });
        self.stagnation = 0;
    }

    fn put(&mut self, slot: Slot, word: &[Symbol], maker: Maker) {
        self.batch.set(slot, word);
        self.recorder.credits.set_maker(slot, maker);
    }

    /// Records that `operator` was the last to change the word in `slot`.
    #[inline]
    fn credit(&mut self, slot: Slot, operator: Operator) {
        self.recorder.credits.set_maker(slot, Maker::Operator(operator));
    }

    /// Runs one generation of random search, which replaces the whole population with uniformly drawn words.
    pub fn sample(&mut self) {
        self.recorder.generation += 1;
        self.free.extend(self.members.drain(..).map(Member::slot));
        self.add_members(self.parameters.count(Parameter::Population), |island, slot| {
            island.credit(slot, Operator::NewWord);
            island
                .batch
                .edit(slot, |room, _| island.recorder.fitness.sampler.uniform(room, &mut island.random));
        });
        self.note_progress();
    }

    /// Runs one generation of the genetic algorithm.
    pub fn evolve(&mut self) {
        self.recorder.generation += 1;
        self.cheap_words_due = self.cheap_words_due.map(|due| due.saturating_sub(1));
        let cheap = self.take_cheap_words();
        if !cheap.is_empty() {
            self.inject(&cheap);
        }
        match self.parameters.is_on(Parameter::LocalSearch) {
            _ if self.needs_another_niche() => self.enter_another_niche(),
            true => self.evolve_with_local_search(),
            false => self.evolve_by_breeding(),
        }
    }

    /// Breeds the next population, or restarts the population if it has stagnated for too long.
    fn evolve_by_breeding(&mut self) {
        let patience = self.parameters.count(Parameter::RestartAfter) as u64;
        if patience > 0 && self.stagnation >= patience {
            return self.restart(&[]);
        }
        self.breed();
        self.mutate_members();
        self.replace();
        self.note_progress();
    }

    fn restart(&mut self, first_words: &[(Word, Maker)]) {
        self.restarts += 1;
        let mut donors = self.splicer.as_mut().and_then(|splicer| splicer.donors.as_mut());
        if let Some(donors) = donors.take_if(|_| self.restarts.is_multiple_of(RESTARTS_PER_DONOR_RESET)) {
            *donors = Donors::default();
        }
        self.recorder.credits.restart(donors.is_some_and(|donors| !donors.words().is_empty()));
        self.populate(first_words);
        // Where nearly all words are ruled out, new ones give the operators nothing to work on.
        if self.population().all(|(_, weight)| weight.is_ruled_out()) {
            let best = self.recorder.shortlist.rows().first();
            self.inject(&Vec::from_iter(best.map(|row| (row.word.clone(), Maker::Given(row.origin.finder)))));
        }
    }

    fn best_fitness_key(&self) -> u64 {
        self.members.last().map_or(0, |best| best.fitness_key())
    }

    fn note_progress(&mut self) {
        let best = self.best_fitness_key();
        self.stagnation = if best > self.best_key_since_start { 0 } else { self.stagnation + 1 };
        self.best_key_since_start = self.best_key_since_start.max(best);
    }

    fn member(&self, slot: Slot) -> Member {
        Member::new(slot, &self.batch, &self.recorder.fitness.problem.objective, &self.avoided)
    }

    /// Adds `count` members, whose words `fill` writes, and ranks the population.
    fn add_members(&mut self, count: usize, mut fill: impl FnMut(&mut Self, Slot)) {
        let first = self.free.len() - count;
        (first..self.free.len()).for_each(|position| fill(self, self.free[position]));
        self.recorder.weigh(&mut self.batch, &self.free[first..], &mut self.random);
        let objective = &self.recorder.fitness.problem.objective;
        self.members.extend(
            self.free.drain(first..).map(|slot| Member::new(slot, &self.batch, objective, &self.avoided)),
        );
        rank(&mut self.members, &self.batch, self.parameters.is_on(Parameter::Duplicates));
    }

    /// Mutates the word in `slot` with the given probability, and says whether it did.
    #[inline]
    fn mutate(&mut self, slot: Slot, probability: f64) -> bool {
        if fraction(&mut self.random) >= probability {
            return false;
        }
        let mutation = Mutation {
            sampler: &self.recorder.fitness.sampler,
            rate: self.parameters.get(Parameter::MutationRate),
            repeat: self.parameters.get(Parameter::RepeatMutation),
            shift: self.parameters.get(Parameter::ShiftMutation),
        };
        let mut outcome = None;
        self.batch.edit(slot, |room, length| {
            outcome = mutation.apply(room, length, &mut self.random);
            outcome.map_or(length, |(_, length)| length)
        });
        outcome.map(|(operator, _)| self.credit(slot, operator)).is_some()
    }

    /// Mutates some members, and weighs and ranks them again. As in the authors' program, the best word is spared.
    fn mutate_members(&mut self) {
        let probability = self.parameters.mutation_probability(self.stagnation);
        self.unweighed.clear();
        for position in 0..self.members.len() {
            let member = self.members[position];
            if position + 1 < self.members.len() && self.mutate(member.slot(), probability) {
                self.unweighed.push(member.slot());
            } else {
                self.survivors.push(member);
            }
        }
        self.recorder.weigh(&mut self.batch, &self.unweighed, &mut self.random);
        self.members.clear();
        self.members.append(&mut self.survivors);
        for position in 0..self.unweighed.len() {
            self.members.push(self.member(self.unweighed[position]));
        }
        rank(&mut self.members, &self.batch, self.parameters.is_on(Parameter::Duplicates));
    }

    /// Selects the next population from the children and the mutated members, no index twice.
    fn replace(&mut self) {
        let size = self.members.len();
        let share = |parameter, of: usize| (self.parameters.get(parameter) * of as f64).round() as usize;
        let immigrants = share(Parameter::Immigrants, size);
        let children = share(Parameter::ChildrenRate, size - immigrants);
        self.selection.take(&mut self.children, children, &mut self.survivors, &mut self.random);
        self.selection.take(
            &mut self.members,
            size - immigrants - children,
            &mut self.survivors,
            &mut self.random,
        );
        self.free.extend(self.children.drain(..).chain(self.members.drain(..)).map(Member::slot));
        self.members.append(&mut self.survivors);
        self.add_members(immigrants, Self::draw);
    }
}
