//! The state that both kinds of search have: the islands, the prover and the best words.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::automaton::Word;
use crate::budget::{Budget, Halt};
use crate::check::{Claim, Findings};
use crate::number::{Packed, Wide};
use crate::problem::{Finder, Origin, Problem, Ranked};
use crate::search::{Achievements, Maker, Shortlist};
use crate::solver::heartbeat::Heartbeat;
use crate::solver::history::{Change, History, Point};
use crate::solver::islands::{Islands, StartingPoint};
use crate::solver::leaderboard::Leaderboard;
use crate::solver::prover::ProverThread;
use crate::solver::{Config, Method, Mode, Resumed};

/// The most words of the GA that are passed to the prover as hints.
const HINTS: usize = 10;
/// Exact weighing may go on this long after the time limit.
const WEIGHING_GRACE: Duration = Duration::from_millis(400);
/// The longest time spent on weighing a result's words. Where each takes seconds, the result then lists fewer words.
const LONGEST_SETTLING: Duration = Duration::from_secs(10);

/// What a search of either kind has found so far, and what it works with.
pub struct SearchState {
    pub problem: Arc<Problem>,
    /// The settings that are in force.
    pub config: Arc<Config>,
    pub budget: Budget,
    pub heartbeat: Arc<Heartbeat>,
    /// The islands are started on demand, since an easy proof is done before their tables would be built.
    pub islands: Option<Islands>,
    pub prover: Option<ProverThread>,
    pub leaderboard: Leaderboard,
    /// The best of the words that the prover was halted before it could weigh.
    pub unweighed: Shortlist,
    pub history: History,
    pub starting_point: StartingPoint,
    /// The number of words evaluated by islands that have since been replaced.
    evaluated_before: u64,
    /// What those islands have achieved since the user last restarted the search.
    pub achieved_before: Achievements,
    /// The time of the stored search that this one continues. It counts against no budget.
    pub elapsed_before: Duration,
}

impl SearchState {
    pub fn new(
        problem: Arc<Problem>,
        config: Arc<Config>,
        budget: Budget,
        heartbeat: Arc<Heartbeat>,
    ) -> Self {
        Self {
            leaderboard: Leaderboard::new(problem.clone(), config.top),
            unweighed: Shortlist::new(config.top),
            problem,
            config,
            budget,
            heartbeat,
            islands: None,
            prover: None,
            history: History::default(),
            starting_point: StartingPoint::default(),
            evaluated_before: 0,
            elapsed_before: Duration::ZERO,
            achieved_before: Achievements::default(),
        }
    }

    /// Continues the chart and the counts of a stored search.
    pub fn take_over(&mut self, resumed: &Resumed) {
        self.starting_point.generation = resumed.generation;
        (self.evaluated_before, self.elapsed_before) = (resumed.evaluated, resumed.elapsed);
        self.achieved_before = resumed.achievements;
        resumed.points.iter().for_each(|point| self.history.record(*point));
        let since_restart = resumed.changes.rsplit(|change| change.name == Change::RESTART).next();
        self.history.marks = since_restart.unwrap_or_default().to_vec();
    }

    /// Weighs the `known` words as far as the time allows, and puts them first among the starting words.
    pub fn start_from(&mut self, mut known: Vec<(Word, Origin)>) {
        known.retain(|(word, _)| !self.problem.is_ruled_out(word));
        let halt = || self.budget.is_over();
        let mut rows: Vec<_> = known
            .iter()
            .map_while(|(word, origin)| self.leaderboard.weigh_unless(word, *origin, &halt))
            .collect();
        let unweighed =
            known[rows.len()..].iter().map(|(word, origin)| (word.clone(), Maker::Given(origin.finder)));
        self.starting_point.words.splice(..0, unweighed);
        rows.sort_by(|a, b| a.order(b));
        self.starting_point
            .words
            .splice(..0, rows.iter().map(|row| (row.word.clone(), Maker::Given(row.origin.finder))));
    }

    /// Weighs the empty word if the problem admits it, since no population can hold it.
    pub fn weigh_empty_word(&mut self) {
        let finder = match self.config.method {
            Method::Auto | Method::Ga => Finder::Ga,
            Method::Random => Finder::Random,
            Method::Exhaustive => Finder::Exhaustive,
        };
        if self.problem.admits(&[]) {
            self.leaderboard.weigh_unless(&Word::new(), finder.into(), &|| self.budget.is_over());
        }
    }

