//! Waiting for our threads from Python, and answering their queries meanwhile.
//!
//! A Python function runs on the thread that waits. So it sees that thread's state, such as `torch.no_grad()`, Ctrl-C
//! can interrupt it, and our own threads never need the interpreter.

use std::any::Any;
use std::error::Error;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, never, select, unbounded};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use super::error::internal_fault;
use super::function::Function;
use crate::automaton::Word;
use crate::blackbox::{FailureCause, SharedWeigher, Weigher, Weight, WordBatch};
use crate::budget::{Budget, Halt, lock};
use crate::program::signals::POLL;
use crate::threads::on_pool;

/// Some words for one of a relay's functions. Dropping `reply` says that the function has failed.
struct Query {
    function: usize,
    words: Vec<Word>,
    reply: Sender<Vec<Weight>>,
}

/// The weigher that a search has in the place of a Python function.
struct RelayedWeigher {
    function: usize,
    alphabet: Vec<String>,
    queries: Sender<Query>,
    is_closed: Arc<AtomicBool>,
    /// The reply to a batch whose wait was halted. As with a command, the next call has the same words.
    awaited: Option<Receiver<Vec<Weight>>>,
}

impl Weigher for RelayedWeigher {
    fn alphabet(&self) -> Vec<String> {
        self.alphabet.clone()
    }

