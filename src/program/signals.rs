//! Signals that ask the program to end. The library never installs these handlers; the command line does.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, bounded};
use signal_hook::consts::{SIGINT, SIGTERM};

/// The interval at which a waiting loop checks whether a signal has come.
pub const POLL: Duration = Duration::from_millis(20);
/// How long `run_interruptibly` still waits for a blocked call after it has noticed a signal.
const GRACE_PERIOD: Duration = Duration::from_millis(500);

/// This flag is set by the first signal, and never cleared.
static ANY_SIGNAL_SEEN: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// This flag is set by every signal, and cleared whenever a call of `run_interruptibly` begins.
static NEW_SIGNAL_SEEN: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Makes SIGINT, SIGTERM and SIGHUP set a flag instead of ending the process, so that the result can be saved.
/// SIGHUP is left alone if it is ignored, so that a run under `nohup` outlives its terminal.
pub fn install_handlers() -> io::Result<()> {
    let signals = [SIGINT, SIGTERM];
    #[cfg(unix)]
    let signals = signals.into_iter().chain((!is_hangup_ignored()).then_some(signal_hook::consts::SIGHUP));
    for signal in signals {
        signal_hook::flag::register(signal, ANY_SIGNAL_SEEN.clone())?;
        signal_hook::flag::register(signal, NEW_SIGNAL_SEEN.clone())?;
    }
    Ok(())
}

/// Whether this process ignores SIGHUP, as it does under `nohup`. The answer comes from `/proc` or from a child
/// process, because asking the system directly would take unsafe code.
#[cfg(unix)]
fn is_hangup_ignored() -> bool {
    match std::fs::read_to_string("/proc/self/status") {
        Ok(status) => {
            let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
            mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).is_some_and(|mask| mask & 1 == 1)
        }
        // A child inherits an ignored SIGHUP, so it survives sending itself one only if this process ignores it.
        Err(_) => std::process::Command::new("sh")
            .args(["-c", "kill -HUP $$"])
            .status()
            .is_ok_and(|status| status.success()),
    }
}

/// Whether a signal has asked the program to end since `install_handlers` was called.
pub fn is_ending() -> bool {
    ANY_SIGNAL_SEEN.load(Ordering::SeqCst)
}

/// Which signals make `run_interruptibly` give up on a blocked call.
#[derive(Clone, Copy)]
pub enum GiveUpOn {
    /// Any signal counts, even one that came before the call. This suits a wait that may never end, such as opening
    /// a pipe that has no reader.
    AnySignal,
    /// Only a signal that comes during the call counts, so that a slow reader still gets the result of a search
    /// that an earlier signal ended.
    NextSignal,
}

/// Runs a call that may block for ever, such as a write to a pipe, on a thread of its own. If the call is still
/// blocked `GRACE_PERIOD` after a signal, the thread is abandoned and the result is an `Interrupted` error.
pub fn run_interruptibly<T: Send + 'static>(
    patience: GiveUpOn,
    call: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    NEW_SIGNAL_SEEN.store(false, Ordering::SeqCst);
    let flag = match patience {
        GiveUpOn::AnySignal => &ANY_SIGNAL_SEEN,
        GiveUpOn::NextSignal => &NEW_SIGNAL_SEEN,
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
