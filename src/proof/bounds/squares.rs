//! The sum of squares. With `G = Σ β·βᵀ` over all suffixes, no completion of `α` is larger than `√(α·G·αᵀ)`.
//! It holds for any signs and in any basis, and is strong where a few words stand out.

use rayon::prelude::*;

use super::{Completions, Standing, Visit};
use crate::automaton::Symbol;
use crate::eval::{DenseModel, Direction, Interval, Panels, UNIT_ROUNDOFF, Wide, dot, vectorised};
use crate::problem::Problem;
use crate::proof::ledger::{Ledger, Stop};
use crate::proof::rounding::{TINY, is_tame, leading_exponent, normalise};
use crate::proof::technique::Prospect;

/// Multiplications in a unit of work: in a product of matrices, and of a vector and a matrix.
const MATRIX_SPEED: usize = 24;
const VECTOR_SPEED: usize = 5;
/// The work of a symbol besides its multiplications, in a level and in a prefix.
const LEVEL_OVERHEAD: usize = 600;
const CHILD_OVERHEAD: usize = 90;
/// The rows of a level that one thread takes at a time.
const BAND_ROWS: usize = 60;

/// For one position, in units of `2^exponent` for each suffix.
struct Level {
    /// Symmetric, and at least the true sum in every direction.
    gram: Panels,
    exponent: i64,
    /// The roots of its diagonal, which bound the entries of every suffix.
    sizes: Vec<f64>,
    /// By symbol and then by state: the sizes of the matrix before this position, times `sizes`.
    terms: Vec<f64>,
}

pub struct Squares<'a> {
    model: &'a DenseModel,
    /// By the length of the prefix.
    levels: Vec<Level>,
    /// The relative error of a step, or of a length's scale.
    error: f64,
}

/// A prefix's vector as computed, in units of `2^exponent`.
pub struct Rounded {
    entries: Box<[f64]>,
    exponent: i64,
    /// No completion of the true vector differs from that of this one by more.
    drift: Wide,
}

fn size_dot(entries: &[f64], sizes: &[f64]) -> f64 {
    entries.iter().zip(sizes).map(|(entry, size)| entry.abs() * size).sum()
}

fn level_work(model: &DenseModel) -> usize {
    model.symbols
        * (LEVEL_OVERHEAD
            + 4 * model.states.pow(2)
            + 2 * model.states.pow(2) * model.states.max(16) / MATRIX_SPEED)
}

/// `Σ M·G·Mᵀ` over the symbols at `position`, row by row.
fn carried(model: &DenseModel, position: usize, gram: &Panels) -> Vec<f64> {
    let (states, stride) = (model.states, gram.padded_len());
    let mut sum = vec![0.0; states * states];
    for symbol in (0..model.symbols).map(Symbol::at) {
        let rows: Vec<_> = (0..states).map(|source| model.row(position, symbol, source)).collect();
        let mut transposed = Panels::new(states);
        rows.iter().for_each(|row| transposed.push(row));
        let add_band = |(sums, rows): (&mut [f64], &[&[f64]])| {
            let (mut half, mut whole) = (vec![0.0; rows.len() * stride], vec![0.0; rows.len() * stride]);
            gram.products(rows, &mut half);
            transposed.products(&half.chunks_exact(stride).collect::<Vec<_>>(), &mut whole);
            for (sums, products) in sums.chunks_exact_mut(states).zip(whole.chunks_exact(stride)) {
                sums.iter_mut().zip(products).for_each(|(sum, product)| *sum += product);
            }
        };
        match states > 2 * BAND_ROWS {
            true => sum.par_chunks_mut(BAND_ROWS * states).zip(rows.par_chunks(BAND_ROWS)).for_each(add_band),
            false => add_band((&mut sum, &rows)),
        }
    }
    sum
}

impl Squares<'_> {
    /// The level at `position`, from the one after it if words go on, and the final vector if they may end.
    fn level(&self, position: usize, next: Option<&Level>, may_stop: bool) -> Level {
        let (model, states) = (self.model, self.model.states);
        let (stop, scale) = (model.end(Direction::Backward, position).as_slice(), model.scales[position]);
        let mut sum =
            next.map_or_else(|| vec![0.0; states * states], |next| carried(model, position, &next.gram));
        // An entry errs by a share of `Σ v[i]·v[j]` over the terms `v`, and `n·Σ v[i]²` on the diagonal outweighs that.
        let share = states as f64 * (3.0 * self.error + 1.01 * model.symbols as f64 * UNIT_ROUNDOFF);
        for state in 0..states {
            let terms = next.iter().flat_map(|next| next.terms[state..].iter().step_by(states));
            sum[state * states + state] += share * terms.map(|term| term * term).sum::<f64>() + TINY;
        }

        let carried_exponent = next.map(|next| next.exponent + leading_exponent(&sum).unwrap_or(0) / 2);
        let stop_exponent = may_stop.then(|| leading_exponent(stop).unwrap_or(-500) + scale.exponent());
        let exponent = carried_exponent.max(stop_exponent).unwrap_or(0);
        let factor = next.map_or(0.0, |next| Wide::new(1.0, 2 * (next.exponent - exponent)).to_f64());
        let stop_factor = if may_stop { scale.shifted(-exponent).to_f64() } else { 0.0 };
        let mut gram = Panels::new(states);
        let mut sizes = Vec::with_capacity(states);
        for row in 0..states {
            let entry = |column: usize| {
                let upper = sum[row.min(column) * states + row.max(column)];
                factor * upper + (stop_factor * stop[row]) * (stop_factor * stop[column])
            };
            let mut entries: Vec<_> = (0..states).map(entry).collect();
            entries[row] += share * entries[row].abs() + TINY;
            sizes.push(entries[row].sqrt() * (1.0 + self.error));
            gram.push(&entries);
        }
        let before = position.checked_sub(1).into_iter().flat_map(|before| {
            (0..model.symbols * states)
                .map(move |index| model.row(before, Symbol::at(index / states), index % states))
        });
        let terms = before.map(|row| size_dot(row, &sizes)).collect();
        Level { gram, exponent, sizes, terms }
    }

    /// Holds every completion of a prefix at `length`, given the product of its entries with the level's matrix.
    fn reach(&self, length: usize, entries: &[f64], product: &[f64], exponent: i64, drift: Wide) -> Interval {
        let level = &self.levels[length];
        let square = dot(entries, &product[..entries.len()])
            + 3.0 * self.error * size_dot(entries, &level.sizes).powi(2);
        let high = (Wide::new((square + TINY).sqrt(), exponent + level.exponent) + drift).up(4);
        Interval { low: -high, high }
    }
}

