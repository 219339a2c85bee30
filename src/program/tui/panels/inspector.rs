//! The inspector: the selected word's weight, the weight of each prefix, and what each symbol is needed for.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::paint::{bar, frame, padded, placeholder, put, shortened};
use super::status::input_names;
use super::word_formatter::WordFormatter;
use crate::number::{Fraction, Wide};
use crate::problem::{Problem, Quantity};
use crate::program::report::{AxisScale, approximate, decimal};
use crate::program::tui::state::{App, SelectedWord};
use crate::program::tui::theme::Tone;
use crate::solver::{Inspection, Position};
use crate::text::printable;

/// A fraction of more characters than this tells a reader nothing, and is left to the exports.
const LONGEST_FRACTION: usize = 30;
/// A loss of less than this share of the score is rounding.
const ROUNDING: f64 = 1e-12;
/// The column of a prefix's weight takes this many cells.
const WEIGHT_WIDTH: usize = 11;
/// The name of a file above that column takes at most this many cells.
const LONGEST_NAME: usize = 16;
/// The size of a change takes this many cells, with the gaps around it.
const CHANGE_WIDTH: usize = 12;
/// The bar of what a position is needed for takes at least this many cells, before any other column gets its own.
const LEAST_BAR_WIDTH: usize = 8;

/// Returns labelled lines for a word's weight, as a short fraction too, and the signed weight or the weight on each
/// side where those differ from it.
pub fn facts(inspection: &Inspection, state: &App) -> Vec<(&'static str, String)> {
    let (problem, weighed) = (&state.problem, &inspection.weighed.weight);
    let weight = problem.objective.reported(weighed);
    // The inspection has computed the fraction if that is quick. A long one is not even brought to lowest terms.
    let fraction = weight.fraction_unless(&|| true).filter(|fraction| fraction.limbs() < LONGEST_FRACTION);
    let fraction = fraction.map(Fraction::into_rational).filter(|fraction| !fraction.is_integer());
    let fraction =
        fraction.map(|fraction| fraction.to_string()).filter(|text| text.len() <= LONGEST_FRACTION);
    let mut facts = vec![(
        problem.quantity().heading(),
        decimal(&weight) + &fraction.map_or(String::new(), |text| format!(", exactly {text}")),
    )];
    if problem.quantity() == Quantity::AbsoluteWeight {
        facts.push(("signed", decimal(weighed)));
    }
    if let Some(sides) = &inspection.sides {
        let named = input_names(state)
            .into_iter()
            .zip(sides)
            .map(|(name, side)| format!("{} {}", shortened(&name, LONGEST_NAME), decimal(side)));
        facts.push(("sides", named.collect::<Vec<_>>().join("  ")));
    }
    facts
}

fn signed(change: Wide) -> String {
    format!("{}{}", if change > Wide::ZERO { "+" } else { "" }, approximate(change, 3))
}

pub fn draw(buffer: &mut Buffer, area: Rect, state: &mut App) {
    let (look, problem) = (state.look, &state.problem);
    let title = if let SelectedWord::Row(row) = state.selection {
        format!("Word {} of the leaderboard", row + 1)
    } else {
        "Best known word".into()
    };
    let Some(inspection) = &state.inspection else {
        let inside = frame(buffer, area, look, &title, "");
        return placeholder(buffer, inside, look, "weighing…");
    };
    let (word, positions) = (&inspection.weighed.word, &inspection.positions);
    let mut lines = vec![(
        "word",
        WordFormatter::new(problem, look, usize::from(area.width).saturating_sub(13), [&word[..]]).text(word),
    )];
    lines.extend(facts(inspection, state));
    let top = lines.len() + usize::from(area.height > 24);
    let page = usize::from(area.height).saturating_sub(top + 3);
    let first = state.layout.first_position.min(positions.len().saturating_sub(page));
    state.layout.first_position = first;
    let remark = format!(
        "↑↓ word   ←→ positions {}-{} of {}",
        (first + 1).min(word.len()),
        positions.len().min(first + page),
        word.len()
    );
    let inside = frame(buffer, area, look, &title, &remark);
    let width = usize::from(inside.width);
    for (row, (name, value)) in lines.iter().enumerate() {
        put(buffer, inside, (1, row), name, look.style(Tone::Faint));
        put(
            buffer,
            inside,
            (10, row),
            &shortened(value, width.saturating_sub(11)),
            if row < 2 { Style::new().bold() } else { Style::new() },
        );
    }

    let below = Rect { y: inside.y + top as u16, height: inside.height.saturating_sub(top as u16), ..inside };
    draw_positions(buffer, below, state, inspection, first);
}

