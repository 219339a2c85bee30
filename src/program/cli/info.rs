//! `wfamax info`: what a file holds.

use std::path::PathBuf;

use serde_json::json;

use super::input::InputArgs;
use super::{Failure, console};
use crate::automaton::{Automaton, PathLengths, TensorShape};
use crate::eval::{ExactModel, words_up_to};
use crate::number::Wide;
use crate::problem::Lengths;
use crate::program::report::{approximate, decimal, table, to_json};
use crate::text::{counted, printable};

/// The table shows at most this many symbols of the alphabet. The JSON has them all.
const LISTED_SYMBOLS: usize = 30;
/// A search space with this many words or more is given in three significant digits instead of exactly.
const LARGEST_EXACT_COUNT: usize = 1_000_000_000_000_000;

// The arguments of `wfamax info`. For a tensor train, its own length takes the place of `max_length`.
#[derive(clap::Args)]
pub struct InfoArgs {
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

/// Writes the number of words of 1 to `max` symbols, or the number of elements of a tensor train.
fn search_space(automaton: &Automaton, max: usize) -> String {
    let symbols = automaton.symbols().len();
    let (count, log10) = match automaton.tensor_shape() {
        Some(TensorShape(sizes)) => (
            sizes.iter().copied().fold(1, usize::saturating_mul),
            sizes.iter().map(|size| (*size as f64).log10()).sum(),
        ),
        None => (words_up_to(symbols, max) - 1, Lengths { min: 1, max }.log10_words(symbols)),
    };
    if count < LARGEST_EXACT_COUNT {
        count.to_string()
    } else {
        approximate(Wide::exp2(log10 * std::f64::consts::LOG2_10), 3)
    }
}

pub fn run(arguments: InfoArgs) -> Result<(), Failure> {
    let input = arguments.input.load(&arguments.file)?;
    let (automaton, shape) = (&input.source, input.source.tensor_shape());
    let max = shape.map_or(arguments.max_length as usize, TensorShape::length);
    let symbols = automaton.symbols();
    let useful = automaton.useful().into_iter().filter(|is_useful| *is_useful).count();
    let epsilon_arcs = automaton.epsilon_arcs().len();
    let lengths = automaton.path_lengths();
    let empty_word = ExactModel::new(automaton.clone()).weigh(&[]);
    let words = search_space(automaton, max);
    let facts = json!({
        "name": input.name,
        "format": input.format,
        "dialect": input.dialect,
        "sha256": input.sha256,
        "states": automaton.states(),
        "useful_states": useful,
        "transitions": automaton.transitions().len(),
        "epsilon_arcs": epsilon_arcs,
        "path_lengths": lengths,
        "tensor_shape": shape.map(|shape| &shape.0),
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
    let named = |fact: &str| facts[fact].as_str().unwrap_or_default().to_string();
    let lengths = match lengths {
        None => "no word has a path".into(),
        Some(PathLengths { shortest, longest: Some(longest) }) => {
            format!("shortest {shortest}, longest {longest}")
        }
        Some(PathLengths { shortest, longest: None }) => format!("shortest {shortest}, no longest"),
    };
    let epsilon_arcs = if epsilon_arcs > 0 {
        format!(", and {}", counted(epsilon_arcs, "epsilon arc"))
    } else {
        String::new()
    };
    let rows = [
        ("file", input.name.clone()),
        (
            "format",
            named("format")
                + &input.dialect.map_or(String::new(), |_| format!(", dialect {}", named("dialect"))),
        ),
        ("states", format!("{} ({useful} on a path from an initial to a final state)", automaton.states())),
        ("transitions", format!("{}{epsilon_arcs}", automaton.transitions().len())),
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
        ("word lengths", lengths),
        ("empty word", decimal(&empty_word.into())),
        (
            "search space",
            format!(
                "{words} {}{max}",
                if shape.is_some() { "elements, of length " } else { "words of length 1 to " }
            ),
        ),
    ];
    console::print(table(&rows.map(|(name, value)| vec![name.into(), printable(&value)])))
}
