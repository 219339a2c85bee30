//! What the solver tells whoever watches it.

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use ahash::HashMap;

use super::history::History;
use super::islands::Islands;
use super::leaderboard::Row;
use super::{Config, OpenTask, Outcome};
use crate::automaton::Word;
use crate::check::Findings;
use crate::number::{Packed, Wide};
use crate::problem::{Problem, Weighed};
use crate::search::ga::Parameters;
use crate::search::{Achievements, Observed};

/// The most individuals that a snapshot shows.
const SHOWN_INDIVIDUALS: usize = 400;
/// The most symbols that a snapshot shows of each individual.
const SHOWN_SYMBOLS: usize = 400;

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StopReason {
    /// The proof is complete.
    Proved,
    /// A word has reached the threshold, or the value asked for.
    Reached,
    /// The time is over.
    Time,
    /// The generations are spent.
    Generations,
    /// The prover has nothing left to try, and no search runs beside it; or the search meets no new word.
    GaveUp,
    /// The search was told to stop.
    Interrupted,
    /// The budget of queries is spent.
    Queries,
    /// A weigher has returned an error, or something that is no weight.
    #[serde(rename = "command-failed")]
    WeigherFailed,
}

/// Whether a search is advancing. Its clock runs only in `Running`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// The search is at work.
    Running,
    /// It waits to be resumed or stepped.
    Paused,
    /// It has ended, for this reason.
    Finished(StopReason),
}

/// What a running prover is doing.
#[derive(Clone, Debug)]
pub struct Proving {
    pub activity: &'static str,
    /// The share of a final join that is done, while the prover runs one.
    pub progress: Option<f64>,
}

/// The state of a search at one moment, for display.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) problem: Arc<Problem>,
    /// The settings that are in force.
    pub(crate) config: Arc<Config>,
    pub(crate) phase: Phase,
    pub(crate) generation: u64,
    pub(crate) elapsed: Duration,
    /// The time of the stored search that this one continues.
    pub(crate) elapsed_before: Duration,
    /// The rate of evaluation over about the last second.
    pub(crate) words_per_second: f64,
    pub(crate) findings: Findings,
    /// What keeps the search going, or would if its budget allowed.
    pub(crate) open_task: Option<OpenTask>,
    /// The prover's activity, or `None` if it is not running.
    pub(crate) proving: Option<Proving>,
    /// The islands' best words, best first. Without islands, it holds the words of `findings`.
    pub(crate) leaderboard: Vec<Row>,
    /// The words that the user has had shrunk, the latest first.
    pub(crate) shrunk: Vec<Row>,
    /// Words found in this generation or later are new.
    pub(crate) fresh_from: u64,
    /// The statistics of the populations, once there are any.
    pub(crate) detail: Option<Detail>,
    /// How long the search has gone without progress.
    pub(crate) idle: Idle,
    /// The parameters that the user has since replaced, the latest first.
    pub(crate) earlier_parameters: Vec<Parameters>,
    /// In a live search, the result so far, with no more words than are weighed exactly already. The screen saves and
    /// exports from it, so that the search need not wait.
    pub(super) so_far: Option<Arc<Outcome>>,
    pub(super) leaders: OnceLock<Vec<Row>>,
}

/// How long a search has gone without progress.
#[derive(Clone, Copy, Debug, Default)]
pub struct Idle {
    /// The generations since the best word was found, by anyone and across restarts.
    pub generations: u64,
    /// The time since the gap between that word and the bound last narrowed.
    pub gap: Duration,
}

impl Snapshot {
    /// Returns the best words whoever found them, best first: those of the claim, and the islands' that are not among
    /// them.
    pub(crate) fn leaders(&self) -> &[Row] {
        self.leaders.get_or_init(|| {
            let claim = &self.findings.claim;
            let mut searched: HashMap<_, _> = self.leaderboard.iter().map(|row| (&row.word, row)).collect();
            let known = |row: &Arc<Weighed>| Row {
                is_reached: searched.remove(&row.word).is_some_and(|searched| searched.is_reached),
                ..Row::from(row)
            };
            let mut rows: Vec<_> = claim.ranking().rows().iter().map(known).collect();
            if self.lists_unranked_words() {
                let others = self.leaderboard.iter().filter(|row| searched.contains_key(&row.word));
                rows = Row::merged(rows, others.cloned(), &self.problem);
            }
            rows
        })
    }

