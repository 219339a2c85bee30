//! A child process that is talked to in lines. Each pipe has a thread, so a full one blocks nobody.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, Weak};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};

use super::FailureCause;
use crate::budget::{Halt, lock};

/// The most bytes read as one line, so that output without line ends cannot fill the memory.
const LONGEST_LINE: u64 = 1 << 26;
/// The number of bytes kept from the end of standard error.
const TAIL_BYTES: usize = 600;
/// The number of lines of standard error that an error message shows.
const TAIL_LINES: usize = 3;
/// The interval at which a wait for output checks whether it should end.
const POLL: Duration = Duration::from_millis(20);
/// A poll that took longer than this was suspended, as by Ctrl-Z. Only this much of it counts as silence.
const LONGEST_POLL: Duration = Duration::from_millis(100);
/// How long to wait for a process to exit by itself, or for its standard error to close.
const EXIT_GRACE: Duration = Duration::from_millis(300);

/// Every process that has been started, so that `end_all` can find those that are left.
static RUNNING: Mutex<Vec<Weak<Process>>> = Mutex::new(Vec::new());

/// A child process with piped input, output and standard error. Dropping it ends the process.
pub struct Process {
    /// The child, or `None` once `end` has been called.
    child: Mutex<Option<Child>>,
    /// The channel to the thread that writes the process's input. Dropping the sender closes that input.
    requests: Mutex<Option<Sender<String>>>,
    /// The lines of the process's output that are not blank.
    lines: Receiver<Result<String, FailureCause>>,
    /// The last `TAIL_BYTES` bytes of the process's standard error.
    tail: Arc<Mutex<Vec<u8>>>,
    stderr_reader: JoinHandle<()>,
}

/// Ends every process that is still running. The program calls it before it exits, since threads that are never joined
/// may still hold a process.
pub fn end_all() {
    std::mem::take(&mut *lock(&RUNNING)).iter().filter_map(Weak::upgrade).for_each(|process| process.end());
}

