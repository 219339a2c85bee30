//! Answers kept across runs: a header, and then each request and its answer as they were exchanged.
//! The file only grows, so a crash can tear nothing but the last exchange.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::protocol::{read_answers, read_words};
use super::{Answers, Cause};
use crate::automaton::Alphabet;

const NAME: &str = "wfamax-cache";
const VERSION: u64 = 1;

#[derive(Deserialize, Serialize)]
struct Header {
    format: String,
    version: u64,
    command: Vec<String>,
    alphabet: Vec<String>,
}

pub struct Cache(File);

pub fn refusal(path: &Path, reason: impl ToString) -> Cause {
    Cause::Cache { path: path.display().to_string(), reason: reason.to_string() }
}

impl Cache {
    pub fn open(path: &Path, command: &[String], alphabet: &Alphabet) -> Result<(Self, Answers), Cause> {
        let refuse = |reason: &str| refusal(path, reason);
        let failed = |error: io::Error| refusal(path, error);
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            return Err(refuse("it is no plain file"));
        }
        let mut file = File::options().read(true).append(true).create(true).open(path).map_err(failed)?;
        if matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
            return Err(refuse("another run is using it"));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(failed)?;
        let own = Header {
            format: NAME.into(),
            version: VERSION,
            command: command.into(),
            alphabet: alphabet.names().into(),
        };
        let mut lines = bytes.split_inclusive(|byte| *byte == b'\n').take_while(|line| line.ends_with(b"\n"));
        if bytes.is_empty() {
            file.write_all((serde_json::to_string(&own).unwrap_or_default() + "\n").as_bytes())
                .map_err(failed)?;
            return Ok((Self(file), Answers::default()));
        }
        let first = lines.next().unwrap_or_default();
        let header = serde_json::from_slice::<Header>(first).ok().filter(|header| header.format == NAME);
        let header = header.ok_or_else(|| refuse("it is no wfamax cache; name another file"))?;
        if header.version != VERSION {
            return Err(refuse("its version is unknown; upgrade wfamax"));
        } else if (&header.command, &header.alphabet) != (&own.command, &own.alphabet) {
            return Err(refuse(
                "the command or its alphabet has changed since it was written; remove it, or name another",
            ));
        }
        let (mut answers, mut whole) = (Answers::default(), first.len());
        while let Some((request, reply)) = lines.next().zip(lines.next()) {
            let damaged = || refuse(&format!("it is damaged after byte {whole}; cut it there, or remove it"));
            let words = read_words(&String::from_utf8_lossy(request), alphabet).map_err(|_| damaged())?;
            let numbers = read_answers(String::from_utf8_lossy(reply).trim(), &words, alphabet)
                .map_err(|_| damaged())?;
            for (word, number) in words.into_iter().zip(numbers) {
                answers.entry(word).or_insert(number);
            }
            whole += request.len() + reply.len();
        }
        file.set_len(whole as u64).map_err(failed)?;
        Ok((Self(file), answers))
    }

    pub fn append(&mut self, request: &str, reply: &str) -> io::Result<()> {
        self.0.write_all(format!("{request}\n{reply}\n").as_bytes())
    }
}
