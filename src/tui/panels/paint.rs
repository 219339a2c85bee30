//! Small drawing tools that the panels share. None of them draws outside its area.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::report::{AxisScale, Tick};
use crate::tui::theme::{Look, Tone};

/// A horizontal axis and its labels.
const AXIS_ROWS: u16 = 2;
const MOST_GAPS: usize = 8;
const EIGHTHS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

/// Draws a titled box with a remark on its lower edge, and returns the inside.
pub fn frame(buffer: &mut Buffer, area: Rect, look: Look, title: &str, remark: &str) -> Rect {
    let room = usize::from(area.width.saturating_sub(4));
    let padded =
        |text: &str| if text.is_empty() { String::new() } else { format!(" {} ", shortened(text, room)) };
    let block = Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(look.style(Tone::Border))
        .title(Span::styled(padded(title), look.strong(Tone::Accent)))
        .title_bottom(Line::styled(padded(remark), look.style(Tone::Faint)).right_aligned());
    let inside = block.inner(area);
    Clear.render(area, buffer);
    block.render(area, buffer);
    inside
}

/// Writes at a column and row of `area`, cut at its right edge.
pub fn put(buffer: &mut Buffer, area: Rect, (column, row): (usize, usize), text: &str, style: Style) {
    let area = area.intersection(buffer.area);
    if column < usize::from(area.width) && row < usize::from(area.height) {
        buffer.set_stringn(
            area.x + column as u16,
            area.y + row as u16,
            text,
            usize::from(area.width) - column,
            style,
        );
    }
}

/// Row `index` of `area`; empty beyond the last.
pub fn row(area: Rect, index: usize) -> Rect {
    area.rows().nth(index).unwrap_or(Rect { height: 0, ..area })
}

/// `text` in at most `width` cells. The middle goes.
pub fn shortened(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.into();
    }
    let fitting = |characters: &mut dyn Iterator<Item = char>, mut room: usize| {
        let fits = |character: &char| {
            room.checked_sub(character.width().unwrap_or(0)).map(|left| room = left).is_some()
        };
        characters.take_while(fits).collect::<Vec<_>>()
    };
    let (start, end) = (
        fitting(&mut text.chars(), width / 2),
        fitting(&mut text.chars().rev(), width.saturating_sub(1) / 2),
    );
    start.into_iter().chain((width > 0).then_some('…')).chain(end.into_iter().rev()).collect()
}

/// `text` in exactly `width` cells.
pub fn padded(text: &str, width: usize) -> String {
    let text = shortened(text, width);
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// A bar in column `column` of `area`, from a baseline to a value, as shares of the height. Any length shows.
pub fn column(buffer: &mut Buffer, area: Rect, column: usize, [baseline, value]: [f64; 2], style: Style) {
    let height = usize::from(area.height);
    let mut cell = |level: usize, text| put(buffer, area, (column, height - 1 - level), text, style);
    let first = ((baseline * height as f64).round() as usize).min(height);
    if value < baseline {
        // Blocks that hang from the top of a cell come only in halves.
        let halves = ((baseline - value) * (2 * height) as f64).ceil() as usize;
        for (depth, level) in (0..first.max(1).min(height)).rev().enumerate().take(halves.div_ceil(2)) {
            cell(level, if halves - 2 * depth > 1 { "█" } else { "▀" });
        }
    } else {
        let eighths = ((value - baseline) * (8 * height) as f64).ceil() as usize;
        for (rise, level) in
            (first.min(height.saturating_sub(1))..height).enumerate().take(eighths.div_ceil(8))
        {
            cell(level, EIGHTHS[(eighths - 8 * rise).min(8)]);
        }
    }
}

/// A bar of `width` cells along a line.
pub fn bar(share: f64, width: usize) -> String {
    padded(&"■".repeat((share.clamp(0.0, 1.0) * width as f64).round() as usize), width)
}

/// The cell, of `cells` in a row, at `position`.
pub fn cell_at(position: f64, cells: usize) -> usize {
    ((position * cells as f64 + 1e-6) as usize).min(cells.saturating_sub(1))
}

/// The row, from the top, at `position` on a vertical axis. Its ends are in the middle of their rows.
pub fn row_at(position: f64, rows: usize) -> usize {
    ((1.0 - position) * rows.saturating_sub(1) as f64).round() as usize
}

/// Draws a vertical axis, and leaves two rows for a horizontal one. Returns the plot's area, and that of those rows.
pub fn axes(buffer: &mut Buffer, area: Rect, look: Look, ticks: &[Tick]) -> (Rect, Rect) {
    let margin =
        ticks.iter().map(|tick| tick.label.width()).max().unwrap_or(0).min(usize::from(area.width / 3));
    let height = area.height.saturating_sub(AXIS_ROWS);
    let rows = usize::from(height);
    for row in 0..rows {
        put(buffer, area, (margin, row), "│", look.style(Tone::Border));
    }
    for Tick { position, label } in ticks.iter().filter(|_| rows > 0) {
        let row = row_at(*position, rows);
        put(
            buffer,
            area,
            (0, row),
            &format!("{:>margin$}", shortened(label, margin)),
            look.style(Tone::Faint),
        );
        put(buffer, area, (margin, row), "┤", look.style(Tone::Border));
    }
    put(
        buffer,
        area,
        (margin, height.into()),
        &format!("└{}", "─".repeat(area.width.into())),
        look.style(Tone::Border),
    );
    let plot = Rect {
        x: area.x + margin as u16 + 1,
        width: area.width.saturating_sub(margin as u16 + 1),
        height,
        ..area
    };
    (plot, Rect { y: area.y + height, height: area.height - height, ..plot })
}

/// For a vertical axis of weights, with about a free row between them.
pub fn weight_ticks(scale: AxisScale, area: Rect) -> Vec<Tick> {
    scale.ticks((usize::from(area.height.saturating_sub(AXIS_ROWS)) / 2).min(MOST_GAPS))
}

/// Marks and labels a horizontal axis as closely as fits. `ticks` gives them for a number of gaps.
pub fn ticks(buffer: &mut Buffer, axis: Rect, look: Look, ticks: impl Fn(usize) -> Vec<Tick>) {
    let width = usize::from(axis.width);
    let start = |tick: &Tick| {
        cell_at(tick.position, width)
            .saturating_sub(tick.label.width() / 2)
            .min(width.saturating_sub(tick.label.width()))
    };
    let fits = |ticks: &Vec<Tick>| {
        ticks.windows(2).all(|pair| start(&pair[0]) + pair[0].label.width() + 2 <= start(&pair[1]))
    };
    let fewest = || ticks(1).into_iter().take(1).collect();
    for tick in (1..=MOST_GAPS).rev().map(&ticks).find(fits).unwrap_or_else(fewest) {
        put(buffer, axis, (cell_at(tick.position, width), 0), "┬", look.style(Tone::Border));
        put(buffer, axis, (start(&tick), 1), &tick.label, look.style(Tone::Faint));
    }
}

/// A remark in the middle of a panel that has nothing else to show.
pub fn placeholder(buffer: &mut Buffer, area: Rect, look: Look, text: &str) {
    Line::styled(text, look.style(Tone::Faint))
        .centered()
        .render(row(area, usize::from(area.height / 2)), buffer);
}
