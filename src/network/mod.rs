//! An external command that weighs words, such as a neural network. Its answers are expensive, so each is kept.
//!
//! Two rules keep a wrong answer out of a result. Answers from a cache only steer the search; see `Freshness`. And
//! before a claim, some words are asked again, which shows random answers and stray lines; see `Network::confirm`.

mod agreement;
mod answers;
pub mod cache;
mod command_line;
mod error;
mod exchange;
mod process;
pub mod protocol;

pub use agreement::Agreement;
pub use answers::Freshness;
pub use error::NetworkError;
pub use process::end_all;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, TryLockError};
use std::time::Duration;

use ahash::{HashSet, RandomState};

use crate::automaton::{Alphabet, Number, Symbol, Word};
use crate::budget::{Budget, Halt, lock};
use crate::eval::Wide;
use crate::text::{counted, quoted};
use answers::Answers;
use cache::{Cache, CacheError, CachedAnswers};
use error::CommandCause;
use exchange::{Exchange, REPEATED_WORDS};
use process::Process;
use protocol::Greeting;

/// The most words that `ask` sends in one request.
const LARGEST_BATCH: usize = 4096;
/// The number of cached words that are asked again on opening, to check that the command still gives those answers.
const CACHE_PROBES: usize = 8;
/// Reading the cache may take one part in this many of the time that is left.
const CACHE_TIME_SHARE: u32 = 3;
/// The answers read from the cache may take one part in this many of the memory.
const CACHE_MEMORY_SHARE: usize = 4;
/// A search reserves a few queries for its closing confirmation, but at most one part in this many of its budget.
const RESERVE_SHARE: u64 = 10;
/// How long to wait for a leftover line, where no further batch is sent that would reveal it.
const LEFTOVER_WAIT: Duration = Duration::from_millis(50);

/// How much a command may be asked, how long it is waited for, and where its answers are kept.
#[derive(Clone, Debug)]
pub struct CommandOptions {
    /// The most words to send.
    pub queries: Option<u64>,
    pub cache: Option<PathBuf>,
    /// How long the command may take over one line.
    pub patience: Duration,
}

/// A running command that weighs words, with all that it has answered. Threads may share it, and take turns to ask.
/// After its first fault it is asked nothing more.
pub struct Network {
    pub command: String,
    pub options: CommandOptions,
    greeting: Arc<Greeting>,
    process: Arc<Process>,
    exchange: Mutex<Exchange>,
    /// The answers have their own lock, so that they can be read while someone holds `exchange` and waits for the
    /// command.
    answers: Arc<Mutex<Answers>>,
    queries: AtomicU64,
    fault: OnceLock<NetworkError>,
    /// Warnings for the user, without repeats.
    notes: Mutex<Vec<String>>,
}

impl std::fmt::Debug for Network {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.command.fmt(formatter)
    }
}

/// Ends the process, and builds the error with the end of its standard error.
fn failure(command: &str, process: &Process, cause: CommandCause) -> NetworkError {
    process.end();
    NetworkError { command: quoted(command), cause, stderr_tail: process.stderr_tail() }
}

/// Chooses up to `count` cached words to ask again: the one with the largest answer, and others by a fixed hash, so
/// that the choice does not depend on the order of the map.
fn cache_probes(cached: &CachedAnswers, count: usize) -> Vec<Word> {
    const HASHER: RandomState = RandomState::with_seeds(1, 2, 3, 4);
    let heaviest =
        cached.iter().map(|(word, answer)| (Wide::of_number(answer), word)).max().map(|(_, word)| word);
    let others = cached.keys().filter(|word| Some(*word) != heaviest);
    let mut shuffled: Vec<_> = others.map(|word| (HASHER.hash_one(word), word)).collect();
    if shuffled.len() > count {
        shuffled.select_nth_unstable(count);
        shuffled.truncate(count);
    }
    shuffled.sort_unstable();
    heaviest.into_iter().chain(shuffled.into_iter().map(|(_, word)| word)).take(count).cloned().collect()
}

