//! One proof in progress: its claim, its budget, and the only way for techniques to add to the claim.

use std::sync::Arc;

use ahash::HashSet;

use super::findings::{Attempt, Findings, Observer};
use crate::automaton::{Symbol, Word};
use crate::budget::{Budget, Stop, UNLIMITED, cost};
use crate::check::{Bound, Claim, Effort, WordSet};
use crate::number::Wide;
use crate::problem::{Finder, Origin, SeriesProblem, Shard, Weighed, sufficient};

/// A proof about the words of one problem, to which techniques add words and bounds in successive attempts.
pub struct ProofState<'a> {
    pub problem: &'a SeriesProblem,
    pub effort: &'static Effort,
    /// The allowance of this budget is that of the present attempt, and its memory is what a technique may hold.
    pub budget: Budget,
    /// The number of leading ranks that are to be proved now. It is at least 1, and at most the ranking's capacity.
    pub ranks: usize,
    /// The finder to whom the prover's own words are credited.
    pub finder: Finder,
    observer: &'a mut dyn Observer,
    findings: Findings,
    /// The record of the attempt that is under way.
    attempt: Attempt,
    /// The number of words that have entered the ranking since they were last reported.
    unreported: usize,
    /// Some of the words that the claim has been given, which need no second weighing.
    weighed: HashSet<Word>,
    weighed_bytes: usize,
    /// The lowest and the highest weight met.
    extremes: (Wide, Wide),
    /// The lowest bound on each piece of the objective.
    piece_bounds: Vec<Option<Bound>>,
}

impl<'a> ProofState<'a> {
    /// Starts a proof. `claim` must be blank, and be about the problem's words, or about those and all longer ones.
    pub fn new(
        problem: &'a SeriesProblem,
        claim: Claim,
        effort: &'static Effort,
        budget: &Budget,
        observer: &'a mut dyn Observer,
    ) -> Self {
        debug_assert!(
            claim.ranking().best().is_none() && claim.bound().is_none(),
            "a proof starts from a blank claim"
        );
        let ranks = claim.ranking().capacity();
        Self {
            problem,
            effort,
            budget: budget.with_allowance(UNLIMITED),
            ranks,
            finder: Finder::Proof,
            observer,
            findings: Findings::new(claim),
            attempt: Attempt { technique: "norm", ranks, work: 0, outcome: Ok(()), bound: None, best: None },
            unreported: 0,
            weighed: HashSet::default(),
            weighed_bytes: 0,
            extremes: (Wide::HIGHEST, Wide::LOWEST),
            piece_bounds: vec![None; problem.objective.pieces().len()],
        }
    }

    pub fn claim(&self) -> &Claim {
        &self.findings.claim
    }

    pub fn into_findings(self) -> Findings {
        self.findings
    }

    /// Returns the lowest and the highest weight among the words that were weighed.
    pub fn extremes(&self) -> (Wide, Wide) {
        self.extremes
    }

    /// Counts work against the budget. It also stops a technique once a word has reached the goal.
    pub fn spend(&self, work: usize) -> Result<(), Stop> {
        let outcome = self.budget.spend(work as u64);
        if self.claim().is_reached() { Err(Stop::Halted) } else { outcome }
    }

