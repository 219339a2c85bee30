//! Runs the examples of the manual, and compares their statuses and output with what the pages show.
//! `docs/CONTRIBUTING.md` says how to write such an example.
#![cfg(unix)]

#[allow(dead_code, reason = "the screen tests use the rest")]
#[path = "../common/mod.rs"]
mod common;
mod links;
mod output;
mod page;

use std::fs;
use std::path::Path;
use std::process::Command;

use common::Terminal;
use page::{Page, Step};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// The pages that a new user follows. Every shell example there must be run, except for cargo's own commands.
const FIRST_PAGES: [&str; 3] = ["README.md", "docs/tutorial.md", "docs/guide.md"];

/// Whether the examples that need Python are run.
#[derive(Clone, Copy, PartialEq)]
enum Python {
    Available,
    /// Each page is followed up to its first command that names Python.
    Absent,
}

/// Returns the bytes that a terminal sends for a key with a name. Any other text is typed as it is.
fn bytes_of(key: &str) -> &str {
    match key {
        "Space" => " ",
        "Enter" => "\r",
        "Ctrl-U" => "\x15",
        text => text,
    }
}

/// Follows a page from the top in a new folder, as a reader would, and returns the number of commands that it ran.
fn follow(page: &Page, python: Python) -> usize {
    let home = tempfile::tempdir().unwrap();
    let mut folder = home.path().to_path_buf();
    std::os::unix::fs::symlink(Path::new(ROOT).join("assets"), folder.join("assets")).unwrap();
    let program_folder = Path::new(env!("CARGO_BIN_EXE_wfamax")).parent().unwrap();
    let with_program = format!("PATH={}:\"$PATH\"", shell_words::quote(program_folder.to_str().unwrap()));
    let (mut terminal, mut commands) = (None, 0);
    for step in page.steps() {
        match step {
            Step::Save { name, text } => fs::write(folder.join(name), text).unwrap(),
            Step::Enter { name } => folder.push(name),
            Step::Run { command, .. } | Step::Watch { command }
                if python == Python::Absent && command.contains("python") =>
            {
                break;
            }
            Step::Run { command, status, shown } => {
                let script = format!("{with_program}; exec 2>&1; {command}");
                let result = Command::new("sh").args(["-c", &script]).current_dir(&folder).output().unwrap();
                let printed = String::from_utf8(result.stdout).unwrap();
                assert!(
                    result.status.code() == Some(status) && output::matches(&shown, &printed),
                    "{}: {command}\nshows status {status} and\n{shown}\nbut ends with {} and\n{printed}",
                    page.name,
                    result.status
                );
                commands += 1;
            }
            Step::Watch { command } => {
                let script = format!("{with_program}; exec {command}");
                let opened = terminal.insert(Terminal::run("sh", &["-c", &script], &folder, (80, 24)));
                opened.wait_for("Generation");
                commands += 1;
            }
            Step::Press { keys, expected } => {
                let terminal = terminal.as_mut().expect("keys follow a command that opens the screen");
                keys.iter().for_each(|key| terminal.press(bytes_of(key)));
                expected.iter().for_each(|text| drop(terminal.wait_for(text)));
                if keys.last().is_some_and(|key| key == "q") {
                    assert!(terminal.child.wait().unwrap().success(), "{}", page.name);
                }
            }
        }
    }
    commands
}

/// Follows each page. The commands are counted apart from the parsing of blocks, so that none is skipped unnoticed.
fn follow_all(pages: impl IntoIterator<Item = Page>, python: Python) {
    let mut total = 0;
    for page in pages {
        let shown = page.text.lines().filter(|line| line.starts_with("$ ") && !line.starts_with("$ cd "));
        let expected =
            shown.take_while(|line| python == Python::Available || !line.contains("python")).count();
        assert_eq!(follow(&page, python), expected, "{} has a command that was not run", page.name);
        total += expected;
    }
    assert!(total > 0, "no commands were found");
}

#[test]
fn the_examples_without_python_print_what_the_pages_show() {
    follow_all(Page::all(), Python::Absent);
}

#[test]
#[ignore = "needs python3 with numpy; .ci/run provides it"]
fn the_examples_with_python_print_what_the_pages_show() {
    follow_all(Page::all().into_iter().filter(|page| page.text.contains("python")), Python::Available);
}

#[test]
fn the_first_pages_have_no_shell_example_that_goes_unchecked() {
    for page in FIRST_PAGES.map(Page::read) {
        let unchecked =
            page.blocks().into_iter().filter(|block| block.language == "sh" && block.file_name().is_none());
        for line in unchecked.flat_map(|block| block.text.lines()) {
            assert!(line.starts_with("cargo "), "{}: {line} belongs in a console block", page.name);
        }
    }
}
