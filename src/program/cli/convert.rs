//! `wfamax convert`: the same automaton in another format.

use std::path::PathBuf;

use super::Failure;
use super::input::InputArgs;
use super::output::OutputArgs;

// The arguments of `wfamax convert`: a file, how to read it, and how to write it.
#[derive(clap::Args)]
pub struct ConvertArgs {
    /// The automaton: a path, - for standard input, or example:NAME
    file: PathBuf,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(arguments: ConvertArgs) -> Result<(), Failure> {
    arguments.output.check(&arguments.input.sources([&*arguments.file]))?;
    arguments.output.write(&arguments.input.load(&arguments.file)?.source)
}
