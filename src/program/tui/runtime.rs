//! The screen's loop: wait for an event, update the state, carry out its effects, draw.

use std::io;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, bounded, select};

use super::autosave::Autosave;
use super::background::{self, Backlog, Worker};
use super::event::{Effect, Event, Suspension};
use super::state::App;
use super::switching::LeftSearch;
use super::terminal::Screen;
use super::theme::Tone;
use super::{Departure, Host, Launch, ScreenError, panels};
use crate::format::ReadOptions;
use crate::program::flags::with_flags;
use crate::program::report::claim_text;
use crate::solver::{Instruction, Phase, RunningSearch, Snapshot, inspect, shrink_on_request};

/// The queue holds this many events, and the loop takes at most this many more after the one that wakes it.
const QUEUED_EVENTS: usize = 4096;

/// Why the screen's loop ended. A closed terminal counts as `Signal`.
#[derive(PartialEq)]
enum Exit {
    Quit,
    Signal,
    Panic,
}

/// The screen's state, together with the solver and the workers that carry out its effects.
pub struct Runtime {
    pub state: App,
    pub solver: RunningSearch,
    /// The user can return to these searches, of which the last was left last.
    pub waiting: Vec<LeftSearch>,
    /// These searches have been told to stop. The words of both kinds are printed when the screen ends.
    pub stopped: Vec<LeftSearch>,
    autosave: Option<Autosave>,
    events: Receiver<Event>,
    read_options: ReadOptions,
    inspector: Worker,
    shrinker: Worker,
    tuner: Worker,
    loader: Worker,
    exporter: Worker,
}

/// Runs the screen until the user quits, a signal arrives or the terminal closes, and then restores the terminal.
pub fn watch(launch: Launch, host: &mut dyn Host) -> Result<Departure, ScreenError> {
    let Launch { inputs, problem, config, notes, read_options, output, look, mouse } = launch;
    let solver = RunningSearch::start(problem, config)?;
    let mut state = App::new(inputs, solver.controls.clone(), look, mouse);
    if !notes.is_empty() {
        state.notify(Tone::Warning, notes.join("; "));
    }
    let (sender, events) = bounded(QUEUED_EVENTS);
    let mut screen = Screen::take(host.output(), mouse)?;
    host.listen(&sender)?;
    let [inspector, shrinker, tuner, loader, exporter] =
        [Backlog::RunNewest, Backlog::RunAll, Backlog::RunAll, Backlog::RunNewest, Backlog::RunAll]
            .map(|backlog| Worker::start(backlog, sender.clone()));
    let mut runtime = Runtime {
        state,
        solver,
        waiting: Vec::new(),
        stopped: Vec::new(),
        autosave: output.map(Autosave::new),
        events,
        read_options,
        inspector,
        shrinker,
        tuner,
        loader,
        exporter,
    };
    // A terminal that takes no more output has closed.
    let exit = runtime.run(&mut screen, host).unwrap_or(Exit::Signal);
    host.stop_listening();
    drop(screen);
    if exit == Exit::Panic {
        host.after_panic(&runtime.last_table());
        // After a panic the solver cannot be trusted to end, so it is not waited for.
        runtime.solver.tell(Instruction::Stop);
        std::mem::forget(runtime);
        return Err(ScreenError::Panicked);
    }
    Ok(runtime.shut_down(exit == Exit::Signal))
}

impl Runtime {
    fn run(&mut self, screen: &mut Screen, host: &dyn Host) -> io::Result<Exit> {
        loop {
            screen.draw(|frame| panels::draw(frame, &mut self.state))?;
            let first = select! {
                recv(self.events) -> event => event.unwrap_or(Event::Terminated),
                recv(self.solver.snapshots) -> snapshot => {
                    snapshot.map_or(Event::Panicked, |snapshot| Event::Snapshot(Box::new(snapshot)))
                }
            };
            // All waiting events are handled before the next frame, so that a burst of keys costs one drawing.
            let waiting: Vec<_> = self.events.try_iter().take(QUEUED_EVENTS).collect();
            for event in [first].into_iter().chain(waiting) {
                if let ControlFlow::Break(exit) = self.handle(event, screen, host)? {
                    return Ok(exit);
                }
            }
            // Trials depend on whether the search is paused, which is settled only once the effects are carried out.
            self.state.next_trials().into_iter().for_each(|job| self.tuner.run(|| job.run()));
            if let Some((autosave, snapshot)) = self.autosave.as_mut().zip(self.state.snapshot.as_ref()) {
                autosave.consider(snapshot, &self.state.inputs, &self.exporter);
            }
        }
    }

