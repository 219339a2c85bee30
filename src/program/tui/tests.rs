//! Tests of the screen against a real solver. The solver is paused and stepped by the test, so frames are repeatable.

use std::sync::Arc;
use std::time::Duration;

use crossterm::event::{
    Event as Input, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use rand::SeedableRng;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::style::Color;

use super::event::{Effect, Event};
use super::state::{App, Dialog, SelectedWord, View};
use super::*;
use crate::format::ReadOptions;
use crate::problem::{Lengths, Question};
use crate::program::flags::with_flags;
use crate::search::ga::{Parameter, Parameters, Preset};
use crate::search::{Random, below};
use crate::solver::{Instruction, Method, Mode, Pace, RunningSearch, Snapshot, inspect};
use crate::testing::example;

/// A stand-in for the screen's loop that needs no terminal. It waits for the solver's answer to each command.
struct Rig {
    state: App,
    solver: RunningSearch,
}

impl Rig {
    fn start(model: crate::format::Input, against: Option<&str>, max: usize, method: Method) -> Self {
        let inputs = Inputs {
            model: model.into(),
            against: against.map(|name| example(name).into()),
            read_options: Default::default(),
        };
        let problem = Arc::new(
            inputs
                .ask(Question { lengths: Lengths { min: 1, max }.into(), ..Question::default() }, usize::MAX)
                .unwrap(),
        );
        let config = Config {
            method,
            mode: Mode::Live,
            pace: Pace::PerSecond(10),
            starts_paused: true,
            threads: 1,
            generations: Some(1000),
            ..Config::default()
        };
        let solver = RunningSearch::start(problem, config).unwrap();
        let mut rig = Self {
            state: App::new(
                inputs,
                solver.controls.clone(),
                Look { colours: Colours::Dark, ascii: false },
                true,
            ),
            solver,
        };
        rig.receive();
        rig
    }

    /// Starts the genetic algorithm on the automaton written in `text`, for lengths from 1 to `max`.
    fn of_text(text: &str, max: usize) -> Self {
        Self::start(
            crate::format::Input::from_bytes("model", text.as_bytes().into(), &ReadOptions::default())
                .unwrap(),
            None,
            max,
            Method::Ga,
        )
    }

    fn rugged() -> Self {
        Self::start(example("rugged"), None, 20, Method::Ga)
    }

    /// Waits for a snapshot, fixes the fields that depend on the clock, and passes it to the state. A paused solver
    /// answers each command with one snapshot.
    fn receive(&mut self) {
        let mut snapshot: Snapshot = self.solver.snapshots.recv_timeout(Duration::from_secs(60)).unwrap();
        (snapshot.elapsed, snapshot.words_per_second, snapshot.fresh_from) =
            (Duration::from_secs(3), 4800.0, snapshot.generation.max(1));
        self.handle(Event::Snapshot(Box::new(snapshot)));
    }

    /// Asks for snapshots until every row of the leaderboard is exact, since the solver weighs only a few at a time.
    fn settle(&mut self) {
        let is_distance = self.state.problem.against.is_some();
        while self.state.rows().iter().any(|row| row.exact.is_none() || (is_distance && row.sides.is_none()))
        {
            self.solver.tell(Instruction::Pause);
            self.receive();
        }
    }

    /// Applies `event`, carries out inspections and the solver's commands, and returns the other effects. It withholds
    /// `Resume`, so that the solver stays paused.
    fn handle(&mut self, event: Event) -> Vec<Effect> {
        let mut others = Vec::new();
        for effect in self.state.update(event) {
            match effect {
                Effect::Solver(Instruction::Resume) => {}
                Effect::Solver(instruction) => match self.solver.send(instruction) {
                    Ok(()) => self.receive(),
                    Err(refusal) => self.state.notify(theme::Tone::Bad, with_flags(&refusal.message)),
                },
                Effect::Inspect(word) => {
                    self.handle(Event::Inspected(
                        self.state.problem.clone(),
                        Box::new(inspect(&self.state.problem, word, true).unwrap()),
                    ));
                }
                effect => others.push(effect),
            }
        }
        others
    }

    fn press(&mut self, key: impl Into<KeyEvent>) -> Vec<Effect> {
        self.handle(Event::Terminal(Input::Key(key.into())))
    }

    /// Presses a key for each character, with a line feed for Enter and an escape character for Esc.
    fn type_in(&mut self, keys: &str) -> Vec<Effect> {
        let code = |key| match key {
            '\n' => KeyCode::Enter,
            '\x1b' => KeyCode::Esc,
            key => KeyCode::Char(key),
        };
        keys.chars().flat_map(|key| self.press(code(key))).collect()
    }

    /// Returns the JSON that the export dialog would write.
    fn export(&self) -> serde_json::Value {
        let folder = tempfile::tempdir().unwrap();
        let (path, outcome) =
            (folder.path().join("words.json"), self.state.snapshot.as_ref().unwrap().result_so_far());
        background::export(outcome.unwrap(), self.state.exported_rows(), &self.state.inputs, &path);
        serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
    }

    fn handle_mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) {
        self.handle(Event::Terminal(Input::Mouse(MouseEvent {
            kind,
            column,
            row,
            modifiers: KeyModifiers::NONE,
        })));
    }

    fn draw(&mut self, width: u16, height: u16) -> Terminal<TestBackend> {
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal.draw(|frame| panels::draw(frame, &mut self.state)).unwrap();
        terminal
    }

    fn buffer(&mut self) -> Buffer {
        self.draw(80, 24).backend().buffer().clone()
    }

    fn text(&mut self, width: u16, height: u16) -> String {
        self.settle();
        self.draw(width, height).backend().to_string()
    }
}

