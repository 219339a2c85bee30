//! A child process that is talked to in lines. Each pipe has a thread, so a full one blocks nobody.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, Weak};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};

use super::CommandCause;
use crate::budget::{Halt, lock};

const LONGEST_LINE: u64 = 1 << 26;
/// The bytes of standard error that are kept, and the lines of them that are shown.
const TAIL_BYTES: usize = 600;
const TAIL_LINES: usize = 3;
/// How often a wait looks whether it should end.
const POLL: Duration = Duration::from_millis(20);
/// A poll that took longer than this was suspended, as by Ctrl-Z. Only this much of it counts as silence.
const LONGEST_POLL: Duration = Duration::from_millis(100);
/// How long a process gets to end by itself.
const EXIT_GRACE: Duration = Duration::from_millis(300);

static RUNNING: Mutex<Vec<Weak<Process>>> = Mutex::new(Vec::new());

pub struct Process {
    /// `None` once it is ended.
    child: Mutex<Option<Child>>,
    /// Without it, the process's input is closed.
    requests: Mutex<Option<Sender<String>>>,
    lines: Receiver<Result<String, CommandCause>>,
    tail: Arc<Mutex<Vec<u8>>>,
    stderr_reader: JoinHandle<()>,
}

/// For the program's end: threads that are never joined may still hold a process.
pub fn end_all() {
    std::mem::take(&mut *lock(&RUNNING)).iter().filter_map(Weak::upgrade).for_each(|process| process.end());
}

fn wait_briefly(mut is_done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_done() && started.elapsed() < EXIT_GRACE {
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn forward_lines(output: impl Read, lines: &Sender<Result<String, CommandCause>>) {
    let (mut output, mut line) = (BufReader::new(output), Vec::new());
    while output.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).is_ok_and(|count| count > 0) {
        // Some runtimes on Windows start their output with a byte-order mark, or write UTF-16.
        let text =
            str::from_utf8(&line).ok().filter(|text| !text.contains('\0')).ok_or(CommandCause::Encoding);
        let text = text.map(|text| text.trim_start_matches('\u{feff}').trim().to_string());
        if !text.as_ref().is_ok_and(String::is_empty) && lines.send(text).is_err() {
            return;
        }
        line.clear();
    }
}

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
        // In a group of its own it hears no Ctrl-C, and can be ended with all that it started.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn()?;
        let (Some(mut input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        let ((requests, unsent), (heard, lines)) = (unbounded::<String>(), bounded(1));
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

    /// A process that has gone is noticed by `receive`.
    pub fn send(&self, line: String) {
        let _ = lock(&self.requests).as_ref().map(|requests| requests.send(line + "\n"));
    }

    /// A line that comes within `wait`, although nothing was asked.
    pub fn stray_line(&self, wait: Duration) -> Result<Option<String>, CommandCause> {
        self.lines.recv_timeout(wait).ok().transpose()
    }

    /// `None` if `halt` said so.
    pub fn receive(&self, patience: Duration, halt: Halt) -> Result<Option<String>, CommandCause> {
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
                    return Err(CommandCause::Silent(patience));
                }
                Err(RecvTimeoutError::Timeout) if self.waits_for_terminal() => {
                    return Err(CommandCause::Prompts);
                }
                // Something that it started may hold the pipe open.
                Err(RecvTimeoutError::Timeout) if !has_ended => has_ended = self.status().is_some(),
                Err(_) => {
                    wait_briefly(|| self.status().is_some());
                    return Err(CommandCause::Dead(
                        self.status().unwrap_or_else(|| "it closed its output".into()),
                    ));
                }
            }
        }
    }

    /// Whether the system has stopped it for reading the terminal, or for changing its settings, as a password
    /// prompt does. Its group is never in the foreground, so it would stay stopped for ever.
    #[cfg(unix)]
    fn waits_for_terminal(&self) -> bool {
        use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, waitid};
        let Some(pid) = lock(&self.child).as_ref().map(Pid::from_child) else { return false };
        let stop = waitid(WaitId::Pid(pid), WaitIdOptions::STOPPED | WaitIdOptions::NOHANG).ok().flatten();
        let signal = stop.and_then(|stop| stop.stopping_signal());
        [Signal::TTIN, Signal::TTOU].iter().any(|terminal| signal == Some(terminal.as_raw()))
    }

    /// Elsewhere a command shares the console, and may prompt on it.
    #[cfg(not(unix))]
    fn waits_for_terminal(&self) -> bool {
        false
    }

    fn status(&self) -> Option<String> {
        Some(lock(&self.child).as_mut()?.try_wait().ok()??.to_string())
    }

    /// The last lines of its standard error, once it is ended.
    pub fn stderr_tail(&self) -> String {
        wait_briefly(|| self.stderr_reader.is_finished());
        let text = String::from_utf8_lossy(&lock(&self.tail)).into_owned();
        let lines: Vec<_> = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()).collect();
        lines[lines.len().saturating_sub(TAIL_LINES)..].join(" | ")
    }

    pub fn end(&self) {
        lock(&self.requests).take();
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