    /// Applies `event` and carries out its effects. Returns `Break` if the screen should end.
    fn handle(
        &mut self,
        event: Event,
        screen: &mut Screen,
        host: &dyn Host,
    ) -> io::Result<ControlFlow<Exit>> {
        let effects = match event {
            Event::Terminated => return Ok(ControlFlow::Break(Exit::Signal)),
            Event::Panicked => return Ok(ControlFlow::Break(Exit::Panic)),
            Event::Prepared(Ok(prepared)) => {
                self.switch_problem(prepared);
                Vec::from_iter(self.state.next_inspection())
            }
            Event::Saved(_) => {
                self.autosave.iter_mut().for_each(|autosave| autosave.is_busy = false);
                self.state.update(event)
            }
            event => self.state.update(event),
        };
        for effect in effects {
            let (inputs, problem) = (self.state.inputs.clone(), self.state.problem.clone());
            match effect {
                Effect::Solver(instruction) => {
                    if let Err(refusal) = self.solver.send(instruction) {
                        self.state.refuse_submitted(with_flags(&refusal.message));
                    }
                }
                Effect::Inspect(word) => {
                    // A word that is being typed changes with each key, so a command is not asked about its variants.
                    let may_ask_more = self.state.dialog.is_none();
                    self.inspector.run(move || match inspect(&problem, word, may_ask_more) {
                        Some(inspection) => Event::Inspected(problem, Box::new(inspection)),
                        None => Event::InspectionFailed,
                    })
                }
                Effect::Shrink(word) => self.shrinker.run(move || {
                    shrink_on_request(&problem, word)
                        .map_or(Event::InspectionFailed, |shrinking| Event::Shrunk(problem, shrinking))
                }),
                Effect::Prepare(revision) => {
                    let options = self.read_options.clone();
                    self.loader.run(move || {
                        Event::Prepared(
                            background::prepare(revision, inputs, &problem, &options)
                                .map_err(|message| with_flags(&message)),
                        )
                    });
                }
                Effect::Export(path) => {
                    match self.state.snapshot.as_ref().and_then(|snapshot| snapshot.result_so_far()) {
                        Some(outcome) => {
                            let rows = self.state.exported_rows().to_vec();
                            self.exporter.run(move || background::export(outcome, &rows, &inputs, &path));
                        }
                        None => self.state.refuse_submitted("The search has no word yet."),
                    }
                }
                Effect::Return => self.return_to_last(),
                Effect::Copy(text) => screen.copy(&text)?,
                Effect::Mouse(has_mouse) => screen.set_mouse(has_mouse)?,
                Effect::Repaint => screen.repaint()?,
                Effect::Suspend(scope) => {
                    if self.suspend(scope, screen, host)?.is_break() {
                        return Ok(ControlFlow::Break(Exit::Signal));
                    }
                }
                Effect::Quit => return Ok(ControlFlow::Break(Exit::Quit)),
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Suspends the process. The solver is paused first, so that the time away does not count against its budget.
    fn suspend(
        &mut self,
        scope: Suspension,
        screen: &mut Screen,
        host: &dyn Host,
    ) -> io::Result<ControlFlow<()>> {
        let was_paused = self.solver.controls.is_paused();
        if !was_paused {
            self.solver.tell(Instruction::Pause);
            let deadline = Instant::now() + Duration::from_millis(200);
            while self
                .solver
                .snapshots
                .recv_deadline(deadline)
                .is_ok_and(|snapshot| snapshot.phase == Phase::Running)
            {}
        }
        let flow = screen.suspend(host, scope, self.state.has_mouse)?;
        self.solver.tell(if was_paused { Instruction::Pause } else { Instruction::Resume });
        Ok(flow)
    }

    /// Returns the words of the last snapshot as text.
    fn last_table(&self) -> String {
        let table = |snapshot: &Snapshot| {
            claim_text(&snapshot.findings.claim, None, &snapshot.problem, &self.state.inputs)
        };
        self.state.snapshot.as_deref().map(table).unwrap_or_default()
    }

    /// Stops the solver, waits for every search and export to end, and collects their results.
    fn shut_down(mut self, was_signalled: bool) -> Departure {
        self.state.tuning = None;
        self.solver.tell(Instruction::Stop);
        let last = (self.solver.into_outcome(), self.state.inputs);
        self.waiting.iter().for_each(|left| left.solver.tell(Instruction::Stop));
        let left = self.stopped.into_iter().chain(self.waiting);
        let earlier = left.map(|left| (left.solver.into_outcome(), left.inputs)).collect();
        self.exporter.finish();
        let faults = self
            .events
            .try_iter()
            .filter_map(|event| if let Event::Exported(Err(fault)) = event { Some(fault) } else { None });
        Departure { earlier, last, was_signalled, faults: faults.collect() }
    }
}
