//! The screen as a guest in a Python process. It installs no signal handler, and leaves no thread behind.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Arc, Weak};
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded};
use crossterm::event;
use pyo3::prelude::*;

use super::error::raised;
use super::request::Call;
use super::result::SearchResult;
use crate::budget::Budget;
use crate::program::cli;
use crate::program::signals::POLL;
use crate::program::tui::event::{Event, Suspension};
use crate::program::tui::{self, Departure, Host};
use crate::solver::Mode;

/// The longest wait for the thread that reads keys. It never ends if the terminal has closed.
const READER_PATIENCE: Duration = Duration::from_millis(500);

/// Writes to the terminal for as long as the guest has it open. The screen never drops its output.
struct Output(Weak<File>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.upgrade().ok_or(io::ErrorKind::BrokenPipe)?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The Python process, whose standard output goes elsewhere while the screen is shown.
struct Interpreter {
    terminal: Arc<File>,
    /// Python stops this budget to end the screen, and the screen stops it to end the threads of `listen`.
    budget: Budget,
    /// This channel carries nothing, and disconnects when those threads have ended.
    listening: Option<Receiver<()>>,
}

/// Sends the terminal's input until `budget` is over. Changes of size are polled, since Python has SIGWINCH back.
fn read_input(events: &Sender<Event>, budget: &Budget) -> Option<()> {
    let mut size = crossterm::terminal::size().ok();
    while !budget.is_over() {
        if event::poll(POLL).ok()? {
            Event::of_input(event::read().ok()?).map_or(Ok(()), |event| events.send(event)).ok()?;
        } else if let Ok(now) = crossterm::terminal::window_size().map(|now| (now.columns, now.rows))
            && size.replace(now) != Some(now)
        {
            events.send(Event::Terminal(event::Event::Resize(now.0, now.1))).ok()?;
        }
    }
    Some(())
}

impl Host for Interpreter {
    fn output(&self) -> Box<dyn Write> {
        Box::new(Output(Arc::downgrade(&self.terminal)))
    }

    fn listen(&mut self, events: &Sender<Event>) -> io::Result<()> {
        let (alive, listening) = bounded(0);
        self.listening = Some(listening);
        let [reader, watcher] = [(); 2].map(|()| (events.clone(), self.budget.clone(), alive.clone()));
        std::thread::spawn(move || {
            let (events, budget, _alive) = reader;
            read_input(&events, &budget);
            budget.clock().stop();
        });
        let terminal = self.terminal.clone();
        std::thread::spawn(move || {
            let (events, budget, _alive) = watcher;
            while !budget.is_over() && terminal.is_terminal() {
                std::thread::sleep(POLL);
            }
            let _ = events.send(Event::Terminated);
        });
        Ok(())
    }

    fn suspend(&self, _: Suspension) -> io::Result<ControlFlow<()>> {
        #[cfg(unix)]
        {
            rustix::process::kill_current_process_group(rustix::process::Signal::TSTP)?;
            // Another thread may take the signal, and needs a moment to stop this one.
            std::thread::sleep(POLL);
        }
        Ok(ControlFlow::Continue(()))
    }

    fn stop_listening(&mut self) {
        self.budget.clock().stop();
        let _ = self.listening.take().map(|listening| listening.recv_timeout(READER_PATIENCE));
    }
}

#[pyfunction]
pub fn has_terminal() -> bool {
    cli::watch::has_terminal()
}

/// Shows a search on the terminal with the given path until the user leaves, and returns the last result.
#[pyfunction]
pub fn watch(py: Python, call: Call, terminal: PathBuf) -> PyResult<SearchResult> {
    let (arguments, screen) = call.keywords.for_screen()?;
    let (request, mut presentation, relay) = call.prepare(py, arguments, Mode::Live)?;
    let (launch, budget) = (screen.launch(request), Budget::default());
    let terminal = Arc::new(File::options().write(true).open(terminal)?);
    let mut host = Interpreter { terminal, budget: budget.clone(), listening: None };
    let departure = relay.run_within(py, &budget, || Ok(()), || tui::watch(launch, &mut host))?;
    relay.close();
    relay.check(py)?;
    let Departure { last: (outcome, inputs), faults, .. } = departure.map_err(raised)?;
    presentation.notes.extend(faults);
    SearchResult::new(outcome, inputs, presentation)
}
