//! The help, made from the key table.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Rect};
use ratatui::style::Style;

use super::paint::{frame, put};
use crate::program::tui::keys::{Binding, GROUPS};
use crate::program::tui::theme::{Look, Tone};

/// A column of the help takes this many cells, so that two columns and the border fit in 80.
const COLUMN_WIDTH: usize = 39;

/// One row in a column of the help.
enum HelpEntry {
    Heading(&'static str),
    Key(&'static Binding),
    Gap,
}

/// Lists the rows for `groups`, with a blank row between one group and the next.
fn column(groups: &[(&'static str, &'static [Binding])]) -> Vec<HelpEntry> {
    let entries = groups.iter().flat_map(|(name, bindings)| {
        [HelpEntry::Gap, HelpEntry::Heading(name)].into_iter().chain(bindings.iter().map(HelpEntry::Key))
    });
    entries.skip(1).collect()
}

/// Draws the help scrolled down by `scroll` rows, and returns `scroll` limited to the rows that do not fit.
pub fn draw(buffer: &mut Buffer, area: Rect, look: Look, scroll: usize) -> usize {
    let is_wide = usize::from(area.width) >= 2 * COLUMN_WIDTH + 2;
    let columns: Vec<_> =
        GROUPS.chunks(if is_wide { GROUPS.len() / 2 } else { GROUPS.len() }).map(column).collect();
    let height = columns.iter().map(Vec::len).max().unwrap_or(0);
    let area = area.centered(
        Constraint::Length((columns.len() * COLUMN_WIDTH + 2) as u16),
        Constraint::Length(height as u16 + 2),
    );
    let hidden = (height + 2).saturating_sub(area.height.into());
    let inside =
        frame(buffer, area, look, "Help", if hidden > 0 { "↑↓ scroll  Esc close" } else { "Esc close" });
    for (index, entries) in columns.iter().enumerate() {
        let left = 1 + index * (COLUMN_WIDTH - 1);
        for (row, entry) in entries.iter().skip(scroll.min(hidden)).enumerate() {
            match entry {
                HelpEntry::Heading(name) => put(buffer, inside, (left, row), name, Style::new().bold()),
                HelpEntry::Key(binding) => {
                    put(buffer, inside, (left, row), binding.label, look.strong(Tone::Accent));
                    put(buffer, inside, (left + 10, row), binding.help, Style::new());
                }
                HelpEntry::Gap => {}
            }
        }
    }
    scroll.min(hidden)
}
