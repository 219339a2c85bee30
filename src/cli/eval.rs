//! `wfamax eval`: exact weights of given words.

use std::path::{Path, PathBuf};

use super::command::{self, CommandArgs};
use super::input::InputArgs;
use super::{Failure, console};
use crate::eval::ExactModel;
use crate::format::load_text;
use crate::network::Freshness::FromThisRun;
use crate::report::{WordRecord, decimal, to_json};
use crate::signals::{self, Patience};
use crate::text::quoted;

#[derive(clap::Args)]
pub struct EvalArgs {
    /// The automaton: a path, - for standard input, or example:NAME; with --command, the first word
    #[arg(required_unless_present = "command")]
    file: Option<PathBuf>,
    /// The words; with none, or with -, one per line from standard input
    #[arg(value_name = "WORD")]
    words: Vec<String>,
    /// Print a JSON list instead of tab-separated word, decimal and exact weight
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    network: CommandArgs,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(arguments: EvalArgs) -> Result<(), Failure> {
    let (mut texts, mut file) = (arguments.words, arguments.file);
    let input = if let Some(command) = &arguments.network.command {
        arguments.input.refuse_file_options()?;
        texts.splice(..0, file.take().map(|word| word.to_string_lossy().into()));
        command::start(command, arguments.network.command_options(None))?
    } else {
        arguments.network.refuse_command_options()?;
        arguments.input.load(&file.clone().unwrap_or_default())?
    };
    let (alphabet, standard_input) = (input.automaton.alphabet(), Path::new("-"));
    if texts.is_empty() || (texts == ["-"] && alphabet.find("-").is_err()) {
        if file.as_deref() == Some(standard_input) {
            return Err(Failure::Usage(
                "standard input holds the automaton, so give the words as arguments".into(),
            ));
        }
        let read =
            signals::unless_ended(Patience::UntilAnySignal, move || Ok(load_text(standard_input, None)));
        texts = read.map_err(Failure::Output)??.lines().map(String::from).collect();
    }
    let parse = |(index, text): (usize, &String)| {
        input
            .automaton
            .parse_word(text)
            .map_err(|error| Failure::Usage(format!("word {}, {}: {error}", index + 1, quoted(text))))
    };
    let words = texts.iter().enumerate().map(parse).collect::<Result<Vec<_>, _>>()?;
    let model = ExactModel::new(input.automaton.clone());
    if let Some(network) = &input.network {
        if network.unknown(&words, FromThisRun).len() > network.queries_left(FromThisRun) {
            return Err(Failure::Usage("there are more words than --queries allows".into()));
        }
        network.ask(&words, FromThisRun, &signals::is_ending);
        network.confirm_last_batch(&signals::is_ending);
        network.notes().iter().for_each(|note| console::say("note", note));
        if !network.unknown(&words, FromThisRun).is_empty() {
            return Err(network.why_unanswered().into());
        }
    }
    let answer = |word| Some(input.network.as_ref()?.answer(word, FromThisRun)?.to_rational());
    let weighed = words.iter().map(|word| (word, answer(word).unwrap_or_else(|| model.weigh(word))));
    console::print(match arguments.json {
        true => {
            to_json(&weighed.map(|(word, weight)| WordRecord::new(&input, word, &weight)).collect::<Vec<_>>())
        }
        false => weighed
            .map(|(word, weight)| format!("{}\t{}\t{weight}\n", alphabet.show(word), decimal(&weight)))
            .collect(),
    })
}
