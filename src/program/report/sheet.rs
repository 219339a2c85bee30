//! The witnesses as a table: CSV for programs, and a workbook for spreadsheets, which guess at CSV's types.

use std::io;

use rust_xlsxwriter::{Workbook, XlsxError};

use super::witness::{Amount, WitnessRecord};
use crate::problem::Quantity;
use crate::text::printable;

/// The most text that a cell of an Excel workbook can hold, in units of UTF-16.
const LONGEST_CELL: usize = 32_767;
/// What a cell holds in the place of a longer text.
const TOO_LONG: &str = "(too long for a cell; the JSON and CSV exports have it)";

/// A value in the table with its type, which decides how CSV and the workbook write it.
enum Cell {
    /// Arbitrary text. It may come from a stored result that anyone could have edited, so it is escaped on writing.
    Text(String),
    /// A weight as `p/q`, an integer or a decimal. A leading minus sign is part of it, and is not escaped.
    Fraction(String),
    Count(u64),
    Double(f64),
    Truth(bool),
    Empty,
}

/// The words to export as a table, one to a row.
pub struct Sheet<'a> {
    /// Each word, and whether it is proved to belong in its row.
    pub words: Vec<(&'a WitnessRecord, bool)>,
    /// Whether the rows are ranks, best first, and so get a column `rank`. If not, each is the best word of a length.
    pub is_ranked: bool,
    /// The words that the user has had shrunk. They come last, and have no rank.
    pub shrunk: Vec<&'a WitnessRecord>,
}

impl<'a> Sheet<'a> {
    /// Makes a sheet of `witnesses`, best first, of which the first `proved_ranks` are proved.
    pub fn ranked(witnesses: impl IntoIterator<Item = &'a WitnessRecord>, proved_ranks: usize) -> Self {
        Self {
            words: witnesses.into_iter().zip((0..).map(|rank| rank < proved_ranks)).collect(),
            is_ranked: true,
            shrunk: Vec::new(),
        }
    }

    /// Returns what the weights are, which decides the columns that stand beside them.
    pub fn quantity(&self) -> Quantity {
        match self.words.first().map(|(witness, _)| &witness.weighing) {
            Some(weighing) if weighing.sides.is_some() => Quantity::Distance,
            Some(weighing) if weighing.signed.is_some() => Quantity::AbsoluteWeight,
            _ => Quantity::Weight,
        }
    }

    pub fn has_costs(&self) -> bool {
        self.words.iter().any(|(witness, _)| witness.weighing.cost.is_some())
    }
}

#[cfg(feature = "python")]
impl Sheet<'_> {
    /// Returns the cells of each column, by its heading.
    pub fn columns(&self) -> serde_json::Map<String, serde_json::Value> {
        let mut columns: Vec<_> = header(self).into_iter().map(|heading| (heading, Vec::new())).collect();
        for record in records(self) {
            for ((_, column), cell) in columns.iter_mut().zip(record) {
                column.push(match cell {
                    Cell::Text(text) | Cell::Fraction(text) => text.into(),
                    Cell::Count(count) => count.into(),
                    Cell::Double(value) => value.into(),
                    Cell::Truth(truth) => truth.into(),
                    Cell::Empty => serde_json::Value::Null,
                });
            }
        }
        columns.into_iter().map(|(heading, cells)| (heading.into(), cells.into())).collect()
    }
}

fn header(sheet: &Sheet) -> Vec<&'static str> {
    let mut header = if sheet.is_ranked { vec!["rank"] } else { Vec::new() };
    let has_decimals = sheet.words.first().is_some_and(|(witness, _)| witness.weighing.value.exact.is_none());
    let [own, signed, model, against] = match has_decimals {
        true => ["decimal", "signed_decimal", "model_decimal", "against_decimal"],
        false => ["exact", "signed_exact", "model_exact", "against_exact"],
    };
    header.extend(["word", "weight", own, "length", "found_by", "generation", "proved"]);
    match sheet.quantity() {
        Quantity::Weight => {}
        Quantity::AbsoluteWeight => header.extend(["signed_weight", signed]),
        Quantity::Distance => header.extend(["model_weight", model, "against_weight", against, "higher"]),
    }
    header.extend(sheet.has_costs().then_some("cost"));
    header
}

