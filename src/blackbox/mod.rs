//! A model that can only be asked, such as a neural network: a `Weigher`, wrapped in a cache, a budget of queries and
//! checks of its answers. The answers are expensive, so each is kept.
//!
//! Two rules keep a wrong answer out of a result. Answers from a cache only steer the search; see `Freshness`. And
//! some words are asked again, which shows faults of the model and stray lines; see `repeats`.

mod agreement;
mod answers;
mod batch_size;
pub mod cache;
mod command;
mod command_line;
mod error;
mod exchange;
mod process;
pub mod protocol;
mod repeats;
mod reply;
mod weigher;

pub use agreement::Agreement;
pub use answers::Freshness;
pub use batch_size::FirstBatch;
pub use error::{BlackBoxError, FailureCause};
pub use process::end_all;
pub use reply::Reply;
pub use weigher::{Weigher, Weight, WordBatch, weigher};

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, TryLockError};
use std::time::{Duration, Instant};

use ahash::{HashSet, RandomState};

use crate::automaton::{Alphabet, ModelError, Symbol, Word};
use crate::budget::{Budget, Halt, lock};
use crate::number::{Number, Wide};
use crate::setting::{Message, RequestError, Setting};
use crate::text::{counted, quoted};
use answers::Answers;
use batch_size::BatchSize;
use cache::{Cache, CacheError, CachedAnswers};
use command::Command;
use exchange::Exchange;
use process::Process;
use repeats::CHECKING_QUERIES;

/// The number of cached words that are asked again on opening, to check that the command still gives those answers.
const CACHE_PROBES: usize = 8;
/// Reading the cache may take one part in this many of the time that is left.
const CACHE_TIME_DIVISOR: u32 = 3;
/// The answers read from the cache may take one part in this many of the memory.
const CACHE_MEMORY_DIVISOR: usize = 4;
/// A search reserves a few queries for its closing confirmation, but at most one part in this many of its budget.
const RESERVE_DIVISOR: u64 = 10;

/// The budget of queries of an unattended search that has no other budget.
pub const USUAL_QUERIES: u64 = 10_000;

/// How much a black box may be asked, how long it is waited for, and where its answers are kept.
#[derive(Clone, Debug)]
pub struct BlackBoxOptions {
    /// The most words to send.
    pub queries: Option<u64>,
    pub cache: Option<PathBuf>,
    /// How long the command may take over one line.
    pub patience: Duration,
    /// The most words in one request, which must be at least 1.
    pub batch: Option<usize>,
    pub first_batch: FirstBatch,
    /// The standard deviation of an answer, as a share of its size.
    pub noise: f64,
    /// Whether every word must get a weight, as learning requires. Ruling a word out is then a fault.
    pub needs_weights: bool,
}

impl Default for BlackBoxOptions {
    /// The help of `--patience` repeats its value.
    fn default() -> Self {
        let patience = Duration::from_secs(60);
        Self {
            queries: None,
            cache: None,
            patience,
            batch: None,
            first_batch: FirstBatch::OneWord,
            noise: 0.0,
            needs_weights: false,
        }
    }
}

impl BlackBoxOptions {
    /// Checks the ranges of the values.
    pub fn check(&self) -> Result<(), RequestError> {
        match self {
            Self { queries: Some(0), .. } => Err(Setting::Queries.refusal(" must be at least 1")),
            Self { batch: Some(0), .. } => Err(Setting::Batch.refusal(" must be at least 1")),
            _ if !(0.0..=1.0).contains(&self.noise) => {
                Err(Setting::Noise.refusal(" must be between 0 and 1"))
            }
            _ => Ok(()),
        }
    }

    /// Returns the first of the budget, the batch size and the noise that has been chosen.
    pub fn first_chosen(&self) -> Option<Setting> {
        let chosen = [
            (self.queries.is_some(), Setting::Queries),
            (self.batch.is_some(), Setting::Batch),
            (self.noise > 0.0, Setting::Noise),
        ];
        chosen.into_iter().find_map(|(is_chosen, setting)| is_chosen.then_some(setting))
    }
}

/// A weigher that several searches may use, one after the other.
pub type SharedWeigher = Arc<Mutex<dyn Weigher>>;

