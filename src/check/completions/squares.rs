//! The sum of squares. With `G = Σ β·βᵀ` over all suffixes, no completion of `α` is larger in size than `√(α·G·αᵀ)`,
//! since that is the root of the sum of the squares of all completions.
//!
//! The bound holds for any signs and in any basis. It wins where a few words stand out, as in learned distributions and
//! tensor trains, and it needs only products of matrices, so it also serves hundreds of dense states.

use super::gram::{Gram, size_dot};
use super::rounded::RoundedVector;
use super::{Completions, Visit};
use crate::automaton::Symbol;
use crate::budget::{Stop, cost};
use crate::check::ProofState;
use crate::check::rounding::{TINY, is_in_range, normalise};
use crate::eval::{DenseModel, Direction};
use crate::number::{Interval, UNIT_ROUNDOFF, Wide};
use crate::problem::{Language, Place, SeriesProblem};

/// The bound by the sum of squares: a Gram matrix of the suffixes for each place of a prefix.
pub struct Squares<'a> {
    model: &'a DenseModel,
    language: &'a Language,
    /// By the length of the prefix, then by slot.
    levels: Vec<Vec<Gram>>,
    /// The relative error of a step and of a length's scale together.
    error: f64,
    bytes: usize,
}

impl<'a> Squares<'a> {
    /// Estimates the work of `new`, or returns `None` if the series has no matrices.
    pub fn work(problem: &SeriesProblem) -> Option<u64> {
        let model = problem.matrices()?;
        let work = |length| Gram::work(model, length) as u64 * problem.language.classes(length).len() as u64;
        Some((0..=problem.lengths.max).map(work).sum())
    }

    pub fn new(proof: &mut ProofState<'a>) -> Result<Self, Stop> {
        let (problem, language) = (proof.problem, &*proof.problem.language);
        let model = problem.matrices().filter(|model| is_in_range(model)).ok_or(Stop::Unsuited)?;
        let error = model.step_error() + 1.01 * problem.lengths.max as f64 * UNIT_ROUNDOFF;
        let bytes = (0..=problem.lengths.max)
            .map(|length| Gram::bytes(model, length) * language.classes(length).len())
            .sum();
        if bytes > proof.budget.memory / 2 {
            return Err(Stop::Unsuited);
        }
        let mut levels = Vec::<Vec<Gram>>::new();
        for length in (0..=problem.lengths.max).rev() {
            let mut level = Vec::new();
            for place in language.places(length) {
                let next = |symbol| Some(&levels.last()?[language.next(place, symbol)?.slot]);
                let next: Vec<_> = problem.alphabet().symbols().map(next).collect();
                level.push(Gram::before(model, length, &next, language.may_stop(place), error));
                proof.spend(Gram::work(model, length))?;
            }
            levels.push(level);
        }
        levels.reverse();
        Ok(Self { model, language, levels, error, bytes })
    }
}

impl Completions for Squares<'_> {
    type Vector = RoundedVector;

    fn root(&self) -> (Interval, RoundedVector) {
        let mut entries = Box::<[f64]>::from(self.model.end(Direction::Forward, 0).as_slice());
        let (high, drift) = self.levels[0][0].reach_of_start(self.model, self.error);
        (Interval { low: -high, high }, RoundedVector { exponent: normalise(&mut entries), entries, drift })
    }

    fn whole(&self, place: Place, vector: &RoundedVector) -> Interval {
        vector.weight(self.model, place.length, self.error)
    }

    fn extend(&self, place: Place, vector: &RoundedVector, _: bool, visit: Visit<RoundedVector>) -> usize {
        let (states, next_states) = (vector.entries.len(), self.model.width(place.length + 1));
        let mut images = self.model.extend_one(Direction::Forward, place.length, &vector.entries);
        let children = images.chunks_exact_mut(next_states).zip((0..).map(Symbol));
        let mut children: Vec<_> = children
            .filter_map(|(entries, symbol)| {
                Some((self.language.next(place, symbol)?, symbol, normalise(entries), &*entries))
            })
            .collect();
        children.sort_by_key(|(next, ..)| *next);
        for group in children.chunk_by(|a, b| a.0 == b.0) {
            let gram = &self.levels[place.length + 1][group[0].0.slot];
            let rows = group.iter().map(|(.., entries)| *entries).collect::<Vec<_>>();
            let stride = gram.matrix.padded_len();
            let mut products = vec![0.0; rows.len() * stride];
            gram.matrix.products(&rows, &mut products);
            for (&(next, symbol, shift, entries), product) in group.iter().zip(products.chunks_exact(stride))
            {
                let terms = size_dot(&vector.entries, &gram.terms[symbol.index() * states..]);
                let step_drift =
                    Wide::new(1.01 * self.model.step_error() * terms + TINY, vector.exponent + gram.exponent);
                let (drift, exponent) = ((vector.drift + step_drift).up(1), vector.exponent + shift);
                let high = (gram.reach(entries, product, self.error).shifted(exponent) + drift).up(1);
                visit(symbol, next, Interval { low: -high, high }, &|| RoundedVector {
                    entries: entries.into(),
                    exponent,
                    drift,
                });
            }
        }
        let multiplications = next_states * (states + next_states) / 2;
        self.model.symbols
            * (cost::squares::CHILD + 4 * next_states + multiplications / cost::squares::VECTOR_SPEED)
    }

    fn bytes_of(vector: &RoundedVector) -> usize {
        size_of_val(&*vector.entries)
    }

    fn bytes(&self) -> usize {
        self.bytes
    }
}
