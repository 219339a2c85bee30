//! The process in which the screen runs. That is the program, or else one that lends it the terminal for a while.

use std::io::{self, Write};
use std::ops::ControlFlow;

use crossbeam_channel::Sender;
use crossterm::event;

use super::event::{Event, Suspension};
use super::terminal::restore;
use crate::program::PANIC_STATUS;

/// What the screen needs of its process.
pub trait Host {
    /// Returns a writer to the terminal.
    fn output(&self) -> Box<dyn Write>;

    /// Starts to send the terminal's input, and any request to end.
    fn listen(&mut self, events: &Sender<Event>) -> io::Result<()>;

    /// Ends what `listen` began, while the terminal is still in raw mode.
    fn stop_listening(&mut self) {}

    /// Stops the process. Returns `Continue` once it is in the foreground again, or `Break` if it is told to end.
    fn suspend(&self, scope: Suspension) -> io::Result<ControlFlow<()>>;

    /// Hears that a thread has panicked, and the table of the best words until then. It may end the process.
    fn after_panic(&self, _table: &str) {}
}

/// The `wfamax` program, which owns the terminal and the signals until it exits.
pub struct Program;

impl Host for Program {
    fn output(&self) -> Box<dyn Write> {
        Box::new(io::stdout())
    }

    fn listen(&mut self, events: &Sender<Event>) -> io::Result<()> {
        listen(events)
    }

    #[cfg_attr(not(unix), expect(unused_variables, reason = "only Unix has job control"))]
    fn suspend(&self, scope: Suspension) -> io::Result<ControlFlow<()>> {
        #[cfg(unix)]
        return super::job::suspend(scope);
        #[cfg(not(unix))]
        Ok(ControlFlow::Continue(()))
    }

    fn after_panic(&self, table: &str) {
        let _ = io::stdout().write_all(table.as_bytes());
        crate::blackbox::end_all();
        std::process::exit(PANIC_STATUS.into())
    }
}

/// Starts a thread that sends `Event::Terminated` when the terminal closes.
///
/// A terminal can close without SIGHUP, as when it is not the controlling one. A screen that draws nothing would never
/// notice, while crossterm's read spins. The thread polls `is_terminal`, which turns false on closing.
#[cfg(unix)]
fn watch_for_closing(events: Sender<Event>) {
    use std::io::IsTerminal;
    const POLL_INTERVAL: std::time::Duration = std::time::Duration::from_millis(250);
    let are_open = || [io::stdin().is_terminal(), io::stdout().is_terminal()];
    let at_first = are_open();
    std::thread::spawn(move || {
        while are_open() == at_first {
            std::thread::sleep(POLL_INTERVAL);
        }
        let _ = events.send(Event::Terminated);
    });
}

/// Turns input, signals and panics into events. Nobody joins these threads: when the terminal
/// closes, crossterm's read never returns.
fn listen(events: &Sender<Event>) -> io::Result<()> {
    let report = std::panic::take_hook();
    let sender = events.clone();
    std::panic::set_hook(Box::new(move |panic| {
        restore(&mut io::stdout());
        report(panic);
        let _ = sender.try_send(Event::Panicked);
    }));
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
        let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP])?;
        let sender = events.clone();
        std::thread::spawn(move || {
            let wanted =
                signals.forever().filter(|signal| *signal != SIGTSTP || !super::job::take_own_signal());
            wanted
                .map(|signal| if signal == SIGTSTP { Event::Suspended } else { Event::Terminated })
                .try_for_each(|event| sender.send(event).ok())
        });
    }
    #[cfg(unix)]
    watch_for_closing(events.clone());
    let sender = events.clone();
    std::thread::spawn(move || {
        while let Ok(input) = event::read() {
            if Event::of_input(input).is_some_and(|event| sender.send(event).is_err()) {
                return;
            }
        }
        let _ = sender.send(Event::Terminated);
    });
    Ok(())
}

#[cfg(all(test, unix))]
mod tests {
    use std::mem::ManuallyDrop;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;
    use crate::program::tui::terminal::Screen;

    /// This environment variable is set for the copy of the test that runs inside the pseudo-terminal.
    const IN_TERMINAL: &str = "WFAMAX_TEST_IN_TERMINAL";

    /// The test runs itself again inside a pseudo-terminal, where the panic happens.
    #[test]
    fn a_panic_on_another_thread_restores_the_terminal_and_ends_the_drawing() {
        if std::env::var_os(IN_TERMINAL).is_some() {
            let (mut screen, (sender, events)) = (
                ManuallyDrop::new(Screen::take(Program.output(), true).unwrap()),
                crossbeam_channel::unbounded(),
            );
            listen(&sender).unwrap();
            screen.draw(|frame| frame.render_widget("before", frame.area())).unwrap();
            assert!(std::thread::spawn(|| panic!("on purpose")).join().is_err());
            assert!(events.iter().any(|event| matches!(event, Event::Panicked)));
            return screen.draw(|frame| frame.render_widget("too-late", frame.area())).unwrap();
        }
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["a_panic_on_another_thread", "--nocapture"]);
        command.env(IN_TERMINAL, "1");
        command.env("RUST_BACKTRACE", "0");
        let mut child = pair.slave.spawn_command(command).unwrap();
        drop(pair.slave);
        let mut output = Vec::new();
        io::Read::read_to_end(&mut pair.master.try_clone_reader().unwrap(), &mut output).unwrap();
        assert!(child.wait().unwrap().success());

        let mut parser = vt100::Parser::default();
        parser.process(&output);
        let screen = parser.screen();
        let written = String::from_utf8_lossy(&output);
        assert!(
            !screen.alternate_screen()
                && !screen.hide_cursor()
                && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
        );
        assert!(
            screen.contents().contains("on purpose")
                && written.contains("before")
                && !written.contains("too-late")
        );
    }
}
