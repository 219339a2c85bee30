//! The real binary, driven through a pseudo-terminal.
#![cfg(unix)]

mod common;

use std::process::Command;

use common::Terminal;
use serde_json::Value;
use tempfile::{TempDir, tempdir};
use wfamax::Automaton;

const PROGRAM: &str = env!("CARGO_BIN_EXE_wfamax");

fn start(arguments: &[&str]) -> (Terminal, TempDir) {
    let folder = tempdir().unwrap();
    let terminal = Terminal::run(PROGRAM, arguments, folder.path(), (80, 24));
    terminal.wait_for("Generation");
    (terminal, folder)
}

fn signal(terminal: &Terminal, name: &str) {
    let script = format!("kill -{name} {}", terminal.child.process_id().unwrap());
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
}

fn assert_restored(terminal: &Terminal) {
    terminal.wait_until("restored terminal", |screen| {
        !screen.alternate_screen()
            && !screen.hide_cursor()
            && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
    });
    terminal.wait_until("line mode", |_| {
        format!("{:?}", terminal.master.get_termios().unwrap().local_flags).contains("ICANON")
    });
}

fn generation(screen: &vt100::Screen) -> u64 {
    screen.contents().split("Generation ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn pause_change_export_and_quit() {
    let (mut terminal, folder) = start(&[]);
    terminal.wait_for("proved optimal");
    terminal.press(" ");
    let paused_at = generation(&terminal.wait_for("Paused"));
    terminal.press("+");
    terminal.wait_for("mutation 0.25");
    terminal.press("n");
    terminal.wait_for(&format!("Generation {} ", paused_at + 1));
    terminal.press("e");
    terminal.wait_for("wfamax-result.json");
    terminal.press("\r");
    terminal.wait_for("Exported 10 words");
    terminal.press("q");
    assert!(terminal.child.wait().unwrap().success());
    assert_restored(&terminal);

    let result: Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("wfamax-result.json")).unwrap()).unwrap();
    let automaton = Automaton::load("example:rugged").unwrap();
    assert_eq!(result["witnesses"].as_array().unwrap().len(), 10);
    for witness in result["witnesses"].as_array().unwrap() {
        assert_eq!(
            witness["exact"],
            automaton.weight(witness["word"].as_str().unwrap()).unwrap().to_string()
        );
    }
    assert_eq!(
        result["changes"],
        serde_json::json!([{"generation": paused_at, "name": "mutation-probability", "value": 0.25}])
    );
    terminal.wait_for(result["witnesses"][0]["word"].as_str().unwrap());
}

#[test]
fn export_asks_before_it_overwrites_and_survives_a_failure() {
    let (mut terminal, folder) = start(&["example:paths"]);
    let old = folder.path().join("old.csv");
    std::fs::write(&old, "precious").unwrap();
    terminal.press("e\x15missing/a.json\r");
    let failed_at = generation(&terminal.wait_for("Export failed"));
    terminal.wait_until("later generation", |screen| generation(screen) > failed_at);
    terminal.press("\x15old.csv\r");
    terminal.wait_for("Overwrite it?");
    assert_eq!(std::fs::read_to_string(&old).unwrap(), "precious");
    terminal.press("y");
    terminal.wait_for("Exported");
    assert!(std::fs::read_to_string(&old).unwrap().contains("\n1,ab,0.54,27/50,2,"));
}

#[test]
fn another_length_direction_or_file_needs_no_leaving() {
    let (mut terminal, _folder) = start(&["example:parens"]);
    terminal.wait_for("0.7500000000");
    terminal.press("p3\rp");
    terminal.wait_until("best word at k = 3", |screen| {
        screen.contents().contains("0.5000000000") && !screen.contents().contains("0.75")
    });
    terminal.press("my");
    terminal.wait_for("min weight, k = 3");
    terminal.press("onothing\r");
    terminal.wait_for("nothing: cannot be read");
    terminal.press("\x15example:paths\r");
    terminal.wait_for("wfamax  example:paths");
    terminal.press("\x03");
    assert!(terminal.child.wait().unwrap().success());
    terminal.wait_for("earlier:");
}

