//! What `-h` shows of the program and of `solve`. It must fit in 48 lines of 80 columns, and `--help` shows everything.

use clap::Command;

/// The options that `wfamax -h` lists, by their long names. The list of subcommands leaves room for few.
const PROGRAM_OPTIONS: [&str; 9] =
    ["json", "output", "max-length", "minimize", "against", "threshold", "top", "time", "command"];
/// The options that `wfamax solve -h` lists besides those.
const SOLVE_OPTIONS: [&str; 9] =
    ["min-length", "absolute", "prefix", "matching", "shortest", "method", "distinct", "seed", "queries"];

const PROGRAM_EXAMPLES: &str = "\
Examples:
  wfamax example:parens              watch a search on a bundled automaton
  wfamax solve model.json --top 5    find and prove the five best words
  wfamax eval model.json abba        weigh one word exactly";

const SOLVE_EXAMPLES: &str = "\
Examples:
  wfamax solve example:rugged --top 3
      find and prove the three best words of a bundled automaton
  wfamax solve model.json -k 30 -o best.csv
      allow words of up to 30 symbols, and save the best as a table
  wfamax solve model.json --against spec.json --threshold 0.05
      ask whether a model strays from its specification by 0.05";

const SHORT_STATUSES: &str = "Exit status: 0 done or reached, 1 proved unreachable, 2 error, 3 undecided";

const LONG_ENDING: &str = "\
Bundled automata: example:rugged, example:parens, example:parens-model, example:paths, example:antibiotics

Exit status:
  0    done; with --threshold or --equals, reached
  1    proved unreachable
  2    bad usage, bad input or a failed write
  3    undecided within the budget
  130  interrupted; the best so far was still printed and written";

/// Leaves only the `common` options of `command` in its short help.
fn listing_only(command: Command, common: &[&str]) -> Command {
    command.mut_args(|argument| {
        let is_rare = argument.get_long().is_some_and(|name| !common.contains(&name));
        argument.hide_short_help(is_rare)
    })
}

/// Shortens the help of `program` and of its subcommand `solve`, and adds their examples.
pub fn arranged(program: Command) -> Command {
    listing_only(program, &PROGRAM_OPTIONS)
        .after_help(PROGRAM_EXAMPLES)
        .after_long_help(format!("{PROGRAM_EXAMPLES}\n\n{LONG_ENDING}"))
        .mut_subcommand("solve", |solve| {
            listing_only(solve, &[PROGRAM_OPTIONS, SOLVE_OPTIONS].concat())
                .after_help(format!("{SOLVE_EXAMPLES}\n\n{SHORT_STATUSES}"))
                .after_long_help(format!("{SOLVE_EXAMPLES}\n\n{LONG_ENDING}"))
        })
}
