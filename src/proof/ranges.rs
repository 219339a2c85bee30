//! Questions that take several proofs, each for its own range of lengths. The relay is the host of each.

use std::sync::Arc;

use super::finite;
use super::meet::EnclosureCache;
use super::state::{Findings, Host, Settings, Stop};
use crate::automaton::Word;
use crate::budget::Budget;
use crate::eval::Wide;
use crate::problem::{Finder, Origin, Problem, sufficient};

/// The best words known that each proof starts from.
const HINTS: usize = 32;

pub struct Relay<'a> {
    pub problem: &'a Problem,
    pub settings: Settings,
    host: &'a mut dyn Host,
    pub findings: Findings,
    /// Whether the words of the proofs are words of the result.
    pub collects: bool,
    /// Words for the next proof to start from.
    pub hints: Vec<(Word, Origin)>,
    /// The work that the present proof may still do.
    budget: u64,
    is_halted: bool,
}

impl Host for Relay<'_> {
    fn spend(&mut self, work: u64) -> bool {
        self.is_halted |= !self.host.spend(work);
        self.budget = self.budget.saturating_sub(work);
        !self.is_halted && self.budget > 0
    }

    fn budget(&self) -> Budget {
        self.host.budget()
    }

    fn report(&mut self, part: &Findings) {
        if self.collects {
            self.findings.ranking.merge(&part.ranking);
        }
        self.findings.activity = part.activity;
        self.publish();
    }

    fn hints(&mut self) -> Vec<(Word, Origin)> {
        [std::mem::take(&mut self.hints), self.host.hints()].concat()
    }
}

impl<'a> Relay<'a> {
    pub fn new(problem: &'a Problem, settings: Settings, host: &'a mut dyn Host) -> Self {
        let findings = Findings::new(settings.top);
        Self {
            problem,
            settings,
            host,
            findings,
            collects: true,
            hints: Vec::new(),
            budget: u64::MAX,
            is_halted: false,
        }
    }

    pub fn publish(&mut self) {
        self.host.report(&self.findings);
    }

    /// Runs `work` with the relay as its host, which halts it after `budget`.
    pub fn within<T>(&mut self, budget: u64, work: impl FnOnce(&mut Self) -> T) -> Result<T, Stop> {
        self.budget = budget;
        let result = work(self);
        self.budget = u64::MAX;
        if self.spend(1) && !self.host.budget().is_over() { Ok(result) } else { Err(Stop::Halted) }
    }

    /// Proves `part`, which is the problem for other lengths, as far as `budget` goes.
    pub fn prove(
        &mut self,
        part: &Problem,
        budget: u64,
        enclosure_cache: &EnclosureCache,
    ) -> Result<Findings, Stop> {
        let known = self.findings.ranking.rows().iter().take(HINTS);
        self.hints.extend(known.map(|row| (row.word.clone(), row.origin)));
        let settings = self.settings;
        self.within(budget, |relay| {
            let findings = finite::prove(part, &settings, relay, enclosure_cache);
            relay.absorb(&findings);
            findings
        })
    }

    /// Takes over the words and the effort of a proof that has ended.
    pub fn absorb(&mut self, part: &Findings) {
        self.findings.evaluated += part.evaluated;
        Arc::make_mut(&mut self.findings.attempts).extend(part.attempts.iter());
        self.report(part);
    }

    /// Weighs a word of the problem for the result.
    pub fn weigh(&mut self, word: Word) -> Result<(), Stop> {
        if self.problem.admits(&word) {
            let budget = self.host.budget();
            let row = self.problem.weigh_unless(word, Finder::Proof.into(), &|| budget.is_over());
            self.findings.ranking.offer(row.ok_or(Stop::Halted)?);
            self.publish();
        }
        Ok(())
    }

    pub fn is_reached(&self) -> bool {
        self.findings.ranking.best().is_some_and(|best| self.problem.is_reached_by(best))
    }

    /// Whether `rest` shows that no further word reaches the goal, or else beats the known word of `rank`.
    pub fn settles(&self, rest: Option<Wide>, rank: usize) -> bool {
        let level = match &self.problem.goal {
            Some(goal) => goal.near.down(8),
            None => self
                .findings
                .ranking
                .rows()
                .get(rank)
                .map_or(Wide::LOWEST, |row| sufficient(row.score.near, self.settings.tolerance)),
        };
        rest.is_some_and(|rest| rest < level || (rest == level && self.problem.goal.is_none()))
    }
}
