//! Decides what the fields of an arc mean: whether the table is an acceptor, a transducer or treba's.
//!
//! Arcs of three fields belong to an acceptor, and arcs of five to a transducer. If all have four, the last may be a
//! cost, an output label or a probability. The options and the survey then decide, or else the file is refused.

use super::dialect::{DialectRules, WeightEncoding};
use super::survey::{Survey, is_kaldi_weight};
use crate::format::error::{AtLine, Fault, ReadCause};
use crate::format::options::{Format, ReadOptions, Side};
use crate::format::table::Table;
use crate::format::treba;
use crate::setting::{Message, Setting, message};

/// The fields of an arc in AT&T text.
#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// An arc is `source target label [cost]`.
    Acceptor,
    /// An arc is `source target input output [cost]`.
    Transducer,
}

impl Layout {
    /// Returns the field, counted from 0, that holds an arc's optional cost.
    pub fn cost_column(self) -> usize {
        match self {
            Self::Acceptor => 3,
            Self::Transducer => 4,
        }
    }

    /// Describes an arc's fields, and the flag for the other layout, for the message about an arc that does not fit.
    pub fn expected_fields(self) -> Message {
        let (fields, other) = match self {
            Self::Acceptor => ("`source target label [cost]`, or read a transducer with ", Format::Openfst),
            Self::Transducer => {
                ("`source target input output [cost]`, or read an acceptor with ", Format::OpenfstAcceptor)
            }
        };
        message![fields, Setting::Format.at(other.name())]
    }
}

/// Mentions the choice of either side of a transducer.
fn either_side() -> Message {
    message![Setting::Side.at("input"), " or ", Setting::Side.at("output")]
}

/// The start of the notes that are given when the fourth field could have meant something else.
const READ_AS_COST: &str = "the fourth field was read as a cost";

/// Chooses the format of a table of arcs: the one that was named, or else the only plausible one. A table that was
/// named `openfst` but is evidently an acceptor is read as one.
pub fn format(
    table: Table,
    survey: &Survey,
    rules: &DialectRules,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Format, Fault> {
    let Some(fourth) = survey.four_fields.as_ref().filter(|_| !survey.has_five_fields) else {
        let is_acceptor = survey.has_three_fields && !survey.has_five_fields;
        // People say `openfst` for acceptors too, and one of three fields can be nothing else.
        let named = options.format.filter(|format| !(is_acceptor && *format == Format::Openfst));
        return Ok(named.unwrap_or(if is_acceptor { Format::OpenfstAcceptor } else { Format::Openfst }));
    };
    let has_weights = match rules.weight_encoding {
        WeightEncoding::Cost => fourth.may_be_cost && !fourth.may_be_label,
        WeightEncoding::Score => !fourth.repeats_label,
        WeightEncoding::CostPair => {
            table.rows().any(|row| row.get(3).is_some_and(|field| is_kaldi_weight(field)))
        }
    };
    // With two files, the side may be meant for the other.
    let has_side = options.side.is_some() && !options.is_shared_with_other_file;
    match options.format {
        Some(Format::OpenfstAcceptor) => return Ok(Format::OpenfstAcceptor),
        _ if survey.has_three_fields => return Ok(Format::OpenfstAcceptor),
        _ if has_weights && rules.weight_encoding != WeightEncoding::Cost => {
            return Ok(Format::OpenfstAcceptor);
        }
        Some(_) if has_weights && !has_side => {
            notes.push(format!("{READ_AS_COST}, as in an acceptor; --side reads it as an output label"));
            return Ok(Format::OpenfstAcceptor);
        }
        Some(format) => return Ok(format),
        None if has_side && has_weights => {
            notes.push(
                "--side is for transducers, so the fourth field was read as an output label; --format \
                 openfst-acceptor reads it as a cost"
                    .into(),
            );
        }
        None => {}
    }
    if has_side
        || fourth.repeats_label
        || !fourth.may_be_cost
        || rules.weight_encoding != WeightEncoding::Cost
    {
        return Ok(Format::Openfst);
    }

    let is_tabbed = table.text.contains('\t');
    let treba = treba::plausibility(table);
    // treba writes spaces and fstprint tabs; fstprint leaves out a cost of 0.
    let may_be_treba =
        treba == treba::Plausibility::Stochastic || (treba == treba::Plausibility::InRange && !is_tabbed);
    let may_be_acceptor = !(is_tabbed && fourth.has_zero && fourth.may_be_label);
    let readings = [
        (may_be_treba, Format::Treba, message!["treba (", Setting::Format.at("treba"), ")"]),
        (
            may_be_acceptor,
            Format::OpenfstAcceptor,
            message!["a weighted OpenFst acceptor (", Setting::Format.at("openfst-acceptor"), ")"],
        ),
        (
            fourth.may_be_label,
            Format::Openfst,
            message!["an unweighted OpenFst transducer (", either_side(), ")"],
        ),
    ];
    let plausible: Vec<_> = readings.into_iter().filter(|(is_plausible, ..)| *is_plausible).collect();
    let preferred = options.if_ambiguous.or(options.side.map(|_| Format::Openfst));
    match (&plausible[..], preferred) {
        ([(_, only, _)], _) => {
            if treba == treba::Plausibility::InRange && *only == Format::OpenfstAcceptor {
                notes.push(format!("{READ_AS_COST}; if it is a probability, pass --format treba"));
            }
            Ok(*only)
        }
        (_, Some(format)) if plausible.iter().any(|(_, reading, _)| *reading == format) => Ok(format),
        _ => {
            let names = Message::joined(plausible.iter().map(|(.., name)| name.clone()), " or ");
            let message = message!["this could be ", names, ", and the weights would differ; say which"];
            Err(ReadCause::of(message)).at_line(fourth.first_line)
        }
    }
}

/// Returns the field, counted from 0, that holds the labels to read. It refuses a transducer whose two sides differ if
/// no side was chosen.
pub fn label_column(table: Table, layout: Layout, side: Option<Side>) -> Result<usize, Fault> {
    match (layout, side) {
        (Layout::Acceptor, _) | (_, Some(Side::Input)) => Ok(2),
        (_, Some(Side::Output)) => Ok(3),
        (_, None) => match table.rows().find(|row| (4..=5).contains(&row.len()) && row[2] != row[3]) {
            None => Ok(2),
            Some(row) => {
                let other = message![
                    ", or read the fourth field as a cost with ",
                    Setting::Format.at("openfst-acceptor")
                ];
                let other = if row.len() == 4 { other } else { Message::default() };
                let message = message!["input and output labels differ; choose ", either_side(), other];
                Err(ReadCause::of(message)).at_line(row.line)
            }
        },
    }
}
