//! The state of the Tuning view: which settings are compared, and when their trials run.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::event::{Effect, Event};
use super::state::{App, View};
use super::theme::Tone;
use crate::budget::Budget;
use crate::problem::Problem;
use crate::search::EvaluatorOptions;
use crate::search::ga::{Parameters, Preset};
use crate::solver::{Comparison, Contender, Method, TRIAL_QUERIES, TrialGround, trial_ground};

/// At most this many of the search's earlier settings are compared.
const MOST_EARLIER: usize = 3;
/// The time limit of the first trials. Eight rounds, which can give a verdict, then take a few seconds.
const FIRST_TIME: Duration = Duration::from_millis(250);
/// While no setting reaches the target in half of its trials, the limit doubles after each this many rounds.
const ROUNDS_PER_DOUBLING: usize = 12;
const LONGEST_TIME: Duration = Duration::from_secs(4);
/// The trials end after this many rounds. A difference that is still unclear then is too small to matter.
const MOST_ROUNDS: usize = 1000;
/// A request for trials on a command pays for this many rounds.
const ROUNDS_PER_REQUEST: usize = 10;
/// Quick rounds are shown together, about this often.
const REPORT_INTERVAL: Duration = Duration::from_millis(200);

/// Where a setting comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SettingKind {
    Yours,
    Before,
    Default,
    Paper,
}

/// The settings that the view compares on one problem, and the trials so far.
pub struct Tuning {
    problem: Arc<Problem>,
    /// The worker builds this for the first trial. It outlasts a change of the settings.
    ground: Arc<OnceLock<TrialGround>>,
    /// The rows of the table, the user's own first. A row that equals an earlier one shares its trials.
    pub rows: Arc<[(SettingKind, Parameters)]>,
    pub comparison: Comparison,
    /// The budget of the rounds that the worker has been asked for, by which they can be cancelled.
    running: Option<Budget>,
    /// The trials go on until the comparison has this many rounds.
    wanted_rounds: usize,
    pub selected: usize,
}

/// Some rounds of trials, for a worker to run.
pub struct TrialJob {
    problem: Arc<Problem>,
    weighing: EvaluatorOptions,
    ground: Arc<OnceLock<TrialGround>>,
    /// These identify the table that the rounds are for.
    rows: Arc<[(SettingKind, Parameters)]>,
    comparison: Comparison,
    wanted_rounds: usize,
    budget: Budget,
}

impl TrialJob {
    pub fn run(mut self: Box<Self>) -> Event {
        let ground = self.ground.get_or_init(|| trial_ground(&self.problem, self.weighing));
        let (started, comparison) = (Instant::now(), &mut self.comparison);
        while comparison.run_round(ground, &self.budget) {
            let rounds = comparison.rounds();
            let is_hard = comparison.contenders.iter().all(|contender| 2 * contender.successes() < rounds);
            if is_hard && rounds.is_multiple_of(ROUNDS_PER_DOUBLING) {
                comparison.time = LONGEST_TIME.min(2 * comparison.time);
            }
            if rounds >= self.wanted_rounds || started.elapsed() >= REPORT_INTERVAL {
                break;
            }
        }
        Event::Tried(self)
    }
}

impl Tuning {
    /// Returns the trials of a row's setting.
    pub fn contender(&self, parameters: &Parameters) -> Option<&Contender> {
        self.comparison.contenders.iter().find(|contender| contender.parameters == *parameters)
    }

    /// Whether more rounds are wanted, and a command could still answer them.
    pub fn is_unfinished(&self) -> bool {
        self.comparison.rounds() < self.wanted_rounds
            && self.problem.fault().is_none()
            && self.problem.queries_left() > 0
    }

    /// Returns the most queries that one request for trials spends.
    pub fn queries_per_request(&self) -> usize {
        ROUNDS_PER_REQUEST
            * self.comparison.contenders.len()
            * TRIAL_QUERIES
            * self.problem.black_boxes().count()
    }

    /// Takes over the rounds of a job, unless the table has changed since it began.
    pub fn take_in(&mut self, job: TrialJob) {
        if Arc::ptr_eq(&self.rows, &job.rows) {
            (self.comparison, self.running) = (job.comparison, None);
        }
    }

    fn cancel(&self) {
        self.running.iter().for_each(Budget::cancel);
    }
}

