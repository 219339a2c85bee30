//! A folder to run the program in.

use std::fs;
use std::process::Output;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::{TempDir, tempdir};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_wfamax");

/// A folder that starts with the fixtures in it.
pub struct Sandbox(pub TempDir);

impl Sandbox {
    pub fn new() -> Self {
        let folder = tempdir().unwrap();
        for fixture in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures")).unwrap().flatten()
        {
            fs::copy(fixture.path(), folder.path().join(fixture.file_name())).unwrap();
        }
        Self(folder)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn feed(&self, arguments: &str, input: &str) -> Output {
        Command::new(PROGRAM)
            .current_dir(&self.0)
            .args(arguments.split_whitespace())
            .write_stdin(input)
            .output()
            .unwrap()
    }

    /// Standard output and standard error, after checking the status.
    pub fn expect(&self, status: i32, arguments: &str) -> (String, String) {
        let output = self.feed(arguments, "");
        let [out, error] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{arguments}: {error}");
        (out, error)
    }

    pub fn json(&self, status: i32, arguments: &str) -> Value {
        serde_json::from_str(&self.expect(status, &format!("{arguments} --json")).0).unwrap()
    }
}

pub fn column(result: &Value, field: &str) -> Value {
    result["witnesses"].as_array().unwrap().iter().map(|witness| witness[field].clone()).collect()
}

impl Sandbox {
    /// Runs a shell script, in which `$0` is the program.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Output {
        Command::new("sh")
            .current_dir(&self.0)
            .args(["-c", script, PROGRAM])
            .timeout(std::time::Duration::from_secs(120))
            .output()
            .unwrap()
    }
}
