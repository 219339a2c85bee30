//! One search: its islands, its prover and its best words. The driver decides when it moves.

mod commands;
mod distinct;
mod ending;
mod reporting;
mod shorter;
mod steering;

use std::sync::Arc;

use super::heartbeat::Heartbeat;
use super::history::{Change, History, Point};
use super::islands::{Islands, StartingPoint};
use super::leaderboard::Leaderboard;
use super::prover::ProverThread;
use super::{Config, Method, Shrinking};
use crate::automaton::Word;
use crate::blackbox::Freshness;
use crate::budget::Budget;
use crate::number::{Packed, Wide};
use crate::problem::{Aim, Finder, Origin, Problem, Ranked};
use crate::search::cheap::CheapSearch;
use crate::search::ga::Parameters;
use crate::search::{CheapStart, Fitness};
use crate::strategy;
use shorter::ShorterWords;

/// The most words of the GA that are passed to the prover as hints.
const HINTS: usize = 10;

/// The whole state of one search. It advances only when the driver calls it, though its provers run on their own
/// threads.
pub struct Run {
    problem: Arc<Problem>,
    config: Config,
    budget: Budget,
    heartbeat: Arc<Heartbeat>,
    /// The islands are started on demand, since an easy proof is done before their tables would be built.
    islands: Option<Islands>,
    prover: Option<ProverThread>,
    /// The second prover, which proves the best word of each length.
    lengths_prover: Option<ProverThread>,
    /// What is left to search, once `--shortest` has found a witness of a command.
    shorter_words: Option<ShorterWords>,
    leaderboard: Leaderboard,
    /// The words that the user has had shrunk, the latest first.
    shrunk: Vec<Shrinking>,
    history: History,
    starting_point: StartingPoint,
    initial_parameters: Parameters,
    changes: Vec<Change>,
    /// The number of words evaluated by islands that have since been replaced.
    evaluated_before: u64,
    /// The number of queries at the last call of `after_progress`.
    queries_seen: u64,
    /// The generation at which `queries_seen` last changed.
    last_query_generation: u64,
}

