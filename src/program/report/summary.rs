//! A result as text for people.

use super::Inputs;
use super::advice::next_step;
use super::numbers::{approximate, decimal};
use super::table::{WordRow, word_table};
use super::verdict::verdict_text;
use crate::budget::Stop;
use crate::check::{Attempt, Claim, Pump};
use crate::number::Wide;
use crate::problem::{Aim, Problem, Weighed};
use crate::solver::{Outcome, Shrinking};
use crate::text::{compact, counted};

/// Writes the ranked words, and what is proved about them. `longer` is a pump beyond the maximum length, if one is
/// known.
pub fn claim_text(claim: &Claim, longer: Option<&Pump>, problem: &Problem, inputs: &Inputs) -> String {
    ranked_table(claim, problem, inputs) + &verdict_text(claim, longer, problem)
}

fn ranked_table(claim: &Claim, problem: &Problem, inputs: &Inputs) -> String {
    let ranked =
        (1..).map(|rank: usize| rank.to_string()).zip(claim.ranking().rows().iter().map(AsRef::as_ref));
    weighed_table("rank", ranked, problem, inputs)
}

/// Writes what a search has proved, and where that applies what to try next.
pub fn conclusion(outcome: &Outcome, longer: Option<&Pump>) -> String {
    let mut text = verdict_text(&outcome.findings.claim, longer, &outcome.problem);
    text.extend(next_step(outcome).map(|advice| format!("try next: {advice}\n")));
    text
}

/// Writes the ranked words and the `conclusion`, followed where they apply by the best word of each length, the shrunk
/// words, and the words of earlier results as a command weighs them in this run.
pub fn outcome_text(outcome: &Outcome, conclusion: &str, inputs: &Inputs) -> String {
    let Outcome { findings, problem, config, confirmations, .. } = outcome;
    let mut text = ranked_table(&findings.claim, problem, inputs) + conclusion;
    if config.each_length {
        let lengths = findings.best_of_each_length();
        let rows = lengths.iter().map(|best| (best.status.name().into(), &*best.row));
        text += "\nthe best word of each length:\n";
        text += &weighed_table("status", rows, problem, inputs);
    }
    if !outcome.shrunk.is_empty() {
        let rows = outcome.shrunk.iter().map(|Shrinking { original, result }| {
            ((problem.prefix.len() + original.len()).to_string(), &**result)
        });
        text += "\nthe shrunk words:\n";
        text += &weighed_table("old length", rows, problem, inputs);
    }
    if !confirmations.is_empty() {
        let rows = confirmations.iter().map(|(row, earlier)| {
            (earlier.as_ref().map_or("?".into(), |weight| decimal(&weight.into())), row)
        });
        text += "\nthe earlier words, then and now:\n";
        text += &weighed_table("earlier", rows, problem, inputs);
    }
    text
}

/// Writes a table of words and their weights. Each word comes with a label for the first column, under `heading`.
fn weighed_table<'a>(
    heading: &str,
    words: impl Iterator<Item = (String, &'a Weighed)>,
    problem: &Problem,
    inputs: &Inputs,
) -> String {
    let rows = words.map(|(label, row)| (label, WordRow::new(row, problem)));
    word_table(heading, rows, problem.quantity(), inputs.model.format.has_costs())
}

/// Rewrites a summary in ASCII. A character of a symbol that ASCII lacks is written as its code, so that none is lost.
pub fn in_ascii(text: &str, problem: &Problem) -> String {
    let is_in_symbol =
        |character: char| problem.alphabet().names().iter().any(|name| name.contains(character));
    let rewritten = |character: char| match character {
        _ if character.is_ascii() => character.into(),
        'ε' if !is_in_symbol(character) => "_".into(),
        'ⁿ' if !is_in_symbol(character) => "^n".into(),
        _ => character.escape_unicode().to_string(),
    };
    text.chars().map(rewritten).collect()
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
