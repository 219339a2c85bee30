//! The dialog for changing the maximum length and the genetic algorithm's parameters.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Paragraph, Widget, Wrap};

use super::paint::{frame, padded, put, row};
use crate::problem::MaxLength;
use crate::program::tui::field::TextField;
use crate::program::tui::state::{App, ClickTarget};
use crate::program::tui::theme::Tone;
use crate::search::ga::{PARAMETERS, Parameters, Preset};

/// The dialog needs this many cells for a name, its three values and the border.
pub const WIDTH: u16 = 48;
/// Besides a row for each parameter, the dialog has the maximum length, a heading, three rows of help and the border.
pub const HEIGHT: u16 = PARAMETERS.len() as u16 + 7;

/// Draws the dialog with row `selected` marked. `typed` is the text that the user is typing for that row, if any.
pub fn draw(buffer: &mut Buffer, area: Rect, state: &mut App, selected: usize, typed: Option<&TextField>) {
    let look = state.look;
    let remark = if typed.is_some() {
        "Enter set  Esc cancel"
    } else {
        "←→ or type  d default  P paper  Esc close"
    };
    let inside = frame(buffer, area, look, "Parameters", remark);
    let [heading, list, help] =
        Layout::vertical([Constraint::Length(1), Constraint::Fill(1), Constraint::Length(3)]).areas(inside);
    let mut rows = vec![(
        "max-length (k)",
        [
            if state.problem.max_length() == MaxLength::Any {
                "any".into()
            } else {
                state.max_length.to_string()
            },
            String::new(),
            String::new(),
        ],
        "The longest words, or any; a change starts the proof over",
    )];
    let columns = [state.config().parameters, state.usual_parameters, Parameters::of(Preset::Paper)];
    rows.extend(
        PARAMETERS
            .iter()
            .map(|row| (row.flag, columns.map(|column| row.show(column.get(row.parameter))), row.help)),
    );

    let line = |marker: &str, name: &str, value: &str| format!("{marker}{} {value:>8}", padded(name, 20));
    put(
        buffer,
        heading,
        (0, 0),
        &format!("{} default  paper", line(" ", "", "now")),
        look.style(Tone::Faint),
    );
    let first = (selected + 1).saturating_sub(usize::from(list.height).max(1));
    for (index, (name, [now, default, paper], _)) in
        rows.iter().enumerate().skip(first).take(list.height.into())
    {
        let (text, style) = match typed.filter(|_| index == selected) {
            Some(field) => (line("▶", name, &format!("{}_", field.text)), look.selected()),
            None if index == selected => (line("▶", name, now), look.selected()),
            None => (line(" ", name, now), Style::new()),
        };
        put(buffer, list, (30, index - first), &format!("{default:>8}{paper:>7}"), look.style(Tone::Faint));
        put(buffer, list, (0, index - first), &text, style);
        state.layout.targets.push((row(list, index - first), ClickTarget::Parameter(index)));
    }
    put(buffer, help, (0, 0), &"─".repeat(help.width.into()), look.style(Tone::Border));
    let text = Rect { y: help.y + 1, height: help.height.saturating_sub(1), ..help }.inner(Margin::new(1, 0));
    Paragraph::new(rows[selected].2).wrap(Wrap { trim: true }).render(text, buffer);
}
