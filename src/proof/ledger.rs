//! What the prover knows: the best words, exactly, and a bound on all the others.

use std::sync::Arc;

use ahash::HashSet;

use crate::automaton::{Symbol, Word};
use crate::eval::Wide;
use crate::problem::{Finder, Origin, Problem, Ranking, Weighed, sufficient};
use crate::search::Interrupt;

/// The words already weighed are remembered within one part in this many of the memory.
const WEIGHED_SHARE: usize = 16;
/// What a word in a list or a set takes besides its symbols.
pub const WORD_OVERHEAD: usize = 64;

/// Why a technique ended without a proof.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    /// The host wants no more work.
    Halted,
    /// It may succeed with a larger allowance.
    OverAllowance,
    /// It cannot succeed: the memory does not suffice, or the automaton does not suit it.
    Unsuited,
}

/// Whoever runs the prover. Work is counted in units of about a nanosecond, but without a clock.
pub trait Host {
    /// Says whether to go on, and may block first.
    fn spend(&mut self, work: u64) -> bool;
    /// Asked during an exact weighing, on any thread.
    fn interrupt(&self) -> Interrupt {
        Arc::new(|| false)
    }
    fn report(&mut self, findings: &Findings);
    /// Good words that others have found.
    fn hints(&mut self) -> Vec<(Word, Origin)>;
}

#[derive(Clone, Debug)]
pub struct Findings {
    pub ranking: Ranking,
    /// No word outside the ranking scores above both this and the last row of the full ranking.
    pub rest: Option<Wide>,
    pub activity: &'static str,
    /// The share done of a final join, which accounts for every remaining word.
    pub progress: Option<f64>,
    /// Words weighed one by one, exactly or in a join.
    pub evaluated: u64,
}

impl Findings {
    pub fn new(top: usize) -> Self {
        Self { ranking: Ranking::new(top), rest: None, activity: "starting", progress: None, evaluated: 0 }
    }
}

pub struct Ledger<'a> {
    pub problem: &'a Problem,
    host: &'a mut dyn Host,
    pub findings: Findings,
    tolerance: f64,
    /// The bytes that a technique may hold.
    pub memory: usize,
    /// The work that the present technique may still do.
    pub allowance: u64,
    /// The finder to whom the prover's own words are credited.
    pub finder: Finder,
    weighed: HashSet<Word>,
    weighed_bytes: usize,
    /// The lowest and the highest weight met.
    pub extremes: (Wide, Wide),
    /// A bound for each piece of the objective.
    pieces: Vec<Wide>,
}

impl<'a> Ledger<'a> {
    pub fn new(problem: &'a Problem, host: &'a mut dyn Host, settings: &super::Settings) -> Self {
        Self {
            problem,
            host,
            findings: Findings::new(settings.top),
            tolerance: settings.tolerance,
            memory: settings.memory,
            allowance: u64::MAX,
            finder: Finder::Proof,
            weighed: HashSet::default(),
            weighed_bytes: 0,
            extremes: (Wide::HIGHEST, Wide::LOWEST),
            pieces: vec![Wide::HIGHEST; problem.objective.pieces().len()],
        }
    }

    /// Also stops a technique once a word has answered the question.
    pub fn spend(&mut self, work: usize) -> Result<(), Stop> {
        if !self.host.spend(work as u64) || self.is_reached() {
            return Err(Stop::Halted);
        }
        self.allowance = self.allowance.checked_sub(work as u64).ok_or(Stop::OverAllowance)?;
        Ok(())
    }

    /// Whether the allowance was set to `u64::MAX`; no run can spend half of that.
    pub fn is_unlimited(&self) -> bool {
        self.allowance > u64::MAX / 2
    }

    pub fn begin(&mut self, activity: &'static str, progress: Option<f64>) {
        (self.findings.activity, self.findings.progress) = (activity, progress);
        self.host.report(&self.findings);
    }

    pub fn weigh(&mut self, word: &[Symbol], origin: impl Into<Origin>) -> Result<(), Stop> {
        if self.weighed.contains(word) {
            return Ok(());
        }
        let row = self.problem.weigh_unless(word.to_vec(), origin.into(), &*self.host.interrupt());
        self.record(row.ok_or(Stop::Halted)?);
        self.weighed_bytes += WORD_OVERHEAD + size_of_val(word);
        if self.weighed_bytes > self.memory / WEIGHED_SHARE {
            (self.weighed, self.weighed_bytes) = (HashSet::default(), 0);
        }
        self.weighed.insert(word.to_vec());
        self.spend(self.problem.exact.cost(word.len()) as usize)
    }

    pub fn record(&mut self, row: Weighed) {
        self.findings.evaluated += 1;
        let weight = Wide::of_rational(&row.weight);
        self.extremes = (self.extremes.0.min(weight), self.extremes.1.max(weight));
        if self.findings.ranking.offer(row) {
            self.host.report(&self.findings);
        }
    }

    pub fn take_hints(&mut self) -> Result<(), Stop> {
        self.host.hints().into_iter().try_for_each(|(word, origin)| self.weigh(&word, origin))
    }

    /// Records that no word that was not weighed scores above both `rest` and the last row.
    pub fn bound(&mut self, rest: Wide) {
        if !rest.is_boundless() && rest < self.findings.rest.unwrap_or(Wide::HIGHEST) {
            self.findings.rest = Some(rest);
            self.host.report(&self.findings);
        }
    }

    /// As `bound`, for one piece of the objective.
    pub fn bound_piece(&mut self, piece: usize, rest: Wide) {
        self.pieces[piece] = self.pieces[piece].min(rest);
        self.bound(self.pieces.iter().copied().fold(Wide::LOWEST, Wide::max));
    }

    pub fn is_piece_settled(&self, piece: usize) -> bool {
        self.pieces[piece] <= self.enough()
    }

    pub fn is_reached(&self) -> bool {
        self.findings.ranking.best().is_some_and(|best| self.problem.is_reached_by(best))
    }

    /// Words that score below this can be ignored.
    pub fn line(&self) -> Wide {
        let Some(goal) = &self.problem.goal else {
            return self.findings.ranking.last().map_or(Wide::LOWEST, |last| last.score.near.down(1000));
        };
        let best = self.findings.ranking.best().map_or(goal.near, |best| best.score.near);
        (goal.near - (goal.near - best).abs() * 1e-6).down(8)
    }

    /// A bound up to this answers the question. It lies above `line` by the tolerance.
    pub fn enough(&self) -> Wide {
        match (&self.problem.goal, self.findings.ranking.last()) {
            (None, Some(last)) => sufficient(last.score.near, self.tolerance),
            (Some(goal), _) if self.line() >= goal.near => Wide::LOWEST,
            _ => self.line(),
        }
    }

    pub fn is_answered(&self) -> bool {
        self.is_reached() || self.findings.rest.is_some_and(|rest| rest <= self.enough())
    }
}
