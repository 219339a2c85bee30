//! What the prover knows: the best words, exactly, and a bound on all the others.

use std::sync::Arc;

use ahash::HashSet;

use crate::automaton::{Symbol, Word};
use crate::budget::Budget;
pub use crate::budget::Stop;
use crate::eval::Wide;
use crate::problem::{Finder, Origin, Problem, Ranking, Weighed, sufficient};

/// The words already weighed are remembered within one part in this many of the memory.
const WEIGHED_SHARE: usize = 16;
const ROWS_PER_REPORTED_WORD: usize = 64;
/// What a word in a list or a set takes besides its symbols.
pub const WORD_OVERHEAD: usize = 64;
/// The line lies this many roundings below the last word, so that its ties are looked at.
const TIE_ROUNDINGS: usize = 1000;
/// It lies below a goal by this share of the best word's distance from that.
const GOAL_MARGIN: f64 = 1e-6;

/// Whoever runs the prover. Work is counted in units of about a nanosecond, but without a clock.
pub trait Host {
    /// Says whether to go on, and may block first.
    fn spend(&mut self, work: u64) -> bool;
    /// Asked during an exact weighing, on any thread.
    fn budget(&self) -> Budget {
        Budget::default()
    }
    fn report(&mut self, findings: &Findings);
    /// Good words that others have found.
    fn hints(&mut self) -> Vec<(Word, Origin)>;
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub top: usize,
    pub tolerance: f64,
    pub memory: usize,
    pub seed: u64,
    /// Whether to account for every word, and prune nothing.
    pub is_exhaustive: bool,
}

/// One attempt of one technique.
#[derive(Clone, Copy, Debug)]
pub struct Attempt {
    pub technique: &'static str,
    /// The leading ranks that it tried to prove.
    pub ranks: usize,
    pub work: u64,
    pub outcome: Result<(), Stop>,
    /// The lowest bound that it gave, and the best score known after it.
    pub bound: Option<Wide>,
    pub best: Option<Wide>,
}

/// Words `prefix·cycleⁿ·suffix`, after the problem's prefix, whose score exceeds every number.
#[derive(Clone, Debug)]
pub struct Pump {
    pub prefix: Word,
    pub cycle: Word,
    pub suffix: Word,
    /// About the factor for each turn of the cycle; 1 for polynomial growth.
    pub growth: Wide,
}

impl Pump {
    pub fn word(&self, attempts: usize) -> Word {
        [&self.prefix[..], &self.cycle.repeat(attempts), &self.suffix].concat()
    }
}

/// The best word known of one length.
#[derive(Clone, Debug)]
pub struct LengthBest {
    pub row: Arc<Weighed>,
    pub is_proved: bool,
}

/// What is known across several ranges of lengths.
#[derive(Clone, Debug, Default)]
pub struct Beyond {
    pub pump: Option<Arc<Pump>>,
    /// With no limit on the length: up to this one, no word beats the best or reaches the goal.
    pub proved_length: Option<usize>,
    /// Whether no shorter word than the first reaches the goal.
    pub is_shortest: bool,
    /// Ascending by length.
    pub each_length: Arc<Vec<LengthBest>>,
}

#[derive(Clone, Debug)]
pub struct Findings {
    pub ranking: Ranking,
    /// No word outside the ranking scores above both this and the last row of the full ranking.
    pub rest: Option<Wide>,
    /// The technique that gave `rest`.
    pub bound_by: Option<&'static str>,
    pub beyond: Beyond,
    /// The attempts so far.
    pub attempts: Arc<Vec<Attempt>>,
    pub activity: &'static str,
    /// The share done of a final join, which accounts for every remaining word.
    pub progress: Option<f64>,
    /// Words weighed one by one, exactly or in a join.
    pub evaluated: u64,
}

impl Findings {
    pub fn new(top: usize) -> Self {
        Self {
            ranking: Ranking::new(top),
            rest: None,
            bound_by: None,
            beyond: Beyond::default(),
            attempts: Arc::default(),
            activity: "starting",
            progress: None,
            evaluated: 0,
        }
    }
}

pub struct ProofState<'a> {
    pub problem: &'a Problem,
    host: &'a mut dyn Host,
    pub findings: Findings,
    /// The leading ranks that are to be proved now.
    pub ranks: usize,
    pub seed: u64,
    tolerance: f64,
    /// The technique at work, what it has spent, and the lowest bound that it gave.
    attempt: Attempt,
    /// Words that entered the ranking since the last report.
    unreported: usize,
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

