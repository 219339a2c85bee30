//! What is known about a set of words: its best words, exactly, and a bound on all the others.
//!
//! A claim changes only by taking an exactly weighed word, a verified bound or pump, or other claims. Each word that it
//! takes is also a test of what has been proved. If one fails, the prover has a bug, and the claim is *refuted*: it
//! keeps its words, and from then on says nothing about any other.

#[cfg(test)]
mod tests;
mod verdict;

pub use verdict::{Answer, Status, Ties, Verdict};

use std::sync::Arc;

use super::bound::{Bound, WordSet};
use super::pump::Pump;
use crate::budget::Halt;
use crate::number::{Score, Wide};
use crate::problem::{Aim, Problem, Ranked, Ranking, Weighed, sufficient};

/// What a question counts as an answer.
#[derive(Clone, Debug)]
pub struct Criterion {
    pub aim: Aim,
    /// The score to reach, for a threshold or an equality.
    pub goal: Option<Score>,
    pub wants_shortest: bool,
    /// How far, relatively, a bound may lie above a word and still prove its rank. It plays no part in a goal.
    pub tolerance: f64,
}

/// The best words known of a set, with their exact scores, and what is proved about the others. `R` is the type of a
/// row, which differs between a search and a merge of shards.
#[derive(Debug)]
pub struct Claim<R = Weighed> {
    criterion: Arc<Criterion>,
    words: WordSet,
    /// The best words that the claim has been given. Once it has a witness for the shortest word, none is longer.
    ranking: Ranking<R>,
    /// The lowest bound known on all of `words`. It is `None` once there is a witness for the shortest word.
    bound: Option<Bound>,
    /// Up to this length no word reaches the goal, or, without a goal, beats the best word by more than the tolerance.
    settled_length: Option<usize>,
    /// The proof, if there is one, that the scores have no upper bound.
    pump: Option<Arc<Pump>>,
    is_refuted: bool,
    /// Whether the weights are too unsure for any word to count as reaching the goal.
    is_witness_distrusted: bool,
    /// Whether words have been left out of the ranking for other reasons than their score. The bound then says only
    /// that no word beats both it and the first row.
    is_thinned: bool,
}

impl<R> Clone for Claim<R> {
    fn clone(&self) -> Self {
        Self {
            criterion: self.criterion.clone(),
            ranking: self.ranking.clone(),
            pump: self.pump.clone(),
            ..*self
        }
    }
}

impl Claim {
    /// Starts with nothing known about the words of the problem's question, of which `top` are to be listed.
    pub fn about(problem: &Problem, top: usize, tolerance: f64) -> Self {
        let criterion = Criterion {
            aim: problem.objective.aim.clone(),
            goal: problem.goal.clone(),
            wants_shortest: problem.question.wants_shortest,
            tolerance,
        };
        Self::new(criterion.into(), WordSet::of(problem), top)
    }
}

impl<R: Ranked> Claim<R> {
    pub fn new(criterion: Arc<Criterion>, words: WordSet, top: usize) -> Self {
        let ranking = Ranking::new(top);
        Self {
            criterion,
            words,
            ranking,
            bound: None,
            settled_length: None,
            pump: None,
            is_refuted: false,
            is_witness_distrusted: false,
            is_thinned: false,
        }
    }

    /// Starts a claim about other words under the same question.
    pub fn blank_for(&self, words: WordSet) -> Self {
        Self::new(self.criterion.clone(), words, self.ranking.capacity())
    }

    pub fn words(&self) -> WordSet {
        self.words
    }

    pub fn aim(&self) -> &Aim {
        &self.criterion.aim
    }

    pub fn tolerance(&self) -> f64 {
        self.criterion.tolerance
    }

    pub fn ranking(&self) -> &Ranking<R> {
        &self.ranking
    }

    /// Returns the bound on others: no word outside the ranking scores above both it and the last row of the full
    /// ranking. A refuted claim has none.
    pub fn bound(&self) -> Option<&Bound> {
        self.bound.as_ref().filter(|_| !self.is_refuted)
    }