fn read_result(folder: &TempDir, name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(folder.path().join(name)).unwrap()).unwrap()
}

#[test]
fn a_search_that_was_left_waits_and_open_says_what_it_drops() {
    let (mut terminal, _folder) = start(&["example:parens-model", "--against", "example:parens", "--paused"]);
    terminal.press("nnn");
    terminal.wait_for("Generation 3 ");
    terminal.press("oexample:paths\r");
    terminal.wait_for("This search has no --against.");
    terminal.press("u");
    assert_eq!(generation(&terminal.wait_for("Back in the earlier search")), 3);
    terminal.press("my");
    terminal.wait_for("min distance");
    terminal.press("my");
    terminal.wait_for("max distance");
    terminal.wait_for("Generation 3 ");
}

#[test]
fn words_that_a_shorter_length_ruled_out_return_with_the_old_one() {
    let (mut terminal, _folder) = start(&["--method", "random", "--paused", "--population", "2"]);
    terminal.press("wbcedfdedfdedfdededab\r");
    terminal.wait_for("1.350324433");
    terminal.press("p3\rp");
    terminal.wait_until("short best word", |screen| {
        screen.contents().contains("k = 3") && !screen.contents().contains("1.3503")
    });
    terminal.press("p20\rp");
    terminal.wait_for("1.350324433");
}

#[test]
fn the_output_is_saved_before_quitting_and_never_replaced_by_a_worse_result() {
    let (mut terminal, folder) = start(&["--paused", "--method", "ga", "-o", "kept.json"]);
    terminal.press("wbcedfdedfdedfdededab\rn");
    // A word of the cheap methods may be saved first.
    terminal.wait_until("saved word", |_| {
        std::fs::read_to_string(folder.path().join("kept.json"))
            .is_ok_and(|text| text.contains("bcedfdedfdedfdededab"))
    });
    drop(terminal);
    let kept = read_result(&folder, "kept.json");
    assert_eq!(kept["witnesses"][0]["word"], "bcedfdedfdedfdededab");

    let arguments = ["--paused", "--method", "random", "-o", "kept.json"];
    let mut terminal = Terminal::run(PROGRAM, &arguments, folder.path(), (120, 24));
    terminal.wait_for("Generation");
    terminal.press("nq");
    terminal.wait_for("kept.json holds a better result");
    assert!(terminal.child.wait().unwrap().success());
    assert_eq!(read_result(&folder, "kept.json"), kept);
    assert_eq!(read_result(&folder, "kept-2.json")["search"]["method"], "random");
}

#[test]
fn a_finished_search_keeps_its_reason_and_opens_again_with_its_steering() {
    let (mut terminal, folder) =
        start(&["--method", "ga", "--generations", "2", "--paused", "-o", "monday.json"]);
    terminal.press("n+n");
    terminal.wait_for("Finished");
    terminal.press("q");
    assert!(terminal.child.wait().unwrap().success());
    assert_eq!(read_result(&folder, "monday.json")["stop_reason"], "generations");

    let terminal = Terminal::run(PROGRAM, &["monday.json", "--paused"], folder.path(), (80, 24));
    let screen = terminal.wait_for("Shortfall");
    // The line of settings and the label on the chart both have the new value.
    assert_eq!((generation(&screen), screen.contents().matches("mutation 0.25").count()), (2, 2));
}

#[test]
fn a_signal_restores_the_terminal_and_prints_the_words() {
    for name in ["TERM", "INT", "HUP"] {
        let (mut terminal, _folder) = start(&["--pace", "max"]);
        signal(&terminal, name);
        assert_eq!(terminal.child.wait().unwrap().exit_code(), 130);
        assert_restored(&terminal);
        terminal.wait_for("found by  word");
    }
}

