//! How events and the main keys change the state.

use std::path::Path;
use std::sync::Arc;

use crossterm::event::{
    Event as Input, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};

use super::dialogs::export_prompt;
use super::event::{Effect, Event, Revision, Suspension};
use super::field::TextField;
use super::keys::{self, Action, Motion};
use super::state::{App, ClickTarget, Dialog, HistogramSource, Listing, PromptKind, SelectedWord, View};
use super::theme::Tone;
use crate::problem::{Aim, Question};
use crate::program::report::free_name;
use crate::search::ga::Parameter;
use crate::solver::{Instruction, Phase, Shrinking};
use crate::text::counted;

impl Motion {
    /// Returns where this motion leads from `position`, within a list of `count` rows that shows `page` at a time.
    pub fn apply(self, position: usize, count: usize, page: usize) -> usize {
        let moved = match self {
            Self::Lines(lines) => position.saturating_add_signed(lines),
            Self::Pages(pages) => position.saturating_add_signed(pages * page.max(1) as isize),
            Self::First => 0,
            Self::Last => count,
        };
        moved.min(count.saturating_sub(1))
    }
}

impl App {
    /// Applies `event`, and returns the effects for the caller to carry out in order. These include what the new state
    /// needs: the proofs of each length when that view opens, and the inspection of a newly shown word.
    pub fn update(&mut self, event: Event) -> Vec<Effect> {
        let view = self.view;
        let mut effects: Vec<_> = self.apply_event(event).into_iter().collect();
        effects.extend(
            (self.view == View::Lengths && view != self.view)
                .then_some(Effect::Solver(Instruction::ProveLengths)),
        );
        effects.extend(self.next_inspection());
        effects
    }

    /// Asks for the inspection that the screen needs, unless that has been asked for already.
    pub fn next_inspection(&mut self) -> Option<Effect> {
        let wanted = self.word_to_inspect();
        let is_new = std::mem::replace(&mut self.inspecting, wanted.clone()) != wanted;
        wanted.filter(|_| is_new).map(Effect::Inspect)
    }

    /// Changes the state for `event`, and returns the effect that the event itself asks for.
    fn apply_event(&mut self, event: Event) -> Option<Effect> {
        match event {
            // Windows also reports the release of a key, which must not count as a second press.
            Event::Terminal(Input::Key(key)) if key.kind != KeyEventKind::Release => return self.press(key),
            Event::Terminal(Input::Mouse(mouse)) if self.has_mouse => return self.handle_mouse(mouse),
            Event::Terminal(Input::Paste(text)) => {
                if let Some(Dialog::Prompt(_, field)) = &mut self.dialog {
                    field.insert(&text);
                }
            }
            Event::Snapshot(snapshot) if Arc::ptr_eq(&snapshot.problem, &self.problem) => {
                if let Some(fault) = self.problem.fault().filter(|_| !self.is_finished()).cloned() {
                    self.notify(Tone::Bad, format!("The command {}", fault.cause));
                }
                self.snapshot = Some(snapshot);
                if let SelectedWord::Row(_) = self.selection {
                    // A move by nothing brings the selection back within a list that has shrunk.
                    self.select(Motion::Pages(0));
                }
            }
            Event::Inspected(problem, inspection) if Arc::ptr_eq(&problem, &self.problem) => {
                self.inspection = Some(inspection)
            }
            Event::Shrunk(problem, shrinking) if Arc::ptr_eq(&problem, &self.problem) => {
                return self.keep_shrunk(shrinking);
            }
            Event::Tried(job) => {
                if let Some(tuning) = &mut self.tuning {
                    tuning.take_in(*job);
                }
            }
            Event::InspectionFailed => self.notify(
                Tone::Warning,
                "That word has no weight: the queries are spent, or the command has failed.",
            ),
            Event::Exported(Ok(message)) => self.notify(Tone::Good, message),
            Event::Exported(Err(message)) => self.refuse_submitted(format!("Export failed: {message}")),
            Event::Saved(Err(message)) => {
                self.notify(Tone::Bad, format!("The result is not being saved: {message}"))
            }
            Event::Prepared(Err(message)) => {
                self.max_length = self.problem.lengths.max;
                self.refuse_submitted(message);
            }
            #[cfg(unix)]
            Event::Suspended => return Some(Effect::Suspend(Suspension::Process)),
            _ => {}
        }
        None
    }

    /// Handles a key. A few control keys work everywhere; the rest go to the open dialog or to the key table.
    fn press(&mut self, key: KeyEvent) -> Option<Effect> {
        let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
        match key.code {
            KeyCode::Char('c') if is_control => return Some(Effect::Quit),
            KeyCode::Char('z') if is_control => return Some(Effect::Suspend(Suspension::Job)),
            KeyCode::Char('l') if is_control => return Some(Effect::Repaint),
            // A terminal that is not yet raw turns Enter into a line feed.
            KeyCode::Char('j') if is_control => return self.press(KeyCode::Enter.into()),
            _ => (self.notice, self.submitted, self.candidates) = (None, None, Vec::new()),
        }
        match self.dialog.take() {
            Some(dialog) => self.press_in_dialog(dialog, key),
            None => self.perform(keys::action(key.code).filter(|_| !is_control)?),
        }
    }