    /// Returns the length up to which no word reaches the goal, or, without a goal, beats the best word by more than
    /// the tolerance.
    pub fn settled_length(&self) -> Option<usize> {
        self.settled_length.filter(|_| !self.is_refuted)
    }

    fn reaches_goal(&self, row: &R) -> bool {
        !self.is_witness_distrusted && self.criterion.goal.as_ref().is_some_and(|goal| row.score() >= goal)
    }

    /// Leaves the goal undecided, since a command has not repeated the answer by which the best word reached it. It
    /// also drops the bound, which says nothing about the words of the ranking.
    pub fn distrust_witness(&mut self) {
        (self.is_witness_distrusted, self.bound) = (true, None);
    }

    /// Whether an exactly weighed word has contradicted a proof.
    pub fn is_refuted(&self) -> bool {
        self.is_refuted
    }

    /// Whether the best word reaches the goal.
    pub fn is_reached(&self) -> bool {
        self.ranking.best().is_some_and(|best| self.reaches_goal(best))
    }

    /// Returns the length of the shortest known word that reaches the goal, if the question asks for the shortest.
    pub fn witness_length(&self) -> Option<usize> {
        self.ranking.best().filter(|_| self.criterion.wants_shortest && self.is_reached()).map(R::length)
    }

    /// Works out the score of `row` as far as `add_word` needs it, and returns whether that was done before `halt`.
    pub fn prepare_for(&self, row: &R, halt: Halt) -> bool {
        self.criterion.goal.as_ref().is_none_or(|goal| row.score().cmp_unless(goal, halt).is_some())
            && self.ranking.prepare_for(row, halt)
    }

    /// Takes an exactly weighed word of the claim's set, and says whether it entered the ranking.
    pub fn add_word(&mut self, row: impl Into<Arc<R>>) -> bool {
        let row = row.into();
        debug_assert!(self.words.lengths.admit(row.length()), "a claim takes only words of its own set");
        debug_assert!(!self.is_thinned, "a thinned claim is final");
        self.audit(&row);
        if self.witness_length().is_some_and(|length| row.length() > length) {
            return false;
        }
        if self.criterion.wants_shortest && self.reaches_goal(&row) {
            // Longer words leave the result, however heavy, so no bound on the words outside it holds any longer.
            self.ranking.retain(|known| known.length() <= row.length());
            self.bound = None;
        }
        self.ranking.offer(row)
    }

    /// Refutes the claim if `row`, an exactly weighed word of its shard, contradicts it.
    pub fn audit(&mut self, row: &R) {
        self.is_refuted |= self.is_contradicted_by(row);
    }

    /// Returns whether `row` scores higher than the bound or the settled length allows. It must be of the claim's
    /// shard, which cannot be checked here.
    fn is_contradicted_by(&self, row: &R) -> bool {
        if !self.words.lengths.admit(row.length()) {
            return false;
        }
        let beats_bound = self.bound.is_some_and(|bound| row.score().compare(bound.score()).is_gt())
            && self.ranking.last().is_none_or(|last| row.cmp_score(last).is_gt())
            && !self.ranking.contains(row);
        let contradicts_settled_length = self.settled_length.is_some_and(|length| row.length() <= length)
            && match (&self.criterion.goal, self.ranking.best()) {
                (Some(goal), _) => row.score() >= goal,
                (None, Some(best)) => {
                    row.score().compare(self.sufficient_bound_for(best)).is_gt()
                        && row.cmp_score(best).is_gt()
                }
                (None, None) => true,
            };
        beats_bound || contradicts_settled_length
    }

    /// Returns the highest bound that proves the rank of `row`.
    fn sufficient_bound_for(&self, row: &R) -> Wide {
        sufficient(row.score().near, self.criterion.tolerance)
    }

    /// Takes a bound that was proved with this claim's ranking, and says whether it is the lowest so far. The caller
    /// answers for the ranking; only the set of words is checked here.
    pub fn add_bound(&mut self, bound: Bound) -> bool {
        debug_assert!(bound.words().contains(self.words), "a claim takes only bounds on all its words");
        let is_lower = bound.words().contains(self.words)
            && !bound.score().is_unbounded()
            && self.witness_length().is_none()
            && self.bound.is_none_or(|known| bound.score() < known.score());
        if is_lower {
            self.bound = Some(bound);
            self.is_refuted |= self.pump.is_some();
        }
        is_lower
    }