impl Network {
    /// Starts the command, reads its greeting, and opens its cache. `command` is split into words as a shell would
    /// split it, but no shell runs.
    pub fn start(command: &str, options: CommandOptions, budget: &Budget) -> Result<Self, NetworkError> {
        let missing = |reason: String| NetworkError {
            command: quoted(command),
            cause: CommandCause::Missing(reason),
            stderr_tail: String::new(),
        };
        let words = command_line::split(command).map_err(|error| missing(error.to_string()))?;
        let (program, arguments) = words.split_first().ok_or_else(|| missing("it is empty".into()))?;
        let process = Process::start(program, arguments).map_err(|error| missing(error.to_string()))?;
        let greeting = process
            .receive(options.patience, &|| budget.is_over())
            .and_then(|line| Greeting::read(&line.ok_or(CommandCause::Unfinished)?));
        let greeting = Arc::new(greeting.map_err(|cause| failure(command, &process, cause))?);
        let answers = Arc::<Mutex<Answers>>::default();
        let network = Self {
            command: command.into(),
            exchange: Exchange::new(process.clone(), greeting.clone(), answers.clone(), options.patience)
                .into(),
            options,
            greeting,
            process,
            answers,
            queries: AtomicU64::new(0),
            fault: OnceLock::new(),
            notes: Mutex::default(),
        };
        if let Some(path) = &network.options.cache {
            network.adopt_cache(path, &words, budget).map_err(|cause| network.failure(cause))?;
        }
        Ok(network)
    }

    /// Reads the cache, and asks a few of its words again. The cache is added to only if those answers agree with it.
    fn adopt_cache(&self, path: &Path, command: &[String], budget: &Budget) -> Result<(), CommandCause> {
        let reading = budget.with_share_of_time(CACHE_TIME_SHARE, None);
        let memory = budget.memory / CACHE_MEMORY_SHARE;
        let (cache, contents) = Cache::open(path, command, self.alphabet(), memory, &|| reading.is_over())
            .map_err(|error| error.in_file(path))?;
        if contents.is_partial {
            self.note(format!(
                "the time or the memory sufficed to read only {} of the cache; the file keeps them all",
                counted(contents.answers.len(), "answer")
            ));
        }
        let probes =
            cache_probes(&contents.answers, CACHE_PROBES.min(self.queries_left(Freshness::MayBeCached) / 2));
        lock(&self.answers).cached = contents.answers.into();
        let mut exchange = lock(&self.exchange);
        if !probes.is_empty() && !self.ask_batch(&mut exchange, probes, &|| budget.is_over())? {
            return Err(CommandCause::Unfinished);
        }
        if let Some(difference) = lock(&self.answers).cache_contradiction.clone() {
            // A stray line in the place of the answers is the likelier fault, and the cache is then sound.
            exchange.check_nothing_is_left(LEFTOVER_WAIT)?;
            return Err(CacheError::OtherAnswers(difference).in_file(path));
        }
        exchange.cache = Some(cache);
        Ok(())
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.greeting.alphabet
    }

    fn failure(&self, cause: CommandCause) -> NetworkError {
        failure(&self.command, &self.process, cause)
    }

    /// Returns why words were left without an answer: the command's fault, or else that the wait was cut short. In the
    /// second case it ends the process.
    pub fn why_unanswered(&self) -> NetworkError {
        self.fault().cloned().unwrap_or_else(|| self.failure(CommandCause::Unfinished))
    }

    /// Returns the number of words sent so far.
    pub fn queries(&self) -> u64 {
        self.queries.load(Ordering::Relaxed)
    }