/// A weigher with all that it has answered. Threads may share it, and take turns to ask. After its first fault it is
/// asked nothing more.
pub struct BlackBox {
    /// The text of the command, if the weigher is one.
    pub command: Option<String>,
    pub options: BlackBoxOptions,
    alphabet: Arc<Alphabet>,
    /// The process of that command. Its standard error explains a failure, and its output may have lines left over.
    process: Option<Arc<Process>>,
    exchange: Mutex<Exchange>,
    /// A thread holds this while it waits for `exchange`, so that the present holder cannot take turn after turn.
    next_turn: Mutex<()>,
    /// The answers have their own lock, so that they can be read while someone holds `exchange` and waits for the
    /// command.
    answers: Arc<Mutex<Answers>>,
    batch_size: Mutex<BatchSize>,
    queries: AtomicU64,
    fault: OnceLock<BlackBoxError>,
    /// Warnings for the user, without repeats.
    notes: Mutex<Vec<Message>>,
}

impl std::fmt::Debug for BlackBox {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.command.fmt(formatter)
    }
}

/// Ends the process of `command`, if there is one, and builds the error with the end of its standard error.
fn failure(command: Option<&str>, process: Option<&Process>, cause: FailureCause) -> BlackBoxError {
    let subject = command.map_or("the weigher".into(), |command| format!("the command {}", quoted(command)));
    process.iter().for_each(|process| process.end());
    BlackBoxError { subject, cause, stderr_tail: process.map(Process::stderr_tail).unwrap_or_default() }
}

/// Waits for a lock, unless `gives_up` says so first.
fn lock_unless<'m, T>(mutex: &'m Mutex<T>, gives_up: Halt) -> Option<MutexGuard<'m, T>> {
    loop {
        match mutex.try_lock() {
            Ok(guard) => return Some(guard),
            Err(TryLockError::WouldBlock) if !gives_up() => std::thread::sleep(Duration::from_millis(1)),
            Err(_) => return None,
        }
    }
}

/// Chooses up to `count` cached words to ask again: the one with the largest answer, and others by a fixed hash, so
/// that the choice does not depend on the order of the map.
fn cache_probes(cached: &CachedAnswers, count: usize) -> Vec<Word> {
    const HASHER: RandomState = RandomState::with_seeds(1, 2, 3, 4);
    let heaviest = cached.iter().map(|(word, answer)| (answer.near(), word)).max().map(|(_, word)| word);
    let others = cached.keys().filter(|word| Some(*word) != heaviest);
    let mut shuffled: Vec<_> = others.map(|word| (HASHER.hash_one(word), word)).collect();
    if shuffled.len() > count {
        shuffled.select_nth_unstable(count);
        shuffled.truncate(count);
    }
    shuffled.sort_unstable();
    heaviest.into_iter().chain(shuffled.into_iter().map(|(_, word)| word)).take(count).cloned().collect()
}

impl BlackBox {
    /// Wraps a weigher. It fails if the alphabet will not do. It opens no cache.
    pub fn new(weigher: SharedWeigher, options: BlackBoxOptions) -> Result<Self, ModelError> {
        let alphabet = Arc::new(Alphabet::new(lock(&weigher).alphabet())?);
        let answers = Arc::new(Mutex::new(Answers::new(Agreement::for_noise(options.noise))));
        Ok(Self {
            command: None,
            exchange: Exchange::new(weigher, alphabet.clone(), answers.clone(), options.needs_weights).into(),
            next_turn: Mutex::default(),
            batch_size: BatchSize::new(&options).into(),
            options,
            alphabet,
            process: None,
            answers,
            queries: AtomicU64::new(0),
            fault: OnceLock::new(),
            notes: Mutex::default(),
        })
    }

    /// Wraps a weigher and opens its cache, in which `identity` stands for a command. The alphabet must be sound.
    #[cfg(feature = "python")]
    pub fn with_cache(
        weigher: SharedWeigher,
        identity: &[String],
        options: BlackBoxOptions,
        budget: &Budget,
    ) -> Result<Self, BlackBoxError> {
        let start = || {
            let black_box = Self::new(weigher, options)?;
            if let Some(path) = &black_box.options.cache {
                black_box.adopt_cache(path, identity, budget)?;
            }
            Ok(black_box)
        };
        start().map_err(|cause| failure(None, None, cause))
    }

