//! The best words whoever found them, or those of the genetic algorithm alone.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::widgets::Widget;
use unicode_width::UnicodeWidthStr;

use super::paint::{frame, padded, put, row};
use super::word_formatter::WordFormatter;
use crate::number::Wide;
use crate::problem::{Aim, Problem, Quantity};
use crate::program::report::{approximate, higher};
use crate::program::tui::state::{App, ClickTarget, Listing, SelectedWord};
use crate::program::tui::theme::Tone;
use crate::solver::Row;
use crate::text::compact;

/// The border, the markers, the rank, the weight, the length and the generation take this many cells together.
const FIXED_WIDTH: usize = 28;
/// For a distance, the two sides' weights and the name of the higher take this many more cells.
const SIDES_WIDTH: usize = 28;
/// Beside an absolute weight, the signed one takes this many more cells.
const SIGNED_WIDTH: usize = 11;
/// A weight is shown to at least this many significant digits.
const FEWEST_DIGITS: usize = 7;
/// A panel with room to spare shows a weight to at most this many significant digits.
const MOST_DIGITS: usize = 10;

/// The difference of two doubles has two right digits if it is more than this share of them.
const RELIABLE_DIFFERENCE: f64 = 1e-12;
/// A smaller difference is computed exactly, if a fraction takes less work than this.
const MOST_FRACTION_WORK: u64 = 3_000_000;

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

/// Returns how far the score of `row` lies below that of `first`, or `None` if they tie or it is not known.
fn distance_below(first: &Row, row: &Row, problem: &Problem) -> Option<Wide> {
    let [above, below] = [first.exact.as_ref()?, row.exact.as_ref()?].map(|exact| &exact.score);
    let near = above.near - below.near;
    if near > above.near.abs() * RELIABLE_DIFFERENCE {
        return Some(near);
    }
    let is_quick = problem.fraction_work(first.word.len().max(row.word.len())) < MOST_FRACTION_WORK;
    let distance = is_quick.then(|| above.minus_unless(below, &|| false)).flatten()?;
    Some(distance.near).filter(|distance| *distance > Wide::ZERO)
}

/// Writes the weight of `row`. Where that would look like the weight of `first`, it writes their difference.
fn weight_cell(row: &Row, first: Option<&Row>, problem: &Problem, digits: usize) -> String {
    let written = |row: &Row| approximate(problem.objective.reported_near(row.weight), digits);
    let weight = written(row);
    match first.filter(|first| written(first) == weight).and_then(|first| distance_below(first, row, problem))
    {
        Some(distance) if problem.objective.aim == Aim::Highest => format!("#1-{}", approximate(distance, 2)),
        Some(distance) if problem.objective.aim == Aim::Lowest => format!("#1+{}", approximate(distance, 2)),
        _ if row.exact.is_some() => weight,
        _ => format!("≈{weight}"),
    }
}

/// Returns the text of each column to the right of the word. `first` is the word of rank 1.
fn cells(row: &Row, first: Option<&Row>, problem: &Problem, digits: usize) -> Vec<String> {
    let mut cells = vec![weight_cell(row, first, problem, digits)];
    if problem.quantity() == Quantity::AbsoluteWeight {
        cells.push(approximate(row.weight, 5));
    } else if problem.quantity() == Quantity::Distance {
        cells.extend(
            row.sides
                .map_or(["…", "…"].map(String::from), |sides| sides.map(|side| approximate(side, 5))),
        );
        cells.push(higher(row.weight).into());
    }
    let generation = |generation: u64| {
        if generation < 100_000 { generation.to_string() } else { compact(generation as f64) }
    };
    cells.extend([
        (problem.prefix.len() + row.word.len()).to_string(),
        row.origin
            .generation
            .filter(|_| row.origin.finder.is_population())
            .map_or(row.origin.finder.name().into(), generation),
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
    let (listing, all_rows, shrunk) = (state.listing, state.rows(), state.shrunk_rows().len());
    let rows = &all_rows[first..count.min(first + page)];
    let has_population = state.config().islands() > 0;
    let is_dim = |position: usize| has_population && position >= shrunk && !all_rows[position].is_reached;
    let title = match (listing, state.config().distinct) {
        (Listing::Known, false) => "Leaderboard",
        (Listing::Known, true) => "Distinct words",
        (Listing::Searched, false) => "The GA's words",
        (Listing::Searched, true) => "The GA's distinct words",
    };
    let legend = match listing {
        _ if (first..first + rows.len()).any(is_dim) => "dim: not reached by the GA",
        Listing::Known => "✓ proved  • new",
        Listing::Searched => "• new  t: back",
    };
    let remark = format!("{legend}  {}-{} of {count}", (first + 1).min(count), count.min(first + page));
    let inside = frame(buffer, area, look, title, &remark);
    let Some(snapshot) = &state.snapshot else { return };

    let digits =
        (FEWEST_DIGITS + usize::from(area.width).saturating_sub(wanted_width(&problem))).min(MOST_DIGITS);
    let headings: &[&str] = match problem.quantity() {
        Quantity::Weight => &["weight", "len", "found"],
        Quantity::AbsoluteWeight => &["|weight|", "signed", "len", "found"],
        Quantity::Distance => &["distance", "model", "against", "higher", "len", "found"],
    };
    let mut table = vec![headings.iter().map(ToString::to_string).collect::<Vec<_>>()];
    table.extend(rows.iter().map(|row| cells(row, state.ranked_rows().first(), &problem, digits)));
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
        let is_new = entry.is_reached
            && entry.origin.generation.is_some_and(|generation| generation >= snapshot.fresh_from);
        let is_proved = listing == Listing::Known && rank.is_some_and(|rank| rank < proved);
        let mark = if is_proved { Some("✓") } else { is_new.then_some("•") };
        let (marker, style) = match SelectedWord::Row(position) == state.selection {
            true => ("▶", if is_dim(position) { look.selected().patch(look.dim()) } else { look.selected() }),
            false if is_dim(position) => (" ", look.dim()),
            false if is_new => (" ", look.style(Tone::Good)),
            false => (" ", Style::new()),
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
        let word = &lines[position - first];
        if is_dim(position) {
            word.to_string().render(row(word_column, offset), buffer);
        } else {
            word.render(row(word_column, offset), buffer);
        }
    }
    let targets = (0..rows.len())
        .map(|offset| (row(inside, offset + 1), ClickTarget::Word(SelectedWord::Row(first + offset))));
    state.layout.targets.extend(targets);
}
