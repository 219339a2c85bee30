//! Signals that ask the program to end. The library never installs these handlers; the command line does.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, bounded};
use signal_hook::consts::{SIGINT, SIGTERM};

pub const POLL: Duration = Duration::from_millis(20);
/// How long a blocked call may still succeed once it has been asked to end.
const GRACE_PERIOD: Duration = Duration::from_millis(500);

/// Whether such a signal has ever come, and whether one has since `unless_ended` began.
static ANY_SIGNAL_SEEN: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static NEW_SIGNAL_SEEN: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on these signals only leave word, so that the result can be saved.
pub fn catch_endings() -> io::Result<()> {
    let mut signals = vec![SIGINT, SIGTERM];
    #[cfg(unix)]
    signals.extend((!is_hangup_ignored()).then_some(signal_hook::consts::SIGHUP));
    for signal in signals {
        signal_hook::flag::register(signal, ANY_SIGNAL_SEEN.clone())?;
        signal_hook::flag::register(signal, NEW_SIGNAL_SEEN.clone())?;
    }
    Ok(())
}

/// As `nohup` arranges. Asking the system directly would take unsafe code.
#[cfg(unix)]
fn is_hangup_ignored() -> bool {
    match std::fs::read_to_string("/proc/self/status") {
        Ok(status) => {
            let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
            mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).is_some_and(|mask| mask & 1 == 1)
        }
        // A child inherits the disposition, and survives its own signal only then.
        Err(_) => std::process::Command::new("sh")
            .args(["-c", "kill -HUP $$"])
            .status()
            .is_ok_and(|status| status.success()),
    }
}

pub fn is_ending() -> bool {
    ANY_SIGNAL_SEEN.load(Ordering::SeqCst)
}

/// Which signals make a blocked call give up.
#[derive(Clone, Copy)]
pub enum Patience {
    /// Also the one that ended the search: nobody may ever come to the other end.
    UntilAnySignal,
    /// Only a further one: a slow reader should still get the result.
    UntilNextSignal,
}

/// Runs a call that may block for ever, such as a write to a pipe, and leaves it behind on a signal.
pub fn unless_ended<T: Send + 'static>(
    patience: Patience,
    call: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    NEW_SIGNAL_SEEN.store(false, Ordering::SeqCst);
    let flag = match patience {
        Patience::UntilAnySignal => &ANY_SIGNAL_SEEN,
        Patience::UntilNextSignal => &NEW_SIGNAL_SEEN,
    };
    let (sender, result) = bounded(1);
    std::thread::spawn(move || sender.send(call()));
    let mut asked_at = None;
    loop {
        match result.recv_timeout(POLL) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Timeout) if !flag.load(Ordering::SeqCst) => {}
            Err(RecvTimeoutError::Timeout)
                if asked_at.get_or_insert_with(Instant::now).elapsed() < GRACE_PERIOD => {}
            Err(_) => {
                return Err(io::Error::new(
                    io::ErrorKind::Interrupted,
                    "a signal came while nobody was reading it",
                ));
            }
        }
    }
}
