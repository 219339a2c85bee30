//! The prover's thread, and what it shares with the solver's.

use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, bounded};

use super::{Config, Method, Mode};
use crate::automaton::Word;
use crate::budget::{AtTimeLimit, Budget, lock};
use crate::problem::{Origin, Problem};
use crate::proof::{self, Findings, Host, Settings};
use crate::search::ga::Parameter;

/// With a generation budget the prover's is counted in work, so that runs repeat:
/// this much, and this much more for each word that the GA may weigh.
const BASE_WORK: u64 = 2_000_000_000;
const WORK_PER_WORD: u64 = 1000;

struct Shared {
    findings: Mutex<Findings>,
    hints: Mutex<Vec<(Word, Origin)>>,
}

pub struct ProverThread {
    shared: Arc<Shared>,
    budget: Budget,
    thread: Option<JoinHandle<()>>,
    /// Disconnects when the thread ends.
    pub ended: Receiver<()>,
}

struct Link {
    shared: Arc<Shared>,
    budget: Budget,
}

impl Host for Link {
    fn spend(&mut self, work: u64) -> bool {
        self.budget.spend(work).is_ok()
    }

    fn budget(&self) -> Budget {
        self.budget.clone()
    }

    fn report(&mut self, findings: &Findings) {
        lock(&self.shared.findings).clone_from(findings);
    }

    fn hints(&mut self) -> Vec<(Word, Origin)> {
        std::mem::take(&mut lock(&self.shared.hints))
    }
}

/// Runs `work` on a pool of `threads`, or on rayon's own if that cannot be had.
fn on_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
        Ok(pool) => pool.install(work),
        Err(_) => work(),
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Task {
    /// The problem's own question.
    Question,
    EachLength,
}

impl ProverThread {
    pub fn start(
        task: Task,
        problem: Arc<Problem>,
        config: &Config,
        budget: Budget,
        hints: Vec<(Word, Origin)>,
    ) -> Self {
        let shared = Arc::new(Shared { findings: Findings::new(config.top).into(), hints: hints.into() });
        let words = config.generations.filter(|_| config.method == Method::Auto).map(|generations| {
            generations.saturating_mul(config.parameters.count(Parameter::Population) as u64)
        });
        let work =
            words.map_or(u64::MAX, |words| words.saturating_mul(WORK_PER_WORD).saturating_add(BASE_WORK));
        let at_time_limit = if config.mode == Mode::Batch { AtTimeLimit::End } else { AtTimeLimit::Wait };
        let budget = budget.for_worker(work, at_time_limit);
        let mut link = Link { shared: shared.clone(), budget: budget.clone() };
        let settings = Settings {
            top: config.top,
            tolerance: config.tolerance,
            memory: config.memory / if config.each_length { 2 } else { 1 },
            seed: config.seed,
            is_exhaustive: config.method == Method::Exhaustive,
        };
        let (run, threads) =
            (if task == Task::EachLength { proof::prove_each_length } else { proof::prove }, config.threads);
        let (alive, ended) = bounded(0);
        let thread = std::thread::spawn(move || {
            let findings = on_pool(threads, || run(&problem, &settings, &mut link));
            link.report(&findings);
            drop(alive);
        });
        Self { shared, budget, thread: Some(thread), ended }
    }

    pub fn is_running(&self) -> bool {
        self.ended.try_recv().is_err_and(|error| error.is_empty())
    }

    pub fn findings(&self) -> Findings {
        lock(&self.shared.findings).clone()
    }

    pub fn hint(&self, words: Vec<(Word, Origin)>) {
        *lock(&self.shared.hints) = words;
    }

    fn cancel(&self) {
        self.budget.cancel();
    }

    /// Stops the prover and waits for its last findings. Its panic becomes the caller's.
    pub fn finish(&mut self) {
        self.cancel();
        if let Some(Err(panic)) = self.thread.take().map(JoinHandle::join) {
            std::panic::resume_unwind(panic);
        }
    }
}

impl Drop for ProverThread {
    fn drop(&mut self) {
        self.cancel();
    }
}