    /// Returns the number of words that may still be sent. For `Freshness::MayBeCached`, it leaves out the few queries
    /// that are reserved for the closing confirmation.
    pub fn queries_left(&self, purpose: Freshness) -> usize {
        let Some(budget) = self.options.queries else { return usize::MAX };
        let reserve = match purpose {
            Freshness::MayBeCached => (budget / RESERVE_SHARE).min(REPEATED_WORDS as u64),
            Freshness::FromThisRun => 0,
        };
        budget.saturating_sub(self.queries() + reserve) as usize
    }

    pub fn fault(&self) -> Option<&NetworkError> {
        self.fault.get()
    }

    /// Whether a word has got two different answers, or a line too many has come. Nothing may then be claimed.
    pub fn is_unreliable(&self) -> bool {
        let has_leftover =
            self.fault().is_some_and(|fault| matches!(fault.cause, CommandCause::Leftover { .. }));
        has_leftover || lock(&self.answers).contradiction.is_some()
    }

    /// Returns the largest difference seen between two answers that counted as the same, or `None` if all were equal.
    pub fn rounding(&self) -> Option<Wide> {
        lock(&self.answers).rounding
    }

    fn note(&self, note: String) {
        let mut notes = lock(&self.notes);
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// Returns the warnings about this command that the result should carry.
    pub fn notes(&self) -> Vec<String> {
        let answers = lock(&self.answers);
        let contradiction = answers.contradiction.iter().map(|difference| {
            format!(
                "the command gives one word two answers: {difference}; the first counts, and nothing is claimed. Is \
                 dropout or sampling on?"
            )
        });
        let stale = answers.cache_contradiction.iter().map(|difference| {
            format!(
                "the command has changed since its cache was written: {difference}; the cache was set aside from then \
                 on, so remove it, or name another"
            )
        });
        contradiction.chain(stale).chain(lock(&self.notes).iter().cloned()).collect()
    }

    pub fn answer(&self, word: &[Symbol], freshness: Freshness) -> Option<Number> {
        lock(&self.answers).get(word, freshness).cloned()
    }

    /// Returns every known answer, from this run and from the cache.
    pub fn answers(&self) -> Vec<(Word, Number)> {
        lock(&self.answers).all().map(|(word, answer)| (word.clone(), answer.clone())).collect()
    }

    pub fn cached_answers(&self) -> Arc<CachedAnswers> {
        lock(&self.answers).cached.clone()
    }

    /// Returns the number of answers that are known from the cache alone.
    pub fn count_only_cached(&self) -> usize {
        lock(&self.answers).only_cached().count()
    }

    /// Returns those of `words` that have no answer of the given freshness yet, each once.
    pub fn unknown<'w>(&self, words: &'w [Word], freshness: Freshness) -> Vec<&'w Word> {
        let (answers, mut seen) = (lock(&self.answers), HashSet::default());
        words.iter().filter(|word| answers.get(word, freshness).is_none() && seen.insert(*word)).collect()
    }

    /// Gets answers for `words` in their order, as far as the budget, `halt` and the command allow.
    pub fn ask(&self, words: &[Word], freshness: Freshness, halt: Halt) {
        let is_needless = || self.unknown(words, freshness).is_empty();
        self.with_exchange(&|| halt() || is_needless(), |exchange| {
            for words in words.chunks(LARGEST_BATCH) {
                if self.unknown(words, freshness).is_empty() {
                    continue;
                }
                if halt() || !exchange.collect(halt)? {
                    break;
                }
                // A fault of the protocol, or a random model, is best noticed before the budget is spent on it.
                let spare = self.queries_left(freshness).saturating_sub(words.len());
                if exchange.batches() == 1 && spare >= REPEATED_WORDS {
                    let repeated = exchange.words_to_repeat.clone();
                    if !self.ask_again(exchange, repeated, halt)? {
                        break;
                    }
                }
                let unknown = self.unknown(words, freshness).into_iter();
                let batch: Vec<_> = unknown.take(self.queries_left(freshness)).cloned().collect();
                if !batch.is_empty() {
                    self.ask_batch(exchange, batch, halt)?;
                }
            }
            Ok(())
        });
    }

    /// Asks `words` again, and returns whether the command has passed: its answers repeat, and no line is left over. It
    /// does not pass if the budget allows fewer than `least` of the words.
    pub fn confirm(&self, words: &[Word], least: usize, halt: Halt) -> bool {
        let mut is_answered = false;
        self.with_exchange(halt, |exchange| {
            is_answered = exchange.collect(halt)? && self.confirm_on(exchange, words.into(), least, halt)?;
            Ok(())
        });
        is_answered && !self.is_unreliable()
    }

    /// Confirms the last batch, unless that was itself a confirmation. Every use of a command ends with this.
    pub fn confirm_last_batch(&self, halt: Halt) {
        self.with_exchange(halt, |exchange| {
            if exchange.collect(halt)? && !exchange.words_to_repeat.is_empty() {
                let words = exchange.words_to_repeat.clone();
                self.confirm_on(exchange, words, 1, halt)?;
            }
            Ok(())
        });
    }

    /// Asks `words` again, as far as the budget allows, and returns whether they were answered. If the budget or the
    /// command's exit prevents that, a note says so.
    fn confirm_on(
        &self,
        exchange: &mut Exchange,
        mut words: Vec<Word>,
        least: usize,
        halt: Halt,
    ) -> Result<bool, CommandCause> {
        let left = self.queries_left(Freshness::FromThisRun);
        words.truncate(left);
        let obstacle = if words.len() < least || (left == 1 && exchange.last_size() == Some(1)) {
            exchange.check_nothing_is_left(LEFTOVER_WAIT)?;
            "--queries left no room to ask some again"
        } else {
            match self.ask_again(exchange, words, halt) {
                // A command that serves one request and ends has done all that a search needs.
                Err(CommandCause::Dead(_)) => {
                    exchange.abandon();
                    "it ended before some could be asked again"
                }
                outcome => return outcome,
            }
        };
        self.note(format!(
            "the command's last answers were not confirmed, since {obstacle}; nothing is proved from them"
        ));
        Ok(false)
    }

    /// Asks known words again, and returns whether the answers came before `halt`. A word is repeated or dropped if
    /// needed, so that the batch differs in size from the last and so verifies it; see `exchange`.
    fn ask_again(
        &self,
        exchange: &mut Exchange,
        mut words: Vec<Word>,
        halt: Halt,
    ) -> Result<bool, CommandCause> {
        match (&words[..], exchange.last_size()) {
            ([], _) => return Ok(true),
            ([only], Some(1)) => words.push(only.clone()),
            (_, last) if last == Some(words.len()) => _ = words.pop(),
            _ => {}
        }
        self.ask_batch(exchange, words, halt)
    }

    /// Sends one batch, counts its queries, and returns whether the answers came before `halt`.
    fn ask_batch(&self, exchange: &mut Exchange, words: Vec<Word>, halt: Halt) -> Result<bool, CommandCause> {
        let count = words.len() as u64;
        exchange.send(words)?;
        self.queries.fetch_add(count, Ordering::Relaxed);
        exchange.collect(halt)
    }

    /// Runs `talk` once nobody else talks to the command, unless `gives_up` says so first or the command has failed.
    fn with_exchange(&self, gives_up: Halt, talk: impl FnOnce(&mut Exchange) -> Result<(), CommandCause>) {
        let mut exchange = loop {
            match self.exchange.try_lock() {
                Ok(exchange) => break exchange,
                Err(TryLockError::WouldBlock) if !gives_up() => std::thread::sleep(Duration::from_millis(1)),
                Err(_) => return,
            }
        };
        if self.fault().is_none()
            && let Err(cause) = talk(&mut exchange)
        {
            let _ = self.fault.set(self.failure(cause));
        }
        if let Some(error) = exchange.cache_fault.take() {
            self.note(format!("the cache could not be written, so later answers are not kept: {error}"));
        }
    }
}
