//! `wfamax bench`: the paper's experiments on a folder of automata.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::input::InputArgs;
use super::{Failure, console, values};
use crate::format::Input;
use crate::program::experiments::{self, Bench, BenchOptions, Experiment, Results};
use crate::program::report::{self, SaveError};
use crate::text::printable;

// The arguments of `wfamax bench`: the automata, the experiments, and the budget of each run.
#[derive(clap::Args)]
pub struct BenchArgs {
    /// A folder of automata, or one file
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The longest words
    #[arg(short = 'k', long, value_name = "N", default_value_t = 20)]
    max_length: usize,
    /// The experiments to run
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "comparison,rank,tables,proof")]
    experiments: Vec<Experiment>,
    /// The time for each run of a search
    #[arg(long, default_value = "500ms", value_parser = values::duration)]
    time: Duration,
    /// The time for each proof
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = values::duration)]
    proof_time: Duration,
    /// The runs of each search, with successive seeds
    #[arg(
        long,
        value_name = "N",
        default_value_t = 3,
        value_parser = clap::value_parser!(u64).range(1..=1000)
    )]
    runs: u64,
    /// The first seed
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The folder for the paired histograms, one SVG per automaton
    #[arg(long, value_name = "DIR", default_value = "wfamax-plots")]
    plots: PathBuf,
    /// Print JSON instead of tables
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArgs,
}

/// Lists the files in `folder`, sorted by name. A single file or a bundled example stands for itself.
fn files(folder: &Path) -> Result<Vec<PathBuf>, Failure> {
    if folder.is_file() || folder.to_string_lossy().starts_with(crate::format::EXAMPLE_PREFIX) {
        return Ok(vec![folder.into()]);
    }
    let listed = std::fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>());
    let mut files =
        listed.map_err(|error| Failure::Usage(format!("{}: cannot be read: {error}", folder.display())))?;
    files.retain(|path| path.is_file());
    files.sort();
    Ok(files)
}

/// Runs the experiments on each automaton, and skips files that cannot be read. A plot that cannot be saved is reported
/// only after the results are printed, so that they are not lost.
pub fn run(arguments: BenchArgs) -> Result<(), Failure> {
    let options = arguments.input.options()?;
    let load =
        |path: &PathBuf| Input::load(path, &options).inspect_err(|error| console::say("skipped", error)).ok();
    let inputs: Vec<_> = files(&arguments.folder)?.iter().filter_map(load).collect();
    if inputs.is_empty() {
        return Err(Failure::Usage(format!("{} holds no automaton", arguments.folder.display())));
    }
    if arguments.experiments.contains(&Experiment::Comparison) {
        std::fs::create_dir_all(&arguments.plots)
            .map_err(|cause| SaveError { path: arguments.plots.clone(), cause })?;
        report::check_writable(&arguments.plots.join("plot.svg"))?;
    }
    let BenchArgs { max_length, time, proof_time, runs, seed, .. } = arguments;
    let settings = BenchOptions { max_length, time, proof_time, runs, seed };
    let progress = console::progress(
        "{bar:30} {pos}/{len}, {eta} left  {wide_msg}",
        (inputs.len() * arguments.experiments.len()) as u64,
    );
    let (mut all, mut saved) = (Vec::new(), Ok(()));
    for Input { source: automaton, name, .. } in inputs {
        let name = Path::new(&name).file_name().unwrap_or_default().to_string_lossy().into_owned();
        let mut results = Results::new(name, &automaton);
        for &experiment in &arguments.experiments {
            progress.set_message(format!("{}: {experiment:?}", printable(&results.name)));
            Bench { automaton: automaton.clone(), settings: &settings }.run(experiment, &mut results)?;
            progress.inc(1);
        }
        if let Some(svg) = experiments::histograms(&results) {
            saved = saved
                .and(report::save(&arguments.plots.join(format!("{}.svg", results.name)), svg.as_bytes()));
        }
        all.push(results);
    }
    progress.finish_and_clear();
    console::print(if arguments.json { report::to_json(&all) } else { experiments::tables(&all) })?;
    Ok(saved?)
}
