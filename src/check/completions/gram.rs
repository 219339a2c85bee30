//! A matrix `G` that is at least `Σ β·βᵀ` over a set of suffixes in every direction, rounding included.
//!
//! It is built backward, a position at a time, as `Σ M·G·Mᵀ` over the symbols' matrices `M`. Rounding errors are
//! outweighed by additions to the diagonal. The sum of squares and `Tail` both use it.

use rayon::prelude::*;

use crate::automaton::Symbol;
use crate::budget::cost;
use crate::check::rounding::{TINY, leading_exponent};
use crate::eval::{DenseModel, Direction, Panels, dot};
use crate::number::{UNIT_ROUNDOFF, Wide};

/// An upper bound on the Gram matrix `Σ β·βᵀ` of some suffixes, whose vectors `β` are in units of `2^exponent`.
pub struct Gram {
    /// The matrix `G`, which is symmetric.
    pub matrix: Panels,
    pub exponent: i64,
    /// The roots of its diagonal, which bound the entries of every suffix.
    pub sizes: Vec<f64>,
    /// By symbol and then by state, the product of `sizes` with the absolute values of the matrix that precedes this
    /// position. The rounding errors of a step scale with it.
    pub terms: Vec<f64>,
    /// The largest sum of the sizes of a row, which bounds the eigenvalues.
    pub norm: f64,
}

/// Returns the inner product of `sizes` with the absolute values of `entries`.
pub fn size_dot(entries: &[f64], sizes: &[f64]) -> f64 {
    entries.iter().zip(sizes).map(|(entry, size)| entry.abs() * size).sum()
}

/// Adds `factor × M·G·Mᵀ` to `sum`, where `rows` are the rows of `M` and `gram` is `G`.
fn add_carried(sum: &mut [f64], rows: &[&[f64]], gram: &Panels, factor: f64) {
    let states = rows.len();
    let mut transposed = Panels::new(gram.len());
    rows.iter().for_each(|row| transposed.push(row));
    let (half_stride, stride) = (gram.padded_len(), transposed.padded_len());
    let add_band = |(sums, rows): (&mut [f64], &[&[f64]])| {
        let (mut half, mut whole) = (vec![0.0; rows.len() * half_stride], vec![0.0; rows.len() * stride]);
        gram.products(rows, &mut half);
        transposed.products(&half.chunks_exact(half_stride).collect::<Vec<_>>(), &mut whole);
        for (sums, products) in sums.chunks_exact_mut(states).zip(whole.chunks_exact(stride)) {
            sums.iter_mut().zip(products).for_each(|(sum, product)| *sum += factor * product);
        }
    };
    match states >= 2 * cost::squares::BAND_ROWS {
        true => sum
            .par_chunks_mut(cost::squares::BAND_ROWS * states)
            .zip(rows.par_chunks(cost::squares::BAND_ROWS))
            .for_each(add_band),
        false => add_band((sum, rows)),
    }
}

impl Gram {
    /// Returns the work of one call of `before`.
    pub fn work(model: &DenseModel, position: usize) -> usize {
        let (own, next) = (model.width(position), model.width_after(Direction::Forward, position));
        model.symbols
            * (cost::squares::SYMBOL + own * next * (4 + (own + next).max(32) / cost::squares::MATRIX_SPEED))
    }

    /// Wraps the symmetric matrix that `entry` gives, for suffixes that start at `position`.
    pub fn of(
        model: &DenseModel,
        position: usize,
        exponent: i64,
        entry: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let states = model.width(position);
        let (mut matrix, mut sizes, mut norm) = (Panels::new(states), Vec::with_capacity(states), 0.0f64);
        for row in 0..states {
            let entries: Vec<_> = (0..states).map(|column| entry(row, column)).collect();
            sizes.push(entries[row].sqrt() * (1.0 + model.step_error()));
            norm =
                norm.max(entries.iter().map(|entry| entry.abs()).sum::<f64>() * (1.0 + model.step_error()));
            matrix.push(&entries);
        }
        let (before, sources) = (position.saturating_sub(1), model.width(position.saturating_sub(1)));
        let row = |index: usize| model.row(before, Symbol::at(index / sources), index % sources);
        let terms = (0..model.symbols * sources).map(|index| size_dot(row(index), &sizes)).collect();
        Self { matrix, exponent, sizes, terms, norm }
    }