impl<'a> Standing<'a> for Squares<'a> {
    const NAMES: [&'static str; 2] = ["sum of squares", "beam by sum of squares"];

    fn prospect(problem: &Problem) -> Option<Prospect> {
        Some(Prospect::of(level_work(problem.matrices()?) as u64 * problem.lengths.max as u64))
    }

    fn new(ledger: &mut Ledger<'a>) -> Result<Self, Stop> {
        let (model, lengths) = (ledger.problem.matrices().ok_or(Stop::Unsuited)?, ledger.problem.lengths);
        let error = model.step_error() + 1.01 * lengths.max as f64 * UNIT_ROUNDOFF;
        let mut squares = Self { model, levels: Vec::new(), error };
        for position in (0..=lengths.max).rev() {
            let level = squares.level(position, squares.levels.last(), position >= lengths.min);
            if position == lengths.max
                && (!is_tame(model) || level.bytes() * (lengths.max + 1) > ledger.memory / 2)
            {
                return Err(Stop::Unsuited);
            }
            squares.levels.push(level);
            ledger.spend(level_work(model))?;
        }
        squares.levels.reverse();
        Ok(squares)
    }
}

impl Level {
    fn bytes(&self) -> usize {
        size_of::<Self>() + self.gram.bytes() + 8 * (self.sizes.len() + self.terms.len())
    }
}

impl Completions for Squares<'_> {
    type Vector = Rounded;

    fn root(&self) -> (Interval, Rounded) {
        let (mut entries, level) =
            (Box::<[f64]>::from(self.model.end(Direction::Forward, 0).as_slice()), &self.levels[0]);
        let drift = Wide::new(self.error * size_dot(&entries, &level.sizes) + TINY, level.exponent);
        let (exponent, mut product) = (normalise(&mut entries), vec![0.0; level.gram.padded_len()]);
        level.gram.products(&[&entries], &mut product);
        (self.reach(0, &entries, &product, exponent, drift), Rounded { entries, exponent, drift })
    }

    fn whole(&self, length: usize, Rounded { entries, exponent, drift }: &Rounded) -> Interval {
        let (stop, unit) = (
            self.model.end(Direction::Backward, length).as_slice(),
            self.model.scales[length].shifted(*exponent),
        );
        let size: f64 = entries.iter().zip(stop).map(|(entry, stop)| (entry * stop).abs()).sum();
        let (value, error) =
            (unit * dot(entries, stop), (unit * (2.0 * self.error * size + TINY) + *drift).up(4));
        Interval { low: (value - error).down(1), high: (value + error).up(1) }
    }

    fn extend(&self, length: usize, vector: &Rounded, _: bool, visit: Visit<Rounded>) -> usize {
        let (DenseModel { states, symbols, .. }, next) = (self.model, &self.levels[length + 1]);
        let mut images = self.model.extend_one(Direction::Forward, length, &vector.entries);
        let exponents: Vec<_> = vectorised(|| images.chunks_exact_mut(*states).map(normalise).collect());
        let (children, stride) = (images.chunks_exact(*states).collect::<Vec<_>>(), next.gram.padded_len());
        let mut products = vec![0.0; symbols * stride];
        next.gram.products(&children, &mut products);
        for (symbol, entries) in children.into_iter().enumerate() {
            let step_drift =
                1.01 * self.model.step_error() * size_dot(&vector.entries, &next.terms[symbol * states..])
                    + TINY;
            let drift = (vector.drift + Wide::new(step_drift, vector.exponent + next.exponent)).up(1);
            let exponent = vector.exponent + exponents[symbol];
            let weights = self.reach(length + 1, entries, &products[symbol * stride..], exponent, drift);
            visit(Symbol::at(symbol), weights, &|| Rounded { entries: entries.into(), exponent, drift });
        }
        symbols * (CHILD_OVERHEAD + 4 * states + states * states / VECTOR_SPEED)
    }

    fn bytes_of(vector: &Rounded) -> usize {
        size_of_val(&*vector.entries)
    }

    fn bytes(&self) -> usize {
        self.levels.len() * self.levels[self.levels.len() - 1].bytes()
    }
}
