//! `wfamax generate`: seeded automata.

use super::output::OutputArgs;
use super::{Failure, console, values};
use crate::generate::{Form, Graph, Kind, random_automaton, reduction};

// The arguments of `wfamax generate`: a family of automata, a seed, and where to write the result.
#[derive(clap::Args)]
pub struct GenerateArgs {
    #[command(subcommand)]
    family: Generator,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 1, global = true)]
    seed: u64,
    #[command(flatten)]
    output: OutputArgs,
}

// The subcommands of `generate`, one for each family of automata.
#[derive(clap::Subcommand)]
enum Generator {
    /// A random automaton
    Random {
        /// What its weights are like
        #[arg(long, default_value = "dense")]
        kind: Kind,
        /// The number of states
        #[arg(long, value_name = "N", default_value_t = 8)]
        states: usize,
        /// The number of symbols
        #[arg(long, value_name = "N", default_value_t = 4)]
        symbols: usize,
    },
    /// The paper's reduction from Hamiltonian cycle; the question to ask goes to standard error
    Hamilton {
        /// Which question the automaton answers
        #[arg(long, default_value = "equality")]
        form: Form,
        /// The number of vertices [default: 6, or as many as --edges names]
        #[arg(long, value_name = "N")]
        vertices: Option<usize>,
        /// The directed edges, such as 0-1,1-2,2-0, in the place of a random graph
        #[arg(
            long,
            value_name = "LIST",
            value_delimiter = ',',
            value_parser = edge,
            conflicts_with_all = ["density", "planted"]
        )]
        edges: Vec<(usize, usize)>,
        /// The probability of each edge of a random graph
        #[arg(long, value_name = "P", default_value_t = 0.4, value_parser = values::share)]
        density: f64,
        /// Add the edges of a Hamiltonian cycle to the random graph
        #[arg(long)]
        planted: bool,
    },
}

/// Parses a directed edge, written `FROM-TO` or `FROM>TO`.
fn edge(text: &str) -> Result<(usize, usize), &'static str> {
    let ends = text
        .split_once(['-', '>'])
        .and_then(|(from, to)| Some((from.trim().parse().ok()?, to.trim().parse().ok()?)));
    ends.ok_or("write an edge as FROM-TO, with vertices counted from 0")
}

pub fn run(arguments: GenerateArgs) -> Result<(), Failure> {
    arguments.output.check(&[])?;
    match arguments.family {
        Generator::Random { kind, states, symbols } => {
            arguments.output.write(&random_automaton(kind, states, symbols, arguments.seed)?)
        }
        Generator::Hamilton { form, vertices, edges, density, planted } => {
            let graph = match edges.is_empty() {
                true => Graph::random(vertices.unwrap_or(6), density, planted, arguments.seed)?,
                false => Graph::new(vertices.unwrap_or(0), edges.into_iter().collect())?,
            };
            if graph.edges.is_empty() {
                return Err(Failure::Usage("the graph has no edges; raise --vertices or --density".into()));
            }
            let instance = reduction(&graph, form)?;
            arguments.output.write(&instance.automaton)?;
            let flag = if form == Form::Threshold { "threshold" } else { "equals" };
            console::say("question", format!("-k {} --{flag} {}", instance.length, instance.target));
            Ok(())
        }
    }
}