/// Returns for each position the score that even its mildest change loses, as a share of the greatest such loss.
fn needs(inspection: &Inspection, problem: &Problem) -> Vec<f64> {
    let own = inspection.weighed.score.near;
    let loss = |position: &Position| {
        let mildest =
            position.changes.map_or(own, |[(_, best), _]| problem.objective.fitness(best.into()).unpack());
        (own - mildest).max(Wide::ZERO)
    };
    let whole = inspection.positions.iter().map(loss).max().filter(|most| *most > own.abs() * ROUNDING);
    inspection
        .positions
        .iter()
        .map(|position| whole.map_or(0.0, |whole| (loss(position) / whole).to_f64()))
        .collect()
}

/// Draws a heading, and a row for each position from `first` on.
fn draw_positions(buffer: &mut Buffer, area: Rect, state: &App, inspection: &Inspection, first: usize) {
    let (look, problem, width) = (state.look, &state.problem, usize::from(area.width));
    let (word, positions) = (&inspection.weighed.word, &inspection.positions);
    let reported = |weight: Wide| problem.objective.reported_near(weight);
    let own = reported(inspection.weighed.weight.near);
    let name = |symbol| printable(problem.alphabet().name(symbol));
    let name_width =
        word.iter().map(|&symbol| name(symbol).width()).max().unwrap_or(1).clamp(1, (width / 12).max(1));
    let prefixes = AxisScale::spanning(
        &positions
            .iter()
            .filter_map(|position| Some(reported(position.prefix_weight?).abs()))
            .collect::<Vec<_>>(),
    )
    .including(Wide::ZERO);

    // After the symbol come the prefix, the mildest change, the worst change if there is room, and the bar.
    let (prefix_start, change_width) = (6 + name_width, name_width + CHANGE_WIDTH);
    let side_names = problem.against.as_ref().map(|_| input_names(state));
    let side_width = side_names
        .iter()
        .flatten()
        .map(|name| name.width().min(LONGEST_NAME) + 1)
        .fold(WEIGHT_WIDTH, usize::max);
    let least_prefix_width = if side_names.is_some() { 2 * side_width } else { WEIGHT_WIDTH } + 2;
    let room = width.saturating_sub(prefix_start + least_prefix_width + 1);
    let changes_shown = if room >= 2 * change_width + LEAST_BAR_WIDTH { 2 } else { 1 };
    let spare = room.saturating_sub(changes_shown * change_width);
    let prefix_bar_width =
        if side_names.is_some() { 0 } else { (spare / 2).min(spare.saturating_sub(LEAST_BAR_WIDTH)) };
    let changes_start = prefix_start + least_prefix_width + prefix_bar_width;
    let bar_start = changes_start + changes_shown * change_width;

    let prefix_heading = match &side_names {
        Some(names) => {
            names.iter().map(|name| format!("{:>side_width$}", shortened(name, side_width - 1))).collect()
        }
        None => format!("{:>WEIGHT_WIDTH$}{}", "prefix", if prefixes.is_logarithmic() { " log" } else { "" }),
    };
    let change_headings =
        (changes_start..).step_by(change_width).zip(["best change", "worst change"]).take(changes_shown);
    for (start, heading) in
        [(prefix_start, prefix_heading.as_str()), (bar_start, "needed")].into_iter().chain(change_headings)
    {
        put(buffer, area, (start, 0), heading, look.style(Tone::Faint));
    }
    let rows =
        positions.iter().zip(needs(inspection, problem)).enumerate().skip(first).take(area.height.into());
    for (index, (position, need)) in rows {
        let mut cell =
            |start: usize, text: &str, style| put(buffer, area, (start, 1 + index - first), text, style);
        cell(0, &format!("{:>4}", index + 1), look.style(Tone::Faint));
        cell(5, &padded(&name(word[index]), name_width), look.symbol(word[index]));
        if let Some(sides) = position.prefix_sides {
            cell(
                prefix_start,
                &sides.map(|side| format!("{:>side_width$}", approximate(side, 4))).concat(),
                Style::new(),
            );
        } else if let Some(weight) = position.prefix_weight.map(reported) {
            let size = if weight.is_zero() { 0.0 } else { prefixes.position(weight.abs()) };
            let tone = if weight.is_negative() { Tone::Other } else { Tone::Accent };
            cell(prefix_start, &format!("{:>WEIGHT_WIDTH$}", approximate(weight, 4)), Style::new());
            cell(prefix_start + WEIGHT_WIDTH + 1, &bar(size, prefix_bar_width), look.style(tone));
        } else {
            cell(prefix_start, &format!("{:>WEIGHT_WIDTH$}", "ruled out"), look.style(Tone::Faint));
        }
        let changes = position.changes.into_iter().flatten().take(changes_shown);
        for (start, (symbol, weight)) in (changes_start..).step_by(change_width).zip(changes) {
            cell(
                start,
                &format!("{} {}", padded(&name(symbol), name_width), signed(reported(weight) - own)),
                Style::new(),
            );
        }
        cell(bar_start, &bar(need, spare - prefix_bar_width), look.style(Tone::Warning));
    }
}
