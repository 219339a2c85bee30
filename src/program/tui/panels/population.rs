//! The population, a row per individual and a colour per symbol: convergence shows as stripes.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::glyphs::Glyphs;
use super::paint::{frame, padded, placeholder, put};
use crate::automaton::{Alphabet, Symbol, Word};
use crate::number::Packed;
use crate::program::report::approximate;
use crate::program::tui::state::App;
use crate::program::tui::theme::Tone;
use crate::text::printable;

/// The weight before each individual takes this many cells.
const WEIGHT_WIDTH: usize = 9;
/// The legend of symbols takes at most this many rows.
const MOST_LEGEND_ROWS: usize = 3;

/// A symbol's entry in the legend, and its column and row there.
struct LegendEntry {
    symbol: Symbol,
    name: String,
    place: (usize, usize),
}

/// Lays out a legend for the symbols of `words` whose glyph is not their name, and tells whether all of them fit. If
/// they do not, the legend holds the commonest.
fn legend(
    words: &[(Word, Packed)],
    alphabet: &Alphabet,
    glyphs: &Glyphs,
    width: usize,
) -> (Vec<LegendEntry>, bool) {
    let mut counts = BTreeMap::<Symbol, usize>::new();
    words.iter().flat_map(|(word, _)| word).for_each(|symbol| *counts.entry(*symbol).or_default() += 1);
    let mut symbols: Vec<_> = counts
        .keys()
        .copied()
        .filter(|&symbol| alphabet.name(symbol).parse() != Ok(glyphs.of(symbol)))
        .collect();
    let lay_out = |symbols: &[Symbol]| {
        let (mut entries, mut column, mut row) = (Vec::new(), 1, 0);
        for &symbol in symbols {
            let name =
                if alphabet.name(symbol) == " " { "space".into() } else { printable(alphabet.name(symbol)) };
            let cells = name.width() + 4;
            if column + cells > width && column > 1 {
                (column, row) = (1, row + 1);
            }
            entries.extend((row < MOST_LEGEND_ROWS).then_some(LegendEntry {
                symbol,
                name,
                place: (column, row),
            }));
            column += cells;
        }
        entries
    };
    let is_whole = lay_out(&symbols).len() == symbols.len();
    if !is_whole {
        symbols.sort_by_key(|symbol| Reverse(counts[symbol]));
    }
    (lay_out(&symbols), is_whole)
}

pub fn draw(buffer: &mut Buffer, area: Rect, state: &App) {
    let (look, problem) = (state.look, &state.problem);
    let Some(detail) = state.snapshot.as_ref().and_then(|snapshot| snapshot.detail.as_ref()) else {
        let inside = frame(buffer, area, look, "Population", "");
        return placeholder(buffer, inside, look, super::why_empty(state));
    };
    let words = &detail.population.words;
    let width = usize::from(area.width.saturating_sub(2));
    let glyphs = Glyphs::new(problem.alphabet());
    let (legend, is_whole) = legend(words, problem.alphabet(), &glyphs, width);
    let legend_rows = legend.last().map_or(0, |last| last.place.1 + 2);
    let rows = usize::from(area.height.saturating_sub(2)).saturating_sub(legend_rows);
    let symbols = problem.lengths.max.min(width.saturating_sub(WEIGHT_WIDTH + 3));
    let columns = (width / (symbols + WEIGHT_WIDTH + 3)).clamp(1, words.len().div_ceil(rows.max(1)).max(1));
    let shown = words.len().min(rows * columns);
    let title = format!("Population, best first: diversity {:.0}%", 100.0 * detail.population.diversity);
    let remarks = [
        (shown < words.len()).then(|| format!("{shown} words, evenly spread over the ranks")),
        (!is_whole).then(|| "rarer symbols unnamed".into()),
    ];
    let inside =
        frame(buffer, area, look, &title, &remarks.into_iter().flatten().collect::<Vec<_>>().join("; "));
    for LegendEntry { symbol, name, place: (column, row) } in legend {
        put(buffer, inside, (column, rows + 1 + row), &glyphs.of(symbol).to_string(), look.symbol(symbol));
        put(buffer, inside, (column + 2, rows + 1 + row), &name, Style::new());
    }
    // A symbol takes two cells where there is room, because two cells look square.
    let cells = if width / columns >= 2 * symbols + WEIGHT_WIDTH + 3 { 2 } else { 1 };
    for place in 0..shown {
        let (word, weight) = &words[place * (words.len() - 1) / (shown - 1).max(1)];
        let (left, row) = (place / rows * (width / columns), place % rows);
        let weight = match weight.is_ruled_out() {
            true => "ruled out".into(),
            false => approximate(problem.objective.reported_near(weight.unpack()), 4),
        };
        put(buffer, inside, (left, row), &format!("{weight:>WEIGHT_WIDTH$}"), look.style(Tone::Faint));
        for (position, &symbol) in word.iter().take(symbols).enumerate() {
            let text = padded(&glyphs.of(symbol).to_string(), cells);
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
