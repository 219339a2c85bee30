//! Small drawing tools that the panels share. None of them draws outside its area.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::scale::Scale;
use crate::tui::theme::{Look, Tone};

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

/// `text` in at most `width` cells. The middle goes, since both ends of a word matter.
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

/// A bar up column `column` of `area`. Any share above 0 shows.
pub fn column(buffer: &mut Buffer, area: Rect, column: usize, share: f64, style: Style) {
    let height = usize::from(area.height);
    let eighths = (share * (8 * height) as f64).ceil() as usize;
    for level in (0..height).take_while(|level| 8 * level < eighths) {
        put(buffer, area, (column, height - 1 - level), EIGHTHS[(eighths - 8 * level).min(8)], style);
    }
}

/// A bar of `width` cells along a line.
pub fn bar(share: f64, width: usize) -> String {
    padded(&"■".repeat((share.clamp(0.0, 1.0) * width as f64).round() as usize), width)
}

/// Draws a vertical axis with `labels` spread from its top to its bottom, and leaves two rows for
/// a horizontal one. Returns the plot's area, and that of those two rows.
pub fn axes(buffer: &mut Buffer, area: Rect, look: Look, labels: &[String]) -> (Rect, Rect) {
    let margin = labels.iter().map(|label| label.width()).max().unwrap_or(0).min(usize::from(area.width / 3));
    let height = area.height.saturating_sub(2);
    for row in 0..usize::from(height) {
        put(buffer, area, (margin, row), "│", look.style(Tone::Border));
    }
    for (index, label) in labels.iter().enumerate() {
        let row = index * usize::from(height.saturating_sub(1)) / (labels.len() - 1).max(1);
        put(
            buffer,
            area,
            (0, row),
            &format!("{:>margin$}", shortened(label, margin)),
            look.style(Tone::Faint),
        );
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

/// Labels for a vertical axis of weights, from the top.
pub fn weight_labels(scale: Scale, area: Rect) -> Vec<String> {
    // A middle label needs a middle row.
    let positions: &[f64] =
        if area.height >= 9 && area.height % 2 == 1 { &[1.0, 0.5, 0.0] } else { &[1.0, 0.0] };
    positions.iter().map(|&position| scale.label(position)).collect()
}

/// Writes labels under a horizontal axis: both ends, and between them as many as fit.
pub fn ticks(buffer: &mut Buffer, axis: Rect, look: Look, label: impl Fn(f64) -> String) {
    let width = usize::from(axis.width);
    let widest = label(0.0).width().max(label(1.0).width()).max(3);
    let gaps = [4, 2].into_iter().find(|gaps| width >= gaps * (2 * widest + 3)).unwrap_or(1);
    let mut previous = String::new();
    for tick in 0..=gaps {
        let text = label(tick as f64 / gaps as f64);
        let column =
            (tick * width / gaps).saturating_sub(text.width() / 2).min(width.saturating_sub(text.width()));
        if text != previous {
            put(buffer, axis, (column, 1), &text, look.style(Tone::Faint));
        }
        previous = text;
    }
}

/// A remark in the middle of a panel that has nothing else to show.
pub fn placeholder(buffer: &mut Buffer, area: Rect, look: Look, text: &str) {
    Line::styled(text, look.style(Tone::Faint))
        .centered()
        .render(row(area, usize::from(area.height / 2)), buffer);
}
