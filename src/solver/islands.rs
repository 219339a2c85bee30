//! The island model: populations that evolve side by side, each on its own thread and with its own random stream.
//!
//! They advance in lock step, so that a run can be repeated. If migration is on, each island passes its best word to
//! the next at fixed generations.

use std::sync::Arc;

use rand::SeedableRng;
use rayon::ThreadPool;
use rayon::prelude::*;

use super::{Config, Method};
use crate::automaton::Word;
use crate::budget::Budget;
use crate::limits;
use crate::number::Packed;
use crate::problem::Finder;
use crate::search::ga::{Island, Parameter, Parameters};
use crate::search::{
    Achievements, Candidate, DistinctList, Fitness, Maker, Observed, Random, Recorder, Shortlist,
};

/// The number of words that a shortlist keeps, unless more are wanted.
const SHORTLIST_ROWS: usize = 100;
/// A shortlist keeps this many words beyond those wanted, since their exact weights may put them ahead.
const SPARE_ROWS: usize = 32;

/// All populations of a search, and what they have found together. They are always at the same generation.
pub struct Islands {
    pub fitness: Arc<Fitness>,
    /// There is at least one island.
    pub all: Vec<Island>,
    pub shortlist: Shortlist,
    /// The best words without near-copies, if the islands keep those.
    pub distinct: Option<DistinctList>,
    pub observed: Observed,
    parameters: Parameters,
    method: Method,
    /// Without a pool, the islands take turns on the calling thread.
    pool: Option<ThreadPool>,
}

/// The state from which new islands take up a search.
#[derive(Default)]
pub struct StartingPoint {
    /// The number of restarts by the user. Each draws from new random streams.
    pub restarts: u64,
    pub generation: u64,
    /// The words that each population starts with, as far as they fit.
    pub words: Vec<(Word, Maker)>,
    /// The distinct list of the islands that are being replaced.
    pub distinct: Vec<Candidate>,
    /// The best words of those islands that stay on the shortlist.
    pub listed: Vec<Candidate>,
    /// The weights that those islands have seen, if all of their words still count.
    pub observed: Observed,
}

/// Returns the parameters that the islands use. Random search is the uniform baseline, so it draws no word along paths.
fn parameters_for(method: Method, parameters: Parameters) -> Parameters {
    if method == Method::Random { parameters.with(Parameter::Start, 0.0) } else { parameters }
}

impl Islands {
    /// Builds the first populations. It takes the listed words and the observed weights out of `starting_point`.
    /// `equip` completes each island, given its index.
    pub fn new(
        fitness: Arc<Fitness>,
        config: &Config,
        starting_point: &mut StartingPoint,
        budget: &Budget,
        equip: impl Fn(Island, usize) -> Island,
    ) -> Self {
        let is_random = config.method == Method::Random;
        let capacity = SHORTLIST_ROWS.max(config.top + SPARE_ROWS);
        // A resumed search must not repeat the random choices of its first part.
        let mut random = Random::seed_from_u64(config.seed ^ config.first_generation().reverse_bits());
        (0..starting_point.restarts).for_each(|_| random.long_jump());
        let parameters = parameters_for(config.method, config.parameters);
        let island = |index| {
            let finder = if is_random { Finder::Random } else { Finder::Ga };
            let mut recorder = Recorder::new(fitness.clone(), finder, capacity, budget.clone());
            recorder.generation = starting_point.generation;
            random.jump();
            equip(Island::new(recorder, parameters, random.clone()), index)
        };
        let all: Vec<_> = (0..config.islands()).map(island).collect();
        let pool = (all.len() > 1)
            .then(|| rayon::ThreadPoolBuilder::new().num_threads(all.len()).build().ok())
            .flatten();
        let mut shortlist = Shortlist::new(capacity);
        for row in starting_point.listed.drain(..) {
            shortlist.offer(&row.word, row.weight, row.fitness, row.origin);
        }
        let mut islands = Self {
            fitness,
            all,
            shortlist,
            distinct: None,
            observed: std::mem::take(&mut starting_point.observed),
            parameters,
            method: config.method,
            pool,
        };
        islands.set_distinct(config, &starting_point.distinct);
        islands.each(|island| island.populate(&starting_point.words));
        islands
    }

