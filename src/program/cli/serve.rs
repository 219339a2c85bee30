//! `wfamax serve`: an automaton as a command that weighs words.

use std::io::{BufRead, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::input::InputArgs;
use super::{Failure, console};
use crate::automaton::Word;
use crate::blackbox::protocol::{Greeting, read_words};
use crate::eval::{LazyModel, SparseModel, SparseScratch};
use crate::number::{Rounding, rounded};
use crate::program::report::approximate;

/// The significant digits of an answer, which are enough to identify any double.
const DIGITS: usize = 17;
/// Words whose exact weight takes more work than this are weighed in doubles.
const EXACT_WORK: u64 = 20_000;

// The arguments of `wfamax serve`. The file cannot be standard input, which carries the words.
#[derive(clap::Args)]
pub struct ServeArgs {
    /// The automaton: a path, or example:NAME
    file: PathBuf,
    #[command(flatten)]
    input: InputArgs,
}

/// Prints the greeting, and then answers each line of words with a line of weights until standard input ends.
pub fn run(ServeArgs { file, input }: ServeArgs) -> Result<(), Failure> {
    if file == Path::new("-") {
        return Err(Failure::Usage("standard input carries the words, so name a file".into()));
    }
    let automaton = input.load(&file)?.source;
    if automaton.tensor_shape().is_some() {
        console::say("note", "a command has no shape, so words that are no elements of this train weigh 0");
    }
    let (lazy, sparse) =
        (Arc::new(LazyModel::new(automaton.clone(), Word::new())), SparseModel::new(automaton.clone()));
    let weigh = |scratch: &mut SparseScratch, word: &Word| match lazy.usual_work(word.len()) <= EXACT_WORK {
        true => rounded(&lazy.weigh(word.clone()), DIGITS as i64, Rounding::Nearest),
        false => approximate(sparse.weigh(word, scratch), DIGITS),
    };
    let say = |line: String| writeln!(std::io::stdout(), "{line}").map_err(Failure::Output);
    say(Greeting::write(automaton.alphabet()))?;
    for (index, line) in std::io::stdin().lock().lines().enumerate() {
        let words =
            line.map_err(|error| error.to_string()).and_then(|line| read_words(&line, automaton.alphabet()));
        let words = words.map_err(|reason| {
            Failure::Usage(format!(
                "line {} is no list of words, each a list of symbols: {reason}",
                index + 1
            ))
        })?;
        let answers: Vec<_> =
            words.par_iter().with_min_len(64).map_init(SparseScratch::default, weigh).collect();
        say(format!("[{}]", answers.join(", ")))?;
    }
    Ok(())
}
