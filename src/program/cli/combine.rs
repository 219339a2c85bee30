//! `wfamax combine`: the algebra of automata.

use std::path::PathBuf;

use super::input::{InputArgs, say_notes};
use super::output::{NamedInput, OutputArgs};
use super::{Failure, console};
use crate::automaton::{Automaton, ModelError};
use crate::format::Format;
use crate::number::Number;
use crate::text::counted;

// The arguments of `wfamax combine`: one operation, and where to write its result.
#[derive(clap::Args)]
pub struct CombineArgs {
    #[command(subcommand)]
    operation: Operation,
    #[command(flatten)]
    output: OutputArgs,
}

// The subcommands of `combine`. The help of each gives the weight of a word w in the result.
#[derive(clap::Subcommand)]
enum Operation {
    /// -FILE(w)
    Negate(OneOperand),
    /// FILE(w) + OTHER(w)
    Sum(TwoOperands),
    /// FILE(w) - OTHER(w)
    Difference(TwoOperands),
    /// FILE(w) * OTHER(w)
    Product(TwoOperands),
    /// FILE(w) + V
    AddConstant(WithValue),
    /// FILE(w) * V
    Scale(WithValue),
    /// FILE(w), with the fewest states
    Reduce(OneOperand),
}

// The first automaton of an operation, and the options for reading files.
#[derive(clap::Args)]
struct OneOperand {
    /// The automaton: a path, - for standard input, or example:NAME
    file: PathBuf,
    #[command(flatten)]
    input: InputArgs,
}

// The two automata of a sum, a difference or a product.
#[derive(clap::Args)]
struct TwoOperands {
    #[command(flatten)]
    first: OneOperand,
    /// The second automaton; symbols are matched by name
    #[arg(help_heading = None::<&str>)]
    other: PathBuf,
    /// The format of OTHER, where detection cannot tell
    #[arg(long, value_name = "NAME")]
    other_format: Option<Format>,
}

// An automaton, and the constant that is added to its weights or multiplies them.
#[derive(clap::Args)]
struct WithValue {
    #[command(flatten)]
    first: OneOperand,
    /// A decimal or a fraction
    #[arg(value_name = "V", allow_hyphen_values = true, help_heading = None::<&str>)]
    value: Number,
}

impl Operation {
    /// Returns the files that the operation reads, which its output must not overwrite.
    fn sources(&self) -> Vec<NamedInput<'_>> {
        let (first, other) = match self {
            Self::Negate(one) | Self::Reduce(one) => (one, None),
            Self::AddConstant(with) | Self::Scale(with) => (&with.first, None),
            Self::Sum(two) | Self::Difference(two) | Self::Product(two) => (&two.first, Some(&*two.other)),
        };
        first.input.sources([&*first.file].into_iter().chain(other))
    }
}

impl OneOperand {
    fn load(&self) -> Result<std::sync::Arc<Automaton>, Failure> {
        Ok(self.input.load(&self.file)?.source)
    }
}

impl TwoOperands {
    /// Reads both automata, prints their notes, and combines them with `operation`.
    fn apply(
        &self,
        operation: fn(&Automaton, &Automaton) -> Result<Automaton, ModelError>,
    ) -> Result<Automaton, Failure> {
        let pair = self.first.input.load_pair(&self.first.file, &self.other, self.other_format)?;
        pair.iter().for_each(say_notes);
        let [first, second] = pair.each_ref().map(|input| input.source.automaton().expect("both are files"));
        Ok(operation(first, second)?)
    }
}

pub fn run(arguments: CombineArgs) -> Result<(), Failure> {
    arguments.output.check(&arguments.operation.sources())?;
    let result = match &arguments.operation {
        Operation::Negate(one) => one.load()?.negation(),
        Operation::Sum(two) => two.apply(Automaton::sum)?,
        Operation::Difference(two) => two.apply(Automaton::difference)?,
        Operation::Product(two) => two.apply(Automaton::product)?,
        Operation::AddConstant(WithValue { first, value }) => {
            first.load()?.plus_constant(&value.to_rational())?
        }
        Operation::Scale(WithValue { first, value }) => first.load()?.scaled(&value.to_rational()),
        Operation::Reduce(one) => {
            let automaton = one.load()?;
            let reduced = automaton.reduced()?;
            console::say(
                "note",
                format!("{} reduced to {}", counted(automaton.states(), "state"), reduced.states()),
            );
            reduced
        }
    };
    arguments.output.write(&result)
}
