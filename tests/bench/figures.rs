//! Measures the figures that show a regression, and prints them as the tables of `docs/performance.md`.
//!
//! `cargo bench` prints all tables, and `cargo bench -- speed kernels` only those that it names. Any other argument is
//! a folder of automata, such as the paper's, which get rows of their own.

mod beam;
mod hmm;
mod inputs;
mod kernels;
mod long_words;
mod program;
mod proofs;
mod resources;
mod speed;

use std::path::PathBuf;
use std::process::ExitCode;

use inputs::Inputs;

/// A function that measures and prints one table.
type Table = fn(&Inputs);

const TABLES: [(&str, Table); 7] = [
    ("speed", speed::print),
    ("proofs", proofs::print_best_words),
    ("questions", proofs::print_other_questions),
    ("kernels", kernels::print),
    ("reading", resources::print_reading),
    ("memory", resources::print_memory),
    // This is last, since the memory of its beam would count in the peak of each later child process.
    ("long", long_words::print),
];

fn print_row(cells: &[impl AsRef<str>]) {
    println!("| {} |", cells.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(" | "));
}

fn print_heading(title: &str, columns: &[&str]) {
    println!("\n### {title}\n");
    print_row(columns);
    print_row(&vec!["---"; columns.len()]);
}

/// Writes a positive number to two significant digits, since a run on a shared machine supports no more.
fn rounded(value: f64) -> String {
    let value: f64 = format!("{value:.1e}").parse().unwrap();
    let decimals = (1.0 - value.log10().floor()).clamp(0.0, 3.0) as usize;
    format!("{value:.decimals$}")
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    // Only `cargo bench` passes this flag. `cargo test --all-targets` would measure a build that is not optimised.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let (names, folders): (Vec<_>, Vec<_>) = arguments
        .iter()
        .filter(|argument| *argument != "--bench")
        .partition(|argument| TABLES.iter().any(|(name, _)| name == argument));
    let folders: Vec<_> = folders.into_iter().map(PathBuf::from).collect();
    if let Some(unknown) = folders.iter().find(|folder| !folder.is_dir()) {
        let names = TABLES.map(|(name, _)| name).join(", ");
        eprintln!("{} is no folder, and no table; the tables are {names}", unknown.display());
        return ExitCode::FAILURE;
    }
    let inputs = Inputs::new(&folders);
    for (name, print) in TABLES {
        if names.is_empty() || names.iter().any(|wanted| *wanted == name) {
            print(&inputs);
        }
    }
    ExitCode::SUCCESS
}
