//! What follows from a claim. The table, the result document, the screen, the library and the exit status all show
//! this.

use std::sync::Arc;

use super::{Claim, Pump};
use crate::number::{LazyFraction, Wide};
use crate::problem::{Aim, Ranked};

/// What is proved about the best word.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    /// No word beats it by more than the tolerance.
    Optimal,
    /// A better word may exist.
    BestFound,
    /// There is no best word, as a pump shows.
    Unbounded,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::BestFound => "best-found",
            Self::Unbounded => "unbounded",
        }
    }
}

/// What became of a threshold or an equality.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Answer {
    /// The best word is a witness.
    Reached,
    /// It is proved that no word is one.
    Unreachable,
    /// The budget ran out first.
    Undecided,
}

/// What is known of words that are not in the ranking, but score as much as its last row.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ties {
    /// Such a word has been weighed.
    Known,
    /// The last row is proved only within the tolerance, so such a word may exist.
    Possible,
}

/// The conclusions about a claim's words. Only `Claim::verdict` draws them.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub status: Status,
    /// How many leading rows are the true leading words, within the tolerance.
    pub proved_ranks: usize,
    /// How many of those rows are proved without the tolerance.
    pub exact_ranks: usize,
    /// What became of the goal; `None` if the question has none.
    pub answer: Option<Answer>,
    /// Whether an unlisted word ties with the last row; `None` if nothing points to one.
    pub ties: Option<Ties>,
    pub pump: Option<Arc<Pump>>,
    /// The length up to which no word beats the best or reaches the goal. Only a question with no maximum length has
    /// one.
    pub proved_length: Option<usize>,
    /// Whether the shortest word was wanted, and no shorter one than the first reaches the goal.
    pub is_shortest: bool,
    /// Whether the question has its answer: a pump, a decided goal, or a proof of all ranks. A witness counts even
    /// before it is proved to be the shortest.
    pub is_final: bool,
    /// Whether an exactly weighed word has contradicted a proof. Nothing is then claimed.
    pub is_refuted: bool,
}

impl Verdict {
    /// Withholds what is proved, for a result whose reader would take it to be about more words than it is.
    pub fn without_proofs(self) -> Self {
        let answer =
            self.answer.map(|answer| if answer == Answer::Unreachable { Answer::Undecided } else { answer });
        Self { status: Status::BestFound, proved_ranks: 0, exact_ranks: 0, answer, ..self }
    }
}

impl<R: Ranked> Claim<R> {
    /// Returns the verdict for a result that lists `rows`, best first, in the place of the ranking. What is proved
    /// about a rank holds only as far as the two have the same scores.
    pub fn verdict_on_listing(&self, rows: &[Arc<R>]) -> Verdict {
        let (verdict, ranked) = (self.verdict(), self.ranking.rows());
        let agreeing =
            rows.iter().zip(ranked).take_while(|(row, ranked)| row.cmp_score(ranked).is_eq()).count();
        let is_same = |count: usize| {
            rows.len() >= count
                && rows.iter().zip(ranked).take(count).all(|(row, ranked)| row.order(ranked).is_eq())
        };
        let has_witness =
            rows.first().zip(self.criterion.goal.as_ref()).is_some_and(|(first, goal)| first.score() >= goal);
        Verdict {
            status: if agreeing == 0 && verdict.status == Status::Optimal {
                Status::BestFound
            } else {
                verdict.status
            },
            proved_ranks: verdict.proved_ranks.min(agreeing),
            exact_ranks: verdict.exact_ranks.min(agreeing),
            answer: verdict.answer.map(|answer| {
                if answer == Answer::Reached && agreeing == 0 && !has_witness {
                    Answer::Undecided
                } else {
                    answer
                }
            }),
            ties: verdict.ties.filter(|_| rows.len() == ranked.len() && is_same(ranked.len())),
            proved_length: verdict.proved_length.filter(|_| agreeing > 0 || ranked.is_empty()),
            is_shortest: verdict.is_shortest && is_same(1),
            ..verdict
        }
    }

