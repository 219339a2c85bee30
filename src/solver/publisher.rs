//! Builds the snapshots of a search.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use rand::SeedableRng;

use super::heartbeat::Heartbeat;
use super::idle::LastProgress;
use super::islands::Islands;
use super::leaderboard::Row;
use super::run::Run;
use super::snapshot::{Detail, Idle, Phase, Population, Proving, Sample, Snapshot};
use super::{Mode, Pace};
use crate::budget::Budget;
use crate::number::Packed;
use crate::problem::Finder;
use crate::search::ga::{Island, Parameters, Preset};
use crate::search::{Observed, Random, Recorder};

/// When the search runs flat out, sorting the weights for the histogram takes at most one part in this many of the
/// time.
const SORTING_DIVISOR: u32 = 100;
/// The most generations of random words that the histogram's baseline is drawn from.
const BASELINE_GENERATIONS: usize = 200;
/// The time after which no more words are drawn for the baseline.
const BASELINE_TIME: Duration = Duration::from_millis(25);
/// The time that a snapshot may spend on exact weights while the search runs flat out.
const FLAT_OUT_WEIGHING_TIME: Duration = Duration::from_micros(300);
/// The time that a snapshot may spend on exact weights while the search is paced, paused or finished.
const WEIGHING_TIME: Duration = Duration::from_millis(8);

/// How far a search had come at one snapshot.
#[derive(Clone, Copy)]
struct ProgressSample {
    elapsed: Duration,
    evaluated: u64,
    generation: u64,
}

/// The sender of snapshots, with the statistics that it carries from one to the next.
pub struct Publisher {
    heartbeat: Arc<Heartbeat>,
    /// The progress at each snapshot of about the last second, oldest first.
    recent: VecDeque<ProgressSample>,
    /// The observed weights, and when sorting them again is affordable.
    observed: Option<(Arc<Sample>, Instant)>,
    /// The weights of random words, drawn once `wants_baseline` is set.
    baseline: Option<Arc<Sample>>,
    pub wants_baseline: bool,
    progress: LastProgress,
}

impl Publisher {
    pub fn new(heartbeat: Arc<Heartbeat>) -> Self {
        Self {
            heartbeat,
            recent: VecDeque::new(),
            observed: None,
            baseline: None,
            wants_baseline: false,
            progress: LastProgress::default(),
        }
    }

    /// Discards the statistics, which is needed when the search starts over or the problem changes.
    pub fn forget(&mut self) {
        (self.observed, self.baseline) = (None, None);
        self.recent.clear();
        self.progress = LastProgress::default();
    }

    /// Sends a snapshot of `run`, in the place of any that is still unread.
    pub fn publish(&mut self, run: &mut Run, phase: Phase) {
        let snapshot = self.snapshot(run, phase);
        self.heartbeat.send(snapshot);
    }

    /// Gives the heartbeat a snapshot to bring up to date, should the first population take long.
    pub fn prepare(&mut self, run: &mut Run, phase: Phase) {
        let snapshot = self.snapshot(run, phase);
        self.heartbeat.keep(snapshot);
    }