    /// Treats the wheel as the arrow keys, and a left click as selecting what the last frame drew there.
    fn handle_mouse(&mut self, mouse: MouseEvent) -> Option<Effect> {
        match mouse.kind {
            MouseEventKind::ScrollUp => return self.press(KeyCode::Up.into()),
            MouseEventKind::ScrollDown => return self.press(KeyCode::Down.into()),
            MouseEventKind::Down(MouseButton::Left) => {}
            _ => return None,
        }
        let (_, target) =
            self.layout.targets.iter().rfind(|(area, _)| area.contains((mouse.column, mouse.row).into()))?;
        match (*target, &self.dialog) {
            (ClickTarget::Parameter(row), Some(Dialog::Parameters { .. })) => {
                self.dialog = Some(Dialog::Parameters { row, typed: None })
            }
            (ClickTarget::Setting(row), None) => {
                self.tuning.iter_mut().for_each(|tuning| tuning.selected = row.min(tuning.rows.len() - 1))
            }
            (ClickTarget::View(view), None) => self.view = view,
            (ClickTarget::Word(selection), None) => self.selection = selection,
            _ => {}
        }
        None
    }

    fn is_finished(&self) -> bool {
        self.snapshot.as_ref().is_some_and(|snapshot| matches!(snapshot.phase, Phase::Finished(_)))
    }

    /// Does what `action` means outside a dialog.
    pub(super) fn perform(&mut self, action: Action) -> Option<Effect> {
        let instruct = |instruction| Some(Effect::Solver(instruction));
        match action {
            Action::Pause | Action::Step if self.is_finished() => {
                self.notify(Tone::Warning, "The search has finished; r restarts it.")
            }
            Action::Pause if self.controls.is_paused() => return instruct(Instruction::Resume),
            Action::Pause => return instruct(Instruction::Pause),
            Action::Step => return instruct(Instruction::Step),
            Action::Mutation(steps) => return self.step_parameter(Parameter::MutationProbability, steps),
            Action::Faster => {
                return instruct(self.controls.changing(|config| config.pace = config.pace.faster()));
            }
            Action::Slower => {
                return instruct(self.controls.changing(|config| config.pace = config.pace.slower()));
            }
            Action::Restart => {
                self.notify(Tone::Accent, "Restarted; the best words so far stay in the list.");
                return instruct(Instruction::Restart);
            }
            Action::InjectBest => return self.inject_best(),
            Action::ToggleAim => self.dialog = Some(Dialog::OtherAim),
            Action::Return => return Some(Effect::Return),
            Action::AnyLength => {
                let question = self.problem.question.clone().toggling_any_length();
                return Some(Effect::Prepare(Revision::Constraints(question)));
            }
            Action::EditPattern(kind) => {
                let Question { matching, not_matching, .. } = &self.problem.question;
                let pattern = if kind == PromptKind::Matching { matching } else { not_matching };
                self.dialog = Some(Dialog::Prompt(kind, TextField::new(pattern.clone().unwrap_or_default())));
            }
            Action::Copy => {
                let word = self.problem.alphabet().spell(&self.problem.with_prefix(&self.selected()?.word));
                self.notify(Tone::Good, format!("Sent to the terminal's clipboard: {word}"));
                return Some(Effect::Copy(word));
            }
            Action::Shrink => {
                let word = self.selected()?.word;
                self.notify(Tone::Accent, "Shrinking the word…");
                return Some(Effect::Shrink(word));
            }
            Action::Parameters => self.dialog = Some(Dialog::Parameters { row: 0, typed: None }),
            Action::TypeWord => self.dialog = Some(Dialog::Prompt(PromptKind::Word, TextField::default())),
            Action::Open => self.dialog = Some(Dialog::Prompt(PromptKind::Open, TextField::default())),
            Action::Export => {
                self.export_count = self.config().top;
                self.dialog = Some(export_prompt(&free_name(Path::new("wfamax-result.json"))));
            }
            Action::Help => self.dialog = Some(Dialog::Help { scroll: 0 }),
            Action::Move(motion) if self.view == View::Tuning => {
                let tuning = self.tuning.as_mut()?;
                tuning.selected = motion.apply(tuning.selected, tuning.rows.len(), tuning.rows.len());
            }
            Action::Move(motion) => self.select(motion),
            Action::Choose if self.view == View::Tuning => return self.adopt_selected_setting(),
            Action::Choose => self.view = View::Word,
            Action::Trials => self.request_trials(),
            Action::Sideways(steps) => {
                self.layout.first_position =
                    self.layout.first_position.saturating_add_signed(4 * steps as isize)
            }
            Action::Show(view) => self.view = view,
            Action::NextView(steps) => {
                self.view =
                    View::ALL[(self.view as isize + steps).rem_euclid(View::ALL.len() as isize) as usize]
            }
            Action::Listing => {
                self.listing =
                    if self.listing == Listing::Known { Listing::Searched } else { Listing::Known };
                // In a narrow window, the other views leave the leaderboard out.
                (self.selection, self.view) = (SelectedWord::Row(0), View::Search);
            }
            Action::Distinct => return self.toggle_distinct(),
            Action::Back => self.view = View::Search,
            Action::Baseline if self.problem.queries().is_some() => {
                self.notify(Tone::Warning, "That would spend queries; run --method random to compare.")
            }
            Action::HistogramSource | Action::Baseline | Action::LogScale => {
                return self.adjust_histogram(action);
            }
            Action::Mouse => {
                self.has_mouse = !self.has_mouse;
                self.notify(
                    Tone::Accent,
                    if self.has_mouse { "Mouse on." } else { "Mouse off: the terminal can select text." },
                );
                return Some(Effect::Mouse(self.has_mouse));
            }
            Action::Quit => return Some(Effect::Quit),
        }
        None
    }

