//! Standard output and standard error, either of which may be closed or full.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};

use super::Failure;
use crate::signals::{GiveUpOn, run_interruptibly};

/// A reader that has gone, as `head` does, is no fault.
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

pub fn say(label: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{label}: {}", crate::text::printable(&message.to_string()));
}

/// Shown on a terminal only.
pub fn progress(template: &str, length: u64) -> ProgressBar {
    let bar = if io::stderr().is_terminal() { ProgressBar::new(length) } else { ProgressBar::hidden() };
    bar.with_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()))
}