    /// Runs one attempt of a technique within `allowance`, and records how it went.
    pub fn attempt(
        &mut self,
        technique: &'static str,
        allowance: u64,
        work: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Attempt {
        self.attempt =
            Attempt { technique, ranks: self.ranks, work: 0, outcome: Ok(()), bound: None, best: None };
        let spent_before = self.budget.spent();
        self.budget.set_allowance(allowance);
        self.attempt.outcome = work(self);
        self.budget.set_allowance(UNLIMITED);
        self.attempt.work = self.budget.spent() - spent_before;
        self.attempt.best = self.claim().ranking().best().map(|best| best.score.near);
        Arc::make_mut(&mut self.findings.attempts).push(self.attempt);
        self.observer.report(&self.findings);
        self.attempt
    }

    /// Tells the observer what the technique is doing.
    pub fn show(&mut self, activity: &'static str, progress: Option<f64>) {
        self.findings.activity = activity;
        self.findings.progress = progress;
        self.observer.report(&self.findings);
    }

    /// Counts words that a technique has weighed approximately.
    pub(super) fn count_evaluated(&mut self, words: usize) {
        self.findings.evaluated += words as u64;
    }

    /// Weighs a word exactly and gives it to the claim. A word that is not the problem's is ignored.
    pub fn weigh(&mut self, word: &[Symbol], origin: impl Into<Origin>) -> Result<(), Stop> {
        if self.weighed.contains(word) || !self.problem.admits(word) {
            return Ok(());
        }
        let (origin, halt) = (origin.into(), || self.budget.is_over());
        let row = self.problem.weigh_unless(word.to_vec(), origin, &halt);
        let Some(row) = row.filter(|row| self.claim().prepare_for(row, &halt)) else {
            self.observer.leave_unweighed(word, origin);
            return Err(Stop::Halted);
        };
        let cost = self.problem.work_done_on(&row);
        let is_gain = self
            .last_wanted()
            .is_none_or(|last| row.score.near > sufficient(last.score.near, self.claim().tolerance()));
        self.record(row);
        self.weighed_bytes += cost::WORD_BYTES + size_of_val(word);
        if self.weighed_bytes > self.budget.memory / cost::WEIGHED_WORDS_DIVISOR {
            (self.weighed, self.weighed_bytes) = (HashSet::default(), 0);
        }
        self.weighed.insert(word.to_vec());
        if is_gain {
            // A good word helps every technique, so it does not count against this one's allowance.
            self.budget.set_allowance(self.budget.allowance().saturating_add(cost));
        }
        self.spend(cost as usize)
    }

    /// Weighs all of `words`, although the allowance may be spent on the way, and returns how that ended.
    pub fn weigh_all<'w>(
        &mut self,
        words: impl Iterator<Item = &'w Word>,
        finder: Finder,
    ) -> Result<(), Stop> {
        let mut outcome = Ok(());
        for word in words {
            outcome = self.weigh(word, finder).and(outcome);
        }
        outcome
    }

    /// Gives the claim a word whose exact weight is known.
    pub(super) fn record(&mut self, row: Weighed) {
        self.findings.evaluated += 1;
        let weight = row.weight.near;
        self.extremes = (self.extremes.0.min(weight), self.extremes.1.max(weight));
        self.unreported += usize::from(self.findings.claim.add_word(row));
        if self.unreported * cost::ROWS_PER_REPORT > self.claim().ranking().rows().len() {
            self.unreported = 0;
            self.observer.report(&self.findings);
        }
    }

    /// Takes over the ranked words of a claim under the same question, which need no second weighing.
    pub fn take_words_of(&mut self, claim: &Claim) {
        for row in claim.ranking().rows().iter().filter(|row| self.problem.admits(&row.word)) {
            self.weighed.insert(row.word.clone());
            self.record(Weighed::clone(row));
        }
    }

    /// Weighs the words that others have found meanwhile.
    pub fn take_hints(&mut self) -> Result<(), Stop> {
        self.observer.hints().into_iter().try_for_each(|(word, origin)| self.weigh(&word, origin))
    }

    /// Fills the wanted ranks with the first words, which also win every tie. If there are no others, that is a proof.
    pub fn weigh_first_words(&mut self) -> Result<(), Stop> {
        self.take_hints()?;
        // One word more than is wanted shows whether the last place is a tie.
        let words = self.problem.language.first_words(self.ranks + 1);
        words.iter().try_for_each(|word| self.weigh(word, self.finder))?;
        if words.len() <= self.ranks {
            self.bound(Wide::LOWEST);
        }
        Ok(())
    }