    /// Takes a pump that was verified for this claim's problem.
    pub fn add_pump(&mut self, pump: Arc<Pump>) {
        debug_assert!(self.words.lengths.max.finite().is_none(), "a pump has words of unlimited length");
        // A bound on all words and a pump cannot both be true.
        self.is_refuted |= self.bound.is_some();
        self.pump = Some(pump);
    }

    /// Takes over all that another claim under the same question knows about this claim's words.
    pub fn absorb(&mut self, other: &Self) {
        self.absorb_parts(&[other]);
    }

    /// Takes over the words of claims about parts of this claim's set, and their bounds if together they cover it.
    ///
    /// A word outside a part's ranking scores at most that part's bound or its last row. This ranking is no longer than
    /// the part's and has been offered all its rows, so its own last row is at least as good.
    pub fn absorb_parts(&mut self, parts: &[&Self]) {
        for part in parts {
            debug_assert!(self.words.contains(part.words), "a part lies within the whole");
            let has_same_shard = part.words.shard == self.words.shard;
            self.is_refuted |= part.is_refuted
                || (has_same_shard && self.ranking.rows().iter().any(|row| part.is_contradicted_by(row)));
            part.ranking.known_rows().for_each(|row| _ = self.add_word(row.clone()));
            if has_same_shard && part.words.lengths.min <= self.words.lengths.min {
                self.settled_length =
                    self.settled_length.max(part.settled_length).max(self.length_settled_by(part));
            }
            part.pump.iter().for_each(|pump| self.add_pump(pump.clone()));
        }
        let is_long_enough = |part: &&&Self| part.ranking.capacity() >= self.ranking.capacity();
        let bounds: Vec<_> =
            parts.iter().filter(is_long_enough).filter_map(|part| part.bound_on_own_words()).collect();
        if let Some(bound) = Bound::join(self.words, &bounds) {
            self.add_bound(bound);
        }
    }

    /// Returns the bound, narrowed to the claim's set. It may have been proved for more words, but the ranking that it
    /// relies on has only these.
    fn bound_on_own_words(&self) -> Option<Bound> {
        self.bound.map(|bound| Bound::verified(self.words, bound.score(), bound.technique()))
    }

    /// Returns the maximum length of `part`, whose words have been absorbed, if its bound settles all its lengths.
    fn length_settled_by(&self, part: &Self) -> Option<usize> {
        let bound = part.bound?.score();
        let is_settled = match &self.criterion.goal {
            Some(goal) => !part.is_reached() && goal.compare(bound).is_gt(),
            None => bound <= self.ranking.best().map_or(Wide::LOWEST, |best| self.sufficient_bound_for(best)),
        };
        part.words.lengths.max.finite().filter(|_| is_settled)
    }

    /// Returns the claim with `others` added, and without each row that `hides` says is hidden by a better one. The
    /// best word stays, and no other rank is proved any longer. The result is for display, and must take nothing more.
    pub fn thinned(mut self, mut others: Vec<Arc<R>>, hides: impl Fn(&R, &R) -> bool) -> Self {
        others.extend(self.ranking.known_rows().cloned());
        others.iter().for_each(|row| _ = self.add_word(row.clone()));
        others.sort_by(|a, b| a.order(b));
        self.ranking = Ranking::new(self.ranking.capacity());
        for row in others {
            if !self.ranking.rows().iter().any(|better| hides(better, &row)) {
                self.ranking.offer(row);
            }
        }
        Self { is_thinned: true, ..self }
    }

    pub fn is_thinned(&self) -> bool {
        self.is_thinned
    }

    /// Refutes this claim along with another one of the same run, since they share a prover.
    pub fn share_refutation(&mut self, other: &Self) {
        self.is_refuted |= other.is_refuted;
    }
}
