//! Standard output and standard error, either of which may be closed or full.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use crossbeam_channel::bounded;
use indicatif::{ProgressBar, ProgressStyle};

use super::Failure;
use crate::program::signals::{GiveUpOn, run_interruptibly};

/// A wait that is longer than this gets an explanation.
const PATIENCE: Duration = Duration::from_secs(1);

/// Writes `text` to standard output. A pipe whose reader has gone, as with `head`, is not an error. A signal ends a
/// write that blocks.
pub fn print(text: impl AsRef<[u8]> + Send + 'static) -> Result<(), Failure> {
    let write = move || {
        let mut out = io::stdout().lock();
        out.write_all(text.as_ref()).and_then(|()| out.flush())
    };
    match run_interruptibly(GiveUpOn::NextSignal, write) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::Output(error)),
        _ => Ok(()),
    }
}

/// Writes `label: message` to standard error, with the message made printable. A failed write is ignored.
pub fn say(label: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{label}: {}", crate::text::printable(&message.to_string()));
}

/// Does `work`, and says `note` if that is not done within `PATIENCE`.
pub fn note_if_slow<T>(note: &str, work: impl FnOnce() -> T) -> T {
    let (working, done) = bounded::<()>(0);
    std::thread::scope(|scope| {
        scope.spawn(move || {
            done.recv_timeout(PATIENCE).is_err_and(|error| error.is_timeout()).then(|| say("note", note))
        });
        let _working = working;
        work()
    })
}

/// Returns a progress bar of `length` steps, which is hidden unless standard error is a terminal.
pub fn progress(template: &str, length: u64) -> ProgressBar {
    let bar = if io::stderr().is_terminal() { ProgressBar::new(length) } else { ProgressBar::hidden() };
    bar.with_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()))
}
