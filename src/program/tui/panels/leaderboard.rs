//! The best distinct words that the watched search has found, or the best known from any source.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::widgets::Widget;
use unicode_width::UnicodeWidthStr;

use super::paint::{frame, padded, put, row};
use super::word_formatter::WordFormatter;
use crate::number::Wide;
use crate::problem::{Problem, Quantity};
use crate::program::report::approximate;
use crate::program::tui::state::{App, ClickTarget, Listing, SelectedWord};
use crate::program::tui::theme::Tone;
use crate::solver::Row;
use crate::text::compact;

/// The border, the markers, the rank, the weight, the length and the generation take this many cells together.
const FIXED_WIDTH: usize = 28;
/// For a distance, the two sides' weights and the name of the higher take this many more cells.
const SIDES_WIDTH: usize = 30;
/// Beside an absolute weight, the signed one takes this many more cells.
const SIGNED_WIDTH: usize = 11;
/// A weight is shown to at least this many significant digits.
const FEWEST_DIGITS: usize = 7;
/// A panel with room to spare shows a weight to at most this many significant digits.
const MOST_DIGITS: usize = 10;

/// A row needs room for this many symbols to tell words apart.
const FEWEST_SYMBOLS: usize = 10;
/// A row asks for room for at most this many symbols, because longer words mostly fold.
const MOST_SYMBOLS: usize = 50;
/// The panel asks for at least this many cells for a word, however short the words are.
const LEAST_WORD_WIDTH: usize = 20;
/// The panel asks for at most this many cells for a word, however long the symbols' names are.
const MOST_WORD_WIDTH: usize = 100;
/// The width of a symbol is estimated from this many names at the start of the alphabet.
const SAMPLED_NAMES: usize = 20;

/// Returns the panel's width, in cells, that leaves room for words of up to `symbols` symbols.
fn width_for(problem: &Problem, symbols: usize) -> usize {
    let alphabet = problem.alphabet();
    let widest = alphabet.names().iter().take(SAMPLED_NAMES).map(|name| name.width()).max().unwrap_or(1);
    let word =
        symbols.min(problem.prefix.len() + problem.lengths.max) * (widest + alphabet.separator().len());
    FIXED_WIDTH
        + word.clamp(LEAST_WORD_WIDTH, MOST_WORD_WIDTH)
        + match problem.quantity() {
            Quantity::Weight => 0,
            Quantity::AbsoluteWeight => SIGNED_WIDTH,
            Quantity::Distance => SIDES_WIDTH,
        }
}

/// Returns the narrowest width at which the leaderboard is worth showing beside another panel.
pub fn least_width(problem: &Problem) -> usize {
    width_for(problem, FEWEST_SYMBOLS)
}

/// Returns the width that the leaderboard asks for when the window has room.
pub fn wanted_width(problem: &Problem) -> usize {
    width_for(problem, MOST_SYMBOLS)
}

/// Returns the text of each column to the right of the word.
fn cells(row: &Row, problem: &Problem, digits: usize, listing: Listing) -> Vec<String> {
    let weight = approximate(problem.objective.reported_near(row.weight), digits);
    let mut cells = vec![if row.exact.is_some() { weight } else { format!("≈{weight}") }];
    if problem.quantity() == Quantity::AbsoluteWeight {
        cells.push(approximate(row.weight, 5));
    } else if problem.quantity() == Quantity::Distance {
        cells.extend(
            row.sides
                .map_or(["…", "…"].map(String::from), |sides| sides.map(|side| approximate(side, 5))),
        );
        cells.push(
            match row.weight.cmp(&Wide::ZERO) {
                std::cmp::Ordering::Greater => "▲ model",
                std::cmp::Ordering::Less => "▼ against",
                std::cmp::Ordering::Equal => "neither",
            }
            .into(),
        );
    }
    let generation = |generation: u64| {
        if generation < 100_000 { generation.to_string() } else { compact(generation as f64) }
    };
    cells.extend([
        (problem.prefix.len() + row.word.len()).to_string(),
        match listing {
            Listing::Searched => row.origin.generation.map_or("-".into(), generation),
            Listing::Known => row.origin.finder.name().into(),
        },
    ]);
    cells
}