    /// Starts a command, reads its greeting, and opens its cache. `text` is split into words as a shell would split it,
    /// but no shell runs.
    pub fn of_command(text: &str, options: BlackBoxOptions, budget: &Budget) -> Result<Self, BlackBoxError> {
        let missing = |reason: String| failure(Some(text), None, FailureCause::Missing(reason));
        let words = command_line::split(text).map_err(|error| missing(error.to_string()))?;
        let (program, arguments) = words.split_first().ok_or_else(|| missing("it is empty".into()))?;
        let process = Process::start(program, arguments).map_err(|error| missing(error.to_string()))?;
        let start = || {
            let command = Command::greeted_by(process.clone(), options.patience, &|| budget.is_over())?;
            let unnamed = Self::new(Arc::new(Mutex::new(command)), options)?;
            let black_box = Self { command: Some(text.into()), process: Some(process.clone()), ..unnamed };
            if let Some(path) = &black_box.options.cache {
                black_box.adopt_cache(path, &words, budget)?;
            }
            Ok(black_box)
        };
        start().map_err(|cause| failure(Some(text), Some(&process), cause))
    }

    /// Reads the cache, and asks a few of its words again. The cache is added to only if those answers agree with it.
    fn adopt_cache(&self, path: &Path, command: &[String], budget: &Budget) -> Result<(), FailureCause> {
        let reading = budget.with_share_of_time(CACHE_TIME_DIVISOR, None);
        let memory = budget.memory / CACHE_MEMORY_DIVISOR;
        let (cache, mut contents) =
            Cache::open(path, command, self.alphabet(), memory, &|| reading.is_over())
                .map_err(|error| error.in_file(path))?;
        contents.answers.retain(|_, reply| !self.options.needs_weights || reply.weight().is_some());
        if contents.is_partial {
            self.note(format!(
                "the time or the memory sufficed to read only {} of the cache; the file keeps them all",
                counted(contents.answers.len(), "answer")
            ));
        }
        let mut probes =
            cache_probes(&contents.answers, CACHE_PROBES.min(self.queries_left(Freshness::MayBeCached) / 2));
        lock(&self.answers).cached = contents.answers.into();
        let mut exchange = lock(&self.exchange);
        while !probes.is_empty() {
            let batch = probes.drain(..probes.len().min(self.batch_limit())).collect();
            if !self.ask_batch(&mut exchange, batch, &|| budget.is_over())? {
                return Err(FailureCause::Unfinished);
            }
        }
        let contradiction = lock(&self.answers).cache_contradiction.clone();
        if let Some(difference) = contradiction {
            // A stray line in the place of the answers is the likelier fault, and the cache is then sound.
            self.check_output_to_its_end(&mut exchange, &|| budget.is_over())?;
            return Err(CacheError::OtherAnswers(difference).in_file(path));
        }
        exchange.keep_answers_in(cache);
        Ok(())
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    fn failure(&self, cause: FailureCause) -> BlackBoxError {
        failure(self.command.as_deref(), self.process.as_deref(), cause)
    }

    /// Returns what notes call the weigher.
    fn noun(&self) -> &'static str {
        if self.command.is_some() { "the command" } else { "the weigher" }
    }

