//! The messages of the screen's state: an `Event` goes in, and `Effect`s come out.

use std::path::PathBuf;
use std::sync::Arc;

use crossterm::event::MouseEventKind;

use super::tuning::TrialJob;
use crate::automaton::Word;
use crate::problem::{Problem, Question};
use crate::program::report::Inputs;
use crate::solver::{Inspection, Instruction, Shrinking, Snapshot};

/// Something that has happened, to which the screen must react.
pub enum Event {
    Terminal(crossterm::event::Event),
    Snapshot(Box<Snapshot>),
    /// A word has been inspected. The problem is included so that a result for a replaced problem can be ignored.
    Inspected(Arc<Problem>, Box<Inspection>),
    /// A word has been shrunk as far as it goes, which may be not at all. The problem is included as for `Inspected`.
    Shrunk(Arc<Problem>, Shrinking),
    /// A word could not be inspected or shrunk, because the command that weighs words can no longer be asked.
    InspectionFailed,
    /// Some rounds of trials have ended, or have been cancelled.
    Tried(Box<TrialJob>),
    /// An export has ended. The message says what was written, or why it was not.
    Exported(Result<String, String>),
    /// The file of `-o` is up to date, or the message says why not.
    Saved(Result<(), String>),
    /// The problem for a `Revision` has been built, or the message says why it could not be.
    Prepared(Result<Prepared, String>),
    /// A signal has asked the program to end, or the terminal has closed.
    Terminated,
    /// Another process has sent SIGTSTP.
    #[cfg(unix)]
    Suspended,
    /// A thread has panicked, and the terminal is already restored.
    Panicked,
}

impl Event {
    /// Returns `None` for a mere movement of the mouse, which is not worth a frame.
    pub fn of_input(input: crossterm::event::Event) -> Option<Self> {
        let kind = input.as_mouse_event().map(|mouse| mouse.kind);
        let is_noise = matches!(kind, Some(MouseEventKind::Moved | MouseEventKind::Drag(_)));
        (!is_noise).then_some(Self::Terminal(input))
    }
}

/// A problem built from a `Revision`, and how it is to replace the current one.
pub enum Prepared {
    /// The running search goes on with other lengths or patterns.
    SameSearch(Arc<Problem>),
    /// A new search, on these inputs, takes the place of the running one.
    NewSearch(Box<Inputs>, Arc<Problem>),
}

/// A change to the problem that the user has asked for. Building the new problem can be slow, so a worker does it.
pub enum Revision {
    /// The running search gets this maximum length.
    Length(usize),
    /// The running search gets this question, which differs from its own only in patterns or lengths.
    Constraints(Question),
    /// A new search starts on the same inputs with this question.
    Question(Question),
    /// A new search starts on the automaton in this file.
    File(PathBuf),
}

/// Which processes stop when the screen is suspended.
#[derive(Clone, Copy, PartialEq)]
pub enum Suspension {
    /// Every process of the shell's job stops, as is usual for Ctrl-Z.
    Job,
    /// Only this process stops, because it was sent a signal.
    #[cfg(unix)]
    Process,
}

/// Something that the state asks the screen's loop to do, because it needs the solver, a worker or the terminal.
pub enum Effect {
    Solver(Instruction),
    Inspect(Word),
    Shrink(Word),
    Prepare(Revision),
    /// Goes back to the search that the user left last.
    Return,
    Export(PathBuf),
    /// Sends the text to the terminal's clipboard.
    Copy(String),
    /// Turns the capture of the mouse on or off.
    Mouse(bool),
    /// Clears the terminal, so that the next frame draws every cell.
    Repaint,
    Suspend(Suspension),
    Quit,
}
