//! Sets the terminal up for the screen, and restores it on exit, suspension or panic.

use std::io::{self, BufWriter, Write};
use std::mem::ManuallyDrop;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::clipboard::CopyToClipboard;
use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::backend::CrosstermBackend;
use ratatui::{Frame, Terminal};

use super::event::Suspension;
use super::host::Host;

/// This is set while the terminal is in raw mode for the screen. Drawing and restoring both hold the lock of standard
/// output, so no frame is drawn on a restored terminal.
static IS_TAKEN: AtomicBool = AtomicBool::new(false);

type Backend = CrosstermBackend<BufWriter<Box<dyn Write>>>;

/// The terminal in raw mode, on its alternate screen. Dropping this restores it. Only one may exist at a time.
pub struct Screen {
    /// The `Terminal` is never dropped: its `Drop` may print to standard error, which panics once the terminal has
    /// closed.
    terminal: ManuallyDrop<Terminal<Backend>>,
}

/// Puts the terminal back into its normal mode. Any thread may call this, and a second call does nothing.
pub fn restore(out: &mut impl Write) {
    let _turn = io::stdout().lock();
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        let _ = execute!(out, DisableMouseCapture, DisableBracketedPaste, LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
    }
}

impl Screen {
    pub fn take(output: Box<dyn Write>, has_mouse: bool) -> io::Result<Self> {
        let terminal = Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(1 << 16, output)))?;
        let mut screen = Self { terminal: ManuallyDrop::new(terminal) };
        screen.retake(has_mouse)?;
        Ok(screen)
    }

    /// Sets the terminal up for drawing, at the start and after each suspension.
    fn retake(&mut self, has_mouse: bool) -> io::Result<()> {
        terminal::enable_raw_mode()?;
        IS_TAKEN.store(true, Ordering::SeqCst);
        execute!(self.terminal.backend_mut(), EnterAlternateScreen)?;
        // Old Windows consoles lack bracketed paste, and the screen works without it.
        let _ = execute!(self.terminal.backend_mut(), EnableBracketedPaste);
        self.set_mouse(has_mouse)?;
        self.repaint()
    }

    /// Makes the next frame draw every cell. ratatui's own `clear` would ask the terminal for its cursor.
    pub fn repaint(&mut self) -> io::Result<()> {
        self.terminal.swap_buffers();
        execute!(self.terminal.backend_mut(), Clear(ClearType::All))
    }

    /// Draws a frame, unless a panic on another thread has already restored the terminal.
    pub fn draw(&mut self, paint: impl FnOnce(&mut Frame)) -> io::Result<()> {
        let _out = io::stdout().lock();
        if IS_TAKEN.load(Ordering::SeqCst) { self.terminal.draw(paint).map(drop) } else { Ok(()) }
    }

    pub fn set_mouse(&mut self, has_mouse: bool) -> io::Result<()> {
        if has_mouse {
            execute!(self.terminal.backend_mut(), EnableMouseCapture)
        } else {
            execute!(self.terminal.backend_mut(), DisableMouseCapture)
        }
    }

    /// Asks the terminal to put `text` on the clipboard. A terminal that cannot do so gives no error.
    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        execute!(self.terminal.backend_mut(), CopyToClipboard::to_clipboard_from(text))
    }

    /// Returns once the shell has continued the process in the foreground, or with `Break` once it should end.
    pub fn suspend(
        &mut self,
        host: &dyn Host,
        scope: Suspension,
        has_mouse: bool,
    ) -> io::Result<ControlFlow<()>> {
        restore(self.terminal.backend_mut());
        if host.suspend(scope)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
        self.retake(has_mouse).map(ControlFlow::Continue)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore(self.terminal.backend_mut());
    }
}
