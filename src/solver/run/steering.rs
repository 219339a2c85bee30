//! What the user changes in mid-run.

use std::sync::Arc;
use std::time::Duration;

use super::Run;
use crate::automaton::Word;
use crate::problem::{Finder, Origin, Problem};
use crate::search::Candidate;
use crate::search::ga::{PARAMETERS, Parameters};
use crate::solver::Shrinking;
use crate::solver::history::{Change, History};
use crate::solver::islands::{Islands, StartingPoint};
use crate::solver::leaderboard::Leaderboard;

/// Returns the candidates as found in generation 0, for a search whose count of generations starts again.
fn as_found_in_generation_zero(candidates: &[Candidate]) -> Vec<Candidate> {
    let renewed =
        |row: &Candidate| Candidate { origin: Origin { generation: Some(0), ..row.origin }, ..row.clone() };
    candidates.iter().map(renewed).collect()
}

impl Run {
    /// Records a change for the result document, and marks its generation in the history.
    fn note(&mut self, name: &'static str, value: impl Into<serde_json::Value>) {
        let generation = self.generation();
        self.changes.push(Change { generation, name, value: value.into() });
        if self.history.marks.last() != Some(&generation) {
            self.history.marks.push(generation);
        }
    }

    pub fn set_parameters(&mut self, parameters: Parameters) {
        let before = std::mem::replace(&mut self.config.parameters, parameters);
        for row in PARAMETERS.iter().filter(|row| before.get(row.parameter) != parameters.get(row.parameter))
        {
            self.note(row.flag, row.to_json(parameters.get(row.parameter)));
        }
        self.islands.iter_mut().for_each(|islands| islands.reconfigure(parameters));
    }

    /// Sets whether near-copies are left out of the list.
    pub fn set_distinct(&mut self, distinct: bool) {
        self.config.distinct = distinct;
        self.note("distinct", distinct);
        if let Some(islands) = &mut self.islands {
            let known = islands.shortlist.rows().to_vec();
            islands.set_distinct(&self.config, &known);
        }
    }

    /// Weighs the user's words, and puts them in every population.
    pub fn inject(&mut self, words: &[Word]) {
        let origin = Origin { finder: Finder::User, generation: Some(self.generation()) };
        for word in words {
            self.leaderboard.weigh_unless(word, origin, &|| self.budget.clock().is_stopped());
        }
        let spelled = words.iter().map(|word| self.problem.alphabet().spell(&self.problem.with_prefix(word)));
        self.note("inject", spelled.collect::<Vec<_>>());
        self.islands.iter_mut().for_each(|islands| islands.inject(words));
        self.after_progress();
    }

    /// Keeps a shrunk word for the result. It also competes for the ranks, and may be the shortest witness so far.
    pub fn keep_shrunk(&mut self, shrinking: Shrinking) {
        self.leaderboard.weigh(&shrinking.result.word, shrinking.result.origin);
        self.shrunk.retain(|known| known.result.word != shrinking.result.word);
        self.shrunk.insert(0, shrinking);
    }

    /// Starts new populations on new random streams, and resets the clock and the history. The best words are kept.
    pub fn restart(&mut self) {
        self.note("restart", true);
        self.settled();
        let Some(islands) = self.islands.take() else { return };
        self.evaluated_before += islands.evaluated();
        self.starting_point = StartingPoint {
            restarts: self.starting_point.restarts + 1,
            distinct: as_found_in_generation_zero(islands.distinct_rows()),
            ..StartingPoint::default()
        };
        self.history = History::default();
        self.clock().set_elapsed(Duration::ZERO);
        self.replace_islands(islands.fitness);
    }

    /// Changes to a problem with other lengths or patterns. Everything that depends on those is rebuilt, and the words
    /// that still fit carry over. The history goes on, with a mark.
    pub fn set_words(&mut self, problem: Arc<Problem>) {
        let settings = |Problem { question, .. }: &Problem| -> [(_, serde_json::Value); 3] {
            [
                ("max-length", question.lengths.max.finite().map_or("any".into(), Into::into)),
                ("matching", question.matching.clone().into()),
                ("not-matching", question.not_matching.clone().into()),
            ]
        };
        for ((name, now), (_, before)) in settings(&problem).into_iter().zip(settings(&self.problem)) {
            if now != before {
                self.note(name, now);
            }
        }
        let (findings, _) = self.settled();
        let fitting = findings.claim.ranking().rows().iter().filter(|row| problem.admits(&row.word));
        // The prover's words stay out of the populations, so that the user can watch the GA find them by itself.
        let (searched, others): (Vec<_>, Vec<_>) = fitting.partition(|row| row.origin.generation.is_some());
        (self.starting_point.generation, self.evaluated_before) = (self.generation(), self.evaluated());
        if let Some(islands) = self.islands.take() {
            self.carry_over(islands, &problem);
        }
        self.leaderboard = Leaderboard::new(problem.clone(), self.config.top);
        others.iter().for_each(|row| drop(self.leaderboard.weigh(&row.word, row.origin)));
        self.shrunk.retain(|shrinking| problem.admits(&shrinking.result.word));
        (self.problem, self.shorter_words) = (problem, None);
        self.begin(searched.iter().map(|row| (row.word.clone(), row.origin)).collect());
        self.start_islands();
    }

    /// Puts in the starting point whatever `islands` have found that also holds for `problem`.
    fn carry_over(&mut self, islands: Islands, problem: &Problem) {
        let fitting =
            |rows: &[Candidate]| rows.iter().filter(|row| problem.admits(&row.word)).cloned().collect();
        self.starting_point.distinct = fitting(islands.distinct_rows());
        self.starting_point.listed = fitting(islands.shortlist.rows());
        self.starting_point.words = islands.all[0].population().map(|(word, _)| word.to_vec()).collect();
        // The histogram keeps no words, so it cannot drop just those that no longer count.
        let (old, new) = (&self.problem.question, &problem.question);
        let excludes_no_more = |old: &Option<String>, new: &Option<String>| new.is_none() || old == new;
        if new.lengths.admit(self.problem.lengths.max)
            && excludes_no_more(&old.matching, &new.matching)
            && excludes_no_more(&old.not_matching, &new.not_matching)
        {
            self.starting_point.observed = islands.observed;
        }
    }
}
