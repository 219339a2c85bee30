//! One pass over a table of arcs, which gathers all that tells its dialects and layouts apart.

use crate::format::lines::is_index;
use crate::format::table::{Separator, Table, TableRow, is_numeric};

/// The label of k2's arcs into its final state.
pub const K2_END: &str = "-1";

/// Whether a field is a Kaldi weight: `graph,acoustic`, and in a compact lattice `,ids` after it.
pub fn is_kaldi_weight(field: &str) -> bool {
    let mut parts = field.split(',');
    let has_costs = (0..2).all(|_| parts.next().is_some_and(|cost| cost.parse::<f64>().is_ok()));
    let has_ids =
        parts.next().is_none_or(|ids| ids.bytes().all(|byte| byte.is_ascii_digit() || byte == b'_'));
    has_costs && has_ids && parts.next().is_none()
}

/// Whether `field` has exactly six digits after its point, as HFST prints weights.
fn has_six_decimals(field: &str) -> bool {
    field.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 6 && is_index(decimals))
}

/// The evidence from all arcs of exactly four fields. Their last field is ambiguous: it is a cost in an acceptor, and
/// an output label in a transducer.
pub struct FourthField {
    /// The line of the first such arc.
    pub first_line: usize,
    /// Whether the fourth field equals the third on every such arc.
    pub repeats_label: bool,
    /// Whether the fourth field is always a number.
    pub may_be_cost: bool,
    /// Whether the fourth field is always a plausible label: a copy of the third, digits alone, or no number at all.
    pub may_be_label: bool,
    /// Whether the fourth field is a bare `0` on some arc, which fstprint never writes for a cost.
    pub has_zero: bool,
}

/// The facts about a table of arcs from which its dialect and its layout are chosen. Gathering them never fails;
/// malformed rows are refused later, when the arcs are read.
#[derive(Default)]
pub struct Survey<'a> {
    /// The number of rows that are arcs.
    pub arcs: usize,
    /// The first field of the first row.
    pub first_state: Option<&'a str>,
    /// Whether some arc has exactly three fields, as only an acceptor's can.
    pub has_three_fields: bool,
    /// The evidence from the arcs of four fields, if there are any.
    pub four_fields: Option<FourthField>,
    /// Whether some arc has five fields or more, as only a transducer's can.
    pub has_five_fields: bool,
    /// Whether some arc's first label is neither digits alone nor `K2_END`.
    pub has_named_labels: bool,
    /// Whether the third or fourth field of some arc is `0`.
    pub has_label_zero: bool,
    /// Whether a cost of 0 is written out, which fstprint does not do.
    pub spells_zero_cost: bool,
    /// Whether some arc has state 0 for its source.
    pub leaves_state_zero: bool,
    /// Whether some label is a special symbol of HFST and foma: `@0@`, `@_…` or a flag diacritic.
    pub has_special_symbols: bool,
    /// Whether some label is empty or all space, which is possible only between tabs.
    pub has_tabbed_labels: bool,
    /// Whether some row lacks a weight of six decimals, which HFST writes on every row.
    pub lacks_six_decimals: bool,
    /// Whether some weight has Kaldi's form, with a comma that cannot be a decimal one.
    pub has_kaldi_weights: bool,
    /// Whether the table ends as k2's do: its one final state is on the last line and has no weight, no arc leaves it,
    /// and the arcs into it are exactly those labelled -1.
    pub ends_as_k2: bool,
}

impl<'a> Survey<'a> {
    pub fn of(table: Table<'a>) -> Self {
        let mut survey = Self::default();
        let mut final_rows = 0;
        let mut last_bare_final = None;
        let mut has_end_label = false;
        for row in table.rows() {
            survey.first_state = survey.first_state.or(row.first().copied());
            final_rows += usize::from(!row.is_arc());
            last_bare_final = row.first().copied().filter(|_| row.len() == 1);
            let weight = row.get(if row.is_arc() { 4 } else { 1 });
            survey.lacks_six_decimals =
                survey.lacks_six_decimals || !weight.is_some_and(|weight| has_six_decimals(weight));
            survey.spells_zero_cost |=
                weight.is_some_and(|weight| weight.bytes().all(|byte| b"0.".contains(&byte)));
            if let Some(last) =
                row.last().filter(|last| row.len() != 3 && last.contains(',') && row.get(2) != Some(last))
            {
                let is_decimal_comma = last.replacen(',', ".", 1).parse::<f64>().is_ok();
                survey.has_kaldi_weights |= !is_decimal_comma && is_kaldi_weight(last);
            }
            if row.is_arc() {
                has_end_label |= row[2] == K2_END;
                survey.add_arc(&row, table.separator);
            }
        }
        survey.ends_as_k2 = last_bare_final.filter(|_| has_end_label && final_rows == 1).is_some_and(|end| {
            table
                .rows()
                .filter(TableRow::is_arc)
                .all(|arc| arc[0] != end && (arc[1] == end) == (arc[2] == K2_END))
        });
        survey
    }

    fn add_arc(&mut self, arc: &TableRow, separator: Separator) {
        self.arcs += 1;
        self.leaves_state_zero |= arc[0] == "0";
        self.has_named_labels |= !is_index(arc[2]) && arc[2] != K2_END;
        for label in &arc[2..arc.len().min(4)] {
            self.has_label_zero |= *label == "0";
            self.has_special_symbols |= label.starts_with('@')
                && (*label == "@0@" || label.starts_with("@_") || is_flag_diacritic(label));
            self.has_tabbed_labels |= separator != Separator::Spaces && label.trim().is_empty();
        }
        match arc[2..] {
            [_] => self.has_three_fields = true,
            [label, last] => {
                let fourth = self.four_fields.get_or_insert(FourthField {
                    first_line: arc.line,
                    repeats_label: true,
                    may_be_cost: true,
                    may_be_label: true,
                    has_zero: false,
                });
                let is_cost = is_numeric(last);
                fourth.repeats_label &= label == last;
                fourth.may_be_cost &= is_cost;
                fourth.may_be_label &= label == last || is_index(last) || !is_cost;
                fourth.has_zero |= last == "0";
            }
            _ => self.has_five_fields = true,
        }
    }
}

/// Whether `label` is a flag diacritic such as `@P.CASE.NOM@`.
pub fn is_flag_diacritic(label: &str) -> bool {
    matches!(label.as_bytes(), [b'@', b'P' | b'N' | b'R' | b'D' | b'C' | b'U' | b'E', b'.', _, .., b'@'])
}