    fn snapshot(&mut self, run: &mut Run, phase: Phase) -> Snapshot {
        let is_flat_out = phase == Phase::Running && run.state.config.pace == Pace::FlatOut;
        let (elapsed, generation) = (run.state.budget.clock().elapsed(), run.state.generation());
        let evaluated = match run.state.prover.as_ref() {
            Some(prover) if run.state.config.islands() == 0 => prover.findings().evaluated,
            _ => run.state.evaluated(),
        };
        if phase == Phase::Running || self.recent.is_empty() {
            self.recent.push_back(ProgressSample { elapsed, evaluated, generation });
        }
        let is_old =
            |sample: &ProgressSample| elapsed.saturating_sub(sample.elapsed) > Duration::from_secs(1);
        while self.recent.get(1).is_some_and(is_old) {
            self.recent.pop_front();
        }
        let then = self.recent[0];
        let seconds = elapsed.saturating_sub(then.elapsed).as_secs_f64();

        let patience = match (run.state.config.mode, is_flat_out) {
            (Mode::Batch, _) => Duration::ZERO,
            (_, true) => FLAT_OUT_WEIGHING_TIME,
            (_, false) => WEIGHING_TIME,
        };
        let leaderboard = run.rows(patience);
        let proving =
            run.state.prover.as_ref().filter(|prover| prover.is_running()).map(|prover| prover.findings());
        let mut findings = run.findings();
        let open_task = run.open_task(&findings.claim.verdict());
        findings.claim = run.state.shown(findings.claim);
        let leaderboard =
            leaderboard.unwrap_or_else(|| findings.claim.ranking().rows().iter().map(Row::from).collect());
        let detail = run.state.islands.as_ref().map(|islands| self.detail(run, islands, is_flat_out));
        let so_far = (run.state.config.mode == Mode::Live).then(|| {
            let observed = detail.as_ref().map(|detail| detail.observed.clone()).unwrap_or_default();
            let stop = if let Phase::Finished(reason) = phase { Some(reason) } else { None };
            Arc::new(run.outcome_of(findings.clone(), observed, stop))
        });
        let snapshot = Snapshot {
            problem: run.state.problem.clone(),
            config: run.state.config.clone(),
            phase,
            generation,
            elapsed,
            elapsed_before: run.state.elapsed_before,
            words_per_second: if seconds > 0.0 { (evaluated - then.evaluated) as f64 / seconds } else { 0.0 },
            proving: proving.map(|own| Proving { activity: own.activity, progress: own.progress }),
            open_task,
            leaderboard,
            shrunk: run.shrunk_rows(),
            leaders: OnceLock::new(),
            idle: Idle::default(),
            earlier_parameters: run.earlier_parameters.clone(),
            so_far,
            findings,
            fresh_from: (then.generation + 1).min(generation).max(1),
            detail,
        };
        Snapshot { idle: self.progress.idle_at(&snapshot), ..snapshot }
    }

    /// Builds the part of a snapshot that is about the populations.
    fn detail(&mut self, run: &Run, islands: &Islands, is_flat_out: bool) -> Detail {
        let is_current = |(sample, due): &(Arc<Sample>, Instant)| {
            sample.words() == islands.observed.distinct() || (is_flat_out && Instant::now() < *due)
        };
        let (observed, due) = self.observed.take().filter(is_current).unwrap_or_else(|| {
            let started = Instant::now();
            (Arc::new(Sample::of(&islands.observed)), started + started.elapsed() * SORTING_DIVISOR)
        });
        self.observed = Some((observed.clone(), due));
        if self.wants_baseline && self.baseline.is_none() {
            self.baseline = Some(Arc::new(baseline(run, islands)));
        }
        let best_of = |length: usize| {
            let bests = islands.all.iter().filter_map(|island| island.recorder.by_length.get(length));
            bests
                .filter(|best| best.fitness > Packed::LOWEST)
                .max_by_key(|best| best.fitness.key())
                .map(|best| best.weight.unpack())
        };
        Detail {
            history: run.state.history.clone(),
            observed,
            baseline: self.baseline.clone(),
            population: Population::of(islands),
            by_length: (0..=run.state.problem.lengths.max).map(best_of).collect(),
            stagnation: islands.all[0].stagnation,
            achievements: run.state.achievements(),
        }
    }
}

/// Draws uniformly random words, and returns their weights. The search does not learn of them.
fn baseline(run: &Run, islands: &Islands) -> Sample {
    let budget = Budget::default().with_share_of_time(1, Some(BASELINE_TIME));
    let recorder = Recorder::new(islands.fitness.clone(), Finder::Random, 1, budget.clone());
    let mut island =
        Island::new(recorder, Parameters::of(Preset::Paper), Random::seed_from_u64(run.state.config.seed));
    let mut observed = Observed::default();
    for _ in 0..BASELINE_GENERATIONS {
        island.sample();
        island.recorder.flush(&mut observed);
        if budget.is_over() {
            break;
        }
    }
    Sample::of(&observed)
}
