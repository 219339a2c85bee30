//! The techniques that search prefixes under a bound on their completions which depends on the problem alone.
//!
//! Each such bound drives a best-first search. The intervals win on deterministic automata, and the sum of squares
//! where a few words stand out; it also guides a beam, which only finds words. `check::completions` explains both
//! bounds.

use std::cell::RefCell;
use std::rc::Rc;

use super::EFFORT;
use super::beams::{self, FIRST_BEAM_WORK};
use super::technique::{Estimate, Technique};
use crate::budget::Stop;
use crate::check::completions::{Completions, Squares, StateIntervals};
use crate::check::{ProofState, best_first};
use crate::problem::SeriesProblem;

/// The cost factor of the intervals where paths merge. Each state then picks a future of its own, which loosens them.
const MERGING_COST_FACTOR: f64 = 2.0;
/// The cost factor of the intervals where paths also cancel, which they cannot see.
const CANCELLING_COST_FACTOR: f64 = 512.0;

/// A bound on completions that is built once, and shared by several techniques.
pub trait SharedBound<'a>: Completions + Sized {
    /// The name of best-first search under this bound.
    const SEARCH_NAME: &'static str;

    fn estimate(problem: &SeriesProblem) -> Option<Estimate>;
    fn build(proof: &mut ProofState<'a>) -> Result<Self, Stop>;
}

impl<'a> SharedBound<'a> for StateIntervals<'a> {
    const SEARCH_NAME: &'static str = "intervals";

    fn estimate(problem: &SeriesProblem) -> Option<Estimate> {
        let cost_factor = match problem.series() {
            series if series.is_deterministic() => 1.0,
            series if series.is_non_negative() => MERGING_COST_FACTOR,
            _ => CANCELLING_COST_FACTOR,
        };
        Some(Estimate::of(Self::work(problem, &EFFORT)).with_cost_factor(cost_factor))
    }

    fn build(proof: &mut ProofState<'a>) -> Result<Self, Stop> {
        Self::new(proof)
    }
}

impl<'a> SharedBound<'a> for Squares<'a> {
    const SEARCH_NAME: &'static str = "sum of squares";

    fn estimate(problem: &SeriesProblem) -> Option<Estimate> {
        Self::work(problem).map(Estimate::of)
    }

    fn build(proof: &mut ProofState<'a>) -> Result<Self, Stop> {
        Self::new(proof)
    }
}

/// How far the building of a shared bound has come.
enum Building<C> {
    NotYet,
    Done(Rc<C>),
    Unsuited,
}

/// A shared bound that the first technique to need it builds. Copies are the same bound.
pub struct LazyBound<C>(Rc<RefCell<Building<C>>>);

impl<C> Default for LazyBound<C> {
    fn default() -> Self {
        Self(Rc::new(Building::NotYet.into()))
    }
}

impl<C> Clone for LazyBound<C> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<'a, C: SharedBound<'a>> LazyBound<C> {
    /// Returns the bound, and builds it first if need be. A build that ran out of work starts over at the next call;
    /// one that was unsuited is not tried again.
    pub fn get(&self, proof: &mut ProofState<'a>) -> Result<Rc<C>, Stop> {
        let mut building = self.0.borrow_mut();
        if matches!(*building, Building::NotYet) {
            proof.show("bounding completions", None);
            *building = match C::build(proof) {
                Err(Stop::Unsuited) => Building::Unsuited,
                built => Building::Done(built?.into()),
            };
        }
        if let Building::Done(bound) = &*building { Ok(bound.clone()) } else { Err(Stop::Unsuited) }
    }
}

/// Best-first search under the bound `C`.
pub struct BestFirstSearch<C>(pub LazyBound<C>);

impl<'a, C: SharedBound<'a>> Technique<ProofState<'a>> for BestFirstSearch<C> {
    fn name(&self) -> &'static str {
        C::SEARCH_NAME
    }

    fn estimate(&self, problem: &SeriesProblem) -> Option<Estimate> {
        C::estimate(problem)
    }

    fn attempt(&mut self, proof: &mut ProofState<'a>, _: u32) -> Result<(), Stop> {
        let completions = self.0.get(proof)?;
        best_first::prove(proof, &*completions)
    }
}

/// A beam that keeps the prefixes for which the sum of squares is highest.
pub struct SquaresBeam<'a>(pub LazyBound<Squares<'a>>);

impl<'a> Technique<ProofState<'a>> for SquaresBeam<'a> {
    fn name(&self) -> &'static str {
        "beam by sum of squares"
    }

    fn proves(&self) -> bool {
        false
    }

    fn estimate(&self, problem: &SeriesProblem) -> Option<Estimate> {
        Squares::estimate(problem)
    }

    fn attempt(&mut self, proof: &mut ProofState<'a>, round: u32) -> Result<(), Stop> {
        let completions = self.0.get(proof)?;
        beams::guided(
            proof,
            &*completions,
            (proof.budget.allowance() / 16).max(FIRST_BEAM_WORK << (2 * round)),
        )
    }
}