impl Drop for Tuning {
    fn drop(&mut self) {
        self.cancel();
    }
}

impl App {
    /// Returns the settings to compare: the present ones, the earlier ones of this search, and the two presets.
    fn settings_to_compare(&self, earlier: &[Parameters]) -> Vec<(SettingKind, Parameters)> {
        let presets = [
            (SettingKind::Default, self.usual_parameters),
            (SettingKind::Paper, Parameters::of(Preset::Paper)),
        ];
        let mut rows = vec![(SettingKind::Yours, self.config().parameters)];
        for parameters in earlier {
            if rows.len() <= MOST_EARLIER
                && rows.iter().chain(&presets).all(|(_, listed)| listed != parameters)
            {
                rows.push((SettingKind::Before, *parameters));
            }
        }
        [rows, presets.into()].concat()
    }

    /// Brings the table up to date with the search. Returns the next rounds to run, if the view is open, the search is
    /// not paused, and none are running.
    pub(super) fn next_trials(&mut self) -> Option<Box<TrialJob>> {
        let config = self.config();
        let is_open = self.view == View::Tuning && matches!(config.method, Method::Auto | Method::Ga);
        let may_run = is_open && !self.controls.is_paused();
        self.tuning.take_if(|tuning| !Arc::ptr_eq(&tuning.problem, &self.problem));
        self.tuning.iter().filter(|_| !may_run).for_each(Tuning::cancel);
        let snapshot = self.snapshot.as_ref().filter(|_| is_open)?;
        let target = self.problem.objective.fitness(snapshot.best()?.weight.into());
        let (rows, is_free) =
            (self.settings_to_compare(&snapshot.earlier_parameters), self.problem.queries().is_none());
        if self.tuning.as_ref().is_none_or(|tuning| *tuning.rows != rows) {
            let is_first = |index: &usize| rows[..*index].iter().all(|(_, listed)| *listed != rows[*index].1);
            let settings = (0..rows.len()).filter(is_first).map(|index| rows[index].1);
            self.tuning = Some(Tuning {
                problem: self.problem.clone(),
                ground: self.tuning.as_ref().map(|tuning| tuning.ground.clone()).unwrap_or_default(),
                comparison: Comparison::new(settings, target, FIRST_TIME, config.seed),
                rows: rows.into(),
                running: None,
                wanted_rounds: if is_free { MOST_ROUNDS } else { 0 },
                selected: 0,
            });
        }
        let tuning = self.tuning.as_mut().filter(|tuning| tuning.running.is_none())?;
        // Trials that have been paid for keep their target.
        if is_free || tuning.wanted_rounds == 0 {
            tuning.comparison.raise_target(target);
        }
        (may_run && tuning.is_unfinished()).then(|| {
            Box::new(TrialJob {
                problem: tuning.problem.clone(),
                weighing: config.weighing,
                ground: tuning.ground.clone(),
                rows: tuning.rows.clone(),
                comparison: tuning.comparison.clone(),
                wanted_rounds: tuning.wanted_rounds,
                budget: tuning.running.insert(Budget::default()).clone(),
            })
        })
    }

    /// Grants the trials on a command further rounds, if the queries suffice.
    pub(super) fn request_trials(&mut self) {
        let is_asked = self.view == View::Tuning && self.problem.queries().is_some();
        self.view = View::Tuning;
        let Some(tuning) = self.tuning.as_mut().filter(|tuning| is_asked && !tuning.is_unfinished()) else {
            return;
        };
        let (needed, left) =
            (tuning.queries_per_request() / self.problem.black_boxes().count(), self.problem.queries_left());
        if needed <= left {
            tuning.wanted_rounds = tuning.comparison.rounds() + ROUNDS_PER_REQUEST;
        } else {
            self.notify(
                Tone::Warning,
                format!("The trials need {needed} queries, and {left} are left; raise --queries."),
            );
        }
    }

    /// Puts the setting of the selected row in force.
    pub(super) fn adopt_selected_setting(&mut self) -> Option<Effect> {
        let tuning = self.tuning.as_ref()?;
        let (_, parameters) = tuning.rows[tuning.selected];
        if parameters == self.config().parameters {
            self.notify(Tone::Accent, "That setting is in force; select another row with the arrows.");
            return None;
        }
        self.notify(Tone::Good, "Adopted; the search goes on with that setting.");
        self.asking_for_parameters(parameters)
    }
}