pub fn draw(buffer: &mut Buffer, area: Rect, state: &mut App) {
    let look = state.look;
    let problem = state.problem.clone();
    let count = state.rows().len();
    let page = usize::from(area.height.saturating_sub(3));
    let selected = if let SelectedWord::Row(row) = state.selection { row } else { 0 };
    let first = state
        .layout
        .first_row
        .min(selected)
        .max((selected + 1).saturating_sub(page.max(1)))
        .min(count.saturating_sub(page));
    (state.layout.first_row, state.layout.page) = (first, page);
    let listing = state.listing;
    let (title, legend, source) = match listing {
        Listing::Searched if state.config().distinct => ("Distinct words", "• new  d: all", " gen"),
        Listing::Known if state.config().distinct => ("Best known distinct words", "✓ proved  t: back", "by"),
        Listing::Searched => ("Leaderboard", "• new  t: best known", " gen"),
        Listing::Known => ("Best known words", "✓ proved  t: back", "by"),
    };
    let remark = format!("{legend}  {}-{} of {count}", (first + 1).min(count), count.min(first + page));
    let inside = frame(buffer, area, look, title, &remark);
    let Some(snapshot) = &state.snapshot else { return };

    let digits =
        (FEWEST_DIGITS + usize::from(area.width).saturating_sub(wanted_width(&problem))).min(MOST_DIGITS);
    let (all_rows, shrunk) = (state.rows(), state.shrunk_rows().len());
    let rows = &all_rows[first..count.min(first + page)];
    let headings: &[&str] = match problem.quantity() {
        Quantity::Weight => &["weight", "len", source],
        Quantity::AbsoluteWeight => &["|weight|", "signed", "len", source],
        Quantity::Distance => &["distance", "model", "against", "higher", "len", source],
    };
    let mut table = vec![headings.iter().map(ToString::to_string).collect::<Vec<_>>()];
    table.extend(rows.iter().map(|row| cells(row, &problem, digits, listing)));
    let widths: Vec<_> = (0..headings.len())
        .map(|column| table.iter().map(|cells| cells[column].chars().count()).max().unwrap_or(0))
        .collect();
    let rank_width = count.to_string().len().max(3);
    let word_width = usize::from(inside.width)
        .saturating_sub(rank_width + 3 + widths.iter().sum::<usize>() + widths.len());
    let line = |marker: &str, rank: &str, fresh: &str, word: &str, cells: &[String]| {
        let cells: String =
            cells.iter().zip(&widths).map(|(cell, width)| format!(" {cell:>width$}")).collect();
        format!("{marker}{rank:>rank_width$}{fresh}{}{cells} ", padded(word, word_width))
    };

    put(buffer, inside, (0, 0), &line(" ", "#", " ", "word", &table[0]), look.style(Tone::Faint));
    let words: Vec<_> = rows.iter().map(|row| &row.word[..]).collect();
    let leader = all_rows.get(shrunk).map_or(&[][..], |leader| &leader.word);
    let lines = WordFormatter::new(&problem, look, word_width, words.iter().copied()).lines(&words, leader);
    let proved = snapshot.findings.claim.verdict().proved_ranks;
    let word_column =
        Rect { x: inside.x + rank_width as u16 + 2, width: word_width as u16, ..inside }.intersection(inside);
    for (position, (entry, cells)) in (first..).zip(rows.iter().zip(&table[1..])) {
        // A shrunk word has no rank.
        let rank = position.checked_sub(shrunk);
        let mark = match listing {
            Listing::Searched => entry
                .origin
                .generation
                .is_some_and(|generation| generation >= snapshot.fresh_from)
                .then_some("•"),
            Listing::Known => rank.is_some_and(|rank| rank < proved).then_some("✓"),
        };
        let (marker, style) = match (SelectedWord::Row(position) == state.selection, mark) {
            (true, _) => ("▶", look.selected()),
            (_, Some(_)) => (" ", look.style(Tone::Good)),
            _ => (" ", Style::new()),
        };
        let offset = position - first + 1;
        put(
            buffer,
            inside,
            (0, offset),
            &line(
                marker,
                &rank.map_or("s".into(), |rank| (rank + 1).to_string()),
                mark.unwrap_or(" "),
                "",
                cells,
            ),
            style,
        );
        (&lines[position - first]).render(row(word_column, offset), buffer);
    }
    let targets = (0..rows.len())
        .map(|offset| (row(inside, offset + 1), ClickTarget::Word(SelectedWord::Row(first + offset))));
    state.layout.targets.extend(targets);
}
