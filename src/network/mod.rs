//! A command that weighs words, such as a neural network. Its answers are dear, so each is kept.

mod cache;
mod command_line;
mod error;
mod process;
pub mod protocol;

pub use error::NetworkError;
pub use process::end_all;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, TryLockError};
use std::time::Duration;

use ahash::{HashMap, HashSet};

use crate::automaton::{Alphabet, Number, Symbol, Word};
use crate::eval::{Halt, Wide};
use crate::text::quoted;
use cache::Cache;
use error::Cause;
use process::Process;
use protocol::Greeting;

const LARGEST_BATCH: usize = 4096;
/// The cached words that are asked again, to see that the command still answers so.
const PROBES: usize = 8;
/// Answers this near, relatively, are the same: single precision rounds differently in each batch.
const WOBBLE: f64 = 1e-4;

type Answers = HashMap<Word, Number>;

/// A panic elsewhere must not keep the results from being saved.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, Debug)]
pub struct Terms {
    /// The most words to send.
    pub queries: Option<u64>,
    pub cache: Option<PathBuf>,
    /// How long the command may take over one line.
    pub patience: Duration,
}

/// Whoever holds this may talk to the process.
#[derive(Default)]
struct Line {
    /// Words that were sent by someone who then stopped waiting, and the text that was sent.
    pending: Option<(Vec<Word>, String)>,
    /// One word is asked a second time, with the second batch, to see that the answers repeat.
    repeat: Option<Word>,
    cache: Option<Cache>,
}

pub struct Network {
    pub command: String,
    greeting: Greeting,
    pub terms: Terms,
    process: Arc<Process>,
    line: Mutex<Line>,
    answers: Mutex<Answers>,
    queries: AtomicU64,
    fault: OnceLock<NetworkError>,
    /// A word that got two answers, and those.
    wavering: OnceLock<String>,
    cache_fault: OnceLock<String>,
}

impl std::fmt::Debug for Network {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.command.fmt(formatter)
    }
}

fn failure(command: &str, process: &Process, cause: Cause) -> NetworkError {
    process.end();
    NetworkError { command: quoted(command), cause, last_words: process.last_words() }
}

impl Network {
    /// `command` is split into words as a shell would, but no shell runs.
    pub fn start(command: &str, terms: Terms, halt: Halt) -> Result<Self, NetworkError> {
        let missing = |reason: String| NetworkError {
            command: quoted(command),
            cause: Cause::Missing(reason),
            last_words: String::new(),
        };
        let words = command_line::split(command).map_err(|error| missing(error.to_string()))?;
        let (program, arguments) = words.split_first().ok_or_else(|| missing("it is empty".into()))?;
        let process = Process::start(program, arguments).map_err(|error| missing(error.to_string()))?;
        let greeting = process
            .receive(terms.patience, halt)
            .and_then(|line| Greeting::read(&line.ok_or(Cause::Unfinished)?));
        let network = Self {
            command: command.into(),
            greeting: greeting.map_err(|cause| failure(command, &process, cause))?,
            terms,
            process,
            line: Mutex::default(),
            answers: Mutex::default(),
            queries: AtomicU64::new(0),
            fault: OnceLock::new(),
            wavering: OnceLock::new(),
            cache_fault: OnceLock::new(),
        };
        if let Some(path) = &network.terms.cache {
            network.adopt_cache(path, &words, halt).map_err(|cause| network.failure(cause))?;
        }
        Ok(network)
    }

    fn adopt_cache(&self, path: &Path, command: &[String], halt: Halt) -> Result<(), Cause> {
        let (cache, answers) = Cache::open(path, command, self.alphabet())?;
        let mut cached: Vec<_> =
            answers.iter().map(|(word, answer)| (Wide::of_number(answer), word)).collect();
        cached.sort_unstable();
        let spread = cached.iter().rev().step_by(cached.len().div_ceil(PROBES).max(1));
        let probes: Vec<_> = spread.take(self.queries_left()).map(|(_, word)| (*word).clone()).collect();
        *lock(&self.answers) = answers;
        let mut line = lock(&self.line);
        self.send(&mut line, probes)?;
        if !self.collect(&mut line, halt)? {
            return Err(Cause::Unfinished);
        } else if let Some(difference) = self.wavering.get() {
            return Err(cache::refusal(
                path,
                format!(
                    "the command has changed, or is random: {difference}; remove the cache, or name another"
                ),
            ));
        }
        line.cache = Some(cache);
        Ok(())
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.greeting.alphabet
    }

    fn failure(&self, cause: Cause) -> NetworkError {
        failure(&self.command, &self.process, cause)
    }

