//! Tables of text, and the table of words that `solve` and `merge` print.

use unicode_width::UnicodeWidthStr;

use super::numbers::decimal;
use super::witness::{Amount, WitnessRecord, higher};
use crate::format::cost_of_weight;
use crate::number::LazyFraction;
use crate::problem::{Problem, Quantity, Weighed};
use crate::text::printable;

/// Lays out `rows` in left-aligned columns two spaces apart. The first row sets the number of columns.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.width()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell}{}", " ".repeat(width + 2 - cell.width())));
        cells.collect::<String>().trim_end().to_string() + "\n"
    };
    rows.iter().map(line).collect()
}

/// A word as its table shows it. A weight is `None` where a stored result is damaged.
pub struct WordRow {
    /// What the question ranks: the weight, its size, or a distance.
    value: Option<LazyFraction>,
    /// The cells that explain a size or a distance.
    beside: Vec<String>,
    has_path: bool,
    length: usize,
    found_by: String,
    word: String,
}

impl WordRow {
    pub fn new(row: &Weighed, problem: &Problem) -> Self {
        let word = problem.with_prefix(&row.word);
        let beside = match &problem.sides(row) {
            Some([model, against]) => vec![decimal(model), decimal(against), higher(row.weight.near).into()],
            None if problem.quantity() == Quantity::AbsoluteWeight => vec![decimal(&row.weight)],
            None => Vec::new(),
        };
        Self {
            value: Some(problem.objective.reported(&row.weight)),
            beside,
            has_path: problem.has_path(row),
            length: word.len(),
            found_by: row.origin.finder.name().into(),
            word: problem.alphabet().show(&word),
        }
    }
}

fn figure(value: Option<LazyFraction>) -> String {
    value.as_ref().map_or("?".into(), decimal)
}

impl From<&WitnessRecord> for WordRow {
    fn from(WitnessRecord { weighing, length, has_path, found_by, .. }: &WitnessRecord) -> Self {
        let stored = |amount: &Amount| figure(amount.value());
        let beside = match &weighing.sides {
            Some(sides) => vec![stored(&sides.model), stored(&sides.against), printable(&sides.higher)],
            None => weighing.signed.iter().map(stored).collect(),
        };
        Self {
            value: weighing.value.value(),
            beside,
            has_path: *has_path,
            length: *length,
            found_by: printable(found_by),
            word: if *length == 0 { "ε".into() } else { printable(&weighing.word) },
        }
    }
}

/// Writes a table of words and their weights. Each word comes with a label for the first column, under `heading`. A
/// plain weight gets its cost beside it if `has_costs`.
pub fn word_table(
    heading: &str,
    words: impl Iterator<Item = (impl ToString, WordRow)>,
    quantity: Quantity,
    has_costs: bool,
) -> String {
    let has_costs = has_costs && quantity == Quantity::Weight;
    let amounts: &[&str] = match quantity {
        Quantity::AbsoluteWeight => &["|weight|", "signed"],
        Quantity::Distance => &["distance", "model", "against", "higher"],
        Quantity::Weight if has_costs => &["weight", "cost"],
        Quantity::Weight => &["weight"],
    };
    let headings = [&[heading], amounts, &["length", "found by", "word"]].concat();
    let mut rows = vec![headings.iter().map(ToString::to_string).collect::<Vec<_>>()];
    for (label, WordRow { value, mut beside, has_path, length, found_by, word }) in words {
        if has_costs {
            let cost = |weight: &_| cost_of_weight(weight).map(|cost| format!("{cost:.6}"));
            beside.push(value.as_ref().and_then(|value| value.rounded_by(cost)).unwrap_or("Infinity".into()));
        }
        let first = [label.to_string(), figure(value) + if has_path { "" } else { " (no path)" }];
        rows.push(first.into_iter().chain(beside).chain([length.to_string(), found_by, word]).collect());
    }
    table(&rows)
}