    /// Whether the method has populations, and the problem has words that they can hold.
    pub fn needs_islands(&self) -> bool {
        self.config.islands() > 0 && self.problem.language.has_nonempty_word()
    }

    /// Takes the islands away, and keeps their counts.
    pub fn retire_islands(&mut self) -> Option<Islands> {
        (self.evaluated_before, self.achieved_before) = (self.evaluated(), self.achievements());
        self.islands.take()
    }

    pub fn generation(&self) -> u64 {
        self.islands.as_ref().map_or(self.starting_point.generation, Islands::generation)
    }

    pub fn generations_left(&self) -> u64 {
        let left =
            self.config.generations.map_or(u64::MAX, |budget| budget.saturating_sub(self.generation()));
        if self.needs_islands() { left } else { 0 }
    }

    /// Returns the number of words that all islands so far have evaluated.
    pub fn evaluated(&self) -> u64 {
        self.evaluated_before + self.islands.as_ref().map_or(0, Islands::evaluated)
    }

    pub fn achievements(&self) -> Achievements {
        self.islands.iter().map(Islands::achievements).fold(self.achieved_before, Achievements::plus)
    }

    /// Passes the islands' latest words to the leaderboard and the prover, and adds a point to the history.
    pub fn record_progress(&mut self) {
        let Some(islands) = &self.islands else { return };
        self.leaderboard.check_goal(&islands.shortlist, &|| self.budget.is_over());
        self.leaderboard.evict_unlisted(islands);
        // What the prover hears depends on timing, and a run with a generation budget must repeat.
        if let Some(prover) = self.prover.as_ref().filter(|_| self.config.generations.is_none()) {
            let best = islands.shortlist.rows().iter().take(HINTS.min(self.config.top));
            prover.hint(best.map(|row| (row.word.clone(), row.origin)).collect());
        }
        let reported = |weight: Packed| self.problem.objective.reported_near(weight.unpack());
        let weights = islands.weights().map(reported);
        let (sum, count) =
            weights.fold((Wide::ZERO, 0.0), |(sum, count), weight| (sum + weight, count + 1.0));
        if let Some(best) = islands.shortlist.rows().first() {
            self.history.record(Point {
                generation: islands.generation(),
                best: reported(best.weight),
                mean: if count > 0.0 { sum * (1.0 / count) } else { reported(best.weight) },
            });
        }
    }

    pub fn blank_claim(&self) -> Claim {
        Claim::about(&self.problem, self.config.top, self.config.tolerance)
    }

    /// Returns what the main prover has found, which is nothing if there is none.
    pub fn prover_findings(&self) -> Findings {
        self.prover.as_ref().map_or_else(|| Findings::new(self.blank_claim()), ProverThread::findings)
    }

    /// Gives `claim` the search's words that are weighed exactly so far. Each is also a test of the claim's bound.
    pub fn add_searched_words(&self, claim: &mut Claim) {
        self.leaderboard.add_ranked_words(claim);
    }

    /// Returns the moment `grace` after the time limit of a batch run. A live run has no deadline, since its limit only
    /// ends the search.
    pub fn deadline(&self, grace: Duration) -> Option<Instant> {
        let clock = self.budget.clock();
        let limit = clock.limit().filter(|_| self.config.mode == Mode::Batch)?;
        Some(Instant::now() + (limit + grace).saturating_sub(clock.elapsed()))
    }

    /// Returns the best words of the islands, and those that the prover has left unweighed.
    fn candidates(&self) -> Shortlist {
        let mut all = self.islands.as_ref().map_or(&self.unweighed, |islands| &islands.shortlist).clone();
        all.merge(&self.unweighed);
        all
    }

    /// Weighs exactly every candidate that matters, adds those to `claim`, and returns whether the time sufficed. The
    /// best one is weighed in any case.
    pub fn settle(&mut self, claim: &mut Claim) -> bool {
        let latest = Instant::now() + LONGEST_SETTLING;
        let deadline = self.deadline(WEIGHING_GRACE).map_or(latest, |deadline| deadline.min(latest));
        if claim.witness_length().is_none() {
            self.leaderboard.settle_leader(&self.candidates(), claim);
        }
        self.settle_unless(claim, &|| Instant::now() > deadline)
    }

    /// Works as `settle` does, but weighs no word after `halt`.
    pub fn settle_unless(&mut self, claim: &mut Claim, halt: Halt) -> bool {
        let is_complete =
            claim.witness_length().is_some() || self.leaderboard.settle(&self.candidates(), claim, halt);
        self.weigh_distinct_words(halt) && is_complete
    }
}