#[test]
fn whole_screens() {
    let mut rig = Rig::rugged();
    rig.type_in(&format!("{0}+{0}", "n".repeat(12)));
    insta::assert_snapshot!("search_80x24", rig.text(80, 24));
    insta::assert_snapshot!("search_120x40", rig.text(120, 40));
    for (name, keys) in [
        ("word", "j\n"),
        ("population", "3"),
        ("lengths", "4"),
        ("tuning", "5"),
        ("help", "1?"),
        ("parameters", "pjj"),
        ("typing", "\x1bwbad"),
    ] {
        rig.type_in(keys);
        rig.state.next_trials();
        insta::assert_snapshot!(name, rig.text(80, 24));
    }
    let mut drugs = Rig::start(example("antibiotics"), None, 15, Method::Ga);
    drugs.type_in(&"n".repeat(10));
    insta::assert_snapshot!("named_symbols", drugs.text(80, 24));
    drugs.type_in("3");
    insta::assert_snapshot!("legend", drugs.text(80, 24));
    let mut long = Rig::start(example("rugged"), None, 100, Method::Ga);
    long.type_in(&"n".repeat(20));
    insta::assert_snapshot!("folded", long.text(80, 24));
    let mut distance = Rig::start(example("parens-model"), Some("parens"), 20, Method::Ga);
    distance.type_in(&"n".repeat(20));
    insta::assert_snapshot!("distance", distance.text(80, 24));
}

#[test]
fn proved_words_are_listed_and_exported_and_an_injected_one_is_not_the_gas() {
    let mut rig = Rig::start(example("rugged"), None, 20, Method::Auto);
    [rig.solver.controls.changing(|config| config.pace = Pace::PerSecond(1)), Instruction::Resume]
        .into_iter()
        .for_each(|command| rig.solver.tell(command));
    while rig.state.snapshot.as_ref().is_some_and(|snapshot| snapshot.proving.is_some()) {
        rig.receive();
    }
    rig.solver.tell(Instruction::Pause);
    while rig.state.snapshot.as_ref().is_some_and(|snapshot| snapshot.phase != crate::solver::Phase::Paused) {
        rig.receive();
    }
    let text = rig.text(80, 24);
    assert!(text.contains("proved optimal; GA") && text.contains("% short"), "{text}");
    let proved = rig.state.snapshot.as_ref().unwrap().findings.claim.ranking().rows().to_vec();
    assert!(text.contains("10✓") && text.contains("dim: not reached by the GA"), "{text}");
    assert!(proved.iter().all(|row| text.contains(&rig.state.problem.alphabet().spell(&row.word))), "{text}");
    assert_eq!(rig.buffer()[(6, 9)].fg, rig.state.look.colour(theme::Tone::Faint));

    // An export has the rows that are shown, and claims only what is true of them.
    for (keys, words, status, proved_ranks) in
        [("", 10, "optimal", 10), ("t", 10, "best-found", 0), ("t", 25, "optimal", 10)]
    {
        rig.type_in(&format!("{keys}e\x1b"));
        rig.state.export_count = words;
        let (shown, result) = (rig.state.exported_rows().to_vec(), rig.export());
        let shown: Vec<_> = shown.iter().map(|row| rig.state.problem.alphabet().spell(&row.word)).collect();
        let exported: Vec<_> =
            result["witnesses"].as_array().unwrap().iter().map(|row| row["word"].as_str().unwrap()).collect();
        assert!(exported == shown && shown.len() == words, "{exported:?} for {shown:?}");
        assert_eq!(
            (result["status"].as_str(), result["proved_ranks"].as_u64()),
            (Some(status), Some(proved_ranks))
        );
    }
    rig.type_in("inn");
    assert!(rig.text(80, 24).contains("proved optimal; GA") && !rig.state.rows()[0].is_reached);
}

