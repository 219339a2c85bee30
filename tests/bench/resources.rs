//! The time and memory that large inputs take.

use crate::inputs::{Case, Inputs};
use crate::program::{median_run, run};
use crate::{print_heading, print_row, rounded};

pub fn print_reading(inputs: &Inputs) {
    print_heading("Reading", &["file", "size, MB", "seconds", "peak MB"]);
    let dense = inputs.random_file("dense", 200, 20);
    for converted in ["dense.txt", "dense.npz"] {
        run(inputs, &format!("convert {dense} -o {converted}"));
    }
    for (name, file) in [
        ("JSON, 200 states and 20 symbols", dense.as_str()),
        ("the same as matrix text", "dense.txt"),
        ("the same as a numpy archive", "dense.npz"),
        ("the lattice, as OpenFst text", &inputs.handwriting_file()),
    ] {
        let size = inputs.folder().join(file).metadata().unwrap().len() as f64 / 1e6;
        let run = median_run(inputs, &format!("info {file}"));
        print_row(&[name.into(), rounded(size), rounded(run.seconds), rounded(run.megabytes)]);
    }
}

pub fn print_memory(inputs: &Inputs) {
    print_heading("Memory", &["automaton", "options", "seconds", "peak MB"]);
    let long_words = || Case::new("example:rugged, k = 100", "example:rugged -k 100");
    for (case, options) in [
        (inputs.random("stochastic", 10, 6, 20), "--method ga --time 1s"),
        (inputs.random("stochastic", 10, 6, 20), "--method ga --time 5s"),
        (long_words(), "--top 1 --time 10s"),
        (long_words(), "--top 1 --time 10s --memory 100MB"),
        (inputs.random("dense", 500, 20, 20), "--time 10s"),
    ] {
        let run = run(inputs, &format!("solve {} {options}", case.arguments));
        print_row(&[case.name, format!("`{options}`"), rounded(run.seconds), rounded(run.megabytes)]);
    }
}
