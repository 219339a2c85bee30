//! Bounds on all the ways to finish a prefix. Best-first search and the guided beam take any of them.

mod dominance;
mod frontier;
mod gram;
mod intervals;
mod squares;
mod tail;

pub use dominance::Dominance;
pub use intervals::{StateIntervals, by_norms};
pub use squares::Squares;
pub use tail::Tail;

use std::cell::RefCell;
use std::rc::Rc;

use super::state::{ProofState, Stop};
use super::technique::Estimate;
use crate::automaton::Symbol;
use crate::eval::{Interval, Wide};
use crate::problem::{Place, Problem};

/// Takes a prefix one symbol longer: that symbol, its place, the weights of all its words, and a way to get its vector.
pub type Visit<'v, V> = &'v mut dyn FnMut(Symbol, Place, Interval, &dyn Fn() -> V);

/// Every interval holds the true weights, rounding included.
pub trait Completions {
    /// What is kept of a prefix.
    type Vector;

    /// The empty prefix, and the weights of all words.
    fn root(&self) -> (Interval, Self::Vector);

    /// The weight of a prefix as a whole word.
    fn whole(&self, place: Place, vector: &Self::Vector) -> Interval;

    /// Visits the prefixes one symbol longer that some word has, and returns the work. Unless `wants_zeros`, it may pass over
    /// those whose words all weigh 0.
    fn extend(
        &self,
        place: Place,
        vector: &Self::Vector,
        wants_zeros: bool,
        visit: Visit<Self::Vector>,
    ) -> usize;

    /// What a vector holds on the heap.
    fn bytes_of(vector: &Self::Vector) -> usize;

    fn bytes(&self) -> usize;

    /// The intervals say nothing about words that score this or less.
    fn floor(&self) -> Wide {
        Wide::LOWEST
    }
}

/// Completions that depend on the problem alone, and so are computed once.
pub trait SharedBound<'a>: Completions + Sized {
    /// The names of best-first search and of the beam under this bound.
    const NAMES: [&'static str; 2];

    fn estimate(problem: &Problem) -> Option<Estimate>;
    fn new(proof: &mut ProofState<'a>) -> Result<Self, Stop>;
}

/// One bound for several techniques.
pub struct LazyBound<C>(Rc<RefCell<Option<Option<Rc<C>>>>>);

impl<C> Default for LazyBound<C> {
    fn default() -> Self {
        Self(Rc::default())
    }
}

impl<C> Clone for LazyBound<C> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<'a, C: SharedBound<'a>> LazyBound<C> {
    pub fn get(&self, proof: &mut ProofState<'a>) -> Result<Rc<C>, Stop> {
        let mut known = self.0.borrow_mut();
        if known.is_none() {
            proof.show("bounding completions", None);
            *known = match C::new(proof) {
                Err(Stop::Unsuited) => Some(None),
                built => Some(Some(Rc::new(built?))),
            };
        }
        known.clone().flatten().ok_or(Stop::Unsuited)
    }
}
