//! What the screen knows.

use std::path::PathBuf;
use std::sync::Arc;

use ratatui::layout::Rect;

use super::field::TextField;
use super::theme::{Look, Tone};
use crate::automaton::Word;
use crate::problem::{Lengths, Problem};
use crate::report::Inputs;
use crate::search::ga::Parameters;
use crate::solver::{Config, Inspection, Mode, Pace, Row, Snapshot};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum View {
    Search,
    Word,
    Population,
    Lengths,
}

impl View {
    pub const ALL: [Self; 4] = [Self::Search, Self::Word, Self::Population, Self::Lengths];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PromptKind {
    Export,
    Word,
    Open,
    Matching,
    NotMatching,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Dialog {
    Help {
        scroll: usize,
    },
    /// Row 0 is the maximum length, and the GA's parameters follow.
    Parameters {
        row: usize,
        typed: Option<TextField>,
    },
    Prompt(PromptKind, TextField),
    Overwrite(PathBuf),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SelectedWord {
    /// The word pinned above the leaderboard.
    Best,
    Row(usize),
}

/// Whose words the leaderboard shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Listing {
    /// Those of the search that one watches.
    Searched,
    /// Those of the export, from any source.
    Known,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum HistogramSource {
    #[default]
    Observed,
    Population,
}

#[derive(Clone, Copy, Default)]
pub struct HistogramOptions {
    pub source: HistogramSource,
    pub has_baseline: bool,
    pub is_logarithmic: bool,
}

/// What a click means where the last frame drew it.
#[derive(Clone, Copy, Debug)]
pub enum ClickTarget {
    View(View),
    Word(SelectedWord),
    Parameter(usize),
}

/// What drawing learned, and input needs.
#[derive(Default)]
pub struct FrameLayout {
    pub targets: Vec<(Rect, ClickTarget)>,
    /// The first row shown of the leaderboard, and how many fit.
    pub first_row: usize,
    pub page: usize,
    /// The first position shown in the inspector.
    pub first_position: usize,
}

pub struct App {
    pub inputs: Inputs,
    /// The newest problem asked for; a snapshot of another one is out of date.
    pub problem: Arc<Problem>,
    /// The settings as the user last asked for them, so that a key shows at once.
    pub config: Config,
    pub max_length: usize,
    /// The maximum length to go back to when any length is turned off.
    pub last_finite_length: usize,
    pub pace: Pace,
    pub is_paused: bool,
    pub snapshot: Option<Box<Snapshot>>,
    pub inspection: Option<Box<Inspection>>,
    /// The word last sent to be inspected.
    pub inspecting: Option<Word>,
    pub view: View,
    pub dialog: Option<Dialog>,
    pub selection: SelectedWord,
    pub listing: Listing,
    pub histogram: HistogramOptions,
    pub notice: Option<(Tone, String)>,
    pub look: Look,
    pub has_mouse: bool,
    pub layout: FrameLayout,
}

impl App {
    pub fn new(inputs: Inputs, problem: Arc<Problem>, config: Config, look: Look, has_mouse: bool) -> Self {
        let (pace, is_paused) = if let Mode::Live { pace, paused } = config.mode {
            (pace, paused)
        } else {
            (Pace::FlatOut, false)
        };
        Self {
            inputs,
            max_length: problem.lengths.max,
            last_finite_length: Lengths::USUAL.max,
            problem,
            config,
            pace,
            is_paused,
            snapshot: None,
            inspection: None,
            inspecting: None,
            view: View::Search,
            dialog: None,
            selection: SelectedWord::Row(0),
            listing: Listing::Searched,
            histogram: HistogramOptions::default(),
            notice: None,
            look,
            has_mouse,
            layout: FrameLayout::default(),
        }
    }

    /// The settings for a search that starts now.
    pub fn live_config(&self) -> Config {
        Config { mode: Mode::Live { pace: self.pace, paused: self.is_paused }, ..self.config.clone() }
    }

    pub fn usual_parameters(&self) -> Parameters {
        Parameters::usual_for(&self.problem)
    }

    pub fn rows(&self) -> &[Row] {
        self.snapshot.as_ref().map_or(&[], |snapshot| match self.listing {
            Listing::Searched => &snapshot.leaderboard,
            Listing::Known => snapshot.known(),
        })
    }

    pub fn selected(&self) -> Option<Row> {
        match self.selection {
            SelectedWord::Best => self.snapshot.as_ref()?.best(),
            SelectedWord::Row(row) => self.rows().get(row).cloned(),
        }
    }

    /// The word whose inspection is on show: the one being typed, or else the selected one.
    pub fn word_to_inspect(&self) -> Option<Word> {
        match &self.dialog {
            Some(Dialog::Prompt(PromptKind::Word, field)) => self.problem.alphabet().parse(&field.text).ok(),
            _ => self.selected().filter(|_| self.view == View::Word).map(|row| row.word),
        }
    }

    pub fn notify(&mut self, tone: Tone, message: impl ToString) {
        self.notice = Some((tone, crate::text::printable(&message.to_string())));
    }
}
