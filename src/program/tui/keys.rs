//! The key table. The help and the line of keys at the foot of the screen are both made from it.

use crossterm::event::KeyCode::{
    self, BackTab, Char, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up,
};

use super::state::{PromptKind, View};

/// A move through a list. A negative count moves up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    Lines(isize),
    Pages(isize),
    First,
    Last,
}

/// What a key in the table asks for. An open dialog may give an action another meaning, or ignore it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Pause,
    Step,
    /// Changes the mutation probability by this many steps, or in the parameters dialog the selected value.
    Mutation(i32),
    Faster,
    Slower,
    Restart,
    Parameters,
    TypeWord,
    InjectBest,
    /// Starts a new search for the lowest weight if the aim is the highest, and otherwise for the highest.
    ToggleAim,
    /// Switches between words of any length and words up to a maximum length.
    AnyLength,
    /// Opens the prompt for a pattern. The kind must be `Matching` or `NotMatching`.
    EditPattern(PromptKind),
    Open,
    /// Goes back to the search that `ToggleAim` or `Open` has left.
    Return,
    Export,
    Copy,
    /// Deletes symbols from the selected word while it keeps its score, or reaches the goal.
    Shrink,
    Move(Motion),
    /// Scrolls the inspector along the word, or changes the selected value in the parameters dialog.
    Sideways(i32),
    /// Inspects the selected word, or in the Tuning view adopts the selected setting.
    Choose,
    /// Opens the Tuning view, and there asks for trials that cost queries.
    Trials,
    Show(View),
    NextView(isize),
    Back,
    /// Switches the leaderboard to the other `Listing`.
    Listing,
    /// Switches between all words and those that are no near-copies of a better one.
    Distinct,
    HistogramSource,
    /// Shows or hides the weights of random words in the histogram.
    Baseline,
    LogScale,
    Mouse,
    Help,
    Quit,
}

/// One entry of the help, with the keys that it describes.
pub struct Binding {
    /// The label names the keys for the user, and identifies the binding in `PRIORITY`.
    pub label: &'static str,
    /// The list is empty for a control key, which `App::press` handles without the table.
    pub keys: &'static [(KeyCode, Action)],
    /// The line of keys shows this caption. A binding that has none appears only in the help.
    pub short: Option<&'static str>,
    pub help: &'static str,
}

const fn bind(
    label: &'static str,
    short: Option<&'static str>,
    help: &'static str,
    keys: &'static [(KeyCode, Action)],
) -> Binding {
    Binding { label, keys, short, help }
}

/// The bindings are grouped under their headings, in the order of the help.
#[rustfmt::skip]
pub static GROUPS: [(&str, &[Binding]); 4] = [
    ("Steer", &[
        bind("space", Some("pause"), "pause or resume", &[(Char(' '), Action::Pause)]),
        bind("n", Some("step"), "step one generation", &[(Char('n'), Action::Step)]),
        bind("+-", Some("mutation"), "mutation probability", &[
            (Char('+'), Action::Mutation(1)), (Char('='), Action::Mutation(1)),
            (Char('-'), Action::Mutation(-1)),
        ]),
        bind("<>", Some("pace"), "slower, faster", &[
            (Char('<'), Action::Slower), (Char(','), Action::Slower),
            (Char('>'), Action::Faster), (Char('.'), Action::Faster),
        ]),
        bind("r", Some("restart"), "restart the search", &[(Char('r'), Action::Restart)]),
        bind("p", Some("parameters"), "set k and all parameters", &[(Char('p'), Action::Parameters)]),
        bind("w", Some("word"), "weigh or inject a word", &[(Char('w'), Action::TypeWord)]),
        bind("t", Some("GA list"), "list only the GA's words", &[(Char('t'), Action::Listing)]),
        bind("d", Some("distinct"), "leave out near-copies", &[(Char('d'), Action::Distinct)]),
        bind("i", Some("inject"), "inject the best known", &[(Char('i'), Action::InjectBest)]),
        bind("m a", None, "m minimize, a any length", &[(Char('m'), Action::ToggleAim), (Char('a'), Action::AnyLength)]),
        bind("/ \\", None, "/ matching, \\ not matching", &[
            (Char('/'), Action::EditPattern(PromptKind::Matching)), (Char('\\'), Action::EditPattern(PromptKind::NotMatching)),
        ]),
    ]),
    ("Files", &[
        bind("e", Some("export"), "export words or a figure", &[(Char('e'), Action::Export)]),
        bind("o u", None, "o open, u last search", &[(Char('o'), Action::Open), (Char('u'), Action::Return)]),
        bind("y", None, "copy the selected word", &[(Char('y'), Action::Copy), (Char('c'), Action::Copy)]),
    ]),
    ("Look", &[
        bind("Tab", Some("views"), "next view", &[
            (Tab, Action::NextView(1)), (BackTab, Action::NextView(-1)),
        ]),
        bind("1-5 T", None, "go to a view; T runs trials", &[
            (Char('1'), Action::Show(View::Search)), (Char('2'), Action::Show(View::Word)),
            (Char('3'), Action::Show(View::Population)), (Char('4'), Action::Show(View::Lengths)),
            (Char('5'), Action::Show(View::Tuning)), (Char('T'), Action::Trials),
        ]),
        bind("↑↓ j k", None, "select a word", &[
            (Up, Action::Move(Motion::Lines(-1))), (Char('k'), Action::Move(Motion::Lines(-1))),
            (Down, Action::Move(Motion::Lines(1))), (Char('j'), Action::Move(Motion::Lines(1))),
        ]),
        bind("PgUp PgDn", None, "by pages", &[
            (PageUp, Action::Move(Motion::Pages(-1))), (PageDown, Action::Move(Motion::Pages(1))),
        ]),
        bind("Home End", None, "first, last", &[
            (Home, Action::Move(Motion::First)), (Char('g'), Action::Move(Motion::First)),
            (End, Action::Move(Motion::Last)), (Char('G'), Action::Move(Motion::Last)),
        ]),
        bind("Enter", None, "inspect, or adopt a setting", &[(Enter, Action::Choose)]),
        bind("s", Some("shrink"), "shrink the word", &[(Char('s'), Action::Shrink)]),
        bind("← →", None, "scroll along the word", &[
            (Left, Action::Sideways(-1)), (Right, Action::Sideways(1)),
        ]),
        bind("h", None, "histogram of the population", &[(Char('h'), Action::HistogramSource)]),
        bind("b l", None, "b random bars, l log counts", &[(Char('b'), Action::Baseline), (Char('l'), Action::LogScale)]),
    ]),
    ("Program", &[
        bind("Esc", None, "close, or first view", &[(Esc, Action::Back)]),
        bind("M", None, "mouse on or off", &[(Char('M'), Action::Mouse)]),
        bind("Ctrl-Z", None, "suspend", &[]),
        bind("?", Some("help"), "this help", &[(Char('?'), Action::Help)]),
        bind("q", Some("quit"), "quit (also Ctrl-C)", &[(Char('q'), Action::Quit)]),
    ]),
];

/// The line of keys shows the bindings with these labels. A narrow window drops them from the end of this list.
pub const PRIORITY: [&str; 15] =
    ["q", "?", "space", "e", "+-", "p", "Tab", "n", "<>", "r", "w", "i", "t", "d", "s"];

pub fn bindings() -> impl Iterator<Item = &'static Binding> {
    GROUPS.iter().flat_map(|(_, bindings)| bindings.iter())
}

pub fn action(code: KeyCode) -> Option<Action> {
    bindings().flat_map(|binding| binding.keys).find(|(key, _)| *key == code).map(|(_, action)| *action)
}