#[test]
fn a_dialog_stays_open_after_an_error() {
    let mut rig = Rig::rugged();
    let text_of = |rig: &Rig| match &rig.state.dialog {
        Some(Dialog::Prompt(_, field) | Dialog::Parameters { typed: Some(field), .. }) => field.text.clone(),
        other => format!("{other:?}"),
    };
    assert!(rig.type_in("e.png\n").is_empty() && text_of(&rig).ends_with(".png"));
    assert!(rig.text(80, 24).contains("wfamax writes no .png"));
    assert_eq!(rig.type_in("\x1bonothing\n").len(), 1);
    rig.handle(Event::Prepared(Err("nothing: cannot be read".into())));
    assert_eq!(text_of(&rig), "nothing");
    rig.type_in("\x1bpj1\n");
    assert_eq!(text_of(&rig), "1");
}

#[test]
fn tab_lists_the_candidates_in_a_folder() {
    let (mut rig, folder) = (Rig::rugged(), tempfile::tempdir().unwrap());
    ["model-1.json", "model-2.json", "other"]
        .iter()
        .for_each(|name| std::fs::write(folder.path().join(name), "").unwrap());
    rig.type_in(&format!("o{}/m", folder.path().display()));
    rig.press(KeyCode::Tab);
    let text = rig.text(80, 24);
    assert!(
        text.contains("/model- ") && text.contains("model-1.json  model-2.json") && !text.contains("other"),
        "{text}"
    );
}

#[test]
fn trials_run_only_in_their_view_while_the_search_runs_and_enter_adopts_a_row() {
    let mut rig = Rig::rugged();
    rig.type_in("+");
    assert!(rig.state.next_trials().is_none());
    rig.type_in("5");
    assert!(rig.state.next_trials().is_none() && rig.text(80, 24).contains("The trials wait"));
    assert!(rig.text(80, 24).contains("yours: mutation 0.25"));

    rig.solver.tell(Instruction::Resume);
    let job = rig.state.next_trials().unwrap();
    assert!(rig.state.next_trials().is_none());
    rig.handle(job.run());
    let rounds = |rig: &Rig| rig.state.tuning.as_ref().unwrap().comparison.rounds();
    let (done, job) = (rounds(&rig), rig.state.next_trials().unwrap());
    rig.type_in("1");
    assert!(rig.state.next_trials().is_none());
    rig.handle(job.run());
    assert!(done > 0 && rounds(&rig) == done);

    rig.type_in("5jj\n");
    assert_eq!(rig.state.config().parameters, Parameters::of(Preset::Paper));
}

#[test]
fn rows_that_print_alike_show_their_distance_from_the_first() {
    // A word weighs 1e18, plus the number of its `b`.
    let mut rig =
        Rig::of_text("q0: [1 1e18]\nfinal: [0 1]\ndelta[a] [[1 0] [0 1]]\ndelta[b] [[1 1] [0 1]]", 2);
    let text = rig.text(80, 24);
    assert_eq!((text.matches("#1-1.0").count(), text.matches("#1-2.0").count()), (3, 2), "{text}");
}

#[test]
fn the_bar_shows_the_positions_that_a_witness_needs() {
    let mut rig = Rig::start(example("parens-model"), Some("parens"), 20, Method::Ga);
    rig.type_in("w((7777777777777777))\n2");
    let text = rig.text(80, 40);
    let bars: Vec<_> = text.lines().map(|line| line.matches('■').count()).skip(8).take(20).collect();
    let is_bracket = |position: usize| !(2..18).contains(&position);
    assert!(bars.iter().enumerate().all(|(position, bar)| (*bar > 8) == is_bracket(position)), "{text}");
    assert!(text.contains("parens-model       parens") && text.contains("0.7979       0.7500"), "{text}");
}

