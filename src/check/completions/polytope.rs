//! An invariant polytope, which holds the vectors of all suffixes of any length (Guglielmi and Protasov, 2013).
//!
//! The polytope is the convex hull of some vertices, among them a point on each half of each axis. If it holds the
//! final vector, and each symbol's matrix maps each vertex strictly inside it, then it holds every suffix's vector, and
//! the weights fade. No completion of a prefix then beats its product with the best vertex. This wins on small signed
//! automata that fade so slowly that no box or ball maps into itself.

use std::collections::VecDeque;

use super::gram::size_dot;
use super::rounded::RoundedVector;
use super::{Completions, Visit};
use crate::automaton::Symbol;
use crate::budget::cost;
use crate::check::rounding::{FEW_ROUNDINGS, LARGEST, TINY, is_in_range, normalise};
use crate::eval::{DenseModel, Direction, dot};
use crate::number::{Interval, UNIT_ROUNDOFF, Wide};
use crate::problem::{Language, Place, SeriesProblem};

/// A vector that the polytope has yet to be shown to hold.
struct Image {
    entries: Vec<f64>,
    /// By state, the sum of the sizes of the terms of the entry. Its rounding error scales with it.
    sizes: Vec<f64>,
}

/// A polytope that is being built. Every image of a vertex is either proved to lie strictly inside, or is in `open`.
pub struct OpenPolytope {
    model: DenseModel,
    /// By state, how far the polytope is known to reach along both halves of that axis.
    axes: Vec<f64>,
    vertices: Vec<Vec<f64>>,
    open: VecDeque<Image>,
}

impl OpenPolytope {
    /// Starts from the points on the axes, whose distances from 0 `choose_axes` proposes for the problem's matrices. It
    /// returns `None` if there are no such matrices, or the distances are out of range.
    pub fn new(problem: &SeriesProblem, choose_axes: impl FnOnce(&DenseModel) -> Vec<f64>) -> Option<Self> {
        let series = problem.admitted_series();
        let model =
            DenseModel::suits(&series.automaton, problem.memory).then(|| DenseModel::new(series, 0, 1))?;
        let axes = choose_axes(&model);
        let are_in_range =
            axes.len() == model.states && axes.iter().all(|axis| (1.0 / LARGEST..LARGEST).contains(axis));
        if !are_in_range || !is_in_range(&model) || model.growth != Wide::ONE {
            return None;
        }
        let entries = model.end(Direction::Backward, 0).as_slice().to_vec();
        let stop = Image { sizes: entries.iter().map(|entry| entry.abs()).collect(), entries };
        let mut polytope = Self { model, axes: axes.clone(), vertices: Vec::new(), open: [stop].into() };
        for (state, sign) in (0..axes.len()).flat_map(|state| [(state, 1.0), (state, -1.0)]) {
            polytope.add_vertex(
                (0..axes.len()).map(|other| if other == state { sign * axes[state] } else { 0.0 }).collect(),
            )?;
        }
        Some(polytope)
    }

    pub fn axes(&self) -> &[f64] {
        &self.axes
    }

    pub fn vertices(&self) -> &[Vec<f64>] {
        &self.vertices
    }

    /// Returns the vector that `cover` is about, or `None` if the polytope is closed.
    pub fn next_image(&self) -> Option<&[f64]> {
        self.open.front().map(|image| &image.entries[..])
    }

    /// Adds a vertex, whose images must then be covered too. It returns `None` if the vertex is out of range.
    pub fn add_vertex(&mut self, vertex: Vec<f64>) -> Option<()> {
        let states = self.model.states;
        (vertex.len() == states && vertex.iter().all(|entry| entry.abs() < LARGEST)).then_some(())?;
        for symbol in (0..self.model.symbols).map(Symbol::at) {
            let rows = (0..states).map(|source| self.model.row(0, symbol, source));
            let size =
                |row: &[f64]| row.iter().zip(&vertex).map(|(weight, entry)| (weight * entry).abs()).sum();
            self.open.push_back(Image {
                entries: rows.clone().map(|row| dot(row, &vertex)).collect(),
                sizes: rows.map(size).collect(),
            });
        }
        self.vertices.push(vertex);
        Some(())
    }

