//! The tools that write AT&T text, and all that tells them apart. `docs/formats.md` shows this table.

use super::survey::{K2_END, Survey};
use crate::format::options::Dialect;

/// Which state a dialect starts in.
#[derive(Clone, Copy, PartialEq)]
pub enum StartState {
    /// The start is the first state on the first line.
    FirstLine,
    /// The start is state 0 if an arc leaves it, and else the first state on the first line.
    StateZero,
}

/// How the number at the end of a line stands for a weight.
#[derive(Clone, Copy, PartialEq)]
pub enum WeightEncoding {
    /// The number is −ln(weight).
    Cost,
    /// The number is ln(weight).
    Score,
    /// The field is `graph,acoustic`: two costs that add up, and perhaps an alignment after them.
    CostPair,
}

/// What the label `0` means when there is no symbol table and no `--epsilon`.
#[derive(Clone, Copy, PartialEq)]
pub enum ZeroLabel {
    /// It is always epsilon.
    Epsilon,
    /// It is epsilon unless the file has another name for epsilon. HFST's files may look the same and mean the digit,
    /// so a note is given if the dialect was only detected.
    EpsilonByDefault,
    /// It is an ordinary symbol.
    Digit,
}

/// The conventions of one dialect, and the test that detects it. `DIALECTS` has one entry for each `Dialect`.
pub struct DialectRules {
    pub dialect: Dialect,
    /// Whether a file shows that it is of this dialect.
    is_detected: fn(&Survey) -> bool,
    pub start: StartState,
    pub weight_encoding: WeightEncoding,
    pub zero: ZeroLabel,
    /// The dialect's own names for epsilon, besides `COMMON_EPSILONS`.
    pub epsilons: &'static [&'static str],
    /// The dialect's escapes within labels, each with the character that it stands for.
    pub escapes: &'static [(&'static str, &'static str)],
    /// Whether a label such as `@P.CASE.NOM@` is a flag diacritic, which rules out paths and is refused.
    pub has_flag_diacritics: bool,
    /// The note for the user when the dialect was detected, and not named.
    pub note: Option<&'static str>,
}

/// The labels that mean epsilon in every dialect, in either case.
pub const COMMON_EPSILONS: [&str; 5] = ["<eps>", "<epsilon>", "@0@", "@_EPSILON_SYMBOL_@", ""];

/// The dialects in the order of detection: the first whose test passes is chosen. OpenFst is last and always passes.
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
    /// Returns the rules of the `named` dialect, or else of the first that the survey shows.
    pub fn choose(named: Option<Dialect>, survey: &Survey) -> &'static Self {
        let fits =
            |rules: &&Self| named.map_or_else(|| (rules.is_detected)(survey), |named| rules.dialect == named);
        DIALECTS.iter().find(fits).unwrap_or(&DIALECTS[DIALECTS.len() - 1])
    }
}
