//! One search: its islands, its prover and its best words. The driver decides when it moves.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::gate::Gate;
use super::history::{Change, History, Point};
use super::islands::{Islands, Outset};
use super::leaderboard::Leaderboard;
use super::prover::{ProverThread, Task};
use super::{Answer, Config, Method, Mode, Outcome, Sample, Standing, StopReason};
use crate::automaton::Word;
use crate::eval::{Packed, Wide};
use crate::problem::{Aim, Finder, Origin, Problem};
use crate::search::ga::{PARAMETERS, Parameters};
use crate::search::{Fitness, Interrupt};

/// The GA's words that the prover hears of.
const HINTS: usize = 10;
/// How long after the time limit exact weighing may go on, and writing.
const WEIGHING_GRACE: Duration = Duration::from_millis(400);
const WRITING_GRACE: Duration = Duration::from_millis(800);
/// Where exact weights take seconds each, a result has fewer words rather than no end.
const LONGEST_SETTLING: Duration = Duration::from_secs(10);

/// A search of a command that has sent no query for this many generations has run out of words.
const BARREN_GENERATIONS: u64 = 5000;

pub struct Run {
    pub problem: Arc<Problem>,
    pub config: Config,
    pub gate: Arc<Gate>,
    /// Started on demand: an easy proof is done before the tables would be built.
    pub islands: Option<Islands>,
    pub prover: Option<ProverThread>,
    pub lengths_prover: Option<ProverThread>,
    pub leaderboard: Leaderboard,
    pub history: History,
    outset: Outset,
    initial_parameters: Parameters,
    changes: Vec<Change>,
    /// By islands that are gone.
    evaluated_before: u64,
    /// The queries so far, and the generation of the last.
    last_query: (u64, u64),
}

impl Run {
    pub fn new(problem: Arc<Problem>, config: Config, gate: Arc<Gate>) -> Self {
        let earlier = config
            .earlier
            .iter()
            .filter_map(|word| Some((problem.admitted(word)?.to_vec(), Finder::Earlier.into())))
            .collect();
        let mut run = Self {
            leaderboard: Leaderboard::new(problem.clone(), config.top),
            problem,
            initial_parameters: config.parameters,
            config,
            gate,
            islands: None,
            prover: None,
            lengths_prover: None,
            history: History::default(),
            outset: Outset::default(),
            changes: Vec::new(),
            evaluated_before: 0,
            last_query: (0, 0),
        };
        run.begin(earlier);
        run
    }

    /// Takes up the problem, knowing some of its words.
    fn begin(&mut self, known: Vec<(Word, Origin)>) {
        let (halt, has_network) = (self.interrupt(), self.problem.has_network());
        self.problem.ask(known.iter().map(|(word, _)| &word[..]), &*halt);
        let weigh = |(index, (word, origin)): (usize, &(Word, Origin))| {
            self.leaderboard.weigh_unless(word, *origin, &|| (index > 0 || has_network) && halt())
        };
        let mut rows: Vec<_> = known.iter().enumerate().map_while(weigh).collect();
        let unweighed = known[rows.len()..].iter().map(|(word, _)| word.clone());
        self.outset.words.splice(..0, unweighed);
        rows.sort_by(|a, b| a.order(b));
        self.outset.words.splice(..0, rows.iter().map(|row| row.word.clone()));
        if self.config.has_prover() {
            let hints =
                self.leaderboard.ranking.rows().iter().map(|row| (row.word.clone(), row.origin)).collect();
            self.prover = Some(ProverThread::start(
                Task::Question,
                self.problem.clone(),
                &self.config,
                self.gate.clone(),
                hints,
            ));
            if self.lengths_prover.take().is_some() || self.config.each_length {
                self.prove_lengths();
            }
        }
        if (has_network || !self.config.has_prover()) && self.problem.admits(&[]) {
            let finder = if self.config.method == Method::Random { Finder::Random } else { Finder::Ga };
            self.leaderboard.weigh_unless(&Word::new(), finder.into(), &*halt);
        }
    }

    pub fn prove_lengths(&mut self) {
        let has_best = !matches!(self.problem.objective.aim, Aim::Nearest(_)) && !self.problem.has_network();
        if self.lengths_prover.is_none() && self.config.has_prover() && has_best {
            let (problem, config) =
                (self.problem.clone(), Config { each_length: true, ..self.config.clone() });
            self.lengths_prover =
                Some(ProverThread::start(Task::EachLength, problem, &config, self.gate.clone(), Vec::new()));
        }
    }

    pub fn interrupt(&self) -> Interrupt {
        let gate = self.gate.clone();
        Arc::new(move || gate.is_over())
    }

    pub fn start_islands(&mut self) {
        if self.islands.is_none() && self.config.islands() > 0 {
            let fitness = Arc::new(Fitness::new(self.problem.clone(), self.config.weighing));
            self.islands = Some(Islands::new(fitness, &self.config, &self.outset, &self.interrupt()));
            self.after_progress();
        }
    }

    pub fn generation(&self) -> u64 {
        self.islands.as_ref().map_or(self.outset.generation, Islands::generation)
    }

