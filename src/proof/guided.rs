//! The techniques that search prefixes under a bound on their completions.

use super::bounds::{Completions, Dominance, Shared, Standing};
use super::ledger::{Ledger, Stop};
use super::technique::{Prospect, Technique};
use super::{beams, best_first};
use crate::problem::Problem;

const FIRST_CAP: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Way {
    BestFirst,
    Beam,
}

pub struct Guided<C> {
    bound: Shared<C>,
    way: Way,
}

impl<C> Guided<C> {
    pub fn best_first(bound: Shared<C>) -> Self {
        Self { bound, way: Way::BestFirst }
    }

    pub fn beam(bound: Shared<C>) -> Self {
        Self { bound, way: Way::Beam }
    }
}

/// Runs a beam with `work`. It is only worth anything whole, so it may overrun.
fn beam_within<C: Completions>(ledger: &mut Ledger, completions: &C, work: u64) -> Result<(), Stop> {
    let allowance = std::mem::replace(&mut ledger.allowance, u64::MAX);
    let outcome = beams::guided(ledger, completions, work);
    ledger.allowance = allowance;
    outcome
}

impl<'a, C: Standing<'a>> Technique<'a> for Guided<C> {
    fn name(&self) -> &'static str {
        C::NAMES[self.way as usize]
    }

    fn proves(&self) -> bool {
        self.way == Way::BestFirst
    }

    fn prospect(&self, problem: &Problem) -> Option<Prospect> {
        C::prospect(problem)
    }

    fn attempt(&mut self, ledger: &mut Ledger<'a>, _: u32) -> Result<(), Stop> {
        let completions = self.bound.get(ledger)?;
        match self.way {
            Way::BestFirst => best_first::prove(ledger, &*completions),
            Way::Beam => beam_within(ledger, &*completions, ledger.allowance / 2),
        }
    }
}

/// Best-first search under entrywise dominance, with a cap that doubles from round to round.
#[derive(Default)]
pub struct DominanceSearch<'a>(Option<Dominance<'a>>);

impl<'a> Technique<'a> for DominanceSearch<'a> {
    fn name(&self) -> &'static str {
        "dominance"
    }

    fn prospect(&self, problem: &Problem) -> Option<Prospect> {
        let prospect = Prospect::of(Dominance::new(problem)?.work(FIRST_CAP));
        Some(Prospect { allowance: 2 * prospect.allowance, ..prospect })
    }

    fn attempt(&mut self, ledger: &mut Ledger<'a>, round: u32) -> Result<(), Stop> {
        self.0 = self.0.take().or_else(|| Dominance::new(ledger.problem));
        let dominance = self.0.as_mut().ok_or(Stop::Unsuited)?;
        ledger.begin("pruning dominated half-words", None);
        if !dominance.covers(ledger) {
            dominance.refine(FIRST_CAP << round, ledger)?;
        }
        let searching = ledger.allowance.min(u64::MAX / 4) / 8;
        if beam_within(ledger, dominance, searching.min(dominance.work(FIRST_CAP << round)))
            == Err(Stop::Halted)
        {
            return Err(Stop::Halted);
        }
        // A tighter bound helps more than a longer search, until it is exact.
        if !dominance.is_exact && !ledger.is_unlimited() {
            ledger.allowance = 2 * searching;
        }
        best_first::prove(ledger, dominance)
    }
}