    /// Returns why no word has got a weight: the command's fault, that it ruled all out, or else that the wait was cut
    /// short. In the last two cases it ends the process.
    pub fn why_unanswered(&self) -> BlackBoxError {
        let cause =
            if self.has_ruled_out_words() { FailureCause::AllRuledOut } else { FailureCause::Unfinished };
        self.fault().cloned().unwrap_or_else(|| self.failure(cause))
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
            Freshness::MayBeCached => (budget / RESERVE_DIVISOR).min(CHECKING_QUERIES as u64),
            Freshness::FromThisRun => 0,
        };
        budget.saturating_sub(self.queries() + reserve) as usize
    }

    pub fn fault(&self) -> Option<&BlackBoxError> {
        self.fault.get()
    }

    /// Returns the length of the shortest word that was last sent, if the command has answered none so short.
    pub fn untried_length(&self) -> Option<usize> {
        let sent = lock(&self.exchange).shortest_sent?;
        let answered = lock(&self.answers).all().map(|(word, _)| word.len()).min();
        (sent < answered.unwrap_or(1)).then_some(sent)
    }

    pub fn is_noisy(&self) -> bool {
        self.options.noise > 0.0
    }

    pub fn has_ruled_out_words(&self) -> bool {
        lock(&self.answers).all().any(|(_, reply)| *reply == Reply::RuledOut)
    }

    /// Whether the answers are noisy, a word has got two different ones, or a line too many has come. Nothing may then
    /// be claimed.
    pub fn is_unreliable(&self) -> bool {
        let has_leftover =
            self.fault().is_some_and(|fault| matches!(fault.cause, FailureCause::Leftover { .. }));
        self.is_noisy() || has_leftover || lock(&self.answers).contradiction.is_some()
    }

    /// Returns the largest difference seen between two answers that counted as the same, or `None` if all were equal
    /// or the differences are noise.
    pub fn rounding(&self) -> Option<Wide> {
        lock(&self.answers).rounding.filter(|_| !self.is_noisy())
    }

    /// Estimates the standard deviation of an answer. It is 0 while every word that was asked again got the same one.
    pub fn measured_noise(&self) -> f64 {
        lock(&self.answers).measured_noise()
    }

    /// Returns how far the answer for `word` has moved when it was asked again, if the batch may be the cause.
    pub fn batch_effect(&self, word: &[Symbol]) -> Option<Wide> {
        lock(&self.answers).batch_effect(word)
    }

    fn note(&self, note: impl Into<Message>) {
        let (note, mut notes) = (note.into(), lock(&self.notes));
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// Returns the warnings about this command that the result should carry.
    pub fn notes(&self) -> Vec<Message> {
        let answers = lock(&self.answers);
        let contradiction = answers.contradiction.iter().map(|contradiction| contradiction.note(self.noun()));
        let stale = answers.cache_contradiction.iter().map(|difference| {
            format!(
                "the command has changed since its cache was written: {difference}; the cache was set aside from then \
                 on, so remove it, or name another"
            )
        });
        contradiction.chain(stale.map(Message::from)).chain(lock(&self.notes).iter().cloned()).collect()
    }

    pub fn answer(&self, word: &[Symbol], freshness: Freshness) -> Option<Reply> {
        lock(&self.answers).get(word, freshness).cloned()
    }

    /// Returns every known weight, from this run and from the cache.
    pub fn weights(&self) -> Vec<(Word, Number)> {
        let answers = lock(&self.answers);
        answers.all().filter_map(|(word, reply)| Some((word.clone(), reply.weight()?.clone()))).collect()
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

    /// Returns the most words that the next request will hold.
    pub fn batch_limit(&self) -> usize {
        lock(&self.batch_size).limit
    }

    /// Gets answers for `words` in their order, as far as the budget, `halt` and the command allow.
    pub fn ask(&self, words: &[Word], freshness: Freshness, halt: Halt) {
        let is_needless = || self.unknown(words, freshness).is_empty();
        self.with_exchange(&|| halt() || is_needless(), |exchange| {
            if is_needless() || !exchange.collect(halt)? {
                return Ok(());
            }
            let mut waiting = self.unknown(words, freshness);
            while !waiting.is_empty() && !halt() {
                let spare = self.queries_left(freshness).saturating_sub(waiting.len());
                if spare >= CHECKING_QUERIES && !self.spot_check(exchange, halt)? {
                    break;
                }
                let size = waiting.len().min(self.batch_limit()).min(self.queries_left(freshness));
                if size == 0 || !self.ask_batch(exchange, waiting.drain(..size).cloned().collect(), halt)? {
                    break;
                }
            }
            Ok(())
        });
    }

    /// Sends one batch, counts its queries, and returns whether the answers came before `halt`.
    fn ask_batch(&self, exchange: &mut Exchange, words: Vec<Word>, halt: Halt) -> Result<bool, FailureCause> {
        let (count, sent) = (words.len(), Instant::now());
        exchange.send(words);
        self.queries.fetch_add(count as u64, Ordering::Relaxed);
        let is_answered = exchange.collect(halt)?;
        if is_answered {
            lock(&self.batch_size).record(count, sent.elapsed());
        }
        Ok(is_answered)
    }

    /// Runs `talk` once nobody else talks to the command, unless `gives_up` says so first or the command has failed.
    fn with_exchange(&self, gives_up: Halt, talk: impl FnOnce(&mut Exchange) -> Result<(), FailureCause>) {
        let Some(turn) = lock_unless(&self.next_turn, gives_up) else { return };
        let Some(mut exchange) = lock_unless(&self.exchange, gives_up) else { return };
        drop(turn);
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