/// Returns the cells of each row, in the order of `header`.
fn records(sheet: &Sheet) -> impl Iterator<Item = Vec<Cell>> {
    let double = |value: Option<f64>| value.map_or(Cell::Empty, Cell::Double);
    let amount = move |Amount { weight, exact, decimal }: &Amount| {
        let is_fraction = |exact: &str| {
            exact.trim_start_matches('-').chars().all(|next| next.is_ascii_digit() || next == '/')
        };
        let written = match (exact.clone(), decimal.clone()) {
            (Some(exact), _) if !is_fraction(&exact) => Cell::Text(exact),
            (exact, decimal) => exact.or(decimal).map_or(Cell::Empty, Cell::Fraction),
        };
        [double(*weight), written]
    };
    let has_costs = sheet.has_costs();
    let ranked = sheet.words.iter().copied().zip((1..).map(Cell::Count));
    let shrunk = sheet.shrunk.iter().map(|witness| ((*witness, false), Cell::Empty));
    ranked.chain(shrunk).map(move |((witness, is_proved), rank)| {
        let weighing = &witness.weighing;
        let mut record = if sheet.is_ranked { vec![rank] } else { Vec::new() };
        record.push(Cell::Text(weighing.word.clone()));
        record.extend(amount(&weighing.value));
        record.extend([
            Cell::Count(witness.length as u64),
            Cell::Text(witness.found_by.clone()),
            witness.generation.map_or(Cell::Empty, Cell::Count),
            Cell::Truth(is_proved),
        ]);
        record.extend(weighing.signed.iter().flat_map(amount));
        if let Some(sides) = &weighing.sides {
            record.extend(amount(&sides.model).into_iter().chain(amount(&sides.against)));
            record.push(Cell::Text(sides.higher.clone()));
        }
        record.extend(has_costs.then(|| double(weighing.cost)));
        record
    })
}

/// Makes `text` printable, and puts an apostrophe in front if a spreadsheet would otherwise run it as a formula.
fn escape_formula(text: &str) -> String {
    let text = printable(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}

pub fn to_csv(sheet: &Sheet) -> io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header(sheet))?;
    for record in records(sheet) {
        writer.write_record(record.into_iter().map(|cell| match cell {
            Cell::Text(text) => escape_formula(&text),
            Cell::Fraction(text) => text,
            Cell::Count(count) => count.to_string(),
            Cell::Double(value) => format!("{value:?}"),
            Cell::Truth(truth) => truth.to_string(),
            Cell::Empty => String::new(),
        }))?;
    }
    writer.into_inner().map_err(csv::IntoInnerError::into_error)
}

/// Returns the bytes of an `.xlsx` file. Words and exact weights are typed as text, so that no spreadsheet alters them.
pub fn to_workbook(sheet: &Sheet) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    let page = workbook.add_worksheet().set_name("witnesses")?.set_freeze_panes(1, 0)?;
    page.write_row(0, 0, header(sheet))?;
    for (row, record) in (1..).zip(records(sheet)) {
        for (column, cell) in (0..).zip(record) {
            match cell {
                Cell::Text(text) | Cell::Fraction(text) => {
                    let text = printable(&text);
                    let fits = text.encode_utf16().count() <= LONGEST_CELL;
                    page.write_string(row, column, if fits { &text } else { TOO_LONG })?
                }
                Cell::Count(count) => page.write_number(row, column, count as f64)?,
                Cell::Double(value) => page.write_number(row, column, value)?,
                Cell::Truth(truth) => page.write_boolean(row, column, truth)?,
                Cell::Empty => continue,
            };
        }
    }
    workbook.save_to_buffer()
}

/// Returns a word or an exact weight that a spreadsheet would turn into a number or a date, if there is one.
pub fn misread_cell<'a>(sheet: &Sheet<'a>) -> Option<&'a str> {
    let is_date = |exact: &&str| {
        exact
            .split_once('/')
            .is_some_and(|(numerator, denominator)| numerator.len() <= 2 && denominator.len() <= 4)
    };
    let is_number = |word: &&str| {
        word.contains(|letter: char| letter.is_ascii_digit())
            && word.replace([' ', '/', ':'], "").parse::<f64>().is_ok()
    };
    let weighings = || {
        sheet
            .words
            .iter()
            .map(|(witness, _)| *witness)
            .chain(sheet.shrunk.iter().copied())
            .map(|witness| &witness.weighing)
    };
    let word = weighings().map(|weighing| weighing.word.as_str()).find(is_number);
    word.or_else(|| weighings().filter_map(|weighing| weighing.value.exact.as_deref()).find(is_date))
}
