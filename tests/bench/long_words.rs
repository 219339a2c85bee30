//! Long words, whose exact fractions take seconds, beside a plain beam.

use std::ops::RangeInclusive;
use std::time::Instant;

use wfamax::Automaton;

use crate::beam::PlainBeam;
use crate::inputs::Inputs;
use crate::program::median_run;
use crate::{hmm, print_heading, print_row, rounded};

const BEAM_WIDTH: usize = 100;
const HISTORY_LENGTH: usize = 2000;

/// A question about the words of some lengths that follow `history`.
struct LongCase<'a> {
    name: &'a str,
    file: &'a str,
    history: &'a str,
    lengths: RangeInclusive<usize>,
    /// Further options of `solve`.
    options: &'a str,
}

/// Writes the number with this decimal logarithm to three digits. It may be beyond the range of a double.
fn scientific(log10: f64) -> String {
    format!("{:.2}e{}", 10f64.powf(log10 - log10.floor()), log10.floor())
}

fn log10_of(decimal: &str) -> f64 {
    let (digits, exponent) = decimal.split_once('e').unwrap_or((decimal, "0"));
    digits.parse::<f64>().unwrap().log10() + exponent.parse::<f64>().unwrap()
}

fn measure(inputs: &Inputs, LongCase { name, file, history, lengths, options }: LongCase) {
    let question = format!("--prefix '{history}' --min-length {} -k {}", lengths.start(), lengths.end());
    let run = median_run(inputs, &format!("solve {file} {question} {options} --no-fractions --json"));
    let witnesses = run.document["witnesses"].as_array().unwrap();

    let beam = PlainBeam::new(&Automaton::load(inputs.folder().join(file)).unwrap());
    let started = Instant::now();
    let beam_log10 = beam.best_log10(history, lengths, BEAM_WIDTH);
    print_row(&[
        format!("{name}, `{options}`"),
        rounded(run.number("/seconds")),
        witnesses.len().to_string(),
        run.document["proved_ranks"].to_string(),
        scientific(log10_of(witnesses[0]["decimal"].as_str().unwrap())),
        rounded(started.elapsed().as_secs_f64()),
        scientific(beam_log10),
    ]);
}

pub fn print(inputs: &Inputs) {
    print_heading(
        "Long words",
        &["automaton", "seconds", "words", "proved", "best weight", "plain beam, s", "its weight"],
    );
    let text = hmm::write_fitted(inputs, "fitted.json");
    let [short, long] = [500, 2000].map(|frames| inputs.lattice_file(frames, 5));
    for (name, file, history, lengths, options) in [
        ("lattice of 500 frames", &short[..], "", 1..=500, "--time 0.2s"),
        ("lattice of 2,000 frames", &long[..], "", 1..=2000, "--time 1s"),
        ("fitted HMM, 500 symbols", "fitted.json", "", 500..=500, "--top 1"),
        ("the same", "fitted.json", "", 500..=500, "--top 10"),
        ("the same, 4 symbols after 2,000", "fitted.json", &text[..HISTORY_LENGTH], 4..=4, "--top 10"),
    ] {
        measure(inputs, LongCase { name, file, history, lengths, options });
    }
}
