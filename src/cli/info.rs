//! `wfamax info`: what a file holds.

use std::path::PathBuf;

use serde_json::json;

use super::input::InputArgs;
use super::{Failure, console};
use crate::eval::{ExactModel, Wide, words_up_to};
use crate::problem::Lengths;
use crate::report::{approximate, decimal, table, to_json};
use crate::text::printable;

const LISTED_SYMBOLS: usize = 30;

#[derive(clap::Args)]
pub struct Args {
    /// The automaton: a path, - for standard input, or example:NAME
    file: PathBuf,
    /// The length up to which the search space is counted
    #[arg(
        short = 'k',
        long,
        value_name = "N",
        default_value_t = 20,
        value_parser = clap::value_parser!(u32).range(1..=crate::limits::LENGTH as i64)
    )]
    max_length: u32,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(arguments: Args) -> Result<(), Failure> {
    let input = arguments.input.load(&arguments.file)?;
    let (automaton, max) = (&input.automaton, arguments.max_length as usize);
    let symbols = automaton.symbols();
    let useful = automaton.trimmed().map_or(automaton.states(), |trimmed| trimmed.states());
    let empty_word = ExactModel::new(automaton.clone()).weigh(&[]);
    let words = match words_up_to(symbols.len(), max) {
        count @ ..1_000_000_000_000_000 => (count - 1).to_string(),
        _ => approximate(
            Wide::exp2(Lengths { min: 1, max }.log10_words(symbols.len()) * std::f64::consts::LOG2_10),
            3,
        ),
    };
    let facts = json!({
        "name": input.name,
        "format": input.format,
        "sha256": input.sha256,
        "states": automaton.states(),
        "useful_states": useful,
        "transitions": automaton.transitions().len(),
        "alphabet": symbols,
        "non_negative": automaton.is_non_negative(),
        "deterministic": automaton.is_deterministic(),
        "empty_word": empty_word.to_string(),
        "max_length": max,
        "search_space": words,
    });
    if arguments.json {
        return console::print(to_json(&facts));
    }
    let listed = symbols[..symbols.len().min(LISTED_SYMBOLS)].join(" ");
    let rows = [
        ("file", input.name.clone()),
        ("format", facts["format"].as_str().unwrap_or_default().into()),
        ("states", format!("{} ({useful} on a path from an initial to a final state)", automaton.states())),
        ("transitions", automaton.transitions().len().to_string()),
        (
            "alphabet",
            format!(
                "{} symbols: {listed}{}",
                symbols.len(),
                if symbols.len() > LISTED_SYMBOLS { " ..." } else { "" }
            ),
        ),
        ("signs", if automaton.is_non_negative() { "non-negative" } else { "signed" }.into()),
        ("deterministic", if automaton.is_deterministic() { "yes" } else { "no" }.into()),
        ("empty word", decimal(&empty_word)),
        ("search space", format!("{words} words of length 1 to {max}")),
    ];
    console::print(table(&rows.map(|(name, value)| vec![name.into(), printable(&value)])))
}