    /// Tries to show that the next image lies strictly inside, as the sum of `shares` of the vertices at some
    /// positions, and of a remainder. Returns whether it does.
    ///
    /// The remainder, with all rounding errors, is a sum of points on the axes. So the image is inside if the shares of
    /// those and of the vertices add up to less than 1.
    pub fn cover(&mut self, shares: &[(usize, f64)]) -> bool {
        let Some(image) = self.open.front() else { return false };
        let error = 2.0 * (self.model.step_error() + 1.01 * shares.len() as f64 * UNIT_ROUNDOFF);
        let remainder = |state: usize| {
            let terms = shares.iter().map(|&(vertex, share)| share * self.vertices[vertex][state]);
            let sizes = image.sizes[state] + terms.clone().map(f64::abs).sum::<f64>();
            ((image.entries[state] - terms.sum::<f64>()).abs() + error * sizes + TINY) / self.axes[state]
        };
        let total =
            shares.iter().map(|(_, share)| *share).chain((0..self.axes.len()).map(remainder)).sum::<f64>();
        let is_inside =
            shares.iter().all(|(_, share)| *share >= 0.0) && total * (1.0 + error + FEW_ROUNDINGS) < 1.0;
        if is_inside {
            self.open.pop_front();
        }
        is_inside
    }

    /// Returns the bound on completions if every image is covered. `language` must have the pattern of the problem that
    /// the polytope was built for.
    pub fn closed<'a>(&'a self, language: &'a Language) -> Option<Polytope<'a>> {
        let largest =
            |state: usize| self.vertices.iter().map(|vertex| vertex[state].abs()).fold(0.0, f64::max);
        let sizes: Vec<_> = (0..self.model.states).map(largest).collect();
        self.open.is_empty().then(|| Polytope {
            model: &self.model,
            vertices: &self.vertices,
            language,
            sizes,
        })
    }
}

/// The bound on completions that an invariant polytope gives.
pub struct Polytope<'a> {
    model: &'a DenseModel,
    vertices: &'a [Vec<f64>],
    language: &'a Language,
    /// By state, the largest size of that entry in any suffix's vector.
    sizes: Vec<f64>,
}

impl Polytope<'_> {
    /// Returns an interval for all completions of a prefix.
    fn completions(&self, vector: &RoundedVector) -> Interval {
        let products = self.vertices.iter().map(|vertex| dot(vertex, &vector.entries));
        let (low, high) =
            products.fold((0.0f64, 0.0f64), |(low, high), product| (low.min(product), high.max(product)));
        let unit = self.model.scales[0].shifted(vector.exponent);
        // The unit is a power of two, so only the sums are rounded.
        let error =
            (self.error_of(size_dot(&vector.entries, &self.sizes), vector.exponent) + vector.drift).up(1);
        Interval { low: (unit * low - error).down(1), high: (unit * high + error).up(1) }
    }

    /// Returns how far rounding can move a product whose terms add up to `size × 2^exponent`, as a weight.
    fn error_of(&self, size: f64, exponent: i64) -> Wide {
        self.model.scales[0].shifted(exponent) * (2.0 * self.model.step_error() * size + TINY)
    }
}

impl Completions for Polytope<'_> {
    type Vector = RoundedVector;

    fn root(&self) -> (Interval, RoundedVector) {
        let mut entries = Box::<[f64]>::from(self.model.end(Direction::Forward, 0).as_slice());
        let drift = self.error_of(size_dot(&entries, &self.sizes), 0);
        let vector = RoundedVector { exponent: normalise(&mut entries), entries, drift };
        (self.completions(&vector), vector)
    }

    fn whole(&self, _: Place, vector: &RoundedVector) -> Interval {
        vector.weight(self.model, 0, self.model.step_error())
    }

    fn extend(&self, place: Place, vector: &RoundedVector, _: bool, visit: Visit<RoundedVector>) -> usize {
        let DenseModel { states, symbols, .. } = *self.model;
        let images = self.model.extend_one(Direction::Forward, 0, &vector.entries);
        for (image, symbol) in images.chunks_exact(states).zip((0..).map(Symbol)) {
            let Some(next) = self.language.next(place, symbol) else { continue };
            let terms: Vec<_> =
                (0..states).map(|source| size_dot(self.model.row(0, symbol, source), &self.sizes)).collect();
            let drift =
                (vector.drift + self.error_of(size_dot(&vector.entries, &terms), vector.exponent)).up(1);
            let mut entries = Box::<[f64]>::from(image);
            let longer =
                RoundedVector { exponent: vector.exponent + normalise(&mut entries), entries, drift };
            visit(symbol, next, self.completions(&longer), &|| longer.clone());
        }
        symbols * (cost::squares::CHILD + (states + 4) * (2 * states + self.vertices.len()))
    }

    fn bytes_of(vector: &RoundedVector) -> usize {
        size_of_val(&*vector.entries)
    }

    fn bytes(&self) -> usize {
        self.vertices.len() * self.model.states * size_of::<f64>()
    }
}
