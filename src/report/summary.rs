//! A result as text for people.

use num_rational::BigRational;
use unicode_width::UnicodeWidthStr;

use super::Inputs;
use super::document::status;
use super::verdict::verdict;
use super::witness::higher;
use crate::automaton::{Rounding, rounded};
use crate::eval::Wide;
use crate::format::cost_of_weight;
use crate::problem::{Aim, Problem, Weighed};
use crate::proof::{Attempt, Stop};
use crate::solver::{Outcome, Standing};
use crate::text::{compact, counted};

pub const DIGITS: i64 = 12;

pub fn decimal(value: &BigRational) -> String {
    rounded(value, DIGITS, Rounding::Nearest)
}

/// `value` in `digits` significant digits, plainly where that is short.
pub fn approximate(value: Wide, digits: usize) -> String {
    if value.is_zero() {
        return "0".into();
    }
    let (plain, decades) = match value.exponent().abs() < 1000 {
        true => (value.to_f64(), 0),
        false => {
            let log = value.log2() * std::f64::consts::LOG10_2;
            (10f64.powf(log - log.floor()) * if value.is_negative() { -1.0 } else { 1.0 }, log.floor() as i64)
        }
    };
    let scientific = format!("{plain:.*e}", digits - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or_default();
    match exponent.parse::<i64>().unwrap_or(0) + decades {
        exponent if (-3..digits.max(5) as i64).contains(&exponent) => {
            format!("{plain:.*}", (digits as i64 - 1 - exponent).max(0) as usize)
        }
        exponent => format!("{mantissa}e{exponent}"),
    }
}

/// Columns two spaces apart, under a line of headings.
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

/// The ranked words, and what is proved about them.
pub fn standing_text(standing: &Standing, problem: &Problem, inputs: &Inputs) -> String {
    let ranked =
        (1..).map(|rank: usize| rank.to_string()).zip(standing.ranking.rows().iter().map(AsRef::as_ref));
    word_table("rank", ranked, problem, inputs) + &verdict(standing, problem)
}

/// As `standing_text`, and then the best word of each length, or the earlier words as a command weighs them.
pub fn outcome_text(outcome: &Outcome, inputs: &Inputs) -> String {
    let Outcome { standing, problem, config, .. } = outcome;
    let (mut text, confirmations) = (standing_text(standing, problem, inputs), outcome.confirmations());
    if config.each_length {
        let lengths = standing.each_length();
        let rows = lengths.iter().map(|best| (status(best.is_proved).into(), &*best.row));
        text += "\nthe best word of each length:\n";
        text += &word_table("status", rows, problem, inputs);
    }
    if !confirmations.is_empty() {
        let rows =
            confirmations.iter().map(|(row, earlier)| (earlier.as_ref().map_or("?".into(), decimal), row));
        text += "\nthe earlier words, then and now:\n";
        text += &word_table("earlier", rows, problem, inputs);
    }
    text
}

/// The first column has the labels.
fn word_table<'a>(
    heading: &str,
    words: impl Iterator<Item = (String, &'a Weighed)>,
    problem: &Problem,
    inputs: &Inputs,
) -> String {
    let has_costs = inputs.model.format.has_costs() && problem.against.is_none();
    let headings: &[&str] = match (&problem.against, has_costs) {
        (Some(_), _) => &[heading, "distance", "model", "against", "higher", "length", "found by", "word"],
        (None, true) => &[heading, "weight", "cost", "length", "found by", "word"],
        (None, false) => &[heading, "weight", "length", "found by", "word"],
    };
    let mut rows = vec![headings.iter().map(ToString::to_string).collect::<Vec<_>>()];
    for (label, row) in words {
        let word = problem.with_prefix(&row.word);
        let mut cells = vec![label, decimal(&problem.objective.reported(&row.weight))];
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

/// One line of the prover's schedule.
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

pub fn effort(outcome: &Outcome) -> String {
    let (words, generations) =
        (compact(outcome.evaluated as f64), counted(outcome.generations as usize, "generation"));
    let queries = outcome.problem.queries().map_or(String::new(), |queries| format!("{queries} queries, "));
    format!(
        "{queries}{words} words weighed, {generations}, {:.2} s, seed {}",
        outcome.elapsed_by_now().as_secs_f64(),
        outcome.config.seed
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn approximations_keep_their_digits_at_any_size() {
        let huge = Wide::of_number(&"-2.5e4000".parse().unwrap());
        let values = [0.99996.into(), 1234.5678.into(), 0.00123456.into(), 1.5e-7.into(), huge];
        assert_eq!(
            values.map(|value| approximate(value, 4)),
            ["1.000", "1235", "0.001235", "1.500e-7", "-2.500e4000"]
        );
    }
}