impl<'a> ProofState<'a> {
    pub fn new(problem: &'a Problem, host: &'a mut dyn Host, settings: &Settings) -> Self {
        Self {
            problem,
            host,
            findings: Findings::new(settings.top),
            ranks: settings.top,
            seed: settings.seed,
            tolerance: settings.tolerance,
            attempt: Attempt {
                technique: "norm",
                ranks: 0,
                work: 0,
                outcome: Ok(()),
                bound: None,
                best: None,
            },
            unreported: 0,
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
        self.attempt.work = self.attempt.work.saturating_add(work as u64);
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

    /// Runs one attempt within `allowance`, and records how it went.
    pub fn attempt(
        &mut self,
        technique: &'static str,
        allowance: u64,
        attempt: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Attempt {
        self.attempt =
            Attempt { technique, ranks: self.ranks, work: 0, outcome: Ok(()), bound: None, best: None };
        self.allowance = allowance;
        self.attempt.outcome = attempt(self);
        self.allowance = u64::MAX;
        self.attempt.best = self.findings.ranking.best().map(|best| best.score.near);
        Arc::make_mut(&mut self.findings.attempts).push(self.attempt);
        self.host.report(&self.findings);
        self.attempt
    }

    pub fn begin(&mut self, activity: &'static str, progress: Option<f64>) {
        (self.findings.activity, self.findings.progress) = (activity, progress);
        self.host.report(&self.findings);
    }

    pub fn weigh(&mut self, word: &[Symbol], origin: impl Into<Origin>) -> Result<(), Stop> {
        if self.weighed.contains(word) || !self.problem.admits(word) {
            return Ok(());
        }
        let budget = self.host.budget();
        let row = self.problem.weigh_unless(word.to_vec(), origin.into(), &|| budget.is_over());
        let row = row.ok_or(Stop::Halted)?;
        let is_gain = self
            .last_wanted()
            .is_none_or(|last| row.score.near > sufficient(last.score.near, self.tolerance));
        self.record(row);
        self.weighed_bytes += WORD_OVERHEAD + size_of_val(word);
        if self.weighed_bytes > self.memory / WEIGHED_SHARE {
            (self.weighed, self.weighed_bytes) = (HashSet::default(), 0);
        }
        self.weighed.insert(word.to_vec());
        // Good words are gain for every technique, so they do not count against this one's allowance.
        let cost = self.problem.exact.cost(word.len());
        self.allowance = self.allowance.saturating_add(if is_gain { cost } else { 0 });
        self.spend(cost as usize)
    }

    pub fn record(&mut self, row: Weighed) {
        self.findings.evaluated += 1;
        let weight = Wide::of_rational(&row.weight);
        self.extremes = (self.extremes.0.min(weight), self.extremes.1.max(weight));
        self.unreported += usize::from(self.findings.ranking.offer(row));
        // A report copies the ranking, so a long one is reported less often.
        if self.unreported * ROWS_PER_REPORTED_WORD > self.findings.ranking.rows().len() {
            self.unreported = 0;
            self.host.report(&self.findings);
        }
    }

    pub fn take_hints(&mut self) -> Result<(), Stop> {
        self.host.hints().into_iter().try_for_each(|(word, origin)| self.weigh(&word, origin))
    }

    /// Records that no word that was not weighed scores above both `rest` and the last row.
    pub fn bound(&mut self, rest: Wide) {
        if rest.is_boundless() {
            return;
        }
        self.attempt.bound = Some(self.attempt.bound.map_or(rest, |lowest| lowest.min(rest)));
        if rest < self.findings.rest.unwrap_or(Wide::HIGHEST) {
            (self.findings.rest, self.findings.bound_by) = (Some(rest), Some(self.attempt.technique));
            self.host.report(&self.findings);
        }
    }

    /// As `bound`, for one piece of the objective.
    pub fn bound_piece(&mut self, piece: usize, rest: Wide) {
        self.pieces[piece] = self.pieces[piece].min(rest);
        self.bound(self.pieces.iter().copied().fold(Wide::LOWEST, Wide::max));
    }

    pub fn is_piece_settled(&self, piece: usize) -> bool {
        self.pieces[piece] <= self.sufficient_bound()
    }

    pub fn is_reached(&self) -> bool {
        self.findings.ranking.best().is_some_and(|best| self.problem.is_reached_by(best))
    }

    fn last_wanted(&self) -> Option<&Weighed> {
        self.findings.ranking.rows().get(self.ranks - 1).map(AsRef::as_ref)
    }

    /// Words that score below this can be ignored.
    pub fn pruning_threshold(&self) -> Wide {
        let Some(goal) = &self.problem.goal else {
            return self.last_wanted().map_or(Wide::LOWEST, |last| last.score.near.down(TIE_ROUNDINGS));
        };
        let best = self.findings.ranking.best().map_or(goal.near, |best| best.score.near);
        (goal.near - (goal.near - best).abs() * GOAL_MARGIN).down(8)
    }

    /// A bound up to this answers the question. It lies above `threshold` by the tolerance.
    pub fn sufficient_bound(&self) -> Wide {
        match (&self.problem.goal, self.last_wanted()) {
            (None, Some(last)) => sufficient(last.score.near, self.tolerance),
            (Some(goal), _) if self.pruning_threshold() >= goal.near => Wide::LOWEST,
            _ => self.pruning_threshold(),
        }
    }

    pub fn is_answered(&self) -> bool {
        self.is_reached() || self.findings.rest.is_some_and(|rest| rest <= self.sufficient_bound())
    }
}