    /// Settles a problem that has no word with a symbol in it, and says whether this is one. It takes no budget.
    pub fn settle_if_trivial(&mut self) -> bool {
        let is_trivial = !self.problem.language.has_nonempty_word();
        if is_trivial {
            if self.problem.admits(&[]) {
                self.record(self.problem.weigh(Word::new(), Finder::Proof.into()));
            }
            self.bound(Wide::LOWEST);
        }
        is_trivial
    }

    /// Returns the set of the problem's words, within the finite lengths that this proof goes through.
    pub fn words(&self) -> WordSet {
        WordSet::of(self.problem).with_lengths(self.problem.lengths)
    }

    /// Makes a bound in the name of the technique at work, which has proved it.
    pub(super) fn verified(&self, words: WordSet, score: Wide) -> Bound {
        Bound::verified(words, score, self.attempt.technique)
    }

    /// Records that none of the problem's words that was not weighed scores above both `score` and the last row.
    pub(super) fn bound(&mut self, score: Wide) {
        self.add_bound(self.verified(self.words(), score));
    }

    /// Gives a bound to the claim, and notes it in the record of the present attempt.
    pub(super) fn add_bound(&mut self, bound: Bound) {
        if !bound.score().is_unbounded() {
            self.attempt.bound =
                Some(self.attempt.bound.map_or(bound.score(), |lowest| lowest.min(bound.score())));
        }
        if self.findings.claim.add_bound(bound) {
            self.observer.report(&self.findings);
        }
    }

    /// Returns the set of the problem's words whose score is given by the objective's piece at `position`.
    pub fn words_of_piece(&self, position: usize) -> WordSet {
        WordSet { piece: Some(Shard { index: position + 1, count: self.piece_bounds.len() }), ..self.words() }
    }

    /// Takes a bound on the words of one piece. The claim gets a bound once every piece has one.
    pub fn add_piece_bound(&mut self, bound: Bound) {
        let position = bound.words().piece.expect("the bound is about one piece").index - 1;
        let lowest = &mut self.piece_bounds[position];
        *lowest = lowest.filter(|known| known.score() < bound.score()).or(Some(bound));
        let known: Vec<_> = self.piece_bounds.iter().flatten().copied().collect();
        Bound::join(self.words(), &known).into_iter().for_each(|whole| self.add_bound(whole));
    }

    /// Returns whether the piece at `position` has a bound that is low enough for the present ranks.
    pub fn is_piece_settled(&self, position: usize) -> bool {
        self.piece_bounds[position].is_some_and(|bound| bound.score() <= self.sufficient_bound())
    }

    /// Returns the row at the last of the ranks that are to be proved now, if there are that many rows.
    fn last_wanted(&self) -> Option<&Weighed> {
        self.claim().ranking().rows().get(self.ranks - 1).map(AsRef::as_ref)
    }

    /// Returns the score below which words need not be looked at. A technique still counts them in its bound, so the
    /// choice of the threshold cannot make a bound false.
    pub fn pruning_threshold(&self) -> Wide {
        let Some(goal) = &self.problem.goal else {
            return self
                .last_wanted()
                .map_or(Wide::LOWEST, |last| last.score.near.down(self.effort.tie_roundings));
        };
        let best = self.claim().ranking().best().map_or(goal.near, |best| best.score.near);
        goal.lower() - (goal.near - best).abs() * self.effort.goal_margin
    }

    /// Returns how low a bound must be for a technique to stop. Without a goal, that is above the last wanted row by
    /// the tolerance.
    pub fn sufficient_bound(&self) -> Wide {
        match (&self.problem.goal, self.last_wanted()) {
            (None, Some(last)) => sufficient(last.score.near, self.claim().tolerance()),
            (Some(goal), _) if self.pruning_threshold() >= goal.near => Wide::LOWEST,
            _ => self.pruning_threshold(),
        }
    }

    /// Returns whether the present ranks need no more work. That is also so once the claim is refuted, since no proof
    /// counts then.
    pub fn is_answered(&self) -> bool {
        let claim = self.claim();
        claim.is_reached()
            || claim.is_refuted()
            || claim.bound().is_some_and(|bound| bound.score() <= self.sufficient_bound())
    }
}