#[test]
fn control_z_gives_the_terminal_back_until_it_is_continued() {
    let (mut terminal, _folder) = start(&[]);
    terminal.press("\x1a");
    assert_restored(&terminal);
    // The process stops a moment after it has restored the terminal.
    terminal.wait_until("screen", |screen| {
        signal(&terminal, "CONT");
        screen.alternate_screen()
            && screen.contents().contains("Leaderboard")
            && screen.contents().contains("Running")
    });
}

#[test]
fn a_closed_terminal_ends_the_program_and_the_result_is_written() {
    // Only the controlling terminal sends SIGHUP as it closes.
    for (is_controlling, idling) in [(true, "--paused"), (false, "--paused"), (false, "--generations=0")] {
        let folder = tempdir().unwrap();
        let pair = portable_pty::native_pty_system().openpty(portable_pty::PtySize::default()).unwrap();
        let mut command = portable_pty::CommandBuilder::new(PROGRAM);
        command.args([idling, "--method", "ga", "-o", "kept.json"]);
        command.cwd(folder.path());
        command.env("TERM", "xterm");
        command.set_controlling_tty(is_controlling);
        let mut child = pair.slave.spawn_command(command).unwrap();
        let (mut output, mut shown) = (pair.master.try_clone_reader().unwrap(), Vec::new());
        while !String::from_utf8_lossy(&shown).contains("Generation") {
            let mut bytes = [0; 1 << 16];
            let count = std::io::Read::read(&mut output, &mut bytes).unwrap();
            shown.extend(&bytes[..count]);
        }
        // The last frames are drawn meanwhile; writing one would show that the terminal has closed.
        std::thread::sleep(std::time::Duration::from_millis(300));
        drop((output, pair));
        assert_eq!(child.wait().unwrap().exit_code(), 130);
        assert!(std::fs::read_to_string(folder.path().join("kept.json")).unwrap().contains("\"exact\""));
    }
}

#[test]
fn a_command_that_prompts_on_the_terminal_is_refused() {
    let folder = tempdir().unwrap();
    for command in ["sh -c 'read name </dev/tty'", "sh -c 'stty -echo </dev/tty; sleep 600'"] {
        let mut terminal = Terminal::run(PROGRAM, &["solve", "--command", command], folder.path(), (250, 24));
        terminal.wait_for("asked for input on the terminal");
        assert_eq!(terminal.child.wait().unwrap().exit_code(), 2);
    }
}

#[test]
fn solve_shows_progress_and_an_interrupt_loses_nothing() {
    let folder = tempdir().unwrap();
    let arguments = ["solve", "example:rugged", "--method", "exhaustive", "-o", "best.json"];
    let mut terminal = Terminal::run(PROGRAM, &arguments, folder.path(), (120, 24));
    terminal.wait_for(" left");
    terminal.press("\x03");
    assert_eq!(terminal.child.wait().unwrap().exit_code(), 130);
    terminal.wait_for("a better word may exist, but no word of 1 to 20 symbols weighs more than");
    assert!(std::fs::read_to_string(folder.path().join("best.json")).unwrap().contains("\"interrupted\""));
}

#[test]
fn a_bad_file_is_refused_before_the_terminal_is_touched() {
    let folder = tempdir().unwrap();
    let mut terminal = Terminal::run(PROGRAM, &["."], folder.path(), (80, 24));
    assert_eq!(terminal.child.wait().unwrap().exit_code(), 2);
    assert!(!terminal.wait_for("folder").alternate_screen());
}

#[test]
fn one_control_z_stops_a_wrapper_script_too_and_kill_then_ends_the_screen() {
    let folder = tempdir().unwrap();
    std::fs::write(
        folder.path().join("wrapper"),
        format!("trap : TERM; '{PROGRAM}' -o kept.json; echo status $? > status\n"),
    )
    .unwrap();
    let mut terminal = Terminal::run("bash", &["--norc", "-i"], folder.path(), (80, 24));
    terminal.press("sh wrapper\r");
    terminal.wait_for("Generation");
    terminal.press("\x1a");
    terminal.wait_for("Stopped");
    terminal.press("sleep 0.3; kill %1; until test -s status; do sleep 0.1; done; cat status\r");
    terminal.wait_for("status 130");
    assert!(std::fs::read_to_string(folder.path().join("kept.json")).unwrap().contains("\"exact\""));
}