impl Run {
    pub fn new(problem: Arc<Problem>, config: Config, budget: Budget, heartbeat: Arc<Heartbeat>) -> Self {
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
            budget,
            heartbeat,
            islands: None,
            prover: None,
            lengths_prover: None,
            shorter_words: None,
            shrunk: Vec::new(),
            history: History::default(),
            starting_point: StartingPoint::default(),
            changes: Vec::new(),
            evaluated_before: 0,
            queries_seen: 0,
            last_query_generation: 0,
        };
        run.begin(earlier);
        run
    }

    /// Starts work on `self.problem`: weighs the `known` words, puts them first among the starting words, and starts
    /// the provers.
    fn begin(&mut self, known: Vec<(Word, Origin)>) {
        let (budget, has_command) = (self.budget.clone(), self.problem.has_command());
        let halt = || budget.is_over();
        self.problem.ask(known.iter().map(|(word, _)| &word[..]), Freshness::FromThisRun, &halt);
        let weigh = |(index, (word, origin)): (usize, &(Word, Origin))| {
            self.leaderboard.weigh_unless(word, *origin, &|| (index > 0 || has_command) && halt())
        };
        let mut rows: Vec<_> = known.iter().enumerate().map_while(weigh).collect();
        let unweighed = known[rows.len()..].iter().map(|(word, _)| word.clone());
        self.starting_point.words.splice(..0, unweighed);
        rows.sort_by(|a, b| a.order(b));
        self.starting_point.words.splice(..0, rows.iter().map(|row| row.word.clone()));
        self.ask_common_words();
        self.refresh_best_cached_words();
        if self.config.has_prover() {
            let hints =
                self.leaderboard.ranking.rows().iter().map(|row| (row.word.clone(), row.origin)).collect();
            self.prover = Some(ProverThread::start(
                self.config.prove,
                self.problem.clone(),
                &self.config,
                &self.budget,
                hints,
            ));
            if self.lengths_prover.take().is_some() || self.config.each_length {
                self.prove_lengths();
            }
        }
        if (has_command || !self.config.has_prover()) && self.problem.admits(&[]) {
            let finder = match self.config.method {
                Method::Auto | Method::Ga => Finder::Ga,
                Method::Random => Finder::Random,
                Method::Exhaustive => Finder::Exhaustive,
            };
            self.leaderboard.weigh_unless(&Word::new(), finder.into(), &halt);
        }
    }

    /// Starts the prover of each length, unless it has been started or does not apply to the problem.
    pub fn prove_lengths(&mut self) {
        let has_best = !matches!(self.problem.objective.aim, Aim::Nearest(_)) && !self.problem.has_command();
        if self.lengths_prover.is_none() && self.config.has_prover() && has_best {
            let problem = self.problem.clone();
            let config = Config { each_length: true, ..self.config.clone() };
            self.lengths_prover = Some(ProverThread::start(
                strategy::prove_each_length,
                problem,
                &config,
                &self.budget,
                Vec::new(),
            ));
        }
    }

    /// Builds the first populations, unless they exist or the method has none.
    pub fn start_islands(&mut self) {
        if self.islands.is_none() && self.config.islands() > 0 && self.problem.language.has_nonempty_word() {
            let fitness = Fitness::new(self.problem.clone(), self.config.weighing);
            let cheap_start = self.cheap_start_from_prover().unwrap_or(fitness.cheap_start);
            self.replace_islands(Arc::new(Fitness { cheap_start, ..fitness }));
        }
    }

    /// Returns the prover's words as those of the cheap methods, if it has any and nobody watches the populations converge. The prover
    /// runs the cheap methods itself, and running them again would hold up a result that it proves meanwhile.
    fn cheap_start_from_prover(&self) -> Option<CheapStart> {
        let claim = self.prover.as_ref().filter(|_| !self.config.is_charted())?.findings().claim;
        let words = claim.ranking().rows().iter().map(|row| row.word.clone());
        let searchable = words.filter(|word| !word.is_empty() && self.problem.lengths.admit(word.len()));
        (claim.ranking().best().is_some() && !self.problem.has_command())
            .then(|| CheapStart::from_words(searchable))
    }

    /// Builds new populations from the starting point.
    fn replace_islands(&mut self, fitness: Arc<Fitness>) {
        let Self { config, starting_point, budget, heartbeat, .. } = self;
        self.islands = Some(Islands::new(fitness, config, starting_point, budget, heartbeat));
        self.after_progress();
    }

    pub fn generations_left(&self) -> u64 {
        match self.config.method {
            Method::Exhaustive => 0,
            _ if !self.problem.language.has_nonempty_word() => 0,
            _ => self.config.generations.map_or(u64::MAX, |budget| budget.saturating_sub(self.generation())),
        }
    }

    pub fn is_proving(&self) -> bool {
        self.running_prover().is_some()
    }

    /// Whether the prover has yet to find a word of a large automaton, for which it starts with the cheap methods.
    pub fn is_opening(&self) -> bool {
        let has_no_word = |prover: &ProverThread| prover.findings().claim.ranking().best().is_none();
        // The last test reads every weight, and the driver asks this on each turn of its loop.
        !self.problem.is_small()
            && self.prover.as_ref().is_some_and(has_no_word)
            && CheapSearch::new(&self.problem, 1).is_some()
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

    /// Passes the islands' latest words to the leaderboard and the prover, and adds a point to the history.
    fn after_progress(&mut self) {
        let Some(islands) = &self.islands else { return };
        if let Some(queries) = self.problem.queries().filter(|queries| *queries != self.queries_seen) {
            self.queries_seen = queries;
            self.last_query_generation = islands.generation();
        }
        if self.problem.black_boxes().any(|black_box| !black_box.cached_answers().is_empty()) {
            self.leaderboard.refresh_cached(&islands.shortlist, &|| self.budget.is_over());
            self.refresh_distinct_words();
        }
        self.leaderboard.check_goal(&islands.shortlist, &|| self.budget.is_over());
        self.leaderboard.evict_unlisted(islands);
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
        self.search_below_witness();
    }
}
