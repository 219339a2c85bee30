//! The tools that write AT&T text, and all that tells them apart. `docs/formats.md` shows this table.

use super::survey::{K2_END, Survey};
use crate::format::options::Dialect;

#[derive(Clone, Copy, PartialEq)]
pub enum StartState {
    FirstLine,
    StateZero,
}

/// What the number at the end of a line is.
#[derive(Clone, Copy, PartialEq)]
pub enum WeightEncoding {
    /// −ln(weight)
    Cost,
    /// ln(weight)
    Score,
    /// `graph,acoustic`: two costs that add up, and perhaps an alignment after them.
    CostPair,
}

/// What the label `0` is.
#[derive(Clone, Copy, PartialEq)]
pub enum ZeroLabel {
    Epsilon,
    /// Epsilon, unless the labels have another name for that. A file of another tool may look the same.
    EpsilonByDefault,
    Digit,
}

pub struct DialectRules {
    pub dialect: Dialect,
    /// Whether a file shows that it is of this dialect.
    is_detected: fn(&Survey) -> bool,
    pub start: StartState,
    pub weight_encoding: WeightEncoding,
    pub zero: ZeroLabel,
    /// Its own names for epsilon, besides `COMMON_EPSILONS`.
    pub epsilons: &'static [&'static str],
    /// How it spells characters that would break a line.
    pub escapes: &'static [(&'static str, &'static str)],
    pub has_flag_diacritics: bool,
    /// Said when the dialect was detected, and not named.
    pub note: Option<&'static str>,
}

pub const COMMON_EPSILONS: [&str; 5] = ["<eps>", "<epsilon>", "@0@", "@_EPSILON_SYMBOL_@", ""];

/// The first whose marks a file shows is its dialect.
static DIALECTS: [DialectRules; 4] = [
    DialectRules {
        dialect: Dialect::Kaldi,
        is_detected: |survey| survey.has_kaldi_weights,
        start: StartState::FirstLine,
        weight_encoding: WeightEncoding::CostPair,
        zero: ZeroLabel::Epsilon,
        epsilons: &[],
        escapes: &[],
        has_flag_diacritics: false,
        note: Some(
            "read as a Kaldi lattice, whose graph and acoustic costs add up unscaled; lattice-scale applies an \
             acoustic scale",
        ),
    },
    DialectRules {
        dialect: Dialect::K2,
        is_detected: |survey| survey.ends_as_k2 && !survey.has_named_labels,
        start: StartState::StateZero,
        weight_encoding: WeightEncoding::Score,
        zero: ZeroLabel::Epsilon,
        epsilons: &[K2_END],
        escapes: &[],
        has_flag_diacritics: false,
        note: Some(
            "read as k2 text, whose numbers are scores and whose label -1 ends a word; if they are costs, as \
             with openfst=True, pass --dialect openfst --epsilon 0 --epsilon=-1",
        ),
    },
    DialectRules {
        dialect: Dialect::Hfst,
        is_detected: |survey| {
            let has_digit_among_names = survey.has_named_labels && survey.has_label_zero;
            let is_printed_by_hfst = !survey.lacks_six_decimals && survey.first_state == Some("0");
            survey.has_special_symbols
                || survey.has_tabbed_labels
                || (has_digit_among_names && is_printed_by_hfst)
        },
        start: StartState::StateZero,
        weight_encoding: WeightEncoding::Cost,
        zero: ZeroLabel::Digit,
        epsilons: &[],
        escapes: &[("@_SPACE_@", " "), ("@_TAB_@", "\t"), ("@_COLON_@", ":")],
        has_flag_diacritics: true,
        note: None,
    },
    DialectRules {
        dialect: Dialect::Openfst,
        is_detected: |_| true,
        start: StartState::FirstLine,
        weight_encoding: WeightEncoding::Cost,
        zero: ZeroLabel::EpsilonByDefault,
        epsilons: &[],
        escapes: &[],
        has_flag_diacritics: false,
        note: None,
    },
];

impl DialectRules {
    /// Those of the dialect that was named, or else of the one that the file shows.
    pub fn choose(named: Option<Dialect>, survey: &Survey) -> &'static Self {
        let fits =
            |rules: &&Self| named.map_or_else(|| (rules.is_detected)(survey), |named| rules.dialect == named);
        DIALECTS.iter().find(fits).unwrap_or(&DIALECTS[DIALECTS.len() - 1])
    }
}
