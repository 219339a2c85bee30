//! The inspector: the selected word's exact weight, the weight of each prefix, and the effect of changing each symbol.

use num_rational::BigRational;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::paint::{bar, frame, padded, placeholder, put, shortened};
use super::word_formatter::WordFormatter;
use crate::number::Wide;
use crate::problem::{Problem, Quantity};
use crate::program::report::{AxisScale, approximate, decimal, higher};
use crate::program::tui::state::{App, SelectedWord};
use crate::program::tui::theme::Tone;
use crate::solver::Inspection;
use crate::text::printable;

/// Returns labelled lines for a word's weight in decimals, its exact weight shortened to about `width` cells, and the
/// signed weight or the weight on each side where those differ from it.
pub fn facts(inspection: &Inspection, problem: &Problem, width: usize) -> Vec<(&'static str, String)> {
    let weight = problem.objective.reported(&inspection.weighed.weight);
    let mut facts =
        vec![(problem.quantity().heading(), decimal(&weight)), ("exact", fraction(&weight, width))];
    if problem.quantity() == Quantity::AbsoluteWeight {
        facts.push(("signed", decimal(&inspection.weighed.weight)));
    }
    if let Some([model, against]) = &inspection.sides {
        facts.push((
            "sides",
            format!(
                "model {}  against {}  higher: {}",
                decimal(model),
                decimal(against),
                higher(&inspection.weighed.weight)
            ),
        ));
    }
    facts
}

/// Writes `value` as a fraction. If that exceeds `width`, the numerator and denominator are shortened separately and
/// the number of digits is added.
fn fraction(value: &BigRational, width: usize) -> String {
    let text = value.to_string();
    if text.len() <= width {
        return text;
    }
    let size = format!(" ({} digits)", text.bytes().filter(u8::is_ascii_digit).count());
    let room = width.saturating_sub(size.len() + 1) / text.split('/').count();
    text.split('/').map(|part| shortened(part, room)).collect::<Vec<_>>().join("/") + &size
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
    lines.extend(facts(inspection, problem, usize::from(area.width).saturating_sub(13)));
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

    let reported = |weight: Wide| problem.objective.reported_near(weight);
    let own = reported(Wide::of_rational(&inspection.weighed.weight));
    let name = |symbol| printable(problem.alphabet().name(symbol));
    let name_width =
        word.iter().map(|&symbol| name(symbol).width()).max().unwrap_or(1).clamp(1, (width / 12).max(1));
    let prefixes = AxisScale::spanning(
        &positions.iter().map(|position| reported(position.prefix_weight).abs()).collect::<Vec<_>>(),
    )
    .including(Wide::ZERO);
    let effect = |changes: [(_, Wide); 2]| {
        (reported(changes[0].1) - own).abs().max((reported(changes[1].1) - own).abs())
    };
    let largest = positions
        .iter()
        .filter_map(|position| position.changes)
        .map(effect)
        .max()
        .filter(|largest| !largest.is_zero());
    let bar_width = width.saturating_sub(44 + 3 * name_width) / 2;
    // The columns are the symbol, the prefix's weight, its bar, the best change, the worst change and the effect.
    let starts = [
        5,
        6 + name_width,
        18 + name_width,
        20 + name_width + bar_width,
        32 + 2 * name_width + bar_width,
        44 + 3 * name_width + bar_width,
    ];
    for (start, heading) in starts.into_iter().zip([
        "",
        "     prefix",
        if prefixes.is_logarithmic() { "log scale" } else { "" },
        "best change",
        "worst change",
        "effect",
    ]) {
        put(buffer, inside, (start, top), heading, look.style(Tone::Faint));
    }
    for (index, position) in positions.iter().enumerate().skip(first).take(page) {
        let mut cell = |start: usize, text: &str, style| {
            put(buffer, inside, (start, top + 1 + index - first), text, style)
        };
        let weight = reported(position.prefix_weight);
        cell(0, &format!("{:>4}", index + 1), look.style(Tone::Faint));
        cell(starts[0], &padded(&name(word[index]), name_width), look.symbol(word[index]));
        cell(starts[1], &format!("{:>11}", approximate(weight, 4)), Style::new());
        let size = if weight.is_zero() { 0.0 } else { prefixes.position(weight.abs()) };
        cell(
            starts[2],
            &bar(size, bar_width),
            look.style(if weight.is_negative() { Tone::Other } else { Tone::Accent }),
        );
        let Some(changes) = position.changes else { continue };
        for (start, (symbol, weight)) in starts[3..].iter().zip(changes) {
            cell(
                *start,
                &format!("{} {}", padded(&name(symbol), name_width), signed(reported(weight) - own)),
                Style::new(),
            );
        }
        cell(
            starts[5],
            &bar(largest.map_or(0.0, |largest| (effect(changes) / largest).to_f64()), bar_width),
            look.style(Tone::Warning),
        );
    }
}
