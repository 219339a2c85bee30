//! Which technique works next: the one whose next attempt is cheapest, given how its last one went.
//! Work is counted, not timed, so a run repeats.

use super::ledger::{Ledger, Stop, Turn};
use super::technique::{Prospect, Technique};
use crate::automaton::{Symbol, advance};
use crate::eval::Wide;

const GROWTH: u64 = 4;
const LAST_ROUND: u32 = 24;
/// A gap counts in doublings of the bound over the words; beyond this many, all gaps are alike.
const WIDEST_GAP: f64 = 12.0;
/// A technique is closing the gap if it leaves at most this share of the one that it left before.
const CLOSING: f64 = 0.85;
/// The doubt about one that is not closing the gap, or that found no better word.
const STALLED: f64 = 4.0;
const FRUITLESS: f64 = 64.0;
/// The ranks are proved in rungs: the first alone, and then this many times more each time.
const RUNG_FACTOR: usize = 32;
/// So few ranks of words this short cost hardly more than one, so first attempts go for them all.
const FEW_RANKS: usize = 16;
const SHORT_WORDS: usize = 30;

struct Entry<'a> {
    technique: Box<dyn Technique<'a> + 'a>,
    prospect: Prospect,
    round: u32,
    /// The gap that its last attempt left.
    gap: Option<f64>,
    /// Whether it has nothing more to give for the present ranks.
    is_spent: bool,
}

/// How far `bound` is from the `line` of the words that matter.
fn gap(bound: Option<Wide>, line: Wide) -> f64 {
    match bound {
        Some(bound) if bound <= line => 0.0,
        Some(bound) if !bound.is_zero() && !line.is_zero() && bound.is_negative() == line.is_negative() => {
            (bound / line).log2().abs().min(WIDEST_GAP)
        }
        _ => WIDEST_GAP,
    }
}

impl Entry<'_> {
    fn price(&self) -> f64 {
        self.prospect.work as f64 * self.prospect.doubt
    }

    fn learn(&mut self, turn: Turn, line: Wide, has_gained: bool) {
        let gap = gap(turn.bound, line);
        let is_closing = self.gap.replace(gap).is_none_or(|before| gap <= CLOSING * before);
        self.prospect.doubt = match self.technique.proves() {
            true => (1.0 + gap).powi(2) * if is_closing { 1.0 } else { STALLED },
            false => {
                if has_gained {
                    1.0
                } else {
                    FRUITLESS
                }
            }
        };
        self.is_spent = turn.outcome != Err(Stop::OverAllowance) || self.round == LAST_ROUND;
        if !self.is_spent {
            self.round += 1;
            self.prospect.work = self.prospect.work.max(turn.work / 2).saturating_mul(GROWTH);
            self.prospect.allowance = self.prospect.allowance.saturating_mul(GROWTH).min(u64::MAX / 4);
        }
    }
}

/// Fills the wanted ranks with the first words, which also win every tie.
pub fn weigh_first_words(ledger: &mut Ledger) -> Result<(), Stop> {
    let problem = ledger.problem;
    ledger.take_hints()?;
    let mut word = vec![Symbol::default(); problem.lengths.min];
    // One more than are wanted shows whether the last place is a tie.
    for _ in 0..=ledger.ranks {
        ledger.weigh(&word, ledger.finder)?;
        advance(&mut word, problem.alphabet().len());
        if word.len() > problem.lengths.max {
            ledger.bound(Wide::LOWEST);
            break;
        }
    }
    Ok(())
}

/// Runs until all ranks are proved, or no technique is left.
pub fn run<'a>(ledger: &mut Ledger<'a>, techniques: Vec<Box<dyn Technique<'a> + 'a>>) -> Result<(), Stop> {
    let (problem, top) = (ledger.problem, ledger.findings.ranking.capacity());
    let enlist = |technique: Box<dyn Technique<'a> + 'a>| {
        Some(Entry {
            prospect: technique.prospect(problem)?,
            technique,
            round: 0,
            gap: None,
            is_spent: false,
        })
    };
    let mut entries: Vec<_> = techniques.into_iter().filter_map(enlist).collect();
    let are_few = top <= FEW_RANKS && problem.lengths.max <= SHORT_WORDS;
    let (mut rung, mut filled) = (1, 0);
    loop {
        ledger.ranks = rung;
        if ledger.is_answered() {
            if rung == top || problem.goal.is_some() {
                return Ok(());
            }
            rung = (rung * RUNG_FACTOR).min(top);
            entries.iter_mut().for_each(|entry| entry.is_spent = false);
            continue;
        }
        let waiting = entries.iter_mut().filter(|entry| !entry.is_spent);
        let Some(entry) = waiting.min_by(|a, b| a.price().total_cmp(&b.price())) else { return Ok(()) };
        ledger.ranks = if are_few && (entry.round == 0 || !entry.technique.proves()) { top } else { rung };
        if filled < ledger.ranks {
            filled = ledger.ranks;
            weigh_first_words(ledger)?;
            continue;
        }
        ledger.take_hints()?;
        let before = ledger.enough();
        let turn = ledger.turn(entry.technique.name(), entry.prospect.allowance, |ledger| {
            entry.technique.attempt(ledger, entry.round)
        });
        if turn.outcome == Err(Stop::Halted) {
            return turn.outcome;
        }
        entry.learn(turn, ledger.line(), ledger.line() > before);
    }
}
