//! The handle to a running search, which the screen, `solve` and the library all use.
//!
//! An `Instruction` goes in through `RunningSearch::send`. That checks it, records what it changes in `Controls`, and
//! queues it for the driver, which carries it out between two runs of generations. `Snapshot`s come out.

use std::sync::{Arc, Mutex, Weak};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

use super::driver::Driver;
use super::heartbeat::Heartbeat;
use super::run::{Run, SearchState};
use super::{Config, Method, Outcome, Shrinking, Snapshot};
use crate::automaton::Word;
use crate::budget::{Budget, Clock, lock};
use crate::problem::Problem;
use crate::setting::RequestError;
use crate::threads::on_pool;

/// What a running search can be told.
pub enum Instruction {
    Pause,
    Resume,
    /// Pauses, and runs one generation.
    Step,
    /// Changes the parameters, the pace, or whether the list is distinct. All other settings must stay as they are.
    Configure(Arc<Config>),
    /// Changes to the same question with other lengths or patterns. The population shrinks if it would not fit.
    SetWords(Arc<Problem>),
    /// Starts proving the best word of every length.
    ProveLengths,
    /// Starts new populations with a new budget. The best words so far are kept for the result.
    Restart,
    /// Puts these words in the populations. They must belong to the problem, and come without the prefix.
    Inject(Vec<Word>),
    /// Shows a shrunk word above the list, and keeps it for the result. It must belong to the problem.
    KeepShrunk(Shrinking),
    /// Draws the random words that the histogram is compared with.
    SampleBaseline,
    /// Asks for the result so far, which is passed to the function.
    Report(Box<dyn FnOnce(Outcome) + Send>),
    Stop,
}

/// What has been asked of a search: whether it is paused, its settings and its problem. `RunningSearch::send` changes
/// them, and the end of the search lifts the pause. A front end reads them here, so that a second key builds on the
/// first even while a slow generation has yet to take that up.
pub struct Controls {
    /// The clock of this budget knows whether the search is paused.
    budget: Budget,
    asked: Mutex<(Arc<Config>, Arc<Problem>)>,
}

impl Controls {
    pub fn is_paused(&self) -> bool {
        self.budget.clock().is_paused()
    }

    pub fn config(&self) -> Arc<Config> {
        lock(&self.asked).0.clone()
    }

    pub fn problem(&self) -> Arc<Problem> {
        lock(&self.asked).1.clone()
    }

    /// Returns the instruction to go on with the present settings, as `change` leaves them.
    pub fn changing(&self, change: impl FnOnce(&mut Config)) -> Instruction {
        let mut config = Config::clone(&self.config());
        change(&mut config);
        Instruction::Configure(config.into())
    }
}

/// A search that runs on threads of its own, from [`Search::start`](crate::Search::start). It can be watched and
/// steered. Dropping it stops the search, and waits for its threads.
pub struct RunningSearch {
    /// The channel holds only the newest snapshot, so a slow reader never slows the search. It disconnects after the
    /// last one.
    pub(crate) snapshots: Receiver<Snapshot>,
    pub(crate) controls: Arc<Controls>,
    instructions: Sender<Instruction>,
    /// The reference is weak, so that the channel of snapshots disconnects when the driver ends.
    heartbeat: Weak<Heartbeat>,
    thread: Option<JoinHandle<Option<Outcome>>>,
}

impl RunningSearch {
    /// Checks the configuration, and starts the search.
    pub(crate) fn start(problem: Arc<Problem>, mut config: Config) -> Result<Self, RequestError> {
        config.check(&problem)?;
        // A pattern or the whole element of a tensor train may leave only the empty word, which no population can hold.
        if !problem.language.has_nonempty_word() {
            config.method = Method::Exhaustive;
        }
        let budget = Budget::new(Clock::new(config.time_limit()), problem.memory);
        budget.clock().set_paused(config.starts_paused);
        budget.clock().set_elapsed(config.time_spent);
        let config = Arc::new(config);
        let controls =
            Arc::new(Controls { budget: budget.clone(), asked: (config.clone(), problem.clone()).into() });
        let (instructions, queue) = unbounded();
        let (sender, snapshots) = bounded(1);
        let heartbeat = Arc::new(Heartbeat::new(sender, snapshots.clone()));
        let weak_heartbeat = Arc::downgrade(&heartbeat);
        let state = SearchState::new(problem, config, budget, heartbeat);
        let thread =
            std::thread::spawn(move || on_pool(None, || Driver::new(Run::new(state), queue).drive()));
        Ok(Self { snapshots, controls, instructions, heartbeat: weak_heartbeat, thread: Some(thread) })
    }

    /// Sends an instruction, which is ignored if the search has ended. A pause and a stop also reach the work in
    /// progress. It fails, and changes nothing, if new settings or words do not go with the rest.
    pub(crate) fn send(&self, instruction: Instruction) -> Result<(), RequestError> {
        let clock = self.controls.budget.clock();
        // The lock is held until the instruction is queued, so the driver gets changes in the order of their making.
        let (config, problem) = &mut *lock(&self.controls.asked);
        match &instruction {
            Instruction::Pause | Instruction::Step => clock.set_paused(true),
            Instruction::Resume => clock.set_paused(false),
            Instruction::Stop => clock.stop(),
            Instruction::Configure(changed) => {
                changed.check_question(problem).and_then(|()| changed.check_distinct(problem))?;
                *config = changed.clone();
            }
            Instruction::SetWords(other) => {
                let mut fitted = Config::clone(config);
                fitted.fit_population(other.lengths.max);
                fitted.check_question(other)?;
                if fitted.parameters != config.parameters {
                    *config = fitted.into();
                    self.queue(Instruction::Configure(config.clone()));
                }
                *problem = other.clone();
            }
            _ => {}
        }
        self.queue(instruction);
        Ok(())
    }

    /// Sends an instruction that cannot be refused, which is any but `Configure` and `SetWords`.
    pub(crate) fn tell(&self, instruction: Instruction) {
        self.send(instruction).expect("only new settings and words can be refused");
    }

    fn queue(&self, instruction: Instruction) {
        if let Some(heartbeat) = self.heartbeat.upgrade() {
            heartbeat.note(&instruction);
        }
        let _ = self.instructions.send(instruction);
    }

    /// Waits for the end, which a live search only reaches on `Instruction::Stop`. A panic of the search becomes the
    /// caller's.
    pub(crate) fn into_outcome(mut self) -> Outcome {
        let joined = self.thread.take().expect("the thread is joined once").join();
        joined
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            .expect("this handle has not been dropped")
    }
}

impl Drop for RunningSearch {
    fn drop(&mut self) {
        // A closed queue tells the driver that no result is wanted.
        self.instructions = unbounded().0;
        self.tell(Instruction::Stop);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