    pub fn evaluated(&self) -> u64 {
        self.evaluated_before + self.islands.as_ref().map_or(0, Islands::evaluated)
    }

    pub fn generations_left(&self) -> u64 {
        match self.config.method {
            Method::Exhaustive => 0,
            _ => self.config.generations.map_or(u64::MAX, |budget| budget.saturating_sub(self.generation())),
        }
    }

    pub fn is_proving(&self) -> bool {
        self.running_prover().is_some()
    }

    pub fn running_prover(&self) -> Option<&ProverThread> {
        self.prover.iter().chain(&self.lengths_prover).find(|prover| prover.is_running())
    }

    pub fn advance(&mut self, generations: u64) {
        let generations = generations.min(self.generations_left());
        if let Some(islands) = &mut self.islands {
            islands.advance(generations);
            self.after_progress();
        }
    }

    fn after_progress(&mut self) {
        let Some(islands) = &self.islands else { return };
        if let Some(queries) = self.problem.queries().filter(|queries| *queries != self.last_query.0) {
            self.last_query = (queries, islands.generation());
        }
        self.leaderboard.check_goal(&islands.shortlist, &|| self.gate.is_over());
        // What the prover hears depends on timing, and a run with a generation budget must repeat.
        if let Some(prover) = self.prover.as_ref().filter(|_| self.config.generations.is_none()) {
            let best = islands.shortlist.rows().iter().take(HINTS.min(self.config.top));
            prover.hint(best.map(|row| (row.word.clone(), row.origin)).collect());
        }
        let reported = |weight: Packed| self.problem.objective.reported_near(weight.unpack());
        let weights =
            islands.all.iter().flat_map(|island| island.population().map(|(_, weight)| reported(weight)));
        let (sum, count) =
            weights.fold((Wide::ZERO, 0.0), |(sum, count), weight| (sum + weight, count + 1.0));
        if let Some(best) = islands.shortlist.rows().first() {
            self.history.record(Point {
                generation: islands.generation(),
                best: reported(best.weight),
                mean: sum * (1.0 / count),
            });
        }
    }

    /// From the words that are weighed exactly so far.
    pub fn standing(&self) -> Standing {
        let mut standing = Standing {
            ranking: self.leaderboard.ranking.clone(),
            rest: None,
            bound_by: None,
            turns: Arc::default(),
            beyond: Default::default(),
            tolerance: self.config.tolerance,
        };
        if let Some(findings) = self.prover.as_ref().map(ProverThread::findings) {
            let others = std::mem::replace(&mut standing.ranking, findings.ranking);
            (standing.rest, standing.bound_by, standing.turns, standing.beyond) =
                (findings.rest, findings.bound_by, findings.turns, findings.beyond);
            if !self.is_shortening(&standing) {
                standing.ranking.merge(&others);
            }
        }
        if let Some(prover) = &self.lengths_prover {
            standing.beyond.each_length = prover.findings().beyond.each_length;
            let rows = standing.beyond.each_length.iter().filter(|_| self.config.each_length);
            rows.for_each(|best| _ = standing.ranking.offer(best.row.clone()));
        }
        standing
    }

    /// Once there is a witness for `--shortest`, heavier but longer words must stay out of the ranking.
    fn is_shortening(&self, standing: &Standing) -> bool {
        self.problem.question.wants_shortest && standing.answer(&self.problem) == Some(Answer::Reached)
    }

    /// With `ends_at_proof` off, the GA may go on towards a proved optimum.
    pub fn stop_reason(&self, ends_at_proof: bool) -> Option<StopReason> {
        let is_proving = self.is_proving();
        let is_idle = !is_proving && self.generations_left() == 0;
        let standing = self.standing();
        let is_final = !is_proving && standing.is_final(&self.problem);
        let has_more_to_prove =
            is_proving && (self.problem.question.wants_shortest || self.lengths_prover.is_some());
        if standing.answer(&self.problem) == Some(Answer::Reached) && !has_more_to_prove {
            Some(StopReason::Reached)
        } else if is_final && (ends_at_proof || is_idle || self.problem.goal.is_some()) {
            Some(StopReason::Proved)
        } else if self.problem.fault().is_some() && !is_proving {
            Some(StopReason::CommandFailed)
        } else if self.problem.queries_left() == 0 && !is_proving && (self.islands.is_some() || is_idle) {
            Some(StopReason::Queries)
        } else if self.problem.has_network() && self.generation() > self.last_query.1 + BARREN_GENERATIONS {
            Some(StopReason::GaveUp)
        } else if self.gate.is_stopped() {
            Some(StopReason::Interrupted)
        } else if self.gate.is_over() || self.must_close() {
            Some(StopReason::Time)
        } else {
            is_idle.then_some(if self.config.islands() == 0 {
                StopReason::GaveUp
            } else {
                StopReason::Generations
            })
        }
    }

