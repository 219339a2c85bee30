//! The best words from every source, and what is proved about them.

use std::sync::Arc;

use num_rational::BigRational;

use crate::eval::Wide;
use crate::problem::{Aim, Problem, Ranking, Score};
use crate::proof::{Attempt, Beyond, LengthBest};

/// What became of `--threshold` or `--equals`.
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

/// What is known of words that found no room, and weigh as much as the last row.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ties {
    Known,
    /// The proof leaned on the tolerance, and did not look.
    Possible,
}

#[derive(Clone, Debug)]
pub struct Standing {
    pub ranking: Ranking,
    /// No word outside the ranking scores above both this and the last row of the full ranking.
    pub rest: Option<Wide>,
    /// The technique that gave `rest`, and all that were tried.
    pub bound_by: Option<&'static str>,
    pub attempts: Arc<Vec<Attempt>>,
    pub beyond: Beyond,
    pub tolerance: f64,
}

impl Standing {
    /// A score that no word beats.
    fn ceiling(&self, problem: &Problem) -> Option<Score> {
        let best = self.ranking.best()?;
        let rest = match problem.objective.aim {
            // Nothing is nearer than equal.
            Aim::Nearest(_) if problem.is_reached_by(best) => Wide::LOWEST,
            _ => self.rest?,
        };
        Some(if rest <= best.score.near.down(8) {
            best.score.clone()
        } else {
            best.score.clone().max(rest.to_rational().into())
        })
    }

    /// A reported weight that no word beats. Nearness to a value has none, short of equality.
    pub fn bound(&self, problem: &Problem) -> Option<BigRational> {
        let ceiling = self.ceiling(problem)?;
        match &problem.objective.aim {
            Aim::Highest => Some(ceiling.exact),
            Aim::Lowest => Some(-ceiling.exact),
            Aim::Nearest(target) => {
                (self.answer(problem) == Some(Answer::Reached)).then(|| target.to_rational())
            }
        }
    }

    pub fn proved_ranks(&self, problem: &Problem) -> usize {
        match problem.objective.aim {
            Aim::Nearest(_) => {
                self.ranking.rows().iter().take_while(|row| problem.is_reached_by(row)).count()
            }
            _ => self.rest.map_or(0, |rest| self.ranking.proved_ranks(rest, self.tolerance)),
        }
    }

    pub fn ties_at_cut(&self, problem: &Problem) -> Option<Ties> {
        if self.ranking.cuts_a_tie() {
            return Some(Ties::Known);
        }
        let is_level = self.rest? >= self.ranking.last()?.score.near.down(8);
        (is_level && self.proved_ranks(problem) == self.ranking.capacity()).then_some(Ties::Possible)
    }

    pub fn is_optimal(&self, problem: &Problem) -> bool {
        self.proved_ranks(problem) > 0
    }

    pub fn answer(&self, problem: &Problem) -> Option<Answer> {
        let goal = problem.goal.as_ref()?;
        Some(match (self.ranking.best(), self.ceiling(problem)) {
            (Some(best), _) if problem.is_reached_by(best) => Answer::Reached,
            (_, Some(ceiling)) if ceiling < *goal => Answer::Unreachable,
            _ => Answer::Undecided,
        })
    }

    /// The best word of each length that the prover has come to, with better ones from the ranking.
    pub fn each_length(&self) -> Vec<LengthBest> {
        let mut table = Vec::clone(&self.beyond.each_length);
        for row in self.ranking.rows() {
            match table.binary_search_by_key(&row.word.len(), |best| best.row.word.len()) {
                Ok(position) if row.order(&table[position].row).is_lt() => table[position].row = row.clone(),
                Ok(_) => {}
                Err(position) => table.insert(position, LengthBest { row: row.clone(), is_proved: false }),
            }
        }
        table
    }

    /// Whether more searching could not change the result.
    pub fn is_final(&self, problem: &Problem) -> bool {
        match self.answer(problem) {
            _ if self.beyond.pump.is_some() => true,
            Some(answer) => answer != Answer::Undecided,
            None => self.rest == Some(Wide::LOWEST) || self.proved_ranks(problem) == self.ranking.capacity(),
        }
    }
}