#[test]
fn the_bin_of_no_difference_is_neutral_at_every_width() {
    let mut rig = Rig::start(example("parens-model"), Some("parens"), 20, Method::Ga);
    rig.type_in("nnn");
    for width in 60..160 {
        let terminal = rig.draw(width, 40);
        let buffer = terminal.backend().buffer();
        let tick = buffer.content.iter().position(|cell| cell.symbol() == "┼").unwrap();
        let bar = &buffer.content[tick - 2 * usize::from(width)];
        assert_eq!((bar.symbol(), bar.fg), ("█", rig.state.look.colour(theme::Tone::Faint)), "{width}");
    }
}

#[test]
fn a_gap_is_relative_and_a_far_bound_is_called_useless() {
    let mut rig = Rig::of_text("q0: [1]\nfinal: [1]\ndelta[a] [[2]]\ndelta[b] [[1]]", 3);
    for (rest, expected) in [(7.3e48, "no useful bound"), (10.0, "gap 25% to the bound 10")] {
        rig.settle();
        let claim = &mut rig.state.snapshot.as_mut().unwrap().findings.claim;
        claim.add_bound(crate::check::Bound::unverified(claim.words(), rest.into()));
        assert!(rig.text(80, 24).contains(expected), "{}", rig.text(80, 24));
    }
}

#[test]
fn bars_grow_from_zero_in_both_directions() {
    let mut rig = Rig::of_text("q0: [1]\nfinal: [1]\ndelta[a] [[-2]]", 4);
    rig.type_in("4");
    let buffer = rig.buffer();
    let is_bar = |x: u16, y: u16| buffer[(x, y)].symbol().contains(|block| ('▀'..='█').contains(&block));
    let mut bars: Vec<Vec<u16>> = (0..80).map(|x| (0..24).filter(|&y| is_bar(x, y)).collect()).collect();
    bars.dedup();
    bars.retain(|rows| !rows.is_empty());
    // The weights are -2, 4, -8 and 16.
    let baseline = bars[0][0];
    assert!(
        bars[2][0] == baseline && [1, 3].iter().all(|&bar| bars[bar].last() == Some(&(baseline - 1))),
        "{bars:?}"
    );
    assert!(bars[3].len().abs_diff(2 * bars[2].len()) <= 1 && bars[2].len() > bars[0].len(), "{bars:?}");
}

#[test]
fn parameters_change_by_arrows_by_typing_and_by_preset() {
    let mut rig = Rig::rugged();
    rig.type_in("pjj");
    rig.press(KeyCode::Right);
    rig.type_in("k50\n");
    let expected =
        Parameters::of(Preset::Default).with(Parameter::Beta, 35.0).with(Parameter::Population, 50.0);
    assert_eq!(rig.state.config().parameters, expected);
    rig.type_in("1\n");
    assert!(
        rig.state.config().parameters == expected
            && rig.text(80, 24).contains("population must be a whole number from 2")
    );
    rig.type_in("\x1bP");
    assert_eq!(rig.state.config().parameters, Parameters::of(Preset::Paper));
    assert!(matches!(rig.type_in("g33\n")[..], [Effect::Prepare(event::Revision::Length(33))]));
}

#[test]
fn quitting_works_from_every_dialog_unless_q_is_text() {
    for (keys, quits) in [
        ("", true),
        ("?", true),
        ("p", true),
        ("p5", true),
        ("e", true),
        ("w", true),
        ("ex", false),
        ("o", false),
    ] {
        let mut rig = Rig::rugged();
        rig.type_in(keys);
        assert_eq!(matches!(rig.type_in("q")[..], [Effect::Quit]), quits, "{keys}");
        rig.type_in(keys);
        assert!(matches!(
            rig.press(KeyEvent::new(KeyCode::Char('c'), KeyModifiers::CONTROL))[..],
            [Effect::Quit]
        ));
    }
}

#[test]
fn key_releases_do_nothing() {
    let mut rig = Rig::rugged();
    rig.press(KeyEvent::new_with_kind(KeyCode::Char('?'), KeyModifiers::NONE, KeyEventKind::Release));
    assert_eq!(rig.state.dialog, None);
    rig.type_in("?");
    assert_eq!(rig.state.dialog, Some(Dialog::Help { scroll: 0 }));
}

