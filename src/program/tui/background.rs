//! Work that would hold up the screen, done on threads of its own and answered with an event.

use std::path::Path;
use std::sync::Arc;
use std::thread::JoinHandle;

use crossbeam_channel::{Sender, unbounded};

use super::event::{Event, Prepared, Revision};
use crate::format::{Input, ReadOptions};
use crate::problem::{Aim, Lengths, Problem, Question};
use crate::program::report::{self, Document, Inputs};
use crate::setting::Message;
use crate::solver::{Outcome, Row};
use crate::text::counted;
use crate::threads::on_pool;

/// A piece of background work. The event that it returns is sent to the screen's loop.
pub type Job = Box<dyn FnOnce() -> Event + Send>;

/// What a worker does with the jobs that arrive while it is busy.
#[derive(Clone, Copy, PartialEq)]
pub enum Backlog {
    /// Every job is done, in order.
    RunAll,
    /// Only the newest waiting job is done, because it supersedes the others.
    RunNewest,
}

/// A thread that runs jobs one at a time. It ends once the worker is dropped and the queue is empty.
pub struct Worker {
    jobs: Sender<Job>,
    thread: JoinHandle<()>,
}

impl Worker {
    pub fn start(backlog: Backlog, events: Sender<Event>) -> Self {
        let (jobs, queue) = unbounded::<Job>();
        let thread = std::thread::spawn(move || {
            while let Ok(job) = queue.recv() {
                let newer = (backlog == Backlog::RunNewest).then(|| queue.try_iter().last()).flatten();
                let _ = events.send(on_pool(None, newer.unwrap_or(job)));
            }
        });
        Self { jobs, thread }
    }

    pub fn run(&self, job: impl FnOnce() -> Event + Send + 'static) {
        let _ = self.jobs.send(Box::new(job));
    }

    /// Waits for the jobs that are still to be done.
    pub fn finish(self) {
        drop(self.jobs);
        let _ = self.thread.join();
    }
}

/// Writes the result with the words `rows` to `path`, as a figure, a table or JSON according to the extension. Returns
/// an `Event::Exported` with the message for the user.
pub fn export(mut outcome: Outcome, rows: &[Row], inputs: &Inputs, path: &Path) -> Event {
    if report::is_figure(path) {
        let done = |()| format!("Saved the chart and the histogram to {}", path.display());
        return Event::Exported(
            report::export_figure(&outcome, path).map(done).map_err(|error| error.to_string()),
        );
    }
    let words = outcome.take_in(rows);
    if words.is_empty() {
        return Event::Exported(Err("there is no word with an exact weight yet".into()));
    }
    let document = Document::listing(&outcome, inputs, &words);
    let note =
        report::spreadsheet_note(&document.sheet(), path).map_or(String::new(), |note| format!("; {note}"));
    let done = |()| {
        format!(
            "Exported {} to {}{note}",
            counted(document.witnesses.len() + document.shrunk.len(), "word"),
            path.display()
        )
    };
    Event::Exported(
        report::export(&document, &document.sheet(), path).map(done).map_err(|error| error.to_string()),
    )
}

/// Builds the problem that results from applying `revision` to `problem`, loading a file if the revision names one.
pub fn prepare(
    revision: Revision,
    inputs: Inputs,
    problem: &Problem,
    options: &ReadOptions,
) -> Result<Prepared, Message> {
    let asked = problem.question.clone();
    let (inputs, question) = match revision {
        Revision::Length(max) => {
            let question = Question { lengths: Lengths { min: asked.lengths.min, max }.into(), ..asked };
            return Ok(Prepared::SameSearch(Arc::new(inputs.ask(question, problem.memory)?)));
        }
        Revision::Constraints(question) => {
            return Ok(Prepared::SameSearch(Arc::new(inputs.ask(question, problem.memory)?)));
        }
        Revision::Question(question) => (inputs, question),
        // A prefix, a pattern, a threshold and an automaton to compare against suit only the old automaton, so they are
        // dropped.
        Revision::File(path) => {
            let aim = if asked.aim == Aim::Lowest { asked.aim } else { Aim::Highest };
            let model: Input<_> = Input::load(&path, options).map_err(|error| error.message())?.into();
            let mut read_options = inputs.read_options;
            read_options.retain(|flag, _| {
                ["format", "dialect", "side", "epsilon", "axes", "encoding"].contains(&flag.as_str())
            });
            // For an opened file, the format that the user gave only settles an ambiguity.
            read_options
                .entry("format".into())
                .and_modify(|format| *format = vec![model.format.name().into()]);
            let opened = Inputs { model, against: None, read_options };
            let has_train = problem.elements.is_some() || opened.model.source.tensor_shape().is_some();
            let lengths = if has_train { opened.usual_lengths().into() } else { asked.lengths };
            (opened, Question { lengths, aim, is_absolute: asked.is_absolute, ..Question::default() })
        }
    };
    let problem = Arc::new(inputs.ask(question, problem.memory)?);
    Ok(Prepared::NewSearch(Box::new(inputs), problem))
}
