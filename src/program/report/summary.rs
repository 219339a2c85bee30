//! A result as text for people.

use unicode_width::UnicodeWidthStr;

use super::Inputs;
use super::advice::next_step;
use super::numbers::{approximate, decimal};
use super::verdict::verdict_text;
use super::witness::higher;
use crate::budget::Stop;
use crate::check::{Attempt, Claim, Pump};
use crate::format::cost_of_weight;
use crate::number::Wide;
use crate::problem::{Aim, Problem, Quantity, Weighed};
use crate::solver::{Outcome, Shrinking};
use crate::text::{compact, counted};

/// Lays out `rows` in left-aligned columns two spaces apart. The first row sets the number of columns.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.width()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell}{}", " ".repeat(width + 2 - cell.width())));
        cells.collect::<String>().trim_end().to_string() + "\n"
    };
    rows.iter().map(line).collect()
}

/// Writes the ranked words, and what is proved about them. `longer` is a pump beyond the maximum length, if one is
/// known.
pub fn claim_text(claim: &Claim, longer: Option<&Pump>, problem: &Problem, inputs: &Inputs) -> String {
    let ranked =
        (1..).map(|rank: usize| rank.to_string()).zip(claim.ranking().rows().iter().map(AsRef::as_ref));
    word_table("rank", ranked, problem, inputs) + &verdict_text(claim, longer, problem)
}

/// Writes the `claim_text`, followed where they apply by what to try next, the best word of each length, the shrunk
/// words, and the words of earlier results as a command weighs them in this run.
pub fn outcome_text(outcome: &Outcome, longer: Option<&Pump>, inputs: &Inputs) -> String {
    let Outcome { findings, problem, config, confirmations, .. } = outcome;
    let mut text = claim_text(&findings.claim, longer, problem, inputs);
    text.extend(next_step(outcome).map(|advice| format!("try next: {advice}\n")));
    if config.each_length {
        let lengths = findings.best_of_each_length();
        let rows = lengths.iter().map(|best| (best.status.name().into(), &*best.row));
        text += "\nthe best word of each length:\n";
        text += &word_table("status", rows, problem, inputs);
    }
    if !outcome.shrunk.is_empty() {
        let rows = outcome.shrunk.iter().map(|Shrinking { original, result }| {
            ((problem.prefix.len() + original.len()).to_string(), &**result)
        });
        text += "\nthe shrunk words:\n";
        text += &word_table("old length", rows, problem, inputs);
    }
    if !confirmations.is_empty() {
        let rows =
            confirmations.iter().map(|(row, earlier)| (earlier.as_ref().map_or("?".into(), decimal), row));
        text += "\nthe earlier words, then and now:\n";
        text += &word_table("earlier", rows, problem, inputs);
    }
    text
}

/// Writes a table of words and their weights. Each word comes with a label for the first column, under `heading`.
fn word_table<'a>(
    heading: &str,
    words: impl Iterator<Item = (String, &'a Weighed)>,
    problem: &Problem,
    inputs: &Inputs,
) -> String {
    let has_costs = inputs.model.format.has_costs() && problem.quantity() == Quantity::Weight;
    let headings: &[&str] = match (problem.quantity(), has_costs) {
        (Quantity::AbsoluteWeight, _) => &[heading, "|weight|", "signed", "length", "found by", "word"],
        (Quantity::Distance, _) => {
            &[heading, "distance", "model", "against", "higher", "length", "found by", "word"]
        }
        (Quantity::Weight, true) => &[heading, "weight", "cost", "length", "found by", "word"],
        (Quantity::Weight, false) => &[heading, "weight", "length", "found by", "word"],
    };
    let mut rows = vec![headings.iter().map(ToString::to_string).collect::<Vec<_>>()];
    for (label, row) in words {
        let word = problem.with_prefix(&row.word);
        let mut cells = vec![label, decimal(&problem.objective.reported(&row.weight))];
        cells.extend((problem.quantity() == Quantity::AbsoluteWeight).then(|| decimal(&row.weight)));
        if let Some([model, against]) = &problem.sides(row) {
            cells.extend([decimal(model), decimal(against), higher(&row.weight).into()]);
        }
        cells.extend(
            has_costs
                .then(|| cost_of_weight(&row.weight).map_or("Infinity".into(), |cost| format!("{cost:.6}"))),
        );
        if !problem.has_path(row) {
            cells[1] += " (no path)";
        }
        cells.extend([
            word.len().to_string(),
            row.origin.finder.name().into(),
            problem.alphabet().show(&word),
        ]);
        rows.push(cells);
    }
    table(&rows)
}

/// Describes one attempt of the prover in a line, for `--verbose`.
pub fn attempt_text(attempt: &Attempt, problem: &Problem) -> String {
    let outcome = match attempt.outcome {
        Ok(()) => "done",
        Err(Stop::OverAllowance) => "wants more",
        Err(Stop::Unsuited) => "unsuited",
        Err(Stop::Halted) => "halted",
    };
    let mut text = format!(
        "{:<22} top {:<3} {:>6} work  {outcome:<10}",
        attempt.technique,
        attempt.ranks,
        compact(attempt.work as f64)
    );
    for (name, score) in
        [("best", attempt.best), ("others", attempt.bound.filter(|bound| *bound > Wide::LOWEST))]
    {
        let weight = score.map(|score| if problem.objective.aim == Aim::Highest { score } else { -score });
        text.extend(weight.map(|weight| format!("  {name} {}", approximate(weight, 10))));
    }
    text
}

/// Describes in a line what the search spent (queries, words, generations and time), and gives its seed.
pub fn effort(outcome: &Outcome) -> String {
    let words = compact(outcome.evaluated as f64);
    let generations = counted(outcome.generations as usize, "generation");
    let queries = outcome.problem.queries().map_or(String::new(), |queries| format!("{queries} queries, "));
    format!(
        "{queries}{words} words weighed, {generations}, {:.2} s, seed {}",
        outcome.elapsed_by_now().as_secs_f64(),
        outcome.config.seed
    )
}