#[test]
fn the_mouse_selects_scrolls_and_can_be_turned_off() {
    let mut rig = Rig::rugged();
    rig.buffer();
    rig.handle_mouse(MouseEventKind::Down(MouseButton::Left), 10, 10);
    rig.handle_mouse(MouseEventKind::ScrollDown, 10, 10);
    assert_eq!(rig.state.selection, SelectedWord::Row(3));
    rig.handle_mouse(MouseEventKind::Down(MouseButton::Left), 75, 0);
    assert_eq!(rig.state.view, View::Lengths);
    rig.type_in("M");
    rig.handle_mouse(MouseEventKind::ScrollDown, 10, 10);
    assert_eq!(rig.state.selection, SelectedWord::Row(3));
    let word = rig.state.problem.alphabet().spell(&rig.state.rows()[3].word);
    assert!(matches!(&rig.type_in("y")[..], [Effect::Copy(copied)] if *copied == word));
}

#[test]
fn without_colours_and_in_ascii_the_selection_is_still_marked() {
    let mut rig = Rig::rugged();
    rig.state.look = Look { colours: Colours::None, ascii: true };
    rig.type_in("nnb");
    assert!(rig.text(80, 24).contains("|>  1"));
    for keys in ["1", "2", "3", "4", "5", "?", "p"] {
        rig.type_in(keys);
        rig.state.next_trials();
        let buffer = rig.buffer();
        assert!(
            buffer
                .content
                .iter()
                .all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset) && cell.symbol().is_ascii())
        );
        assert!(
            buffer.content.iter().filter(|cell| cell.symbol() == "?").count() <= 2,
            "a character has no ASCII form"
        );
    }
}

#[test]
fn the_histogram_stays_readable_with_awkward_weights() {
    let one_state = |a: &str, b: &str| format!("q0: [1]\nfinal: [1]\ndelta[a] [[{a}]]\ndelta[b] [[{b}]]");
    let spike = "q0: [1 1]\nfinal: [1 1e9]\ndelta[a] [[1.01 0] [0 0]]\ndelta[b] [[0.99 0] [0 0]]\n\
        delta[c] [[1 0] [0 0]]\ndelta[d] [[1 1] [0 0]]";
    for (text, expected) in [
        (one_state("1", "1"), "1.00"),
        (one_state("1e50", "-1e-50"), "log axis"),
        (one_state("0", "0"), "best 0"),
        (spike.into(), "e9"),
    ] {
        let screen = Rig::of_text(&text, 20).text(120, 40);
        assert!(screen.contains(expected) && screen.contains('█') && screen.contains('▲'), "{screen}");
    }
}

#[test]
fn random_keys_at_random_sizes_draw_nothing_unprintable() {
    let hostile = r#"{"initial": [1], "final": [-1], "transitions": {"語語": [[-3e200]], "\u001b[2J": [[0]], "é": [[1e-300]]}}"#;
    let rigs = [
        Rig::rugged(),
        Rig::of_text(hostile, 70),
        Rig::start(example("parens-model"), Some("parens"), 3, Method::Exhaustive),
    ];
    let specials = [
        KeyCode::Enter,
        KeyCode::Esc,
        KeyCode::Esc,
        KeyCode::Tab,
        KeyCode::Left,
        KeyCode::Right,
        KeyCode::Up,
        KeyCode::PageDown,
        KeyCode::End,
        KeyCode::Backspace,
        KeyCode::Delete,
    ];
    let keys: Vec<_> =
        "nn+-<>rpwimeoyut12345Tjkhblt?dPa語".chars().map(KeyCode::Char).chain(specials).collect();
    let random = &mut Random::seed_from_u64(1);
    for mut rig in rigs {
        for _ in 0..900 {
            rig.press(keys[below(random, keys.len())]);
            rig.state.next_trials();
            let (width, height) = [(220, 70), (90, 28), (3, 3)]
                .map(|(wide, high)| (below(random, wide), below(random, high)))[below(random, 5) / 2];
            let terminal = rig.draw(width as u16, height as u16);
            assert!(
                terminal
                    .backend()
                    .buffer()
                    .content
                    .iter()
                    .all(|cell| !cell.symbol().contains(char::is_control))
            );
        }
    }
    assert!(Rig::rugged().text(59, 24).contains("too small"));
}
