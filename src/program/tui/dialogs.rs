//! How keys act while a dialog is open.

use std::path::{Path, PathBuf};

use crossterm::event::{KeyCode, KeyEvent};

use super::event::{Effect, Revision};
use super::field::TextField;
use super::keys::{self, Action};
use super::state::{App, Dialog, PromptKind};
use super::theme::Tone;
use crate::format::{EXAMPLE_PREFIX, EXAMPLES};
use crate::limits;
use crate::problem::MaxLength;
use crate::program::report;
use crate::search::ga::{PARAMETERS, Parameter, Parameters, Preset};
use crate::solver::Instruction;

/// PgUp and PgDn move by this many rows in the help and in the parameters.
const PAGE: usize = 8;
/// They change the number of words to export by this many.
const COUNT_PAGE: isize = 10;

/// Replaces a leading `~/` by the home directory, since no shell has expanded what is typed in a prompt.
fn expand_home(text: &str) -> PathBuf {
    text.strip_prefix("~/")
        .zip(std::env::home_dir())
        .map_or_else(|| text.into(), |(rest, home)| home.join(rest))
}

/// Returns the names in the folder of `text` that start with the rest of it, in order, and the text of that folder.
fn paths_starting_with(text: &str) -> (&str, Vec<String>) {
    let (folder, start) = text.split_at(text.rfind('/').map_or(0, |slash| slash + 1));
    let entries =
        std::fs::read_dir(expand_home(if folder.is_empty() { "." } else { folder })).into_iter().flatten();
    let names = entries.flatten().filter_map(|entry| {
        Some(entry.file_name().into_string().ok()? + if entry.path().is_dir() { "/" } else { "" })
    });
    // As in a shell, hidden files are offered only after their dot.
    let fits = |name: &String| name.starts_with(start) && !(start.is_empty() && name.starts_with('.'));
    let mut names: Vec<_> =
        names.filter(fits).map(|name| name.replace(crate::text::is_unprintable, "")).collect();
    names.sort();
    (folder, names)
}

fn common_start(names: &[String]) -> Option<String> {
    names.iter().cloned().reduce(|common, name| {
        common.chars().zip(name.chars()).take_while(|(a, b)| a == b).map(|(same, _)| same).collect()
    })
}

pub fn export_prompt(path: &Path) -> Dialog {
    Dialog::Prompt(PromptKind::Export, TextField::new(path.to_string_lossy().into()))
}

impl App {
    /// Shows why what the user asked for has failed. If that was the text of a dialog, and no key has come since, the
    /// dialog opens again with it.
    pub fn refuse_submitted(&mut self, reason: impl ToString) {
        self.notify(Tone::Bad, reason);
        self.dialog = self.submitted.take().or(self.dialog.take());
    }

    /// Handles a key while `dialog` is open. The caller has taken the dialog out of the state, so it closes unless it
    /// is put back.
    pub(super) fn press_in_dialog(&mut self, dialog: Dialog, key: KeyEvent) -> Option<Effect> {
        let action = keys::action(key.code);
        if action == Some(Action::Quit) && !self.is_q_text(&dialog) {
            return Some(Effect::Quit);
        }
        match (dialog, action) {
            (Dialog::Parameters { row, typed: Some(_) }, Some(Action::Back)) => {
                self.dialog = Some(Dialog::Parameters { row, typed: None })
            }
            (_, Some(Action::Back)) | (Dialog::Help { .. }, Some(Action::Help)) => {}
            (Dialog::Help { scroll }, Some(Action::Move(motion))) => {
                self.dialog =
                    Some(Dialog::Help { scroll: motion.apply(scroll, keys::bindings().count() + 8, PAGE) });
            }
            (Dialog::Help { .. }, action) => {
                return self.perform(action.filter(|action| *action != Action::Choose)?);
            }
            (Dialog::Parameters { row, typed }, _) => return self.press_in_parameters(row, typed, key),
            (Dialog::Prompt(kind, field), _) => return self.press_in_prompt(kind, field, key),
            (Dialog::OtherAim, _) => match key.code {
                KeyCode::Char('y' | 'Y') => return self.toggle_aim(),
                KeyCode::Char('n' | 'N') => {}
                _ => self.dialog = Some(Dialog::OtherAim),
            },
            (Dialog::Overwrite(path), _) => match key.code {
                KeyCode::Char('y' | 'Y') => {
                    self.submitted = Some(export_prompt(&path));
                    return Some(Effect::Export(path));
                }
                KeyCode::Char('n' | 'N') => self.dialog = Some(export_prompt(&path)),
                _ => self.dialog = Some(Dialog::Overwrite(path)),
            },
        }
        None
    }

