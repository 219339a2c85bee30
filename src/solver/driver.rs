//! The solver thread's loop, which carries out instructions, keeps the pace and the budgets, and publishes snapshots.
//!
//! The islands advance in *epochs*: runs of generations between two looks at the instructions. The number of
//! generations in an epoch adapts to how long the last one took.

use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, never, select};

use super::publisher::Publisher;
use super::run::Run;
use super::{Instruction, Mode, Outcome, Pace, Phase, StopReason};

/// The time that an epoch should take when the search runs flat out.
const EPOCH: Duration = Duration::from_millis(12);
/// The fixed number of generations in an epoch of a run that has a goal and must be repeatable.
const REPEATING_EPOCH: u64 = 8;
/// A paced search groups its generations so that it needs no more epochs a second than this.
const MOST_EPOCHS_A_SECOND: u32 = 50;
/// Each epoch gives a chart one point, so it is at most one part in this many of the generations so far.
const CHARTED_POINTS: u64 = 100;
/// The basic interval between snapshots. `publish` waits one or several of these.
const FRAME: Duration = Duration::from_millis(50);
/// In a batch run, the islands wait this long at the start, since an easy proof makes them needless.
const PROVER_LEAD: Duration = Duration::from_millis(30);
/// In a batch run without a chart, the islands leave most of the time to the prover for this long.
const PROVER_PRIORITY: Duration = Duration::from_secs(4);
/// While the prover has priority, the islands run for one part in this many of the time.
const PROVER_DIVISOR: u32 = 15;

/// The owner of a `Run`, which decides when it advances, publishes and stops.
pub struct Driver {
    run: Run,
    instructions: Receiver<Instruction>,
    publisher: Publisher,
    /// Why the search has finished, if it has. A live search may be given more to do after that.
    finished: Option<StopReason>,
    /// The number of generations that are expected to fit in the next epoch.
    epoch: u64,
    /// When the next epoch may start.
    next_epoch: Instant,
    /// When the next snapshot is due.
    next_frame: Instant,
    /// The remaining time at which the result is next prepared, if it is to be.
    next_preparation: Option<Duration>,
}

impl Driver {
    pub fn new(run: Run, instructions: Receiver<Instruction>) -> Self {
        let (now, config) = (Instant::now(), &run.state.config);
        let delay = if config.mode == Mode::Batch && run.is_proving() { PROVER_LEAD } else { Duration::ZERO };
        let next_epoch = now + delay.max(interval(config.pace));
        let publisher = Publisher::new(run.state.heartbeat.clone());
        // A run with a generation budget must repeat, and a black box's answers need no weighing.
        let prepares = config.mode == Mode::Batch
            && config.generations.is_none()
            && run.state.problem.queries().is_none();
        let next_preparation = config.time_limit().filter(|_| prepares).map(|limit| limit / 2);
        Self {
            run,
            instructions,
            publisher,
            finished: None,
            epoch: 1,
            next_epoch,
            next_frame: now,
            next_preparation,
        }
    }

    fn is_batch(&self) -> bool {
        self.run.state.config.mode == Mode::Batch
    }

    fn pace(&self) -> Pace {
        self.run.state.config.pace
    }

    fn phase(&self) -> Phase {
        match self.finished {
            Some(reason) => Phase::Finished(reason),
            None if self.run.state.budget.clock().is_paused() => Phase::Paused,
            None => Phase::Running,
        }
    }

    /// Runs the search to its end, and returns the result. It is `None` if the handle has been dropped, since weighing
    /// the last words can take long.
    pub fn drive(mut self) -> Option<Outcome> {
        let reason = self.run_until_stopped();
        // A stop overtakes the queue, but the settings and words that came before it still belong in the result.
        for instruction in self.instructions.clone().try_iter().filter(|_| reason == StopReason::Interrupted)
        {
            if matches!(instruction, Instruction::Configure(_) | Instruction::Inject(_)) {
                self.carry_out(instruction);
            }
        }
        self.finished = Some(self.run.close(reason));
        self.publish();
        self.instructions.try_iter().for_each(drop);
        let is_wanted = !self.instructions.try_recv().is_err_and(|error| error.is_disconnected());
        is_wanted.then(|| self.run.outcome(self.finished))
    }

    fn run_until_stopped(&mut self) -> StopReason {
        let phase = self.phase();
        self.publisher.prepare(&mut self.run, phase);
        if self.run.state.config.is_charted() || self.run.state.prover.is_none() || phase == Phase::Paused {
            self.run.start_islands();
        }
        loop {
            match self.run.stop_reason() {
                Some(reason) if self.is_batch() => return reason,
                reason => self.set_finished(reason),
            }
            let phase = self.phase();
            if phase != Phase::Running || Instant::now() >= self.next_frame {
                self.publish();
            }
            if phase == Phase::Running && self.prepare_result_if_due() {
                continue;
            }
            // If the islands had to wait, whatever frees them may also end the search, so the loop goes round first.
            let may_evolve = self.may_evolve();
            match self.wait(phase) {
                Some(Instruction::Stop) => {
                    return self
                        .finished
                        .or_else(|| self.run.stop_reason())
                        .unwrap_or(StopReason::Interrupted);
                }
                Some(instruction) => self.carry_out(instruction),
                None if may_evolve && Instant::now() >= self.next_epoch => self.evolve(),
                None => {}
            }
        }
    }

    /// Prepares the result whenever the remaining time has halved, so that slow weights do not all fall due after the
    /// time limit. Returns whether it did.
    fn prepare_result_if_due(&mut self) -> bool {
        let remaining = self.run.state.budget.clock().remaining();
        let Some(remaining) = remaining.filter(|_| remaining < self.next_preparation) else { return false };
        self.next_preparation = Some(remaining / 2).filter(|next| *next > FRAME);
        self.run.prepare_result();
        true
    }

