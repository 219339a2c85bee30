//! Turns the labels of a file into its alphabet, by deciding which mean epsilon and what the others are called.

use super::dialect::{COMMON_EPSILONS, DialectRules, ZeroLabel};
use super::survey::is_flag_diacritic;
use crate::automaton::{Alphabet, Symbol};
use crate::format::error::{AtLine, Fault, ReadCause};
use crate::format::lines::is_index;
use crate::format::options::{LabelKind, ReadOptions};
use crate::format::symbols::SymbolTable;
use crate::text::quoted;

/// This label means epsilon only in a file that has no other name for epsilon and no other Greek letter.
const GREEK_EPSILON: &str = "ε";
/// Names that people give epsilon where no tool fixes one. If one is read as a symbol and the file has no epsilon, a
/// note says so.
const EPSILON_LOOKALIKES: [&str; 8] =
    ["eps", "epsilon", "<e>", "@epsilon@", "<blk>", "<blank>", GREEK_EPSILON, "ϵ"];
/// The labels by which HFST and foma match any unnamed symbol. Each is read as one ordinary symbol, with a note.
const WILDCARDS: [&str; 2] = ["@_IDENTITY_SYMBOL_@", "@_UNKNOWN_SYMBOL_@"];

/// A label as the file spells it, and the first line that has it.
pub type Label<'a> = (&'a str, usize);

fn is_among(label: &str, names: &[&str]) -> bool {
    names.iter().any(|name| label.eq_ignore_ascii_case(name))
}

/// Whether `label` means epsilon in every dialect.
pub fn is_named_epsilon(label: &str) -> bool {
    is_among(label, &COMMON_EPSILONS)
}

/// Whether a reader may take `label` for epsilon when the file has no name for that.
pub fn may_be_read_as_epsilon(label: &str) -> bool {
    ["0", GREEK_EPSILON].contains(&label)
}

/// Returns the labels that mean epsilon by `--epsilon` or by the dialect, and adds a note for each guess. `resolve`
/// lets a symbol table overrule them.
fn epsilon_labels<'a>(
    labels: &[Label<'a>],
    rules: &DialectRules,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Vec<&'a str> {
    let spelled = || labels.iter().map(|(label, _)| *label);
    if !options.epsilons.is_empty() {
        return spelled()
            .filter(|label| label.is_empty() || options.epsilons.iter().any(|name| name == label))
            .collect();
    }
    let mut found: Vec<_> =
        spelled().filter(|label| is_named_epsilon(label) || rules.epsilons.contains(label)).collect();
    if found.contains(&"") {
        notes.push("an empty label was read as epsilon".into());
    }
    let has = |wanted: &str| options.symbols.is_none() && spelled().any(|label| label == wanted);
    let is_greek =
        |label: &str| label != GREEK_EPSILON && label.contains(|letter| ('Ά'..='ώ').contains(&letter));
    if found.is_empty() && has(GREEK_EPSILON) && !spelled().any(is_greek) {
        notes.push("the label `ε` was read as epsilon; if it is a letter, pass --epsilon '<eps>'".into());
        found.push(GREEK_EPSILON);
    }
    match rules.zero {
        ZeroLabel::Epsilon if has("0") => found.push("0"),
        ZeroLabel::EpsilonByDefault if has("0") && found.is_empty() => {
            if options.dialect.is_none() {
                notes.push(
                    "the label `0` was read as epsilon, as in OpenFst; if it is the digit, as in HFST and foma, \
                     pass --epsilon @0@"
                        .into(),
                );
            }
            found.push("0");
        }
        ZeroLabel::Digit if has("0") && found.is_empty() && options.dialect.is_none() => {
            notes.push(
                "the label `0` was read as a digit, as in HFST and foma; --epsilon 0 makes it epsilon".into(),
            );
        }
        _ => {}
    }
    if let Some(label) = spelled().find(|label| found.is_empty() && is_among(label, &EPSILON_LOOKALIKES)) {
        notes.push(format!("the label {} was read as a symbol; --epsilon makes it epsilon", quoted(label)));
    }
    found
}

