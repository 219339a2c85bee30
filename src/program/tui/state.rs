//! The screen's state, which `update` and `dialogs` change and `panels` draws.

use std::path::PathBuf;
use std::sync::Arc;

use ratatui::layout::Rect;

use super::field::TextField;
use super::theme::{Look, Tone};
use super::tuning::Tuning;
use crate::automaton::Word;
use crate::problem::Problem;
use crate::program::report::Inputs;
use crate::search::ga::Parameters;
use crate::solver::{Config, Controls, Inspection, Row, Snapshot, usual_config};

/// A tab of the screen. The title line shows the variant's name as the tab's label.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum View {
    /// Shows the histogram and the progress chart.
    Search,
    /// Shows the inspector for the selected word.
    Word,
    /// Shows the genetic algorithm's individuals.
    Population,
    /// Shows the best weight of each length.
    Lengths,
    /// Compares settings by trials, and shows what each operator has achieved.
    Tuning,
}

impl View {
    /// The tabs appear in this order, which must be the order of declaration.
    pub const ALL: [Self; 5] = [Self::Search, Self::Word, Self::Population, Self::Lengths, Self::Tuning];
}

/// What the text typed into a prompt is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PromptKind {
    /// The text names the file to write.
    Export,
    /// The text is a word to weigh, and perhaps to inject into the population.
    Word,
    /// The text names the file or example to load.
    Open,
    /// The text is a pattern that words must match.
    Matching,
    /// The text is a pattern that words must not match.
    NotMatching,
}

/// A box over the panels, which receives the keys while it is open.
#[derive(Clone, Debug, PartialEq)]
pub enum Dialog {
    Help {
        scroll: usize,
    },
    /// Row 0 is the maximum length, and the GA's parameters follow.
    Parameters {
        row: usize,
        /// This holds the text while the user types a new value for the row.
        typed: Option<TextField>,
    },
    Prompt(PromptKind, TextField),
    /// Asks whether an export may replace this existing file.
    Overwrite(PathBuf),
    /// Asks whether to leave this search for one in the other direction.
    OtherAim,
}

/// The place of the selection. It stays in that place when the words change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SelectedWord {
    /// The best known word, which is pinned above the leaderboard, is selected.
    Best,
    /// This row of `App::rows`, counted from 0, is selected. The list may be too short to have it.
    Row(usize),
}

/// Which words the leaderboard shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Listing {
    /// It shows the best words that the populations have had.
    Searched,
    /// It shows the best words from any source, including the prover.
    Known,
}

/// Which words the histogram counts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum HistogramSource {
    /// It counts the distinct words that the search has weighed.
    #[default]
    Observed,
    /// It counts the current individuals of all islands.
    Population,
}

/// The user's choices of what the histogram shows.
#[derive(Clone, Copy, Default)]
pub struct HistogramOptions {
    pub source: HistogramSource,
    /// If this is set, the weights of random words are drawn too, for comparison.
    pub has_baseline: bool,
    /// If this is set, the counts have a logarithmic axis. The axis of weights chooses its own scale.
    pub is_logarithmic: bool,
}

/// What a click on an area of the last frame selects.
#[derive(Clone, Copy, Debug)]
pub enum ClickTarget {
    View(View),
    Word(SelectedWord),
    /// The click selects this row of the parameters dialog.
    Parameter(usize),
    /// The click selects this row of the Tuning view.
    Setting(usize),
}

/// The clickable areas and scroll positions of the last frame. Drawing records them, since they depend on the window's
/// size, and the handling of input reads them.
#[derive(Default)]
pub struct FrameLayout {
    /// The areas are in the order of drawing, so the last one that holds a point is on top.
    pub targets: Vec<(Rect, ClickTarget)>,
    /// The leaderboard is scrolled so that this row is at its top.
    pub first_row: usize,
    /// The leaderboard has room for this many rows.
    pub page: usize,
    /// The inspector is scrolled so that this position of the word is at its top.
    pub first_position: usize,
    /// Whether the line of progress had room to say how many starts reached the best weight. If not, the chart does.
    pub header_has_starts: bool,
}

