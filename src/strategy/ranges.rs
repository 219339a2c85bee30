//! Questions that take several proofs, each for its own range of lengths, whose claims are joined into one.

use std::sync::Arc;

use super::meet::EnclosureCache;
use super::{Settings, finite};
use crate::automaton::{Symbol, Word};
use crate::budget::{Budget, Stop};
use crate::check::{Claim, Findings, Observer, ProofState};
use crate::problem::{Finder, Origin, SeriesProblem};

/// The number of the best known words that each proof starts from.
const HINTS: usize = 32;

/// Runs a finite proof for each range of lengths, and observes it, so that `findings` holds what all have shown so far.
pub struct RangeProver<'a> {
    pub problem: &'a SeriesProblem,
    pub settings: Settings,
    pub budget: &'a Budget,
    pub findings: Findings,
    /// Words for the next proof to start from.
    pub hints: Vec<(Word, Origin)>,
    observer: &'a mut dyn Observer,
    /// Whether `findings.claim` absorbs the claims of the ranges. The claims about each length stay apart.
    joins_claims: bool,
}

impl Observer for RangeProver<'_> {
    fn report(&mut self, part: &Findings) {
        if self.joins_claims {
            self.findings.claim.absorb(&part.claim);
        }
        self.findings.activity = part.activity;
        self.publish();
    }

    fn hints(&mut self) -> Vec<(Word, Origin)> {
        [std::mem::take(&mut self.hints), self.observer.hints()].concat()
    }

    fn leave_unweighed(&mut self, word: &[Symbol], origin: Origin) {
        self.observer.leave_unweighed(word, origin);
    }
}

impl<'a> RangeProver<'a> {
    pub fn new(
        problem: &'a SeriesProblem,
        settings: Settings,
        budget: &'a Budget,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let findings = Findings::new(Claim::about(problem, settings.top, settings.tolerance));
        Self { problem, settings, budget, findings, hints: Vec::new(), observer, joins_claims: true }
    }

    /// Leaves the main claim blank, for a caller that keeps the claim of each range itself.
    pub fn keeping_claims_apart(self) -> Self {
        Self { joins_claims: false, ..self }
    }

    pub fn claim(&self) -> &Claim {
        &self.findings.claim
    }

    /// Reports the findings to the observer.
    pub fn publish(&mut self) {
        self.observer.report(&self.findings);
    }

    /// Fails once the whole run must end. A finite proof does not say why it stopped, so this is asked after each.
    pub fn check_budget(&self) -> Result<(), Stop> {
        let must_end = self.budget.is_over() || self.budget.spend(0).is_err() || self.claim().is_refuted();
        if must_end { Err(Stop::Halted) } else { Ok(()) }
    }

    /// Proves `part`, which is the problem for other lengths, as far as `allowance` goes.
    pub fn prove(
        &mut self,
        part: &SeriesProblem,
        allowance: u64,
        cache: &EnclosureCache,
    ) -> Result<Claim, Stop> {
        let known = self.findings.claim.ranking().rows().iter().take(HINTS);
        self.hints.extend(known.map(|row| (row.word.clone(), row.origin)));
        let (settings, budget) = (self.settings, self.budget.with_allowance(allowance));
        let findings = finite::prove(part, &settings, &budget, self, cache);
        self.finish_part(&findings)?;
        Ok(findings.claim)
    }

    /// Lets `work` add to a proof of `problem` whose claim is about all words of the question, however long.
    pub fn work_on(
        &mut self,
        problem: &SeriesProblem,
        work: impl FnOnce(&mut ProofState) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (known, budget) = (self.claim().clone(), self.budget);
        let mut proof =
            ProofState::new(problem, known.blank_for(known.words()), self.settings.effort, budget, self);
        proof.take_words_of(&known);
        let outcome = work(&mut proof);
        let findings = proof.into_findings();
        self.finish_part(&findings).and(outcome)
    }

    /// Makes one attempt of a technique on all words of the question, as `work_on` does.
    pub fn attempt(
        &mut self,
        whole: &SeriesProblem,
        technique: &'static str,
        allowance: u64,
        work: impl FnOnce(&mut ProofState) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.work_on(whole, |proof| proof.attempt(technique, allowance, work).outcome)
    }

    /// Takes over the claim, the attempts and the count of words of a proof that has ended.
    fn finish_part(&mut self, part: &Findings) -> Result<(), Stop> {
        self.findings.evaluated += part.evaluated;
        Arc::make_mut(&mut self.findings.attempts).extend(part.attempts.iter());
        self.report(part);
        self.check_budget()
    }

    /// Weighs a word for the result, if it is one of the problem's.
    pub fn weigh(&mut self, word: Word) -> Result<(), Stop> {
        if self.problem.admits(&word) {
            let halt = || self.budget.is_over();
            let row = self.problem.weigh_unless(word, Finder::Proof.into(), &halt);
            self.findings
                .claim
                .add_word(row.filter(|row| self.claim().prepare_for(row, &halt)).ok_or(Stop::Halted)?);
            self.publish();
        }
        Ok(())
    }
}