    /// Builds the matrix for the suffixes that start at `position`: each symbol followed by the suffixes of its entry
    /// in `next`, and the empty suffix if `may_stop`. `error` is the relative error of a step and of a length's scale
    /// together.
    pub fn before(
        model: &DenseModel,
        position: usize,
        next: &[Option<&Self>],
        may_stop: bool,
        error: f64,
    ) -> Self {
        let states = model.width(position);
        // An entry errs by a share of `Σ v[i]·v[j]` over the terms `v`, and `n·Σ v[i]²` on the diagonal outweighs that.
        let share = states as f64 * (3.0 * error + 1.01 * model.symbols as f64 * UNIT_ROUNDOFF);
        let unit = next.iter().flatten().map(|next| next.exponent).max();
        let mut sum = vec![0.0; states * states];
        for (symbol, next) in next.iter().enumerate().filter_map(|(symbol, next)| Some((symbol, (*next)?))) {
            // Counting a far smaller sum as merely small only raises the bound.
            let factor = Wide::new(1.0, 2 * (next.exponent - unit.unwrap_or(0))).to_f64().max(TINY);
            let rows: Vec<_> =
                (0..states).map(|source| model.row(position, Symbol::at(symbol), source)).collect();
            add_carried(&mut sum, &rows, &next.matrix, factor);
            for (state, term) in next.terms[symbol * states..][..states].iter().enumerate() {
                sum[state * states + state] += factor * share * term * term + TINY;
            }
        }

        let stop =
            may_stop.then(|| (model.end(Direction::Backward, position).as_slice(), model.scales[position]));
        let carried_exponent = unit.map(|unit| unit + leading_exponent(&sum).unwrap_or(0) / 2);
        let stop_exponent = stop.map(|(stop, scale)| {
            leading_exponent(stop).unwrap_or(Wide::from(TINY).exponent()) + scale.exponent()
        });
        let exponent = carried_exponent.max(stop_exponent).unwrap_or(0);
        let factor = unit.map_or(0.0, |unit| Wide::new(1.0, 2 * (unit - exponent)).to_f64());
        let scaled = |state: usize| {
            stop.map_or(0.0, |(stop, scale)| (scale.shifted(-exponent) * stop[state]).to_f64())
        };
        let stop: Vec<_> = (0..states).map(scaled).collect();
        Self::of(model, position, exponent, |row, column| {
            let entry = factor * sum[row.min(column) * states + row.max(column)] + stop[row] * stop[column];
            if row == column { entry + share * entry.abs() + TINY } else { entry }
        })
    }

    /// Returns an upper bound on the size of `⟨entries, β⟩` for each suffix, given the product of `entries` with the
    /// matrix.
    pub fn reach(&self, entries: &[f64], product: &[f64], error: f64) -> Wide {
        let square =
            dot(entries, &product[..entries.len()]) + 3.0 * error * size_dot(entries, &self.sizes).powi(2);
        // The two sums and the root take one rounding each.
        Wide::new((square + TINY).sqrt(), self.exponent).up(3)
    }

    /// Returns the bound of `reach` for the true initial vector, and the part of that bound which covers the rounding
    /// of the stored one.
    pub fn reach_of_start(&self, model: &DenseModel, error: f64) -> (Wide, Wide) {
        let start = model.end(Direction::Forward, 0).as_slice();
        let mut product = vec![0.0; self.matrix.padded_len()];
        self.matrix.products(&[start], &mut product);
        let drift = Wide::new(error * size_dot(start, &self.sizes) + TINY, self.exponent);
        ((self.reach(start, &product, error) + drift).up(1), drift)
    }

    /// Returns the most bytes that the matrix of the suffixes at `position` holds.
    pub fn bytes(model: &DenseModel, position: usize) -> usize {
        let (states, sources) = (model.width(position), model.width(position.saturating_sub(1)));
        size_of::<Self>() + 8 * (states * (1 + Panels::most_padded_len(states)) + model.symbols * sources)
    }
}