#[test]
fn any_length_and_a_pattern_are_set_in_mid_run() {
    let models = tempdir().unwrap();
    let model = models.path().join("two.txt");
    std::fs::write(&model, "q0: [1]\nfinal: [1]\ndelta[a] [[2]]\ndelta[b] [[0.25]]\n").unwrap();
    let (mut terminal, folder) = start(&[model.to_str().unwrap(), "-k", "4", "-o", "out.json"]);
    terminal.press("4");
    terminal
        .wait_until("four proved bars", |screen| screen.rows(0, 80).any(|row| row.matches('✓').count() == 4));
    terminal.press("1a");
    terminal.wait_for("unbounded: (a)ⁿ");
    terminal.press("\\.*aa.*\r");
    terminal.wait_for("proved optimal");
    terminal.press("q");
    assert!(terminal.child.wait().unwrap().success());
    let result: Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("out.json")).unwrap()).unwrap();
    assert_eq!(
        [&result["witnesses"][0]["word"], &result["changes"][0]["value"], &result["changes"][1]["value"]],
        ["a", "any", ".*aa.*"]
    );
}

#[test]
fn a_command_is_watched_and_inspected_within_its_queries() {
    let command = format!("'{PROGRAM}' serve example:paths");
    let (mut terminal, _folder) = start(&["--command", &command, "--queries", "5000", "--paused"]);
    terminal.wait_for("of 5000");
    terminal.press("wab");
    terminal
        .wait_for(&format!("exactly {}", Automaton::load("example:paths").unwrap().weight("ab").unwrap()));
    terminal.press("\x03");
    assert!(terminal.child.wait().unwrap().success());
}

#[test]
fn a_slow_command_shows_its_first_words_and_pauses_within_a_generation() {
    // The population takes minutes to weigh, so all that follows happens in generation 0.
    let slow = format!(
        "sh -c 'while read -r line; do sleep 0.2; echo \"$line\"; done | {PROGRAM} serve example:parens'"
    );
    let (mut terminal, _folder) = start(&["--command", &slow, "--batch", "1", "--population", "2000"]);
    terminal.wait_until("three words", |screen| screen.contents().contains("│   3 "));
    terminal.press(" ");
    assert_eq!(generation(&terminal.wait_for("Paused")), 0);
    terminal.press(" ");
    terminal.wait_for("Running");
    terminal.press("q");
    assert!(terminal.child.wait().unwrap().success());
}

#[test]
fn the_export_follows_the_distinct_list_and_has_the_shrunk_word() {
    let (mut terminal, folder) = start(&["example:antibiotics", "-k", "14", "--pace", "max"]);
    terminal.wait_for("the GA has reached it");
    terminal.press("sd");
    terminal.wait_until("distinct list under a shrunk word", |screen| {
        ["Distinct words", "  s ", "of 11 ╯"].iter().all(|text| screen.contents().contains(text))
    });
    terminal.press("e\r");
    terminal.wait_for("Exported 11 words");
    let result: Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("wfamax-result.json")).unwrap()).unwrap();
    assert_eq!((&result["search"]["distinct"], &result["proved_ranks"]), (&true.into(), &1.into()));

    let (automaton, shrunk) = (Automaton::load("example:antibiotics").unwrap(), &result["shrunk"][0]);
    let [before, after] = ["from", "word"].map(|field| shrunk[field].as_str().unwrap());
    let [heavy, light] = [before, after].map(|word| automaton.weight(word).unwrap());
    assert!(after.len() < before.len() && &light / heavy >= "9/10".parse().unwrap(), "{shrunk}");
    assert_eq!(shrunk["exact"], light.to_string());
}
