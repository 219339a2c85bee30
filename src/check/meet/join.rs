//! The join: every remaining prefix is multiplied with every remaining suffix, through every middle word between them.
//!
//! Only the highest products are kept, and the bar of `TopValues` bounds all others. Blocks of prefixes are handled in
//! parallel, each against the suffixes that `Sorted::near` cannot rule out.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::Meeting;
use super::sorted::{Sorted, order};
use super::top_values::TopValues;
use crate::automaton::{Symbol, Word, next_in_shortlex};
use crate::budget::{Stop, cost};
use crate::check::ProofState;
use crate::eval::{Direction, Sieve};
use crate::problem::{Halves, Place};

/// Collects the highest products of one block of prefixes, as pairs of positions among the sorted prefixes and the
/// sorted suffixes.
struct PairSieve {
    top_values: TopValues<(usize, usize)>,
    centre: Option<f64>,
    /// The position of the block's first prefix among the sorted ones.
    first_row: usize,
}

impl Sieve for PairSieve {
    fn centre(&self) -> Option<f64> {
        self.centre
    }

    fn bar(&self) -> f64 {
        self.top_values.bar
    }

    fn take(&mut self, value: f64, row: usize, column: usize) {
        self.top_values.offer(value, || (self.first_row + row, column));
    }
}

