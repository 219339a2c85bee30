//! How many words a second the genetic algorithm weighs.

use crate::inputs::{Case, Inputs};
use crate::program::run;
use crate::{print_heading, print_row, rounded};

pub fn print(inputs: &Inputs) {
    print_heading(
        "Speed of the GA",
        &["automaton", "paper's GA, 1000 words/s", "default GA, 1000 words/s", "MB"],
    );
    // The best words of a random automaton may be short, and those would flatter the speed.
    let at_full_length = |states, symbols, length| {
        let case = inputs.random("stochastic", states, symbols, length);
        Case { arguments: format!("{} --min-length {length}", case.arguments), ..case }
    };
    let own = [
        Case::new("example:rugged, k = 20", "example:rugged"),
        at_full_length(10, 6, 20),
        at_full_length(100, 6, 20),
        at_full_length(10, 60, 20),
        at_full_length(10, 6, 200),
        inputs.lattice(),
    ];
    for Case { name, arguments } in own.into_iter().chain(inputs.given(20)) {
        let [paper, default] = ["paper", "default"].map(|preset| {
            run(
                inputs,
                &format!("solve {arguments} --preset {preset} --method ga --threads 1 --time 1s --json"),
            )
        });
        let [paper_speed, default_speed] = [&paper, &default]
            .map(|run| rounded(run.number("/words_evaluated") / run.number("/seconds") / 1e3));
        print_row(&[name, paper_speed, default_speed, rounded(default.megabytes)]);
    }
}