    /// Starts or stops the work on a distinct list, as `config` says. A new list starts from the words in `known`.
    pub fn set_distinct(&mut self, config: &Config, known: &[Candidate]) {
        let is_kept = config.top <= limits::DISTINCT_TOP
            && (config.distinct || self.all[0].recorder.always_keeps_distinct);
        let new_list = || {
            let mut list = DistinctList::new(config.top, self.fitness.sampler.symbols);
            known.iter().for_each(|row| list.offer(row));
            list
        };
        for island in &mut self.all {
            let old_list = island.recorder.distinct.take();
            island.recorder.distinct = is_kept.then(|| old_list.unwrap_or_else(new_list));
            island.set_niching(config.distinct);
        }
        self.gather();
    }

    /// Returns the weights of the members of all islands, but for those that are ruled out.
    pub fn weights(&self) -> impl Iterator<Item = Packed> {
        let weights = self.all.iter().flat_map(|island| island.population().map(|(_, weight)| weight));
        weights.filter(|weight| !weight.is_ruled_out())
    }

    /// Returns the rows of the distinct list, or none if it is not kept.
    pub fn distinct_rows(&self) -> &[Candidate] {
        self.distinct.as_ref().map_or(&[], DistinctList::rows)
    }

    /// Says how words are weighed, and whether edits stand in for splices.
    pub fn describe(&self) -> String {
        self.fitness.landscape.describe()
            + if self.all[0].edits_for_splices() { "; single edits in the place of splices" } else { "" }
    }

    pub fn generation(&self) -> u64 {
        self.all[0].recorder.generation
    }

    pub fn evaluated(&self) -> u64 {
        self.all.iter().map(|island| island.recorder.evaluated).sum()
    }

    pub fn achievements(&self) -> Achievements {
        self.all
            .iter()
            .map(|island| island.recorder.credits.achievements())
            .fold(Achievements::default(), Achievements::plus)
    }

    /// Whether some island has found `word` by itself, although another finder had given it before.
    pub fn has_found_again(&self, word: &Word) -> bool {
        self.all.iter().any(|island| island.recorder.credits.found_again.contains(word))
    }

    /// Runs `generations` generations, or stops earlier at a migration and carries that out.
    pub fn advance(&mut self, generations: u64) {
        let period = self.parameters.count(Parameter::MigrateEvery) as u64;
        let until_migration = (period > 0 && self.all.len() > 1).then(|| period - self.generation() % period);
        let generations = generations.min(until_migration.unwrap_or(u64::MAX));
        let step = if self.method == Method::Random { Island::sample } else { Island::evolve };
        self.each(|island| (0..generations).for_each(|_| step(island)));
        if until_migration == Some(generations) {
            let emigrant = |island: &Island| {
                let maker = Maker::Given(island.recorder.finder);
                Vec::from_iter(island.population().next().map(|(word, _)| (word.to_vec(), maker)))
            };
            let mut best: Vec<_> = self.all.iter().map(emigrant).collect();
            best.rotate_right(1);
            self.all.iter_mut().zip(&best).for_each(|(island, words)| island.inject(words));
            self.gather();
        }
    }

    /// Puts the user's `words` in every population.
    pub fn inject(&mut self, words: &[Word]) {
        let words: Vec<_> = words.iter().map(|word| (word.clone(), Maker::Given(Finder::User))).collect();
        self.each(|island| island.inject(&words));
    }

    pub fn reconfigure(&mut self, parameters: Parameters) {
        let parameters = parameters_for(self.method, parameters);
        self.parameters = parameters;
        self.all = self.all.drain(..).map(|island| island.reconfigured(parameters)).collect();
        self.gather();
    }

    /// Applies `work` to every island, in parallel if there is a pool, and gathers what they found.
    fn each(&mut self, work: impl Fn(&mut Island) + Send + Sync) {
        match &self.pool {
            Some(pool) => pool.install(|| self.all.par_iter_mut().for_each(work)),
            None => self.all.iter_mut().for_each(work),
        }
        self.gather();
    }

    /// Merges each island's records into the shared ones, in a fixed order.
    fn gather(&mut self) {
        for island in &mut self.all {
            island.recorder.flush(&mut self.observed);
            self.shortlist.merge(&island.recorder.shortlist);
        }
        // A distinct list depends on the order of its offers, so it is built anew each time. Adding to the last one
        // would make it depend on the clock, which decides when the islands are gathered.
        let mut lists = self.all.iter().filter_map(|island| island.recorder.distinct.as_ref());
        self.distinct = lists.next().cloned().map(|mut merged| {
            lists.flat_map(DistinctList::rows).for_each(|row| merged.offer(row));
            merged
        });
    }
}