impl Meeting<'_> {
    /// Returns the multiplications that the join would take if both halves grew no further.
    pub fn join_size(&self) -> f64 {
        let pairs = Direction::BOTH.map(|direction| self.frontier(direction).len() as f64);
        let model = self.halves.model;
        pairs[0]
            * pairs[1]
            * (model.symbols as f64).powi(self.gap() as i32)
            * self.frontier(Direction::Backward).vectors.nrows() as f64
    }

    /// Accounts in `top_values` for every word that starts with a prefix of the forward frontier, and either ends
    /// inside the gap or has a suffix of the backward frontier.
    pub(super) fn join(&mut self, proof: &mut ProofState) -> Result<(), Stop> {
        let (halves, gap, depth) = (self.halves, self.gap(), self.levels[0].len() - 1);
        let backward = self.frontier(Direction::Backward);
        let groups = backward.groups.clone();
        let sorted = |(group, columns): (u32, Vec<usize>)| (group, Sorted::new(&backward.vectors, &columns));
        let suffixes: Vec<_> = groups.members().into_iter().map(sorted).collect();
        let mut done = 0.0;
        // The words that fill the gap come first, and then those that end inside it.
        for length in (0..=gap).rev() {
            let stop = halves
                .seed(Direction::Backward, halves.lengths.max - depth - length)
                .filter(|_| length < gap);
            let stop = stop.map(|stop| Sorted::new(&DMatrix::from_columns(&[stop]), &[0]));
            let mut middle = vec![Symbol::default(); length];
            while middle.len() == length && (length == gap || stop.is_some()) {
                let (prefixes, places) = self.extend_by_middle(&middle, proof)?;
                let order = order(&prefixes);
                let fitting = |fits: &dyn Fn(Place) -> bool| {
                    order
                        .iter()
                        .copied()
                        .filter(|&column| places[column].is_some_and(fits))
                        .collect::<Vec<_>>()
                };
                if let Some(stop) = &stop {
                    self.join_with_middle(
                        &prefixes,
                        &fitting(&|place| halves.language.may_stop(place)),
                        &middle,
                        stop,
                        &mut done,
                        proof,
                    )?;
                }
                for (group, right) in suffixes.iter().filter(|_| length == gap) {
                    self.join_with_middle(
                        &prefixes,
                        &fitting(&|place| groups.fits(*group, place.slot as u32)),
                        &middle,
                        right,
                        &mut done,
                        proof,
                    )?;
                }
                next_in_shortlex(&mut middle, halves.model.symbols);
            }
        }
        Ok(())
    }

    /// Returns the vectors and places of the forward frontier after `middle`. A place is `None` if no word starts so.
    fn extend_by_middle(
        &self,
        middle: &[Symbol],
        proof: &mut ProofState,
    ) -> Result<(DMatrix<f64>, Vec<Option<Place>>), Stop> {
        let (Halves { model, language, .. }, length) = (self.halves, self.levels[0].len() - 1);
        let level = &self.levels[0][length];
        proof.spend(cost::meet::ROUND + level.len() * cost::meet::SORTING)?;
        let mut vectors = level.vectors.clone();
        for (position, &symbol) in (length..).zip(middle) {
            // A middle may have thousands of symbols, so the budget is asked before each.
            proof.spend(level.len() * model.mean_states.pow(2) / cost::meet::JOIN_SPEED as usize)?;
            vectors = model.step(Direction::Forward, position, symbol, &vectors);
        }
        let after =
            |place: Place| middle.iter().try_fold(place, |place, &symbol| language.next(place, symbol));
        let places: Vec<_> = language.places(length).map(after).collect();
        Ok((vectors, level.groups.of.iter().map(|group| places[(*group)? as usize]).collect()))
    }

    /// Multiplies prefixes that have read `middle` with the vectors of `right`, and offers the words to `top_values`.
    ///
    /// `right` holds suffixes if the middle fills the gap, and else only the empty one. `order` has the columns of the
    /// prefixes that may take them, sorted, and `done` counts the multiplications so far.
    fn join_with_middle(
        &mut self,
        prefixes: &DMatrix<f64>,
        order: &[usize],
        middle: &[Symbol],
        right: &Sorted,
        done: &mut f64,
        proof: &mut ProofState,
    ) -> Result<(), Stop> {
        let (halves, has_suffixes, total) = (self.halves, middle.len() == self.gap(), self.join_size());
        let per_row = prefixes.nrows() * right.columns.len();
        let rows = (cost::meet::TASK_MULTIPLICATIONS / per_row.max(1))
            .clamp(cost::meet::FEWEST_ROWS, cost::meet::MOST_ROWS)
            .next_multiple_of(cost::meet::ROW_BLOCK);
        let tasks: Vec<usize> = (0..order.len()).step_by(rows).collect();
        for tasks in tasks.chunks(cost::meet::TASKS.max(2 * rayon::current_num_threads())) {
            let sift = |&first_row: &usize| {
                let block = prefixes.select_columns(&order[first_row..order.len().min(first_row + rows)]);
                let mut pairs =
                    PairSieve { top_values: self.top_values.branch(), centre: self.centre, first_row };
                let columns = right.near(
                    &block,
                    if self.centre.is_some() { f64::NEG_INFINITY } else { self.top_values.bar },
                );
                right.panels.sift(block.as_slice(), columns, &mut pairs);
                pairs.top_values.compact();
                (pairs.top_values, block.len() * right.columns.len())
            };
            let mut work = 0;
            for (pairs, multiplications) in tasks.par_iter().map(sift).collect::<Vec<_>>() {
                for (value, (row, column)) in pairs.rows {
                    self.top_values.offer(value, || {
                        let suffix = if has_suffixes {
                            halves.spell(Direction::Backward, &self.levels[1], right.columns[column])
                        } else {
                            Word::new()
                        };
                        [&halves.spell(Direction::Forward, &self.levels[0], order[row]), middle, &suffix]
                            .concat()
                    });
                }
                self.top_values.bar = self.top_values.bar.max(pairs.bar);
                work += multiplications;
            }
            self.top_values.compact();
            *done += work as f64;
            proof.count_evaluated(work / prefixes.nrows());
            proof.show("joining half-words", Some((*done / total).min(1.0)));
            // The leader is shown as the join goes, and may answer the question early.
            if let Some((_, leader)) = self.top_values.rows.first() {
                proof.weigh(leader, proof.finder)?;
            }
            proof.spend((work as f64 / cost::meet::JOIN_SPEED) as usize + cost::meet::ROUND)?;
        }
        Ok(())
    }
}
