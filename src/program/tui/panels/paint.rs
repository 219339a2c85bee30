//! Small drawing tools that the panels share. None of them draws outside its area.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::program::report::{AxisScale, Tick};
use crate::program::tui::theme::{Look, Tone};

/// A horizontal axis and its labels take this many rows.
const AXIS_ROWS: u16 = 2;
/// An axis is asked for at most this many gaps between its ticks.
const MOST_GAPS: usize = 8;
/// The block at index `i` fills the lowest `i` eighths of a cell.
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

/// Returns row `index` of `area`, or an empty area if there is no such row.
pub fn row(area: Rect, index: usize) -> Rect {
    area.rows().nth(index).unwrap_or(Rect { height: 0, ..area })
}

/// Fits `text` into at most `width` cells by replacing its middle with an ellipsis.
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

/// Shortens `text`, or pads it on the right, to exactly `width` cells.
pub fn padded(text: &str, width: usize) -> String {
    let text = shortened(text, width);
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// Draws a vertical bar in `column` of `area`, from `baseline` to `value`, both given as shares of the height. The
/// length is rounded up, so that a tiny bar is still visible.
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

/// Returns a horizontal bar that fills `share` of `width` cells, padded to that width.
pub fn bar(share: f64, width: usize) -> String {
    padded(&"■".repeat((share.clamp(0.0, 1.0) * width as f64).round() as usize), width)
}

/// Returns which of `cells` cells in a row holds `position`, which runs from 0 to 1.
pub fn cell_at(position: f64, cells: usize) -> usize {
    ((position * cells as f64 + 1e-6) as usize).min(cells.saturating_sub(1))
}

/// Returns the row, counted from the top, of `position` on a vertical axis that runs from 0 at the bottom to 1 at the
/// top. The ends of the axis lie in the middle of their rows.
pub fn row_at(position: f64, rows: usize) -> usize {
    ((1.0 - position) * rows.saturating_sub(1) as f64).round() as usize
}

/// Draws a vertical axis with `ticks`, and the line of a horizontal axis. Returns the area of the plot, and the area of
/// the two rows below it for the horizontal axis and its labels.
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

/// Returns the ticks for a vertical axis of weights in `area`, at most about one for every two rows.
pub fn weight_ticks(scale: AxisScale, area: Rect) -> Vec<Tick> {
    scale.ticks((usize::from(area.height.saturating_sub(AXIS_ROWS)) / 2).min(MOST_GAPS))
}

/// Marks and labels a horizontal axis with as many ticks as fit. `ticks` returns the ticks for a number of gaps.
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
    // Where even the fewest ticks crowd each other, the outer two still show the scale.
    let outer = || {
        let mut fewest = ticks(1).into_iter();
        let mut outer: Vec<_> = [fewest.next(), fewest.last()].into_iter().flatten().collect();
        outer.truncate(if fits(&outer) { 2 } else { 1 });
        outer
    };
    for tick in (1..=MOST_GAPS).rev().map(&ticks).find(fits).unwrap_or_else(outer) {
        put(buffer, axis, (cell_at(tick.position, width), 0), "┬", look.style(Tone::Border));
        put(buffer, axis, (start(&tick), 1), &tick.label, look.style(Tone::Faint));
    }
}

/// Writes `text` in the middle of a panel that has nothing else to show.
pub fn placeholder(buffer: &mut Buffer, area: Rect, look: Look, text: &str) {
    Line::styled(text, look.style(Tone::Faint))
        .centered()
        .render(row(area, usize::from(area.height / 2)), buffer);
}
