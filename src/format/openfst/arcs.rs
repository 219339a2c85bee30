//! Parses the rows of a table into arcs and final states. Their labels are only collected here; `labels` gives them a
//! meaning.

use ahash::HashMap;

use super::cost::{MAX_FINITE_COST, cost_of_field, weight_of_cost};
use super::dialect::DialectRules;
use super::labels::Label;
use super::layout::Layout;
use crate::automaton::{ModelError, Symbol, Transition};
use crate::format::error::{AtLine, Fault};
use crate::format::lines;
use crate::format::options::Dialect;
use crate::format::table::{Table, TableRow};
use crate::limits;
use crate::number::{Number, NumberError};
use crate::setting::{Setting, message};
use crate::text::{counted, quoted};

/// The arcs and final states of a file, in its order, with their costs turned into weights.
#[derive(Default)]
pub struct Arcs<'a> {
    /// One more than the highest state number in the file.
    pub states: usize,
    /// The arcs, epsilon arcs included. The `symbol` of each is a position in `labels`, and not yet in an alphabet.
    pub arcs: Vec<Transition>,
    /// The distinct labels, in the order of their first use.
    pub labels: Vec<Label<'a>>,
    /// Each final state with its weight. A state may be repeated.
    pub finals: Vec<(usize, Number)>,
    /// The number of finite costs above `MAX_FINITE_COST`, which were read as weight 0.
    costs_above_max: usize,
}

/// What must be settled about a table before its rows can be read as arcs.
pub struct ArcFormat {
    pub rules: &'static DialectRules,
    pub layout: Layout,
    /// The field, counted from 0, that holds the label to read: 2, or 3 for a transducer's output side.
    pub label_column: usize,
    /// The number of arcs, which is checked against the limit before memory is taken for them.
    pub arc_count: usize,
}

impl<'a> Arcs<'a> {
    pub fn read(table: Table<'a>, arc_format: &ArcFormat, notes: &mut Vec<String>) -> Result<Self, Fault> {
        ModelError::check_limit("transitions", arc_format.arc_count, limits::TRANSITIONS)?;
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

    /// Parses the state in `column`, and raises `states` to include it.
    fn state(&mut self, row: &TableRow, column: usize) -> Result<usize, Fault> {
        lines::state(row[column], row.line).inspect(|state| self.states = self.states.max(state + 1))
    }

    /// Parses the cost in `column` into a weight. A missing cost is weight 1.
    fn weight(&mut self, row: &TableRow, column: usize, rules: &DialectRules) -> Result<Number, Fault> {
        let Some(field) = row.get(column) else { return Ok(Number::ONE) };
        let cost = cost_of_field(field, rules.weight_encoding).map_err(|error| match error {
            NumberError::DecimalComma(_) => Fault::syntax(
                row.line,
                message![format!("{error}, or read a Kaldi lattice with "), Setting::Dialect.at("kaldi")],
            ),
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
        _ => message!["write ", arc_format.layout.expected_fields()],
    };
    let count = if row.len() > 5 { "too many".into() } else { row.len().to_string() };
    Fault::syntax(row.line, message![format!("this arc has {count} fields; "), remedy])
}