    /// Tells whether `q` may be meant as text in `dialog`. Everywhere else it quits.
    fn is_q_text(&self, dialog: &Dialog) -> bool {
        match dialog {
            Dialog::Prompt(PromptKind::Word | PromptKind::Matching | PromptKind::NotMatching, _) => {
                self.problem.alphabet().names().iter().any(|name| name.contains('q'))
            }
            Dialog::Prompt(PromptKind::Export, field) => field.is_edited,
            Dialog::Prompt(PromptKind::Open, _) => true,
            _ => false,
        }
    }

    /// Handles a key in a prompt. Enter submits the text, and a key with no meaning for this `kind` edits it.
    fn press_in_prompt(&mut self, kind: PromptKind, mut field: TextField, key: KeyEvent) -> Option<Effect> {
        if key.code == KeyCode::Enter {
            self.submitted = Some(Dialog::Prompt(kind, field.clone()));
        }
        match (kind, key.code) {
            (PromptKind::Export, KeyCode::Enter) if !field.text.trim().is_empty() => {
                let path = expand_home(field.text.trim());
                if let Some(reason) = report::misleading_name(&path) {
                    self.notify(Tone::Bad, reason);
                } else if path.is_file() {
                    self.dialog = Some(Dialog::Overwrite(path));
                    return None;
                } else {
                    return Some(Effect::Export(path));
                }
            }
            (PromptKind::Open, KeyCode::Enter) if !["", "-"].contains(&field.text.trim()) => {
                self.notify(Tone::Accent, format!("Opening {}", field.text.trim()));
                return Some(Effect::Prepare(Revision::File(expand_home(field.text.trim()))));
            }
            (PromptKind::Word, KeyCode::Enter) => match self.problem.alphabet().parse(&field.text) {
                Ok(word) if self.problem.admits(&word) => {
                    self.notify(
                        Tone::Good,
                        format!("Injected {} into the population.", self.problem.alphabet().show(&word)),
                    );
                    return Some(Effect::Solver(Instruction::Inject(vec![word])));
                }
                _ => {}
            },
            (PromptKind::Matching | PromptKind::NotMatching, KeyCode::Enter) => {
                let mut question = self.problem.question.clone();
                let pattern = if kind == PromptKind::Matching {
                    &mut question.matching
                } else {
                    &mut question.not_matching
                };
                *pattern = Some(field.text).filter(|text| !text.is_empty());
                return (question != self.problem.question)
                    .then_some(Effect::Prepare(Revision::Constraints(question)));
            }
            (PromptKind::Word, KeyCode::Tab) => {
                field = TextField::new(
                    self.selected().map_or(field.text, |row| self.problem.alphabet().show(&row.word)),
                )
            }
            (PromptKind::Export | PromptKind::Open, KeyCode::Tab) => {
                let (folder, names) = paths_starting_with(&field.text);
                if let Some(common) = common_start(&names) {
                    field = TextField { is_edited: true, ..TextField::new(format!("{folder}{common}")) };
                }
                self.candidates = if names.len() > 1 { names } else { Vec::new() };
            }
            (PromptKind::Export, KeyCode::Up | KeyCode::Down | KeyCode::PageUp | KeyCode::PageDown) => {
                let step = if matches!(key.code, KeyCode::Up | KeyCode::Down) { 1 } else { COUNT_PAGE };
                let is_more = matches!(key.code, KeyCode::Up | KeyCode::PageUp);
                let count =
                    self.exported_rows().len().saturating_add_signed(if is_more { step } else { -step });
                self.export_count = count.min(self.ranked_rows().len()).max(1);
            }
            (PromptKind::Open, KeyCode::Up | KeyCode::Down) => {
                let current = EXAMPLES
                    .iter()
                    .position(|example| field.text.strip_prefix(EXAMPLE_PREFIX) == Some(example.name));
                let step = if key.code == KeyCode::Down { 1 } else { EXAMPLES.len() - 1 };
                let next = current.map_or(0, |current| (current + step) % EXAMPLES.len());
                field = TextField::new(format!("{EXAMPLE_PREFIX}{}", EXAMPLES[next].name));
            }
            _ => field.press(key),
        }
        self.dialog = Some(Dialog::Prompt(kind, field));
        None
    }