    fn weigh(&mut self, batch: &WordBatch) -> Result<Vec<Weight>, Box<dyn Error + Send + Sync>> {
        let awaited = self.awaited.take().unwrap_or_else(|| {
            let (reply, awaited) = bounded(1);
            let _ = self.queries.send(Query { function: self.function, words: batch.words.into(), reply });
            awaited
        });
        while !self.is_closed.load(Ordering::SeqCst) {
            match awaited.recv_timeout(POLL) {
                Ok(weights) => return Ok(weights),
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) if (batch.halt)() => {
                    self.awaited = Some(awaited);
                    return Err(FailureCause::Unfinished.into());
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        Err("it raised an exception".into())
    }
}

/// Whether a waiting thread calls the functions, or leaves that to a thread in `Relay::serve`.
#[derive(Clone, Copy, PartialEq)]
pub enum Duty {
    Answer,
    OnlyWait,
}

/// What ends one spell of waiting without the interpreter.
enum Arrival<T> {
    /// This is `None` if the channel has disconnected.
    Message(Option<T>),
    Query(Query),
    Nothing,
}

/// The functions of one search, and the queries that wait for them.
pub struct Relay {
    functions: Vec<Py<Function>>,
    queries: (Sender<Query>, Receiver<Query>),
    is_closed: Arc<AtomicBool>,
    /// The first exception of a function. The search sees only that the function has failed.
    exception: Mutex<Option<PyErr>>,
    /// The queries during which Ctrl-C came. They stay unanswered without being failures.
    interrupted: Mutex<Vec<Query>>,
}

impl Default for Relay {
    fn default() -> Self {
        Self {
            functions: Vec::new(),
            queries: unbounded(),
            is_closed: Arc::default(),
            exception: Mutex::default(),
            interrupted: Mutex::default(),
        }
    }
}

impl Relay {
    /// Returns a weigher whose batches come to this relay.
    pub fn weigher_for(&mut self, function: Py<Function>) -> SharedWeigher {
        let weigher = RelayedWeigher {
            function: self.functions.len(),
            alphabet: function.get().alphabet.names().into(),
            queries: self.queries.0.clone(),
            is_closed: self.is_closed.clone(),
            awaited: None,
        };
        self.functions.push(function);
        Arc::new(Mutex::new(weigher))
    }

    /// Makes every query fail from now on.
    pub fn close(&self) {
        self.is_closed.store(true, Ordering::SeqCst);
    }

    /// Raises the exception of a function, if one has failed.
    pub fn check(&self, py: Python) -> PyResult<()> {
        lock(&self.exception).as_ref().map_or(Ok(()), |exception| Err(exception.clone_ref(py)))
    }

    fn answer(&self, py: Python, query: Query) -> PyResult<()> {
        match self.functions[query.function].get().weigh(py, &query.words) {
            Ok(weights) => _ = query.reply.send(weights),
            Err(interrupt) if interrupt.is_instance_of::<PyKeyboardInterrupt>(py) => {
                lock(&self.interrupted).push(query);
                return Err(interrupt);
            }
            Err(exception) => _ = lock(&self.exception).get_or_insert(exception),
        }
        Ok(())
    }

    /// Waits for the next message, or returns `None` if the channel disconnects. The interpreter is released meanwhile.
    /// `tick` is called after each query, and at least 50 times a second.
    pub fn wait<T: Send>(
        &self,
        py: Python,
        duty: Duty,
        messages: &Receiver<T>,
        mut tick: impl FnMut() -> PyResult<()>,
    ) -> PyResult<Option<T>> {
        let queries = if duty == Duty::Answer { self.queries.1.clone() } else { never() };
        loop {
            // Signals come first, so that no message is lost to an exception.
            py.check_signals()?;
            tick()?;
            let arrival = py.detach(|| {
                select! {
                    recv(messages) -> message => Arrival::Message(message.ok()),
                    recv(queries) -> query => query.map_or(Arrival::Nothing, Arrival::Query),
                    default(POLL) => Arrival::Nothing,
                }
            });
            match arrival {
                Arrival::Message(message) => return Ok(message),
                Arrival::Query(query) => self.answer(py, query)?,
                Arrival::Nothing => {}
            }
        }
    }

    /// Answers queries until the relay is closed.
    pub fn serve(&self, py: Python) {
        while !self.is_closed.load(Ordering::SeqCst) {
            let Ok(query) = py.detach(|| self.queries.1.recv_timeout(POLL)) else { continue };
            if let Err(interrupt) = self.answer(py, query) {
                // Signals go to the main thread, so the function has raised this by itself.
                lock(&self.exception).get_or_insert(interrupt);
                lock(&self.interrupted).clear();
            }
        }
    }

    /// Does `work` on threads of its own while this one waits and answers. An exception on this thread closes the relay
    /// and stops `budget`, to which the work should keep. A panic of the work becomes an exception.
    pub fn run_within<T: Send>(
        &self,
        py: Python,
        budget: &Budget,
        tick: impl FnMut() -> PyResult<()>,
        work: impl FnOnce() -> T + Send,
    ) -> PyResult<T> {
        let (working, done) = bounded::<()>(0);
        std::thread::scope(|scope| {
            let worker = scope.spawn(|| {
                let _working = working;
                on_pool(None, work)
            });
            let waited = self.wait(py, Duty::Answer, &done, tick).inspect_err(|_| {
                self.close();
                budget.clock().stop();
            });
            let joined = py.detach(|| worker.join());
            waited?;
            joined.map_err(panicked)
        })
    }
}

fn panicked(panic: Box<dyn Any + Send>) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
    internal_fault(text.unwrap_or("a thread has panicked"))
}

/// Does `work`, which cannot be halted, on threads of its own. After an exception on this thread, those are left to end
/// by themselves.
pub fn in_background<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (working, done) = bounded::<()>(0);
    let worker = std::thread::spawn(move || {
        let _working = working;
        on_pool(None, work)
    });
    Relay::default().wait(py, Duty::OnlyWait, &done, || Ok(()))?;
    py.detach(|| worker.join()).map_err(panicked)
}

/// Does `work`, which asks no function, as `Relay::run_within` does. Its `Halt` says when an exception has come.
pub fn interruptibly<T: Send>(py: Python, work: impl FnOnce(Halt) -> T + Send) -> PyResult<T> {
    let budget = Budget::default();
    Relay::default().run_within(py, &budget, || Ok(()), || work(&|| budget.is_over()))
}