    /// Returns the first of the `leaders`, without the cost of a long list. It may not be weighed exactly yet.
    pub(crate) fn best(&self) -> Option<Row> {
        let ranked = self.findings.claim.ranking().rows();
        let is_unranked = |row: &&Row| ranked.iter().all(|known| known.word != row.word);
        let challenger = self.leaderboard.first().filter(|_| self.lists_unranked_words()).filter(is_unranked);
        let first = Vec::from_iter(ranked.first().map(Row::from));
        Row::merged(first, challenger.cloned().into_iter(), &self.problem).into_iter().next()
    }

    /// Whether the islands' words may join those of the claim. Those stand alone once they answer for the shortest
    /// word, or if near-copies are left out.
    fn lists_unranked_words(&self) -> bool {
        let claim = &self.findings.claim;
        claim.witness_length().is_none() && (!claim.is_thinned() || claim.ranking().best().is_none())
    }

    /// Returns the result of a live search as of this snapshot.
    pub(crate) fn result_so_far(&self) -> Option<Outcome> {
        let elapsed = self.elapsed_before + self.elapsed;
        Some(Outcome { elapsed, made: Instant::now(), ..Outcome::clone(self.so_far.as_ref()?) })
    }

    /// Returns how many of the populations' starts have reached the best weight by themselves, and how many there were.
    pub(crate) fn starts_at_best(&self) -> Option<(u64, u64)> {
        let starts = self.detail.as_ref()?.achievements.starts;
        Some((starts.reaching(self.problem.objective.fitness(self.best()?.weight.into())), starts.count))
    }
}

/// The statistics of the populations, which the screen's panels draw.
#[derive(Clone)]
pub struct Detail {
    pub history: History,
    /// The weights of the distinct words that the islands have met.
    pub observed: Arc<Sample>,
    /// The weights of random words, once `Instruction::SampleBaseline` has asked for them.
    pub baseline: Option<Arc<Sample>>,
    pub population: Population,
    /// For each length, the weight of the best word met.
    pub by_length: Vec<Option<Wide>>,
    /// The generations since the first island last improved.
    pub stagnation: u64,
    pub achievements: Achievements,
}

/// Weights in the problem's series, one for each distinct word or for a fair share of them.
#[derive(Debug, Default)]
pub struct Sample {
    /// The weights are in ascending order.
    pub weights: Vec<Packed>,
    /// The number of words that each weight stands for, which is 1 while the count is exact.
    pub multiplier: u64,
}

impl Sample {
    pub fn new(weights: impl Iterator<Item = Packed>, multiplier: u64) -> Self {
        let mut weights: Vec<_> = weights.collect();
        weights.sort_unstable_by_key(|weight| weight.key());
        Self { weights, multiplier }
    }

    pub fn of(observed: &Observed) -> Self {
        Self::new(observed.weights(), observed.multiplier())
    }

    /// Returns the number of words that the sample stands for.
    pub fn words(&self) -> u64 {
        self.weights.len() as u64 * self.multiplier
    }
}

/// A copy of the present populations, reduced to what the screen can show.
#[derive(Clone)]
pub struct Population {
    /// The first island's words, best first, evenly thinned and cut if they are many or long.
    pub words: Vec<(Word, Packed)>,
    /// The weights of the members of all islands.
    pub weights: Arc<Sample>,
    /// The share of positions at which two of `words` differ, on average.
    pub diversity: f64,
}

impl Population {
    pub fn of(islands: &Islands) -> Self {
        // Demoted duplicates are ranked last, but belong beside their originals here.
        let mut members: Vec<_> = islands.all[0].population().collect();
        members.sort_by_key(|(_, weight)| Reverse(islands.fitness.problem.objective.fitness(*weight).key()));
        let thinned = members.iter().copied().step_by(members.len().div_ceil(SHOWN_INDIVIDUALS).max(1));
        let words: Vec<_> =
            thinned.map(|(word, weight)| (word[..word.len().min(SHOWN_SYMBOLS)].to_vec(), weight)).collect();
        let (mut differing, mut positions) = (0, 0);
        for offset in [1, 3, 5, 7].map(|eighths| (words.len() * eighths / 16).max(1)) {
            for ((left, _), (right, _)) in words.iter().zip(words.iter().cycle().skip(offset)) {
                let longer = left.len().max(right.len());
                differing += longer - left.iter().zip(right).filter(|(a, b)| a == b).count();
                positions += longer;
            }
        }
        Self {
            words,
            weights: Arc::new(Sample::new(islands.weights(), 1)),
            diversity: differing as f64 / positions.max(1) as f64,
        }
    }
}