    /// Returns whether the verdict would be final if all other parts of the set had a bound as low as that of `part`.
    pub fn needs_no_more_of(&self, part: &Self) -> bool {
        Self { bound: part.bound, ..self.clone() }.verdict().is_final
    }

    /// Draws the conclusions that follow from the ranking, the bound and the pump.
    pub fn verdict(&self) -> Verdict {
        let (proved_ranks, answer) = (self.proved_ranks(), self.answer());
        let pump = self.pump.clone().filter(|_| !self.is_refuted);
        let has_listed_all = self.bound().is_some_and(|bound| bound.score() == Wide::LOWEST);
        let first_open_length = self.settled_length().map_or(self.words.lengths.min, |length| length + 1);
        Verdict {
            status: match proved_ranks {
                _ if pump.is_some() => Status::Unbounded,
                0 => Status::BestFound,
                _ => Status::Optimal,
            },
            is_final: match answer {
                _ if pump.is_some() => true,
                Some(answer) => answer != Answer::Undecided,
                None => has_listed_all || proved_ranks == self.provable_ranks(),
            },
            ties: self.ties(proved_ranks).filter(|_| !self.is_thinned),
            proved_length: self.settled_length().filter(|_| self.words.lengths.max.finite().is_none()),
            is_shortest: !self.is_refuted
                && self.witness_length().is_some_and(|length| length <= first_open_length),
            is_refuted: self.is_refuted,
            exact_ranks: self.exact_ranks(proved_ranks),
            proved_ranks,
            answer,
            pump,
        }
    }

    /// Returns a reported weight that no word beats. A question for the nearest weight has one only once a word equals
    /// the target.
    ///
    /// This stands apart from the verdict because the number can be long, and is seldom needed.
    pub fn weight_bound(&self) -> Option<LazyFraction> {
        let highest_score = || {
            let (best, bound) = (self.ranking.best()?.score(), self.bound()?.score());
            Some(if best.compare(bound).is_ge() { best.clone() } else { bound.into() })
        };
        match &self.criterion.aim {
            Aim::Highest => highest_score(),
            Aim::Lowest => highest_score().map(|score| score.negated()),
            Aim::Nearest(target) => (self.proved_ranks() > 0).then(|| target.into()),
        }
    }

    /// Counts the leading rows that no word outside the ranking beats by more than the tolerance.
    fn proved_ranks(&self) -> usize {
        let is_proved = |row: &&Arc<R>| match self.criterion.aim {
            // A word that equals the target needs no bound, since no word can be nearer.
            Aim::Nearest(_) => self.reaches_goal(row) && !self.is_refuted,
            Aim::Highest | Aim::Lowest => {
                self.bound().is_some_and(|bound| bound.score() <= self.sufficient_bound_for(row))
            }
        };
        self.ranking.rows().iter().take(self.provable_ranks()).take_while(is_proved).count()
    }

    /// Counts the rows, among the first `proved_ranks`, that no word outside the ranking beats at all.
    fn exact_ranks(&self, proved_ranks: usize) -> usize {
        let is_exact = |row: &&Arc<R>| {
            matches!(self.criterion.aim, Aim::Nearest(_))
                || self.bound().is_some_and(|bound| row.score().compare(bound.score()).is_ge())
        };
        self.ranking.rows().iter().take(proved_ranks).take_while(is_exact).count()
    }

    fn provable_ranks(&self) -> usize {
        if self.is_thinned { 1 } else { self.ranking.capacity() }
    }

    fn answer(&self) -> Option<Answer> {
        let goal = self.criterion.goal.as_ref()?;
        let are_others_below = self.bound().is_some_and(|bound| goal.compare(bound.score()).is_gt());
        Some(match self.ranking.best() {
            Some(best) if self.reaches_goal(best) => Answer::Reached,
            Some(_) if are_others_below => Answer::Unreachable,
            _ => Answer::Undecided,
        })
    }

    fn ties(&self, proved_ranks: usize) -> Option<Ties> {
        if self.ranking.cuts_a_tie() {
            return Some(Ties::Known);
        }
        let may_tie = self.bound()?.score() >= self.ranking.last()?.score().lower();
        (may_tie && proved_ranks == self.ranking.capacity()).then_some(Ties::Possible)
    }
}