    /// Why words were left without an answer: a fault, or else that the wait was ended.
    pub fn why_unanswered(&self) -> NetworkError {
        self.fault().cloned().unwrap_or_else(|| self.failure(Cause::Unfinished))
    }

    /// The words sent so far.
    pub fn queries(&self) -> u64 {
        self.queries.load(Ordering::Relaxed)
    }

    pub fn queries_left(&self) -> usize {
        self.terms.queries.map_or(usize::MAX, |budget| budget.saturating_sub(self.queries()) as usize)
    }

    pub fn fault(&self) -> Option<&NetworkError> {
        self.fault.get()
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let wavering = self.wavering.get().map(|difference| {
            format!("the command gives one word two answers: {difference}; the first counts. Is dropout or sampling on?")
        });
        wavering.into_iter().chain(self.cache_fault.get().cloned())
    }

    pub fn answer(&self, word: &[Symbol]) -> Option<Number> {
        lock(&self.answers).get(word).cloned()
    }

    pub fn answers(&self) -> Vec<(Word, Number)> {
        lock(&self.answers).iter().map(|(word, answer)| (word.clone(), answer.clone())).collect()
    }

    /// Those of `words` that have no answer yet, each once.
    pub fn unknown<'w>(&self, words: impl IntoIterator<Item = &'w Word>) -> Vec<&'w Word> {
        let (answers, mut seen) = (lock(&self.answers), HashSet::default());
        words.into_iter().filter(|word| !answers.contains_key(*word) && seen.insert(*word)).collect()
    }

    /// Gets answers for `words` in their order, as far as the budget, `halt` and the command allow.
    pub fn ask(&self, words: &[Word], halt: Halt) {
        let mut line = loop {
            match self.line.try_lock() {
                Ok(line) => break line,
                Err(TryLockError::WouldBlock) if !halt() && !self.unknown(words).is_empty() => {
                    std::thread::sleep(Duration::from_millis(1))
                }
                Err(_) => return,
            }
        };
        if self.fault().is_none()
            && let Err(cause) = self.ask_on(&mut line, words, halt)
        {
            let _ = self.fault.set(self.failure(cause));
        }
    }

    fn ask_on(&self, line: &mut Line, words: &[Word], halt: Halt) -> Result<(), Cause> {
        for words in words.chunks(LARGEST_BATCH) {
            if !self.unknown(words).is_empty() && (halt() || !self.collect(line, halt)?) {
                break;
            }
            let mut batch: Vec<_> =
                self.unknown(words).into_iter().take(self.queries_left()).cloned().collect();
            if !batch.is_empty() {
                batch.extend(line.repeat.take().filter(|_| batch.len() < self.queries_left()));
                self.send(line, batch)?;
                self.collect(line, halt)?;
            }
        }
        Ok(())
    }

    fn send(&self, line: &mut Line, words: Vec<Word>) -> Result<(), Cause> {
        if let Some(stray) = self.process.stray_line()? {
            return Err(Cause::Chatter(quoted(&stray)));
        } else if !words.is_empty() {
            let request = self.greeting.write_words(&words);
            self.queries.fetch_add(words.len() as u64, Ordering::Relaxed);
            self.process.send(request.clone());
            line.pending = Some((words, request));
        }
        Ok(())
    }

    /// Takes in the answers to the pending words, and says whether none is pending any more.
    fn collect(&self, line: &mut Line, halt: Halt) -> Result<bool, Cause> {
        let Some((words, request)) = &line.pending else { return Ok(true) };
        let Some(reply) = self.process.receive(self.terms.patience, halt)? else { return Ok(false) };
        let numbers = protocol::read_answers(&reply, words, self.alphabet())?;
        if let Some(Err(error)) = line.cache.as_mut().map(|cache| cache.append(request, &reply)) {
            let _ = self
                .cache_fault
                .set(format!("the cache could not be written, so later answers are not kept: {error}"));
            line.cache = None;
        }
        let mut answers = lock(&self.answers);
        if answers.is_empty() {
            line.repeat = words
                .iter()
                .zip(&numbers)
                .max_by_key(|(_, number)| Wide::of_number(number).abs())
                .map(|(word, _)| word.clone());
        }
        for (word, number) in line.pending.take().into_iter().flat_map(|(words, _)| words).zip(numbers) {
            match answers.get(&word) {
                None => _ = answers.insert(word, number),
                Some(first) if are_alike(first, &number) => {}
                Some(first) => {
                    _ = self.wavering.set(format!(
                        "{} got {first} and then {number}",
                        quoted(&self.alphabet().show(&word))
                    ))
                }
            }
        }
        Ok(true)
    }
}

fn are_alike(first: &Number, second: &Number) -> bool {
    let [first, second] = [first, second].map(Wide::of_number);
    (first - second).abs() <= first.abs() * WOBBLE
}
