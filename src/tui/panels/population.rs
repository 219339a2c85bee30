//! The population, a row per individual and a colour per symbol: convergence shows as stripes.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthChar;

use super::paint::{frame, padded, placeholder, put};
use crate::report::approximate;
use crate::text::printable;
use crate::tui::state::State;
use crate::tui::theme::Tone;

const WEIGHT_WIDTH: usize = 9;

pub fn draw(buffer: &mut Buffer, area: Rect, state: &State) {
    let (look, problem) = (state.look, &state.problem);
    let Some(detail) = state.snapshot.as_ref().and_then(|snapshot| snapshot.detail.as_ref()) else {
        let inside = frame(buffer, area, look, "Population", "");
        return placeholder(buffer, inside, look, super::why_empty(state));
    };
    let words = &detail.population.words;
    let (width, rows) =
        (usize::from(area.width.saturating_sub(2)), usize::from(area.height.saturating_sub(2)));
    let symbols = problem.lengths.max.min(width.saturating_sub(WEIGHT_WIDTH + 3));
    let columns = (width / (symbols + WEIGHT_WIDTH + 3)).clamp(1, words.len().div_ceil(rows.max(1)).max(1));
    let shown = words.len().min(rows * columns);
    let title = format!("Population, best first: diversity {:.0}%", 100.0 * detail.population.diversity);
    let remark = if shown < words.len() {
        format!("{shown} words, evenly spread over the ranks")
    } else {
        String::new()
    };
    let inside = frame(buffer, area, look, &title, &remark);
    // Two cells a symbol look square, where there is room.
    let cells = if width / columns >= 2 * symbols + WEIGHT_WIDTH + 3 { 2 } else { 1 };
    for place in 0..shown {
        let (word, weight) = &words[place * (words.len() - 1) / (shown - 1).max(1)];
        let (left, row) = (place / rows * (width / columns), place % rows);
        let weight = approximate(problem.objective.reported_near(weight.unpack()), 4);
        put(buffer, inside, (left, row), &format!("{weight:>WEIGHT_WIDTH$}"), look.style(Tone::Faint));
        for (position, &symbol) in word.iter().take(symbols).enumerate() {
            let initial = printable(problem.alphabet().name(symbol))
                .chars()
                .next()
                .filter(|initial| (1..=cells).contains(&initial.width().unwrap_or(0)));
            // A wide character in one cell gives way to a digit that tells symbols apart.
            let initial = initial.or(char::from_digit(symbol.0 % 36, 36)).unwrap_or('?');
            let text = padded(&initial.to_string(), cells);
            put(
                buffer,
                inside,
                (left + WEIGHT_WIDTH + 1 + position * cells, row),
                &text,
                look.symbol(symbol),
            );
        }
        if word.len() > symbols {
            put(
                buffer,
                inside,
                (left + WEIGHT_WIDTH + 1 + symbols * cells, row),
                "…",
                look.style(Tone::Faint),
            );
        }
    }
}