    /// Moves the selection. Moving up a line from the first row selects the pinned best word.
    fn select(&mut self, motion: Motion) {
        self.selection = match (self.selection, motion) {
            (SelectedWord::Row(0) | SelectedWord::Best, Motion::Lines(..0)) => SelectedWord::Best,
            (SelectedWord::Best, Motion::Lines(_)) => SelectedWord::Row(0),
            (SelectedWord::Best, _) => {
                SelectedWord::Row(motion.apply(0, self.rows().len(), self.layout.page))
            }
            (SelectedWord::Row(row), _) => {
                SelectedWord::Row(motion.apply(row, self.rows().len(), self.layout.page))
            }
        };
    }

    /// Toggles the histogram option that `action` names, and shows the view that has the histogram.
    fn adjust_histogram(&mut self, action: Action) -> Option<Effect> {
        self.view = View::Search;
        let options = &mut self.histogram;
        match action {
            Action::Baseline => options.has_baseline = !options.has_baseline,
            Action::LogScale => options.is_logarithmic = !options.is_logarithmic,
            _ => {
                options.source = if options.source == HistogramSource::Observed {
                    HistogramSource::Population
                } else {
                    HistogramSource::Observed
                }
            }
        }
        (action == Action::Baseline && options.has_baseline)
            .then_some(Effect::Solver(Instruction::SampleBaseline))
    }

    /// Adds the best known words to the population, if the method has one.
    fn inject_best(&mut self) -> Option<Effect> {
        let snapshot = self.snapshot.as_ref().filter(|snapshot| snapshot.detail.is_some())?;
        let words: Vec<_> =
            snapshot.findings.claim.ranking().rows().iter().map(|row| row.word.clone()).collect();
        self.notify(
            Tone::Good,
            format!("Injected the best known {} into the population.", counted(words.len(), "word")),
        );
        Some(Effect::Solver(Instruction::Inject(words)))
    }

    /// Has a shrunk word put above the list and selects it, unless no symbol could go.
    fn keep_shrunk(&mut self, shrinking: Shrinking) -> Option<Effect> {
        let [before, after] =
            [&shrinking.original, &shrinking.result.word].map(|word| self.problem.prefix.len() + word.len());
        if before == after {
            let obstacle = match &self.problem.goal {
                _ if self.problem.queries_left() == 0 => "the queries are spent",
                Some(goal) if shrinking.result.score >= *goal => "no deletion keeps it a witness",
                _ => "no deletion keeps nine tenths of its score",
            };
            self.notify(Tone::Warning, format!("The word stays as it is: {obstacle}."));
            return None;
        }
        self.notify(
            Tone::Good,
            format!("Shrunk from {before} symbols to {after}; it is listed first, marked s."),
        );
        self.selection = SelectedWord::Row(0);
        Some(Effect::Solver(Instruction::KeepShrunk(shrinking)))
    }

    fn toggle_distinct(&mut self) -> Option<Effect> {
        let distinct = !self.config().distinct;
        (self.selection, self.view) = (SelectedWord::Row(0), View::Search);
        self.notify(
            Tone::Accent,
            match distinct {
                true => "Near-copies are left out. The GA now seeks other kinds.",
                false => "Near-copies are listed again.",
            },
        );
        Some(Effect::Solver(self.controls.changing(|config| config.distinct = distinct)))
    }

    pub(super) fn toggle_aim(&mut self) -> Option<Effect> {
        let aim = if self.problem.question.aim == Aim::Highest { Aim::Lowest } else { Aim::Highest };
        // A threshold makes sense only for the aim that it was given with, so it is dropped.
        Some(Effect::Prepare(Revision::Question(Question {
            aim,
            threshold: None,
            wants_shortest: false,
            ..self.problem.question.clone()
        })))
    }
}
