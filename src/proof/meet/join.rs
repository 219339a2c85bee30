//! Every remaining prefix against every remaining suffix, with any middle between them.

use std::borrow::Cow;

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::Meeting;
use super::finds::Finds;
use super::sorted::{Sorted, order};
use crate::automaton::{Symbol, Word, advance};
use crate::eval::{Direction, Sieve};
use crate::proof::ledger::{Ledger, Stop};

/// Multiplications in one task, and tasks between two looks at the budget.
const TASK_WORK: usize = 20_000_000;
const TASKS: usize = 16;
/// Fewer rows would not pay for loading the suffixes.
const FEWEST_ROWS: usize = 48;
const SORTING_WORK: usize = 60;
/// Multiplications of the kernel in one unit of work.
pub const SPEED: f64 = 20.0;

struct Pairs {
    finds: Finds<(usize, usize)>,
    centre: Option<f64>,
    first_row: usize,
}

impl Sieve for Pairs {
    fn centre(&self) -> Option<f64> {
        self.centre
    }

    fn bar(&self) -> f64 {
        self.finds.bar
    }

    fn take(&mut self, value: f64, row: usize, column: usize) {
        self.finds.offer(value, || (self.first_row + row, column));
    }
}

impl Meeting<'_> {
    /// The multiplications of the join, if both halves grew no further.
    pub fn join_size(&self) -> f64 {
        let pairs = Direction::BOTH.map(|direction| self.frontier(direction).len() as f64);
        let model = self.halves.model;
        pairs[0] * pairs[1] * (model.symbols as f64).powi(self.gap() as i32) * model.states as f64
    }

    pub fn join(&mut self, ledger: &mut Ledger) -> Result<(), Stop> {
        let (model, gap) = (self.halves.model, self.gap());
        let suffixes = Sorted::new(&self.frontier(Direction::Backward).vectors);
        let mut done = 0.0;
        let mut middle = vec![Symbol::default(); gap];
        while middle.len() == gap {
            self.join_through(&middle, &suffixes, &mut done, ledger)?;
            advance(&mut middle, model.symbols);
        }
        // The words that end inside the gap.
        let depth = self.levels[0].len() - 1;
        let mut middle = Word::new();
        while middle.len() < gap {
            if let Some(stop) =
                self.halves.seed(Direction::Backward, self.halves.lengths.max - depth - middle.len())
            {
                self.join_through(&middle, &Sorted::new(&DMatrix::from_columns(&[stop])), &mut done, ledger)?;
            }
            advance(&mut middle, model.symbols);
        }
        Ok(())
    }

    /// `right` holds the suffixes if the middle fills the gap, and else only the empty one.
    /// `done` counts the multiplications so far.
    fn join_through(
        &mut self,
        middle: &[Symbol],
        right: &Sorted,
        done: &mut f64,
        ledger: &mut Ledger,
    ) -> Result<(), Stop> {
        let (has_suffixes, total) = (middle.len() == self.gap(), self.join_size());
        let (halves, depth) = (self.halves, self.levels[0].len() - 1);
        let mut prefixes = Cow::Borrowed(&self.levels[0][depth].vectors);
        for (position, &symbol) in (depth..).zip(middle) {
            prefixes = Cow::Owned(halves.model.step(Direction::Forward, position, symbol, &prefixes));
        }
        // The order that lets the join pass over pairs is that after the middle.
        let order = order(&prefixes);
        ledger.spend(
            prefixes.ncols() * (SORTING_WORK + middle.len() * halves.model.states.pow(2) / SPEED as usize),
        )?;
        let per_row = halves.model.states * right.columns.len();
        let rows = (TASK_WORK / per_row.max(1)).clamp(FEWEST_ROWS, 1024).next_multiple_of(12);
        let tasks: Vec<usize> = (0..prefixes.ncols()).step_by(rows).collect();
        for tasks in tasks.chunks(TASKS.max(2 * rayon::current_num_threads())) {
            let sift = |&first_row: &usize| {
                let block = prefixes.select_columns(&order[first_row..order.len().min(first_row + rows)]);
                let mut pairs = Pairs { finds: self.finds.branch(), centre: self.centre, first_row };
                let columns = right
                    .near(&block, if self.centre.is_some() { f64::NEG_INFINITY } else { self.finds.bar });
                right.panels.sift(block.as_slice(), columns, &mut pairs);
                pairs.finds.compact();
                (pairs.finds, block.len() * right.columns.len())
            };
            let mut work = 0;
            for (pairs, multiplications) in tasks.par_iter().map(sift).collect::<Vec<_>>() {
                for (value, (row, column)) in pairs.rows {
                    self.finds.offer(value, || {
                        let suffix = if has_suffixes {
                            halves.spell(Direction::Backward, &self.levels[1], right.columns[column])
                        } else {
                            Word::new()
                        };
                        [&halves.spell(Direction::Forward, &self.levels[0], order[row]), middle, &suffix]
                            .concat()
                    });
                }
                self.finds.bar = self.finds.bar.max(pairs.bar);
                work += multiplications;
            }
            self.finds.compact();
            *done += work as f64;
            ledger.findings.evaluated += (work / halves.model.states) as u64;
            ledger.begin("joining half-words", Some((*done / total).min(1.0)));
            // The leader is shown as the join goes, and may answer the question early.
            if let Some((_, leader)) = self.finds.rows.first() {
                ledger.weigh(leader, ledger.finder)?;
            }
            ledger.spend((work as f64 / SPEED) as usize + 1000)?;
        }
        Ok(())
    }
}