/// Everything that a frame is drawn from.
pub struct App {
    pub inputs: Inputs,
    /// This is the problem last given to the solver. A snapshot or inspection of any other is out of date.
    pub problem: Arc<Problem>,
    /// The settings and the pause are read from here, and changed only by instructions to the search.
    pub controls: Arc<Controls>,
    /// This is the maximum length last asked for. It is ahead of `problem` while a new problem is being built.
    pub max_length: usize,
    /// This is the latest snapshot of `problem`, or `None` until the first arrives.
    pub snapshot: Option<Box<Snapshot>>,
    /// This is the latest inspection to arrive, which may be of an earlier word than `inspecting`.
    pub inspection: Option<Box<Inspection>>,
    /// This is the word last sent to be inspected, kept so that it is not sent again on every event.
    pub inspecting: Option<Word>,
    /// The genetic algorithm's default parameters for `problem`. They take a moment to work out for a large one.
    pub usual_parameters: Parameters,
    /// The table of the Tuning view, once that has been open.
    pub tuning: Option<Tuning>,
    pub view: View,
    pub dialog: Option<Dialog>,
    pub selection: SelectedWord,
    pub listing: Listing,
    /// An export writes this many of the listed words.
    pub export_count: usize,
    /// The prompt whose text is being acted on. It opens again if that fails.
    pub submitted: Option<Dialog>,
    /// The paths that the text of a prompt could be completed to, which are shown until the next key.
    pub candidates: Vec<String>,
    pub histogram: HistogramOptions,
    /// This message is shown below the panels until the next key.
    pub notice: Option<(Tone, String)>,
    pub look: Look,
    pub has_mouse: bool,
    pub layout: FrameLayout,
}

impl App {
    pub fn new(inputs: Inputs, controls: Arc<Controls>, look: Look, has_mouse: bool) -> Self {
        let problem = controls.problem();
        Self {
            inputs,
            max_length: problem.lengths.max,
            usual_parameters: usual_config(&problem).parameters,
            tuning: None,
            problem,
            controls,
            snapshot: None,
            inspection: None,
            inspecting: None,
            view: View::Search,
            dialog: None,
            selection: SelectedWord::Row(0),
            listing: Listing::Known,
            export_count: 0,
            submitted: None,
            candidates: Vec::new(),
            histogram: HistogramOptions::default(),
            notice: None,
            look,
            has_mouse,
            layout: FrameLayout::default(),
        }
    }

    /// Returns the settings as the user last asked for them.
    pub fn config(&self) -> Arc<Config> {
        self.controls.config()
    }

    /// Returns the words that the user has had shrunk.
    pub fn shrunk_rows(&self) -> &[Row] {
        self.snapshot.as_ref().map_or(&[], |snapshot| &snapshot.shrunk)
    }

    /// Returns the words of the current listing, best first.
    pub fn ranked_rows(&self) -> &[Row] {
        self.snapshot.as_ref().map_or(&[], |snapshot| match self.listing {
            Listing::Searched => &snapshot.leaderboard,
            Listing::Known => snapshot.leaders(),
        })
    }

    /// Returns the words that an export writes.
    pub fn exported_rows(&self) -> &[Row] {
        let rows = self.ranked_rows();
        &rows[..self.export_count.min(rows.len())]
    }

    /// Returns the leaderboard's rows: the shrunk words, and then the current listing, best first.
    pub fn rows(&self) -> Vec<&Row> {
        self.shrunk_rows().iter().chain(self.ranked_rows()).collect()
    }

    pub fn selected(&self) -> Option<Row> {
        match self.selection {
            SelectedWord::Best => self.snapshot.as_ref()?.best(),
            SelectedWord::Row(row) => self.rows().get(row).copied().cloned(),
        }
    }

    /// Returns the word whose inspection the screen needs: the one being typed, or else the selected one if the
    /// inspector is in view.
    pub fn word_to_inspect(&self) -> Option<Word> {
        match &self.dialog {
            Some(Dialog::Prompt(PromptKind::Word, field)) => self.problem.alphabet().parse(&field.text).ok(),
            _ => self.selected().filter(|_| self.view == View::Word).map(|row| row.word),
        }
    }

    /// Shows `message` until the next key, in place of any earlier notice.
    pub fn notify(&mut self, tone: Tone, message: impl ToString) {
        self.notice = Some((tone, crate::text::printable(&message.to_string())));
    }
}