    /// Handles a key in the parameters dialog. The keys that pause, step, pace and restart the search still work, so
    /// that the user can watch what a change does.
    fn press_in_parameters(
        &mut self,
        mut row: usize,
        mut typed: Option<TextField>,
        key: KeyEvent,
    ) -> Option<Effect> {
        let mut effect = None;
        match (&mut typed, key.code, keys::action(key.code)) {
            (Some(field), KeyCode::Enter, _) => {
                effect = self.set_typed_value(row, field.text.trim());
                // A refusal has left a notice by now, or comes from the search later.
                self.submitted = Some(Dialog::Parameters { row, typed: typed.clone() });
                typed = typed.filter(|_| self.notice.is_some());
            }
            (Some(field), ..) => field.press(key),
            (None, KeyCode::Enter, _) => typed = Some(TextField::default()),
            (None, KeyCode::Char(first @ ('0'..='9' | '.')), _) => typed = Some(TextField::new(first.into())),
            (None, _, Some(Action::AnyLength)) => effect = self.perform(Action::AnyLength),
            (None, KeyCode::Char('d'), _) => effect = self.asking_for_parameters(self.usual_parameters),
            (None, KeyCode::Char('P'), _) => {
                effect = self.asking_for_parameters(Parameters::of(Preset::Paper))
            }
            (None, _, Some(Action::Parameters)) => return None,
            (None, _, Some(Action::Move(motion))) => row = motion.apply(row, PARAMETERS.len() + 1, PAGE),
            (None, _, Some(Action::Sideways(steps) | Action::Mutation(steps))) => {
                effect = match row.checked_sub(1) {
                    Some(index) => self.step_parameter(PARAMETERS[index].parameter, steps),
                    None => self.set_length(self.max_length.saturating_add_signed(steps as isize)),
                };
            }
            (
                None,
                _,
                Some(
                    action @ (Action::Pause
                    | Action::Step
                    | Action::Faster
                    | Action::Slower
                    | Action::Restart),
                ),
            ) => effect = self.perform(action),
            _ => {}
        }
        self.dialog = Some(Dialog::Parameters { row, typed });
        effect
    }

    /// Sets the value in `row` of the parameters dialog to `text`, or tells the user why it is invalid.
    fn set_typed_value(&mut self, row: usize, text: &str) -> Option<Effect> {
        let Some(description) = row.checked_sub(1).map(|index| &PARAMETERS[index]) else {
            return match text {
                "any" if self.problem.max_length() == MaxLength::Any => None,
                "any" => self.perform(Action::AnyLength),
                _ => self.set_length(text.parse().unwrap_or(0)),
            };
        };
        let value = description
            .parse(text)
            .inspect_err(|reason| self.notify(Tone::Bad, format!("{} {reason}", description.flag)))
            .ok()?;
        self.asking_for_parameters(self.config().parameters.with(description.parameter, value))
    }

    /// Moves `parameter` up by `steps` of its own step size, or down if `steps` is negative.
    pub(super) fn step_parameter(&mut self, parameter: Parameter, steps: i32) -> Option<Effect> {
        let parameters = self.config().parameters;
        self.asking_for_parameters(
            parameters.with(parameter, parameter.describe().stepped(parameters.get(parameter), steps)),
        )
    }

    /// Asks the search to adopt `parameters`. The screen's loop tells the user if they do not suit the problem.
    pub(super) fn asking_for_parameters(&self, parameters: Parameters) -> Option<Effect> {
        Some(Effect::Solver(self.controls.changing(|config| config.parameters = parameters)))
    }

    /// Asks for a problem with this maximum length, unless the length is invalid or already asked for.
    fn set_length(&mut self, max_length: usize) -> Option<Effect> {
        let least = self.problem.lengths.min.max(1);
        if !(least..=limits::LENGTH).contains(&max_length) {
            self.notify(
                Tone::Bad,
                format!("max-length must be a whole number from {least} to {}, or any", limits::LENGTH),
            );
            return None;
        }
        (std::mem::replace(&mut self.max_length, max_length) != max_length
            || self.problem.max_length() == MaxLength::Any)
            .then_some(Effect::Prepare(Revision::Length(max_length)))
    }
}
