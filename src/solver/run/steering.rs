//! What the user changes in mid-run.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Run;
use crate::automaton::Word;
use crate::problem::{Finder, Origin, Problem};
use crate::search::ga::{PARAMETERS, Parameters};
use crate::search::{Candidate, Maker, Starts};
use crate::solver::history::Change;
use crate::solver::islands::{Islands, StartingPoint};
use crate::solver::leaderboard::Leaderboard;
use crate::solver::{Config, Shrinking, kind};

/// Parameters count as tried once the search has run with them for this long.
const LEAST_TIME_IN_FORCE: Duration = Duration::from_secs(1);

/// Returns the candidates as found in generation 0, for a search whose count of generations starts again.
fn as_found_in_generation_zero(candidates: &[Candidate]) -> Vec<Candidate> {
    let renewed =
        |row: &Candidate| Candidate { origin: Origin { generation: Some(0), ..row.origin }, ..row.clone() };
    candidates.iter().map(renewed).collect()
}

/// Words that are injected just before a stop may still take this long to weigh.
const INJECTION_GRACE: Duration = Duration::from_millis(100);

impl Run {
    /// Records a change for the result document, and marks it in the history.
    fn note(&mut self, name: &'static str, value: impl Into<serde_json::Value>) {
        let change = Change { generation: self.state.generation(), name: name.into(), value: value.into() };
        self.state.history.marks.push(change.clone());
        self.changes.push(change);
    }

    /// Records each parameter in force that differs from `before`.
    pub(super) fn note_parameters(&mut self, before: Parameters) {
        let now = self.state.config.parameters;
        for row in PARAMETERS.iter().filter(|row| before.get(row.parameter) != now.get(row.parameter)) {
            self.note(row.flag, row.to_json(now.get(row.parameter)));
        }
    }

    /// Puts the parameters and the choice of a distinct list that `config` has in force.
    pub fn adopt(&mut self, config: Arc<Config>) {
        let before = std::mem::replace(&mut self.state.config, config.clone());
        let parameters = config.parameters;
        if before.parameters != parameters {
            self.note_parameters(before.parameters);
            self.remember_parameters(before.parameters);
            self.state.islands.iter_mut().for_each(|islands| islands.reconfigure(parameters));
        }
        if before.distinct != config.distinct {
            self.note("distinct", config.distinct);
            if let Some(islands) = &mut self.state.islands {
                let known = islands.shortlist.rows().to_vec();
                islands.set_distinct(&config, &known);
            }
        }
    }

    /// Keeps parameters that are being replaced, unless the user has only passed through them on the way to others.
    fn remember_parameters(&mut self, replaced: Parameters) {
        let now = self.state.budget.clock().elapsed();
        if self.parameters_since.replace(now).is_none_or(|since| now.abs_diff(since) >= LEAST_TIME_IN_FORCE) {
            self.earlier_parameters.retain(|earlier| *earlier != replaced);
            self.earlier_parameters.insert(0, replaced);
        }
    }

    /// Weighs the user's words, and puts them in every population.
    pub fn inject(&mut self, words: &[Word]) {
        self.start_islands();
        let origin = Origin { finder: Finder::User, generation: Some(self.state.generation()) };
        let started = Instant::now();
        let halt = || self.state.budget.clock().is_stopped() && started.elapsed() > INJECTION_GRACE;
        for word in words {
            self.state.leaderboard.weigh_unless(word, origin, &halt);
        }
        let spelled = words
            .iter()
            .map(|word| self.state.problem.alphabet().spell(&self.state.problem.with_prefix(word)));
        self.note("inject", spelled.collect::<Vec<_>>());
        self.state.islands.iter_mut().for_each(|islands| islands.inject(words));
        self.after_progress();
    }

    /// Keeps a shrunk word for the result. It also competes for the ranks, and may be the shortest witness so far.
    pub fn keep_shrunk(&mut self, shrinking: Shrinking) {
        self.state.leaderboard.weigh(&shrinking.result.word, shrinking.result.origin);
        self.shrunk.retain(|known| known.result.word != shrinking.result.word);
        self.shrunk.insert(0, shrinking);
    }

    /// Starts new populations on new random streams, and resets the clock and the history. The best words are kept.
    pub fn restart(&mut self) {
        self.note(Change::RESTART, true);
        self.settle_findings();
        self.state.budget.clock().set_elapsed(Duration::ZERO);
        self.state.elapsed_before = Duration::ZERO;
        let Some(islands) = self.state.retire_islands() else { return };
        self.state.starting_point = StartingPoint {
            restarts: self.state.starting_point.restarts + 1,
            distinct: as_found_in_generation_zero(islands.distinct_rows()),
            ..StartingPoint::default()
        };
        (self.state.history, self.state.achieved_before) = Default::default();
        self.start_islands();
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
        for ((name, now), (_, before)) in settings(&problem).into_iter().zip(settings(&self.state.problem)) {
            if now != before {
                self.note(name, now);
            }
        }
        let (findings, _) = self.settle_findings();
        self.set_aside.extend(findings.claim.ranking().rows().iter().cloned());
        let fitting = self.set_aside.extract_if(.., |row| problem.admits(&row.word));
        // The prover's words stay out of the populations, so that the user can watch the GA find them by itself.
        let (searched, others): (Vec<_>, Vec<_>) = fitting.partition(|row| row.origin.generation.is_some());
        self.state.starting_point.generation = self.state.generation();
        if let Some(islands) = self.state.retire_islands() {
            self.carry_over(islands, &problem);
        }
        self.state.leaderboard = Leaderboard::new(problem.clone(), self.state.config.top);
        others.iter().for_each(|row| drop(self.state.leaderboard.weigh(&row.word, row.origin)));
        self.shrunk.retain(|shrinking| problem.admits(&shrinking.result.word));
        let proves_lengths = self.kind.lengths_prover().is_some();
        (self.kind, self.state.problem) = (kind::search_for(&problem), problem);
        self.kind.begin(&mut self.state, searched.iter().map(|row| (row.word.clone(), row.origin)).collect());
        if proves_lengths {
            self.kind.prove_lengths(&self.state);
        }
        self.start_islands();
    }

    /// Puts in the starting point whatever `islands` have found that also holds for `problem`.
    fn carry_over(&mut self, islands: Islands, problem: &Problem) {
        // How far the starts got says nothing about other words.
        self.state.achieved_before.starts = Starts::default();
        let fitting =
            |rows: &[Candidate]| rows.iter().filter(|row| problem.admits(&row.word)).cloned().collect();
        self.state.starting_point.distinct = fitting(islands.distinct_rows());
        self.state.starting_point.listed = fitting(islands.shortlist.rows());
        self.state.starting_point.words = islands.all[0]
            .population()
            .map(|(word, _)| (word.to_vec(), Maker::Given(islands.all[0].recorder.finder)))
            .collect();
        // The histogram keeps no words, so it cannot drop just those that no longer count.
        let (old, new) = (&self.state.problem.question, &problem.question);
        let excludes_no_more = |old: &Option<String>, new: &Option<String>| new.is_none() || old == new;
        if new.lengths.admit(self.state.problem.lengths.max)
            && excludes_no_more(&old.matching, &new.matching)
            && excludes_no_more(&old.not_matching, &new.not_matching)
        {
            self.state.starting_point.observed = islands.observed;
        }
    }
}
