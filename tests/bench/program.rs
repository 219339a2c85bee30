//! Runs the real program, and measures the whole process.

use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;
use wait4::Wait4;

use crate::inputs::Inputs;

/// The exit status with which the program reports bad usage or bad input.
const FAILED: i32 = 2;
/// A measurement is the median of this many runs.
const RUNS: usize = 5;
/// A measurement takes no further run once its runs have lasted this many seconds, so that slow rows stay affordable.
const LONGEST_MEASUREMENT: f64 = 4.0;

/// One run of the program.
pub struct Run {
    pub seconds: f64,
    /// The peak of the resident memory.
    pub megabytes: f64,
    /// What the program printed, or null if that is no JSON.
    pub document: Value,
}

impl Run {
    pub fn number(&self, pointer: &str) -> f64 {
        self.document
            .pointer(pointer)
            .and_then(Value::as_f64)
            .unwrap_or_else(|| panic!("no number at {pointer}"))
    }
}

/// Runs the program in the folder of the generated inputs. `arguments` are split as a shell would split them.
pub fn run(inputs: &Inputs, arguments: &str) -> Run {
    let started = Instant::now();
    let mut child = Command::new(env!("CARGO_BIN_EXE_wfamax"))
        .current_dir(inputs.folder())
        .args(shell_words::split(arguments).unwrap())
        .stdout(Stdio::piped())
        .stderr(std::fs::File::create(inputs.folder().join("messages")).unwrap())
        .spawn()
        .unwrap();
    let output = std::io::read_to_string(child.stdout.take().unwrap()).unwrap();
    let ending = child.wait4().unwrap();
    let seconds = started.elapsed().as_secs_f64();
    if ending.status.code().is_none_or(|status| status == FAILED) {
        panic!("wfamax {arguments}: {}", std::fs::read_to_string(inputs.folder().join("messages")).unwrap());
    }
    let document = serde_json::from_str(&output).unwrap_or_default();
    Run { seconds, megabytes: ending.rusage.maxrss as f64 / 1e6, document }
}

/// Runs the program several times, and returns the run of the median duration.
pub fn median_run(inputs: &Inputs, arguments: &str) -> Run {
    let mut runs: Vec<Run> = Vec::new();
    while runs.len() < RUNS && runs.iter().map(|run| run.seconds).sum::<f64>() < LONGEST_MEASUREMENT {
        runs.push(run(inputs, arguments));
    }
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.swap_remove(runs.len() / 2)
}