    /// Records whether a live search has finished. One that has been given more to do runs again.
    fn set_finished(&mut self, reason: Option<StopReason>) {
        if reason.is_some() && reason != self.finished {
            self.run.settle_findings();
        }
        self.finished = reason;
        self.run.state.budget.clock().set_finished(reason.is_some());
    }

    fn publish(&mut self) {
        let phase = self.phase();
        self.publisher.publish(&mut self.run, phase);
        let frames = match self.pace() {
            // With nothing due before the next generation, only the clock and the prover have news.
            _ if self.is_batch() || interval(self.pace()) > FRAME => 4,
            // Every frame takes a core from the islands for a moment.
            Pace::FlatOut => 3,
            Pace::PerSecond(_) => 1,
        };
        self.next_frame = Instant::now() + FRAME * frames;
    }

    /// Whether the islands may advance. A batch run with a generation budget must be repeatable, so its GA waits until
    /// the prover has ended. In any batch run it waits for the prover's opening, which it would only repeat.
    fn may_evolve(&self) -> bool {
        let waits = self.is_batch()
            && self.run.is_proving()
            && (self.run.state.config.generations.is_some()
                || self.run.kind.waits_for_prover(&self.run.state));
        let has_work = self.run.state.generations_left() > 0
            || (self.run.state.islands.is_none() && self.run.state.needs_islands());
        self.phase() == Phase::Running && has_work && !waits
    }

    /// Blocks until there is an instruction, or something else may be due. Nothing is due unless `phase`, which the
    /// last snapshot shows, is `Phase::Running`.
    fn wait(&self, phase: Phase) -> Option<Instruction> {
        if phase != Phase::Running {
            return Some(self.instructions.recv().unwrap_or(Instruction::Stop));
        }
        let due = if self.may_evolve() { self.next_epoch.min(self.next_frame) } else { self.next_frame };
        let patience = due
            .saturating_duration_since(Instant::now())
            .min(self.run.state.budget.clock().remaining().unwrap_or(Duration::MAX));
        let prover_ended = self.run.running_prover().map_or_else(never, |prover| prover.ended.clone());
        select! {
            recv(self.instructions) -> instruction => Some(instruction.unwrap_or(Instruction::Stop)),
            recv(prover_ended) -> _ => None,
            default(patience) => None,
        }
    }

    /// Runs one epoch, and sets the size and the start of the next.
    fn evolve(&mut self) {
        self.run.start_islands();
        let started = Instant::now();
        // Where a run stops for its goal must not depend on the clock, if it is to repeat.
        let repeats = self.run.state.problem.goal.is_some() && self.run.state.config.generations.is_some();
        let generations = match self.pace() {
            Pace::FlatOut if repeats => REPEATING_EPOCH,
            Pace::FlatOut if self.run.state.config.is_charted() => {
                self.epoch.min(1 + self.run.state.generation() / CHARTED_POINTS)
            }
            Pace::FlatOut => self.epoch,
            Pace::PerSecond(rate) => self.epoch.min(rate.div_ceil(MOST_EPOCHS_A_SECOND).into()),
        };
        let generations = generations.min(self.run.kind.longest_epoch());
        self.run.advance(generations);
        let taken = started.elapsed();
        let fitting = generations as f64 * EPOCH.as_secs_f64() / taken.as_secs_f64().max(1e-6);
        self.epoch = (fitting as u64).clamp(1, 2 * generations);

        let yields = !self.run.state.config.is_charted()
            && self.run.is_proving()
            && self.run.state.budget.clock().elapsed() < PROVER_PRIORITY;
        self.next_epoch = match yields && self.run.kind.yields_to_prover() {
            true => started + taken * PROVER_DIVISOR,
            false => (self.next_epoch + interval(self.pace()) * generations as u32).max(started),
        };
        if interval(self.pace()) >= FRAME {
            self.next_frame = started;
        }
    }

    fn carry_out(&mut self, instruction: Instruction) {
        match instruction {
            // The handle has already told the clock of these.
            Instruction::Pause | Instruction::Stop => {}
            Instruction::Resume => self.schedule_soon(),
            Instruction::Step if self.finished.is_some() => {}
            Instruction::Step => self.run.advance(1),
            Instruction::Configure(config) => {
                if config.pace != self.pace() {
                    self.next_epoch = Instant::now() + interval(config.pace);
                }
                self.run.adopt(config);
            }
            Instruction::SetWords(problem) => self.renew(|run| run.set_words(problem)),
            Instruction::ProveLengths => self.run.kind.prove_lengths(&self.run.state),
            Instruction::Restart => self.renew(Run::restart),
            Instruction::Inject(words) => self.run.inject(&words),
            Instruction::KeepShrunk(shrinking) => self.run.keep_shrunk(shrinking),
            Instruction::SampleBaseline => self.publisher.wants_baseline = true,
            Instruction::Report(deliver) => deliver(self.run.outcome(self.finished)),
        }
        self.next_frame = Instant::now();
    }

    /// Lets the next epoch start after a moment in which the present state can be seen.
    fn schedule_soon(&mut self) {
        self.next_epoch = Instant::now() + interval(self.pace()).min(2 * FRAME);
    }

    /// Applies a change that makes the statistics so far obsolete.
    fn renew(&mut self, change: impl FnOnce(&mut Run)) {
        change(&mut self.run);
        self.publisher.forget();
        self.epoch = 1;
        self.schedule_soon();
    }
}

fn interval(pace: Pace) -> Duration {
    match pace {
        Pace::PerSecond(rate) => Duration::from_secs(1) / rate,
        Pace::FlatOut => Duration::ZERO,
    }
}
