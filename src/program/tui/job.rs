//! Job control. A terminal in raw mode does not turn Ctrl-Z into SIGTSTP, so the screen sends the signal itself.

use std::io;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustix::process::{Signal, getpgrp, kill_current_process_group};
use signal_hook::consts::{SIGSTOP, SIGTTIN};

use super::event::Suspension;
use crate::program::signals;

/// This is set while the next SIGTSTP is the one that this process sent to its own group.
static EXPECTS_OWN_SIGNAL: AtomicBool = AtomicBool::new(false);

/// Tells whether a SIGTSTP that has just arrived came from this process, and so must not suspend it again. Clears the
/// flag.
pub fn take_own_signal() -> bool {
    EXPECTS_OWN_SIGNAL.swap(false, Ordering::SeqCst)
}

fn is_in_background() -> bool {
    rustix::termios::tcgetpgrp(io::stdout()).is_ok_and(|foreground| foreground != getpgrp())
}

/// Stops the process. Returns `Continue` once the job is in the foreground again, or `Break` if it is told to end.
pub fn suspend(scope: Suspension) -> io::Result<ControlFlow<()>> {
    // A key typed for the shell may wake the input thread, which must not stop the process once more.
    signal_hook::flag::register(SIGTTIN, Arc::default())?;
    // The shell takes the terminal back only once a wrapper script has stopped too.
    if scope == Suspension::Job {
        EXPECTS_OWN_SIGNAL.store(true, Ordering::SeqCst);
        kill_current_process_group(Signal::TSTP)?;
    }
    loop {
        signal_hook::low_level::raise(SIGSTOP)?;
        // Other threads handle the signals that came during the stop, such as one from `kill`, and need a moment.
        std::thread::sleep(signals::POLL);
        EXPECTS_OWN_SIGNAL.store(false, Ordering::SeqCst);
        if signals::is_ending() {
            return Ok(ControlFlow::Break(()));
        }
        if !is_in_background() {
            return Ok(ControlFlow::Continue(()));
        }
    }
}
