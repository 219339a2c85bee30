//! `wfamax eval`: exact weights of given words.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::command::{self, CommandArgs};
use super::input::InputArgs;
use super::{Failure, console};
use crate::automaton::Word;
use crate::blackbox::Freshness::FromThisRun;
use crate::blackbox::{BlackBox, BlackBoxOptions, FirstBatch, Reply};
use crate::eval::ExactModel;
use crate::format::{Input, load_text};
use crate::number::LazyFraction;
use crate::program::flags::with_flags;
use crate::program::report::{Notation, WordRecord, decimal, to_json};
use crate::program::signals::{self, GiveUpOn};
use crate::source::Source;
use crate::text::quoted;

// The arguments of `wfamax eval`. With `--command` there is no file, so `file` holds the first word.
#[derive(clap::Args)]
pub struct EvalArgs {
    /// The automaton: a path, - for standard input, or example:NAME; with --command, the first word
    #[arg(required_unless_present = "command", value_hint = clap::ValueHint::FilePath)]
    // The type is not `PathBuf`, for which clap refuses the empty word.
    file: Option<OsString>,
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

/// Returns the command's weight for each word that it does not rule out, all obtained in this run and none from a
/// cache. Fails if any word goes unanswered.
fn ask(command: &BlackBox, words: &[Word]) -> Result<Vec<Option<LazyFraction>>, Failure> {
    if command.unknown(words, FromThisRun).len() > command.queries_left(FromThisRun) {
        return Err(Failure::Usage("there are more words than --queries allows".into()));
    }
    command.ask(words, FromThisRun, &signals::is_ending);
    command.confirm_last_batch(None, &signals::is_ending);
    command.notes().iter().for_each(|note| console::say("note", with_flags(note)));
    let answers = words.iter().map(|word| Some(command.answer(word, FromThisRun)?.weight().map(Into::into)));
    answers.collect::<Option<_>>().ok_or_else(|| command.why_unanswered().into())
}

pub fn run(arguments: EvalArgs) -> Result<(), Failure> {
    let (mut texts, mut file) = (arguments.words, arguments.file.map(PathBuf::from));
    let input = if let Some(command) = &arguments.network.command {
        arguments.input.refuse_file_options()?;
        texts.splice(..0, file.take().map(|word| word.to_string_lossy().into()));
        Input::of_command(command::start(
            command,
            BlackBoxOptions { first_batch: FirstBatch::AllWords, ..arguments.network.command_options(None) },
            &command::budget_until_signal(),
        )?)
    } else {
        arguments.network.refuse_command_options()?;
        arguments.input.load(&file.clone().unwrap_or_default())?.into()
    };
    let (alphabet, standard_input) = (input.source.alphabet(), Path::new("-"));
    if texts.is_empty() || (texts == ["-"] && alphabet.find("-").is_err()) {
        if file.as_deref() == Some(standard_input) {
            return Err(Failure::Usage(
                "standard input holds the automaton, so give the words as arguments".into(),
            ));
        }
        // A failed read is the inner error, so the outer one means that a signal ended the wait.
        let read = signals::run_interruptibly(GiveUpOn::AnySignal, move || {
            Ok(load_text(standard_input, None, &mut Vec::new()))
        });
        texts = read.map_err(|_| Failure::InputInterrupted)??.lines().map(String::from).collect();
    }
    let parse = |(index, text): (usize, &String)| {
        input
            .source
            .parse_word(text)
            .map_err(|error| Failure::Usage(format!("word {}, {}: {error}", index + 1, quoted(text))))
    };
    let words = texts.iter().enumerate().map(parse).collect::<Result<Vec<_>, _>>()?;
    let weights = match &input.source {
        Source::BlackBox(command) => ask(command, &words)?,
        Source::Automaton(automaton) => {
            let model = ExactModel::new(automaton.clone());
            words.iter().map(|word| Some(model.fraction(word).into())).collect()
        }
    };
    let record = |(word, weight): (&Word, Option<LazyFraction>)| match weight {
        Some(weight) => json!(WordRecord::new(&input, word, &weight, Notation::Fractions)),
        None => json!({
            "word": alphabet.spell(word), "symbols": alphabet.names_of(word), "weight": null, "exact": null, "ruled_out": true,
        }),
    };
    let line = |(word, weight): (&Word, Option<LazyFraction>)| match weight {
        Some(weight) => format!("{}\t{}\t{}\n", alphabet.show(word), decimal(&weight), weight.to_rational()),
        None => format!("{}\t{ruled_out}\t{ruled_out}\n", alphabet.show(word), ruled_out = Reply::RuledOut),
    };
    let weighed = words.iter().zip(weights);
    console::print(if arguments.json {
        to_json(&weighed.map(record).collect::<Vec<_>>())
    } else {
        weighed.map(line).collect()
    })
}
