//! Sets the terminal up for the screen, and restores it on exit, suspension or panic.

use std::io::{self, BufWriter, Stdout};
use std::mem::ManuallyDrop;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use crossbeam_channel::Sender;
use crossterm::clipboard::CopyToClipboard;
use crossterm::event::{
    self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
    MouseEventKind,
};
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::backend::CrosstermBackend;
use ratatui::{Frame, Terminal};

use super::event::{Event, Suspension};

/// This is set while the terminal is in raw mode for the screen. Drawing and restoring both hold the lock of standard
/// output, so no frame is drawn on a restored terminal.
static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// The terminal in raw mode, on its alternate screen. Dropping this restores it. Only one may exist at a time.
pub struct Screen {
    /// The `Terminal` is never dropped: its `Drop` may print to standard error, which panics once the terminal has
    /// closed.
    terminal: ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
}

/// Puts the terminal back into its normal mode. Any thread may call this, and a second call does nothing.
fn restore() {
    let mut out = io::stdout().lock();
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        let _ = execute!(out, DisableMouseCapture, DisableBracketedPaste, LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
    }
}

impl Screen {
    pub fn take(has_mouse: bool) -> io::Result<Self> {
        let terminal = Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout())))?;
        let mut screen = Self { terminal: ManuallyDrop::new(terminal) };
        screen.retake(has_mouse)?;
        Ok(screen)
    }

    /// Sets the terminal up for drawing, at the start and after each suspension.
    fn retake(&mut self, has_mouse: bool) -> io::Result<()> {
        terminal::enable_raw_mode()?;
        IS_TAKEN.store(true, Ordering::SeqCst);
        execute!(io::stdout(), EnterAlternateScreen)?;
        // Old Windows consoles lack bracketed paste, and the screen works without it.
        let _ = execute!(io::stdout(), EnableBracketedPaste);
        self.set_mouse(has_mouse)?;
        self.repaint()
    }

    /// Makes the next frame draw every cell. ratatui's own `clear` would ask the terminal for its cursor.
    pub fn repaint(&mut self) -> io::Result<()> {
        self.terminal.swap_buffers();
        execute!(io::stdout(), Clear(ClearType::All))
    }

    /// Draws a frame, unless a panic on another thread has already restored the terminal.
    pub fn draw(&mut self, paint: impl FnOnce(&mut Frame)) -> io::Result<()> {
        let _out = io::stdout().lock();
        if IS_TAKEN.load(Ordering::SeqCst) { self.terminal.draw(paint).map(drop) } else { Ok(()) }
    }

    pub fn set_mouse(&self, has_mouse: bool) -> io::Result<()> {
        if has_mouse {
            execute!(io::stdout(), EnableMouseCapture)
        } else {
            execute!(io::stdout(), DisableMouseCapture)
        }
    }

    /// Asks the terminal to put `text` on the clipboard. A terminal that cannot do so gives no error.
    pub fn copy(&self, text: &str) -> io::Result<()> {
        execute!(io::stdout(), CopyToClipboard::to_clipboard_from(text))
    }

    /// Returns once the shell has continued the process in the foreground, or with `Break` once it should end.
    #[cfg_attr(not(unix), expect(unused_variables, reason = "only Unix has job control"))]
    pub fn suspend(&mut self, scope: Suspension, has_mouse: bool) -> io::Result<ControlFlow<()>> {
        restore();
        #[cfg(unix)]
        if super::job::suspend(scope)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
        self.retake(has_mouse).map(ControlFlow::Continue)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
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
pub fn listen(events: &Sender<Event>) -> io::Result<()> {
    let report = std::panic::take_hook();
    let sender = events.clone();
    std::panic::set_hook(Box::new(move |panic| {
        restore();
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
            let kind = input.as_mouse_event().map(|mouse| mouse.kind);
            let is_noise = matches!(kind, Some(MouseEventKind::Moved | MouseEventKind::Drag(_)));
            if !is_noise && sender.send(Event::Terminal(input)).is_err() {
                return;
            }
        }
        let _ = sender.send(Event::Terminated);
    });
    Ok(())
}

#[cfg(all(test, unix))]
mod tests {
    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;

    /// This environment variable is set for the copy of the test that runs inside the pseudo-terminal.
    const IN_TERMINAL: &str = "WFAMAX_TEST_IN_TERMINAL";

    /// The test runs itself again inside a pseudo-terminal, where the panic happens.
    #[test]
    fn a_panic_on_another_thread_restores_the_terminal_and_ends_the_drawing() {
        if std::env::var_os(IN_TERMINAL).is_some() {
            let (mut screen, (sender, events)) =
                (ManuallyDrop::new(Screen::take(true).unwrap()), crossbeam_channel::unbounded());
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
