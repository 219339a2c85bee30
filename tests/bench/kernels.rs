//! How fast dense words are weighed, beside a library's product of square matrices.

use std::hint::black_box;
use std::time::Instant;

use nalgebra::DMatrix;

use crate::inputs::Inputs;
use crate::program::run;
use crate::{print_heading, print_row, rounded};

const SYMBOLS: usize = 8;
const LENGTH: usize = 40;
const POPULATION: usize = 400;
/// Each time is the least of this many rounds, since a busy machine only ever slows a run down.
const ROUNDS: usize = 3;
/// A long search does about this many multiplications, which take longer than reading the largest automaton.
const MULTIPLICATIONS: usize = 48_000_000_000;
/// The library's products do about this many.
const LIBRARY_MULTIPLICATIONS: usize = 8_000_000_000;

/// Returns the multiplications a second in nalgebra's product of square matrices.
fn library_speed(states: usize) -> f64 {
    let factor = DMatrix::from_fn(states, states, |row, column| ((row + 2 * column) % 7) as f64);
    let (mut product, count) = (factor.clone(), LIBRARY_MULTIPLICATIONS / states.pow(3));
    let started = Instant::now();
    (0..count).for_each(|_| black_box(&factor).mul_to(&factor, black_box(&mut product)));
    (count * states.pow(3)) as f64 / started.elapsed().as_secs_f64()
}

pub fn print(inputs: &Inputs) {
    print_heading("The kernels", &["states", "wfamax, 10⁹ multiplications/s", "nalgebra", "ratio"]);
    for states in [100, 300, 500] {
        let file = inputs.random_file("stochastic", states, SYMBOLS);
        let per_generation = POPULATION * LENGTH * states.pow(2);
        let generations = MULTIPLICATIONS.div_ceil(per_generation);
        let seconds = |generations: usize| {
            let options = format!(
                "--min-length {LENGTH} -k {LENGTH} --population {POPULATION} --generations {generations}"
            );
            run(inputs, &format!("solve {file} --method random --threads 1 --block-size 0 --top 1 {options}"))
                .seconds
        };
        // A long search less a short one leaves out reading the file and weighing the result exactly.
        let (mut short, mut long, mut library) = (f64::MAX, f64::MAX, 0f64);
        for _ in 0..ROUNDS {
            short = short.min(seconds(0));
            long = long.min(seconds(generations));
            library = library.max(library_speed(states));
        }
        let own = (generations * per_generation) as f64 / (long - short);
        print_row(&[states.to_string(), rounded(own / 1e9), rounded(library / 1e9), rounded(own / library)]);
    }
}
