//! `wfamax eval`: exact weights of given words.

use std::path::{Path, PathBuf};

use super::input::InputArgs;
use super::{Failure, console};
use crate::eval::ExactModel;
use crate::format::load_text;
use crate::report::{Weighing, decimal, to_json};
use crate::text::quoted;

#[derive(clap::Args)]
pub struct Args {
    /// The automaton: a path, - for standard input, or example:NAME
    file: PathBuf,
    /// The words; with none, or with -, one per line from standard input
    #[arg(value_name = "WORD")]
    words: Vec<String>,
    /// Print a JSON list instead of tab-separated word, decimal and exact weight
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(arguments: Args) -> Result<(), Failure> {
    let input = arguments.input.load(&arguments.file)?;
    let (alphabet, standard_input) = (input.automaton.alphabet(), Path::new("-"));
    let mut texts = arguments.words;
    if texts.is_empty() || (texts == ["-"] && alphabet.find("-").is_err()) {
        if arguments.file == standard_input {
            return Err(Failure::Usage(
                "standard input holds the automaton, so give the words as arguments".into(),
            ));
        }
        texts = load_text(standard_input, None)?.lines().map(String::from).collect();
    }
    let parse = |(index, text): (usize, &String)| {
        alphabet
            .parse(text)
            .map_err(|error| Failure::Usage(format!("word {}, {}: {error}", index + 1, quoted(text))))
    };
    let words = texts.iter().enumerate().map(parse).collect::<Result<Vec<_>, _>>()?;
    let model = ExactModel::new(input.automaton.clone());
    let weighed = words.iter().map(|word| (word, model.weigh(word)));
    console::print(match arguments.json {
        true => {
            to_json(&weighed.map(|(word, weight)| Weighing::new(&input, word, &weight)).collect::<Vec<_>>())
        }
        false => weighed
            .map(|(word, weight)| format!("{}\t{}\t{weight}\n", alphabet.show(word), decimal(&weight)))
            .collect(),
    })
}