/// Guesses whether the labels are the table's names or its numbers. If both fit, names win, with a note where that
/// changes the result.
fn label_kind<'a>(
    table: &SymbolTable,
    labels: impl Iterator<Item = &'a str> + Clone,
    notes: &mut Vec<String>,
) -> LabelKind {
    if !labels.clone().all(is_index) {
        return LabelKind::Names;
    }
    if labels.clone().any(|label| table.by_name(label).is_none()) {
        return LabelKind::Numbers;
    }
    let differs = |label: &&str| table.by_name(label) != table.by_number(label);
    if labels.clone().all(|label| table.by_number(label).is_some())
        && let Some(label) = labels.clone().find(differs)
        && let Some((_, other)) = table.by_number(label)
    {
        notes.push(format!(
            "the labels fit both the table's numbers and its names, and were read as names; with --labels numbers, \
             {} is {}",
            quoted(label),
            quoted(other)
        ));
    }
    LabelKind::Names
}

/// Returns the alphabet, and for each of `labels` its symbol there, or `None` for epsilon. The alphabet is sorted by
/// the labels' numbers, and those without a number follow by name.
pub fn resolve(
    labels: &[Label],
    rules: &DialectRules,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<(Alphabet, Vec<Option<Symbol>>), Fault> {
    let epsilons = epsilon_labels(labels, rules, options, notes);
    let table = options.symbols.as_ref().map(|table| {
        let own = labels.iter().map(|(label, _)| *label).filter(|label| !rules.epsilons.contains(label));
        (table, options.labels.unwrap_or_else(|| label_kind(table, own, notes)))
    });
    // Each label gets the number and the name by which the alphabet is sorted, or `None` if it is epsilon.
    let mut entries = Vec::with_capacity(labels.len());
    for &(label, line) in labels {
        let entry = match table {
            Some((table, LabelKind::Names)) => table.by_name(label),
            Some((table, LabelKind::Numbers)) => table.by_number(label),
            None => Some((label.parse().unwrap_or(usize::MAX), label)),
        };
        let is_chosen = |name: &str| options.epsilons.iter().any(|chosen| chosen == name);
        entries.push(match entry {
            Some((number, name)) if table.is_some() && (number == 0 || is_chosen(name)) => None,
            Some(_) if table.is_none() && epsilons.contains(&label) => None,
            Some((number, name)) => Some((number, symbol_name(name, rules, notes).at_line(line)?)),
            None if label == "0" || epsilons.contains(&label) => None,
            None => {
                let message = format!("the label {} is not in the symbol table; add it there", quoted(label));
                return Err(Fault::syntax(line, message));
            }
        });
    }
    let mut sorted: Vec<_> = entries.iter().flatten().collect();
    sorted.sort_unstable();
    sorted.dedup();
    let symbols =
        entries.iter().map(|entry| sorted.binary_search(&entry.as_ref()?).ok().map(Symbol::at)).collect();
    Ok((Alphabet::new(sorted.iter().map(|(_, name)| name.clone()).collect())?, symbols))
}

/// Returns the name of the symbol for `label`, with the dialect's escapes undone. It refuses a flag diacritic in a
/// dialect that has them.
fn symbol_name(label: &str, rules: &DialectRules, notes: &mut Vec<String>) -> Result<String, ReadCause> {
    if !label.contains('@') {
        return Ok(label.into());
    }
    if is_flag_diacritic(label) && rules.has_flag_diacritics {
        return Err(ReadCause::of(format!(
            "{} is a flag diacritic of HFST or foma, which rules out paths; compile the flags away with \
             hfst-eliminate-flags, or foma's `eliminate flags`",
            quoted(label)
        )));
    }
    if WILDCARDS.contains(&label) {
        notes.push(format!(
            "{} stands for any symbol that the file does not name, and counts as one",
            quoted(label)
        ));
    }
    Ok(rules.escapes.iter().fold(label.into(), |name: String, (escape, text)| name.replace(escape, text)))
}
