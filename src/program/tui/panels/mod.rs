//! Lays out a frame and draws its panels.

mod best;
mod chart;
mod fold;
mod glyphs;
mod help;
mod histogram;
mod inspector;
mod leaderboard;
mod lengths;
mod paint;
mod parameters;
mod population;
mod prompt;
mod shortfall;
mod status;
mod tuning;
mod word_formatter;

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length, Percentage};
use ratatui::layout::{Layout, Margin, Position, Rect};
use ratatui::widgets::{Paragraph, Widget, Wrap};
use unicode_width::UnicodeWidthStr;

use super::state::{App, Dialog, View};

/// A window with fewer columns than this shows only a message that it is too small.
const LEAST_WIDTH: u16 = 60;
/// A window with fewer rows than this shows only a message that it is too small.
const LEAST_HEIGHT: u16 = 18;
/// The charts of the search view need this many columns beside the leaderboard.
const CHARTS_WIDTH: u16 = 32;
/// Each view other than the search view needs this many columns beside the leaderboard.
const VIEW_WIDTH: u16 = 66;

/// Draws a whole frame, and records its clickable areas and scroll positions in `state`.
pub fn draw(frame: &mut Frame, state: &mut App) {
    let area = frame.area();
    state.layout.targets.clear();
    if area.width < LEAST_WIDTH || area.height < LEAST_HEIGHT {
        let text = format!(
            "Window too small: {}x{}, needs {}x{}. The search goes on; q quits.",
            area.width, area.height, LEAST_WIDTH, LEAST_HEIGHT
        );
        Paragraph::new(text).wrap(Wrap { trim: true }).render(area, frame.buffer_mut());
    } else if let Some(cursor) = screen(frame.buffer_mut(), area, state) {
        frame.set_cursor_position(cursor);
    }
    state.look.apply(frame.buffer_mut());
}

/// Draws the status lines, the panels and any dialog. Returns the cursor's position if a prompt is open.
fn screen(buffer: &mut Buffer, area: Rect, state: &mut App) -> Option<Position> {
    let notice_rows = state
        .notice
        .as_ref()
        .map_or(0, |(_, text)| text.width().div_ceil(usize::from(area.width) - 6).min(4));
    let [title, progress, body, notice, settings, keys] =
        Layout::vertical([Length(1), Length(1), Fill(1), Length(notice_rows as u16), Length(1), Length(1)])
            .areas(area);
    status::title(buffer, title, state);
    status::progress(buffer, progress, state);
    let words = panels(buffer, body, state);
    if let Some((tone, text)) = &state.notice {
        Paragraph::new(text.as_str())
            .style(state.look.strong(*tone))
            .wrap(Wrap { trim: true })
            .render(notice.inner(Margin::new(1, 0)), buffer);
    }
    status::parameters(buffer, settings, state);
    status::keys(buffer, keys, state);

    match state.dialog.clone()? {
        Dialog::Help { scroll } => {
            state.dialog = Some(Dialog::Help { scroll: help::draw(buffer, body, state.look, scroll) })
        }
        Dialog::Parameters { row, typed } => {
            // The dialog covers the words, so that the charts stay visible and show what a change does.
            let width = if words.width < body.width { words.width } else { 0 }.max(parameters::WIDTH);
            parameters::draw(
                buffer,
                Rect { width, height: body.height.min(parameters::HEIGHT), ..body },
                state,
                row,
                typed.as_ref(),
            );
        }
        Dialog::Prompt(kind, field) => return Some(prompt::draw(buffer, body, state, kind, &field)),
        Dialog::OtherAim => prompt::other_aim(buffer, body, state),
        Dialog::Overwrite(path) => prompt::overwrite(buffer, body, state.look, &path),
    }
    None
}

/// Draws the present view, and returns the area of the best word and the leaderboard.
fn panels(buffer: &mut Buffer, body: Rect, state: &mut App) -> Rect {
    let wanted = leaderboard::wanted_width(&state.problem) as u16;
    let least = if state.view == View::Search { CHARTS_WIDTH } else { VIEW_WIDTH };
    let beside = wanted
        .max(body.width * 3 / 10)
        .max(wanted.saturating_add(4).min(body.width * 9 / 20))
        .min(body.width.saturating_sub(least).min(body.width * 2 / 3));
    let is_beside = usize::from(beside) >= leaderboard::least_width(&state.problem);
    let [words, rest] = match (is_beside, state.view) {
        (_, View::Search) if state.config().islands() == 0 => [body, Rect::ZERO],
        (true, _) => Layout::horizontal([Length(beside), Fill(1)]).areas(body),
        (false, View::Search) => Layout::vertical([Percentage(60), Fill(1)]).areas(body),
        (false, _) => [Rect::ZERO, body],
    };
    if !words.is_empty() {
        let [pinned, ranked] = Layout::vertical([Length(best::HEIGHT), Fill(1)]).areas(words);
        best::draw(buffer, pinned, state);
        leaderboard::draw(buffer, ranked, state);
    }
    match state.view {
        View::Search if rest.is_empty() => {}
        View::Search => {
            let halves =
                if is_beside { Layout::vertical([Fill(1); 2]) } else { Layout::horizontal([Fill(1); 2]) };
            let [first, second] = halves.areas(rest);
            histogram::draw(buffer, first, state);
            chart::draw(buffer, second, state);
        }
        View::Word => inspector::draw(buffer, rest, state),
        View::Population => population::draw(buffer, rest, state),
        View::Lengths => lengths::draw(buffer, rest, state),
        View::Tuning => tuning::draw(buffer, rest, state),
    }
    words
}

/// Returns what a panel says when it has no population to show.
fn why_empty(state: &App) -> &'static str {
    if state.config().islands() == 0 { "no population in this method" } else { "preparing…" }
}
