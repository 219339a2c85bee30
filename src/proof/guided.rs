//! The techniques that search prefixes under a bound on their completions.

use super::bounds::{Completions, Dominance, Shared, Standing};
use super::ledger::{Ledger, Stop};
use super::technique::{Prospect, Technique};
use super::{beams, best_first};
use crate::problem::Problem;

const FIRST_CAP: usize = 8;
const FIRST_BEAM_WORK: u64 = 500_000;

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

    fn attempt(&mut self, ledger: &mut Ledger<'a>, round: u32) -> Result<(), Stop> {
        let completions = self.bound.get(ledger)?;
        match self.way {
            Way::BestFirst => best_first::prove(ledger, &*completions),
            Way::Beam => beam_within(
                ledger,
                &*completions,
                (ledger.allowance / 16).max(FIRST_BEAM_WORK << (2 * round)),
            ),
        }
    }
}

/// Best-first search under entrywise dominance, with a cap that grows from attempt to attempt.
pub struct DominanceSearch<'a> {
    dominance: Option<Dominance<'a>>,
    cap: usize,
}

impl Default for DominanceSearch<'_> {
    fn default() -> Self {
        Self { dominance: None, cap: FIRST_CAP }
    }
}

impl<'a> Technique<'a> for DominanceSearch<'a> {
    fn name(&self) -> &'static str {
        "dominance"
    }

    fn prospect(&self, problem: &Problem) -> Option<Prospect> {
        let prospect = Prospect::of(Dominance::new(problem)?.work(FIRST_CAP));
        // Levels are only worth anything whole, and the cap limits their work.
        Some(Prospect { allowance: 16 * prospect.allowance, ..prospect })
    }

    fn attempt(&mut self, ledger: &mut Ledger<'a>, _: u32) -> Result<(), Stop> {
        self.dominance = self.dominance.take().or_else(|| Dominance::new(ledger.problem));
        let dominance = self.dominance.as_mut().ok_or(Stop::Unsuited)?;
        ledger.begin("pruning dominated half-words", None);
        let allowance = ledger.allowance;
        if !dominance.covers(ledger) {
            dominance.refine(self.cap, ledger)?;
        }
        let searching = (allowance.saturating_sub(ledger.allowance)).max(FIRST_BEAM_WORK);
        if beam_within(ledger, dominance, searching / 6) == Err(Stop::Halted) {
            return Err(Stop::Halted);
        }
        // Until the bound is exact, a tighter one helps more than a longer search.
        if !dominance.is_exact() && !ledger.is_unlimited() {
            ledger.allowance = searching / 3;
        }
        let outcome = best_first::prove(ledger, dominance);
        if outcome.is_err() {
            self.cap = dominance.next_cap(self.cap);
        }
        // A search that outgrows the memory may fit under a tighter bound.
        outcome.map_err(|stop| {
            if stop == Stop::Unsuited && !dominance.is_exact() { Stop::OverAllowance } else { stop }
        })
    }
}