/// Waits until `is_done` says so, but for no longer than `EXIT_GRACE`.
fn wait_briefly(mut is_done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_done() && started.elapsed() < EXIT_GRACE {
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// Sends each line of `output` that is not blank to `lines`, trimmed, until either is closed.
fn forward_lines(output: impl Read, lines: &Sender<Result<String, FailureCause>>) {
    let (mut output, mut line) = (BufReader::new(output), Vec::new());
    while output.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).is_ok_and(|count| count > 0) {
        // Some runtimes on Windows start their output with a byte-order mark, or write UTF-16.
        let text =
            str::from_utf8(&line).ok().filter(|text| !text.contains('\0')).ok_or(FailureCause::Encoding);
        let text = text.map(|text| text.trim_start_matches('\u{feff}').trim().to_string());
        if !text.as_ref().is_ok_and(String::is_empty) && lines.send(text).is_err() {
            return;
        }
        line.clear();
    }
}

/// Reads `errors` to its end, and keeps its last `TAIL_BYTES` bytes in `tail`.
fn keep_tail(mut errors: impl Read, tail: &Mutex<Vec<u8>>) {
    let mut bytes = [0; 8192];
    while let Ok(count @ 1..) = errors.read(&mut bytes) {
        let mut tail = lock(tail);
        tail.extend(&bytes[..count]);
        let excess = tail.len().saturating_sub(TAIL_BYTES);
        tail.drain(..excess);
    }
}

impl Process {
    pub fn start(program: &str, arguments: &[String]) -> io::Result<Arc<Self>> {
        let mut command = Command::new(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // In a process group of its own, the child gets no Ctrl-C, and can be ended together with all that it started.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn()?;
        let (Some(mut input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        let (requests, unsent) = unbounded::<String>();
        let (heard, lines) = bounded(1);
        let tail = Arc::<Mutex<Vec<u8>>>::default();
        let kept = tail.clone();
        std::thread::spawn(move || unsent.iter().try_for_each(|line| input.write_all(line.as_bytes())));
        std::thread::spawn(move || forward_lines(output, &heard));
        let stderr_reader = std::thread::spawn(move || keep_tail(errors, &kept));
        let process = Arc::new(Self {
            child: Some(child).into(),
            requests: Some(requests).into(),
            lines,
            tail,
            stderr_reader,
        });
        lock(&RUNNING).push(Arc::downgrade(&process));
        Ok(process)
    }

    /// Queues a line for the process's input. It never fails, since `receive` notices a process that has gone.
    pub fn send(&self, line: String) {
        let _ = lock(&self.requests).as_ref().map(|requests| requests.send(line + "\n"));
    }

    /// Returns a line that has come already, without waiting.
    pub fn unread_line(&self) -> Result<Option<String>, FailureCause> {
        self.lines.try_recv().ok().transpose()
    }

    /// Closes the process's input, which tells it to finish its work and exit.
    pub fn close_input(&self) {
        lock(&self.requests).take();
    }

    /// Waits for the next line, and returns `None` if `halt` ends the wait. It fails if the process is silent for
    /// longer than `patience`, prompts on the terminal, or has ended.
    pub fn receive(&self, patience: Duration, halt: Halt) -> Result<Option<String>, FailureCause> {
        let mut silence = Duration::ZERO;
        let mut has_ended = false;
        loop {
            let poll_start = Instant::now();
            let heard = self.lines.recv_timeout(POLL);
            silence += poll_start.elapsed().min(LONGEST_POLL);
            match heard {
                Ok(line) => return line.map(Some),
                Err(RecvTimeoutError::Timeout) if halt() => return Ok(None),
                Err(RecvTimeoutError::Timeout) if silence > patience => {
                    return Err(FailureCause::Silent(patience));
                }
                Err(RecvTimeoutError::Timeout) if self.waits_for_terminal() => {
                    return Err(FailureCause::Prompts);
                }
                // The exit is checked too, since a child of the process may hold the pipe open after it.
                Err(RecvTimeoutError::Timeout) if !has_ended => has_ended = self.status().is_some(),
                Err(_) => {
                    wait_briefly(|| self.status().is_some());
                    return Err(FailureCause::Dead(
                        self.status().unwrap_or_else(|| "it closed its output".into()),
                    ));
                }
            }
        }
    }

    /// Whether the system has stopped the process for reading the terminal, or for changing its settings, as a password
    /// prompt does. Its group is never in the foreground, so it would stay stopped for ever.
    #[cfg(unix)]
    fn waits_for_terminal(&self) -> bool {
        use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, waitid};
        let Some(pid) = lock(&self.child).as_ref().map(Pid::from_child) else { return false };
        let stop = waitid(WaitId::Pid(pid), WaitIdOptions::STOPPED | WaitIdOptions::NOHANG).ok().flatten();
        let signal = stop.and_then(|stop| stop.stopping_signal());
        [Signal::TTIN, Signal::TTOU].iter().any(|terminal| signal == Some(terminal.as_raw()))
    }

    /// Returns `false`, since on other systems a command shares the console and may prompt on it.
    #[cfg(not(unix))]
    fn waits_for_terminal(&self) -> bool {
        false
    }

    /// Describes the exit status, or returns `None` if the process still runs or `end` has taken it.
    fn status(&self) -> Option<String> {
        Some(lock(&self.child).as_mut()?.try_wait().ok()??.to_string())
    }

    /// Returns the last lines of standard error, joined into one. The process should have been ended first.
    pub fn stderr_tail(&self) -> String {
        wait_briefly(|| self.stderr_reader.is_finished());
        let text = String::from_utf8_lossy(&lock(&self.tail)).into_owned();
        let lines: Vec<_> = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()).collect();
        lines[lines.len().saturating_sub(TAIL_LINES)..].join(" | ")
    }

    /// Closes the process's input, gives it a moment to exit, and then kills it, on Unix with its whole group.
    pub fn end(&self) {
        self.close_input();
        let Some(mut child) = lock(&self.child).take() else { return };
        wait_briefly(|| !matches!(child.try_wait(), Ok(None)));
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&child),
            rustix::process::Signal::KILL,
        );
        let _ = child.kill().and_then(|()| child.wait());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}
