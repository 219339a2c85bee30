//! One kind of message into the screen's state, and one out.

use std::path::PathBuf;
use std::sync::Arc;

use crate::automaton::Word;
use crate::problem::{Problem, Question};
use crate::report::Inputs;
use crate::solver::{Command, Inspection, Snapshot};

pub enum Event {
    Terminal(crossterm::event::Event),
    Snapshot(Box<Snapshot>),
    Inspected(Arc<Problem>, Box<Inspection>),
    /// A command can no longer be asked about the word to be inspected.
    InspectionFailed,
    /// What was written, or why it was not.
    Exported(Result<String, String>),
    Prepared(Result<Prepared, String>),
    /// A signal, or the end of the terminal's input.
    Terminated,
    Suspended,
    /// A thread has panicked, and the terminal is already restored.
    Panicked,
}

pub enum Prepared {
    /// The running search goes on with other lengths or patterns.
    SameSearch(Arc<Problem>),
    /// A new search takes its place.
    NewSearch(Box<Inputs>, Arc<Problem>),
}

/// A problem to be built off the screen's thread.
pub enum Revision {
    Length(usize),
    /// The same question with other patterns, or for any length.
    Constraints(Question),
    Question(Question),
    File(PathBuf),
}

/// Who is to stop.
#[derive(Clone, Copy, PartialEq)]
pub enum Suspension {
    /// Every process of the job, as for Ctrl-Z.
    Job,
    /// This process alone, which got a signal.
    Process,
}

pub enum Effect {
    Solver(Command),
    Inspect(Word),
    Prepare(Revision),
    Export(PathBuf),
    Copy(String),
    Mouse(bool),
    Repaint,
    Suspend(Suspension),
    Quit,
}
