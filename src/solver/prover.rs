//! The prover's thread, and what it shares with the solver's.

use std::ops::Deref;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, bounded};

use super::{Config, Method, Mode};
use crate::automaton::{Symbol, Word};
use crate::budget::{AtTimeLimit, Budget, UNLIMITED, lock};
use crate::check::{Claim, Findings, Observer};
use crate::problem::{Origin, Problem, SeriesProblem};
use crate::search::ga::Parameter;
use crate::strategy::{EFFORT, Settings};
use crate::threads::on_pool;

/// With a generation budget, the prover's budget is counted in work, so that runs repeat. The prover gets this much
/// in any case.
const BASE_WORK: u64 = 2_000_000_000;
/// With a generation budget, the prover also gets this much work for each word that one population may breed.
const WORK_PER_WORD: u64 = 1000;

/// What a prover's thread runs: `prove`, `prove_each_length` or `prove_by_queries` of `strategy`.
pub type Prove<P = SeriesProblem> = fn(&P, &Settings, &Budget, &mut dyn Observer) -> Findings;

/// What the prover's thread and the solver's pass to each other.
struct Mailbox {
    /// The prover's latest findings.
    findings: Mutex<Findings>,
    /// Good words from the search that the prover has not yet taken.
    hints: Mutex<Vec<(Word, Origin)>>,
    /// The words that the prover was halted before it could weigh.
    unweighed: Mutex<Vec<(Word, Origin)>>,
}

impl Observer for &Mailbox {
    fn report(&mut self, findings: &Findings) {
        lock(&self.findings).clone_from(findings);
    }

    fn hints(&mut self) -> Vec<(Word, Origin)> {
        std::mem::take(&mut lock(&self.hints))
    }

    fn leave_unweighed(&mut self, word: &[Symbol], origin: Origin) {
        lock(&self.unweighed).push((word.into(), origin));
    }
}

/// A prover on its own thread. Dropping it cancels the prover, and waits for the thread.
pub struct ProverThread {
    mailbox: Arc<Mailbox>,
    budget: Budget,
    thread: Option<JoinHandle<()>>,
    /// This channel carries nothing, and disconnects when the thread ends.
    pub ended: Receiver<()>,
}

impl ProverThread {
    /// Starts `prove` on a new thread. `hints` are words that are already known to be good.
    pub fn start<P: Deref<Target = Problem> + Send + Sync + 'static>(
        prove: Prove<P>,
        problem: P,
        config: &Config,
        budget: &Budget,
        hints: Vec<(Word, Origin)>,
    ) -> Self {
        let findings = Findings::new(Claim::about(&problem, config.top, config.tolerance));
        let mailbox =
            Arc::new(Mailbox { findings: findings.into(), hints: hints.into(), unweighed: Mutex::default() });
        let words = config.generations.filter(|_| config.method == Method::Auto).map(|generations| {
            generations.saturating_mul(config.parameters.count(Parameter::Population) as u64)
        });
        let work =
            words.map_or(UNLIMITED, |words| words.saturating_mul(WORK_PER_WORD).saturating_add(BASE_WORK));
        let at_time_limit = if config.mode == Mode::Batch { AtTimeLimit::End } else { AtTimeLimit::Wait };
        let mut budget = budget.for_worker(work, at_time_limit);
        if config.each_length {
            // Two provers then run side by side.
            budget.memory /= 2;
        }
        let settings = Settings {
            top: config.top,
            tolerance: config.tolerance,
            seed: config.seed,
            is_exhaustive: config.method == Method::Exhaustive,
            has_opened: false,
            effort: &EFFORT,
        };
        let (alive, ended) = bounded(0);
        let (own_mailbox, own_budget, threads) = (mailbox.clone(), budget.clone(), config.threads);
        let thread = std::thread::spawn(move || {
            let mut observer = &*own_mailbox;
            let findings = on_pool(Some(threads), || prove(&problem, &settings, &own_budget, &mut observer));
            observer.report(&findings);
            drop(alive);
        });
        Self { mailbox, budget, thread: Some(thread), ended }
    }

    pub fn is_running(&self) -> bool {
        self.ended.try_recv().is_err_and(|error| error.is_empty())
    }

    pub fn findings(&self) -> Findings {
        lock(&self.mailbox.findings).clone()
    }

    /// Offers the prover good words, in the place of any that it has not yet taken.
    pub fn hint(&self, words: Vec<(Word, Origin)>) {
        *lock(&self.mailbox.hints) = words;
    }

    /// Takes the words that the prover was halted before it could weigh.
    pub fn take_unweighed(&self) -> Vec<(Word, Origin)> {
        std::mem::take(&mut lock(&self.mailbox.unweighed))
    }

    /// Stops the prover and waits for its last findings. Its panic becomes the caller's.
    pub fn finish(&mut self) {
        self.budget.cancel();
        if let Some(Err(panic)) = self.thread.take().map(JoinHandle::join) {
            std::panic::resume_unwind(panic);
        }
    }
}

impl Drop for ProverThread {
    fn drop(&mut self) {
        self.budget.cancel();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