    /// Whether the rest of the time, though at most half of it, is needed to weigh and write the result.
    fn must_close(&self) -> bool {
        let Some((islands, (limit, remaining))) =
            self.islands.as_ref().zip(self.gate.limit().zip(self.gate.remaining()))
        else {
            return false;
        };
        let is_late =
            self.config.mode == Mode::Batch && self.config.generations.is_none() && remaining < limit / 2;
        is_late && self.leaderboard.closing_time(&islands.shortlist) > remaining + WEIGHING_GRACE / 2
    }

    /// The moment `grace` after the time limit. On the screen the limit only ends the search.
    fn deadline(&self, grace: Duration) -> Option<Instant> {
        let limit = self.gate.limit().filter(|_| self.config.mode == Mode::Batch)?;
        Some(Instant::now() + (limit + grace).saturating_sub(self.gate.elapsed()))
    }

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

    pub fn inject(&mut self, words: &[Word]) {
        let origin = Origin { finder: Finder::User, generation: Some(self.generation()) };
        for word in words {
            self.leaderboard.weigh_unless(word, origin, &|| self.gate.is_stopped());
        }
        let spelled = words.iter().map(|word| self.problem.alphabet().spell(&self.problem.with_prefix(word)));
        self.note("inject", spelled.collect::<Vec<_>>());
        self.islands.iter_mut().for_each(|islands| islands.inject(words));
        self.after_progress();
    }

    pub fn restart(&mut self) {
        self.note("restart", true);
        self.settled();
        let Some(islands) = self.islands.take() else { return };
        self.evaluated_before += islands.evaluated();
        self.outset = Outset { restarts: self.outset.restarts + 1, ..Outset::default() };
        self.history = History::default();
        self.gate.rewind();
        self.islands = Some(Islands::new(islands.fitness, &self.config, &self.outset, &self.interrupt()));
        self.after_progress();
    }

    /// Everything that depends on the lengths and patterns is rebuilt; only words that still fit carry over.
    pub fn set_words(&mut self, problem: Arc<Problem>) {
        let settings = |Problem { question, lengths, .. }: &Problem| -> [(_, serde_json::Value); 3] {
            [
                ("max-length", if question.is_unlimited { "any".into() } else { lengths.max.into() }),
                ("matching", question.matching.clone().into()),
                ("not-matching", question.not_matching.clone().into()),
            ]
        };
        for ((name, now), (_, before)) in settings(&problem).into_iter().zip(settings(&self.problem)) {
            if now != before {
                self.note(name, now);
            }
        }
        let (standing, _) = self.settled();
        let fitting = standing.ranking.rows().iter().filter(|row| problem.admits(&row.word));
        // Words of the prover stay out of the populations, where they would spoil the watching.
        let (searched, others): (Vec<_>, Vec<_>) = fitting.partition(|row| row.origin.generation.is_some());
        (self.outset.generation, self.evaluated_before) = (self.generation(), self.evaluated());
        let population = self
            .islands
            .take()
            .map(|islands| islands.all[0].population().map(|(word, _)| word.to_vec()).collect());
        self.outset.words = population.unwrap_or_default();
        self.leaderboard = Leaderboard::new(problem.clone(), self.config.top);
        others.iter().for_each(|row| drop(self.leaderboard.weigh(&row.word, row.origin)));
        if problem.lengths.max < self.problem.lengths.max || problem.question.has_pattern() {
            // The curves so far belong to words that no longer count.
            self.history.points.clear();
        }
        self.problem = problem;
        self.begin(searched.iter().map(|row| (row.word.clone(), row.origin)).collect());
        self.start_islands();
    }

    /// The standing with every candidate that matters weighed exactly, and whether the time sufficed for that.
    pub fn settled(&mut self) -> (Standing, bool) {
        let (mut standing, latest) = (self.standing(), Instant::now() + LONGEST_SETTLING);
        let deadline = self.deadline(WEIGHING_GRACE).map_or(latest, |deadline| deadline.min(latest));
        let is_complete = self.is_shortening(&standing)
            || self.islands.as_ref().is_none_or(|islands| {
                self.leaderboard
                    .settle(&islands.shortlist, &mut standing.ranking, &|| Instant::now() > deadline)
            });
        if standing.ranking.best().is_none() && !self.problem.has_network() {
            for first in self.problem.language.first_words(1) {
                standing.ranking.offer(self.leaderboard.weigh(&first, Finder::Proof.into()));
            }
        }
        (standing, is_complete)
    }

    pub fn outcome(&mut self, stop: Option<StopReason>) -> Outcome {
        let (standing, is_complete) = self.settled();
        Outcome {
            elapsed: self.gate.elapsed(),
            made: Instant::now(),
            due: self.deadline(WRITING_GRACE),
            is_cut_short: !is_complete,
            standing,
            problem: self.problem.clone(),
            config: self.config.clone(),
            initial_parameters: self.initial_parameters,
            changes: self.changes.clone(),
            stop,
            generations: self.generation(),
            evaluated: self.evaluated()
                + self.prover.as_ref().map_or(0, |prover| prover.findings().evaluated),
            evaluator: self.islands.as_ref().map(|islands| islands.fitness.describe()),
            observed: self
                .islands
                .as_ref()
                .map_or_else(Sample::default, |islands| Sample::of(&islands.observed)),
        }
    }
}
