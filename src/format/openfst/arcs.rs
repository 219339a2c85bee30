//! The rows of a table as arcs and final states, before their labels have a meaning.

use ahash::HashMap;

use super::cost::{MAX_FINITE_COST, cost_of_field, weight_of_cost};
use super::dialect::DialectRules;
use super::labels::Label;
use super::layout::Layout;
use crate::automaton::{ModelError, Number, NumberError, Symbol, Transition};
use crate::format::error::{AtLine, Fault};
use crate::format::lines;
use crate::format::options::Dialect;
use crate::format::table::{Table, TableRow};
use crate::limits;
use crate::text::{counted, quoted};

#[derive(Default)]
pub struct Arcs<'a> {
    pub states: usize,
    /// Their symbols are positions in `labels`.
    pub arcs: Vec<Transition>,
    pub labels: Vec<Label<'a>>,
    pub finals: Vec<(usize, Number)>,
    /// Finite costs that count as infinite.
    costs_above_max: usize,
}

pub struct ArcFormat {
    pub rules: &'static DialectRules,
    pub layout: Layout,
    pub label_column: usize,
    pub arc_count: usize,
}

impl<'a> Arcs<'a> {
    pub fn read(table: Table<'a>, arc_format: &ArcFormat, notes: &mut Vec<String>) -> Result<Self, Fault> {
        ModelError::check("transitions", arc_format.arc_count, limits::TRANSITIONS)?;
        let mut read = Self { arcs: Vec::with_capacity(arc_format.arc_count), ..Self::default() };
        let mut positions = HashMap::default();
        let cost_column = arc_format.layout.cost_column();
        for row in table.rows() {
            let source = read.state(&row, 0)?;
            if !row.is_arc() {
                let weight = read.weight(&row, 1, arc_format.rules)?;
                read.finals.push((source, weight));
                continue;
            }
            if !(cost_column..=cost_column + 1).contains(&row.len()) {
                return Err(field_count_fault(&row, arc_format));
            }
            let target = read.state(&row, 1)?;
            let weight = read.weight(&row, cost_column, arc_format.rules)?;
            let label = row[arc_format.label_column];
            let position = *positions.entry(label).or_insert_with(|| {
                read.labels.push((label, row.line));
                Symbol::at(read.labels.len() - 1)
            });
            read.arcs.push(Transition::new(source, position, target, weight));
        }
        if read.costs_above_max > 0 {
            let costs = counted(read.costs_above_max, "cost");
            notes.push(format!("{costs} above {MAX_FINITE_COST:.0} counted as Infinity, which is weight 0"));
        }
        Ok(read)
    }

    fn state(&mut self, row: &TableRow, column: usize) -> Result<usize, Fault> {
        lines::state(row[column], row.line).inspect(|state| self.states = self.states.max(state + 1))
    }

    fn weight(&mut self, row: &TableRow, column: usize, rules: &DialectRules) -> Result<Number, Fault> {
        let Some(field) = row.get(column) else { return Ok(Number::ONE) };
        let cost = cost_of_field(field, rules.weight_encoding).map_err(|error| match error {
            NumberError::DecimalComma(_) => {
                Fault::syntax(row.line, format!("{error}, or read a Kaldi lattice with --dialect kaldi"))
            }
            _ => Fault { line: Some(row.line), cause: error.into() },
        })?;
        self.costs_above_max += usize::from(cost > MAX_FINITE_COST && cost.is_finite());
        let refusal = if cost.is_finite() { NumberError::ExponentTooLarge } else { NumberError::NotFinite };
        weight_of_cost(cost)
            .ok_or_else(|| refusal(format!("the weight of {}", quoted(field))))
            .at_line(row.line)
    }
}

fn field_count_fault(row: &TableRow, arc_format: &ArcFormat) -> Fault {
    let remedy = match arc_format.rules.dialect {
        Dialect::K2 => {
            "k2's ragged or extra labels are not read, so write it with k2.to_str_simple and one aux label"
                .into()
        }
        _ => format!("write {}", arc_format.layout.expected_fields()),
    };
    let count = if row.len() > 5 { "too many".into() } else { row.len().to_string() };
    Fault::syntax(row.line, format!("this arc has {count} fields; {remedy}"))
}
