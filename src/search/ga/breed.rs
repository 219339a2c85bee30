//! Making the children of a generation.

use super::population::{Member, rank};
use super::splice::{self, Splice};
use super::{Island, Parameter, Splicer, TRIAL_SLOTS, crossover};
use crate::eval::Slot;
use crate::search::cheap_start::until_over;
use crate::search::landscape::SYMBOL_WORK;
use crate::search::{Operator, below, fraction};

/// The share of splices that start from a donor, not from the child that they replace.
const DONOR_SHARE: f64 = 0.5;
/// The edits of one generation may take this much work, however quickly its children are weighed.
const LEAST_EDITING_WORK: usize = 5_000_000;

impl Island {
    /// Writes two children of `parents` by crossover, and may mutate them. It does not weigh them.
    fn mate(&mut self, parents: [Slot; 2], children: [Slot; 2]) {
        let points = self.parameters.count(Parameter::CrossoverPoints);
        let lengths = self.recorder.fitness.sampler.lengths;
        let aligned = self.parameters.get(Parameter::AlignedCrossover);
        let operator = if aligned > 0.0 && fraction(&mut self.random) < aligned {
            crossover::cross_aligned(&mut self.batch, parents, children, lengths, &mut self.random);
            Operator::AlignedCrossover
        } else {
            crossover::cross(&mut self.batch, parents, children, points, lengths, &mut self.random);
            Operator::Crossover
        };
        children.into_iter().for_each(|child| self.credit(child, operator));
        if self.parameters.is_on(Parameter::ChildMutation) {
            for child in children {
                self.mutate(child, self.parameters.mutation_probability(self.stagnation));
            }
        }
    }

    /// Fills `children` with as many weighed and ranked words as the population has.
    pub(super) fn breed(&mut self) {
        let size = self.members.len();
        let tries = self.parameters.count(Parameter::CrossoverTries);
        let born = size.next_multiple_of(2);
        for first in (TRIAL_SLOTS..TRIAL_SLOTS + born).step_by(2) {
            let parents = [(); 2].map(|()| self.members[self.selection.draw(size, &mut self.random)].slot());
            self.mate(parents, [self.free[first], self.free[first + 1]]);
            if tries > 1 {
                self.keep_best_try(parents, first, tries);
            }
        }
        let spliced = self.splice();
        (TRIAL_SLOTS..TRIAL_SLOTS + spliced)
            .for_each(|position| self.credit(self.free[position], Operator::Splice));
        let unweighed = if tries == 1 { size } else { spliced };
        self.recorder.weigh(
            &mut self.batch,
            &self.free[TRIAL_SLOTS..TRIAL_SLOTS + unweighed],
            &mut self.random,
        );
        let objective = &self.recorder.fitness.problem.objective;
        self.children.extend(
            self.free
                .drain(TRIAL_SLOTS..TRIAL_SLOTS + size)
                .map(|slot| Member::new(slot, &self.batch, objective, &self.avoided)),
        );
        let gain = self.children.iter().enumerate().max_by_key(|(_, child)| child.fitness_key());
        let gain = gain.filter(|(_, child)| child.fitness_key() > self.best_key_since_start);
        if let Some(((position, _), splicer)) = gain.zip(self.splicer.as_mut()) {
            splicer.ration.note_gain(position < spliced);
        }
        rank(&mut self.children, &self.batch, self.parameters.is_on(Parameter::Duplicates));
    }

    /// Replaces the first children with splices, and returns how many. Each splice becomes a donor whatever its weight,
    /// since a good half in a poor word is what a converged population lacks.
    fn splice(&mut self) -> usize {
        let (sampler, budget) = (&self.recorder.fitness.sampler, &self.recorder.budget);
        let size = self.members.len();
        let count = self.parameters.count(Parameter::Splices).min(size);
        let Some(Splicer { landscape, donors: Some(donors), ration, .. }) =
            self.splicer.as_mut().filter(|_| count > 0)
        else {
            return self.edit(count);
        };
        let breeding_work = size * (landscape.word_work + SYMBOL_WORK * landscape.problem.lengths.max);
        let count = ration.grant(count, splice::work(&landscape.problem), breeding_work);
        donors.admit(self.batch.word(self.members[size - 1].slot()), landscape.stepper());
        for &slot in self.free[TRIAL_SLOTS..TRIAL_SLOTS + count].iter().take_while(|_| !budget.is_over()) {
            let start = match fraction(&mut self.random) < DONOR_SHARE {
                true => &donors.words()[below(&mut self.random, donors.words().len())],
                false => self.batch.word(slot),
            };
            let word = Splice { landscape, sampler, donors, budget }.apply(start, &mut self.random);
            donors.admit(&word, landscape.stepper());
            self.batch.set(slot, &word);
        }
        count
    }

    /// Improves up to `count` of the first children by a sweep of single edits each, and returns how many. It stops
    /// once that has taken as much work as weighing the children does.
    fn edit(&mut self, count: usize) -> usize {
        let Some(Splicer { landscape, editor, .. }) = &mut self.splicer else { return 0 };
        let budget = &self.recorder.budget;
        let (mut spent, allowance) = (0, (self.members.len() * landscape.word_work).max(LEAST_EDITING_WORK));
        for (edited, &slot) in self.free[TRIAL_SLOTS..TRIAL_SLOTS + count].iter().enumerate() {
            if spent > allowance {
                return edited;
            }
            let mut word = self.batch.word(slot).to_vec();
            let mut spend = |work| {
                spent += work;
                until_over(budget)(work)
            };
            // A sweep that is stopped keeps its edits so far.
            let _ = editor.sweep(&landscape.problem, &mut word, &mut spend);
            self.batch.set(slot, &word);
        }
        count
    }

    /// Mates `parents` until `tries` pairs have been weighed, and leaves the pair with the best child at positions
    /// `first` and `first + 1` of `free`. The first pair must already be there.
    fn keep_best_try(&mut self, parents: [Slot; 2], first: usize, tries: usize) {
        let weigh_pair = |island: &mut Self, first: usize| {
            island.recorder.weigh(&mut island.batch, &island.free[first..first + 2], &mut island.random);
            island.member(island.free[first]).max(island.member(island.free[first + 1])).fitness_key()
        };
        let mut best = weigh_pair(self, first);
        for _ in 1..tries {
            self.mate(parents, [self.free[0], self.free[1]]);
            let fitness_key = weigh_pair(self, 0);
            if fitness_key > best {
                best = fitness_key;
                self.free.swap(0, first);
                self.free.swap(1, first + 1);
            }
        }
    }
}
