//! Reads a page of the manual as the steps that a reader would take.

use std::path::Path;

use regex::Regex;

use crate::ROOT;

/// A Markdown file of the manual.
pub struct Page {
    /// The path from the root of the repository.
    pub name: String,
    pub text: String,
}

/// A fenced block of a page.
pub struct Block<'a> {
    pub language: &'a str,
    pub text: &'a str,
    /// The last line of text above the block.
    introduction: &'a str,
}

/// One thing that a page tells its reader to do.
pub enum Step {
    Save {
        name: String,
        text: String,
    },
    /// Changes to a folder.
    Enter {
        name: String,
    },
    /// Runs a command, which must end with `status` and print what is `shown`.
    Run {
        command: String,
        status: i32,
        shown: String,
    },
    /// Runs a command that opens the screen.
    Watch {
        command: String,
    },
    /// Presses keys on that screen, after which it must hold each of the `expected` texts.
    Press {
        keys: Vec<String>,
        expected: Vec<String>,
    },
}

fn capture<'t>(pattern: &str, text: &'t str) -> Option<&'t str> {
    Some(Regex::new(pattern).unwrap().captures(text)?.get(1)?.as_str())
}

impl Block<'_> {
    /// Returns the name under which the reader is told to save the block, if any.
    pub fn file_name(&self) -> Option<&str> {
        capture("as `([^`]+)`:$", self.introduction)
    }

    fn steps(&self) -> Vec<Step> {
        if let Some(name) = self.file_name() {
            vec![Step::Save { name: name.into(), text: self.text.into() }]
        } else if let Some(instruction) = capture("^<!-- screen: (.*) -->$", self.introduction) {
            vec![self.key_step(instruction)]
        } else if self.language == "console" {
            format!("\n{}", self.text).split("\n$ ").skip(1).map(command_step).collect()
        } else {
            Vec::new()
        }
    }

    /// Reads an instruction of the form `KEY… shows TEXT…`. The block must show each text too.
    fn key_step(&self, instruction: &str) -> Step {
        let mut words = shell_words::split(instruction).unwrap().into_iter();
        let keys = words.by_ref().take_while(|word| word != "shows").collect();
        let expected: Vec<_> = words.collect();
        let is_shown = !expected.is_empty() && expected.iter().all(|text| self.text.contains(text));
        assert!(is_shown, "the block under `{instruction}` does not show its texts");
        Step::Press { keys, expected }
    }
}

/// Reads a command and the output under it.
fn command_step(text: &str) -> Step {
    let (command, shown) = text.split_once('\n').unwrap_or((text, ""));
    if command.ends_with("# opens the screen") {
        return Step::Watch { command: command.into() };
    }
    if let Some(name) = command.strip_prefix("cd ") {
        return Step::Enter { name: name.into() };
    }
    let status = capture(r"# status (\d+)$", command).map_or(0, |status| status.parse().unwrap());
    Step::Run { command: command.into(), status, shown: shown.into() }
}

impl Page {
    pub fn read(name: &str) -> Self {
        Self { name: name.into(), text: std::fs::read_to_string(Path::new(ROOT).join(name)).unwrap() }
    }

    /// Returns the README and every page in `docs`.
    pub fn all() -> Vec<Self> {
        let files = Path::new(ROOT).join("docs").read_dir().unwrap().flatten();
        let names =
            files.map(|file| format!("docs/{}", file.file_name().display())).chain(["README.md".into()]);
        names.filter(|name| name.ends_with(".md")).map(|name| Self::read(&name)).collect()
    }

    pub fn blocks(&self) -> Vec<Block<'_>> {
        let pieces: Vec<_> = self.text.split("\n```").collect();
        let mut blocks = Vec::new();
        for [above, fenced] in pieces.as_chunks().0 {
            let (language, text) = fenced.split_once('\n').unwrap();
            blocks.push(Block {
                language,
                text,
                introduction: above.trim_end().lines().last().unwrap_or_default(),
            });
        }
        blocks
    }

    pub fn steps(&self) -> Vec<Step> {
        self.blocks().iter().flat_map(Block::steps).collect()
    }
}
